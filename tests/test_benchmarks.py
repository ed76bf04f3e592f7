"""The benchmarks reach into private modules, so a rename must not break them unnoticed."""

import ast
import importlib
from pathlib import Path

import pytest

SCRIPTS = sorted((Path(__file__).parents[1] / "benchmarks").glob("*.py"))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.name)
def test_what_a_benchmark_imports_from_the_product_exists(script):
    missing = []
    for node in ast.walk(ast.parse(script.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("filtergen"):
            names = [each.name for each in node.names]
            importlib.__import__(node.module, fromlist=names)
            missing += [name for name in names if not hasattr(importlib.import_module(node.module), name)]
    assert missing == []
