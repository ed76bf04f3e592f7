"""The built-in logics."""

from __future__ import annotations

from typing import TYPE_CHECKING

from filtergen import hookimpl

if TYPE_CHECKING:
    from filtergen.logic import Logic


@hookimpl
def filtergen_logics() -> list[Logic]:
    from filtergen_plugins.chaining import Chaining
    from filtergen_plugins.resolution import Resolution

    return [Chaining(), Resolution()]
