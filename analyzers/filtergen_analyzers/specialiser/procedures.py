"""Functions that cannot stand in line: generators, recursions, and large ones that are called often."""

from __future__ import annotations

import ast
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field

from filtergen import _skeleton as sk
from filtergen._terms import binary
from filtergen_analyzers.domain.amounts import exactly
from filtergen_analyzers.domain.atoms import Atom, Entity, Hidden, Plain, Region, Type
from filtergen_analyzers.domain.entities import UNSET, Class, Frame, Function
from filtergen_analyzers.domain.heap import reach
from filtergen_analyzers.domain.sizes import UNBOUNDED
from filtergen_analyzers.domain.values import Value, known, literal
from filtergen_analyzers.primitives.iterators import Iterator
from filtergen_analyzers.specialiser import (
    expressions,
    folding,
    functions,
    hazards,
    intrinsics,
    iteration,
    rounding,
    suspension,
)
from filtergen_analyzers.specialiser.machine import Catcher, Machine, Opaque, Tally

_MOST_FRAMES = 600
"""Of Python's usual 1000. A call counts double, for the built-ins that may lie between."""
_STALE = "a generator or recursion uses a variable that its maker goes on changing"
_MOST_YIELDS = 4096
_WORTH_SHARING = 400


@dataclass(eq=False)
class Outline:
    """A procedure in one pass. `within` has the functions whose procedures it lies in, and their roots."""

    number: int
    key: Hashable
    depth: sk.Var
    within: dict[Function, Hashable]
    region: Region | None
    closure: dict[str, sk.Var] = field(default_factory=dict)
    built: sk.Procedure | None = None
    untaken: tuple[Outline | None, int] | None = None
    """The procedure and depth of loops that made a stand-in's generator, until something takes from it."""

    @property
    def lazy(self) -> bool:
        return self.region is not None


def wanted(m: Machine, function: Function, given: Iterable[Value]) -> bool:
    if (
        m.stack.count(function) >= (4 if function.module.is_model else 2)
        and function.node not in m.memory.outlined
    ):
        m.memory.outlined.add(function.node)
        m.heap.changed = True
    calls, total = m.inlined[function, "calls"], m.inlined[function]
    often = calls >= 3 and total > max(_WORTH_SHARING, 40 * calls) and m.emitted > 2500
    # Python allows 20 loops and handlers inside each other, and 100 levels of indentation.
    deep = m.loops + 2 * len(m.catchers) > 11 or m.nesting > 90
    # Only in line is it seen which fields `__init__` has set so far.
    sharing = deep or not any(value.term in m.fresh.values() for value in given)
    if (
        sharing
        and (often or deep)
        and function.home is None
        and function not in m.memory.outlined
        and not function.module.is_model
    ):
        m.memory.outlined.add(function)
        m.heap.changed = True
    return (
        function.node in m.memory.outlined
        or (sharing and function in m.memory.outlined)
        or (m.procedure is not None and function in m.procedure.within)
    )


def _captured(
    m: Machine, function: Function, changing: dict[sk.Var, sk.Term] | None
) -> dict[str, Value] | None:
    """A closure's variables become arguments, which is the same only if they do not change.

    A generator may take ones that can: they go into `changing`, and are compared whenever it is resumed.
    """
    found = {}
    for name, frame in functions.captures(function).items():
        if m.procedure and function in m.procedure.within:
            variable = m.procedure.closure.get(name) if list(m.procedure.within)[-1] is function else None
        else:
            variable = frame.variables[name]
            if not frame.keeps(name) and variable in m.state:
                if changing is None or _assigns_outer(function):
                    return None
                changing[variable] = m.state[variable].term
        if (
            variable is None
            or variable not in m.state
            or UNSET in [getattr(atom, "value", None) for atom in m.state[variable].type]
        ):
            return None
        found[name] = m.state[variable]
    return found


def _assigns_outer(function: Function) -> bool:
    return any(isinstance(node, ast.Nonlocal) for node in ast.walk(function.node))


def _signature(value: Value) -> Hashable:
    """Calls share a procedure unless an argument that says what to do differs."""
    thing = value.constant
    return (
        value.type
        if isinstance(thing, Entity | type | str | bool | None)
        else frozenset(region.cls for region in value.regions)
    )


def resumed(m: Machine, source: Value) -> tuple[sk.Site | None, bool]:
    """Taking an item runs generators, whose exceptions come out here: a site for them, and whether caught."""
    raised: list[Atom] = []
    for region in (each for top in source.regions for each in (top, *top.sources) if each.lazy):
        if any(
            variable not in m.state or m.state[variable].term != term
            for variable, term in m.snapshots.get(region, {}).items()
        ):
            m.heap.changed |= not region.stored
            region.stored = True
        _note_taking(m, region)
        takers = m.memory.takers.setdefault(region, {})
        named = hazards.named_by_handlers(m)
        m.heap.changed |= not takers.keys() >= set(named)
        takers.update(dict.fromkeys(named))
        raised += m.heap.slot((region, "raises")).type
    if not raised:
        return None, False
    # A StopIteration comes out as a RuntimeError, so any built-in exception may.
    caught, escapes = hazards.route(m, [*raised, Plain(Exception, UNBOUNDED)])
    return m.site(hazards.exception_name(hazards.class_of(raised[0]))) if escapes else None, caught


def _may_go_on(m: Machine, region: Region) -> bool:
    """Whether the iterator that a generator stands for could give an item once the generator is done."""
    return m.heap.rewinds or bool(m.heap.slot((region, "raises")).type)


def _note_taking(m: Machine, region: Region) -> None:
    for outline in m.procedures.values():
        if outline.region is region:
            if outline.untaken != (m.procedure, m.loops) and region not in m.memory.retaken:
                m.memory.retaken.add(region)
                m.heap.changed |= _may_go_on(m, region)
            outline.untaken = None


def call(m: Machine, function: Function, bound: Mapping[str, Value], *, lazy: bool) -> Value:
    changing: dict[sk.Var, sk.Term] = {}
    captured = _captured(m, function, changing if lazy else None)
    if captured is None:
        m.heap.escaped.append(function)
        return hazards.unknown(
            m,
            _STALE,
            [*bound.values(), *expressions.visible(m)],
        )
    given = {**{f"^{name}": value for name, value in captured.items()}, **bound}
    classes = () if lazy else hazards.named_by_handlers(m)
    within = m.procedure.within if m.procedure else {}
    shared = function in m.memory.outlined and function.node not in m.memory.outlined
    root = within.get(function) or (
        (function, *map(_signature, given.values())) if shared else m.key(function.node)
    )
    digits = rounding.current(m, lazy=lazy)
    key = root, frozenset(classes), bool(m.targets.get("generator")), digits
    types = {name: m.heap.grow(m.heap.slot((key, name)), value.type) for name, value in given.items()}
    if key not in m.procedures:
        region = m.heap.region(key, Iterator) if lazy else None
        m.procedures[key] = outline = Outline(
            len(m.procedures), key, m.variable(key, "depth"), {**within, function: root}, region
        )
        with m.having(rounding=digits):
            _build(m, outline, function, types, tuple(m.memory.takers.get(region, ())) if region else classes)
    outline = m.procedures[key]
    depth = binary(m.procedure.depth if m.procedure else 0, "+", 2 * len(m.stack) + m.comprehensions + 2)
    arguments = sk.Op("", (depth, *filter(None, [m.suspended]), *(value.operand for value in given.values())))
    atoms: Type
    if outline.region:
        if outline.region in reach(atom for atoms in types.values() for atom in atoms):
            return hazards.unknown(m, "a chain of generators may grow as long as the input", given.values())
        if changing and outline.region.stored:
            m.heap.escaped.append(function)
            return hazards.unknown(m, _STALE, given.values())
        m.snapshots[outline.region], outline.untaken = changing, (m.procedure, m.loops)
        hazards.spend(m, "allocation", exactly(512))
        atoms, caught = (outline.region,), False
    else:
        atoms, caught = (
            m.heap.slot((key, "result", 0)).type,
            hazards.route(m, m.heap.slot((key, "raises", 0)).type)[0],
        )
    target = m.temporary(function.name, atoms)
    m.emit(sk.Call((target,), outline.number, arguments, caught))
    made = m.alive(Value(target, atoms))
    if function.module.is_model and outline.region in m.memory.retaken and _may_go_on(m, outline.region):
        return intrinsics.helper(m, "Fragile", [made, known(m.heap.rewinds)], home="callbacks")
    return made


def _build(
    m: Machine,
    outline: Outline,
    function: Function,
    types: Mapping[str, Type],
    classes: tuple[Class | type, ...],
) -> None:
    key, tally, catcher = outline.key, Tally(), Catcher([(each,) for each in classes])
    parameters = {name: m.variable((key, "parameter"), name.lstrip("^")) for name in types}
    result = m.variable((key, "result"), "result")
    if outline.region:
        outline.region.lazy, outline.region.length = True, UNBOUNDED
        m.memory.generators.add(outline.region.number)

    def body() -> None:
        closure = Frame(function.module, function.closure, home=m.home)
        closure.cells = frozenset(
            name for name, frame in functions.captures(function).items() if name in frame.cells
        )
        closure.lifted = frozenset(
            name for name, frame in functions.captures(function).items() if frame.keeps(name)
        )
        bound = {}
        for name, atoms in types.items():
            value = m.alive(m.read(parameters[name], atoms))
            if len(atoms) == 1 and isinstance(atoms[0], Region) and atoms[0].detail == "itself":
                value = folding.constant(m, atoms[0].constants[0])
            if name.startswith("^"):
                closure.variables[name[1:]] = outline.closure[name[1:]] = m.variable(
                    (key, "closure"), name[1:]
                )
                m.assign(closure.variables[name[1:]], value)
            else:
                bound[name] = value
        found = functions.follow(
            m,
            function,
            bound,
            closure,
            {"yield": outline, **({"generator": True} if outline.lazy and function.module.is_model else {})},
        )
        m.heap.grow(m.heap.slot((key, "result", 0)), found.type)
        m.assign(result, found)

    context = m.memory.contexts.setdefault(key, len(m.memory.contexts) + 1)
    settings = {
        "procedure": outline,
        "tally": tally,
        "catchers": [catcher] * bool(classes),
        "cleanups": [],
        "handling": [],
        "stack": [],
        "suspended": (counts := m.suspended and m.variable((key, "counts"), "suspended")),
    }
    with m.having(
        state=m.state, context=context, lasting={}, comprehensions=0, fresh={}, nesting=0, loops=0, **settings
    ):
        statements, _ = m.follow({}, body)
        opening: list[sk.Statement] = [sk.Bind((variable,), literal(UNSET)) for variable in m.lasting]
    for arrivals in catcher.arrivals.values():
        for _, atoms in arrivals:
            m.heap.grow(
                m.heap.slot((outline.region, "raises") if outline.region else (key, "raises", 0)), atoms
            )
    place = (
        (str(function.module.source.path), function.node.lineno)
        if function.module.source and not function.module.is_model
        else m.place
    )
    if function.node in m.memory.outlined or outline.lazy:
        opening.append(
            sk.Require(binary(outline.depth, "<=", _MOST_FRAMES), sk.Site(*place, "RecursionError"))
        )
    opening.append(sk.Spend(sk.Lit(2 + int(tally.steps) + tally.operations // 8), sk.Site(*place, "steps")))
    if tally.allocation:
        opening.append(sk.Spend(sk.Lit(int(tally.allocation)), sk.Site(*place, "allocation")))
    cell = outline.region.cell if outline.region else None
    outline.built = sk.Procedure(
        function.name,
        (outline.depth, *filter(None, [counts]), *parameters.values()),
        (*opening, *statements),
        None if cell else result,
        sk.Site(*place, "steps"),
        cell,
    )


def run_yield(m: Machine, node: ast.Yield | ast.YieldFrom) -> Value:
    (value,) = expressions.operands(m, node, node.value)
    sink = m.targets.get("yield")

    def give(item: Value) -> None:
        if callable(sink) and isinstance(node, ast.Yield):
            sink(item)
        elif isinstance(sink, list):
            sink.append(folding.raw(item))
            if len(sink) > _MOST_YIELDS:
                raise Opaque("a generator that may never end")
        elif not isinstance(sink, Outline) or sink.region is None:
            hazards.unknown(m, "this yield has no model", [item])
        else:
            m.heap.grow(sink.region.items, item.type)
            if not (m.cleanups or m.targets.get("sees the drop")):
                m.emit(sk.Yield(item.operand))
            elif hazards.is_open(m, suspension.DROPPED):
                hazards.unknown(m, suspension.DROPPED, [item, *expressions.visible(m)])
            else:
                suspension.guarded_yield(m, item)

    if isinstance(node, ast.Yield):
        give(value)
        return known(None)
    iteration.iterate(m, value, give)
    return Value(sk.Lit(None), (Hidden("what a delegated generator returns has no model"),))
