"""Statistics that users define."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import exactstats as es
from tests import oracle
from tests.strategies import samples

X, Y = np.random.default_rng(0).normal([[0], [0.7]], size=(2, 14)).round(1)


def area(step):
    return step.length * abs(step.edf[0] - step.edf[1])


@pytest.mark.parametrize("rejects", [">=", "<="])
@pytest.mark.parametrize(
    ("reducer", "reduce"), [("sum", sum), ("max", max), ("range", lambda c: max(c) - min(c))]
)
@settings(max_examples=15)
@given(groups=samples(2, 5))
def test_a_step_cost_equals_brute_force(reducer, reduce, rejects, groups):
    def by_definition(x, y):
        z = oracle.pooled((x, y))
        return reduce([z.count(t) * (oracle.edf(x, t) - oracle.edf(y, t)) + 1 for t in set(z)])

    mine = es.PathStatistic(
        "mine", lambda s: s.length * (s.edf[0] - s.edf[1]) + 1, reducer, rejects=rejects
    )
    sizes = [len(group) for group in groups]
    atoms = oracle.tally(
        (by_definition(*deal), 1) for deal in oracle.assignments(oracle.pooled(groups), sizes)
    )
    result = es.k_sample(groups, mine)
    assert result.exact_pvalue() == oracle.tail(atoms, by_definition(*groups), rejects)
    assert result.pvalue == float(result.exact_pvalue())
    critical = es.critical_value(mine, sizes, 0.3, ties=oracle.blocks(groups))
    assert critical.size == pytest.approx(oracle.critical(atoms, Fraction(3, 10), rejects)[1])


@pytest.mark.parametrize("method", ["numerical", "bounded", "monte-carlo"])
def test_a_step_cost_gets_every_engine(method):
    mine = es.PathStatistic("area", area)
    low, high = es.two_sample(X, Y, mine, method=method, rng=1).bounds
    assert low <= es.two_sample(X, Y, mine, method="exact").pvalue <= high < low + 0.02


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("sizes", [(14, 14), (9, 21), (17, 18)])
def test_inversion_finds_an_undeclared_denominator(sizes, power):
    mine = es.PathStatistic("power", lambda step: area(step) ** power)
    x, y = (np.random.default_rng(n).normal(0.8 * i, size=n) for i, n in enumerate(sizes))
    exact = es.two_sample(x, y, mine, method="exact").pvalue
    low, high = es.two_sample(x, y, mine, method="numerical").bounds
    assert low <= exact <= high < low + 1e-8


def test_a_denominator_gives_fractions():
    mine = es.PathStatistic("area", area, denominator=lambda design: math.prod(design.sizes))
    assert es.two_sample([1, 2, 4], [3, 5], mine).exact_statistic == Fraction(5, 3)


@pytest.mark.parametrize("power", [-0.5, 0, 2 / 3, 1, 2])
def test_cressie_read_is_the_power_divergence(power):
    def divergence(t):
        below = np.array([((z < t).sum() + (z <= t).sum()) / 2 for z in (X, Y)])
        table = np.stack((below, 14 - below)) + 1e-300
        return stats.chi2_contingency(table, correction=False, lambda_=power).statistic

    pooled = np.concatenate((X, Y))
    expected = np.mean([divergence(t) * float(oracle.mid_edf(pooled.tolist(), t)) for t in pooled])
    assert es.two_sample(X, Y, es.cressie_read(power, lambda f: f)).statistic == pytest.approx(
        expected
    )


def test_cressie_read_contains_zhangs_tests():
    za = es.cressie_read(0, lambda f: 1 / (f * (1 - f)))
    assert es.two_sample(X, Y, za).exact_pvalue() == es.two_sample(X, Y, "za").exact_pvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: es.PathStatistic("a", area, "mean"), "unknown reducer"),
        (lambda: es.PathStatistic("a", lambda step: step.edf), r"\.sum\(axis=0\)"),
        (
            lambda: es.PathStatistic("a", lambda step: np.where(step.end > 3, np.inf, 0)),
            "not finite",
        ),
        (lambda: es.cressie_read(-1), "above -1"),
    ],
)
def test_a_bad_definition_is_named(make, message):
    with pytest.raises(es.InputError, match=message):
        es.two_sample(X, Y, make())
