"""The engines that sweep half of a reversible lattice, against a list of all paths."""

import math
from fractions import Fraction

import numpy as np
import pytest

import exactstats as es
from exactstats.design import Design
from exactstats.engines import short_calls
from exactstats.engines.folding import folded
from exactstats.engines.inversion import GROUP, Transform, charge_on_leaving
from exactstats.engines.lattice_building import build, estimate_size
from exactstats.engines.tilting import TiltedChain
from exactstats.methods.lattice.costed import Lattices
from exactstats.methods.lattice.small import SmallLaw
from exactstats.statistics.registry import TWO_SAMPLE
from tests import oracle

# The statistic, the sizes, the tie blocks, and whether reversing a path keeps its sum.
CASES = [
    *(
        (name, sizes, None, True)
        for name in ("ad", "cvm", "za", "zc")
        for sizes in [(4, 5), (5, 3)]
    ),
    ("mood", (2, 7), None, True),
    ("ad-midrank", (5, 5), (2, 1, 4, 1, 2), True),
    ("za", (1, 9), (2, 2, 1, 1, 2, 2), True),
    ("za", (1, 9), (2, 2, 1, 1, 1, 3), False),
    ("za", (4, 6), (1, 3, 1, 1, 3, 1), True),
    ("ad", (5, 5), (2, 1, 4, 1, 2), False),
    ("wilcoxon", (4, 5), None, False),
    ("ad", (2, 3, 3), None, True),
    ("zc", (3, 1, 2, 1), None, True),
    ("za", (3, 2, 3), (1, 2, 2, 2, 1), True),
]


def samples_of(sizes, ties):
    pooled = np.repeat(np.arange(len(ties)), ties) if ties else np.arange(sum(sizes))
    return [part.tolist() for part in np.split(pooled, np.cumsum(sizes)[:-1])]


@pytest.mark.parametrize("call_seconds", [0.1, 1e-7])
@pytest.mark.parametrize("rate", [0.0, -0.3])
@pytest.mark.parametrize(("name", "sizes", "ties", "reversible"), CASES)
def test_the_transform_is_that_of_all_paths(
    name, sizes, ties, reversible, rate, call_seconds, monkeypatch
):
    monkeypatch.setattr(short_calls, "CALL_SECONDS", call_seconds)
    costed = Lattices(TWO_SAMPLE[name], Design(sizes, ties)).built(math.inf)
    cost = costed.cost.copy()
    charge_on_leaving(costed.lattice, cost)
    lattice, cost = folded(costed.lattice, cost)
    assert (lattice.images is not None) == reversible

    values, counts = np.array(oracle.law(name, samples_of(sizes, ties)), dtype=float).T
    weights = counts / counts.sum() * np.exp(rate * values)
    chances = weights / weights.sum()
    mean = chances @ values
    chain = TiltedChain(lattice, cost, rate)
    assert (chain.law.log_mgf, chain.law.mean, chain.law.spread**2) == pytest.approx(
        (math.log(weights.sum()), mean, chances @ (values - mean) ** 2), rel=1e-11, abs=1e-13
    )
    even, uneven = (np.arange(GROUP, 10 * GROUP) + 0.5) * 0.01, np.geomspace(0.1, 5, GROUP + 3)
    found = np.append(Transform(chain).evenly(0.01, GROUP, 10 * GROUP), Transform(chain).at(uneven))
    expected = np.exp(1j * np.outer(np.append(even, uneven), values)) @ chances
    assert found == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(("name", "sizes", "ties"), [case[:3] for case in CASES])
def test_every_small_tail_is_that_of_all_paths(name, sizes, ties):
    atoms = oracle.law(name, samples_of(sizes, ties))
    lattices = Lattices(TWO_SAMPLE[name], Design(sizes, ties))
    for value, _ in atoms:
        law = SmallLaw(lattices, lambda _: pytest.fail("the count was not quick"))
        for side in (">=", "<="):
            assert law.exact_tail(value, side) == oracle.tail(atoms, value, side)


@pytest.mark.parametrize("lean", [1e-3, 1e-9])
def test_a_nearly_reversible_cost_is_not_folded(lean):
    def cost(step):
        return abs(step.gap[0]) * (1 + lean * step.pooled_edf)

    costed = Lattices(es.PathStatistic("leaning", cost), Design((30, 31))).built(math.inf)
    assert folded(costed.lattice, costed.cost)[0] is costed.lattice


def test_a_pruned_lattice_is_folded_and_keeps_its_bound():
    """Anderson (1962) gives the mean and the variance of `cvm`."""
    n, m = 300, 401
    total, costed = n + m, Lattices(TWO_SAMPLE["cvm"], Design((n, m))).built(32.0)
    lattice, cost = folded(costed.lattice, costed.cost)
    assert lattice.nodes < 0.51 * costed.lattice.nodes < 0.4 * n * m
    law = TiltedChain(lattice, cost, 0.0).law
    assert 1e-13 < -law.log_mgf <= math.exp(lattice.log_dropped)
    spread = Fraction(4 * m * n * total - 3 * (m * m + n * n) - 2 * m * n, 4 * m * n)
    expected = Fraction(1 + total, 6 * total), Fraction(total + 1, 45 * total**2) * spread
    assert (law.mean, law.spread**2) == pytest.approx(tuple(map(float, expected)), rel=1e-8)


@pytest.mark.parametrize("sizes", [(1, 1), (1, 6), (6, 1), (4, 9), (7, 7)])
def test_the_grid_is_the_lattice_that_the_search_finds(sizes):
    designs = Design(sizes), Design(sizes, ties=(1,) * sum(sizes))
    grid, searched = (build(each, math.inf, estimate_size(each, math.inf)) for each in designs)
    for field in ("counts", "first_node", "first_edge", "target"):
        np.testing.assert_array_equal(getattr(grid, field), getattr(searched, field), strict=True)
