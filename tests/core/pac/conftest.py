from pathlib import Path
from types import SimpleNamespace

import pytest

from filtergen import _cli, pac


@pytest.fixture
def ask(tmp_path, monkeypatch):
    """Writes the knowledge base and the scenes, and proves the query."""
    monkeypatch.chdir(tmp_path)

    def run(kb, query, scenes=None, **options):
        name = "kb.cnf" if kb.startswith(("p cnf", "c one")) else "kb.rules"
        Path(name).write_text(kb, encoding="utf-8")
        if isinstance(scenes, str | bytes):
            Path("scenes.csv").write_bytes(scenes.encode() if isinstance(scenes, str) else scenes)
            scenes = "scenes.csv"
        return pac.prove(name, query, scenes=scenes, **options)

    return run


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FILTERGEN_DEBUG", raising=False)

    def run(*words):
        with pytest.raises(SystemExit) as stop:
            _cli.main(["prove", *words])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=out, err=err)

    return run
