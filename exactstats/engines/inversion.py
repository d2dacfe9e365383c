"""The characteristic function of a sum on a lattice, at many frequencies in one sweep.

References
----------
Pagano, M. and Tritchler, D. (1983). On obtaining permutation distributions in polynomial time.
Journal of the American Statistical Association 78, 435-440.
"""

import math

import numpy as np

from exactstats.cost import Work
from exactstats.engines.compiler import kernel, light_kernel
from exactstats.engines.lanes import WIDTH, Lanes, aligned, floor, load, store
from exactstats.engines.lattice import Lattice
from exactstats.engines.tilting import TiltedChain
from exactstats.kinds import Array, Floats, Ints
from exactstats.threads import THREAD_SECONDS, in_threads

# Frequencies come in groups of this many. The first group's phases are computed, and each later
# group's follow from the one before by one complex product.
GROUP = WIDTH
# One sweep carries at most this many frequencies, so that its rows stay in the cache.
BATCH = 7 * GROUP
# Values held at once in two layers of nodes, by all threads: 32 MB.
MAX_CELLS = 1 << 21
# Past this many they leave the cache, and reading them takes so many times as long.
CACHED_CELLS, SLOWING_OUTSIDE_CACHE = 1 << 19, 4

# Taylor series of sin(pi x) / x and cos(pi x) in x^2, good to 1e-17 for |x| <= 1/2.
_SINE = tuple(
    (-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(10, -1, -1)
)
_COSINE = tuple((-1) ** k * math.pi ** (2 * k) / math.factorial(2 * k) for k in range(10, -1, -1))


def _batch(rows: float) -> int:
    """The most frequencies in one sweep, where two layers have so many nodes."""
    return max(int(min(BATCH, MAX_CELLS / rows)) // GROUP, 1) * GROUP


def transform_work(edges: float, costs: float, count: int, rows: float) -> Work:
    """What `count` frequencies take, where the edges have `costs` runs of equal costs.

    Two successive layers have at most `rows` nodes.
    """
    sweeps = math.ceil(count / _batch(rows))
    # The transitions are found again for all the sweeps that are held at once.
    passes = min(max(count * rows / MAX_CELLS, 1), sweeps)
    slowing = SLOWING_OUTSIDE_CACHE if rows * min(count, BATCH) > CACHED_CELLS else 1
    return Work(
        vector=count * (0.4 * slowing * edges + 0.8 * costs),
        scalar=sweeps * (2 * edges + 15 * costs),
        special=passes * edges,
    )


def usual_rows(nodes: float, layers: int) -> float:
    """About how many nodes the two widest layers have."""
    return 5 * nodes / layers


@light_kernel
def _phase(turns: Lanes) -> tuple[Lanes, Lanes]:
    """exp(2 pi i turns), by polynomials that serve lanes as well as a float."""
    s, c = _SINE, _COSINE
    x = turns - floor(turns + 0.5)
    y = x * x
    sine = ((((s[0] * y + s[1]) * y + s[2]) * y + s[3]) * y + s[4]) * y + s[5]
    sine = x * (((((sine * y + s[6]) * y + s[7]) * y + s[8]) * y + s[9]) * y + s[10])
    cosine = ((((c[0] * y + c[1]) * y + c[2]) * y + c[3]) * y + c[4]) * y + c[5]
    cosine = ((((cosine * y + c[6]) * y + c[7]) * y + c[8]) * y + c[9]) * y + c[10]
    return (cosine - sine) * (cosine + sine), 2 * sine * cosine


@light_kernel
def _sweep(
    first_edge: Ints,
    target: Array,
    cost: Floats,
    chance: Floats,
    slot: Ints,
    turns: Floats,
    stride: float,
    count: int,
    phi: Floats,
    first: int,
    stop: int,
) -> None:
    """phi_u(w) = sum over edges (u, v) of chance * exp(i w cost) * phi_v(w).

    Node u has 2 * `count` numbers in row `slot[u]` of `phi`: for each group of frequencies, the
    real and then the imaginary parts. Group g has the frequencies turns + g * stride, in whole
    turns. Successive edges of equal cost share their phases. `chance` starts at the first edge of
    node `first`.
    """
    skipped, row = first_edge[first], 2 * count
    for u in range(min(stop, len(slot) - 1) - 1, first - 1, -1):
        end, last = first_edge[u], first_edge[u + 1]
        while end < last:
            begin, end = end, end + 1
            while end < last and cost[end] == cost[begin]:
                end += 1
            x, y = _phase(load(turns, 0) * cost[begin])
            a, b = _phase(stride * cost[begin])
            for group in range(0, row, 2 * GROUP):
                p, at = chance[begin - skipped], slot[target[begin]] * row + group
                c, d = p * load(phi, at), p * load(phi, at + GROUP)
                for e in range(begin + 1, end):
                    v = np.uint32(target[np.uint64(e)])
                    p, at = chance[np.uint64(e - skipped)], slot[v] * row + group
                    c, d = c + p * load(phi, at), d + p * load(phi, at + GROUP)
                c, d, at = x * c - y * d, x * d + y * c, slot[u] * row + group
                if begin > first_edge[u]:
                    c, d = c + load(phi, at), d + load(phi, at + GROUP)
                store(phi, at, c)
                store(phi, at + GROUP, d)
                x, y = a * x - b * y, a * y + b * x


@light_kernel
def _join_images(slot: Ints, images: Array, count: int, phi: Floats) -> None:
    """Multiply the row of node 1 + i by that of `images[i]`, as they both were before."""
    for i in range(len(images)):
        u, v = 1 + i, images[i]
        for group in range(0, 2 * count if u <= v else 0, 2 * GROUP):
            own, other = slot[u] * 2 * count + group, slot[v] * 2 * count + group
            a, b = load(phi, own), load(phi, own + GROUP)
            c, d = load(phi, other), load(phi, other + GROUP)
            # An image in the same layer needs the same product, and one in the next is done with.
            for at in (own, other):
                store(phi, at, a * c - b * d)
                store(phi, at + GROUP, a * d + b * c)


@kernel
def _move_costs(first_edge: Ints, target: Array, cost: Floats, at_nodes: Floats) -> None:
    """cost(u, v) += m(u) - m(v) + at_nodes(u), for m(v) the cost of an edge to v."""
    entering = np.zeros(len(at_nodes))
    for e in range(len(target)):
        entering[target[e]] = cost[e]
    entering[-1] = 0.0
    for u in range(len(at_nodes) - 1):
        for e in range(first_edge[u], first_edge[u + 1]):
            cost[e] = (cost[e] - entering[target[e]]) + (entering[u] + at_nodes[u])


def charge_on_leaving(lattice: Lattice, cost: Floats, at_nodes: Floats | None = None) -> None:
    """Move costs in place, keeping the sums along paths; add `at_nodes` at all nodes but the last.

    A cost that depends on an edge's target alone is charged on the next edge instead. All edges
    from one node then have one cost, and the sweep computes its phases once.
    """
    extra = np.zeros(lattice.nodes) if at_nodes is None else at_nodes
    _move_costs(lattice.first_edge, lattice.target, cost, extra)


class Transform:
    """E exp(i w sum) under a tilt."""

    def __init__(self, chain: TiltedChain) -> None:
        self._chain, self._lattice = chain, chain.lattice
        lattice, cost = chain.lattice, chain.cost
        self._slot, self._slots = lattice.offsets(np.ones(lattice.nodes, dtype=np.int64))
        changes = cost[1:] != cost[:-1]
        changes[lattice.first_edge[1:-2] - 1] = True
        self._costs = int(np.count_nonzero(changes)) + 1

    def work(self, count: int) -> Work:
        """What this many evenly spaced frequencies take."""
        return transform_work(self._lattice.edges, self._costs, count, self._slots)

    def _threaded(self, count: int) -> bool:
        return self.work(count).seconds >= THREAD_SECONDS

    def _together(self, batches: list[tuple[Floats, float, int]], room: Floats) -> list[Array]:
        """Sweep at once for several batches: first frequencies, their stride, and a count."""
        rows = [room[at, : 2 * self._slots * count] for at, (*_, count) in enumerate(batches)]
        for row in rows:
            row.reshape(self._slots, -1, 2, GROUP)[self._slot[-1]] = [[1], [0]]
        terms, edges = sum(count for _, _, count in batches), self._lattice.edges
        images, threaded = self._lattice.images, self._threaded(terms)
        graph = (self._lattice.first_edge, self._lattice.target, self._chain.cost)
        for span in self._lattice.backwards(self.work(max(terms, 2 * BATCH)).times(1 / edges)):
            chance = self._chain.transitions(*span)

            def sweep(at: int, span: tuple[int, int] = span, chance: Floats = chance) -> None:
                frequencies, stride, count = batches[at]
                turns = (frequencies / (2 * math.pi), stride / (2 * math.pi))
                if images is not None and span[0] == 0:
                    _join_images(self._slot, images, count, rows[at])
                _sweep(*graph, chance, self._slot, *turns, count, rows[at], *span)

            order = range(len(batches))
            list(in_threads(sweep, order, "Computing") if threaded else map(sweep, order))
        origins = (row.reshape(self._slots, -1, 2, GROUP)[0] for row in rows)
        return [(parts[:, 0] + 1j * parts[:, 1]).ravel() for parts in origins]

    def _run(self, batches: list[tuple[Floats, float, int]]) -> Array:
        cells = self._slots * batches[0][2]
        held = min(max(MAX_CELLS // cells, 1), 16, len(batches))
        room = aligned(2 * held * cells).reshape(held, -1)
        passes = (batches[at : at + held] for at in range(0, len(batches), held))
        return np.concatenate([values for each in passes for values in self._together(each, room)])

    def at(self, frequencies: Floats) -> Array:
        """At frequencies of any spacing."""
        groups = np.append(frequencies, np.zeros(-len(frequencies) % GROUP)).reshape(-1, GROUP)
        return self._run([(group, 0.0, GROUP) for group in groups])[: len(frequencies)]

    def evenly(self, step: float, first: int, stop: int) -> Array:
        """At (j + 1/2) * step for j from `first` up to `stop`, which are multiples of GROUP."""
        # The batches do not depend on the number of threads, so neither does the rounding.
        shared = (stop - first + GROUP) // 2 if self._threaded(stop - first) else BATCH
        size = min(_batch(self._slots), max(shared // GROUP, 1) * GROUP)
        return self._run(
            [
                ((j + 0.5 + np.arange(GROUP)) * step, GROUP * step, min(size, stop - j))
                for j in range(first, stop, size)
            ]
        )
