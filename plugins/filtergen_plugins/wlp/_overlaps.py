"""What to say about rules whose heads meet."""

from collections.abc import Iterator

from filtergen_plugins.wlp import _shapes
from filtergen_plugins.wlp._data import Boxes, overlap
from filtergen_plugins.wlp._limits import CALL, spend
from filtergen_plugins.wlp._rules import Program, Rule


def review(program: Program) -> Iterator[str]:
    """Warnings for predicates that merge in more than one way. Raises if a `@just` rule has a rival."""
    for (name, _), rules in program.families.items():
        if name is None or len(rules) == 1:
            continue
        if any(rule.just for rule in rules):
            _require_apart(rules)
        kinds = {rule.kind: rule for rule in reversed(rules)}
        if len(kinds) > 1:
            order = ", then ".join(f"@{kind.name}" for kind in sorted(kinds, key=lambda kind: kind.rank))
            later = max(kinds.values(), key=lambda rule: rule.order)
            yield f"{later.place}: the rules for {name} differ in their summary, so they merge by {order}"


def _require_apart(rules: list[Rule]) -> None:
    facts: dict[object, Rule] = {}
    general: list[Rule] = []
    for rule in rules:
        head = rule.head
        is_fact = not rule.variables and rule.instances == 1 and all(type(a) is float for a in head.arguments)
        rivals = list(general)
        if is_fact:
            rivals.append(facts.setdefault((head.shape, head.arguments), rule))
        else:
            rivals += facts.values()
            general.append(rule)
        spend(CALL * len(rivals))
        for rival in rivals:
            if rival is not rule and (rule.just or rival.just) and _meet(rule, rival):
                raise rule.place.error(f"this overlaps the rule at {rival.place}, and @just cannot merge")


def _meet(first: Rule, second: Rule) -> bool:
    for a, b in zip(_shapes.names(first.head.shape), _shapes.names(second.head.shape), strict=False):
        if _shapes.is_tuple_variable(a) or _shapes.is_tuple_variable(b):
            return True
        if a != b and not _shapes.is_variable(a) and not _shapes.is_variable(b):
            return False
    if len(first.head.arguments) != len(second.head.arguments):
        return False
    pairs = zip(first.head.arguments, second.head.arguments, strict=True)
    if any(isinstance(a, float) and isinstance(b, float) and a != b for a, b in pairs):
        return False
    match first.instances, second.instances:
        case Boxes([(_, these)]), Boxes([(_, those)]):
            return overlap(these, those) is not None
    return True
