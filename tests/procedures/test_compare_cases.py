"""Reference values, found by enumeration, recursion or closed forms apart from this package, and
inputs of the kinds that other tools get wrong."""

import math
from datetime import date
from decimal import Decimal
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import exactstats as es

PUBLISHED = Path(__file__).parents[2] / "validation" / "published"
FLUID = np.loadtxt(PUBLISHED / "insulating_fluid.csv", delimiter=",", skiprows=1).T
TIED = [[1, 2, 2, 3, 5], [2, 3, 3, 4, 6, 6]]
THREE = [[1, 4, 4], [2, 4, 6], [5, 7, 8]]


@pytest.mark.parametrize(
    ("samples", "name", "value", "p"),
    [
        (FLUID, "ks", F(7, 15), F(390193, 5170584)),
        (FLUID, "ad", 2.8218122274, F(2327731, 77558760)),
        (FLUID, "za", 2.9048128300, F(274443, 8617640)),
        (FLUID, "zc", 2.6244696842, F(2351339, 77558760)),
        (FLUID, "zk", 4.4349491401, F(70539, 1723528)),
        (TIED, "ks", F(13, 30), F(36, 77)),
        (TIED, "cvm", F(41, 165), F(101, 462)),
        (TIED, "ad", F(23063, 18900), F(101, 462)),
        (TIED, "za", 2.7567411239, F(13, 66)),
        (TIED, "zc", 1.9688401605, F(16, 77)),
        (TIED, "zk", 0.8094845480, F(14, 33)),
        (TIED, "wilcoxon", F(7), F(40, 231)),
        (TIED, "mood", F(52), F(191, 231)),
        (TIED, "ansari", F(16), F(16, 21)),
        (THREE, "ks", 1.5555555556, F(1, 7)),
        (THREE, "cvm", 0.7654320988, F(1, 10)),
        (THREE, "ad", 3.6476190476, F(1, 10)),
        (THREE, "za", 2.1025774627, F(4, 35)),
        (THREE, "zc", 1.3103338546, F(17, 140)),
        (THREE, "zk", 2.7530101675, F(1, 7)),
    ],
)
def test_reference_values(samples, name, value, p):
    result = es.k_sample(samples, name)
    if isinstance(value, F):
        assert result.exact_statistic == value
    assert result.statistic == pytest.approx(float(value), abs=1e-10)
    assert (result.exact_pvalue(), result.pvalue) == (p, float(p))
    assert (result.method, result.bounds) == ("exact", (float(p), float(p)))


def test_fluid_cvm_and_rainfall():
    assert es.two_sample(*FLUID, "cvm").exact_statistic == F(487, 900)
    rainfall = np.loadtxt(PUBLISHED / "rainfall.csv", delimiter=",", skiprows=1).T
    result = es.two_sample(*rainfall, "ks")
    assert result.exact_statistic == F(3, 10)
    assert result.pvalue == pytest.approx(0.132447002205, abs=1e-12)


def test_finite_population_reference_values():
    assert es.pvalue("ks", (3, 3), F(2, 3), population=5).exact_pvalue() == F(1, 10)
    critical = es.critical_value("ks", (10, 15), 0.05, population=40, ties=[1] * 40)
    assert critical.exact_value == F(7, 15)
    size = es.pvalue("ks", (10, 15), F(7, 15), population=40).exact_pvalue()
    assert size == F(240420642469, 6571064413056)
    assert critical.size == pytest.approx(float(size), rel=1e-13)
    critical = es.critical_value("ks", (20, 25), 0.05, population=100)
    assert (critical.exact_value, critical.size) == (
        F(7, 20),
        pytest.approx(0.045590330232, abs=1e-12),
    )


@pytest.mark.parametrize(
    ("name", "sizes", "observed", "method", "p", "within"),
    [
        ("cvm", (50, 51), 0.461, "exact", 0.050526179022, 1e-12),
        ("ad", (27, 28), 2.4921, "numerical", 0.047721720211, 1e-9),
        ("ad", (1000, 1001), 2.4921, "auto", 0.049949244, 1e-9),
    ],
)
def test_large_reference_values(name, sizes, observed, method, p, within):
    assert es.pvalue(name, sizes, observed, method=method).pvalue == pytest.approx(p, abs=within)


@pytest.mark.parametrize(
    ("name", "x", "y", "options", "p"),
    [
        ("ks", [0] * 9 + [1], [0] * 3 + [1] * 7, {}, F(83, 4199)),
        ("cvm", [0] * 10, [0] * 3, {}, 1),
        ("cvm", [1, 2, 3, 4], [5, 6, 7, 7], {}, F(1, 35)),
        ("ansari", [0] * 16 + [1] * 4, [0] * 16 + [1] * 4, {}, 1),
        ("ks", range(50), range(50, 100), {}, F(2, math.comb(100, 50))),
        ("ad", range(8), range(8, 16), {}, F(1, 6435)),
        ("cvm", range(21), range(21, 42), {}, F(1, 269128937220)),
        ("ks", [1, 2, 3, 4, 5], [11, 12, 13, 14, 15], {"alternative": "greater"}, F(1, 252)),
        ("ad", [1, 2, 3, 4] + [math.nan] * 12, [1, 2, 3, 4] * 3, {"nan_policy": "omit"}, 1),
        ("wilcoxon", [0.7 - 0.4] * 5, [0.5 - 0.2] * 5, {"digits": 10}, 1),
        ("ad", [3, 4, 3, 3, 1], [4, 0, 2, 3, 4, 2], {}, F(390, 462)),
    ],
)
def test_hard_inputs(name, x, y, options, p):
    result = es.two_sample(x, y, name, **options)
    assert result.exact_pvalue() == p
    assert result.pvalue == pytest.approx(float(p), rel=1e-13, abs=0)


def test_one_sided_tail_does_not_overflow():
    result = es.two_sample(range(0, 1200, 2), range(301, 1301, 2), "ks", alternative="greater")
    assert result.exact_statistic == F(151, 600)
    assert result.pvalue == pytest.approx(5.8911228011e-16, rel=1e-10, abs=0)
    assert "x tends to be smaller than y" in str(result)


@pytest.mark.parametrize("name", ["ks", "wilcoxon", "zk", "cvm", "ad", "za", "bws"])
def test_log_pvalue_carries_on_past_underflow(name):
    result = es.two_sample(range(1000), range(1000, 2000), name)
    assert (result.method, result.pvalue) == ("exact", 0)
    assert result.log_pvalue == pytest.approx(-1381.574846357, abs=1e-8)
    assert "e-601" in str(result)
    assert result.exact_pvalue() == F(2, math.comb(2000, 1000))


def test_tiny_against_huge():
    result = es.two_sample([2500 * i + 0.5 for i in range(1, 7)], range(20000), "wilcoxon")
    assert (result.method, result.pvalue) == ("exact", pytest.approx(0.604791910446, abs=1e-12))


@pytest.mark.parametrize(
    "values",
    [
        2**60 + np.arange(10),
        [F(10**30 + i, 10**30) for i in range(10)],
        [Decimal(f"1.{i:025}") for i in range(10)],
        [date(2020, 1, 1 + i) for i in range(10)],
        pd.Categorical(list("jihgfedcba"), categories=list("jihgfedcba"), ordered=True),
    ],
)
def test_anything_ordered(values):
    assert es.two_sample(values[:5], values[5:], "wilcoxon").exact_pvalue() == F(1, 126)
