"""For each method, calls that it answers in a few tenths of a second, with p near 0.05."""

from functools import partial

import numpy as np
from scipy import stats

import exactstats as es


def sample(size, shift=0.0, decimals=None):
    """Normal values, one from each of `size` slices of equal chance, in a random order."""
    generator = np.random.default_rng([size, int(1e9 * shift)])
    values = stats.norm.ppf((np.arange(size) + generator.random(size)) / size) + shift
    return generator.permutation(values if decimals is None else values.round(decimals))


def groups(statistic, *sizes, decimals=None, **options):
    def call():
        apart = 2.3 * (1 / min(sizes) + 1 / max(sizes)) ** 0.5
        shifts = np.linspace(0, apart, len(sizes))
        samples = [sample(*each, decimals) for each in zip(sizes, shifts, strict=True)]
        return es.k_sample(samples, statistic, **options)

    return call


def table(rows, columns, decimals=None):
    """Columns with a slight trend."""
    trend = np.linspace(0, 2.5 / rows**0.5, columns)
    return np.column_stack([sample(rows, shift, decimals) for shift in trend])


def blocks(statistic, rows, columns):
    return lambda: es.blocked(table(rows, columns), statistic)


def pairs(statistic, size, decimals=None):
    return lambda: es.paired(sample(size, 2 / size**0.5, decimals), statistic=statistic)


def correlated(statistic, size, decimals=None):
    def call():
        x = sample(size, 0, decimals)
        y = sample(size, 1) + 2 * x / size**0.5
        return es.correlation(x, y if decimals is None else y.round(decimals), statistic)

    return call


def fit(statistic, size, null=None, decimals=None, **options):
    def call():
        values = sample(size, 2.5 / size**0.5, decimals)
        if "family" in options:
            return es.goodness_of_fit(np.exp(values), statistic=statistic, **options)
        return es.goodness_of_fit(values, null or stats.norm(), statistic, **options)

    return call


def in_strata(sizes):
    labels = np.repeat(np.arange(len(sizes)), sizes)
    x, y = sample(len(labels)), sample(len(labels), 3 / len(labels) ** 0.5)
    return lambda: es.two_sample(x, y, "wilcoxon", strata=(labels, labels))


def of_two(test, size, **options):
    return lambda: test(sample(size), sample(size, 3 / size**0.5), **options)


def difference_of_medians(x, y):
    return abs(np.median(x) - np.median(y))


WITH_AN_ATOM = es.Mixed(atoms={0: 0.001}, continuous=stats.norm())

CASES = {
    "exact: generating function": [groups("wilcoxon", 2000, 2001), correlated("kendall", 4000)],
    "exact: meet in the middle over sets of ranks": [correlated("spearman", 17)],
    "exact: network algorithm": [
        correlated("kendall", 24, decimals=0),
        groups("jonckheere", 12, 12, 12, 12, decimals=1),
    ],
    "exact: list of tables": [groups("jonckheere", 14, 14, 14, decimals=0)],
    "numerical: generating function near its peak": [groups("wilcoxon", 100_000, 100_001)],
    "numerical: series in exact moments": [correlated("spearman", 100)],
    "asymptotic: normal limit": [correlated("spearman", 200_000)],
    "exact: sorted column sums": [blocks("friedman", 12, 5), blocks("friedman", 30, 4)],
    "asymptotic: limit law of column sums": [blocks("friedman", 10_000, 5)],
    "exact: sum of independent parts": [
        pairs("signed-rank", 40_000),
        pairs("mean", 40),
        blocks("page", 3, 14),
    ],
    "bounded: independent parts on a grid": [in_strata(range(3, 16))],
    "asymptotic: normal limit of a sum": [pairs("signed-rank", 200_000)],
    "exact: two halves": [groups("lepage", 90, 90)],
    "exact: joint shift algorithm": [groups("kruskal", 20, 20, 21), groups("cucconi", 20, 20)],
    "exact: sorted states": [groups("kruskal", 5, 5, 5, 5)],
    "exact: contingency tables": [groups("kruskal", 12, 12, 12, decimals=0)],
    "numerical: likely tables": [
        groups("lepage", 400, 400, decimals=0),
        partial(es.pvalue, "kruskal", (900,) * 3, 6.0, ties=(700, 1200, 800)),
    ],
    "numerical: joint Fourier inversion": [
        groups("kruskal", 1000, 1000, 1000),
        groups("cucconi", 50, 50),
    ],
    "monte-carlo: random score sums": [groups("kruskal", *[1000] * 5)],
    "monte-carlo: random pairs of score sums": [of_two(es.location_scale, 3000)],
    "asymptotic: chi-square limit": [groups("kruskal", *[10_000] * 5)],
    "exact: Frey's recursion": [partial(es.pvalue, "ks", (2000, 2001), 0.04, population=10_000)],
    "exact: paths in a corridor": [groups("ks", 200_000, 200_001), groups("zk", 20_000, 20_001)],
    "exact: shift algorithm or meet in the middle": [
        groups("ad", 22, 23),
        groups("cvm", 50, 51),
        groups("mood", 60, 61),
    ],
    "exact: paths below a barrier": [groups("ks", 100, 101, 102)],
    "exact: rotated paths": [groups("kuiper", 30_000, 30_001)],
    "exact: paths by their lowest point": [groups("kuiper", 100, 100, decimals=2)],
    "asymptotic: limit law": [groups("ad", 10_000, 10_000), groups("neuhauser", 100, 100)],
    "monte-carlo: hypergeometric draws by tie block": [groups("ad", 10_000, 10_000, decimals=1)],
    "monte-carlo: random sums of scores": [groups("mood", 5000, 5000)],
    "monte-carlo: random paths with tabled costs": [groups("ad", 200, 200, n_resamples=199_999)],
    "numerical: Fourier inversion on the lattice": [
        groups("ad", 500, 501),
        groups("ad", 4500, 4501),
    ],
    "numerical: Fourier inversion on thinned lattices": [groups("ad", 100_000, 100_001)],
    "bounded: shift algorithm on rounded costs": [groups("ad", 30, 31)],
    "exact: closed form": [fit("cvm", 2)],
    "exact: boundary crossing": [fit("ks", 10_000), fit("zk", 5000)],
    "exact: boundary crossing at the null's levels": [fit("ks", 10_000, WITH_AN_ATOM)],
    "numerical: closed form": [fit("watson", 3)],
    "numerical: inversion of the order statistics' transform": [fit("ad", 200)],
    "monte-carlo: simulated crossing at the null's levels": [fit("ks", 1000, WITH_AN_ATOM)],
    "monte-carlo: refitted samples": [
        fit("ad", 1000, family="lognormal"),
        fit("ad", 300, family="weibull"),
    ],
    "asymptotic: Brownian bridge": [fit("ad", 10_000)],
    "moment-fit: Zhang's fit": [fit("cvm", 100)],
    "bootstrap: refitted samples": [fit("ad", 50, family="gamma")],
    "exact: paths with the sums of all pairs": [
        lambda: es.pairwise(list(table(6, 3).T), adjust="max")
    ],
    "exact: subset sums": [groups("mean", 20, 21), groups("mean", 60, 60, decimals=2)],
    "monte-carlo: random shuffles": [groups(difference_of_medians, 50, 50)],
    "bootstrap: bootstrap of each sample": [of_two(es.v_test, 1000)],
    "exact: meet in the middle over score sums": [groups("savage", 7, 7, 7)],
    "exact: enumeration": [groups("variance", 11, 11), groups("ad", 4, 4, 5)],
    "monte-carlo: random arrangements": [groups("ad", *[100] * 4), blocks("friedman", 200, 6)],
    "rare-event: multilevel splitting": [partial(es.pvalue, "ad", (30,) * 4, 20)],
}
