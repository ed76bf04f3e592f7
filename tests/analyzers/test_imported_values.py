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
