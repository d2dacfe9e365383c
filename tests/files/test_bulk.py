"""Arrow's reading of a large file agrees with the reading cell by cell, faults included."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactstats import ExactStatsError
from exactstats.files import Request, bulk, delimited, read_samples

PLAIN = ["1", "2.5", "-3", "+4", "0", "1e3", ".5", "7.", " 8 ", "0.1", "", "NA", '"9"']
ODD = [
    *["0.10000000000000000001", str(2**60), str(2**60 + 1), "1e-400", "1e400", "1e99999999999"],
    *["inf", "nAn", "nan(1)", "0x10", "1_0", "1 000", "1,5", "<0", "3 mg", "Total", "1d3", "--1"],
    *["# note", "#N/A", '"', '"a\nb"', ' "1"', "\xa0", "\x1a", "é", "\t", "\n", "\r\n", "-999"],
]
cells = st.one_of(*[st.sampled_from(PLAIN)] * 9, st.sampled_from(ODD))
FLAGS = [
    {},
    {"columns": ("y",)},
    {"value": "y", "group": "x", "na": ("", "-999")},
    {"last_line": 6},
]


def outcome(path, flags, bulk_bytes, stretch):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "BULK_BYTES", bulk_bytes)
        patch.setattr(delimited, "STRETCH_CHARACTERS", stretch)
        try:
            reading = read_samples([str(path)], Request(**flags))
        except ExactStatsError as error:
            return str(error)
    return reading.account(), [sample.values.tolist() for sample in reading.samples]


@settings(max_examples=300)
@given(
    rows=st.lists(st.tuples(cells, cells), min_size=1, max_size=6),
    delimiter=st.sampled_from([",", ";", "\t", " ", "   "]),
    end=st.sampled_from(["", "", ","]),
    flags=st.sampled_from(FLAGS),
    stretch=st.sampled_from([1, 12, 1000]),
)
def test_both_readings_agree(tmp_path_factory, rows, delimiter, end, flags, stretch):
    path = tmp_path_factory.getbasetemp() / "bulk.csv"
    lines = [delimiter.join(row) + end for row in [("x", "y"), ("5", "6"), ("6", "5"), *rows]]
    text = "\n".join(lines)
    path.write_text(text.replace(".", ",") if delimiter == ";" else text, "utf-8")
    by_arrow = outcome(path, flags, 0, stretch)
    assert by_arrow == outcome(path, flags, 10**9, stretch)
    # Of two faults, the length of a stretch may decide which is met first.
    whole = outcome(path, flags, 10**9, 10**9)
    assert by_arrow == whole or isinstance(by_arrow, str) is isinstance(whole, str) is True


@pytest.mark.parametrize("delimiter", [",", " ", "   "])
def test_a_large_file_is_parsed_by_arrow_to_the_last_bit(tmp_path, monkeypatch, delimiter):
    values = np.random.default_rng(1).normal(size=(20_000, 2)) * 10.0 ** np.array([0, -30])
    np.savetxt(path := tmp_path / "large.csv", values, delimiter=delimiter)
    parsed, parse = [], bulk.parse
    monkeypatch.setattr(bulk, "parse", lambda *given: parsed.append(parse(*given)) or parsed[-1])
    samples = read_samples([str(path)], Request()).samples
    assert np.array_equal([sample.values for sample in samples], values.T)
    assert len(parsed) > 1
    assert all(parsed)


@pytest.mark.parametrize("threads", ["1", "2", "5"])
def test_reading_ahead_keeps_every_row_in_its_place(tmp_path, monkeypatch, threads):
    """Wrapped cells run past the ends of stretches, while the others are parsed on threads."""
    monkeypatch.setenv("EXACTSTATS_THREADS", threads)
    remarks = ['"two\n0,0,lines"' if row % 97 == 5 else "none" for row in range(2000)]
    rows = (f"{row * row},{-row / 8},{remark}\n" for row, remark in enumerate(remarks))
    (path := tmp_path / "wrapped.csv").write_text("x,y,remark\n" + "".join(rows))
    _, (x, y) = outcome(path, {"columns": ("x", "y")}, 0, 40)
    assert (x, y) == ([row * row for row in range(2000)], [-row / 8 for row in range(2000)])


@pytest.mark.parametrize(("rows", "loaded"), [(10, "[]"), (100_000, "['pyarrow']")])
def test_only_a_large_file_loads_arrow(tmp_path, rows, loaded):
    (tmp_path / "data.csv").write_text("g,v\n" + "a,1.5\nb,NA\nb,0\nc,2\n" * rows)
    code = (
        "import sys; from exactstats.files import *;"
        "read_samples(['data.csv'], Request(group='g', groups=('a', 'b')));"
        "print(sorted({'pyarrow', 'pandas', 'typer', 'numba'} & set(sys.modules)))"
    )
    out = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=tmp_path)
    assert out.strip() == loaded
