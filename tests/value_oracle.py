"""The value statistics from their definitions, in fractions and 60-digit decimals."""

import math
from decimal import Context, Decimal
from fractions import Fraction
from itertools import combinations, pairwise
from statistics import mean, median, pvariance, variance

PRECISE = Context(prec=60)
EQUAL = Fraction(1, 10**45)


def power(base, exponent):
    base, exponent = (PRECISE.divide(*map(Decimal, v.as_integer_ratio())) for v in (base, exponent))
    return Fraction(PRECISE.power(base, exponent))


def shape(sample, order):
    spread, centre = pvariance(sample), mean(sample)
    if not spread:
        return Fraction(0)
    return mean((v - centre) ** order for v in sample) / power(spread, Fraction(order, 2))


def density(sample, points):
    n, spread = len(sample), variance(sample)
    c = power(n, Fraction(1, 5)) / (2 * power(spread, 0.5)) if spread else Fraction(1)
    return [c / n * sum(abs(c * (t - v)) <= 1 + EQUAL for v in sample) / 2 for t in points]


def gaps(x, y):
    return [abs(f - g) for f, g in zip(density(x, x + y), density(y, x + y), strict=True)]


def edf_gaps(x, y):
    def edf(sample, t):
        return Fraction(sum(v <= t for v in sample), len(sample))

    return [abs(edf(x, t) - edf(y, t)) for t in x + y]


def squared_wilcoxon(x, y):
    pooled, total = x + y, len(x + y)
    ranks = [sum(w < v for w in pooled) + Fraction(pooled.count(v) - total, 2) for v in pooled]
    spread = Fraction(len(x) * len(y), total * (total - 1)) * sum(r * r for r in ranks)
    return sum(ranks[: len(x)]) ** 2 / spread if spread else Fraction(0)


def deviations(sample):
    return [abs(v - median(sample)) for v in sample]


STATISTICS = {
    "mean": lambda x, y: abs(mean(x) - mean(y)),
    "variance": lambda x, y: abs(variance(x) - variance(y)),
    "skewness": lambda x, y: abs(shape(x, 3) - shape(y, 3)),
    "kurtosis": lambda x, y: abs(shape(x, 4) - shape(y, 4)),
    "l1": lambda x, y: sum(gaps(x, y)),
    "l2": lambda x, y: power(sum(gap**2 for gap in gaps(x, y)), 0.5),
    "linf": lambda x, y: max(gaps(x, y)),
    "neuhauser": lambda x, y: (
        squared_wilcoxon(x, y) + squared_wilcoxon(deviations(x), deviations(y))
    ),
}
EDF = {
    "ks": lambda x, y: max(edf_gaps(x, y)),
    "cvm": lambda x, y: sum(g * g for g in edf_gaps(x, y)) * len(x) * len(y) / len(x + y) ** 2,
}


def splits(x, y):
    """Every split of the pooled values; the first is the observed one."""
    pooled = [Fraction(v) for v in [*x, *y]]
    for chosen in combinations(range(len(pooled)), len(x)):
        yield [pooled[i] for i in chosen], [v for i, v in enumerate(pooled) if i not in chosen]


def upper_tail(values):
    return Fraction(sum(value >= values[0] - EQUAL for value in values), len(values))


def permutation_test(statistic, x, y):
    values = [statistic(*split) for split in splits(x, y)]
    return values[0], upper_tail(values)


def combined_test(statistics, x, y, absolute):
    columns = []
    for statistic in statistics:
        values = [statistic(*split) for split in splits(x, y)]
        centre, spread = mean(values), variance(values)
        scale = power(spread, 0.5) if spread > EQUAL else None
        columns.append([(value - centre) / scale if scale else 0 for value in values])
    tops = [max(map(abs, row)) if absolute else max(row) for row in zip(*columns, strict=True)]
    return tops[0], upper_tail(tops)


def aspects(sample):
    """The trimmed mean and variance, Butler's statistic and Q2."""
    sample, n = sorted(sample), len(sample)
    kept = sample[n // 10 : n - n // 10]
    centred = [v - median(sample) for v in sample]
    corners = sorted({abs(v) for v in centred} | {0})
    points = corners + [(a + b) / 2 for a, b in pairwise(corners)]
    butler = max(abs(sum((v <= t) + (v <= -t) for v in centred) - n) for t in points)
    outer, inner = (mean(sample[-k:]) - mean(sample[:k]) for k in (n // 20, n // 2))
    return mean(kept), pvariance(kept), Fraction(butler, n), outer / inner if inner else 1


def v_statistics(x, y):
    """V1 to V4, and V."""
    differences = [abs(a - b) for a, b in zip(aspects(x), aspects(y), strict=True)]
    parts = [Fraction(d) / (1 + d) for d in differences]
    return [*parts, max(parts)]


def tied_splits(x, y):
    """Each distinct split of tied values, with the number of splits like it."""
    pooled = [Fraction(v) for v in [*x, *y]]

    def extend(levels, left, right, ways):
        if not levels:
            if len(left) == len(x):
                yield left, right, ways
            return
        count = pooled.count(levels[0])
        for taken in range(count + 1):
            grown = left + levels[:1] * taken, right + levels[:1] * (count - taken)
            yield from extend(levels[1:], *grown, ways * math.comb(count, taken))

    return extend(sorted(set(pooled)), [], [], 1)
