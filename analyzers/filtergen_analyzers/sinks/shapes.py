"""A shape is a grammar of all that a string or a list may be: the target's own text, and holes."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from filtergen import _skeleton as sk

State = TypeVar("State", bound=Hashable)


@dataclass(frozen=True, eq=False)
class Hole:
    """Text that the target did not write. `text` gives it, just after `anchor` has put it in place.

    With `each`, `text` gives a collection, and the hole is any item of that. `known` has what the target has
    made sure of. The hole may also be one of the target's `constants`. One that is `doubtful` may hold text
    of the target's that could not be followed. If `unless_str` gives a str, other holes cover this one.
    """

    anchor: sk.Statement
    text: sk.Term
    known: frozenset[str] = frozenset()
    constants: tuple[str, ...] = ()
    each: bool = False
    doubtful: bool = False
    unless_str: sk.Term | None = None


@dataclass(eq=False)
class Either:
    """Its options are filled in after it is made, so a loop is an `Either` that holds itself."""

    options: list[Shape] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Item:
    shape: Shape


@dataclass(frozen=True, eq=False)
class Joined:
    """The items of a list with a separator between them. With none, each is a word of its own."""

    items: Shape
    separator: Shape | None


@dataclass(frozen=True, eq=False)
class Quoted:
    """What `shlex.join` makes of a list. Where no shell takes it apart again, it is the hole `whole`."""

    words: Joined
    whole: Hole


@dataclass(frozen=True, eq=False)
class Split:
    """The words that `shlex.split` or `str.split` makes of a text, as items of a list."""

    text: Shape
    syntax: str


@dataclass(frozen=True, eq=False)
class Chain:
    parts: tuple[Shape, ...]


Shape = str | Hole | Either | Item | Joined | Quoted | Split | Chain


class Unclear(Exception):
    """No check on the holes can keep the text's structure. The message says why."""


class Lexer(Protocol[State]):
    """Reads text as the sink will. It notes what each hole must satisfy to leave it in the states given."""

    def text(self, state: State, text: str) -> State: ...

    def hole(self, state: State, hole: Hole) -> Iterable[State]: ...

    def boundary(self, state: State, syntax: str) -> State:
        """Ends a word of a list. What follows is read in this syntax."""

    def enter(self, state: State) -> State | None:
        """Before words that are each quoted. None if they would not be read as words here."""

    def leave(self, state: State) -> State:
        """After the last of them, which the text that follows may extend."""


_MOST_STEPS = 400_000
_Where = tuple[State, bool]


class Reader(Generic[State]):
    """Runs a lexer over all that a shape stands for, by finding the states that each part can end in.

    The flag beside a state says whether the list being read has had an item yet.
    """

    def __init__(self, lexer: Lexer[State]) -> None:
        self._lexer = lexer
        self._ends: dict[Hashable, dict[_Where[State], None]] = {}
        self._visited: set[Hashable] = set()
        self._grew = True
        self._steps = 0

    def ends(self, shape: Shape, start: State) -> list[State]:
        found: list[_Where[State]] = []
        while self._grew:
            self._grew, self._visited = False, set()
            found = self._read(shape, (start, False), None)
        return [state for state, _ in found]

    def _read(self, shape: Shape, where: _Where[State], within: Joined | None) -> list[_Where[State]]:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise Unclear("it can be put together in too many ways")
        state, started = where
        match shape:
            case str():
                return [(self._lexer.text(state, shape), started)]
            case Hole():
                own = [self._lexer.text(state, each) for each in shape.constants]
                return [(each, started) for each in (*own, *self._lexer.hole(state, shape))]
            case Chain():
                found = [where]
                for part in shape.parts:
                    found = _flat(found, lambda each, part=part: self._read(part, each, within))  # type: ignore[misc]
                return found
            case Joined():
                return [(end, started) for end, _ in self._read(shape.items, (state, False), shape)]
            case Quoted():
                if (inside := self._lexer.enter(state)) is None:
                    return self._read(shape.whole, where, within)
                found = self._read(shape.words, (inside, started), within)
                return [(self._lexer.leave(end), flag) for end, flag in found]
            case Item() | Split():
                return self._item(shape, where, within)
        key = shape, where, within
        ends = self._ends.setdefault(key, {})
        if key not in self._visited:
            self._visited.add(key)
            for end in _flat(shape.options, lambda option: self._read(option, where, within)):
                self._grew |= end not in ends
                ends[end] = None
        return list(ends)

    def _item(self, item: Item | Split, where: _Where[State], within: Joined | None) -> list[_Where[State]]:
        assert within is not None
        state, started = where
        if within.separator is None:
            starts = [(self._lexer.boundary(state, item.syntax if isinstance(item, Split) else "list"), True)]
        elif isinstance(item, Split):
            raise Unclear("it is split into words and joined again")
        else:
            starts = self._read(within.separator, where, None) if started else [(state, True)]
        inner = item.shape if isinstance(item, Item) else item.text
        return _flat(starts, lambda each: self._read(inner, each, None))


A = TypeVar("A")
B = TypeVar("B", bound=Hashable)


def _flat(things: Iterable[A], each: Callable[[A], Iterable[B]]) -> list[B]:
    return list(dict.fromkeys(found for thing in things for found in each(thing)))
