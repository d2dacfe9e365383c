"""Many tests at once."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import exactstats as es


def mixed_rows(n, m, rows=12):
    generator = np.random.default_rng(0)
    x, y = generator.normal(size=(rows, n)), generator.normal(0.5, size=(rows, m))
    x[::3], y[::3] = x[::3].round(), y[::3].round()
    x[1, 2] = np.nan
    x[4], y[4] = 1, 1
    return x, y


@pytest.mark.parametrize(
    ("name", "sizes", "options"),
    [
        ("ad", (10, 10), {}),
        ("za", (7, 9), {}),
        ("zc", (40, 41), {}),
        ("mood", (35, 36), {"alternative": "less"}),
        ("ks", (8, 9), {"digits": 1}),
        ("ks", (8, 9), {"population": 50}),
        ("cvm", (8, 9), {"method": "monte-carlo", "rng": 3, "n_resamples": 99}),
        ("lepage", (6, 7), {}),
        ("mean", (6, 7), {}),
    ],
)
def test_each_row_gets_the_answer_it_gets_alone(name, sizes, options):
    x, y = mixed_rows(*sizes)
    batch = es.two_sample(x, y, name, axis=1, nan_policy="omit", **options)
    alone = [
        es.two_sample(a, b, name, nan_policy="omit", **options) for a, b in zip(x, y, strict=True)
    ]
    for field in ("statistic", "pvalue", "log_pvalue", "method"):
        assert getattr(batch, field).tolist() == [getattr(one, field) for one in alone]
    assert batch.sizes.tolist() == [list(one.sizes) for one in alone]
    assert batch[-1] == alone[-1]


def test_columns_frames_lists_and_masks():
    x, y = (part[2:] for part in mixed_rows(5, 6))
    expected = es.two_sample(x, y, axis=-1).pvalue.tolist()
    assert es.two_sample(pd.DataFrame(x.T), pd.DataFrame(y.T), axis=0).pvalue.tolist() == expected
    assert es.two_sample(x.tolist(), y.tolist(), axis=1).pvalue.tolist() == expected
    padded = np.ma.masked_equal(np.pad(x, ((0, 0), (0, 1)), constant_values=99), 99)
    assert es.two_sample(padded, y, axis=1).pvalue.tolist() == expected


def test_big_integers_are_not_tied_by_a_common_type():
    x = 2**60 + np.arange(10).reshape(2, 5)
    for y in (x.astype(np.uint64) + np.uint64(5), (x + 5).tolist()):
        assert es.two_sample(x, y, "wilcoxon", axis=1).pvalue.tolist() == [1 / 126] * 2


def test_a_batch_can_be_stored():
    batch = es.two_sample(
        *(part[2:] for part in mixed_rows(5, 6)), "ks", axis=1, method="asymptotic"
    )
    assert json.loads(json.dumps(batch.to_dict(), allow_nan=False))["bounds"][0] == [None, None]
    assert pickle.loads(pickle.dumps(batch)).pvalue.tolist() == batch.pvalue.tolist()
    assert "10 tests" in str(batch)


@pytest.mark.parametrize(
    ("x", "y", "axis", "message"),
    [
        (*mixed_rows(5, 6), 1, "in test 1: .*x"),
        (*mixed_rows(5, 6), 0, "x holds 5 samples and y 6"),
        (*mixed_rows(5, 6), 2, "axis=2"),
        ([1, 2], [3, 4], 0, "must be 2-D"),
    ],
)
def test_errors(x, y, axis, message):
    with pytest.raises(es.InputError, match=message):
        es.two_sample(x, y, axis=axis)
