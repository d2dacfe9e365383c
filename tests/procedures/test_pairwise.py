"""Pairwise comparisons."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import exactstats as es
from exactstats.engines.pairwise_ranks import pair_rank_sums

GROUPS = {"a": [1, 2, 5, 9], "b": [3, 4, 7, 10], "c": [6, 8, 11, 12]}


def adjusted(comparisons):
    return [result.adjusted_pvalue for result in comparisons.values()]


def test_known_values_of_the_single_step_adjustment():
    comparisons = es.pairwise(GROUPS, adjust="max")
    assert list(comparisons) == [("a", "b"), ("a", "c"), ("b", "c")]
    assert adjusted(comparisons) == [907 / 1155, 1504 / 5775, 2407 / 5775]
    simulated = es.pairwise(GROUPS, adjust="max", method="monte-carlo", rng=1)
    low, high = simulated["a", "c"].components["max"].bounds
    assert low < 1504 / 5775 < high


def z(x, y, name):
    ranks = stats.rankdata([*x, *y])
    scores = ranks if name == "wilcoxon" else -np.minimum(ranks, len(ranks) + 1 - ranks)
    variance = len(x) * len(y) * scores.var() / (len(ranks) - 1)
    return (scores[: len(x)].sum() - len(x) * scores.mean()) / variance**0.5 if variance else 0


@pytest.mark.parametrize("name", ["wilcoxon", "ansari"])
@pytest.mark.parametrize(("control", "alternative"), [(None, "two-sided"), (0, "less")])
def test_the_largest_statistic_by_enumeration_with_ties(name, control, alternative):
    groups = [[2, 4, 4], [1, 1], [2, 3]]
    comparisons = es.pairwise(groups, name, adjust="max", control=control, alternative=alternative)
    facing, pooled = abs if alternative == "two-sided" else np.negative, np.concatenate(groups)
    largest = []
    for labels in map(np.array, set(itertools.permutations([0, 0, 0, 1, 1, 2, 2]))):
        each = (z(pooled[labels == a], pooled[labels == b], name) for a, b in comparisons)
        largest.append(max(map(facing, each)))
    observed = [facing(z(groups[a], groups[b], name)) for a, b in comparisons]
    expected = [np.mean(np.array(largest) >= value - 1e-9) for value in observed]
    assert adjusted(comparisons) == pytest.approx(expected)


def test_one_simulation_serves_every_pair():
    groups = [np.random.default_rng(i).normal(i, size=20).round(1) for i in range(4)]
    table = es.pairwise(groups, adjust="max", rng=1)
    joint = sorted((each.components["max"] for each in table.values()), key=lambda r: r.statistic)
    assert {each.method for each in joint} == {"monte-carlo"}
    assert (np.diff([each.pvalue for each in joint]) <= 0).all()
    # For large samples, z times the root of 2 follows the range of four normal values.
    limit = stats.studentized_range.sf(joint[0].statistic * 2**0.5, 4, np.inf)
    assert joint[0].pvalue == pytest.approx(limit, abs=0.015)
    assert "<= 0.0001" in str(table)


def test_adjustments_of_the_pairs_own_pvalues():
    groups = [range(5), range(2, 7), range(4, 10), range(20, 25)]
    p = np.array([es.two_sample(x, y, "ks").pvalue for x, y in itertools.combinations(groups, 2)])
    holm = [min(max(q * (p >= q).sum() for q in p[p <= own]), 1) for own in p]
    expected = {
        "none": p,
        "bonferroni": np.minimum(6 * p, 1),
        "holm": holm,
        "fdr": stats.false_discovery_control(p),
    }
    for adjust, values in expected.items():
        assert adjusted(es.pairwise(groups, "ks", adjust=adjust)) == pytest.approx(values)


def test_paired_comparisons_after_friedman():
    rows = [[1, 2, 2], [3, 5, 4], [2, 2, 6], [1, 4, 7], [5, 6, 9]]
    frame = pd.DataFrame(rows, columns=["low", "mid", "high"])
    comparisons = es.pairwise(frame, "signed-rank", control="low")
    assert comparisons["high", "low"].pvalue == es.paired(frame["high"], frame["low"]).pvalue
    with pytest.raises(es.InputError, match="a row for each block"):
        es.pairwise(rows, "signed-rank")


def test_tables_and_json():
    comparisons = es.pairwise({name: iter(each) for name, each in GROUPS.items()})
    comparisons = comparisons.with_intervals(0.8)
    assert str(comparisons).splitlines()[4].split()[:2] == ["a", "c"]
    stored = json.loads(json.dumps(comparisons.to_dict(), allow_nan=False))
    assert stored["comparisons"][1]["groups"] == ["a", "c"]
    assert comparisons.to_pandas()["estimate"].tolist() == [-2, -5.5, -3.5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"control": "d"}, "not one of 'a', 'b', 'c'"),
        ({"adjust": "hochberg"}, "unknown adjust"),
        ({"statistic": "ks", "adjust": "max"}, "linear rank statistics"),
        ({"samples": {**GROUPS, "d": []}}, "y = 'd'"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(es.InputError, match=message):
        es.pairwise(**{"samples": GROUPS, **options})


@pytest.mark.parametrize("decimals", [12, 1])
@pytest.mark.parametrize("pairs", [((0, 1), (0, 2), (0, 3), (1, 2), (2, 3)), ((0, 2), (3, 2))])
def test_the_rank_sums_of_pairs_are_scipys(pairs, decimals):
    generator, sizes = np.random.default_rng(3), np.array([30, 1, 45, 12])
    values = np.sort(generator.normal(size=sizes.sum()).round(decimals))
    cuts = np.append(np.unique(values, return_index=True)[1], len(values))
    labels = generator.permuted(
        np.tile(np.arange(4, dtype=np.uint16).repeat(sizes), (5, 1)), axis=1
    )
    for (x, y), sums in zip(
        pairs, pair_rank_sums(labels, cuts, sizes, np.array(pairs)), strict=True
    ):
        for row, found in zip(labels, sums.T, strict=True):
            ranks = stats.rankdata(np.append(values[row == x], values[row == y]))
            ranks -= len(ranks) // 2 + 1
            assert found.tolist() == [ranks[: sizes[x]].sum(), ranks.sum(), ranks @ ranks]
