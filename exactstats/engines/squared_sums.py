"""Tails of the sum of squares between samples of real scores, by meeting in the middle.

Sums of irrational scores never merge, so every assignment must be looked at. Deal each half of the
scores to the samples in every way, and keep the vectors of sums. An assignment is then a pair of
vectors a and b whose counts add up to the sizes, and its value is |a + b|^2. Exchanging samples of
one size changes no value, so only counts that are in order among such samples are joined.

References
----------
Horowitz, E. and Sahni, S. (1974). Computing partitions with applications to the knapsack problem.
Journal of the ACM 21, 277-292.
"""

import math
from collections import Counter, defaultdict
from functools import cached_property

import numpy as np

from exactstats.cost import UNREACHABLE, Work
from exactstats.engines.compiler import kernel
from exactstats.engines.factorials import assignments
from exactstats.kinds import Floats
from exactstats.threads import in_threads

# Past these the lists of a half are too long, or too many to be worth a call each.
MAX_VALUES, MAX_SAMPLES = 32, 6
# Pairs in one call of the kernel, so that Ctrl-C is seen.
CALL_PAIRS = 50_000_000
# Vectors of the second half that are joined at a time, so that they stay in the cache.
PANEL = 1024


@kernel
def _join(first: Floats, second: Floats, low: float, high: float) -> tuple[int, int]:
    """How many pairs of columns have |a + b|^2 above `high`, and how many below `low`."""
    above = below = 0
    squares = np.empty(PANEL)
    for start in range(0, second.shape[1], PANEL):
        length = min(PANEL, second.shape[1] - start)
        for i in range(first.shape[1]):
            squares[:length] = 0.0
            for g in range(len(first)):
                a, b = first[g, i], second[g, start:]
                for j in range(length):
                    squares[j] += (a + b[j]) ** 2
            for j in range(length):
                above += squares[j] > high
                below += squares[j] < low
    return above, below


def work(sizes: tuple[int, ...]) -> Work:
    """What the first `tally` takes."""
    count, total = len(sizes), sum(sizes)
    if total > MAX_VALUES or count > MAX_SAMPLES:
        return UNREACHABLE
    # Where counts are equal, fewer exchanges are saved than there are.
    exchanges = math.prod(map(math.factorial, Counter(sizes).values())) ** 0.7
    pairs, nodes = assignments(sizes) / exchanges, math.prod(size + 1 for size in sizes)
    held = count * min(count ** ((total + 1) // 2), assignments(sizes))
    return Work(
        vector=0.6 * pairs * (count + 1), array=6 * held, calls=4 * count * nodes, bytes=40 * held
    )


class SquaredSums:
    """The sum over samples of (the sum of their `scores`)^2 / size."""

    def __init__(self, scores: Floats, sizes: tuple[int, ...]) -> None:
        self._scores, self._sizes = scores, sizes

    def _dealt(self, scores: Floats) -> dict[tuple[int, ...], Floats]:
        """For each count by sample, the vectors of sums as columns."""
        steps = np.diag(1 / np.sqrt(self._sizes))[:, :, np.newaxis]
        lists = {(0,) * len(steps): np.zeros((len(steps), 1))}
        for score in scores:
            parts = defaultdict(list)
            for counts, sums in lists.items():
                for g, step in enumerate(score * steps):
                    if counts[g] < self._sizes[g]:
                        parts[(*counts[:g], counts[g] + 1, *counts[g + 1 :])].append(sums + step)
            lists = {counts: np.hstack(each) for counts, each in parts.items()}
        return lists

    @cached_property
    def _joins(self) -> list[tuple[Floats, Floats, int]]:
        """Pairs of lists, and how many such pairs each stands for."""
        first, second = self._dealt(self._scores[::2]), self._dealt(self._scores[1::2])
        classes = defaultdict(list)
        for counts in first:
            classes[tuple(sorted(zip(self._sizes, counts, strict=True)))].append(counts)
        joins = []
        for alike in classes.values():
            rest = tuple(size - count for size, count in zip(self._sizes, alike[0], strict=True))
            a, b = sorted((first[alike[0]], second[rest]), key=np.size)
            calls = 1 + a.shape[1] * b.shape[1] // CALL_PAIRS
            joins += [(part.copy(), b, len(alike)) for part in np.array_split(a, calls, axis=1)]
        return joins

    def tally(self, low: float, high: float) -> tuple[int, int, int]:
        """How many assignments lie above `high`, how many below `low`, and how many there are."""

        def joined(join: tuple[Floats, Floats, int]) -> list[int]:
            return [join[2] * count for count in _join(join[0], join[1], low, high)]

        above, below = map(sum, zip(*in_threads(joined, self._joins, "Counting"), strict=True))
        return above, below, assignments(self._sizes)
