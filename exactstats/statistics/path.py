"""Statistics that are the sum or the maximum of step costs along the lattice path."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

import numpy as np

from exactstats.cost import Work
from exactstats.design import Design
from exactstats.errors import InputError, one_of
from exactstats.kinds import Array, Floats, Ints, Number
from exactstats.samples.pooled import CHUNK, Pooled, running_counts
from exactstats.schemes.base import Scheme
from exactstats.schemes.population import FinitePopulation
from exactstats.statistics.base import RankStatistic
from exactstats.statistics.shortcuts import Cost, Separable, Unimodal
from exactstats.statistics.step import Step

# A cost carries a few roundings, so times its denominator it rounds to the right whole number
# with room to spare below this.
SAFE_WHOLE = 2.0**46
# Rounding, with some cancellation, moves a cost by less than this share of the largest one.
WHOLE_WITHIN = 2.0**-40
# Rational arithmetic takes microseconds a step, and the denominators of `ad` grow as e^N.
MAX_RATIONAL_STEPS = 10_000
# Up to this product of two sizes, all costs take hardly longer than those of one path.
TABLED = 1000


@dataclass(frozen=True, eq=False)
class PathStatistic(RankStatistic):
    """A statistic defined by a step cost and a reducer. It gets every engine.

    Parameters
    ----------
    name : str
        What reports call it.
    cost : callable
        Takes a `Step`, which holds many steps as arrays, and returns the finite cost of each.
    reducer : {"sum", "max", "range"}
        How the costs along the path make the statistic; "range" is the largest less the least.
    rejects : {">=", "<="}, optional
        Whether large values or small ones are evidence against the null hypothesis.
    denominator : callable, optional
        For a rational cost written with ``+ - * /`` and whole powers: takes the design, and gives
        a whole number by which every cost multiplies to a whole number (0 if that is too large to
        be of use). Values are then compared as integers and reported as fractions.

    Examples
    --------
    The area between two empirical distribution functions, on the scale of ranks:

    >>> import exactstats as es
    >>> area = es.PathStatistic("area", lambda step: step.length * abs(step.edf[0] - step.edf[1]))
    >>> es.two_sample([1, 2, 3, 5], [4, 6, 7, 8], area).exact_pvalue()
    Fraction(2, 35)
    """

    cost: Cost
    reducer: str = "sum"
    denominator: Callable[[Design], int] | None = field(default=None, kw_only=True, repr=False)
    valley: Unimodal | None = field(default=None, kw_only=True, repr=False)
    separable: Callable[[Design], Separable] | None = field(default=None, kw_only=True, repr=False)
    # The name of the limit law, where there is one.
    limit: str | None = field(default=None, kw_only=True, repr=False)
    # Whether the cost visits every value of a block, and so takes longer on long blocks.
    per_value: bool = field(default=False, kw_only=True, repr=False)
    # Whether the value is the same wherever a circle of untied ranks is cut open.
    cyclic: bool = field(default=False, kw_only=True, repr=False)
    # Whether the law from a finite population is known: true of the largest gap between two EDFs.
    finite_population: bool = field(default=False, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        one_of("reducer", self.reducer, ("sum", "max", "range"))
        one_of("rejects", self.rejects, (">=", "<="))
        if not callable(self.cost):
            raise InputError(f"cost={self.cost!r} must be a function of a Step")

    def check(self, design: Design) -> None:
        super().check(design)
        if len(design.sizes) < 2:
            raise InputError(f"{self.name!r} compares two or more samples, not one")
        if len(design.sizes) > 2 and design.alternative != "two-sided":
            raise InputError(f"alternative={design.alternative!r} is for two samples only")
        if design.population is not None and not self.finite_population:
            raise InputError(f"population={design.population} is for 'ks', not {self.name!r}")

    def values(self, arrangements: Array, scheme: Scheme) -> Floats:
        if isinstance(scheme, FinitePopulation):
            return np.array([_largest_gap(ranks, scheme.design) for ranks in arrangements])
        return super().values(arrangements, scheme)

    def work(self, scheme: Scheme) -> Work:
        design = scheme.design
        steps = design.total if self.per_value else design.block_count
        return Work(scalar=design.total, array=12 * len(design.sizes) * steps)

    def whole_costs(self, costs: Floats, denominator: int) -> Ints:
        """The costs times their `denominator`, which must make them whole."""
        whole, factor = np.empty(costs.shape, np.int64), float(denominator)
        allowed = WHOLE_WITHIN * max(abs(costs).max() * factor, 1)
        for first in range(0, len(costs), CHUNK):
            part = costs[first : first + CHUNK]
            whole[first : first + CHUNK] = rounded = np.rint(scaled := part * factor)
            if (wrong := abs(scaled - rounded) > allowed).any():
                raise self.wrong_denominator(float(part[wrong][0]), denominator)
        return whole

    def wrong_denominator(self, cost: float, denominator: int) -> InputError:
        """The error for a cost that its denominator does not clear."""
        return InputError(
            f"the denominator of {self.name!r} is {denominator}, which does not make the cost "
            f"{cost!r} a whole number; correct denominator=, or leave it out"
        )

    def costs(self, before: Array, after: Array, design: Design) -> Floats:
        """The cost of each step, checked, for counts that have the samples along axis 0."""
        costs = np.asarray(self.cost(Step.of(before, after, design)), dtype=float)
        if costs.shape != before.shape[1:]:
            raise InputError(
                f"the cost of {self.name!r} has shape {costs.shape} for steps of shape "
                f"{before.shape[1:]}; add over the samples with .sum(axis=0)"
            )
        if not np.isfinite(costs).all():
            where = (slice(None), *np.argwhere(~np.isfinite(costs))[0])
            raise InputError(
                f"the cost of {self.name!r} is not finite on the step from "
                f"{before[where].tolist()} to {after[where].tolist()}"
            )
        return costs

    def reduce(self, costs: Array) -> Array:
        """Reduce costs along their last axis."""
        if self.reducer == "sum":
            return np.asarray(costs.sum(axis=-1))
        highest = costs.max(axis=-1)
        return np.asarray(highest if self.reducer == "max" else highest - costs.min(axis=-1))

    def _costs_along(self, counts: Array, design: Design) -> Floats:
        """For counts of shape (paths, samples, blocks), the costs as (paths, blocks)."""
        paths, samples, blocks = counts.shape
        rows = max(CHUNK // (samples * (design.total if self.per_value else blocks)), 1)
        costs = np.empty((paths, blocks))
        for row in range(0, paths, rows):
            first = 0
            for taken, after in running_counts(counts[row : row + rows].swapaxes(0, 1)):
                part = slice(first, first := first + taken.shape[-1])
                costs[row : row + rows, part] = self.costs(after - taken, after, design)
        return costs

    def along(self, counts: Array, design: Design) -> Floats:
        """The statistic of many assignments, from counts of shape (paths, samples, blocks)."""
        return self.reduce(self._costs_along(counts, design))

    def whole_cost_table(self, design: Design) -> tuple[Ints, int] | None:
        """For two small untied samples, every cost as a whole number, and their denominator.

        The table is indexed by the two counts after a step, and by whether it took a value of x.
        """
        small = len(design.sizes) == 2 and not design.ties and math.prod(design.sizes) <= TABLED
        return _whole_cost_table(self, design) if small else None

    def observe(self, pooled: Pooled, design: Design) -> Number:
        if (tabled := self.whole_cost_table(design)) is None:
            by_gap = len(design.sizes) == 2 and self.valley and self.valley.closed_form
            counts = _between_widest_gaps(pooled.counts, design) if by_gap else pooled.counts
            return self.value_of(counts, design)
        (table, denominator), after = tabled, np.add.accumulate(pooled.counts, axis=1)
        costs = table[after[0], after[1], pooled.counts[0]]
        return Fraction(int(self.reduce(costs)), denominator)

    def value_of(self, counts: Ints, design: Design) -> Number:
        """The statistic of one assignment: a Fraction wherever that can be had quickly."""
        return self.values_of(counts[np.newaxis], design)[0]

    def values_of(self, counts: Ints, design: Design) -> list[Number]:
        """The same for many assignments, from counts of shape (paths, samples, blocks)."""
        costs = self._costs_along(counts, design)
        if self.denominator is not None:
            denominator = self.denominator(design)
            if 0 < denominator < SAFE_WHOLE / max(costs.max(), -costs.min(), 1e-100):
                if self.reducer != "sum":
                    costs = np.stack((costs.min(axis=1), costs.max(axis=1)), axis=1)
                whole = self.whole_costs(costs, denominator)
                overflows = self.reducer == "sum" and abs(whole).sum(1, float).max() > 2**62
                totals = self.reduce(whole.astype(object) if overflows else whole)
                return [Fraction(total, denominator) for total in totals.tolist()]
            if (design.total if self.per_value else costs.shape[1]) <= MAX_RATIONAL_STEPS:
                return [self._rational(path, design) for path in counts]
        if self.reducer == "sum":
            return [math.fsum(path.tolist()) for path in costs]
        return list(self.reduce(costs).tolist())

    def _rational(self, counts: Ints, design: Design) -> Fraction:
        after = counts.cumsum(axis=1)
        value = self.reduce(self.cost(Step.of(after - counts, after, design, exact=True)))
        return Fraction(*map(int, value.item().as_integer_ratio()))


@lru_cache(maxsize=32)
def _whole_cost_table(statistic: PathStatistic, design: Design) -> tuple[Ints, int] | None:
    """Tables are kept, for a loop of tests on samples of the same sizes."""
    denominator = statistic.denominator(design) if statistic.denominator else 0
    if not denominator:
        return None
    steps = np.ones((design.sizes[0] + 1, design.sizes[1] + 1, 2), dtype=bool)
    steps[0, :, 1] = steps[:, 0, 0] = False
    i, j, taken = steps.nonzero()
    costs = statistic.costs(np.array((i - taken, j - 1 + taken)), np.array((i, j)), design)
    if denominator >= SAFE_WHOLE / max(abs(costs).max(), 1e-100):
        return None
    table = np.zeros(steps.shape, dtype=np.int64)
    table[steps] = statistic.whole_costs(costs, denominator)
    return table, denominator


def _between_widest_gaps(counts: Ints, design: Design) -> Ints:
    """Two samples' counts, merged into blocks that end where F - G is greatest and least."""
    if counts.shape[1] <= TABLED:
        return counts
    (n, m), widest = design.sizes, []
    for _, (i, j) in running_counts(counts):
        gaps = i * m - j * n
        widest += [(gaps[b], i[b], j[b]) for b in (gaps.argmin(), gaps.argmax())]
    kept = sorted({min(widest)[1:], max(widest)[1:], (n, m)})
    return np.diff(np.transpose(kept), prepend=0)


def _largest_gap(ranks: Ints, design: Design) -> float:
    """The largest gap between the EDFs of two sorted samples, which follow one another."""
    n, m = design.sizes
    gaps = ranks[:n].searchsorted(ranks, "right") * m - ranks[n:].searchsorted(ranks, "right") * n
    widest = {"greater": gaps.max(), "less": -gaps.min(), "two-sided": abs(gaps).max()}
    return float(widest[design.alternative] / (n * m))
