"""From a request to what users are given: the one builder of results and critical values."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

from exactstats.budget import current_limit
from exactstats.design import Options
from exactstats.errors import TooLargeError
from exactstats.kinds import Number
from exactstats.null.law import Cut, Goal, Tail
from exactstats.null.method import Request
from exactstats.null.planned import PlannedLaw
from exactstats.null.rejection import mid_pvalue, rejection_cuts, rejection_fraction, rejection_tail
from exactstats.null.rounding import safe_decimals
from exactstats.results import CriticalValue, Result
from exactstats.schemes.base import Scheme
from exactstats.schemes.relabelling import Relabelling
from exactstats.statistics.base import Statistic

EXACT = Options("exact")
# A loop of tests on small samples meets the same few values again, so their exact tails are kept.
SMALL_DATA, MOST_RECENT = 200, 4096
RECENT_TAILS: dict[object, Tail] = {}


def law_for(request: Request) -> PlannedLaw:
    """The law that the planner chooses. The methods load here, so a table look-up needs none."""
    from exactstats.methods.registry import PLANNER

    return PLANNER.choose(request)


def _exact_pvalue(statistic: Statistic, scheme: Scheme, observed: Number) -> Fraction:
    request = Request(statistic, scheme, EXACT, Goal(observed))
    return rejection_fraction(law_for(request), request, observed)


def _mid_pvalue(statistic: Statistic, scheme: Scheme, observed: Number) -> float | None:
    request = Request(statistic, scheme, EXACT, Goal(observed))
    with suppress(TooLargeError):
        return mid_pvalue(law_for(request), request, observed)
    return None


def result_of(
    request: Request, observed: Number, tail: Tail, notes: tuple[str, ...] = (), **more: Any
) -> Result:
    """Present a p-value, with further `notes` and `more` of the result's fields."""
    statistic, design = request.statistic, request.design
    again = statistic, request.scheme, observed
    exact = partial(_exact_pvalue, *again)
    return Result(
        name=statistic.name,
        sizes=design.sizes,
        statistic=float(observed),
        exact_statistic=observed if isinstance(observed, Fraction) else None,
        pvalue=tail.probability,
        log_pvalue=tail.log,
        method=tail.method,
        bounds=tail.bounds,
        alternative=design.alternative,
        two_sided=design.two_sided,
        seed=tail.seed,
        n_resamples=tail.n_resamples,
        population=design.population,
        data=str(request.scheme),
        title=statistic.title,
        _sided=bool(statistic.directions),
        symbol=statistic.symbol,
        hypothesis=statistic.words(design.alternative),
        notes=tail.notes + notes,
        _exact=exact if tail.fraction is None else partial(Fraction, tail.fraction),
        _mid=partial(_mid_pvalue, *again) if tail.method == "exact" else None,
        **more,
    )


def result_by_law(request: Request, observed: Number, **more: Any) -> Result:
    """Refer an observed value to its null law."""
    scheme, key = request.scheme, None
    if type(scheme) is Relabelling and scheme.cells <= SMALL_DATA:
        how = request.options.method, current_limit()
        # A pair of whole numbers is quicker to hash than a Fraction.
        value = observed.as_integer_ratio() if isinstance(observed, Fraction) else observed
        key = request.statistic, scheme.design, value, how
    if key is None or (tail := RECENT_TAILS.get(key)) is None:
        tail = rejection_tail(law_for(request.asking(Goal(observed))), request, observed)
        if key is not None and tail.method == "exact":
            if len(RECENT_TAILS) >= MOST_RECENT:
                RECENT_TAILS.clear()
            RECENT_TAILS[key] = tail
    return result_of(request, observed, tail, **more)


def at_levels(request: Request, alphas: Sequence[Fraction]) -> Request:
    """The request for critical values. Two rejecting tails share each level."""
    return request.asking(Goal(alphas=tuple(alpha / len(request.sides) for alpha in alphas)))


def critical_values(request: Request, alphas: Sequence[Fraction]) -> list[CriticalValue]:
    """The critical values at all the levels, from one law."""
    cuts = rejection_cuts(law_for(at_levels(request, alphas)), request, alphas)
    return [critical_value_of(request, *each) for each in zip(alphas, cuts, strict=True)]


def critical_value_of(request: Request, alpha: Fraction, cuts: Sequence[Cut]) -> CriticalValue:
    """Present one cut, or the upper and the lower cut of a two-tailed test."""
    design, value, tail = request.design, cuts[0].value, cuts[0].tail
    lower = None
    if len(cuts) == 2:
        lower, tail = cuts[1].value, tail + cuts[1].tail
    return CriticalValue(
        name=request.statistic.name,
        sizes=design.sizes,
        alpha=float(alpha),
        value=None if value is None else float(value),
        exact_value=value if isinstance(value, Fraction) else None,
        lower=None if lower is None else float(lower),
        exact_lower=lower if isinstance(lower, Fraction) else None,
        rejects=request.sides[0],
        size=tail.probability,
        method=tail.method,
        bounds=tail.bounds,
        alternative=design.alternative,
        population=design.population,
        estimated=design.estimated,
        seed=tail.seed,
        n_resamples=tail.n_resamples,
        _decimals=safe_decimals(request.statistic, cuts, request.sides),
    )
