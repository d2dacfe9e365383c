"""E exp(sY) for the statistics that are sums, where Y is the statistic less its least value."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import digamma, erfc, polygamma

from exactstats.engines import order_sums
from exactstats.engines.order_sums import LANES, Costs, Mesh
from exactstats.kinds import Array, Floats
from exactstats.progress import progress
from exactstats.threads import in_threads

Advance = Callable[[float], None]

# A shift of Watson's statistic that adds less than this, relative to the transform at frequency 0,
# ends the sum over shifts. The terms fall like a Gaussian. Higher frequencies weigh less in a tail.
NEGLIGIBLE_SHIFT = 1e-11
# Shifts are summed at a stride of sqrt(n) over this. The sum of the deviations has a spread that
# grows as sqrt(n), and what the stride aliases is about exp(-2.6 sqrt(n) / stride).
SHIFTS_PER_ROOT = 6.3


@dataclass(frozen=True)
class Line:
    """The points s = tilt + i k spacing, and the paths followed: see `order_sums.lay_mesh`."""

    tilt: float
    spacing: float
    depth: float
    reach: float = math.inf


@dataclass(frozen=True)
class Transform:
    """A statistic that is `least` plus a sum of costs. `mean` is the mean of that sum."""

    costs: Costs
    least: float
    greatest: float
    mean: float

    @property
    def n(self) -> int:
        """The sample size."""
        return len(self.costs.centres)

    @property
    def dimension(self) -> int:
        """The number of directions in which the statistic varies."""
        return self.n

    def rounding(self, y: float) -> float:
        """The rounding error of a sum of costs near `y`, in units of the last place of 1."""
        cancelled = self.costs.parameters[:, 2] if self.costs.form == order_sums.LOGARITHMS else 0
        return float(np.abs(cancelled).sum()) + self.least + y + math.sqrt(self.n * y)

    def mesh(self, line: Line, count: int) -> Mesh:
        """The mesh for the first `count` points of the line."""
        return _mesh(self.costs, line, count)

    def steps(self, line: Line, count: int) -> float:
        """About how many steps, of one state over one panel, `values` takes."""
        steps = float(self.mesh(line, count).steps.sum()) * self._sweeps(line)
        return steps * count / LANES

    def values(self, line: Line, count: int) -> tuple[float, Array]:
        """The transform at the first `count` points, as a log scale and the values it scales."""
        with progress("Transforming", count * self._sweeps(line)) as advance:
            return self._values(line, count, advance)

    def _sweeps(self, line: Line) -> float:
        """About how often each frequency is swept."""
        return 1.0

    def _values(self, line: Line, count: int, advance: Advance) -> tuple[float, Array]:
        mesh, blocks = self.mesh(line, count), []
        for first in range(0, count, LANES):
            half = order_sums.sweep(self.costs, mesh, line.tilt, first * line.spacing, line.spacing)
            blocks.append(order_sums.join(half, half))
            advance(LANES)
        scale = blocks[0][0]
        return scale, np.concatenate([_rescaled(block, scale) for block in blocks])


def taper(count: int, share: float) -> Floats:
    """Weights for `count` frequencies: 1 to within rounding at 0, and 0 from `share` of them on."""
    return np.asarray(erfc(11.5 * (np.arange(count) / (share * count) - 0.52)) / 2)


def _mesh(costs: Costs, line: Line, count: int) -> Mesh:
    return order_sums.lay_mesh(costs, line.depth, line.reach, line.tilt, count * line.spacing)


def _rescaled(block: tuple[float, Array], scale: float) -> Array:
    return block[1] if math.isinf(block[0]) else math.exp(block[0] - scale) * block[1]


class WatsonTransform(Transform):
    """Watson's U^2, for tilts below zero.

    Let D be the sum of U_(i) - m_i, with m_i = (i - 1/2)/n. Moving every m_i by k/n makes the sum
    of squares Y + (D - k)^2/n. Turning the circle leaves Y alone and makes D uniform modulo 1, so
    the transforms of these sums, added over all whole k, come to E exp(sY) sqrt(-pi n/s).
    """

    @property
    def dimension(self) -> int:
        return self.n - 1

    def _stride(self, line: Line) -> int:
        # Strong damping selects even samples, whose D is less spread.
        return max(int(math.sqrt(self.n) / max(SHIFTS_PER_ROOT, 3 * abs(line.tilt) ** 0.25)), 1)

    def _sweeps(self, line: Line) -> float:
        return 2 + math.sqrt(self.n) / self._stride(line)

    def _shifted(
        self, line: Line, count: int, shift: int, firsts: list[int]
    ) -> list[tuple[int, tuple[float, Array]]]:
        """The transform of one shifted sum, in the lanes from each of `firsts`."""
        pair = [_squares(self.n, way * shift) for way in (1, -1)]
        meshed = [(costs, _mesh(costs, line, count)) for costs in pair]
        sweeps = [
            partial(order_sums.sweep, costs, mesh, line.tilt, first * line.spacing, line.spacing)
            for first in firsts
            for costs, mesh in meshed
        ]
        halves = in_threads(lambda sweep: sweep(), sweeps, "Transforming")
        # Both arguments draw on one iterator, so each join gets a half and then its mirror image.
        return list(zip(firsts, map(order_sums.join, halves, halves), strict=True))

    def _values(self, line: Line, count: int, advance: Advance) -> tuple[float, Array]:
        scale, total = super()._values(line, count, advance)
        s = line.tilt + 1j * line.spacing * np.arange(count)
        negligible = NEGLIGIBLE_SHIFT * abs(total[0]) * np.sqrt(np.abs(s / s[0]))
        negligible /= np.maximum(taper(count, 1.0), 1e-9)
        firsts, shift = list(range(0, count, LANES)), 0
        while firsts:
            shift += self._stride(line)
            for first, block in self._shifted(line, count, shift, firsts):
                term = _rescaled(block, scale)
                total[first : first + LANES] += 2 * term
                advance(LANES)
                if (np.abs(term) <= negligible[first : first + LANES]).all():
                    firsts.remove(first)
        return scale, total * self._stride(line) * np.sqrt(-s / (math.pi * self.n))


def _squares(n: int, shift: int = 0) -> Costs:
    centres = (np.arange(n) + 0.5 + shift) / n
    inside = np.clip(centres, 0, 1)
    with np.errstate(divide="ignore"):
        logits = np.log(inside / (1 - inside))
    return Costs(order_sums.SQUARE, np.column_stack([centres] * 3), logits)


def _logarithms(a: Floats, b: Floats, constant: float) -> Transform:
    """For constant - sum of (a_i log U_(i) + b_i log(1 - U_(i)))."""
    n = len(a)
    i = np.arange(1, n + 1)
    c = a * np.log(a / (a + b)) + b * np.log(b / (a + b))
    means = c - a * (digamma(i) - digamma(n + 1)) - b * (digamma(n + 1 - i) - digamma(n + 1))
    costs = Costs(order_sums.LOGARITHMS, np.column_stack((a, b, c)), np.log(a / b))
    return Transform(costs, math.fsum([constant, *-c]), math.inf, float(means.sum()))


def transform_of(name: str, n: int) -> Transform:
    """The transform of a statistic that is a sum."""
    below = np.arange(n, dtype=float) + 0.5
    above, least = n - below, 1 / (12 * n)
    if name == "cvm":
        return Transform(_squares(n), least, n / 3, 1 / 6 - least)
    if name == "watson":
        return WatsonTransform(_squares(n), least, n / 12, 1 / 12 - least)
    if name == "ad":
        return _logarithms(2 * below / n, 2 * above / n, -n)
    if name == "za":
        return _logarithms(1 / above, 1 / below, 0.0)
    centres = np.log((below - 0.25) / (above - 0.25))
    bias = digamma(below + 0.5) - digamma(above + 0.5) - centres
    mean = (bias**2 + 2 * polygamma(1, below + 0.5)).sum()
    costs = Costs(order_sums.LOGIT_SQUARE, np.column_stack([centres] * 3), centres)
    return Transform(costs, 0.0, math.inf, float(mean))
