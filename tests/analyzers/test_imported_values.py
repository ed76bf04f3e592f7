"""What an import leaves in a variable is seen as CPython has it, or not at all.

Each program of `imported.txt` starts with `#` and its name, and sets `R`.
"""

import sys
import types
from pathlib import Path

import pytest

_TEXT = (Path(__file__).parent / "imported.txt").read_text(encoding="utf-8")
PROGRAMS = dict(block.split("\n", 1) for block in f"\n{_TEXT}".split("\n#")[1:])


@pytest.mark.parametrize("program", PROGRAMS.values(), ids=PROGRAMS)
def test_harm_behind_the_real_value_is_not_accepted(derive, monkeypatch, program):
    monkeypatch.setitem(sys.modules, "target", real := types.ModuleType("target"))
    exec(program, vars(real))
    found = derive(f"{program}\ndef handle(text):\n    if text and R == {real.R!r}:\n        6 // 0\n", [""])
    assert found.result.verdict == "proved"
    assert found.accepts("") and not found.accepts("a")


@pytest.mark.parametrize(
    "line",
    [
        "vars(sys.modules[sys._getframe().f_globals['__name__']]).update(size=0)",
        "sys._getframe().f_globals.popitem()",
        "sys._getframe().f_globals.__ior__({'size': 0})",
        "def fill(module):\n    if sys.argv: module.__dict__.update(size=0)\nfill(sys.modules[__name__])",
        "p = argparse.ArgumentParser()\np.add_argument('size')\np.parse_args(None, sys.modules[__name__])",
    ],
)
def test_a_module_in_which_anything_may_be_set_is_open(derive, line):
    source = f"import argparse, sys\nsize = 1\n{line}\ndef handle(text):\n    return 6 // size\n"
    assert derive(source, [""]).result.verdict == "partial"


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        ("tool.parse_args(namespace=Limits)", "partial"),
        ("heapq.heappush(Limits.sizes, 0)", "partial"),
        ("tool.parse_args(Limits.sizes)", "proved"),
    ],
)
def test_what_a_function_has_the_standard_library_change_is_hidden(derive, line, verdict):
    top = f"import heapq\nclass Limits:\n    sizes = [1]\ndef main(tool): {line}\n"
    found = derive(f"{top}def handle(text):\n    return 6 // Limits.sizes[0]\n", [""])
    assert found.result.verdict == verdict


@pytest.mark.parametrize(
    "line",
    [
        "NAME = sys._getframe().f_globals.get('__name__')",
        "sys.modules.setdefault('other', None)",
        "if os.getpid(): fresh().append(0)",
        "if os.getpid(): type(os.environ).other = 0",
        "if os.getpid(): globals().get('other', '').strip()",
    ],
)
def test_what_an_import_cannot_have_changed_stays_in_sight(derive, line):
    top = "import os, sys\nSIZES = [1]\ndef fresh(): return SIZES.copy()\n"
    found = derive(f"{top}{line}\ndef handle(text):\n    return 6 // SIZES[0]\n", [""])
    assert found.result.verdict == "proved" and found.accepts("a")


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("import enum\nclass E(enum.Enum): a = 1\nR = len(vars(E))", "the namespace of E"),
        ("R = len(globals())", "the namespace of target"),
        ("import re\nR = str(re.I)", "the constants of re are used as ints"),
        ("import web\n@web.route\ndef page(): pass", "a decorator with no source does not call"),
    ],
)
def test_what_is_taken_for_granted_is_reported(derive, program, words):
    for source, expected in ((program, True), ("R = 1", False)):
        found = derive(f"{source}\ndef handle(text):\n    return len(text)\n", [""])
        assert any(words in each for each in found.result.assumptions) == expected


def test_a_name_that_a_module_may_lack_does_not_pass_a_feature_test(derive, tmp_path, monkeypatch):
    (tmp_path / "extras.py").write_text("import os\nif not os.getpid():\n    fast = 1\n")
    monkeypatch.syspath_prepend(tmp_path)
    top = "size = 1\ntry:\n    from extras import fast\nexcept ImportError:\n    size = 0\n"
    found = derive(f"{top}def handle(text):\n    return text and 6 // size\n", [""])
    assert found.result.verdict == "proved" and not found.accepts("a")
