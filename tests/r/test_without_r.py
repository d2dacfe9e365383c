"""A call that needs R and lacks it says what to install."""

import sys

import pytest

import exactstats as es
from exactstats.cli import main


@pytest.fixture
def no_rpy2(monkeypatch):
    for name in ("rpy2", "rpy2.situation", "rpy2.robjects"):
        monkeypatch.setitem(sys.modules, name, None)


@pytest.mark.usefixtures("no_rpy2")
def test_without_rpy2(capsys):
    with pytest.raises(es.ExactStatsError, match=r"pip install 'exactstats\[r\]'"):
        es.two_sample([1], [2]).to_r()
    assert main(["audit", "ks", "--r", "stats::ks.test"]) == 2
    assert "exactstats[r]" in capsys.readouterr().err


def test_without_r(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("R_HOME", str(tmp_path / "absent"))
    assert main(["install-r", "--library", str(tmp_path / "library")]) == 2
    assert "install R" in capsys.readouterr().err
    assert not (tmp_path / "library").exists()
