"""Recognising the attainable value behind a decimal that someone has rounded."""

from decimal import Decimal
from fractions import Fraction

from exactstats.errors import TooLargeError
from exactstats.kinds import Number
from exactstats.null.law import Law, slack


def rounded_from(typed: object, law: Law) -> Number | None:
    """The one attainable value that rounds to the decimal `typed`, unless it is `typed` itself."""
    if isinstance(typed, int | Fraction) or law.method != "exact":
        return None
    decimal = Decimal(str(typed))
    exponent = decimal.as_tuple().exponent
    if not isinstance(exponent, int) or not -300 < exponent < 0:
        return None
    value, half = Fraction(decimal), Fraction(10) ** exponent / 2
    try:
        found = law.attainable_between(value - half, value + half)
    except TooLargeError:
        # The hint is not worth more work than the answer: values this dense have no one owner.
        return None
    return found[0] if len(found) == 1 and abs(float(found[0] - value)) > slack(found[0]) else None
