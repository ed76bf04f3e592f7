"""Attributes of objects whose class takes part in finding or deleting them."""

from filtergen_analyzers.domain.entities import Class
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import attributes, dispatch, handlers, operators
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic


def hooked(m: Machine, owner: Value, cls: Class, name: str) -> Value | None:
    """None where no code of the target's runs before `__getattr__` would."""
    intercepts, falls_back = cls.overrides("__getattribute__"), cls.overrides("__getattr__")
    if not (intercepts or (falls_back and attributes.is_data_descriptor(cls.find(name)))):
        return None

    def first() -> Value:
        if intercepts:
            return operators.special(m, owner, "__getattribute__", [known(name)])
        return attributes.of_object(m, owner, cls, name, plainly=True)

    if not falls_back:
        return first()
    result = m.temporary(name)

    def second(_: Value) -> None:
        with m.having(handling=m.handling[:-1]):
            m.assign(result, operators.special(m, owner, "__getattr__", [known(name)]))

    handlers.guarded(m, lambda: m.assign(result, first()), [((AttributeError,), second)])
    return m.state.pop(result)


@intrinsic("object.__getattribute__ object.__delattr__")
def _plainly(m: Machine, how: str, owner: Value, name: Value, /) -> Value | None:
    def one(part: Value) -> Value:
        cls = operators.owner_of(part)
        assert cls is not None
        if how == "object.__getattribute__":
            return attributes.of_object(m, part, cls, name.constant, plainly=True)
        attributes.remove(m, part, name.constant, plainly=True)
        return known(None)

    objects = all(operators.owner_of(owner.narrowed((atom,))) for atom in owner.type)
    return dispatch.split(m, owner, one) if objects and isinstance(name.constant, str) else None
