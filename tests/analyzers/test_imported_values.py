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
