import csv
import json

import pytest

import exactstats as es
from exactstats.cli import main

SMALL = ["--max-size", "4"]


@pytest.fixture
def audit(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return main(["audit", *arguments]), *capsys.readouterr()

    return run


def findings(output):
    (report,) = json.loads(output)
    return {finding["cause"]: finding for finding in report["findings"]}


def test_python_functions(audit):
    assert audit("zk", "--python", "exactstats:two_sample", *SMALL)[0] == 0
    status, output, _ = audit("ks", "--python", "scipy.stats:ks_2samp", *SMALL, "--json")
    assert (status, list(findings(output))) == (1, ["ties ignored"])
    one_sided = ["--alternative", "less", "--no-ties", *SMALL]
    assert audit("ks", "--python", "scipy.stats:ks_2samp", *one_sided)[0] == 0
    one = ["--samples", "1", "--argument", "cdf=uniform", "--max-size", "30"]
    assert audit("ks", "--python", "scipy.stats:kstest", *one)[0] == 0


@pytest.mark.parametrize("name", ["audited_module:test", "audited_module.py:test"])
def test_a_users_module_may_print(audit, tmp_path, name):
    source = "print('loading')\ndef test(x, y, p):\n    print('testing')\n    return p\n"
    (tmp_path / "audited_module.py").write_text(source)
    status, output, errors = audit("ks", "--python", name, "--argument", "p=1", *SMALL, "--json")
    assert (status, "testing" in errors) == (1, True)
    assert [finding["reported"] for finding in findings(output).values()] == [1]


def answered(path):
    if path.suffix == ".json":
        rows = json.loads(path.read_text())
    else:
        rows = [
            {"id": row["id"], **{key: list(map(float, row[key].split())) for key in "xy"}}
            for row in csv.DictReader(path.read_text().splitlines())
        ]
    return {row["id"]: es.two_sample(row["x"], row["y"], "ks").pvalue for row in rows}


FORMS = {
    "csv": lambda found: "id,pvalue\n" + "".join(f"{k},{p}\n" for k, p in reversed(found.items())),
    "headless": lambda found: "".join(f"{k},{p}\r\n" for k, p in found.items()),
    "from R": lambda found: (
        '"","id","p.value"\n' + "".join(f'"1","{k}",{found[k]}\n' for k in found)
    ),
    "lines": lambda found: "\n".join(map(str, found.values())),
    "object": json.dumps,
    "records": lambda found: json.dumps([{"id": k, "pvalue": p} for k, p in found.items()]),
    "list": lambda found: json.dumps(list(found.values())),
}


@pytest.mark.parametrize("form", FORMS)
def test_cases_out_and_answers_in(audit, tmp_path, form):
    cases = tmp_path / ("cases.json" if form == "records" else "cases.csv")
    assert audit("ks", "--write-cases", cases.name, *SMALL)[0] == 0
    found = answered(cases)
    (tmp_path / "answers").write_text(FORMS[form](found))
    assert audit("ks", "--answers", "answers", *SMALL)[0] == 0
    first, second, *_ = found
    (tmp_path / "answers").write_text(FORMS[form]({**found, first: "NA", second: "it broke"}))
    status, output, _ = audit("ks", "--answers", "answers", *SMALL, "--json")
    assert (status, list(findings(output))) == (1, ["not a p-value", "exception"])
    assert findings(output)["exception"]["message"] == "it broke"


def test_answers_to_another_question_are_refused(audit, tmp_path):
    audit("ks", "--write-cases", "cases.csv", *SMALL)
    (tmp_path / "answers").write_text(FORMS["csv"](answered(tmp_path / "cases.csv")))
    status, _, errors = audit("ks", "--alternative", "less", "--answers", "answers", *SMALL)
    assert (status, "--write-cases" in errors) == (2, True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("[0.5,", "not valid JSON"),
        ("0.5\n0.5", "2 answers for"),
        ("id,x,y\nc1,1,2", "no column named pvalue"),
        ("c1,0.5\nc1,0.5", "twice"),
    ],
)
def test_bad_answers(audit, tmp_path, content, message):
    (tmp_path / "answers").write_text(content)
    status, _, errors = audit("ks", "--answers", "answers", *SMALL)
    assert (status, message in errors) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "just one of"),
        (["--python", "math:sin", "--answers", "a"], "just one of"),
        (["--python", "math"], "module:function"),
        (["--python", "no_such_module:f"], "No module named"),
        (["--python", "math:pi"], "not a function"),
        (["--python", "math:sin", "--argument", "exact"], "NAME=VALUE"),
        (["--answers", "absent.csv", *SMALL], "absent.csv"),
        (["--answers", "a", "--tolerance", "2"], "tolerance"),
    ],
)
def test_bad_input(audit, arguments, message):
    status, output, errors = audit("ks", *arguments)
    assert (status, output, message in errors) == (2, "", True)
