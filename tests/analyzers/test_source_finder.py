"""Finding modules and the entry function."""

import ast
import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest

from filtergen._errors import FiltergenError
from filtergen._request import Target
from filtergen_analyzers.source import Finder, Located, Source, locate


def write(root: Path, *names: str, text: str = "") -> Path:
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return root / names[0]


def path_of(finder: Finder, name: str) -> Path | None:
    source = finder.find(name)
    assert source is not None
    return source.path


def located(root: Path, text: str, entry: str | None = None) -> Located:
    return locate(Target(file=write(root, "t.py", text=text), entry=entry))


def test_built_in_and_frozen_modules_cannot_be_shadowed(tmp_path: Path) -> None:
    write(tmp_path, "sys.py", "zipimport.py", "shlex.py")
    finder = Finder([tmp_path])
    assert finder.find("sys") == Source("sys", None, False, True)
    assert path_of(finder, "zipimport") == path_of(Finder([]), "zipimport") is not None
    assert finder.find("shlex") == Source("shlex", tmp_path / "shlex.py", False, False)
    assert finder.find("os.path") == finder.find(os.path.__name__) is not None


@pytest.mark.parametrize(("name", "expected"), [("json.decoder", True), ("math", True), ("libcst", False)])
def test_is_stdlib(name: str, expected: bool) -> None:
    source = Finder([]).find(name)
    assert source is not None
    assert source.is_stdlib == expected


def test_precedence_within_a_folder(tmp_path: Path) -> None:
    compiled = EXTENSION_SUFFIXES[0]
    write(tmp_path, "a/__init__.py", "a.py", "b.py", f"b{compiled}", "c/x.py", "c.py")
    write(tmp_path, f"d/__init__{compiled}", "d/x.py")
    finder = Finder([tmp_path])
    assert finder.find("a") == Source("a", tmp_path / "a/__init__.py", True, False)
    assert finder.find("b") == Source("b", None, False, False)
    assert path_of(finder, "c") == tmp_path / "c.py"
    assert finder.find("d") == Source("d", None, False, False)
    assert path_of(finder, "d.x") == tmp_path / "d/x.py"
    assert [finder.find(name) for name in ("c.x", "a.x", "A", "", ".a", "c/x")] == [None] * 6


def test_namespace_packages_span_roots_and_come_last(tmp_path: Path) -> None:
    write(tmp_path, "1/space/a.py", "2/space/b.py", "1/late/a.py", "2/late.py")
    finder = Finder([tmp_path / "1", tmp_path / "2"])
    space = Source("space", None, True, False)
    assert finder.find("space") == space
    assert finder.tree(space).body == []
    assert path_of(finder, "space.b") == tmp_path / "2/space/b.py"
    assert path_of(finder, "late") == tmp_path / "2/late.py"


def test_the_launchers_folder_is_left_out(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    write(tmp_path, "neighbour.py")
    monkeypatch.syspath_prepend(tmp_path)
    assert Finder([]).find("neighbour") is not None
    monkeypatch.setattr(sys, "argv", [str(tmp_path / "filtergen")])
    assert Finder([]).find("neighbour") is None


def test_the_active_environment_precedes_ours(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    packages = tmp_path / "lib/python3.11/site-packages"
    write(packages, "libcst.py", "shlex.py")
    write(packages, "project.pth", text=f"import nothing\n{tmp_path / 'src'}\n")
    editable = write(tmp_path, "src/project.py")
    monkeypatch.setenv("VIRTUAL_ENV", str(tmp_path))
    finder = Finder([])
    assert path_of(finder, "libcst") == packages / "libcst.py"
    assert path_of(finder, "shlex") != packages / "shlex.py"
    assert path_of(finder, "project") == editable


def test_a_package_is_read_and_never_run(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    text = "open('ran', 'w')\ndef handle(data): pass\nclass C: __x = 1"
    file = write(tmp_path, "pkg/sub/m.py", "pkg/sub/__init__.py", "pkg/__init__.py", text=text)
    monkeypatch.chdir(tmp_path)
    by_file = locate(Target(file=Path("pkg/sub/m.py")))
    assert by_file.source == Source("pkg.sub.m", file, False, False)
    assert by_file.source == locate(Target(module="pkg.sub.m")).source
    assert locate(Target(file=Path("pkg/__init__.py"))).source == by_file.finder.find("pkg")
    tree = by_file.finder.tree(by_file.source)
    assert tree is by_file.finder.tree(by_file.source)
    assert "_C__x" in ast.unparse(tree)
    assert os.listdir(tmp_path) == ["pkg"]


@pytest.mark.parametrize(
    ("signature", "kind"),
    [
        ("a: bytes, b=1, *c, **d", "bytes"),
        ("a: 'str | None'", "text"),
        ("*, a: Annotated[str, 1]", "text"),
        ("a: dict[str, Any]", "json"),
        ("a: typing.Mapping", "json"),
        ("a: Union[list, str, int, None]", "json"),
        ("a: Order", "json"),
        ("a, b", "json"),
        ("a: IO[bytes]", "stream"),
        ("a: io.BytesIO", "stream"),
        ("a: Input", "stream"),
        ("a: IO[str]", None),
        ("a: bytes | str", None),
        ("a: Any", None),
        ("a: 'not python'", None),
        ("a: Loop", None),
        ("a", None),
        ("", None),
    ],
)
def test_kind(tmp_path: Path, signature: str, kind: str | None) -> None:
    types = "class Base(TypedDict): pass\nclass Order(Base): pass\nInput = Optional[BinaryIO]\nLoop = 'Loop'"
    assert located(tmp_path, f"{types}\ndef f({signature}): pass").kind == kind


@pytest.mark.parametrize(
    ("text", "entry", "kind"),
    [
        ("class C:\n def m(self, a: str): pass", "C.m", "text"),
        ("class C:\n @staticmethod\n def m(a: str): pass", "C.m", "text"),
        ("class C(Base): pass", "C.inherited", None),
        ("if a:\n async def f(a: bytes): pass", "f", "bytes"),
        ("try: from a import f\nexcept E: pass", "f", None),
        ("f = make()", "f", None),
        ("from a import *", "f", None),
    ],
)
def test_named_entries(tmp_path: Path, text: str, entry: str, kind: str | None) -> None:
    found = located(tmp_path, text, entry)
    assert (found.entry, found.kind) == (entry, kind)


def test_the_default_entry_is_the_function_without_a_caller(tmp_path: Path) -> None:
    text = "def a(top): top()\ndef b(): pass\ndef top(): a(); map(b, top())\ndef _c(): pass\ntop()"
    assert located(tmp_path, text).entry == "top"


@pytest.mark.parametrize(
    ("text", "entry", "message"),
    [
        ("def a(): pass\ndef b(): pass", None, "several functions could be the entry: a, b"),
        ("def a(): b()\ndef b(): a()", None, "every public function has a caller: a, b"),
        ("def _a(): pass", None, "no public function"),
        ("def handle(): pass", "handel", "handel is not defined. Did you mean handle"),
        ("class C:\n def read(self): pass", "C.reed", "Did you mean C.read"),
        ("def f():\n def inner(): pass", "inner", "inner is not defined"),
        ("def f(): pass", "f()", "is not a name"),
        ("\ndef f(:", "f", "2: invalid syntax"),
    ],
)
def test_bad_entries(tmp_path: Path, text: str, entry: str | None, message: str) -> None:
    with pytest.raises(FiltergenError, match=f"t.py:.*{message}"):
        located(tmp_path, text, entry)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (Target(file=Path("gone.py")), "gone.py: cannot be read: No such file"),
        (Target(file=Path("folder")), "folder: is a folder"),
        (Target(file=Path("folder/notes.txt")), "notes.txt: not a Python source file"),
        (Target(module="gone.m"), "gone.m: no such module"),
        (Target(module="sys", entry="exit"), "sys: .* no Python source"),
    ],
)
def test_bad_targets(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, target: Target, message: str) -> None:
    write(tmp_path, "folder/notes.txt")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(FiltergenError, match=message):
        locate(target)
