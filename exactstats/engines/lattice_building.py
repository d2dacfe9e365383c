"""Estimating the size of a lattice, and building it.

With a finite `depth`, edges whose chance is below exp(-depth) are left out, and the chance of all
that was left out is bounded. A large lattice is then a narrow tube around its diagonal.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from operator import mul

import numpy as np

from exactstats.design import Design
from exactstats.engines.compiler import kernel, light_kernel
from exactstats.engines.factorials import log_factorials
from exactstats.engines.lattice import Lattice
from exactstats.kinds import Array, Floats, Ints

# Nodes are found through a table with a cell for every count of all samples but the largest.
MAX_TABLE = 2**27
# Edges are weighed from tables of all factorials up to the total, at 24 bytes each.
MAX_FACTORIAL = 50_000_000
SAMPLED_LAYERS = 50_000
STEPS_PER_CALL = 2_000_000


@dataclass(frozen=True)
class Size:
    """About how large a lattice is, and the most edges that any node can have."""

    nodes: float
    edges: float
    fan: float


def _table(sizes: tuple[int, ...]) -> tuple[Ints, int]:
    largest = sizes.index(max(sizes))
    spans = [1 if g == largest else size + 1 for g, size in enumerate(sizes)]
    strides = np.array([*accumulate(spans[:-1], mul, initial=1)])
    strides[largest] = 0
    return strides, math.prod(spans)


def _tube(variance: Floats, sizes: tuple[int, ...], depth: float) -> Floats:
    """About how many counts lie within `depth` of the peak of their normal approximation."""
    d, shares = len(sizes) - 1, np.sort(sizes) / sum(sizes)
    ball = math.pi ** (d / 2) / math.gamma(d / 2 + 1) / 2**d * math.sqrt(shares[-1])
    points = np.full(len(variance), ball)
    for share in shares[:-1]:
        points *= np.sqrt(8 * depth * variance * share) + 3
    return points


def _widths(sizes: tuple[int, ...]) -> Callable[[Ints], Floats]:
    """A function that counts the nodes after so many values."""
    total, others = sum(sizes), sum(sizes) - max(sizes)
    if len(sizes) == 2:
        return lambda ends: np.minimum(np.minimum(ends, total - ends), others) + 1.0
    # The count is symmetric, and constant while the largest sample alone can hold the difference.
    widths = np.ones(1)
    for size in (*sorted(sizes)[:-1], min(max(sizes), others)):
        sums = np.cumsum(np.concatenate((widths, np.zeros(size))))
        widths = sums - np.concatenate((np.zeros(size + 1), sums[: -size - 1]))
    return lambda ends: widths[np.minimum(np.minimum(ends, total - ends), others)]


def _is_grid(design: Design, depth: float) -> bool:
    return len(design.sizes) == 2 and not design.ties and math.isinf(depth)


def estimate_size(design: Design, depth: float) -> Size:
    """The size of the lattice, from the design alone."""
    sizes, total = design.sizes, design.total
    if total > MAX_FACTORIAL or math.prod(n + 1 for n in sizes) > MAX_TABLE * (max(sizes) + 1):
        return Size(math.inf, math.inf, math.inf)
    if _is_grid(design, depth):
        points = (sizes[0] + 1.0) * (sizes[1] + 1.0)
        return Size(points, 2 * (points - 1), 2.0)
    # Without ties the layers change slowly, so a sample of them will do.
    every = 1 if design.ties else total // SAMPLED_LAYERS + 1
    cuts = design.sampled_cuts(every)
    blocks, widths = design.blocks if design.ties else np.ones_like(cuts[1:]), _widths(sizes)
    # A block's length also counts the ways to share it among the samples.
    nodes = widths(cuts)
    fans = np.minimum(widths(blocks), nodes[1:])
    fan = float(fans.max())
    if math.isfinite(depth):
        nodes = np.minimum(nodes, _tube(cuts * (total - cuts) / total, sizes, depth))
        rest = total - cuts[:-1]
        fans = np.minimum(fans, _tube(blocks * (rest - blocks) / rest, sizes, depth))
    edges = float((nodes[:-1] * np.minimum(fans, nodes[1:])).sum())
    return Size(every * float(nodes.sum()), every * edges, fan)


def build(design: Design, depth: float, size: Size) -> Lattice:
    """The lattice. Its arrays start at the estimated `size`, and grow if they must."""
    if _is_grid(design, depth):
        return Lattice(design, *grid(*design.sizes), -math.inf)
    sizes, fan, blocks = np.array(design.sizes), int(size.fan), design.block_count
    strides, cells = _table(design.sizes)
    index = np.zeros(cells, dtype=np.int32)
    counts = np.zeros((int(size.nodes) + fan + 1, len(sizes)), dtype=np.int32)
    first_edge = np.zeros(len(counts) + 1, dtype=np.int64)
    target = np.empty(int(size.edges) + fan, dtype=np.int32)
    first_node = np.zeros(blocks + 2, dtype=np.int64)
    first_node[1] = 1
    logs = log_factorials(design.total) if math.isfinite(depth) else np.empty(0)
    # The next source, its layer, and the numbers of nodes and edges so far.
    state = np.array([0, 0, 1, 0])
    dropped = 1.0
    while state[1] < blocks:
        if state[2] + fan > len(counts):
            counts, first_edge = _longer(counts), _longer(first_edge)
        if state[3] + fan > len(target):
            target = _longer(target)
        arrays = (counts, first_node, first_edge, target)
        dropped += _expand(sizes, design.cuts, logs, depth, strides, index, fan, state, *arrays)
    nodes, edges = int(state[2]), int(state[3])
    first_edge[nodes] = edges
    counts, first_edge, target = counts[:nodes], first_edge[: nodes + 1], target[:edges]
    if math.isfinite(depth):
        number = np.empty(nodes + 1, dtype=np.int64)
        edges = _drop_dead_ends(first_edge, target, number)
        counts, first_node = counts[np.diff(number) > 0], number[first_node]
        first_edge, target = first_edge[: len(counts) + 1], target[:edges]
    log_dropped = math.log(dropped) - depth
    return Lattice(
        design, np.ascontiguousarray(counts.T), first_node, first_edge, target, log_dropped
    )


def grid(n: int, m: int) -> tuple[Array, Ints, Ints, Array]:
    """The arrays of the whole lattice of two untied samples, which needs no search for nodes."""
    nodes = (n + 1) * (m + 1)
    counts, target = np.empty((2, nodes), np.int32), np.empty(2 * nodes - n - m - 2, np.int32)
    first_node, first_edge = np.empty(n + m + 2, np.int64), np.empty(nodes + 1, np.int64)
    _fill_grid(n, m, counts, first_node, first_edge, target)
    return counts, first_node, first_edge, target


@light_kernel
def _fill_grid(
    n: int, m: int, counts: Array, first_node: Ints, first_edge: Ints, target: Array
) -> None:
    u = e = 0
    for k in range(n + m + 1):
        low, high = max(k - m, 0), min(k, n)
        # Node (i, k + 1 - i) of the next layer has the number i + ahead.
        first_node[k], ahead = u, u + high - low + 1 - max(k + 1 - m, 0)
        for i in range(low, high + 1):
            counts[0, u], counts[1, u], first_edge[u] = i, k - i, e
            if k - i < m:
                target[e], e = i + ahead, e + 1
            if i < n:
                target[e], e = i + 1 + ahead, e + 1
            u += 1
    first_node[-1], first_edge[-1] = u, e


def _longer(array: Array) -> Array:
    return np.concatenate((array, np.zeros_like(array)))


@kernel
def _expand(
    sizes: Ints,
    cuts: Ints,
    logs: Floats,
    depth: float,
    strides: Ints,
    index: Array,
    fan: int,
    state: Ints,
    counts: Array,
    first_node: Ints,
    first_edge: Ints,
    target: Array,
) -> float:
    """Give nodes their edges while there is room; return the chance left out, over exp(-depth).

    An odometer runs over the ways `a` to share the block. It stays in a box around the diagonal,
    which by Hoeffding's inequality all paths but a chance of exp(-depth) never leave.
    """
    k, total, pruning = len(sizes), cuts[-1], depth < math.inf
    u, b, nodes, edges = state[0], state[1], state[2], state[3]
    scratch = np.zeros((8, k + 1), np.int64)
    a, low, high, lows, highs = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    left, box_low, box_high = scratch[5], scratch[6], scratch[7]
    dropped, steps, boxed, base = 0.0, 0, -1, 0.0
    while b < len(cuts) - 1 and steps < STEPS_PER_CALL:
        if nodes + fan > len(counts) or edges + fan > len(target):
            break
        start, end = cuts[b], cuts[b + 1]
        if boxed != b:
            boxed = b
            if pruning:
                base = logs[start] + logs[end - start] + logs[total - end] - logs[total] + depth
            for g in range(k):
                box_low[g], box_high[g] = 0, sizes[g]
                if pruning:
                    draws = min(end, total - end, sizes[g], total - sizes[g])
                    radius = math.sqrt(draws * (depth + math.log(2.0 * k * len(cuts))) / 2) + 1
                    box_low[g] = max(int(end * sizes[g] / total - radius), 0)
                    box_high[g] = min(int(end * sizes[g] / total + radius), sizes[g])
                    base += logs[sizes[g]]
        for g in range(k - 1, -1, -1):
            low[g], high[g] = max(box_low[g] - counts[u, g], 0), box_high[g] - counts[u, g]
            lows[g], highs[g] = lows[g + 1] + low[g], highs[g + 1] + high[g]
        g, left[0] = 0, end - start
        a[0] = max(low[0], left[0] - highs[1]) - 1
        while g >= 0:
            a[g] += 1
            if a[g] > min(high[g], left[g] - lows[g + 1]):
                g -= 1
            elif g < k - 1:
                g += 1
                left[g] = left[g - 1] - a[g - 1]
                a[g] = max(low[g], left[g] - highs[g + 1]) - 1
            else:
                steps += 1
                key, margin = 0, base
                for h in range(k):
                    c = counts[u, h]
                    key += strides[h] * (c + a[h])
                    if pruning:
                        margin -= logs[c] + logs[a[h]] + logs[sizes[h] - c - a[h]]
                if margin < 0:
                    dropped += math.exp(margin)
                    continue
                # A cell left from an earlier layer holds a smaller number than any of this one.
                if index[key] < first_node[b + 1]:
                    index[key] = nodes
                    for h in range(k):
                        counts[nodes, h] = counts[u, h] + a[h]
                    nodes += 1
                target[edges] = index[key]
                edges += 1
        u += 1
        first_edge[u] = edges
        if u == first_node[b + 1]:
            b += 1
            first_node[b + 1] = nodes
    state[0], state[1], state[2], state[3] = u, b, nodes, edges
    return dropped


@kernel
def _drop_dead_ends(first_edge: Ints, target: Array, number: Ints) -> int:
    """Compact the graph in place to the nodes that reach the end; `number` counts those before."""
    nodes = len(first_edge) - 1
    alive = np.zeros(nodes, np.int64)
    alive[-1] = 1
    for u in range(nodes - 2, -1, -1):
        for e in range(first_edge[u], first_edge[u + 1]):
            alive[u] |= alive[target[e]]
    number[0] = 0
    for u in range(nodes):
        number[u + 1] = number[u] + alive[u]
    edges, first = 0, 0
    for u in range(nodes):
        stop = first_edge[u + 1]
        for e in range(first, stop):
            if alive[target[e]]:
                target[edges] = number[target[e]]
                edges += 1
        first_edge[number[u + 1]], first = edges, stop
    return edges
