"""Results to R, R's vectors to the tests, and the audit of R functions, through rpy2."""

import json
import math
import signal
import subprocess
import sys
from dataclasses import replace
from functools import partial
from importlib import import_module

import pytest

import exactstats as es
from exactstats.cli import main
from validation.peers.faults import SEEN, installed
from validation.peers.r import robjects

X, Y = [1, 2, 2, 3, 5], [2, 3, 3, 4, 6, 6]


def printed(htest):
    return "\n".join(robjects.r("function(x) capture.output(print(x))")(htest))


def test_a_result_becomes_an_htest():
    htest = es.two_sample(X, Y, "ks", alternative="greater").to_r()
    theirs = robjects.r["ks.test"](*map(robjects.FloatVector, (X, Y)), alternative="greater")
    assert list(htest.rclass) == ["htest"]
    for name in ("statistic", "p.value"):
        assert htest.rx2(name)[0] == pytest.approx(theirs.rx2(name)[0])
    assert "= 0.43333, p-value = " in printed(htest)
    assert "alternative hypothesis: x tends to be smaller than y" in printed(htest)


def test_components_seeds_and_underflow_survive():
    result = es.location_scale(X, Y, method="monte-carlo", rng=2**53 - 1)
    with (robjects.default_converter + import_module("rpy2.robjects.numpy2ri").converter).context():
        htest = result.to_r()
    assert htest.rx2("seed")[0] == 2**53 - 1
    assert list(htest.rx2("bounds")) == list(result.bounds)
    assert list(htest.rx2("components").rx2("scale").rclass) == ["htest"]
    assert replace(result, seed=2**60 + 1).to_r().rx2("seed")[0] == str(2**60 + 1)
    far = es.two_sample(range(1000), range(1000, 2000), "ks").to_r()
    assert far.rx2("log.p.value")[0] == pytest.approx(math.log(2) - math.log(math.comb(2000, 1000)))


def test_text_reaches_r_as_data():
    title = "Cramér's \"test\"'); stop('run') # \\"
    htest = replace(es.two_sample(X, Y), title=title, symbol=title).to_r()
    assert htest.rx2("method")[0].startswith(title)
    assert htest.rx2("statistic").names[0] == title


@pytest.mark.parametrize(
    "convert", ["as.double(v)", "as.integer(v)", "ordered(v, 1:6, c('f', 'e', 'd', 'c', 'b', 'a'))"]
)
def test_r_vectors_are_samples(convert):
    vector = robjects.r(f"function(v) {{ v <- c(v, NA); {convert} }}")
    x, y = (vector(robjects.FloatVector(each)) for each in (X, Y))
    result = es.two_sample(x, y, "ks", nan_policy="omit")
    assert (result.pvalue, result.omitted) == (pytest.approx(36 / 77), (1, 1))
    with pytest.raises(es.InputError, match="missing"):
        es.two_sample(x, y, "ks")


def test_r_lists_and_data_frames_are_samples():
    expected = robjects.r("kruskal.test(weight ~ feed, chickwts)$statistic")[0]
    groups = robjects.r("split(chickwts$weight, chickwts$feed)")
    assert es.k_sample(groups, "kruskal", method="asymptotic").statistic == pytest.approx(expected)
    frame = robjects.r("data.frame(a = c(1, 4, 4), b = c(2, 4, 6), c = c(5, 7, 8))")
    assert es.k_sample(frame, "za").pvalue == pytest.approx(4 / 35)
    assert es.two_sample(frame.rx2("a"), frame.rx2("c"), "mean").pvalue == pytest.approx(0.1)


def audit(capsys, *arguments):
    status = main(["audit", *arguments, "--json"])
    output, errors = capsys.readouterr()
    found = json.loads(output)[0]["findings"] if output else []
    return status, {finding["cause"]: finding for finding in found}, errors


def test_the_audit_finds_the_lost_tail_of_ks_test(capsys):
    arguments = ["ks", "--r", "stats::ks.test", "--argument", "exact=TRUE"]
    assert audit(capsys, *arguments, "--max-size", "10")[0] == 0
    status, findings, _ = audit(capsys, *arguments, "--max-size", "60")
    assert set(findings) <= {"tail lost"}
    if installed("R") == SEEN["R"]:
        assert (status, findings["tail lost"]["max_relative_error"] > 1e10) == (1, True)


def test_the_audit_of_one_sided_one_sample_and_k_sample_tests(capsys):
    small = ["--max-size", "5", "--no-ties"]
    assert (
        audit(capsys, "wilcoxon", "--r", "stats::wilcox.test", "--alternative", "less", *small)[0]
        == 0
    )
    one = ["--samples", "1", "--argument", "y=punif"]
    assert audit(capsys, "ks", "--r", "stats::ks.test", *one, *small)[0] == 0
    findings = audit(capsys, "kruskal", "--r", "stats::kruskal.test", "--samples", "3", *small)[1]
    assert list(findings) == ["silent approximation"]


def test_r_errors_and_warnings_are_findings(capsys, tmp_path):
    source = tmp_path / "it's mine.R"
    source.write_text(
        "test <- function(x, y, text) { cat('noise'); if (length(x) == 1) stop(text)\n"
        "warning('careful'); NA_real_ }\n"
    )
    text = "'); quit() # \""
    arguments = ["--r", f"{source}::test", "--argument", f"text={text}", "--max-size", "3"]
    status, findings, _ = audit(capsys, "ks", *arguments)
    assert (status, findings["exception"]["message"]) == (1, f"RError: {text}")
    assert findings["not a p-value"]["message"] == "returned nan"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ks.test", "does not name"),
        ("stats::ks.test; 1 + 1", "does not name"),
        ("function(x, y) stats::ks.test", "does not name"),
        ("absent.package::test", "no package called"),
        ("stats::absent", "absent"),
        ("base::pi", "not a function"),
    ],
)
def test_only_the_name_of_a_function_is_taken(capsys, name, message):
    status, _, errors = audit(capsys, "ks", "--r", name)
    assert (status, message in errors) == (2, True)


@pytest.mark.parametrize("path", [None, "mine"])
def test_starting_r_leaves_the_library_path_of_child_processes(path, monkeypatch):
    monkeypatch.delenv("LD_LIBRARY_PATH", raising=False)
    if path:
        monkeypatch.setenv("LD_LIBRARY_PATH", path)
    script = (
        "import os, exactstats as es; es.pvalue('ks', (3, 3), 1).to_r();"
        "print(os.environ.get('LD_LIBRARY_PATH'))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == f"{path}\n"


@pytest.mark.parametrize("work", ["Sys.sleep(20)", "for (i in 1:5e8) i"])
def test_ctrl_c_inside_r_stops_the_audit(tmp_path, work):
    source = tmp_path / "slow.R"
    source.write_text(f"test <- function(x, y) {{ cat('busy\\n'); {work}; quit(status = 9) }}\n")
    command = [sys.executable, "-m", "exactstats", "audit", "ks", "--max-size", "2"]
    with subprocess.Popen(
        [*command, "--r", f"{source}::test"],
        stderr=subprocess.PIPE,
        text=True,
        # A job in the background inherits an ignored SIGINT.
        preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any("busy" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
