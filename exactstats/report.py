"""Results in words, laid out like R's test report."""

import math
import sys
import textwrap
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exactstats.results import CriticalValue, Result

# A fraction with a larger denominator tells a reader less than its decimal does.
READABLE_DENOMINATOR = 10**6


def fraction(value: Fraction) -> str:
    """The fraction as text, however many digits it has; `str` stops at 4,300."""
    top, bottom = Decimal(value.numerator), Decimal(value.denominator)
    return f"{top}" if bottom == 1 else f"{top}/{bottom}"


def number(value: float, exact: Fraction | None = None) -> str:
    """A value of a statistic, with its fraction where that is short."""
    if exact is not None and exact.denominator == 1:
        return str(exact)
    if exact is not None and exact.denominator <= READABLE_DENOMINATOR:
        return f"{value:.8g} ({exact})"
    return f"{value:.8g}"


def probability(value: float, log: float) -> str:
    """A probability, taken from its logarithm where it has underflowed."""
    if value >= sys.float_info.min or math.isinf(log):
        return f"{value:.6g}"
    exponent = math.floor(log / math.log(10))
    return f"{math.exp(log - exponent * math.log(10)):.6g}e{exponent}"


def _method(result: "Result | CriticalValue", quantity: str) -> str:
    parts = [result.method]
    if result.n_resamples is not None:
        parts.append(f"{result.n_resamples:,} resamples, seed {result.seed}")
    if result.bounds is not None and result.method != "exact":
        low, high = result.bounds
        claim = "99% interval for the" if result.method == "monte-carlo" else "bounds on the"
        digits = 4 if high <= low or high - low > 1e-2 * high else 12
        parts.append(f"{claim} {quantity} [{low:.{digits}g}, {high:.{digits}g}]")
    return "method: " + "; ".join(parts)


def _sizes(result: "Result | CriticalValue") -> str:
    sizes = "sizes " + " + ".join(map(str, result.sizes))
    return sizes + (f" from a population of {result.population}" if result.population else "")


def _outcome(result: "Result") -> str:
    text = (
        f"{result.symbol} = {number(result.statistic, result.exact_statistic)}, "
        f"p-value = {probability(result.pvalue, result.log_pvalue)}"
    )
    if result.adjusted_pvalue is not None:
        text += f", adjusted {result.adjusted_pvalue:.6g}"
    return text


def of_result(result: "Result") -> str:
    """The printed form of a test's result."""
    data = f"data: {_sizes(result)}"
    if any(result.omitted):
        data += " (missing values left out: " + " + ".join(map(str, result.omitted)) + ")"
    lines = [f"\t{result.title or result.name}", "", data, _outcome(result)]
    lines += [f"  {name}: {_outcome(part)}" for name, part in result.components.items()]
    lines += [f"alternative hypothesis: {result.hypothesis}", _method(result, "p-value")]
    lines += [textwrap.fill(f"note: {note}", 100, subsequent_indent="  ") for note in result.notes]
    return "\n".join(lines)


def of_critical_value(critical: "CriticalValue") -> str:
    """The printed form of a critical value."""
    regions = []
    if critical.lower is not None:
        regions.append(f"{critical.name} <= {number(critical.lower, critical.exact_lower)}")
    if critical.value is not None:
        value = number(critical.value, critical.exact_value)
        regions.append(f"{critical.name} {critical.rejects} {value}")
    if regions:
        rule = f"reject when {' or '.join(regions)}; size {critical.size:.6g}"
    else:
        rule = "no attainable value rejects at this level"
    return (
        f"{critical.name}, {_sizes(critical)}, {critical.alternative}, alpha = {critical.alpha:g}\n"
        f"{rule}\n{_method(critical, 'size')} ({critical.source})"
    )
