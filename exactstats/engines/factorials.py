"""Factorials as a mantissa and a power of two.

Ratios of them keep 13 digits at any size, where differences of log-gamma lose one digit for every
factor of ten in the size.
"""

import math
from typing import TypeAlias

import numpy as np

from exactstats.engines.compiler import kernel, light_kernel
from exactstats.kinds import Floats, Ints

Factorials: TypeAlias = tuple[Floats, Ints]
Scaled: TypeAlias = tuple[float, int]
"""A mantissa and a power of two, for a number that may lie outside the range of doubles."""

# So many factors below 2^32 cannot overflow.
RESCALED_AFTER = 16


@kernel
def _fill(mantissas: Floats, exponents: Ints) -> None:
    mantissas[0], exponents[0], product, power = 1.0, 0, 1.0, 0
    for k in range(1, len(mantissas)):
        product *= k
        # Reading the exponent off the bits keeps the next product from waiting for it.
        pattern = np.float64(product).view(np.int64)
        exponent = (pattern >> 52) - 1022
        mantissas[k] = np.int64(pattern - (exponent << 52)).view(np.float64)
        exponents[k] = power + exponent
        if k % RESCALED_AFTER == 0:
            product, power = mantissas[k], exponents[k]


def factorials(greatest: int) -> Factorials:
    """k! = mantissas[k] * 2 ** exponents[k], for k up to `greatest`."""
    mantissas, exponents = np.empty(greatest + 1), np.empty(greatest + 1, dtype=np.int64)
    _fill(mantissas, exponents)
    return mantissas, exponents


@light_kernel
def hypergeometric(a: int, i: int, b: int, j: int, table: Factorials) -> Scaled:
    """C(a, i) C(b, j) / C(a + b, i + j)."""
    (m, e), u = table, np.uint64
    # The margins, the cells and the total of a two by two table. Unsigned indices are quicker.
    p, q, r, s, n = u(a), u(b), u(i + j), u(a + b - i - j), u(a + b)
    w, x, y, z = u(i), u(a - i), u(j), u(b - j)
    value = m[p] * m[q] * m[r] * m[s] / (m[w] * m[x] * m[y] * m[z] * m[n])
    return value, e[p] + e[q] + e[r] + e[s] - e[w] - e[x] - e[y] - e[z] - e[n]


@light_kernel
def scaled_sum(x: Scaled, y: Scaled) -> Scaled:
    """x + y, on the greater of their powers."""
    if x[0] == 0 or (y[0] != 0 and y[1] > x[1]):
        x, y = y, x
    lower = x[1] - y[1]
    if 0 <= lower < 63:
        return x[0] + y[0] / (1 << lower), x[1]
    return x[0] + math.ldexp(y[0], -min(lower, 2000)), x[1]


def log_factorials(greatest: int) -> Floats:
    """log k!, for k up to `greatest`."""
    mantissas, exponents = factorials(greatest)
    return np.asarray(np.log(mantissas) + exponents * math.log(2))


def log_binomial(n: int, k: int) -> float:
    """log C(n, k) for estimates; minus infinity where C(n, k) is 0."""
    if not 0 <= k <= n:
        return -math.inf
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def log_assignments(sizes: tuple[int, ...]) -> float:
    """The logarithm of `assignments`, for estimates."""
    return math.lgamma(sum(sizes) + 1) - sum(math.lgamma(size + 1) for size in sizes)


def assignments(sizes: tuple[int, ...]) -> int:
    """The number of ways to share the pooled values among samples of these sizes."""
    comb = math.comb
    if min(sizes) > 1000:
        import gmpy2

        comb = gmpy2.comb

    return int(math.prod(comb(sum(sizes[: g + 1]), size) for g, size in enumerate(sizes)))
