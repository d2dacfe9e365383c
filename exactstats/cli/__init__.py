"""The ``exactstats`` command."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence

# The shell's statuses for a process ended by SIGINT and by SIGPIPE.
BAD_INPUT, INTERRUPTED, READER_GONE = 2, 130, 141
# Loading Numba and SciPy makes many lasting objects. Searching them for garbage, at Python's usual
# threshold of 700 and once more at exit, is a fifth of a short command's time.
COLLECT_AFTER = 200_000


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default this process's own, and return its exit status."""
    if arguments is None:
        gc.set_threshold(COLLECT_AFTER)
        atexit.register(gc.freeze)
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes again as it exits, which would report the closed pipe once more.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return READER_GONE


def _run(arguments: list[str]) -> int:
    # Imported here, so that Ctrl-C while they load is handled too.
    from exactstats.cli.app import dispatch
    from exactstats.cli.output import complain, show_warning, tolerate_any_text
    from exactstats.errors import ExactStatsError

    tolerate_any_text()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            status = dispatch(arguments)
        sys.stdout.flush()
        return status
    except ExactStatsError as error:
        complain(str(error))
    except BrokenPipeError:
        raise
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        complain("out of memory; lower --max-memory so that a lighter method is chosen")
    return BAD_INPUT
