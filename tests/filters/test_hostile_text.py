"""Names, constants and inputs stay text in the filter and on the terminal."""

import ast
import json
import runpy
from pathlib import Path

import pytest

from filtergen import _cli

HOSTILE = [
    '"""\nraise SystemExit\n"""',
    "'''\r\x0c\u2028raise SystemExit #\\",
    "\x1b]0;title\x07\x1b[2J\x9b\u202e<script>{0}%s",
    "\x1b" * 60,
    "\n# filtergen-record: {\n# }\n\\N{",
    "\udcff",
]


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        _cli.main(arguments)
    out, err = capsys.readouterr()
    assert all(line.isprintable() for line in (out + err).split("\n"))
    assert "\nraise SystemExit" not in out + err
    return stop.value.code, out


@pytest.mark.parametrize("gap", ["", "import ext; ext.send(len(data))"], ids=["proved", "partial"])
@pytest.mark.parametrize("text", HOSTILE, ids=range(len(HOSTILE)))
def test_hostile_text_stays_text(tmp_path, monkeypatch, capsys, text, gap):
    monkeypatch.chdir(tmp_path)
    target, value = f"a{text}.py", {f"</script>{text}": text}
    Path(target).write_text(
        f"def handle(data):\n    if data[{next(iter(value))!a}] != {text!a}:\n"
        f"        raise ValueError({text!a})\n    {gap}\n"
    )
    Path("corpus").mkdir()
    for name, data in {"a": value, "b": value, "c": value, f"d{text}": {text: text}, f".{text}": 0}.items():
        Path("corpus", f"{name}.json").write_text(json.dumps(data))

    assert run(capsys, "analyze", target, "--inputs", "corpus", "--out", "f.py")[0] == bool(gap)
    source = Path("f.py").read_text(encoding="utf-8")
    assert all(line.isprintable() for line in source.split("\n"))
    assert "SystemExit" not in {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}
    module = runpy.run_path("f.py")
    assert module["accepts"](value)
    assert module["explain"](dict.fromkeys(value, "")).isprintable()

    assert run(capsys, "check", "f.py", "corpus")[0] == 1
    assert (
        json.loads(run(capsys, "check", "f.py", "corpus", "--json")[1])["checks"][0]["first"]
        == f"corpus/d{text}.json"
    )
    assert run(capsys, "verify", "f.py")[0] == 0
    Path(target).write_text("(")
    assert run(capsys, "verify", "f.py")[0] == 1
    assert run(capsys, "analyze", target, "--inputs", "corpus")[0] == 2
