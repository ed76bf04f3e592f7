"""DIMACS CNF, in which an atom is a positive number."""

import re
from pathlib import Path

from filtergen._errors import FiltergenError
from filtergen._formulas import Atom, Formula, Rule, any_of, literals, negation, signed
from filtergen._pac import rule_text
from filtergen._pac.knowledge import implication

_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")
_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})")


class Dimacs:
    def __init__(self, text: str, path: Path) -> None:
        self.rules: list[Rule] = []
        self._path = path
        self._variables = -1
        clause: list[Formula] = []
        header = promised = count = start = 0
        for number, line in enumerate(map(str.strip, text.split("\n")), 1):
            where = f"{path}:{number}"
            if line == "%":
                break  # The SATLIB collection ends its files so.
            if not line or line.startswith("c"):
                continue
            if not header:
                if not (sizes := _HEADER.fullmatch(line)):
                    raise FiltergenError(f"{where}: expected 'p cnf VARIABLES CLAUSES', found {line[:40]!r}")
                header, self._variables, promised = number, int(sizes[1]), int(sizes[2])
                continue
            for word in line.split():
                start = start or number
                if (literal := self._literal(word, where)) is not None:
                    clause.append(literal)
                    continue
                self.rules += implication(any_of(*clause), (), f"{path.name}:{start}")
                clause, count, start = [], count + 1, 0
        if not header:
            raise FiltergenError(f"{path}:1: there is no line 'p cnf VARIABLES CLAUSES'")
        if clause:
            raise FiltergenError(f"{path}:{start}: the last clause does not end with 0")
        if count != promised:
            raise FiltergenError(
                f"{path}:{header}: the header promises {promised} clauses, but there are {count}"
            )

    def query(self, text: str) -> Formula:
        """A clause, with or without its closing 0. That 0 by itself asks for a refutation."""
        found = [self._literal(word, f"the query {text!r}") for word in text.split()]
        if not found or None in found[:-1]:
            raise FiltergenError(f"the query {text!r}: expected one clause, such as '1 -3'")
        clause = list(dict.fromkeys(filter(None, found)))
        return clause[0] if len(clause) == 1 else any_of(*clause)

    def atom(self, heading: str, where: str) -> Atom:
        literal = self._literal(heading, where)
        if not isinstance(literal, Atom):
            raise FiltergenError(f"{where}: expected a variable's number, found {heading!r}")
        return literal

    def spelled(self, formula: Formula) -> str:
        if (parts := literals(formula)) is None:
            return rule_text.spelled(formula)
        return (
            " ".join("-" * (not sign) + atom.name for atom, sign in filter(None, map(signed, parts))) or "0"
        )

    def _literal(self, word: str, where: str) -> Formula | None:
        if not _LITERAL.fullmatch(word):
            raise FiltergenError(f"{where}: expected a whole number, found {word[:40]!r}")
        variable = abs(int(word))
        if variable > self._variables:
            raise FiltergenError(
                f"{where}: there is no variable {variable}; {self._path.name} declares {self._variables}"
            )
        if variable == 0:
            return None
        return Atom(str(variable)) if int(word) > 0 else negation(Atom(str(variable)))
