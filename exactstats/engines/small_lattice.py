"""One tail of a sum on a small lattice, in a few calls of compiled code and in whole numbers.

The general engines take a millisecond to plan, which is more than all the counting of a small test.
Here the sums that reach the middle layer from either end are counted, and then joined. Sums are
measured from each node's least, in units of their spacing, and those too large to matter are
dropped. They are held in dense arrays (Streitberg and Röhmel) or sorted lists (van de Wiel). Where
reversing a path keeps its sum, as for most statistics without ties, one end serves for both.

References
----------
Streitberg, B. and Röhmel, J. (1986). Exact distributions for permutation and rank tests: an
introduction to some recently published algorithms. Statistical Software Newsletter 12, 10-17.

van de Wiel, M. A. (2001). The split-up algorithm: a fast symbolic method for computing p-values of
distribution-free statistics. Computational Statistics 16, 519-538.
"""

import math
from typing import NamedTuple

import numpy as np

from exactstats.cost import RATES, UNREACHABLE, Work
from exactstats.engines.compiler import kernel, light_kernel
from exactstats.engines.folding import asymmetry
from exactstats.engines.lattice import Lattice
from exactstats.engines.lattice_building import grid
from exactstats.engines.rings import COUNTS
from exactstats.engines.sum_bounds import LARGEST_SUM
from exactstats.kinds import Array, Floats, Ints

# Half paths are counted in 32 bits, of which a vector holds twice as many as of doubles.
MOST_HALF_PATHS = 2.0**32
# The operations for an edge, and to pass along it one cell of an array or one entry of a list.
SCALAR_PER_EDGE, VECTOR_PER_CELL, SCALAR_PER_ENTRY = 100, 0.5, 2
# Joining a cell of the middle layer is not vectorised, and takes as long as passing so many.
JOINING = 3
DENSE, LISTS = range(2)


class Graph(NamedTuple):
    """Edge e joins `ends[0][e]` to `ends[1][e]`. Way 0 starts at the origin, and way 1 at the end.

    `least[way, v]` is room for the least sum with which that way reaches node v. The ways meet in
    the layer `middle`.
    """

    first_node: Ints
    first_edge: Ints
    ends: tuple[Array, Array]
    cost: Ints
    weight: Floats
    least: Ints
    middle: int


def graph_of(lattice: Lattice, cost: Ints) -> Graph:
    """The graph of any lattice."""
    design, least = lattice.design, np.empty((2, lattice.nodes), dtype=np.int64)
    middle = int(design.cuts.searchsorted(design.total / 2))
    edges = (lattice.source, lattice.target), cost, lattice.weights(COUNTS)
    return Graph(lattice.first_node, lattice.first_edge, *edges, least, middle)


def grid_of(table: Ints) -> Graph:
    """That of two untied samples, where the step to (i, j) costs `table[i, j, 1 if i rose]`."""
    n, m = table.shape[0] - 1, table.shape[1] - 1
    counts, first_node, first_edge, target = grid(n, m)
    source, cost, weight = (np.empty(len(target), kind) for kind in (np.int32, np.int64, float))
    least, middle = np.empty(counts.shape, np.int64), (n + m + 1) // 2
    graph = Graph(first_node, first_edge, (source, target), cost, weight, least, middle)
    _charge(graph, counts, table)
    return graph


@light_kernel
def _charge(graph: Graph, counts: Array, table: Ints) -> None:
    source, target = graph.ends
    for u in range(counts.shape[1]):
        for e in range(graph.first_edge[u], graph.first_edge[u + 1]):
            i, j = counts[0, target[e]], counts[1, target[e]]
            source[e], graph.cost[e], graph.weight[e] = u, table[i, j, i - counts[0, u]], 1.0


class Half(NamedTuple):
    """Node v has `size[v]` entries from `start[v]` on. In a dense array, the place is the sum."""

    start: Ints
    size: Ints
    sums: Ints
    counts: Array


@light_kernel
def _layers(graph: Graph, way: int, step: int) -> tuple[int, int, int]:
    """The layer that a step of this way fills, and the range of its edges."""
    layer = len(graph.first_node) - 3 - step if way else step
    first, stop = graph.first_node[layer], graph.first_node[layer + 1]
    return layer + 1 - way, graph.first_edge[first], graph.first_edge[stop]


@light_kernel
def _room(graph: Graph, v: int, bound: int, spacing: int) -> int:
    """How many of the sums through node v, from the least on, are below the bound."""
    return int(max((bound - graph.least[0, v] - graph.least[1, v] + spacing - 1) // spacing, 0))


@kernel
def _reversible(graph: Graph) -> bool:
    """Whether way 1 meets, at the mirror image of each node, just what way 0 meets at that node.

    Only untied samples are tried, with the image as far from the last node as it is from the first.
    """
    images = np.arange(graph.least.shape[1] - 1, -1, -1)
    for e in range(len(graph.cost)):
        if graph.weight[e] != 1:
            return False
    # The last two layers of way 0 are kept, and one of them must be the middle one's image.
    if not 0 <= 2 * graph.middle - (len(graph.first_node) - 2) <= 1:
        return False
    return asymmetry(graph.first_edge, graph.ends[1], graph.cost, images, images.copy()) == 0


@kernel
def _survey(graph: Graph, bound: int, lengths: Floats, totals: Floats) -> tuple[int, int]:
    """Fill `least`, and `lengths[form, way, v]` with the most that node v holds in either form.

    `totals[form]` gets the entries that pass along edges, and the most in one layer. Returns the
    spacing of the sums, or 0 if there are too many half paths; and how many ways must be counted.
    """
    least, cost, spacing = graph.least, graph.cost, 0
    most, paths = np.empty(least.shape, np.int64), np.zeros(least.shape)
    for way in range(2):
        tails, heads, origin = graph.ends[way], graph.ends[1 - way], -way
        least[way, origin], most[way, origin] = 0, 0
        paths[way, origin] = lengths[DENSE, way, origin] = lengths[LISTS, way, origin] = 1
        for e in range(len(cost) - 1, -1, -1) if way else range(len(cost)):
            u, v = tails[e], heads[e]
            low, high = least[way, u] + cost[e], most[way, u] + cost[e]
            if paths[way, v]:
                if spacing != 1:
                    spacing = math.gcd(spacing, low - least[way, v])
                low, high = min(low, least[way, v]), max(high, most[way, v])
            least[way, v], most[way, v] = low, high
            paths[way, v] += paths[way, u] * graph.weight[e]
            lengths[LISTS, way, v] += lengths[LISTS, way, u]
    spacing, ways = max(spacing, 1), 1 if _reversible(graph) else 2
    for way in range(ways):
        for step in range(len(graph.first_node) - 2 - graph.middle if way else graph.middle):
            layer, first, stop = _layers(graph, way, step)
            cells = entries = 0.0
            for v in range(graph.first_node[layer], graph.first_node[layer + 1]):
                if paths[way, v] >= MOST_HALF_PATHS:
                    return 0, ways
                room = _room(graph, v, bound, spacing)
                lengths[DENSE, way, v] = min((most[way, v] - least[way, v]) // spacing + 1, room)
                lengths[LISTS, way, v] *= room > 0
                cells, entries = cells + lengths[DENSE, way, v], entries + lengths[LISTS, way, v]
            totals[DENSE, 1] = max(totals[DENSE, 1], cells)
            totals[LISTS, 1] = max(totals[LISTS, 1], entries)
            for e in range(first, stop):
                totals[DENSE, 0] += lengths[DENSE, way, graph.ends[way][e]]
                totals[LISTS, 0] += lengths[LISTS, way, graph.ends[1 - way][e]] / 2
            totals[DENSE, 0] += cells * (2 * JOINING / ways if layer == graph.middle else 0.5)
    return spacing, ways


@light_kernel
def _add_shifted(into: Array, filled: int, counts: Array, shift: int, weight: np.uint32) -> int:
    """Add the counts from the place `shift` on, where only so many are `filled` yet."""
    overlap = min(max(filled - shift, 0), len(counts))
    gap, old, new, rest = into[filled:], into[shift:], into[shift + overlap :], counts[overlap:]
    for s in range(shift - filled):
        gap[s] = 0
    for s in range(overlap):
        old[s] += weight * counts[s]
    for s in range(len(rest)):
        new[s] = weight * rest[s]
    return max(filled, shift + len(counts))


@light_kernel
def _merge_shifted(
    sums: Ints, counts: Array, start: int, filled: int, source: range, shift: int, weight: np.uint32
) -> int:
    """Merge the `source` entries into the list at `start`, in place and from the greatest down."""
    i, j = start + filled - 1, source.stop - 1
    out = np.uint64(i + len(source))
    while i >= start and j >= source.start:
        own, other = sums[np.uint64(i)], sums[np.uint64(j)] + shift
        # The sign bit, since a comparison would be compiled to a branch.
        mine = (other - own) >> 63
        sums[out] = max(own, other)
        counts[out] = counts[np.uint64(i)] & mine | weight * counts[np.uint64(j)] & ~mine
        i, j, out = i + mine, j + ~mine, out - np.uint64(1)
    for k in range(j + 1 - source.start):
        sums[np.uint64(start + k)] = sums[np.uint64(source.start + k)] + shift
        counts[np.uint64(start + k)] = weight * counts[np.uint64(source.start + k)]
    return filled + len(source)


@kernel
def _half(
    graph: Graph, bound: int, spacing: int, dense: bool, lengths: Floats, held: int, way: int
) -> Half:
    """Count the half paths of one way by their sums, in two places of `held` entries by turns."""
    least, nodes, counts = graph.least, graph.first_node, np.empty(2 * held, np.uint32)
    sums = np.empty(1 if dense else 2 * held, np.int64)
    start, size = np.empty(least.shape[1], np.int64), np.zeros(least.shape[1], np.int64)
    start[-way], size[-way], counts[held], sums[0 if dense else held] = held, 1, 1, 0
    for step in range(len(nodes) - 2 - graph.middle if way else graph.middle):
        layer, first, stop = _layers(graph, way, step)
        place = step % 2 * held
        for v in range(nodes[layer], nodes[layer + 1]):
            start[v], place = place, place + int(lengths[way, v])
        for e in range(first, stop):
            u, v = graph.ends[way][e], graph.ends[1 - way][e]
            shift = (least[way, u] + graph.cost[e] - least[way, v]) // spacing
            room, weight = _room(graph, v, bound, spacing) - shift, np.uint32(graph.weight[e])
            a, b, used = start[u], start[v], size[u]
            if dense and min(used, room) > 0:
                source = counts[a : a + min(used, room)]
                size[v] = _add_shifted(counts[b:], size[v], source, shift, weight)
            elif room > 0 and not dense:
                while used and sums[a + used - 1] >= room:
                    used -= 1
                entries = range(a, a + used)
                size[v] = _merge_shifted(sums, counts, b, size[v], entries, shift, weight)
    return Half(start, size, sums, counts)


@light_kernel
def _pairs_in_arrays(left: Array, right: Array, room: int) -> int:
    """The sum of left[i] * right[j] over i + j < `room`, which no array is longer than."""
    below, partners, first = np.int64(0), np.int64(0), room - len(left)
    for j in range(min(first, len(right))):
        partners += right[j]
    for j in range(first, room):
        partners += right[np.uint64(j)] if j < len(right) else np.uint32(0)
        below += np.int64(left[np.uint64(room - 1 - j)]) * partners
    return int(below)


@light_kernel
def _pairs_in_lists(left: Half, u: int, right: Half, v: int, room: int) -> int:
    """The same for the sorted lists of two nodes."""
    below, partners, j = np.int64(0), np.int64(0), right.start[v]
    for i in range(left.start[u] + left.size[u] - 1, left.start[u] - 1, -1):
        rest = room - left.sums[np.uint64(i)]
        while j < right.start[v] + right.size[v] and right.sums[np.uint64(j)] < rest:
            partners, j = partners + np.int64(right.counts[np.uint64(j)]), j + 1
        below += np.int64(left.counts[np.uint64(i)]) * partners
    return int(below)


@kernel
def _count(
    graph: Graph, bound: int, spacing: int, dense: bool, lengths: Floats, held: int, ways: int
) -> int:
    """The pairs of half paths that meet in the middle layer with a sum below the bound."""
    halves = [_half(graph, bound, spacing, dense, lengths, held, way) for way in range(ways)]
    left, right, below = halves[0], halves[-1], 0
    for u in range(graph.first_node[graph.middle], graph.first_node[graph.middle + 1]):
        room, v = _room(graph, u, bound, spacing), u if ways == 2 else len(left.size) - 1 - u
        if dense:
            a, b = left.counts[left.start[u] :], right.counts[right.start[v] :]
            below += _pairs_in_arrays(a[: left.size[u]], b[: right.size[v]], room)
        else:
            below += _pairs_in_lists(left, u, right, v, room)
    return below


class SmallCount:
    """The number of paths whose costs sum to less than a `bound`, and the `work` of finding it.

    The graph must have fewer than 2^63 paths.
    """

    def __init__(self, graph: Graph, bound: int) -> None:
        bound = min(max(bound, -2 * LARGEST_SUM), 2 * LARGEST_SUM)
        lengths, totals = np.zeros((2, *graph.least.shape)), np.zeros((2, 2))
        spacing, ways = _survey(graph, bound, lengths, totals)
        (cells, most_cells), (entries, most_entries) = totals.tolist()
        vector, scalar = VECTOR_PER_CELL * cells, SCALAR_PER_ENTRY * entries
        dense = vector * RATES["vector"] < scalar * RATES["scalar"]
        held = max(int(most_cells if dense else most_entries), 1)
        self._asked = graph, bound, spacing, dense, lengths[DENSE if dense else LISTS], held, ways
        self.work = UNREACHABLE
        if spacing:
            scalar = SCALAR_PER_EDGE * len(graph.cost) + (not dense) * scalar
            self.work = Work(48 * held, dense * vector, scalar, calls=200)

    def count(self) -> int:
        """Count them."""
        return _count(*self._asked)
