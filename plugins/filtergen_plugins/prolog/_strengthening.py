"""The file of `--rules`: clauses for strengthen(Condition, Stronger), whose answers the host takes as offers.

The rules run in standard order, which is their order of preference. Where that does not end, a bandit runs
them again, so that one endless rule does not hide the others. All budgets are in inferences.
"""

import sys
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path

from filtergen import FiltergenError, logic

from ._engine import Control, Prolog, list_items, read_source
from ._errors import BudgetExhausted, PrologError
from ._terms import Term, Var, is_compound, operands

_SPELLINGS = {
    **{("le", 2): "=<", ("lt", 2): "<", ("ge", 2): ">=", ("gt", 2): ">", ("eq", 2): "=:=", ("ne", 2): "=\\="},
    **{("add", 2): "+", ("sub", 2): "-", ("mul", 2): "*", ("floordiv", 2): "div", ("mod", 2): "mod"},
    **{("neg", 1): "-", ("abs", 1): "abs", ("min", 2): "min", ("max", 2): "max", ("len", 1): "len"},
    **{("and", 2): ",", ("or", 2): ";", ("not", 1): "\\+"},
}
_NAMES = {(spelling, arity): name for (name, arity), spelling in _SPELLINGS.items()}

_PROPOSALS = 16
_LARGEST = 200
_DIRECTIVE_BUDGET = 1_000_000
# A condition may use a hundredth of what is left of the allowance, and never has less than the least budget.
_ALLOWANCE = 2_000_000
_LEAST_BUDGET = 500


class Strengthening:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._text = read_source(path)
        self._left = _ALLOWANCE
        self._standard = self._loaded("standard")
        if not any(True for _ in self._standard.query("current_predicate(strengthen/2)")):
            raise FiltergenError(f"{path}: there is no clause for strengthen(Condition, Stronger)")

    def __call__(self, condition: logic.Term) -> list[list[logic.Term]]:
        shown = _to_prolog(condition)
        try:
            answers, ended = self._answers(self._standard, shown)
            if not ended:
                more, _ = self._answers(self._adaptive, shown)
                # Half of the places are kept for what the standard order never came to.
                answers[_PROPOSALS // 2 : _PROPOSALS // 2] = [each for each in more if each not in answers]
        except PrologError as problem:
            raise FiltergenError(f"{self._path}: {problem}, on {self._standard.write(shown)}") from None
        return answers[:_PROPOSALS]

    @cached_property
    def _adaptive(self) -> Prolog:
        return self._loaded("ucb1")

    def _loaded(self, control: Control) -> Prolog:
        # Standard output is for the report.
        engine = Prolog(control=control, hot_traces=False, output=sys.stderr)
        engine.consult(self._text, name=str(self._path), budget=_DIRECTIVE_BUDGET)
        return engine

    def _answers(self, engine: Prolog, condition: Term) -> tuple[list[list[logic.Term]], bool]:
        """The proposals, and whether they are all that there are."""
        budget = max(_LEAST_BUDGET, self._left // 100)
        query = engine.solve(("strengthen", condition, Var()), budget=budget)
        found: list[list[logic.Term]] = []
        try:
            for answer in islice(query, 2 * _PROPOSALS):
                found.append(self._conjunction(answer[2]))
        except BudgetExhausted:
            return found, False
        finally:
            self._left -= query.inferences
        return found, len(found) <= _PROPOSALS

    def _conjunction(self, term: Term) -> list[logic.Term]:
        parts = operands(term, ",") if is_compound(term, ",", 2) else list_items(term)
        try:
            return [
                self._from_prolog(each, iter(range(_LARGEST)))
                for each in ([term] if parts is None else parts)
            ]
        except OverflowError:
            # An endless rule may well build ever larger terms. The host takes an empty proposal for none.
            return []

    def _from_prolog(self, term: Term, room: Iterator[int]) -> logic.Term:
        if next(room, None) is None:
            raise OverflowError
        if type(term) is int or type(term) is str:
            return term
        if type(term) is not tuple or (name := _NAMES.get((term[0], len(term) - 1))) is None:
            found = "an unbound variable" if type(term) is Var else self._standard.write(term)[:200]
            allowed = " ".join(dict.fromkeys(_SPELLINGS.values()))
            raise PrologError(
                f"a rule proposed {found}; expected an integer, a name or one of {allowed}", term
            )
        return (name, *[self._from_prolog(each, room) for each in term[1:]])


def _to_prolog(term: logic.Term) -> Term:
    if not isinstance(term, tuple):
        return term
    return (_SPELLINGS[str(term[0]), len(term) - 1], *map(_to_prolog, term[1:]))
