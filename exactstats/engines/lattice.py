"""The lattice of a design as a layered graph, on which most engines run.

A node says how many values of each sample have been passed. An edge passes one tie block. Nodes
are numbered layer by layer from the origin, and edges by their source.

References
----------
Mehta, C. R. and Patel, N. R. (1983). A network algorithm for performing Fisher's exact test in
r x c contingency tables. Journal of the American Statistical Association 78, 427-434.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from exactstats.cost import Work
from exactstats.design import Design
from exactstats.engines.compiler import kernel
from exactstats.engines.factorials import factorials, log_assignments
from exactstats.engines.rings import LEAST_CHANCE, Ring
from exactstats.engines.short_calls import running, short_calls
from exactstats.kinds import Array, Floats, Ints

# The factorials keep 13 digits, so a smaller number of ways rounds to the true whole number.
ROUNDS_TRUE = 2.0**36


@dataclass(frozen=True, eq=False)
class Lattice:
    """`counts[g, v]` locates node v, whose edges are `first_edge[v]` up to `first_edge[v + 1]`.

    Paths with a total chance of at most exp(`log_dropped`) have been left out. A folded lattice
    has `images`: a path through node 1 + i also gathers the sum of a path on from `images[i]`.
    """

    design: Design
    counts: Array
    first_node: Ints
    first_edge: Ints
    target: Array
    log_dropped: float
    images: Array | None = field(default=None, kw_only=True)

    @property
    def nodes(self) -> int:
        """The number of nodes. The last is the end of every path."""
        return len(self.first_edge) - 1

    @property
    def edges(self) -> int:
        """The number of edges."""
        return len(self.target)

    @cached_property
    def source(self) -> Array:
        """The node that each edge leaves."""
        return np.repeat(np.arange(self.nodes, dtype=np.int32), np.diff(self.first_edge))

    @cached_property
    def layer(self) -> Array:
        """The layer of each node."""
        widths = np.diff(self.first_node)
        return np.repeat(np.arange(len(widths), dtype=np.int32), widths)

    @cached_property
    def log_paths(self) -> float:
        """The logarithm of the number of assignments."""
        return log_assignments(self.design.sizes)

    def ends(self, edges: slice | Array) -> tuple[Array, Array]:
        """The counts before and after these edges."""
        return self.counts.take(self.source[edges], 1), self.counts.take(self.target[edges], 1)

    def edges_from(self, nodes: Array) -> tuple[Ints, Ints]:
        """All the edges that leave these nodes: the place of each one's node, and its number."""
        fans = self.first_edge[nodes + 1] - self.first_edge[nodes]
        places = np.repeat(np.arange(len(nodes)), fans)
        return places, np.arange(len(places)) + (self.first_edge[nodes] - running(fans)[:-1])[
            places
        ]

    def restricted(self, edges: Array) -> "Lattice":
        """The lattice of the marked edges, each of which must lie on a whole path of them."""
        fans = np.bincount(self.source[edges], minlength=self.nodes)
        nodes = np.append(fans[:-1] > 0, True)
        number = running(nodes)
        return Lattice(
            self.design,
            np.ascontiguousarray(self.counts[:, nodes]),
            number[self.first_node],
            running(fans[nodes]),
            number[self.target[edges]].astype(self.target.dtype),
            self.log_dropped,
        )

    def backwards(self, per_edge: Work) -> Iterator[tuple[int, int]]:
        """Ranges of nodes from the end to the origin, each a short call for a kernel.

        If the lattice is folded, the origin is a range by itself.
        """
        for first, stop in short_calls(self.first_edge, per_edge, backwards=True):
            if self.images is not None and first == 0 and stop > 1:
                yield 1, stop
                stop = 1
            yield first, stop

    @cached_property
    def _weights(self) -> dict[Ring, Floats]:
        return {}

    def weights(self, ring: Ring) -> Floats:
        """Each edge's number of ways, or else its chance given its source."""
        if ring.counting and self.design.ties is None:
            return np.ones(self.edges)
        if ring in self._weights:
            return self._weights[ring]
        weights, graph = np.empty(self.edges), (self.counts, self.first_edge, self.target)
        if ring.code > 0:
            _ways_modulo(*graph, int(self.design.blocks.max()), int(ring.code), weights)
            return weights
        table, sizes = factorials(self.design.total), np.array(self.design.sizes)
        for first, stop in self.backwards(Work(scattered=4)):
            _weigh(*graph, sizes, *table, ring.counting, ring.code < 0, weights, first, stop)
        return self._weights.setdefault(ring, weights)

    def offsets(self, capacity: Ints) -> tuple[Ints, int]:
        """Places for one array per node when just two layers live at once, and the room in all."""
        before = np.concatenate(([0], np.cumsum(capacity)))
        layers = np.diff(before[self.first_node])
        even, odd = int(layers[::2].max()), int(layers[1::2].max())
        return before[:-1] - before[self.first_node][self.layer] + (self.layer % 2).astype(
            np.int64
        ) * even, even + odd


@kernel
def _weigh(
    counts: Array,
    first_edge: Ints,
    target: Array,
    sizes: Ints,
    mantissas: Floats,
    exponents: Ints,
    counting: bool,
    logs: bool,
    weights: Floats,
    first: int,
    stop: int,
) -> None:
    """Ways t! / prod(a!), or the chance prod(C(r, a)) / C(R, t) of taking a of the r left."""
    for u in range(first, stop):
        for e in range(first_edge[u], first_edge[u + 1]):
            value, power, t, rest = 1.0, 0, 0, 0
            for g in range(len(sizes)):
                a, r = counts[g, target[e]] - counts[g, u], sizes[g] - counts[g, u]
                t, rest = t + a, rest + r
                if a == 1 and not counting:
                    value *= r
                elif a > 1:
                    value, power = value / mantissas[a], power - exponents[a]
                    if not counting:
                        value *= mantissas[r] / mantissas[r - a]
                        power += exponents[r] - exponents[r - a]
            if t > 1:
                value, power = value * mantissas[t], power + exponents[t]
            if t == 1 and not counting:
                value /= rest
            elif not counting:
                value *= mantissas[rest - t] / mantissas[rest]
                power += exponents[rest - t] - exponents[rest]
            if logs:
                weights[e] = math.log(value) + power * math.log(2.0)
                continue
            if power:
                value = math.ldexp(value, max(power, -2000))
            weights[e] = np.rint(value) if counting else max(value, LEAST_CHANCE)


@kernel
def _ways_modulo(
    counts: Array, first_edge: Ints, target: Array, longest: int, prime: int, weights: Floats
) -> None:
    factorial, inverse = np.ones(longest + 1, np.int64), np.ones(longest + 1, np.int64)
    for k in range(2, longest + 1):
        factorial[k] = factorial[k - 1] * k % prime
        inverse[k] = (prime - prime // k) * inverse[prime % k] % prime
    for k in range(2, longest + 1):
        inverse[k] = inverse[k] * inverse[k - 1] % prime
    for u in range(len(first_edge) - 1):
        for e in range(first_edge[u], first_edge[u + 1]):
            ways, t = 1, 0
            for g in range(len(counts)):
                a = counts[g, target[e]] - counts[g, u]
                t += a
                if a > 1:
                    ways = ways * inverse[a] % prime
            weights[e] = ways * factorial[t] % prime
