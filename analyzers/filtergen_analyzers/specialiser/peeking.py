"""What the names in code stand for, as far as that is loaded. Nothing is evaluated."""

import ast
from collections.abc import Callable, Iterable

from filtergen_analyzers.domain.entities import (
    Class,
    Frame,
    Function,
    Imported,
    Instance,
    Module,
)
from filtergen_analyzers.specialiser import (
    modules,
    postponed,
)
from filtergen_analyzers.specialiser.callees import (
    Call,
)
from filtergen_analyzers.specialiser.machine import Machine

Lookup = Callable[[str], object]


def named(m: Machine, node: ast.expr, variable: Lookup | None = None) -> object:
    """What a name or a chain of attributes stands for, as far as that is loaded."""
    if isinstance(node, ast.Attribute):
        return member(m, named(m, node.value, variable), node.attr)
    if isinstance(node, ast.Name):
        return loaded(m, variable(node.id) if variable else variable_in(m.frame, m.frame.module, node.id))
    return None


def variable_in(scope: Frame | None, module: Module, name: str) -> object:
    frame = scope and scope.owner(name)
    return (frame.constants or {}).get(name) if frame else module.names.get(name)


def member(m: Machine, owner: object, name: str) -> object:
    match owner:
        case Module():
            _note_unread(m, owner)
            return loaded(m, owner.names[name]) if name in owner.names else submodule(m, owner, name)
        case Instance():
            return owner.fields.get(name, owner.cls.find(name))
        case Class():
            return owner.find(name)
        case Function():
            return owner.attributes.get(name)
    return None


def submodule(m: Machine, package: Module, name: str) -> Module | None:
    """Importing it makes it an attribute of the package, which no statement binds."""
    is_package = package.source and package.source.is_package and not package.is_standard
    return modules.find(m, f"{package.name}.{name}") if is_package else None


def _note_unread(m: Machine, module: Module) -> None:
    if not module.started and postponed.is_ordinary(module):
        m.program.imports.unread[module] = None


def loaded(m: Machine, thing: object) -> object:
    if isinstance(thing, Imported):
        _note_unread(m, thing.module)
        if thing.module.started:
            # It may be this very name whose first use has loaded the module, and is still being resolved.
            return modules.attribute(m, thing.module, thing.name)
        return submodule(m, thing.module, thing.name) or thing
    return thing


def call_of(m: Machine, node: ast.expr, variable: Lookup | None) -> Call:
    """A call, or a decorator."""
    callee, args, keywords = (
        (node.func, node.args, node.keywords) if isinstance(node, ast.Call) else (node, [], [])
    )
    owner = named(m, callee.value, variable) if isinstance(callee, ast.Attribute) else None
    given: dict[str | int, object] = {at: named(m, each, variable) for at, each in enumerate(args)}
    given |= {each.arg: named(m, each.value, variable) for each in keywords if each.arg}
    return named(m, callee, variable), owner, given


def imports_among(m: Machine, home: Module, nodes: Iterable[ast.AST]) -> dict[str, object]:
    """What the imports among the nodes would bind."""
    found: dict[str, object] = {}
    for node in nodes:
        for each in node.names if isinstance(node, ast.Import) else ():
            top = each.name.partition(".")[0]
            found[each.asname or top] = modules.find(m, each.name if each.asname else top)
        if isinstance(node, ast.ImportFrom) and (module := modules.find(m, modules.absolute(home, node))):
            found |= {each.asname or each.name: Imported(module, each.name) for each in node.names}
    return found
