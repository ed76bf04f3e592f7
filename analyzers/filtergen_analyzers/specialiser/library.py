"""Parts of the standard library that make classes or functions, or whose effects lie outside the program."""

import re

from filtergen._skeleton import Bind, Op
from filtergen_analyzers import regex
from filtergen_analyzers.domain.amounts import deep, exactly
from filtergen_analyzers.domain.atoms import Hidden, Known, Region
from filtergen_analyzers.domain.entities import Class, Function, Instance, foreign
from filtergen_analyzers.domain.heap import CONTAINERS, cells, reach
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives.costs import places, quadratic
from filtergen_analyzers.primitives.json_ import IN_JSON, SHOWN_IN_JSON
from filtergen_analyzers.specialiser import (
    applying,
    building,
    calls,
    classes,
    dispatch,
    expressions,
    functions,
    generated,
    hazards,
    intrinsics,
    iteration,
    patching,
    showing,
    wording,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_MOST_PLACEHOLDERS = 16
_BORROWED = Hidden("this part of what a wrapper takes over has no model")
_ASSIGNED = ("__module__", "__name__", "__qualname__", "__doc__", "__annotations__")


@intrinsic("re.match re.fullmatch re.search re.findall re.finditer re.split re.sub re.subn")
def _regex(m: Machine, name: str, pattern: Value, /, *args: Value, **options: Value) -> Value:
    method = name.removeprefix("re.")
    before = {"split": 2, "sub": 3, "subn": 3}.get(method, 1)
    flags = [*args[before:], *([options.pop("flags")] if "flags" in options else [])]
    if not options.keys().isdisjoint(("pos", "endpos")):
        return hazards.fail(m, TypeError)  # Only a pattern's methods take these.
    if not pattern.only(re.Pattern) or flags:
        constant = pattern.only(str, bytes) and all(isinstance(atom, Known) for atom in pattern.type)
        by = (lambda atom: atom) if constant else dispatch.group_of
        pattern = dispatch.split(
            m, pattern, lambda part: calls.modelled(m, "re.compile", [part, *flags], {}), by
        )
    return intrinsics.method(m, method, [pattern, *args[:before]], options)


@intrinsic("support.make_dataclass")
def _dataclass(m: Machine, _: str, cls: Value, options: Value, /) -> Value | None:
    if not m.loading or not isinstance(cls.constant, Class):
        return None
    return known(generated.dataclass(m, cls.constant, options.constant))


@intrinsic("support.rebuild")
def _rebuild(m: Machine, _: str, cls: Value, base: Value, /) -> Value | None:
    if not m.loading or not isinstance(cls.constant, Class):
        return None
    return known(classes.create(m, cls.constant.name, [base.constant], dict(cls.constant.attributes), {}))


@intrinsic("support.placeholders")
def _placeholders(m: Machine, _: str, compiled: Value, template: Value, /) -> Value:
    pattern, text = compiled.constant, template.constant
    if not (isinstance(pattern, re.Pattern) and isinstance(pattern.pattern, str) and type(text) is str):
        return known(None)
    if pattern.groupindex.keys() != {"named", "braced", "escaped", "invalid"}:
        return known(None)
    found = list(pattern.finditer(text)) if len(text) <= regex.longest(pattern, "scan", 1_000_000) else []
    if not 0 < len(found) <= _MOST_PLACEHOLDERS:
        return known(None)
    ends = [*(each.start() for each in found[1:]), len(text)]
    rows = tuple(
        (each[0], each["named"] or each["braced"], each["escaped"], each["invalid"], text[each.end() : end])
        for each, end in zip(found, ends, strict=True)
    )
    hazards.spend(m, "steps", exactly(len(text) // 8))
    listed = [building.sequence(m, tuple, list(map(known, row))) for row in rows]
    return building.sequence(m, tuple, [known(text[: found[0].start()]), building.sequence(m, tuple, listed)])


@intrinsic("support.publish")
def _publish(m: Machine, _: str, enumeration: Value, /) -> Value | None:
    cls = enumeration.constant
    if not (m.loading and isinstance(cls, Class) and cls.members is not None):
        return None
    if cls.attributes.get("__module__") != cls.module.name:
        return None
    cls.module.names.update(cls.members)
    return enumeration


@intrinsic("abc.abstractmethod")
def _abstract(m: Machine, _: str, function: Value, /) -> Value | None:
    if not isinstance(function.constant, Function):
        return None
    function.constant.attributes["__isabstractmethod__"] = True
    return function


@intrinsic("support.disguise")
def _disguise(m: Machine, _: str, wrapper: Value, wrapped: Value, /) -> Value:
    outer, inner = wrapper.constant, wrapped.constant
    if isinstance(inner, Function):
        labels = {"__name__": functions.name_of(inner), "__doc__": Hidden("a docstring has no model")}
        taken = {**labels, **inner.attributes, "__wrapped__": inner}
        if inner.module.is_model:
            taken.pop("cache_clear", None)  # It is a method, and so not in the real object's dict.
    else:
        own = inner.fields if isinstance(inner, Instance) else {}
        taken = dict.fromkeys(("__name__", "__doc__", "__wrapped__", *own), _BORROWED)
    if isinstance(outer, Function):
        outer.attributes |= taken
    elif m.loading and isinstance(outer, Instance) and not outer.cls.overrides("__setattr__"):
        outer.fields |= dict.fromkeys(_ASSIGNED, _BORROWED) | taken
    elif m.loading:
        for name in (*_ASSIGNED, *taken):
            patching.may_have_changed(m, outer, name)
    elif not wrapper.hidden:
        return hazards.unknown(m, "giving a function's name to what is none has no model", [wrapper, wrapped])
    return wrapper


@intrinsic("support.log")
def _log(m: Machine, _: str, message: Value, args: Value, /) -> Value:
    """The logging module swallows a failure to format, but does the work of formatting."""
    m.assumptions["logging and warnings are set up to return without raising"] = None
    parts = iteration.parts_of(m, args, 64)
    if parts is None or (
        parts
        and not (
            isinstance(message.constant, str) and not re.search(r"%[^a-zA-Z%]*(\*|\d{4})", message.constant)
        )
    ):
        return hazards.unknown(m, "the input chooses the format of a log message", [message, args])
    for part in (message, *parts):
        objects = [
            atom
            for atom in reach(part.type)
            if isinstance(owner := hazards.class_of(atom), Class)
            and (owner.overrides("__str__") or owner.overrides("__repr__"))
        ]
        if objects or part.hidden:
            showing.shown(m, "str", part)
        elif not m.loading:
            hazards.spend(m, "steps", deep(part) // 4 + quadratic(places(part)))
            hazards.spend(m, "allocation", deep(part) * 40 + places(part))
    return known(None)


@intrinsic("print")
def _print(
    m: Machine,
    _: str,
    /,
    *args: Value,
    sep: Value | None = None,
    end: Value | None = None,
    file: Value | None = None,
    flush: Value | None = None,
) -> Value | None:
    stream = file.hidden.name if file and file.hidden else None if file else "sys.stdout"
    if not all(each.only(str, type(None)) for each in (sep, end) if each):
        return None
    if file and not (file.hidden or m.loading or type(None) in file.kinds):
        options = [each or known(None) for each in (sep, end, flush)]
        return intrinsics.helper(
            m, "print_to", [file, building.sequence(m, tuple, args), *options], home="files"
        )
    if stream not in ("sys.stdout", "sys.stderr"):
        return None
    m.assumptions["standard output and error are open, and take UTF-8"] = None
    for each in [*args, *(each for each in (sep, end) if each)] if not m.loading else ():
        text = showing.shown(m, "str", each)
        if stream == "sys.stdout":
            text, start = wording.as_text(m, text), len(m.body)
            applying.method(m, "encode", [text])
            encoding = (e for e in m.body[start:] if isinstance(e, Bind) and e.site)
            m.trail.formalities.update(dict.fromkeys(encoding, text.operand))
    return known(None)


@intrinsic("support.inherits")
def _inherits(m: Machine, _: str, cls: Value, name: Value, /) -> Value | None:
    return (
        known(cls.constant.find(name.constant) is foreign(f"object.{name.constant}"))
        if isinstance(cls.constant, Class)
        else None
    )


@intrinsic("support.unmodelled")
def _unmodelled(m: Machine, _: str, what: Value, /) -> Value:
    """`_steady_` marks a stand-in whose real object cannot change in a way that the model would show."""
    held = [each for each in expressions.visible(m) if not (m.loading and _is_steady(each))]
    return hazards.unknown(m, f"{what.constant} has no model", held)


def _is_steady(value: Value) -> bool:
    thing = value.constant
    return isinstance(thing, Instance) and thing.cls.module.is_model and thing.cls.find("_steady_") is True


@intrinsic("support.deep_copy")
def _deep_copy(m: Machine, _: str, value: Value, /) -> Value:
    """The copy counts as made where the original was, so a change to either is taken to change both."""
    atoms = reach(value.type)
    regions = [atom for atom in atoms if isinstance(atom, Region)]
    plain = all(dispatch.group_of(atom) == dispatch.PLAIN and not isinstance(atom, Hidden) for atom in atoms)
    if m.loading or not plain or any(each.constants or each.kind not in CONTAINERS for each in regions):
        return hazards.unknown(m, "a deep copy of anything but plain data has no model", [value])
    hazards.spend(m, "steps", deep(value))
    hazards.spend(m, "allocation", deep(value) * 32)
    return m.bind(Op("_deep_copy(_0, {})", (value.operand,), None, cells(atoms)), value.type, "copied")


@intrinsic("support.digest")
def _digest(m: Machine, _: str, name: Value, data: Value, /) -> Value:
    return dispatch.split(
        m, name, lambda part: applying.function(m, "digest", [part, data]), by=lambda atom: atom
    )


@intrinsic("support.inflate support.sorted_by")
def _private_primitive(m: Machine, name: str, /, *args: Value) -> Value:
    return applying.function(m, name.removeprefix("support."), list(args))


@intrinsic("support.primitive")
def _primitive(m: Machine, _: str, name: Value, /, *args: Value, **options: Value) -> Value:
    return applying.function(m, name.constant, list(args), options)


@intrinsic("json.loads")
def _loads(m: Machine, _: str, /, *args: Value, **options: Value) -> Value | None:
    return intrinsics.helper(m, "loads_with", list(args), options, "json") if options else None


@intrinsic("json.dumps")
def _dumps(m: Machine, name: str, value: Value, /, *, default: Value, **options: Value) -> Value | None:
    """`default` is called only for what JSON has no form for."""
    others = {hazards.class_of(each) for each in reach(value.type)} - set(IN_JSON)
    if m.loading or (others and not (default.constant is str and others <= set(SHOWN_IN_JSON))):
        return None
    return applying.function(m, "_json_shown" if others else name, [value], options)


@intrinsic("sys.intern")
def _intern(m: Machine, _: str, text: Value, /) -> Value | None:
    return text if text.only(str) else None


@intrinsic("collections.deque")
def _deque(m: Machine, _: str, /, *args: Value, **options: Value) -> Value | None:
    return intrinsics.helper(m, "make", list(args), options, "deque") if args[1:] or options else None
