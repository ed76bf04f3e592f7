"""Inductive logic programming: the shortest, the cheapest or the most compressing program.

See docs/induce.md. The calls are imported on first use, since the command line loads this package at every
start.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._results import Induction, Score

if TYPE_CHECKING:
    from ._api import induce, score

__all__ = ["Induction", "Score", "induce", "score"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}._api"), name)
