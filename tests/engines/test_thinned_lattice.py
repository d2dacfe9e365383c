"""Strided diagonals and their edges, against SciPy's hypergeometric laws."""

import math

import numpy as np
import pytest
from scipy import stats

from exactstats.design import Design
from exactstats.engines.diagonals import Diagonals, Samples
from exactstats.engines.lattice_building import build, estimate_size
from exactstats.engines.multinomial import multinomial
from exactstats.engines.thinned_lattice import connect
from exactstats.engines.tilting import tilt


def test_multinomial_chances_keep_their_digits_at_a_billion():
    counts = np.array([[0, 3, 40, 300_010_000], [5, 0, 61, 699_990_000]])
    expected = stats.binom.pmf(counts[0], counts.sum(axis=0), 0.3)
    logs = multinomial(counts, np.array([0.3, 0.7]))[1]
    assert np.exp(logs) == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("sizes", [(4, 6), (3, 3, 3), (1, 5, 2)])
def test_with_no_strides_every_node_is_kept_with_its_chance(sizes):
    ends = np.arange(sum(sizes) + 1)
    nodes = Diagonals.of(Samples(sizes), ends, np.ones((len(sizes) - 1, len(ends)), int), 99.0)
    assert len(nodes.layer) == math.prod(size + 1 for size in sizes)
    expected = stats.multivariate_hypergeom.pmf(nodes.counts.T, sizes, ends[nodes.layer])
    assert nodes.chances == pytest.approx(expected)


@pytest.mark.parametrize("sizes", [(400_000, 900_000), (300, 10**6), (9_000, 5_000, 7_000)])
def test_strided_paths_have_the_moments_of_a_bridge(sizes):
    """The sum of the first sample's counts on the kept diagonals has a known mean and variance."""
    samples, total = Samples(sizes), sum(sizes)
    ends = np.linspace(0, total, 7).astype(np.int64)
    strides = samples.strides(np.pad(np.full(5, total / 12), 1), 25.0)
    assert strides.max() > 1
    lattice = connect(Design(sizes), Diagonals.of(samples, ends, strides, 30.0), 30.0)
    law = tilt(lattice, lattice.counts[0, lattice.target].astype(float), 0.0)
    share = sizes[0] / total
    bridge = np.minimum.outer(ends, ends) * (total - np.maximum.outer(ends, ends)) / (total - 1)
    assert abs(law.log_mgf) < max(math.exp(lattice.log_dropped), 1e-11)
    single = connect(Design(sizes), Diagonals.of(samples, ends, strides, 30.0), 30.0, np.float32)
    np.testing.assert_array_equal(single.log_weights, lattice.log_weights.astype(np.float32))
    assert law.mean == pytest.approx(share * ends.sum(), rel=1e-10)
    assert law.spread**2 == pytest.approx(share * (1 - share) * bridge.sum(), rel=1e-8)


@pytest.mark.parametrize("sizes", [(3, 20), (2, 3, 30), (4, 5, 6), (1, 2, 3, 4)])
def test_the_estimate_of_a_whole_lattice_counts_its_nodes(sizes):
    size = estimate_size(Design(sizes), math.inf)
    assert size.nodes == build(Design(sizes), math.inf, size).nodes
