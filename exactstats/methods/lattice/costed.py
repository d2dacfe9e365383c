"""A statistic's costs on the lattice of a design, in floats and in integers."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np

from exactstats.budget import require
from exactstats.cost import Work
from exactstats.design import Design
from exactstats.engines.lattice import Lattice
from exactstats.engines.lattice_building import Size, build, estimate_size
from exactstats.engines.sum_bounds import LARGEST_SUM, Sums
from exactstats.engines.tilting import Tilt, tilt
from exactstats.kinds import Array, Floats, Ints, Number, Side
from exactstats.null.integer_scale import IntegerScale
from exactstats.null.law import EQUAL_WITHIN, ROUNDING
from exactstats.null.method import Request
from exactstats.samples.pooled import CHUNK
from exactstats.schemes.relabelling import Relabelling
from exactstats.statistics.bws import LONG_RUN
from exactstats.statistics.path import MAX_RATIONAL_STEPS, SAFE_WHOLE, PathStatistic
from exactstats.statistics.registry import TWO_SAMPLE
from exactstats.statistics.step import Step

# For each edge: building, weighing and bounding it; its cost, for each sample and value visited;
# and planning a convolution or a meeting in the middle.
BUILDING, COSTING, PLANNING = Work(scattered=8), Work(array=12), Work(scattered=55)
BYTES_PER_EDGE, BYTES_PER_NODE, PLANNING_BYTES = 56, 64, 110
# The share of a tail that may lie on paths that were left out. For `exact` it is below the
# rounding that the method allows for; the other methods add it to their bounds.
LOG_SHARE = {"exact": math.log(1e-12), "numerical": math.log(1e-7), "bounded": math.log(1e-7)}
# The first lattice serves tails down to this.
LOG_USUAL = math.log(1e-3)
# Past this size of whole costs, floats cannot tell whether a denominator is right. So many of a
# user's costs are then checked in rationals.
FLOATS_TELL, CHECKED_COSTS = 2.0**36, 64
# Up to this many edges, leaving out the unlikely ones saves nothing worth a second attempt.
SMALL_LATTICE = 200_000
# Up to this size, a cost that is not whole passes for whole less than once in 10,000 times.
PLAINLY_WHOLE = 1e10
# To find the paths that can reach a tail, the largest sum is cut into this many units.
PRUNING_UNITS = 2.0**40


def denominator_in_doubt(statistic: PathStatistic, whole: Array) -> bool:
    """Whether a user's denominator gives `whole` costs that are too large to check in floats."""
    return TWO_SAMPLE.get(statistic.name) is not statistic and abs(whole).max() > FLOATS_TELL


def _check_denominator(statistic: PathStatistic, lattice: Lattice) -> None:
    """Try the denominator on some of the costs, in rationals."""
    assert statistic.denominator
    denominator = statistic.denominator(lattice.design)
    edges = slice(None, None, lattice.edges // CHECKED_COSTS + 1)
    for cost in statistic.cost(Step.of(*lattice.ends(edges), lattice.design, exact=True)):
        if cost * denominator % 1:
            raise statistic.wrong_denominator(float(cost), denominator)


@dataclass(frozen=True, eq=False)
class Costed:
    """A lattice with the cost of each edge."""

    statistic: PathStatistic
    lattice: Lattice
    cost: Floats

    def _reach(self, cost: Floats) -> float:
        """A bound on what any path can gather of these costs, which are not negative."""
        if self.statistic.reducer != "sum":
            return 2 * float(cost.max())
        starts = self.lattice.first_edge[self.lattice.first_node[:-2]]
        return float(np.maximum.reduceat(cost, starts).sum())

    def _rational_integers(self, unit: Fraction) -> Ints:
        step = Step.of(*self.lattice.ends(slice(None)), self.lattice.design, exact=True)
        doubled = self.statistic.cost(step) * (2 * unit.denominator) // unit.numerator
        return np.asarray((doubled + 1) // 2).astype(np.int64)

    @cached_property
    def _measured(self) -> tuple[Ints | None, IntegerScale]:
        """The scale, and the costs on it unless they need rational arithmetic, which is slow."""
        statistic, design = self.statistic, self.lattice.design
        reach = self._reach(abs(self.cost))
        denominator = statistic.denominator(design) if statistic.denominator else 0
        steps = self.lattice.edges * (design.blocks.max() if statistic.per_value else 1)
        rational = statistic.denominator is not None and steps <= MAX_RATIONAL_STEPS
        if 0 < denominator < LARGEST_SUM / max(reach, 1e-100):
            scale = IntegerScale(Fraction(1, denominator), exact=True)
            largest = denominator * float(max(self.cost.max(), -self.cost.min()))
            if denominator_in_doubt(statistic, np.array(largest)):
                _check_denominator(statistic, self.lattice)
            if largest < SAFE_WHOLE:
                return statistic.whole_costs(self.cost, denominator), scale
            if rational:
                return None, scale
        power = math.frexp(reach / LARGEST_SUM)[1]
        unit, terms = Fraction(2) ** power, design.block_count if statistic.reducer == "sum" else 1
        # With very many paths a wide tolerance would take in distinct values, so it narrows.
        relative = min(max(1e-3 * math.exp(-self.lattice.log_paths), ROUNDING), EQUAL_WITHIN)
        if statistic.reducer != "sum":
            relative = EQUAL_WITHIN
        if rational:
            return None, IntegerScale(unit, False, noise=terms, relative=relative, rational=True)
        cancelling = min(self._reach(np.maximum(sign * self.cost, 0)) for sign in (1, -1))
        noise = terms + int(math.ldexp(2 * ROUNDING * cancelling, -power))
        integers = np.rint(np.ldexp(self.cost, -power)).astype(np.int64)
        return integers, IntegerScale(unit, False, noise=noise, relative=relative)

    @cached_property
    def integers(self) -> Ints:
        """The costs on `scale`."""
        integers, scale = self._measured
        return self._rational_integers(scale.unit) if integers is None else integers

    @property
    def scale(self) -> IntegerScale:
        """The coarsest scale that is exact, or else the finest whose sums fit 64 bits."""
        return self._measured[1]

    @cached_property
    def sums(self) -> tuple[Sums, IntegerScale]:
        """The costs of a sum, and its scale. An exact one starts at the least sum, and integers at
        the spacing of the sums."""
        sums = Sums.of(self.lattice, self.integers)
        if not self.scale.exact:
            return sums, self.scale
        excess, unit = sums.excess(), self.scale.unit
        spacing = int(np.gcd.reduce(excess)) or 1
        return Sums.of(self.lattice, excess // spacing), IntegerScale(
            unit * spacing, True, unit * sums.least
        )

    def towards(self, value: Number, side: Side) -> "Costed":
        """The part of the lattice on which a sum has the same tail from `value`."""
        sign, reach = 1 if side == ">=" else -1, self._reach(abs(self.cost)) or 1.0
        rounded = np.rint(self.cost * (sign * PRUNING_UNITS / reach)).astype(np.int64)
        threshold = min(max(sign * float(value) / reach, -2), 2) * PRUNING_UNITS
        # Each cost is rounded by half a unit, and equal values differ by less than one.
        low = int(threshold) - self.lattice.design.block_count - 2
        edges = Sums.of(self.lattice, rounded).reaching(low)
        return Costed(self.statistic, self.lattice.restricted(edges), self.cost[edges])

    def with_denominator(self) -> "Costed":
        """These costs with a denominator that they plainly have, where none was declared.

        A user's cost such as abs(F - G) puts the sums on a comb, which inversion must know about.
        """
        if self.statistic.denominator:
            return self
        design, largest = self.lattice.design, float(abs(self.cost).max())
        base = math.lcm(*design.sizes, design.total) * 2

        def clears(factor: int, cost: Floats) -> bool:
            scaled = cost * float(factor)
            return bool((abs(scaled - np.rint(scaled)) <= ROUNDING * factor * largest).all())

        for factor in (base, base**2):
            plain = largest > 0 and factor < PLAINLY_WHOLE / largest
            if plain and clears(factor, self.cost[:CHUNK]) and clears(factor, self.cost):
                break
        else:
            return self
        return replace(self, statistic=replace(self.statistic, denominator=lambda _: factor))

    @cached_property
    def moments(self) -> Tilt:
        """The mean and the standard deviation of a sum."""
        return tilt(self.lattice, self.cost, 0.0)


class Lattices:
    """The lattices of one statistic and design, built when first needed, to various depths."""

    def __init__(self, statistic: PathStatistic, design: Design) -> None:
        self.statistic, self.design = statistic, design
        self._sizes: dict[float, Size] = {}
        # A lattice lasts as long as some law uses it.
        self._built = WeakValueDictionary[float, Costed]()

    def size(self, depth: float) -> Size:
        """About how large the lattice of this depth is."""
        if depth not in self._sizes:
            self._sizes[depth] = estimate_size(self.design, depth)
        return self._sizes[depth]

    def depth_for(self, log_allowed: float) -> float:
        """A depth that leaves out less than exp(`log_allowed`); infinite if that saves little."""
        whole = self.size(math.inf).edges
        if whole <= SMALL_LATTICE or math.isinf(log_allowed):
            return math.inf
        # What is left out at each block is a few times exp(-depth) for each sample.
        wanted = math.log(self.design.block_count) + 3 * len(self.design.sizes) - 2 - log_allowed
        depth = 4 * math.ceil(wanted / 4)
        return depth if self.size(depth).edges < 0.6 * whole else math.inf

    def usual_depth(self, label: str) -> float:
        """The depth at which a method with this label serves all but small tails."""
        return self.depth_for(LOG_USUAL + LOG_SHARE[label])

    @cached_property
    def visits(self) -> float:
        """How many values the cost of an edge looks at."""
        blocks = self.design.blocks
        return float(blocks @ blocks) / self.design.total if self.statistic.per_value else 1.0

    def work(self, depth: float, planned: bool = False) -> Work:
        """What building takes, and if `planned` then planning an exact sum on it too."""
        return self._work_on(self.size(depth), planned)

    def _work_on(self, size: Size, planned: bool) -> Work:
        each = BUILDING + COSTING.times(len(self.design.sizes) * min(self.visits, LONG_RUN))
        work = (each + PLANNING.times(planned)).times(size.edges)
        per_edge = BYTES_PER_EDGE + planned * PLANNING_BYTES
        return work.holding(size.edges * per_edge + size.nodes * BYTES_PER_NODE)

    def at(self, depth: float, label: str) -> Costed:
        """The lattice of this depth for a method with this label, unless it is too much work."""
        if depth not in self._built:
            require(self.work(depth, self.statistic.reducer == "sum" and label != "numerical"))
        return self.built(depth)

    def built(self, depth: float) -> Costed:
        """The lattice of this depth, with its costs."""
        if (costed := self._built.get(depth)) is None:
            costed = self._built[depth] = self._build(depth)
        return costed

    def towards(self, depth: float, value: Number, side: Side) -> Costed:
        """The part of that lattice which a far tail of a sum needs. The rest is not kept."""
        require(self.work(depth))
        part = (self._built.get(depth) or self._build(depth)).towards(value, side)
        require(self._work_on(Size(part.lattice.nodes, part.lattice.edges, 0), planned=True))
        return part

    def _build(self, depth: float) -> Costed:
        lattice = build(self.design, depth, self.size(depth))
        cost = np.empty(lattice.edges)
        length = max(int(CHUNK / len(self.design.sizes) / self.visits**0.5), 1)
        for first in range(0, lattice.edges, length):
            part = slice(first, first + length)
            cost[part] = self.statistic.costs(*lattice.ends(part), self.design)
        return Costed(self.statistic, lattice, cost)


def path_statistic(request: Request) -> PathStatistic | None:
    """The request's statistic, if it is one of paths whose labels are shuffled."""
    statistic, scheme = request.statistic, request.scheme
    return (
        statistic if isinstance(statistic, PathStatistic) and type(scheme) is Relabelling else None
    )


def lattices_of(request: Request) -> Lattices:
    """The lattices of such a request, for `Request.shared`."""
    assert isinstance(request.statistic, PathStatistic)
    return Lattices(request.statistic, request.design)
