"""Samples ranked together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from exactstats.budget import require
from exactstats.cost import Work
from exactstats.design import check_sizes
from exactstats.kinds import Array, Ints
from exactstats.samples.column import Scale
from exactstats.samples.common_dtype import NAN_POLICIES, exact_order, in_common, read_samples
from exactstats.threads import THREAD_SECONDS, in_threads

# Counts smaller than this are not worth checking against the limit on memory.
UNCHECKED_BYTES = 1e8
# Past this, the counts of several samples are held in the narrowest integers that fit.
NARROW_AFTER_BYTES = 2e7
# Up to this many values in a sample, a sort that turns out to be wasted costs next to nothing.
FEW_VALUES = 200
# Long arrays are taken this many numbers at a time, so that temporaries stay in the cache.
CHUNK = 1 << 15
# What sorting takes for each value.
SORTING = Work(scattered=1)


@dataclass(frozen=True)
class Pooled:
    """Samples as ranks see them: `counts[g, b]` values of sample g lie in the b-th tie block.

    `values[b]` is that block's value, on the samples' `scale`. A large table of three or more
    samples may have narrow integers, which must be widened before they are multiplied.
    """

    counts: Ints
    omitted: tuple[int, ...]
    values: Array = field(default_factory=lambda: np.empty(0))
    scale: Scale = Scale.NUMBER

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        """The number of values used from each sample."""
        return tuple(np.add.reduce(self.counts, axis=1).tolist())

    @cached_property
    def ties(self) -> tuple[int, ...] | None:
        """The lengths of the tie blocks, or None where all values differ."""
        if self.counts.shape[1] == sum(self.sizes):
            return None
        return tuple(self.counts.sum(axis=0).tolist())


def running_counts(counts: Array) -> Iterator[tuple[Array, Array]]:
    """Counts in pieces along their last axis, each with the running totals up to its blocks."""
    length, reached = max(CHUNK // len(counts), 1), None
    for first in range(0, counts.shape[-1], length):
        taken = counts[..., first : first + length]
        before, reached = reached, np.add.accumulate(taken, axis=-1)
        if before is not None:
            reached += before[..., -1:]
        yield taken, reached


def pool(
    samples: Sequence[Any], labels: Sequence[str], *, nan_policy: str, digits: int | None
) -> Pooled:
    """Rank the samples together. Errors call them by their `labels`."""
    if digits is None and nan_policy in NAN_POLICIES and (plain := _few_untied(samples)):
        return plain
    columns = read_samples(samples, labels, nan_policy, expand=False)
    together, counted = in_common(columns, labels, digits), None
    if any(column.counts is not None for column in columns):
        counted = np.concatenate([column.frequencies for column in columns])
        check_sizes((int(counted.sum()),), counted=True)
    sizes = [len(values) for values in together.values]
    order, values = _merged(together.values, in_place=counted is not None)
    steps, counted = values[1:] != values[:-1], None if counted is None else counted[order]
    group = np.repeat(np.arange(len(sizes), dtype=np.int16), sizes)[order]
    del order
    counts = _table(group, len(sizes), steps, counted)
    if counts.shape[1] < len(values):
        values = values[np.append(True, steps)]
    return Pooled(counts, together.omitted, values, together.scale)


def _table(group: Array, samples: int, steps: Array, counted: Ints | None) -> Ints:
    """The counts by sample and block, from each value's `group` and where the values step up."""
    blocks, kind = int(np.count_nonzero(steps)) + 1, np.dtype(np.int64)
    if samples > 2 and counted is None and kind.itemsize * samples * blocks > NARROW_AFTER_BYTES:
        # The table of many samples is nearly all zeros, and its other counts are small.
        longest = np.diff(np.flatnonzero(steps), prepend=-1, append=len(steps)).max()
        kind = np.min_scalar_type(-1 - int(longest))
    if (needed := kind.itemsize * samples * blocks) > UNCHECKED_BYTES:
        task = f"ranking {samples:,} samples with {blocks:,} distinct values"
        require(Work(bytes=needed), task, "round the values with digits=")
    counts = np.zeros((samples, blocks), dtype=kind)
    if blocks == len(group) and counted is None:
        return np.equal(group, np.arange(samples, dtype=np.int16)[:, None], out=counts)
    cell = group * np.int64(blocks)
    cell[1:] += np.cumsum(steps)
    np.add.at(counts.reshape(-1), cell, kind.type(1) if counted is None else counted)
    return counts


def _few_untied(samples: Sequence[Any]) -> Pooled | None:
    """Two short arrays of distinct doubles need no reading, which would be most of a small test."""
    if len(samples) != 2:
        return None
    for sample in samples:
        if type(sample) is not np.ndarray or sample.dtype != np.float64 or sample.ndim != 1:
            return None
        if not 0 < len(sample) <= FEW_VALUES:
            return None
    values = np.concatenate(samples)
    order = values.argsort()
    values, first = values[order], order < len(samples[0])
    # A NaN fails this comparison, as a tie does.
    if np.count_nonzero(values[1:] > values[:-1]) < len(values) - 1:
        return None
    return Pooled(np.array((first, ~first), dtype=np.int64), (0, 0), values)


def _merged(samples: Sequence[Array], in_place: bool) -> tuple[Array, Array]:
    """The pooled order and the values in it. Unless `in_place`, each sample is sorted first."""
    values = np.concatenate(samples)
    if samples[0].dtype == object:
        order = exact_order(values)
    else:
        # NumPy's plain sort is vectorised, and its stable one then has only runs to merge.
        ends = pairwise(accumulate(map(len, samples), initial=0))
        runs = [] if in_place else [values[start:end] for start, end in ends]
        threaded = SORTING.times(len(values) / len(samples)).seconds >= THREAD_SECONDS
        list(in_threads(np.ndarray.sort, runs, "Sorting", threaded=threaded))
        order = np.argsort(values, kind="stable")
    return order, values[order]
