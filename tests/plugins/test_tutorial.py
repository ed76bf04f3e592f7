"""The tutorial's package, built and installed by pip without the network, beside plugins that fail."""

import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import filtergen
from filtergen import pac

PAGE = (Path(__file__).parents[2] / "docs" / "writing-a-logic.md").read_text(encoding="utf-8")
PLUGIN, ITS_TEST = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
(PROJECT,) = re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL)
FAILING = {
    "missing": "import a_module_that_is_gone",
    "raising": "from filtergen import hookimpl\n@hookimpl\ndef filtergen_logics():\n    return 1 / 0",
    "crashing": PLUGIN.replace('"breadth"', '"crashing"').replace("graph.proof()", "1 / 0"),
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    package, site = tmp_path_factory.mktemp("package"), tmp_path_factory.mktemp("site")
    (package / "filtergen_breadth.py").write_text(PLUGIN)
    (package / "pyproject.toml").write_text(PROJECT)
    offline = ["--no-index", "--no-build-isolation", "--no-deps", "--disable-pip-version-check"]
    pip = [sys.executable, "-m", "pip", "--isolated", "install", "--no-cache-dir", *offline]
    subprocess.run([*pip, "--target", site, package], check=True, timeout=300)
    for name, source in FAILING.items():
        (site / f"{name}_plugin.py").write_text(source)
        (record := site / f"{name}-2.0.dist-info").mkdir()
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 2.0\n")
        (record / "entry_points.txt").write_text(f"[filtergen]\n{name} = {name}_plugin\n")
    return site


@pytest.fixture
def run(site, tmp_path):
    (tmp_path / "target.py").write_text("def handle(data: bytes):\n    return 100 // data[1]\n")
    (tmp_path / "corpus").mkdir()
    (tmp_path / "corpus" / "one").write_bytes(b"ab")

    def run(line):
        program = [sys.executable, "-c", "from filtergen._cli import main; main()"]
        env = {**os.environ, "PYTHONPATH": str(site), "FILTERGEN_DEBUG": ""}
        done = subprocess.run(
            [*program, *line.split()], cwd=tmp_path, env=env, capture_output=True, text=True, timeout=300
        )
        assert "Traceback" not in done.stderr
        return done

    return run


def test_it_is_listed_and_the_failing_ones_are_named(run):
    done = run("plugins")
    assert done.returncode == 0
    assert "breadth (filtergen_breadth, from filtergen-breadth 1.0)\n  logic   breadth" in done.stdout
    missing, raising = done.stderr.splitlines()
    assert re.search("'missing'.*could not be loaded.*a_module_that_is_gone.*uninstall missing", missing)
    assert re.search("'raising'.*failed in filtergen_logics: ZeroDivisionError", raising)


def test_it_makes_a_filter(run, tmp_path):
    done = run("analyze target.py --inputs corpus --logic breadth --json")
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (0, "proved")
    accepts = runpy.run_path(tmp_path / "target_filter.py")["accepts"]
    assert [accepts(each) for each in (b"xy", b"x", b"x\0")] == [True, False, False]


def test_a_logic_that_raises_is_named(run, tmp_path, site, monkeypatch):
    monkeypatch.syspath_prepend(site)
    with pytest.raises(filtergen.FiltergenError, match=r"'crashing' raised ZeroDivisionError.* in test\(\)"):
        filtergen.analyze(tmp_path / "target.py", tmp_path / "corpus", logic="crashing")


def test_it_passes_the_kit(site, monkeypatch):
    monkeypatch.syspath_prepend(site)
    exec(ITS_TEST, module := {})
    module["test_breadth"]()


def test_it_proves_through_thresholds(site, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(site)
    (kb := tmp_path / "kb.rules").write_text("q :- [2*a + b - c >= 2]. r :- [2*a - c >= 2]. a. b.")
    assert pac.prove(kb, "q", logic="breadth").proved
    assert not pac.prove(kb, "r", logic="breadth").proved
