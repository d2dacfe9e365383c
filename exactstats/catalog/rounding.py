"""Rounding a critical value for print without changing which values reject."""

import math
from decimal import Decimal
from fractions import Fraction

from exactstats.kinds import Number, Side, opposite
from exactstats.null.law import slack

# With this many decimals, a double of any size that a statistic takes is given in full.
MOST_DECIMALS = 20


def _inward(value: Number, side: Side, decimals: int) -> int:
    """The value in units of the last decimal, rounded so that it still rejects."""
    scaled: Fraction = Fraction(value) * 10**decimals
    # A double that stands for 2.5 may be a rounding short of it.
    if (
        isinstance(value, float)
        and abs(scaled - round(scaled)) <= slack(value) * 10**decimals / 100
    ):
        return round(scaled)
    return math.floor(scaled) if side == ">=" else math.ceil(scaled)


def safe_decimals(value: Number, inner: Number | None, side: Side) -> int:
    """The fewest decimals at which `value`, so rounded, still leaves out the value `inner`."""
    if inner is None:
        return MOST_DECIMALS
    outward = 1 if side == ">=" else -1
    # Stay clear of it by as much as a double that stands for it may be off.
    clear = Fraction(inner) + outward * Fraction(slack(inner))
    for decimals in range(MOST_DECIMALS):
        if outward * (Fraction(_inward(value, side, decimals), 10**decimals) - clear) > 0:
            return decimals
    return MOST_DECIMALS


def _text(units: int, decimals: int) -> str:
    return f"{Decimal(f'{units}e-{decimals}'):f}"


def rounded_inward(value: Number, side: Side, decimals: int) -> str:
    """For an attainable value: rounded towards the values that do not reject."""
    return _text(_inward(value, side, decimals), decimals)


def rounded_outward(value: Number, side: Side, decimals: int) -> str:
    """For a computed quantile of a discrete law: rounded so that the size cannot grow."""
    return rounded_inward(value, opposite(side), decimals)
