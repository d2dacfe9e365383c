"""Against the tests that come with R."""

from hypothesis import strategies as st

import exactstats as es
from validation.peers.comparison import comparison
from validation.peers.data import ALTERNATIVES, ONE_SIDED, data
from validation.peers.measures import Binomial, Close, Enclosed, by_subtraction, statistic
from validation.peers.r import r

DRAWS = 4000
SEEDS = st.integers(0, 10**6)
# No size of a test is one of these levels, at which round-off would decide R's quantile.
LEVELS = st.sampled_from([0.200003, 0.100003, 0.050021, 0.010007])


def ks_test(case, **options):
    """R 4.2 refers D- to the law of D+, so "less" is asked as "greater" of the samples swapped."""
    if case.alternative == "less":
        return r("htest", "stats", "ks.test", *case.samples[::-1], alternative="greater", **options)
    return r("htest", "stats", "ks.test", *case.samples, alternative=case.alternative, **options)


def r_test(name, case, **options):
    return r("htest", "stats", name, *case.samples, alternative=case.alternative, **options)


@comparison("R `ks.test`", "`ks`, ties", data("ks", 90, alternatives=ALTERNATIVES), examples=100)
def ks_exact(case):
    ours, (value, pvalue) = case.ours(), ks_test(case, exact=True)
    yield statistic(ours.statistic, value)
    yield by_subtraction("exact p", ours.pvalue, pvalue)


@comparison("R `ks.test`", "`ks`", data("ks", 300, least=20, alternatives=ALTERNATIVES))
def ks_limit(case):
    # Below 1, R keeps just the first term of Kolmogorov's series; see the faults.
    ours, (value, pvalue) = case.ours("asymptotic"), ks_test(case, exact=False)
    n, m = case.sizes
    if case.alternative != "two-sided" or value**2 * n * m >= n + m:
        yield by_subtraction("asymptotic p", ours.pvalue, pvalue)


@comparison("R `ks.test`", "`ks`, ties", data("ks", 40, alternatives=ALTERNATIVES), SEEDS)
def ks_simulated(case, seed):
    ours = case.ours("monte-carlo", n_resamples=DRAWS, rng=seed)
    exact = max(ks_test(case, exact=True)[1], 1e-11)
    yield Binomial.of("our Monte Carlo p", ours, exact)


@comparison("R `psmirnov`", "`ks`, `ties=`", data("ks", 25, alternatives=ALTERNATIVES))
def psmirnov(case):
    law = es.null_distribution("ks", case.sizes, ties=case.blocks, alternative=case.alternative)
    values = law.atoms()[0]
    at = [float(value) for value in values]
    below = r("smirnov", "psmirnov", at, list(case.sizes), case.pooled, case.alternative)
    pairs = zip(law.pvalue(values), below, strict=True)
    ours, theirs = max(pairs, key=lambda pair: abs(sum(pair) - 1))
    yield by_subtraction("whole law", ours, 1 - theirs)


@comparison("R `qsmirnov`", "`ks`, `ties=`", data("ks", 12, alternatives=ALTERNATIVES), LEVELS)
def qsmirnov(case, alpha):
    # R may name a value that cannot be attained; the region that it rejects is the same.
    design = {"ties": case.blocks, "alternative": case.alternative}
    ours = es.critical_value("ks", case.sizes, alpha, **design)
    rest = (list(case.sizes), case.pooled, case.alternative)
    (value,) = r("smirnov", "qsmirnov", 1 - alpha, *rest)
    attainable = es.null_distribution("ks", case.sizes, **design).atoms()[0]
    first = next((float(each) for each in attainable if each > value - 1e-9), None)
    yield Close("critical value", ours.value or -1, first or -1)
    size = 0 if value > 1 else 1 - r("smirnov", "psmirnov", value, *rest)[0]
    yield by_subtraction("its size", ours.size, size)


@comparison(
    "R `wilcox.test`", "`wilcoxon`", data("wilcoxon", 60, ties=False, alternatives=ALTERNATIVES)
)
def wilcoxon_exact(case):
    ours, (value, pvalue) = case.ours(), r_test("wilcox.test", case, exact=True)
    yield statistic(ours.statistic, value)
    yield Close("exact p", ours.pvalue, pvalue)


@comparison(
    "R `wilcox.test`",
    "`wilcoxon`",
    data("wilcoxon", 45, least=8, ties=False, alternatives=ALTERNATIVES),
    examples=25,
)
def wilcoxon_enclosed(case):
    pvalue = r_test("wilcox.test", case, exact=True)[1]
    yield Enclosed("numerical p", case.ours("numerical"), pvalue)
    yield Enclosed("bounded p", case.ours("bounded"), pvalue)


@comparison("R `wilcox.test`", "`wilcoxon`, ties", data("wilcoxon", 200, alternatives=ALTERNATIVES))
def wilcoxon_limit(case):
    ours = case.ours("asymptotic")
    value, pvalue = r_test("wilcox.test", case, exact=False, correct=False)
    yield statistic(ours.statistic, value)
    yield Close("asymptotic p", ours.pvalue, pvalue)


@comparison(
    "R `ansari.test`", "`ansari`", data("ansari", 30, least=2, ties=False, alternatives=ONE_SIDED)
)
def ansari(case):
    ours, (value, pvalue) = case.ours(), r_test("ansari.test", case, exact=True)
    yield statistic(ours.statistic, value)
    yield by_subtraction("exact p", ours.pvalue, pvalue)
    limit = r_test("ansari.test", case, exact=False)[1]
    yield by_subtraction("asymptotic p", case.ours("asymptotic").pvalue, limit)


@comparison(
    "R `mood.test`", "`mood`", data("mood", 100, least=2, ties=False, alternatives=ALTERNATIVES)
)
def mood(case):
    pvalue = r_test("mood.test", case)[1]
    yield by_subtraction("asymptotic p", case.ours("asymptotic").pvalue, pvalue)


@comparison("R `kruskal.test`", "`kruskal`, ties", data("kruskal", 40, counts=(2, 3, 4, 6)))
def kruskal(case):
    ours, (value, pvalue) = (
        case.ours("asymptotic"),
        r("htest", "stats", "kruskal.test", case.samples),
    )
    yield statistic(ours.statistic, value)
    # Near 0 the chi-square(1) tail falls like a square root, which magnifies R's rounding of H.
    if value > 1e-6:
        yield Close("asymptotic p", ours.pvalue, pvalue)
