"""The chance that a two-sample path leaves a corridor, at any size.

This serves maxima whose cost is unimodal along each diagonal. It needs no stored lattice, and
visits only the nodes near the walls at which it is still open whether the path has crossed. The
corridor is swept from both ends to its middle.

References
----------
Hodges, J. L. (1958). The significance probability of the Smirnov two-sample test. Arkiv för
Matematik 3, 469-486.

Schröer, G. and Trenkler, D. (1995). Exact and randomization distributions of Kolmogorov-Smirnov
tests two or three samples. Computational Statistics & Data Analysis 20, 185-202.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from exactstats.cost import Work
from exactstats.design import Design
from exactstats.engines.corridor_sweep import START, Walls, leaving_twice, sweep
from exactstats.engines.factorials import Scaled, factorials, log_binomial, scaled_sum
from exactstats.engines.short_calls import side_by_side
from exactstats.kinds import Ints
from exactstats.progress import progress

# A step, apart from its nodes; and the blocks from which the nodes are estimated.
PER_STEP, SAMPLED_BLOCKS = Work(special=10), 512
# Nodes whose chance is below exp(-REACH) times the tail's are not visited.
REACH = 50.0
# Crossing one wall makes crossing the other less likely (Harris's inequality), so below this the
# two tails add to full precision. Tails are within about exp(25) of their likeliest exit.
LOG_APART = -30.0


def _common(near: Walls, far: Walls) -> int:
    """The diagonal up to which two halves are alike. A two-sided untied corridor is symmetric."""
    blocks = slice(min(len(near.lower), len(far.lower)))
    differ = (near.lower[blocks] != far.lower[blocks]) | (near.upper[blocks] != far.upper[blocks])
    differ |= near.cuts[1:][blocks] != far.cuts[1:][blocks]
    return int(near.cuts[np.append(differ, True).argmax()])


@dataclass(frozen=True, eq=False)
class Corridor:
    """Paths whose position in each block lies from `low` to `high`, out of `least` to `greatest`.

    The position is the first sample's count after the block, plus with `middle` its count before.
    """

    design: Design
    middle: bool
    low: Ints
    high: Ints
    least: Ints
    greatest: Ints

    def _log_exit(self, block: int, position: int) -> float:
        """The chance of one likely way to be at this position."""
        (n, m), (start, end) = self.design.sizes, self.design.cuts[block : block + 2].tolist()
        if not self.middle:
            return log_binomial(end, position) + log_binomial(n + m - end, n - position)
        t = end - start
        first = max(start - m, position - n, (position - t + 1) // 2, 0)
        last = min(start, position - end + m, position // 2)
        i = min(max(round(position * start / (start + end)), first), last)
        ways = log_binomial(start, i) + log_binomial(t, position - 2 * i)
        return ways + log_binomial(n + m - end, n - position + i)

    @cached_property
    def _log_floor(self) -> float:
        """A lower bound on the tail, from a few of the exits."""
        logs = [-math.inf]
        for wall, edge, outward in ((self.low, self.least, -1), (self.high, self.greatest, 1)):
            blocks = np.flatnonzero(wall < edge if outward > 0 else wall > edge)
            for block in blocks[:: len(blocks) // 12 + 1].tolist():
                logs.append(self._log_exit(block, int(wall[block]) + outward))
        return max(logs) - log_binomial(self.design.total, self.design.sizes[0])

    def work(self, whole: Design) -> Work:
        """The time and the memory for a design, of whose cuts this corridor may have a sample."""
        design, every = self.design, len(self.low) // SAMPLED_BLOCKS + 1
        (n, m), total = design.sizes, design.total
        k, scale = design.cuts[1::every], 1 + self.middle
        t = k - design.cuts[:-1:every]
        if len(k) < whole.block_count:
            t = np.full(len(k), float(whole.blocks @ whole.blocks) / total if whole.ties else 1.0)
        span = np.minimum(np.minimum(k, total - k + t), min(n, m)) + 1.0
        width = np.minimum(span, np.sqrt(2 * span * (REACH - max(self._log_floor, -1e18))))
        # From a wall at distance d off the diagonal, Q falls by a factor e every variance / 2d.
        centre = (k * scale - self.middle * t) * n / total
        low, high = self.low[::every], self.high[::every]
        nearest = np.minimum(
            np.where(low > self.least[::every], centre - low, np.inf),
            np.where(high < self.greatest[::every], high - centre, np.inf),
        )
        layer = 50 * n * m / total**2 * k / np.maximum(nearest / scale, 1)
        width = np.minimum(width, np.minimum((high - low) / scale + 1, layer) + 6 * np.sqrt(t))
        cut_edges = self.middle * np.minimum(t, span) * np.minimum(t, 2 * width)
        nodes, edges = float(width @ t / t.sum()), float(cut_edges.sum() / t.sum())
        per_step = PER_STEP + Work(vector=0.7 * nodes, special=1.5 * edges)
        return per_step.times(total).holding(48 * n + 16 * total + 64 * whole.block_count)

    def _halves(self) -> tuple[Walls, Walls]:
        """The walls up to the cut nearest the middle: from the origin, and from the far end."""
        (n, m), total, cuts = self.design.sizes, self.design.total, self.design.cuts
        reach = REACH + math.log(total) - max(self._log_floor, -1e18)
        half, top = int(cuts.searchsorted(total // 2)), n * (1 + self.middle)
        half -= int(cuts[half] + cuts[half - 1] > total or half == len(self.low))
        near = Walls(n, m, cuts[: half + 1], self.low[:half], self.high[:half], self.middle, reach)
        # From the far end a block ends where it started, and the middle cut is checked already.
        count, skipped = len(self.low) - half, not self.middle
        low, high = np.zeros(count, np.int64), np.full(count, n)
        for far, wall in ((low, self.high), (high, self.low)):
            np.subtract(top, wall[half:][::-1][skipped:], out=far[: count - skipped])
        return near, Walls(n, m, total - cuts[half:][::-1], low, high, self.middle, reach)

    def _tail(self) -> Scaled:
        """The chance of leaving in the first half, plus that in the second, less that of both."""
        total, table, halves = self.design.total, factorials(self.design.total), self._halves()
        stops = [int(walls.cuts[-1]) for walls in halves]
        rows, common, first = np.empty((2, 3, self.design.sizes[0] + 4)), _common(*halves), START
        rows[0, 0, 1], each = 0.0, PER_STEP.times(total / 2 - common)
        with progress("Computing", total) as advance:
            while (passed := first.k) < common:
                first = sweep(halves[0], table, rows[0], first, common)
                advance(2 * (first.k - passed))
            held = np.s_[common % 2, first.window.low + 1 : first.window.high + 2]
            rows[1][held], done = rows[0][held], [first, first]
            while (passed := done[0].k + done[1].k) < total:
                arguments = zip(halves, (table, table), rows, done, stops, strict=True)
                done = side_by_side([partial(sweep, *each) for each in arguments], each)
                advance(done[0].k + done[1].k - passed)
        q, r = rows[0, stops[0] % 2], rows[1, stops[1] % 2]
        both = leaving_twice(halves[0], table, stops[0], q, done[0].window, r, done[1].window)
        return scaled_sum(scaled_sum(done[0].tail, done[1].tail), (-both[0], both[1]))

    def leaving(self) -> Scaled:
        """The chance of leaving, as a mantissa and a power of two."""
        if (self.low > self.high).any():
            return 1.0, 0
        both = (self.low > self.least).any() and (self.high < self.greatest).any()
        if both and self._log_floor < LOG_APART - 25:
            sides = replace(self, low=self.least), replace(self, high=self.greatest)
            mantissa, power = scaled_sum(sides[0]._tail(), sides[1]._tail())
            if math.log(mantissa) + power * math.log(2) < LOG_APART:
                return mantissa, power
        return self._tail()
