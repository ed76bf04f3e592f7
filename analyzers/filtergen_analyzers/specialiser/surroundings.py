"""Calls whose result comes from outside: a filter cannot know it, but its type is known."""

import datetime

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import FLOAT, Plain, Type, integer
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.specialiser import hazards
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_MOMENT: Type = (Plain(datetime.datetime, size(80)),)
_RESULTS: dict[str, Type] = {
    **dict.fromkeys(["time.time", "time.monotonic", "time.perf_counter", "random.random"], FLOAT),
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
    target = m.temporary(name.rpartition(".")[2], atoms)
    m.emit(sk.Unknown((target,), None))
    return Value(target, atoms, length=None if length is None else sk.Lit(length))


@intrinsic(" ".join(_RESULTS))
def _reading(m: Machine, name: str, /, tz: Value | None = None) -> Value | None:
    zoned = tz is not None and name.endswith(".now") and tz.only(datetime.timezone, type(None))
    return _unseen(m, name, _RESULTS[name]) if tz is None or zoned else None


@intrinsic("os.urandom")
def _random_bytes(m: Machine, name: str, count: Value, /) -> Value | None:
    if type(count.constant) is not int or not 0 <= count.constant <= 1024:
        return None
    return _unseen(m, name, (Plain(bytes, size(count.constant)),), count.constant)
