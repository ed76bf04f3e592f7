"""Calls whose keywords the input chooses. Those travel as one dict, until a function takes them apart."""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from string import Formatter

from filtergen_analyzers.domain.entities import Bound, Class, Function, foreign
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import applying, hazards, intrinsics, operators
from filtergen_analyzers.specialiser.machine import Machine

REST = "**"
CHOSEN = "the input chooses the keywords of this call"


def with_rest(m: Machine, named: Mapping[str, Value], more: Value) -> dict[str, Value]:
    """Adds `**more` to a call's keywords."""
    rest = intrinsics.helper(m, "as_keywords", [more, named.get(REST, known(None))], home="protocols")
    return {**named, REST: rest}


def reach_source(callee: Value) -> bool:
    """Whether a call hands its keywords to nothing but functions that are followed."""
    thing = callee.constant
    if isinstance(thing, Class):
        own = thing.overrides("__init__") or thing.overrides("__new__")
        return own and thing.members is None and thing.metaclass is None and thing.builtin is not type
    return isinstance(thing, Function | Bound) or operators.defines(callee, "__call__")


def _stand_in(callee: object, args: list[Value]) -> str | None:
    """A function that spells out the parameters of a built-in."""
    if callee is foreign(".replace") and args and args[0].only(datetime.datetime):
        return "replaced"
    spelled = any(callee is each for each in (datetime.date, datetime.datetime, datetime.timedelta))
    return f"{getattr(callee, '__name__', '')}_of" if spelled and not args else None


def without_rest(
    m: Machine,
    callee: Value,
    given: Mapping[str, Value],
    args: list[Value],
    call: Callable[[Mapping[str, Value]], Value],
) -> Value:
    if stand_in := _stand_in(callee.constant, args):
        return intrinsics.helper(m, stand_in, args, given, home="datetime")
    return m.choose(
        operators.truth(m, given[REST]),
        lambda: hazards.unknown(m, CHOSEN, [*args, *given.values()]),
        lambda: call({name: value for name, value in given.items() if name != REST}),
    )


def for_template(m: Machine, args: list[Value], given: Mapping[str, Value]) -> Mapping[str, Value]:
    """The keywords of `format`, which ignores those that its template does not name."""
    if not args or type(template := args[0].constant) is not str or m.loading:
        return given
    try:
        names = dict.fromkeys(_named_in(template))
    except ValueError:
        return given
    rest, found = given[REST], {name: value for name, value in given.items() if name != REST}
    for name in found:
        refuse(m, rest, name)

    def lacking() -> None:
        # An earlier field may fail first, and otherwise.
        if hazards.handled(m, KeyError):
            hazards.unknown(m, "catching a field that `**` does not give has no model", [rest])
        else:
            hazards.fail(m, KeyError)

    for name in [each for each in names if each not in found]:
        m.branch(_has(m, rest, name), lambda: None, lacking)
        found[name] = applying.method(m, "__getitem__", [rest, known(name)])
    return found


def _named_in(template: str) -> Iterator[str]:
    for _, field, layout, _ in Formatter().parse(template):
        if (name := re.split(r"[.\[]", field or "")[0]) and not name.isdecimal():
            yield name
        yield from _named_in(layout or "")


def _has(m: Machine, rest: Value, name: str) -> Value:
    return operators.truth(m, applying.method(m, "__contains__", [rest, known(name)]))


def refuse(m: Machine, rest: Value, name: str) -> None:
    """The parameter has a value already."""
    m.branch(_has(m, rest, name), lambda: hazards.fail(m, TypeError), lambda: None)


def take(m: Machine, rest: Value, name: str, default: Value | None) -> Value:
    return m.choose(
        _has(m, rest, name),
        lambda: applying.method(m, "pop", [rest, known(name)]),
        lambda: default or hazards.fail(m, TypeError),
        name,
    )


def leave(m: Machine, rest: Value, others: Value, named: Iterable[str]) -> None:
    """What no parameter took goes to `**others`, after the `named` keywords that are there."""
    for name in named:
        refuse(m, rest, name)
    applying.method(m, "update", [others, rest])
