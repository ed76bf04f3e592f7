"""The arguments and constraints of one rule: which names are variables, and what number each gets."""

import math
from collections.abc import Callable, Collection
from fractions import Fraction
from itertools import pairwise

from filtergen import FiltergenError
from filtergen_plugins.wlp import _shapes
from filtergen_plugins.wlp._data import ABOVE_ALL, BELOW_ALL, Boxes, Sides, overlap
from filtergen_plugins.wlp._expressions import Argument, Expression, Linear, Same, combined, holds
from filtergen_plugins.wlp._limits import MAX_ARGUMENTS
from filtergen_plugins.wlp._linear import exact
from filtergen_plugins.wlp._operators import TIMES
from filtergen_plugins.wlp._shapes import NUMBER, Shape
from filtergen_plugins.wlp._source import Place, Source
from filtergen_plugins.wlp._syntax import Call, Constraint, Group, Identity, Name, Node, Operation, Symbol

CONSTANTS = {"Inf": math.inf, "pi": math.pi, "π": math.pi}
LARGEST = 1e150

# Symbols are points beyond every number that a program may write, so tables need no second kind of column.
_FIRST_SYMBOL = 2.0**600
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def symbol_code(symbols: dict[str, float], text: str) -> float:
    return symbols.setdefault(text, _FIRST_SYMBOL * (len(symbols) + 1))


class Terms:
    """`seen` logs each use of a variable, so that a caller can tell which occur in a part of the rule."""

    def __init__(
        self,
        source: Source,
        predicates: Collection[str],
        symbols: dict[str, float],
        evaluate: Callable[[Node], Expression],
    ) -> None:
        self._source, self._predicates, self._symbols, self._evaluate = source, predicates, symbols, evaluate
        self.numbers: dict[str, int] = {}
        self.first_use: dict[str, int] = {}
        self.seen: list[str] = []
        self._constraints: dict[int, tuple[Expression, list[str]]] = {}

    def error(self, at: int, cause: str) -> FiltergenError:
        return Place(self._source, at).error(cause)

    def note(self, name: str, at: int) -> None:
        self.first_use.setdefault(name, at)
        self.seen.append(name)
        if len(self.first_use) > MAX_ARGUMENTS:
            raise self.error(at, f"this rule has more than the limit of {MAX_ARGUMENTS} variables")

    def number(self, name: Name) -> int:
        text = name.text
        if text in self.numbers:
            self.seen.append(text)
            return self.numbers[text]
        if text.endswith("!"):
            raise self.error(name.at, f"the universal variable {text} goes in braces, as in f{{{text}}}(x)")
        if text in self._predicates or _shapes.is_variable(text):
            what = "a predicate" if text in self._predicates else "a second-order variable"
            raise self.error(name.at, f"{text} is {what}, not a number; compare it in [[double brackets]]")
        self.note(text, name.at)
        return self.numbers.setdefault(text, len(self.numbers))

    def arguments(self, call: Call) -> tuple[Shape, tuple[Argument, ...]]:
        if isinstance(call.arguments, Name) and not _shapes.is_tuple_variable(call.arguments.text):
            raise self.error(call.arguments.at, "only a tuple variable, such as _t_, can capture arguments")
        found: list[Argument] = []
        shape = self._shape(call.arguments, found, call.at)
        if len(found) > MAX_ARGUMENTS:
            raise self.error(call.at, f"this pattern has more than the limit of {MAX_ARGUMENTS} arguments")
        return shape, tuple(found)

    def _shape(self, node: Node, found: list[Argument], at: int) -> Shape:
        match node:
            case float():
                found.append(self._bounded(node, at))
            case Group(items):
                return tuple([self._shape(item, found, at) for item in items])
            case Name(text) if text in self._predicates:
                return text
            case Name(text) if _shapes.is_variable(text) and text != "Inf":
                if _shapes.is_tuple_variable(text):
                    if len(text) < 3 or not text.endswith("_"):
                        raise self.error(node.at, "a tuple variable begins and ends with _, as in _t_")
                    found.append(text)
                self.note(text, node.at)
                return text
            case Name(text) if text != "Inf":
                found.append(self.number(node))
            case Symbol(text):
                found.append(symbol_code(self._symbols, text))
            case _:
                linear = self._linear(node, at)
                found.append(linear if linear.terms else float(linear.constant))
        return NUMBER

    def identity(self, node: Identity) -> Same:
        left: list[Argument] = []
        right: list[Argument] = []
        shapes = self._shape(node.left, left, node.at), self._shape(node.right, right, node.at)
        for side, shape in zip((node.left, node.right), shapes, strict=True):
            if shape == NUMBER:
                what = f"{side.text} is not a predicate" if isinstance(side, Name) else "this is a number"
                raise self.error(getattr(side, "at", node.at), f"{what}; [[ ]] compares predicates or tuples")
        if _shapes.sort(shapes[0]) != _shapes.sort(shapes[1]):
            raise self.error(node.at, "a predicate is never equal to a tuple")
        return Same(shapes, tuple(left), tuple(right))

    def constraint(self, node: Constraint) -> Expression:
        if (known := self._constraints.get(node.at)) is not None:
            self.seen += known[1]
            return known[0]
        start = len(self.seen)
        expression = self._constraint(node)
        self._constraints[node.at] = expression, self.seen[start:]
        return expression

    def _constraint(self, node: Constraint) -> Expression:
        box: Sides | None = {}
        others: list[Expression] = []
        for (left, right), relation in zip(pairwise(node.sides), node.relations, strict=True):
            if (bound := self._bound(left, relation, right, node.at)) is None:
                test = self._linear(left, node.at).against(self._linear(right, node.at), relation)
                if len(test.terms) != 1 or relation not in _MIRRORED:
                    others.append(holds(test))
                    continue
                ((variable, scale),) = test.terms
                relation = test.relation if scale > 0 else _MIRRORED[test.relation]
                bound = variable, relation, self._bounded(Fraction(-test.constant, scale), node.at)
            variable, relation, value = bound
            if relation[0] == "<":
                ends = BELOW_ALL, min((value, int(relation == "<=")), ABOVE_ALL)
            else:
                ends = max((value, int(relation == ">")), BELOW_ALL), ABOVE_ALL
            box = None if box is None else overlap(box, {variable: ends})
        if box is None:
            return 0.0
        return (
            combined(TIMES, [Boxes([(1.0, box)]) if box else 1.0, *others]) if others else Boxes([(1.0, box)])
        )

    def _bound(self, left: Node, relation: str, right: Node, at: int) -> tuple[int, str, float] | None:
        """The usual comparison, of a variable with a number, which needs no exact arithmetic."""
        if relation not in _MIRRORED:
            return None
        for name, value, sign in ((left, right, relation), (right, left, _MIRRORED[relation])):
            if isinstance(name, Name) and name.text not in CONSTANTS:
                match value:
                    case float():
                        return self.number(name), sign, self._bounded(value, at)
                    case Name("Inf"):
                        return self.number(name), sign, math.inf
                    case Operation("-", (Name("Inf"),)):
                        return self.number(name), sign, -math.inf
        return None

    def _linear(self, node: Node, at: int) -> Linear:
        total = Linear({}, Fraction(0))
        match node:
            case Name(text) if text in self.numbers or text not in CONSTANTS:
                return Linear.of(self.number(node))
            case Symbol(text):
                return Linear.of(symbol_code(self._symbols, text))
            case Operation("+" | "-" as sign, operands):
                for operand in operands:
                    total = self._checked(total.plus(self._linear(operand, at), -1 if sign == "-" else 1), at)
                return total
            case Operation("*" | "/" as sign, (first, *rest)):
                product = self._linear(first, at)
                for factor in (self._linear(operand, at) for operand in rest):
                    if factor.terms and (product.terms or sign == "/"):
                        raise self.error(node.at, "this is not linear: only a number may scale a variable")
                    if sign == "/" and not factor.constant:
                        raise self.error(node.at, "this divides by zero")
                    product, scale = (
                        (factor, product.constant) if factor.terms else (product, factor.constant)
                    )
                    product = self._checked(total.plus(product, 1 / scale if sign == "/" else scale), at)
                return product
            case Operation("^" | "%" | "√", operands) | Call(arguments=Group(operands)):
                if any(isinstance(each, Name) and each.text not in CONSTANTS for each in operands):
                    raise self.error(node.at, "this is not linear: expected a sum of numbers times variables")
        if not isinstance(value := self._evaluate(node), float):
            raise self.error(getattr(node, "at", at), "this is not linear: expected numbers and variables")
        return Linear({}, exact(self._bounded(value, at)))

    def _checked(self, linear: Linear, at: int) -> Linear:
        for number in (linear.constant, *linear.terms.values()):
            self._bounded(number, at)
            if number.denominator > LARGEST:
                raise self.error(at, f"a number here is finer than the limit of {1 / LARGEST:g}")
        return linear

    def _bounded(self, value: float | Fraction, at: int) -> float:
        if not -LARGEST <= value <= LARGEST:
            raise self.error(at, f"arguments and constraints take numbers up to the limit of {LARGEST:g}")
        return float(value)
