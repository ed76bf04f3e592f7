"""The import statements."""

import ast
from collections.abc import Mapping, Sequence

from filtergen_analyzers import versions
from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import (
    MISSING,
    Class,
    Function,
    Imported,
    Module,
    derives,
    outside,
)
from filtergen_analyzers.domain.heap import CHANGED, is_doubtful
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.sinks.catalogue import OUTSIDE
from filtergen_analyzers.source import Source
from filtergen_analyzers.specialiser import (
    calls,
    dispatch,
    folding,
    hazards,
    iteration,
    loading,
    modules,
    names,
    patching,
    postponed,
    process,
    standard,
)
from filtergen_analyzers.specialiser.machine import Machine, Opaque

Request = tuple[Value, Sequence[Value] | None]
"""A module's name, and the names that are taken from it. Those are None if the call has no model."""
_STAND_INS = "filtergen_analyzers.models."


def _doubt(m: Machine, name: str, reason: str) -> None:
    """An import in a function would fail here. If benign input runs it, it works where the target runs."""
    if m.loading or m.frame.module.is_model:
        return
    assumption = f"{name} can be imported where the target runs"
    if not _is_vouched_for(m, name):
        hazards.doubt(m, reason, assumption)
    m.assumptions[assumption] = None


def _is_vouched_for(m: Machine, name: str) -> bool:
    return calls.is_trusted(m, name) or any(each.startswith(f"{name}.") for each in m.program.options.trust)


def _fall_back(m: Machine, name: str, raised: type[ImportError]) -> None:
    """An import that fails here is taken to fail for the target only if it has a handler for that.

    That the exception may leave the entry is no reason: all that follows would be skipped, and so proved.
    """
    with hazards.without_cleanups(m):
        waiting = hazards.named_by_handlers(m)
    if any(derives(raised, each) for each in waiting):
        if not (m.loading or m.frame.module.is_model):
            m.assumptions[f"{name} cannot be imported where the target runs, as it cannot here"] = None
        hazards.fail(m, raised)


def _import(m: Machine, name: str, *, needed: bool = False) -> Module | Hidden:
    """Modules of the same project load at once, in order, for what they do to each other.

    If a name is `needed` from it, the module will be loaded anyhow.
    """
    if m.frame.module.is_model and name.startswith(_STAND_INS):
        module = modules.model(m, name.removeprefix(_STAND_INS).removesuffix("_"))
    elif reason := process.elsewhere(m, name) or _misplaced(m, name):
        if hazards.handled(m, ImportError):
            hazards.unknown(m, reason)
        return Hidden(reason, name)
    else:
        module = modules.find(m, name)
    if module is None:
        if m.loading or not _is_vouched_for(m, name):
            _fall_back(m, name, ModuleNotFoundError)
        reason = f"the module {name} is not installed; activate its environment or pass --python"
        _doubt(m, name, reason)
        _pass_on(m, ModuleNotFoundError)
        return Hidden(reason, name)
    if module.is_standard and (raised := standard.import_failure(name)):
        _fall_back(m, name, raised)
        _doubt(m, name, f"importing {name} raises {raised.__name__} here")
        _pass_on(m, raised)
    here, there = m.frame.module.source, module.source
    if here and there and here.path and there.path and not there.is_stdlib and not m.frame.module.is_model:
        same_package = name.partition(".")[0] == here.name.partition(".")[0]
        if same_package or here.path.parent == there.path.parent or modules.is_own(m, module):
            with patching.late(m, module):
                loading.load(m, module)
            _outcome(m, module)
            return module
    postponed.note(m, module)
    if postponed.is_ordinary(module) and not m.frame.module.is_model:
        tried = m.loading and hazards.handled(m, ImportError) and not _is_vouched_for(m, name)
        if (tried and (needed or postponed.may_fail(m, module))) or _is_wanted_now(m, module):
            with patching.late(m, module):
                loading.load(m, module)
        _outcome(m, module)
    return module


def _is_wanted_now(m: Machine, module: Module) -> bool:
    """Whether a function imports it to use its source, and so is where a failure would show."""
    package = postponed.package_of(module)
    if m.loading or _is_vouched_for(m, package) or modules.model(m, package):
        return False
    replaced = (*OUTSIDE, *(each.name for each in m.program.options.stand_ins))
    return all(each.partition(".")[0] != package for each in replaced)


def _outcome(m: Machine, module: Module) -> None:
    """Of importing a module that has been followed."""
    reason, waiting = f"importing {module.name} seems to fail", hazards.named_by_handlers(m)
    if module.fails and (hazards.may_be_caught(m) or (waiting and ImportError in module.fails)):
        hazards.unknown(m, f"{reason}, and a handler may take the error")
    elif module.fails:
        _doubt(m, module.name, reason)
        if m.loading and not m.stack:
            m.frame.module.fails |= module.fails
    elif m.loading and not module.raises and (hazards.may_be_caught(m) or (waiting and not module.started)):
        m.program.trusted[f"importing {module.name} succeeds"] = None
    if module.raises:
        _fall_back(m, module.name, module.raises)
        _doubt(m, module.name, f"importing {module.name} raises {module.raises.__name__} here")
    _pass_on(m, module.raises)


def _misplaced(m: Machine, name: str) -> str | None:
    """Why the module may not be the one that a search of the folders finds."""
    if m.frame.module.is_standard or m.frame.module.is_model:
        return None
    above = name.rpartition(".")[0]
    if reason := m.program.imports.misplaced.get(name) or m.program.imports.misplaced.get(f"{above}."):
        return reason
    while above and not modules.find(m, above):
        above = above.rpartition(".")[0]
    parent = modules.find(m, above) if above and not modules.find(m, name) else None
    hooked = parent and parent.source and not (parent.is_standard or parent.source.is_package)
    return f"{above} is no package, so {name} can come only from a hook of its own" if hooked else None


def _pass_on(m: Machine, raised: type[ImportError] | None) -> None:
    """The rest of the module is still followed, but an importer that has a fallback takes that."""
    if m.loading and not m.stack:
        m.frame.module.raises = m.frame.module.raises or raised


def by_name(m: Machine, how: str, args: list[Value], kwargs: Mapping[str, Value]) -> Value | None:
    """`importlib.import_module` or `__import__`, given one of a few absolute names."""
    if how not in ("importlib.import_module", "__import__") or not args:
        return None
    name, wanted = _listing(m, args, kwargs) if how == "__import__" else _anchored(args, kwargs)
    texts = [getattr(atom, "value", None) for atom in name.type]
    if wanted is None or not all(map(_is_a_name, [*texts, *(each.constant for each in wanted)])):
        if m.loading:
            postponed.any_beside(m, m.frame.module)
        return None

    def one(part: Value) -> Value:
        parents = part.constant.split(".")
        found = [_import(m, ".".join(parents[:at])) for at in range(1, len(parents) + 1)]
        for inner in (f"{part.constant}.{each.constant}" for each in wanted):
            if modules.find(m, inner):
                _import(m, inner)
        return folding.constant(m, found[0 if how == "__import__" and not wanted else -1])

    return dispatch.split(m, name, one, by=lambda atom: atom)


def _listing(m: Machine, args: list[Value], kwargs: Mapping[str, Value]) -> Request:
    """The arguments of `__import__`, with no level."""
    if args[4:] or kwargs.keys() - {"fromlist"} or (args[3:] and kwargs):
        return args[0], None
    listed = kwargs.get("fromlist") or (args[3] if args[3:] else known(None))
    return args[0], () if listed.constant is None else iteration.parts_of(m, listed, 16)


def _anchored(args: list[Value], kwargs: Mapping[str, Value]) -> Request:
    """The arguments of `import_module`, whose package counts only if the name is relative."""
    match [each.constant for each in (*args, *kwargs.values())]:
        case [_]:
            return args[0], ()
        case [str(name), str(package)] if kwargs.keys() <= {"package"} and not name.startswith(".."):
            return known(package + name if name.startswith(".") else name), ()
    return args[0], None


def _is_a_name(text: object) -> bool:
    return type(text) is str and all(map(str.isidentifier, text.split(".")))


def registered(m: Machine, action: str, table: Value, index: list[Value]) -> Value | None:
    """An item of `sys.modules`. A module finds itself there, unless something else is put in its place."""
    name = index[0].constant
    if not (table.hidden and table.hidden.name == "sys.modules" and isinstance(name, str)) or index[1:]:
        return None
    if action == "get":
        return known(found) if (found := _running(m, name)) else None
    if action == "set":
        process.displaced(m, name)
    return None


def membership(m: Machine, table: Value, name: Value) -> Value | None:
    """`name in sys.modules`, where it surely is."""
    asked = table.hidden and table.hidden.name == "sys.modules"
    return known(True) if asked and _running(m, name.constant) else None


def _running(m: Machine, name: object) -> Module | None:
    """The module of this name, if its code is running and so it has been imported."""
    found = (each for each in (m.frame.module, *m.program.imports.running * m.loading) if each.name == name)
    return next((each for each in found if each.source and not (each.failure or each.is_model)), None)


def _is_lazy(m: Machine, node: ast.Import | ast.ImportFrom) -> bool:
    """Whether it may wait for the first use of its names, outside the standard library."""
    here = m.frame.module
    if not versions.HAS_LAZY_IMPORTS or here.is_standard or m.stack or m.frame.is_class or m.catchers:
        return False
    listed = "__lazy_modules__" in here.names and node.names[0].name != "*"
    return listed or bool(getattr(node, "is_lazy", False))


def _promise(m: Machine, node: ast.Import | ast.ImportFrom, alias: ast.alias) -> bool:
    """Binds a name of a lazy import, unless its module is a standard one. Says whether it did."""
    is_whole = isinstance(node, ast.Import)
    name = modules.absolute(m.frame.module, node) if isinstance(node, ast.ImportFrom) else alias.name
    bound = alias.asname or alias.name.partition(".")[0]
    module = modules.find(m, bound if is_whole and not alias.asname else name)
    if module and module.is_standard:
        return False
    postponed.perhaps(m, node, m.frame.module, certain=True)
    m.program.trusted[f"{name}, which is imported lazily, can be imported"] = None
    if module is None or process.elsewhere(m, name) or _misplaced(m, name):
        hidden = Hidden(f"the module {name} cannot be found", name if is_whole else f"{name}.{alias.name}")
        names.store(m, bound, hazards.unseen(m, hidden))
    else:
        names.store(m, bound, known(module if is_whole else Imported(module, alias.name, is_lazy=True)))
    return True


def run_import(m: Machine, node: ast.Import | ast.ImportFrom) -> None:
    for alias in node.names:
        if _is_lazy(m, node) and _promise(m, node, alias):
            continue
        if isinstance(node, ast.Import):
            module = _import(m, alias.name)
            first = alias.name.partition(".")[0]
            names.store(
                m,
                alias.asname or first,
                folding.constant(m, module if alias.asname or first == alias.name else _import(m, first)),
            )
        elif m.frame.module.is_model and alias.name == "support":
            names.store(
                m,
                alias.name,
                known(Module("support", Source(name="support", path=None, is_package=False, is_stdlib=True))),
            )
        elif isinstance(module := _import(m, modules.absolute(m.frame.module, node), needed=True), Hidden):
            if alias.name == "*":
                m.frame.module.failure = module.reason
            else:
                names.store(
                    m,
                    alias.asname or alias.name,
                    hazards.unseen(m, Hidden(module.reason, f"{module.name}.{alias.name}")),
                )
        elif alias.name == "*":
            _star(m, module)
        elif _accelerates(m, module, alias):
            here = m.frame.module.names
            here[alias.name] = _replaced(m, module, alias.name, here[alias.name])
        elif m.loading and not (module.started or hazards.handled(m, ImportError)):
            postponed.note(m, module, alias.name)
            names.store(m, alias.asname or alias.name, known(Imported(module, alias.name)))
        elif (found := modules.attribute(m, module, alias.name)) is MISSING:
            hazards.fail(m, ImportError)
        else:
            if isinstance(found, Hidden) and standard.lacks(m, module, alias.name):
                _fall_back(m, f"{module.name}.{alias.name}", ImportError)
                _doubt(m, f"{module.name}.{alias.name}", f"{module.name} has no {alias.name} in this Python")
            elif (
                is_doubtful(found)
                and m.loading
                and not module.is_standard
                and hazards.handled(m, ImportError)
            ):
                hazards.unknown(
                    m, f"{module.name} may have no {alias.name}, and a handler would take the error"
                )
            if isinstance(found, Module):
                found = found if isinstance(inner := _import(m, found.name), Module) else inner
            changing = alias.name in module.rebound
            names.store(
                m, alias.asname or alias.name, folding.constant(m, CHANGED if changing else found, alias.name)
            )


def _star(m: Machine, module: Module) -> None:
    here = m.frame.module
    loading.load(m, module)
    if standard.is_closed(module):
        here.stars.append(module)
        for name in [each for each in here.names if not each.startswith("_")]:
            if module.is_standard:
                if (found := modules.modelled(m, f"{module.name}.{name}")) is not MISSING:
                    here.names[name] = found
                elif standard.lacks(m, module, name):
                    continue
                elif isinstance(here.names[name], Function | Class):
                    here.names[name] = _replaced(m, module, name, here.names[name])
                elif not here.is_standard:
                    here.names[name] = outside(f"{module.name}.{name}")
            else:
                here.names[name] = outside(f"{module.name}.{name}")
        return
    listed = module.names.get("__all__", [name for name in module.names if not name.startswith("_")])
    if not isinstance(listed, list | tuple) or module.failure or id(listed) in m.heap.volatile:
        raise Opaque(f"what {module.name} exports cannot be seen")
    here.names.update({name: _exported(m, module, name) for name in listed})
    here.stars += module.stars


def _accelerates(m: Machine, module: Module, alias: ast.alias) -> bool:
    """Whether a standard module puts compiled code, whose source is followed, in the place of its own."""
    here = m.frame.module
    at_top = m.loading and here.is_standard and not (m.stack or alias.asname)
    if not (at_top and isinstance(here.names.get(alias.name), Function)):
        return False
    checks = modules.helper(m, "CHECKS", "accelerated")
    return isinstance(checks, dict) and module.name in checks


def _replaced(m: Machine, module: Module, name: str, written: object) -> object:
    """What stands for compiled code that takes the place of a definition, and may take less than that."""
    checks = modules.helper(m, "CHECKS", "accelerated")
    assert isinstance(checks, dict)
    if not (m.frame.module.is_standard and module.name in checks):
        return outside(f"{module.name}.{name}")
    return folding.raw(calls.call(m, known(checks[module.name]), [known(written)]))


def _exported(m: Machine, module: Module, name: str) -> object:
    """Its value is taken now, since the variable may be set later."""
    later = Imported(module, name)
    if name not in module.names or module.is_standard:
        return later
    if not isinstance(entry := module.names[name], Imported):
        return modules.attribute(m, module, name)
    return later if (id(module), name) in m.heap.volatile else entry
