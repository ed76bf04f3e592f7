"""The search through calls that are not followed, which hides what each may change."""

import ast
import io
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import (
    MISSING,
    Bound,
    Class,
    Foreign,
    Function,
    Instance,
    Module,
    Wrapper,
)
from filtergen_analyzers.domain.heap import CHANGED, PERHAPS, inside, is_doubtful
from filtergen_analyzers.source import (
    ANY_ATTRIBUTE,
    CALLED,
    MUTATORS,
    Changes,
    changed_by_functions,
    indirect_arguments,
    kept,
    returned,
    scope_of,
)
from filtergen_analyzers.specialiser import (
    early_caches,
    folding,
    hazards,
    mirrors,
    patching,
    peeking,
    postponed,
    process,
)
from filtergen_analyzers.specialiser.callees import (
    Call,
    Callees,
    Mentions,
    mentions,
    tables_of,
)
from filtergen_analyzers.specialiser.machine import Machine

_GIVEN = "^"

_DATA = (list, dict, set, bytearray, tuple, Instance)
_STATEFUL = (*_DATA, Class, Module, Function, Bound)
_GROWS = ("append", "add", "extend", "insert", "update", "setdefault")


class Walk:
    """What one search through code that is not followed has been through."""

    def __init__(self, m: Machine) -> None:
        self._m = m
        self._spoilt: dict[int, object] = {}
        self._changed: dict[Class, list[tuple[str, ...]]] = {}
        self.callees = Callees(self._give_up)
        self.calls: set[Hashable] = set()

    def spoil(self, thing: object) -> None:
        if id(thing) not in self._spoilt:
            self._spoilt.update((id(each), each) for each in inside(thing, instances=True))
            hazards.spoil(self._m, thing)

    def changing(self, cls: Class) -> set[str]:
        """The attributes, of anything, in or below which its methods make changes after `__init__`."""
        return {name for path in self._paths(cls) for name in path[1:]}

    def _paths(self, cls: Class) -> list[tuple[str, ...]]:
        if cls not in self._changed:
            held = (each for table in tables_of(cls) for name, each in table.items() if name != "__init__")
            parts = (
                part for e in held for part in ((e.function, e.setter) if isinstance(e, Wrapper) else (e,))
            )
            changes = (changes_of(self._m, each.node) for each in parts if isinstance(each, Function))
            paths = (path for e in changes for path in (*e.mutated, *e.assigned, *e.reassigned))
            self._changed[cls] = [path for path in paths if path[0].startswith(_GIVEN)]
        return self._changed[cls]

    def _give_up(self, thing: Instance) -> None:
        if self._paths(thing.cls):
            self.spoil(thing)


def follow_up(m: Machine, pending: list[Call], walk: Walk | None = None) -> None:
    walk = walk or Walk(m)
    while pending:
        pending += _called(m, walk, *pending.pop())


def indirect(
    m: Machine, callees: Callees, code: Mentions, home: Module, variable: peeking.Lookup | None
) -> Iterator[Call]:
    """A chain of attributes is followed through modules. `callees` follows it through objects."""
    things = mirrors.unfollowed(m, code.reflected, home)
    for callee, name in code.results:
        for each in _results(m, peeking.call_of(m, callee, variable), set()):
            if name == CALLED and not isinstance(each, early_caches.Results):
                things.append(each)
            elif name and isinstance(each, patching.Owner):
                patching.may_have_changed(m, each, name)
            else:
                hazards.spoil(m, each)
    for chain in code.chains:
        while isinstance(chain, ast.Attribute) and not isinstance(
            peeking.named(m, chain.value, variable), Module
        ):
            chain = chain.value
        things.append(peeking.named(m, chain, variable))
    for each in filter(_changes_when_used, things):
        hazards.spoil(m, each)
    return callees.of_code(code, things)


def _changes_when_used(thing: object) -> bool:
    """A stream, or a `defaultdict`."""
    fills = isinstance(thing, Instance) and thing.fields.get("default_factory") is not None
    return fills or isinstance(getattr(thing, "payload", thing), io.IOBase)


def variants(
    m: Machine, node: ast.Call, others: Sequence[tuple[str | int, ast.expr]], variable: peeking.Lookup
) -> Iterator[Call]:
    """The call, and the same with each of the `others` that an argument may be."""
    yield (direct := peeking.call_of(m, node, variable))
    for key, other in others:
        for possible in _given_by(m, other, variable, set()):
            if isinstance(possible, _DATA):
                yield direct[0], direct[1], {key: possible}


def let_go(m: Machine, node: ast.Call, variable: peeking.Lookup) -> None:
    """The result may go to a variable that cannot be seen, through which later code changes it."""
    for each in _given_by(m, node, variable, set()):
        hazards.spoil(m, each)


def _given_by(m: Machine, node: ast.expr, variable: peeking.Lookup, seen: set[Function]) -> Iterable[object]:
    if isinstance(node, ast.Call):
        return _results(m, peeking.call_of(m, node, variable), seen)
    return [peeking.named(m, node, variable)]


def _results(m: Machine, call: Call, seen: set[Function]) -> Iterator[object]:
    """What exists already that a call may give back, or give a part of."""
    thing, owner, _ = call
    if isinstance(thing, Bound):
        owner, thing = thing.receiver.constant, thing.function
    if isinstance(thing, Class):
        owner, thing = thing, thing.find("__new__")
    thing = thing.function if isinstance(thing, Wrapper) else thing
    if isinstance(thing, Function) and (cached := early_caches.results_of(m, thing)) is not None:
        yield cached
    thing = thing.attributes.get("__wrapped__", thing) if isinstance(thing, Function) else thing
    if not isinstance(function := thing, Function) or function in seen:
        return
    seen.add(function)
    first = [each.arg for each in (*function.node.args.posonlyargs, *function.node.args.args)][:1]

    def variable(name: str) -> object:
        if name in first and isinstance(owner, Instance | Class):
            return owner
        if name in scope_of(function.node).locals:
            return folding.raw(function.defaults[name]) if name in function.defaults else None
        return peeking.variable_in(function.closure, function.module, name)

    for each in _outline(m, function).returned:
        yield from _given_by(m, each, variable, seen)


def _called(
    m: Machine, walk: Walk, thing: object, owner: object, given: Mapping[str | int, object]
) -> Iterator[Call]:
    """Hides what the call may change itself, and gives the calls that it may make."""
    is_method = isinstance(owner, Instance) or (isinstance(owner, Class) and not given)
    if isinstance(thing, Bound):
        owner, thing, is_method = thing.receiver.constant, thing.function, True
        if isinstance(thing, Foreign) and thing.name.rpartition(".")[2] in MUTATORS:
            hazards.spoil(m, owner)
    elif isinstance(thing, Instance):
        thing, owner, is_method = thing.cls.find("__call__"), thing, True
    elif isinstance(thing, Class):
        yield thing.find("__new__"), thing, {}
        yield thing.find("__del__"), Instance(thing.name, thing), {}
        owner, thing, is_method = Instance(thing.name, thing), thing.find("__init__"), True
    if isinstance(thing, Wrapper):
        owner = owner.cls if isinstance(owner, Instance) else owner
        is_method, thing = thing.name == "classmethod", thing.function
    if not isinstance(function := thing, Function):
        return
    shape = function.node.args
    positional = [each.arg for each in (*shape.posonlyargs, *shape.args)]
    bound = {name: folding.raw(default) for name, default in function.defaults.items()}
    for key, each in given.items():
        bound |= dict.fromkeys([key] if isinstance(key, str) else positional[key + is_method :][:1], each)
    bound |= dict.fromkeys(positional[:is_method], owner)
    bound = {name: each for name, each in bound.items() if isinstance(each, _STATEFUL)}
    call = function, _identity("", owner), frozenset(_identity(name, each) for name, each in bound.items())
    if call in walk.calls:
        return
    walk.calls.add(call)
    own, outline = scope_of(function.node).locals, _outline(m, function)
    bound |= outline.imported

    def variable(name: str) -> object:
        if name in own or name.startswith(_GIVEN):
            return bound.get(name.removeprefix(_GIVEN))
        return peeking.variable_in(function.closure, function.module, name)

    changes = changes_of(m, function.node)
    hide(m, walk, changes, variable)
    if ANY_ATTRIBUTE in changes.rebound:
        m.heap.unsettle(function.module.names)
    for name in changes.rebound - {ANY_ATTRIBUTE}:
        reason = f"{function.name} sets {name} in code that cannot be followed"
        doubtful = name in changes.deleted or is_doubtful(function.module.names.get(name, PERHAPS))
        function.module.names[name] = Hidden(reason, doubtful=doubtful)
    for name in outline.grown if isinstance(owner, Instance | Class) else ():
        walk.spoil(peeking.member(m, owner, name))
    is_own = not (function.module.is_standard or function.module.is_model)
    for name, chain in outline.kept if is_own else ():
        for held in (each for each in _given_by(m, chain, variable, set()) if isinstance(each, _DATA)):
            m.program.imports.kept.setdefault(name, {})[id(held)] = held
            if isinstance(owner, Instance) and name in walk.changing(owner.cls):
                walk.spoil(held)
    for name in outline.outer:
        if (frame := function.closure and function.closure.owner(name)) and frame.constants:
            frame.constants[name] = CHANGED
    if (
        is_own
        and (once := ("unfollowed", function.node, m.frame.module.is_standard)) not in m.program.synthetic
    ):
        m.program.synthetic[once] = None
        for each in ast.walk(function.node):
            process.mentioned(m, each, lambda given: peeking.named(m, given, variable))
            postponed.perhaps(m, each, function.module, certain=False)
    yield from indirect(m, walk.callees, outline.mentions, function.module, variable) if is_own else ()
    cls = owner.cls if isinstance(owner, Instance) else owner
    for node, others in outline.calls.items():
        yield from variants(m, node, others if is_own else (), variable)
        if isinstance(node.func, ast.Attribute) and isinstance(cls, Class):
            yield cls.find(node.func.attr), owner, {}


class _Outline(NamedTuple):
    """`grown` has the attributes, of any object, whose containers a function may add to.

    `outer` has the variables of the functions around it that it may set.
    """

    mentions: Mentions
    calls: Mapping[ast.Call, Sequence[tuple[str | int, ast.expr]]]
    grown: list[str]
    outer: list[str]
    imported: Mapping[str, object]
    kept: Sequence[tuple[str, ast.expr]]
    returned: Sequence[ast.expr]


def _outline(m: Machine, function: Function) -> _Outline:
    if (key := ("outline", function.node)) not in m.program.synthetic:
        body = function.node.body if isinstance(function.node.body, list) else [function.node.body]
        nodes, own = list(ast.walk(function.node)), scope_of(function.node).locals
        m.program.synthetic[key] = _Outline(
            mentions(each for top in body for each in ast.walk(top)),
            indirect_arguments(nodes),
            [held.attr for each in nodes if isinstance(held := written(each, _GROWS), ast.Attribute)],
            [
                name
                for each in nodes
                if isinstance(each, ast.Nonlocal)
                for name in each.names
                if name not in own
            ],
            peeking.imports_among(m, function.module, nodes)
            if postponed.is_ordinary(function.module)
            else {},
            kept(nodes),
            returned(nodes),
        )
    found: _Outline = m.program.synthetic[key]
    return found


def _identity(name: str, thing: object) -> Hashable:
    """Objects that have no fields are alike, so that constructors which call each other end."""
    return name, id(thing.cls if isinstance(thing, Instance) and not thing.fields else thing)


def changes_of(m: Machine, node: ast.AST) -> Changes:
    """What a function or a statement may change. A path from a local variable starts with a mark."""
    if ("changes", node) not in m.program.synthetic:
        function = ast.parse("def _(): pass").body[0]
        assert isinstance(function, ast.FunctionDef)
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
            listed = scope_of(node).locals
            function.args.args = [ast.arg(name) for name in listed]
            function.args.defaults = [ast.Name(_GIVEN + name, ast.Load()) for name in listed]
            function.body = node.body if isinstance(node.body, list) else [ast.Expr(node.body)]
        else:
            assert isinstance(node, ast.stmt)
            function.body = [node]
        outer: list[ast.expr] = [
            ast.Name(name, ast.Store())
            for name in sorted({each.id for each in ast.walk(function) if isinstance(each, ast.Name)})
        ]
        tree = ast.Module([ast.Assign(outer, ast.List([], ast.Load())), function], [])
        m.program.synthetic["changes", node] = changed_by_functions(tree)
    found: Changes = m.program.synthetic["changes", node]
    return found


def _is_found(thing: object) -> bool:
    return thing is not None and thing is not MISSING and not isinstance(thing, Wrapper)


def hide(m: Machine, walk: Walk, changes: Changes, variable: peeking.Lookup) -> None:
    def along(path: tuple[str, ...]) -> object:
        thing = peeking.loaded(m, variable(path[0]))
        for name in path[1:]:
            thing = peeking.member(m, thing, name)
        return thing

    for path in sorted(changes.mutated):
        # Where the path cannot be followed to its end, the last object on it holds what changes.
        found = (along(path[:end]) for end in range(len(path), 0, -1))
        walk.spoil(next((each for each in found if _is_found(each)), None))
        if path[-1] == "__dict__" and path[1:] and isinstance(owner := along(path[:-1]), Module):
            patching.may_have_changed(m, owner, ANY_ATTRIBUTE)
    for path in sorted({*changes.mutated, *(each[:-1] for each in changes.assigned)}):
        for end in range(2, len(path) + 1):
            if isinstance(along(path[: end - 1]), Hidden):
                mirrors.take_kept(m, path[end - 1])
            elif isinstance(getter := along(path[:end]), Wrapper):
                for each in _results(m, (getter, along(path[: end - 1]), {}), set()):
                    walk.spoil(each)
    for path in sorted(changes.assigned):
        owner = along(path[:-1])
        # A container stands here for any of its parts.
        for each in (
            inside(owner, instances=False) if isinstance(owner, list | tuple | dict | set) else [owner]
        ):
            patching.may_have_changed(m, each, path[-1])
    for path in sorted(changes.reassigned):
        patching.may_have_changed(m, along(path), ANY_ATTRIBUTE)


def written(node: ast.AST, methods: Sequence[str] = (*_GROWS, "pop", "__setitem__")) -> ast.expr | None:
    """The container that the node changes."""
    match node:
        case ast.Subscript(value=held, ctx=ast.Store() | ast.Del()):
            return held
        case ast.Attribute(value=held, attr=method) if method in methods:
            return held
    return None
