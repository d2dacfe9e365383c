"""The exact law of any statistic, by going through every arrangement of its scheme."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from exactstats.budget import require
from exactstats.cost import Work
from exactstats.kinds import Array, Floats, Number, Side
from exactstats.null.atomic import AtomicLaw, Atoms, merged
from exactstats.null.law import Cut, Goal, Tail
from exactstats.null.simulated import batch_size, rounding_error
from exactstats.null.tally import TalliedLaw, Tally
from exactstats.schemes.base import Listed, Scheme
from exactstats.statistics.base import Statistic
from exactstats.statistics.readings import evaluated, threaded
from exactstats.threads import in_threads

Outcome = TypeVar("Outcome")

# Sorting one value among the others, and what it and its weight hold meanwhile.
SORTING = Work(scattered=20, bytes=64)


class EnumeratedLaw(TalliedLaw):
    """A tail takes one pass in constant memory. Other questions sort all the values."""

    method = "exact"

    def __init__(self, statistic: Statistic, scheme: Scheme) -> None:
        self._statistic, self._scheme = statistic, scheme
        self._each = scheme.listing_work() + statistic.work(scheme)
        self._tallies: dict[Number, Tally] = {}

    def work(self, goal: Goal, side: Side) -> Work:
        count = self._scheme.count()
        if goal.observed is not None:
            return self._each.times(count)
        return (self._each + SORTING).times(count).holding(count * SORTING.bytes)

    @cached_property
    def _noise(self) -> float:
        return rounding_error(self._statistic, self._scheme)

    def _over(self, visit: Callable[[Floats, Array | None], Outcome]) -> Iterator[Outcome]:
        """Yield ``visit(values, weights)`` for each batch of arrangements."""
        scheme, size = self._scheme, batch_size(self._each, self._scheme.cells)

        def work(batch: Listed) -> Outcome:
            return visit(evaluated(self._statistic, batch[0], scheme), batch[1])

        size = int(min(size, scheme.count()))
        count, threads = math.ceil(scheme.count() / size), threaded(self._statistic, scheme)
        return in_threads(work, scheme.listed(size), "Counting", count, threads)

    def batches(self) -> Iterator[tuple[Floats, Array | None]]:
        return self._over(lambda values, weights: (values, weights))

    def tail_of(self, tally: Tally, side: Side) -> Tail:
        return Tail.of_fraction(tally.fraction(side))

    def _tally(self, value: Number) -> Tally:
        if value not in self._tallies:
            tallies = self._over(lambda values, ways: Tally.of(values, value, self._noise, ways))
            self._tallies[value] = sum(tallies, Tally())
        return self._tallies[value]

    @cached_property
    def _sorted(self) -> AtomicLaw:
        require(self.work(Goal(), ">="))
        batches = self._over(partial(merged, noise=0.0))
        values, counts = map(np.concatenate, zip(*batches, strict=True))
        values, counts = merged(values, counts, self._noise)
        denominator = self._statistic.common_denominator(self._scheme)

        def exact(index: int) -> Fraction:
            return Fraction(round(values[index] * denominator), denominator)

        return AtomicLaw(Atoms(values, counts, exact if denominator else None, noise=self._noise))

    def exact_tail(self, value: Number, side: Side) -> Fraction:
        if "_sorted" in vars(self) or (self._tallies and value not in self._tallies and self._few):
            return self._sorted.exact_tail(value, side)
        return self._tally(value).fraction(side)

    @property
    def _few(self) -> bool:
        """Whether the values fit in a hundred megabytes, for a law that is asked again."""
        return self.work(Goal(), ">=").bytes < 1e8

    def tail(self, value: Number, side: Side) -> Tail:
        return Tail.of_fraction(self.exact_tail(value, side))

    def beyond(self, value: Number, side: Side) -> float:
        return float(1 - self.exact_tail(value, "<=" if side == ">=" else ">="))

    def cuts(self, alphas: Sequence[Fraction], side: Side) -> list[Cut]:
        return self._sorted.cuts(alphas, side)

    def attainable_between(self, low: Number, high: Number) -> list[Number]:
        return self._sorted.attainable_between(low, high)

    def quantile(self, probability: Fraction) -> float:
        return self._sorted.quantile(probability)

    def support(self) -> tuple[float, float]:
        return self._sorted.support()

    def moments(self) -> tuple[float, float]:
        return self._sorted.moments()

    def atoms(self) -> tuple[list[Number], list[int]]:
        return self._sorted.atoms()
