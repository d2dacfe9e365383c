"""Rounding a critical value for print without changing which values reject."""

import math
from decimal import Decimal
from fractions import Fraction

from exactstats.kinds import Number, Side, opposite
from exactstats.null.law import Law, slack

# Irrational values are told apart at this relative distance, twice the slack within which they
# count as equal.
DISTINCT = Fraction(2, 10**13)


def _inward(value: Number, side: Side, decimals: int) -> int:
    """The value in units of the last decimal, rounded so that it still rejects."""
    scaled = Fraction(value) * 10**decimals
    # A double that stands for 2.5 may be a rounding short of it.
    if (
        isinstance(value, float)
        and abs(scaled - round(scaled)) <= slack(value) * 10**decimals / 100
    ):
        return round(scaled)
    return math.floor(scaled) if side == ">=" else math.ceil(scaled)


def safe_decimals(law: Law, value: Number, side: Side) -> int:
    """The fewest decimals at which `value`, so rounded, takes in no other attainable value."""
    outward = 1 if side == ">=" else -1
    edge = Fraction(value) - outward * DISTINCT * (abs(Fraction(value)) or 1)
    neighbour = law.nearest(edge, opposite(side))
    if neighbour is None:
        return 0
    # Stay clear of the neighbour by as much as a double that stands for it may be off.
    clear = Fraction(neighbour) + outward * Fraction(slack(neighbour))
    decimals = 0
    while outward * (Fraction(_inward(value, side, decimals), 10**decimals) - clear) <= 0:
        decimals += 1
        if decimals > 20:
            break
    return decimals


def _text(units: int, decimals: int) -> str:
    return f"{Decimal(f'{units}e-{decimals}'):f}"


def rounded_inward(value: Number, side: Side, decimals: int) -> str:
    """For an attainable value: rounded towards the values that do not reject."""
    return _text(_inward(value, side, decimals), decimals)


def rounded_outward(value: Number, side: Side, decimals: int) -> str:
    """For a computed quantile of a discrete law: rounded so that the size cannot grow."""
    return rounded_inward(value, opposite(side), decimals)
