"""What an analysis found."""

import io
import json
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Example:
    """An input that does the harm of a site. `data` is what a file of the corpus would hold."""

    kind: str
    data: bytes

    @property
    def value(self) -> object:
        """A fresh copy of what the target takes. For the kind `path`, the bytes to put in the file."""
        match self.kind:
            case "text":
                return self.data.decode()
            case "json":
                return json.loads(self.data)
            case "stream":
                return io.BytesIO(self.data)
        return self.data


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The fate of one site. `kind` is an exception's name, another kind of hazard, or `unknown`."""

    file: str
    line: int
    kind: str
    status: Literal["safe", "guarded", "open"]
    condition: str | None = None
    reason: str | None = None
    example: Example | None = None


@dataclass(frozen=True, kw_only=True)
class Bound:
    """With confidence 1 - delta, the filter rejects at most epsilon of inputs drawn like the corpus."""

    epsilon: float
    delta: float
    method: str
    samples: int
    rejected: int


@dataclass(frozen=True, kw_only=True)
class LeftOut:
    """An input of the corpus that the filter rejects, and the site at which it stops."""

    name: str
    file: str
    line: int
    kind: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """`source` is the filter's text; `inputs` counts the corpus, with what was left out.

    `left_out` are inputs that themselves reach a hazard, so that no sound filter accepts them.
    `given_up` are harmless inputs that `tolerate` let the filter reject, each with the check's site.
    `unchecked_hazards` are the kinds that were not asked for, of which the verdict says nothing.
    `logic` found the checks. `learned` are further demands of the filter, which the proof does not need.
    `notes` say what was skipped in the corpus, and how files that can be read in several ways were read.
    """

    target: str
    kind: str
    sites: tuple[Finding, ...]
    assumptions: tuple[str, ...]
    bound: Bound
    inputs: int
    left_out: tuple[LeftOut, ...]
    source: str
    given_up: tuple[LeftOut, ...] = ()
    unchecked_hazards: tuple[str, ...] = ()
    logic: str | None = None
    learned: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def verdict(self) -> Literal["proved", "partial"]:
        return "partial" if any(site.status == "open" for site in self.sites) else "proved"
