"""Where the tasks of a long job run: here, on local processes, or on a cluster."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import partial
from typing import Any, Generic, TypeVar

from exactstats.design import whole_number
from exactstats.errors import InputError
from exactstats.threads import thread_count

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# A scheduler that is up answers in milliseconds; longer only delays the news of a wrong address.
CONNECT_SECONDS = 5
# Each process holds about 200 MB of libraries, so more than this is a slip of the keyboard.
MAX_WORKERS = 1024
# Tasks under way at once: enough for a large cluster, and few enough to cancel at once.
WINDOW = 2 * MAX_WORKERS

# There is a process for each core, so threads inside one would only contend.
_ONE_THREAD = dict.fromkeys(("EXACTSTATS_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class InProcess(Executor):
    """Runs each task at once, in the caller's thread."""

    def submit(self, fn: Callable[..., Outcome], /, *args: Any, **kwargs: Any) -> Future[Outcome]:
        future: Future[Outcome] = Future()
        try:
            future.set_result(fn(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


class Portable(Generic[Outcome]):
    """A call that any process pool can carry, even if it holds a lambda or a closure."""

    def __init__(self, function: Callable[[], Outcome]) -> None:
        self._function = function

    def __call__(self) -> Outcome:
        return self._function()

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        return cloudpickle.loads, (cloudpickle.dumps(self._function),)


def check_placement(workers: Any, executor: Any, scheduler: Any) -> int:
    """Refuse arguments that conflict, and return the number of local processes."""
    given = {"workers": workers, "executor": executor, "scheduler": scheduler}
    named = [name for name, value in given.items() if value is not None]
    if len(named) > 1:
        raise InputError(f"{' and '.join(named)} each say where to run; give just one of them")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor={executor!r} is not a concurrent.futures.Executor; "
            "for a Dask client, pass client.get_executor()"
        )
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler={scheduler!r} is not an address, like 'tcp://host:8786'")
    count = thread_count() if workers is None else whole_number("workers", workers)
    if count > MAX_WORKERS:
        raise InputError(f"workers={count:,} passes the limit of {MAX_WORKERS:,}")
    return count


@contextmanager
def open_executor(
    *, workers: int | None = None, executor: Executor | None = None, scheduler: str | None = None
) -> Iterator[Executor]:
    """Yield the user's `executor`, the Dask cluster at `scheduler`, or `workers` processes.

    The default is a process for each core; one worker is this process. Local processes come from
    loky, which does not import the caller's script again, and so needs no main guard. They are
    killed if the block ends in an error or an interrupt. A user's executor is left open. A worker
    of `multiprocessing.Pool` may not start processes, so it does the work itself.
    """
    count = check_placement(workers, executor, scheduler)
    if executor is not None:
        yield executor
    elif scheduler is not None:
        with _connect(scheduler) as client:
            yield client.get_executor(pure=False)
    elif count == 1 or multiprocessing.current_process().daemon:
        yield InProcess()
    else:
        pool = _local_pool(count)
        try:
            yield pool
        except BaseException:
            pool.shutdown(kill_workers=True)
            raise
        pool.shutdown()


def _local_pool(count: int) -> Any:
    from loky import ProcessPoolExecutor

    class Pool(ProcessPoolExecutor):  # type: ignore[misc]
        """Killing loky's workers fails every waiting future, which a cancelled one refuses."""

        def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
            future = super().submit(fn, *args, **kwargs)
            fail = future.set_exception
            future.set_exception = lambda error: future.cancelled() or fail(error)
            return future

    # Ctrl-C reaches the whole process group, and only this process should answer it.
    ignored = (signal.SIGINT, signal.SIG_IGN)
    return Pool(count, env=_ONE_THREAD, initializer=signal.signal, initargs=ignored)


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            f"scheduler={scheduler!r} needs Dask; install it with pip install 'exactstats[cluster]'"
        ) from None
    try:
        return Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {scheduler!r} ({error}); check the address, "
            "or leave it out to run on this machine"
        ) from None


def in_order(
    executor: Executor, work: Callable[[Item], Outcome], items: Iterable[Item]
) -> Iterator[Outcome]:
    """Yield ``work(item)`` for each item in order, with a bounded number of tasks under way."""
    if isinstance(executor, InProcess):
        yield from map(work, items)
        return
    pending: deque[Future[Outcome]] = deque()
    try:
        for item in items:
            pending.append(executor.submit(Portable(partial(work, item))))
            while pending and (len(pending) >= WINDOW or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
