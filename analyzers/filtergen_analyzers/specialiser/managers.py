"""A `with` on a generator that `contextlib.contextmanager` wraps.

The generator's body is followed in line, and the statement's body runs where it yields. So an exception meets
the generator's own handlers, as it does when it is thrown in. A jump out of the statement waits until the
generator has finished.
"""

import functools
from collections.abc import Callable

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.entities import Function
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.source import scope_of
from filtergen_analyzers.specialiser import (
    building,
    coroutines,
    functions,
    guarding,
    hazards,
    operators,
)
from filtergen_analyzers.specialiser.machine import Cleanup, Dead, Label, Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_ODD = "this context manager does not yield just once"


@intrinsic("support.managed")
def _managed(m: Machine, _: str, manager: Value, function: Value, args: Value, kwargs: Value, /) -> Value:
    generator, given = function.constant, building.spread(m, args)
    named = building.entries_of(m, kwargs, ordered=True)
    plain = isinstance(generator, Function) and scope_of(generator.node).is_generator and not generator.home
    if not plain or coroutines.is_one(generator) or given is None or named is None or generator in m.stack:
        return hazards.unknown(m, "this context manager has no model", [args, kwargs])
    m.managers[manager.term] = generator, functions.bound_arguments(m, generator, given, named, {})
    return manager


def run(m: Machine, generator: Function, bound: dict[str, Value], body: Callable[[Value], object]) -> None:
    caller = {"frame": m.frame, "targets": m.targets, "stack": m.stack, "handling": m.handling}
    # 0 before the yield, 1 after it, and then which jump is waiting.
    stage = m.variable(m.key("stage"), "~stage")
    waiting: list[Label] = []

    def is_at(number: int) -> Value:
        return operators.binary(m, "eq", m.state[stage], known(number))

    def wait(target: Label, detour: Label, resumed: Label) -> None:
        m.join(detour.arrivals)
        waiting.append(target)
        m.assign(stage, known(len(waiting) + 1))
        m.leave(resumed)

    def inside(item: Value, resumed: Label) -> None:
        record = Cleanup(m.label().number)

        def statements() -> None:
            with m.having(**caller, cleanups=[*m.cleanups, record]):
                body(item)
            m.leave(resumed)

        emitted, _ = m.follow(m.state, statements)
        for target, detour in record.detours.items():
            emitted = (
                sk.Block(detour.number, emitted),
                *m.follow({}, functools.partial(wait, target, detour, resumed))[0],
            )
        m.body.extend(emitted)
        raise Dead

    def at_yield(item: Value) -> None:
        m.branch(is_at(0), lambda: None, lambda: hazards.unknown(m, _ODD))
        m.assign(stage, known(1))
        m.block(functools.partial(inside, item))

    m.assign(stage, known(0))
    guarding.enter(m, generator)
    functions.follow(m, generator, bound, generator.closure, {"yield": at_yield, "generator": True})
    m.branch(is_at(0), lambda: hazards.unknown(m, _ODD), lambda: None)
    for number, target in enumerate(waiting, 2):
        m.branch(is_at(number), functools.partial(m.leave, target), lambda: None)
    del m.state[stage]
