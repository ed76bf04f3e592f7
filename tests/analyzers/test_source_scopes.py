"""Scopes, compared with CPython's symbol tables."""

import ast
import symtable
import textwrap

import pytest

from filtergen_analyzers.source import Scope, bound_names, scope_of


def function(body: str) -> str:
    return "def f(p, /, q=default, *rest, k, **more):\n" + textwrap.indent(body, " ")


def scope(body: str) -> Scope:
    node = ast.parse(function(body)).body[0]
    assert isinstance(node, ast.FunctionDef)
    return scope_of(node)


def looked_up(table: symtable.SymbolTable) -> set[str]:
    names = {s.get_name() for s in table.get_symbols() if s.is_global() and not s.is_declared_global()}
    return names.union(*map(looked_up, table.get_children()))


@pytest.mark.parametrize(
    "body",
    [
        "a = b; c += 1; del d; e: int; (g): int; h.i = j[k] = 0",
        "import a.b, c.d as e\nfrom g import h, i as j",
        "for a, (b, *c) in d: pass\nwith e as g, h as i.j: pass",
        "try: pass\nexcept E as e: pass",
        "match p:\n case [a, *b] | {1: a, **b}: pass\n case C(x=c) as d: pass\n case _: pass",
        "(a := x for x in y if any((b := z) for z in x))",
        "(x for x in x)",
        "global a, b\na = b + c",
        "@d\ndef g(a=b, *, c: t = p) -> r:\n e = a + h + q\n global i\n i = 1",
        "lambda a=(b := 1): (c := a + d)",
        "class C(B, m=M):\n a = b = c\n def m(self): return a, p, super()",
    ],
)
def test_names_agree_with_symtable(body: str) -> None:
    tables = symtable.symtable(function(body), "t.py", "exec").get_children()
    [table] = (each for each in tables if each.get_name() == "f")
    assert isinstance(table, symtable.Function)
    found = scope(body)
    assert sorted(found.locals) == sorted(table.get_locals())
    assert found.locals[:5] == table.get_parameters()
    assert found.globals == {s.get_name() for s in table.get_symbols() if s.is_declared_global()}
    # From Python 3.14 the symbol table leaves out what a local variable's annotation names.
    assert set(found.free) - {"int"} == looked_up(table) - {"int"}


def test_order_is_that_of_first_appearance() -> None:
    found = scope("print(z)\ny = [x for x in w]\nz = 1")
    assert found.locals[5:] == ("z", "y")
    assert found.free == ("print", "w")


def test_nonlocals_and_the_class_cell_are_free() -> None:
    found = scope("nonlocal a\na = super().b")
    assert found.nonlocals == {"a"}
    assert found.free == ("a", "super", "__class__")
    assert "a" not in found.locals


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("yield", True),
        ("def g(a=(yield from b)): pass", True),
        ("[a for a in (yield)]", True),
        ("def g(): yield", False),
        ("lambda: (yield)", False),
        ("return (a for a in b)", False),
    ],
)
def test_generators(body: str, expected: bool) -> None:
    assert scope(body).is_generator == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("a = 1", True),
        ("a: int\nif p: a = 1", True),
        ("for x in (a := p): pass", True),
        ("while p: pass\nelse: a = 1", True),
        ("a = 1\ndef g():\n a = 2\n def h(): nonlocal a", True),
        ("a: int", False),
        ("a = 1; a += 1", False),
        ("del a", False),
        ("for a in p: pass", False),
        ("while (a := p): pass", False),
        ("for x in p:\n def a(): pass", False),
        ("[a := x for x in p]", False),
        ("try: pass\nexcept E as a: pass", False),
        ("a = 1\nclass C:\n a = 2\n def h(self): nonlocal a", False),
    ],
)
def test_stable(body: str, expected: bool) -> None:
    assert ("a" in scope(body).stable) == expected


def test_a_parameter_is_stable_until_assigned() -> None:
    assert scope("q = 1").stable == {"p", "rest", "k", "more"}


def test_scopes_are_cached() -> None:
    node = ast.parse("lambda a: a" + " + b" * 900, mode="eval").body
    assert isinstance(node, ast.Lambda)
    assert scope_of(node).free == ("b",)
    assert scope_of(node) is scope_of(node)


def test_bound_names() -> None:
    tree = ast.parse("a = [b := x for x in y]\ndel c\nd: int\ndef e(f): g = 1\nfrom h import *\nimport i.j")
    assert bound_names(tree.body) == {"a", "b", "c", "e", "i"}
