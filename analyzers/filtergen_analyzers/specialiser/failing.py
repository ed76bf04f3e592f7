"""Failures of the outside world, and the code that runs after one.

A filter plays a few exceptions in place of all that the system may raise. Nothing that the target can learn
of one may be narrower than the truth, or a sink behind that test would be missed.
"""

import ast
import builtins
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Plain
from filtergen_analyzers.domain.entities import Class, derives
from filtergen_analyzers.domain.sizes import UNBOUNDED
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.sinks.catalogue import DRIVERS
from filtergen_analyzers.sinks.sources import is_sink
from filtergen_analyzers.specialiser import (
    applying,
    building,
    calls,
    exceptions,
    hazards,
    intrinsics,
    modules,
    probing,
    wording,
)
from filtergen_analyzers.specialiser.machine import Dead, Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_PACKAGES = frozenset(each.partition(".")[0] for each in DRIVERS)
_USUAL = FileNotFoundError, PermissionError, FileExistsError, IsADirectoryError, NotADirectoryError, OSError
_OF_THE_SYSTEM = dict.fromkeys(
    [
        *_USUAL,
        *(each for each in vars(builtins).values() if isinstance(each, type) and derives(each, OSError)),
    ]
)
_TEXT = "the system's own words for what went wrong"


def noted(m: Machine, value: Value) -> Value:
    """A class of exception that the target names is one that it may tell from its siblings."""
    thing = value.constant
    if isinstance(thing, Class | type) and not m.frame.module.is_model and derives(thing, BaseException):
        m.program.errors.add(thing)
    return value


def note_type(m: Machine, error: Value) -> None:
    """With the class of a failure in hand, the target may tell it from any other."""
    if not (m.frame.module.is_model or m.memory.failures.isdisjoint(error.regions)):
        m.heap.changed |= not m.memory.classes_seen
        m.memory.classes_seen = True


def of_driver(m: Machine, value: Value) -> Any:
    """The value's constant. For an error of a driver with no source, the class that stands for it."""
    name = (value.hidden and value.hidden.name) or ""
    if name.partition(".")[0] not in _PACKAGES or m.loading:
        return value.constant
    # The DB-API gives every driver the same errors. SQLite's can serve if the target has no use for them.
    root, twin = (modules.modelled(m, f"sqlite3.{each}") for each in ("Error", name.rpartition(".")[2]))
    if not (isinstance(root, Class) and isinstance(twin, Class) and derives(twin, root)):
        return value.constant
    return value.constant if any(derives(each, root) for each in m.program.errors) else twin


@intrinsic("support.caught")
def _caught(m: Machine, _: str, /, *classes: Value) -> Value:
    """Of the classes that a handler would take, one for each way in which the target can tell them apart."""
    note_answer(m)
    if m.loading:
        probing.may_fail(m, [each.constant for each in classes])
    waiting = () if m.loading else hazards.named_by_handlers(m)
    found: dict[frozenset[Class | type], Value] = {}
    for each in classes:
        if any(derives(each.constant, one) for one in waiting):
            named = (*waiting, *m.program.errors, *[each.constant] * m.memory.classes_seen)
            found.setdefault(frozenset(one for one in named if derives(each.constant, one)), each)
    return building.sequence(m, tuple, list(found.values()))


@intrinsic("support.passes_handlers")
def _passes_handlers(m: Machine, _: str, kind: Value, /) -> Value:
    """It would stop at `except Exception`, and so miss what the real one reaches beyond."""
    if Exception in m.program.errors and Exception in hazards.named_by_handlers(m):
        return hazards.unknown(m, f"a {kind.constant.name} that passes `except Exception` has no model")
    return known(None)


@intrinsic("support.refusals")
def _refusals(m: Machine, _: str, /) -> Value:
    named = {*hazards.named_by_handlers(m), *m.program.errors}
    return building.sequence(m, tuple, [known(e) for e in _OF_THE_SYSTEM if e in _USUAL or e in named])


@intrinsic("support.failure")
def _failure(m: Machine, _: str, kind: Value, /) -> Value:
    text = wording.of(m, known(_TEXT))
    undecodable = [known(each) for each in ("utf-8", b"\xff", 0, 1, _TEXT)]
    error = calls.call(m, kind, undecodable if kind.constant is UnicodeDecodeError else [text])
    if derives(kind.constant, OSError):
        exceptions.set_arguments(m, error, [text, text])
        for name in ("strerror", "filename"):
            exceptions.put(m, error, name, text)
    m.memory.failures.update(error.regions)
    return error


@intrinsic("support.streamed")
def _streamed(m: Machine, _: str, items: Value, /, *classes: Value) -> Value:
    for region in items.regions:
        m.heap.changed |= region not in m.memory.streamed
        m.memory.streamed[region] = classes
    return applying.function(m, "iter", [items])


def taking_from(m: Machine, values: Iterable[Value]) -> None:
    """Where an iterator over an answer is used.

    An answer may have any length, so a failure after the last item stands for one after each.
    """
    regions = (source for value in values for region in value.regions for source in region.sources)
    for classes in [m.memory.streamed[each] for each in dict.fromkeys(regions) if each in m.memory.streamed]:
        intrinsics.helper(m, "attempt", list(classes), home="failures")


def survey_unwinding(m: Machine) -> None:
    """The cleanups around this point may run for something that is no `Exception`."""
    if m.memory.answered and m.memory.surveying and not m.loading:
        hazards.route(m, [Plain(Exception, UNBOUNDED)], exact=True)


def dropping_matters(m: Machine) -> bool:
    """Whether a generator that a failure leaves suspended may reach a sink."""
    return m.memory.answered and (any(m.memory.cleanups.values()) or GeneratorExit in m.program.errors)


def end_process(m: Machine, reason: str, values: list[Value], *, unwinds: bool) -> Value:
    """After a failure this is a way to give up, unless the target may run on once SystemExit is raised."""
    final = True
    if unwinds:
        survey_unwinding(m)
        final = Exception not in hazards.named_by_handlers(m) and SystemExit not in m.program.errors
    try:
        return hazards.unknown(m, reason, values)
    except Dead:
        m.trail.exits.update(m.body[-1:] * final)
        raise


def note_answer(m: Machine) -> None:
    m.heap.changed |= not m.memory.answered and bool(m.memory.cleanups or m.memory.yields)
    m.memory.answered = True


def is_followed(m: Machine, cleanup: ast.AST) -> bool:
    """Whether exceptions that will do harm anyway are followed through this `finally`, `with` or handler.

    The filter rejects an input that raises one, but cannot stop one that comes from outside. So a cleanup is
    followed until the passes settle, and after that only if it was seen to hold a sink.
    """
    if m.loading:
        return False
    needed = m.memory.cleanups.setdefault(cleanup, False)
    return needed or (m.memory.answered and m.memory.surveying)


@contextmanager
def surveyed(m: Machine, cleanup: ast.AST) -> Iterator[None]:
    """Around the path that an exception takes through the cleanup."""
    body, start = m.body, len(m.body)
    try:
        yield
    finally:
        if m.memory.answered and any(_may_hold_a_sink(m, each) for each in sk.walk(tuple(body[start:]))):
            m.heap.changed |= bool(m.memory.yields) and not m.memory.cleanups.get(cleanup)
            m.memory.cleanups[cleanup] = True


def _may_hold_a_sink(m: Machine, statement: sk.Statement) -> bool:
    if reached := m.trail.sinks.get(statement):
        return not isinstance(reached.value.operand, sk.Lit)
    site = sk.site_of(statement)
    return (
        is_sink(statement)
        or isinstance(statement, sk.Call)
        or bool(site and site.reason and statement not in m.trail.exits)
    )
