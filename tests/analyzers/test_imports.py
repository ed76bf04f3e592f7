"""Projects whose modules fail to import, or change each other, against a CPython process that runs them."""

import subprocess
import sys

import pytest

import filtergen


def entry(top, risky):
    return f"{top}\ndef handle(data):\n    if data[0] == 1:\n        return {risky}\n"


def late(risky):
    return entry("import back", risky) + "    if data[0] == 2:\n        import plug\n"


FALLBACK = entry("try:\n    from back import N\nexcept ImportError:\n    N = 0", "1 // N")
GETTER = "N = 1\ndef get(): return N"
PLUGGED = {"pkg/__init__": "", "pkg/sub": "T = {1: 1}", "pkg/plug": "from .sub import T\nT[1] = 0"}
PROJECTS = {
    "needs what is absent": {"back": "import absent_module\nN = 1", "entry": FALLBACK},
    "raises further down": {"low": "raise ImportError", "back": "import low\nN = 1", "entry": FALLBACK},
    "fails in a function": {"back": "import absent_module", "entry": entry("def f(): import back", "f()")},
    "private setter": {
        "back": f"{GETTER}\ndef _set(n):\n    global N\n    N = n\n_set(1)",
        "entry": entry("import back", "back._set(0) or 1 // back.get()"),
    },
    "set from outside": {
        "back": GETTER,
        "entry": entry("import back\ndef f(): back.N = 0", "f() or 1 // back.get()"),
    },
    "set by unseen code": {
        "back": GETTER,
        "entry": entry("import back, os\nif os.getpid(): back.N = 0", "1 // back.get()"),
    },
    "patched late": {"back": "N = 1", "plug": "import back\nback.N = 0", "entry": late("1 // back.N")},
    "filled late": {"back": "T = {}", "plug": "import back\nback.T[1] = 1", "entry": late("back.T[1]")},
    "set by its package": {
        "pkg/__init__": "from . import sub\nsub.N = 0",
        "pkg/sub": "N = 1",
        "entry": entry("from pkg.sub import N", "1 // N"),
    },
    "set after a star": {
        "back": "N = 0",
        "entry": entry("import back\nfrom back import *\nback.N = 1", "1 // N"),
    },
    "changed by a sibling": {
        **PLUGGED,
        "entry": entry("import pkg.plug\nfrom pkg.sub import T", "1 // T[1]"),
    },
}


def analysed(folder, files, corpus=(b"\0", b"\3")):
    for name, source in files.items():
        (path := folder / f"{name}.py").parent.mkdir(exist_ok=True)
        path.write_text(f"{source}\n", encoding="utf-8")
    return filtergen.analyze(folder / "entry.py", corpus, entry="handle", kind="bytes")


def survives(folder, values):
    program = f"import entry\nfor each in {values}: entry.handle(each)"
    return not subprocess.run(
        [sys.executable, "-B", "-c", program], cwd=folder, capture_output=True
    ).returncode


@pytest.mark.parametrize("files", PROJECTS.values(), ids=PROJECTS)
def test_no_run_of_accepted_inputs_does_harm(tmp_path, files):
    result, module, values = analysed(tmp_path, files), {}, [b"\1", b"\2", b"\1"]
    exec(result.source, module)
    assert not survives(tmp_path, values)
    assert result.verdict == "proved" and survives(tmp_path, [*filter(module["accepts"], values)])


@pytest.mark.parametrize(
    "note",
    ["list[int] | None", "typing.Dict[str, 'K']", "Optional[K]", "abc.Callable[[K], int]", "Iterable[K]"],
)
def test_a_sound_annotation_cuts_no_branch(tmp_path, note):
    top = "import typing\nfrom typing import Optional\nfrom collections import abc\n"
    top += f"from collections.abc import Iterable\nclass K: pass\ndef f():\n    def g(x: {note}): pass"
    result = analysed(tmp_path, {"entry": entry(top, "f()")})
    assert result.verdict == "proved" and not any(site.kind == "unknown" for site in result.sites)


def test_a_table_that_unfollowed_code_fills_is_blamed_on_that_code(tmp_path):
    source = entry("T = {}\nfor each in set('ab'): T[each] = 1", "T['a'] + 1")
    reasons = [each.reason for each in analysed(tmp_path, {"entry": source}, [b"\1"]).sites if each.reason]
    assert reasons and all("module-level code at entry.py:2 cannot be followed" in each for each in reasons)


def test_a_module_in_no_package_looks_for_none(tmp_path):
    assert '"absent": []' in analysed(tmp_path, {"entry": entry("", "1")}).source


@pytest.mark.parametrize(
    ("function", "verdict"),
    [
        ("def configure(**settings): globals().update(settings)", "partial"),
        ("def configure(name, value): globals()[name] = value", "partial"),
        ("def __getattr__(name): return globals().setdefault(name, 0)", "proved"),
    ],
)
def test_a_variable_that_can_be_set_under_a_computed_name_is_hidden(tmp_path, function, verdict):
    files = {"back": f"{GETTER}\n{function}", "entry": entry("import back", "1 // back.get()")}
    assert analysed(tmp_path, files, [b"\1"]).verdict == verdict


def test_a_module_finds_itself_in_the_table_of_modules(derive):
    source = """
        import sys
        def on_ping(text):
            return text
        def on_divide(text):
            return 6 // 0
        def handle(text):
            return getattr(sys.modules[__name__], "on_" + text)(text)
    """
    found = derive(source, ["ping"])
    assert found.result.verdict == "proved"
    assert [found.accepts(each) for each in ("ping", "divide", "other")] == [True, False, False]


@pytest.mark.parametrize(
    "change",
    ["sys.modules[__name__] = Other()", "setattr(sys.modules[__name__], 'parse', Other().parse)"],
)
def test_what_a_module_puts_in_its_own_place_is_not_taken_for_it(derive, tmp_path, change):
    (tmp_path / "replaced.py").write_text(
        "import sys\ndef parse(text):\n    return text\n"
        f"class Other:\n    def parse(self, text):\n        return 6 // len(text)\n{change}\n"
    )
    found = derive("import replaced\ndef handle(text):\n    return replaced.parse(text)\n", ["a"])
    assert found.result.verdict == "partial" or not found.accepts("")
