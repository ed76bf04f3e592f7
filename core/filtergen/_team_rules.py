"""Shows each site's condition to a team's own rules, and turns what they propose into offers.

A proposal is only an offer, so a false one is harmless. An ill-typed one would not be: the solver takes every
value for an integer, and Python does not. So a leaf may be used only as the condition itself used it, as a
number, as something with a length, or as a truth value.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from filtergen import _skeleton as sk
from filtergen._checker import limit_of
from filtergen._errors import FiltergenError
from filtergen._lifting import Lifter, definitions
from filtergen._request import Options
from filtergen._search import Logic, Term
from filtergen._subject import Offer
from filtergen._terms import binary, both, either, negated

_PROPOSALS = 16
_UNFOLDINGS = 24
_LARGEST = 200
_COMPARISONS = {"le": "<=", "lt": "<", "ge": ">=", "gt": ">", "eq": "==", "ne": "!="}
_ARITHMETIC = {"add": "+", "sub": "-", "mul": "*", "floordiv": "//", "mod": "%"}
_FUNCTIONS = {"neg": "-_0", "abs": "abs(_0)", "min": "min(_0, _1)", "max": "max(_0, _1)"}
_ARITIES = dict.fromkeys([*_COMPARISONS, *_ARITHMETIC, "min", "max", "and", "or"], 2)
_ARITIES |= dict.fromkeys(["neg", "abs", "len", "not"], 1)
_NAMES = {symbol: name for name, symbol in (_COMPARISONS | _ARITHMETIC).items()} | {f: f for f in _FUNCTIONS}


@dataclass(frozen=True)
class TeamRules:
    path: Path
    propose: Callable[[Term], Iterable[Sequence[Term]]]

    def offers(self, skeleton: sk.Skeleton, options: Options) -> dict[sk.Statement, list[Offer]]:
        known, lifter = definitions(skeleton), Lifter(skeleton)
        found: dict[sk.Statement, list[Offer]] = {}
        proposals = functools.cache(self._proposals)
        for statement in skeleton.statements():
            if not isinstance(statement, sk.Require | sk.Spend) or isinstance(statement.term, sk.Lit):
                continue
            if sk.writes_of(statement):
                continue
            condition: sk.Term = statement.term
            if isinstance(statement, sk.Spend):
                condition = binary(condition, "<=", limit_of(statement.site.kind, options))
            view = _View(known)
            terms = list(filter(None, map(view.conjunction, proposals(view.truth(condition)))))
            checks = [*(lifter.lifted(statement, t) for t in terms), *(sk.Check(statement, t) for t in terms)]
            found[statement] = [Offer("team rule", (check,)) for check in checks if check]
        return found

    def _proposals(self, condition: Term) -> list[tuple[Term, ...]]:
        try:
            answers = list(itertools.islice(self.propose(condition), _PROPOSALS))
        except FiltergenError:
            raise
        except (Exception, SystemExit) as error:
            raise FiltergenError(f"{self.path}: the rules raised {error!r} on {condition!r}") from error
        for answer in answers:
            if not isinstance(answer, list | tuple) or not all(map(_well_formed, answer)):
                raise FiltergenError(
                    f"{self.path}: the rules proposed {answer!r:.200} for {condition!r}; "
                    f"expected a list of terms made with {', '.join(_ARITIES)}"
                )
        return [tuple(answer) for answer in answers]


def read(logic: Logic, path: Path) -> TeamRules:
    reader = getattr(logic, "read_rules", None)
    if reader is None:
        raise FiltergenError(
            f"{path}: the logic {logic.name!r} takes no rules; pass --logic prolog, or leave out --rules"
        )
    try:
        return TeamRules(path, reader(path))
    except FiltergenError:
        raise
    except OSError as error:
        raise FiltergenError(f"{path}: {error.strerror or error}") from error
    except (Exception, SystemExit) as error:
        raise FiltergenError(f"{path}: the logic {logic.name!r} raised {error!r} in read_rules()") from error


def _well_formed(term: object) -> bool:
    pending = [term]
    for _ in range(_LARGEST):
        match pending.pop():
            case tuple((str(name), *args)) if _ARITIES.get(name) == len(args):
                pending += args
            case leaf if type(leaf) not in (int, str):
                return False
        if not pending:
            return True
    return False


class _IllTyped(Exception):
    pass


class _View:
    """One condition as a public term, and the way back. What was shown maps back to what it stood for."""

    def __init__(self, known: Mapping[sk.Var, sk.Term]) -> None:
        self._known = known
        self._unfoldings: Iterator[int] = iter(range(_UNFOLDINGS))
        self._leaves: dict[sk.Term, str] = {}
        self._numbers: dict[Term, sk.Term] = {}
        self._truths: dict[Term, sk.Term] = {}

    def truth(self, term: sk.Term) -> Term:
        shown: Term
        match self._unfolded(term):
            case sk.Op(meaning=str(symbol), args=(left, right)) if symbol in _COMPARISONS.values():
                shown = _NAMES[symbol], self._number(left), self._number(right)
            case sk.Op(meaning="not", args=(inner,)):
                shown = "not", self.truth(inner)
            case sk.Op(meaning=("and" | "or") as name, args=(left, right)) as whole if _arithmetical(whole):
                shown = name, self.truth(left), self.truth(right)
            case _:
                shown = self._leaf(term)
        self._truths[shown] = term
        return shown

    def _number(self, term: sk.Term) -> Term:
        shown: Term
        match self._unfolded(term):
            case sk.Lit(value=int(value)):
                return int(value)
            case sk.Op(meaning="len", args=(whole,)):
                shown = "len", self._leaf(whole)
            case sk.Op(meaning=str(symbol), args=args) if (
                symbol in _NAMES
                and symbol not in _COMPARISONS.values()
                and len(args) == _ARITIES[_NAMES[symbol]]
            ):
                shown = _NAMES[symbol], *map(self._number, args)
            case _:
                shown = self._leaf(term)
        self._numbers[shown] = term
        return shown

    def _unfolded(self, term: sk.Term) -> sk.Term:
        """Only arithmetic that is safe to repeat: the rules may use any part of it by itself."""
        known = self._known.get(term) if isinstance(term, sk.Var) else None
        if known is None or not (_arithmetical(known) or getattr(known, "meaning", None) == "len"):
            return term
        return term if next(self._unfoldings, None) is None else self._unfolded(known)

    def _leaf(self, term: sk.Term) -> str:
        stem = term.name.strip("~_") if isinstance(term, sk.Var) else "value"
        return self._leaves.setdefault(term, f"{stem}_{len(self._leaves)}")

    def conjunction(self, parts: Sequence[Term]) -> sk.Term | None:
        try:
            return functools.reduce(both, map(self._condition, parts)) if parts else None
        except _IllTyped:
            return None

    def _condition(self, term: Term) -> sk.Term:
        match term:
            case _ if term in self._truths:
                return self._truths[term]
            case (str(name), left, right) if name in _COMPARISONS:
                return binary(self._amount(left), _COMPARISONS[name], self._amount(right))
            case (("and" | "or") as name, left, right):
                return (both if name == "and" else either)(self._condition(left), self._condition(right))
            case ("not", inner):
                return negated(self._condition(inner))
        raise _IllTyped

    def _amount(self, term: Term) -> sk.Term:
        match term:
            case int():
                return sk.Lit(term)
            case _ if term in self._numbers:
                return self._numbers[term]
            case (("add" | "sub" | "mul") as name, left, right):
                return binary(self._amount(left), _ARITHMETIC[name], self._amount(right))
            case (("floordiv" | "mod") as name, left, right):
                divisor, symbol = self._amount(right), _ARITHMETIC[name]
                if isinstance(divisor, sk.Lit) and isinstance(divisor.value, int) and divisor.value > 0:
                    return sk.Op(f"_0 {symbol} _1", (self._amount(left), divisor), symbol)
            case tuple((str(name), *args)) if name in _FUNCTIONS:
                return sk.Op(_FUNCTIONS[name], tuple(map(self._amount, args)), name)
        raise _IllTyped


def _arithmetical(term: sk.Term) -> bool:
    """Whether every operation in the term is one on integers that cannot raise."""
    if not isinstance(term, sk.Op):
        return True
    if term.meaning in ("and", "or", "not"):
        # A bare truth value may be what makes the other operand safe to evaluate.
        return all(isinstance(arg, sk.Op) and _arithmetical(arg) for arg in term.args)
    if term.meaning in ("//", "%") and not (isinstance(term.args[-1], sk.Lit) and term.args[-1].value):
        return False
    return (term.meaning in _NAMES or term.meaning == "len") and all(map(_arithmetical, term.args))
