"""The questions of inspect that only ask for a type."""

from types import ModuleType
from typing import Any

__all__ = ["isclass", "ismodule"]


def isclass(object: Any) -> bool:
    return isinstance(object, type)


def ismodule(object: Any) -> bool:
    return isinstance(object, ModuleType)
