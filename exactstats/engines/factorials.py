"""Factorials as a mantissa and a power of two.

Ratios of them keep 13 digits at any size, where differences of log-gamma lose one digit for every
factor of ten in the size.
"""

import math

import numpy as np

from exactstats.engines.compiler import kernel
from exactstats.kinds import Floats, Ints


@kernel
def _fill(mantissas: Floats, exponents: Ints) -> None:
    mantissas[0], exponents[0] = 1.0, 0
    for k in range(1, len(mantissas)):
        mantissas[k], shift = math.frexp(mantissas[k - 1] * k)
        exponents[k] = exponents[k - 1] + shift


def factorials(greatest: int) -> tuple[Floats, Ints]:
    """k! = mantissas[k] * 2 ** exponents[k], for k up to `greatest`."""
    mantissas, exponents = np.empty(greatest + 1), np.empty(greatest + 1, dtype=np.int64)
    _fill(mantissas, exponents)
    return mantissas, exponents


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
