"""Caps on memory and CPU time, and the cache of kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import exactstats as es
from exactstats import answers, budget, machine
from exactstats.engines import meet_in_the_middle
from exactstats.threads import thread_count


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Lay out control groups, from the line of /proc/self/cgroup and the files' contents."""

    def lay_out(membership, files):
        for name, text in {"proc/cgroup": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        monkeypatch.setattr(machine, "PROCESS", tmp_path / "proc")
        monkeypatch.setattr(machine, "CGROUPS", tmp_path)
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
        monkeypatch.delenv("EXACTSTATS_THREADS", raising=False)
        machine.cpu_quota.cache_clear()

    yield lay_out
    machine.cpu_quota.cache_clear()


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/a/b", {"a/b/cpu.max": "800000 100000", "a/cpu.max": "50000 100000"}, 1),
        ("3:cpu,cpuacct:/x", {"cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"}, 3),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 64),
    ],
)
def test_threads_follow_the_cpu_quota(container, membership, files, cores):
    container(membership, files)
    assert thread_count() == cores


@pytest.mark.parametrize(
    ("membership", "file"),
    [("0::/a/b", "a/memory.max"), ("4:memory:/x", "memory/memory.limit_in_bytes")],
)
def test_a_container_limits_the_memory(container, membership, file):
    container(membership, {file: "700000000", "proc/statm": "9 0 0 0 0 5 0"})
    assert machine.free_memory() == 7e8


def test_work_past_the_free_memory_is_passed_over_or_refused(monkeypatch):
    monkeypatch.setattr(budget, "SPARE_BYTES", 1e3)
    monkeypatch.setattr(budget, "free_memory", lambda: 1e4)
    result = es.pvalue("za", (14, 15), 3.0, rng=1)
    assert result.method == "monte-carlo"
    assert "exact method was passed over" in result.notes[0]
    with pytest.raises(es.TooLargeError, match="is free here; use method='auto'"):
        es.pvalue("za", (14, 15), 3.0, method="exact")


def test_memory_that_runs_out_all_the_same(monkeypatch):
    def fail(*_):
        raise MemoryError

    expected = es.pvalue("za", (20, 21), 3.0).pvalue
    answers.RECENT_TAILS.clear()
    monkeypatch.setattr(meet_in_the_middle, "built_halves", fail)
    result = es.pvalue("za", (20, 21), 3.0)
    assert result.method in ("numerical", "bounded")
    assert result.bounds[0] <= expected <= result.bounds[1]
    assert "ran out of memory" in result.notes[-1]
    with pytest.raises(es.TooLargeError, match="ran out of memory"):
        es.pvalue("za", (20, 21), 3.0, method="exact")


def python(code, folder):
    environment = {**os.environ, "PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("NUMBA_CACHE_DIR", None)
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.strip()


def test_the_default_test_answers_under_a_cap_on_address_space():
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (1_200_000_000,) * 2)
import exactstats as es
print(es.pvalue("ad", (24, 25), 2.5).pvalue)
"""
    expected = es.pvalue("ad", (24, 25), 2.5, method="numerical").pvalue
    assert float(python(code, Path(es.__file__).parents[1])) == pytest.approx(expected, rel=1e-4)


def test_a_changed_callee_is_compiled_again_and_a_damaged_cache_is_harmless(tmp_path):
    package = tmp_path / "exactstats"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(es.__file__).parent, package, ignore=ignored)
    header = "from exactstats.engines.compiler import kernel\n"
    callee, caller = package / "engines/callee.py", package / "engines/caller.py"
    callee.write_text(header + "@kernel\ndef inner(): return 1\n")
    caller.write_text(
        header + "from exactstats.engines.callee import inner\n@kernel\ndef outer(): return inner()"
    )
    code = (
        "from exactstats.engines.caller import outer; print(outer(), len(outer.stats.cache_hits))"
    )
    assert [python(code, tmp_path) for _ in range(2)] == ["1 0", "1 1"]
    callee.write_text(header + "@kernel\ndef inner(): return 22\n")
    assert python(code, tmp_path) == "22 0"
    for file in (package / "engines/__pycache__").glob("*.nb?"):
        # A folder in a file's place can be neither read nor written, even by root.
        file.unlink()
        file.mkdir()
    assert python(code, tmp_path) == "22 0"


def test_a_cached_kernel_for_other_types_is_not_run(tmp_path):
    source = "from exactstats.engines.compiler import kernel\n@kernel\ndef twice(x): return 2 * x\n"
    (tmp_path / "doubling.py").write_text(source)
    code = f"""
import sys
sys.path.insert(0, {str(tmp_path)!r})
from doubling import twice
print(twice(3), twice(0.25))
"""
    checkout = Path(es.__file__).parents[1]
    assert python(code, checkout) == "6 0.5"
    for_integers, for_floats = sorted((tmp_path / "__pycache__").glob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert python(code, checkout) == "6 0.5"
