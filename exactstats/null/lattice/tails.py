"""The upper tails of a whole-numbered variable: what an exact engine must supply."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from exactstats.budget import Work, require
from exactstats.kinds import Number
from exactstats.null.lattice.ruler import Ruler
from exactstats.null.law import Tail
from exactstats.progress import progress

# One minus a tail keeps 11 digits while it is above this.
SAFE_COMPLEMENT = 1e-3


class Tails(ABC):
    """A statistic in the ticks of `ruler`, all of whose values lie from `floor` to `ceiling`."""

    ruler: Ruler
    floor: int
    ceiling: int

    @abstractmethod
    def mass(self, tick: int) -> Tail:
        """P(T >= tick), for a tick above the floor and up to the ceiling."""

    @abstractmethod
    def fraction(self, tick: int) -> Fraction:
        """The same as a ratio of counts."""

    @abstractmethod
    def last(self, tick: int) -> int | None:
        """The greatest attainable tick below `tick`."""

    @abstractmethod
    def total(self) -> int:
        """The number of equally likely outcomes."""

    def work(self) -> Work:
        """About what one tail takes."""
        return Work(0)

    def miss(self, tick: int) -> Tail:
        """P(T < tick), with its digits kept where it is small."""
        rest = 1 - self.mass(tick).probability
        return Tail.of(rest, "exact") if rest > SAFE_COMPLEMENT else self.small_miss(tick)

    def small_miss(self, tick: int) -> Tail:
        """P(T < tick) where that is small."""
        return Tail.of_fraction(1 - self.fraction(tick))

    def mirrored(self) -> "Tails":
        """The tails of minus the statistic."""
        return _Mirror(self)

    def searchable(self, alphas: Sequence[Fraction]) -> Iterator["Tails"]:
        """Ever wider parts of these tails, in which the critical values may be looked for."""
        yield self

    def hints(self, alpha: Fraction) -> Sequence[int]:
        """Ticks near the critical value, to be tried first."""
        return ()

    def value(self, tick: int) -> Number:
        """The statistic at an attainable tick."""
        return self.ruler.value(tick)

    def first(self, tick: int) -> int | None:
        """The least attainable tick from `tick` on, by halving the gap below the best so far."""
        best, clear = self.last(self.ceiling + 1), max(tick, self.floor)
        if best is None or best < tick:
            return None
        while (below := self.last(best)) is not None and below >= clear:
            middle = (clear + below) // 2 + 1
            found = self.last(middle)
            best, clear = (below, middle) if found is None or found < clear else (found, clear)
        return best

    def between(self, low: int, high: int) -> list[int]:
        """The greatest two attainable ticks from `low` to `high`, or as many as there are."""
        found: list[int] = []
        below = min(high, self.ceiling) + 1
        while len(found) < 2 and (tick := self.last(below)) is not None and tick >= low:
            found.append(tick)
            below = self.ruler.equal_from(tick)
        return found

    @cached_property
    def _attainable(self) -> list[int]:
        ticks, below, each = [], self.ceiling + 1, self.work()
        while (tick := self.last(below)) is not None:
            ticks.append(tick)
            below = self.ruler.equal_from(tick)
            if len(ticks) % 16 == 0:
                # At the spacing so far, this many values lie between the floor and the ceiling.
                count = len(ticks) * (self.ceiling - self.floor) / (self.ceiling + 1 - below)
                require(each.times(2 * count), "listing this law", "ask for single tails instead")
        return ticks[::-1]

    def _over_atoms(self) -> Iterator[int]:
        with progress("Listing the law", len(self._attainable)) as advance:
            for tick in self._attainable[1:]:
                yield self.ruler.equal_from(tick)
                advance(1)

    def atoms(self) -> tuple[list[int], list[int]]:
        """The attainable ticks in order, and the outcomes that give each."""
        total = self.total()
        above = [total, *(int(self.fraction(tick) * total) for tick in self._over_atoms()), 0]
        return self._attainable, [a - b for a, b in pairwise(above)]

    def moments(self) -> tuple[float, float]:
        """The mean and the variance."""
        above = [1.0, *(self.mass(tick).probability for tick in self._over_atoms()), 0.0]
        masses = [a - b for a, b in pairwise(above)]
        law = list(zip(map(float, map(self.ruler.value, self._attainable)), masses, strict=True))
        mean = math.fsum(value * mass for value, mass in law)
        return mean, math.fsum((value - mean) ** 2 * mass for value, mass in law)


class _Mirror(Tails):
    """The lower tails of a statistic whose engine works upwards."""

    def __init__(self, tails: Tails) -> None:
        self._tails, self.ruler = tails, tails.ruler.mirrored()
        self.floor, self.ceiling = -tails.ceiling, -tails.floor

    def mass(self, tick: int) -> Tail:
        return self._tails.miss(1 - tick)

    def fraction(self, tick: int) -> Fraction:
        return 1 - self._tails.fraction(1 - tick)

    def last(self, tick: int) -> int | None:
        found = self._tails.first(1 - tick)
        return None if found is None else -found

    def total(self) -> int:
        return self._tails.total()

    def between(self, low: int, high: int) -> list[int]:
        return [-tick for tick in self._tails.between(-high, -low)]
