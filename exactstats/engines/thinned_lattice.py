"""A lattice that keeps only some diagonals, and only evenly spaced nodes on them.

An edge is one hypergeometric step from a kept diagonal to the next. Its weight is its chance times
the number of nodes for which its target stands, so a sum over paths is a quadrature of the sum over
the full lattice's paths.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from exactstats.design import Design
from exactstats.engines.compiler import kernel
from exactstats.engines.diagonals import Diagonals, Samples
from exactstats.engines.lattice import Lattice
from exactstats.engines.multinomial import deviance, stirling_remainder
from exactstats.engines.rings import LOGS, Ring
from exactstats.kinds import Array, Floats, Ints

EDGES_PER_CALL = 1 << 19


@dataclass(frozen=True, eq=False)
class ThinnedLattice(Lattice):
    """A lattice whose layers are the kept diagonals. Node v is node `original[v]` of those."""

    log_weights: Floats
    original: Ints

    def weights(self, ring: Ring) -> Floats:
        if ring is not LOGS:
            raise TypeError("a thinned lattice has weights in logarithms only")
        return self.log_weights


def estimate_nodes(samples: Samples, ends: Ints, strides: Ints, depth: float) -> float:
    """About how many nodes there are, at the most."""
    low, high = samples.limits(ends, depth)
    return float(((high - low) / strides + 1).prod(axis=0).sum())


def estimate_edges(samples: Samples, ends: Ints, strides: Ints, depth: float) -> Floats:
    """About how many edges each step has."""
    low, high = samples.limits(ends, depth)
    least, most = samples.limits(np.diff(ends), depth)
    nodes = (high - low) / strides + 1
    fans = np.minimum((most - least) / strides[:, 1:] + 1, nodes[:, 1:])
    # The edges fill a ball within the box of these widths.
    shares, filled = samples.shares[samples.axes], math.pi / 4
    if len(shares) > 1:
        # The ball is flattened by the correlation of the counts.
        filled *= 0.4 * (1 - (shares / (1 - shares)).prod())
    return np.asarray((nodes[:, :-1] * fans).prod(axis=0) * filled)


def log_left_out(samples: Samples, steps: int, depth: float) -> float:
    """The log of the chance, generously, that some step of a path has a deviance past `depth`."""
    # Past this, every edge of every step is kept.
    if depth > -samples.total * float(samples.shares @ np.log(samples.shares)) + 1:
        return -math.inf
    # In 2 d dimensions the deviance has a gamma law, with a tail near depth^(d - 1) exp(-depth).
    return math.log(4 * steps) + (len(samples.axes) - 1) * math.log(depth) - depth


def connect(
    design: Design, diagonals: Diagonals, depth: float, weight_type: type = np.float64
) -> ThinnedLattice:
    """Join the nodes of successive diagonals by the edges whose deviance is within `depth`."""
    samples, first_node = diagonals.samples, diagonals.first_node
    order = [*samples.axes, samples.largest]
    lengths = np.diff(diagonals.ends)
    least, most = samples.limits(lengths, depth)
    counts = np.ascontiguousarray(diagonals.counts[order].T)
    steps = (lengths, least, most, np.log(diagonals.strides).sum(axis=0), samples.shares[order])
    given: tuple[Any, ...] = (counts, diagonals.layer, first_node, *steps)
    given += (diagonals.before[0], *diagonals.after, depth)
    connecting: Callable[..., int] = partial(_connect, *given)
    fans = np.zeros(len(diagonals.layer), dtype=np.int64)
    # The last node has no edges, but counts as alive.
    fans[-1], stop = 1, len(fans) - 1
    room = EDGES_PER_CALL + int(np.diff(first_node).max())
    # The arrays fill from their end, and the part that stays empty takes no memory.
    free = room + int(1.5 * estimate_edges(samples, diagonals.ends, diagonals.strides, depth).sum())
    log: Array = np.empty(free, weight_type)
    target = np.empty(free, dtype=np.int32)
    while stop:
        if free < room:
            more = room + len(log) // 2
            target, log, free = _wider(target, more), _wider(log, more), free + more
        first = connecting(stop, fans, target[:free], log[:free])
        free -= int(fans[first:stop].sum())
        stop = first
    original, number = np.flatnonzero(fans), np.append(0, np.cumsum(fans > 0))
    fans[-1] = 0
    for first in range(free, len(target), EDGES_PER_CALL):
        target[first : first + EDGES_PER_CALL] = number[target[first : first + EDGES_PER_CALL]]
    return ThinnedLattice(
        design,
        diagonals.counts[:, original],
        number[first_node],
        np.append(0, fans[original].cumsum()),
        target[free:],
        log_left_out(samples, len(lengths), depth),
        log[free:],
        original,
    )


def _wider(array: Array, more: int) -> Array:
    wider = np.empty(more + len(array), array.dtype)
    wider[more:] = array
    return wider


@kernel
def _connect(
    counts: Array,
    layer: Ints,
    first_node: Ints,
    lengths: Ints,
    least: Ints,
    most: Ints,
    log_volumes: Floats,
    shares: Floats,
    deviance_before: Floats,
    deviance_after: Floats,
    log_after: Floats,
    depth: float,
    stop: int,
    fans: Ints,
    target: Array,
    log_weight: Floats,
) -> int:
    """Give edges to the nodes before `stop`, filling the arrays from their end; return the last.

    The chance of the step from u to v is M(v - u) M(sizes - v) / M(sizes - u), for the multinomial
    chance M. Nodes with no edge are passed over as targets, so every edge leads on to the end.
    """
    k, e, u = len(shares), len(target), stop
    while u > 0 and len(target) - e < EDGES_PER_CALL:
        u -= 1
        j, end = layer[u], e
        base = stirling_remainder(lengths[j]) + log_volumes[j + 1] - log_after[u]
        low, high = first_node[j + 1], first_node[j + 2]
        while low < high:
            middle = (low + high) // 2
            if counts[middle, 0] - counts[u, 0] > most[0, j]:
                high = middle
            else:
                low = middle + 1
        for v in range(low - 1, first_node[j + 1] - 1, -1):
            if counts[v, 0] - counts[u, 0] < least[0, j]:
                break
            possible = fans[v] > 0 and counts[v, k - 1] >= counts[u, k - 1]
            for g in range(1, k - 1):
                possible &= least[g, j] <= counts[v, g] - counts[u, g] <= most[g, j]
            if not possible:
                continue
            exponent = 0.0
            for g in range(k):
                exponent += deviance(float(counts[v, g] - counts[u, g]), lengths[j] * shares[g])
            if deviance_before[u] + exponent + deviance_after[v] <= depth:
                for g in range(k):
                    exponent += stirling_remainder(counts[v, g] - counts[u, g])
                e -= 1
                target[e], log_weight[e] = v, base - exponent + log_after[v]
        fans[u] = end - e
    return u
