"""A project folder, and stand-ins for the analysis, so that these tests exercise only what surrounds it."""

import sys
from dataclasses import dataclass, field
from importlib.metadata import EntryPoint
from pathlib import Path
from types import SimpleNamespace

import pytest

from filtergen import Bound, Finding, Result, _cli, _host, hookimpl

FILTER = """\
FORMAT = 1
KIND = "bytes"


def accepts(value):
    return explain(value) is None


def explain(value):
    return None if len(value) >= 2 else "len(data) >= 2 (target.py:2)"
"""


@dataclass
class Analysis:
    """Plays the analyser and `derive`, and records what they were given."""

    name = "stand-in"
    summary = "Opens anything."
    annotated: str | None = None
    failure: BaseException | None = None
    changes: dict = field(default_factory=dict)

    def open(self, target, options):
        self.target = target
        return SimpleNamespace(
            label="target.py:handle",
            file=target.file or Path("package/__init__.py"),
            kind=self.annotated,
            basis=dict,
        )

    def derive(self, subject, corpus, options, *, logics, writer, workers, progress, finish):
        self.corpus, self.options, self.writer = corpus, options, writer
        progress("learning", 1, 2)
        if self.failure:
            raise self.failure
        guarded = Finding(
            file="target.py", line=2, kind="IndexError", status="guarded", condition="len(data) >= 2"
        )
        fields = {
            "target": subject.label,
            "kind": corpus.kind,
            "sites": (guarded, Finding(file="target.py", line=2, kind="TypeError", status="safe")),
            "assumptions": (),
            "bound": Bound(epsilon=0.00994, delta=0.05, method="holdout", samples=300, rejected=0),
            "inputs": len(corpus.samples),
            "left_out": (),
            "source": FILTER,
        }
        return Result(**fields | self.changes)


@pytest.fixture
def points(monkeypatch):
    """The entry points that the host finds."""
    found = []
    monkeypatch.setattr(_host, "entry_points", lambda group: found)
    return found


@pytest.fixture
def install(points):
    """Installs a plugin whose hooks return what is given, or one that `load` makes."""

    def install(name, *, distribution="third-party", load=None, **answers):
        def implement(answer):
            return hookimpl(answer if callable(answer) else lambda: answer)

        plugin = type(name, (), {f"filtergen_{k}": staticmethod(implement(v)) for k, v in answers.items()})
        dist = SimpleNamespace(name=distribution, version="1.0")
        points.append(SimpleNamespace(name=name, value=f"{name}_module", dist=dist, load=load or plugin))

    return install


@pytest.fixture
def analysis(monkeypatch, tmp_path, install):
    analysis = Analysis()
    install(
        "engine",
        distribution="filtergen",
        analyzers=[analysis],
        logics=[SimpleNamespace(name="chaining", summary="Chains.")],
        outputs=[SimpleNamespace(name="python", summary="Writes.")],
    )
    readers = EntryPoint("corpora", "filtergen_corpora", "filtergen")
    install("corpora", distribution="filtergen", load=readers.load)
    monkeypatch.setitem(sys.modules, "filtergen._derive", SimpleNamespace(derive=analysis.derive))
    monkeypatch.setattr("filtergen._bound.inputs_needed", lambda epsilon, delta: 1000)
    monkeypatch.delenv("FILTERGEN_DEBUG", raising=False)
    monkeypatch.chdir(tmp_path)
    Path("target.py").write_text("def handle(data):\n    return data[1]\n")
    Path("corpus").mkdir()
    Path("corpus/a.bin").write_bytes(b"aa")
    Path("corpus/b.bin").write_bytes(b"bb")
    Path("earlier.py").write_text(FILTER + "# earlier\n")
    return analysis


@pytest.fixture
def cli(analysis, capsys):
    def run(line):
        with pytest.raises(SystemExit) as stop:
            _cli.main(line.split())
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=out, err=err)

    return run
