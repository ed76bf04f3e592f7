"""Defines the target's functions, binds their arguments and follows their bodies in line."""

import ast
from collections.abc import Mapping

from filtergen_analyzers.domain.entities import MISSING, Frame, Function
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.source import scope_of
from filtergen_analyzers.specialiser import (
    abandoned,
    ahead,
    annotating,
    applying,
    building,
    closures,
    expressions,
    folding,
    generics,
    guarding,
    hazards,
    keywords,
    names,
    operators,
    procedures,
    statements,
)
from filtergen_analyzers.specialiser.machine import Dead, Label, Machine, Opaque

Node = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
Given = Mapping[str, Value]
_DEEPEST = 60


def enclosing(frame: Frame) -> Frame | None:
    """The scope that code nested here sees. A class's own names are not in it."""
    return frame.parent if frame.is_class else frame


def captures(function: Function) -> dict[str, Frame]:
    """The variables of running functions that this one uses."""
    owners = {
        name: function.closure and function.closure.owner(name) for name in scope_of(function.node).free
    }
    return {name: frame for name, frame in owners.items() if frame and frame.constants is None}


def _is_local(value: Value) -> bool:
    """Whether it means something only where it was made."""
    return value.constant is MISSING or getattr(value.constant, "home", None) is not None


def name_of(function: Function) -> str:
    """Its `__name__`, unless that has been set."""
    return getattr(function.node, "name", "<lambda>")


def define(m: Machine, node: Node) -> Value:
    positional = [*node.args.posonlyargs, *node.args.args]
    pairs = [*zip(positional[len(positional) - len(node.args.defaults) :], node.args.defaults, strict=True)]
    pairs += [
        (name, default)
        for name, default in zip(node.args.kwonlyargs, node.args.kw_defaults, strict=True)
        if default
    ]
    defaults = {name.arg: expressions.evaluate(m, default) for name, default in pairs}
    m.at(node)
    if not isinstance(node, ast.Lambda):
        with m.having(frame=generics.scope(m, node, m.frame)):
            annotating.evaluate(m, annotating.of_function(node))
    function = Function(getattr(node, "name", "lambda"), node, m.frame.module)
    if not m.loading:
        function = m.memory.entities.setdefault(m.key("function"), function)
    function.closure = generics.scope(m, node, enclosing(m.frame))
    function.defaults, function.attributes = defaults, {}
    function.unique = not m.repeats and m.procedure is None
    frames = captures(function)
    for frame in frames.values():
        frame.captured = True
    function.home = m.home if frames or any(map(_is_local, defaults.values())) else None
    return (function.home and node in m.program.boxed and closures.closure(m, function)) or known(function)


def bound_arguments(
    m: Machine, function: Function, args: list[Value], kwargs: Given, defaults: Given
) -> dict[str, Value]:
    shape = function.node.args
    positional = [each.arg for each in (*shape.posonlyargs, *shape.args)]
    by_keyword = [each.arg for each in (*shape.args, *shape.kwonlyargs)]
    bound = dict(zip(positional, args, strict=False))
    extra: dict[str, Value] = {}
    kwargs = dict(kwargs)
    rest = kwargs.pop(keywords.REST, None)
    rest = rest and applying.method(m, "copy", [rest])
    for name, value in kwargs.items():
        if name in by_keyword and name in bound:
            _misfit(m, function)
        (bound if name in by_keyword else extra)[name] = value
    for name in dict.fromkeys((*positional, *by_keyword)):
        default = None if name in bound else defaults.get(name) or _default(m, function, name)
        if rest and name in by_keyword and name in bound:
            keywords.refuse(m, rest, name)
        elif rest and name in by_keyword:
            bound[name] = keywords.take(m, rest, name, default)
        elif name not in bound:
            bound[name] = default or _misfit(m, function)
    if (len(args) > len(positional) and not shape.vararg) or (extra and not shape.kwarg):
        _misfit(m, function)
    if shape.vararg:
        bound[shape.vararg.arg] = building.sequence(m, tuple, args[len(positional) :])
    if shape.kwarg:
        bound[shape.kwarg.arg] = building.mapping(m, [(known(name), value) for name, value in extra.items()])
    if rest:
        if shape.kwarg:
            keywords.leave(m, rest, bound[shape.kwarg.arg], extra)
        else:
            m.branch(operators.truth(m, rest), lambda: _misfit(m, function), lambda: None)
    return bound


def _default(m: Machine, function: Function, name: str) -> Value | None:
    default = function.defaults.get(name)
    if default is None or (function.home and default.constant is MISSING):
        return default
    return folding.constant(m, folding.raw(default), name)


def invoke(
    m: Machine,
    function: Function,
    args: list[Value],
    kwargs: Given,
    defaults: Given | None = None,
    outer: Given | None = None,
) -> Value:
    """A boxed closure brings its `defaults`, and the `outer` variables that it captured."""
    own = m.procedure is not None and function in m.procedure.within
    own = own and not any(map(_is_local, function.defaults.values()))
    if not own and not names.within_reach(m, function.home):
        m.heap.escaped.append(function)
        return hazards.unknown(m, names.ELSEWHERE, [*args, *kwargs.values()])
    bound = {**bound_arguments(m, function, args, kwargs, defaults or {}), **(outer or {})}
    guarding.enter(m, function)
    if len(m.stack) > _DEEPEST:
        return hazards.unknown(m, "calls nest too deeply", bound.values())
    if scope_of(function.node).is_generator:
        return _gathered(m, function, bound) if m.loading else procedures.call(m, function, bound, lazy=True)
    if not m.loading and procedures.wanted(m, function, bound.values()):
        return procedures.call(m, function, bound, lazy=False)
    before = m.emitted
    result = follow(m, function, bound, function.closure, {})
    m.inlined[function] += m.emitted - before
    m.inlined[function, "calls"] += 1
    return result


def follow(
    m: Machine,
    function: Function,
    bound: Mapping[str, Value],
    closure: Frame | None,
    targets: dict[str, object],
) -> Value:
    scope, key = scope_of(function.node), m.key(function.node)
    frame = Frame(function.module, closure, scope, function=function, node=function.node)
    frame.lifted, frame.cells = frozenset(bound).difference(scope.locals), function.cells
    if m.loading:
        if (shared := ("nonlocals", function.node)) not in m.program.synthetic:
            declarations = (each for each in ast.walk(function.node) if isinstance(each, ast.Nonlocal))
            m.program.synthetic[shared] = frozenset(name for each in declarations for name in each.names)
        frame.shared = m.program.synthetic[shared]
    result = m.temporary(function.name)

    def body(done: Label) -> None:
        with m.having(
            frame=frame,
            targets={"generator": m.targets.get("generator"), **targets, "return": (done, result)},
        ):
            names.declare(m, frame, key, scope.locals)
            for name, value in bound.items():
                if name in frame.lifted:
                    frame.variables[name] = m.variable(key, name)
                    m.assign(frame.variables[name], value)
                else:
                    names.store(m, name, value)
            if isinstance(function.node, ast.Lambda):
                give_back(m, expressions.evaluate(m, function.node.body))
            else:
                statements.run(m, function.node.body)
                give_back(m, known(None))

    with m.having(
        context=key, stack=[*m.stack, function], node=m.node, place=m.place, filling=set(m.filling)
    ):
        try:
            m.block(body, before_join=lambda state: names.release(m, frame, state))
        except Opaque as error:
            if m.loading and not function.module.is_model:
                abandoned.interrupt(m, frame, error)
            raise
    return m.state.pop(result)


def give_back(m: Machine, value: Value) -> None:
    done, result = m.targets["return"]
    m.assign(result, value)
    m.leave(done)


def _gathered(m: Machine, function: Function, bound: dict[str, Value]) -> Value:
    """While a module loads, a generator runs to its end at once."""
    if len(m.stack) > _DEEPEST // 2:
        raise Opaque("generators nest too deeply")
    m.ahead.append(made := ahead.Ahead())
    try:
        with m.having(catchers=[]):
            follow(m, function, bound, function.closure, {"yield": made.items})
    finally:
        made.running = False
    return known(made)


def _misfit(m: Machine, function: Function) -> Value:
    """A stand-in may lack a parameter that the real function has."""
    if function.module.is_model and function.module.name != "builtins":
        hazards.unknown(m, f"{function.name} has no model for these arguments")
        raise Dead
    return hazards.fail(m, TypeError)
