"""Replicates of the one-sample statistics, under a specified null and under a fitted normal one."""

import math
from functools import cache

import numpy as np

from exactstats.engines.compiler import kernel, reordering_kernel
from exactstats.engines.streams import bits, key_of, uniform
from exactstats.kinds import Floats

COLUMNS = ("ks", "cvm", "ad", "watson", "za", "zc", "zk", "greater", "less")
# The families of random streams.
UNIFORM_STREAMS, NORMAL_STREAMS = 101, 102
# log Phi(z), log Phi(-z) and Phi(z) are tabulated as polynomials of degree 5 on cells this wide,
# which is within 1e-15 of their size. A standardised normal value passes 16 with probability 1e-57.
CELLS_PER_UNIT, SPAN, TERMS = 64, 16, 6
# Values drawn and sorted at a time: they stay in the second-level cache.
VALUES_PER_CHUNK = 1 << 16


@cache
def _table() -> Floats:
    """[cell, power, function]: coefficients in the distance from the middle of the cell."""
    from scipy.special import log_ndtr, ndtr

    offsets = np.cos(np.pi * (np.arange(TERMS) + 0.5) / TERMS) / 2
    z = (np.arange(2 * SPAN * CELLS_PER_UNIT)[:, None] + 0.5 + offsets) / CELLS_PER_UNIT - SPAN
    values = np.stack((log_ndtr(z), log_ndtr(-z), ndtr(z)), axis=-1)
    return np.ascontiguousarray(np.linalg.solve(np.vander(offsets, increasing=True), values))


@kernel
def _fill_uniform(key: np.uint64, first: int, samples: Floats) -> None:
    for row in range(len(samples)):
        origin = bits(key, first + row)
        for i in range(samples.shape[1]):
            samples[row, i] = uniform(origin, i)


def sorted_uniforms(n: int, seed: int, first: int, count: int) -> Floats:
    """Replicates `first` onwards of n sorted uniform values."""
    samples = np.empty((count, n))
    _fill_uniform(key_of(seed, UNIFORM_STREAMS), first, samples)
    samples.sort(axis=1)
    return samples


@kernel
def _fill_normal(key: np.uint64, first: int, samples: Floats) -> None:
    """Marsaglia's polar method. Points are gathered first, so that rejection needs no branch."""
    n = samples.shape[1]
    pairs = (n + 1) // 2
    points = np.empty(2 * pairs + 2)
    for row in range(len(samples)):
        origin, counter, found = bits(key, first + row), 0, 0
        while found < pairs:
            x, y = 2 * uniform(origin, counter) - 1, 2 * uniform(origin, counter + 1) - 1
            points[2 * found], points[2 * found + 1] = x, y
            found += x * x + y * y < 1
            counter += 2
        for pair in range(pairs):
            square = points[2 * pair] ** 2 + points[2 * pair + 1] ** 2
            factor = math.sqrt(-2 * math.log(square) / square)
            points[2 * pair] *= factor
            points[2 * pair + 1] *= factor
        for i in range(n):
            samples[row, i] = points[i]


def sorted_normals(n: int, key: np.uint64, first: int, count: int) -> Floats:
    """Replicates `first` onwards of n sorted normal values."""
    samples = np.empty((count, n))
    _fill_normal(key, first, samples)
    samples.sort(axis=1)
    return samples


@reordering_kernel
def _measure(samples: Floats, table: Floats, terms: Floats, out: Floats) -> None:
    """Standardise each sorted row, and write its statistics in the order of COLUMNS."""
    n = samples.shape[1]
    for row in range(len(samples)):
        values, mean, spread = samples[row], 0.0, 0.0
        for i in range(n):
            mean += values[i]
        mean /= n
        for i in range(n):
            spread += (values[i] - mean) ** 2
        scale = CELLS_PER_UNIT / math.sqrt(spread / (n - 1))
        drift = squares = ad = za = zc = zk = 0.0
        least, most = 1.0, -1.0
        for i in range(n):
            place = (values[i] - mean) * scale
            cell = min(max(int(place + SPAN * CELLS_PER_UNIT), 0), 2 * SPAN * CELLS_PER_UNIT - 1)
            x = place - (cell - SPAN * CELLS_PER_UNIT + 0.5)
            at = np.uint64(cell * 3 * TERMS)
            lower = upper = u = 0.0
            for power in range(TERMS - 1, -1, -1):
                lower = lower * x + table[at + np.uint64(3 * power)]
                upper = upper * x + table[at + np.uint64(3 * power + 1)]
                u = u * x + table[at + np.uint64(3 * power + 2)]
            deviation = u - terms[i, 0]
            drift += deviation
            squares += deviation * deviation
            least, most = min(least, deviation), max(most, deviation)
            weighted = terms[i, 0] * lower + (1 - terms[i, 0]) * upper
            ad -= 2 * weighted + 1
            zk = max(zk, terms[i, 1] - weighted)
            za -= terms[i, 2] * lower + terms[i, 3] * upper
            zc += (upper - lower - terms[i, 4]) ** 2
        greater, less, cvm = 0.5 / n - least, 0.5 / n + most, squares + 1 / (12 * n)
        results = max(greater, less), cvm, ad, cvm - drift**2 / n, za, zc, n * zk, greater, less
        for column in range(len(results)):
            out[column, row] = results[column]


def normality_replicates(n: int, seed: int, first: int, count: int) -> dict[str, Floats]:
    """Every statistic of the normal samples numbered from `first`, with their fitted normal laws.

    The keys are COLUMNS; "greater" and "less" are the one-sided forms of "ks".
    """
    below = np.arange(n) + 0.5
    above = n - below
    entropy = (below * np.log(below / n) + above * np.log(above / n)) / n
    expected = np.log((above - 0.25) / (below - 0.25))
    terms = np.column_stack((below / n, entropy, 1 / above, 1 / below, expected))
    key, rows = key_of(seed, NORMAL_STREAMS), max(VALUES_PER_CHUNK // n, 1)
    out = np.empty((len(COLUMNS), count))
    for start in range(0, count, rows):
        samples = sorted_normals(n, key, first + start, min(rows, count - start))
        chunk = np.empty((len(COLUMNS), len(samples)))
        _measure(samples, _table().ravel(), terms, chunk)
        out[:, start : start + rows] = chunk
    return dict(zip(COLUMNS, out, strict=True))
