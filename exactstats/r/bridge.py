"""Calling R from Python. The R source here is constant: users' values go in as arguments."""

import os
import re
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from exactstats.errors import ExactStatsError, InputError
from exactstats.r.htest import Htest
from exactstats.results import Result

INSTALL_R = (
    "install R from https://www.r-project.org (on Debian and Ubuntu: apt install r-base-core) "
    "and put it on the PATH, or set R_HOME"
)
INSTALL_RPY2 = (
    "install R, then pip install 'exactstats[r]' (with R older than 4.5: pip install rpy2==3.5.17)"
)

_FROM_PACKAGE = """function(package, name, internal) {
    if (internal) get(name, envir = asNamespace(package)) else getExportedValue(package, name)
}"""
_FROM_FILE = """function(path, name) {
    defined <- new.env(parent = globalenv())
    source(path, local = defined)
    get(name, envir = defined, inherits = FALSE)
}"""
# The samples are passed by name, since many tests deparse their arguments for a title.
_CALLER = """function(test, options, as_list) function(...) {
    samples <- list(...)
    x <- samples[[1]]
    y <- samples[[length(samples)]]
    given <- if (as_list) alist(samples) else alist(x, y)[seq_along(samples)]
    do.call(test, c(given, options))
}"""
# Conditions come back as values, so that R prints nothing.
_GUARDED = """function(f, ...) {
    warned <- character()
    outcome <- tryCatch(
        withCallingHandlers(list(value = f(...)), warning = function(w) {
            warned <<- c(warned, conditionMessage(w))
            invokeRestart("muffleWarning")
        }),
        error = function(e) list(error = conditionMessage(e)),
        interrupt = function(i) list(interrupted = TRUE)
    )
    c(outcome, list(warned = warned))
}"""


class MissingRError(ExactStatsError, ImportError):
    """R or rpy2 is needed and cannot be loaded. The message says what to install."""


class RError(RuntimeError):
    """An R function stopped."""


@contextmanager
def _library_path_kept() -> Iterator[None]:
    """Undo rpy2's change to LD_LIBRARY_PATH, which only child processes would see.

    It puts the system's folders first, so a worker process could load another Python's library.
    """
    before = os.environ.get("LD_LIBRARY_PATH")
    try:
        yield
    finally:
        os.environ.pop("LD_LIBRARY_PATH", None)
        if before is not None:
            os.environ["LD_LIBRARY_PATH"] = before


def load_r(purpose: str) -> Any:
    """``rpy2.robjects``, or an error that says what `purpose` lacks."""
    try:
        situation = import_module("rpy2.situation")
    except ImportError as error:
        raise MissingRError(f"{purpose} needs R and rpy2; {INSTALL_RPY2}") from error
    home = situation.get_r_home()
    if not home or not Path(home).is_dir():
        raise MissingRError(f"{purpose} needs R, which was not found; {INSTALL_R}")
    try:
        with _library_path_kept():
            return import_module("rpy2.robjects")
    except Exception as error:
        # A mismatch of rpy2 and R shows as any of several errors, from deep inside cffi.
        raise MissingRError(
            f"{purpose} needs rpy2, which does not load ({error}); {INSTALL_RPY2}"
        ) from error


@contextmanager
def _plain_r(purpose: str) -> Iterator[Any]:
    """R without the user's converters, which would turn an ``htest`` back into a dict."""
    robjects = load_r(purpose)
    with robjects.conversion.localconverter(robjects.default_converter):
        yield robjects


def _vector(robjects: Any, value: Any) -> Any:
    if value is None:
        return robjects.NULL
    items = value if isinstance(value, list) else [value]
    for kind, vector in (
        (bool, robjects.BoolVector),
        (str, robjects.StrVector),
        (int | float, robjects.FloatVector),
    ):
        if all(isinstance(item, kind) for item in items):
            return vector(items)
    raise InputError(f"{value!r} is no R vector; give numbers, strings or booleans of one kind")


def _htest(robjects: Any, test: Htest) -> Any:
    fields = {key: _vector(robjects, value) for key, value in test.fields.items()}
    fields["statistic"].names = robjects.StrVector([test.symbol])
    if test.components:
        parts = {name: _htest(robjects, part) for name, part in test.components.items()}
        fields["components"] = robjects.ListVector(parts)
    htest = robjects.ListVector(fields)
    htest.rclass = robjects.StrVector(["htest"])
    return htest


def to_htest(result: Result) -> Any:
    """The result as an R list of class ``htest``.

    Raises
    ------
    MissingRError
        If R or rpy2 is not installed.
    """
    with _plain_r("Result.to_r()") as robjects:
        return _htest(robjects, Htest.of(result))


@contextmanager
def _interruptible() -> Iterator[None]:
    """Hand Ctrl-C to R. Python would raise it inside one of R's callbacks, which drops it."""
    if os.name != "posix" or threading.current_thread() is not threading.main_thread():
        yield
        return
    library, pressed = import_module("rpy2.rinterface_lib.openrlib").rlib, threading.Event()

    def pass_on(*_: object) -> None:
        pressed.set()
        library.R_interrupts_pending = 1

    before = signal.signal(signal.SIGINT, pass_on)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before or signal.default_int_handler)
        if pressed.is_set():
            library.R_interrupts_pending = 0
            raise KeyboardInterrupt


def _guarded(robjects: Any, function: Any, *arguments: Any) -> Any:
    guard = robjects.r(_GUARDED)
    with _interruptible():
        outcome = guard(function, *arguments)
    for message in outcome.rx2("warned"):
        warnings.warn(message, stacklevel=2)
    if "interrupted" in list(outcome.names):
        raise KeyboardInterrupt
    if "error" in list(outcome.names):
        raise RError(outcome.rx2("error")[0])
    return outcome.rx2("value")


class RFunction:
    """An R function, named as ``package::function`` or ``file.R::function``."""

    def __init__(self, name: str) -> None:
        parts = re.fullmatch(r"(.+?)(:::?)([\w.]+)", name)
        is_file = parts is not None and parts[1].lower().endswith(".r") and Path(parts[1]).is_file()
        if parts is None or not (is_file or re.fullmatch(r"[A-Za-z][\w.]*", parts[1])):
            raise InputError(
                f"{name!r} does not name an R function; write it as 'stats::ks.test', or as "
                "'mine.R::my_test' for one that an existing file defines"
            )
        with _plain_r("auditing an R function") as robjects:
            where = (parts[1], parts[3]) if is_file else (parts[1], parts[3], parts[2] == ":::")
            finder = robjects.r(_FROM_FILE if is_file else _FROM_PACKAGE)
            try:
                self._function = _guarded(robjects, finder, *where)
            except RError as error:
                raise InputError(f"R cannot load {name!r}: {error}") from None
            if not robjects.baseenv["is.function"](self._function)[0]:
                raise InputError(f"{name!r} is not a function")
            self.parameters = tuple(
                robjects.r("function(f) as.character(names(formals(args(f))))")(self._function)
            )

    def on_samples(self, options: Mapping[str, Any], as_list: bool) -> Callable[..., Any]:
        """A Python function of the samples. R's errors and warnings become Python's."""
        with _plain_r("auditing an R function") as robjects:
            named = {key: _vector(robjects, value) for key, value in options.items()}
            caller = robjects.r(_CALLER)(self._function, robjects.ListVector(named), as_list)

        def call(*samples: Sequence[float]) -> Any:
            with robjects.conversion.localconverter(robjects.default_converter):
                vectors = [robjects.FloatVector(sample) for sample in samples]
                return _guarded(robjects, caller, *vectors)

        return call
