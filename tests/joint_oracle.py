"""Brute force for the quadratic rank statistics and Park's test, straight from the definitions.

Means and covariances are taken over the list of all assignments, not from formulas.
"""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations
from statistics import NormalDist


def midranks(values):
    return [sum(w < v for w in values) + Fraction(values.count(v) + 1, 2) for v in values]


def deals(indices, sizes):
    """Every way to deal the indices to samples. The first is the data's own."""
    if not sizes:
        yield ()
        return
    for chosen in combinations(indices, sizes[0]):
        for rest in deals([i for i in indices if i not in chosen], sizes[1:]):
            yield (chosen, *rest)


def legendre(degree, rank, total):
    """The discrete Legendre polynomial on 1..total, by its three-term recurrence."""
    x, previous, current = rank - Fraction(total + 1, 2), 0, 1
    for r in range(degree):
        weight = Fraction(r * r * (total * total - r * r), 4 * (4 * r * r - 1))
        previous, current = current, x * current - weight * previous
    return current


SCORES = {
    "wilcoxon": lambda r, total: r,
    "mood": lambda r, total: (r - Fraction(total + 1, 2)) ** 2,
    "ansari": lambda r, total: min(r, total + 1 - r),
}


def deviations(samples, score):
    pooled = [value for sample in samples for value in sample]
    scores = [score(rank, len(pooled)) for rank in midranks(pooled)]
    sums = [sum(chosen) for chosen in combinations(scores, len(samples[0]))]
    mean = sum(sums) / len(sums)
    return [each - mean for each in sums]


def covariance(first, second):
    return sum(a * b for a, b in zip(first, second, strict=True)) / len(first)


def kruskal(samples):
    ranks = midranks([value for sample in samples for value in sample])
    centred = [rank - Fraction(len(ranks) + 1, 2) for rank in ranks]
    spread = sum(c * c for c in centred) / (len(ranks) - 1) or Fraction(1)
    return [
        sum(sum(centred[i] for i in part) ** 2 / len(part) for part in deal) / spread
        for deal in deals(range(len(ranks)), [len(sample) for sample in samples])
    ]


def cucconi(samples):
    u, v = deviations(samples, SCORES["wilcoxon"]), deviations(samples, SCORES["mood"])
    a, b, c = covariance(u, u), covariance(u, v), covariance(v, v)
    if a * c == b * b:
        return [x * x / (a or 1) / 2 for x in u]
    pairs = zip(u, v, strict=True)
    return [(c * x * x - 2 * b * x * y + a * y * y) / (a * c - b * b) / 2 for x, y in pairs]


def all_values(name, samples):
    """The statistic under every assignment; the first is the observed one."""
    if name in ("kruskal", "cucconi"):
        return {"kruskal": kruskal, "cucconi": cucconi}[name](samples)
    scores = {
        "lepage": [SCORES["wilcoxon"], SCORES["ansari"]],
        "lepage-mood": [SCORES["wilcoxon"], SCORES["mood"]],
        "globe": [lambda r, total, d=d: legendre(d, r, total) for d in (1, 2, 3, 4)],
    }[name]
    squares = []
    for score in scores:
        each = deviations(samples, score)
        variance = covariance(each, each) or 1
        squares.append([value * value / variance for value in each])
    return [sum(row) for row in zip(*squares, strict=True)]


def partial_pvalues(samples, name, alternative):
    sums = deviations(samples, SCORES[name])
    if name == "ansari":
        sums = [-each for each in sums]
    counts, table = Counter(sums), {}
    for value in counts:
        upper = Fraction(sum(c for v, c in counts.items() if v >= value), len(sums))
        lower = Fraction(sum(c for v, c in counts.items() if v <= value), len(sums))
        both = min(2 * upper, 2 * lower, Fraction(1))
        table[value] = {"greater": upper, "less": lower, "two-sided": both}[alternative]
    return [table[value] for value in sums]


def park(samples, scale, combine, alternatives, weights=(1, 1)):
    """The statistic, the overall p-value and the two partial ones."""
    both = [
        partial_pvalues(samples, name, side)
        for name, side in zip(("wilcoxon", scale), alternatives, strict=True)
    ]
    pairs = list(zip(*both, strict=True))
    if combine == "fisher":
        values, statistic = [-p * q for p, q in pairs], -2 * math.log(math.prod(pairs[0]))
    elif combine == "tippett":
        values = [1 - min(pair) for pair in pairs]
        statistic = float(values[0])
    else:
        caps = [(1 + max((p for p in each if p < 1), default=0)) / 2 for each in both]
        values = [
            sum(
                weight * NormalDist().inv_cdf(float(1 - min(p, cap)))
                for weight, p, cap in zip(weights, pair, caps, strict=True)
            )
            for pair in pairs
        ]
        statistic = values[0]
    give = 1e-10 if combine == "liptak" else 0
    return statistic, Fraction(sum(v >= values[0] - give for v in values), len(values)), pairs[0]
