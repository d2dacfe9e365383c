"""The sums of one score over three or more samples, on dense boxes.

The pooled values are dealt in increasing order. With f[j](s) the number of deals so far that give
the samples j = (j1, ..., jk) values and the sums s, a value with score a does

    f[j](s) = the sum over samples g of f[j - e_g](s - a e_g).

Only additions occur, so a small count keeps its relative accuracy. Exchanging two samples changes
no count, so boxes are kept for increasing j alone, and the last sum, which the others determine,
has no axis. Where the scores are evenly spaced, as untied ranks are, reversing their order reverses
each box, so only the first half of it is kept.

References
----------
Iman, R. L., Quade, D. and Alexander, D. A. (1975). Exact probability levels for the Kruskal-Wallis
test. Selected Tables in Mathematical Statistics 3, 329-384.

Meyer, J. P. and Seaman, M. A. (2013). A comparison of the exact Kruskal-Wallis distribution to
asymptotic approximations for all sample sizes up to 105. Journal of Experimental Education 81,
139-156.
"""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from exactstats.cost import UNREACHABLE, Work
from exactstats.engines.compiler import kernel
from exactstats.engines.factorials import log_assignments
from exactstats.engines.joint.base import (
    MAX_LOG_COUNT,
    SPARE_BITS,
    VISIT,
    Chunk,
    GridEngine,
    box_chunks,
    reduce_modulo,
)
from exactstats.engines.joint.sums import WORD, lattice_of
from exactstats.kinds import Floats, Ints
from exactstats.progress import progress
from exactstats.threads import in_threads

# Past this many nodes the boxes cannot fit, and even the estimate would be slow.
MAX_NODES = 200_000
# With more samples, a box of even 4 cells a side is out of reach.
MAX_SAMPLES = 16
# A box with fewer cells than this does not repay a thread.
THREAD_CELLS = 100_000


@kernel
def _add_run(into: Floats, box: Floats, at: int, step: int, cells: int) -> None:
    """into[i] += cell at + i step of a box of so many `cells`, which may be kept by its half."""
    count, end = len(into), at + (len(into) - 1) * step
    if step == 1 and end < len(box):
        run = box[at : end + 1]
        for i in range(count):
            into[i] += run[i]
        return
    for i in range(count):
        cell = at + i * step
        into[i] += box[np.uint64(cell if cell < len(box) else cells - 1 - cell)]


@kernel
def _fill(into: Floats, node: Ints, running: Ints, before: Floats, places: Ints) -> None:
    """Fill the box of `node`. That of node - e_g, sorted, is before[places[g, 0]:places[g, 1]].

    running[j] is the sum of the j least scores.
    """
    k, t = len(node), node.sum()
    # In the box of node - e_g, sample m's sum runs from low[g, m] to high[g, m], if this value is
    # counted in. A unit of it is strides[g, m] cells.
    low, high = np.zeros((k, k), np.int64), np.zeros((k, k), np.int64)
    strides, cells = np.zeros((k, k), np.int64), np.ones(k, np.int64)
    for g in range(k):
        if node[g] == 0:
            continue
        first = g
        while first and node[first - 1] == node[g]:
            first -= 1
        for axis in range(k - 1, -1, -1):
            m = g if axis == first else first if axis == g else axis
            j, added = (node[m] - 1, running[t] - running[t - 1]) if m == g else (node[m], 0)
            low[g, m], high[g, m] = running[j] + added, running[t - 1] - running[t - 1 - j] + added
            if axis < k - 1:
                strides[g, m] = cells[g]
                cells[g] *= high[g, m] - low[g, m] + 1
    sums, least = running[node], running[node[-2]]
    width = running[t] - running[t - node[-2]] - least + 1
    for start in range(0, len(into), width):
        row = into[start : start + width]
        row[:] = 0
        # Along a row the last two samples share this much.
        shared = running[t] - sums[:-2].sum()
        for g in range(k):
            left = max(least, low[g, -2], shared - high[g, -1])
            right = min(least + len(row) - 1, high[g, -2], shared - low[g, -1])
            sums[-2], sums[-1], at, inside = left, shared - left, 0, node[g] > 0 and left <= right
            for m in range(k):
                inside &= low[g, m] <= sums[m] <= high[g, m]
                at += strides[g, m] * (sums[m] - low[g, m])
            if inside:
                run, box = (
                    row[left - least : right - least + 1],
                    before[places[g, 0] : places[g, 1]],
                )
                _add_run(run, box, at, strides[g, -2] - strides[g, -1], cells[g])
        for m in range(k - 3, -1, -1):
            sums[m] += 1
            if sums[m] <= running[t] - running[t - node[m]]:
                break
            sums[m] = running[node[m]]


class RankSumBoxes(GridEngine):
    """Three or more samples and one score, whose sums span a small box."""

    @cached_property
    def _running(self) -> Ints:
        """[j]: the sum of the j least scores, in grid steps."""
        least, step = lattice_of(score := self.sums.scores[0])
        items = np.sort(np.repeat((score - least) // step, self.design.blocks))
        return np.append(0, np.cumsum(items))

    @cached_property
    def _nodes(self) -> Ints | None:
        """The increasing counts, by their total; or None if they are out of reach."""
        sizes = sorted(self.design.sizes)
        if (
            len(sizes) > MAX_SAMPLES
            or log_assignments(self.design.sizes) > MAX_LOG_COUNT
            or self.sums.reach[0] * self.design.total > WORD
        ):
            return None
        nodes = np.zeros((1, 1), np.int64)
        for size in sizes:
            if (size + 1 - nodes[:, -1]).sum() > MAX_NODES:
                return None
            rows, counts = np.nonzero(nodes[:, -1:] <= np.arange(size + 1))
            nodes = np.column_stack((nodes[rows], counts))
        return np.ascontiguousarray(nodes[np.argsort(nodes.sum(axis=1), kind="stable"), 1:])

    def _sides(self, nodes: Ints) -> Floats:
        running, dealt, j = self._running, nodes.sum(axis=1, keepdims=True), nodes[:, :-1]
        return np.asarray(running[dealt] - running[dealt - j] - running[j] + 1.0)

    def _kept(self, nodes: Ints) -> Floats:
        """How many cells of each box are kept."""
        cells, evenly_spaced = self._sides(nodes).prod(axis=1), np.diff(self._running, 2) == 1
        return np.asarray(np.ceil(cells / 2) if evenly_spaced.all() else cells)

    def cells(self) -> float:
        return math.inf if self._nodes is None else float(self._sides(self._nodes[-1:]).prod())

    def work(self, passes: float) -> Work:
        if (nodes := self._nodes) is None:
            return UNREACHABLE
        kept, samples = self._kept(nodes), nodes.shape[1]
        rows = float((kept / self._sides(nodes)[:, -1]).sum())
        held = np.bincount(nodes.sum(axis=1), kept)
        filling = Work(
            scalar=samples**2 * (0.25 * float(kept.sum()) + 10 * rows),
            calls=(3 + samples) * len(nodes) + 20 * self.design.total,
            bytes=8 * float(max(held[::2].max() + held[1::2].max(), held[-1] + self.cells())),
        )
        return filling + VISIT.times(passes * samples * self.cells())

    def _convolve(self, prime: int) -> Floats:
        assert self._nodes is not None
        levels = np.split(self._nodes, np.cumsum(np.bincount(self._nodes.sum(axis=1)))[:-1])
        ends = [np.append(0, np.cumsum(self._kept(nodes).astype(np.int64))) for nodes in levels]
        # The boxes after t values lie end to end in stores[t % 2].
        stores = [np.empty(max(each[-1] for each in ends[parity::2])) for parity in (0, 1)]
        stores[0][0], samples = 1, self._nodes.shape[1]
        period = max(int(SPARE_BITS / math.log2(samples)), 1)

        def fill(t: int, places: Ints, index: int) -> None:
            box = stores[t % 2][ends[t][index] : ends[t][index + 1]]
            _fill(box, levels[t][index], self._running, stores[1 - t % 2], places[index])
            if prime and t % period == 0:
                reduce_modulo(box, prime)

        with progress("Convolving", sum(each[-1] for each in ends)) as advance:
            for t in range(1, len(levels)):
                sources = _sources(levels[t], levels[t - 1])
                work = partial(
                    fill, t, np.stack((ends[t - 1][sources], ends[t - 1][sources + 1]), 2)
                )
                threaded = ends[t][-1] > THREAD_CELLS * len(sources)
                [*in_threads(work, range(len(sources)), "Convolving", threaded=threaded)]
                advance(ends[t][-1])
        kept = stores[self.design.total % 2][: ends[-1][-1]]
        stores.clear()
        box = np.concatenate((kept, kept[: int(self.cells()) - len(kept)][::-1]))
        shaped = box.reshape(self._sides(levels[-1])[0].astype(int))
        return shaped.transpose(np.argsort(np.argsort(self.sums.sizes)))

    @cached_property
    def _box(self) -> Floats:
        return self._convolve(0)

    def sweep(self, prime: int) -> Iterator[Chunk]:
        box, (least, step) = (
            self._convolve(prime) if prime else self._box,
            lattice_of(self.sums.scores[0]),
        )
        axes = [
            size * least + step * (self._running[size] + np.arange(side))
            for size, side in zip(self.sums.sizes, box.shape, strict=True)
        ]
        return box_chunks(box, axes)


def _sources(nodes: Ints, earlier: Ints) -> Ints:
    """[i, g]: where nodes[i] - e_g, sorted, stands among the `earlier` nodes; 0 if it is none."""
    index = {tuple(node): at for at, node in enumerate(earlier.tolist())}
    lowered = np.sort(nodes[:, None] - np.eye(nodes.shape[1], dtype=np.int64), axis=2).tolist()
    return np.array([[index.get(tuple(each), 0) for each in row] for row in lowered])
