"""What a plugin needs in order to read a corpus in a layout of its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from filtergen._request import Kind, Sample

__all__ = ["Kind", "Malformed", "Reader", "Sample"]


@dataclass(frozen=True)
class Malformed:
    """An input that was read but is no value of the kind asked for.

    It is yielded rather than raised because `analyze` stops at it, while `check` rejects it and goes on.
    """

    name: str
    cause: str


class Reader(Protocol):
    """Turns a path into inputs. An OSError from any method is reported with its file and cause."""

    @property
    def name(self) -> str: ...

    @property
    def summary(self) -> str: ...

    def claims(self, path: Path) -> bool:
        """Whether `path`, which exists, has this reader's layout."""

    def guess_kind(self, path: Path) -> Kind:
        """The kind of the inputs, asked only when neither the user nor the target gives one."""

    def read(self, path: Path, kind: Kind) -> Iterator[Sample | Malformed]:
        """The inputs, in an order that does not depend on the machine."""
