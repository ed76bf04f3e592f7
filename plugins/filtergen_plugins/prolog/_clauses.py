"""Clauses and predicates, with the logical update view and indexes made on demand.

A predicate's clauses form a linked chain, and so do those under each key of an index. A running call holds a
link and the generation at which it began. Chains are only added to at their ends, or replaced, so it is not
disturbed.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

from ._errors import callable_term, wrong_type
from ._terms import MAX_CELLS, Term, Var, copy, deref, is_compound

if TYPE_CHECKING:
    from ._registry import Builtin

# What the machine does next: a function, which is passed the frame, its operands, and the frame that follows.
Frame: TypeAlias = Any
Code: TypeAlias = Callable[[Frame], Frame]
Key: TypeAlias = tuple[str, int]

CONNECTIVES = (",", ";", "->", "*->", "|")

_ALIVE = sys.maxsize
_INDEXED_ARGUMENTS = 4


def body_of(term: Term) -> Term:
    """A term as a goal: checked to be callable, with `call` round each variable so that it cannot cut."""
    done: list[Term] = []
    todo = [term]
    while todo:
        part = deref(todo.pop())
        if type(part) is list:
            done[-2:] = [(part[0], *done[-2:])]
        elif type(part) is tuple and len(part) == 3 and part[0] in CONNECTIVES:
            todo += [";" if part[0] == "|" else part[0]], part[2], part[1]
            if len(todo) + len(done) > MAX_CELLS:
                raise MemoryError
        elif type(part) is Var:
            done.append(("call", part))
        elif type(part) is tuple or type(part) is str:
            done.append(part)
        else:
            raise wrong_type("callable", term)
    return done[0]


def unqualified(term: Term) -> Term:
    """There is one module, so `Module:Term` is `Term`."""
    term = deref(term)
    for _ in range(MAX_CELLS):
        if not (is_compound(term, ":", 2) and type(deref(term[1])) is str):
            return term
        term = deref(term[2])
    raise MemoryError


def head_and_body(term: Term) -> tuple[tuple[Term, ...], Term]:
    term = unqualified(term)
    head, body = term[1:] if is_compound(term, ":-", 2) else (term, "true")
    return callable_term(unqualified(head)), body


class Clause:
    """`head` is a tuple even if it has no arguments. The clause's variables are never bound."""

    __slots__ = ("body", "born", "code", "erased", "ground", "head", "uses")

    def __init__(self, term: Term) -> None:
        renamed: dict[Var, Term] = {}
        self.head, body = head_and_body(copy(term, renamed))
        self.body = body if body == "true" else body_of(body)
        self.ground = not renamed
        self.born = 0
        self.erased = _ALIVE
        self.uses = 0
        self.code: Code | None = None

    @property
    def alive(self) -> bool:
        return self.erased == _ALIVE

    def renamed(self) -> tuple[Term, Term]:
        parts: tuple[Term, Term] = (self.head, self.body)
        return parts if self.ground else copy(parts)


class Link:
    __slots__ = ("clause", "next")

    def __init__(self, clause: Clause, following: Link | None) -> None:
        self.clause = clause
        self.next = following


def visible(link: Link | None, generation: int) -> Link | None:
    """The first link from here whose clause existed at `generation`."""
    while link is not None and link.clause.born <= generation:
        if link.clause.erased > generation:
            return link
        link = link.next
    return None


def living(link: Link | None) -> Iterator[Clause]:
    while link is not None:
        if link.clause.erased == _ALIVE:
            yield link.clause
        link = link.next


class _Chain:
    __slots__ = ("erased", "first", "last", "size")

    def __init__(self, clauses: Iterable[Clause] = ()) -> None:
        self._fill(clauses)

    def _fill(self, clauses: Iterable[Clause]) -> None:
        self.first: Link | None = None
        self.last: Link | None = None
        self.size = self.erased = 0
        for clause in clauses:
            self.add(clause, front=False)

    def add(self, clause: Clause, *, front: bool) -> None:
        self.size += 1
        if self.first is None or self.last is None:
            self.first = self.last = Link(clause, None)
        elif front:
            self.first = Link(clause, self.first)
        else:
            self.last.next = link = Link(clause, None)
            self.last = link

    def note_erasure(self) -> None:
        self.size -= 1
        self.erased += 1
        while self.first is not None and not self.first.clause.alive:
            self.first = self.first.next
            self.erased -= 1
        if self.erased > self.size:
            self._fill(living(self.first))


def index_key(term: Term) -> object:
    """What must be equal in two terms that unify, or None for a variable."""
    return None if type(term) is Var else (term[0], len(term)) if type(term) is tuple else term


class _Index:
    """The clauses by one argument. Those with a variable there are under every key, and under None."""

    def __init__(self, position: int, clauses: Iterable[Clause]) -> None:
        self._position = position
        self.chains: dict[object, _Chain] = {None: _Chain()}
        for clause in clauses:
            self.add(clause, front=False)

    def add(self, clause: Clause, *, front: bool) -> None:
        key = index_key(clause.head[self._position])
        if key not in self.chains:
            self.chains[key] = _Chain(living(self.chains[None].first))
        for chain in self.chains.values() if key is None else [self.chains[key]]:
            chain.add(clause, front=front)

    def note_erasure(self, clause: Clause) -> None:
        key = index_key(clause.head[self._position])
        for chain in self.chains.values() if key is None else [self.chains[key]]:
            chain.note_erasure()
        if key is not None and not self.chains[key].size:
            del self.chains[key]


class Predicate:
    """`entry` runs a frame of the arguments and the continuation. Callers look it up on every call."""

    __slots__ = (
        "_all",
        "_indexes",
        "arity",
        "builtin",
        "defined",
        "dynamic",
        "entry",
        "library",
        "modes",
        "name",
    )
    entry: Code

    def __init__(self, name: str, arity: int, *, library: bool = False) -> None:
        self.name = name
        self.arity = arity
        self.library = library
        self.defined = self.dynamic = False
        self.builtin: Builtin | None = None
        # For a tabled predicate: how each argument is aggregated, or None for one that is not.
        self.modes: tuple[Term, ...] | None = None
        self._all = _Chain()
        self._indexes: dict[int, _Index] = {}

    @property
    def indicator(self) -> Term:
        return ("/", self.name, self.arity)

    @property
    def size(self) -> int:
        return self._all.size

    def clauses(self) -> list[Clause]:
        return list(living(self._all.first))

    def add(self, clause: Clause, *, front: bool = False) -> None:
        self._all.add(clause, front=front)
        for index in self._indexes.values():
            index.add(clause, front=front)

    def erase(self, clause: Clause, generation: int) -> None:
        clause.erased = generation
        self._all.note_erasure()
        for index in self._indexes.values():
            index.note_erasure(clause)

    def candidates(self, goal: tuple[Term, ...]) -> Link | None:
        """The clauses that may match, by the goal's first bound argument that tells some apart."""
        best = self._all
        for position in range(1, min(self.arity, _INDEXED_ARGUMENTS) + 1):
            if best.size < (2 if position == 1 else 8):
                break
            if (key := index_key(deref(goal[position]))) is not None:
                if position not in self._indexes:
                    self._indexes[position] = _Index(position, living(self._all.first))
                chains = self._indexes[position].chains
                chain = chains.get(key) or chains[None]
                if chain.size < best.size:
                    best = chain
        return best.first
