"""What was learned from some samples, and how it gives way to further ones."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from filtergen import _skeleton as sk
from filtergen._choice import pruning, regularities
from filtergen._prove import Fate
from filtergen._request import Options


@dataclass(frozen=True, kw_only=True)
class Lesson:
    """The `fates` are those of the statements of `skeleton`, and `checks` is the slice that they need.

    A filter also rejects what enters an arm of `checks` that is `cut`, or breaks what was `learned`.
    The `harmful` samples stop at a hazard.
    """

    logic: str
    skeleton: sk.Skeleton
    fates: list[Fate]
    checks: sk.Skeleton
    harmful: dict[int, sk.Site]
    opened: frozenset[sk.Site]
    cut: frozenset[sk.Statement] = frozenset()
    learned: tuple[regularities.Regularity, ...] = ()

    @functools.cached_property
    def slice(self) -> sk.Skeleton:
        """What the filter runs."""
        return regularities.prefixed(pruning.pruned(self.checks, self.cut), self.learned)

    @property
    def open_sites(self) -> list[sk.Site]:
        return list(dict.fromkeys(fate.site for fate in self.fates if fate.checks is None))

    def loosened(self, values: Sequence[object], options: Options) -> Lesson:
        """Accepts all that this lesson does, and those of the values that the proof's checks accept."""
        visits = pruning.visits(self.checks, self.cut, values, options)
        return replace(
            self,
            cut=self.cut.difference(*visits.values()),
            learned=regularities.widened(self.learned, self.skeleton.kind, [values[at] for at in visits]),
        )
