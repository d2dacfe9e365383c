"""Values of a statistic as integers, which is how the exact engines see them."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Protocol

from exactstats.kinds import Number
from exactstats.null.law import EQUAL_WITHIN

# Stands for an infinite value: beyond the integers of any scale.
FAR = 2**400


class Scale(Protocol):
    """Integers that stand for values of a statistic, in the same order."""

    def value(self, integer: int) -> Number:
        """The value at an integer."""

    def span(self, value: Number) -> tuple[int, int]:
        """The first integer that is at least `value`, and the last that is at most `value`."""

    def equal_from(self, integer: int) -> int:
        """The first integer that is the same value as `integer`."""

    def mirrored(self) -> "Scale":
        """The scale of minus the statistic."""


@dataclass(frozen=True)
class IntegerScale:
    """The integer k stands for the value offset + k * unit.

    On an `exact` scale, values are equal only if their integers are. Otherwise costs were rounded:
    integers within `noise` of each other are one value, as are those within a `relative` distance
    unless the costs were rounded from `rational` ones.
    """

    unit: Fraction
    exact: bool
    offset: Fraction = Fraction(0)
    noise: int = 0
    relative: float = EQUAL_WITHIN
    rational: bool = False

    def value(self, integer: int) -> Number:
        """The value at an integer."""
        value = self.offset + integer * self.unit
        return value if self.exact else float(value)

    def span(self, value: Number) -> tuple[int, int]:
        """The first integer that is at least `value`, and the last that is at most `value`."""
        if math.isinf(value):
            return (FAR, FAR) if value > 0 else (-FAR, -FAR)
        if isinstance(value, Fraction) and (self.exact or self.rational):
            a, b = (value - self.offset if self.offset else value).as_integer_ratio()
            floor, rest = divmod(a * self.unit.denominator, b * self.unit.numerator)
            return floor + bool(rest) - self.noise, floor + self.noise
        place = (Fraction(value) - self.offset) / self.unit
        margin = self.relative * abs(Fraction(value) / self.unit)
        if self.exact:
            return math.ceil(place - Fraction(margin)), math.floor(place + Fraction(margin))
        reach = self.noise + int(margin)
        return math.floor(place) - reach, math.ceil(place) + reach

    def equal_from(self, integer: int) -> int:
        """The first integer that is the same value as `integer`."""
        if self.exact or self.rational:
            return integer - self.noise
        return self.span(self.value(integer))[0]

    def mirrored(self) -> "IntegerScale":
        """The scale of minus the statistic."""
        return replace(self, offset=-self.offset)
