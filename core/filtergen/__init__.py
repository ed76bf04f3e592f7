"""Derive a proved input filter for a Python function from examples of benign input."""

from importlib import import_module as _import
from typing import TYPE_CHECKING

from filtergen._errors import FiltergenError

if TYPE_CHECKING:
    from filtergen._api import analyze
    from filtergen._hooks import hookimpl
    from filtergen._result import Bound, Example, Finding, LeftOut, Result
    from filtergen._verify import verify

    __version__: str

__all__ = [
    "Bound",
    "Example",
    "FiltergenError",
    "Finding",
    "LeftOut",
    "Result",
    "__version__",
    "analyze",
    "hookimpl",
    "verify",
]

_HOMES = {"analyze": "_api", "hookimpl": "_hooks", "verify": "_verify"}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:  # A type checker would take any misspelt name for one that this gives.

    def __getattr__(name: str) -> object:
        """Each name is imported on first use, since every plugin and every command starts here."""
        if name == "__version__":
            globals()[name] = _import("importlib.metadata").version("filtergen")
        elif name in __all__:
            globals()[name] = getattr(_import(f"filtergen.{_HOMES.get(name, '_result')}"), name)
        else:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]
