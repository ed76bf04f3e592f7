"""Asks the model about one call, makes the call, and holds every claim against what happened."""

import contextlib
import io
import itertools
import re
from dataclasses import replace
from random import Random
from typing import Any

import z3

from analyzers.primitive_checks.abstraction import MUTABLE, Scene, everything, extent, held, limit, repr_equal
from analyzers.primitive_checks.drawing import Call, Entry
from analyzers.primitive_checks.samples import kind_of_thing, made
from filtergen._code.runtime import _length, _Stop
from filtergen._skeleton import Op
from filtergen._smt import formula, number
from filtergen_analyzers.domain.amounts import ZERO
from filtergen_analyzers.domain.atoms import INF, Region, hull, kind_of
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives import METHODS, Outcome, Use
from filtergen_analyzers.primitives.merging import by_kind, merged
from filtergen_analyzers.primitives.table import lacking

MOST_BYTES, MOST_STEPS = 1 << 20, 50_000
_SLACK = 256
"""Bytes that a result may take unpaid: the specialiser charges more for each round of a loop."""


def _is_kept_away(entry: Entry, call: Call, things: list[Any]) -> bool:
    """The specialiser gathers an iterator in a list first, and never shows an object's address."""
    if entry.method == "sorted_by":
        return not (type(things[0]) is type(things[1]) is list and len(things[0]) == len(things[1]))
    for at, thing in enumerate(things):
        role = entry.primitive.role(at if at < call.positional else 99)
        moving = hasattr(type(thing), "__next__")
        if (at or not entry.receiver) and (
            (moving and role in "iuopr")
            or (isinstance(thing, io.IOBase) and (role == "l" or entry.method == "next"))
            or (isinstance(thing, re.Match) and role == "r")
            or (isinstance(thing, type) and role not in "ch")
        ):
            return True
    return False


def outcome_of(
    entry: Entry, call: Call, values: list[Value], scene: Scene
) -> tuple[Outcome | None, list[Region]]:
    """Applies the rule as the specialiser does, again and again until the heap settles."""
    args = values[: call.positional]
    kwargs = dict(zip(call.keywords, values[call.positional :], strict=True))
    cases = [(entry.primitive, args)]
    if entry.receiver:
        cases = []
        for part in by_kind(args[0]):
            kind = int if part.span else kind_of(part.type[0])
            found = METHODS.get((kind, entry.method))
            special = {"__contains__": "__iter__"}.get(entry.method, entry.method.replace("slice", "item"))
            if found is None and (hasattr(kind, entry.method) or hasattr(kind, special) or kind is type):
                return None, []
            cases.append((found, [part, *args[1:]]))
    for _ in range(20):
        scene.heap.changed, scene.heap.attempt = False, scene.heap.attempt + 1
        use = Use("", args, kwargs, scene.heap, "call", MOST_STEPS, [])
        outcome = merged(
            [
                found.rule(replace(use, name=found.name, args=given)) if found else lacking(entry.method)
                for found, given in cases
            ]
        )
        if not scene.heap.changed:
            return outcome, use.written
    raise AssertionError("the heap never settles")


def compare(
    entry: Entry, call: Call, others: list[tuple[str, ...]], random: Random, *, exact: bool = False
) -> bool:
    """Whether the call had a model and returned. `others` holds what else each argument might have been."""
    things = [made(each) for each in call.sources]
    if len(things) > 1 and call.sources[0] == call.sources[1] and random.random() < 0.5:
        things[1] = things[0]
    if _is_kept_away(entry, call, things):
        return False
    scene = Scene(random, exact=exact)
    values: list[Value] = []
    for thing, more in zip(things, others, strict=True):
        again = values and thing is things[0] and not isinstance(thing, int | str | bytes)
        values.append(values[0] if again else scene.value(thing, tuple(map(made, more))))
    outcome, written = outcome_of(entry, call, values, scene)
    if outcome is None or scene.heap.volatile:
        return False
    try:
        return _hold(entry, call, things, values, scene, outcome, written)
    except _Stop:
        return False


def _hold(
    entry: Entry,
    call: Call,
    things: list[Any],
    values: list[Value],
    scene: Scene,
    outcome: Outcome,
    written: list[Region],
) -> bool:
    if outcome.within and not scene.evaluate(outcome.within[0]):
        return False
    failing = next((raised for term, raised in outcome.requires if not scene.evaluate(term)), None)
    allocated, steps = (scene.evaluate(each.term) for each in (outcome.allocates, outcome.steps or ZERO))
    endless = outcome.steps is None and any(isinstance(e, range) and extent(e) > MOST_STEPS for e in things)
    if allocated > MOST_BYTES or steps > MOST_STEPS or endless:
        return False
    longest = scene.evaluate(outcome.extent.term) if outcome.extent else INF
    before = {id(each): each for each in everything(things)}
    states = [_state(each) for each in things]
    lengths = [extent(each) if isinstance(each, MUTABLE) else 0 for each in things]
    try:
        result, error = entry.run(call, things), None
    except Exception as raised:
        result, error = None, raised
    assert not isinstance(error, MemoryError), "it allocates more than it says"
    for thing, value, state in zip(things, values, states, strict=True):
        if _state(thing) != state:
            assert any(region in written for region in value.regions), "a change is not recorded"
            assert scene.belongs(thing, value.type), "an argument has left its type"
    if outcome.raises is None:
        assert isinstance(error, failing or type(None)), f"expected {failing}, got {error!r}"
    elif failing:
        assert error is not None, "it returns though a condition is false"
    if error is not None:
        named = (*outcome.classes, *(raised for _, raised in outcome.requires))
        assert not outcome.classes or isinstance(error, named), f"{error!r} is none of {named}"
        return False
    assert not isinstance(result, str | bytes) or len(result) <= longest, "it is longer than its extent"
    change = {"append": 1, "pop": -1, "replace": 0}.get(outcome.meaning)
    assert change is None or len(things[0]) == lengths[0] + change, f"it is no {outcome.meaning}"
    grown = sum(
        max(0, extent(e) - was) for e, was in zip(things, lengths, strict=True) if isinstance(e, MUTABLE)
    )
    span = hull(outcome.type)
    if isinstance(result, int) and span and (span.rank != INF or range in map(type, things)):
        before[id(result)] = result  # It is paid for where it is kept.
    _hold_cost(outcome, result, _fresh_bytes([result, *things], before) + grown, allocated)
    # The term of one kind is also computed for the others, and a str may take 12 bytes where bytes take 1.
    spread = 13 if any(len(by_kind(each)) > 1 for each in values) else 4
    for amount, value in ((outcome.allocates, allocated), (outcome.steps or ZERO, steps)):
        assert value <= spread * limit(amount.bound) + _SLACK, f"{value} is beyond {amount.bound}"
    _hold_facts(outcome, result, scene)
    if outcome.meaning:
        _hold_meaning(Op("", tuple(each.operand for each in values), outcome.meaning), things, result)
    assert scene.belongs(result, outcome.type), "the result is not of its type"
    return True


def _state(thing: Any) -> object:
    if isinstance(thing, io.IOBase):
        return thing.closed or thing.tell()
    if hasattr(type(thing), "__length_hint__"):
        return thing.__length_hint__()
    if isinstance(thing, MUTABLE):
        return bytes(thing) if isinstance(thing, bytearray) else list(map(id, held(thing)))
    return None


def _fresh_bytes(things: list[Any], before: dict[int, object]) -> int:
    """A low estimate of the memory in the objects that did not exist before."""
    total = 0
    for each in (each for each in everything(things) if id(each) not in before):
        if isinstance(each, int):
            total += each.bit_length() // 8
        elif isinstance(each, str | bytes | bytearray):
            total += len(each)
        elif hasattr(each, "copy") or isinstance(each, tuple):
            total += 8 * len(each)
    return total


def _hold_cost(outcome: Outcome, result: Any, fresh: int, allocated: int) -> None:
    later = outcome.afterwards and outcome.afterwards * _length(result)
    if kind_of_thing(result) is type(result) and not hasattr(result, "mapping"):
        assert fresh <= max(allocated, 0) + later + _SLACK, f"{fresh} bytes made, {allocated} paid"
        assert fresh <= limit(outcome.allocates.bound) + later + _SLACK, (
            f"{fresh} bytes made, beyond the bound"
        )


def _same(one: object, other: object) -> bool:
    if one is other or type(one) is not type(other):
        return one is other
    return one == other if isinstance(one, int) else not isinstance(one, MUTABLE) and repr_equal(one, other)


def _hold_facts(outcome: Outcome, result: Any, scene: Scene) -> None:
    if outcome.same:
        assert _same(result, scene.evaluate(outcome.same.term)), "same"
        assert outcome.same.bound is None or result <= limit(outcome.same.bound), "the bound of same"
    if outcome.parts is not None:
        assert len(result) == len(outcome.parts), "parts"
        assert all(map(_same, result, (scene.evaluate(each.term) for each in outcome.parts))), "parts"
    if outcome.length is not None:
        assert len(result) == scene.evaluate(outcome.length), "length"
    if outcome.bound is not None:
        assert result <= limit(outcome.bound), "bound"
    if outcome.origin is not None:
        assert result == scene.evaluate(outcome.origin), "origin"
    if outcome.linear is not None:
        terms = (weight * (scene.evaluate(term) if term else 1) for term, weight in outcome.linear.items())
        assert result == sum(terms), "linear"
    for term, atoms in outcome.needs.items():
        assert scene.belongs(scene.evaluate(term), atoms), "needs"
    if outcome.when_true or outcome.when_false:
        for term, atoms in (outcome.when_true if result else outcome.when_false).items():
            assert scene.belongs(scene.evaluate(term), atoms), "narrowing"


def _hold_meaning(op: Op, things: list[Any], result: Any) -> None:
    """What the solver is told must agree with what happened. To it a sequence is a name with a length."""
    if any(isinstance(each, int) and each.bit_length() > 256 for each in (*things, result)):
        return
    names, facts = (str(1000 + at) for at in itertools.count()), []
    args = [number(each) if isinstance(each, int) else next(names) for each in things]
    for name, each in zip(args, things, strict=True):
        with contextlib.suppress(TypeError, OverflowError):  # It has no length, or too great a one.
            facts.append(f"(= (len {name}) {len(each)})")
    told = formula(op, args, lambda: "fresh", facts.append)
    if told is None:
        return
    facts.append(
        f"(= {told} {number(result)})" if isinstance(result, int) else f"(= (len {told}) {len(result)})"
    )
    solver = z3.SimpleSolver()
    solver.from_string(
        "(declare-fun len (Int) Int) (declare-fun at (Int Int) Int) (declare-const fresh Int)"
        + "".join(f"(assert {each})" for each in facts)
    )
    assert solver.check() == z3.sat, f"the meaning {op.meaning} contradicts the result"
