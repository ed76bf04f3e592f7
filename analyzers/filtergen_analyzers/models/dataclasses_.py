"""dataclasses. The specialiser writes the methods."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["dataclass", "field"]

ABSENT = object()


class Field:
    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options


def field(**options: Any) -> Field:
    return Field(options)


def dataclass(cls: Any = None, /, **options: Any) -> Any:
    if cls is None:
        return lambda later: support.make_dataclass(later, options)
    return support.make_dataclass(cls, options)
