"""Checks that an expression is seen as this Python evaluates it, or not at all, at import and in the entry.

Each block of a file starts with `#`, its name and perhaps the first version that can run it. A line that
starts with `?` has an expression, and one with `!` an expression that must have a model too.
"""

import re
import sys
import types
from pathlib import Path

import pytest


def read(file):
    text = (Path(__file__).parent / file).read_text(encoding="utf-8")
    for block in f"\n{text}".split("\n#")[1:]:
        head, *lines = block.splitlines()
        name, version = re.fullmatch(r"(.*?)(?: (3\.\d+))?", head).groups("3")
        if sys.version_info < tuple(map(int, version.split("."))):
            continue
        top = "".join(f"{each}\n" for each in lines if each[0] not in "?!")
        for line in (each for each in lines if each[0] in "?!"):
            used = sorted(set(re.findall(r"(?<![\w.])(\w+)\.", top + line)) & sys.stdlib_module_names)
            imports = "".join(f"import {each}\n" for each in used)
            yield pytest.param(imports + top, line[2:], line[0] == "!", id=f"{name}: {line[2:]}")


def outcome(expression):
    """Defines `seen()`, which gives the value, or tells the sort of the error."""
    kinds = "TypeError", "ValueError", "NameError", "AttributeError", "RuntimeError", "Exception"
    handlers = "".join(f"    except {each}: return {each!r}\n" for each in kinds)
    return f"def seen():\n    try: return {expression}\n{handlers}"


def check(derive, monkeypatch, top, expression, modelled):
    source = top + outcome(expression)
    monkeypatch.setitem(sys.modules, "target", real := types.ModuleType("target"))
    exec(source, vars(real))
    harm = f"== {real.seen()!r}:\n        6 // (len(text) - 1)\n"
    for before, read in (("R = seen()\n", "R"), ("", "seen()")):
        found = derive(f"{source}{before}def handle(text):\n    if text and {read} {harm}", [""])
        assert found.result.verdict == "proved"
        assert found.accepts("") and not found.accepts("a")
    assert found.accepts("ab") or not modelled
