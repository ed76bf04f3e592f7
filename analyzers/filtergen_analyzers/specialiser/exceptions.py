"""Makes exceptions, and reads what they hold.

The filter's exception has the same built-in ancestors as the target's, so it keeps `errno` and the like
in the same places.
"""

import builtins
import functools
import json
import sys
from collections.abc import Callable, Mapping
from types import FunctionType

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.amounts import deep, exactly, length
from filtergen_analyzers.domain.atoms import (
    BOOL,
    INDEX,
    NONE,
    Known,
    Plain,
    Region,
    Slot,
    Type,
    integer,
    kind_of,
    union,
)
from filtergen_analyzers.domain.entities import MISSING, UNSET, Class, Foreign, Instance, derives, foreign
from filtergen_analyzers.domain.heap import cells, reach
from filtergen_analyzers.domain.sizes import UNBOUNDED, size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives import CONSTANTS
from filtergen_analyzers.specialiser import (
    applying,
    attributes,
    building,
    dispatch,
    fields,
    folding,
    hazards,
    intrinsics,
    modules,
    names,
    operators,
    reflection,
    wording,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_OBJECT = 256
_TEXT: Type = (Plain(str, UNBOUNDED),)
_MEMBERS: dict[type, tuple[str, ...]] = {
    OSError: ("errno", "strerror", "filename"),
    SyntaxError: ("msg", "filename", "lineno", "offset", "text"),
    StopIteration: ("value",),
    SystemExit: ("code",),
    ImportError: ("msg", "name", "path"),
    AttributeError: ("name", "obj"),
    NameError: ("name",),
}
"""Attributes that take any value, and are None until they are set."""
_SPAN: dict[str, Type] = {"start": (integer(-(1 << 63), 1 << 63),), "end": (integer(-(1 << 63), 1 << 63),)}
_CODING: dict[str, Type] = {**_SPAN, "encoding": _TEXT, "reason": _TEXT}
_FIXED: dict[type, tuple[tuple[type, ...], dict[str, Type]]] = {
    UnicodeDecodeError: ((str, bytes, int, int, str), {**_CODING, "object": (Plain(bytes, UNBOUNDED),)}),
    UnicodeEncodeError: ((str, str, int, int, str), {**_CODING, "object": _TEXT}),
    json.JSONDecodeError: (
        (str, str, int),
        {"msg": _TEXT, "doc": _TEXT, "pos": (integer(),), "lineno": INDEX, "colno": (integer(),)},
    ),
}
"""Exceptions that take arguments of these kinds, and the attributes that those give them."""


def _members(kind: type) -> tuple[str, ...]:
    return tuple(name for base, own in _MEMBERS.items() if issubclass(kind, base) for name in own)


def _given_members(m: Machine, kind: type, args: list[Value]) -> dict[str, Value] | None:
    """What `__init__` makes of its arguments besides `args`. None if that has no model."""
    if issubclass(kind, OSError) and len(args) > 1:
        named = len(args) == 2 or (
            len(args) == 3 and args[2].only(str, bytes) and kind is not BlockingIOError
        )
        return dict(zip(_MEMBERS[OSError], args, strict=False)) if named else None
    if issubclass(kind, SyntaxError) and len(args) == 2:
        place = building.spread(m, args[1]) if args[1].only(tuple) and dispatch.is_plain(args[1]) else None
        return (
            dict(zip(_MEMBERS[SyntaxError], [args[0], *place], strict=True))
            if place and len(place) == 4
            else None
        )
    if issubclass(kind, SystemExit) and args[1:]:
        return None
    if args and (
        issubclass(kind, SyntaxError | StopIteration | SystemExit)
        or (issubclass(kind, ImportError) and not args[1:])
    ):
        return {_members(kind)[0]: args[0]}
    special = issubclass(kind, (*_FIXED, UnicodeTranslateError, BaseExceptionGroup))
    return None if special or isinstance(vars(kind).get("__init__"), FunctionType) else {}


def _fits(kind: type, args: list[Value]) -> bool:
    wanted = _FIXED[kind][0] if kind in _FIXED else ()
    return 0 < len(wanted) == len(args) and all(map(Value.only, args, wanted))


def _call(callee: str, first: sk.Term, args: list[Value], writes: frozenset[sk.Cell] = frozenset()) -> sk.Op:
    holes = ", ".join(f"_{at + 1}" for at in range(len(args)))
    return sk.Op(callee.format(holes), (first, *(each.operand for each in args)), writes=writes)


def make(m: Machine, kind: type, cls: Class | None, args: list[Value], kwargs: Mapping[str, Value]) -> Value:
    """With a class that has an `__init__` of its own, this is `__new__` alone."""
    is_group = issubclass(kind, BaseExceptionGroup)
    if m.loading and not (kwargs or is_group) and (cls or _given_members(m, kind, args) is not None):
        return _while_loading(m, kind, cls, args)
    deferred = cls is not None and cls.overrides("__init__")
    args = [] if deferred and issubclass(kind, OSError) and cls and not cls.overrides("__new__") else args
    members = {} if deferred or _fits(kind, args) else _given_members(m, kind, args)
    if kind is OSError and cls is None and members:
        # OSError(2, "") makes a FileNotFoundError.
        number = args[0].constant
        kind, members = (kind, None) if number is MISSING else (type(OSError(number, "")), members)
    mixed = cls and any(
        each in (OSError, *_FIXED) and not issubclass(kind, each)
        for each in cls.ancestry
        if isinstance(each, type)
    )
    if kwargs or members is None or m.loading or is_group or (mixed and args[1:]):
        return hazards.unknown(
            m, f"making a {kind.__name__} in this way has no model", [*args, *kwargs.values()]
        )
    if m.frame.module.is_model and not (cls or members or kind in (KeyError, StopIteration, *_FIXED)):
        args = [wording.of(m, each) for each in args or [known(kind.__name__)]]
    region: Region = building.use(m, "exception").new(
        kind, union(*(each.type for each in args)), size(200), cls=cls
    )
    m.heap.may_lack(region, [fields.ANY_FIELD])
    hazards.spend(m, "allocation", exactly(_OBJECT))
    bare = deferred and (_members(kind) or _given_members(m, kind, []) is None)
    op = _call("_0.__new__(_0, {})" if bare else "_0({})", sk.Lit(cls.stub if cls else kind), args)
    made = m.bind(
        op,
        (region,),
        "error",
        *(_checked(m, kind, args) if kind in _FIXED and not deferred else (None, False)),
    )
    for name, value in members.items():
        _note(m, made, name, value.type)
    return made


def _checked(m: Machine, kind: type, args: list[Value]) -> tuple[sk.Site | None, bool]:
    hazards.spend(m, "steps", length(args[1]) // 16)
    numbers = (each.span for each in args if each.span)
    if _fits(kind, args) and all(max(-span.low, span.high) <= sys.maxsize for span in numbers):
        return None, False
    return hazards.may_raise(m, "OverflowError")


def _while_loading(m: Machine, kind: type, cls: Class | None, args: list[Value]) -> Value:
    given = tuple(map(folding.raw, args))
    return known(Instance(cls.name, cls, {} if _members(kind) else {"args": given}) if cls else kind(*given))


def _note(m: Machine, error: Value, name: str, atoms: Type) -> None:
    for region in error.regions:
        m.heap.changed |= name not in region.fields
        m.heap.grow(region.fields.setdefault(name, Slot()), union(atoms, NONE))
        m.heap.grow(region.items, atoms)  # The exception's text shows it.


def _set_member(m: Machine, error: Value, name: str, value: Value) -> None:
    _note(m, error, name, value.type)
    hazards.spend(m, "allocation", applying.kept(m, value))
    writes = _cells(error, name)
    m.emit(sk.Bind((), sk.Op(f"setattr(_0, {name!a}, _1)", (error.term, value.operand), writes=writes)))


def initialise(m: Machine, kind: type, error: Value, args: list[Value]) -> Value:
    """The `__init__` of the built-in exception `kind`."""
    own = m.loading or all(isinstance(atom, Region) for atom in error.type)
    if own and not m.loading and _fits(kind, args) and error.only(kind):
        for region in error.regions:
            m.heap.grow(region.items, union(*(each.type for each in args)))
        op = _call("_0.__init__({})", error.term, args, cells(error.type))
        m.emit(sk.Bind((), op, *_checked(m, kind, args)))
        return known(None)
    members = _given_members(m, kind, args)
    owner = operators.owner_of(error)
    # OSError leaves its arguments to `__init__` only in a class that has one, and no `__new__`.
    ignored = issubclass(kind, OSError) and not (
        owner and owner.overrides("__init__") and not owner.overrides("__new__")
    )
    if members is None or ignored or not own or (members and (m.loading or not _has_members(error, members))):
        return hazards.unknown(m, f"this use of {kind.__name__}.__init__ has no model", [error, *args])
    for name, value in members.items():
        _set_member(m, error, name, value)
    return set_arguments(m, error, args[:2] if issubclass(kind, OSError) and members else args)


def _has_members(error: Value, wanted: Mapping[str, Value]) -> bool:
    return all(
        isinstance(atom, Region)
        and name in _members(atom.kind)
        and (atom.cls is None or isinstance(atom.cls.find(name), Foreign))
        for atom in error.type
        for name in wanted
    )


def set_arguments(m: Machine, error: Value, args: list[Value]) -> Value:
    held = building.sequence(m, tuple, args)
    if isinstance(error.constant, Instance):
        fields.write(m, error, "args", held)
    elif m.loading:
        hazards.unknown(m, "changing a built-in exception has no model", [error])
    else:
        for region in error.regions:
            m.heap.grow(region.items, union(*(each.type for each in args)))
        m.emit(
            sk.Bind(
                (), sk.Op("setattr(_0, 'args', _1)", (error.term, held.operand), writes=cells(error.type))
            )
        )
    return known(None)


def put(m: Machine, error: Value, name: str, value: Value) -> bool:
    """Sets an attribute that a built-in exception keeps. Says whether that has a model."""
    owners = [hazards.class_of(atom) for atom in error.type]
    if m.loading or not all(derives(each, BaseException) for each in owners):
        return False
    chained = all(
        each is type(None) or derives(each, BaseException) for each in map(hazards.class_of, value.type)
    )
    # Nothing can read these back.
    if (
        (name in ("__cause__", "__context__") and chained)
        or (name == "__suppress_context__" and value.only(bool))
        or (name == "__traceback__" and _is_traceback(m, value))
    ):
        return True
    if _has_members(error, {name: value}):
        _set_member(m, error, name, value)
        return True
    plain = all(isinstance(e, Region) and not e.cls and name not in _members(e.kind) for e in error.type)
    if plain and name not in _any_attribute():
        fields.write(m, error, name, value)
        return True
    return False


@functools.cache
def _any_attribute() -> frozenset[str]:
    """All that an exception which a primitive raises may have."""
    things = (*vars(builtins).values(), *CONSTANTS.values())
    kinds = [each for each in things if isinstance(each, type) and issubclass(each, BaseException)]
    kinds = [each for each in kinds if issubclass(each, Exception) and not issubclass(each, ExceptionGroup)]
    inner = ("doc", "pos", "colno", "pattern", "__notes__")
    return frozenset(name for kind in kinds for name in (*dir(kind), *inner))


def attribute(m: Machine, error: Value, name: str) -> Value:
    """An attribute that no class of the target gives."""

    def unmodelled() -> Value:
        return hazards.unknown(m, f"the attribute {name} of a built-in object has no model", [error])

    raisable = all(issubclass(kind, BaseException) for kind in error.kinds)
    if raisable and name == "with_traceback":
        return attributes.method(m, foreign("BaseException.with_traceback"), error)
    if m.loading or not raisable:
        return unmodelled()
    if name == "__traceback__" and m.handling and m.handling[-1].term == error.term:
        return traceback(m)
    made = len(error.regions) == len(error.type)
    if name == "errno" and not m.memory.failures.isdisjoint(error.regions):
        failed = made and all(each in m.memory.failures and each.cls is None for each in error.regions)
        return intrinsics.helper(m, "error_number", [], home="failures") if failed else unmodelled()
    if UnicodeDecodeError in (each.kind for each in m.memory.failures.intersection(error.regions)):
        return unmodelled()
    if name == "args" and made:
        held = building.use(m, "args").new(tuple, union(*(region.items.type for region in error.regions)))
        return m.bind(sk.Op("_0.args", (error.term,), None, cells(error.type)), (held,), "args")
    if name == "args":
        return _message(m, error, unmodelled)
    if made and all(name in _members(kind) for kind in error.kinds):
        atoms = union(NONE, *(region.fields[name].type for region in error.regions if name in region.fields))
        return m.bind(sk.Op(f"_0.{name}", (error.term,), None, _cells(error, name)), atoms, name)
    if name not in _any_attribute() and not any(name in _members(kind) for kind in error.kinds):
        found = fields.read(m, error, name) if error.regions else known(UNSET)
        if not made and error.regions and found.constant is not UNSET:
            return unmodelled()
        m.branch(names.is_unset(m, found), lambda: hazards.fail(m, AttributeError), lambda: None)
        return names.without_unset(found)
    kinds = [kind for kind, (_, own) in _FIXED.items() if name in own]
    if not kinds:
        return unmodelled()
    # One whose `__init__` never ran lacks them.
    witness = "reason" if issubclass(kinds[0], UnicodeError) else "doc"
    test = sk.Op(
        f"isinstance(_0, _1) and getattr(_0, {witness!a}, None) is not None",
        (error.term, sk.Lit(tuple(kinds))),
        None,
        cells(error.type),
    )
    likely = [kind for kind in kinds if kind in error.kinds] if error.only(*kinds) else kinds
    read = sk.Op(f"_0.{name}", (error.term,), None, cells(error.type))
    atoms = union(*(_FIXED[kind][1][name] for kind in likely))
    return m.choose(m.bind(test, BOOL), lambda: m.bind(read, atoms, name), unmodelled, name)


def class_attribute(m: Machine, kind: Value, name: str) -> Value:
    """An attribute of the class of an exception that a primitive raised."""
    if name != "__name__" or not kind.only(type):
        return hazards.unknown(m, hazards.VAGUE)
    return m.bind(sk.Op("_0.__name__", (kind.term,)), (Plain(str, size(40)),), "name")


def _cells(error: Value, name: str) -> frozenset[sk.Cell]:
    return cells(error.type) | {(region.number, name) for region in error.regions}


def _message(m: Machine, error: Value, otherwise: Callable[[], Value]) -> Value:
    """The `args` of an exception that a primitive may have raised, which are mostly one message."""
    test = sk.Op(
        "list(map(type, _0.args)) == [str] or not (_0.args or isinstance(_0, StopIteration))",
        (error.term,),
        None,
        cells(error.type),
    )

    def message() -> Value:
        text = m.bind(sk.Op("''.join(_0.args)", (error.term,), None, cells(error.type)), _TEXT, "text")
        return building.sequence(m, tuple, [wording.of(m, wording.padded(m, text))])

    return otherwise() if error.regions else m.choose(m.bind(test, BOOL), message, otherwise)


def ancestor(error: Value, name: str) -> type | None:
    """The built-in exception of this name from which the value's class derives."""
    owners = [hazards.class_of(atom) for atom in error.type]
    line = owners[0].ancestry if isinstance(owners[0], Class) else owners[0].__mro__
    found = [each for each in line if isinstance(each, type) and each.__name__ == name.rpartition(".")[2]]
    fits = found and issubclass(found[0], BaseException) and all(derives(each, found[0]) for each in owners)
    return found[0] if fits else None


def text(m: Machine, error: Value, name: str, base: str = "") -> Value:
    """The `__str__` or `__repr__` of the built-in exception `base`, which is by default its own class."""
    kind, owner = ancestor(error, base or kind_of(error.type[0]).__name__), operators.owner_of(error)
    if len(error.regions) < len(error.type) or len(error.kinds) > 1 or kind is None:
        return hazards.unknown(m, "the text of this exception has no model", [error])
    if name == "__repr__":
        label = known(owner.name if owner else kind.__name__)
        return intrinsics.helper(m, "exception_repr", [label, attribute(m, error, "args")], home="showing")
    source, usual = (
        next(each for each in line if isinstance(each, type) and name in vars(each))
        for line in (kind.__mro__, owner.ancestry if owner else kind.__mro__)
    )
    if source in (BaseException, KeyError):
        given = [attribute(m, error, "args"), known(source is KeyError)]
        return intrinsics.helper(m, "exception_text", given, home="showing")
    held = reach(atom for region in error.regions for atom in region.items.type)
    if source is not usual or any(dispatch.group_of(atom) != dispatch.PLAIN for atom in held):
        return hazards.unknown(m, "the text of this exception has no model", [error])
    hazards.spend(m, "steps", deep(error) // 4)
    op = sk.Op("str(_0)", (error.term,), None, cells([*error.type, *held]))
    result = m.bind(op, _TEXT, "text", *hazards.may_raise(m, "ValueError"))
    hazards.spend(m, "allocation", length(result) * 4)
    exact = all(kind_of(atom) in (str, bytes, int, type(None), tuple) for atom in held)
    return result if exact and m.memory.failures.isdisjoint(error.regions) else wording.of(m, result)


def traceback(m: Machine) -> Value:
    thing = modules.helper(m, "TRACEBACK", "showing")
    assert isinstance(thing, Instance)
    thing.unique = False
    return known(thing)


def _is_traceback(m: Machine, value: Value) -> bool:
    return all(atom in (Known(None), *traceback(m).type) for atom in value.type)


@intrinsic("BaseException.with_traceback")
def _with_traceback(m: Machine, _: str, error: Value, given: Value, /) -> Value | None:
    raisable = all(derives(hazards.class_of(atom), BaseException) for atom in error.type)
    return error if raisable and _is_traceback(m, given) else None


@intrinsic("sys.exc_info sys.exception")
def _being_handled(m: Machine, name: str, /) -> Value:
    if not m.handling:
        return hazards.unknown(m, f"{name} gives what the caller is handling")
    error = m.handling[-1]
    return (
        error
        if name == "sys.exception"
        else building.sequence(m, tuple, [reflection.type_of(m, error), error, traceback(m)])
    )
