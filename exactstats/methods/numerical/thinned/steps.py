"""Which diagonals to keep, at three resolutions of which each halves the steps of the last."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactstats.engines.diagonals import Samples
from exactstats.engines.step_sums import scatter_within
from exactstats.engines.thinned_lattice import estimate_edges
from exactstats.kinds import Array, Floats, Ints
from exactstats.methods.numerical.thinned.gradients import BlockCosts
from exactstats.methods.numerical.thinned.profile import (
    Profile,
    ends_at,
    is_long,
    logits,
    variation,
)
from exactstats.samples.pooled import CHUNK

# A step over fewer values than this at the coarsest resolution is taken block by block at all
# three: that costs no more, and halving so few values does not quarter the error.
FEWEST_MERGED = 32
# Steps are longest where the cost varies least, but at most this many times the shortest.
LONGEST_RATIO = 3.0
# The phases of the costs narrow a step's law, so strides allow for this share of its variance.
STRIDE_MARGIN = 0.85
# Beside a block of up to this many logits, its own strides serve the frequencies that matter.
NARROW_BLOCK = 0.3
# Equal shares of the diagonals, in logits, over which that variation is averaged.
BANDS = 256


@dataclass(frozen=True, eq=False)
class Steps:
    """The blocks `kept[j]` up to `kept[j + 1]` make step j, between diagonals `ends[j]` and
    `ends[j + 1]`, whose nodes lie `strides[:, j]` apart."""

    kept: Ints
    ends: Ints
    strides: Ints

    @cached_property
    def merged(self) -> Array:
        """Whether each step passes more than one block."""
        return np.diff(self.kept) > 1


class StepChooser:
    """Steps that lose equal shares of the variance."""

    def __init__(self, costs: BlockCosts, profile: Profile, aliasing: float) -> None:
        self._samples: Samples = costs.samples
        self._design, self._profile, self._aliasing = costs.design, profile, aliasing
        cuts = costs.design.cuts
        reach = float(logits(self._samples, cuts[-1]))
        wanted = ends_at(self._samples, np.linspace(-reach, reach, BANDS))
        self._marks = np.unique(np.append(np.searchsorted(cuts, wanted[1:-1]), [0, len(cuts) - 1]))
        weights = np.empty(len(cuts))
        for first in range(0, len(cuts), CHUNK):
            part = slice(first, first + CHUNK)
            weights[part] = variation(self._samples, profile.fits[..., part], cuts[part])
        in_bands = np.add.reduceat(weights, self._marks[:-1])
        self._weight_before = np.append(0, in_bands.cumsum())
        self._places = logits(self._samples, cuts[self._marks])
        widths = np.diff(self._places)
        density = in_bands / widths
        # A step of length h loses a variance of (density h)^2 h / 12.
        typical = max(np.quantile(density, 0.9), 1e-3 * density.max(), 1e-300)
        fineness = np.clip((density / typical) ** (2 / 3), 1 / LONGEST_RATIO, 1.5)
        self._times = np.append(0, np.cumsum(fineness * widths))
        # A jump in the scores, as at the median, puts a large weight on a single diagonal.
        heavy = np.flatnonzero(weights[2:-2] > 1e-3 * in_bands.sum()) + 2
        around = np.maximum(weights[heavy - 2], weights[heavy + 2])
        # A long block spans a band, so it ends at a mark.
        last = self._marks[1:] - 1
        long = last[is_long(self._samples, cuts[last], cuts[last + 1] - cuts[last])]
        jumps = heavy[weights[heavy] > 100 * around]
        self._fixed = np.unique([0, *long, *(long + 1), *jumps, len(cuts) - 1])
        self._cubes = np.square(costs.design.blocks, dtype=float)
        self._cubes *= costs.design.blocks

    def _nearest(self, ends: Floats) -> Ints:
        cuts = self._design.cuts
        after = np.clip(np.searchsorted(cuts, np.ceil(ends).astype(np.int64)), 1, len(cuts) - 1)
        return np.asarray(after - (ends - cuts[after - 1] < cuts[after] - ends))

    def _steps(self, kept: Ints, length: float, short: float) -> Steps:
        samples, ends = self._samples, self._design.cuts[kept]
        # Strides must resolve the shorter of the steps on either side. A block of more than
        # `short` logits gets those of a step of the given length, which high frequencies need.
        steps = samples.spread(np.diff(ends))
        single = (np.diff(kept) == 1) & (np.diff(logits(samples, ends)) > short)
        shorter = STRIDE_MARGIN * np.minimum(steps[:-1], steps[1:])
        most = samples.spread(ends[1:-1]) * length / 2
        shorter = np.where(single[:-1] | single[1:], np.minimum(shorter, most), shorter)
        return Steps(kept, ends, samples.strides(np.pad(shorter, 1), self._aliasing))

    def halvings(self, length: float, count: int) -> Iterator[Steps]:
        """Steps of about `length` logits, then those of half the length, and so on."""
        samples, cuts, duration = self._samples, self._design.cuts, self._times[-1]
        times = np.linspace(0, duration, int(duration / length) + 2)
        places = np.interp(times, self._times, self._places)
        kept = np.union1d(self._nearest(ends_at(samples, places)), self._fixed)
        few = np.flatnonzero(np.diff(cuts[kept]) < FEWEST_MERGED)
        kept = np.unique(np.concatenate([kept, *(np.arange(*kept[j : j + 2]) for j in few)]))
        yield self._steps(kept, length, NARROW_BLOCK)
        for level in range(1, count):
            merged = np.diff(kept) > 1
            first, last = kept[:-1][merged], kept[1:][merged]
            middles = self._nearest(ends_at(samples, logits(samples, cuts[[first, last]]).mean(0)))
            kept = np.union1d(kept, np.clip(middles, first + 1, last - 1))
            # Short blocks get finer strides only once there is nothing else left to refine.
            if not merged.any():
                yield self._steps(kept, length / 2**level, 0.0)
                continue
            # With three samples, halving the strides beside long blocks takes 16 times the edges.
            shortest = NARROW_BLOCK * (len(samples.axes) > 1)
            yield self._steps(kept, max(length / 2**level, shortest), NARROW_BLOCK)

    def edges(self, steps: Steps, depth: float) -> Floats:
        """About how many edges each step has."""
        return estimate_edges(self._samples, steps.ends, steps.strides, depth)

    def lost_variance(self, steps: Steps) -> float:
        """The variance of the sum given the kept nodes, to first order."""
        samples, fits, cuts = self._samples, self._profile.fits, self._design.cuts
        middles = samples.variances(samples.spread((steps.ends[:-1] + steps.ends[1:]) / 2))
        lost = 0.0
        for g, variance in enumerate(samples.variances(np.ones(1))[:, 0]):
            linear, quadratic = (scatter_within(fits[g, at], cuts, steps.kept) for at in (0, 1 + g))
            lost += variance * float((linear + quadratic * middles[g]).sum())
        return lost

    def within_blocks(self, steps: Steps) -> float:
        """On the same scale, about what the blocks of merged steps lose by being taken as A + B."""
        logits_each = np.diff(logits(self._samples, steps.ends))
        weights = np.diff(np.interp(steps.kept, self._marks, self._weight_before))
        shares = np.add.reduceat(self._cubes, steps.kept[:-1]) / np.diff(steps.ends) ** 3.0
        return float((weights**2 * logits_each * shares)[steps.merged].sum() / 12)
