"""The tests of one sample against R's ks.test, goftest and nortest, and against SciPy."""

from functools import cache
from random import Random

from hypothesis import strategies as st
from scipy import stats

import exactstats as es
from validation.peers.comparison import comparison
from validation.peers.data import ALTERNATIVES, normal_sample
from validation.peers.measures import Binomial, Close, by_subtraction, statistic
from validation.peers.r import r
from validation.peers.r_stats import DRAWS, SEEDS

NORTEST = {"ad": "ad.test", "cvm": "cvm.test", "ks": "lillie.test"}
# Our law has 100 times the peer's draws, so its own error adds 1% to the variance.
NORMALITY_DRAWS, PEER_DRAWS = 200_000, 2000


def fit(case, **options):
    return es.goodness_of_fit(
        *case.samples, stats.norm(), case.name, alternative=case.alternative, **options
    )


@comparison(
    "R `ks.test`",
    "one-sample `ks`",
    normal_sample("ks", st.integers(1, 300), alternatives=ALTERNATIVES),
)
def one_sample_ks(case):
    options = {"exact": True, "alternative": case.alternative}
    ours, (value, pvalue) = (
        fit(case),
        r("htest", "stats", "ks.test", *case.samples, "pnorm", **options),
    )
    yield statistic(ours.statistic, value)
    yield by_subtraction("exact p", ours.pvalue, pvalue)


@comparison(
    "SciPy `ks_1samp`",
    "one-sample `ks`",
    normal_sample("ks", st.integers(1, 140), alternatives=ALTERNATIVES),
)
def scipy_one_sample_ks(case):
    theirs = stats.ks_1samp(
        *case.samples, stats.norm.cdf, alternative=case.alternative, method="exact"
    )
    yield Close("exact p", fit(case).pvalue, theirs.pvalue, 1e-9)


@comparison(
    "goftest",
    "one-sample `ad`, `cvm`",
    normal_sample(["ad", "cvm"], st.sampled_from([10, 40, 200])),
)
def goftest(case):
    # For A^2 goftest has Marsaglia and Marsaglia's fitted correction to the limit, and for W^2 the
    # expansion of Csorgo and Faraway, whose error is of order 1/n^2.
    (n,) = case.sizes
    accuracy, wording = {
        "ad": (2e-5 + 0.001 / n, "2e-5 + 0.001/n, for its fit"),
        "cvm": (0.1 / n**2, "0.1/n^2, for its expansion"),
    }[case.name]
    ours = fit(case)
    value, pvalue = r("htest", "goftest", f"{case.name}.test", *case.samples, "pnorm")
    yield statistic(ours.statistic, value)
    if case.name == "cvm":
        yield Close("numerical p of `cvm`", ours.pvalue, pvalue, 0, accuracy, wording)
    elif pvalue < 0.4:
        # For larger p-values its fit is worse; settle_goftest.py shows that the error is its own.
        yield Close("numerical p of `ad`, below 0.4", ours.pvalue, pvalue, 0, accuracy, wording)


@comparison(
    "simulation in R",
    "Zhang's one-sample `za`, `zc`, `zk`",
    normal_sample(["za", "zc", "zk"], st.sampled_from([5, 12, 30])),
    SEEDS,
    examples=25,
)
def zhang_one_sample(case, seed):
    r("use_seed", seed)
    ours, (value, count, draws) = fit(case), r("zhang_one", *case.samples, case.name, DRAWS)
    yield statistic(ours.statistic, value)
    yield Binomial("its Monte Carlo p", int(count), int(draws), ours.pvalue)


@cache
def _normality_law(name, n):
    law = es.null_distribution(name, (n,), estimated="normal", n_resamples=NORMALITY_DRAWS, rng=n)
    # Keeps the replicates, which each p-value would otherwise draw again.
    law.mean()
    return law


@cache
def _nortest_law(name, n):
    r("use_seed", n)
    return r("nortest_simulated", NORTEST[name], n, PEER_DRAWS)


def _skewed(n, seed):
    random = Random(seed)
    return [random.gammavariate(n / 8, 1) for _ in range(n)]


@comparison(
    "nortest",
    "`normality`: `ad`, `cvm`, `ks`",
    st.sampled_from(list(NORTEST)),
    st.sampled_from([10, 50]),
    SEEDS,
    examples=100,
)
def nortest(name, n, seed):
    x = _skewed(n, seed)
    value, pvalue = r("htest", "nortest", NORTEST[name], x)
    observed = es.normality(x, name, n_resamples=1).statistic
    yield statistic(observed, value)
    ours = _normality_law(name, n).pvalue(observed)
    null = _nortest_law(name, n)
    yield Binomial("p, simulating it in R", sum(each >= value for each in null), len(null), ours)
    # Its own p-values are curves fitted to Stephens's points and Dallal and Wilkinson's, which are
    # all in the tail. For the rest see the faults.
    if 0.005 < pvalue < 0.1:
        yield Close("its p, from 0.005 to 0.1", ours, pvalue, 0.15, 0, "15%, for its fit")


@comparison(
    "SciPy `goodness_of_fit`",
    "`normality`: `ad`, `cvm`, `ks`",
    st.sampled_from(list(NORTEST)),
    SEEDS,
    examples=15,
)
def scipy_normality(name, seed):
    x, draws = _skewed(50, seed), PEER_DRAWS
    theirs = stats.goodness_of_fit(stats.norm, x, statistic=name, n_mc_samples=draws, rng=seed)
    observed = es.normality(x, name, n_resamples=1).statistic
    yield statistic(observed, theirs.statistic)
    count = round(theirs.pvalue * (draws + 1)) - 1
    yield Binomial("its Monte Carlo p", count, draws, _normality_law(name, 50).pvalue(observed))
