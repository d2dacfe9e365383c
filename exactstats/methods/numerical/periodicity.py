"""Looking for fine periodicities in a law, which the low frequencies of its transform miss.

If the ways in which a path can change alter the statistic by multiples of nearly one amount, the
transform comes back near the matching frequency, long after it seemed to have died away.

References
----------
Esseen, C.-G. (1945). Fourier analysis of distribution functions. Acta Mathematica 77, 1-125.
"""

import math
from dataclasses import dataclass

import numpy as np

from exactstats.design import Design
from exactstats.kinds import Floats
from exactstats.schemes.relabelling import Relabelling
from exactstats.statistics.linear import LinearStatistic
from exactstats.statistics.path import PathStatistic

# Changes sampled, and the bins and the oversampling of their spectrum.
MOVES, BINS, OVERSAMPLING = 4096, 1 << 14, 4
SCORE_BINS, SCORE_OVERSAMPLING = 1 << 17, 16
# The changes count as aligned where they damp less than this share of what they did before.
ALIGNED = 0.5
# Fractions of a turn at which a law on whole numbers most often has a second period. The transform
# itself is measured there, and that replaces a bound which is already below exp(-FAINT).
SIMPLE_FRACTIONS = np.unique([a / q for q in range(2, 14) for a in range(1, q // 2 + 1)])
FAINT = 5.0


def _moves(statistic: PathStatistic, design: Design) -> tuple[Floats, Floats]:
    """What swaps between neighbouring blocks do to the statistic, on typical paths.

    Each weighs half a unit a path: one free choice damps the transform by about that much.
    """
    blocks = design.block_count
    paths = max(min(MOVES // blocks, 20_000_000 // design.total), 1)
    scheme = Relabelling(design)
    counts = scheme.counts(scheme.draw(0, 0, paths))
    chosen = ((counts > 0) * np.random.default_rng(0).random(counts.shape)).argmax(axis=1).ravel()
    # From here on the paths follow one another, and a swap is known by its first block.
    counts, after = (
        each.swapaxes(0, 1).reshape(-1, paths * blocks) for each in (counts, counts.cumsum(axis=2))
    )
    first = np.flatnonzero(chosen[:-1] != chosen[1:])
    if not len(first := first[first % blocks < blocks - 1]):
        return np.zeros(0), np.zeros(0)
    middle, end = after.take(first, 1), after.take(first + 1, 1)
    before, samples = middle - counts.take(first, 1), np.arange(len(counts))[:, np.newaxis]
    moved = middle - (chosen[first] == samples) + (chosen[first + 1] == samples)
    steps = np.hstack((before, middle, before, moved)), np.hstack((middle, end, moved, end))
    costs = statistic.costs(*steps, design).reshape(4, -1)
    changes = (costs[2] + costs[3]) - (costs[0] + costs[1])
    return np.append(changes, -changes), np.full(2 * len(first), 0.25 / paths)


@dataclass(frozen=True)
class Periodicities:
    """The frequencies where the transform revives, and how much of a tail each peak can hold."""

    frequencies: Floats
    weights: Floats

    def past(self, frequency: float) -> float:
        """What the peaks past a frequency can add to a tail, per unit of density."""
        return float(self.weights[self.frequencies > frequency].sum())


def _count_variances(scores: Floats, design: Design, rate: float) -> Floats:
    """The variance of each block's count, if values joined x independently under the tilt.

    The transform of a sum of scores is then at most exp(-sum of variance * (1 - cos(phase))).
    """
    (n, m), pull = design.sizes, rate * (scores - scores.mean())
    low, high, shift = -abs(pull).max() - 40, abs(pull).max() + 40, math.log(n / m)
    # Newton's method for the shift of the log odds that gives x its size, kept within a bracket.
    for _ in range(60):
        chances = (1 + np.tanh((pull + shift) / 2)) / 2
        expected = design.blocks * chances
        variances, missing = expected * (1 - chances), n - expected.sum()
        if abs(missing) <= 1e-4 * variances.sum():
            break
        low, high = (shift, high) if missing > 0 else (low, shift)
        shift += missing / max(variances.sum(), 1e-100)
        shift = shift if low < shift < high else (low + high) / 2
    return np.asarray(variances)


def find_periodicities(
    statistic: PathStatistic, design: Design, spacing: float, rate: float, *, measured: bool = True
) -> Periodicities:
    """Those of a law tilted by `rate`, besides its known `spacing`.

    Faint ones at SIMPLE_FRACTIONS are left out if the transform is `measured` there.
    """
    from scipy.fft import rfft

    linear = isinstance(statistic, LinearStatistic)
    if isinstance(statistic, LinearStatistic):
        points = statistic.scores(design)
        weights = _count_variances(points, design, rate)
    else:
        points, weights = _moves(statistic, design)
    if len(points) == 0 or np.ptp(points) == 0:
        return Periodicities(np.zeros(0), np.zeros(0))
    # Whole multiples of the spacing are binned exactly, and anything else finely.
    # The few largest changes may wrap around, so that they do not blur the usual ones.
    usual = np.ptp(points) if linear else 16 * np.median(points[points > 0])
    width = float(usual) / (SCORE_BINS if linear else BINS)
    exact = spacing >= width
    width = spacing if exact else width
    bins = np.rint((points - (points.min() if linear else 0)) / width).astype(np.int64)
    length = (SCORE_OVERSAMPLING if linear else OVERSAMPLING) << int(usual / width - 1).bit_length()
    spectrum = rfft(np.bincount(bins % length, weights).astype(np.float32), length)
    # Scores need only agree with each other, since n of them are always drawn; changes with 0.
    aligned = (abs(spectrum) if linear else spectrum.real)[
        : length // 2 + 1 if exact else length // 8
    ]
    # A peak may fall between the frequencies of the grid, which hides up to half a percent of it.
    damping = np.maximum(0.995 * float(weights.sum()) - aligned, 0)
    inner = np.append(damping[1:], np.inf)
    peaks = 1 + np.flatnonzero((inner[:-1] < damping[:-1]) & (inner[:-1] <= inner[1:]))
    if not linear:
        # Only a return counts. Ripples on the way out come from the few largest changes.
        before = np.maximum.accumulate(damping)[peaks]
        peaks = peaks[(damping[peaks] < ALIGNED * before) & (before > ALIGNED * damping.max())]
    if exact and measured:
        simple = (abs(peaks[:, np.newaxis] - length * SIMPLE_FRACTIONS) < 1).any(axis=1)
        peaks = peaks[~simple | (damping[peaks] < FAINT)]
    if linear:
        # Each value's factor is sqrt(1 - 2 d) for its part d of the damping; then Jensen applies.
        heights = np.exp(design.total / 2 * np.log1p(-2 * damping[peaks] / design.total))
        # A few values drawn from many are nearly independent, and each has the scores' transform.
        drawn = float(weights.sum())
        dependence = math.sqrt(float(weights @ (weights / design.blocks)) / max(drawn, 1e-300))
        each = np.minimum(aligned[peaks] / max(drawn, 1e-30) + 0.005 + dependence, 1.0)
        heights = np.minimum(heights, each**drawn)
    else:
        heights = np.exp(-damping[peaks])
    frequencies = 2 * math.pi * peaks / (length * width)
    return Periodicities(frequencies, heights * 4 / frequencies)
