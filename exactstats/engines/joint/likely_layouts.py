"""Three or more large samples with few distinct values: every table that is not very unlikely.

The table of counts is filled in cell by cell, block after block. Given the cells before it, a count
is hypergeometric. Its values are taken from the mode outwards, each from the one before, until the
partial table is too unlikely. A sum of squares of linear functions of the counts is evaluated on
each finished table, and what was dropped bounds the error.

References
----------
Klotz, J. and Teng, J. (1977). One-way layout for counts and the exact enumeration of the
Kruskal-Wallis H distribution with ties. Journal of the American Statistical Association 72,
165-169.
"""

import math
from functools import cached_property

import numpy as np

from exactstats.cost import Work
from exactstats.engines.compiler import kernel, light_kernel
from exactstats.engines.factorials import log_factorials
from exactstats.engines.joint.likely_tables import RADIUS, likely_count
from exactstats.engines.joint.sums import ScoreSums
from exactstats.kinds import Floats, Ints
from exactstats.threads import THREAD_SECONDS, in_threads

# The values of the first cell are dealt into this many calls, whatever the number of threads.
PARTS = 16


@light_kernel
def _likely_counts(
    good: int, bad: int, drawn: int, chance: float, least: float, logs: Floats, out: Floats
) -> tuple[int, int]:
    """out[x] = chance P(X = x) for hypergeometric X, from the first x above `least` to the last."""
    mode = (drawn + 1) * (good + 1) // (good + bad + 2)
    log = logs[good] - logs[mode] - logs[good - mode]
    log += logs[bad] - logs[drawn - mode] - logs[bad - drawn + mode]
    out[mode] = chance * math.exp(log - logs[good + bad] + logs[drawn] + logs[good + bad - drawn])
    first = last = mode
    p = out[mode]
    for x in range(mode, min(good, drawn)):
        p *= (good - x) * (drawn - x) / ((x + 1) * (bad - drawn + x + 1))
        if p < least:
            break
        last, out[x + 1] = x + 1, p
    p = out[mode]
    for x in range(mode, max(drawn - bad, 0), -1):
        p *= x * (bad - drawn + x) / ((good - x + 1) * (drawn - x + 1))
        if p < least:
            break
        first, out[x - 1] = x - 1, p
    return first, last


@kernel
def _walk(
    blocks: Ints,
    sizes: Ints,
    floors: Floats,
    logs: Floats,
    start: Floats,
    slopes: Floats,
    value: float,
    part: int,
) -> tuple[float, float]:
    """The chance of the likely tables from `value` on, and of the others, in one of the PARTS.

    The statistic is the sum of squares of start + the sum over cells c of count[c] slopes[c].
    """
    cells, groups = len(floors), len(sizes) - 1
    # Before cell c: what each sample has left to take, and what is left of the block.
    left, room = np.empty((cells, groups + 1), np.int64), np.empty(cells, np.int64)
    roots, chances = np.empty((cells, len(start))), np.empty((cells, blocks[:-1].max() + 1))
    count, last = np.empty(cells, np.int64), np.empty(cells, np.int64)
    left[0], room[0], roots[0] = sizes, blocks[0], start
    cell, chance, inside, outside = 0, 1.0, 0.0, 0.0
    while True:
        g, others = cell % groups, 0
        for h in range(g + 1, groups + 1):
            others += left[cell, h]
        count[cell], last[cell] = _likely_counts(
            left[cell, g], others, room[cell], chance, floors[cell], logs, chances[cell]
        )
        if cell == 0:
            count[0] += part
        if cell == cells - 1:
            a, b, c, above, below = 0.0, 0.0, -value, 0.0, 0.0
            for s in range(len(start)):
                root = roots[cell, s] + count[cell] * slopes[cell, s]
                a, b, c = a + slopes[cell, s] ** 2, b + 2 * root * slopes[cell, s], c + root**2
            for x in range(last[cell] - count[cell] + 1):
                weight, reaches = chances[cell, count[cell] + x], (a * x + b) * x + c >= 0
                above, below = above + weight * reaches, below + weight * (not reaches)
            inside, outside, count[cell] = inside + above, outside + below, last[cell] + 1
        while count[cell] > last[cell]:
            cell -= 1
            if cell < 0:
                return inside, outside
            count[cell] += 1 if cell else PARTS
        g, x = cell % groups, count[cell]
        for h in range(groups + 1):
            left[cell + 1, h] = left[cell, h] - x * (h == g)
        for s in range(len(start)):
            roots[cell + 1, s] = roots[cell, s] + x * slopes[cell, s]
        room[cell + 1] = room[cell] - x
        if g == groups - 1:
            left[cell + 1, groups] -= room[cell + 1]
            room[cell + 1] = blocks[(cell + 1) // groups]
        cell, chance = cell + 1, chances[cell, x]


class LikelyLayouts:
    """One score. The counts in the longest block and in the largest sample follow from the rest."""

    def __init__(self, sums: ScoreSums) -> None:
        order, total = np.argsort(sums.design.blocks, kind="stable"), sums.design.total
        self._blocks, self._scores = sums.design.blocks[order], sums.real[0][order]
        self._sizes, self._total = np.array([*sums.sizes, max(sums.design.sizes)]), total
        rows, columns = (
            (each * ((later := total - np.cumsum(each)) / (later + each)))[:-1]
            for each in (self._blocks, self._sizes)
        )
        # The standard deviation of each count given those before it, and never less than a step.
        self._spreads = np.sqrt(np.outer(rows, columns).ravel() / total + 1 / (2 * math.pi))

    def work(self) -> Work:
        """What one tail takes."""
        tables, runs = likely_count(self._spreads), likely_count(self._spreads[:-1])
        memory = 8.0 * (4 + 2 * len(self._spreads)) * self._total
        return Work(scalar=3 * tables + 50 * runs, special=self._total, calls=200, bytes=memory)

    @cached_property
    def _logs(self) -> Floats:
        return log_factorials(self._total)

    def probability(self, weights: Floats, centres: Floats, value: float) -> tuple[float, float]:
        """Bounds on the chance that the squares of weights @ sums - centres add up to `value`."""
        start = weights @ (self._sizes[:-1] * self._scores[-1]) - centres
        steps = (self._scores[:-1] - self._scores[-1])[:, None, None]
        slopes = (steps * weights.T).reshape(-1, len(weights))
        peaks = np.cumprod(math.sqrt(2 * math.pi) * self._spreads)
        floors = np.exp(-(RADIUS**2 + np.arange(len(peaks))) / 2) / peaks
        given = self._blocks, self._sizes, floors, self._logs, start, slopes, value
        threaded = self.work().seconds > PARTS * THREAD_SECONDS
        parts = in_threads(lambda part: _walk(*given, part), range(PARTS), "Listing", 0, threaded)
        inside, outside = map(math.fsum, zip(*parts, strict=True))
        rounding = 1e-15 * float(self._logs[-1]) * len(peaks) + 1e-10
        return inside * (1 - rounding), 1 - outside * (1 - rounding)
