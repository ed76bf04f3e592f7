"""A Prolog with adaptive control. See docs/prolog.md.

Each name is imported on first use, since the command line loads this package at every start.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._adaptive.learning import ClauseControl, HotTrace, PredicateControl
    from ._engine import Prolog, list_items, read_source
    from ._errors import BudgetExhausted, PrologError
    from ._query import Query
    from ._terms import String, Term, Var, make_list

__all__ = [
    "BudgetExhausted",
    "ClauseControl",
    "HotTrace",
    "PredicateControl",
    "Prolog",
    "PrologError",
    "Query",
    "String",
    "Term",
    "Var",
    "list_items",
    "make_list",
    "read_source",
]

_MODULES = ("_errors", "_terms", "_query", "_engine", "_adaptive.learning")


def __getattr__(name: str) -> object:
    for module in _MODULES if name in __all__ else ():
        if (found := getattr(import_module(f"{__name__}.{module}"), name, None)) is not None:
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
