"""The characteristic function of a sum on a lattice, at many frequencies in one sweep.

References
----------
Pagano, M. and Tritchler, D. (1983). On obtaining permutation distributions in polynomial time.
Journal of the American Statistical Association 78, 435-440.
"""

import math

import numpy as np

from exactstats.cost import Work
from exactstats.engines.compiler import kernel, reordering_kernel
from exactstats.engines.lattice import Lattice
from exactstats.engines.tilting import TiltedChain
from exactstats.kinds import Array, Floats, Ints
from exactstats.threads import in_threads

# Frequencies come in groups of this many. The first group's phases are computed, and each later
# group's follow from the one before by one complex product.
GROUP = 32
# One sweep carries at most this many frequencies, so that its rows stay in the cache.
BATCH = 4 * GROUP
# Values held at once in two layers of nodes, by all threads: 32 MB.
MAX_CELLS = 1 << 21
# Below this many terms on all edges, starting threads takes longer than they save.
FEWEST_THREADED = 1 << 20

# Taylor series of sin(pi x) / x and cos(pi x) in x^2, good to 1e-17 for |x| <= 1/2.
_SINE = tuple(
    (-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(10, -1, -1)
)
_COSINE = tuple((-1) ** k * math.pi ** (2 * k) / math.factorial(2 * k) for k in range(10, -1, -1))


def transform_work(edges: float, costs: float, count: int) -> Work:
    """What `count` frequencies take, where the edges have `costs` runs of equal costs."""
    sweeps = math.ceil(count / BATCH)
    return Work(
        vector=count * (0.8 * edges + 2.5 * costs), scalar=sweeps * (5 * edges + 35 * costs)
    )


@reordering_kernel
def _phase(turns: float) -> tuple[float, float]:
    """exp(2 pi i turns), by polynomials that vectorise where the library's sine does not."""
    s, c = _SINE, _COSINE
    x = turns - np.floor(turns + 0.5)
    y = x * x
    sine = ((((s[0] * y + s[1]) * y + s[2]) * y + s[3]) * y + s[4]) * y + s[5]
    sine = x * (((((sine * y + s[6]) * y + s[7]) * y + s[8]) * y + s[9]) * y + s[10])
    cosine = ((((c[0] * y + c[1]) * y + c[2]) * y + c[3]) * y + c[4]) * y + c[5]
    cosine = ((((cosine * y + c[6]) * y + c[7]) * y + c[8]) * y + c[9]) * y + c[10]
    return (cosine - sine) * (cosine + sine), 2 * sine * cosine


@reordering_kernel
def _sweep(
    first_edge: Ints,
    target: Array,
    cost: Floats,
    chance: Floats,
    slot: Ints,
    turns: Floats,
    stride: float,
    re: Floats,
    im: Floats,
    first: int,
    stop: int,
) -> None:
    """phi_u(w) = sum over edges (u, v) of chance * exp(i w cost) * phi_v(w).

    Node u's values are row `slot[u]` of `re` and `im`. Column j + a * GROUP has the frequency
    turns[j] + a * stride, in whole turns. Successive edges of equal cost share their phases.
    `chance` starts at the first edge of node `first`.
    """
    count, skipped = re.shape[1], first_edge[first]
    x, y, c, d = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for u in range(min(stop, len(slot) - 1) - 1, first - 1, -1):
        e, last, mine = first_edge[u], first_edge[u + 1], slot[u]
        while e < last:
            begin, end = e, e + 1
            while end < last and cost[end] == cost[begin]:
                end += 1
            # Edges are taken in pairs, the first of which may be one edge counted once.
            e += 2 - (end - begin) % 2
            p, q = chance[begin - skipped], chance[e - 1 - skipped] * (e - 1 - begin)
            v, w = slot[target[begin]], slot[target[e - 1]]
            for j in range(count):
                c[j], d[j] = p * re[v, j] + q * re[w, j], p * im[v, j] + q * im[w, j]
            while e < end:
                p, q = chance[e - skipped], chance[e + 1 - skipped]
                v, w = slot[target[e]], slot[target[e + 1]]
                for j in range(count):
                    c[j] += p * re[v, j] + q * re[w, j]
                    d[j] += p * im[v, j] + q * im[w, j]
                e += 2
            charge = cost[begin]
            for j in range(len(turns)):
                x[j], y[j] = _phase(turns[j] * charge)
            a, b = _phase(stride * charge)
            for j in range(count - GROUP):
                x[j + GROUP], y[j + GROUP] = a * x[j] - b * y[j], a * y[j] + b * x[j]
            if begin == first_edge[u]:
                for j in range(count):
                    re[mine, j], im[mine, j] = x[j] * c[j] - y[j] * d[j], x[j] * d[j] + y[j] * c[j]
            else:
                for j in range(count):
                    re[mine, j] += x[j] * c[j] - y[j] * d[j]
                    im[mine, j] += x[j] * d[j] + y[j] * c[j]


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
        return transform_work(self._lattice.edges, self._costs, count)

    def _together(self, batches: list[tuple[Floats, float, int]]) -> list[Array]:
        """Sweep at once for several batches: first frequencies, their stride, and a count."""
        rows = [(np.ones((self._slots, n)), np.zeros((self._slots, n))) for _, _, n in batches]
        terms, edges = sum(count for _, _, count in batches), self._lattice.edges
        graph = (self._lattice.first_edge, self._lattice.target, self._chain.cost)
        for span in self._lattice.backwards(self.work(max(terms, 2 * BATCH)).times(1 / edges)):
            chance = self._chain.transitions(*span)

            def sweep(at: int, span: tuple[int, int] = span, chance: Floats = chance) -> None:
                frequencies, stride, _ = batches[at]
                turns = (frequencies / (2 * math.pi), stride / (2 * math.pi))
                _sweep(*graph, chance, self._slot, *turns, *rows[at], *span)

            order = range(len(batches))
            threaded = terms * edges >= FEWEST_THREADED
            list(in_threads(sweep, order, "Computing") if threaded else map(sweep, order))
        return [re[0] + 1j * im[0] for re, im in rows]

    def _run(self, batches: list[tuple[Floats, float, int]]) -> Array:
        room = min(max(MAX_CELLS // (self._slots * batches[0][2]), 1), 16)
        groups = (batches[at : at + room] for at in range(0, len(batches), room))
        return np.concatenate([values for group in groups for values in self._together(group)])

    def at(self, frequencies: Floats) -> Array:
        """At frequencies of any spacing."""
        parts = (frequencies[at : at + GROUP] for at in range(0, len(frequencies), GROUP))
        return self._run([(part, 0.0, len(part)) for part in parts])

    def evenly(self, step: float, first: int, stop: int) -> Array:
        """At (j + 1/2) * step for j from `first` up to `stop`, which are multiples of GROUP."""
        # The batches do not depend on the number of threads, so neither does the rounding.
        size = min(BATCH, MAX_CELLS // self._slots, (stop - first + GROUP) // 2)
        size = max(size // GROUP, 1) * GROUP
        return self._run(
            [
                ((j + 0.5 + np.arange(GROUP)) * step, GROUP * step, min(size, stop - j))
                for j in range(first, stop, size)
            ]
        )
