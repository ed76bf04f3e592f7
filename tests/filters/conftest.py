import json
import textwrap
from pathlib import Path
from types import SimpleNamespace

import pytest

from filtergen import _cli


@pytest.fixture
def project(tmp_path, monkeypatch, capsys):
    """The current folder, with ways to fill it and to run the command line in it."""
    monkeypatch.chdir(tmp_path)

    def write(name, text):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(textwrap.dedent(text).lstrip(), encoding="utf-8")

    def corpus(values):
        write("corpus.jsonl", "".join(json.dumps(each) + "\n" for each in values))

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            _cli.main([str(each) for each in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=out, err=err)

    def analyze(*arguments):
        ran = run("analyze", *arguments, "--inputs", "corpus.jsonl")
        assert ran.code in (0, 1), ran.err
        return ran

    return SimpleNamespace(write=write, corpus=corpus, run=run, analyze=analyze)
