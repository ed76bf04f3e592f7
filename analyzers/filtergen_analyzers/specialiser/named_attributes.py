"""getattr, hasattr and setattr, whose name the input may choose."""

import abc
import functools
from collections.abc import Callable, Iterable

from filtergen_analyzers.domain.atoms import Known, kind_of
from filtergen_analyzers.domain.entities import Class, Module, outside
from filtergen_analyzers.domain.heap import CHANGED
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives.iterators import Iterator
from filtergen_analyzers.source import ANY_ATTRIBUTE
from filtergen_analyzers.specialiser import (
    applying,
    attributes,
    dispatch,
    fields,
    folding,
    handlers,
    hazards,
    loading,
    mirrors,
    modules,
    names,
    operators,
    patching,
    reflection,
    standard,
)
from filtergen_analyzers.specialiser.ahead import Ahead
from filtergen_analyzers.specialiser.machine import Label, Machine, opposite
from filtergen_analyzers.specialiser.registry import intrinsic

_CHOSEN = "the input chooses the attribute's name; look it up in a dict instead"


def _fixed(m: Machine, owner: Value, name: Value, action: Callable[[str], Value]) -> Value | None:
    """Follows each of the few constants that the name may be. None if the input spells it."""
    if found := hazards.through_hidden(
        m,
        [owner, name] if not (owner.hidden and owner.hidden.name and isinstance(name.constant, str)) else [],
    ):
        return found
    if name.only(str) and all(isinstance(atom, Known) for atom in name.type):
        return dispatch.split(m, name, lambda part: action(part.constant), by=lambda atom: atom)
    return None


def _each_name(
    m: Machine,
    name: Value,
    followed: Iterable[str],
    action: Callable[[str], Value],
    barred: Iterable[str],
    other: Callable[[], Value],
) -> Value:
    """Tests for each name that is `followed`. One that is special or `barred` has no model."""
    result = m.temporary()
    names_ = [each for each in dict.fromkeys(followed) if each.startswith(name.prefix) and each[:2] != "__"]
    rest = sorted({each for each in barred if each.startswith(name.prefix) and each[:2] != "__"} - {*names_})

    def arms(done: Label) -> None:
        def arm(test: Value, run: Callable[[], Value]) -> None:
            def taken() -> None:
                m.assign(result, run())
                m.leave(done)

            m.branch(test, taken, lambda: None)

        def special() -> Value:
            return hazards.unknown(m, "the input names a special attribute, or a method")

        text = name
        if not name.only(str):
            test = reflection.is_instance(m, name, known(str))
            m.branch(test, lambda: None, lambda: hazards.fail(m, TypeError))
            text = name.narrowed(test.when_true.get(name.term) or name.type)
        if not text.only(str):
            arm(known(True), special)
        for each in names_:
            arm(operators.binary(m, "eq", text, known(each)), functools.partial(action, each))
        if "__".startswith(name.prefix[:2]):
            arm(applying.method(m, "startswith", [text, known("__")]), special)
        if rest:
            table = folding.constant(m, folding.interned(m, frozenset(rest)), "reserved")
            arm(applying.method(m, "__contains__", [table, text]), special)
        m.assign(result, other())

    m.block(arms)
    return m.state.pop(result)


def _as_text(name: Value) -> Value:
    return name.narrowed(tuple(atom for atom in name.type if kind_of(atom) is str))


def _class_names(cls: Class) -> list[str]:
    return [each for ancestor in cls.ancestry if isinstance(ancestor, Class) for each in ancestor.attributes]


def _field_names(owner: Value) -> list[str]:
    found = [each for region in owner.regions for each in region.fields if each != fields.UNNAMED]
    return [*found, *getattr(owner.constant, "fields", ())]


def _read(
    m: Machine,
    owner: Value,
    name: Value,
    action: Callable[[Value, str], Value],
    other: Callable[[Value], Value],
) -> Value:
    """`other` is given what the object has under any other name, which may be UNSET."""

    def one(part: Value) -> Value:
        thing, cls, follow = part.constant, operators.owner_of(part), functools.partial(action, part)

        def absent() -> Value:
            if cls and cls.overrides("__getattr__"):
                return hazards.unknown(m, _CHOSEN, [part])
            return other(fields.read_named(m, part, _as_text(name)))

        if cls and not cls.overrides("__getattribute__") and not _is_patched(m, part, cls):
            own = [*_class_names(cls), *_field_names(part)]
            # A stand-in has private names that the real class lacks.
            modelled = any(isinstance(each, Class) and each.module.is_model for each in cls.ancestry)
            public = [each for each in own if not (modelled and each.startswith("_"))]
            return _each_name(m, name, public, follow, [*own, *dir(cls.builtin)], absent)
        if isinstance(thing, Class) and not _is_patched(m, part, thing):
            meta = thing.metaclass
            if not (meta and any(map(meta.overrides, ("__getattr__", "__getattribute__")))):
                barred = [
                    *dir(abc.ABCMeta),
                    "_abc_impl",
                    *dir(thing.builtin),
                    *fields.slots_of(thing),
                    *(_class_names(meta) if meta else ()),
                ]
                if not any(isinstance(each, Class) and each.module.is_model for each in thing.ancestry):
                    return _each_name(m, name, _class_names(thing), follow, barred, absent)
                return _each_name(
                    m, name, _class_names(thing), follow, (), lambda: hazards.unknown(m, _CHOSEN)
                )
        if isinstance(thing, Module) and not standard.is_closed(thing):
            loading.load(m, thing)
            # A package also has those of its modules that anything has imported.
            whole = not (thing.stars or thing.failure or thing.rebound or "__getattr__" in thing.names)
            whole = (
                whole and not (thing.source and thing.source.is_package) and not _is_patched(m, part, None)
            )
            return _each_name(
                m, name, thing.names, follow, (), absent if whole else lambda: hazards.unknown(m, _CHOSEN)
            )
        return hazards.unknown(m, _CHOSEN, [part])

    return _fixed(m, owner, name, functools.partial(action, owner)) or dispatch.split(m, owner, one)


def _is_patched(m: Machine, owner: Value, cls: Class | None) -> bool:
    """Whether something unseen may give it attributes of other names."""
    holders = {id(each) for each in (owner.constant, *(cls.ancestry if cls else ()))}
    return any(hazards.ESCAPED in region.unset for region in owner.regions) or any(
        id(thing) in holders for thing, _ in m.heap.volatile.values()
    )


def _write(
    m: Machine,
    owner: Value,
    name: Value,
    value: Value,
    store: Callable[[Value, str], object],
    *,
    hooked: bool,
) -> Value:
    """If `hooked`, a class's own `__setattr__` has the say."""
    if m.loading and name.hidden:
        patching.may_have_changed(m, owner.constant, ANY_ATTRIBUTE)
    mirrors.write(m, owner, name.constant)

    def follow(part: Value, each: str) -> Value:
        store(part, each)
        return known(None)

    def one(part: Value) -> Value:
        cls = operators.owner_of(part)
        if cls and hooked and cls.overrides("__setattr__") and name.only(str):
            operators.special(m, part, "__setattr__", [name, value])
            return known(None)
        if not cls or not part.regions or (hooked and cls.overrides("__setattr__")):
            return hazards.unknown(m, _CHOSEN, [part, value])
        code = [each for each in _class_names(cls) if not fields.takes_any_value(cls, each)]
        setters = [each for each in code if attributes.is_data_descriptor(cls.find(each))]

        def other() -> Value:
            if not fields.has_room(cls, fields.UNNAMED):
                return hazards.unknown(m, _CHOSEN, [part, value])
            fields.write_named(m, part, _as_text(name), value)
            return known(None)

        followed = [*setters, *fields.slots_of(cls)]
        return _each_name(
            m, name, followed, functools.partial(follow, part), [*code, *dir(cls.builtin)], other
        )

    return _fixed(m, owner, name, functools.partial(follow, owner)) or dispatch.split(m, owner, one)


def _unless_unset(m: Machine, found: Value, absent: Callable[[], Value]) -> Value:
    return m.choose(names.is_unset(m, found), absent, lambda: names.without_unset(found))


def _or_default(m: Machine, action: Callable[[], Value], default: Value) -> Value:
    result = m.temporary()
    with m.having(targets={**m.targets, "asking": True}):
        handlers.guarded(
            m, lambda: m.assign(result, action()), [((AttributeError,), lambda _: m.assign(result, default))]
        )
    return m.state.pop(result)


@intrinsic("getattr")
def _getattr(m: Machine, _: str, owner: Value, name: Value, default: Value | None = None, /) -> Value:
    if (
        owner.type == (outside("__file__"),)
        and isinstance(name.constant, str)
        and not hasattr("", name.constant)
    ):
        owner = known("")
    if default and owner.hidden:
        return hazards.unknown(m, owner.hidden.reason, [default])

    def get(part: Value, each: str) -> Value:
        if default:
            found = _or_default(m, lambda: attributes.get(m, part, each), default)
            if m.loading and found.hidden:
                hazards.spoil(m, default.constant)  # It may be the result, and be changed as that.
            return found
        return attributes.get(m, part, each)

    return _read(
        m,
        owner,
        name,
        get,
        lambda found: _unless_unset(m, found, lambda: default or hazards.fail(m, AttributeError)),
    )


@intrinsic("hasattr")
def _hasattr(m: Machine, _: str, owner: Value, name: Value, /) -> Value:
    def present(owner: Value, each: str) -> Value:
        if dispatch.is_plain(owner) and not any(
            issubclass(kind, BaseException | type) or kind in (Iterator, Ahead) for kind in owner.kinds
        ):
            return reflection.has_attribute(m, owner, each)
        if (
            isinstance(module := owner.constant, Module)
            and standard.surely_has(module, each)
            and modules.attribute(m, module, each) is not CHANGED
        ):
            return known(True)

        def probe() -> Value:
            found = attributes.get(m, owner, each)
            return hazards.unknown(m, found.hidden.reason) if found.hidden else known(True)

        return _or_default(m, probe, known(False))

    return hazards.through_hidden(m, [owner]) or _read(
        m, owner, name, present, lambda found: opposite(names.is_unset(m, found), m)
    )


@intrinsic("setattr object.__setattr__")
def _setattr(m: Machine, how: str, owner: Value, name: Value, value: Value, /) -> Value:
    def store(part: Value, each: str) -> None:
        if how != "setattr" and isinstance(part.constant, Class):
            hazards.fail(m, TypeError)
        attributes.put(m, part, each, value, plainly=how != "setattr")

    return _write(m, owner, name, value, store, hooked=how == "setattr")


@intrinsic("vars")
def _vars(m: Machine, _: str, owner: Value, /) -> Value | None:
    objects = isinstance(owner.constant, Class | Module) or all(
        isinstance(hazards.class_of(atom), Class) for atom in owner.type
    )
    return attributes.get(m, owner, "__dict__") if objects or mirrors.is_one(m, owner) else None


@intrinsic("support.set_field support.get_field")
def _field(m: Machine, how: str, owner: Value, name: Value, value: Value, /) -> Value:
    def one(part: Value, each: str) -> Value:
        if how.endswith("set_field"):
            fields.write(m, part, each, value)
            return known(None)
        return _unless_unset(m, fields.read(m, part, each), lambda: value)

    def named(whole: Value, each: str) -> Value:
        if each.startswith("__"):
            return hazards.unknown(m, "a special name in __dict__ has no model", [whole])
        return dispatch.split(m, whole, lambda part: one(part, each))

    if not name.only(str) and not name.hidden:
        text = _as_text(name)
        return m.choose(
            reflection.of_kinds(m, name, lambda kind: kind is str)
            if dispatch.is_plain(name)
            else known(False),
            lambda: _field(m, how, owner, text, value),
            lambda: hazards.unknown(m, "a key of __dict__ that is no str has no model", [owner, value]),
        )
    if how.endswith("set_field"):
        return _write(m, owner, name, value, named, hooked=False)
    return _read(m, owner, name, named, lambda found: _unless_unset(m, found, lambda: value))


@intrinsic("support.all_fields")
def _all_fields(m: Machine, _: str, owner: Value, /) -> Value:
    return dispatch.split(m, owner, lambda part: fields.snapshot(m, part))


@intrinsic("delattr")
def _delattr(m: Machine, _: str, owner: Value, name: Value, /) -> Value | None:
    def remove(each: str) -> Value:
        attributes.remove(m, owner, each)
        return known(None)

    if m.loading and name.hidden:
        patching.may_have_changed(m, owner.constant, ANY_ATTRIBUTE)
    mirrors.write(m, owner, name.constant)
    return _fixed(m, owner, name, remove)
