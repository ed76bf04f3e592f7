"""What the library calls return."""

from dataclasses import dataclass
from typing import Literal

Preference = Literal["clauses", "cost", "bits"]


@dataclass(frozen=True, kw_only=True)
class Score:
    """A theory's description length.

    `program` is the theory with its `exceptions` added as facts. `content` is how many atoms it entails,
    unless the code is `proof`. `probabilities` has one for each clause, if the code is `probabilistic`.
    """

    program: str
    code: str
    theory_bits: float
    data_bits: float
    exceptions: int
    content: int | None
    probabilities: tuple[float, ...] | None
    warnings: tuple[str, ...]

    @property
    def total_bits(self) -> float:
        return self.theory_bits + self.data_bits


@dataclass(frozen=True, kw_only=True)
class Induction:
    """The outcome of a search. `program` is None if there is none, and `reason` then says why.

    `finished` is false if the time ran out first. `found_after` is how many of the `seconds` had passed when
    the program was found. The metarule searches give `cost` in the units of `measure`, the costs of the
    programs found on the way as `descent`, and the size up to which they tried every program as `searched`.
    The search for the fewest bits gives `score`.
    """

    prefer: Preference
    program: str | None
    clauses: int | None
    finished: bool
    seconds: float
    found_after: float | None = None
    reason: str | None = None
    cost: float | None = None
    measure: str | None = None
    descent: tuple[float, ...] = ()
    searched: int | None = None
    score: Score | None = None
    warnings: tuple[str, ...] = ()
