"""Time zones: those of the system's database are data, and the target's own go to stand-ins."""

import datetime as dt
from collections.abc import Mapping

from filtergen_analyzers.domain.entities import stands_for
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import hazards, intrinsics
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_MAKERS = {"datetime.datetime": (dt.datetime, 7), "datetime.time": (dt.time, 4)}
"""Each with the position of its zone."""


def _may_be(value: Value | None, kind: type) -> bool:
    return value is not None and any(stands_for(hazards.class_of(atom), kind) for atom in value.type)


def instead(m: Machine, name: str, args: list[Value], kwargs: Mapping[str, Value]) -> Value | None:
    """None leaves the call to the primitive."""
    if name in _MAKERS:
        kind, at = _MAKERS[name]
        if len(args) == at + 1 and "tzinfo" not in kwargs:
            args, kwargs = args[:at], {**kwargs, "tzinfo": args[at]}
        if len(args) <= at and _may_be(kwargs.get("tzinfo"), dt.tzinfo):
            return intrinsics.helper(m, "make", [known(kind), *args], kwargs, home="datetime")
    elif name in ("datetime.replace", "time.replace") and len(args) == 1:
        if args[0].only(dt.datetime, dt.time) and _may_be(kwargs.get("tzinfo"), dt.tzinfo):
            return intrinsics.helper(m, "replace", args, kwargs, home="datetime")
    elif name == "datetime.datetime.combine" and len(args) == 2 and not kwargs and _may_be(args[1], dt.time):
        return intrinsics.helper(m, "combine", args, home="datetime")
    return None


@intrinsic("zoneinfo.ZoneInfo")
def _named(m: Machine, _: str, /, key: Value) -> Value:
    m.heap.changed |= not m.program.has_zones
    m.program.has_zones = True
    return intrinsics.helper(m, "named", [key], home="zoneinfo")
