"""A task file, loaded into the Prolog and checked."""

import io
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from filtergen import FiltergenError

from ..prolog._database import in_library
from ..prolog._engine import Prolog, read_source
from ..prolog._errors import BudgetExhausted, PrologError
from ..prolog._query import DepthFirst, Query
from ..prolog._registry import PROTECTED
from ..prolog._terms import NIL, Term, Var, copy, deref, variables
from ._clock import Clock, OutOfTime
from ._patterns import Pattern, Patterns, TooLarge

Key = tuple[str, int]

_SLICE = 20_000
_LOADING_BUDGET = 5_000_000
# A directive cannot look at the clock, so it is given the inferences that a slow machine makes in the time.
_INFERENCES_A_SECOND = 200_000
_MAX_DECLARATIONS = 100_000
_MAX_ARITY = 32
_LONGEST_QUOTE = 120

_DECLARATIONS: dict[Key, str] = {
    ("pos", 1): "pos(Atom)",
    ("neg", 1): "neg(Atom)",
    ("body_pred", 1): "body_pred(Name/Arity)",
    ("metarule", 4): "metarule(Name, Unknowns, Head, Body)",
    ("functional", 0): "functional",
    ("max_clauses", 1): "max_clauses(N)",
    ("max_body", 1): "max_body(N)",
    ("max_vars", 1): "max_vars(N)",
    ("resource_cost", 2): "resource_cost(Call, Cost)",
}


class Atom(NamedTuple):
    key: Key
    row: Pattern

    @property
    def term(self) -> Term:
        return (self.key[0], *self.row.fresh()[1:]) if self.key[1] else self.key[0]


class _Sink(io.StringIO):
    def write(self, text: str) -> int:
        return len(text)


class _TimedProlog(Prolog):
    def __init__(self, clock: Clock) -> None:
        super().__init__(output=_Sink())
        self._clock = clock

    def _terms(self, text: str, name: str) -> Iterator[tuple[Term, int]]:
        for each in super()._terms(text, name):
            if self._clock.left < 0:
                raise FiltergenError(
                    f"{name}: it was not loaded in {self._clock.seconds:g} s; allow more time"
                )
            yield each


@dataclass(frozen=True)
class Source:
    text: str
    name: str

    @staticmethod
    def read(file: object, role: str) -> "Source":
        if isinstance(file, str | os.PathLike):
            return Source(read_source(file), os.fspath(file))
        if not isinstance(file, io.TextIOBase):
            raise FiltergenError(f"{role} is {file!r:.80}; expected a path, or a file that is open as text")
        return Source(file.read().removeprefix("\ufeff"), str(getattr(file, "name", f"<{role}>")))

    def fault(self, cause: str) -> FiltergenError:
        return FiltergenError(f"{self.name}: {cause}")


class Task:
    """The declarations are asked for as goals, so a rule may generate them."""

    def __init__(self, source: Source, clock: Clock) -> None:
        self.name = source.name
        self.fault = source.fault
        self.clock = clock
        self.patterns = Patterns()
        self.prolog = _TimedProlog(clock)
        budget = int(min(_LOADING_BUDGET, max(clock.seconds, 1) * _INFERENCES_A_SECOND))
        self.prolog.consult(source.text, name=source.name, budget=budget)
        self._defined: dict[Key, None] = {
            (found["N"], found["A"]): None for found in self.prolog.query("current_predicate(N/A)")
        }
        self.background = [key for key in self._defined if key not in _DECLARATIONS]
        self.positives = self._examples("pos")
        self.negatives = self._examples("neg")
        if not self.positives:
            raise self.fault("there are no positive examples; add some, as in pos(f([a,b], b)).")
        self.targets = list(dict.fromkeys(example.key for example in self.positives))
        self._check_targets()
        self.body = self._body_predicates()
        self.functional = bool(self.declared("functional", 0))

    def quote(self, term: Term) -> str:
        names: dict[Var, Term] = {each: ("$VAR", number) for number, each in enumerate(variables(term))}
        text = self.prolog.write(copy(term, names), spaced=True)
        return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."

    def indicator(self, key: Key) -> str:
        return self.prolog.write(("/", *key))

    def defines(self, key: Key) -> bool:
        return key in self._defined

    def can_call(self, key: Key) -> bool:
        return key in self._defined or in_library(key)

    def run(self, goal: Term, budget: int) -> Iterator[tuple[bool, int]]:
        """Bind the goal's own variables to each answer in turn, which spares a copy of it.

        Gives True for each answer and then False, each with the inferences made so far.
        """
        machine = self.prolog._machine
        granted = min(budget, _SLICE)
        query = Query(machine, DepthFirst(machine, goal, NIL), bool, granted)
        while True:
            try:
                found = next(query, False)
            except BudgetExhausted:
                if granted >= budget:
                    raise
                self.clock.check()
                query.grant(more := min(_SLICE, budget - granted))
                granted += more
                continue
            yield found, query.inferences
            if not found:
                return

    def declared(self, name: str, arity: int) -> list[Pattern]:
        """The arguments of each answer to a declaration."""
        if (name, arity) not in self._defined:
            self._check_arity(name, arity)
            return []
        arguments = [Var() for _ in range(arity)]
        rows: list[Pattern] = []
        cells = 0
        try:
            for found, _ in self.run((name, *arguments) if arity else name, _LOADING_BUDGET):
                self.clock.check()
                if found:
                    rows.append(self.patterns.row(arguments))
                    cells += rows[-1].size
                if len(rows) > _MAX_DECLARATIONS or cells > _LOADING_BUDGET:
                    raise self.fault(f"{name}/{arity} has too many answers, or answers without end")
        except (BudgetExhausted, OutOfTime):
            raise self.fault(f"{name}/{arity} did not give all its answers in time") from None
        except PrologError as problem:
            raise self.fault(f"in {name}/{arity}: {problem}") from None
        except TooLarge:
            raise self.fault(f"{name}/{arity} holds a term that is cyclic, or too large") from None
        return rows

    def setting(self, name: str, default: int) -> int:
        values = [row.fresh()[1] for row in dict.fromkeys(self.declared(name, 1))]
        if len(values) > 1:
            raise self.fault(f"{name}/1 is given more than once")
        if values and (type(values[0]) is not int or values[0] < 1):
            raise self.fault(f"{self.quote((name, values[0]))}: expected a positive whole number")
        return int(values[0]) if values else default

    def clause_count(self) -> int:
        own = self.prolog._machine.database.own
        return sum(own[key].size for key in self.background)

    def is_table(self, key: Key) -> bool:
        """Whether a predicate is nothing but ground facts."""
        predicate = self.prolog._machine.database.own[key] if key in self._defined else None
        return bool(predicate and all(each.ground and each.body == "true" for each in predicate.clauses()))

    def _check_arity(self, name: str, arity: int) -> None:
        """Background may be called `neg/2`, but there is nothing to learn without these."""
        if name in ("pos", "body_pred", "metarule"):
            for other, found in self._defined:
                if other == name:
                    raise self.fault(f"found {name}/{found}; expected {_DECLARATIONS[name, arity]}")

    def _examples(self, name: str) -> list[Atom]:
        examples = []
        for row in self.declared(name, 1):
            atom = row.parts[0]
            if not (atom.parts or type(atom.term) is str) or atom.name in ("[|]", ",", ":-"):
                found = self.quote((name, atom.fresh()))
                raise self.fault(f"{found}: expected one atom, as in {name}(f([a,b], b))")
            key = (atom.name if atom.parts else atom.term, len(atom.parts))
            examples.append(Atom(key, self.patterns.compound("", atom.parts)))
        return examples

    def _check_targets(self) -> None:
        for key in self.targets:
            if key in PROTECTED or key in self._defined:
                owner = "Prolog" if key in PROTECTED else "the task"
                raise self.fault(f"the examples are of {self.indicator(key)}, which {owner} already defines")
        for example in self.negatives:
            if example.key not in self.targets:
                found = self.quote(("neg", example.term))
                raise self.fault(f"{found}: no positive example is of {self.indicator(example.key)}")

    def _body_predicates(self) -> list[Key]:
        if not (rows := self.declared("body_pred", 1)):
            return [] if self.defines(("body_pred", 1)) else self.background
        keys: dict[Key, None] = {}
        for row in rows:
            match deref(row.fresh()[1]):
                case ("/", str(name), int(arity)) if 0 <= arity <= _MAX_ARITY:
                    key = (name, arity)
                case other:
                    raise self.fault(f"{self.quote(('body_pred', other))}: expected body_pred(Name/Arity)")
            if key in self.targets:
                continue
            if not self.can_call(key):
                others = [self.indicator(each) for each in self._defined if each[0] == name]
                hint = f"; the task has {', '.join(others)}" if others else ""
                raise self.fault(f"body_pred({self.indicator(key)}) is not defined{hint}")
            keys[key] = None
        return list(keys)
