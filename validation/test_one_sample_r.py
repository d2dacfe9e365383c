"""The one-sample tests against R's ks.test, goftest and nortest, and against SciPy."""

import numpy as np
import pytest
from rpy2 import robjects
from scipy import stats

import exactstats as es


def in_r(call, x):
    """The statistic and the p-value of an R test of x."""
    test = robjects.r(f"function(x) {call}")(robjects.FloatVector(x))
    return test.rx2("statistic")[0], test.rx2("p.value")[0]


def samples(n):
    """From a good fit to a poor one."""
    random = np.random.default_rng(n)
    return [random.normal(shift / np.sqrt(n), 1, n) for shift in (0, 0, 1, 1.5, 2, 3)]


@pytest.mark.parametrize("n", [1, 4, 30, 99, 700])
@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_ks_agrees_with_r(n, alternative):
    call = f'ks.test(x, "pnorm", exact = TRUE, alternative = "{alternative.replace("-", ".")}")'
    for x in samples(n):
        ours = es.goodness_of_fit(x, stats.norm(), "ks", alternative=alternative)
        assert (ours.statistic, ours.pvalue) == pytest.approx(in_r(call, x), abs=1e-11)


@pytest.mark.parametrize("n", [10, 40, 200])
@pytest.mark.parametrize("name", ["ad", "cvm"])
def test_ad_and_cvm_agree_with_goftest(name, n):
    # For A^2 goftest has Marsaglia and Marsaglia's fitted correction to the limit, and for W^2 the
    # expansion of Csorgo and Faraway, whose error is of order 1/n^2.
    accuracy = 2e-5 + 0.001 / n if name == "ad" else 0.1 / n**2
    for x in samples(n):
        ours = es.goodness_of_fit(x, stats.norm(), name)
        statistic, pvalue = in_r(f'goftest::{name}.test(x, "pnorm")', x)
        assert ours.statistic == pytest.approx(statistic, rel=1e-11)
        assert ours.pvalue == pytest.approx(pvalue, abs=accuracy)


@pytest.mark.parametrize("n", [10, 50])
@pytest.mark.parametrize(("name", "function"), [("ad", "ad"), ("cvm", "cvm"), ("ks", "lillie")])
def test_normality_agrees_with_nortest(name, function, n):
    law = es.null_distribution(name, (n,), estimated="normal", n_resamples=200_000, rng=n)
    # Keeps the replicates, which each p-value would otherwise draw again.
    law.mean()
    random, compared = np.random.default_rng(n), 0
    for x in random.gamma(n / 8, size=(25, n)):
        statistic, pvalue = in_r(f"nortest::{function}.test(x)", x)
        ours = es.normality(x, name, n_resamples=1).statistic
        assert ours == pytest.approx(statistic, rel=1e-10)
        # nortest's p-values are curves fitted to Stephens's points and Dallal and Wilkinson's.
        assert law.pvalue(ours) == pytest.approx(pvalue, abs=0.04)
        if 0.005 < pvalue < 0.1:
            assert law.pvalue(ours) == pytest.approx(pvalue, rel=0.15)
            compared += 1
    assert compared >= 3


@pytest.mark.parametrize("name", ["ad", "cvm", "ks"])
def test_normality_agrees_with_scipy(name):
    x = np.random.default_rng(8).gamma(6, size=30)
    theirs = stats.goodness_of_fit(stats.norm, x, statistic=name, n_mc_samples=20_000, rng=1)
    ours = es.normality(x, name, n_resamples=200_000, rng=1)
    assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-10)
    assert abs(ours.pvalue - theirs.pvalue) < 4 * np.sqrt(ours.pvalue * (1 - ours.pvalue) / 18_000)
