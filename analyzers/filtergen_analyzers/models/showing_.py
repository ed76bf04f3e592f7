"""The text of containers and exceptions that hold the target's objects."""

from typing import Any

from filtergen_analyzers.models import support

__all__: list[str] = []


class Traceback:
    """All tracebacks: they can be handed on, but not looked into."""

    _steady_ = True

    def __getattr__(self, *others: Any) -> Any:
        return support.unmodelled("a traceback")

    __eq__ = __hash__ = __repr__ = __getattr__


TRACEBACK = Traceback()


def list_text(items: Any) -> str:
    return "[" + ", ".join([repr(item) for item in items]) + "]"


def tuple_text(items: Any) -> str:
    return "(" + ", ".join([repr(item) for item in items]) + (",)" if len(items) == 1 else ")")


def dict_text(table: Any) -> str:
    return "{" + ", ".join([repr(key) + ": " + repr(item) for key, item in dict.items(table)]) + "}"


def exception_text(args: tuple[Any, ...], quoted: bool) -> str:
    if len(args) == 1:
        return repr(args[0]) if quoted else str(args[0])
    return str(args) if args else ""


def exception_repr(name: str, args: tuple[Any, ...]) -> str:
    return name + ("(" + repr(args[0]) + ")" if len(args) == 1 else repr(args))
