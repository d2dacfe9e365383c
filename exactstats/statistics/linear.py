"""Linear rank statistics: the sum over the first sample of a score of each midrank."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from exactstats.design import Design
from exactstats.kinds import Array, Floats, Ints
from exactstats.statistics.base import Direction
from exactstats.statistics.path import PathStatistic
from exactstats.statistics.step import Step

Score = Callable[[Array, Any, Any], Array]


def _wilcoxon(rank: Array, total: Any, size: Any) -> Array:
    """Less the mean rank within x, so that the sum is Mann and Whitney's U, R's W."""
    return np.asarray(rank - (size + 1) / 2)


def _mood(rank: Array, total: Any, size: Any) -> Array:
    return np.asarray((rank - (total + 1) / 2) ** 2)


def _ansari(rank: Array, total: Any, size: Any) -> Array:
    return np.asarray(np.minimum(rank, total + 1 - rank))


@dataclass(frozen=True, eq=False)
class LinearStatistic(PathStatistic):
    """A path statistic whose cost is ``score(midrank, N, n)`` for each value of x."""

    score: Score = field(kw_only=True, repr=False)

    def scores(self, design: Design) -> Floats:
        """The score of each tie block."""
        return self.score(_midranks(design), design.total, design.sizes[0])

    def moments(self, design: Design) -> tuple[float, float]:
        """The mean and the variance, given the ties."""
        (n, m), total, scores = design.sizes, design.total, self.scores(design)
        mean = float(design.blocks @ scores) / total
        return n * mean, n * m * float(design.blocks @ (scores - mean) ** 2) / total / (total - 1)


def _midranks(design: Design) -> Floats:
    return (design.cuts[:-1] + design.cuts[1:] + 1) / 2


def _cost(score: Score, step: Step) -> Array:
    return np.asarray(step.taken[0] * score(step.midrank, step.total, step.sizes[0]))


def _quarters(design: Design) -> int:
    return 4


def _linear(
    name: str, score: Score, title: str, symbol: str, differ: str, **directions: Direction
) -> LinearStatistic:
    return LinearStatistic(
        name,
        partial(_cost, score),
        score=score,
        title=title,
        symbol=symbol,
        two_tailed=True,
        directions=directions,
        hypothesis=differ,
        max_samples=2,
        denominator=_quarters,
        limit="normal",
    )


_WIDER, _NARROWER = "x is more spread out than y", "x is less spread out than y"
_OTHER_SPREAD = "one of x and y is more spread out than the other"

WILCOXON = _linear(
    "wilcoxon",
    _wilcoxon,
    "Wilcoxon-Mann-Whitney test",
    "U",
    "one of x and y tends to be larger than the other",
    greater=Direction(">=", "x tends to be larger than y"),
    less=Direction("<=", "x tends to be smaller than y"),
)
MOOD = _linear(
    "mood",
    _mood,
    "Mood test of scale",
    "M",
    _OTHER_SPREAD,
    greater=Direction(">=", _WIDER),
    less=Direction("<=", _NARROWER),
)
ANSARI = _linear(
    "ansari",
    _ansari,
    "Ansari-Bradley test",
    "AB",
    _OTHER_SPREAD,
    greater=Direction("<=", _WIDER),
    less=Direction(">=", _NARROWER),
)

STATISTICS = (WILCOXON, MOOD, ANSARI)


def wilcoxon_scores(design: Design) -> Ints:
    """2R for each block's midrank R."""
    return (2 * _midranks(design)).astype(np.int64)


def mood_scores(design: Design) -> Ints:
    """(2R - N - 1)^2 for each block's midrank R."""
    return (4 * MOOD.scores(design)).astype(np.int64)


def ansari_scores(design: Design) -> Ints:
    """2 min(R, N + 1 - R) for each block's midrank R."""
    return (2 * ANSARI.scores(design)).astype(np.int64)
