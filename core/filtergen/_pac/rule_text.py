"""Rule text: first-order rules without functions, whose bodies may hold thresholds.

statement := formula "." | formula ":-" formula "." | formula "<->" formula "." | ":-" formula "."
formula   := factors joined by "," (and), and those by "|" (or)
factor    := "not" factor | "(" formula ")" | "[" sum ">=" integer "]" | "true" | "false" | atom
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NoReturn

from filtergen._errors import FiltergenError
from filtergen._formulas import Atom, Formula, Rule, Threshold, all_of, any_of, negation, signed
from filtergen._pac.knowledge import conjuncts, implication, is_variable, parts_of

_TOKEN = re.compile(r"[%#].*|(\w+|:-|<->|>=|\S)")
_NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"[0-9]{1,100}")
_DEEPEST = 50


class RuleText:
    def __init__(self, text: str, path: Path) -> None:
        parser = _Parser(text, lambda line, column: f"{path}:{line}:{column}")
        self.rules = list(parser.statements(path.name))

    def query(self, text: str) -> Formula:
        parser = _Parser(text, lambda _, column: f"the query {text!r}, column {column}")
        formula = parser.formula()
        parser.take(".")
        parser.expect("", "the end")
        return formula

    def atom(self, heading: str, where: str) -> Atom:
        parser = _Parser(heading, lambda *_: f"{where}: in the heading {heading[:40]!r}")
        atom = parser.atom()
        parser.expect("", "the end")
        if any(map(is_variable, parts_of(atom)[1])):
            raise FiltergenError(f"{where}: the heading {heading!r} has a variable; a column is for one atom")
        return atom

    def spelled(self, formula: Formula) -> str:
        return spelled(formula)


def spelled(formula: Formula, *, inner: bool = False) -> str:
    if isinstance(formula, Atom):
        return formula.name.replace(",", ", ")
    if literal := signed(formula):
        return f"not {spelled(literal[0])}"
    terms = [(weight, spelled(term, inner=True)) for weight, term in formula.terms]
    if not terms:
        return "true" if formula.bound <= 0 else "false"
    if all(weight == 1 for weight, _ in terms) and formula.bound in (1, len(terms)):
        text = (" | " if formula.bound == 1 else ", ").join(term for _, term in terms)
        return f"({text})" if inner and len(terms) > 1 else text
    added = " ".join(f"{'-' if w < 0 else '+'} {f'{abs(w)}*' * (abs(w) != 1)}{term}" for w, term in terms)
    return f"[{added.removeprefix('+ ')} >= {formula.bound}]"


class _Parser:
    def __init__(self, text: str, place: Callable[[int, int], str]) -> None:
        self._place = place
        self._tokens = [
            (found[1], number, found.start() + 1)
            for number, line in enumerate(unicodedata.normalize("NFC", text).split("\n"), 1)
            for found in _TOKEN.finditer(line)
            if found[1]
        ]
        last, line, column = self._tokens[-1] if self._tokens else ("", 1, 1)
        self._tokens.append(("", line, column + len(last)))
        self._at = self._depth = 0

    @property
    def _next(self) -> str:
        return self._tokens[self._at][0]

    def take(self, token: str) -> bool:
        found = self._next == token
        self._at += found and bool(token)
        return found

    def expect(self, token: str, wording: str | None = None) -> None:
        if not self.take(token):
            self._fail(wording or repr(token))

    def _fail(self, expected: str) -> NoReturn:
        token, line, column = self._tokens[self._at]
        found = repr(token[:40]) if token else "the end"
        raise FiltergenError(f"{self._place(line, column)}: expected {expected}, found {found}")

    def _word(self, pattern: re.Pattern[str], wording: str) -> str:
        if not pattern.fullmatch(self._next):
            self._fail(wording)
        self._at += 1
        return self._tokens[self._at - 1][0]

    def statements(self, name: str) -> Iterator[Rule]:
        while self._next:
            origin = f"{name}:{self._tokens[self._at][1]}"
            head = any_of() if self._next == ":-" else self.formula()
            if self.take("<->"):
                body = self.formula()
                yield from implication(head, conjuncts(body), origin)
                yield from implication(body, conjuncts(head), origin)
            else:
                yield from implication(head, conjuncts(self.formula()) if self.take(":-") else (), origin)
            self.expect(".", "'.' to end the rule")

    def formula(self) -> Formula:
        options = [self._conjunction()]
        while self.take("|"):
            options.append(self._conjunction())
        return options[0] if len(options) == 1 else any_of(*options)

    def _conjunction(self) -> Formula:
        parts = [self._factor()]
        while self.take(","):
            parts.append(self._factor())
        return parts[0] if len(parts) == 1 else all_of(*parts)

    def _factor(self) -> Formula:
        self._depth += 1
        if self._depth > _DEEPEST:
            self._fail(f"at most {_DEEPEST} levels of nesting")
        found: Formula
        if self.take("not"):
            found = negation(self._factor())
        elif self.take("("):
            found = self.formula()
            self.expect(")")
        elif self.take("["):
            found = self._threshold()
        else:
            found = all_of() if self.take("true") else any_of() if self.take("false") else self.atom()
        self._depth -= 1
        return found

    def _threshold(self) -> Threshold:
        terms: list[tuple[int, Formula]] = []
        while (minus := self.take("-")) or self.take("+") or not terms:
            weight = 1
            if self._next[:1].isdigit():
                weight = int(self._word(_NUMBER, "a whole number"))
                self.expect("*")
            terms.append((-weight if minus else weight, self._factor()))
        self.expect(">=", "'+', '-' or '>='")
        bound = (-1 if self.take("-") else 1) * int(self._word(_NUMBER, "a whole number"))
        self.expect("]")
        return Threshold(tuple(terms), bound)

    def atom(self) -> Atom:
        name = self._word(_NAME, "an atom")
        if not self.take("("):
            return Atom(name)
        args = [self._argument()]
        while self.take(","):
            args.append(self._argument())
        self.expect(")", "',' or ')'")
        return Atom(f"{name}({','.join(args)})")

    def _argument(self) -> str:
        word = self._word(re.compile(r"\w+"), "a constant or a variable")
        return f"_{self._at}_" if word == "_" else word
