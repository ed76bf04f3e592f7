"""Follows the top-level code of a module, on constants. Python never imports it."""

import ast
from dataclasses import replace
from pathlib import Path

from filtergen._errors import FiltergenError
from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import (
    Class,
    Frame,
    Imported,
    Instance,
    Module,
    outside,
)
from filtergen_analyzers.domain.heap import is_doubtful
from filtergen_analyzers.source import (
    ANY_ATTRIBUTE,
    bound_names,
    changed_by_functions,
    counters,
    docstring,
    surely_bound,
    trusted_line,
    without_setup,
)
from filtergen_analyzers.specialiser import (
    abandoned,
    ahead,
    configured,
    hazards,
    modules,
    names,
    patching,
    peeking,
    postponed,
    standard,
    statements,
)
from filtergen_analyzers.specialiser.machine import Dead, Fatal, Machine, Opaque, Unimportable

_MOST_LOADED = 300_000


def load(m: Machine, module: Module) -> None:
    source = module.source
    # Python runs a package first, and that may well import the module.
    above = module.name.rpartition(".")[0]
    package = None
    if not module.started and postponed.is_ordinary(module):
        postponed.catch_up(m, postponed.package_of(module))
        if above and (package := modules.find(m, above)):
            load(m, package)
    if module.started or source is None or standard.is_closed(module):
        return
    module.started = True
    try:
        tree = m.program.finder.tree(source)
    except FiltergenError as error:
        if source == m.program.source:
            raise
        module.failure, module.fails = str(error), {Exception}
        return
    module.names.update(__name__=module.name, __file__=outside("__file__"), __doc__=docstring(tree))
    module.names["__package__"] = module.name if source.is_package else above
    changes = changed_by_functions(without_setup(tree))
    m.heap.changed |= bool(m.heap.volatile) and not changes.deleted <= m.program.deleted
    m.program.deleted |= changes.deleted
    loader = Machine(m.program, m.memory, Frame(module), loading=True)
    m.program.imports.running.append(module)
    try:
        for statement in tree.body:
            module.line = statement.lineno
            top_level(loader, statement)
            ahead.settle(loader)
    finally:
        m.program.imports.running.pop()
    if package and (last := module.name.rpartition(".")[2]) in package.names:
        package.names[last] = module
    if not (source.is_stdlib or module.is_model):
        abandoned.patch_modules(loader, tree)
    vouched = {
        name: line for each in tree.body if (line := trusted_line(each)) for name in bound_names([each])
    }
    rebound = changes.rebound - {ANY_ATTRIBUTE}
    if ANY_ATTRIBUTE in changes.rebound:
        rebound |= _settings(module)
    module.settled = frozenset(name for name in sorted(rebound) if _is_trusted(m, module, name, vouched))
    module.rebound = rebound - module.settled
    module.counters = counters(tree) - module.settled if module.rebound else frozenset()
    configured.label(m, module)
    for path in sorted(changes.mutated | changes.reassigned | {each[:-1] for each in changes.assigned}):
        for end in range(len(path)):
            configured.may_change(m, _along(loader, module, path[: end + 1]))
    for path in sorted(changes.mutated):
        if not _is_trusted(m, module, ".".join(path), vouched):
            hazards.spoil(m, _along(loader, module, path), ".".join([module.name, *path]))
    for *start, last in changes.assigned:
        patching.may_change(m, _along(loader, module, tuple(start)), last)
    for path in sorted(changes.reassigned):
        owner = _along(loader, module, path)
        if isinstance(owner, Class) and not _is_trusted(m, module, ".".join(path), vouched):
            patching.may_change(m, owner, ANY_ATTRIBUTE)
    if not m.program.imports.running:
        postponed.settle(m)


def _settings(module: Module) -> set[str]:
    """Its variables that hold data. Nothing is taken to patch code under a computed name."""
    code = Class | Module | Imported | Hidden | type
    held = module.names.items()
    return {name for name, each in held if patching.is_setting(name, each) and not isinstance(each, code)}


def _is_trusted(m: Machine, module: Module, name: str, vouched: dict[str, int]) -> bool:
    """Whether the user says that a variable does not change. If so, that joins the assumptions."""
    dotted = f"{module.name}.{name}"
    if dotted in m.program.options.trust:
        by = ""
    elif name in vouched and module.source and module.source.path:
        by = f" by the comment at {module.source.path.name}:{vouched[name]}"
    else:
        return False
    m.program.trusted[f"{dotted} is trusted{by} to stay as importing left it"] = None
    return True


def _along(m: Machine, module: Module, path: tuple[str, ...]) -> object:
    """Follows a dotted path through what is loaded already."""
    thing: object = module
    for name in path:
        table = (
            thing.names if isinstance(thing, Module) else thing.fields if isinstance(thing, Instance) else {}
        )
        if isinstance(thing, Module) and name not in table:
            thing = _unbound(m, thing, name)
        else:
            thing = thing.find(name) if isinstance(thing, Class) else table.get(name)
        if isinstance(thing, Imported) and thing.module.source and not thing.module.source.is_stdlib:
            thing = modules.resolved(m, thing)
    return thing


def _unbound(m: Machine, module: Module, name: str) -> object:
    """A variable of a module that is yet to be loaded, or a module of a package."""
    if not module.started and postponed.is_ordinary(module):
        return Imported(module, name)
    return peeking.submodule(m, module, name)


def top_level(m: Machine, statement: ast.stmt) -> bool:
    """Follows a statement of a module or class. If it cannot, all that this may have changed is hidden."""
    followed, unsettled = True, len(m.heap.volatile)
    before = m.frame, m.context, m.catchers, m.cleanups, m.handling, m.stack, m.targets, m.body
    m.emitted, m.body = 0, []
    try:
        if m.program.loaded > _MOST_LOADED and isinstance(statement, ast.For | ast.While | ast.Expr):
            raise Opaque("the modules take too long to follow")
        statements.execute(m, statement)
    except (Opaque, Dead, RecursionError) as error:
        if isinstance(error, Dead) and before[2]:
            raise
        m.frame, m.context, m.catchers, m.cleanups, m.handling, m.stack, m.targets, m.body = before
        followed = False
        if isinstance(error, Unimportable) and isinstance(m.node, ast.Raise):
            m.frame.module.raises = error.raised
        elif isinstance(error, Fatal):
            m.frame.module.fails.add(ImportError if isinstance(error, Unimportable) else Exception)
        m.at(statement)
        where = f"{Path(m.place[0]).name}:{statement.lineno}"
        hidden = Hidden(
            f"the module-level code at {where} cannot be followed: {error or 'it does not finish'}"
        )
        abandoned.give_up(m, statement, hidden, error)
        m.heap.blame(hidden, unsettled)
        table = m.frame.module.names if m.frame.constants is None else m.frame.constants
        had = [name for name, each in table.items() if not is_doubtful(each)]
        sure = surely_bound([statement], frozenset(had))
        with m.having(ahead=[]):
            for name in sorted(bound_names([statement]) - {"*"}):
                names.store(m, name, hazards.unseen(m, replace(hidden, doubtful=name not in sure)))
    m.program.loaded += m.emitted
    m.body = before[-1]
    return followed
