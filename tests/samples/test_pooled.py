import array
import collections
import datetime as dt
import itertools
import math
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactstats import InputError, TooLargeError, limits
from exactstats.samples import pool

BIG = 2**60
UTC, OSLO = dt.UTC, dt.timezone(dt.timedelta(hours=1))
GRADES = ["j", "i", "h", "g", "f", "e", "d", "c", "b", "a"]


def pooled(*samples, nan_policy="raise", digits=None):
    return pool(samples, "xyzw"[: len(samples)], nan_policy=nan_policy, digits=digits)


def path(*samples, **options):
    """The pooled order in letters: "x xy y" has one tie, between the samples."""
    blocks = pooled(*samples, **options).counts.T
    return " ".join("".join(n * s for n, s in zip(block, "xyzw", strict=False)) for block in blocks)


def each(convert):
    return lambda steps: [convert(step) for step in steps]


def moments(steps):
    return np.datetime64("2024-01-01", "ns") + np.array(steps)


HOLDERS = {
    "list": list,
    "tuple": tuple,
    "generator": lambda steps: (step for step in steps),
    "deque": collections.deque,
    "dict values": lambda steps: dict(enumerate(steps)).values(),
    "array.array": lambda steps: array.array("q", [BIG + step for step in steps]),
    "int64": lambda steps: BIG + np.array(steps),
    "uint64": lambda steps: np.uint64(2**64 - 10) + np.array(steps, dtype=np.uint64),
    "int8": lambda steps: np.array(steps, dtype=np.int8),
    "float16": lambda steps: np.array(steps, dtype=np.float16),
    "big-endian": lambda steps: np.array(steps, dtype=">f8"),
    "longdouble": lambda steps: 1 + np.array(steps) * np.finfo(np.longdouble).eps,
    "longdouble list": each(lambda step: 1 + step * np.finfo(np.longdouble).eps),
    "big ints": each(lambda step: 10**400 + step),
    "Fraction": each(lambda step: 1 + Fraction(step, 10**30)),
    "Decimal": each(lambda step: Decimal(f"1.{step:040}")),
    "huge Decimal": each(lambda step: Decimal(f"1.{step}e999999")),
    "date": each(lambda step: dt.date(2024, 1, 1 + step)),
    "datetime": each(lambda step: dt.datetime(9999, 1, 1, microsecond=step)),
    "time": each(lambda step: dt.time(1, microsecond=step)),
    "timedelta": each(lambda step: dt.timedelta(10**8, microseconds=step)),
    "datetime64": moments,
    "datetime64 list": lambda steps: list(moments(steps)),
    "Timestamp list": lambda steps: list(pd.Series(moments(steps))),
    "Timedelta list": each(lambda step: pd.Timedelta(BIG + step)),
    "months": lambda steps: np.array(steps, dtype="timedelta64[M]"),
    "pandas": lambda steps: pd.Series(steps, index=[7] * len(steps)) + BIG,
    "pandas Index": lambda steps: pd.Index(steps),
    "pandas nullable": lambda steps: pd.array(steps, dtype="Int64") + BIG,
    "pandas object": lambda steps: pd.Series([10**30 + step for step in steps]),
    "pandas sparse": lambda steps: pd.Series(steps, dtype="Sparse[int]"),
    "pandas zoned": lambda steps: pd.Series(moments(steps)).dt.tz_localize(OSLO),
    "pandas period": lambda steps: pd.Series([pd.Period("2024-01") + step for step in steps]),
    "pandas ordered": lambda steps: pd.Series(pd.Categorical.from_codes(steps, GRADES, True)),
    "polars": lambda steps: pl.Series(steps) + BIG,
    "polars Int128": lambda steps: pl.Series([2**100 + s for s in steps], dtype=pl.Int128),
    "polars Decimal": lambda steps: pl.Series([Decimal(f"1.{step:030}") for step in steps]),
    "polars Datetime": lambda steps: pl.Series(moments(steps)),
    "polars Time": lambda steps: pl.Series(steps).cast(pl.Time),
    "polars Enum": lambda steps: pl.Series([GRADES[s] for s in steps], dtype=pl.Enum(GRADES)),
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_every_holder_keeps_order_and_ties(holder):
    hold = HOLDERS[holder]
    assert path(hold([4, 0, 2, 2]), hold([9, 1, 4, 3])) == "x y xx y xy y"


numbers = st.one_of(
    st.integers(-3, 3),
    st.integers(2**53 - 2, 2**53 + 3),
    st.integers(2**63 - 2, 2**63 + 2),
    st.sampled_from([-0.0, 0.1, 0.5, 2.0**53, 2.0**63, math.inf, -math.inf]),
    st.fractions(-1, 1, max_denominator=10),
    st.decimals(-1, 1, places=1),
)


@given(st.lists(st.lists(numbers, min_size=1, max_size=5), min_size=1, max_size=4))
def test_counts_follow_exact_comparison(samples):
    distinct = sorted(set(itertools.chain(*samples)))
    expected = [[sample.count(value) for value in distinct] for sample in samples]
    result = pooled(*samples)
    assert result.counts.tolist() == expected
    assert result.counts.dtype == np.int64
    assert result.sizes == tuple(map(len, samples))
    blocks = tuple(map(sum, zip(*expected, strict=True)))
    assert result.ties == (blocks if max(blocks) > 1 else None)


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        (np.array([BIG - 1, BIG, BIG + 1]), np.array([2.0**60]), "x xy x"),
        (np.array([-1, 2**63 - 1]), np.array([2**63, 2**63 - 2], dtype=np.uint64), "x y x y"),
        (np.array([BIG + 1]), np.array([BIG], dtype=np.uint64), "y x"),
        ([BIG + 1, 0.5], [BIG], "x y x"),
        ([np.uint64(2**64 - 1), np.int64(-1)], [2**64 - 2], "x y x"),
        (np.array([2049], dtype=np.int16), np.array([2048], dtype=np.float16), "y x"),
        (np.array([0.1], dtype=np.float32), [0.1], "y x"),
        ([True, False], np.array([1.0]), "x xy"),
        (range(10, 0, -4), range(2**70, 2**70 + 2), "x x x y y"),
        ([math.inf, -math.inf], [Decimal("Infinity"), 10**400], "x y xy"),
        (np.array(["2024", "9999"], "M8[Y]"), np.array(["2024-01-01"], "M8[ns]"), "xy x"),
        ([dt.date(2024, 1, 2)], np.array(["2024-01-02T00", "2024-01-01T23"], "M8[h]"), "y xy"),
        (
            [dt.date(2024, 1, 2), dt.datetime(2024, 1, 2, 1)],
            pl.Series([dt.date(2024, 1, 2)]),
            "xy x",
        ),
        ([dt.datetime(2024, 1, 1, 1, tzinfo=OSLO)], pd.to_datetime(["2024-01-01"], utc=True), "xy"),
        (np.array([1], "m8[W]"), [dt.timedelta(7), dt.timedelta(6)], "y xy"),
        (
            pd.Categorical(["low", "high"], ["low", "high"], ordered=True),
            pl.Series(["mid", "high"], dtype=pl.Enum(["low", "mid", "high"])),
            "x y xy",
        ),
    ],
)
def test_mixed_kinds_tie_only_where_equal(x, y, expected):
    assert path(x, y) == expected


@pytest.mark.parametrize(
    "x",
    [
        [BIG, math.nan, BIG + 1],
        [0.0, None, 1.0],
        [Decimal(0), Decimal("sNaN"), Decimal(1)],
        [0, pd.NA, 1],
        np.array([0, np.nan, 1]),
        pd.Series([BIG, None, BIG + 1], dtype="Int64"),
        pd.Series([False, None, True], dtype="boolean"),
        pd.Series([0, None, 1], dtype=object),
        pd.Series(pd.to_datetime(["2024-01-01", None, "2024-01-02"])),
        [dt.date(2024, 1, 1), pd.NaT, dt.date(2024, 1, 2)],
        pd.Categorical(["b", None, "a"], ["b", "a"], ordered=True),
        pl.Series([BIG, None, BIG + 1]),
        pl.Series([0.0, math.nan, 1.0]),
    ],
)
def test_missing_values_follow_the_policy(x):
    with pytest.raises(InputError, match=r"x has a missing value.*nan_policy='omit'"):
        pooled(x, x)
    assert path(x, x, nan_policy="omit") == "xy xy"
    assert pooled(x, x, nan_policy="omit").omitted == (1, 1)


def test_masked_values_are_left_out_under_either_policy():
    x = np.ma.array([1.0, np.nan, 99.0], mask=[False, True, True])
    assert path(x, [2]) == path(list(x), [2]) == "x y"
    assert pooled(x, [2]).omitted == (2, 0)
    with pytest.raises(InputError, match="missing value"):
        pooled(np.ma.array([1.0, np.nan], mask=[True, False]), [2])


@pytest.mark.parametrize(
    ("x", "y", "digits", "expected"),
    [
        ([0.7 - 0.4], [0.5 - 0.2], None, "x y"),
        ([0.7 - 0.4], [0.5 - 0.2], 10, "xy"),
        ([0.7 - 0.4], [Fraction(3, 10), Decimal("0.30000000000001")], 10, "xyy"),
        (np.array([0.1], dtype=np.float32), [0.1], 5, "xy"),
        ([1e300, math.inf], [2e300], 20, "x y x"),
        ([14, 25], [6, 16], -1, "xy xy"),
        (np.array([BIG + 10]), np.array([BIG + 20]), -1, "x y"),
        ([Decimal("1e999999999"), Decimal("1e-999999999")], [0, math.inf], 2.0, "xy x y"),
    ],
)
def test_digits(x, y, digits, expected):
    assert path(x, y, digits=digits) == expected


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([], "x is empty"),
        (np.ma.masked_all(2), "empty once"),
        (3, "x=3 is not a sample"),
        (None, "not a sample"),
        (np.float64(3), "single value"),
        ("123", "text '123'"),
        ([1, "2"], "'2' at position 1, which is text"),
        (np.array(["1"]), "text"),
        (pd.Series(["1"]), "text"),
        (pl.Series(["1"]), "text"),
        ([1j], "complex"),
        ([[1, 2], [3]], "one dimension"),
        (np.ones((3, 1)), r"shape \(3, 1\)"),
        (pd.DataFrame({0: [1], 1: [2]}), "shape"),
        (pl.DataFrame({"a": [1]}), "shape"),
        ({1: 2}, "mapping"),
        ([object()], "not a number"),
        ([1, dt.date(2024, 1, 1)], "mixes numbers with dates"),
        ([dt.datetime(2024, 1, 1), dt.datetime(2024, 1, 1, tzinfo=UTC)], "time zone"),
        ([dt.date(2024, 1, 1)], "x holds dates .* y holds numbers"),
        (pd.Categorical([1, 2]), "no order"),
        (pl.Series(["a"], dtype=pl.Categorical), "no order"),
    ],
)
def test_bad_samples_are_named(x, message):
    with pytest.raises(InputError, match=message):
        pooled(x, [1, 2])


def test_categories_in_conflicting_orders_are_refused():
    x, y = (pd.Categorical(["a"], order, ordered=True) for order in (["a", "b"], ["b", "a"]))
    with pytest.raises(InputError, match="same categories in the same order"):
        pooled(x, y)


@pytest.mark.parametrize(
    "options", [{"nan_policy": "propagate"}, {"digits": 1.5}, {"digits": "2"}, {"digits": 999}]
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        pooled([1], [2], **options)


@pytest.mark.parametrize(
    "x",
    [
        range(10**12),
        range(10**30),
        np.broadcast_to(0.0, 10**12),
        itertools.repeat(0.5),
        itertools.repeat(Fraction(1, 2)),
    ],
    ids=["range", "long range", "array", "floats", "objects"],
)
def test_samples_past_the_limit_are_refused(x):
    with pytest.raises(TooLargeError, match="limit"):
        pooled(x, [1])


def test_many_samples_are_refused():
    with pytest.raises(TooLargeError, match="1,001 samples"):
        pool([[1]] * 1001, ["x"] * 1001, nan_policy="raise", digits=None)
    samples = np.arange(200_000).reshape(1000, 200)
    with limits(memory=1e8), pytest.raises(TooLargeError, match="ranking 1,000 samples"):
        pool(list(samples), ["x"] * 1000, nan_policy="raise", digits=None)


def test_the_users_array_is_left_alone():
    x = np.array([3.14, 1.0, 2.0])
    pooled(x, x, digits=0)
    assert x.tolist() == [3.14, 1.0, 2.0]


def test_no_data_frame_library_is_imported():
    code = (
        "import sys; from exactstats.samples import pool;"
        "pool([iter([1, 2]), [None, 2**70]], 'xy', nan_policy='omit', digits=1);"
        "print({'pandas', 'polars', 'rpy2'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
