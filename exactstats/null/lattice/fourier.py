"""A tail from the Fourier series of one tilted law, with an estimate of its error.

Under the tilt, P(T >= t) = M(rate) exp(-rate t) E g(T), where g(x) is exp(-rate (x - t)) from t on
and 0 before. On a window that holds the tilted law, g is a series in half-integer frequencies, so
E g(T) is a series in the characteristic function. With no tilt this is Gil-Pelaez's formula.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from exactstats.engines.inversion import GROUP, Transform
from exactstats.engines.lattice import Lattice
from exactstats.engines.tilting import outer_point, tilt
from exactstats.kinds import Array, Floats

# The window misses exp(-DEPTH) of the tilted law on each side.
DEPTH = 27.0
# Frequencies are added until the error is below both of these.
ABSOLUTE_GOAL, RELATIVE_GOAL = 1e-9, 1e-6
FEWEST_TERMS, MOST_TERMS = 4 * GROUP, 1 << 15
# The terms left out behave like noise about as strong as the last ones kept. Their measured
# strength is multiplied by this, which a sweep against the exact engines shows to be enough.
SAFETY = 5.0
# Fractions of a turn at which a law on whole numbers most often has a second comb.
_SIMPLE_FRACTIONS = sorted({a / q for q in range(2, 14) for a in range(1, q // 2 + 1)})


@lru_cache(maxsize=64)
def _taper(count: int, share: float = 1.0) -> Floats:
    """A smooth cut-off, flat at first and gone by `share` of the terms.

    It smooths the law only nearby, so that a sharp edge far from t does not slow the series.
    """
    places = (np.arange(count) + 0.5) / (count * share)
    return np.array([math.erfc((place - 0.58) / 0.09) / 2 for place in places.tolist()])


@dataclass(frozen=True)
class Share:
    """E g(T), its error, and the tilted density near t."""

    value: float
    error: float
    density: float


class Series:
    """The series for one tilt. A law on multiples of `spacing` gets the discrete coefficients."""

    def __init__(
        self,
        lattice: Lattice,
        cost: Floats,
        rate: float,
        support: tuple[float, float],
        spacing: float,
        seconds: float,
    ) -> None:
        self.tilt, chance = tilt(lattice, cost, rate)
        self._transform, self._spacing = Transform(lattice, cost, chance), spacing
        margin = spacing or 1e-3 * self.tilt.spread
        low = max(outer_point(lattice, cost, self.tilt, DEPTH, -1), support[0])
        high = min(outer_point(lattice, cost, self.tilt, DEPTH, 1), support[1])
        # A tapered series blurs the window's ends, so the law is kept well away from them.
        self.low, self.high = (
            low - 0.05 * (high - low) - margin,
            high + 0.05 * (high - low) + margin,
        )
        self._complete = MOST_TERMS + 1
        if spacing:
            self.low = support[0] + spacing * math.floor((self.low - support[0]) / spacing)
            self._complete = math.ceil((self.high - self.low) / spacing / 2 / GROUP) * GROUP
            self.high = self.low + 2 * self._complete * spacing
        self._step = 2 * math.pi / (self.high - self.low)
        self._counts = [min(FEWEST_TERMS, self._complete)]
        while self._counts[-1] < min(MOST_TERMS, self._complete):
            more = min(-(-self._counts[-1] * 3 // (2 * GROUP)) * GROUP, self._complete)
            if self._transform.seconds(more) > seconds:
                break
            self._counts.append(more)
        self._values: Array = np.zeros(0, dtype=complex)

    def _coefficients(self, value: float, count: int) -> Array:
        """The terms of the series, in order of frequency."""
        for known in self._counts:
            if len(self._values) < known <= count:
                more = self._transform.evenly(self._step, len(self._values), known)
                self._values = np.append(self._values, more)
        frequencies = (np.arange(count) + 0.5) * self._step
        s = self.tilt.rate + 1j * frequencies
        width = -np.expm1(-s * self._spacing) / self._spacing if self._spacing else s
        weights = -np.expm1(-s * (self.high - value)) / width * self._step / math.pi
        return np.asarray(self._values[:count] * np.exp(-1j * frequencies * value) * weights)

    @cached_property
    def _probes(self) -> tuple[Floats, Floats]:
        """Frequencies spread far past the series, and the squared transform there."""
        low = 8 * FEWEST_TERMS * self._step
        high = min(low * 1e6, math.pi / self._spacing if self._spacing else math.inf)
        frequencies = np.geomspace(min(low, high / 2), high, GROUP + 1)[:-1] * 1.0123456789
        return frequencies, abs(self._transform.at(frequencies)) ** 2

    @cached_property
    def _comb(self) -> float:
        """The weight of the combs at simple fractions of the spacing's own frequency."""
        if self._spacing < 1e-10 * self.tilt.spread:
            return 0.0
        turns = np.array(_SIMPLE_FRACTIONS)
        heights = abs(self._transform.at(2 * math.pi / self._spacing * turns))
        return float(heights @ (self._spacing / turns))

    def _noise(self, count: int) -> float:
        """The standard deviation of what the frequencies far past `count` add."""
        frequencies, power = self._probes
        far = frequencies >= min(6 * count * self._step, frequencies[-4])
        stretch = math.log(frequencies[1] / frequencies[0])
        # Each probe also stands for the unseen frequencies down to a sixth of its own.
        variance = (power[far] * 6 / frequencies[far]).sum() * max(stretch, 1 / far.sum())
        return math.sqrt(variance / (math.pi * self.tilt.spread))

    def share(self, value: float, log_scale: float) -> Share:
        """E g(T) for the tail from `value`, which it gives when multiplied by exp(`log_scale`)."""
        outside = 4 * math.exp(-DEPTH)
        if not self.low < value < self.high:
            return Share(float(value <= self.low and not self.tilt.rate), outside, 0.0)
        for count in self._counts:
            terms, frequencies = (
                self._coefficients(value, count),
                (np.arange(count) + 0.5) * self._step,
            )
            tapered = terms * _taper(count)
            density = abs(float((tapered * (self.tilt.rate + 1j * frequencies)).sum().real))
            rounding = outside + 1e-15 * max(abs(self.low), abs(self.high)) * density
            if count == self._complete:
                return Share(float(terms.sum().real), rounding, 0.0)
            # The last band of terms, here and at a few points nearby, measures what is left.
            band = tapered - terms * _taper(count, 0.6)
            shifts = np.exp(-1j * np.outer([-1, 0, 1, 2, 3], frequencies * 12 / frequencies[-1]))
            result, left = float(tapered.sum().real), SAFETY * float(abs(shifts @ band).max())
            goal = min(ABSOLUTE_GOAL * math.exp(min(-log_scale, 50)), RELATIVE_GOAL * abs(result))
            if left <= max(goal, rounding):
                break
        hidden = SAFETY * self._noise(count) + self._comb * density
        return Share(result, left + hidden + rounding, density)
