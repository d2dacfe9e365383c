"""Batches of work on all cores, with results in order."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

from exactstats.design import whole_number
from exactstats.machine import usable_cores
from exactstats.progress import progress

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Less work than this does not repay handing it to a thread.
THREAD_SECONDS = 0.002


def thread_count() -> int:
    """``EXACTSTATS_THREADS``, or else the number of cores that this process may use."""
    if setting := os.environ.get("EXACTSTATS_THREADS"):
        return whole_number("EXACTSTATS_THREADS", int(setting) if setting.isdigit() else setting)
    return usable_cores()


class _Role(threading.local):
    working = False


_role = _Role()


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    """The workers are kept, since starting one takes as long as a small sweep."""
    return ThreadPoolExecutor(threads, "exactstats", lambda: setattr(_role, "working", True))


if hasattr(os, "register_at_fork"):
    # A forked process has none of its parent's threads.
    os.register_at_fork(after_in_child=_pool.cache_clear)


def in_threads(
    work: Callable[[Item], Outcome],
    items: Iterable[Item],
    label: str,
    count: int = 0,
    threaded: bool = True,
) -> Iterator[Outcome]:
    """Yield ``work(item)`` for each item in order. Items with no length need their `count`.

    Only one batch per thread is under way at a time, so memory does not grow with the number of
    items, and an interrupt waits for just those batches.
    """
    count = len(items) if isinstance(items, Sized) else count
    # A worker that waited for other workers could wait for ever.
    threads = thread_count() if threaded and count > 1 and not _role.working else 1
    with progress(label, count) as advance:
        if threads <= 1:
            for item in items:
                yield work(item)
                advance(1)
            return
        pool, pending = _pool(threads), deque[Future[Outcome]]()
        try:
            for item in items:
                pending.append(pool.submit(work, item))
                if len(pending) > threads:
                    yield pending.popleft().result()
                    advance(1)
            while pending:
                yield pending.popleft().result()
                advance(1)
        finally:
            if running := [future for future in pending if not future.cancel()]:
                wait(running)
