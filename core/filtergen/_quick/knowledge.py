"""What is known at a point of a function. Values are numbered, so a fact about one never goes stale."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

from filtergen import _skeleton as sk

Span = tuple[float, float]
ANY: Span = (-math.inf, math.inf)
Place = tuple[int, str, bool]
"""A container, one of its keys or fields, and whether that is a field."""


@dataclass
class Numbers:
    """Gives equal numbers to equal operations on equal values. `origins` says how each was made.

    `constants` can be spelled. `objects` are known too, and `parts` has the items of sequences, as they
    were when they were made.
    """

    constants: dict[int, sk.Lit] = field(default_factory=dict)
    origins: dict[int, tuple[sk.Op, tuple[int, ...]]] = field(default_factory=dict)
    objects: dict[int, object] = field(default_factory=dict)
    parts: dict[int, tuple[int, ...]] = field(default_factory=dict)
    _known: dict[Hashable, int] = field(default_factory=dict)
    _next: itertools.count[int] = field(default_factory=itertools.count)

    def fresh(self) -> int:
        return next(self._next)

    def of(self, key: Hashable) -> int:
        if key not in self._known:
            self._known[key] = self.fresh()
        return self._known[key]

    def origin(self, number: int) -> tuple[sk.Op, tuple[int, ...]]:
        """An operation with no spelling stands for an origin that is not known."""
        return self.origins.get(number, (sk.Op(""), ()))

    def constant(self, term: sk.Lit) -> int:
        self.constants[number := self.of(term)] = term
        self.objects[number] = term.value
        return number


@dataclass
class Knowledge:
    """`epochs` number the states of the heap's cells, and `era` the state of those that have none.

    `stored` has what places hold, with the cells whose change would alter that. The operations that are
    `done` have been run, and have returned. `pinned` has the constant that a value "is", that it "equals",
    or that is its "type".
    """

    values: dict[sk.Var, int] = field(default_factory=dict)
    era: int = -1
    epochs: dict[sk.Cell, int] = field(default_factory=dict)
    stored: dict[Place, tuple[int, frozenset[sk.Cell]]] = field(default_factory=dict)
    truths: dict[int, bool] = field(default_factory=dict)
    spans: dict[int, Span] = field(default_factory=dict)
    types: dict[int, frozenset[type]] = field(default_factory=dict)
    widths: dict[int, int] = field(default_factory=dict)
    done: set[int] = field(default_factory=set)
    pinned: dict[tuple[str, int], int] = field(default_factory=dict)

    def copy(self) -> Knowledge:
        return Knowledge(
            self.values.copy(),
            self.era,
            self.epochs.copy(),
            self.stored.copy(),
            self.truths.copy(),
            self.spans.copy(),
            self.types.copy(),
            self.widths.copy(),
            self.done.copy(),
            self.pinned.copy(),
        )

    def spelled(self, number: int, numbers: Numbers) -> sk.Term | None:
        """The constant, or a variable that holds the value."""
        holders = (variable for variable, held in self.values.items() if held == number)
        return numbers.constants.get(number) or next(holders, None)

    def state_of(self, cells: Iterable[sk.Cell]) -> Hashable:
        return frozenset((cell, self.epochs.get(cell, self.era)) for cell in cells)

    def change(self, cells: frozenset[sk.Cell] | None, numbers: Numbers, only: str | None = None) -> None:
        """None stands for the whole heap. With `only`, no other key of a dict changes."""
        if cells is None:
            self.era, self.epochs, self.stored = numbers.fresh(), {}, {}
        elif cells:
            self.epochs.update(dict.fromkeys(cells, numbers.fresh()))
            self.stored = {
                place: held
                for place, held in self.stored.items()
                if cells.isdisjoint(held[1]) or (only is not None and place[1] != only)
            }


def joined(ways: Iterable[Knowledge | None], numbers: Numbers) -> Knowledge | None:
    """What holds whichever way was taken. None stands for a way that control never takes."""
    found: Knowledge | None = None
    for way in filter(None, ways):
        found = _both(found, way, numbers) if found else way
    return found


def _both(left: Knowledge, right: Knowledge, numbers: Numbers) -> Knowledge:
    found = Knowledge(
        stored={place: held for place, held in left.stored.items() if right.stored.get(place) == held},
        truths={at: truth for at, truth in left.truths.items() if right.truths.get(at) is truth},
        spans={
            at: (min(span[0], right.spans[at][0]), max(span[1], right.spans[at][1]))
            for at, span in left.spans.items()
            if at in right.spans
        },
        types={at: kinds | right.types[at] for at, kinds in left.types.items() if at in right.types},
        widths={at: max(width, right.widths[at]) for at, width in left.widths.items() if at in right.widths},
        done=left.done & right.done,
        pinned=dict(left.pinned.items() & right.pinned.items()),
        era=left.era if left.era == right.era else numbers.fresh(),
    )
    for cell in left.epochs | right.epochs:
        one, other = left.epochs.get(cell, left.era), right.epochs.get(cell, right.era)
        found.epochs[cell] = one if one == other else numbers.fresh()
    for variable, one in left.values.items():
        if (other := right.values.get(variable, -1)) == one:
            found.values[variable] = one
        elif one in left.types and other in right.types:
            found.values[variable] = number = numbers.fresh()
            found.types[number] = left.types[one] | right.types[other]
    return found
