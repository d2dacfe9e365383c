"""Folding a lattice in the middle, where reversing a path keeps its sum.

That holds for most statistics of untied samples. Given the node at which a path crosses the
middle, its halves are independent, and the first has the law of a second half from the node's
mirror image. So only the second half of the lattice has to be swept.
"""

import math

import numpy as np

from exactstats.engines.compiler import light_kernel
from exactstats.engines.lattice import Lattice
from exactstats.kinds import Array, Floats, Ints

# Rounding parts symmetric costs from their images by less than this share of the largest.
SYMMETRIC_WITHIN = 2.0**-46
# The search for an edge's image takes as long as its sweeps, with so many edges from each node.
WIDEST_FAN = 100


@light_kernel
def asymmetry(first_edge: Ints, target: Array, cost: Array, images: Ints, excess: Array) -> float:
    """How far the costs are from those of their mirror images, apart from a part that telescopes.

    The image of an edge joins the `images` of its ends. `excess[v]` gets what a path to node v
    costs more than its image, which is the same for all such paths if the asymmetry is 0.
    """
    reached, worst, excess[0] = 0, 0.0, 0
    for u in range(len(images)):
        for e in range(first_edge[u], first_edge[u + 1]):
            v = np.uint32(target[np.uint64(e)])
            image, stop = first_edge[images[v]], first_edge[images[v] + 1]
            while image < stop and target[np.uint64(image)] != images[u]:
                image += 1
            # Nodes are numbered in the order in which edges first reach them.
            if image == stop or v > reached + 1:
                return math.inf
            further = excess[u] + (cost[np.uint64(e)] - cost[np.uint64(image)])
            if v > reached:
                excess[v], reached = further, reached + 1
            worst = max(worst, abs(further - excess[v]))
    return worst


def _images(lattice: Lattice) -> Ints | None:
    """For each node, the one that has passed just the values that it has left, if all have one."""
    counts, sizes, blocks = lattice.counts, lattice.design.sizes, lattice.design.blocks
    if (blocks != blocks[::-1]).any():
        return None
    places = counts.sum(axis=0, dtype=np.int64)
    for count, size in zip(counts[:-1], sizes, strict=False):
        places = places * (size + 1) + count
    order, images = places.argsort(kind="stable"), np.empty(lattice.nodes, np.int64)
    images[order] = order[::-1]
    return images if (places + places[images] == places[-1]).all() else None


def folded(lattice: Lattice, cost: Floats) -> tuple[Lattice, Floats]:
    """A lattice with `images` and its costs, whose sum has the same law; or else these again.

    Its first step is one long one, to the middle.
    """
    design, counts, excess = lattice.design, lattice.counts, np.empty(lattice.nodes)
    middle, allowed = design.block_count // 2, SYMMETRIC_WITHIN * max(cost.max(), -cost.min())
    wide = lattice.edges > WIDEST_FAN * lattice.nodes
    if middle < 2 or wide or (images := _images(lattice)) is None:
        return lattice, cost
    if asymmetry(lattice.first_edge, lattice.target, cost, images, excess) > allowed:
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
        images=images[first:stop] - (first - 1),
    )
    return half, np.append(excess[first:stop], cost[edge:])
