from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactstats as es
from tests import value_oracle as oracle
from validation.reproduce.cells import published

RAIN = [
    [float(row[month]) for row in published("rainfall.csv")] for month in ("february", "august")
]
samples = st.lists(st.integers(0, 30), min_size=20, max_size=45)


def parts(result):
    return [*result.components.values(), result]


@settings(max_examples=20)
@given(x=samples, y=samples, divisor=st.sampled_from([1, 10, 3]))
def test_statistics_match_their_definition(x, y, divisor):
    x, y = ([100 + Fraction(v, divisor) for v in sample] for sample in (x, y))
    result = es.v_test([*map(float, x)], [*map(float, y)], method="monte-carlo", n_resamples=1)
    expected = [*map(float, oracle.v_statistics(x, y))]
    assert [part.statistic for part in parts(result)] == pytest.approx(expected, abs=1e-11)


def test_tied_samples_are_enumerated():
    x, y = [0] * 12 + [1] * 6 + [4] * 2, [0] * 7 + [1] * 9 + [4] * 5
    observed = oracle.v_statistics([*map(Fraction, x)], [*map(Fraction, y)])
    law = [(oracle.v_statistics(a, b), ways) for a, b, ways in oracle.tied_splits(x, y)]
    total = sum(ways for _, ways in law)
    expected = [Fraction(sum(w for v, w in law if v[j] >= observed[j]), total) for j in range(5)]
    for method in ("auto", "monte-carlo"):
        result = es.v_test(x, y, method=method, rng=1)
        assert [part.exact_pvalue() for part in parts(result)] == expected
        assert [part.pvalue for part in parts(result)] == pytest.approx(expected, abs=0.02)


def test_rainfall_and_the_unit_of_measurement():
    inches = es.v_test(*RAIN, rng=1)
    centimetres = es.v_test(*(np.array(RAIN) * 2.54), rng=1)
    statistics = [part.statistic for part in parts(inches)]
    assert statistics == pytest.approx([0.4315, 0.521, 0.143, 0.583, 0.583], abs=5e-4)
    assert (inches.pvalue, centimetres.pvalue) == pytest.approx((0.48, 0.06), abs=0.02)
    for name, part in inches.components.items():
        other = centimetres.components[name]
        assert (part.pvalue, part.adjusted_pvalue) == (other.pvalue, other.adjusted_pvalue)


def test_large_differences_are_not_crowded_together():
    result = es.v_test(*(np.array(RAIN) * 1e12), rng=1)
    assert result.pvalue == result.components["scale"].pvalue < 0.1


def test_adjustment_is_holms():
    components = sorted(es.v_test(*RAIN, rng=1).components.values(), key=lambda part: part.pvalue)
    steps = np.maximum.accumulate(
        [(4 - rank) * part.pvalue for rank, part in enumerate(components)]
    )
    assert [part.adjusted_pvalue for part in components] == pytest.approx(np.minimum(steps, 1))


def test_the_centred_bootstrap_matches_a_plain_one():
    x, y = np.array(RAIN)
    generator = np.random.default_rng(2)

    def gap(a, b):
        return np.sort(a)[..., 3:-3].mean(axis=-1) - np.sort(b)[..., 3:-3].mean(axis=-1)

    resampled = gap(generator.choice(x, (40_000, 30)), generator.choice(y, (40_000, 30)))
    expected = np.mean(abs(resampled - gap(x, y)) >= abs(gap(x, y)))
    result = es.v_test(x, y, method="bootstrap", n_resamples=40_000, rng=3)
    assert result.components["location"].pvalue == pytest.approx(expected, abs=0.008)
    assert (result.method, result.bounds) == ("bootstrap", None)


def test_the_printed_bootstrap_warns_and_misses_a_plain_difference():
    x, y = np.random.default_rng(4).normal([[0], [3]], size=(2, 20))
    with pytest.warns(UserWarning, match="no power"):
        printed = es.v_test(x, y, bias_corrected=True, rng=1)
    assert es.v_test(x, y, method="bootstrap", rng=1).pvalue < 0.05 < printed.pvalue
    assert printed.components["location"].adjusted_pvalue == pytest.approx(printed.pvalue, abs=1e-3)


@pytest.mark.parametrize("method", ["auto", "monte-carlo", "bootstrap"])
def test_constant_data_give_no_evidence(method):
    result = es.v_test([0.1] * 20, [0.1] * 25, method=method, rng=1)
    assert {(part.statistic, part.pvalue) for part in parts(result)} == {(0, 1)}


@pytest.mark.parametrize(
    ("size", "options", "words"),
    [
        (19, {}, "at least 20"),
        (20, {"method": "asymptotic"}, "bootstrap"),
        (20, {"method": "exact", "bias_corrected": True}, "bias_corrected"),
        (20, {"method": "bootstrap", "break_ties": True}, "break_ties"),
    ],
)
def test_refusals(size, options, words):
    with pytest.raises(es.InputError, match=words):
        es.v_test(range(size), range(30), **options)
