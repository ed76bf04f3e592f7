"""From clauses to rules: names are resolved, variables numbered, and mistakes found."""

from __future__ import annotations

import difflib
import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from filtergen_plugins.wlp import _shapes
from filtergen_plugins.wlp._data import Boxes
from filtergen_plugins.wlp._expressions import (
    Argument,
    Expression,
    Linear,
    Pattern,
    binary,
    combined,
    mapped,
    summary,
)
from filtergen_plugins.wlp._limits import MAX_ARGUMENTS
from filtergen_plugins.wlp._operators import (
    ADD,
    DIVIDE,
    KINDS,
    MAX,
    MIN,
    POWER,
    REMAINDER,
    SAFE_DIVIDE,
    SUM,
    TIMES,
    UNARY,
    Kind,
)
from filtergen_plugins.wlp._shapes import Family, Shape, is_predicate_variable, is_tuple_variable, is_variable
from filtergen_plugins.wlp._source import Place
from filtergen_plugins.wlp._syntax import (
    Call,
    Clause,
    Constraint,
    Group,
    Identity,
    Name,
    Node,
    Operation,
    Symbol,
)
from filtergen_plugins.wlp._terms import CONSTANTS, Terms

# How many arguments each function takes; None is one or more.
_FUNCTIONS: dict[str, int | None] = dict.fromkeys([*UNARY, "normalize", "normalize_fo"], 1)
_FUNCTIONS |= {"safe_div": 2, "hyper": 2, "Hyper": 2, "max": None, "min": None}


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    """`body` is summarised already, but for `variables`, the second-order ones, which grounding enumerates.

    `instances` confines the head to its universal literals, and `width` is the first unused variable number.
    """

    order: int
    place: Place
    kind: Kind
    just: bool
    head: Pattern
    instances: Expression
    body: Expression
    variables: tuple[str, ...]
    width: int

    @property
    def is_wide(self) -> bool:
        """Whether the head leaves its predicate open."""
        return is_variable(self.head.shape[0])


class Program:
    def __init__(self, clauses: Sequence[Clause]) -> None:
        names = (clause.head.name for clause in clauses)
        self.predicates = dict.fromkeys(name for name in names if not is_variable(name))
        self.symbols: dict[str, float] = {}
        self.shapes: dict[Shape, None] = {}
        self.declared: dict[int, set[range]] = {}
        for clause in clauses:
            for slot, instance in enumerate(clause.head.instances):
                if isinstance(instance, range):
                    self.declared.setdefault(slot, set()).add(instance)
        self.uses: dict[tuple[str, str], Place] = {}
        self.rules = [_Reader(self, clause).rule(order) for order, clause in enumerate(clauses)]
        self.named: dict[str, list[Rule]] = {}
        self.wide = [rule for rule in self.rules if rule.is_wide]
        self.families: dict[Family, list[Rule]] = {}
        for rule in self.rules:
            name, arguments = rule.head.shape
            self.families.setdefault((None if rule.is_wide else name, _shapes.sorts(arguments)), []).append(
                rule
            )
            if not rule.is_wide:
                self.named.setdefault(name, []).append(rule)
        for family, place in self.uses.items():
            self.require(family, place)

    def defines(self, name: str, sorts: str) -> bool:
        known = self.families
        return (name, sorts) in known or (name, None) in known or (None, sorts) in known

    def require(self, family: tuple[str, str], place: Place) -> None:
        name, sorts = family
        if name not in self.predicates:
            raise place.error(f"no rule defines {name}{_nearest(name, self.predicates)}")
        if not self.defines(name, sorts):
            others = [_shapes.described(name, kinds or "") for each, kinds in self.families if each == name]
            raise place.error(
                f"no rule defines {_shapes.described(name, sorts)}, only {', '.join(others[:5])}"
            )


def _nearest(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name[:100], [each for each in known if len(each) < 100], 1)
    return f"; did you mean {close[0]}?" if close else ""


def among_instances(variable: int, ranges: Iterable[range]) -> Boxes:
    """Instance n is the interval [n, n + 1), so a run of like instances is one cell, as wide as the run."""
    return Boxes([(1.0, {variable: ((float(r.start), 0), (float(r.stop), 0))}) for r in ranges])


def _uncorrected(mantissa: float) -> float:
    """Signia weighs a diagonal by `hyper(w / √n, 1)`, where the root undoes its length. Here it has none."""
    for square in (1, 2, 3, 5, 6, 7, 10):
        weight = mantissa * math.sqrt(square)
        if 0.5 < weight < 10 and abs(weight - round(weight)) < 1e-4:
            return float(round(weight))
    return mantissa


class _Reader:
    def __init__(self, program: Program, clause: Clause) -> None:
        self._program, self._clause = program, clause
        self._kind = KINDS[clause.summary]
        self._terms = Terms(clause.place.source, program.predicates, program.symbols, self._expression)
        self._universals: dict[str | tuple[int, range], int] = {}
        self._summed_instances: dict[int, Boxes] = {}

    def rule(self, order: int) -> Rule:
        clause, terms = self._clause, self._terms
        head, instances = self._head(clause.head)
        kept = set(terms.first_use)
        # A term of a sum is integrated over its own variables only: 1 + g(x, y) is not infinite.
        node = clause.body
        is_sum = self._kind is SUM and isinstance(node, Operation) and node.operator == "+"
        parts: dict[frozenset[str], list[Expression]] = {}
        for part in node.operands if is_sum and isinstance(node, Operation) else (node,):
            start = len(terms.seen)
            expression = self._expression(part)
            parts.setdefault(frozenset(terms.seen[start:]) - kept, []).append(expression)
        sums = [self._summary(self._kind, combined(ADD, each), names) for names, each in parts.items()]
        body = combined(ADD, sums)
        for variable, among in self._summed_instances.items():
            body = summary(self._kind, binary(self._kind.only, body, among), (variable,))
        if clause.summary == "just" and (name := next((n for n in terms.first_use if n not in kept), None)):
            cause = f"@just cannot summarise {name}, which is not in the head; use @sum, @prod, @max or @min"
            raise terms.error(terms.first_use[name], cause)
        variables = tuple(filter(is_variable, terms.first_use))
        just = clause.summary == "just"
        return Rule(
            order, clause.place, self._kind, just, head, instances, body, variables, len(terms.numbers)
        )

    def _summary(self, kind: Kind | None, body: Expression, names: Collection[str]) -> Expression:
        numbers = sorted(self._terms.numbers[name] for name in names if name in self._terms.numbers)
        return summary(kind, body, tuple(numbers), tuple(sorted(filter(is_tuple_variable, names))))

    def _head(self, call: Call) -> tuple[Pattern, Expression]:
        shape, arguments = self._pattern(call)
        if any(isinstance(argument, Linear) for argument in arguments):
            raise self._terms.error(call.at, "the arguments of a head are variables or constants, not sums")
        ranges: list[Expression] = []
        for slot, instance in enumerate(call.instances):
            if isinstance(instance, range):
                self._universals[slot, instance] = -1 - slot
                ranges.append(among_instances(-1 - slot, [instance]))
            elif instance.text in self._universals:
                raise self._terms.error(instance.at, f"{instance.text} appears twice in the head")
            else:
                self._universals[instance.text] = -1 - slot
        return Pattern(shape, arguments, ()), combined(TIMES, ranges) if ranges else 1.0

    def _pattern(self, call: Call) -> tuple[tuple[str, Shape], tuple[Argument, ...]]:
        if is_tuple_variable(call.name) or call.name.endswith("!"):
            raise self._terms.error(call.at, "a predicate's name begins with a letter and has no !")
        if len(call.instances) > MAX_ARGUMENTS:
            raise self._terms.error(call.at, f"more than the limit of {MAX_ARGUMENTS} universal variables")
        if is_predicate_variable(call.name):
            self._terms.note(call.name, call.at)
        shape, arguments = self._terms.arguments(call)
        self._program.shapes[shape] = None
        return (call.name, shape), arguments

    def _instance(self, slot: int, instance: Name | range, at: int) -> int:
        label = (slot, instance) if isinstance(instance, range) else instance.text
        if label not in self._universals:
            name = label if isinstance(label, str) else f"{{{label[1].start}:{label[1].stop - 1}}}"
            if isinstance(instance, Name) or len(instance) > 1:
                self._terms.note(name, instance.at if isinstance(instance, Name) else at)
            numbers = self._terms.numbers
            variable = self._universals[label] = numbers.setdefault(f"{len(numbers)}!", len(numbers))
            declared = self._program.declared.get(slot, [range(1, 2)])
            self._summed_instances[variable] = among_instances(
                variable, [instance] if isinstance(instance, range) else declared
            )
        return self._universals[label]

    def _expression(self, node: Node) -> Expression:
        match node:
            case float():
                return node
            case Constraint():
                return self._terms.constraint(node)
            case Operation(operator, operands):
                return self._operation(operator, [self._expression(operand) for operand in operands])
            case Call(name) if name in self._program.predicates or (is_variable(name) and name != "Hyper"):
                shape, arguments = self._pattern(node)
                if not is_variable(name) and (sorts := _shapes.sorts(shape[1])) is not None:
                    self._program.uses.setdefault((name, sorts), Place(self._clause.place.source, node.at))
                instances = tuple(self._instance(*each, node.at) for each in enumerate(node.instances))
                return Pattern(shape, arguments, instances)
            case Call():
                return self._function(node)
            case Identity():
                same = self._terms.identity(node)
                self._program.shapes[same.shape[:1]] = self._program.shapes[same.shape[1:]] = None
                return same
            case Name(text) if text in CONSTANTS and text not in self._terms.numbers:
                return CONSTANTS[text]
            case Name(text) if text in self._program.predicates:
                raise self._terms.error(node.at, f"the predicate {text} needs its arguments, as in {text}(x)")
            case Name(text):
                cause = f"{text} is a variable, and may stand only as an argument or in a [constraint]"
                raise self._terms.error(node.at, cause)
        what = "a symbol" if isinstance(node, Symbol) else "a tuple"
        raise self._terms.error(node.at, f"{what} has no value; it may stand only as an argument")

    def _operation(self, operator: str, operands: list[Expression]) -> Expression:
        match operator:
            case "+":
                return combined(ADD, operands)
            case "*":
                return combined(self._kind.times, operands)
            case "-":
                return combined(TIMES, [-1.0, *operands])
            case "√":
                return mapped(UNARY["sqrt"], *operands)
        return binary({"/": DIVIDE, "%": REMAINDER, "^": POWER}[operator], *operands)

    def _function(self, call: Call) -> Expression:
        name = call.name
        if name not in _FUNCTIONS:
            hint = _nearest(name, [*self._program.predicates, *_FUNCTIONS])
            raise self._terms.error(call.at, f"no rule defines {name}, and it is not a function{hint}")
        count = len(call.arguments.items) if isinstance(call.arguments, Group) else 0
        if (
            not isinstance(call.arguments, Group)
            or call.instances
            or count != (_FUNCTIONS[name] or count or 1)
        ):
            wanted = {1: "one argument", 2: "two arguments", None: "one or more arguments"}[_FUNCTIONS[name]]
            raise self._terms.error(call.at, f"{name} takes {wanted}")
        start = len(self._terms.seen)
        operands = [self._expression(item) for item in call.arguments.items]
        match name, operands:
            case "normalize" | "normalize_fo", [operand]:
                return self._summary(None, operand, set(self._terms.seen[start:]))
            case "safe_div", [top, bottom]:
                return binary(SAFE_DIVIDE, top, bottom)
            case "max" | "min", _:
                return combined(MAX if name == "max" else MIN, operands)
            case "hyper" | "Hyper", [float() as mantissa, float() as power]:
                return _uncorrected(mantissa) if power > 0 else mantissa if power == 0 else 0.0
            case "hyper" | "Hyper", _:
                raise self._terms.error(call.at, f"{name} takes two numbers")
        return mapped(UNARY[name], *operands)
