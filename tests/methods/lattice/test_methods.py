"""The methods beyond exact counting, and the choice among them."""

import math
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import exactstats as es
from exactstats.design import Design, Options
from exactstats.engines import random_tables
from exactstats.methods.any_scheme import MonteCarlo
from exactstats.methods.lattice import truncated
from exactstats.methods.lattice.costed import Lattices
from exactstats.methods.lattice.sums import SumTails
from exactstats.methods.numerical import bounded
from exactstats.null import simulated
from exactstats.null.discrete import DiscreteLaw
from exactstats.null.method import Request
from exactstats.statistics.registry import TWO_SAMPLE
from tests import oracle

SUMS = ["cvm", "ad", "ad-midrank", "za", "zc", "bws", "wilcoxon", "mood", "ansari"]


@pytest.fixture(autouse=True)
def coarse_grid(monkeypatch):
    monkeypatch.setattr(bounded, "GRID_SECONDS", 0.05)


def shifted(sizes, shift, grain=None, seed=0):
    generator = np.random.default_rng(seed)
    groups = [generator.normal(shift * (g == 0), 1, size) for g, size in enumerate(sizes)]
    return groups if grain is None else [np.floor(grain * group) for group in groups]


def width(result):
    return result.bounds[1] - result.bounds[0]


@pytest.mark.parametrize("grain", [None, 10])
@pytest.mark.parametrize("name", SUMS)
def test_numerical_is_tight_and_inside_the_proven_enclosure(name, grain):
    groups = shifted((60, 71), 0.4, grain)
    result, proven = (es.k_sample(groups, name, method=m) for m in ("numerical", "bounded"))
    assert (result.method, proven.method, result.notes) == ("numerical", "bounded", ())
    assert width(result) < 2e-8
    assert proven.bounds[0] - 1e-8 <= result.pvalue <= proven.bounds[1] + 1e-8
    assert width(proven) < 0.02


@pytest.mark.parametrize(
    ("name", "observed"), [("cvm", 3), ("cvm", 12), ("wilcoxon", 19_700), ("ansari", 14_500)]
)
def test_numerical_tails_keep_their_relative_accuracy(name, observed):
    exact, result = (
        es.pvalue(name, (150, 150), observed, method=m) for m in ("exact", "numerical")
    )
    assert exact.pvalue < 1e-6
    assert result.bounds[0] <= exact.pvalue <= result.bounds[1]
    assert width(result) < 1e-4 * exact.pvalue


@pytest.mark.parametrize("method", ["numerical", "bounded"])
@pytest.mark.parametrize(
    ("name", "sizes"), [("ad", (19, 20)), ("za", (7, 8, 9)), ("mood", (30, 31))]
)
def test_critical_values_have_the_size_they_claim(name, sizes, method):
    critical = es.critical_value(name, sizes, 0.03, method=method)
    true = es.null_distribution(name, sizes, method="exact")
    size = true.pvalue(critical.value)
    if critical.lower is not None:
        size = (size + true.pvalue(critical.lower)) / 2
    assert critical.method == method
    assert critical.bounds[0] <= size <= critical.bounds[1]
    assert size == pytest.approx(0.03, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("ad", (21, 23)),
        ("za", (19, 20)),
        ("cvm", (30, 31)),
        ("ks", (700, 801)),
        ("zk", (300, 301)),
        ("wilcoxon", (200, 201)),
        ("kuiper", (60, 64)),
    ],
)
def test_a_large_exact_critical_value_is_the_last_that_fits(name, sizes):
    alpha = Fraction(3, 100)
    critical = es.critical_value(name, sizes, alpha, method="exact")
    value = critical.value if critical.exact_value is None else critical.exact_value
    assert es.pvalue(name, sizes, value).pvalue == pytest.approx(critical.size, rel=1e-12)
    assert critical.size <= alpha
    assert (critical.exact_value is None) == (name in ("za", "zk"))
    # The next value inward, in each tail that rejects, is past the level.
    law = es.null_distribution(name, sizes)
    share = alpha / 2 if name == "wilcoxon" else alpha
    if name == "za":
        # A quantile is the first value whose lower tail reaches the level.
        inner = law.ppf(share)
        assert inner > value
        assert law.cdf(inner) - law.pmf(inner) == pytest.approx(critical.size, rel=1e-11)
        assert law.cdf(inner) > share
    else:
        inner = law.ppf(1 - share)
        assert inner < value
        assert law.sf(inner) == pytest.approx(critical.size * share / alpha, rel=1e-11)
        assert law.pvalue(inner) > alpha
    if name == "wilcoxon":
        assert law.cdf(critical.lower) <= share < law.cdf(critical.lower + 1)


@pytest.mark.parametrize(
    ("name", "sizes", "shift", "grain", "method"),
    [
        ("ad", (20, 21), 0.5, None, "exact"),
        ("ad", (100, 101), 0.3, None, "numerical"),
        ("ad", (100, 101), 5.0, None, "exact"),
        ("za", (500, 501), 0.1, 0.5, "exact"),
        ("zc", (3, 1000), 1.0, None, "exact"),
        ("bws", (1, 20_000), 1.0, None, "exact"),
        ("za", (10,) * 8, 1.0, None, "monte-carlo"),
        ("ad", (400,) * 6, 0.1, None, "monte-carlo"),
        ("ad", (30_000, 30_001), 0.01, None, "numerical"),
        ("ad", (30_000, 30_001), 0.01, 3, "numerical"),
    ],
)
def test_what_auto_chooses(name, sizes, shift, grain, method):
    assert es.k_sample(shifted(sizes, shift, grain), name).method == method


def test_auto_notices_a_lumpy_law():
    groups = shifted((4, 150), 1.0, 3)
    assert "lumpy" in es.k_sample(groups, "ad", method="numerical").notes[0]
    assert es.k_sample(groups, "ad").method == "exact"


def test_auto_says_how_few_resamples_it_could_afford():
    with es.limits(seconds=0.05):
        result = es.k_sample(shifted((3000,) * 4, 0.0), "za", rng=1)
    assert result.n_resamples < 9999
    assert f"{result.n_resamples} resamples" in str(result)


@pytest.mark.parametrize(
    ("name", "sizes", "method"),
    [
        ("ad", (40, 41), "exact"),
        ("za", (5000, 5001), "exact"),
        ("cvm", (9,) * 20, "numerical"),
        ("zk", (50,) * 6, "exact"),
        ("ad", (10**6, 10**6), "bounded"),
    ],
)
def test_a_named_method_is_refused_before_it_allocates(name, sizes, method):
    tracemalloc.start()
    with pytest.raises(es.TooLargeError, match="use method='auto'"):
        es.pvalue(name, sizes, 3.3, method=method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3e8


def test_limits_can_be_lowered_and_raised(monkeypatch):
    monkeypatch.setenv("EXACTSTATS_MAX_MEMORY", "1e6")
    with pytest.raises(es.TooLargeError, match="GB, past the limit"):
        es.pvalue("za", (19, 20), 3.0, method="exact")
    with es.limits(memory=1e9):
        assert es.pvalue("za", (19, 20), 3.0, method="exact").method == "exact"


SIMULATED = [(name, (9, 7), grain) for name in oracle.TWO_SAMPLE for grain in (None, 1.5)]
SIMULATED += [(name, (4, 5, 3), grain) for name in oracle.K_SAMPLE for grain in (None, 1.5)]
SIMULATED += [("ad", (400, 500), 0.5), ("ks", (700, 800), None), ("zk", (700, 800), 20)]


@pytest.mark.parametrize(("name", "sizes", "grain"), SIMULATED)
def test_simulation_agrees_with_counting(name, sizes, grain):
    groups = shifted(sizes, 2 / math.sqrt(sizes[0]), grain)
    resamples = 40_000 if sizes[0] < 100 else 3000
    simulated = es.k_sample(groups, name, method="monte-carlo", n_resamples=resamples, rng=5)
    p = es.k_sample(groups, name, method="exact").pvalue
    assert simulated.pvalue == pytest.approx(
        p, abs=4.5 * math.sqrt(2 * p / resamples) + 1 / resamples
    )


@pytest.mark.parametrize("ties", [None, [1, 5, 2, 1, 1, 9, 3, 8]])
@pytest.mark.parametrize("name", oracle.K_SAMPLE)
def test_separable_forms_equal_the_costs(name, ties):
    request = Request.of(TWO_SAMPLE[name], Design.checked((7, 11, 12), ties=ties), Options(seed=3))
    quick, scheme = MonteCarlo().sampler(request), request.scheme
    plain = request.statistic.values(scheme.draw(3, 5, 200), scheme)
    assert abs(quick.draw(5, 200) - plain).max() <= quick.noise < 1e-11


@pytest.mark.parametrize(
    ("name", "sizes", "grain"),
    [
        ("ad", (30, 31), None),
        ("mood", (30, 20), None),
        ("za", (9, 9, 9), 2),
        ("cvm", (900, 900), 1),
    ],
)
def test_a_seed_gives_one_answer_for_any_number_of_threads(name, sizes, grain, monkeypatch):
    groups, results = shifted(sizes, 0.1, grain), []
    for threads in "13":
        monkeypatch.setenv("EXACTSTATS_THREADS", threads)
        results.append(es.k_sample(groups, name, method="monte-carlo", n_resamples=150_000, rng=7))
    assert results[0] == results[1]
    fresh = es.k_sample(groups, name, method="monte-carlo")
    assert es.k_sample(groups, name, method="monte-carlo", rng=fresh.seed) == fresh


def test_no_page_of_long_tie_blocks_is_drawn_twice(monkeypatch):
    pages, make = [], np.random.default_rng
    groups = [np.arange(2_000) % 20] * 20
    monkeypatch.setattr(simulated, "BATCH_SECONDS", 0.01)
    monkeypatch.setattr(np.random, "default_rng", lambda seed: pages.append(seed) or make(seed))
    es.k_sample(groups, "ks", method="monte-carlo", n_resamples=3 * random_tables.PAGE_ROWS, rng=7)
    assert sorted(page for page in pages if isinstance(page, list)) == [[7, 0], [7, 1], [7, 2]]


def test_memory_does_not_grow_with_the_resamples():
    es.pvalue("ad", (5, 5), 2.0, method="monte-carlo")
    tracemalloc.start()
    es.pvalue("ad", (5, 5), 2.0, method="monte-carlo", n_resamples=10**7)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8e7 / 2


@pytest.mark.parametrize(
    ("name", "sizes"),
    [(name, (100, 137)) for name in ("ks", "kuiper", "cvm", "ad", "bws", "mood")]
    + [("ks", (20, 21, 23)), ("ad-midrank", (10, 11, 12))],
)
def test_finite_laws_approach_the_limit_laws(name, sizes):
    errors = []
    for grown in (sizes, [4 * size - 3 for size in sizes]):
        limit = es.critical_value(name, grown, 0.05, method="asymptotic")
        assert (limit.method, limit.bounds) == ("asymptotic", None)
        errors.append(abs(es.pvalue(name, grown, limit.value).pvalue - 0.05))
    # The slowest of them gain a factor 2 from four times the data.
    assert errors[1] < 0.6 * errors[0]


def test_the_normal_limit_allows_for_ties():
    x, y = shifted((40, 50), 0.5, 1)
    expected = stats.mannwhitneyu(x, y, use_continuity=False, method="asymptotic").pvalue
    assert es.two_sample(x, y, "wilcoxon", method="asymptotic").pvalue == pytest.approx(expected)


@pytest.mark.parametrize("method", ["numerical", "bounded", "monte-carlo"])
def test_a_constant_statistic_has_p_one(method):
    result = es.two_sample([2] * 4, [2] * 5, "ad", method=method)
    assert (result.pvalue, result.method) == (1, method)


@pytest.mark.parametrize("name", ["ad", "cvm", "za", "zc", "bws", "mood"])
@pytest.mark.parametrize(
    ("sizes", "ties"), [((6, 7), None), ((7, 8), (2, 1, 3, 1, 1, 4, 1, 2)), ((3, 3, 4), None)]
)
def test_a_pruned_lattice_has_the_same_tails(name, sizes, ties):
    if len(sizes) > 2 and name in ("bws", "mood"):
        name = "ad-midrank"
    whole = Lattices(TWO_SAMPLE[name], Design(sizes, ties)).built(math.inf)
    values, counts = DiscreteLaw(SumTails(whole, True)).atoms()
    for at in (0, 1, 4, len(values) // 2, -5, -2, -1):
        for side, count in ((">=", sum(counts[at:])), ("<=", counts[at] + sum(counts[:at]))):
            part = whole.towards(values[at], side)
            tail = DiscreteLaw(SumTails(part, False)).tail(values[at], side)
            assert tail.probability == pytest.approx(count / sum(counts), rel=1e-12)
    assert whole.towards(values[-1], ">=").lattice.edges < whole.lattice.edges


def test_a_far_tail_is_the_same_with_pruning_and_without(monkeypatch):
    x, y = [*range(397), 398, 401, 405], [397, 399, 400, 402, 403, 404, *range(406, 800)]
    pruned = es.two_sample(x, y, "ad", method="exact").log_pvalue
    monkeypatch.setattr(truncated, "PRUNED_EDGES", math.inf)
    assert pruned == pytest.approx(es.two_sample(x, y, "ad", method="exact").log_pvalue, abs=1e-10)
    assert pruned > math.log(20) - math.log(math.comb(800, 400))
