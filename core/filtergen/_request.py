"""What a user asks for: a target, a corpus and the limits that define harm."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from filtergen.primitives import Sink, StandIn

if TYPE_CHECKING:
    from filtergen._shards.spool import Spool

Kind = Literal["bytes", "text", "json", "stream", "path"]
Preference = Literal["permissive", "simple", "fast", "tight"]

HAZARDS = ("exception", "allocation", "steps", "path", "command", "sql", "code", "overflow")


@dataclass(frozen=True, kw_only=True)
class Target:
    """Where the function is. Exactly one of `file` and `module` is set.

    A `module` is looked for in `folder` first.
    """

    file: Path | None = None
    module: str | None = None
    entry: str | None = None
    python: Path | None = None
    folder: Path = Path()


@dataclass(frozen=True)
class Sample:
    """One benign input. For the kind `stream`, `value` holds the stream's bytes; for `path`, a str."""

    name: str
    value: object


@dataclass(frozen=True)
class Corpus:
    """`samples` are only the first inputs, as many as may be held. The `spool` has all."""

    kind: Kind
    samples: tuple[Sample, ...]
    spool: "Spool"
    skip_malformed: bool = False


@dataclass(frozen=True, kw_only=True)
class Options:
    logic: str = "auto"
    prefer: Preference = "permissive"
    allow: tuple[str, ...] = ()
    trust: tuple[str, ...] = ()
    hazards: frozenset[str] = frozenset(HAZARDS)
    root: str | None = None
    max_alloc: int = 256 << 20
    max_steps: int = 10_000_000
    epsilon: float = 0.01
    delta: float = 0.05
    tolerate: float = 0.0
    rules: Path | None = None
    stand_ins: tuple[StandIn | Sink, ...] = ()
