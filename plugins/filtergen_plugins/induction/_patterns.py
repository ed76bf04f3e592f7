"""Terms made unique, so that a call on a list of any length is looked up in constant time.

A pattern is a term whose variables are numbered from left to right. Two terms that differ only in the names
of their variables give the same object. A ground pattern keeps one Prolog term, which is recognised by its
identity when it comes back inside an answer.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..prolog._terms import Term, Var

_MAX_SIZE = 1_000_000
_MAX_DEPTH = 100_000


class TooLarge(Exception):
    """A term is cyclic, or has grown beyond all use."""


class Pattern:
    """`term` is None unless it is ground. `width` is one more than its greatest variable's number."""

    __slots__ = ("name", "parts", "size", "term", "width")

    def __init__(self, name: str, parts: tuple[Pattern, ...], term: Term, size: int, width: int) -> None:
        self.name = name
        self.parts = parts
        self.term = term
        self.size = size
        self.width = width

    def thaw(self, values: list[Term]) -> Term:
        """The Prolog term, with `values[n]` for variable n."""
        if not self.width:
            return self.term
        if not self.parts:
            return values[self.width - 1]
        return (self.name, *[part.thaw(values) if part.width else part.term for part in self.parts])

    def fresh(self) -> Term:
        return self.thaw(new_variables(self.width))


def new_variables(count: int) -> list[Term]:
    return [Var() for _ in range(count)]


class Patterns:
    """The table of them. A row is a nameless compound: a call's arguments, or its variables' values."""

    def __init__(self) -> None:
        self._atomic: dict[object, Pattern] = {}
        self._compound: dict[tuple[str, tuple[Pattern, ...]], Pattern] = {}
        self._ground: dict[int, Pattern] = {}
        self._variables: list[Pattern] = []

    def row(self, terms: Iterable[Term]) -> Pattern:
        return self.of(("", *terms))

    def of(self, term: Term) -> Pattern:
        numbers: dict[Var, Pattern] = {}
        stack: list[tuple[str, Iterator[Term], list[Pattern]]] = []
        name, rest = "", iter((term,))
        done: list[Pattern] = []
        ground = self._ground
        while True:
            for part in rest:
                while type(part) is Var and part.ref is not None:
                    part = part.ref
                if type(part) is tuple:
                    found = ground.get(id(part))
                    if found is None:
                        stack.append((name, rest, done))
                        if len(stack) > _MAX_DEPTH:
                            raise TooLarge
                        rest, done = iter(part), []
                        name = next(rest)
                        break
                elif type(part) is Var:
                    found = numbers.get(part) or numbers.setdefault(part, self._variable(len(numbers)))
                else:
                    # Python takes 1.0 for 1.
                    key = (part,) if type(part) is float else part
                    found = self._atomic.get(key) or self._atomic.setdefault(key, Pattern("", (), part, 1, 0))
                done.append(found)
            else:
                if not stack:
                    return done[0]
                built = self.compound(name, done)
                name, rest, done = stack.pop()
                done.append(built)

    def compound(self, name: str, parts: Iterable[Pattern]) -> Pattern:
        """The variables keep the numbers that they have in `parts`."""
        inner = tuple(parts)
        key = name, inner
        found = self._compound.get(key)
        if found is None:
            size, width = 1, 0
            for part in inner:
                size += part.size
                if part.width > width:
                    width = part.width
            if size > _MAX_SIZE:
                raise TooLarge
            term = None if width else (name, *[part.term for part in inner])
            found = self._compound[key] = Pattern(name, inner, term, size, width)
            if not width:
                self._ground[id(term)] = found
        return found

    def _variable(self, number: int) -> Pattern:
        if number == len(self._variables):
            self._variables.append(Pattern("", (), None, 1, number + 1))
        return self._variables[number]


def subterms(roots: Iterable[Pattern]) -> list[Pattern]:
    """Each distinct pattern inside `roots`, and they themselves, in order of first appearance."""
    found: dict[Pattern, None] = {}
    todo = list(roots)[::-1]
    while todo:
        if (pattern := todo.pop()) not in found:
            found[pattern] = None
            todo += pattern.parts[::-1]
    return list(found)
