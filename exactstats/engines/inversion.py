"""The characteristic function of a sum on a lattice, at many frequencies in one sweep."""

import math

import numpy as np

from exactstats.engines.compiler import reordering_kernel
from exactstats.engines.lattice import Lattice
from exactstats.kinds import Array, Floats, Ints

# Frequencies come in groups of this many. The first group's phases are computed, and each later
# group's follow from an earlier one's by one complex product.
GROUP = 32
SECONDS_PER_EDGE = 110e-9
SECONDS_PER_TERM = 0.8e-9
# Values held at once in two layers of nodes: 128 MB.
MAX_CELLS = 1 << 23

# Taylor series of sin(pi x) / x and cos(pi x) in x^2, good to 1e-17 for |x| <= 1/2.
_SINE = tuple(
    (-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(10, -1, -1)
)
_COSINE = tuple((-1) ** k * math.pi ** (2 * k) / math.factorial(2 * k) for k in range(10, -1, -1))


@reordering_kernel
def _phases(turns: Floats, cost: float, real: Floats, imaginary: Floats) -> None:
    """exp(2 pi i turns * cost), by polynomials that vectorise where the library's sine does not."""
    s, c = _SINE, _COSINE
    for j in range(len(turns)):
        x = turns[j] * cost - np.floor(turns[j] * cost + 0.5)
        y = x * x
        sine = ((((s[0] * y + s[1]) * y + s[2]) * y + s[3]) * y + s[4]) * y + s[5]
        sine = x * (((((sine * y + s[6]) * y + s[7]) * y + s[8]) * y + s[9]) * y + s[10])
        cosine = ((((c[0] * y + c[1]) * y + c[2]) * y + c[3]) * y + c[4]) * y + c[5]
        cosine = ((((cosine * y + c[6]) * y + c[7]) * y + c[8]) * y + c[9]) * y + c[10]
        real[j], imaginary[j] = (cosine - sine) * (cosine + sine), 2 * sine * cosine


@reordering_kernel
def _sweep(
    first_edge: Ints,
    target: Array,
    cost: Floats,
    chance: Floats,
    slot: Ints,
    turns: Floats,
    stride: Floats,
    re: Floats,
    im: Floats,
    first: int,
    stop: int,
) -> None:
    """phi_u(w) = sum over edges (u, v) of chance * exp(i w cost) * phi_v(w).

    Node u's values are row `slot[u]` of `re` and `im`. Column j + a * len(turns) has the frequency
    turns[j] + a * stride[0], in whole turns.
    """
    count = re.shape[1]
    x, y, jump_re, jump_im = np.empty(count), np.empty(count), np.empty(1), np.empty(1)
    for u in range(min(stop, len(slot) - 1) - 1, first - 1, -1):
        mine_re, mine_im = re[slot[u]], im[slot[u]]
        for j in range(count):
            mine_re[j] = mine_im[j] = 0.0
        for e in range(first_edge[u], first_edge[u + 1]):
            _phases(turns, cost[e], x, y)
            _phases(stride, cost[e], jump_re, jump_im)
            known, a, b = len(turns), jump_re[0], jump_im[0]
            while known < count:
                next_x, next_y = x[known:], y[known:]
                for j in range(min(known, count - known)):
                    next_x[j], next_y[j] = a * x[j] - b * y[j], a * y[j] + b * x[j]
                known, a, b = 2 * known, a * a - b * b, 2 * a * b
            p, their_re, their_im = chance[e], re[slot[target[e]]], im[slot[target[e]]]
            for j in range(count):
                c, d = their_re[j], their_im[j]
                mine_re[j] += p * (x[j] * c - y[j] * d)
                mine_im[j] += p * (x[j] * d + y[j] * c)


class Transform:
    """E exp(i w sum), where each edge has the given chance from its source."""

    def __init__(self, lattice: Lattice, cost: Floats, chance: Floats) -> None:
        self._lattice, self._graph = lattice, (lattice.first_edge, lattice.target, cost, chance)
        self._slot, self._slots = lattice.offsets(np.ones(lattice.nodes, dtype=np.int64))
        # Rows longer than this fall out of the cache.
        self._batch = max(min(MAX_CELLS // self._slots, 512) // GROUP, 1) * GROUP

    def seconds(self, count: int) -> float:
        """The time for this many evenly spaced frequencies."""
        sweeps = math.ceil(count / self._batch)
        return self._lattice.edges * (sweeps * SECONDS_PER_EDGE + count * SECONDS_PER_TERM)

    def _run(self, frequencies: Floats, stride: float, count: int) -> Array:
        re, im = np.ones((self._slots, count)), np.zeros((self._slots, count))
        turns, jump = frequencies / (2 * math.pi), np.array([stride / (2 * math.pi)])
        for span in self._lattice.backwards(SECONDS_PER_EDGE + count * SECONDS_PER_TERM):
            _sweep(*self._graph, self._slot, turns, jump, re, im, *span)
        return np.asarray(re[0] + 1j * im[0])

    def at(self, frequencies: Floats) -> Array:
        """At a few frequencies of any spacing."""
        return self._run(frequencies, 0.0, len(frequencies))

    def evenly(self, step: float, first: int, stop: int) -> Array:
        """At (j + 1/2) * step for j from `first` up to `stop`, which are multiples of GROUP."""
        return np.concatenate(
            [
                self._run(
                    (j + 0.5 + np.arange(GROUP)) * step, GROUP * step, min(self._batch, stop - j)
                )
                for j in range(first, stop, self._batch)
            ]
        )
