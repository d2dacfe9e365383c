"""Long computations can be stopped, and show their progress."""

import signal
import sys
import threading
from contextlib import contextmanager

import pytest

import exactstats as es
from exactstats import progress

# Each would run for minutes or days, so a test that ends at all was interrupted.
LONG = {
    "corridor": lambda: es.pvalue("ks", (10**7, 10**7), 2e-3, alternative="less", method="exact"),
    "convolution": lambda: es.pvalue("cvm", (1200, 1200), 0.46, method="exact"),
    "population": lambda: es.pvalue(
        "ks", (20_000,) * 2, 0.02, population=50_000, alternative="less", method="exact"
    ),
    "resampling": lambda: es.pvalue("ad", (50, 50), 2.5, method="monte-carlo", n_resamples=10**10),
}


@contextmanager
def interrupted_after(seconds):
    main = threading.main_thread().ident
    timer = threading.Timer(seconds, signal.pthread_kill, (main, signal.SIGINT))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with es.limits(seconds=1e9), pytest.raises(KeyboardInterrupt):
            yield
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="module", autouse=True)
def compiled():
    """An interrupt that lands inside the compiler would test the compiler."""
    es.pvalue("ks", (200, 200), 0.1)
    es.pvalue("mood", (9, 9), 300)
    es.pvalue("mood", (9, 9), 300, method="monte-carlo")
    es.pvalue("ks", (9, 9), 0.5, population=30)
    es.pvalue("ad", (5, 5), 2.5, method="monte-carlo")


@pytest.mark.parametrize("name", LONG)
def test_ctrl_c_stops_it(name):
    with interrupted_after(1.5):
        LONG[name]()


def test_progress_shows_on_a_terminal_only(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    es.pvalue("ad", (50, 50), 2.5, method="monte-carlo", n_resamples=10**6)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    es.pvalue("ad", (50, 50), 2.5, method="monte-carlo", n_resamples=10**6)
    assert "Resampling" in capsys.readouterr().err
