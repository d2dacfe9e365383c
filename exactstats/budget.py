"""Limits on time, memory and the size of input.

Work is judged by an estimate made before it starts, and never by the clock.
"""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real

from exactstats.cost import UNREACHABLE, Limit, Work
from exactstats.errors import InputError, TooLargeError
from exactstats.machine import free_memory

# What `auto` may spend on an exact answer before it looks at others.
AUTO_SECONDS = 2.0
# The memory that it may take: on up to LARGE_DATA values, and on more. A process that has loaded
# Numba holds 200 MB besides.
AUTO_BYTES, AUTO_BYTES_LARGE, LARGE_DATA = 3e8, 8e8, 100_000

# What a named method may spend unless the user says otherwise: a pause, on a laptop.
DEFAULT_SECONDS = 120.0
DEFAULT_BYTES = 8e9

# Ranking takes about 50 bytes a value, so this many fit within DEFAULT_BYTES.
MAX_VALUES = 50_000_000
# Observations that are given as counts. The square of this fits 64 bits.
MAX_COUNTED = 2_000_000_000
# Far above any real one-way layout; a group column with more levels is a column of data.
MAX_GROUPS = 1_000
# The standard error is then below 5e-6, finer than anything simulation is used for.
MAX_RESAMPLES = 10_000_000_000

# Less than this is taken without asking the machine. It is also kept in hand, for compiling.
SPARE_BYTES = 1e8

_raised: ContextVar[Limit | None] = ContextVar("limits", default=None)


def _positive(name: str, value: object) -> float:
    try:
        number = float(value) if isinstance(value, float | str | Real) else math.nan
    except ValueError:
        number = math.nan
    if not number > 0:
        raise InputError(f"{name}={value!r} is not a positive number")
    return number


def _setting(name: str, default: float) -> float:
    value = os.environ.get(name)
    return default if value is None else _positive(name, value)


def current_limit() -> Limit:
    """The limit in force: from `limits`, else from the environment, else the default."""
    return _raised.get() or Limit(
        _setting("EXACTSTATS_MAX_SECONDS", DEFAULT_SECONDS),
        _setting("EXACTSTATS_MAX_MEMORY", DEFAULT_BYTES),
    )


def auto_limit(seconds: float = AUTO_SECONDS, values: int = 0) -> Limit:
    """What `auto` may spend on so many `values`; less where the user has lowered the limits."""
    limit, memory = current_limit(), AUTO_BYTES if values <= LARGE_DATA else AUTO_BYTES_LARGE
    return Limit(min(seconds, limit.seconds), min(memory, limit.bytes))


def usable_memory() -> float:
    """The bytes that a method may plan on: its limit, or less where the machine has less."""
    return min(current_limit().bytes, max(free_memory() - 2 * SPARE_BYTES, SPARE_BYTES / 2))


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
        Limit(
            before.seconds if seconds is None else _positive("seconds", seconds),
            before.bytes if memory is None else _positive("memory", memory),
        )
    )
    try:
        yield
    finally:
        _raised.reset(token)


class OverBudgetError(TooLargeError):
    """Work that passes a limit. The planner restates it, with the methods that would do."""

    work = UNREACHABLE
    # What the work would take, in words; and whether the machine alone stood in its way.
    excess = "is out of reach"
    short_of_memory = False

    def refusal(self, task: str, instead: str) -> TooLargeError:
        """The error that a user sees."""
        if not self.short_of_memory and math.isfinite(self.work.seconds):
            instead += ", or raise the limit with exactstats.limits() (--max-seconds, --max-memory)"
        return TooLargeError(f"{task} {self.excess}; {instead}")

    @classmethod
    def of(cls, work: Work, excess: str, short_of_memory: bool = False) -> "OverBudgetError":
        """The error for `work`, which has this `excess`."""
        error = cls(f"this computation {excess}")
        error.work, error.excess, error.short_of_memory = work, excess, short_of_memory
        return error


def _excess(work: Work) -> OverBudgetError | None:
    limit = current_limit()
    if work.within(limit):
        if work.bytes < SPARE_BYTES or work.bytes + SPARE_BYTES < (free := free_memory()):
            return None
        excess = f"would take about {work.bytes / 1e9:.2g} GB, and {free / 1e9:.2g} GB is free here"
        return OverBudgetError.of(work, excess, short_of_memory=True)
    if math.isinf(work.seconds):
        return OverBudgetError.of(work, "is out of reach")
    excesses = [
        f"about {needed:.3g} {unit}, past the limit of {allowed:g} {unit}"
        for needed, allowed, unit in (
            (work.seconds, limit.seconds, "s"),
            (work.bytes / 1e9, limit.bytes / 1e9, "GB"),
        )
        if needed > allowed
    ]
    return OverBudgetError.of(work, "would take " + ", and ".join(excesses))


def require(work: Work, task: str = "", instead: str = "") -> None:
    """Refuse `work` that passes the limit, or the memory that is free.

    A method leaves the words to the planner. Other work names its `task`, and what to do `instead`.
    """
    if error := _excess(work):
        try:
            raise error.refusal(task, instead) if task else error
        finally:
            # Its traceback holds this frame, and the cycle would keep every caller's arrays alive.
            del error
