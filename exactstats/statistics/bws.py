"""The statistic of Baumgartner, Weiss and Schindler (1998)."""

import math

import numpy as np

from exactstats.design import Design
from exactstats.kinds import Array
from exactstats.statistics.edf import common_multiple
from exactstats.statistics.path import PathStatistic
from exactstats.statistics.step import Step


def _bws(step: Step) -> Array:
    """Half of B_x + B_y.

    The i-th smallest of a sample of size n, at midrank R, adds to that sample's B
    (R - i N / n)^2 / (i / (n + 1) * (1 - i / (n + 1)) * (N - n) * N).
    """
    total, midranks = step.total, step.midrank.ravel()
    costs = 0 * midranks
    for size, before, taken in zip(step.sizes.flat, step.before, step.taken, strict=True):
        members = taken.ravel().astype(np.int64)
        block = np.repeat(np.arange(len(members)), members)
        firsts = np.cumsum(members) - members
        i = before.ravel()[block] + (np.arange(len(block)) - firsts[block] + 1).astype(costs.dtype)
        terms = (midranks[block] * size - i * total) ** 2 / (i * (size + 1 - i))
        factor = (size + 1) ** 2 / (2 * size**2 * (total - size) * total)
        costs[members > 0] += np.add.reduceat(terms, firsts[members > 0]) * factor
    return costs.reshape(step.end.shape)


def _denominator(design: Design) -> int:
    places = [np.arange(1, size + 1) * np.arange(size, 0, -1) for size in design.sizes]
    return common_multiple(np.concatenate(places), 8 * math.prod(design.sizes) ** 2 * design.total)


BWS = PathStatistic(
    "bws",
    _bws,
    title="Baumgartner-Weiss-Schindler test",
    symbol="B",
    max_samples=2,
    denominator=_denominator,
    limit="anderson-darling",
    per_value=True,
)

STATISTICS = (BWS,)
