"""Exact tails of a two-sample maximum whose cost is unimodal, with no stored lattice."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactstats.budget import require
from exactstats.cost import Work
from exactstats.design import Design
from exactstats.engines import corridor_paths
from exactstats.engines.corridor import SAMPLED_BLOCKS, Corridor
from exactstats.engines.factorials import assignments, log_assignments
from exactstats.engines.lattice import ROUNDS_TRUE
from exactstats.kinds import Ints
from exactstats.null.integer_scale import IntegerScale
from exactstats.null.law import Tail
from exactstats.null.tails import Tails
from exactstats.statistics.path import PathStatistic

# Finding both walls takes about eight evaluations of the cost in each block.
WALLS_PER_BLOCK = Work(array=350)
# Walls in closed form for this many blocks take a millisecond, and the sweep then reuses them.
FEW_BLOCKS = 100_000


class CorridorTails(Tails):
    """A path's maximum is below a threshold just when the path stays in a corridor."""

    scale: IntegerScale

    def __init__(self, statistic: PathStatistic, design: Design) -> None:
        assert statistic.valley is not None
        self._shape, self._design, self._cost = statistic.valley, design, statistic.cost
        unit = Fraction(1, statistic.denominator(design) if statistic.denominator else 2**80)
        self.scale, self.floor = IntegerScale(unit, exact=statistic.denominator is not None), 0
        self._walling = WALLS_PER_BLOCK.times(0 if self._shape.closed_form else design.block_count)
        self._latest: tuple[int, Corridor] | None = None
        self._works: dict[int, Work] = {}

    @cached_property
    def _positions(self) -> tuple[Ints, Ints]:
        return self._shape.positions(self._design)

    @cached_property
    def ceiling(self) -> int:  # type: ignore[override]
        """A closed form is for a gap between distribution functions, which is at most 1."""
        return self._integer(1.0) if self._shape.closed_form else self._highest(*self._positions)

    def _integer(self, cost: float) -> int:
        return round(Fraction(cost) / self.scale.unit)

    def _highest(self, *positions: Ints) -> int:
        blocks = np.arange(len(positions[0]))
        at = self._shape.cost_at
        return self._integer(max(at(self._cost, self._design, blocks, p).max() for p in positions))

    def _corridor(self, integer: int) -> Corridor:
        if self._latest is None or self._latest[0] != integer:
            self._latest = None
            require(self._walling)
            self._latest = integer, self._walled(integer, self._design, self._positions)
        return self._latest[1]

    def _walled(self, integer: int, design: Design, positions: tuple[Ints, Ints]) -> Corridor:
        # Costs from here on round to `integer` or more. As a float it must not fall below that.
        edge = (integer - Fraction(1, 2)) * self.scale.unit
        threshold = float(edge) if float(edge) >= edge else math.nextafter(float(edge), math.inf)
        walls = self._shape.walls(self._cost, design, threshold, *positions)
        return Corridor(design, self._shape.middle, *walls, *positions)

    def _estimated(self, integer: int) -> Work:
        """Where the walls have a closed form, a few of the cuts show what all of them take."""
        design, every = self._design, self._design.block_count // SAMPLED_BLOCKS
        if not self._shape.closed_form or design.block_count <= FEW_BLOCKS:
            return self._corridor(integer).work(design)
        sample = replace(design, ties=tuple(np.diff(design.sampled_cuts(every)).tolist()))
        return self._walled(integer, sample, self._shape.positions(sample)).work(design)

    def work(self, integer: int | None = None) -> Work:
        integer = self._guess(0.05) if integer is None else integer
        if integer not in self._works:
            self._works[integer] = self._estimated(integer) + self._walling + Work(calls=200)
        return self._works[integer]

    def mass(self, integer: int) -> Tail:
        corridor = self._corridor(integer)
        mantissa, power = corridor.leaving()
        chance = math.ldexp(mantissa, max(power, -2000))
        if log_assignments(self._design.sizes) < math.log(ROUNDS_TRUE):
            return Tail.of(round(chance * self.total()) / self.total(), "exact")
        if chance > 1 - 1e-9 and corridor_paths.extreme_positions(corridor) is None:
            return Tail.of(1.0, "exact")
        tail = Tail.of(chance, "exact")
        if mantissa == 0 or chance > 1e-300:
            return tail
        return replace(tail, log=math.log(mantissa) + power * math.log(2))

    def small_miss(self, integer: int) -> Tail:
        corridor = self._corridor(integer)
        require(corridor_paths.staying_work(corridor, whole=False))
        return Tail.of_log(corridor_paths.log_staying(corridor), "exact")

    def fraction(self, integer: int) -> Fraction:
        corridor = self._corridor(integer)
        require(corridor_paths.staying_work(corridor, whole=True))
        return 1 - Fraction(corridor_paths.staying_count(corridor), self.total())

    def last(self, integer: int) -> int | None:
        positions = corridor_paths.extreme_positions(self._corridor(integer))
        return positions and self._highest(*positions)

    def total(self) -> int:
        return assignments(self._design.sizes)

    def _guess(self, alpha: float) -> int:
        """The cost in the middle, as far from the diagonal as the limit law's critical value."""
        (n, m), design, middle = self._design.sizes, self._design, self._shape.middle
        block = np.searchsorted(design.cuts[1:], [design.total / 2] * 2)
        least, greatest = (edge[block] for edge in self._positions)
        centre = (design.cuts[block + 1] + middle * design.cuts[block]) * n / design.total
        away = math.sqrt(math.log(2 / alpha) / 2 * n * m / design.total) * (1 + middle)
        positions = np.clip(
            np.rint(centre + np.array([-away, away])).astype(np.int64), least, greatest
        )
        return self._integer(self._shape.cost_at(self._cost, design, block, positions).max())

    def hints(self, alpha: Fraction) -> Sequence[int]:
        guess = self._guess(float(alpha))
        return guess, guess * 9 // 10
