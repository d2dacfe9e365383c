"""Cutting a long sweep into calls that are short enough to interrupt."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from operator import call
from typing import TypeVar

import numpy as np

from exactstats.cost import Work
from exactstats.kinds import Array
from exactstats.progress import progress
from exactstats.threads import THREAD_SECONDS, in_threads

Outcome = TypeVar("Outcome")

CALL_SECONDS = 0.1
# Work that threads share is cut into at least this many calls, if each repays a thread.
SHARES = 8


def _ranges(done: Array, calls: int) -> list[tuple[int, int]]:
    """About so many ranges of items, with equal numbers of operations."""
    if calls <= 1:
        return [(0, len(done) - 1)]
    inner = np.searchsorted(done, np.linspace(0, done[-1], calls + 1)[1:-1].astype(done.dtype))
    return list(pairwise(sorted({0, len(done) - 1, *inner.tolist()})))


def short_calls(done: Array, each: Work, *, backwards: bool = False) -> Iterator[tuple[int, int]]:
    """Yield ranges (first, stop) that cover all items, showing progress.

    `done[i]` is the number of operations before item i, and `done[-1]` their total. One of them
    takes the work `each`.
    """
    ranges = _ranges(done, int(done[-1] * each.seconds / CALL_SECONDS) + 1)
    if len(ranges) == 1:
        yield ranges[0]
        return
    with progress("Computing", len(ranges)) as advance:
        for span in reversed(ranges) if backwards else ranges:
            yield span
            advance(1)


def shared_calls(
    work: Callable[[tuple[int, int]], Outcome], done: Array, each: Work
) -> Iterator[Outcome]:
    """Yield ``work(range)`` for independent items, in ranges that ignore the thread count."""
    seconds = done[-1] * each.seconds
    calls = max(seconds / CALL_SECONDS + 1, min(seconds / THREAD_SECONDS, SHARES))
    return in_threads(work, _ranges(done, int(calls)), "Computing")


def side_by_side(calls: Sequence[Callable[[], Outcome]], each: Work) -> list[Outcome]:
    """Make independent calls: on a thread each, if the work of `each` repays that."""
    if each.seconds < THREAD_SECONDS:
        return [*map(call, calls)]
    return [*in_threads(call, calls, "Computing")]


def running(operations: Array) -> Array:
    """The operations before each item, and last their total."""
    return np.concatenate(([0], np.cumsum(operations)))
