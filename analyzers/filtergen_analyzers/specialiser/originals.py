"""What a model stands for in the standard library, to answer what the model itself would get wrong."""

import builtins
import functools
import pkgutil
import sys

from filtergen_analyzers.domain.entities import MISSING, Class, Foreign, Function


@functools.cache
def _named(dotted: str) -> object:
    root = dotted.partition(".")[0]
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
        return _named(f"{thing.module.name}.{thing.name}")
    return MISSING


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
    return isinstance(real := of(cls), type) and not real.__dictoffset__ and not gives(real, name)
