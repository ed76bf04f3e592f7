"""For plugins that model functions which have no Python source, such as those of a C extension."""

from dataclasses import dataclass
from pathlib import Path

__all__ = ["StandIn"]


@dataclass(frozen=True, kw_only=True)
class StandIn:
    """A Python file that behaves as parts of the module `name` do: those that its `__all__` lists.

    The analyser follows the file in their place and never runs it. A proof then holds only if the file
    returns, raises and spends as the real module does, and the report says so.
    """

    name: str
    summary: str
    path: Path
