"""Calls that act on the outside world. Each leaves a marker for its sink, and gives an unseen answer."""

import datetime
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from filtergen import _skeleton as sk
from filtergen._terms import binary, both
from filtergen.primitives import Sink
from filtergen_analyzers.domain.amounts import count
from filtergen_analyzers.domain.atoms import (
    BOOL,
    FLOAT,
    INDEX,
    NONE,
    Hidden,
    Known,
    Plain,
    Type,
    hull,
    integer,
    kind_of,
    real,
)
from filtergen_analyzers.domain.entities import MISSING, outside
from filtergen_analyzers.domain.heap import cells, reach
from filtergen_analyzers.domain.sizes import UNBOUNDED
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.sinks.catalogue import DRIVERS, LOADERS
from filtergen_analyzers.sinks.trail import Answer, Reached
from filtergen_analyzers.specialiser import (
    building,
    calls,
    dispatch,
    failing,
    folding,
    hazards,
    imports,
    intrinsics,
    iteration,
    layers,
    settings,
    wording,
)
from filtergen_analyzers.specialiser.machine import Machine, Opaque
from filtergen_analyzers.specialiser.registry import intrinsic

Keywords = Mapping[str, Value]
NO_LINKS = "no symbolic link lies on the paths that the target uses"
SAME_DIRECTORY = "the filter and the target have the same working directory"
_WORLD = {
    "path": "the file system works: files and folders are there or absent as the target needs, "
    "may be used, do not clash with each other, and hold text in the encoding asked for",
    "command": "commands start, end and succeed, and do no harm with an argument that is no option",
    "sql": "the database works: it has the tables and columns that a query names, and takes the values",
}
_TEXT: Type = (Plain(str, UNBOUNDED),)
_BYTES: Type = (Plain(bytes, UNBOUNDED),)
_CELL: Type = (*NONE, integer(-(1 << 63), (1 << 63) - 1), *FLOAT, *_TEXT, *_BYTES)
_ANSWERS: dict[str, Type] = {
    "str": _TEXT,
    "bytes": _BYTES,
    "count": INDEX,
    "mode": (integer(0, 0xFFFF),),
    "time": real(1 << 33),
    "empty": (),
    "cell": _CELL,
    "found": BOOL,
    "status": BOOL,
    "code": (integer(-255, 65535),),
}

_MOMENTS = datetime.date, datetime.datetime
"""Every driver binds these."""
_WRITES = ("sys.stdout.write", "sys.stderr.write")


def imported_from(m: Machine, module: str, file: Path) -> str:
    """The absolute path of the module's file, on which the proof then rests."""
    path = os.path.abspath(file)
    m.program.trusted[f"the module {module} is imported from {path}"] = None
    return path


def located(m: Machine, value: Value) -> Value:
    """`__file__` as a path, and any other value as it is."""
    for module in m.program.modules.values() if value.hidden else ():
        if module.names.get("__file__") is value.hidden and module.source and module.source.path:
            return known(imported_from(m, module.name, module.source.path))
    return value


def unfollowed(m: Machine, name: str, given: list[Value]) -> Value:
    """A call that has a model, but not for what cannot be seen."""
    hidden = next((each.hidden for each in given if each.hidden), None)
    if hidden and not (m.loading or name in m.program.options.trust or all(map(calls.holds_no_input, given))):
        return hazards.unknown(m, hidden.reason, given)
    return calls.call_outside(m, outside(name), given)


def modelled(m: Machine, name: str, args: list[Value], kwargs: Keywords, home: str, function: str) -> Value:
    """Follows the model of a sink, where there is something to follow."""
    given = [*args, *kwargs.values()]
    if (
        m.loading
        or os.name != "posix"
        or any(each.hidden for each in given)
        or name in m.program.options.trust
    ):
        return unfollowed(m, name, given)
    return intrinsics.helper(m, function, args, kwargs, home)


def by_name(m: Machine, callee: Hidden, args: list[Value], kwargs: Keywords) -> Value | None:
    """A call with no source that is known all the same, mostly as a sink. None if it is not."""
    name, options = callee.name, m.program.options
    if name is None or calls.is_trusted(m, name):
        return None
    given, plain = [*args, *kwargs.values()], name.replace(calls.OF_INPUT, "()")
    declared = next(
        (each for each in options.stand_ins if isinstance(each, Sink) and each.name == plain), None
    )
    if declared is None:
        if name in layers.READERS:
            return layers.made(m, name, args, kwargs)
        if name in DRIVERS and (m.loading or all(map(calls.holds_no_input, given))):
            return intrinsics.helper(m, "foreign_connection", [], home="sqlite3")
        if name in _WRITES and len(given) == len(args) == 1 and not (m.loading or args[0].hidden):
            return intrinsics.helper(m, "write", [*args, known(name == _WRITES[0])], home="sys")
        if name.endswith(".cursor") and not given and not m.loading:
            m.assumptions[f"{name.removesuffix('.cursor')} is a DB-API connection"] = None
            return intrinsics.helper(m, "foreign_cursor", [], home="sqlite3")
        if found := imports.by_name(m, name, args, kwargs):
            m.body += [sk.Require(sk.TRUE, m.site("code"))] * ("code" in options.hazards)
            return found
        return _code(m, name, given) if name in LOADERS and not m.loading and not _is_safe(given) else None
    value = args[declared.position] if declared.position < len(args) else kwargs.get(declared.keyword or "")
    if value is None or m.loading:
        return None
    if declared.kind == "code":
        return _code(m, name, given, [value])
    m.assumptions[f"{name} is a sink that a plugin declares: it returns, and does no other harm"] = None
    intrinsics.helper(m, declared.kind, [value], home="declared")
    return calls.assumed_result(m, name, given)


def _is_safe(given: list[Value]) -> bool:
    """Whether the call names a loader of YAML that builds only plain data."""
    names = (each.hidden.name if each.hidden else getattr(each.constant, "name", "") for each in given[1:])
    return any(re.fullmatch(r"(yaml\.)?C?(Safe|Base)Loader", each or "") for each in names)


def _code(m: Machine, name: str, given: list[Value], sources: Sequence[Value] | None = None) -> Value:
    sources = sources or (given[:1] if name in ("eval", "exec") else given)
    site = m.site("code", f"the input chooses what {name} runs; limit it to a few constants first")
    finite = all(
        isinstance(atom, Known) or calls.holds_no_input(each) for each in sources for atom in each.type
    )
    if finite or "code" not in m.program.options.hazards:
        m.body += [sk.Require(sk.TRUE, m.site("code"))] * ("code" in m.program.options.hazards)
        if name in ("eval", "exec"):
            reason = f"the code that {name} runs can use every variable, and is not followed"
            return hazards.unknown(m, reason, given)
        m.assumptions[f"{name} returns, and what it loads does no harm"] = None
        return calls.assumed_result(m, name, given)
    if m.memory.opened is not None and site not in m.memory.opened:
        m.refuse("code", site.reason)
    m.emit(sk.Unknown((), site))
    return hazards.unknown(m, hazards.UNSEEN, given, assumed=name + calls.OF_INPUT)


def formality(m: Machine, spelling: str, values: Sequence[Value], raised: str) -> None:
    """The sink raises unless the condition holds. What it raises varies, so no handler is followed."""
    if m.loading or not values or folding.holds(spelling, values):
        return
    if "exception" in m.program.options.hazards or m.catchers:
        reads = cells(reach([atom for each in values for atom in each.type]))
        check = sk.Require(
            sk.Op(spelling, tuple(each.operand for each in values), None, reads), m.site(raised)
        )
        m.trail.formalities[check] = sk.Op("_0", (values[0].operand,), None, cells(reach(values[0].type)))
        m.emit(check)


@intrinsic("support.demand")
def _demand(m: Machine, _: str, raised: Value, spelling: Value, /, *values: Value) -> Value:
    if not (found := hazards.through_hidden(m, [each for each in values if not calls.holds_no_input(each)])):
        if not all(dispatch.group_of(atom) == dispatch.PLAIN for each in values for atom in reach(each.type)):
            return hazards.unknown(m, "an object reaches a sink in a way that has no model", values)
        formality(
            m, spelling.constant, [] if any(each.hidden for each in values) else values, raised.constant
        )
    return found or known(None)


@intrinsic("support.need")
def _need(m: Machine, _: str, what: Value, spelling: Value, value: Value, /) -> Value:
    """A limit of a model, as one check. It gives way, and leaves the line open, if benign input fails it."""
    reason = f"{what.constant} has no model"
    if not value.hidden and folding.holds(spelling.constant, [value]):
        return known(None)
    if m.loading:
        raise Opaque(reason)
    if value.hidden or not (check := hazards.limit(m, sk.Op(spelling.constant, (value.operand,)), reason)):
        return hazards.unknown(m, reason, [value])
    m.trail.limits.add(check)
    return known(None)


@intrinsic("support.sink")
def _sink(m: Machine, _: str, kind: Value, how: Value, value: Value, /) -> Value:
    if m.loading:
        return known(None)
    m.assumptions[_WORLD[kind.constant]] = None
    if kind.constant == "command":
        m.trail.commands.update(str(atom.value) for atom in how.type if isinstance(atom, Known))
    if kind.constant == "path":
        m.program.trusted[NO_LINKS] = None

    def mark(way: Value) -> Value:
        marker = sk.Require(sk.Op("_0", (value.operand,), None, cells(value.type)), m.site(kind.constant))
        m.trail.sinks[marker] = Reached(way.constant, value, marker.site)
        m.emit(marker)
        return known(None)

    if kind.constant not in m.program.options.hazards:
        return known(None)
    if any(kind_of(atom) is wording.Wording for atom in reach(value.type)):
        return hazards.unknown(m, wording.REASON, [value])
    return hazards.through_hidden(m, [value]) or dispatch.split(m, how, mark, by=lambda atom: atom)


def answered(m: Machine, name: str, atoms: Type, answer: Answer) -> Value:
    value = hazards.unseen_of(m, name, atoms, "the answer comes from outside the program")
    m.trail.answers[value.term] = answer
    failing.note_answer(m)
    return value


@intrinsic("support.answer")
def _answer(m: Machine, _: str, what: Value, /) -> Value:
    if m.loading:
        return hazards.unseen(m, outside("an answer from outside"))
    if len(what.type) > 1:
        return dispatch.split(m, what, lambda part: _answer(m, "", part), by=lambda atom: atom)
    name, use = str(what.constant), building.use(m, "answer")
    if name in ("row", "rows"):
        m.trail.rows.add(row := use.new(tuple, _CELL))
        atoms: Type = (row,) if name == "row" else (use.new(list, [row]),)
    elif name.endswith(" list"):
        sort = name.removesuffix(" list")
        atoms = (listed := use.new(list, _ANSWERS.get(sort, _TEXT)),)
        if sort not in _ANSWERS:
            m.trail.listings[listed] = sort
    elif name not in _ANSWERS:
        return hazards.unknown(m, hazards.UNSEEN)
    else:
        atoms = _ANSWERS[name]
    return answered(m, "answer", atoms, "status" if name in ("status", "code") else "data")


@intrinsic("support.fails")
def _fails(m: Machine, _: str, /) -> Value:
    return answered(m, "fails", BOOL, "failure")


@intrinsic("support.settled")
def _settled(m: Machine, _: str, what: Value, value: Value, /) -> Value:
    """An argument that has a model only where the input has no part in it."""

    def fixed(each: Value) -> bool:
        parts = each.parts if each.entries is None else tuple(each.entries.values())
        known_ = all(isinstance(atom, Known) for atom in each.type) or each.constant is not MISSING
        return (
            known_
            or calls.holds_no_input(each)
            or (parts is not None and each.settled and all(map(fixed, parts)))
        )

    return known(None) if fixed(value) else hazards.unknown(m, f"the input chooses {what.constant}", [value])


@intrinsic("support.wrapped")
def _wrapped(m: Machine, _: str, value: Value, low: Value, high: Value, /) -> Value:
    """An int as a fixed width holds it. Where wrapping is a hazard, that is the int itself."""
    if m.loading or "overflow" not in m.program.options.hazards or not value.span:
        return intrinsics.helper(m, "modular", [value, low, high], home="ctypes")
    span = value.span
    if span.high < low.constant or span.low > high.constant:
        m.refuse("overflow")
    above = sk.TRUE if span.low >= low.constant else binary(value.operand, ">=", low.constant)
    below = sk.TRUE if span.high <= high.constant else binary(value.operand, "<=", high.constant)
    m.emit(sk.Require(both(above, below), m.site("overflow")))
    if value.constant is not MISSING:
        return value
    return replace(value, type=(integer(max(span.low, low.constant), min(span.high, high.constant)),))


@intrinsic("support.use_path")
def _use_path(m: Machine, _: str, path: Value, how: Value, /) -> Value:
    if (path := located(m, path)).hidden and (m.loading or calls.holds_no_input(path)):
        m.assumptions[_WORLD["path"]] = None
        return path
    return intrinsics.helper(m, "used", [path, how], home="os")


@intrinsic(" ".join(f"os.path.{name}" for name in ["exists", "lexists", "isfile", "isdir", "islink"]))
def _probe(m: Machine, name: str, path: Value, /) -> Value:
    return modelled(m, name, [path], {}, "os", "probe")


@intrinsic("os.path.getsize os.path.getatime os.path.getctime os.path.getmtime")
def _measure(m: Machine, name: str, path: Value, /) -> Value:
    return modelled(m, name, [path], {}, "os", name.rpartition(".")[2])


@intrinsic("os.path.samefile")
def _compare(m: Machine, name: str, first: Value, second: Value, /) -> Value:
    return modelled(m, name, [first, second], {}, "os", "samefile")


@intrinsic("support.reserve")
def _reserve(m: Machine, _: str, amount: Value, /) -> Value:
    hazards.spend(m, "allocation", count(amount) * 4)
    return known(None)


@intrinsic("support.work")
def _work(m: Machine, _: str, amount: Value, /) -> Value:
    hazards.spend(m, "steps", count(amount))
    return known(None)


@intrinsic("support.words")
def _words(m: Machine, _: str, given: Value, /) -> Value:
    parts = iteration.parts_of(m, given, 256) if given.only(list, tuple) else None
    if parts and (program := settings.program(parts[0])):
        return _words(m, "", building.sequence(m, list, [known(program), *parts[1:]]))
    if parts is not None and not all(map(dispatch.is_plain, parts)):
        return building.sequence(
            m, list, [intrinsics.helper(m, "text_of", [each], home="os") for each in parts]
        )
    if not given.only(list, tuple):
        formality(m, "type(_0) in (list, tuple)", [given], "TypeError")
    return given


@intrinsic("support.each_value")
def _each_value(m: Machine, _: str, given: Value, /) -> Value:
    if given.entries is not None and given.settled:
        return building.sequence(m, tuple, list(given.entries.values()))
    parts = iteration.parts_of(m, given, 12) if given.only(list, tuple) else None
    return known(None) if parts is None else building.sequence(m, tuple, parts)


@intrinsic("support.bind")
def _bind(m: Machine, _: str, query: Value, values: Value, /) -> Value:
    for each in building.spread(m, values) or ():
        small = each.only(int, bool, float, type(None), *_MOMENTS) and (
            (span := hull(each.type)) is None or max(-span.low, span.high) < 1 << 63
        )
        if not small:
            matches = not isinstance(query.constant, str) or re.search("(?i)like|glob", query.constant)
            spelling, given = ("_suits(_1, _0)", [each, query]) if matches else ("_is_bindable(_0)", [each])
            _demand(m, "", known("sqlite3.ProgrammingError"), known(spelling), *given)
    return known(None)


@intrinsic("support.column")
def _column(m: Machine, _: str, key: Value, /) -> Value:
    if key.only(str) and isinstance(key.term, sk.Var) and key.type == _TEXT:
        formality(m, "_0 is None", [key], "IndexError")  # Only a name that came from the row itself passes.
        return known(None)
    return _settled(m, "", known("a column of a row"), key)


@intrinsic("support.hand_over")
def _hand_over(m: Machine, _: str, data: Value, /) -> Value:
    m.trail.handed_over |= not calls.holds_no_input(data)
    return known(None)
