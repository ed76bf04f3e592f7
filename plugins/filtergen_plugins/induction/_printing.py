"""Learned clauses as text that any Prolog reads."""

from collections import Counter
from collections.abc import Iterable

from ..prolog._terms import Term, Var, copy, is_compound, occurrences
from ..prolog._writer import Style, write
from ._task import Task

# The head, and then the literals of the body.
ClauseTerms = list[Term]


def program_text(task: Task, clauses: Iterable[ClauseTerms]) -> str:
    return "".join(_clause_text(task, clause) + "\n" for clause in clauses)


def _clause_text(task: Task, clause: ClauseTerms) -> str:
    counts = Counter(occurrences(("", *clause)))
    names: dict[Var, Term] = dict.fromkeys(counts, ("$VAR", "_"))
    for number, variable in enumerate(each for each in counts if counts[each] > 1):
        names[variable] = ("$VAR", chr(ord("A") + number % 26) + str(number // 26 or ""))

    def literal(term: Term) -> str:
        if is_compound(term, "\\+", 1):
            return "\\+ " + literal(term[1])
        return write(term, task.prolog._machine.syntax, Style(spaced=True, numbervars=False, names=True), 899)

    head, *body = (literal(copy(each, names)) for each in clause)
    text = f"{head} :- {', '.join(body)}" if body else head
    return text + ("." if text[-1].isalnum() or text[-1] in ")]'\"_" else " .")
