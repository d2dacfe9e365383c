"""Recognising the attainable value behind a decimal that someone has rounded."""

from decimal import Decimal
from fractions import Fraction

from exactstats.errors import TooLargeError
from exactstats.kinds import Number, Side
from exactstats.null.law import Law, slack

# Attainable values are told apart at this relative distance, the bound on accumulated rounding.
DISTINCT = Fraction(1, 10**12)


def rounded_from(typed: object, law: Law, side: Side) -> Number | None:
    """The one attainable value that rounds to the decimal `typed`, unless it is `typed` itself."""
    if isinstance(typed, int | Fraction) or law.method != "exact":
        return None
    decimal = Decimal(str(typed))
    exponent = decimal.as_tuple().exponent
    if not isinstance(exponent, int) or not -300 < exponent < 0:
        return None
    value, half = Fraction(decimal), Fraction(10) ** exponent / 2
    outward = 1 if side == ">=" else -1
    try:
        first = law.nearest(value - outward * half, side)
        if first is None or not slack(first) < abs(first - value) <= half:
            return None
        step = DISTINCT * (abs(Fraction(first)) or half)
        second = law.nearest(Fraction(first) + outward * step, side)
    except TooLargeError:
        # The hint is not worth more work than the answer: values this dense have no one owner.
        return None
    return None if second is not None and abs(second - value) <= half else first
