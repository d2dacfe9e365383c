import datetime as dt
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from exactstats import InputError
from exactstats.samples import measure

BIG = 2**60


def measured(*samples, digits=None, **options):
    result = measure(samples, "xy"[: len(samples)], nan_policy="omit", digits=digits, **options)
    assert all(values.dtype == np.float64 for values in result.values)
    return [values.tolist() for values in result.values]


def test_values_keep_their_order():
    assert measured([3, None, Fraction(1, 2)], (Decimal("0.1"), True)) == [[3, 0.5], [0.1, 1]]
    assert measured([0.7 - 0.4], digits=10) == [[0.3]]


def test_a_shift_keeps_the_differences_of_large_numbers():
    x, y = np.array([BIG + 1, BIG + 2]), np.array([BIG + 4, BIG + 1])
    assert measured(x, y, shift=True) == [[0, 1], [3, 0]]
    assert measured([5.0], [7.0], shift=True) == [[5], [7]]


def test_rounding_never_ties_two_samples_silently():
    with pytest.raises(InputError, match="same double"):
        measured([BIG], [BIG + 1])
    with pytest.raises(InputError, match="same double"):
        measured([0, BIG], [BIG + 1], shift=True)


def test_infinities_are_taken_only_on_request():
    assert measured([Decimal("-inf"), 1], infinite=True) == [[-math.inf, 1]]
    with pytest.raises(InputError, match="x has an infinite value"):
        measured([math.inf])
    with pytest.raises(InputError, match="largest double"):
        measured([10**400], infinite=True)


def test_dates_have_no_values():
    with pytest.raises(InputError, match="needs numbers"):
        measured([dt.date(2024, 1, 1)])
