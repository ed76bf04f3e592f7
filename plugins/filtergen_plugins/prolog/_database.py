"""The predicates of one engine: the program's own, and behind them the library's.

A program's definition hides the library's from the program, but not from the library. A predicate is compiled
when it is first called after a change.
"""

from collections.abc import Callable
from functools import cache
from importlib.resources import files

from ._clauses import Clause, Code, Frame, Key, Predicate, head_and_body
from ._compiler import compile_predicate
from ._dispatch import builtin_entry, indexed_entry
from ._errors import Thrown, error
from ._machine import Machine, Role, assign
from ._operators import Syntax
from ._reader import Reader
from ._registry import BUILTINS, PROTECTED
from ._tabling import tabled_entry
from ._terms import Term

# Beyond this many clauses, a hash on an argument is quicker than a test for each.
_MAX_COMPILED_CLAUSES = 16


@cache
def _library() -> dict[Key, list[Term]]:
    found: dict[Key, list[Term]] = {}
    for file in files(__package__).joinpath("library").iterdir():
        reader = Reader(file.read_text(encoding="utf-8"), Syntax())
        while (term := reader.clause()) is not None:
            head, _ = head_and_body(term)
            found.setdefault((head[0], len(head) - 1), []).append(term)
    return found


def in_library(key: Key) -> bool:
    return key in BUILTINS or key in _library()


class Database:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self.own: dict[Key, Predicate] = {}
        self._library: dict[Key, Predicate] = {}
        self.generation = 0
        # Told of each clause that is added or erased, and with None of any other change to a predicate.
        self.on_change: Callable[[Predicate, Clause | None], None] = lambda predicate, clause: None

    def resolve(self, name: str, arity: int, *, library: bool = False) -> Predicate:
        """The predicate that a call means, from the program or from the library."""
        key = (name, arity)
        found = (None if library else self.own.get(key)) or self._library.get(key)
        if found is not None:
            return found
        if not in_library(key):
            return self._own(key)
        found = self._library[key] = Predicate(name, arity, library=True)
        found.defined, found.builtin = True, BUILTINS.get(key)
        for term in [] if found.builtin else _library()[key]:
            found.add(Clause(term))
        self.reset(found)
        return found

    def _own(self, key: Key) -> Predicate:
        if key not in self.own:
            self.own[key] = Predicate(*key)
            for predicate in self.own.values() if key in self._library else [self.own[key]]:
                # Code that is already compiled may call the library's.
                self.reset(predicate)
                for clause in predicate.clauses():
                    clause.code, clause.uses = None, 0
        return self.own[key]

    def define(self, name: str, arity: int) -> Predicate:
        """The program's predicate, which is about to be changed."""
        if (name, arity) in PROTECTED:
            raise static(name, arity)
        predicate = self._own((name, arity))
        if not predicate.defined:
            predicate.defined = True
            self.reset(predicate)
        return predicate

    def dynamic(self, name: str, arity: int) -> Predicate:
        """As `define`, for assert and retract. A new predicate becomes dynamic."""
        predicate = self.own.get((name, arity))
        if predicate is None or not predicate.defined:
            predicate = self.define(name, arity)
            predicate.dynamic = True
        elif not predicate.dynamic:
            raise static(name, arity)
        return predicate

    def add(self, term: Term, *, front: bool = False, consulting: bool = False) -> None:
        clause = Clause(term)
        name, arity = clause.head[0], len(clause.head) - 1
        predicate = self.define(name, arity) if consulting else self.dynamic(name, arity)
        if predicate.builtin:
            raise static(name, arity)
        self.generation = clause.born = self.generation + 1
        predicate.add(clause, front=front)
        if not predicate.dynamic and predicate.size <= _MAX_COMPILED_CLAUSES + 1:
            self.reset(predicate)
        self.on_change(predicate, clause)

    def erase(self, predicate: Predicate, clause: Clause) -> None:
        if clause.alive:
            self.generation += 1
            predicate.erase(clause, self.generation)
            self.on_change(predicate, clause)

    def reset(self, predicate: Predicate) -> None:
        """Have the predicate's entry made again at its next call."""

        def first_call(frame: Frame) -> Frame:
            if predicate.entry is first_call:
                predicate.entry = self._entry(predicate)
            return (predicate.entry, *frame[1:])

        assign(first_call, Role(free=True))
        predicate.entry = first_call
        if not predicate.library:
            self.on_change(predicate, None)

    def _entry(self, predicate: Predicate) -> Code:
        m = self._machine
        if predicate.builtin:
            return builtin_entry(m, predicate.builtin)
        if not predicate.defined:
            return lambda frame: self._unknown(predicate)
        whole = not predicate.dynamic and 0 < predicate.size <= _MAX_COMPILED_CLAUSES
        entry = (compile_predicate(m, predicate) if whole else None) or indexed_entry(m, predicate)
        return entry if predicate.modes is None else tabled_entry(m, predicate, entry)

    def _unknown(self, predicate: Predicate) -> None:
        if self._machine.flags["unknown"] == "error":
            raise error("existence_error", "procedure", predicate.indicator)


def static(name: str, arity: int) -> Thrown:
    return error("permission_error", "modify", "static_procedure", ("/", name, arity))
