"""The law of a sum by inverting its transform on the full lattice."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from exactstats.budget import require
from exactstats.cost import Work
from exactstats.design import Design
from exactstats.engines import tilting
from exactstats.engines.folding import folded
from exactstats.engines.inversion import Transform, charge_on_leaving, transform_work, usual_rows
from exactstats.engines.lattice import Lattice
from exactstats.engines.lattice_building import Size
from exactstats.engines.tilting import Tilt, TiltedChain
from exactstats.kinds import Number, Side
from exactstats.methods.lattice.costed import Costed
from exactstats.methods.numerical.fourier import (
    MOST_TERMS,
    SMOOTH_SAMPLE,
    USUAL_TERMS,
    Effort,
    Series,
    Window,
)
from exactstats.methods.numerical.periodicity import Periodicities, find_periodicities
from exactstats.methods.numerical.tilted_tails import (
    METHOD,
    SMOOTH_ABSOLUTE,
    SMOOTH_RELATIVE,
    Estimate,
    TiltedTails,
)
from exactstats.null.law import Cut, Law, Tail
from exactstats.statistics.linear import LinearStatistic

# The sweeps that find a window and a tilt.
USUAL_TILTS = 10
# What a series may take: this long, or else this many times what a smooth law needs.
SERIES_SECONDS, SERIES_ALLOWANCE = 0.4, 2
# The skewed laws of two samples hardly ever do with fewer terms, so shorter series are not tried.
SKEWED_TERMS = 448
LUMPY_NOTE = "this law is lumpy, so the bounds are wider than they usually are for this method"


def _rows(size: Size | Lattice, design: Design) -> float:
    return usual_rows(size.nodes, design.block_count + 1)


def work_of(size: Size | Lattice, design: Design) -> Work:
    """What inverting a smooth law takes on a whole lattice. With no ties, it is usually folded."""
    edges = size.edges if design.ties else size.edges / 2
    series = transform_work(edges, 0.75 * edges, USUAL_TERMS, _rows(size, design))
    return (series + tilting.EDGE_WORK.times(USUAL_TILTS * edges)).holding(32 * size.edges)


class _UpperTails(TiltedTails):
    """The upper tails of `sign` times the sum."""

    def __init__(self, costed: Costed, sign: int, most_terms: int) -> None:
        cost, (sums, scale) = sign * costed.cost, costed.sums
        charge_on_leaving(costed.lattice, cost)
        lattice, cost = folded(costed.lattice, cost)
        super().__init__(lattice, cost, tilting.tilt(lattice, cost, 0.0))
        self._statistic, self._sign = costed.statistic, sign
        self._usual = work_of(costed.lattice, lattice.design)
        low, high = sorted(sign * float(scale.value(at)) for at in (sums.least, sums.most))
        resolved = scale.exact and scale.unit > 1e-10 * self.untilted.spread
        self.support = Window(low, high, float(scale.unit) if resolved else 0.0)
        terms, rows = SERIES_ALLOWANCE * USUAL_TERMS, _rows(costed.lattice, lattice.design)
        usual = transform_work(lattice.edges, lattice.edges, terms, rows)
        # The scores of a linear statistic bound its transform at all frequencies.
        linear = isinstance(self._statistic, LinearStatistic)
        self._effort = Effort(
            max(SERIES_SECONDS, usual.seconds),
            most_terms,
            0 if linear or len(lattice.design.sizes) > 2 else SKEWED_TERMS,
            revivals=bool(lattice.design.ties) and not linear,
        )
        self.smooth = not lattice.design.ties and min(lattice.design.sizes) >= SMOOTH_SAMPLE
        self._series: dict[float, tuple[Series, Periodicities]] = {}

    def require(self, tilts: int) -> None:
        require(self._usual + tilting.EDGE_WORK.times(2 * tilts * self.lattice.edges))

    def under(self, law: Tilt, value: float) -> Estimate:
        lattice, cost, design = self.lattice, self.cost, self.lattice.design
        if law.rate not in self._series:
            transform = Transform(TiltedChain(lattice, cost, law.rate))
            rate, spacing = self._sign * law.rate, self.support.spacing
            self._series[law.rate] = (
                Series(transform, law, self.support.holding(lattice, cost, law), self._effort),
                find_periodicities(self._statistic, design, spacing, rate),
            )
        series, periodicities = self._series[law.rate]
        share = series.share(value)
        rounding = 1e-15 * (abs(law.log_mgf) + 1) * math.sqrt(design.block_count) * abs(share.value)
        hidden = share.density * periodicities.past(share.frequency)
        return Estimate(share.value, share.error + hidden + rounding, share.log_scale)


class InvertedLaw(Law):
    """A law whose tails carry an estimate of their error."""

    method = METHOD

    def __init__(self, costed: Costed, most_terms: int = MOST_TERMS) -> None:
        require(work_of(costed.lattice, costed.lattice.design))
        self._costed, self._most_terms = costed.with_denominator(), most_terms
        self._sums, self._scale = self._costed.sums
        self._uppers: dict[Side, _UpperTails] = {}

    def _upper(self, side: Side) -> _UpperTails:
        if side not in self._uppers:
            sign = 1 if side == ">=" else -1
            self._uppers[side] = _UpperTails(self._costed, sign, self._most_terms)
        return self._uppers[side]

    def _from_integer(self, integer: int, side: Side) -> Tail:
        """The tail from this integer outwards."""
        sign, log_dropped = 1 if side == ">=" else -1, self._costed.lattice.log_dropped
        near, far = sorted((sign * self._sums.least, sign * self._sums.most))
        if sign * integer <= near:
            return Tail.of(1.0, METHOD, (1 - math.exp(log_dropped), 1.0))
        if sign * integer > far:
            return Tail.of(0.0, METHOD, (0.0, math.exp(log_dropped)))
        estimate = self._upper(side).estimate(sign * float(self._scale.value(integer)))
        smooth = estimate.within(SMOOTH_ABSOLUTE, SMOOTH_RELATIVE)
        return replace(estimate.tail(log_dropped), notes=() if smooth else (LUMPY_NOTE,))

    def tail(self, value: Number, side: Side) -> Tail:
        return self._from_integer(self._scale.span(value)[side == "<="], side)

    def beyond(self, value: Number, side: Side) -> float:
        first, last = self._scale.span(value)
        return self._from_integer(last + 1 if side == ">=" else first - 1, side).probability

    def solve(self, alpha: float, side: Side) -> float:
        """Where the tail, taken as continuous, is `alpha`; or the end of the support."""
        upper = self._upper(side)
        return (1 if side == ">=" else -1) * upper.solve(alpha, upper.support)

    def cuts(self, alphas: Sequence[Fraction], side: Side) -> list[Cut]:
        return [self._cut(float(alpha), side) for alpha in alphas]

    def _cut(self, alpha: float, side: Side) -> Cut:
        nothing = Cut(None, Tail.of(0.0, METHOD, (0.0, 0.0)))
        if self._scale.equal_from(self._sums.most) <= self._sums.least:
            return nothing
        value: Number = self.solve(alpha, side)
        if self._upper(side).support.spacing:
            value = self._scale.value(self._scale.span(value)[side == "<="])
        tail = self.tail(value, side)
        at_end = self.beyond(value, side) == 0 and tail.probability > alpha
        if at_end or tail.probability == 0:
            return nothing
        return Cut(float(value), tail)

    def support(self) -> tuple[float, float]:
        return float(self._scale.value(self._sums.least)), float(self._scale.value(self._sums.most))

    def moments(self) -> tuple[float, float]:
        return self._costed.moments.mean, self._costed.moments.spread**2
