"""What modules do to each other as they are imported. The real target runs in a process of its own.

Each project of `projects.txt` starts with `#`, its name and the target. A line with `>` starts another file,
which is installed if it lies in `site`. The target takes "1", and fails on "11".
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import filtergen

_TEXT = (Path(__file__).parent / "projects.txt").read_text(encoding="utf-8")
PROJECTS = dict(block.split("\n", 1) for block in f"\n{_TEXT}".split("\n#")[1:])


@pytest.mark.parametrize("files", PROJECTS.values(), ids=PROJECTS)
def test_harm_that_an_import_prepares_is_not_accepted(tmp_path, monkeypatch, files):
    for part in f"target.py\n{files}".split("\n>"):
        name, _, source = part.partition("\n")
        path = tmp_path / name if name.startswith("site/") else tmp_path / "project" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{source}\n")
    ended = subprocess.run(
        [sys.executable, "-Bc", "import target; target.handle('1'); print('benign'); target.handle('11')"],
        cwd=tmp_path / "project",
        env={**os.environ, "PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
    )
    assert ended.stdout.strip() == b"benign" and ended.returncode
    monkeypatch.syspath_prepend(tmp_path / "site")
    result, names = filtergen.analyze(tmp_path / "project" / "target.py", ["1"], entry="handle"), {}
    exec(result.source, names)
    assert result.verdict == "partial" or not names["accepts"]("11")


@pytest.mark.parametrize("home", ["project", "site"])
@pytest.mark.parametrize("change", ["{}.T[0] = 0", "{}.T = [0]", "{}.T.clear()"])
@pytest.mark.parametrize(
    ("line", "name"),
    [("import core.conf", "core.conf"), ("from core import conf", "conf"), ("import core.conf as c", "c")],
)
def test_what_a_function_changes_in_a_submodule_is_hidden(tmp_path, monkeypatch, home, change, line, name):
    for folder in ("project", f"{home}/core"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / home / "core" / "__init__.py").touch()
    (tmp_path / home / "core" / "conf.py").write_text("T = [1]\n")
    target = tmp_path / "project" / "target.py"
    monkeypatch.syspath_prepend(tmp_path / "site")
    for body, verdict in (("pass", "proved"), (change.format(name), "partial")):
        target.write_text(f"{line}\ndef admin(): {body}\ndef handle(x): return 1 // {name}.T[0]\n")
        assert filtergen.analyze(target, ["1"], entry="handle").verdict == verdict
