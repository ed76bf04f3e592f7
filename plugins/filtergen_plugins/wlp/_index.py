"""Finds the rules of a family that can matter to one key, so that a table of n links grounds in linear time.

A rule is filed under a predicate that it asks for, in its head or as a factor `[[P == name]]`. At other keys
such a head does not match. Such a factor makes the rule zero, and one zero merges to the same value as many.
"""

from collections.abc import Hashable, Sequence

from filtergen_plugins.wlp._expressions import Combined, Pattern, Same, Summary, leaves
from filtergen_plugins.wlp._rules import Rule
from filtergen_plugins.wlp._shapes import Shape, is_variable

_Slot = tuple[int, Shape]


class Index:
    def __init__(self, rules: Sequence[Rule]) -> None:
        self.kinds = {rule.kind for rule in rules}
        self._always: list[Rule] = []
        self._filed: dict[_Slot, list[Rule]] = {}
        self._zeros: dict[Hashable, dict[_Slot, Rule]] = {}
        for rule in rules:
            head = rule.head
            if slot := _named(head.shape[1]):
                self._filed.setdefault(slot, []).append(rule)
            elif slot := _required(rule):
                self._filed.setdefault(slot, []).append(rule)
                like = rule.kind, head, tuple(map(type, head.arguments)), rule.instances
                self._zeros.setdefault(like, {}).setdefault(slot, rule)
            else:
                self._always.append(rule)

    def rules(self, arguments: Shape) -> list[Rule]:
        if not self._filed:
            return self._always
        slots = set(enumerate(arguments))
        found = self._always + [rule for slot in slots for rule in self._filed.get(slot, ())]
        for like in self._zeros.values():
            if zero := next((rule for slot, rule in like.items() if slot not in slots), None):
                found.append(zero)
        return sorted(found, key=lambda rule: rule.order)


def _is_predicate(item: Shape) -> bool:
    return isinstance(item, str) and bool(item) and not is_variable(item)


def _named(arguments: Shape) -> _Slot | None:
    if isinstance(arguments, str):
        return None
    return next((slot for slot in enumerate(arguments) if _is_predicate(slot[1])), None)


def _required(rule: Rule) -> _Slot | None:
    arguments, body = rule.head.shape[1], rule.body
    if not rule.variables or isinstance(arguments, str) or any(isinstance(e, Pattern) for e in leaves(body)):
        return None
    while isinstance(body, Summary) and body.kind:
        body = body.operand
    for factor in body.operands if isinstance(body, Combined) and body.operator.name == "*" else (body,):
        if isinstance(factor, Same):
            for variable, name in factor.shape, factor.shape[::-1]:
                if variable in arguments and _is_predicate(name):
                    return arguments.index(variable), name
    return None
