"""Progress bars for long computations, shown only on a terminal."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

# Work that ends sooner shows nothing, and does not pay for importing Rich.
QUIET_SECONDS = 1.0

_display = threading.Lock()


def on_terminal() -> bool:
    """Whether a person is watching standard error."""
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def progress(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yield a function that advances a bar by its argument. Only the outermost bar shows."""
    if not on_terminal() or not _display.acquire(blocking=False):
        yield lambda _: None
        return
    with ExitStack() as stack:
        stack.callback(_display.release)
        started, done = time.monotonic(), 0.0
        show: Callable[[float], None] | None = None

        def advance(amount: float) -> None:
            nonlocal done, show
            done += amount
            if show is None and time.monotonic() - started > QUIET_SECONDS:
                show = _open_bar(stack, label, total)
            if show is not None:
                show(done)

        yield advance


def _open_bar(stack: ExitStack, label: str, total: float) -> Callable[[float], None]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = stack.enter_context(bar).add_task(escape(label), total=total)
    return lambda done: bar.update(task, completed=done)
