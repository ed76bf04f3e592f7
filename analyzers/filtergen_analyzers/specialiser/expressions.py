"""Evaluates expressions."""

import ast
import functools
from collections.abc import Callable
from dataclasses import replace

from filtergen_analyzers.domain.atoms import union
from filtergen_analyzers.domain.entities import MISSING
from filtergen_analyzers.domain.values import Narrowing, Value, known
from filtergen_analyzers.specialiser import (
    annotating,
    applying,
    attributes,
    building,
    calls,
    comparing,
    comprehensions,
    dispatch,
    failing,
    folding,
    functions,
    generics,
    hazards,
    names,
    operators,
    procedures,
    sets,
    settings,
    showing,
    slices,
)
from filtergen_analyzers.specialiser.machine import Machine, opposite

_UNARY = {ast.USub: "neg", ast.UAdd: "pos", ast.Invert: "invert"}


def evaluate(m: Machine, node: ast.expr) -> Value:
    m.at(node)
    match node:
        case ast.Constant():
            return (
                hazards.unknown(m, "complex numbers have no model")
                if isinstance(node.value, complex)
                else known(node.value)
            )
        case ast.Name():
            return failing.noted(m, names.load(m, node.id))
        case ast.Attribute():
            (owner,) = operands(m, node, node.value)
            return failing.noted(m, attributes.get(m, owner, node.attr))
        case ast.Subscript():
            owner, *index = operands(m, node, node.value, *index_nodes(node))
            checked = not m.loading or hazards.handled(m, TypeError)
            if checked and generics.name_of(owner.constant) and not m.frame.module.is_model:
                annotating.vet(m, node)
            return operators.subscript(m, "get", owner, index)
        case ast.Slice():
            return slices.make(m, operands(m, node, node.lower, node.upper, node.step))
        case ast.BinOp():
            return operators.binary(
                m, operators.NAMES[type(node.op)], *operands(m, node, node.left, node.right)
            )
        case ast.UnaryOp(op=ast.Not()):
            return folding.settled(m, opposite(condition(m, node.operand), m))
        case ast.UnaryOp():
            return operators.unary(m, _UNARY[type(node.op)], *operands(m, node, node.operand))
        case ast.BoolOp():
            return _short_circuit(m, node, node.values, as_test=False)
        case ast.Compare():
            return folding.settled(m, _chain(m, node, evaluate(m, node.left), 0))
        case ast.IfExp():
            return m.choose(
                condition(m, node.test), lambda: evaluate(m, node.body), lambda: evaluate(m, node.orelse)
            )
        case ast.NamedExpr():
            names.store(m, node.target.id, value := evaluate(m, node.value))
            return value
        case ast.Call():
            return folding.settled(m, calls.evaluate_call(m, node))
        case ast.Lambda():
            return functions.define(m, node)
        case ast.List() | ast.Tuple() | ast.Set():
            return _display(m, node)
        case ast.Dict():
            return _dict(m, node)
        case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
            return comprehensions.evaluate(m, node)
        case ast.JoinedStr():
            return _formatted(m, node)
        case ast.Yield() | ast.YieldFrom():
            return procedures.run_yield(m, node)
        case ast.Await(value=ast.Call() as call):
            return calls.evaluate_call(m, call, awaited=True)
    return hazards.unknown(m, f"the expression {type(node).__name__} has no model", visible(m))


def visible(m: Machine) -> list[Value]:
    """All that a piece of code here could reach."""
    if m.loading:
        return [known(each) for each in (m.frame.constants or {}).values()]
    return [m.state[variable] for variable in m.frame.variables.values() if variable in m.state]


def operands(m: Machine, parent: ast.AST, *nodes: ast.expr | None) -> list[Value]:
    values = [known(None) if node is None else evaluate(m, node) for node in nodes]
    m.at(parent)
    return values


def index_nodes(node: ast.Subscript) -> list[ast.expr | None]:
    """One node for an index, three for a slice."""
    return (
        [node.slice.lower, node.slice.upper, node.slice.step]
        if isinstance(node.slice, ast.Slice)
        else [node.slice]
    )


def condition(m: Machine, node: ast.expr) -> Value:
    """The truth of an expression, as a bool."""
    if isinstance(node, ast.BoolOp):
        m.at(node)
        return _short_circuit(m, node, node.values, as_test=True)
    return operators.truth(m, evaluate(m, node))


def _short_circuit(m: Machine, node: ast.BoolOp, rest: list[ast.expr], *, as_test: bool) -> Value:
    first = condition(m, rest[0]) if as_test else evaluate(m, rest[0])
    if len(rest) == 1:
        return first
    return joined(
        m, first, isinstance(node.op, ast.And), lambda: _short_circuit(m, node, rest[1:], as_test=as_test)
    )


def joined(m: Machine, first: Value, conjunction: bool, following: Callable[[], Value]) -> Value:
    """`first and following()`, or the same with `or`."""
    test = operators.truth(m, first)
    onward, stopping = (test.when_true, test.when_false) if conjunction else (test.when_false, test.when_true)
    later: list[Value] = []

    def go_on() -> Value:
        later.append(following())
        return later[0]

    def stop() -> Value:
        return (
            known(not conjunction)
            if first.only(bool)
            else first.narrowed(stopping.get(first.term) or first.type)
        )

    result = m.choose(test, *((go_on, stop) if conjunction else (stop, go_on)))
    if not result.steady or operators.has_own(result, "__bool__", "__len__"):
        return result  # Its truth at a later time says nothing of the way that was taken.
    if not later or test.constant is not MISSING:
        return result
    same, other = (
        (later[0].when_true, later[0].when_false)
        if conjunction
        else (later[0].when_false, later[0].when_true)
    )
    through: Narrowing = {**onward, **same}
    short: Narrowing = {term: union(stopping[term], other[term]) for term in stopping if term in other}
    return replace(
        result, when_true=through if conjunction else short, when_false=short if conjunction else through
    )


def _ends_in_none(m: Machine, node: ast.Compare, at: int) -> bool:
    """Whether the chain goes on as `a is b is c is None`, with variables that can be read."""
    later = node.comparators[at + 1 :]
    return (
        bool(later)
        and isinstance(later[-1], ast.Constant)
        and later[-1].value is None
        and all(isinstance(each, ast.Is) for each in node.ops[at:])
        and all(isinstance(each, ast.Name) and names.is_set(m, each.id) for each in later[:-1])
    )


def _chain(m: Machine, node: ast.Compare, left: Value, at: int) -> Value:
    (right,) = operands(m, node, node.comparators[at])
    if _ends_in_none(m, node, at):
        # It makes no difference then whether two equal values are one object.
        is_none = functools.partial(comparing.identical, m, right=known(None))
        result = joined(m, is_none(left), True, lambda: is_none(right))
    else:
        result = comparing.compare(m, node.ops[at], left, right)
    if at + 1 == len(node.ops):
        return result
    return joined(
        m,
        result,
        True,
        lambda: _chain(m, node, right.narrowed(result.when_true.get(right.term) or right.type), at + 1),
    )


def _display(m: Machine, node: ast.List | ast.Tuple | ast.Set) -> Value:
    parts: list[Value] = []
    grown: Value | None = None
    for element in node.elts:
        (value,) = operands(m, node, element.value if isinstance(element, ast.Starred) else element)
        items = building.spread(m, value) if isinstance(element, ast.Starred) else [value]
        if grown is None and items is not None:
            parts += items
            continue
        grown = grown or building.sequence(m, list, parts)
        applying.method(m, "extend" if isinstance(element, ast.Starred) else "append", [grown, value])
    if isinstance(node, ast.Set):
        made = applying.function(m, "set", [grown or building.sequence(m, tuple, parts)])
        sets.disorder(m, made)  # CPython builds a display of constants in another way.
        return made
    if grown:
        return grown if isinstance(node, ast.List) else applying.function(m, "tuple", [grown])
    return building.sequence(m, list if isinstance(node, ast.List) else tuple, parts)


def _dict(m: Machine, node: ast.Dict, start: int = 0) -> Value:
    leading = next((at for at, key in enumerate(node.keys) if key is None and at >= start), len(node.keys))
    pairs = [operands(m, node, node.keys[at], node.values[at]) for at in range(start, leading)]
    made = building.mapping(m, [(key, value) for key, value in pairs])
    for key, value in zip(node.keys[leading:], node.values[leading:], strict=True):
        name, item = operands(m, node, key, value)
        if key is not None:
            applying.method(m, "__setitem__", [made, name, item])
        elif value is node.values[0] and settings.is_environment(m, item):
            return settings.copied(m, item, _dict(m, node, 1))
        elif dispatch.is_plain(item) and not item.hidden:
            applying.method(m, "update", [made, attributes.having(m, item, "keys", TypeError)])
        else:
            hazards.unknown(m, "** has no model for this mapping", [made, item])
    return made


def _goes_on_with_a_slash(node: ast.JoinedStr) -> bool:
    return any(isinstance(each, ast.Constant) and str(each.value)[:1] == "/" for each in node.values[1:2])


def _formatted(m: Machine, node: ast.JoinedStr) -> Value:
    template, values = "", []
    for part in node.values:
        if not isinstance(part, ast.FormattedValue):
            assert isinstance(part, ast.Constant)
            template += str(part.value).replace("{", "{{").replace("}", "}}")
            continue
        value, spec = operands(m, node, part.value, part.format_spec or ast.Constant(""))
        if part is node.values[0] and _goes_on_with_a_slash(node):
            value = settings.as_folder(m, value)
        conversion = chr(part.conversion) if part.conversion >= 0 else ""
        # One operation for the whole string reads best, but a handler could tell the order of failures.
        if (
            m.catchers
            or not dispatch.is_plain(value)
            or value.regions
            or spec.constant is MISSING
            or {"{", "}"} & set(spec.constant)
        ):
            if conversion:
                value = showing.shown(m, showing.CONVERSIONS[conversion], value)
            value, conversion, spec = showing.formatted(m, value, spec), "", known("")
        template += (
            "{" + f"!{conversion}" * bool(conversion) + f":{spec.constant}" * bool(spec.constant) + "}"
        )
        values.append(value)
    start = node.values[0].value if node.values and isinstance(node.values[0], ast.Constant) else ""
    return replace(applying.method(m, "format", [known(template), *values]), prefix=str(start))
