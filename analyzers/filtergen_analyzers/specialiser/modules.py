"""Modules. The specialiser follows their top-level code itself, on constants; Python never imports them."""

import ast
import builtins
import errno
import importlib
import io
import os
import platform
import sys
import types
from dataclasses import replace
from pathlib import Path

from filtergen._errors import FiltergenError
from filtergen.primitives import Sink
from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import (
    MISSING,
    NOT_IMPLEMENTED,
    Class,
    Frame,
    Function,
    Imported,
    Instance,
    Module,
    foreign,
    outside,
)
from filtergen_analyzers.domain.heap import CHANGED, CONTAINERS, PERHAPS, changeable, is_doubtful
from filtergen_analyzers.primitives import CONSTANTS, PRIMITIVES
from filtergen_analyzers.sinks.catalogue import OUTSIDE
from filtergen_analyzers.source import (
    ANY_ATTRIBUTE,
    Source,
    bound_names,
    changed_by_functions,
    counters,
    docstring,
    surely_bound,
    trusted_line,
    without_setup,
)
from filtergen_analyzers.specialiser import abandoned, ahead, hazards, names, patching, statements
from filtergen_analyzers.specialiser.machine import Dead, Machine, Opaque, Unimportable
from filtergen_analyzers.specialiser.registry import INTRINSICS

_MOST_LOADED = 300_000
_MODELS = Path(__file__).parent.parent / "models"
# The standard library's source for these is not followed: it wraps C, or the state of the process.
_CLOSED = frozenset(
    [
        "abc",
        "asyncio",
        "builtins",
        "codecs",
        "contextlib",
        "ctypes",
        "dataclasses",
        "datetime",
        "decimal",
        "enum",
        "functools",
        "hashlib",
        "importlib",
        "inspect",
        "io",
        "json",
        "logging",
        "multiprocessing",
        "operator",
        "os",
        "pathlib",
        "random",
        "re",
        "shutil",
        "socket",
        "sqlite3",
        "struct",
        "subprocess",
        "sys",
        "tempfile",
        "threading",
        "types",
        "typing",
        "warnings",
        "weakref",
    ]
)
_OPEN = ("importlib.metadata", "logging.config", "logging.handlers")
"""Parts of those that are plain Python."""
_SETTLED = (
    "contextlib",
    "dataclasses",
    "datetime",
    "enum",
    "functools",
    "itertools",
    "math",
    "operator",
    "types",
    "typing",
    "warnings",
)
"""Which names these have depends on the version of Python alone."""
_PLATFORM: dict[str, object] = {
    "support.VERSION": tuple(sys.version_info),
    "support.IMPLEMENTATION": (sys.implementation.name, platform.python_implementation()),
    "support.SYSTEM": platform.system(),
    "sys.version": sys.version,
    **{f"errno.{name}": getattr(errno, name) for name in dir(errno) if name.startswith("E")},
    "sys.hexversion": sys.hexversion,
    "sys.platform": sys.platform,
    "sys.maxsize": sys.maxsize,
    "sys.maxunicode": sys.maxunicode,
    "sys.byteorder": sys.byteorder,
    "os.name": os.name,
    "os.sep": os.sep,
    "os.linesep": os.linesep,
    "typing.TYPE_CHECKING": False,
    "types.FunctionType": types.FunctionType,
    "types.LambdaType": types.FunctionType,
    "types.ModuleType": types.ModuleType,
    "types.NoneType": type(None),
    "io.IOBase": io.IOBase,
    "io.TextIOBase": io.TextIOBase,
    "io.RawIOBase": io.RawIOBase,
    "io.BufferedIOBase": io.BufferedIOBase,
}
# Modules whose names are those of another.
_ALIASES = {
    **{f"_{name}": name for name in ("codecs", "csv", "io", "operator", "socket", "struct", "weakref")},
    "_thread": "threading",
    "json.decoder": "json",
}
_ELSEWHERE = {"os.environ": "environment", "os.getenv": "environment"}
_TYPES = [
    "bool",
    "bytearray",
    "bytes",
    "complex",
    "dict",
    "float",
    "frozenset",
    "int",
    "list",
    "memoryview",
    "object",
    "range",
    "set",
    "str",
    "tuple",
    "type",
]


def model(m: Machine, name: str) -> Module | None:
    """The analyser's stand-in for parts of a standard module, written in Python."""
    path = _MODELS / f"{name}_.py"
    if ("model", name) not in m.program.modules and path.is_file():
        source = Source(name=f"model.{name}", path=path, is_package=False, is_stdlib=False)
        m.program.modules["model", name] = Module(name, source, is_model=True)
    return m.program.modules.get(("model", name))


def modelled(m: Machine, dotted: str) -> object:
    """What stands for a name of the standard library, or MISSING."""
    home, _, name = dotted.rpartition(".")
    if home in _ALIASES and dotted not in CONSTANTS:
        return modelled(m, f"{_ALIASES[home]}.{name}")
    if dotted in _ELSEWHERE:
        return helper(m, name, _ELSEWHERE[dotted])
    if dotted in CONSTANTS or dotted in _PLATFORM:
        return CONSTANTS.get(dotted, _PLATFORM.get(dotted))
    if dotted in INTRINSICS or dotted in PRIMITIVES:
        return foreign(dotted)
    stand_in = model(m, home or "builtins")
    return MISSING if stand_in is None or name not in _exports(m, stand_in) else stand_in.names[name]


def _exports(m: Machine, module: Module) -> list[str]:
    load(m, module)
    exported = module.names.get("__all__", [])
    return exported if isinstance(exported, list) else []


def helper(m: Machine, name: str, home: str = "builtins") -> object:
    stand_in = model(m, home)
    assert stand_in is not None
    load(m, stand_in)
    return stand_in.names[name]


def builtin(m: Machine, name: str) -> object:
    real = getattr(builtins, name, MISSING)
    if name in _TYPES or (isinstance(real, type) and issubclass(real, BaseException)):
        return real
    if name in ("NotImplemented", "Ellipsis", "__debug__"):
        return {"NotImplemented": NOT_IMPLEMENTED, "Ellipsis": ..., "__debug__": True}[name]
    found = helper(m, name, "protocols") if name == "slice" else modelled(m, name)
    return outside(name) if found is MISSING and (real is not MISSING or name in ("exit", "quit")) else found


def of_source(m: Machine, source: Source) -> Module:
    return m.program.modules.setdefault(source, Module(source.name, source))


def find(m: Machine, name: str) -> Module | None:
    source = m.program.finder.find(name)
    if source is None and any(each.name == name for each in m.program.options.stand_ins):
        source = Source(name=name, path=None, is_package=False, is_stdlib=False)
    return of_source(m, source) if source else None


def is_own(m: Machine, module: Module) -> bool:
    path = module.source.path if module.source else None
    return path is not None and not module.is_model and m.program.finder.is_own(path)


def is_closed(module: Module) -> bool:
    source = module.source
    return (
        source is None
        or (source.path is None and not source.is_package)
        or (
            source.is_stdlib
            and module.name.partition(".")[0] in _CLOSED
            and not module.name.startswith(_OPEN)
        )
    )


def lacks(m: Machine, module: Module, name: str) -> bool:
    """Whether it is a standard module that is not followed, and has no such name here."""
    if not (module.source and module.source.is_stdlib):
        return False
    if module.name not in (*_CLOSED, *_ALIASES) and (module.source.path or module.name == "readline"):
        return False
    try:
        real = importlib.import_module(module.name)
    except ImportError:  # This Python was built without it.
        return False
    return not hasattr(real, name) and not find(m, f"{module.name}.{name}")


def variable(m: Machine, module: Module, name: str) -> object:
    """A name as the module's own code sees it."""
    found = _own(m, module, name)
    if isinstance(found, Hidden) and hasattr(builtins, name):
        return replace(found, doubtful=False)
    return builtin(m, name) if found is MISSING else found


def _as_sure_as(module: Module, name: str, hidden: Hidden) -> Hidden:
    """It is there only if importing surely bound the name."""
    return replace(hidden, doubtful=True) if is_doubtful(module.names.get(name, PERHAPS)) else hidden


def _own(m: Machine, module: Module, name: str) -> object:
    if id(module.names) in m.heap.volatile:
        return _as_sure_as(module, name, m.heap.why(module.names))
    if name in module.rebound and not m.loading:
        return _as_sure_as(module, name, changeable(f"{module.name}.{name}"))
    if (id(module), name) in m.heap.volatile and not m.loading:
        if (dotted := f"{module.name}.{name}") not in m.program.options.trust:
            return _as_sure_as(module, name, changeable(dotted))
        m.program.trusted[f"{dotted} is trusted to stay as importing left it"] = None
    if name in module.names:
        found = resolved(m, module.names[name])
        return Hidden(f"{name} cannot be imported") if found is MISSING else found
    for other in reversed(module.stars):
        if (
            not name.startswith("_")
            and (found := attribute(m, other, name)) is not MISSING
            and not isinstance(found, Hidden)
        ):
            return found
    if module.failure or (module.stars and not hasattr(builtins, name)):
        return Hidden(module.failure or f"{name} may come from a module that has no source", doubtful=True)
    return MISSING


def _from_plugin(m: Machine, home: str, name: str) -> object:
    for each in m.program.options.stand_ins:
        if isinstance(each, Sink):
            if each.name == f"{home}.{name}" or each.name.startswith(f"{home}.{name}()"):
                return outside(f"{home}.{name}")
        elif each.name == home:
            source = Source(name=f"stand_in.{home}", path=Path(each.path), is_package=False, is_stdlib=False)
            m.program.finder.tree(source)  # A file that cannot be read is the plugin's fault, and an error.
            module = m.program.modules.setdefault(source, Module(home, source, is_model=True))
            if name in _exports(m, module):
                m.program.trusted[f"{home}.{name} behaves as its plugin's stand-in does"] = None
                return _own(m, module, name)
    return MISSING


def surely_has(module: Module, name: str) -> bool | None:
    """None unless the version of Python alone decides it."""
    is_settled = module.source is not None and module.source.is_stdlib and module.name in _SETTLED
    return hasattr(importlib.import_module(module.name), name) if is_settled else None


def attribute(m: Machine, module: Module, name: str) -> object:
    dotted, source = f"{module.name}.{name}", module.source
    assert source is not None
    if (id(module), name) in m.heap.volatile or (is_closed(module) and id(module.names) in m.heap.volatile):
        return CHANGED if surely_has(module, name) else _as_sure_as(module, name, CHANGED)
    if any(dotted == each or dotted.startswith(f"{each}.") for each in m.program.options.trust):
        load(m, module)
        held = module.names.get(name)
        is_setting = name in module.settled and not isinstance(held, Function | Class)
        if not (is_setting or isinstance(held, (*CONTAINERS, Imported, Instance))):
            return outside(dotted)
    if (found := _from_plugin(m, module.name, name)) is not MISSING:
        return found
    if module.name == "posixpath" and source.is_stdlib and f"os.path.{name}" in INTRINSICS:
        return foreign(f"os.path.{name}")
    if dotted in OUTSIDE:
        return outside(dotted)
    if source.is_stdlib or module.name == "numpy":
        found = builtin(m, name) if module.name == "builtins" else modelled(m, dotted)
        if found is not MISSING:
            return found
    if surely_has(module, name) is False:
        return MISSING
    if is_closed(module):
        if dotted in ("os.path", "json.decoder", *_OPEN):
            return find(m, dotted)
        return replace(outside(dotted), doubtful=lacks(m, module, name))
    load(m, module)
    entry = module.names.get(name)
    found = MISSING if entry == Imported(module, name) else _own(m, module, name)
    if found is MISSING and source.is_package:
        return find(m, dotted) or MISSING
    return (
        Hidden(f"{dotted} comes from the module's __getattr__", doubtful=True)
        if found is MISSING and "__getattr__" in module.names
        else found
    )


def resolved(m: Machine, thing: object) -> object:
    if not isinstance(thing, Imported):
        return thing
    key = "importing", id(thing)
    if key in m.program.synthetic:
        return Hidden(f"{thing.name} is part of a cycle of imports")
    m.program.synthetic[key] = thing
    try:
        return attribute(m, thing.module, thing.name)
    finally:
        del m.program.synthetic[key]


def load(m: Machine, module: Module) -> None:
    source = module.source
    # Python runs a package first, and that may well import the module.
    above = module.name.rpartition(".")[0]
    if above and not module.started and is_own(m, module) and (package := find(m, above)):
        load(m, package)
    if module.started or source is None or is_closed(module):
        return
    module.started = True
    try:
        tree = m.program.finder.tree(source)
    except FiltergenError as error:
        if source == m.program.source:
            raise
        module.failure = str(error)
        return
    module.names.update(__name__=module.name, __file__=outside("__file__"), __doc__=docstring(tree))
    changes = changed_by_functions(without_setup(tree))
    loader = Machine(m.program, m.memory, Frame(module), loading=True)
    for statement in tree.body:
        top_level(loader, statement)
        ahead.settle(loader)
    if not (source.is_stdlib or module.is_model):
        abandoned.patch_modules(loader, tree)
    vouched = {
        name: line for each in tree.body if (line := trusted_line(each)) for name in bound_names([each])
    }
    module.settled = frozenset(
        name for name in sorted(changes.rebound) if _is_trusted(m, module, name, vouched)
    )
    module.rebound = changes.rebound - module.settled
    module.counters = counters(tree) - module.settled if module.rebound else frozenset()
    for path in sorted(changes.mutated):
        if not _is_trusted(m, module, ".".join(path), vouched):
            hazards.spoil(m, _along(loader, module, path), ".".join([module.name, *path]))
    for *start, last in changes.assigned:
        patching.may_change(m, _along(loader, module, tuple(start)), last)
    for path in sorted(changes.reassigned):
        owner = _along(loader, module, path)
        if isinstance(owner, Class) and not _is_trusted(m, module, ".".join(path), vouched):
            patching.may_change(m, owner, ANY_ATTRIBUTE)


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
        thing = thing.find(name) if isinstance(thing, Class) else table.get(name)
        if isinstance(thing, Imported) and thing.module.source and not thing.module.source.is_stdlib:
            thing = resolved(m, thing)
    return thing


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
        m.at(statement)
        where = f"{Path(m.place[0]).name}:{statement.lineno}"
        hidden = Hidden(
            f"the module-level code at {where} cannot be followed: {error or 'it does not finish'}"
        )
        abandoned.give_up(m, statement, hidden)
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
