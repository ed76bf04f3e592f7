"""For plugins that model functions which have no Python source, such as those of a C extension."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

__all__ = ["Sink", "StandIn"]


@dataclass(frozen=True, kw_only=True)
class StandIn:
    """A Python file that behaves as parts of the module `name` do: those that its `__all__` lists.

    The analyser follows the file in their place and never runs it. A proof then holds only if the file
    returns, raises and spends as the real module does, and the report says so.
    """

    name: str
    summary: str
    path: Path


@dataclass(frozen=True, kw_only=True)
class Sink:
    """A function that takes a path, a command, a query or code, at `position` or as `keyword`.

    `name` is dotted, with `()` after a call whose result has the method: `"store.connect().run"`. The
    function is not followed. A proof assumes that it returns and does no other harm, and the report says so.
    """

    name: str
    summary: str
    kind: Literal["path", "command", "sql", "code"]
    position: int = 0
    keyword: str | None = None

    def __post_init__(self) -> None:
        if self.kind not in ("path", "command", "sql", "code"):
            raise ValueError(
                f"the sink {self.name} has the kind {self.kind!r}, not path, command, sql or code"
            )
        if "." not in self.name or self.position < 0:
            raise ValueError(f"the sink {self.name} needs a name with its module, and a position from 0")
