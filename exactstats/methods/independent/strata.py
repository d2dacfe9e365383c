"""A sum over strata as independent parts: each is the law of a sum of n out of N scores."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from exactstats.budget import require
from exactstats.cost import UNREACHABLE, Work
from exactstats.design import Design
from exactstats.engines.factorials import log_assignments
from exactstats.engines.independent import halves
from exactstats.engines.independent.convolution import LOG_RANGE
from exactstats.engines.independent.parts import Part, Parts
from exactstats.engines.rings import CHANCES, COUNTS, TRUSTED_CHANCE, primes_for, whole_counts
from exactstats.engines.subset_sums import MAX_SUMS
from exactstats.kinds import Array, Ints
from exactstats.methods.independent.summands import CONSTANT, PATTERN_CALLS, Grid, Summands
from exactstats.null.integer_scale import IntegerScale
from exactstats.statistics.stratified import SUM_BITS, Stratified

if TYPE_CHECKING:
    from exactstats.engines.convolution import DensePlan

# On a grid, irrational scores give parts that only transforms can add up. Those take about a second
# when the steps, the root of the number of strata and the number of designs have this product.
FINEST_PRODUCT = 1.8e6
# Each value of a stratum's law is held in all its forms: rescaled, mirrored and on a grid.
BYTES_PER_VALUE = 130


def _ends(design: Design, scores: Ints) -> tuple[int, int]:
    """The least and the greatest sum of the scores of x."""
    ordered, size = np.sort(np.repeat(scores, design.blocks)), design.sizes[0]
    return int(ordered[:size].sum()), int(ordered[design.total - size :].sum())


def _log_sums(design: Design) -> float:
    """The logarithm of a bound on the number of different sums."""
    return min(log_assignments(design.sizes), float(np.log1p(np.sort(design.blocks)[:-1]).sum()))


def _spacing(design: Design, scores: Ints) -> tuple[int, int]:
    """The step between sums, and how many steps part the least sum from the greatest."""
    (least, most), step = _ends(design, scores), int(np.gcd.reduce(scores - scores.min())) or 1
    return step, (most - least) // step


def _most_values(design: Design, scores: Ints) -> float:
    """A bound on the number of different sums, from their spacing too."""
    return math.exp(min(math.log(_spacing(design, scores)[1] + 1), _log_sums(design)))


def _listed(design: Design, scores: Ints) -> Part:
    """The law from sorted lists: L[k] gains L[k - j] + j * score, for j of each tie block."""
    size, other = design.sizes
    kind = np.int64 if log_assignments(design.sizes) < halves.LOG_INT64 else object
    lists = {0: (np.zeros(1, dtype=np.int64), np.ones(1, dtype=kind))}
    for score, block, end in zip(
        *(a.tolist() for a in (scores, design.blocks, design.cuts[1:])), strict=True
    ):
        pieces = {
            k: [
                (lists[k - j][0] + j * score, lists[k - j][1] * math.comb(block, j))
                for j in range(min(block, k) + 1)
                if k - j in lists
            ]
            for k in range(max(end - other, 0), min(end, size) + 1)
        }
        lists = {
            k: halves.merged(*map(np.concatenate, zip(*each, strict=True)))
            for k, each in pieces.items()
        }
    sums, counts = lists[size]
    return Part.counted(sums - sums[0], counts)


def _plan(design: Design, scores: Ints) -> "DensePlan":
    from exactstats.engines.convolution import DensePlan
    from exactstats.engines.lattice_building import build, estimate_size
    from exactstats.engines.sum_bounds import Sums

    lattice = build(design, math.inf, estimate_size(design, math.inf))
    before, after = lattice.ends(slice(None))
    sums = Sums.of(lattice, (after[0] - before[0]) * scores[lattice.layer[lattice.source]])
    return DensePlan(sums, sums.least, sums.most)


def _convolved(design: Design, scores: Ints) -> Part:
    """The law from the shift algorithm on the stratum's lattice, which is too large to keep."""
    log_total = log_assignments(design.sizes)
    weights = _plan(design, scores).run(COUNTS if log_total < LOG_RANGE else CHANCES).weights
    values = np.flatnonzero(weights)

    def counts() -> Array:
        plan = _plan(design, scores)
        return whole_counts(lambda ring: plan.run(ring).weights[values], log_total)

    counting = _convolving(design, int(values[-1])).times(3 * primes_for(log_total))
    return Part(values, weights[values] / weights.sum(), log_total, counts, counting)


def _convolving(design: Design, span: int) -> Work:
    from exactstats.engines.lattice_building import estimate_size

    edges = estimate_size(design, math.inf).edges
    memory = 16.0 * span * (min(design.sizes) + 2) + 100 * edges
    return Work(vector=0.6 * edges * span, scattered=30 * edges, calls=PATTERN_CALLS, bytes=memory)


def _listing(design: Design) -> Work:
    if (log := _log_sums(design)) > math.log(MAX_SUMS):
        return UNREACHABLE
    long = log_assignments(design.sizes) >= halves.LOG_INT64
    calls = (min(design.sizes) + 1) * (3 * design.total + 10 * design.block_count)
    sums = 3 * math.exp(log)
    return Work(
        scattered=5 * sums, objects=4 * sums * long, calls=calls, bytes=40 * sums * (1 + long)
    )


def _stratum(design: Design, scores: Ints) -> tuple[Work, int, Callable[[], Part]]:
    """What a stratum's law takes; the unit of its values; and the law, less its least value."""
    step, span = _spacing(design, scores)
    if not span:
        return Work(), 0, lambda: CONSTANT
    reduced, listing = (scores - scores.min()) // step, _listing(design)
    if listing.seconds > Work(calls=PATTERN_CALLS).seconds:
        convolving = _convolving(design, span)
        if convolving.seconds < listing.seconds:
            return convolving, step, partial(_convolved, design, reduced)
    return listing, step, partial(_listed, design, reduced)


def _laws(designs: Sequence[Design], scores: Sequence[Ints]) -> list[tuple[int, Part]]:
    """Each stratum's law with the unit of its values."""
    work, plans = Work(calls=PATTERN_CALLS / 5 * len(designs)), []
    for design, own in zip(designs, scores, strict=True):
        require(work)
        plans.append(_stratum(design, own))
        work += plans[-1][0]
    require(work)
    return [(step, law()) for _, step, law in plans]


def _parts(laws: Sequence[Part], repeats: Sequence[int]) -> Parts:
    parts = Parts.of(laws, repeats)
    floored = parts.log_totals.max() >= LOG_RANGE
    return replace(parts, log_trusted=math.log(TRUSTED_CHANCE)) if floored else parts


def _of_rational(statistic: Stratified) -> Summands:
    """On the strata's common unit, or where that is too fine, rounded to the finest that fits."""
    scores, repeats = statistic.scores, statistic.repeats
    require(Work(calls=PATTERN_CALLS / 5 * len(scores)))
    require(Work(bytes=BYTES_PER_VALUE * sum(_most_values(s.design, s.whole) for s in scores)))
    laws = _laws([each.design for each in scores], [each.whole for each in scores])
    units = [step * each.unit for (step, _), each in zip(laws, scores, strict=True)]
    offset, span = Fraction(0), Fraction(0)
    for each, count, own, (_, law) in zip(scores, repeats, units, laws, strict=True):
        offset += count * each.unit * _ends(each.design, each.whole)[0]
        span += count * own * int(law.values[-1])
    common = math.lcm(*(own.denominator for own in units))
    unit = Fraction(math.gcd(*(int(own * common) for own in units)) or 1, common)
    scale = IntegerScale(unit, True, offset)
    if span / unit >= 2**SUM_BITS:
        unit = Fraction(2) ** (math.frexp(span)[1] - SUM_BITS)
        scale = IntegerScale(unit, False, offset, sum(repeats), rational=True)
    rescaled = []
    for own, (_, law) in zip(units, laws, strict=True):
        top, bottom = (own / unit).as_integer_ratio()
        values = law.values * top if bottom == 1 else law.values.astype(object) * top // bottom
        rescaled.append(replace(law, values=values.astype(np.int64)))
    return Summands(_parts(rescaled, repeats), scale)


class _Irrational(Summands):
    """Scores with no common unit. For a grid they are rounded before the laws are found."""

    def __init__(self, statistic: Stratified) -> None:
        self._designs = [each.design for each in statistic.scores]
        self._scores = [each.whole for each in statistic.scores]
        self._repeats, self.terms = statistic.repeats, sum(statistic.repeats)
        self.finest = max(FINEST_PRODUCT / math.sqrt(self.terms) / (len(self._designs) + 10), 1000)
        self._least, most = self._total_ends(self._scores)
        unit, self.span = statistic.scores[0].unit, most - self._least
        self.scale = IntegerScale(unit, False, self._least * unit, statistic.tolerance)

    def _total_ends(self, scores: Sequence[Ints]) -> tuple[int, int]:
        least, most = np.array(self._repeats) @ np.array(list(map(_ends, self._designs, scores)))
        return int(least), int(most)

    def _sum_of(self, scores: Sequence[Ints]) -> Parts:
        laws = _laws(self._designs, scores)
        return _parts([replace(law, values=law.values * step) for step, law in laws], self._repeats)

    @cached_property
    def parts(self) -> Parts:
        # Only listing can add such parts up, so it is of no use to find more than it can take.
        if sum(map(_log_sums, self._designs)) > 2 * math.log(MAX_SUMS):
            require(UNREACHABLE)
        return self._sum_of(self._scores)

    def grid(self, step: int) -> Grid:
        """Draws without replacement vary no more than those with it (Hoeffding's Theorem 4)."""
        coarse = [(scores + step // 2) // step for scores in self._scores]
        errors = [scores - step * near for scores, near in zip(self._scores, coarse, strict=True)]
        shift = step * self._total_ends(coarse)[0] - self._least
        low, high = (end + shift for end in self._total_ends(errors))
        mean, variance, widest, squares = float(shift), 0.0, 0.0, 0.0
        for design, own, count in zip(self._designs, errors, self._repeats, strict=True):
            each, draws = np.repeat(own, design.blocks).astype(float), count * min(design.sizes)
            mean += count * design.sizes[0] * each.mean()
            variance += draws * each.var()
            widest = max(widest, np.abs(each - each.mean()).max())
            squares += draws * np.ptp(each) ** 2
        return Grid(self._sum_of(coarse), step, low, high, mean, variance, widest, squares)


def of_strata(statistic: Stratified) -> Summands:
    """A part for each different design that a stratum has."""
    return _Irrational(statistic) if statistic.tolerance else _of_rational(statistic)
