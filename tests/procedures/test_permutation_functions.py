import math
from fractions import Fraction
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy import stats

import exactstats as es
from tests import value_oracle as oracle

X, Y = [1, 2, 6, 7], [3, 4, 5, 8]


def mean_gap(x, y):
    return abs(x.mean() - y.mean())


def spread_of_means(*samples):
    means = [sum(sample) / len(sample) for sample in samples]
    return max(means) - min(means)


@pytest.mark.parametrize("offset", [0, 1000, 1e9, 1e12])
@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("mean", mean_gap),
        ("variance", lambda x, y: abs(x.var(ddof=1) - y.var(ddof=1))),
        ("ks", lambda x, y: stats.ks_2samp(x, y, method="asymp")),
    ],
)
def test_round_off_inside_a_function_changes_nothing(name, function, offset):
    _, pvalue = oracle.permutation_test((oracle.STATISTICS | oracle.EDF)[name], X, Y)
    result = es.two_sample(offset + np.array(X) / 10, offset + np.array(Y) / 10, function)
    assert (result.method, result.exact_pvalue()) == ("exact", pvalue)


@pytest.mark.parametrize(
    "change", [lambda k: 1e14 + k, lambda k: k * 1e-30, lambda k: 1 + k * 1e-11]
)
def test_close_values_of_a_function_stay_apart(change):
    result = es.two_sample([*map(change, X)], [*map(change, Y)], mean_gap)
    assert result.exact_pvalue() == Fraction(24, 35)


@pytest.mark.parametrize("samples", [[[1, 9], [4, 6], [5, 7, 8]], [[1, 4], [4, 1], [7], [4, 9]]])
def test_k_samples_match_every_permutation(samples):
    ends = np.cumsum([0, *map(len, samples)])
    values = [
        spread_of_means(*(order[a:b] for a, b in pairwise(ends)))
        for order in permutations([Fraction(v) for sample in samples for v in sample])
    ]
    expected = oracle.upper_tail(values)
    assert es.k_sample(samples, spread_of_means).exact_pvalue() == expected
    simulated = es.k_sample(samples, spread_of_means, method="monte-carlo", rng=1)
    assert simulated.bounds[0] < expected < simulated.bounds[1]
    assert simulated.exact_pvalue() == expected


@pytest.mark.parametrize("change", [lambda v: 1000 + v - 1000, lambda v: np.float32(1000 + v)])
def test_noise_left_in_the_data_changes_nothing(change):
    x, y = [4, 11, 0, 13], [0, 11, 1, 5, 4]
    _, pvalue = oracle.permutation_test(oracle.STATISTICS["mean"], x, y)
    noisy = (change(np.array(sample) / 10) for sample in (x, y))
    assert es.two_sample(*noisy, mean_gap).exact_pvalue() == pvalue


def test_less_rejects_small_values():
    def gap(x, y):
        return x.mean() - y.mean()

    assert es.two_sample([1, 2, 3], [4, 5, 6], gap, alternative="less").pvalue == 1 / 20
    assert es.two_sample([1, 2, 3], [4, 5, 6], gap, alternative="greater").pvalue == 1


def test_a_function_that_reads_the_order_is_shuffled_and_never_enumerated():
    def first(x, y):
        return x[0]

    result = es.two_sample([8, 1, 2], [3, 4, 5, 6, 7], first, rng=1)
    assert result.method == "monte-carlo"
    assert result.bounds[0] < 1 / 8 < result.bounds[1]
    with pytest.raises(es.InputError, match="order"):
        es.two_sample(X, Y, first, method="exact")


def test_a_function_may_overwrite_its_arguments_or_be_infinite():
    def destructive(x, y):
        gap = mean_gap(x, y)
        x[:] = y[:] = 0
        return gap

    assert es.two_sample(X, Y, destructive).exact_pvalue() == Fraction(24, 35)
    separated = es.two_sample([1, 2], [3, 4], lambda x, y: math.inf if max(x) < min(y) else 0.0)
    assert separated.exact_pvalue() == Fraction(1, 6)


def test_threads_do_not_change_the_answer(monkeypatch):
    x, y = np.random.default_rng(1).normal(size=(2, 30_000))
    pvalues = set()
    for threads in ("1", "3"):
        monkeypatch.setenv("EXACTSTATS_THREADS", threads)
        pvalues.add(es.two_sample(x, y, mean_gap, n_resamples=199, rng=2).pvalue)
    assert len(pvalues) == 1


@pytest.mark.parametrize("returned", [math.nan, None, "1", [1, 2], 1j])
def test_a_function_must_return_a_number(returned):
    with pytest.raises(es.InputError, match="returned"):
        es.two_sample(X, Y, lambda x, y: returned)


def test_enumeration_past_the_limit_is_refused():
    with pytest.raises(es.TooLargeError, match="monte-carlo"):
        es.k_sample(np.arange(60).reshape(6, 10).tolist(), spread_of_means, method="exact")
