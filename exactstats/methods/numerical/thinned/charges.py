"""The costs of the edges of a thinned lattice.

A step over one block has that block's own cost. A step over many is charged A of its first block,
B of its last, and the trapezoid rule for the diagonals between them. The mean of those, and their
linear and quadratic terms, are summed over every block; only the rest is taken from the two ends.
"""

from functools import cache

import numpy as np

from exactstats.engines.diagonals import Diagonals
from exactstats.engines.inversion import charge_on_leaving
from exactstats.engines.step_sums import share_to_ends
from exactstats.engines.thinned_lattice import ThinnedLattice
from exactstats.kinds import Floats, Ints
from exactstats.methods.numerical.thinned.gradients import BlockCosts
from exactstats.methods.numerical.thinned.profile import Profile, quadrature
from exactstats.methods.numerical.thinned.steps import Steps
from exactstats.samples.pooled import CHUNK

# The gradient is summed over a stride by an interpolatory rule near these, Gauss's points.
_GAUSS = (1 + np.polynomial.legendre.leggauss(4)[0]) / 2


@cache
def _summation_rule(stride: int) -> Floats:
    """Places below `stride` and weights that sum a smooth function over them all, as two rows."""
    if stride <= len(_GAUSS):
        return np.array([np.arange(len(_GAUSS)), np.arange(len(_GAUSS)) < stride], dtype=float)
    lower = np.floor(_GAUSS[:2] * stride)
    # The rule is symmetric, so it only has to be right for 1 and for the square about the middle.
    outer, inner = (lower - (stride - 1) / 2) ** 2
    share = ((stride**2 - 1) / 12 - inner) / (outer - inner)
    weights = np.array([share, 1 - share]) * stride / 2
    return np.array([[*lower, *(stride - 1 - lower)], [*weights, *weights]])


def _trapezoid(costs: BlockCosts, profile: Profile, steps: Steps) -> tuple[Floats, Floats]:
    """What falls to each kept diagonal of those left out: their length, and quadratic parts."""
    cuts, kept = costs.design.cuts, steps.kept
    fits = np.array([[share_to_ends(term, cuts, kept) for term in row] for row in profile.fits])
    # A diagonal stands for half of each block beside it. The shares of all a step's diagonals, the
    # two ends among them, then come to half the step at each end.
    blocks, lengths = costs.design.blocks, np.diff(steps.ends)
    first, last = (lengths - blocks[kept[:-1]]) / 2, (lengths - blocks[kept[1:] - 1]) / 2
    return np.append(first, 0) + np.append(0, last), fits


def _node_costs(
    costs: BlockCosts, profile: Profile, steps: Steps, diagonals: Diagonals, depth: float
) -> Floats:
    """What the merged steps on either side charge at each node."""
    samples, blocks, merged = costs.samples, costs.design.blocks, steps.merged
    lengths, fits = _trapezoid(costs, profile, steps)
    # On the diagonals left out, what is not quadratic is taken to be that of untied data.
    inner = lengths * (steps.ends > 0) * (steps.ends < samples.total)
    if (used := np.flatnonzero(inner)).size:
        ones, nodes = np.ones_like(used), quadrature(samples, steps.ends[used], depth)
        fits[..., used] -= inner[used] * costs.quadratic_part(nodes, ones, ones)
    last = np.append(0, blocks[steps.kept[1:] - 1] * merged)
    first = np.append(blocks[steps.kept[:-1]] * merged, 0)

    def gradient(counts: Ints, layer: Ints, axis: int) -> Floats:
        deviations = counts[samples.axes] - np.outer(
            samples.shares[samples.axes], steps.ends[layer]
        )
        deviations[axis] += 0.5
        total = fits[axis, 0, layer] + (fits[axis, 1:][:, layer] * deviations).sum(axis=0)
        for side, own in ((costs.entering, last), (costs.leaving, first)):
            for length, weight in ((np.ones_like(own), inner + (own == 1)), (own, own > 1)):
                at = np.flatnonzero(weight[layer])
                total[at] += weight[layer[at]] * side(counts[:, at], length[layer[at]], axis)
        return np.asarray(total)

    increments, layer = np.zeros(len(diagonals.layer)), diagonals.layer
    for axis, g in enumerate(samples.axes):
        rise = diagonals.counts[g] - diagonals.counts[g, diagonals.parent]
        moved = np.flatnonzero(rise * (first + last)[layer])
        lower = np.where(rise[moved] > 0, diagonals.parent[moved], moved)
        rules = np.array([_summation_rule(stride) for stride in steps.strides[axis].tolist()])
        added, removed = costs.exchange(axis)
        for places, weights in rules.T:
            some = weights[layer[moved]] != 0
            node, at = moved[some], layer[moved[some]]
            counts = diagonals.counts[:, lower[some]] + (added - removed) * places[at].astype(int)
            increments[node] += np.sign(rise[node]) * weights[at] * gradient(counts, at, axis)
    values = diagonals.from_centres(increments)
    means = np.append(np.add.reduceat(profile.means, steps.kept[:-1]) * merged, 0)
    return np.asarray(values + (means - diagonals.sums(values * diagonals.chances))[layer])


def edge_costs(
    costs: BlockCosts,
    profile: Profile,
    steps: Steps,
    diagonals: Diagonals,
    lattice: ThinnedLattice,
    depth: float,
) -> Floats:
    """The cost of each edge, with what depends on a node alone charged on leaving it."""
    at_nodes = np.zeros(lattice.nodes)
    if steps.merged.any():
        at_nodes = _node_costs(costs, profile, steps, diagonals, depth)[lattice.original]
    fans = np.diff(lattice.first_edge)
    single = np.flatnonzero(~steps.merged[lattice.layer[:-1]])
    marks = np.arange(0, fans[single].sum(), 2 * CHUNK)
    cost = np.zeros(lattice.edges)
    for nodes in np.split(single, np.searchsorted(fans[single].cumsum(), marks[1:])):
        places, edges = lattice.edges_from(nodes)
        sources, targets = nodes[places], lattice.target[edges]
        each: slice | Ints = slice(None)
        if costs.at_end and len(edges):
            # One edge to each node tells the cost of all.
            entering = np.full(targets.max() - targets.min() + 1, -1)
            entering[targets - targets.min()] = sources
            each = np.cumsum(entering >= 0)[targets - targets.min()] - 1
            sources, targets = (
                entering[entering >= 0],
                targets.min() + np.flatnonzero(entering >= 0),
            )
        cost[edges] = costs.between(lattice.counts[:, sources], lattice.counts[:, targets])[each]
    charge_on_leaving(lattice, cost, at_nodes)
    return cost
