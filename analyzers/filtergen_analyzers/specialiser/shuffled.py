"""Comprehensions over a set while a module loads, where the result is the same in any order.

Each member gets a run of its own. No run may use what another writes, and what they give goes only to
something that cannot show their order.
"""

import builtins
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace

from filtergen_analyzers.domain.entities import Comprehension
from filtergen_analyzers.domain.heap import inside
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import comprehensions, folding, intrinsics, sets
from filtergen_analyzers.specialiser.ahead import Ahead, watching
from filtergen_analyzers.specialiser.machine import Machine, Opaque

_STEADY = (str, bytes, int, type(None), tuple)
"""Two values of these kinds are equal only if nothing tells them apart."""
_BLIND = ("set", "frozenset", "sorted", "min", "max", "sum", "dict")


def applies(m: Machine, source: Value) -> bool:
    """A handler could see which run raised first."""
    if not m.loading or m.catchers:
        return False
    while isinstance(source.constant, Comprehension):
        source = source.constant.first
    members = source.constant
    return isinstance(members, set | frozenset) and len(members) > 1 and all(map(_is_steady, members))


def gathered(
    m: Machine, source: Value, run: Callable[[Value, Callable[[Value], None]], object]
) -> list[object]:
    """All that `run` adds, given the source with each of its members alone."""
    found: list[object] = []
    records: list[Ahead] = []
    before = m.program.definitions
    for alone in _singled(source):
        with watching(m) as record:
            run(alone, lambda item: found.append(folding.raw(item)))
        records.append(record)
    users = Counter(place for each in records for place in each.reads)
    if m.program.definitions != before or any(users[place] > 1 for each in records for place in each.writes):
        raise Opaque(sets.UNORDERED)
    return found


def _singled(source: Value) -> list[Value]:
    if isinstance(lazy := source.constant, Comprehension):
        return [known(replace(lazy, first=each)) for each in _singled(lazy.first)]
    return [known([each]) for each in sorted(source.constant, key=repr)]


def _is_steady(thing: object) -> bool:
    return all(type(each) in _STEADY for each in inside(thing, instances=False))


def result(m: Machine, name: str, items: list[object]) -> Value:
    """What the built-in of this name makes of the items."""
    if name == "dict":
        pairs = [each for each in items if type(each) is tuple and len(each) == 2 and _is_steady(each[0])]
        if len(table := dict(pairs)) == len(items):
            return intrinsics.helper(m, "Shuffled", [known(table)], home="collections")
    elif all(map(_is_steady, items)):
        try:
            ordered = items if name in ("set", "frozenset") else sorted(items)  # type: ignore[type-var]
            return known(getattr(builtins, name)(ordered))
        except (TypeError, ValueError):
            pass
    raise Opaque(sets.UNORDERED)


def instead(m: Machine, name: str, args: list[Value], kwargs: Mapping[str, Value]) -> Value | None:
    """The outcome of a call whose first argument comes from a set. None leaves the call as it is."""
    if (
        name not in (*_BLIND, "dict.fromkeys", "list")
        or kwargs
        or not args
        or not applies(m, source := args[0])
    ):
        return None
    if name == "list" and not (args[1:] or isinstance(source.constant, Comprehension)):
        if all(type(each) is str for each in source.constant):
            return intrinsics.helper(m, "ShuffledList", [known(sorted(source.constant))], home="collections")
        return None
    if name == "dict.fromkeys" and len(args) <= 2 and not isinstance(source.constant, Comprehension):
        value = folding.raw(args[1]) if args[1:] else None
        return result(m, "dict", [(key, value) for key in sorted(source.constant, key=repr)])
    if name not in _BLIND or args[1:] or not isinstance(source.constant, Comprehension):
        return None
    return result(
        m, name, gathered(m, source, lambda one, add: comprehensions.run_lazy(m, one.constant, add))
    )
