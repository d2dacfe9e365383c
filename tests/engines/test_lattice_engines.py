"""The engines that only large problems reach, run on problems small enough to check otherwise."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import exactstats as es
from exactstats.answers import RECENT_TAILS
from exactstats.design import Design
from exactstats.engines import inversion, partitions, permutation, short_calls
from exactstats.engines.convolution import DensePlan
from exactstats.engines.factorials import factorials
from exactstats.engines.lattice_building import Size, build
from exactstats.engines.meet_in_the_middle import HalvesPlan
from exactstats.engines.rings import CHANCES, COUNTS, LOGS, whole_counts
from exactstats.engines.streams import bits, uniform
from exactstats.engines.tilting import tilt
from exactstats.methods.lattice.corridor import CorridorTails
from exactstats.methods.lattice.costed import Lattices
from exactstats.methods.lattice.maxima import MaximumTails
from exactstats.methods.lattice.small import SmallLaw
from exactstats.methods.lattice.sums import SumTails
from exactstats.null.discrete import DiscreteLaw
from exactstats.samples import pooled
from exactstats.statistics.registry import TWO_SAMPLE
from tests import oracle
from tests.strategies import LEVELS, alternatives, samples


def lattices_of(name, sizes, ties=None, alternative="two-sided"):
    return Lattices(TWO_SAMPLE[name], Design.checked(sizes, ties=ties, alternative=alternative))


def corridor_law(lattices):
    return DiscreteLaw(CorridorTails(lattices.statistic, lattices.design))


@pytest.mark.parametrize("name", ["ks", "zk"])
@given(groups=samples(2, 6), alpha=LEVELS, data=st.data())
def test_corridor_equals_brute_force(name, groups, alpha, data):
    alternative = data.draw(alternatives(name))
    atoms = oracle.law(name, groups, alternative)
    law = corridor_law(lattices_of(name, map(len, groups), oracle.blocks(groups), alternative))
    values, counts = law.atoms()
    assert counts == [count for _, count in atoms]
    assert list(map(float, values)) == pytest.approx([float(v) for v, _ in atoms], abs=1e-12)
    for ours, (value, _) in zip(values, atoms, strict=True):
        for side in (">=", "<="):
            assert law.tail(ours, side).probability == pytest.approx(
                oracle.tail(atoms, value, side)
            )
    value, size = oracle.critical(atoms, alpha, ">=")
    (cut,) = law.cuts([alpha], ">=")
    assert cut.tail.probability == float(size)
    assert cut.value == (value if value is None else pytest.approx(value, abs=1e-12))


@pytest.mark.parametrize("name", ["ks", "zk"])
@settings(max_examples=30)
@given(data=st.data(), seed=st.integers(0, 999), shift=st.sampled_from([0, 0.3, 1, 3]))
def test_corridor_equals_the_stored_lattice(name, data, seed, shift):
    sizes = [data.draw(st.sampled_from([3, 40, 150, 400])) + g for g in range(2)]
    alternative, grain = data.draw(alternatives(name)), data.draw(st.sampled_from([1, 8, 80, 1e9]))
    generator = np.random.default_rng(seed)
    x, y = (np.floor(grain * generator.normal(shift * g, 1, n)) for g, n in enumerate(sizes))
    value = es.two_sample(y, x, name, alternative=alternative).statistic
    lattices = lattices_of(name, sizes[::-1], oracle.blocks([x, y]), alternative)
    stored = DiscreteLaw(MaximumTails(lattices.at(math.inf, "exact")))
    corridor = corridor_law(lattices)
    for side in (">=", "<="):
        assert corridor.tail(value, side).log == pytest.approx(
            stored.tail(value, side).log, abs=1e-11
        )
    ours, theirs = (law.cuts([Fraction(1, 20)], ">=")[0] for law in (corridor, stored))
    assert ours.value == (theirs.value and pytest.approx(theirs.value, rel=1e-13))


@pytest.mark.parametrize("steps", [2, 300, 2500, 19_999])
def test_corridor_equals_the_reflection_formula(steps):
    """Gnedenko and Korolyuk's closed form for equal sizes."""
    from gmpy2 import comb

    n = 20_000
    terms = (
        comb(2 * n, n - k * steps) * (-1) ** (k + 1) for k in range(1, min(n // steps, 900) + 1)
    )
    expected = {"two-sided": 2 * sum(terms), "less": comb(2 * n, n - steps)}
    for alternative, count in expected.items():
        result = es.pvalue("ks", (n, n), Fraction(steps, n), alternative=alternative)
        exact = Fraction(int(count), int(comb(2 * n, n)))
        log = (
            math.log(exact)
            if exact > 1e-300
            else math.log(exact.numerator) - math.log(exact.denominator)
        )
        assert result.log_pvalue == pytest.approx(log, abs=1e-11, rel=1e-14)


@pytest.mark.parametrize("plan", [DensePlan, HalvesPlan])
@given(groups=st.one_of(samples(2, 6), samples(3, 3)), data=st.data())
def test_sum_engines_equal_brute_force_in_every_ring(plan, groups, data):
    atoms = oracle.law("cvm", groups)
    value, _ = data.draw(st.sampled_from(atoms))
    expected, total = oracle.tail(atoms, value, ">="), sum(count for _, count in atoms)
    sums, scale = lattices_of("cvm", map(len, groups), oracle.blocks(groups)).at(math.inf, "").sums
    integer = scale.span(value)[0]

    def weigh(ring):
        return plan(sums, integer, integer).run(ring).above(integer)

    assert weigh(COUNTS) == expected * total
    assert weigh(CHANCES) == pytest.approx(expected, rel=1e-13)
    assert weigh(LOGS) == pytest.approx(math.log(expected), abs=1e-13)
    assert whole_counts(weigh, 100)[0] == expected * total


def subset_sums(scores, n):
    """The textbook recursion, in Python's integers."""
    table = [{0: 1}] + [{} for _ in range(n)]
    for score in scores:
        for taken in range(n, 0, -1):
            for total, count in table[taken - 1].items():
                table[taken][total + score] = table[taken].get(total + score, 0) + count
    return sorted(table[n].items())


@pytest.mark.parametrize(("name", "block"), [("wilcoxon", 1), ("wilcoxon", 3), ("ansari", 1)])
def test_counts_past_64_bits(name, block):
    n, m = 44, 46
    ranks = [2 * (i // block * block) + block + 1 for i in range(n + m)]
    scores = [r - n - 1 if name == "wilcoxon" else min(r, 2 * (n + m + 1) - r) for r in ranks]
    atoms = [(Fraction(total, 2), count) for total, count in subset_sums(scores, n)]
    design = {"ties": [block] * ((n + m) // block)}
    assert max(count for _, count in atoms) > 2**64
    assert list(zip(*es.null_distribution(name, (n, m), **design).atoms(), strict=True)) == atoms
    for value, _ in atoms[:: len(atoms) // 7]:
        result = es.pvalue(name, (n, m), value, **design)
        expected = min(2 * oracle.tail(atoms, value, ">="), 2 * oracle.tail(atoms, value, "<="), 1)
        assert result.exact_pvalue() == expected
        assert result.pvalue == pytest.approx(float(expected), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("sizes", "u"), [((300, 301), 40_000), ((300, 301), 900), ((4, 9000), 17_000)]
)
def test_rank_sum_by_its_circle_equals_its_expansion(sizes, u):
    result = es.pvalue("wilcoxon", sizes, u, alternative="less")
    assert result.pvalue == pytest.approx(float(result.exact_pvalue()), rel=1e-11, abs=0)


def test_kuiper_by_rotation_equals_kuiper_by_levels():
    by_levels = es.PathStatistic(
        "range", lambda step: 45 * step.after[0] - 30 * step.after[1], "range"
    )
    for gap in (150, 450, 1000):
        ours = es.pvalue("kuiper", (30, 45), Fraction(gap, 30 * 45))
        assert ours.exact_pvalue() == es.pvalue(by_levels, (30, 45), gap).exact_pvalue()


@pytest.mark.parametrize("ties", [None, [7] * 30])
def test_a_pruned_lattice_bounds_what_it_left_out(ties):
    lattice = build(Design.checked((60, 70, 80), ties=ties), 14.0, Size(10, 10, 40))
    kept = math.exp(tilt(lattice, np.zeros(lattice.edges), 0.0).log_mgf)
    assert 1e-6 < 1 - kept <= math.exp(lattice.log_dropped) < 1


@pytest.mark.parametrize("name", ["ad", "cvm", "za", "zc", "bws", "mood"])
@settings(max_examples=25)
@given(sizes=st.tuples(st.integers(1, 14), st.integers(1, 14)), seed=st.integers(0, 999))
def test_the_small_count_equals_the_general_engines(name, sizes, seed):
    generator = np.random.default_rng(seed)
    grain = generator.choice([1, 4, 1e9])
    x, y = (np.floor(grain * generator.normal(g, 1, n)) for g, n in enumerate(sizes))
    lattices = lattices_of(name, sizes, oracle.blocks([x, y]))
    result = es.two_sample(x, y, name)
    value = result.statistic if result.exact_statistic is None else result.exact_statistic
    small = SmallLaw(lattices, lambda _: pytest.fail("the count was not quick"))
    general = DiscreteLaw(SumTails(lattices.built(math.inf), whole=False))
    for side in (">=", "<="):
        assert small.exact_tail(value, side) == general.exact_tail(value, side)
        assert small.beyond(value, side) == general.beyond(value, side)


@pytest.mark.parametrize("sizes", [(29, 30), (33, 33), (5, 300)])
def test_the_small_count_reaches_63_bits(sizes):
    """Wilcoxon's U on the lattice, against its generating function in Python's integers."""
    u, lattices = math.prod(sizes) * 2 // 3, lattices_of("wilcoxon", sizes)
    small = SmallLaw(lattices, lambda _: pytest.fail("the count was not quick"))
    expected = Fraction(sum(partitions.counts_up_to(sizes, u)), math.comb(sum(sizes), sizes[0]))
    assert small.exact_tail(Fraction(u), "<=") == expected
    assert es.pvalue("wilcoxon", sizes, u, alternative="less").pvalue == pytest.approx(
        float(expected), rel=1e-13, abs=0
    )


@pytest.mark.parametrize(
    ("name", "sizes", "alternative"),
    [
        ("ks", (70_000, 70_001), "greater"),
        ("zk", (3000, 3001), "two-sided"),
        ("ad", (20, 21), "two-sided"),
        ("za", (20, 21), "two-sided"),
        ("ad", (100, 101), "two-sided"),
    ],
)
def test_threads_change_no_digit(name, sizes, alternative, monkeypatch):
    """With no least work for a thread, every sweep, join and batch of frequencies is shared."""
    for module in (short_calls, inversion, pooled):
        monkeypatch.setattr(module, "THREAD_SECONDS", 1e-9)
    x, y = (np.random.default_rng(n).normal(size=n) for n in sizes)
    answers = set()
    for threads in ("1", "2", "5"):
        monkeypatch.setenv("EXACTSTATS_THREADS", threads)
        RECENT_TAILS.clear()
        result = es.two_sample(x, y, name, alternative=alternative)
        answers.add((result.pvalue, result.bounds, result.method))
    assert len(answers) == 1
    assert result.method in ("exact", "numerical")


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
@pytest.mark.parametrize("decimals", [3, 12])
@pytest.mark.parametrize("sizes", [(1500, 1100), (50_000, 31_000)])
def test_the_widest_gaps_give_the_statistic(alternative, decimals, sizes):
    """The larger samples are taken in several pieces."""
    x, y = (np.random.default_rng(n).normal(size=n).round(decimals) for n in sizes)
    expected = stats.ks_2samp(x, y, alternative=alternative, method="asymp").statistic
    result = es.two_sample(x, y, "ks", alternative=alternative)
    assert result.statistic == pytest.approx(expected, rel=1e-12, abs=0)
    assert result.effects["superiority"] == stats.mannwhitneyu(x, y).statistic / math.prod(sizes)


def test_the_scaled_factorials_are_the_factorials():
    mantissas, exponents = factorials(100_000)
    for k in (*range(40), 171, 4095, 100_000):
        exact = Fraction(math.factorial(k), 2 ** int(exponents[k]))
        assert mantissas[k] == pytest.approx(float(exact), rel=1e-13)
    assert 0.5 <= mantissas.min() <= mantissas.max() <= 1


def test_a_step_in_doubt_takes_all_the_bits():
    """Every draw here is within 2^-30 of its threshold, which single precision cannot tell."""
    origins, left = np.arange(1, 257, dtype=np.uint64), 2**30
    drawn = np.array([(int(bits(origin, 7)) >> 12) * left // 2**52 for origin in origins])
    assert uniform(origins[0], 7) == ((int(bits(origins[0], 7)) >> 12) + 0.5) / 2**52
    for above in (0, 1):
        needed = (drawn + above).astype(np.int32)
        permutation._step(origins, np.empty(256, np.int32), needed, left, 7)
        assert needed.tolist() == drawn.tolist()


def test_short_calls_change_nothing(monkeypatch):
    questions = [("ad", (12, 13), 2.5), ("cvm", (20, 21), 0.4), ("zk", (9, 8, 7), 4.0)]
    whole = [es.pvalue(*question) for question in questions]
    monkeypatch.setattr(short_calls, "CALL_SECONDS", 2e-6)
    assert [es.pvalue(*question) for question in questions] == whole
