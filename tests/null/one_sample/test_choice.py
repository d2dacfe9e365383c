import pytest

import exactstats as es


@pytest.mark.parametrize(
    ("name", "n", "value", "method"),
    [
        ("ks", 10_000, 0.01, "exact"),
        ("ks", 10**6, 0.001, "asymptotic"),
        ("ks", 10**6, 0.01, "exact"),
        ("zk", 10_000, 5.0, "exact"),
        ("cvm", 2, 0.2, "exact"),
        ("cvm", 3, 0.2, "numerical"),
        ("ad", 50_000, 2.0, "asymptotic"),
        ("watson", 2_000, 0.2, "asymptotic"),
        ("za", 20_000, 3.29, "monte-carlo"),
    ],
)
def test_auto_takes_the_best_method_that_fits(name, n, value, method):
    assert es.pvalue(name, (n,), value, n_resamples=19).method == method


@pytest.mark.parametrize(
    ("name", "n", "options", "error", "message"),
    [
        ("ad", 10, {"method": "exact"}, es.InputError, "use 'numerical'"),
        ("ks", 10, {"method": "bounded"}, es.InputError, "use 'exact'"),
        ("za", 10, {"method": "asymptotic"}, es.InputError, "no limit law"),
        ("ad", 10, {"method": "moment-fit"}, es.InputError, "not 'ad'"),
        ("ks", 4, {"method": "moment-fit"}, es.InputError, "5 to 1000"),
        ("ks", 1001, {"method": "moment-fit"}, es.InputError, "5 to 1000"),
        ("ks", 10, {"method": "moment-fit", "alternative": "less"}, es.InputError, "one-sided"),
        ("ad", 10, {"alternative": "less"}, es.InputError, "no one-sided form"),
        ("ad", 10, {"estimated": "normal", "method": "numerical"}, es.InputError, "simulation"),
        ("ad", 2, {"estimated": "normal"}, es.InputError, "at least 3"),
        ("ad", 10**6, {"method": "numerical"}, es.TooLargeError, "'asymptotic'"),
        ("zk", 10**6, {"method": "exact"}, es.TooLargeError, "'monte-carlo'"),
    ],
)
def test_a_named_method_is_refused_with_the_way_out(name, n, options, error, message):
    with pytest.raises(error, match=message):
        es.pvalue(name, (n,), 0.5, **options)


def test_lowered_limits_bind_auto_too():
    with es.limits(seconds=0.1):
        assert es.pvalue("ad", (1000,), 2.0).method == "asymptotic"


@pytest.mark.parametrize("name", ["ks", "cvm", "ad", "watson", "za", "zc", "zk"])
def test_monte_carlo_covers_the_computed_law(name):
    value = es.critical_value(name, (9,), 0.2).value
    low, high = es.pvalue(name, (9,), value, method="monte-carlo", rng=4).bounds
    assert low < 0.2 < high


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
def test_the_limit_of_ks_is_near_at_large_n(alternative):
    exact, limit = (
        es.pvalue("ks", (10_000,), 0.012, alternative=alternative, method=method).pvalue
        for method in ("exact", "asymptotic")
    )
    assert limit == pytest.approx(exact, rel=0.01)


def test_a_fit_that_has_no_weight_says_so():
    result = es.pvalue("ks", (100,), 0.9, method="moment-fit")
    assert (result.pvalue, result.bounds) == (0, None)
    assert "method='auto' computes the true tail" in result.notes[0]
