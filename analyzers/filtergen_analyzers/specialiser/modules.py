"""Finds modules, and what a name stands for in one: a model, a plugin's stand-in, or what loading bound."""

import ast
import builtins
import enum
import errno
import io
import os
import platform
import socket
import string
import subprocess
import sys
import types
from dataclasses import replace
from pathlib import Path

from filtergen.primitives import Sink
from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import (
    MISSING,
    NOT_IMPLEMENTED,
    Class,
    Function,
    Imported,
    Instance,
    Module,
    foreign,
    outside,
)
from filtergen_analyzers.domain.heap import CHANGED, CONTAINERS, PERHAPS, changeable
from filtergen_analyzers.primitives import CONSTANTS, PRIMITIVES
from filtergen_analyzers.sinks.catalogue import OUTSIDE
from filtergen_analyzers.source import (
    Source,
)
from filtergen_analyzers.specialiser import configured, layers, loading, originals, standard
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import INTRINSICS

_MODELS = Path(__file__).parent.parent / "models"
_PLATFORM: dict[str, object] = {
    "support.VERSION": tuple(sys.version_info),
    "support.IMPLEMENTATION": (sys.implementation.name, platform.python_implementation()),
    "support.SYSTEM": platform.system(),
    "support.TEMPLATE": string.Template.pattern,
    "sys.version": sys.version,
    **{f"errno.{name}": getattr(errno, name) for name in dir(errno) if name.startswith("E")},
    "sys.hexversion": sys.hexversion,
    "sys.platform": sys.platform,
    "sys.maxsize": sys.maxsize,
    "sys.maxunicode": sys.maxunicode,
    "socket.has_ipv6": socket.has_ipv6,
    "sys.byteorder": sys.byteorder,
    **{f"os.{name}": getattr(os, name) for name in dir(os) if name.startswith("O_")},
    **{f"asyncio.subprocess.{name}": getattr(subprocess, name) for name in ("PIPE", "STDOUT", "DEVNULL")},
    **{f"os.{name}": getattr(os, name) for name in ("name", "curdir", "pardir", "devnull")},
    **{f"os.{name}": getattr(os, name) for name in ("sep", "altsep", "extsep", "linesep", "pathsep")},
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
_ELSEWHERE = {"os.environ": "environment", "os.getenv": "environment", "pkgutil.get_data": "resources"}
_OF_THE_IMPORT = (
    *("__annotate__", "__annotations__", "__conditional_annotations__"),
    *("__builtins__", "__cached__", "__loader__", "__spec__"),
)
"""The import system may bind these in any module."""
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
    if home in standard.ALIASES and dotted not in CONSTANTS:
        return modelled(m, f"{standard.ALIASES[home]}.{name}")
    if dotted in layers.READERS:
        return outside(dotted)
    if dotted in _ELSEWHERE:
        return helper(m, name, _ELSEWHERE[dotted])
    if dotted in CONSTANTS or dotted in _PLATFORM:
        return CONSTANTS.get(dotted, _PLATFORM.get(dotted))
    if dotted in INTRINSICS or dotted in PRIMITIVES:
        return foreign(dotted)
    stand_in = model(m, home or "builtins")
    return MISSING if stand_in is None or name not in _exports(m, stand_in) else stand_in.names[name]


def _exports(m: Machine, module: Module) -> list[str]:
    loading.load(m, module)
    exported = module.names.get("__all__", [])
    return exported if isinstance(exported, list) else []


def helper(m: Machine, name: str, home: str = "builtins") -> object:
    stand_in = model(m, home)
    assert stand_in is not None
    loading.load(m, stand_in)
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


def absolute(home: Module, node: ast.ImportFrom) -> str:
    source = home.source
    if not node.level or source is None:
        return node.module or ""
    package = source.name.split(".")[: None if source.is_package else -1]
    return ".".join([*package[: len(package) - node.level + 1], *filter(None, [node.module])])


def is_own(m: Machine, module: Module) -> bool:
    path = module.source.path if module.source else None
    return path is not None and not module.is_model and m.program.finder.is_own(path)


def variable(m: Machine, module: Module, name: str) -> object:
    """A name as the module's own code sees it."""
    found = _own(m, module, name)
    if isinstance(found, Hidden) and hasattr(builtins, name):
        return replace(found, doubtful=False)
    if found is MISSING and not module.is_model and m.heap.volatile:
        home = find(m, "builtins")
        if home and (id(home), name) in m.heap.volatile:
            return CHANGED if hasattr(builtins, name) else replace(CHANGED, doubtful=True)
    return builtin(m, name) if found is MISSING else found


def _as_sure_as(m: Machine, module: Module, name: str, hidden: Hidden) -> Hidden:
    """It is there only if importing surely bound the name, and no function deletes it."""
    return (
        replace(hidden, doubtful=True) if m.may_be_absent(name, module.names.get(name, PERHAPS)) else hidden
    )


def _own(m: Machine, module: Module, name: str) -> object:
    if id(module.names) in m.heap.volatile:
        return _as_sure_as(m, module, name, m.heap.why(module.names))
    if name in module.rebound and not m.loading:
        return _as_sure_as(m, module, name, changeable(f"{module.name}.{name}"))
    if (id(module), name) in m.heap.volatile and not m.loading:
        if (dotted := f"{module.name}.{name}") not in m.program.options.trust:
            return _as_sure_as(m, module, name, changeable(dotted))
        m.program.trusted[f"{dotted} is trusted to stay as importing left it"] = None
    if name in module.names:
        found = resolved(m, module.names[name])
        return (
            Hidden(f"{name} cannot be imported")
            if found is MISSING
            else configured.filled(m, module, name, found)
        )
    if name in _OF_THE_IMPORT or (name == "__path__" and module.source and module.source.is_package):
        return replace(outside(f"{module.name}.{name}"), doubtful=True)
    for other in reversed(module.stars):
        if (
            not name.startswith("_")
            and (found := attribute(m, other, name)) is not MISSING
            and (not isinstance(found, Hidden) or (not module.is_standard and standard.exports(other, name)))
        ):
            return found
    if standard.has_after_all(module, name):
        return outside(f"{module.name}.{name}")
    starred = module.stars and not all(standard.lacks(m, each, name) for each in module.stars)
    if module.failure or (starred and not hasattr(builtins, name)):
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


def attribute(m: Machine, module: Module, name: str) -> object:
    dotted, source = f"{module.name}.{name}", module.source
    assert source is not None
    if (id(module), name) in m.heap.volatile or (
        standard.is_closed(module) and id(module.names) in m.heap.volatile
    ):
        return CHANGED if standard.surely_has(module, name) else _as_sure_as(m, module, name, CHANGED)
    if any(dotted == each or dotted.startswith(f"{each}.") for each in m.program.options.trust):
        loading.load(m, module)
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
        if type(found) is int and _is_a_member(module.name, name) and not m.frame.module.is_standard:
            m.program.trusted[f"the constants of {module.name} are used as ints, and not for their names"] = (
                None
            )
        if found is not MISSING:
            return found
    if standard.surely_has(module, name) is False:
        return MISSING
    if standard.is_closed(module):
        if dotted in ("os.path", "importlib.resources", "json.decoder", "asyncio.subprocess", *standard.OPEN):
            return find(m, dotted)
        return replace(outside(dotted), doubtful=standard.lacks(m, module, name))
    loading.load(m, module)
    entry = module.names.get(name)
    found = MISSING if entry == Imported(module, name) else _own(m, module, name)
    if found is MISSING and originals.gives(types.ModuleType, name):
        return Hidden(f"{dotted} has no model")
    if found is MISSING and source.is_package and (inner := find(m, dotted)):
        moved = m.program.imports.misplaced.get(f"{module.name}.")
        return Hidden(moved, dotted) if moved else inner
    return (
        Hidden(f"{dotted} comes from the module's __getattr__", doubtful=True)
        if found is MISSING and "__getattr__" in module.names
        else found
    )


def _is_a_member(home: str, name: str) -> bool:
    return isinstance(getattr(sys.modules.get(home), name, None), enum.Enum)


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
