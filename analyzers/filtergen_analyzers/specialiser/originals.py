"""What a model stands for in the standard library, to answer what the model itself would get wrong."""

import builtins
import functools
import pkgutil
import sys
import threading
import types

from filtergen_analyzers.domain.entities import MISSING, Class, Foreign, Function, stands_for

_NAMESPACES = types.SimpleNamespace, threading.local


@functools.cache
def _named(dotted: str) -> object:
    root = dotted.replace(":", ".").partition(".")[0]
    if root not in sys.stdlib_module_names and not hasattr(builtins, root):
        return MISSING
    try:
        return pkgutil.resolve_name(f"builtins:{dotted}" if hasattr(builtins, root) else dotted)
    except (AttributeError, ImportError, ValueError):
        return MISSING


def of(thing: object) -> object:
    """MISSING for the target's own things, and for a model that has no counterpart of its name."""
    if isinstance(thing, Foreign):
        return _named(thing.name)
    if isinstance(thing, Function | Class) and thing.module.is_model:
        # The colon asks for an attribute. A method named `__init__` must not import that file of a package.
        return _named(f"{thing.module.name}:{thing.name}")
    return MISSING


def package_of(cls: Class) -> str:
    """The top-level package that has the class, or the real one that it stands for."""
    home = cls.module.name if (real := of(cls)) is MISSING else getattr(real, "__module__", "")
    return home.partition(".")[0]


def may_be(owner: Class, real: type) -> bool:
    """Whether the object that a stand-in replaces may be of this class, though the stand-in is not.

    `_like_` names the real classes of a stand-in that is not named after its only one.
    """
    models = [each for each in owner.ancestry if isinstance(each, Class) and each.module.is_model]
    names = (name for each in models for name in str(each.attributes.get("_like_", "")).split())
    reals = (*map(of, models), *map(_named, names))
    return any(isinstance(each, type) and issubclass(each, real) for each in reals)


def hides_its_class(cls: Class) -> bool:
    """Whether `type` gives another class for the real object than the one of this name."""
    exported = cls.module.names.get("__all__")
    named = of(cls) is not MISSING or (isinstance(exported, list) and cls.name in exported)
    return is_stand_in(cls) and ("_like_" in cls.attributes or not named)


def gives(kind: type, name: str) -> bool:
    """Whether its objects have the attribute. `hasattr` on the type would also find what `type` has."""
    return any(name in vars(each) for each in kind.__mro__)


def omits(cls: Class | None, name: str) -> bool:
    """Whether a model among its ancestors leaves out an attribute of the real class."""
    if cls is None or cls.find(name) is not MISSING:
        return False
    return any(isinstance(real := of(each), type) and gives(real, name) for each in cls.ancestry)


def is_sealed(cls: Class, name: str) -> bool:
    """Whether the real object has no room for an attribute that its model would take."""
    if not isinstance(real := of(cls), type) or real in _NAMESPACES:
        return False
    return not real.__dictoffset__ and not gives(real, name)


def is_reserved(cls: Class, name: str) -> bool:
    """Whether the real object may refuse a value for this attribute, or act on it where its model does not.

    `_settable_` names the attributes that a model keeps as the real class does.
    """
    if not is_stand_in(cls) or name in str(cls.attributes.get("_settable_", "")).split():
        return False
    private = name.startswith("_") and not name.endswith("__")
    return private or not isinstance(real := of(cls), type) or gives(real, name)


def is_stand_in(cls: Class) -> bool:
    """Whether its objects' fields are the model's own affair. Those of a namespace are exact."""
    exact = cls.name == "Sentinel" or of(cls) in _NAMESPACES
    return cls.module.is_model and cls.builtin in (object, tuple) and not exact


def is_internal(cls: Class, name: str) -> bool:
    """Whether the model may have an attribute that the real object lacks, or has with another value."""
    if name == "__doc__":
        return cls.module.is_model
    if not (name.startswith("_") and is_stand_in(cls)):
        return False
    if name == "__dict__":
        return True
    if isinstance(real := of(cls), type):
        return not gives(real, name) and (name in cls.attributes or not name.endswith("__"))
    return not name.endswith("__")


def describes_a_model(cls: Class, name: str) -> bool:
    """Whether the attribute of an object would tell how its model is written."""
    if name == "__dict__":
        return cls.members is not None
    if name == "__hash__":
        return cls.module.is_model
    if name == "__doc__":  # A property takes its getter's.
        return stands_for(cls, property)
    if name not in ("__getattr__", "__init__", "__module__", "__slots__"):
        return False
    owners = (each for each in cls.ancestry if isinstance(each, Class) and name in each.attributes)
    return next(owners, cls).module.is_model


def may_hold(cls: Class, name: str) -> bool:
    """Whether the real object may have a field that its model lacks."""
    real = of(cls)
    unseen = not isinstance(real, type) or isinstance(vars(real).get("__init__"), types.FunctionType)
    return unseen and is_stand_in(cls) and not name.startswith("__")


def is_other_than_a_function(function: Function) -> bool:
    """Whether it stands for a built-in or an object, which takes no attribute and never binds."""
    if not function.module.is_model or "__wrapped__" in function.attributes:
        return False
    exported = any(each is function for each in function.module.names.values())
    return not isinstance(of(function), types.FunctionType) and (
        exported or function.module.name == "operator"
    )
