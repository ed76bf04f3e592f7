"""Classes whose methods the standard library writes: named tuples and dataclasses."""

import ast
import keyword
from collections.abc import Mapping, Sequence
from typing import Any

from filtergen_analyzers import versions
from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import (
    MISSING,
    Class,
    Frame,
    Function,
    Instance,
    Wrapper,
    foreign,
)
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    annotating,
    attributes,
    building,
    calls,
    classes,
    deferred,
    dispatch,
    expressions,
    folding,
    hazards,
    iteration,
    local_classes,
    modules,
    operators,
    statements,
)
from filtergen_analyzers.specialiser.fields import slots_of
from filtergen_analyzers.specialiser.machine import Machine, Opaque
from filtergen_analyzers.specialiser.registry import intrinsic

_OPTIONS: dict[str, object] = {
    **dict.fromkeys(["init", "repr", "eq", "match_args"], True),
    **dict.fromkeys(["order", "unsafe_hash", "frozen", "kw_only", "slots", "weakref_slot"], False),
}
_FLAGS = ("init", "repr", "hash", "compare", "kw_only")
_GENERATED = Hidden("a name or docstring that Python makes up for a class has no model")


def written(m: Machine, source: str, constants: dict[str, object]) -> dict[str, object]:
    """The definitions in a piece of source that the analyser has written."""
    home = modules.model(m, "builtins")
    assert home is not None
    namespace: dict[str, object] = {}
    with m.having(frame=Frame(home, Frame(home, constants=constants), constants=namespace, is_class=True)):
        tree = ast.parse(source)
        m.program.synthetic[tree] = tree
        statements.run(m, tree.body)
    return namespace


@intrinsic("support.unchanged_record")
def _unchanged(m: Machine, _: str, record: Value, /) -> Value:
    """The real `_replace` and `_asdict` go through these, which a subclass may override."""
    for cls in map(hazards.class_of, record.type):
        line = [each for each in cls.ancestry if isinstance(each, Class)] if isinstance(cls, Class) else []
        counts = [sum(name in each.attributes for each in line) for name in ("_make", "_fields", "__iter__")]
        if counts != [1, 1, 0]:
            return hazards.unknown(m, "a named tuple with its own _make, _fields or __iter__ has no model")
    return known(None)


def named_tuple(m: Machine, name: str, fields: Sequence[str], defaults: Sequence[object]) -> Class:
    if len(set(fields)) < len(fields) or not all(
        isinstance(each, str) and each.isidentifier() and not keyword.iskeyword(each) and each[0] != "_"
        for each in fields
    ):
        raise Opaque("the fields of a named tuple are not plain names")
    listed = "".join(f"{each}, " for each in fields)
    items = [(each, f"_tuple.__getitem__(self, {at})") for at, each in enumerate(fields)]
    lines = [
        f"__slots__, _fields, __match_args__ = (), {tuple(fields)!r}, {tuple(fields)!r}",
        f"def __new__(_cls, {listed}): return _tuple.__new__(_cls, ({listed}))",
        "def _make(_cls, _items):",
        "    _items = _tuple(_items)",
        f"    if _len(_items) != {len(fields)}: raise TypeError",
        f"    [{listed}] = _items",
        f"    return _tuple.__new__(_cls, ({listed}))",
        "_make = classmethod(_make)",
        "def __repr__(self): return type(self).__name__ + "
        + repr("(" + ", ".join(f"{each}=%r" for each in fields) + ")")
        + " % ("
        + "".join(f"{item}, " for _, item in items)
        + ")",
        "def _asdict(self):",
        "    _unchanged(self)",
        "    return {" + "".join(f"{each!r}: {item}, " for each, item in items) + "}",
        "def _replace(self, /, **changes):",
        "    _unchanged(self)",
        "    for name in changes:",
        "        if name not in self._fields: raise (TypeError if _newer else ValueError)",
        "    return _tuple.__new__(type(self), ("
        + "".join(f"changes.get({each!r}, {item}), " for each, item in items)
        + "))",
        *["__replace__ = _replace"] * versions.REPLACES_RECORDS,
        *(f"{each} = _property(lambda self: {item})" for each, item in items),
    ]
    namespace = written(
        m,
        "\n".join(lines),
        {
            "_newer": versions.REPLACES_RECORDS,
            "_tuple": tuple,
            "_len": foreign("len"),
            "_unchanged": foreign("support.unchanged_record"),
            "_property": foreign("property"),
        },
    )
    for each in namespace.values():
        if isinstance(each, Wrapper):
            each.described = True
    new = namespace["__new__"]
    assert isinstance(new, Function)
    new.defaults = {
        field: folding.constant(m, default)
        for field, default in zip(reversed(fields), reversed(defaults), strict=False)
    }
    namespace["__module__"] = namespace["__doc__"] = _GENERATED
    namespace["_field_defaults"] = dict(zip(fields[len(fields) - len(defaults) :], defaults, strict=False))
    return classes.create(m, name, [tuple], namespace, {})


@intrinsic("collections.namedtuple typing.NamedTuple")
def _named_tuple(
    m: Machine,
    how: str,
    /,
    typename: Value,
    field_names: Value,
    *,
    defaults: Value | None = None,
    module: Value | None = None,
) -> Value | None:
    given, fields = (_listed(m, each) for each in (defaults or known(()), field_names))
    name = typename.constant
    if given is None or fields is None or not isinstance(name, str) or (how[0] == "t" and not m.loading):
        return None
    fields = [each[0] if how.startswith("typing") else each for each in fields]
    if m.loading:
        made = named_tuple(m, name, fields, given)
        if how.startswith("typing"):
            made.attributes["__annotations__"] = dict.fromkeys(fields, annotating.UNSEEN)
        return known(made)
    if not all(isinstance(each, str | bytes | int | float | None) for each in given):
        return None
    # Making one compiles code.
    cls = local_classes.once(m, lambda loader: named_tuple(loader, name, fields, given), 16 + len(fields))
    return known(cls) if cls else None


def _listed(m: Machine, value: Value) -> list[Any] | None:
    if isinstance(text := value.constant, str):
        return text.replace(",", " ").split()
    parts = [] if text is None else iteration.parts_of(m, value, 256)
    return None if parts is None or any(e.constant is MISSING for e in parts) else [e.constant for e in parts]


def _declared(m: Machine, cls: Class, keyword_only: object) -> dict[str, Instance]:
    """The fields that the class's own body adds."""
    notes = m.program.synthetic.get(("annotations", cls))
    if notes is None or not cls.module.is_model:
        annotating.seen(m, cls.name, cls.attributes, notes)
    assert notes is not None
    kind, missing = (modules.helper(m, each, "dataclasses") for each in ("Field", "MISSING"))
    fields, types = {}, deferred.table(m, cls.attributes)
    types = types if isinstance(types, dict) and not cls.module.is_model else {}
    for name in cls.annotated:
        if notes[name] == "KW_ONLY":
            keyword_only = True
            continue
        found = cls.find(name)
        if not (isinstance(found, Instance) and found.cls is kind):
            default = missing if found is MISSING else found
            found = calls.call(m, known(kind), [], {"default": folding.constant(m, default)}).constant
        elif found.fields["default"] is missing:
            del cls.attributes[name]
        else:
            cls.attributes[name] = found.fields["default"]
        assert isinstance(found, Instance)
        found.fields["type"] = types.get(name, annotating.UNSEEN)
        found.fields |= {"name": name, "_passing": notes[name] == "InitVar"}
        found.fields["kw_only"] = (
            keyword_only if found.fields["kw_only"] is missing else found.fields["kw_only"]
        )
        descriptor = isinstance(each := found.fields["default"], Instance) and each.cls.overrides("__get__")
        if descriptor or any(isinstance(found.fields[flag], Hidden) for flag in _FLAGS):
            raise Opaque(f"the field {cls.name}.{name} cannot be seen")
        fields[name] = found
    if any(isinstance(each, Instance) and each.cls is kind for each in cls.attributes.values()):
        raise Opaque(f"a variable of the class {cls.name} is given as a field")
    return fields


def _initialiser(
    m: Machine, cls: Class, fields: Mapping[str, Instance], options: Mapping[str, object]
) -> list[str]:
    missing = modules.helper(m, "MISSING", "dataclasses")
    parameters: tuple[list[str], list[str]] = ([], [])
    body = []
    for name, field in ((name, each.fields) for name, each in fields.items()):
        made, fixed = field["default_factory"] is not missing, field["default"] is not missing
        value = f"_default_{name}()" if made else f"_default_{name}"
        if field["init"]:
            parameters[bool(field["kw_only"])].append(name + ("=_NONE" if made else f"={value}" * fixed))
            value = f"{value} if {name} is _NONE else {name}" if made else name
        if (field["init"] or made or (fixed and options["slots"])) and not field["_passing"]:
            body.append(
                f"_object.__setattr__(_self, {name!r}, {value})"
                if options["frozen"]
                else f"_self.{name} = {value}"
            )
    passed = ", ".join(name for name, each in fields.items() if each.fields["_passing"])
    body += [f"_self.__post_init__({passed})"] * cls.overrides("__post_init__")
    signature = ", ".join(["_self", *parameters[0], *["*"] * bool(parameters[1]), *parameters[1]])
    return [f"def __init__({signature}):", *(f"    {each}" for each in body or ["pass"])]


def dataclass(m: Machine, cls: Class, given: Mapping[str, object]) -> Class:
    options = {**_OPTIONS, **given}
    if len(options) > len(_OPTIONS) or any(isinstance(each, Hidden) for each in options.values()):
        raise Opaque(f"these options of the dataclass {cls.name} have no model")
    if hazards.may_be_caught(m):
        raise Opaque(f"Python may refuse the dataclass {cls.name}, and a handler would take the error")
    fields: dict[str, Instance] = {}
    for ancestor in reversed(cls.ancestry[1:]):
        inherited = ancestor.find("__dataclass_fields__") if isinstance(ancestor, Class) else None
        fields |= inherited if isinstance(inherited, dict) else {}
    fields |= _declared(m, cls, options["kw_only"])
    cls.attributes["__dataclass_fields__"] = fields
    cls.attributes["__doc__"] = cls.attributes.get("__doc__") or _GENERATED
    stored = {name: each.fields for name, each in fields.items() if not each.fields["_passing"]}
    lines = _initialiser(m, cls, fields, options) if options["init"] else []
    if options["match_args"]:
        names = tuple(name for name, e in fields.items() if e.fields["init"] and not e.fields["kw_only"])
        lines.append(f"__match_args__ = {names!r}")
    if options["repr"]:
        shown = ", ".join(f"{name}={{a.{name}!r}}" for name, each in stored.items() if each["repr"])
        lines.append(f"def __repr__(a): return type(a).__qualname__ + f'({shown})'")
    compared = "".join(f"{{0}}.{name}, " for name, each in stored.items() if each["compare"])
    symbols = {"eq": "=="} if options["eq"] and not versions.COMPARES_FIELD_BY_FIELD else {}
    if options["eq"] and versions.COMPARES_FIELD_BY_FIELD:
        each_field = " and ".join(f"a.{name} == b.{name}" for name, each in stored.items() if each["compare"])
        lines += [
            "def __eq__(a, b):",
            "    if type(a) is not type(b): return NotImplemented",
            f"    return a is b or ({each_field or True})",
        ]
    if versions.REPLACES_RECORDS:
        lines.append("def __replace__(a, /, **changes): return _replace(a, **changes)")
    symbols |= {"lt": "<", "le": "<=", "gt": ">", "ge": ">="} if options["order"] else {}
    lines += (
        f"def __{name}__(a, b): return ({compared.format('a')}) {symbol} ({compared.format('b')})"
        " if type(a) is type(b) else NotImplemented"
        for name, symbol in symbols.items()
    )
    if options["unsafe_hash"] or (options["eq"] and options["frozen"]):
        hashed = (name for name, e in stored.items() if (e["compare"] if e["hash"] is None else e["hash"]))
        lines.append(f"def __hash__(a): return hash(({''.join(f'a.{name}, ' for name in hashed)}))")
    for hook, rest in (("__setattr__", ", value"), ("__delattr__", "")) if options["frozen"] else ():
        lines += [
            f"def {hook}(a, name{rest}):",
            f"    if type(a) is _class or name in {tuple(stored)!r}: raise _Frozen('cannot change ' + name)",
            f"    super(_class, a).{hook}(name{rest})",
        ]
    missing = modules.helper(m, "MISSING", "dataclasses")
    constants = {
        f"_default_{name}": e.fields[
            "default" if e.fields["default_factory"] is missing else "default_factory"
        ]
        for name, e in fields.items()
    }
    constants |= {"_NONE": modules.helper(m, "ABSENT", "dataclasses"), "_object": object, "_class": cls}
    constants["_Frozen"] = modules.helper(m, "FrozenInstanceError", "dataclasses")
    constants["_replace"] = foreign("dataclasses.replace")
    methods = written(m, "\n".join(lines), constants)
    cls.attributes.update({name: each for name, each in methods.items() if name not in cls.attributes})
    vars(cls).pop("inert", None)
    cls.unfinished = classes.lacks_methods(cls)
    if not options["slots"]:
        return cls
    inherited = {name for each in cls.bases if isinstance(each, Class) for name in slots_of(each)}
    slots = (*stored, *["__weakref__"] * bool(options["weakref_slot"]))
    kept = {name: each for name, each in cls.attributes.items() if name not in stored}
    return classes.remake(m, cls, kept | {"__slots__": tuple(e for e in slots if e not in inherited)})


def _fields(thing: Value) -> dict[str, Instance] | None:
    cls = thing.constant if isinstance(thing.constant, Class) else operators.owner_of(thing)
    found = cls.find("__dataclass_fields__") if cls else None
    return found if isinstance(found, dict) else None


@intrinsic("support.fields_of")
def _fields_of(m: Machine, _: str, thing: Value, /) -> Value:
    def one(part: Value) -> Value:
        fields = _fields(part)
        stored = [known(each) for each in (fields or {}).values() if not each.fields["_passing"]]
        return known(None) if fields is None else building.sequence(m, tuple, stored)

    return dispatch.split(m, thing, one)


@intrinsic("dataclasses.replace")
def _replace(m: Machine, _: str, thing: Value, /, **changes: Value) -> Value:
    def one(part: Value) -> Value:
        cls, fields = operators.owner_of(part), _fields(part)
        if cls is None or fields is None:
            return hazards.fail(m, TypeError)
        if any(
            e.fields["_passing"] or (name in changes and not e.fields["init"]) for name, e in fields.items()
        ):
            return hazards.unknown(m, "replacing these fields has no model", [part, *changes.values()])
        kept = [name for name, each in fields.items() if each.fields["init"] and name not in changes]
        return calls.call(m, known(cls), [], changes | {name: attributes.get(m, part, name) for name in kept})

    return dispatch.split(m, thing, one)


@intrinsic("support.first_annotation")
def _first_annotation(m: Machine, _: str, function: Value, /) -> Value | None:
    thing = function.constant
    notes = (
        [e.annotation for e in thing.node.args.args[:1]] if isinstance(thing, Function) and m.loading else []
    )
    if not notes or not isinstance(notes[0], ast.Name | ast.Attribute):
        return None
    with m.having(frame=thing.closure or Frame(thing.module)):
        found = expressions.evaluate(m, notes[0])
    return found if isinstance(found.constant, Class | type) else None
