"""Against SciPy, on two or more samples. Its exact laws are those of data without ties."""

import math

import numpy as np
from scipy import stats

from validation.peers.comparison import comparison
from validation.peers.data import ALTERNATIVES, ONE_SIDED, data
from validation.peers.measures import Close, Enclosed, statistic

EVERY_SPLIT = stats.PermutationMethod(n_resamples=np.inf)


@comparison(
    "SciPy `ks_2samp`",
    "`ks`, far tails",
    data("ks", 250, ties=False, alternatives=ALTERNATIVES),
    examples=60,
)
def scipy_ks(case):
    ours, theirs = case.ours(), stats.ks_2samp(*case.samples, case.alternative, method="exact")
    yield statistic(ours.statistic, theirs.statistic)
    yield Close("exact p", ours.pvalue, theirs.pvalue)


@comparison("SciPy `kstwobign`", "`ks`, far tails", data("ks", 300, least=5))
def scipy_kolmogorov(case):
    ours, (n, m) = case.ours("asymptotic"), case.sizes
    limit = stats.kstwobign.sf(ours.statistic * math.sqrt(n * m / (n + m)))
    yield Close("asymptotic p", ours.pvalue, limit)


@comparison("SciPy `cramervonmises_2samp`", "`cvm`", data("cvm", 14, least=2, ties=False))
def scipy_cvm(case):
    ours, theirs = case.ours(), stats.cramervonmises_2samp(*case.samples, method="exact")
    yield statistic(ours.statistic, theirs.statistic)
    yield Close("exact p", ours.pvalue, theirs.pvalue)
    yield Enclosed("numerical p", case.ours("numerical"), theirs.pvalue)
    yield Enclosed("bounded p", case.ours("bounded"), theirs.pvalue)


@comparison(
    "SciPy `mannwhitneyu`",
    "`wilcoxon`, far tails",
    data("wilcoxon", 70, ties=False, alternatives=ALTERNATIVES),
)
def scipy_wilcoxon(case):
    ours = case.ours()
    theirs = stats.mannwhitneyu(*case.samples, alternative=case.alternative, method="exact")
    yield statistic(ours.statistic, theirs.statistic)
    yield Close("exact p", ours.pvalue, theirs.pvalue)


@comparison(
    "SciPy `ansari`", "`ansari`", data("ansari", 14, least=2, ties=False, alternatives=ALTERNATIVES)
)
def scipy_ansari(case):
    ours, theirs = case.ours(), stats.ansari(*case.samples, alternative=case.alternative)
    yield statistic(ours.statistic, theirs.statistic)
    yield Close("exact p", ours.pvalue, theirs.pvalue)


@comparison(
    "SciPy `mood`", "`mood`", data("mood", 100, least=2, ties=False, alternatives=ONE_SIDED)
)
def scipy_mood(case):
    theirs = stats.mood(*case.samples, alternative=case.alternative)
    yield Close("asymptotic p", case.ours("asymptotic").pvalue, theirs.pvalue)


@comparison("SciPy `kruskal`", "`kruskal`, ties", data("kruskal", 30, counts=(3, 5)))
def scipy_kruskal(case):
    ours, theirs = case.ours("asymptotic"), stats.kruskal(*case.samples)
    yield statistic(ours.statistic, theirs.statistic)
    yield Close("asymptotic p", ours.pvalue, theirs.pvalue)


@comparison("SciPy `bws_test`", "`bws`, ties", data("bws", 6, least=2), examples=25)
def scipy_bws(case):
    ours, theirs = case.ours(), stats.bws_test(*case.samples, method=EVERY_SPLIT)
    yield statistic(ours.statistic, theirs.statistic)
    yield Close("exact p", ours.pvalue, theirs.pvalue)


@comparison(
    "SciPy `anderson_ksamp`", "`ad-midrank`, ties", data("ad-midrank", 5, least=2), examples=15
)
def scipy_ad(case):
    # Its statistic is standardised, and it misses values that are equal but for rounding, so the
    # splits are counted here.
    def standardised(x, y):
        return stats.anderson_ksamp([x, y]).statistic

    theirs = stats.permutation_test(case.samples, standardised, n_resamples=np.inf)
    share = np.mean(theirs.null_distribution >= theirs.statistic - 1e-9)
    yield Close("exact p", case.ours().pvalue, share)
