"""`auto` keeps to its memory, and holds none of it once a call has returned."""

import gc
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest

import exactstats as es
from exactstats.budget import AUTO_BYTES
from exactstats.engines.lattice import Lattice
from exactstats.methods.joint import margins
from exactstats.samples import pool, pooled
from exactstats.statistics.registry import named


def normal(*sizes, shift=0.0, decimals=12):
    generator = np.random.default_rng(sizes)
    samples = [generator.normal(size=size) for size in sizes]
    return [each.round(decimals) for each in (samples[0] + shift, *samples[1:])]


def in_strata(x, y, count, rng):
    return es.two_sample(x, y, "wilcoxon", strata=[np.arange(len(x)) % count] * 2, rng=rng)


@pytest.mark.parametrize(
    ("test", "arguments", "method"),
    [
        (es.k_sample, (normal(600, 200, 350, shift=0.1, decimals=2), "za"), "numerical"),
        (es.k_sample, (normal(*[90] * 1000), "kruskal"), "asymptotic"),
        (es.two_sample, (*normal(2950, 3250, shift=0.17), "za"), "numerical"),
        (in_strata, (*normal(50_000, 50_000, decimals=1), 1000), "asymptotic"),
    ],
    ids=["three samples", "many samples", "a far tail", "many strata"],
)
def test_the_arrays_of_auto_fit_its_memory(test, arguments, method):
    tracemalloc.start()
    try:
        assert test(*arguments, rng=0).method == method
        assert tracemalloc.get_traced_memory()[1] < AUTO_BYTES
    finally:
        tracemalloc.stop()


def refused_by_name(x, y):
    with suppress(es.TooLargeError):
        return es.two_sample(x, y, "ad", method="exact").method
    return "refused"


@pytest.mark.parametrize(
    ("test", "outcome"),
    [(lambda x, y: es.two_sample(x, y, "ad").method, "numerical"), (refused_by_name, "refused")],
)
def test_a_refused_method_leaves_no_lattice_for_the_garbage_collector(test, outcome):
    gc.collect()
    gc.disable()
    try:
        before = sum(isinstance(each, Lattice) for each in gc.get_objects())
        assert test(*normal(300, 301)) == outcome
        assert sum(isinstance(each, Lattice) for each in gc.get_objects()) == before
    finally:
        gc.enable()


@pytest.mark.parametrize("decimals", [12, 1, -1])
@pytest.mark.parametrize("name", named(3))
def test_narrow_counts_give_the_same_test(name, decimals, monkeypatch):
    samples = normal(200, 150, 127, shift=5.0 * (decimals < 0), decimals=decimals)
    options = {"method": "monte-carlo", "n_resamples": 19, "rng": 0}
    wide = es.k_sample(samples, name, **options)
    monkeypatch.setattr(pooled, "NARROW_AFTER_BYTES", 0)
    assert pool(samples, "abc", nan_policy="raise", digits=None).counts.itemsize == 1 + (
        decimals < 0
    )
    assert es.k_sample(samples, name, **options) == wide


def test_margins_that_are_merged_early_are_the_same(monkeypatch):
    x, y = normal(40, 45, shift=0.5)
    whole = es.location_scale(x, y, scale="ansari", method="exact")
    monkeypatch.setattr(margins, "MERGED_AFTER", -(10**9))
    early = es.location_scale(x, y, scale="ansari", method="exact")
    assert early.pvalue == pytest.approx(whole.pvalue, rel=1e-13)
