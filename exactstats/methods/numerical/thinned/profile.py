"""The mean of every block's cost, and the quadratic part of the cost on every diagonal.

A long step is charged these in full, so its error is of second order however uneven the ties are.
They are smooth functions of a block's place and length, so most are interpolated, and checked on
blocks of the design.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebpts2, chebvander

from exactstats.engines.diagonals import Diagonals, Samples
from exactstats.engines.multinomial import multinomial
from exactstats.errors import TooLargeError
from exactstats.kinds import Array, Floats, Ints
from exactstats.methods.numerical.thinned.gradients import BlockCosts
from exactstats.samples.pooled import CHUNK
from exactstats.statistics.linear import LinearStatistic

# Lengths are in logits of k / N. Longer blocks than this are not interpolated.
SHORT_BLOCK = 0.08
# Longer blocks than this are always steps of their own, so their means are not needed.
LONG_BLOCK = 0.5
# One polynomial covers this many logits at first, through this many places and block lengths.
PANEL_WIDTH, PLACES, LENGTHS = 1.5, 12, 4
# Where in its panel each polynomial is checked.
CHECKS = np.array([0, 0.37, 0.71, 1])
# A cost with a few kinks or jumps needs a few dozen more panels for each.
MOST_PANELS = 400


@dataclass(frozen=True)
class Precision:
    """Expectations leave out exp(-`depth`), and interpolation `tolerance` standard deviations."""

    depth: float
    tolerance: float


@dataclass(frozen=True, eq=False)
class Profile:
    """`means[j]` is of block j, and `fits[..., j]` is the quadratic part where block j starts.

    The means leave the statistic's own in doubt by `doubt`.
    """

    means: Floats
    fits: Floats
    doubt: float = 0.0


def logits(samples: Samples, ends: Array) -> Floats:
    """logit(k / N), kept finite at both ends. On this scale the standardised path is stationary."""
    return np.asarray(np.log((ends + 0.5) / (samples.total - ends + 0.5)))


def ends_at(samples: Samples, places: Floats) -> Floats:
    """The inverse of `logits`."""
    return np.asarray((samples.total + 1) / (1 + np.exp(-places)) - 0.5)


def is_long(samples: Samples, starts: Ints, lengths: Ints) -> Array:
    """Whether each block is too long to be merged with others."""
    return np.asarray(logits(samples, starts + lengths) - logits(samples, starts) > LONG_BLOCK)


def variation(samples: Samples, fits: Floats, ends: Ints) -> Floats:
    """About how much these quadratics vary on their diagonals."""
    total = np.zeros(len(ends))
    for g, variance in enumerate(samples.variances(samples.spread(ends))):
        total += abs(fits[g, 0]) * np.sqrt(variance) + abs(fits[g, 1 + g]) * variance
    return total


def quadrature(samples: Samples, ends: Ints, depth: float) -> Diagonals:
    """Nodes that give the expectation of a smooth function on each diagonal."""
    return Diagonals.of(samples, ends, samples.strides(samples.spread(ends), depth), depth)


def _means(costs: BlockCosts, starts: Ints, lengths: Ints, depth: float) -> Floats:
    """The expected cost of each block, over its first node and over what it holds."""
    samples = costs.samples
    means, wanted = np.zeros(len(starts)), np.flatnonzero(~is_long(samples, starts, lengths))
    if not wanted.size:
        return means
    starts, lengths = starts[wanted], lengths[wanted]
    nodes, given_start = quadrature(samples, starts, depth), 1 - lengths / (samples.total - starts)
    contents = Diagonals.of(
        samples, lengths, samples.strides(lengths * given_start, depth), depth + 4
    )
    for j, block in enumerate(wanted):
        here, held = (slice(*part.first_node[j : j + 2]) for part in (nodes, contents))
        before = nodes.counts[:, here, np.newaxis]
        after = before + contents.counts[:, np.newaxis, held]
        possible = np.asarray((after <= samples.column[..., np.newaxis]).all(axis=0))
        (row, column), after = possible.nonzero(), after[:, possible]
        logs = multinomial(samples.column - after, samples.shares)[1]
        weights = np.exp(logs + contents.before[1][held][column] - nodes.after[1][here][row])
        weights *= nodes.chances[here][row] / np.bincount(row, weights)[row]
        means[block] = (weights * costs.between(before[:, row, 0], after)).sum() / weights.sum()
    return means


def _evaluate(costs: BlockCosts, starts: Ints, lengths: Ints, depth: float) -> Floats:
    """For each block a column: its mean, and the quadratic parts of its A and its B."""
    first, last = (quadrature(costs.samples, ends, depth) for ends in (starts, starts + lengths))
    parts = (costs.quadratic_part(first, None, lengths), costs.quadratic_part(last, lengths, None))
    return np.vstack(
        (_means(costs, starts, lengths, depth), *(part.reshape(-1, len(starts)) for part in parts))
    )


def _as_slice(blocks: Ints) -> slice | Ints:
    """The same increasing indices, in a form that copies nothing where they are adjacent."""
    adjacent = blocks[-1] - blocks[0] == len(blocks) - 1
    return slice(blocks[0], blocks[-1] + 1) if adjacent else blocks


class _Panel:
    """Some short blocks, and a polynomial in their place and length."""

    def __init__(self, costs: BlockCosts, blocks: Ints) -> None:
        self.blocks, self._samples = blocks, costs.samples
        at = _as_slice(blocks)
        self._starts, self._lengths = costs.design.cuts[at], costs.design.blocks[at]
        self._span = logits(self._samples, self._starts[[0, -1]] + self._lengths[[0, -1]] / 2)
        self._shortest, self._longest = self._lengths.min(), self._lengths.max()
        lengths = np.unique(np.rint(np.interp(chebpts2(LENGTHS), (-1, 1), self._length_span)))
        self._degree = len(lengths) - 1
        middles = ends_at(self._samples, np.interp(chebpts1(PLACES), (-1, 1), self._span))
        starts = np.rint(np.subtract.outer(middles, lengths / 2)).ravel()
        lengths = np.tile(lengths, PLACES)
        # Interpolation has to save work, and its blocks have to fit into the pooled sample.
        self.direct = (
            len(blocks) <= len(starts) + len(CHECKS)
            or np.diff(middles).min() < 1
            or starts.min() < 0
            or (starts + lengths).max() > self._samples.total
        )
        self.checked = np.rint(CHECKS * (len(blocks) - 1)).astype(np.int64)
        own = slice(None) if self.direct else self.checked
        self.wanted = np.array([self._starts[own], self._lengths[own]])
        if not self.direct:
            self.wanted = np.hstack(([starts, lengths], self.wanted)).astype(np.int64)

    @property
    def _length_span(self) -> tuple[int, int]:
        return self._shortest, self._longest

    def _basis(self, starts: Ints, lengths: Ints) -> Floats:
        places = logits(self._samples, starts + lengths / 2)
        scaled = (2 * places - self._span.sum()) / np.ptp(self._span)
        basis: Array = chebvander(scaled, PLACES - 1).T
        if self._degree:
            across = chebvander(np.interp(lengths, self._length_span, (-1, 1)), self._degree).T
            basis = (basis * across[:, np.newaxis]).reshape(-1, len(starts))
        return basis

    def fit(self, values: Floats) -> Floats:
        """Take the values of the `wanted` blocks, and return the errors at those checked."""
        basis, known = self._basis(*self.wanted), -len(CHECKS)
        self._coefficients = np.linalg.solve(basis[:, :known].T, values[:, :known].T).T
        fitted = np.einsum("ij,jk", self._coefficients, basis[:, known:])
        return np.asarray(fitted - values[:, known:])

    def values(self, part: slice) -> Floats:
        """The polynomial at some of the blocks."""
        basis = self._basis(self._starts[part], self._lengths[part])
        return np.asarray(np.einsum("ij,jk", self._coefficients, basis))


def _not_smooth(costs: BlockCosts) -> TooLargeError:
    return TooLargeError(
        f"the lattice of {costs.design} is too large to visit in full, and the cost of "
        f"{costs.statistic.name!r} is not smooth enough to thin it; use method='monte-carlo'"
    )


def _of_scores(statistic: LinearStatistic, costs: BlockCosts) -> Profile:
    samples, scores = costs.samples, statistic.scores(costs.design)
    fits = np.zeros((1, 2, len(scores) + 1))
    fits[0, 0, 1:-1] = np.diff(scores) * (1 if samples.largest == 0 else -1)
    return Profile(scores * costs.design.blocks * samples.shares[0], fits)


class _Interpolation:
    """Fills a profile panel by panel, halving each panel whose polynomial fails its check."""

    def __init__(self, costs: BlockCosts, precision: Precision) -> None:
        self._costs, self._precision = costs, precision
        axes, blocks = len(costs.samples.axes), costs.design.block_count
        self.means, self.fits = np.empty(blocks), np.zeros((axes, 1 + axes, blocks + 1))

    def _parts(self, values: Floats) -> Floats:
        return values[1:].reshape(2, *self.fits.shape[:2], -1)

    def _store(self, blocks: Ints, values: Floats) -> None:
        starts = _as_slice(blocks)
        self.means[starts] = values[0]
        self.fits[..., starts] += self._parts(values)[0]
        self.fits[..., 1:][..., starts] += self._parts(values)[1]

    def _variation(self, values: Floats, starts: Ints) -> Floats:
        return variation(self._costs.samples, self._parts(values).sum(axis=0), starts)

    def _at(self, wanted: Ints) -> Floats:
        return _evaluate(self._costs, wanted[0], wanted[1], self._precision.depth)

    def run(self) -> float:
        """Fill the arrays, and return the doubt in the sum of the means."""
        costs, design = self._costs, self._costs.design
        places = logits(costs.samples, design.cuts)
        long = np.diff(places) > SHORT_BLOCK
        if (blocks := np.flatnonzero(long)).size:
            self._store(blocks, self._at(np.array([design.cuts[blocks], design.blocks[blocks]])))
        short = np.flatnonzero(~long)
        marks = np.searchsorted(places[short], np.arange(places[0], places[-1], PANEL_WIDTH))
        panels = [_Panel(costs, short[a:b]) for a, b in pairwise([*marks, len(short)]) if a < b]
        count, allowed, doubt = 0, None, 0.0
        while panels:
            if (count := count + len(panels)) > MOST_PANELS:
                raise _not_smooth(costs)
            values = self._at(np.hstack([panel.wanted for panel in panels]))
            splits = np.cumsum([panel.wanted.shape[1] for panel in panels])[:-1]
            found = list(zip(panels, np.split(values, splits, axis=1), strict=True))
            if allowed is None:
                allowed = self._precision.tolerance * sum(
                    len(panel.blocks) * self._variation(part, panel.wanted[0]).mean() / 4
                    for panel, part in found
                )
            panels = []
            for panel, part in found:
                if panel.direct:
                    self._store(panel.blocks, part)
                    continue
                errors, blocks = panel.fit(part), panel.blocks
                error = abs(errors[0]) + self._variation(errors, design.cuts[blocks[panel.checked]])
                if error.max() > max(allowed / len(blocks), 1e-14 * abs(part[0]).max()):
                    panels += [_Panel(costs, half) for half in np.array_split(blocks, 2)]
                    continue
                doubt += abs(errors[0]).mean() * len(blocks)
                for first in range(0, len(blocks), CHUNK // 8):
                    some = slice(first, first + CHUNK // 8)
                    self._store(blocks[some], panel.values(some))
        return doubt


def profile_of(costs: BlockCosts, precision: Precision) -> Profile:
    """The profile of a smooth cost. Any other is refused."""
    if isinstance(costs.statistic, LinearStatistic):
        return _of_scores(costs.statistic, costs)
    interpolation, design = _Interpolation(costs, precision), costs.design
    doubt = interpolation.run()
    profile = Profile(interpolation.means, interpolation.fits, doubt)
    # A kink in the cost, as in abs(F - G), makes a mean change with the strides.
    blocks = np.unique(np.linspace(0, design.block_count - 1, 7).astype(np.int64))
    starts, lengths = design.cuts[blocks], design.blocks[blocks]
    usual, finer = (_means(costs, starts, lengths, precision.depth * f) for f in (1, 1.5))
    scale = variation(costs.samples, profile.fits[..., blocks + 1], starts + lengths).sum()
    if abs(usual - finer).sum() > 1e-6 * scale + 1e-13 * abs(usual).sum():
        raise _not_smooth(costs)
    return profile
