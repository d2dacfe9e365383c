"""The law of a sum of n out of N equally spaced scores: partitions that fit in an n by m box.

Their generating function is G(z) = prod over i = 1..n of (1 - z^(m + i)) / (1 - z^i). Expanding
the product in floats is unstable, since its terms cancel; its logarithm on a circle is not.
"""

import math

import numpy as np

from exactstats.budget import UNREACHABLE, Work
from exactstats.kinds import Array, Floats
from exactstats.progress import progress

# What the circle folds onto the tail, and what the series leaves out, is below exp(-DEPTH) of it.
DEPTH = 36.0
# log G reaches about this, and its rounding becomes the tail's relative error: here 1e-11.
MAX_SMALLER_SIZE = 20_000


class Box:
    """The tail P(U <= u), for u up to the middle of the law."""

    def __init__(self, sizes: tuple[int, ...], u: int) -> None:
        self.n, self.m = sorted(sizes)
        self.u = u
        self._parts = np.arange(1.0, self.n + 1)
        self._rate = self._saddle()
        # A circle of L points adds to the tail those at u + L and u - L, times exp(-+rate * L).
        # Chernoff's bound is within exp(10) of the tail; at twice the rate it bounds the second.
        once, twice = (self._log_mean(r) + r * u for r in (self._rate, 2 * self._rate))
        above, below = ((DEPTH + 10 - once + log) / self._rate for log in (0, twice))
        self._length = int(max(above, min(below, u + 1)))

    def _log_mean(self, rate: float) -> float:
        """log E exp(-rate U)."""
        small, large = self._parts, self._parts + self.m
        ratios = np.expm1(-rate * large) / np.expm1(-rate * small) * (small / large)
        return math.fsum(np.log(ratios).tolist())

    def _saddle(self) -> float:
        """About the rate that tilts the mean to u; at least 2 / sd, to keep the series short."""
        parts = np.stack((self._parts, self._parts + self.m))
        low, high = 2 / math.sqrt(self.n * self.m * (self.n + self.m + 1) / 12), 5.0
        for _ in range(16):
            rate = math.sqrt(low * high)
            means = parts * np.exp(-rate * parts) / -np.expm1(-rate * parts)
            low, high = (rate, high) if (means[0] - means[1]).sum() > self.u + 0.5 else (low, rate)
        return low

    def work(self) -> Work:
        """The time and the memory of `log_tail`."""
        if self.n > MAX_SMALLER_SIZE:
            return UNREACHABLE
        return Work(self._length * 130e-9, self._length * 56.0)

    def _log_series(self, length: int) -> Floats:
        """The coefficient of z^k in log G is (the small less the large divisors of k) / k."""
        divisors = np.zeros(length)
        for i in range(1, self.n + 1):
            divisors[i::i] += i
            divisors[self.m + i :: self.m + i] -= self.m + i
        powers = np.arange(1.0, length)
        divisors[1:] *= np.exp(-self._rate * powers) / powers
        return divisors

    def log_tail(self) -> float:
        """log P(U <= u): the coefficient of z^u in G(z) / (1 - z), by Cauchy's integral."""
        step = 1 << max(self._length.bit_length() - 4, 1)
        length = -(-self._length // step) * step
        logs = np.fft.rfft(self._log_series(length))
        turns = np.flatnonzero(logs.real > logs[0].real - 2 * DEPTH)
        angles = 2 * math.pi / length * turns
        phases = 2 * math.pi / length * (turns * self.u % length)
        terms = np.exp(logs[turns] - logs[0] + 1j * phases) / -np.expm1(-self._rate - 1j * angles)
        twice = 2 - (turns == 0) - (2 * turns == length)
        share = float(twice @ terms.real) / length
        return self._log_mean(self._rate) + self._rate * self.u + math.log(share)


def counting_work(sizes: tuple[int, ...], u: int, log_total: float) -> Work:
    """What `counts_up_to` takes."""
    size = log_total / math.log(256) + 40
    return Work(min(*sizes, u + 1) * (u + 1) * (40e-9 + size * 0.6e-9), 3 * (u + 1) * size)


def counts_up_to(sizes: tuple[int, ...], u: int) -> Array:
    """The coefficients of G up to z^u, as Python's integers."""
    n, m = sorted(sizes)
    counts = np.zeros(u + 1 + n, dtype=object)
    counts[0] = 1
    with progress("Counting", min(n, u)) as advance:
        for i in range(1, min(n, u) + 1):
            live = counts[: -(-(min(u, i * m) + 1) // i) * i]
            live[m + i :] = live[m + i :] - live[: -(m + i)]
            live[:] = live.reshape(-1, i).cumsum(axis=0).ravel()
            advance(1)
    return counts[: u + 1]
