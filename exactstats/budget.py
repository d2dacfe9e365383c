"""Limits on time, memory and the size of input.

Work is judged by an estimate made before it starts, in seconds of a reference core (a 2.6 GHz
Xeon), and never by the clock. The same input therefore gets the same method on every machine.
"""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real

from exactstats.errors import InputError, TooLargeError

# What `auto` may spend on an exact answer, and on any answer at all.
AUTO_SECONDS = 2.0
AUTO_CEILING_SECONDS = 8.0
AUTO_BYTES = 1.5e9

# What a named method may spend unless the user says otherwise: a pause, on a laptop.
DEFAULT_SECONDS = 120.0
DEFAULT_BYTES = 8e9

# Ranking takes about 50 bytes a value, so this many fit within DEFAULT_BYTES.
MAX_VALUES = 50_000_000
# Far above any real one-way layout; a group column with more levels is a column of data.
MAX_GROUPS = 1_000
# The standard error is then below 5e-6, finer than anything simulation is used for.
MAX_RESAMPLES = 10_000_000_000


@dataclass(frozen=True)
class Work:
    """An estimate of, or a limit on, what a computation takes."""

    seconds: float
    bytes: float = 0.0

    def __add__(self, other: "Work") -> "Work":
        return Work(self.seconds + other.seconds, max(self.bytes, other.bytes))

    def times(self, runs: float) -> "Work":
        """The same work done `runs` times, one after another."""
        return Work(self.seconds * runs, self.bytes)

    def within(self, limit: "Work") -> bool:
        """Whether both the time and the memory fit."""
        return self.seconds <= limit.seconds and self.bytes <= limit.bytes


UNREACHABLE = Work(math.inf, math.inf)

_raised: ContextVar[Work | None] = ContextVar("limits", default=None)


def _positive(name: str, value: object) -> float:
    try:
        number = float(value) if isinstance(value, Real | str) else math.nan
    except ValueError:
        number = math.nan
    if not number > 0:
        raise InputError(f"{name}={value!r} is not a positive number")
    return number


def current_limit() -> Work:
    """The limit in force: from `limits`, else from the environment, else the default."""
    seconds, memory = "EXACTSTATS_MAX_SECONDS", "EXACTSTATS_MAX_MEMORY"
    return _raised.get() or Work(
        _positive(seconds, os.environ.get(seconds, DEFAULT_SECONDS)),
        _positive(memory, os.environ.get(memory, DEFAULT_BYTES)),
    )


def auto_limit(seconds: float = AUTO_SECONDS) -> Work:
    """What `auto` may spend: `seconds`, or less where the user has lowered the limits."""
    limit = current_limit()
    return Work(min(seconds, limit.seconds), min(AUTO_BYTES, limit.bytes))


@contextmanager
def limits(*, seconds: float | None = None, memory: float | None = None) -> Iterator[None]:
    """Set how much work a named method may do before it is refused.

    Parameters
    ----------
    seconds : float, optional
        Estimated time on a reference core. The default is 120, or ``EXACTSTATS_MAX_SECONDS``.
    memory : float, optional
        Estimated bytes. The default is 8e9, or ``EXACTSTATS_MAX_MEMORY``.

    Examples
    --------
    >>> import exactstats as es
    >>> with es.limits(seconds=3600, memory=16e9):
    ...     es.pvalue("ad", (10, 10), 2.5, method="exact").method
    'exact'
    """
    before = current_limit()
    token = _raised.set(
        Work(
            before.seconds if seconds is None else _positive("seconds", seconds),
            before.bytes if memory is None else _positive("memory", memory),
        )
    )
    try:
        yield
    finally:
        _raised.reset(token)


def require(work: Work, task: str, instead: str) -> None:
    """Refuse `task` if its `work` passes the limit, and say what would do `instead`."""
    limit = current_limit()
    if work.within(limit):
        return
    if math.isinf(work.seconds):
        raise TooLargeError(f"{task} is out of reach; {instead}")
    excesses = [
        f"about {needed:.3g} {unit}, past the limit of {allowed:g} {unit}"
        for needed, allowed, unit in (
            (work.seconds, limit.seconds, "s"),
            (work.bytes / 1e9, limit.bytes / 1e9, "GB"),
        )
        if needed > allowed
    ]
    raise TooLargeError(
        f"{task} would take {', and '.join(excesses)}; {instead}, or raise the limit with "
        "exactstats.limits() (--max-seconds, --max-memory)"
    )
