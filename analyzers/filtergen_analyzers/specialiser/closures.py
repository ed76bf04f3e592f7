"""Closures and bound methods that live in the heap.

One that stays near where it was made is followed in line, and costs a filter nothing. One that escapes, into
a later round of a loop or into a procedure, is boxed: the place that makes it then makes an object, whose
fields hold what it captured. A captured variable that can still change moves into a cell. Finding that a
place must box starts the analysis afresh, since the types found so far hide what escaped.
"""

import ast
import types
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Known
from filtergen_analyzers.domain.entities import UNSET, Bound, Class, Function
from filtergen_analyzers.domain.heap import reach
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.source import scope_of
from filtergen_analyzers.specialiser import calls, fields, folding, functions, instances, modules, names
from filtergen_analyzers.specialiser.machine import Machine, State

_HELD = "held"


def note_escapes(m: Machine) -> None:
    for each in m.heap.escaped:
        if isinstance(each, Function | Bound):
            m.program.boxed.add(each.node if isinstance(each, Function) else each.origin)
        elif isinstance(each, tuple):
            m.program.boxed.add(each)
    m.heap.escaped.clear()


def opened(m: Machine, values: Iterable[Value], state: State) -> tuple[list[Value], dict[sk.Var, Function]]:
    """The values with all that their closures and bound methods hold, and the variables that those assign."""
    found, assigned, seen = list(values), {}, set()
    for value in found:
        for atom in reach(value.type, fields=True):
            thing = atom.value if isinstance(atom, Known) else None
            if not isinstance(thing, Bound | Function) or thing in seen:
                continue
            seen.add(thing)
            if isinstance(thing, Bound):
                found += [thing.receiver, known(thing.function)]
            elif thing.home:
                found += thing.defaults.values()
                outer = {n for e in ast.walk(thing.node) if isinstance(e, ast.Nonlocal) for n in e.names}
                for name, frame in functions.captures(thing).items():
                    if (variable := frame.variables[name]) in state:
                        found.append(state[variable])
                        if name in outer and name not in frame.cells:
                            assigned[variable] = thing
    return found, assigned


def _class(m: Machine, key: Hashable, name: str, real: type, contents: object) -> Class:
    if key not in m.program.synthetic:
        base = modules.helper(m, name, "protocols")
        assert isinstance(base, Class)
        made = Class(name, (object,), {**base.attributes, "_stands_for_": real}, base.module)
        made.ancestry = made, object
        m.program.synthetic[key], m.program.synthetic["box", made] = made, contents
    found: Class = m.program.synthetic[key]
    return found


def _box(m: Machine, cls: Class, contents: Mapping[str, Value]) -> Value:
    made = instances.allocate(m, cls, tracked=True)
    for name, value in contents.items():
        fields.write(m, made, name, value)
    return made


def _taken(m: Machine, box: Value, name: str) -> Value:
    """A box is always full. A field seems unset only in a pass that has not yet seen it written."""
    return m.alive(names.without_unset(fields.read(m, box, name)))


def new_cell(m: Machine) -> Value:
    cls = modules.helper(m, "Cell", "protocols")
    assert isinstance(cls, Class)
    return instances.allocate(m, cls)


def read_cell(m: Machine, cell: Value) -> Value:
    return fields.read(m, cell, _HELD)


def write_cell(m: Machine, cell: Value, value: Value) -> None:
    fields.write(m, cell, _HELD, value)


def method(m: Machine, function: object, receiver: Value) -> Value:
    real = types.MethodType if isinstance(function, Function) else types.BuiltinFunctionType
    return _box(m, _class(m, ("method", function), "Method", real, function), {_HELD: receiver})


def closure(m: Machine, function: Function) -> Value | None:
    """The function as an object, or None if it cannot be one yet."""
    captured, outer = functions.captures(function), function.closure
    while outer and outer.constants is None:
        outer = outer.parent
    others = [name for name in scope_of(function.node).free if name not in captured]
    if isinstance(function.node, ast.AsyncFunctionDef) or any(
        (function.closure and function.closure.owner(name)) is not (outer and outer.owner(name))
        for name in others
    ):
        return None
    contents = {f"default_{name}": value for name, value in function.defaults.items()}
    for name, frame in captured.items():
        value = m.state.get(frame.variables[name]) if names.within_reach(m, frame.home) else None
        if value is None:
            return None
        if not frame.keeps(name) or Known(UNSET) in value.type:
            m.heap.escaped.append((frame.node, name))
            return None
        contents[f"outer_{name}"] = value
    cells = frozenset(name for name, frame in captured.items() if name in frame.cells)
    lifted = replace(function, closure=outer, defaults={}, home=None, cells=cells)
    key = "closure", function.node, outer, cells
    return _box(m, _class(m, key, "Closure", types.FunctionType, (lifted, tuple(contents))), contents)


def call(m: Machine, box: Value, cls: Class, args: list[Value], kwargs: Mapping[str, Value]) -> Value | None:
    """None if the object is no box."""
    match m.program.synthetic.get(("box", cls)):
        case None:
            return None
        case Function() as function, tuple(held):
            parts: dict[str, dict[str, Value]] = {"default": {}, "outer": {}}
            for field in held:
                sort, _, name = field.partition("_")
                parts[sort][name] = _taken(m, box, field)
            return functions.invoke(m, function, args, kwargs, parts["default"], parts["outer"])
        case inner:
            callee = known(inner) if isinstance(inner, Function) else folding.constant(m, inner)
            return calls.call(m, callee, [_taken(m, box, _HELD), *args], kwargs)
