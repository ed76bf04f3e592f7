"""What a plugin needs in order to read a corpus in a layout of its own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from filtergen._request import Kind, Sample

__all__ = ["Item", "Kind", "Malformed", "Note", "Reader", "Reading", "Sample", "Shard", "is_clutter"]

_CLUTTER = frozenset(["__macosx", "__pycache__", "thumbs.db", "ehthumbs.db", "desktop.ini", "icon\r"])


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The options of the same names. None leaves a choice to the reader."""

    lines: bool = False
    column: str | None = None
    separator: str | None = None
    url: str | None = None
    unpack: bool | None = None
    encoding: str | None = None
    universal_newlines: bool | None = None
    skip_malformed: bool = False
    max_input: int = 64 << 20
    max_expansion: int = 200


def is_clutter(name: str) -> bool:
    """Whether a file or folder is hidden, or one that a system or an editor leaves behind."""
    return name.startswith((".", "~$")) or name.endswith("~") or name.lower() in _CLUTTER


@dataclass(frozen=True)
class Malformed:
    """An input that was read but is no value of the kind asked for.

    It is yielded rather than raised because `analyze` stops at it, while `check` rejects it and goes on.
    """

    name: str
    cause: str


@dataclass(frozen=True)
class Note:
    """Something skipped, or read in one of several ways. The user is told each `text` once, with a count."""

    name: str
    text: str

    @classmethod
    def clutter(cls, name: str) -> "Note":
        return cls(name, "hidden or system files and folders were skipped")


@dataclass(frozen=True)
class Shard:
    """A run of inputs that are not decoded yet, so that a worker can do it. About 1 MiB is a good size.

    Each input is `decode(key, record)`. All three fields must survive pickling.
    """

    decode: Callable[[Any, Any], Sample | Malformed]
    keys: Sequence[Any]
    records: Sequence[str | bytes]


Item = Sample | Malformed | Note | Shard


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

    def read(self, path: Path, kind: Kind) -> Iterator[Item]:
        """The inputs, in an order that does not depend on the machine."""
