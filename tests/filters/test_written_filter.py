"""The module that is written, as its users meet it."""

import ast
import asyncio
import inspect
import json
import os
import runpy
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import filtergen
from filtergen._code import runtime

EXAMPLES = Path(__file__).parents[2] / "corpora" / "examples"
TARGETS = {
    "flat": "def handle(data):\n    return 1 // data[1]",
    "walk": "def handle(data):\n    return [1 // each for each in data[1:]], data[1]",
}


@pytest.mark.parametrize("style", TARGETS)
def test_explain_and_guard_name_the_protected_line(derive, style):
    module = derive(TARGETS[style], [b"ab"]).module
    assert ("_walk" in module) == (style == "walk")
    assert module["explain"](b"xy") is None
    assert module["explain"](b"x\0").startswith("target.py:2 ZeroDivisionError: needs that")
    guarded = module["guard"](lambda data: "ran")
    assert guarded(b"xy") == guarded(data=b"xy") == "ran"
    with pytest.raises(module["Rejected"], match="IndexError"):
        guarded(b"x")


@pytest.mark.parametrize("style", TARGETS)
@pytest.mark.parametrize("value", [None, "ab", 3, bytearray(b"ab"), type("Bytes", (bytes,), {})(b"ab")])
def test_a_value_of_another_type_is_rejected(derive, style, value):
    assert derive(TARGETS[style], [b"ab"]).accepts(value) is False


def test_a_guarded_coroutine_function_is_still_one(derive):
    module = derive(TARGETS["flat"], [b"ab"]).module

    @module["guard"]
    async def handle(data):
        return "ran"

    assert inspect.iscoroutinefunction(handle)
    assert asyncio.run(handle(b"xy")) == "ran"
    with pytest.raises(module["Rejected"]):
        asyncio.run(handle(b"x"))


def test_what_is_not_json_is_rejected_and_json_is_left_unchanged(derive):
    found = derive("def handle(items):\n    items.pop()\n    return items[0]", [[1, 2]])
    cycle, shared, deep, items = [], [], [], [1, 2]
    cycle += [cycle, 1]
    for _ in range(500):
        deep = [deep, 1]
    assert not any(map(found.accepts, [cycle, [shared, shared], deep, (1, 2), [{1: 2}, 1], [1]]))
    assert found.accepts(items)
    assert items == [1, 2]


def test_the_targets_names_cannot_clash_with_the_filters(derive):
    found = derive(
        "def handle(budget):\n    len = struct = budget[0]\n"
        "    for _Stop in budget:\n        1 // (_Stop - len + struct)",
        [b"ab"],
    )
    assert [found.accepts(each) for each in (b"xy", b"x\0")] == [True, False]


def test_a_partial_filter_says_so(derive):
    found = derive("import ctypes\ndef handle(data):\n    ctypes.string_at(data)", [b"a"])
    assert "partial" in found.module["__doc__"]
    assert "target.py:3" in found.module["__doc__"]


@pytest.mark.parametrize("name", ["sensor-log", "page-ranges", "loan-plan"])
def test_an_example_is_proved_with_the_same_bytes_on_every_run(tmp_path, name):
    runpy.run_path(str(EXAMPLES / name / "generate.py"))["main"](tmp_path / "corpus")
    target = EXAMPLES / name / f"{name.replace('-', '_')}.py"
    result = filtergen.analyze(target, tmp_path / "corpus")
    assert (result.verdict, result.left_out) == ("proved", ())
    assert result.bound.epsilon <= 0.01
    imported = {
        alias.name
        for node in ast.walk(ast.parse(result.source))
        if isinstance(node, ast.Import)
        for alias in node.names
    }
    assert imported <= sys.stdlib_module_names

    command = [
        sys.executable,
        "-c",
        "from filtergen._cli import main; main()",
        "analyze",
        target,
        "--inputs",
        "corpus",
        "--out",
        "out.py",
    ]
    subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "PYTHONHASHSEED": "7"}, check=True, capture_output=True
    )
    assert (tmp_path / "out.py").read_text(encoding="utf-8") == result.source


def test_the_bound_counts_what_the_first_filter_rejects(derive):
    source = "def handle(data):\n    return [data[i] for i in range(data[0]) if i % 3 == 0]"
    for rare in range(12):
        corpus = [b"\3" if at == rare else b"\3ab" for at in range(12)]
        found = derive(source, corpus, logic="chaining", prefer="fast")
        assert all(map(found.accepts, corpus))
        if found.result.bound.rejected:
            break
    assert (found.result.bound.rejected, found.result.bound.samples) == (1, 8)


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=12,
)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(JSON)
def test_the_size_of_the_input_is_the_size_that_costs_are_measured_in(value):
    value = json.loads(json.dumps(value))
    with mock.patch.object(runtime, "MAX_STEPS", 10**6):
        assert runtime._json_size(value) == runtime._size(value)
