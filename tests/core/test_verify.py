import json
import re
import shutil
import textwrap
from pathlib import Path

import pytest

import filtergen
from filtergen import _cli, _record

FILES = {
    "pyproject.toml": '[tool.filtergen]\ntarget = "src/app/upload.py"\ninputs = "a.bin"\n'
    'out = "guards/f.py"\n',
    "a.bin": "ab",
    "src/app/__init__.py": "",
    "src/app/limits.py": "AT = 1\n",
    "src/app/unused.py": "",
    "src/app/upload.py": "import struct\nfrom .limits import AT\n"
    "try:\n    import speedups\nexcept ImportError:\n    pass\n"
    "def handle(data):\n    return struct.unpack_from('B', data, AT)\n",
}


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    root = tmp_path_factory.mktemp("original")
    for name, text in FILES.items():
        put(root / name, text)
    put(root / "guards/f.py", filtergen.analyze(root / "src/app/upload.py", [b"ab"]).source)
    return root


@pytest.fixture
def moved(original, tmp_path, monkeypatch):
    """A copy of the project, as the current folder."""
    monkeypatch.chdir(shutil.copytree(original, tmp_path / "elsewhere"))


@pytest.fixture
def cli(moved, capsys):
    def run(line):
        with pytest.raises(SystemExit) as stop:
            _cli.main(line.split())
        return stop.value.code, "".join(capsys.readouterr())

    return run


def test_another_checkout_verifies_and_gives_the_same_bytes(cli, original):
    for path in Path().rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    put(Path("src/app/unused.py"), "changed = True\n")
    assert cli("verify") == cli("verify guards/f.py") == (0, "guards/f.py: up to date\n")
    assert cli("analyze")[0] == 0
    assert Path("guards/f.py").read_bytes() == (original / "guards/f.py").read_bytes()


@pytest.mark.parametrize(
    ("name", "added", "message"),
    [
        ("src/app/upload.py", "# filtergen: trust\n", "src/app/upload.py has changed"),
        ("src/app/limits.py", "AT = 2\n", "src/app/limits.py has changed (the module app.limits)"),
        (
            "src/app/limits/__init__.py",
            "AT = 2\n",
            "src/app/limits/__init__.py has changed (the module app.limits)",
        ),
        ("src/speedups.py", "", "the module speedups was absent, and is now src/speedups.py"),
        ("src/struct.py", "", "the module struct was in the standard library, and is now src/struct.py"),
        ("src/app/limits.py", None, "the module app.limits is gone, or has no source"),
        ("src/app/upload.py", None, "src/app/upload.py is gone; if it has only moved, pass --target"),
        ("guards/f.py", "accepts = bool\n", "the filter was edited"),
    ],
)
def test_a_change_is_named(cli, name, added, message):
    shutil.copytree("src", "build/src")
    path = Path(name)
    if added is None:
        path.unlink()
    else:
        put(path, (path.read_text() if path.exists() else "") + added)
    assert filtergen.verify("guards/f.py") == (message,)
    assert cli("verify") == (1, f"guards/f.py: stale\n  {message}\nRun `filtergen analyze` again.\n")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("KIND", "KIND "),
        ('"delta": 0.05', '"delta": 0.5'),
        ('"roots": []', '"roots": 1'),
        ("-record", ""),
        ("-digest", ""),
    ],
)
def test_an_edit_anywhere_is_noticed(moved, old, new):
    Path("guards/f.py").write_text(Path("guards/f.py").read_text().replace(old, new))
    [change] = filtergen.verify("guards/f.py")
    assert change.startswith("the filter was edited")


def test_another_python_is_named(cli, monkeypatch):
    proved = _record.PYTHON
    monkeypatch.setattr(_record, "PYTHON", "CPython 4.0")
    code, out = cli("verify --json")
    assert (code, json.loads(out)["filters"][0]["changes"]) == (
        1,
        [f"it was proved for {proved}, and this is CPython 4.0"],
    )


def test_a_filter_answers_for_its_own_checkout(moved, original):
    put(Path("src/app/upload.py"), "")
    assert filtergen.verify(original / "guards/f.py") == ()
    assert filtergen.verify(original / "guards/f.py", target="src/app/upload.py") != ()


def test_a_target_outside_any_project_is_searched_for_but_not_guessed_at(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put(Path("code/lone.py"), "def handle(data):\n    return data[0]\n")
    filtergen.analyze("code/lone.py", [b"a"], out="f.py")
    assert filtergen.verify("f.py") == ()
    shutil.copytree("code", "copy")
    with pytest.raises(filtergen.FiltergenError, match=r"any of code/lone\.py, copy/lone\.py"):
        filtergen.verify("f.py")


def test_an_installed_target_is_found_by_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put(module := Path("env/lib/python3/site-packages/thing.py"), "def handle(data):\n    return data[0]\n")
    filtergen.analyze("thing:handle", [b"a"], python="env", out="f.py")
    assert filtergen.verify("f.py", python="env") == ()
    assert "pass --python" in filtergen.verify("f.py")[0]
    put(module, "")
    assert filtergen.verify("f.py", python="env") == (f"{module} has changed",)


def test_what_cannot_be_verified(cli):
    assert cli("verify src/app/upload.py")[0] == cli("verify absent.py")[0] == 2
    Path("guards/f.py").write_text(Path("guards/f.py").read_text().replace('"version": 1', '"version": 2'))
    assert "upgrade filtergen" in cli("verify")[1]
    Path("guards/f.py").unlink()
    assert "it has not been written" in cli("verify")[1]


def test_the_hook_and_the_workflow_of_the_manual_run_this_command(cli):
    root = Path(__file__).parents[2]
    hook = (root / ".pre-commit-hooks.yaml").read_text(encoding="utf-8")
    manual = (root / "docs/monitoring.md").read_text(encoding="utf-8")
    assert textwrap.indent(hook, " " * 6) in manual
    commands = re.findall(r"(?:entry|run): filtergen (.*)", manual)
    assert [cli(each)[0] for each in commands] == [0, 0]
    put(Path("src/app/limits.py"), "")
    assert [cli(each)[0] for each in commands] == [1, 1]
