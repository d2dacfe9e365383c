"""Folding a lattice in the middle, where reversing a path keeps its sum.

That holds for most statistics of two untied samples. Given the node at which a path crosses the
middle, its halves are independent, and the first has the law of a second half from the node's
mirror image. So only the second half of the lattice has to be swept.
"""

import math

import numpy as np

from exactstats.engines.compiler import light_kernel
from exactstats.engines.lattice import Lattice
from exactstats.kinds import Array, Floats

# Rounding parts symmetric costs from their images by less than this share of the largest.
SYMMETRIC_WITHIN = 2.0**-46


@light_kernel
def asymmetry(source: Array, target: Array, cost: Array, excess: Array) -> float:
    """How far the costs are from those of their mirror images, apart from a part that telescopes.

    The image of a node or an edge is as far from the last as it is from the first. `excess[v]` gets
    what a path to v costs more than its image, which is the same for all if the asymmetry is 0.
    """
    last, reached, worst = len(excess) - 1, 0, 0.0
    excess[0] = 0
    for e in range(len(cost)):
        u, v, image = source[e], target[e], len(cost) - 1 - e
        if source[image] != last - v or target[image] != last - u or v > reached + 1:
            return math.inf
        further = excess[u] + (cost[e] - cost[image])
        if v > reached:
            excess[v], reached = further, v
        worst = max(worst, abs(further - excess[v]))
    return worst


def folded(lattice: Lattice, cost: Floats) -> tuple[Lattice, Floats]:
    """A lattice with `images` and its costs, whose sum has the same law; or else these again.

    Its first step is one long one, to the middle.
    """
    design, counts, excess = lattice.design, lattice.counts, np.empty(lattice.nodes)
    middle = design.block_count // 2
    if middle < 2 or (counts + counts[:, ::-1] != np.array(design.sizes)[:, np.newaxis]).any():
        return lattice, cost
    if asymmetry(lattice.source, lattice.target, cost, excess) > SYMMETRIC_WITHIN * abs(cost).max():
        return lattice, cost
    first, stop = lattice.first_node[middle : middle + 2].tolist()
    edge, crossings = lattice.first_edge[first], np.arange(first, stop, dtype=lattice.target.dtype)
    half = Lattice(
        design,
        np.concatenate((counts[:, :1], counts[:, first:]), axis=1),
        np.append(0, lattice.first_node[middle:] - (first - 1)),
        np.append(0, lattice.first_edge[first:] - (edge - len(crossings))),
        np.append(crossings, lattice.target[edge:]) - (first - 1),
        lattice.log_dropped,
        images=lattice.nodes - first - crossings,
    )
    return half, np.append(excess[first:stop], cost[edge:])
