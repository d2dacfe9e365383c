"""Measures of the size of an effect, for independent samples.

References
----------
Cliff, N. (1993). Dominance statistics: ordinal analyses to answer ordinal questions. Psychological
Bulletin 114, 494-509.

Kelley, T. L. (1935). An unbiased correlation ratio measure. Proceedings of the National Academy of
Sciences 21, 554-559.
"""

from exactstats.samples import Measured, Pooled
from exactstats.samples.pooled import running_counts


def dominance(pooled: Pooled) -> dict[str, float]:
    """For two samples: P(X > Y) + P(X = Y)/2, and Cliff's P(X > Y) - P(X < Y)."""
    if len(pooled.sizes) != 2:
        return {}
    doubled, pairs = 0, pooled.sizes[0] * pooled.sizes[1]
    for taken, reached in running_counts(pooled.counts):
        doubled += 2 * int(taken[0].dot(reached[1])) - int(taken[0].dot(taken[1]))
    return {"superiority": doubled / (2 * pairs), "cliff_delta": (doubled - pairs) / pairs}


def measured_dominance(measured: Measured) -> dict[str, float]:
    """The same for samples that a test has read as numbers."""
    return dominance(Pooled(measured.table()[1], ())) if len(measured.values) == 2 else {}


def epsilon_squared(kruskal: float, total: int) -> float:
    """The share of the variance of the midranks that lies between the samples."""
    return kruskal / (total - 1)
