"""``exactstats compile``: compile the kernels now, so that no later call has to.

A kernel is compiled for the types with which it is first called, so the way to compile it is to
use it. Every statistic is put to every method that applies, on small designs of each kind.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

import exactstats as es
from exactstats.answers import at_levels
from exactstats.budget import limits
from exactstats.design import METHODS, Design, Options
from exactstats.errors import ExactStatsError
from exactstats.null.law import Goal
from exactstats.null.method import Method, Request
from exactstats.null.rejection import rejection_cuts, rejection_fraction, rejection_tail
from exactstats.progress import progress
from exactstats.statistics.registry import resolve

# Work that is estimated to take longer is passed over: a smaller design reaches the same kernels.
SECONDS = 0.5
RESAMPLES = 199
# Up to this size, p-values are also counted in whole numbers.
COUNTED_SIZE = 100

# For each design, statistics that between them take every route through the methods.
_PATHS = "ks kuiper cvm ad zk za zc wilcoxon mood savage lepage cucconi jonckheere"
_ONE = "ks kuiper berk-jones cvm ad watson zk za zc"
_DESIGNS: list[tuple[str, tuple[int, ...], dict[str, Any]]] = [
    (_PATHS, (5, 6), {}),
    (_PATHS, (8, 8), {"ties": (2, 1, 3, 1, 1, 4, 2, 1, 1)}),
    ("ks cvm ad zc wilcoxon lepage", (14, 15), {}),
    ("ks cvm", (40, 41), {}),
    ("ks kuiper ad zc wilcoxon", (300, 301), {}),
    ("ks cvm ad za kruskal jonckheere", (3, 4, 4), {}),
    ("ks ad kruskal jonckheere", (4, 4, 4), {"ties": (2, 1, 3, 1, 1, 4)}),
    ("kruskal", (3, 3, 3, 3), {}),
    ("ad", (400, 400, 400), {}),
    ("kruskal", (20, 20, 21), {}),
    ("kruskal", (150, 150, 150), {"ties": (100, 200, 150)}),
    ("kruskal", (9,) * 12, {}),
    ("kruskal", (3,) * 60, {}),
    ("signed-rank", (2_000,), {}),
    ("page", (400, 6), {}),
    ("ks", (5, 6), {"population": 15}),
    ("ks", (3, 4), {"population": 8, "ties": (2, 1, 3, 2)}),
    (_ONE, (6,), {}),
    ("ks kuiper berk-jones", (400,), {}),
    *(("ks za", (9,), {"estimated": name}) for name in ("normal", "weibull", "logistic")),
    ("signed-rank sign spearman kendall", (8,), {}),
    ("spearman kendall", (8,), {"ties": ((2, 1, 3, 2), (1, 3, 2, 2))}),
    ("friedman page quade", (4, 3), {}),
    ("friedman page", (3, 5), {}),
]


def compile_kernels() -> None:
    """Compile the kernels ahead, as for a container image.

    \b
    NUMBA_CACHE_DIR=/opt/kernels exactstats compile

    The machine code is kept beside the package, or in NUMBA_CACHE_DIR. It serves machines with
    the same kind of processor.
    """
    started, calls = time.monotonic(), [*_by_size(), *_with_data()]
    with progress("compiling", len(calls)) as advance, limits(seconds=SECONDS):
        for call in calls:
            # A method need not answer every question, or answer it within the limit.
            with suppress(ExactStatsError):
                call()
            advance(1)
    print(f"the kernels are compiled ({time.monotonic() - started:.0f} s)")


def _by_size() -> Iterator[Callable[[], object]]:
    from exactstats.methods.registry import PLANNER

    options = Options.checked("auto", RESAMPLES, 0, False)
    for names, sizes, settings in _DESIGNS:
        design = Design.checked(sizes, **settings)
        for name in names.split():
            request = Request.of(resolve(name, design), design, options)
            for method in PLANNER.applicable(request):
                yield from (partial(ask, method, request) for ask in (_pvalue, _critical, _whole))


def _law(method: Method, request: Request) -> Any:
    from exactstats.methods.registry import PLANNER

    return PLANNER.prepared(method, request.afresh(request.options))


def _pvalue(method: Method, request: Request) -> None:
    from exactstats.methods.registry import PLANNER

    if (value := PLANNER.typical(request)) is not None:
        law = _law(method, request.asking(Goal(value)))
        rejection_tail(law, request, value)
        if sum(request.design.sizes) < COUNTED_SIZE:
            rejection_fraction(law, request, value)


def _critical(method: Method, request: Request) -> None:
    alphas = [Fraction(1, 10)]
    rejection_cuts(_law(method, at_levels(request, alphas)), request, alphas)


def _whole(method: Method, request: Request) -> None:
    if method.label == "exact":
        _law(method, request).atoms()


def _with_data() -> Iterator[Callable[[], object]]:
    """The tests whose law depends on the values, and not only on the sizes and the ties."""
    from scipy import stats

    x, y, z = np.random.default_rng(0).normal(size=(3, 7))
    tenths, whole = (x.round(1), y.round(1)), np.abs(x).round()
    tests: list[Callable[..., object]] = [
        *(partial(es.two_sample, x, y, name) for name in ("mean", "variance", "l1", "neuhauser")),
        partial(es.two_sample, *tenths, "mean"),
        partial(es.two_sample, x + 9, y, "ad"),
        partial(es.two_sample, x, y, "wilcoxon", strata=([0] * 4 + [1] * 3, [0] * 5 + [1] * 2)),
        partial(es.goodness_of_fit, x + 9, stats.norm(), "ks"),
        partial(es.combined, x, y),
        partial(es.location_scale, x, y),
        partial(es.v_test, *np.random.default_rng(0).normal(size=(2, 20))),
        partial(es.paired, x, y, "mean"),
        partial(es.paired, *tenths, "mean"),
        partial(es.paired, x.round(), y.round()),
        partial(es.blocked, np.column_stack((x, y, z)).round()),
        *(partial(es.goodness_of_fit, whole, stats.poisson(1), name) for name in ("ks", "ad")),
    ]
    for test in tests:
        for method in ("auto", *METHODS):
            yield partial(test, method=method, n_resamples=RESAMPLES, rng=0)
    yield partial(es.pvalue, "ks", (3_000,), 0.2)
    yield partial(es.pairwise, [x[:3], y[:3], z[:3]], adjust="max")
    yield partial(es.pairwise, [x, y, z], adjust="max", method="monte-carlo", n_resamples=RESAMPLES)
    yield lambda: es.two_sample(*tenths, "wilcoxon").confidence_interval()
    yield lambda: es.paired(*tenths).confidence_interval()
    yield partial(es.band, x, statistic="berk-jones")
    yield partial(es.two_sample, np.array([x, z]), np.array([y, y]), "ks", axis=1)
