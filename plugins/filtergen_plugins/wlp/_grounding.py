"""Turns the rules that match one key into first-order tasks. Only keys that are read get any."""

from collections.abc import Iterable

from filtergen_plugins.wlp import _shapes
from filtergen_plugins.wlp._data import Facts
from filtergen_plugins.wlp._expressions import (
    Argument,
    Combined,
    Expression,
    Linear,
    Mapped,
    Pattern,
    Read,
    Renamed,
    Same,
    Summary,
    binary,
    combined,
    holds,
    mapped,
    summary,
)
from filtergen_plugins.wlp._gates import Gates
from filtergen_plugins.wlp._index import Index
from filtergen_plugins.wlp._limits import CALL, MAX_ARGUMENTS, MAX_INSTANCES, NODE, Refusal, spend
from filtergen_plugins.wlp._linear import Test, equal
from filtergen_plugins.wlp._operators import POWER, SUM, TIMES, Kind
from filtergen_plugins.wlp._rules import Program, Rule
from filtergen_plugins.wlp._shapes import Binding, Key, filled
from filtergen_plugins.wlp._solver import Definition, Task

# Above every variable of a rule, for arguments that are solved for as soon as they are read.
_SCRATCH = 1 << 20


class _Undefined(Exception):
    """A predicate variable stands for a predicate that does not take these arguments."""


class Grounder:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._gates = Gates(program)
        self._indexes = {family: Index(rules) for family, rules in program.families.items() if family[0]}
        self._instances = 0

    def define(self, key: Key) -> Definition:
        if (rest := self._gates.rest(key)) is not None:
            return Definition(rest, [])
        name, arguments = key
        families = [
            each for each in ((name, _shapes.sorts(arguments)), (name, None)) if each in self._indexes
        ]
        named = [rule for family in families for rule in self._indexes[family].rules(arguments)]
        # Rules that name the predicate merge first: they are its data, and the generic ones act on that.
        stages: dict[tuple[bool, int], tuple[Kind, list[Task]]] = {}
        facts: dict[Kind, Facts] = {}
        constants: set[object] = set()
        for rule in named + self._program.wide:
            spend(CALL)
            if not (rule.head.shape == key or rule.variables):
                continue
            binding: Binding = {}
            if rule.head.shape != key and not _shapes.matches(rule.head.shape, key, binding):
                continue
            kind = rule.kind
            tasks = stages.setdefault((rule.is_wide, kind.rank), (kind, []))[1]
            try:
                body, head = self._body(rule, binding)
            except Refusal as refusal:
                raise rule.place.error(str(refusal)) from refusal
            if isinstance(body, float):
                label = kind, body, head, tuple(map(type, head)), rule.instances
                if body == kind.identity or (kind.idempotent and label in constants):
                    continue
                constants.add(label)
                point = tuple(argument for argument in head if isinstance(argument, float))
                if head and len(point) == len(head) and rule.instances == 1 and not rule.is_wide:
                    if kind not in facts:
                        facts[kind] = Facts(kind, [], [])
                        tasks.append(Task(facts[kind], rule.order, rule.place))
                    facts[kind].points.append(point)
                    facts[kind].values.append(body)
                    continue
            tasks.append(Task(_placed(rule, body, head), rule.order, rule.place))
        ordered = sorted(stages)
        if ordered and not (ordered[0][0] and families):
            initial = stages[ordered[0]][0].identity
        else:
            kinds = (kind for family in families for kind in self._indexes[family].kinds)
            initial = min(kinds, key=lambda kind: kind.rank, default=SUM).identity
        return Definition(initial, [stages[stage] for stage in ordered if stages[stage][1]])

    def _body(self, rule: Rule, binding: Binding) -> tuple[Expression, tuple[Argument, ...]]:
        """All the rule's instances for one key merged, and the arguments of its head."""
        if not rule.variables:
            return _Instance(self._program, self._gates, rule, {}).ground(rule.body), rule.head.arguments
        bindings, others = self._gates.instances(rule, binding)
        parts: list[Expression] = [] if others is None else [others]
        for each in bindings:
            spend(NODE)
            try:
                parts.append(_Instance(self._program, self._gates, rule, each).ground(rule.body))
            except _Undefined:
                continue
            self._instances += not isinstance(parts[-1], float)
        if self._instances > MAX_INSTANCES:
            raise Refusal(f"the second-order rules have more than the limit of {MAX_INSTANCES:,} instances")
        head = _Instance(self._program, self._gates, rule, binding).expanded(rule.head.arguments)
        return parts[0] if len(parts) == 1 else combined(rule.kind.merge, parts), head


def _placed(rule: Rule, body: Expression, head: tuple[Argument, ...]) -> Expression:
    """`body` as a function of the head's positions. Where the head does not match, it changes nothing."""
    names: dict[int, int] = {}
    masks = [rule.instances]
    for position, argument in enumerate(head):
        if isinstance(argument, float):
            masks.append(holds(Linear.of(position).against(Linear.of(argument), "==")))
        elif isinstance(argument, int) and names.setdefault(argument, position) != position:
            masks.append(holds(equal(names[argument], position)))
    if not isinstance(body, float) and any(old != new for old, new in names.items()):
        body = Renamed(body, names)
    return binary(rule.kind.only, body, combined(TIMES, masks) if len(masks) > 1 else masks[0])


class _Instance:
    """A rule under one binding. The head's tuple variables come first, so their numbers never vary."""

    def __init__(self, program: Program, gates: Gates, rule: Rule, binding: Binding) -> None:
        self._program, self._gates, self._binding = program, gates, binding
        self._parts: dict[str, range] = {}
        unused = rule.width
        for variable in rule.variables:
            if variable in binding and _shapes.is_tuple_variable(variable):
                self._parts[variable] = range(unused, unused := unused + _shapes.width(binding[variable]))

    def expanded(self, arguments: Iterable[Argument]) -> tuple[Argument, ...]:
        return tuple([each for a in arguments for each in (self._parts[a] if isinstance(a, str) else (a,))])

    def ground(self, expression: Expression) -> Expression:
        match expression:
            case Pattern():
                return self._read(expression)
            case Combined(operator, (base, exponent)) if operator is POWER:
                power = self.ground(exponent)
                return 1.0 if power == 0 else binary(POWER, self.ground(base), power)
            case Combined(operator, operands):
                parts = [self.ground(operand) for operand in operands]
                return combined(operator, parts) if operator.associative else binary(operator, *parts)
            case Summary(kind, operand, variables, tuples):
                more = [variable for name in tuples for variable in self._parts[name]]
                return summary(kind, self.ground(operand), (*variables, *more))
            case Mapped(unary, operand):
                return mapped(unary, self.ground(operand))
            case Same((first, second), left, right):
                if filled(first, self._binding) != filled(second, self._binding):
                    return 0.0
                pairs = zip(self.expanded(left), self.expanded(right), strict=True)
                return combined(TIMES, [holds(_equation(a, b)) for a, b in pairs])
        return expression

    def _read(self, pattern: Pattern) -> Expression:
        key = pattern.shape
        if self._binding:
            key = str(filled(key[0], self._binding)), filled(key[1], self._binding)
            if self._parts and _shapes.extent(key) > 4 * MAX_ARGUMENTS:
                raise Refusal(f"a tuple grows past the limit of {4 * MAX_ARGUMENTS} parts")
            is_open = key[0] != pattern.shape[0] or isinstance(pattern.shape[1], str)
            if is_open and not self._program.defines(key[0], _shapes.sorts(key[1]) or ""):
                raise _Undefined
        if (rest := self._gates.rest(key)) is not None:
            return rest
        names = {-1 - slot: variable for slot, variable in enumerate(pattern.instances)}
        equations = []
        for position, argument in enumerate(self.expanded(pattern.arguments)):
            names[position] = argument if isinstance(argument, int) else _SCRATCH + position
            if not isinstance(argument, int):
                equations.append((names[position], _equation(names[position], argument)))
        return Read(key, {old: new for old, new in names.items() if old != new}, tuple(equations))


def _equation(left: Argument, right: Argument) -> Test:
    assert not isinstance(left, str) and not isinstance(right, str)
    return Linear.of(left).against(Linear.of(right), "==")
