"""Metarules, and the steps by which a call goes through one.

What an answer does to the rest of a clause does not depend on which predicate gave it. So unification is done
once for each step and answer, and every later program that comes the same way only follows a link.
"""

from __future__ import annotations

from typing import NamedTuple

from ..prolog._engine import list_items
from ..prolog._terms import Term, Var, unify, variables
from ._patterns import Pattern, Patterns, TooLarge, new_variables
from ._task import Key, Task

Constants = tuple[Pattern | None, ...]

_EXAMPLE = "metarule(chain, [P,Q,R], [P,A,B], [[Q,A,C],[R,C,B]])"


class Slot(NamedTuple):
    """A predicate to be chosen. `name` is set if the metarule itself names it."""

    arity: int
    name: str | None


class Metarule:
    """`places` gives the slot of each body literal; the head's is 0.

    `shape` is a row of the head's arguments, each literal's arguments, and the constants to be chosen.
    """

    def __init__(self, patterns: Patterns, slots: list[Slot], places: list[int], shape: Pattern) -> None:
        self.patterns = patterns
        self.slots = slots
        self.places = places
        self.shape = shape
        self.no_constants: Constants = (None,) * len(shape.parts[-1].parts)
        self.starts: dict[Pattern, Step | None] = {}
        self._steps: dict[Pattern, Step] = {}
        self._is_free = len(slots) == len(places) + 1 and not any(slot.name for slot in slots)
        a, b, c = new_variables(3)
        self.is_chain = self._is_free and shape is patterns.row([("", a, b), ("", a, c), ("", c, b), ("",)])
        head, *body, _ = shape.parts
        self.associative = self.is_chain or (self._is_free and body == [head, head] and not self.no_constants)

    def fits(self, key: Key) -> bool:
        return self.slots[0].arity == key[1] and self.slots[0].name in (None, key[0])

    def covers(self, other: Metarule) -> bool:
        """Whether every clause of the other is also one of this, as chain's include tail recursion's."""
        return self._is_free and self.shape is other.shape and not any(slot.name for slot in other.slots)

    def start(self, goal: Pattern) -> Step | None:
        try:
            return self.starts[goal]
        except KeyError:
            unknowns = new_variables(goal.width)
            _, head, *body, constants = self.shape.fresh()
            matched = unify(head, goal.thaw(unknowns), [])
            step = self.starts[goal] = self.step([*body, ("", *unknowns), constants]) if matched else None
            return step

    def step(self, state: list[Term]) -> Step | None:
        try:
            pattern = self.patterns.row(state)
        except TooLarge:
            return None
        return self._steps.get(pattern) or self._steps.setdefault(pattern, Step(self, pattern))


class Step:
    """A clause that has been followed as far as a literal, whose arguments are `goal`.

    The state is a row: the literals still to be proved, the values of the call's variables, and the
    constants. After the last literal `slot` is -1, and `goal` is the answer to the call. `is_tail` says that
    this literal's answers are the call's as they stand.
    """

    __slots__ = ("_rule", "_state", "constants", "following", "goal", "is_first", "is_tail", "slot")

    def __init__(self, rule: Metarule, state: Pattern) -> None:
        self._rule = rule
        self._state = state
        *literals, results, constants = state.parts
        self.goal = state.parts[0]
        self.slot = rule.places[-len(literals)] if literals else -1
        self.is_first = len(literals) == len(rule.places)
        self.constants = constants.parts
        self.is_tail = (
            len(literals) == 1
            and not constants.width
            and len(results.parts) == self.goal.width
            and all(not part.parts and part.width == at for at, part in enumerate(results.parts, 1))
        )
        self.following: dict[Pattern | Constants, Step | None] = {}

    def after(self, answer: Pattern) -> Step | None:
        try:
            return self.following[answer]
        except KeyError:
            # The literal comes first in the state, so its variables have the same numbers in both.
            values = [*answer.fresh()[1:], *new_variables(self._state.width - self.goal.width)]
            rest = [part.thaw(values) for part in self._state.parts[1:]]
            step = self.following[answer] = self._rule.step(rest)
            return step

    def given(self, constants: Constants) -> Step | None:
        """This step, with the constants that are not None."""
        if constants not in self.following:
            _, *state = self._state.fresh()
            pairs = zip(constants, state[-1][1:], strict=True)
            agree = all(value is None or unify(value.term, term, []) for value, term in pairs)
            self.following[constants] = self._rule.step(state) if agree else None
        return self.following[constants]

    def needs(self, constant: int) -> bool:
        """Whether a constant must have a value before this step is taken."""
        return self.slot < 0 or self.constants[constant].width <= self.goal.width


def read_metarules(task: Task) -> list[Metarule]:
    rules = [_read(task, row.fresh()) for row in dict.fromkeys(task.declared("metarule", 4))]
    if not rules:
        raise task.fault(f"there are no metarules; add one, as in {_EXAMPLE}, or use --prefer bits")
    return rules


def _read(task: Task, declaration: Term) -> Metarule:
    _, name, listed, head, body = declaration

    def wrong(cause: str) -> Exception:
        return task.fault(f"metarule {task.quote(name)}: {cause}, as in {_EXAMPLE}")

    unknowns, literals = list_items(listed), list_items(body)
    if unknowns is None or any(type(each) not in (Var, str) for each in unknowns):
        raise wrong("its second argument must be a list of variables")
    if literals is None:
        raise wrong("its body must be a list of literals")
    slots: dict[tuple[Term, int], int] = {}
    places, rows = [], []
    for literal in head, *literals:
        symbol, *arguments = list_items(literal) or [None]
        if type(symbol) not in (Var, str):
            raise wrong("each literal must be a list of a predicate and its arguments")
        if type(symbol) is Var and symbol not in unknowns:
            raise wrong("each variable that stands for a predicate must be in its second argument")
        places.append(slots.setdefault((symbol, len(arguments)), len(slots)))
        rows.append(("", *arguments))
    symbols = [symbol for symbol, _ in slots if type(symbol) is Var]
    first_order = variables(("", *rows))
    if len(set(symbols)) < len(symbols) or set(symbols) & set(first_order):
        raise wrong("a variable that stands for a predicate must have one arity, and cannot be an argument")
    for key in slots:
        if type(key[0]) is str and key not in task.targets and not (slots[key] and task.can_call(key)):
            role = "not defined" if slots[key] else "not what the examples are of"
            raise task.fault(f"metarule {task.quote(name)}: {task.indicator(key)} is {role}")
    constants = ("", *(each for each in first_order if each in unknowns))
    return Metarule(
        task.patterns,
        [Slot(arity, symbol if type(symbol) is str else None) for symbol, arity in slots],
        places[1:],
        task.patterns.row([*rows, constants]),
    )
