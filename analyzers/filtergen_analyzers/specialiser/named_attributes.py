"""getattr, hasattr and setattr, whose name the input may choose."""

from collections.abc import Callable

from filtergen_analyzers.domain.atoms import Known
from filtergen_analyzers.domain.entities import Class
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    applying,
    attributes,
    dispatch,
    fields,
    handlers,
    hazards,
    names,
    operators,
    reflection,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic


def _by_name(
    m: Machine,
    owner: Value,
    name: Value,
    action: Callable[[str], Value],
    other: Callable[[], Value] | None = None,
) -> Value:
    """Follows each name that the attribute may have."""
    if found := hazards.through_hidden(
        m,
        [owner, name] if not (owner.hidden and owner.hidden.name and isinstance(name.constant, str)) else [],
    ):
        return found
    if name.only(str) and all(isinstance(atom, Known) for atom in name.type):
        return dispatch.split(m, name, lambda part: action(part.constant), by=lambda atom: atom)
    cls = operators.owner_of(owner) if len({dispatch.group_of(atom) for atom in owner.type}) == 1 else None
    if not (cls and other and name.only(str) and cls.builtin is object) or cls.overrides("__getattr__"):
        return hazards.unknown(
            m, "the input chooses the attribute's name; look it up in a dict instead", [owner]
        )
    own = [each for ancestor in cls.ancestry if isinstance(ancestor, Class) for each in ancestor.attributes]
    own += [
        *(each for region in owner.regions for each in region.fields),
        *getattr(owner.constant, "fields", ()),
    ]
    candidates = [
        each for each in dict.fromkeys(own) if each.startswith(name.prefix) and not each.startswith("__")
    ]

    def rest(at: int) -> Value:
        if at < len(candidates):
            return m.choose(
                operators.binary(m, "eq", name, known(candidates[at])),
                lambda: action(candidates[at]),
                lambda: rest(at + 1),
            )
        if not "__".startswith(name.prefix[:2]):
            return other()
        special = applying.method(m, "startswith", [name, known("__")])
        return m.choose(
            special, lambda: hazards.unknown(m, "the input names a special attribute", [owner]), other
        )

    return rest(0)


def _or_default(m: Machine, action: Callable[[], Value], default: Value) -> Value:
    result = m.temporary()
    handlers.guarded(
        m, lambda: m.assign(result, action()), [((AttributeError,), lambda _: m.assign(result, default))]
    )
    return m.state.pop(result)


@intrinsic("getattr")
def _getattr(m: Machine, _: str, owner: Value, name: Value, default: Value | None = None, /) -> Value:
    if default is None:
        return _by_name(
            m,
            owner,
            name,
            lambda each: attributes.get(m, owner, each),
            lambda: hazards.fail(m, AttributeError),
        )
    if owner.hidden:
        return hazards.unknown(m, owner.hidden.reason, [default])
    return _by_name(
        m,
        owner,
        name,
        lambda each: _or_default(m, lambda: attributes.get(m, owner, each), default),
        lambda: default,
    )


@intrinsic("hasattr")
def _hasattr(m: Machine, _: str, owner: Value, name: Value, /) -> Value:
    def present(each: str) -> Value:
        if dispatch.is_plain(owner) and not any(
            issubclass(kind, BaseException) or kind.__name__ == "Iterator" for kind in owner.kinds
        ):
            return reflection.has_attribute(m, owner, each)

        def probe() -> Value:
            found = attributes.get(m, owner, each)
            return hazards.unknown(m, found.hidden.reason) if found.hidden else known(True)

        return _or_default(m, probe, known(False))

    return hazards.through_hidden(m, [owner]) or _by_name(m, owner, name, present, lambda: known(False))


@intrinsic("setattr object.__setattr__")
def _setattr(m: Machine, how: str, owner: Value, name: Value, value: Value, /) -> Value:
    def store(each: str) -> Value:
        attributes.put(m, owner, each, value, plainly=how != "setattr")
        return known(None)

    return _by_name(m, owner, name, store)


@intrinsic("vars")
def _vars(m: Machine, _: str, owner: Value, /) -> Value | None:
    objects = all(isinstance(hazards.class_of(atom), Class) for atom in owner.type)
    return attributes.get(m, owner, "__dict__") if objects else None


@intrinsic("support.set_field support.get_field")
def _field(m: Machine, how: str, owner: Value, name: Value, value: Value, /) -> Value:
    def one(part: Value, each: str) -> Value:
        if how.endswith("set_field"):
            fields.write(m, part, each, value)
            return known(None)
        found = fields.read(m, part, each)
        return m.choose(names.is_unset(m, found), lambda: value, lambda: names.without_unset(found))

    def named(each: str) -> Value:
        if each.startswith("__"):
            return hazards.unknown(m, "a special name in __dict__ has no model", [owner])
        return dispatch.split(m, owner, lambda part: one(part, each))

    return _by_name(m, owner, name, named)
