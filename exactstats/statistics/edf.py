"""The classical distances between empirical distribution functions.

Equation numbers are those of Zhang (2001).

References
----------
Smirnov, N. V. (1939). Estimate of deviation between empirical distribution functions in two
independent samples. Bulletin of Moscow University 2, 3-16.

Kiefer, J. (1959). K-sample analogues of the Kolmogorov-Smirnov and Cramer-von Mises tests. Annals
of Mathematical Statistics 30, 420-447.

Anderson, T. W. (1962). On the distribution of the two-sample Cramer-von Mises criterion. Annals of
Mathematical Statistics 33, 1148-1159.

Pettitt, A. N. (1976). A two-sample Anderson-Darling rank statistic. Biometrika 63, 161-168.

Scholz, F. W. and Stephens, M. A. (1987). K-sample Anderson-Darling tests. Journal of the American
Statistical Association 82, 918-924.

Zhang, J. (2001). Powerful goodness-of-fit and multi-sample tests. PhD thesis, York University.
"""

import math

import numpy as np

from exactstats.design import Design
from exactstats.kinds import Array, Floats, Ints
from exactstats.statistics.base import Direction
from exactstats.statistics.path import PathStatistic
from exactstats.statistics.shortcuts import Separable, Unimodal
from exactstats.statistics.step import Step


def _difference(step: Step) -> Array:
    """F - G."""
    (n, m), (i, j) = step.sizes, step.after
    return np.asarray((i * m - j * n) / (n * m))


def _spread(step: Step) -> Array:
    """The sum over the samples of n (F_sample - F_pooled)^2."""
    return np.asarray((step.sizes * step.gap**2).sum(axis=0))


def _ks(step: Step) -> Array:
    """Smirnov's D for two samples, and Kiefer's (12.1) for more."""
    if len(step.sizes) > 2:
        return _spread(step)
    if step.alternative == "two-sided":
        return abs(_difference(step))
    return _difference(step) if step.alternative == "greater" else -_difference(step)


def _cvm(step: Step) -> Array:
    """(12.3)."""
    return np.asarray(step.length * _spread(step) / step.total)


def _ad(step: Step) -> Array:
    """(12.2). The last block, where every gap is zero, adds nothing."""
    variance = np.maximum(step.end * (step.total - step.end), 1)
    return np.asarray(step.length * step.total * _spread(step) / variance)


def _midrank_variance(start: Array, end: Array, total: int) -> Array:
    """4 (B (N - B) - N l / 4) in Scholz and Stephens's (7); zero only if all values are tied."""
    twice = start + end
    return np.asarray(np.maximum(twice * (2 * total - twice) - total * (end - start), 1))


def _ad_midrank(step: Step) -> Array:
    spread = (step.sizes * step.mid_gap**2).sum(axis=0)
    variance = _midrank_variance(step.start, step.end, step.total)
    return np.asarray(4 * (step.total - 1) * step.length * spread / variance)


def _ks_walls(design: Design, threshold: float) -> tuple[Ints, Ints]:
    """Solve |i N - end n| < threshold n m for i."""
    (n, m), total, ends = design.sizes, design.total, design.cuts[1:]
    most = math.ceil(min(max(threshold, -2), 2) * n * m) - 1

    def wall(offset: int) -> Ints:
        counts = ends * n
        counts += offset
        return np.floor_divide(counts, total, out=counts)

    low = wall(total - 1 - most) if design.alternative != "greater" else 0 * ends
    return low, wall(most) if design.alternative != "less" else ends.copy()


def _spread_denominator(design: Design) -> int:
    """The spread is the sum of count^2 / n, less end^2 / N."""
    return math.lcm(*design.sizes) * design.total


def _ks_denominator(design: Design) -> int:
    return math.lcm(*design.sizes) if len(design.sizes) == 2 else _spread_denominator(design)


def common_multiple(numbers: Array, factor: int) -> int:
    """`factor` times the least common multiple, or 0 once that is far past 64 bits."""
    multiple = 1
    for first in range(0, len(numbers), 64):
        multiple = math.lcm(multiple, *map(int, numbers[first : first + 64].tolist()))
        if multiple > 2**80:
            return 0
    return multiple * factor


def _ad_denominator(design: Design) -> int:
    ends = design.cuts[1:-1]
    return common_multiple(ends * (design.total - ends), math.lcm(*design.sizes))


def _ad_midrank_denominator(design: Design) -> int:
    variances = _midrank_variance(design.cuts[:-1], design.cuts[1:], design.total)
    return common_multiple(variances, _spread_denominator(design))


def _squares(size: int) -> Floats:
    return np.arange(size + 1.0) ** 2 / size


def _weighted_spread(design: Design, weight: Array) -> Separable:
    return Separable("end", _squares, weight, design.cuts[1:] ** 2 / design.total)


def _ks_separable(design: Design) -> Separable:
    return _weighted_spread(design, np.ones(design.block_count))


def _cvm_separable(design: Design) -> Separable:
    return _weighted_spread(design, design.blocks / design.total)


def _ad_separable(design: Design) -> Separable:
    ends = design.cuts[1:-1]
    weights = design.blocks[:-1] * design.total / (ends * (design.total - ends))
    return _weighted_spread(design, np.append(weights, 0.0))


def _ad_midrank_separable(design: Design) -> Separable:
    start, end, total = design.cuts[:-1], design.cuts[1:], design.total
    weights = (total - 1) * design.blocks / _midrank_variance(start, end, total)
    return Separable("middle", lambda n: 2 * _squares(2 * n), weights, (start + end) ** 2 / total)


def _cvm_denominator(design: Design) -> int:
    return _spread_denominator(design) * design.total


KS = PathStatistic(
    "ks",
    _ks,
    "max",
    title="Kolmogorov-Smirnov test",
    symbol="D",
    directions={
        "greater": Direction(">=", "x tends to be smaller than y (its cdf lies above)"),
        "less": Direction(">=", "x tends to be larger than y (its cdf lies below)"),
    },
    denominator=_ks_denominator,
    valley=Unimodal(middle=False, closed_form=_ks_walls),
    separable=_ks_separable,
    limit="kolmogorov",
    finite_population=True,
)
KUIPER = PathStatistic(
    "kuiper",
    _difference,
    "range",
    title="Kuiper test",
    symbol="V",
    max_samples=2,
    denominator=_ks_denominator,
    limit="kuiper",
    cyclic=True,
)
CVM = PathStatistic(
    "cvm",
    _cvm,
    title="Cramer-von Mises test",
    symbol="W2",
    denominator=_cvm_denominator,
    separable=_cvm_separable,
    limit="cramer-von-mises",
)
AD = PathStatistic(
    "ad",
    _ad,
    title="Anderson-Darling test",
    symbol="A2",
    denominator=_ad_denominator,
    separable=_ad_separable,
    limit="anderson-darling",
)
AD_MIDRANK = PathStatistic(
    "ad-midrank",
    _ad_midrank,
    title="Anderson-Darling test with midranks",
    symbol="A2",
    denominator=_ad_midrank_denominator,
    separable=_ad_midrank_separable,
    limit="anderson-darling",
)

STATISTICS = (KS, KUIPER, CVM, AD, AD_MIDRANK)
