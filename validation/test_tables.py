"""The shipped tables against R and SciPy."""

import subprocess

import pandas as pd
import pytest
from scipy import stats

import exactstats as es
from exactstats.catalog.manifest import read_manifest, shipped_folder


def in_r(script, *arguments, given=""):
    command = ["Rscript", "-e", script, *map(str, arguments)]
    run = subprocess.run(command, input=given, capture_output=True, text=True, check=True)
    return run.stdout.split()


def test_r_reads_every_table_with_no_options():
    entries = read_manifest(shipped_folder())
    script = (
        "options(warn = 2); for (path in commandArgs(TRUE)) { t <- read.csv(path);"
        "stopifnot(is.logical(t$attainable), is.numeric(t$value), is.numeric(t$size));"
        "cat(nrow(t), '') }"
    )
    counts = in_r(script, *map(es.table_path, entries))
    assert list(map(int, counts)) == [entry.rows for entry in entries.values()]


@pytest.mark.parametrize(("name", "two_sided"), [("ks", "TRUE"), ("ks-one-sided", "FALSE")])
def test_ks_sizes_match_r(name, two_sided):
    rows = pd.read_csv(es.table_path(name)).query("attainable").sample(300, random_state=1)
    # R 4.2 ignores `two.sided` unless it is given the pooled data `z`.
    script = (
        "t <- read.csv(file('stdin')); for (i in seq_len(nrow(t))) with(t[i, ], cat(format("
        f"1 - psmirnov(value, c(n, m), z = 1:(n + m), two.sided = {two_sided}), digits = 15), ''))"
    )
    sizes = list(map(float, in_r(script, given=rows.to_csv())))
    assert sizes == pytest.approx(list(rows["size"]), rel=1e-8, abs=1e-12)


def test_one_sample_ks_rows_match_scipy():
    rows = pd.read_csv(es.table_path("one-sample-ks")).query("n <= 100")
    assert stats.kstwo.sf(rows["value"], rows["n"]) == pytest.approx(rows["alpha"].values, rel=1e-7)
