"""Finds the few instances of a second-order rule that can matter, without trying them all.

A gate is a second-order predicate, such as a table of links, that has one constant value at all but a few
keys. With each gate at that constant and each `[[constraint]]` false, most rules come to a constant too,
because a factor is 0 or an exponent is. Only bindings that reach a gate's special keys or satisfy a
constraint can differ. Where a rule does not come to a constant, every binding is tried.
"""

import math
from collections.abc import Callable, Iterator
from itertools import product

from filtergen_plugins.wlp import _shapes
from filtergen_plugins.wlp._expressions import Combined, Expression, Mapped, Pattern, Same, Summary, leaves
from filtergen_plugins.wlp._limits import CALL, MAX_INSTANCES, Refusal, spend
from filtergen_plugins.wlp._operators import POWER
from filtergen_plugins.wlp._rules import Program, Rule
from filtergen_plugins.wlp._shapes import (
    Binding,
    Family,
    Key,
    Shape,
    filled,
    is_tuple_variable,
    is_variable,
    matches,
)

_ROUNDS = 8


class _Gate:
    def __init__(self, rules: list[Rule]) -> None:
        self.rules, self.kind = rules, rules[0].kind
        self.rest = self.kind.identity
        self.special: dict[Shape, None] = {}
        self._having: dict[tuple[int, Shape], list[Shape]] = {}

    def add(self, arguments: Shape) -> bool:
        if arguments in self.special:
            return False
        self.special[arguments] = None
        for place in enumerate(arguments):
            self._having.setdefault(place, []).append(arguments)
        return True

    def near(self, arguments: Shape) -> list[Shape]:
        """At least the special keys that match."""
        known = [
            (i, item) for i, item in enumerate(arguments) if isinstance(item, str) and item[:1].islower()
        ]
        return min((self._having.get(place, []) for place in known), key=len) if known else list(self.special)


class Gates:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._tuples: list[Shape] | None = None
        self._leaves = {
            rule: [leaf for leaf in leaves(rule.body) if isinstance(leaf, Pattern | Same)]
            for rule in program.rules
            if rule.variables
        }
        self._families: dict[Shape, Family] = {}
        self._gates: dict[Family, _Gate] = {}
        candidates = self._candidates()
        while True:
            self._gates = {family: _Gate(program.families[family]) for family in candidates}
            if not (failed := self._find_rests() or self._find_specials()):
                break
            candidates = [family for family in candidates if family not in failed]

    def rest(self, key: Key) -> float | None:
        """The value of a gate at a key that is not special."""
        gate = self._gates.get((key[0], _shapes.sorts(key[1]))) if self._gates else None
        return None if gate is None or key[1] in gate.special else gate.rest

    def instances(self, rule: Rule, binding: Binding) -> tuple[list[Binding], float | None]:
        """The completions of `binding` that need grounding, and the value of the others, if any."""
        free = [variable for variable in rule.variables if variable not in binding]
        if not free:
            return [binding], None
        usual = self._usual(rule.body, binding)
        if usual is None or not (rule.kind.idempotent or usual == rule.kind.identity):
            return list(self._every(rule, binding)), None
        found = self._unusual(rule, binding, usual)
        # There is no end of tuples.
        exhausted = not any(map(is_tuple_variable, free)) and len(found) == len(
            self._program.predicates
        ) ** len(free)
        return found, None if exhausted else usual

    def _candidates(self) -> list[Family]:
        """Whatever reads an open predicate, even indirectly, is too likely to vary to be worth analysing."""
        program = self._program
        reads = {
            family: {
                leaf.shape[0]
                for rule in rules
                for leaf in self._leaves.get(rule, ())
                if isinstance(leaf, Pattern)
            }
            for family, rules in program.families.items()
            if family[0] and (family[1] or "").strip("x") and len({rule.kind for rule in rules}) == 1
        }
        varying = {name for names in reads.values() for name in names if is_variable(name)}
        while dropped := [family for family, names in reads.items() if names & varying]:
            spend(CALL * len(reads))
            varying.update(name for name, _ in dropped if name)
            reads = {
                family: names
                for family, names in reads.items()
                if not names & varying or family not in dropped
            }
        return [family for family in reads if (family[0], None) not in program.families]

    def _find_rests(self) -> list[Family]:
        """Iterate the value at keys that nothing singles out. Returns the families where it varies."""
        changing: list[Family] = []
        for _ in range(_ROUNDS):
            changing = []
            for family, gate in self._gates.items():
                rest = gate.kind.identity
                for rule in filter(_is_general, gate.rules):
                    usual = self._usual(rule.body, {})
                    summed = len(rule.variables) > len(_shapes.variables(rule.head.shape))
                    if usual is None or (summed and not gate.kind.idempotent and usual != gate.kind.identity):
                        return [family]
                    rest = gate.kind.merge.on(rest, usual)
                if rest != gate.rest:
                    gate.rest = rest
                    changing.append(family)
            if not changing:
                break
        return changing

    def _find_specials(self) -> list[Family]:
        """Grow the special keys. Returns the families that a rule with an open head may change."""
        stale = {rule: gate for gate in self._gates.values() for rule in gate.rules}
        readers: dict[_Gate, dict[Rule, _Gate]] = {}
        for rule, gate in stale.items():
            for leaf in self._leaves.get(rule, ()):
                if isinstance(leaf, Pattern) and (read := self._gate(leaf)):
                    readers.setdefault(read, {})[rule] = gate
        while stale:
            batch, stale = stale, {}
            for rule, gate in batch.items():
                stale.pop(rule, None)
                if sum(gate.add(filled(rule.head.shape[1], each)) for each in self._singled_out(rule, gate)):
                    stale |= readers.get(gate, {})
        return [
            family
            for family in self._gates
            if any(self._reaches(rule, family) for rule in self._program.wide)
        ]

    def _singled_out(self, rule: Rule, gate: _Gate) -> list[Binding]:
        usual = self._usual(rule.body, {}) if rule.variables else None
        if usual is not None:
            absorbed = gate.kind.idempotent and gate.kind.merge.on(gate.rest, usual) == gate.rest
            if absorbed or usual == gate.kind.identity or _is_general(rule):
                return self._unusual(rule, {}, usual)
        return list(self._every(rule, {}, only=_shapes.variables(rule.head.shape).__contains__))

    def _reaches(self, rule: Rule, family: Family) -> bool:
        name, arguments = rule.head.shape
        if _shapes.sorts(arguments) not in (None, family[1]):
            return False
        binding: Binding = {name: family[0] or ""}
        identity = rule.kind.identity
        return self._usual(rule.body, binding) != identity or bool(self._unusual(rule, binding, identity))

    def _gate(self, pattern: Pattern) -> _Gate | None:
        if (family := self._families.get(pattern.shape)) is None:
            family = self._families[pattern.shape] = pattern.shape[0], _shapes.sorts(pattern.shape[1])
        return self._gates.get(family)

    def _usual(self, expression: Expression, binding: Binding) -> float | None:
        """The constant that `expression` is, if any, when nothing still unbound is special."""
        match expression:
            case float():
                return expression
            case Pattern((_, arguments)):
                gate = self._gate(expression)
                return None if gate is None or filled(arguments, binding) in gate.special else gate.rest
            case Same(shape, left):
                sides = filled(shape, binding)
                if sides[0] != sides[1] or _shapes.variables(sides):
                    return 0.0
                return None if left else 1.0
            case Combined(operator, operands):
                values: list[float | None] = []
                for operand in reversed(operands):
                    value = self._usual(operand, binding)
                    if value == 0 and (operator.name == "*" or (operator is POWER and not values)):
                        return float(operator is POWER)
                    values.append(value)
                total = values.pop()
                while values and total is not None:
                    total = None if (value := values.pop()) is None else operator.on(total, value)
                return total
            case Mapped(unary, operand):
                return None if (value := self._usual(operand, binding)) is None else float(unary(value))
            case Summary(kind, operand) if kind is not None:
                value = self._usual(operand, binding)
                return value if kind.idempotent or value == kind.identity else None
        return None

    def _unusual(self, rule: Rule, start: Binding, usual: float) -> list[Binding]:
        found: dict[frozenset[tuple[str, Shape]], Binding] = {}
        pending, seen = [start], set()
        while pending:
            binding = pending.pop()
            if (label := frozenset(binding.items())) in seen:
                continue
            seen.add(label)
            spend(10 * CALL)
            if binding is not start and self._usual(rule.body, binding) != usual:
                found.update((frozenset(each.items()), each) for each in self._every(rule, binding))
            elif len(binding) < len(rule.variables):
                for leaf in self._leaves[rule]:
                    pending += self._extensions(rule, leaf, binding)
            _require_few(len(found) + len(seen) + len(pending))
        return list(found.values())

    def _extensions(self, rule: Rule, leaf: Pattern | Same, binding: Binding) -> Iterator[Binding]:
        """The ways to bind more variables that make `leaf` special."""
        first, second = (filled(side, binding) for side in leaf.shape)
        if isinstance(leaf, Pattern):
            if (gate := self._gate(leaf)) is None:
                return
            pattern, grounds = second, gate.near(second)
        elif not _shapes.variables(first) or not _shapes.variables(second):
            pattern, grounds = (first, [second]) if _shapes.variables(first) else (second, [first])
        else:
            yield from self._every(rule, binding, only=_shapes.variables(first).__contains__)
            return
        spend(CALL * len(grounds))
        for ground in grounds:
            if matches(pattern, ground, more := dict(binding)) and len(more) > len(binding):
                yield more

    def _every(self, rule: Rule, binding: Binding, only: Callable[[str], bool] = bool) -> Iterator[Binding]:
        free = [variable for variable in rule.variables if variable not in binding and only(variable)]
        ranges = [self._all_tuples() if is_tuple_variable(v) else self._program.predicates for v in free]
        _require_few(count := math.prod(map(len, ranges)))
        spend(CALL * count)
        return (binding | dict(zip(free, values, strict=True)) for values in product(*ranges))

    def _all_tuples(self) -> list[Shape]:
        """Every argument list and tuple in the program, with any predicate for a predicate variable."""
        if self._tuples is None:
            found: dict[Shape, None] = {}
            pending = [shape for shape in self._program.shapes if isinstance(shape, tuple)]
            while pending:
                shape = pending.pop()
                pending += [item for item in shape if isinstance(item, tuple)]
                if not any(map(is_tuple_variable, free := _shapes.variables(shape))):
                    _require_few(len(found) + len(self._program.predicates) ** len(free))
                    for values in product(self._program.predicates, repeat=len(free)):
                        found[filled(shape, dict(zip(free, values, strict=True)))] = None
            self._tuples = list(found)
        return self._tuples


def _is_general(rule: Rule) -> bool:
    """Whether the head is nothing but distinct variables, so that it covers every key of its family."""
    arguments, numbers = rule.head.shape[1], rule.head.arguments
    if rule.instances != 1 or not all(isinstance(a, str) and (not a or is_variable(a)) for a in arguments):
        return False
    named = [argument for argument in arguments if argument]
    distinct = len(set(named)) == len(named) and len(set(numbers)) == len(numbers)
    return distinct and not any(isinstance(number, float) for number in numbers)


def _require_few(count: int) -> None:
    if count > MAX_INSTANCES:
        raise Refusal(f"a second-order rule has more than the limit of {MAX_INSTANCES:,} instances")
