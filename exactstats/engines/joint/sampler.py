"""Score sums of random assignments."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactstats.engines.compiler import kernel
from exactstats.engines.streams import bits, key_of, uniform
from exactstats.kinds import Array, Floats
from exactstats.statistics.forms import ScoreSums

# Replicates drawn abreast: enough to fill the vector units, few enough to stay in the first cache.
LANES = 128
# Measured, for one replicate: a random number drawn abreast, and one count or sum updated abreast.
DRAW_SECONDS = 1.0e-9
UPDATE_SECONDS = 4e-10
# Measured: one value picked by shuffling, while the values fit the cache and when they do not.
PICK_SECONDS = 8e-9
FAR_PICK_SECONDS = 3e-8
CACHED_VALUES = 100_000
# Measured: turning one sum into its part of a statistic.
SUM_SECONDS = 1e-8


@kernel
def _deal(key: np.uint64, first: int, items: Floats, sizes: Array, out: Floats) -> None:
    """Deal the values in order. Each goes to a sample in proportion to the places it has left.

    left[g] and sums[g] are totals over the samples up to g, so the choice is one comparison each.
    """
    total, count = items.shape
    for start in range(0, out.shape[1], LANES):
        lanes = min(LANES, out.shape[1] - start)
        origins, place, hit = np.empty(lanes, np.uint64), np.empty(lanes), np.empty(lanes)
        left, sums = np.empty((len(sizes), lanes)), np.zeros((len(sizes) * count, lanes))
        places = 0
        for g in range(len(sizes)):
            places += sizes[g]
            for r in range(lanes):
                left[g, r] = places
        for r in range(lanes):
            origins[r] = bits(key, first + start + r)
        for i in range(total):
            for r in range(lanes):
                place[r] = uniform(origins[r], i) * (total - i)
            for g in range(len(sizes)):
                for r in range(lanes):
                    hit[r] = 1.0 if place[r] < left[g, r] else 0.0
                    left[g, r] -= hit[r]
                for d in range(count):
                    score, row = items[i, d], g * count + d
                    for r in range(lanes):
                        sums[row, r] += hit[r] * score
        for row in range(len(sums)):
            for r in range(lanes):
                out[row, start + r] = sums[row, r] - (sums[row - count, r] if row >= count else 0)


@kernel
def _shuffle(key: np.uint64, first: int, items: Floats, sizes: Array, out: Floats) -> None:
    """Fisher and Yates's shuffle, as far as the summed samples go, undone after each replicate."""
    total, count = items.shape
    order, picks = np.arange(total), np.empty(sizes.sum(), np.int64)
    for r in range(out.shape[1]):
        origin, i = bits(key, first + r), 0
        for g in range(len(sizes)):
            for _ in range(sizes[g]):
                picks[i] = i + int(uniform(origin, i) * (total - i))
                item, order[picks[i]] = order[picks[i]], order[i]
                for d in range(count):
                    out[g * count + d, r] += items[item, d]
                i += 1
        for pick in picks:
            order[pick] = pick


@dataclass(frozen=True)
class SumSampler:
    """Draws the sums of the rounded scores, by whichever kernel is cheaper for the design."""

    sums: ScoreSums
    seed: int

    @cached_property
    def _costs(self) -> tuple[float, float]:
        total, groups, scores = self.sums.design.total, len(self.sums.sizes), len(self.sums.scores)
        pick = PICK_SECONDS if total <= CACHED_VALUES else FAR_PICK_SECONDS
        dealing = total * (DRAW_SECONDS + groups * (scores + 1) * UPDATE_SECONDS)
        # Each batch of shuffles also lays out the order anew; a thousandth of that is ample.
        return dealing, sum(self.sums.sizes) * pick + total * 1e-12

    @property
    def seconds_each(self) -> float:
        """What one replicate takes."""
        return min(self._costs) + len(self.sums.sizes) * len(self.sums.scores) * SUM_SECONDS

    @cached_property
    def _items(self) -> Floats:
        return np.ascontiguousarray(np.repeat(self.sums.rounded.T, self.sums.design.blocks, axis=0))

    def draw(self, first: int, count: int) -> Floats:
        """One row for each sum, and one column for each replicate from number `first`."""
        out = np.zeros((len(self.sums.sizes) * len(self.sums.scores), count))
        dealing, shuffling = self._costs
        draw = _deal if dealing < shuffling else _shuffle
        draw(key_of(self.seed), first, self._items, np.array(self.sums.sizes), out)
        return out
