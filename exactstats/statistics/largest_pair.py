"""The largest standardised linear rank statistic among pairs of samples, each ranked by itself.

References
----------
Steel, R. G. D. (1959). A multiple comparison rank sum test: treatments versus control. Biometrics
15, 560-572.

Critchlow, D. E. and Fligner, M. A. (1991). On distribution-free multiple comparisons in the one-way
analysis of variance. Communications in Statistics - Theory and Methods 20, 127-139.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from exactstats.cost import UNREACHABLE, Work
from exactstats.design import Design
from exactstats.kinds import Array, Floats
from exactstats.schemes.base import Scheme
from exactstats.statistics.base import RankStatistic
from exactstats.statistics.linear import WILCOXON, LinearStatistic

# Standardised values are of order 1, and a difference of two sums leaves this much rounding.
EQUAL_WITHIN = 1e-11


@dataclass(frozen=True, eq=False)
class LargestPair(RankStatistic):
    """The largest z of a `linear` statistic over the `pairs`, times `sign`; if that is 0, |z|."""

    linear: LinearStatistic = field(kw_only=True)
    pairs: tuple[tuple[int, int], ...] = field(kw_only=True)
    sign: int = field(kw_only=True)

    def terms(self, before: Array, after: Array, pair: tuple[int, int], design: Design) -> Floats:
        """What steps add to a pair's three sums: of x's scores, of all scores, of their squares.

        The counts have the samples along axis 0. Scores are centred on the pair's middle rank.
        """
        (x, y), n = pair, design.sizes[pair[0]]
        total = n + design.sizes[y]
        start, end = (np.asarray(at[x] + at[y], dtype=float) for at in (before, after))
        present, scores, middle = end > start, np.zeros(start.shape), np.array([total // 2.0])
        scores[present] = self.linear.score(start[present], end[present], total, n)
        scores -= self.linear.score(middle, middle + 1, total, n)
        weighted = (end - start) * scores
        return np.stack(((after[x] - before[x]) * scores, weighted, weighted * scores))

    def standardised(self, counts: Array, design: Design) -> Floats:
        """Each pair's value, from counts of shape (assignments, samples, blocks)."""
        after = counts.cumsum(axis=2).swapaxes(0, 1)
        before = after - counts.swapaxes(0, 1)
        sums = (self.terms(before, after, pair, design).sum(axis=2) for pair in self.pairs)
        return self._of_sums(sums, len(counts), design)

    def _of_sums(self, sums: Iterable[Floats], count: int, design: Design) -> Floats:
        from exactstats.engines.pairwise_paths import standardise

        values = np.empty((len(self.pairs), count))
        for (x, y), own, out in zip(self.pairs, sums, values, strict=True):
            standardise(own, design.sizes[x], design.sizes[y], self.sign, out)
        return values

    def _by_value(self, design: Design) -> Work:
        """What rank sums take value by value, each of which touches only its own sample's pairs."""
        touched = sum(design.sizes[x] + design.sizes[y] for x, y in self.pairs)
        return (
            Work(scalar=4 * design.total + 2 * touched) if self.linear is WILCOXON else UNREACHABLE
        )

    def _by_block(self, design: Design) -> Work:
        return Work(scalar=design.total, array=25 * len(self.pairs) * design.block_count)

    def values(self, arrangements: Array, scheme: Scheme) -> Floats:
        from exactstats.engines.pairwise_ranks import pair_rank_sums

        design = scheme.design
        if self._by_block(design).seconds < self._by_value(design).seconds:
            return super().values(arrangements, scheme)
        sums = pair_rank_sums(
            arrangements, design.cuts, np.array(design.sizes), np.array(self.pairs)
        )
        return np.asarray(self._of_sums(sums, len(arrangements), design).max(axis=0))

    def along(self, counts: Array, design: Design) -> Floats:
        return np.asarray(self.standardised(counts, design).max(axis=0))

    def work(self, scheme: Scheme) -> Work:
        ways = self._by_block(scheme.design), self._by_value(scheme.design)
        return min(ways, key=lambda work: work.seconds)

    def noise(self, scheme: Scheme) -> float:
        return EQUAL_WITHIN
