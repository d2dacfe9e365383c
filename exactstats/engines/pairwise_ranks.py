"""The rank sums of many pairs of samples, each ranked by itself, in one pass over the values."""

import numpy as np

from exactstats.engines.compiler import kernel
from exactstats.kinds import Array, Floats, Ints


def pair_rank_sums(labels: Array, cuts: Ints, sizes: Ints, pairs: Ints) -> Floats:
    """For each pair and row of labels, the sums of x's midranks, of all, and of their squares.

    The result has the shape (pairs, 3, rows). Ranks are counted from the pair's middle one.
    """
    # Each sample's pairs follow one another, with the sample that is its partner in them.
    ends = np.argsort(pairs.ravel(), kind="stable")
    first = np.searchsorted(pairs.ravel()[ends], np.arange(len(sizes) + 1))
    sums, middles = np.zeros((len(labels), len(pairs), 3)), sizes[pairs].sum(axis=1) // 2 + 0.5
    _add_blocks(labels, cuts, first, ends, pairs.ravel()[ends ^ 1], middles, sums)
    return np.ascontiguousarray(sums.transpose(1, 2, 0))


@kernel
def _add_blocks(
    labels: Array,
    cuts: Ints,
    first: Ints,
    ends: Ints,
    partners: Ints,
    middles: Floats,
    sums: Floats,
) -> None:
    """Each value adds its midrank to its sample's pairs; `ends` is 2 * pair, plus 1 for y."""
    for r in range(len(labels)):
        passed, taken = np.zeros(len(first) - 1), np.zeros(len(first) - 1)
        for b in range(len(cuts) - 1):
            for i in range(cuts[b], cuts[b + 1]):
                taken[labels[r, i]] += 1
            for i in range(cuts[b], cuts[b + 1]):
                g = labels[r, i]
                for at in range(np.uint64(first[g]), np.uint64(first[g + 1])):
                    pair, h = np.uint64(ends[at] >> 1), np.uint64(partners[at])
                    rank = passed[g] + passed[h] + (taken[g] + taken[h]) / 2 - middles[pair]
                    sums[r, pair, 0] += rank * (1 - (ends[at] & 1))
                    sums[r, pair, 1] += rank
                    sums[r, pair, 2] += rank * rank
            for i in range(cuts[b], cuts[b + 1]):
                passed[labels[r, i]] += 1
                taken[labels[r, i]] = 0
