"""What the host asks of an analyser and of a writer of filters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from filtergen._request import Kind, Options, Target
from filtergen._result import Result
from filtergen._skeleton import Check, Site, Skeleton, Statement
from filtergen.primitives import Sink, StandIn

if TYPE_CHECKING:
    from filtergen._choice import Lesson


@dataclass(frozen=True)
class Offer:
    """A rule on offer: these checks may make a site safe. The solver decides whether they do."""

    kind: str
    checks: tuple[Check, ...]


class Subject(Protocol):
    """One function under analysis."""

    @property
    def label(self) -> str: ...

    @property
    def file(self) -> Path: ...

    @property
    def kind(self) -> Kind | None: ...

    def skeleton(self, kind: Kind, opened: frozenset[Site] | None) -> Skeleton:
        """Paths end at each site that has no model, except at those `opened`; None opens all."""

    def offers(self, skeleton: Skeleton) -> Mapping[Statement, Sequence[Offer]]:
        """The rules for each statement that has a site, best first."""

    def basis(self) -> Mapping[str, object]:
        """The code that its skeletons were made from, as JSON data that does not depend on the machine."""


class Analyzer(Protocol):
    name: str
    summary: str

    def open(self, target: Target, options: Options) -> Subject: ...

    def changes(
        self,
        basis: Mapping[str, object],
        *,
        near: Path,
        file: Path | None,
        python: Path | None,
        stand_ins: Sequence[StandIn | Sink],
    ) -> list[str]:
        """How the code now differs from a subject's `basis`. `near` is the filter, and `file` the target."""


@dataclass(frozen=True, kw_only=True)
class Shortcut:
    """Fast code that only an acceptable input runs through, if its size is at most `largest`.

    Its spends are all in one unit. A JSON input must first be checked `whole`, unless the code does that.
    """

    skeleton: Skeleton
    largest: int | None
    whole: bool


@dataclass(frozen=True, kw_only=True)
class Draft:
    """A filter before it has text: it accepts what any of the `slices`, or the `shortcut`, runs through."""

    label: str
    slices: tuple[Skeleton, ...]
    open_sites: tuple[Site, ...]
    options: Options
    shortcut: Shortcut | None = None


class Writer(Protocol):
    name: str
    summary: str

    def write(self, draft: Draft) -> str: ...


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """A result, what was asked for, and where its filter goes, if anywhere.

    The filter accepts what the slice of any of the `lessons` runs through.
    """

    result: Result
    options: Options
    filter: Path | None
    lessons: Sequence["Lesson"] = ()


class Renderer(Protocol):
    """Makes a further file from results. Only one that `merges` is given several, for a shared file.

    It may have a method `remark`, which is given the text and returns a sentence for the terminal.
    """

    name: str
    summary: str
    merges: bool

    def render(self, analyses: Sequence[Analysis], file: Path) -> str:
        """The text for `file`. The host writes it, together with the filter."""
