"""How the cost of a block depends on the node where it starts, and on the node where it ends.

The cost of a short block is nearly A(start) + B(end), and exactly so for one value of two samples.
The statistic is then a sum of B + A over the nodes of the path. This is summation by parts for any
cost: A and B may each be large, as for a sum of scores, while B + A is small and smooth. They are
known through their gradients, the changes when one value of the largest sample is exchanged for
one of another.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactstats.design import Design
from exactstats.engines.diagonals import Diagonals, Samples
from exactstats.kinds import Floats, Ints
from exactstats.samples.pooled import CHUNK
from exactstats.statistics.path import PathStatistic


@dataclass(frozen=True, eq=False)
class BlockCosts:
    """The costs of a statistic on any blocks, whether or not the design has them."""

    statistic: PathStatistic
    design: Design

    @cached_property
    def samples(self) -> Samples:
        """The sizes of the design."""
        return Samples(self.design.sizes)

    @cached_property
    def at_end(self) -> bool:
        """Whether a block's cost is known to depend only on the node where it ends."""
        separable = self.statistic.separable
        return (
            separable is not None
            and separable(Design(self.design.sizes, (1, self.design.total - 1))).at == "end"
        )

    def between(self, before: Ints, after: Ints) -> Floats:
        """The cost of each step."""
        costs, length = np.empty(before.shape[1]), CHUNK // len(before)
        for first in range(0, len(costs), length):
            part = slice(first, first + length)
            costs[part] = self.statistic.costs(before[:, part], after[:, part], self.design)
        return costs

    def exchange(self, axis: int) -> tuple[Ints, Ints]:
        """The value that an exchange along this axis adds, and the one that it takes away."""
        unit = np.eye(len(self.design.sizes), dtype=np.int64)[:, :, np.newaxis]
        return unit[self.samples.axes[axis]], unit[self.samples.largest]

    def _shared(self, totals: Ints, room: Ints) -> Ints:
        """Counts with these totals, in proportion to the sizes as far as there is room."""
        samples = self.samples
        if not totals.any():
            return np.zeros_like(room)
        counts = samples.counts(np.minimum(samples.centres(totals), room[samples.axes]), totals)
        for g in samples.axes:
            excess = np.maximum(counts[samples.largest] - room[samples.largest], 0)
            moved = np.minimum(excess, room[g] - counts[g])
            counts[g] += moved
            counts[samples.largest] -= moved
        return counts

    def entering(self, nodes: Ints, lengths: Ints, axis: int) -> Floats:
        """The gradient of B, for blocks of these lengths that end at the nodes."""
        added, removed = self.exchange(axis)
        common = nodes - removed
        start = common - self._shared(lengths - 1, common)
        return self.between(start, common + added) - self.between(start, nodes)

    def leaving(self, nodes: Ints, lengths: Ints, axis: int) -> Floats:
        """The gradient of A, for blocks of these lengths that start at the nodes."""
        added, removed = self.exchange(axis)
        common = nodes + added
        end = common + self._shared(lengths - 1, self.samples.column - common)
        return self.between(common - removed, end) - self.between(nodes, end)

    def quadratic_part(
        self, diagonals: Diagonals, entering: Ints | None, leaving: Ints | None
    ) -> Floats:
        """The quadratic that fits B + A best on each diagonal, given the blocks' lengths there.

        The gradient along axis g is fitted by fit[g, 0] + sum of fit[g, 1 + h] * deviation[h].
        """
        samples, counts, layer = self.samples, diagonals.counts, diagonals.layer
        axes = len(samples.axes)
        fit = np.empty((axes, 1 + axes, len(diagonals.ends)))
        for axis, g in enumerate(samples.axes):
            exchanges = counts[samples.largest] * (samples.sizes[g] - counts[g]).astype(float)
            at = np.flatnonzero(exchanges)
            gradient = np.zeros(len(layer))
            for side, lengths in ((self.entering, entering), (self.leaving, leaving)):
                if lengths is not None:
                    gradient[at] += side(counts[:, at], lengths[layer[at]], axis)
            weights = diagonals.chances * exchanges
            weights /= np.maximum(diagonals.sums(weights), 1e-300)[layer]
            level = diagonals.sums(weights * gradient)
            middle = diagonals.sums(weights * diagonals.deviations)
            away = diagonals.deviations - middle[:, layer]
            # The ridge gives no curvature to a sample of one value, which has a single exchange.
            covariance = diagonals.sums(weights * away * away[:, np.newaxis]).T
            products = diagonals.sums(weights * away * (gradient - level[layer])).T
            curvature = np.linalg.solve(covariance + 1e-13 * np.eye(axes), products[..., None])
            middle[axis] += 0.5
            fit[axis, 1:] = curvature[..., 0].T
            fit[axis, 0] = level - (fit[axis, 1:] * middle).sum(axis=0)
        fit[:, 1:] = (fit[:, 1:] + fit[:, 1:].swapaxes(0, 1)) / 2
        return fit
