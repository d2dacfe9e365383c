"""R's own vectors as samples, ranked as R ranks them."""

import datetime as dt

import numpy as np
import pytest

from exactstats import InputError
from exactstats.samples import pool
from validation.peers.r import robjects


def pooled(x, y, nan_policy="omit"):
    return pool([x, y], "xy", nan_policy=nan_policy, digits=None)


@pytest.mark.parametrize(
    "source",
    [
        "c(2.5, NA, -Inf, 2.5, NaN, 7)",
        "c(3L, NA, -5L, 3L)",
        "c(TRUE, NA, FALSE, TRUE)",
        "factor(c('low', NA, 'high', 'mid', 'low'), c('low', 'mid', 'high'), ordered = TRUE)",
        "as.Date(c('2024-03-01', NA, '1960-01-01', '1960-01-01'))",
        "as.POSIXct(c('2024-03-01 10:00', NA, '2024-03-01 09:00'), tz = 'UTC')",
        "as.difftime(c(2, NA, 1.5, 2), units = 'hours')",
    ],
)
def test_vectors_are_ranked_as_in_r(source):
    vector = robjects.r(source)
    blocks = robjects.r("function(x) as.integer(table(rank(x, na.last = NA)))")(vector)
    missing = robjects.r("function(x) sum(is.na(x))")(vector)[0]
    result = pooled(vector, vector)
    assert result.counts.tolist() == [list(blocks)] * 2
    assert result.omitted == (missing, missing)
    with pytest.raises(InputError, match="missing value"):
        pooled(vector, vector, "raise")


def test_r_values_meet_python_values():
    assert pooled(robjects.r("as.Date('2024-03-01')"), [dt.date(2024, 3, 1)]).ties == (2,)
    hours = robjects.r("as.difftime(1.5, units = 'hours')")
    assert pooled(hours, np.array([90], "m8[m]")).ties == (2,)
    assert pooled(list(robjects.r("c(1L, NA)")), [1]).omitted == (1, 0)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("factor(c('a', 'b'))", "no order"),
        ("c('1', '2')", "R character"),
        ("matrix(1:4, 2)", "shape"),
        ("data.frame(a = 1:2)", "R data.frame"),
        ("numeric(0)", "empty"),
        ("NULL", "not a sample"),
    ],
)
def test_other_r_objects_are_refused(source, message):
    with pytest.raises(InputError, match=message):
        pooled(robjects.r(source), [1])
