"""Values of a statistic as whole numbers of ticks, which is how the exact engines see them."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from exactstats.kinds import Number
from exactstats.null.law import EQUAL_WITHIN

# What a float sum of costs can be off by, relatively: each cost carries a few roundings.
ROUNDING = 16 * 2.0**-52
# Stands for an infinite value: beyond the ticks of any ruler.
FAR = 2**400


@dataclass(frozen=True)
class Ruler:
    """Tick k is the value offset + k * unit.

    On an `exact` ruler, values are equal only if their ticks are. On another, costs were rounded:
    ticks within `noise` of each other are one value, as are those within a `relative` distance
    unless the costs were rounded from `rational` ones.
    """

    unit: Fraction
    exact: bool
    offset: Fraction = Fraction(0)
    noise: int = 0
    relative: float = EQUAL_WITHIN
    rational: bool = False

    def value(self, tick: int) -> Number:
        """The value at a tick."""
        value = self.offset + tick * self.unit
        return value if self.exact else float(value)

    def span(self, value: Number) -> tuple[int, int]:
        """The first tick that is at least `value`, and the last that is at most `value`."""
        if math.isinf(value):
            return (FAR, FAR) if value > 0 else (-FAR, -FAR)
        place = (Fraction(value) - self.offset) / self.unit
        if isinstance(value, Fraction) and (self.exact or self.rational):
            return math.ceil(place) - self.noise, math.floor(place) + self.noise
        margin = self.relative * abs(Fraction(value) / self.unit)
        if self.exact:
            return math.ceil(place - Fraction(margin)), math.floor(place + Fraction(margin))
        blur = self.noise + int(margin)
        return math.floor(place) - blur, math.ceil(place) + blur

    def equal_from(self, tick: int) -> int:
        """The first tick that is the same value as `tick`."""
        if self.exact or self.rational:
            return tick - self.noise
        return self.span(self.value(tick))[0]

    def mirrored(self) -> "Ruler":
        """The ruler of minus the statistic."""
        return replace(self, offset=-self.offset)
