"""Imports that are followed late, or that may not happen at all.

An installed module is loaded only once its package is used. Then all the imports so far of that package are
made up for, in order, and so are those of the modules that import it, as its plugins do.
"""

import ast
import itertools
from collections.abc import Iterator

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import MISSING, Imported, Module
from filtergen_analyzers.specialiser import loading, modules, patching, standard
from filtergen_analyzers.specialiser.machine import Machine

_MOST_OWN, _MOST_INSTALLED = 200, 50
_UNSEEN = "what {} imports under a computed name changes no other module"


def package_of(module: Module) -> str:
    return module.name.partition(".")[0]


def is_ordinary(module: Module) -> bool:
    """Whether it has source, and is the project's own or installed."""
    return not (module.is_standard or module.is_model or standard.is_closed(module))


def _concerns(m: Machine, module: Module) -> set[str]:
    assert module.source is not None
    return {package_of(module), *m.program.finder.imports(module.source)}


def _is_due(m: Machine, module: Module) -> bool:
    started = (each for each in m.program.modules.values() if each.started and is_ordinary(each))
    return not _concerns(m, module).isdisjoint(map(package_of, started))


def note(m: Machine, module: Module, name: str | None = None) -> None:
    """The module is imported, or a `name` from it, which may be that of a module too."""
    if not is_ordinary(module) or m.frame.module.is_model or module.started:
        return
    if _is_due(m, module):
        with patching.late(m, module):
            _make_up_for(m, module, name)
    else:
        m.program.imports.postponed[module, name] = None


def catch_up(m: Machine, package: str) -> None:
    waiting, wanted = m.program.imports.postponed, {package}
    while True:
        due = [each for each in waiting if not wanted.isdisjoint(_concerns(m, each[0]))]
        if wanted >= (more := {package_of(module) for module, _ in due}):
            break
        wanted |= more
    for each in due:
        del waiting[each]
    for each in due:
        _make_up_for(m, *each)


def _make_up_for(m: Machine, module: Module, name: str | None) -> None:
    loading.load(m, module)
    if name and name not in module.names and (inner := modules.find(m, f"{module.name}.{name}")):
        loading.load(m, inner)


def pin(m: Machine, module: Module, name: str) -> None:
    """The variable is about to be set. What has imported it by name keeps the value that it has now."""
    if (old := module.names.get(name, MISSING)) is MISSING or not m.program.imports.running:
        return
    # An installed module that sets it may, in the target, have run before the project's own.
    in_order = modules.is_own(m, m.program.imports.running[-1])
    holders = [*m.program.modules.values()] if in_order else m.program.imports.running[-1:]
    wanted = Imported(module, name)
    for holder in (each for each in holders if each is not module):
        held = holder.names.items()
        copies = {key: each for key, each in held if isinstance(each, Imported) and each == wanted}
        unsure = Hidden(f"whether {name} is taken from {module.name} before it is set cannot be seen")
        holder.names.update({key: unsure if each.is_lazy else old for key, each in copies.items()})


def perhaps(m: Machine, node: ast.AST, home: Module, *, certain: bool) -> None:
    """Notes an import in code of `home` that is not followed.

    Unless that code is `certain` to be entered, only the project's own modules count.
    """
    for name in _named_by(node, home):
        if (module := modules.find(m, name)) and (certain or modules.is_own(m, module)):
            _perhaps_load(m, module)
    callee = node.func if isinstance(node, ast.Call) else None
    if getattr(callee, "attr", getattr(callee, "id", None)) in ("import_module", "__import__"):
        any_beside(m, home)


def _named_by(node: ast.AST, home: Module) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (each.name for each in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield (start := modules.absolute(home, node))
        yield from (f"{start}.{each.name}" for each in node.names)


def any_beside(m: Machine, home: Module) -> None:
    """A module imports another whose name cannot be seen. It is taken to be in its own folder, or below."""
    if not is_ordinary(home) or home.source is None:
        return
    most = _MOST_OWN if modules.is_own(m, home) else _MOST_INSTALLED
    found = list(itertools.islice(m.program.finder.beside(home.source), most + 1))
    if len(found) > most:
        m.program.trusted[_UNSEEN.format(home.name)] = None
        return
    for name in found:
        _perhaps_load(m, modules.find(m, name))


def _perhaps_load(m: Machine, module: Module | None) -> None:
    if module and not module.started and is_ordinary(module):
        m.program.imports.possible[module] = None
        if not m.program.imports.running:
            settle(m)


def settle(m: Machine) -> None:
    """Once no module is half loaded, hides what those change that may have been imported.

    Then it does so for the code that was not followed before a module that it uses had loaded.
    """
    while m.program.imports.possible:
        del m.program.imports.possible[module := next(iter(m.program.imports.possible))]
        if not module.started and _is_due(m, module):
            with patching.late(m, module, uncertain=True):
                loading.load(m, module)
    revisits = m.program.imports.revisits
    while due := next((each for each in revisits if any(module.started for module in each[0])), None):
        revisits.remove(due)
        due[1](m)


def may_fail(m: Machine, module: Module) -> bool:
    """Whether it is worth loading to find out, since it imports something that is not installed."""
    return not all(modules.find(m, each) for each in _concerns(m, module))
