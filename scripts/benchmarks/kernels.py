"""The inner loops, beside the machine's limit.

Each time is that of the compiled loop alone, on one core, during the call that is named. The limit
is the time of the plainest loop that the work cannot do without, on data that fit the fastest
cache. The vectors are read from the compiled code. A merge has none, since each of its steps
waits for the one before. A row of 32 doubles fills four registers of this processor.
"""

import os
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from unittest.mock import patch

import numba
import numpy as np

import exactstats as es
from exactstats.engines.streams import bits
from scripts.benchmarks.lattice import ours
from scripts.benchmarks.timing import duration, forget

COLUMNS = ["Work", "Cell", "Vectors", "Time for a cell", "Limit", "What sets the limit"]
# The limits' loops pass so many times over so many numbers. Every time is the least of the runs.
PASSES, LENGTH, RUNS = 2000, 1024, 5
ELEMENTS = {"double": "doubles", "i32": "32-bit integers", "i64": "64-bit integers"}


@numba.njit(fastmath=True)
def _multiply_add(into, source):
    for _ in range(PASSES):
        for i in range(len(source)):
            into[i] += 3 * source[i]


@numba.njit
def _chase(steps):
    place = np.uint64(0)
    for _ in range(PASSES * LENGTH):
        place = steps[place] + np.uint64(1)
    return place


@numba.njit
def _draw(origins, drawn):
    for counter in range(PASSES):
        for i in range(len(origins)):
            drawn[i] += bits(origins[i], counter)


def _multiply_adds(dtype, count=1):
    arrays = np.zeros((2, LENGTH), dtype)
    return lambda: [_multiply_add(*arrays) for _ in range(count)]


DOUBLE = "one multiply-add of doubles", _multiply_adds(float)
COMPLEX = "two multiply-adds of doubles", _multiply_adds(float, 2)
WHOLE = "one multiply-add of 32-bit integers", _multiply_adds(np.uint32)
LOAD = "a load that waits for the one before", partial(_chase, np.arange(-1, 1).astype(np.uint64))
DRAW = "the random generator alone", partial(_draw, *np.ones((2, LENGTH), np.uint64))


@dataclass(frozen=True)
class Kernel:
    """A kernel that `call` reaches by its `name`. `cells` counts a call's work from its arguments.

    Its main loop is vectorised if the compiled code has a vector form of the `instruction`.
    """

    work: str
    name: str
    call: Callable[[], object]
    cell: str
    cells: Callable[..., float]
    instruction: str
    limit: tuple[str, Callable[[], object]]


def _corridor_nodes(walls, table, q, done, stop):
    """Until the walls are first reached there is nothing to compute."""
    k = np.arange(done.k, stop)
    reached = (walls.lower[k] > 0) | (walls.upper[k] <= k)
    return (walls.upper[k] - walls.lower[k] + 1) @ reached


def _shifted_sums(first_edge, target, cost, weight, low, size, *rest):
    return size[target[first_edge[rest[-2]] : first_edge[rest[-1]]]].sum()


def _small_sums(graph, bound, spacing, dense, lengths, held, ways):
    cut, (source, target) = graph.first_edge[graph.first_node[graph.middle]], graph.ends
    return lengths[0, source[:cut]].sum() + (ways - 1) * lengths[1, target[cut:]].sum()


def _merged_sums(nodes, first, other, cost, weight, floor, cap, offset, room, size, *rest):
    return size[nodes].sum()


def _joined_sums(crossings, weights, left, right, window, ring, first, stop):
    return left.size[crossings[first:stop, 0]].sum() + right.size[crossings[first:stop, 1]].sum()


def _frequencies(first_edge, *rest):
    *_, count, _, first, stop = rest
    return (first_edge[stop] - first_edge[first]) * count


def _steps(key, first, n, cuts, *rest):
    return cuts[-1] * len(rest[-1])


CASES = [
    Kernel(
        "Corridor: exact `ks`, 40,000 + 40,001",
        "corridor.sweep",
        ours("ks", (40_000, 40_001), method="exact"),
        "a node",
        _corridor_nodes,
        "fadd",
        DOUBLE,
    ),
    Kernel(
        "Shift algorithm to the middle: exact `cvm`, 29 + 30",
        "small_lattice._count",
        ours("cvm", (29, 30), method="exact"),
        "a sum on an edge",
        _small_sums,
        "mul",
        WHOLE,
    ),
    Kernel(
        "Shift algorithm: exact `cvm`, 50 + 51",
        "convolution._sweep",
        ours("cvm", (50, 51), method="exact"),
        "a sum on an edge",
        _shifted_sums,
        "fmul",
        DOUBLE,
    ),
    Kernel(
        "Merging half paths: exact `ad`, 20 + 21",
        "half_paths._merge",
        ours("ad", (20, 21), method="exact"),
        "a sum in a list",
        _merged_sums,
        "fmul",
        LOAD,
    ),
    Kernel(
        "Joining half paths: exact `ad`, 20 + 21",
        "meet_in_the_middle.join",
        ours("ad", (20, 21), method="exact"),
        "a sum in a list",
        _joined_sums,
        "icmp slt",
        DOUBLE,
    ),
    Kernel(
        "Characteristic function: numerical `ad`, 100 + 101",
        "inversion._sweep",
        partial(es.pvalue, "ad", (100, 101), 2.5, method="numerical"),
        "a frequency on an edge",
        _frequencies,
        "fmul",
        COMPLEX,
    ),
    Kernel(
        "Random paths: Monte Carlo `ad`, 50 + 50",
        "permutation.two_sample_paths",
        ours("ad", (50, 50), method="monte-carlo", n_resamples=200_000, rng=0),
        "a step",
        _steps,
        "mul",
        DRAW,
    ),
]


def _vectors(kernel, instruction):
    """The usual vector form of an instruction. Cached code cannot be read, so it is made anew."""
    options = {key: value for key, value in kernel.targetoptions.items() if key != "nopython"}
    fresh, signature = numba.njit(**options)(kernel.py_func), kernel.signatures[0]
    fresh.compile(signature)
    pattern = rf"= {instruction} [a-z ]*<(\d+) x ({'|'.join(ELEMENTS)})>"
    found = re.findall(pattern, fresh.inspect_llvm(signature))
    for (lanes, element), _ in Counter(found).most_common(1):
        return f"{lanes} {ELEMENTS[element]}"
    return "none"


def row(case, clock):
    """Time the kernel inside its call."""
    module, name = case.name.split(".")
    module = import_module(f"exactstats.engines.{module}")
    kernel, runs, limits = getattr(module, name), [], []

    def watched(*arguments):
        start = clock()
        outcome = kernel(*arguments)
        runs[-1] += clock() - start, case.cells(*arguments)
        return outcome

    with patch.object(module, name, watched), patch.dict(os.environ, EXACTSTATS_THREADS="1"):
        for _ in range(RUNS):
            forget()
            runs.append(np.zeros(2))
            case.call()
            start = clock()
            case.limit[1]()
            limits.append((clock() - start) / (PASSES * LENGTH))
    times = min(seconds / cells for seconds, cells in runs), min(limits)
    vectors = _vectors(kernel, case.instruction)
    cells = case.work, case.cell, vectors, *map(duration, times), case.limit[0]
    return dict(zip(COLUMNS, cells, strict=True))
