"""What a piece of code does with things that reflection or a call gives it, and that it does not name."""

import ast
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ._changes import ANY_ATTRIBUTE, MUTATORS

CALLED = "()"
"""Stands for a call of a method, which may or may not change its object."""
_BUILT_IN = frozenset(name for kind in (str, list, dict, set) for name in dir(kind))
_LEAD_TO_CLASSES = ("__class__", "__bases__", "__base__", "__mro__", "mro", "__subclasses__", "getmembers")


class Reflected(NamedTuple):
    """Each is a set of names, among which `ANY_ATTRIBUTE` stands for all."""

    called: frozenset[str]
    """What it may take from a namespace and call."""
    changed: frozenset[str]
    """What it may take from a namespace or a class, and change in place."""
    assigned: frozenset[str]
    """The attributes that it may set on a module or a class."""


def reflected(nodes: Sequence[ast.AST]) -> Reflected:
    fetched, found = _derived(nodes, _is_a_namespace), _derived(nodes, _is_reflection)
    callees = [each.func for each in nodes if isinstance(each, ast.Call)]
    return Reflected(
        frozenset([*(_name(each) or ANY_ATTRIBUTE for each in callees if fetched(each)), *_evaluated(nodes)]),
        frozenset(name for each in map(_changed, nodes) if each and (name := _name(each)) and found(each)),
        frozenset(name for owner, name in filter(None, map(_assigned, nodes)) if found(owner)),
    )


def changed_results(nodes: Sequence[ast.AST]) -> list[tuple[ast.expr, str | None]]:
    """Each callee whose result the code may change: by setting an attribute, by `CALLED`, or in place."""
    writes = [*filter(None, map(_assigned, nodes)), *((each, None) for each in map(_changed, nodes) if each)]
    methods = (each.func for each in nodes if isinstance(each, ast.Call))
    writes += ((e.value, CALLED) for e in methods if isinstance(e, ast.Attribute) and e.attr not in _BUILT_IN)
    values = _values(nodes) if writes else {}
    found: list[tuple[ast.expr, str | None]] = []
    for owner, name in writes:
        roots = _roots(owner, values)
        is_whole = name == CALLED or all(isinstance(each, ast.Call | ast.Name) for each in roots)
        found += ((each.func, name if is_whole else None) for each in roots if isinstance(each, ast.Call))
    return found


def kept(nodes: Sequence[ast.AST]) -> list[tuple[str, ast.expr]]:
    """Each attribute that is set, with each call or chain of attributes that may give its value."""
    stores = [(t.attr, value) for e in nodes for t, value in _assignments(e) if isinstance(t, ast.Attribute)]
    values = _values(nodes) if stores else {}
    roots = ((name, each) for name, value in stores for each in _roots(value, values))
    return [(name, each) for name, each in roots if isinstance(each, ast.Call) or is_a_chain(each)]


def returned(nodes: Sequence[ast.AST]) -> list[ast.expr]:
    """What the result of a function, which is the first node, may be or be a part of."""
    values = _values(nodes)
    results = (
        each.body if isinstance(each, ast.Lambda) else each.value
        for each in nodes
        if isinstance(each, ast.Return | ast.Yield) or (each is nodes[0] and isinstance(each, ast.Lambda))
    )
    return [root for each in results if each for root in _roots(each, values)]


def indirect_arguments(nodes: Sequence[ast.AST]) -> dict[ast.Call, list[tuple[str | int, ast.expr]]]:
    """For each call, the other calls and chains of attributes that an argument may be, or be a part of."""
    values = _values(nodes)

    def given(call: ast.Call) -> Iterator[tuple[str | int, ast.expr]]:
        pairs: list[tuple[str | int, ast.expr]] = [(e.arg, e.value) for e in call.keywords if e.arg]
        for at, node in (*enumerate(call.args), *pairs):
            for each in _roots(node, values):
                if isinstance(each, ast.Call) or (each is not node and is_a_chain(each)):
                    yield at, each

    return {call: list(given(call)) for call in nodes if isinstance(call, ast.Call)}


def is_a_chain(node: ast.expr) -> bool:
    return isinstance(node, ast.Name) or (isinstance(node, ast.Attribute) and is_a_chain(node.value))


def _values(nodes: Sequence[ast.AST]) -> dict[str, list[ast.expr]]:
    values: dict[str, list[ast.expr]] = {}
    for target, value in (pair for each in nodes for pair in _assignments(each)):
        for each in ast.walk(target):
            if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store):
                values.setdefault(each.id, []).append(value)
    return values


def _roots(start: ast.expr, values: Mapping[str, list[ast.expr]]) -> list[ast.expr]:
    found = [start]
    for node in found:
        earlier = values.get(node.id, []) if isinstance(node, ast.Name) else _wholes(node)
        found += [each for each in earlier if each not in found]
    return found


def _wholes(node: ast.expr) -> list[ast.expr]:
    """The expressions whose values, or parts of them, this one may give or hold."""
    match node:
        case ast.Subscript(value=whole) | ast.Starred(value=whole) | ast.NamedExpr(value=whole):
            return [whole]
        case ast.Call(func=ast.Attribute(value=whole, attr="get" | "items" | "values" | "setdefault")):
            return [whole]
        case ast.Attribute(value=whole) if not is_a_chain(whole):
            return [whole]
        case ast.IfExp(body=first, orelse=second):
            return [first, second]
        case ast.BoolOp(values=parts) | ast.Dict(values=parts) | ast.List(elts=parts) | ast.Tuple(elts=parts):
            return parts
    return []


def _assignments(node: ast.AST) -> list[tuple[ast.expr, ast.expr]]:
    """Each target of the node, with what it gets or gets a part of."""
    match node:
        case ast.Assign(targets=targets, value=value):
            return [(each, value) for each in targets]
        case (
            ast.AnnAssign(target=target, value=ast.expr() as value)
            | ast.NamedExpr(target=target, value=value)
        ):
            return [(target, value)]
        case ast.For(target=target, iter=value) | ast.comprehension(target=target, iter=value):
            return [(target, value)]
    return []


def _is_a_namespace(node: ast.AST) -> bool:
    match node:
        case (
            ast.Call(func=ast.Name(id="globals" | "locals" | "vars"), args=[])
            | ast.Attribute(attr="modules", value=ast.Name(id="sys" | "_sys"))
            | ast.Attribute(attr="__globals__" | "f_globals" | "f_locals")
        ):
            return True
    return False


def _is_reflection(node: ast.AST) -> bool:
    match node:
        case ast.Call(func=ast.Name(id="type" | "vars"), args=[_]):
            return True
    return getattr(node, "attr", None) in _LEAD_TO_CLASSES or _is_a_namespace(node)


def _derived(nodes: Sequence[ast.AST], is_source: Callable[[ast.AST], bool]) -> Callable[[ast.AST], bool]:
    """A test of whether an expression may give a source, or a part of one."""
    if not any(map(is_source, nodes)):
        return lambda _: False
    variables: set[str] = set()

    def test(node: ast.AST) -> bool:
        match node:
            case _ if is_source(node):
                return True
            case ast.Name(id=name):
                return name in variables
            case ast.Attribute(value=whole) | ast.Subscript(value=whole):
                return test(whole)
            case ast.Call(func=ast.Call() | ast.Subscript() as callee) if not is_source(callee):
                return False
            case ast.Call(func=callee, args=args):
                return any(map(test, [*[callee] * isinstance(callee, ast.Attribute), *args[:1]]))
        return any(map(test, ast.iter_child_nodes(node)))

    values = _values(nodes)
    while fresh := [name for name in values.keys() - variables if any(map(test, values[name]))]:
        variables.update(fresh)
    return test


def _name(node: ast.expr) -> str | None:
    """The constant name under which it is taken from something."""
    match node:
        case (
            ast.Attribute(attr=str(name))
            | ast.Subscript(slice=ast.Constant(value=str(name)))
            | ast.Call(func=ast.Attribute(attr="get" | "setdefault"), args=[ast.Constant(str(name)), *_])
            | ast.Call(func=ast.Name(id="getattr"), args=[_, ast.Constant(str(name)), *_])
        ):
            return name
    return None


def _evaluated(nodes: Sequence[ast.AST]) -> Iterator[str]:
    for node in nodes:
        match node:
            case ast.Call(func=ast.Name(id="eval" | "exec"), args=[ast.Constant(value=str(text)), *_]):
                yield from re.findall(r"\w+", text)
            case ast.Call(func=ast.Name(id="eval" | "exec"), args=[_]):
                yield ANY_ATTRIBUTE


def _changed(node: ast.AST) -> ast.expr | None:
    match node:
        case ast.Subscript(value=held, ctx=ast.Store() | ast.Del()) | ast.AugAssign(target=held):
            return held
        case ast.Attribute(value=held, attr=method) if method in MUTATORS:
            return held
    return None


def _assigned(node: ast.AST) -> tuple[ast.expr, str] | None:
    match node:
        case (
            ast.Attribute(value=owner, attr=str(name), ctx=ast.Store() | ast.Del())
            | ast.Call(func=ast.Name(id="setattr" | "delattr"), args=[owner, ast.Constant(str(name)), *_])
        ):
            return owner, name
    return None
