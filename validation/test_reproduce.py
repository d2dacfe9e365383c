"""A sample of ``python -m validation.reproduce``."""

import csv
from dataclasses import replace

import pytest

from validation.reproduce import command, dufour_farhat, v_test, zhang
from validation.reproduce.cells import Cell, Job


def last_rows(paper, trials):
    return {job.table: job for job in paper.jobs(trials, 1)}


@pytest.mark.parametrize("table", range(2, 12))
def test_a_row_of_each_of_dufour_and_farhats_tables(table):
    cells = last_rows(dufour_farhat, 1000)[str(table)].run()
    assert len(cells) >= 4
    assert max(abs(cell.z) for cell in cells if not cell.known) < 4


def test_table_2_as_labelled_is_not_reproduced(monkeypatch):
    monkeypatch.setattr(dufour_farhat, "ACTUAL_MEAN", {})
    cells = dufour_farhat.jobs(1000, 1)[3].run()
    assert cells[0].row == "N(0.4, 1^2)"
    assert not command.passes(cells)


def test_the_v_tests_level_and_example():
    jobs = last_rows(v_test, 1000)
    assert jobs["1"].run()[0].agrees
    example = {cell.column: cell for cell in jobs["example"].run()}
    assert [name for name, cell in example.items() if cell.agrees] == ["location", "scale"]
    assert example["95% point"].ours == pytest.approx(0.699, abs=0.01)


def test_zhangs_tests_lead_where_only_the_variance_differs(tmp_path):
    points = zhang.points(["10.2"], (20, 20), 500, 1)
    power = {point.test: point.power for point in points if point.panel == "N(0, 1), N(0, 3)"}
    assert min(power["za"], power["zc"]) > power["ad"] > max(power["cvm"], power["ks"])
    assert zhang.plot("10.2", points, 500, tmp_path).read_bytes().startswith(b"\x89PNG")


def run(tmp_path, *words):
    return command.main([*words, "--trials", "200", "--workers", "1", "--output", str(tmp_path)])


def test_the_command_reports_every_cell(tmp_path, capsys):
    assert run(tmp_path, "park", "--table", "1") == 0
    with (tmp_path / "cells.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert (rows[0]["table"], rows[0]["printed"]) == ("1", "0.055")
    assert f"| park | 1 | {len(rows)} |" in capsys.readouterr().out


@pytest.mark.parametrize(("known", "status"), [("", 1), ("a misprint", 0)])
def test_the_command_fails_on_misses_that_are_not_known(tmp_path, monkeypatch, known, status):
    miss = Cell.of_rates("row", "column", printed=0.5, printed_trials=10_000, ours=0.3, trials=200)
    cells = [replace(miss, known=known)] * 13
    monkeypatch.setattr(v_test, "jobs", lambda trials, seed: [Job("1", lambda: cells)])
    assert run(tmp_path, "v-test") == status
