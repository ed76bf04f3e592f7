"""The clock, chance, the time zone and locks.

A filter cannot know what the first two give, but for its type.
"""

import datetime
from collections.abc import Mapping
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.amounts import exactly
from filtergen_analyzers.domain.atoms import (
    BOOL,
    FLOAT,
    Hidden,
    Known,
    Plain,
    Type,
    hull,
    integer,
    kind_of,
    real,
    union,
)
from filtergen_analyzers.domain.entities import Class, Instance
from filtergen_analyzers.domain.heap import cells
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives.datetime_ import ZONES
from filtergen_analyzers.primitives.table import items_of
from filtergen_analyzers.specialiser import building, calls, hazards, process
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_WEAK = "the object of a weak reference may be gone"
_ZONE = "the filter and the target run in the same time zone"
_LATEST = 1 << 33
"""Seconds, up to the year 2242."""
_SCALARS = (str, bytes, int, bool, float, type(None))
_MOMENT: Type = (Plain(datetime.datetime, size(80)),)
_RESULTS: dict[str, Type] = {
    **dict.fromkeys(["time.time", "time.monotonic", "time.perf_counter"], real(_LATEST)),
    "random.random": real(1),
    **dict.fromkeys(["time.time_ns", "time.monotonic_ns", "os.getpid"], (integer(0, 1 << 64),)),
    **dict.fromkeys(
        ["datetime.datetime.now", "datetime.datetime.utcnow", "datetime.datetime.today"], _MOMENT
    ),
    "datetime.date.today": (Plain(datetime.date, size(80)),),
}


def _unseen(m: Machine, name: str, atoms: Type, length: int | None = None) -> Value:
    if m.loading:
        return hazards.unknown(m, f"what {name} returns cannot be seen", assumed=f"{name}()")
    m.assumptions[f"{name} returns and does no harm; no input reaches it"] = None
    value = hazards.avoidable(m, name.rpartition(".")[2], atoms, f"{name} differs from call to call")
    m.trail.own.add(value.term)
    m.clocks.update([value.term] * (name == "time.time"))
    return replace(value, length=None if length is None else sk.Lit(length))


@intrinsic(" ".join(_RESULTS))
def _reading(m: Machine, name: str, /, tz: Value | None = None) -> Value | None:
    zoned = tz is not None and name.endswith(".now") and tz.only(*ZONES, type(None))
    if tz is not None and not zoned:
        return None
    found = _unseen(m, name, _RESULTS[name])
    if tz is None or len(tz.kinds) == 1:
        m.trail.zoned[found.term] = tz is not None and tz.only(*ZONES)
    return found


def of_now(m: Machine, method: str, args: list[Value], kwargs: Mapping[str, Value]) -> Value | None:
    """The present is far from the ends of the calendar, so it can be converted. None for any other time."""
    now, *rest = args
    if now.term not in m.trail.own or not now.only(datetime.datetime):
        return None
    if method == "timestamp":
        return None if rest or kwargs else _unseen(m, "time.time", _RESULTS["time.time"])
    zones = [*rest, *kwargs.values()]
    if zones[1:] or kwargs.keys() - {"tz"} or not all(e.only(*ZONES, type(None)) for e in zones):
        return None
    found = _unseen(m, "datetime.datetime.now", _MOMENT)
    m.trail.zoned[found.term] = True
    return found


@intrinsic("support.drawn")
def _drawn(m: Machine, _: str, items: Value, /) -> Value:
    """It is the target's own only if the input has no part in what is drawn from."""
    atoms = items_of(items.type)
    if m.loading or not atoms or any(kind_of(each) not in _SCALARS for each in atoms):
        return hazards.unknown(m, "a random choice among objects or containers has no model", [items])
    if range in items.kinds and (span := hull(atoms)):
        atoms = union(atoms, [span])
    parts = items.parts if items.settled else None
    if calls.holds_no_input(items) or (parts and all(map(calls.holds_no_input, parts))):
        return _unseen(m, "random.choice", atoms)
    return hazards.avoidable(m, "choice", atoms, "random.choice differs from call to call")


@intrinsic("os.urandom")
def _random_bytes(m: Machine, name: str, count: Value, /) -> Value | None:
    if type(count.constant) is not int or not 0 <= count.constant <= 1024:
        return None
    return _unseen(m, name, (Plain(bytes, size(count.constant)),), count.constant)


@intrinsic("support.time_parts")
def _time_parts(m: Machine, _: str, how: Value, seconds: Value, /) -> Value | None:
    year = integer(-(1 << 32), 1 << 32)
    parts = (building.use(m, "time").record([(year,), *[(integer(-1, 366),)] * 8]),)
    if seconds.constant is None or seconds.term in m.clocks:
        return _unseen(m, f"time.{how.constant}", parts)
    if m.loading or not seconds.only(int, bool, float):
        return None
    if reason := process.objection(m, process.ZONE):
        return hazards.unknown(m, reason)
    m.assumptions[_ZONE] = None
    hazards.spend(m, "allocation", exactly(512))
    return m.bind(
        sk.Op(f"tuple(time.{how.constant}(_0))", (seconds.operand,)),
        parts,
        "parts",
        *hazards.may_raise(m, "OverflowError"),
    )


@intrinsic("support.time_seconds")
def _time_seconds(m: Machine, _: str, parts: Value, /) -> Value | None:
    if m.loading or not Value(parts.term, items_of(parts.type)).only(int, bool, float, type(None), str):
        return None
    if reason := process.objection(m, process.ZONE):
        return hazards.unknown(m, reason)
    m.assumptions[_ZONE] = None
    op = sk.Op("time.mktime(_0)", (parts.operand,), None, cells(parts.type))
    return m.bind(op, FLOAT, "seconds", *hazards.may_raise(m, "OverflowError"))


@intrinsic("support.assume")
def _assume(m: Machine, _: str, what: Value, /) -> Value:
    (m.program.trusted if m.loading else m.assumptions)[what.constant] = None
    return known(None)


@intrinsic("support.weakly")
def _weakly(m: Machine, _: str, thing: Value, /) -> Value | None:
    """Any use of the result is open or cut. While a module loads it would go unnoticed."""
    owners = [hazards.class_of(atom) for atom in thing.type]
    if not m.loading and all(isinstance(e, Class) and _takes_weak_references(e) for e in owners):
        return hazards.unseen_of(m, "reference", (Hidden(_WEAK),), _WEAK)
    return None


def _takes_weak_references(cls: Class) -> bool:
    own = [each for each in cls.ancestry if isinstance(each, Class)]
    roomy = any("__slots__" not in each.attributes for each in own)
    return roomy and cls.builtin is object and not any(each.module.is_model for each in own)


@intrinsic("support.hold")
def _hold(m: Machine, _: str, lock: Value, held: Value, /) -> Value:
    """A procedure cannot see what its callers hold, so only code that is followed in line may take one."""
    if m.loading or not isinstance(lock.constant, Instance):
        return known(m.loading)
    m.assumptions["no other thread keeps a lock of the target's for long"] = None
    if lock.constant.cls.name == "_Lock":
        variable = m.variable(("lock", id(lock.constant)), "~held")
        taken = lock.constant.fields["_depth"] or (
            variable in m.state and Known(True) in m.state[variable].type
        )
        if held.constant and (taken or m.procedure is not None):
            return hazards.unknown(m, "it takes a lock that it may hold already")
        m.assign(variable, held)
    return known(True)


@intrinsic("support.setting")
def _setting(m: Machine, _: str, /) -> Value:
    reason = "it depends on the level of logging"
    return hazards.unknown(m, reason) if m.loading else hazards.unseen_of(m, "enabled", BOOL, reason)
