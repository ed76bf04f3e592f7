"""Settings of the whole process that the target changes, and on which the models rest."""

import ast
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import Class, Module
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import calls, hazards, modules, originals, rounding
from filtergen_analyzers.specialiser.machine import Machine, Opaque
from filtergen_analyzers.specialiser.registry import intrinsic

ANYTHING, DECIMALS, ZONE = "Python or its library", "the decimal context", "the time zone"
VARIABLE = "the environment variable {}"
_CALLS = {
    "sys.set_int_max_str_digits": ANYTHING,
    "decimal.setcontext": DECIMALS,
    "decimal.getcontext().clear_traps": DECIMALS,
    "time.tzset": ZONE,
}
_MENTIONS = {
    **{name.rpartition(".")[2]: each for name, each in _CALLS.items()},
    **dict.fromkeys(["getcontext", "DefaultContext"], DECIMALS),
}
_SEARCHING = "sys.path.insert", "sys.path.append", "sys.path.extend"
_CONTEXTS = "decimal.getcontext()", "decimal.DefaultContext"
_LOCAL_TIME = ("fromtimestamp", "timestamp", "astimezone")
_USUAL_FRAMES = 1000
_HANDLERS = (
    "strict ignore replace backslashreplace namereplace xmlcharrefreplace surrogateescape surrogatepass"
)


def disturb(m: Machine, setting: str) -> None:
    """The standard library is taken to leave its own settings as it found them."""
    if m.loading and not m.frame.module.is_standard and setting not in m.program.process.disturbed:
        m.program.process.disturbed[setting] = f"{Path(m.place[0]).name}:{m.place[1]}"
        m.heap.changed = True


def objection(m: Machine, setting: str) -> str | None:
    place = m.program.process.disturbed.get(setting)
    return place and f"the import changes {setting} at {place}, in a way that has no model"


@intrinsic("support.disturb support.rely_on")
def _of_a_model(m: Machine, how: str, setting: Value, /) -> Value:
    if how.endswith("disturb"):
        disturb(m, setting.constant)
    elif reason := objection(m, setting.constant):
        return hazards.unknown(m, reason)
    return known(None)


def called(m: Machine, callee: Hidden, args: Sequence[Value]) -> Value | None:
    """A call with no source. It has a result here only if a function makes it, and it changes a setting."""
    name = callee.name or ""
    if name in _SEARCHING and args:
        search_also(m, args[-1], first=name.endswith("insert"))
    if name.endswith(".__path__.insert"):
        m.program.imports.misplaced[name.removesuffix("__path__.insert")] = (
            "its package changes its own __path__"
        )
    if name == "sys.modules.setdefault" and args:
        displaced(m, args[0].constant)
    if name == "importlib.reload" and args and isinstance(module := args[0].constant, Module):
        m.heap.unsettle(module.names)
    if name == "decimal.localcontext" and m.loading:
        raise Opaque("a decimal context of its own has no model")
    if (setting := _changed_by(name, args[0].constant if args else None)) is None:
        return None
    if calls.is_trusted(m, name):
        m.program.trusted[f"{name} is trusted to change nothing that the target depends on"] = None
    elif m.loading:
        disturb(m, setting)
    else:
        return hazards.unknown(m, f"{name} changes {setting}, which has no model", args)
    return None


def displaced(m: Machine, name: object) -> None:
    """An import may put something under this name in `sys.modules`."""
    if not (m.loading and isinstance(name, str)):
        return
    reason = f"something else takes the place of {name} in sys.modules"
    if not m.frame.module.is_standard:
        m.program.imports.misplaced[name] = reason
    if (module := modules.find(m, name)) and not module.is_standard:
        module.failure = reason
        m.heap.unsettle(module.names)


def _changed_by(name: str, first: object) -> str | None:
    if name == "codecs.register_error":
        return ANYTHING if first in _HANDLERS.split() else None
    if name == "sys.setrecursionlimit":
        return ANYTHING if type(first) is int and first < _USUAL_FRAMES else None
    return _CALLS.get(name)


def assigned(m: Machine, owner: Hidden, name: object, value: Value) -> None:
    """An attribute or an item of something with no source is set, while a module loads."""
    given = value.constant
    if owner.name == "sys.path":
        search_also(m, value, first=True)
    if (owner.name or "").startswith("json."):
        disturb(m, ANYTHING)
    if not (owner.name or "").startswith(_CONTEXTS) or m.frame.module.is_standard:
        return
    fits = rounding.is_mirrored(name, given)
    if fits and owner.name == _CONTEXTS[0] and not m.program.imports.uncertain:
        m.program.process.context[str(name)] = given
        m.heap.changed = True
    else:
        disturb(m, DECIMALS)


def patched(m: Machine, cls: Class, name: str) -> None:
    """A stand-in would not use what replaces a part of the real class. Logging is assumed to work anyhow."""
    real = originals.of(cls) if cls.module.is_model and cls.module.name != "logging" else None
    if isinstance(real, type) and originals.gives(real, name):
        disturb(m, ANYTHING)


def mentioned(m: Machine, node: ast.AST, named: Callable[[ast.expr], object]) -> None:
    """In code that is not followed. `named` gives what a variable holds, if that is known."""
    match node:
        case ast.Attribute(attr=name) | ast.Name(id=name) if name in _MENTIONS:
            disturb(m, _MENTIONS[name])
        case ast.Subscript(value=ast.Attribute(ast.Name("sys"), "modules"), slice=index, ctx=ast.Store()):
            displaced(m, index.value if isinstance(index, ast.Constant) else named(index))
        case ast.Subscript(value=table, slice=ast.Constant(value=str(key)), ctx=ast.Store()):
            _perhaps_exported(m, table, key)
        case ast.Call(
            func=ast.Attribute(value=table, attr="setdefault"), args=[ast.Constant(value=str(key)), _]
        ):
            _perhaps_exported(m, table, key)
        case ast.Call(
            func=ast.Attribute(attr="simplefilter" | "filterwarnings"), args=[ast.Constant("error"), *_]
        ):
            disturb(m, "the filters of warnings")
        case ast.Call(
            func=ast.Attribute(value=ast.Attribute(value=ast.Name("sys")), attr=how), args=[*_, last]
        ):
            if ast.unparse(node.func) in _SEARCHING:
                search_also(m, known(named(last)), first=how == "insert")


def _perhaps_exported(m: Machine, table: ast.expr, key: str) -> None:
    if getattr(table, "attr", getattr(table, "id", None)) == "environ":
        disturb(m, VARIABLE.format(key))


def search_also(m: Machine, folders: Value, *, first: bool) -> None:
    given = folders.constant
    for each in given if isinstance(given, list | tuple) else [given]:
        if isinstance(each, str) and os.path.isabs(each):
            searched, folder = m.program.process.searched, Path(each)
            m.heap.changed |= folder not in searched
            searched[folder] = first or searched.get(folder, False)
        elif not m.frame.module.is_standard:
            m.program.trusted["no module comes from the folders that the target adds to sys.path"] = None


def elsewhere(m: Machine, name: str) -> str | None:
    """Says so if the target would take the module from a folder which it has added to the search."""
    top, finder = name.partition(".")[0], m.program.finder
    for folder, first in () if m.frame.module.is_standard else m.program.process.searched.items():
        usual, added = finder.find(top), finder.within(top, folder)
        if added and added.path and (usual is None or (first and usual.path not in (None, added.path))):
            return f"{top} comes from {folder}, which the target adds to sys.path; put that in PYTHONPATH"
    return None


def rests_on(m: Machine, name: str, values: Sequence[Value]) -> str | None:
    """Why a primitive's model does not hold."""
    if not m.program.process.disturbed:
        return None
    if name.endswith(_LOCAL_TIME):
        return objection(m, ZONE)
    return objection(m, DECIMALS) if name == "decimal.Decimal" or rounding.applies(name, values) else None
