"""Which class derives from which, where abstract classes have a say."""

import ast
import collections.abc
import numbers

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import Class, Function, derives, stands_for
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.iterators import Iterator
from filtergen_analyzers.specialiser import building, folding, hazards, loading, modules, originals
from filtergen_analyzers.specialiser.ahead import Ahead
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_ABSTRACT = {"_collections_abc": collections.abc, "collections.abc": collections.abc, "numbers": numbers}
_OF_ITERATORS = ("Iterable", "Iterator")


def _real(cls: Class) -> type | None:
    """The standard library's own abstract class, of which this is the source."""
    standard = cls.module.is_standard
    return getattr(_ABSTRACT.get(cls.module.name), cls.name, None) if standard else None


def _likeness(owner: Class) -> type:
    """A real class with the same special names, which is all that the standard hooks look at."""
    own = [each for each in reversed(owner.ancestry) if isinstance(each, Class)]
    names: dict[str, object] = {}
    for each in own:
        names |= {"__hash__": None} if "__eq__" in each.attributes else {}
        names |= {
            name: None if found is None else len
            for name, found in each.attributes.items()
            if (name[:2] == "__" and any(name in dir(real) for real in _HOOKED) and name not in _OF_CLASSES)
            or name in ("send", "throw", "close")
        }
    return type(owner.name, (owner.builtin,), names)


_HOOKED = (collections.abc.Collection, collections.abc.Reversible, collections.abc.Generator)
_HOOKED += (collections.abc.Callable, collections.abc.Awaitable, collections.abc.AsyncIterator)  # type: ignore[assignment]
_OF_CLASSES = {*dir(collections.abc.Sized), "__slots__"} - {"__len__", "__hash__", "__eq__"}


def is_subclass(owner: Class | type, cls: Class | type) -> bool | None:
    """None where that cannot be seen."""
    if isinstance(cls, Class) and not cls.unique:
        return None
    if (
        isinstance(cls, Class)
        and cls.abstract_base
        and cls.metaclass
        and cls.metaclass.overrides("__subclasscheck__")
    ):
        return None
    if isinstance(cls, Class) and cls.attributes.get("_is_protocol"):
        return (derives(owner, cls) and cls.find("_is_runtime_protocol") is True) or None
    if isinstance(cls, Class) and cls.abstract_base and _may_deny(cls.find("__subclasshook__")):
        return None
    if derives(owner, cls) or stands_for(owner, cls):
        return True
    if (
        isinstance(cls, Class)
        and cls.module.is_model
        and isinstance(method := cls.attributes.get("_shown_by_"), str)
    ):
        return owner.overrides(method) if isinstance(owner, Class) else hasattr(owner, method)
    if isinstance(owner, Class) and isinstance(cls, type) and originals.may_be(owner, cls):
        return None
    if not (isinstance(cls, Class) and cls.abstract_base):
        return False
    if real := _real(cls):
        if (owner in (Iterator, Ahead) and cls.name not in _OF_ITERATORS) or (
            isinstance(owner, Class) and owner.module.is_model and owner.builtin is object
        ):
            return None
        if issubclass(owner if isinstance(owner, type) else _likeness(owner), real):
            return True
    return _registered(owner, cls)


def _may_deny(hook: object) -> bool:
    """Whether a `__subclasshook__` may say no, which overrules even inheritance."""
    function = getattr(hook, "function", hook)
    if not isinstance(function, Function):
        return isinstance(function, Hidden)
    if function.module.is_standard or function.module.is_model:
        return False
    return isinstance(function.node, ast.Lambda) or not all(
        _never_false(each.value) for each in ast.walk(function.node) if isinstance(each, ast.Return)
    )


def _never_false(result: ast.expr | None) -> bool:
    match result:
        case ast.BoolOp(op=ast.Or(), values=[*_, last]):
            return _never_false(last)
        case ast.IfExp():
            return _never_false(result.body) and _never_false(result.orelse)
        case ast.Constant(value=True) | ast.Name(id="NotImplemented"):
            return True
    return False


def _registered(owner: Class | type, cls: Class) -> bool | None:
    """Whether the class, or one below it, has adopted the owner."""
    hooks = [
        each for each in cls.ancestry if isinstance(each, Class) and "__subclasshook__" in each.attributes
    ]
    if cls.adopted is None or not all(map(_real, hooks)):
        return None
    verdicts = [is_subclass(owner, each) for each in cls.adopted]
    verdicts += [_registered(owner, each) for each in cls.subclasses]
    return True if True in verdicts else None if None in verdicts else False


def may_be_adopted(m: Machine, owner: Class, name: str) -> bool:
    """Whether `register` may have made it a subclass of this class of `collections.abc`."""
    home = modules.find(m, "_collections_abc")
    # Until that module has loaded, nothing has been registered with its classes.
    abstract = home.names.get(name) if home else None
    return isinstance(abstract, Class) and _registered(owner, abstract) is not False


@intrinsic("abc.ABCMeta.register")
def _register(m: Machine, _: str, cls: Value, other: Value, /) -> Value | None:
    abstract = cls.constant
    if not m.loading or not isinstance(abstract, Class):
        return None
    if not isinstance(other.constant, Class | type):
        return other if m.frame.module.name in _ABSTRACT else None
    if (
        m.program.imports.uncertain
        and not m.frame.module.is_standard
        and abstract.module not in m.program.imports.running
    ):
        abstract.adopted, m.heap.changed = None, True
    if abstract.adopted is not None and m.frame.module.name not in _ABSTRACT:
        abstract.adopted += [other.constant] * (not derives(abstract, other.constant))
        m.heap.changed = True
    return other


@intrinsic("type.__subclasses__")
def _subclasses(m: Machine, _: str, value: Value, /) -> Value | None:
    """Only the class's own module fixes their order, so one elsewhere in the package is refused."""
    cls = value.constant
    if not isinstance(cls, Class) or cls.module.source is None or cls.module.source.is_stdlib:
        return None
    parts = cls.module.name.split(".")
    for count in range(1, len(parts)):
        if package := modules.find(m, ".".join(parts[:count])):
            loading.load(m, package)
    if (
        cls.module.is_model
        or cls.adopted is None
        or any(e.module is not cls.module or e.replaced for e in cls.subclasses)
    ):
        return hazards.unknown(m, f"the subclasses of {cls.name} cannot be seen")
    m.assumptions[f"only its own module derives classes from {cls.name}"] = None
    return building.sequence(m, list, [folding.constant(m, each) for each in cls.subclasses])
