"""A tail from the Fourier series of one tilted law, with an estimate of its error.

Under the tilt, P(T >= t) = M(rate) exp(-rate t) E g(T), where g(x) is exp(-rate (x - t)) from t on
and 0 before. On a window that holds the tilted law, g is a series in half-integer frequencies, so
E g(T) is a series in the characteristic function. With no tilt this is Gil-Pelaez's formula.
Under a negative rate, g is minus that exponential before t, and the product is the tail less 1.

References
----------
Gil-Pelaez, J. (1951). Note on the inversion theorem. Biometrika 38, 481-482.

Davies, R. B. (1973). Numerical inversion of a characteristic function. Biometrika 60, 415-417.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate
from operator import mul

import numpy as np
from scipy.special import erfc

from exactstats.engines.inversion import GROUP, Transform
from exactstats.engines.lattice import Lattice
from exactstats.engines.tilting import Tilt, outer_point
from exactstats.kinds import Array, Floats
from exactstats.methods.numerical.periodicity import SIMPLE_FRACTIONS

# The window misses exp(-DEPTH) of the tilted law on each side.
DEPTH = 27.0
FEWEST_TERMS, USUAL_TERMS, MOST_TERMS = 4 * GROUP, 20 * GROUP, 1 << 15
# Untied samples of this size have smooth laws.
SMOOTH_SAMPLE = 40
# A long tie block makes the transform die away and then revive, so with ties the series takes at
# least the terms that fit this time, and as many probes past them, down to 2% apart.
REVIVAL_SECONDS, MOST_PROBE_GROUPS = 0.08, 24
# The terms left out behave like noise about as strong as the last ones kept. Their measured
# strength is multiplied by this, which a sweep against the exact engines shows to be enough.
SAFETY = 8.0
# The noise is at full strength where the density is one over this many standard deviations.
LOCAL_NOISE = 4.0


def _taper(places: Floats) -> Floats:
    """A smooth cut-off, flat at first and gone by 1.

    It smooths the law only nearby, so that a sharp edge far from t does not slow the series.
    """
    return np.asarray(erfc((places - 0.58) / 0.09) / 2)


@lru_cache(maxsize=32)
def _filters(count: int) -> Array:
    """Rows that give from `count` terms: their tapered sum, its moment in the frequency, and the
    last band of terms at t and at four points nearby."""
    places = (np.arange(count) + 0.5) / count
    taper = _taper(places)
    band, shift = taper - _taper(places / 0.6), np.exp(-12j * places)
    return np.array([taper, taper * places, *accumulate([shift] * 4, mul, initial=band / shift)])


@dataclass(frozen=True)
class Window:
    """An interval from `low` to `high`, with the sums in it `spacing` apart if that is not 0."""

    low: float = -math.inf
    high: float = math.inf
    spacing: float = 0.0

    def holding(self, lattice: Lattice, cost: Floats, law: Tilt) -> "Window":
        """The part of this support that holds a tilted law, with a margin."""
        low, high = self.low, self.high
        # No bound is much nearer than that of a normal law, so a nearer end needs no search.
        near = math.sqrt(DEPTH) * law.spread
        if law.mean - low > near:
            low = max(outer_point(lattice, cost, law, DEPTH, -1), low)
        if high - law.mean > near:
            high = min(outer_point(lattice, cost, law, DEPTH, 1), high)
        # A tapered series blurs the window's ends, so the law is kept well away from them.
        margin = 0.05 * (high - low) + (self.spacing or 1e-3 * law.spread)
        low, high = low - margin, high + margin
        if self.spacing:
            low -= (low - self.low) % self.spacing
            groups = math.ceil((high - low) / self.spacing / 2 / GROUP)
            high = low + 2 * groups * GROUP * self.spacing
        return Window(low, high, self.spacing)


@dataclass(frozen=True)
class Effort:
    """Terms are added until the error is below `absolute` and `relative`, or the limits are met.

    The limits are the same whoever asks, so that the answer is.
    """

    seconds: float = 1.0
    most_terms: int = MOST_TERMS
    fewest_terms: int = 0
    absolute: float = 1e-9
    relative: float = 1e-6
    # Whether the transform may revive where no other check would see it.
    revivals: bool = False
    # The share of what far frequencies show that belongs to the law, and not to its quadrature.
    roughness: float = 1.0
    # Whether that noise follows the density, as it does where there are very many values.
    local_noise: bool = False


@dataclass(frozen=True)
class Share:
    """A tail, its error and the density there, all over exp(`log_scale`); and the frequency up to
    which all is known."""

    value: float
    error: float
    log_scale: float
    density: float = 0.0
    frequency: float = math.inf


class Series:
    """The series of one tilted law, on a window that holds it."""

    def __init__(self, transform: Transform, law: Tilt, window: Window, effort: Effort) -> None:
        self.tilt, self._transform, self._effort = law, transform, effort
        self._low, self._high, self._spacing = window.low, window.high, window.spacing
        self._end = window.low if law.rate < 0 else window.high
        self._step = 2 * math.pi / (self._high - self._low)
        # On a lattice of values, the series ends after this many terms.
        self._complete = round(math.pi / self._step / self._spacing) if self._spacing else None
        most = min(effort.most_terms, self._complete or effort.most_terms)
        self._counts = [min(FEWEST_TERMS, most)]
        while self._counts[-1] < most:
            more = min(-(-self._counts[-1] * 3 // (2 * GROUP)) * GROUP, most)
            if transform.work(more).seconds > effort.seconds:
                break
            self._counts.append(more)
        fewest, self._probe_groups = effort.fewest_terms, 1
        if effort.revivals:
            quick = (n for n in self._counts if transform.work(n).seconds < REVIVAL_SECONDS)
            fewest = max([fewest, *quick])
            affordable = int(REVIVAL_SECONDS / transform.work(GROUP).seconds)
            self._probe_groups = min(affordable + 1, MOST_PROBE_GROUPS)
        self._counts = [count for count in self._counts if count >= min(fewest, self._counts[-1])]
        self._parts: dict[int, tuple[Floats, Array, Array]] = {}

    def _terms(self, value: float, first: int, stop: int) -> Array:
        """The terms of the series from `first` up to `stop`."""
        if first not in self._parts:
            frequencies = (np.arange(first, stop) + 0.5) * self._step
            s = self.tilt.rate + 1j * frequencies
            width = -np.expm1(-s * self._spacing) / self._spacing if self._spacing else s
            terms = self._transform.evenly(self._step, first, stop) / width * (self._step / math.pi)
            self._parts[first] = frequencies, terms, terms * np.exp(-1j * frequencies * self._end)
        frequencies, terms, at_end = self._parts[first]
        fading = math.exp(-self.tilt.rate * (self._end - value))
        return np.asarray(terms * np.exp(-1j * value * frequencies) - fading * at_end)

    @cached_property
    def _probes(self) -> tuple[Floats, Floats]:
        """Frequencies spread far past the series, and the squared transform there."""
        low = 8 * FEWEST_TERMS * self._step
        high = min(low * 1e6, math.pi / self._spacing if self._spacing else math.inf)
        count = GROUP * self._probe_groups
        low = min(low, high / 2)
        frequencies = 1.0123456789 * low * (high / low) ** (np.arange(count) / count)
        return frequencies, abs(self._transform.at(frequencies)) ** 2

    @cached_property
    def _periodic(self) -> float:
        """The weight of the peaks at simple fractions of the spacing's own frequency."""
        if self._spacing < 1e-10 * self.tilt.spread:
            return 0.0
        turns = SIMPLE_FRACTIONS
        heights = abs(self._transform.at(2 * math.pi / self._spacing * turns))
        return float(heights @ (self._spacing / turns))

    def _noise(self, count: int) -> float:
        """The standard deviation of what the frequencies far past `count` add."""
        if not self._effort.roughness:
            return 0.0
        frequencies, power = self._probes
        # Just past a short series lies the harmless trace of the law's edge. Past a long one, with
        # many probes, nothing is passed over.
        gap = 6 if self._probe_groups < 4 else 1
        far = frequencies >= min(gap * count * self._step, frequencies[-4 * self._probe_groups])
        interval = math.log(frequencies[1] / frequencies[0])
        # Each probe also stands for the unseen frequencies down to a sixth of its own.
        variance = (power[far] * 6 / frequencies[far]).sum() * max(interval, 1 / far.sum())
        return self._effort.roughness * math.sqrt(variance / (math.pi * self.tilt.spread))

    def share(self, value: float) -> Share:
        """The tail from `value`."""
        log_bound = self.tilt.log_bound(value)
        share = self._expectation(value, log_bound)
        if self.tilt.rate >= 0:
            return share
        scale = math.exp(log_bound)
        error, density = scale * share.error + 1e-15, scale * share.density
        return Share(1 + scale * share.value, error, 0.0, density, share.frequency)

    def _expectation(self, value: float, log_scale: float) -> Share:
        """E g(T)."""
        outside, rate = 4 * math.exp(-DEPTH), self.tilt.rate
        if not self._low < value < self._high:
            if (value <= self._low and rate > 0) or (value >= self._high and rate < 0):
                return Share(math.copysign(math.exp(-log_scale), rate), outside, log_scale)
            return Share(float(value <= self._low and not rate), outside, log_scale)
        terms, certain = np.zeros(0, dtype=complex), math.exp(min(-log_scale, 50))
        for count in self._counts:
            terms = np.append(terms, self._terms(value, len(terms), count))
            # Not BLAS, whose order of summation changes with its threads.
            total, moment, *band = np.einsum("ij,j", _filters(count), terms).tolist()
            density = abs(rate * total.real - count * self._step * moment.imag)
            rounding = outside + 1e-15 * max(abs(self._low), abs(self._high)) * density
            if count == self._complete:
                return Share(float(terms.sum().real), rounding, log_scale)
            local = (
                min(LOCAL_NOISE * density * self.tilt.spread, 1) if self._effort.local_noise else 1
            )
            left = SAFETY * (max(map(abs, band)) + local * self._noise(count))
            tail = abs(total.real + certain * (rate < 0))
            goal = min(self._effort.absolute * certain, self._effort.relative * tail)
            if left <= max(goal, rounding):
                break
        error = left + self._periodic * density + rounding
        return Share(total.real, error, log_scale, density, 0.4 * count * self._step)
