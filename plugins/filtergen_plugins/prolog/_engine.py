"""The class through which Python uses the Prolog."""

import codecs
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, Literal, TextIO, get_args

from filtergen import FiltergenError

from . import _builtins  # noqa: F401
from ._adaptive.learning import Learning, PredicateControl
from ._database import Database
from ._errors import PrologError, Thrown
from ._grammar import translate_rule
from ._machine import MAX_DEPTH, ForeignError, Machine, ball_of
from ._messages import describe, syntax_error
from ._query import DepthFirst, Query, Solver
from ._reader import Reader, position
from ._registry import Builtin
from ._terms import NIL, Term, Var, copy, is_compound, split_list
from ._tokens import BadSyntax
from ._writer import Style, write

Control = Literal["standard", "ucb1", "exp4p"]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_source(path: str | os.PathLike[str]) -> str:
    """The text of a Prolog file: UTF-8, or what its byte order mark says, with any line endings."""
    try:
        data = Path(path).read_bytes()
        text = data.decode(next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig"))
    except OSError as problem:
        raise FiltergenError(f"{path}: {problem.strerror}") from None
    except UnicodeDecodeError as problem:
        # The offset is into `problem.object`, which may lack the byte order mark.
        line = problem.object[: problem.start].decode(problem.encoding, "replace").count("\n") + 1
        raise FiltergenError(f"{path}:{line}: not valid {problem.encoding}; save the file as UTF-8") from None
    if "\0" in text:
        raise FiltergenError(f"{path}: holds NUL bytes, so it is not UTF-8 text; save the file as UTF-8")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return "%" + text if text.startswith("#!") else text


def list_items(term: Term) -> list[Term] | None:
    """The elements of a proper list, or None for any other term."""
    items, tail = split_list(term)
    return items if tail == NIL else None


class Prolog:
    """One database and its operators. An engine serves one thread at a time.

    `output` takes what programs write, and is standard output by default. `max_depth` limits both the pending
    calls and the open choices.
    """

    def __init__(
        self,
        *,
        control: Control = "standard",
        hot_traces: bool = True,
        output: TextIO | None = None,
        max_depth: int = MAX_DEPTH,
    ) -> None:
        if control not in get_args(Control):
            raise FiltergenError(f"control is {control!r}; expected one of {', '.join(get_args(Control))}")
        if max_depth < 1:
            raise FiltergenError(f"max_depth is {max_depth}; expected a positive number")
        self._machine = machine = Machine(output, max_depth)
        machine.database = Database(machine)
        self._learning = None if control == "standard" else Learning(machine, control, hot_traces=hot_traces)

    @property
    def inferences(self) -> int:
        """How many this engine has made in all."""
        return self._machine.inferences

    def consult(self, text: str, *, name: str = "<text>", budget: int | None = None) -> None:
        """Add the clauses and run the directives, each within `budget`. `name` is for messages."""
        self._machine.tables.clear()
        deferred = []
        for term, start in self._terms(text, name):
            if not (is_compound(term, ":-", 1) or is_compound(term, "?-", 1)):
                self._at(text, name, start, self._store, term, True)
            elif is_compound(term[1], "initialization", 1) or is_compound(term[1], "initialization", 2):
                deferred.append((term[1][1], start))
            else:
                self._at(text, name, start, self._direct, term[1], budget)
        for goal, start in deferred:
            self._at(text, name, start, self._direct, goal, budget)

    def consult_file(self, path: str | os.PathLike[str], *, budget: int | None = None) -> None:
        self.consult(read_source(path), name=str(path), budget=budget)

    def add(self, clause: Term) -> None:
        """As assertz/1, except that a grammar rule is translated."""
        self._store(clause, False)

    def define(self, name: str, arity: int, function: Callable[..., Any], *, pure: bool = False) -> None:
        """Make a Python function a predicate. It is passed a copy of each argument.

        It returns a truth value, or an iterable of tuples that are unified with the arguments in turn. It may
        raise `PrologError` to throw that error's term. `pure` promises no side effects, so that callers may
        be reordered.
        """

        def solutions(_: Machine, *arguments: Term) -> Iterator[Term]:
            given = copy(("", *arguments))[1:]
            try:
                found = function(*given)
                if not isinstance(found, Iterable):
                    found = [given] if found else []
                for each in found:
                    if type(each) is not tuple or len(each) != arity:
                        raise TypeError(f"{name}/{arity} gave {each!r}; expected a tuple of {arity} terms")
                    yield copy(each)
            except PrologError as problem:
                raise Thrown(problem.term) from None
            except Exception as problem:
                raise ForeignError(problem) from None

        try:
            predicate = self._machine.database.define(name, arity)
        except Thrown as problem:
            raise self._uncaught(problem) from None
        predicate.builtin = Builtin("solutions", solutions, effects=not pure)
        self._machine.database.reset(predicate)

    def query(self, goal: str, *, budget: int | None = None) -> Query[dict[str, Term]]:
        """The answers to a goal in text, as values for the variables whose names do not start with `_`."""
        term, found = self._read(goal, "<query>")
        names = {name: variable for name, variable in found.items() if not name.startswith("_")}
        solver = self._solver(term, ("", *names.values()))
        return Query(self._machine, solver, lambda answer: dict(zip(names, answer[1:], strict=True)), budget)

    def solve(self, goal: Term, *, budget: int | None = None) -> Query[Term]:
        """The instances of a goal that hold. The goal itself is left unbound."""
        goal = copy(goal)
        return Query(self._machine, self._solver(goal, goal), lambda answer: answer, budget)

    def read(self, text: str) -> Term:
        """One term. The full stop may be left out."""
        return self._read(text, "<text>")[0]

    def read_all(self, text: str, *, name: str = "<text>") -> list[Term]:
        """Every term of a text, neither stored nor run."""
        return [term for term, _ in self._terms(text, name)]

    def write(self, term: Term, *, spaced: bool = False) -> str:
        """As writeq/1. `spaced` puts a space after each comma."""
        return write(term, self._machine.syntax, Style(spaced=spaced))

    def learned(self) -> list[PredicateControl]:
        """The pulls, rewards and hot traces of each predicate that a bandit has controlled."""
        return self._learning.report() if self._learning else []

    def _solver(self, goal: Term, template: Term) -> Solver:
        if self._learning:
            return self._learning.solver(goal, template)
        return DepthFirst(self._machine, goal, template)

    def _read(self, text: str, name: str) -> tuple[Term, dict[str, Var]]:
        reader = Reader(text, self._machine.syntax)
        try:
            return reader.only_term(), reader.names
        except BadSyntax as problem:
            raise syntax_error(problem, text, name) from None

    def _terms(self, text: str, name: str) -> Iterator[tuple[Term, int]]:
        reader = Reader(text, self._machine.syntax)
        try:
            while (term := reader.clause()) is not None and term != "end_of_file":
                yield term, reader.start
        except BadSyntax as problem:
            raise syntax_error(problem, text, name) from None

    @staticmethod
    def _at(text: str, name: str, start: int, action: Callable[..., None], *arguments: object) -> None:
        try:
            action(*arguments)
        except FiltergenError as problem:
            line, column = position(text, start)
            problem.args = (f"{name}:{line}:{column}: {problem}",)
            raise

    def _store(self, term: Term, consulting: bool) -> None:
        try:
            clause = translate_rule(term) if is_compound(term, "-->", 2) else term
            self._machine.database.add(clause, consulting=consulting)
        except (Thrown, RecursionError) as problem:
            raise self._uncaught(problem) from None

    def _direct(self, goal: Term, budget: int | None) -> None:
        solver = DepthFirst(self._machine, (";", ("->", ("call", goal), "fail"), "true"), NIL)
        if next(Query(self._machine, solver, bool, budget), False):
            raise PrologError(f"the directive failed: {self.write(goal)[:200]}", ("failed", goal))

    def _uncaught(self, problem: Exception) -> PrologError:
        ball = ball_of(problem)
        return PrologError(describe(ball, self._machine.syntax), ball)
