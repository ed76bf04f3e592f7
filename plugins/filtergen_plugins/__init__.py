"""The built-in logics, and the command that runs one by itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from filtergen import hookimpl

if TYPE_CHECKING:
    from filtergen.logic import Logic


@hookimpl
def filtergen_logics() -> list[Logic]:
    from filtergen_plugins.chaining import Chaining
    from filtergen_plugins.resolution import Resolution

    return [Chaining(), Resolution()]


class _Prove:
    name = "prove"
    summary = "Prove a query from a knowledge base, learning hypotheses from scenes."

    @property
    def run(self) -> Callable[..., None]:
        from filtergen_plugins._prove_command import run

        return run


@hookimpl
def filtergen_commands() -> list[_Prove]:
    return [_Prove()]
