"""A clause's body as the compiler wants it: a flat tuple of goals, with each cut tied to its barrier.

A barrier is a variable that will hold a height of the choice stack, so it is kept alive like any other.
"""

import enum
from collections.abc import Callable
from typing import TypeAlias

from ._clauses import CONNECTIVES, body_of
from ._errors import Thrown, callable_term
from ._terms import Term, Var, is_compound, operands

Goals: TypeAlias = tuple[Term, ...]


class Step(enum.Enum):
    CUT = enum.auto()  # barrier
    SOFT_CUT = enum.auto()  # barrier
    EITHER = enum.auto()  # goals, goals
    IF = enum.auto()  # barrier, the condition's own barrier, condition, a cut of either kind, then, else


class Barrier:
    """Marks the variables that are barriers."""

    def __init__(self) -> None:
        self.all: set[Var] = set()

    def new(self) -> Var:
        self.all.add(barrier := Var())
        return barrier


def has_cut(body: Term) -> bool:
    """Whether the body can cut its clause's alternatives."""
    todo = [body]
    while todo:
        goal = todo.pop()
        if goal == "!":
            return True
        if type(goal) is tuple and len(goal) == 3 and goal[0] in CONNECTIVES:
            todo += goal[2:] if goal[0] in ("->", "*->") else goal[1:]
    return False


def flatten(body: Term, barrier: Var, barriers: Barrier, is_standard: Callable[[str, int], bool]) -> Goals:
    def goals(term: Term, barrier: Var) -> Goals:
        return tuple(step(goal, barrier) for goal in operands(term, ",") if goal != "true")

    def step(goal: Term, barrier: Var) -> Term:
        goal = _expanded(callable_term(goal), is_standard)
        if goal == ("!",):
            return (Step.CUT, barrier)
        if is_compound(goal, "->", 2) or is_compound(goal, "*->", 2):
            goal = (";", goal, "fail")
        if not is_compound(goal, ";", 2):
            return goal
        _, left, right = goal
        if not (is_compound(left, "->", 2) or is_compound(left, "*->", 2)):
            return (Step.EITHER, goals(left, barrier), goals(right, barrier))
        outer, inner = barriers.new(), barriers.new()
        commit = (Step.CUT if left[0] == "->" else Step.SOFT_CUT, outer)
        arms = goals(left[2], barrier), goals(right, barrier)
        return (Step.IF, outer, inner, goals(left[1], inner), commit, *arms)

    return goals(body, barrier)


def _expanded(goal: Term, is_standard: Callable[[str, int], bool]) -> Term:
    """The meta-predicates that are only an if-then-else, as one."""
    try:
        match goal:
            case ("\\+", inner):
                return (";", ("->", body_of(inner), "fail"), "true")
            case ("once", inner):
                return ("->", body_of(inner), "true")
            case ("forall", condition, action) if is_standard("forall", 2):
                return (";", ("->", (",", body_of(condition), ("\\+", action)), "fail"), "true")
    except Thrown:
        # It is not callable, which is an error only if it is reached.
        pass
    return goal
