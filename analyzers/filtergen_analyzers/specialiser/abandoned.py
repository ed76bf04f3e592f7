"""What a module-level statement that could not be followed might have changed, had it been."""

import ast
import functools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import (
    MISSING,
    Bound,
    Class,
    Foreign,
    Frame,
    Function,
    Imported,
    Instance,
    Module,
    Wrapper,
)
from filtergen_analyzers.domain.heap import CHANGED, PERHAPS, inside, is_doubtful
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.source import (
    ANY_ATTRIBUTE,
    MUTATORS,
    Changes,
    bound_names,
    changed_by_functions,
    docstring,
    scope_of,
)
from filtergen_analyzers.specialiser import folding, hazards, modules, patching, postponed, process
from filtergen_analyzers.specialiser.callees import (
    Call,
    Callees,
    Mentions,
    class_hooks,
    indirect_arguments,
    mentions,
    tables_of,
)
from filtergen_analyzers.specialiser.machine import Machine

Lookup = Callable[[str], object]
_ONLY_BY_NAME = (
    "module-level code that is not followed changes only what it names, or hands to code with source"
)
_GIVEN = "^"
_STATEFUL = (list, dict, set, bytearray, tuple, Instance, Class, Module, Function, Bound)
_GROWS = ("append", "add", "extend", "insert", "update", "setdefault")


def give_up(m: Machine, statement: ast.stmt, hidden: Hidden, error: Exception | None = None) -> None:
    """Hides what it may change, with its decorators, its calls and the hooks of its base classes."""
    pending: list[Call] = []
    walk, unread = _walk_for(m, error), m.program.imports.unread
    imported = _imports(m, m.frame.module, ast.walk(statement))

    def variable(name: str) -> object:
        return imported.get(name) or _variable(m.frame, m.frame.module, name)

    if not (m.frame.module.is_standard or m.frame.module.is_model):
        m.program.trusted[_ONLY_BY_NAME] = None
    if not isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        _hide(m, walk, _changes(m, statement), variable)
        for node in ast.walk(statement):
            if isinstance(node, ast.Name):
                hazards.spoil(m, m.frame.module.names.get(node.id))
            if isinstance(node, ast.ImportFrom) and node.names[0].name == "*":
                m.frame.module.failure = hidden.reason
        pending += _indirect(m, walk.callees, mentions(ast.walk(statement)), variable)
    elif isinstance(statement, ast.ClassDef):
        inner = (node for each in statement.body for node in _running(each))
        pending += _indirect(m, walk.callees, mentions(inner), None)
    for node in _running(statement):
        _namespaces(m, node)
        process.mentioned(m, node, functools.partial(_named, m))
        postponed.perhaps(m, node, m.frame.module, certain=True)
        called = [node] if isinstance(node, ast.Call) else getattr(node, "decorator_list", [])
        pending += (_call(m, each, variable) for each in called)
        for each in (
            (*node.bases, *(e.value for e in node.keywords)) if isinstance(node, ast.ClassDef) else ()
        ):
            if isinstance(base := _named(m, each), Class):
                pending += class_hooks(base)
    follow_up(m, pending, walk)
    if waiting := [each for each in unread if not each.started]:
        frame = m.frame

        def again(now: Machine) -> None:
            later = Machine(now.program, now.memory, frame, loading=True)
            later.at(statement)
            give_up(later, statement, hidden)

        m.program.imports.revisits.append((waiting, again))
    unread.clear()


def _imports(m: Machine, home: Module, nodes: Iterable[ast.AST]) -> dict[str, object]:
    """What the imports among the nodes would bind."""
    found: dict[str, object] = {}
    for node in nodes:
        for each in node.names if isinstance(node, ast.Import) else ():
            top = each.name.partition(".")[0]
            found[each.asname or top] = modules.find(m, each.name if each.asname else top)
        if isinstance(node, ast.ImportFrom) and (module := modules.find(m, modules.absolute(home, node))):
            found |= {each.asname or each.name: Imported(module, each.name) for each in node.names}
    return found


def skip(m: Machine, callee: object, owner: object, args: Sequence[Value] = ()) -> None:
    """Hides what a call may change that is not made, since an argument cannot be seen."""
    follow_up(m, [(callee, owner, {at: each.constant for at, each in enumerate(args)})])


def skip_calls(m: Machine, node: ast.expr) -> None:
    """Hides what the calls in an expression may change, which is not evaluated."""
    made = [each for each in _running(node) if isinstance(each, ast.Call)]
    if any(getattr(each.func, "attr", None) in MUTATORS for each in made):
        give_up(m, ast.copy_location(ast.Expr(node), node), Hidden("an annotation may change it"))
    follow_up(m, [_call(m, each, None) for each in made])


def run_text(m: Machine, text: object, *, statements: bool) -> None:
    """Hides what `exec` or `eval` may change in the module's own namespace.

    Statements that cannot be read may bind any name again, other than that of an import.
    """
    names, hidden = m.frame.module.names, Hidden("code that exec runs may set it", doubtful=True)
    try:
        body = ast.parse(text.strip()).body if isinstance(text, str) else None
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        body = None
    for statement in body or ():
        give_up(m, statement, hidden)
    if body is not None:
        names.update(dict.fromkeys(sorted(bound_names(body) - {"*"}), hidden))
        if statements and docstring(ast.Module(body, [])) is not None:
            names["__doc__"] = hidden
    elif statements:
        own = [name for name, each in names.items() if not isinstance(each, Module | Imported)]
        for name in (each for each in own if not each.startswith("__")):
            hazards.spoil(m, names[name])
            names[name] = hidden


def skip_operator(m: Machine, name: str, left: object, right: object, *, in_place: bool) -> None:
    if in_place and isinstance(getattr(left, "payload", left), list | dict | set | bytearray):
        hazards.spoil(m, left)
    for side, prefix in [(left, ""), (right, "r"), *[(left, "i")] * in_place]:
        if isinstance(side, Instance):
            skip(m, side.cls.find(f"__{prefix}{name}__"), side)


def interrupt(m: Machine, frame: Frame, error: Exception) -> None:
    """Hides what the rest of a call may change, through the variables that it has now."""
    follow_up(m, [(frame.function, None, dict((frame.constants or {}).items()))], _walk_for(m, error))


def _walk_for(m: Machine, error: Exception | None) -> "_Walk":
    """Nothing is followed while an error goes up through the calls, so they share one search."""
    shared: dict[str, _Walk] = vars(error) if error else {}
    if "walk" not in shared:
        shared["walk"] = _Walk(m)
    return shared["walk"]


class _Walk:
    """What one search through code that is not followed has been through."""

    def __init__(self, m: Machine) -> None:
        self._m = m
        self._spoilt: dict[int, object] = {}
        self._steady: dict[Class, bool] = {}
        self.callees = Callees(self._give_up)
        self.calls: set[Hashable] = set()

    def spoil(self, thing: object) -> None:
        if id(thing) not in self._spoilt:
            self._spoilt.update((id(each), each) for each in inside(thing, instances=True))
            hazards.spoil(self._m, thing)

    def _give_up(self, thing: Instance) -> None:
        if thing.cls not in self._steady:
            held = (
                each for table in tables_of(thing.cls) for name, each in table.items() if name != "__init__"
            )
            parts = (
                part for e in held for part in ((e.function, e.setter) if isinstance(e, Wrapper) else (e,))
            )
            changes = (_changes(self._m, each.node) for each in parts if isinstance(each, Function))
            paths = (path for e in changes for path in (*e.mutated, *e.assigned, *e.reassigned))
            self._steady[thing.cls] = not any(path[0].startswith(_GIVEN) for path in paths)
        if not self._steady[thing.cls]:
            self.spoil(thing)


def follow_up(m: Machine, pending: list[Call], walk: _Walk | None = None) -> None:
    walk = walk or _Walk(m)
    while pending:
        pending += _called(m, walk, *pending.pop())


def _indirect(m: Machine, callees: Callees, code: Mentions, variable: Lookup | None) -> Iterator[Call]:
    """A chain of attributes is followed through modules. `callees` follows it through objects."""
    things = []
    for chain in code.chains:
        while isinstance(chain, ast.Attribute) and not isinstance(_named(m, chain.value, variable), Module):
            chain = chain.value
        things.append(_named(m, chain, variable))
    return callees.of_code(code, things)


def patch_modules(m: Machine, tree: ast.Module) -> None:
    """Hides what any code of a module writes into the namespace of another, as a dict."""
    for node in ast.walk(tree):
        match _written(node):
            case (
                ast.Call(func=ast.Name(id="vars"), args=[owner]) | ast.Attribute(value=owner, attr="__dict__")
            ):
                match node, _named(m, owner):
                    case ast.Subscript(slice=ast.Constant(value=str(key))), Module() as module:
                        m.heap.unsettle(module, key)
                    case _, Module() as module:
                        m.heap.unsettle(module.names)


def _written(node: ast.AST, methods: Sequence[str] = (*_GROWS, "pop", "__setitem__")) -> ast.expr | None:
    """The container that the node changes."""
    match node:
        case ast.Subscript(value=held, ctx=ast.Store() | ast.Del()):
            return held
        case ast.Attribute(value=held, attr=method) if method in methods:
            return held
    return None


def _namespaces(m: Machine, node: ast.AST) -> None:
    """Hides a namespace that is written to as a dict."""
    match _written(node):
        case ast.Call(func=ast.Name(id="globals" | "locals" | "vars" as name), args=[]):
            inner = m.frame.is_class and name != "globals"
            m.heap.unsettle(m.frame.constants if inner else m.frame.module.names)


def _running(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if not isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
        for child in ast.iter_child_nodes(node):
            yield from _running(child)


def _named(m: Machine, node: ast.expr, variable: Lookup | None = None) -> object:
    """What a name or a chain of attributes stands for, as far as that is loaded."""
    if isinstance(node, ast.Attribute):
        return _member(m, _named(m, node.value, variable), node.attr)
    if isinstance(node, ast.Name):
        return _loaded(m, variable(node.id) if variable else _variable(m.frame, m.frame.module, node.id))
    return None


def _variable(scope: Frame | None, module: Module, name: str) -> object:
    frame = scope and scope.owner(name)
    return (frame.constants or {}).get(name) if frame else module.names.get(name)


def _member(m: Machine, owner: object, name: str) -> object:
    match owner:
        case Module():
            _note_unread(m, owner)
            return _loaded(m, owner.names.get(name))
        case Instance():
            return owner.fields.get(name, owner.cls.find(name))
        case Class():
            return owner.find(name)
        case Function():
            return owner.attributes.get(name)
    return None


def _note_unread(m: Machine, module: Module) -> None:
    if not module.started and postponed.is_ordinary(module):
        m.program.imports.unread[module] = None


def _loaded(m: Machine, thing: object) -> object:
    if isinstance(thing, Imported):
        _note_unread(m, thing.module)
    return modules.resolved(m, thing) if isinstance(thing, Imported) and thing.module.started else thing


def _call(m: Machine, node: ast.expr, variable: Lookup | None) -> Call:
    """A call, or a decorator."""
    callee, args, named = (
        (node.func, node.args, node.keywords) if isinstance(node, ast.Call) else (node, [], [])
    )
    owner = _named(m, callee.value, variable) if isinstance(callee, ast.Attribute) else None
    given: dict[str | int, object] = {at: _named(m, each, variable) for at, each in enumerate(args)}
    given |= {each.arg: _named(m, each.value, variable) for each in named if each.arg}
    return _named(m, callee, variable), owner, given


def _called(
    m: Machine, walk: _Walk, thing: object, owner: object, given: Mapping[str | int, object]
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
        return _variable(function.closure, function.module, name)

    changes = _changes(m, function.node)
    _hide(m, walk, changes, variable)
    if ANY_ATTRIBUTE in changes.rebound:
        m.heap.unsettle(function.module.names)
    for name in changes.rebound - {ANY_ATTRIBUTE}:
        reason = f"{function.name} sets {name} in code that cannot be followed"
        doubtful = name in changes.deleted or is_doubtful(function.module.names.get(name, PERHAPS))
        function.module.names[name] = Hidden(reason, doubtful=doubtful)
    for name in outline.grown if isinstance(owner, Instance | Class) else ():
        walk.spoil(_member(m, owner, name))
    is_own = not (function.module.is_standard or function.module.is_model)
    for name in outline.outer:
        if (frame := function.closure and function.closure.owner(name)) and frame.constants:
            frame.constants[name] = CHANGED
    if (
        is_own
        and (once := ("unfollowed", function.node, m.frame.module.is_standard)) not in m.program.synthetic
    ):
        m.program.synthetic[once] = None
        for each in ast.walk(function.node):
            process.mentioned(m, each, lambda given: _named(m, given, variable))
            postponed.perhaps(m, each, function.module, certain=False)
    yield from _indirect(m, walk.callees, outline.mentions, variable) if is_own else ()
    cls = owner.cls if isinstance(owner, Instance) else owner
    for node, others in outline.calls.items():
        yield (direct := _call(m, node, variable))
        for key, chain in others if is_own else ():
            if isinstance(
                possible := _named(m, chain, variable), list | dict | set | bytearray | tuple | Instance
            ):
                yield direct[0], direct[1], {key: possible}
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


def _outline(m: Machine, function: Function) -> _Outline:
    if (key := ("outline", function.node)) not in m.program.synthetic:
        body = function.node.body if isinstance(function.node.body, list) else [function.node.body]
        nodes, own = list(ast.walk(function.node)), scope_of(function.node).locals
        m.program.synthetic[key] = _Outline(
            mentions(each for top in body for each in ast.walk(top)),
            indirect_arguments(nodes),
            [held.attr for each in nodes if isinstance(held := _written(each, _GROWS), ast.Attribute)],
            [
                name
                for each in nodes
                if isinstance(each, ast.Nonlocal)
                for name in each.names
                if name not in own
            ],
            _imports(m, function.module, nodes) if postponed.is_ordinary(function.module) else {},
        )
    found: _Outline = m.program.synthetic[key]
    return found


def _identity(name: str, thing: object) -> Hashable:
    """Objects that have no fields are alike, so that constructors which call each other end."""
    return name, id(thing.cls if isinstance(thing, Instance) and not thing.fields else thing)


def _changes(m: Machine, node: ast.AST) -> Changes:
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


def _hide(m: Machine, walk: _Walk, changes: Changes, variable: Lookup) -> None:
    def along(path: tuple[str, ...]) -> object:
        thing = _loaded(m, variable(path[0]))
        for name in path[1:]:
            thing = _member(m, thing, name)
        return thing

    for path in sorted(changes.mutated):
        # Where the path cannot be followed to its end, the last object on it holds what changes.
        found = (along(path[:end]) for end in range(len(path), 0, -1))
        walk.spoil(next((each for each in found if _is_found(each)), None))
    for path in sorted(changes.assigned):
        owner = along(path[:-1])
        # A container stands here for any of its parts.
        for each in (
            inside(owner, instances=False) if isinstance(owner, list | tuple | dict | set) else [owner]
        ):
            patching.may_have_changed(m, each, path[-1])
    for path in sorted(changes.reassigned):
        patching.may_have_changed(m, along(path), ANY_ATTRIBUTE)
