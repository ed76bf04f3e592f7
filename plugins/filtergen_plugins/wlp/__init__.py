"""Weighted logic programming. See docs/wlp.md."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from filtergen_plugins.wlp._logic import Lightest
    from filtergen_plugins.wlp._system import RuleSystem

__all__ = ["Lightest", "RuleSystem"]


def __getattr__(name: str) -> object:
    # The command line imports this package at every start, and the engine brings numpy with it.
    if name == "RuleSystem":
        from filtergen_plugins.wlp._system import RuleSystem

        return RuleSystem
    if name == "Lightest":
        from filtergen_plugins.wlp._logic import Lightest

        return Lightest
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
