"""What a module-level statement that could not be followed might have registered, had it been."""

import ast
from collections.abc import Iterator

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import Class, Function, Imported, Instance, Module, Wrapper
from filtergen_analyzers.source import changed_by_functions, scope_of
from filtergen_analyzers.specialiser import hazards, modules
from filtergen_analyzers.specialiser.machine import Machine

_HOOKS = ("__init_subclass__", "__new__", "__init__", "__call__")
_GROWS = ("append", "add", "extend", "insert", "update", "setdefault")


def give_up(m: Machine, statement: ast.stmt) -> None:
    """Hides the tables that its decorators, its calls and the hooks of its base classes fill."""
    seen: set[Function] = set()
    for node in _running(statement):
        _namespaces(m, node)
        decorators = getattr(node, "decorator_list", [])
        for callee in [*decorators, *([node.func] if isinstance(node, ast.Call) else [])]:
            callee = callee.func if isinstance(callee, ast.Call) else callee
            owner = _named(m, callee.value) if isinstance(callee, ast.Attribute) else None
            _called(m, _named(m, callee), owner, seen)
        for each in (
            (*node.bases, *(e.value for e in node.keywords)) if isinstance(node, ast.ClassDef) else ()
        ):
            if isinstance(base := _named(m, each), Class):
                meta = base if base.builtin is type else base.metaclass
                for hook in [base.find(_HOOKS[0]), *(meta.find(name) for name in _HOOKS[1:] if meta)]:
                    _called(m, hook, base, seen)
                    _called(m, hook, meta, set())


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


def _written(node: ast.AST) -> ast.expr | None:
    """The container that the node changes."""
    match node:
        case ast.Subscript(value=held, ctx=ast.Store() | ast.Del()):
            return held
        case ast.Attribute(value=held, attr=method) if method in (*_GROWS, "pop", "__setitem__"):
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


def _named(m: Machine, node: ast.expr) -> object:
    found: object = None
    if isinstance(node, ast.Name):
        found = m.frame.module.names.get(node.id)
    elif isinstance(node, ast.Attribute):
        match _named(m, node.value):
            case Module() as module:
                found = module.names.get(node.attr)
            case Instance(cls=cls) | (Class() as cls):
                found = cls.find(node.attr)
            case Function() as function:
                found = function.attributes.get(node.attr)
    return modules.resolved(m, found) if isinstance(found, Imported) and found.module.started else found


def _called(m: Machine, thing: object, owner: object, seen: set[Function]) -> None:
    function = thing.function if isinstance(thing, Wrapper) else thing
    if not isinstance(function, Function) or function in seen or isinstance(function.node, ast.Lambda):
        return
    seen.add(function)

    def variable(name: str) -> object:
        frame = function.closure and function.closure.owner(name)
        return (frame.constants or {}).get(name) if frame else function.module.names.get(name)

    outer = [ast.Name(name, ast.Store()) for name in sorted(scope_of(function.node).free)]
    changes = changed_by_functions(
        ast.Module([ast.Assign([*outer], ast.List([], ast.Load())), function.node], [])
    )
    for first, *_ in changes.mutated:
        hazards.spoil(m, variable(first))
    for name in changes.rebound:
        function.module.names[name] = Hidden(f"{function.name} sets {name} in code that cannot be followed")
    for node in ast.walk(function.node):
        grown = (isinstance(node, ast.Subscript) and not isinstance(node.ctx, ast.Load)) or (
            isinstance(node, ast.Attribute) and node.attr in _GROWS
        )
        if grown and isinstance(held := node.value, ast.Attribute):  # type: ignore[attr-defined]
            for holder in (owner, variable(held.value.id) if isinstance(held.value, ast.Name) else None):
                if isinstance(holder, Instance):
                    hazards.spoil(m, holder.fields.get(held.attr, holder.cls.find(held.attr)))
                elif isinstance(holder, Class):
                    hazards.spoil(m, holder.find(held.attr))
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            _called(m, variable(node.func.id), None, seen)
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            cls = owner.cls if isinstance(owner, Instance) else owner
            _called(m, cls.find(node.func.attr) if isinstance(cls, Class) else None, owner, seen)
