"""Rule bodies with their variables numbered, and their evaluation.

In a predicate's own function the arguments are variables 0, 1, ... and the universal variables -1, -2, ....
A read renames only what it mentions, which is all it takes for instances to pass through a rule.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from filtergen_plugins.wlp import _contraction, _functions
from filtergen_plugins.wlp._data import Boxes, Facts, Holds, Sides, overlap
from filtergen_plugins.wlp._functions import Function
from filtergen_plugins.wlp._linear import Test, compare, exact
from filtergen_plugins.wlp._operators import ADD, POWER, Kind, Operator, Unary
from filtergen_plugins.wlp._shapes import Key, Shape


@dataclass(frozen=True, slots=True)
class Linear:
    terms: dict[int, Fraction]
    constant: Fraction

    @staticmethod
    def of(argument: int | float | Linear) -> Linear:
        if isinstance(argument, int):
            return Linear({argument: Fraction(1)}, Fraction(0))
        return Linear({}, exact(argument)) if isinstance(argument, float) else argument

    def plus(self, other: Linear, times: Fraction | int = 1) -> Linear:
        terms = dict(self.terms)
        for variable, coefficient in other.terms.items():
            terms[variable] = terms.get(variable, 0) + coefficient * times
        return Linear({v: c for v, c in terms.items() if c}, self.constant + other.constant * times)

    def against(self, other: Linear, relation: str) -> Test:
        difference = self.plus(other, -1)
        return compare(difference.terms, difference.constant, relation)


# A variable, a constant, or a sum of them. Before grounding, also the name of a tuple variable.
Argument: TypeAlias = int | float | Linear | str


@dataclass(frozen=True, slots=True)
class Pattern:
    """A predicate pattern before grounding. `shape` pairs the predicate with its arguments."""

    shape: tuple[str, Shape]
    arguments: tuple[Argument, ...]
    instances: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Same:
    """A second-order constraint before grounding. `shape` pairs its sides."""

    shape: tuple[Shape, Shape]
    left: tuple[Argument, ...]
    right: tuple[Argument, ...]


@dataclass(frozen=True, slots=True)
class Read:
    """Each of `equations` gives the value of an argument that is not a plain variable."""

    key: Key
    names: Mapping[int, int]
    equations: tuple[tuple[int, Test], ...] = ()


@dataclass(frozen=True, slots=True)
class Combined:
    operator: Operator
    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Mapped:
    unary: Unary
    operand: Expression


@dataclass(frozen=True, slots=True)
class Summary:
    """With no `kind`, the operand divided by its sum. `tuples` are variables too, until grounding."""

    kind: Kind | None
    operand: Expression
    variables: tuple[int, ...]
    tuples: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Renamed:
    operand: Expression
    names: Mapping[int, int]


Expression: TypeAlias = (
    float | Boxes | Holds | Facts | Pattern | Same | Read | Combined | Mapped | Summary | Renamed
)


def holds(test: Test) -> Expression:
    return Holds(test) if test.terms else float(test.holds({}))


def mapped(unary: Unary, operand: Expression) -> Expression:
    return float(unary(operand)) if isinstance(operand, float) else Mapped(unary, operand)


def summary(
    kind: Kind | None, operand: Expression, variables: tuple[int, ...], tuples: tuple[str, ...] = ()
) -> Expression:
    if kind is not None and not variables and not tuples:
        return operand
    if kind is not None and isinstance(operand, float) and (kind.idempotent or operand == kind.identity):
        return operand
    return Summary(kind, operand, variables, tuples)


def binary(operator: Operator, left: Expression, right: Expression) -> Expression:
    """For an operator that is not associative, with what is already known folded in."""
    if isinstance(right, float):
        if right == operator.neutral:
            return left
        if isinstance(left, float):
            return operator.on(left, right)
        if right == 0 and operator is POWER:
            return 1.0
        if operator.name == "/" and isinstance(left, Boxes) and right and math.isfinite(right):
            return Boxes([(weight / right, sides) for weight, sides in left.boxes])
    if operator.name == "only" and isinstance(left, float) and left == operator.on(0.0, 0.0):
        return left
    return Combined(operator, (left, right))


def combined(operator: Operator, operands: Iterable[Expression]) -> Expression:
    """For an associative operator, with constants folded and boxes gathered."""
    assert operator.neutral is not None
    constant, is_product = operator.neutral, operator.name == "*"
    box: Sides | None = None
    boxes: list[tuple[float, Sides]] = []
    rest: list[Expression] = []
    for operand in operands:
        nested = operand.operands if isinstance(operand, Combined) and operand.operator is operator else None
        for each in nested or (operand,):
            if operator is ADD and isinstance(each, Boxes):
                boxes += each.boxes
            elif is_product and isinstance(each, Boxes) and len(each.boxes) == 1:
                weight, sides = each.boxes[0]
                if (box := sides if box is None else overlap(box, sides)) is None:
                    return 0.0
                constant = constant if weight == 1 else operator.on(constant, weight)
            elif not isinstance(each, float):
                rest.append(each)
            elif is_product and each == 0:
                return 0.0
            else:
                constant = each if constant == operator.neutral else operator.on(constant, each)
    if box is not None:
        boxes, constant = [(constant, box)], 1.0
    if boxes:
        rest.append(Boxes(boxes))
    if constant != operator.neutral or not rest:
        rest.append(constant)
    return rest[0] if len(rest) == 1 else Combined(operator, tuple(rest))


def leaves(expression: Expression) -> Iterator[Expression]:
    pending = [expression]
    while pending:
        match pending.pop():
            case Combined(_, operands):
                pending += operands
            case Mapped(operand=operand) | Summary(operand=operand) | Renamed(operand=operand):
                pending.append(operand)
            case leaf:
                yield leaf


def evaluate(expression: Expression, memory: Mapping[Key, Function]) -> Function:
    match expression:
        case Read(key, names, equations):
            function = _functions.renamed(memory[key], names)
            for variable, equation in equations:
                function = _functions.substituted(function, variable, equation)
            return function
        case Combined(operator, operands):
            return _contraction.combine_all(operator, [evaluate(each, memory) for each in operands])
        case float():
            return expression
        case Summary(None, operand, variables):
            return _contraction.normalised(evaluate(operand, memory), variables)
        case Summary(Kind() as kind, Combined(operator, operands), variables) if operator.associative:
            return _contraction.contract(kind, operator, [evaluate(e, memory) for e in operands], variables)
        case Summary(Kind() as kind, operand, variables):
            return _contraction.summarise_all(kind, evaluate(operand, memory), variables)
        case Mapped(unary, operand):
            return _functions.apply(unary, evaluate(operand, memory))
        case Renamed(operand, names):
            return _functions.renamed(evaluate(operand, memory), names)
        case Boxes() | Holds() | Facts():
            return expression.function
    raise AssertionError(f"{expression!r} is not ground")
