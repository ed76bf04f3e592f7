"""What an analysis found."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The fate of one site. `kind` is an exception's name, `allocation`, `steps` or `unknown`."""

    file: str
    line: int
    kind: str
    status: Literal["safe", "guarded", "open"]
    condition: str | None = None
    reason: str | None = None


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
    """An input of the corpus that itself reaches a hazard, so that no sound filter accepts it."""

    name: str
    file: str
    line: int
    kind: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """`source` is the filter's text; `inputs` counts the corpus, with what was left out.

    `unchecked_hazards` are the kinds that were not asked for, of which the verdict says nothing.
    """

    target: str
    kind: str
    sites: tuple[Finding, ...]
    assumptions: tuple[str, ...]
    bound: Bound
    inputs: int
    left_out: tuple[LeftOut, ...]
    source: str
    unchecked_hazards: tuple[str, ...] = ()

    @property
    def verdict(self) -> Literal["proved", "partial"]:
        return "partial" if any(site.status == "open" for site in self.sites) else "proved"
