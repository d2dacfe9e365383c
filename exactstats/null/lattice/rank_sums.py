"""Exact tails of a sum of consecutive ranks, from its generating function."""

import math
from collections.abc import Sequence
from fractions import Fraction

from exactstats.engines import partitions
from exactstats.engines.factorials import assignments, log_assignments
from exactstats.engines.lattice import ROUNDS_TRUE
from exactstats.null.lattice.costed import Lattices
from exactstats.null.lattice.maxima import PROBES_PER_LEVEL
from exactstats.null.lattice.ruler import Ruler
from exactstats.null.lattice.tails import Tails
from exactstats.null.law import Tail


class RankSumTails(Tails):
    """A statistic that takes every whole value from `least` to `least` + n m, symmetrically."""

    def __init__(self, lattices: Lattices, least: Fraction) -> None:
        self._lattices, self._sizes = lattices, lattices.design.sizes
        self.ruler = Ruler(Fraction(1), exact=True, offset=least)
        self.floor, self.ceiling = 0, math.prod(self._sizes)
        self._log_total = log_assignments(self._sizes)

    def mass(self, tick: int) -> Tail:
        if tick <= 0:
            return Tail.of(1.0, "exact")
        box = partitions.Box(self._sizes, min(self.ceiling - tick, tick - 1))
        self._lattices.require(box.work(), "exact")
        tail = Tail.of_log(box.log_tail(), "exact")
        chance = tail.probability if box.u == self.ceiling - tick else 1 - tail.probability
        if self._log_total < math.log(ROUNDS_TRUE):
            return Tail.of(round(chance * self.total()) / self.total(), "exact")
        if 2 * tick == self.ceiling + 1:
            return Tail.of(0.5, "exact")
        return tail if box.u == self.ceiling - tick else Tail.of(chance, "exact")

    def _counts(self, up_to: int) -> list[int]:
        self._lattices.require(
            partitions.counting_work(self._sizes, up_to, self._log_total), "exact"
        )
        return list(partitions.counts_up_to(self._sizes, up_to))

    def fraction(self, tick: int) -> Fraction:
        if tick <= 0:
            return Fraction(1)
        if 2 * tick <= self.ceiling:
            return 1 - self.fraction(self.ceiling + 1 - tick)
        return Fraction(sum(self._counts(self.ceiling - tick)), self.total())

    def last(self, tick: int) -> int | None:
        return min(tick - 1, self.ceiling) if tick > 0 else None

    def first(self, tick: int) -> int | None:
        return max(tick, 0) if tick <= self.ceiling else None

    def total(self) -> int:
        return assignments(self._sizes)

    def mirrored(self) -> Tails:
        return RankSumTails(self._lattices, -self.ruler.offset - self.ceiling)

    def hints(self, alpha: Fraction) -> Sequence[int]:
        from statistics import NormalDist

        work = partitions.Box(self._sizes, self.ceiling // 2).work()
        self._lattices.require(work.times(PROBES_PER_LEVEL), "exact")
        away = -NormalDist().inv_cdf(float(alpha)) * math.sqrt(self.moments()[1])
        return [int(self.ceiling / 2 + away * factor) + 1 for factor in (1, 0.95, 1.05)]

    def atoms(self) -> tuple[list[int], list[int]]:
        half = self._counts(self.ceiling // 2)
        return list(range(self.ceiling + 1)), half + half[::-1][1 - self.ceiling % 2 :]

    def moments(self) -> tuple[float, float]:
        mean = float(self.ruler.offset) + self.ceiling / 2
        return mean, self.ceiling * (sum(self._sizes) + 1) / 12
