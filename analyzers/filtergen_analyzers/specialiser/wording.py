"""Text that a filter knows only roughly: the interpreter's messages, and what shows an address.

The filter holds a stand-in of about the same length, so costs are metered as usual. The stand-in has a kind
of its own, which no primitive takes but those that build longer text, so nothing is ever decided by it.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Atom, Known, Plain, kind_of, length_of, union
from filtergen_analyzers.domain.heap import reach
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.specialiser import applying, dispatch, hazards
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

REASON = "it depends on the wording of a built-in message, or on the text of an object that has no __repr__"
_MESSAGE = 200
"""The interpreter's own messages are no longer. In a filter they may be empty."""
_SHOWING = ("str", "repr", "ascii", "format", "str.format", "operator.mod")
_JOINING = ("operator.add", "str.join", "json.dumps")
_TIDYING = ("lower", "upper", "capitalize", "title", "strip", "lstrip", "rstrip", "replace", "__getslice__")
_READS_THE_TEXT = re.compile(r"\{[^}]*\{|%[^a-zA-Z%]*[hlL]?c|\)[^a-zA-Z%]*[hlL]?c")


class Wording(str):
    """The kind of such text. No value is ever an instance of it."""


def of(m: Machine, text: Value) -> Value:
    """A str, as the stand-in for text that is like it."""
    if m.loading:
        return hazards.unknown(m, REASON)
    if not any(kind_of(atom) is str for atom in text.type):
        return text
    atoms = union(Plain(Wording, length_of(atom)) if kind_of(atom) is str else atom for atom in text.type)
    return m.bind(text.operand, atoms, "text")


def as_text(m: Machine, value: Value) -> Value:
    """The stand-in as the str that it is. It is a copy, so that nothing learned of it holds of the other."""
    if value.parts is not None:
        return replace(value, parts=tuple(as_text(m, part) for part in value.parts))
    if Wording not in value.kinds:
        return value
    atoms = union(Plain(str, length_of(atom)) if kind_of(atom) is Wording else atom for atom in value.type)
    return m.bind(value.term, atoms, "text")


def padded(m: Machine, text: Value) -> Value:
    atoms = tuple(Plain(str, length_of(atom) | size(_MESSAGE)) for atom in text.type)
    return m.bind(sk.Op(f"_0.ljust({_MESSAGE}, '.')", (text.operand,)), union(atoms), "text")


def _is_message(atom: Atom) -> bool:
    return isinstance(atom, Plain) and issubclass(atom.kind, BaseException)


def is_rough(atom: Atom) -> bool:
    """Whether a filter shows it in other words, or in another order, than the target does."""
    return kind_of(atom) in (Wording, set, frozenset) or _is_message(atom)


def passes(m: Machine, atom: Atom) -> bool:
    """Whether the primitive that `passing` is applying may take it."""
    return bool(m.targets.get("worded")) and is_rough(atom)


def passing(
    m: Machine, name: str, values: list[Value], apply: Callable[[list[Value]], Value]
) -> Value | None:
    """Applies a primitive that only copies rough text into its result. None if there is no such text."""
    if m.loading or m.targets.get("worded") or name not in (*_SHOWING, *_JOINING):
        return None
    atoms = reach(
        atom for value in values for atom in value.type if name != "operator.add" or not value.regions
    )
    shows = name in _SHOWING and (name != "operator.mod" or any(str in each.kinds for each in values[:1]))
    if not any(is_rough(atom) if shows else kind_of(atom) is Wording for atom in atoms):
        return None
    if name in ("str.format", "operator.mod"):
        harmless = all(
            isinstance(atom, Known) and isinstance(atom.value, str) and not _READS_THE_TEXT.search(atom.value)
            for atom in values[0].type
        )
    else:
        harmless = name in _JOINING or not any(Wording in each.kinds for each in values[1:])
    if not harmless:
        return hazards.unknown(m, REASON, values)
    with m.having(targets={**m.targets, "worded": True}):
        result = apply([as_text(m, value) for value in values])
    return of(m, padded(m, result) if result.only(str) and any(map(_is_message, atoms)) else result)


def apart(
    m: Machine, value: Value, rough: Callable[[Value], Value], other: Callable[[Value], Value]
) -> Value:
    """Follows rough text apart from whatever else the value may be."""
    if Wording not in value.kinds:
        return other(value)
    if str in value.kinds:
        value = of(m, value)
    if value.only(Wording):
        return rough(value)
    yes = tuple(atom for atom in value.type if kind_of(atom) is Wording)
    no = tuple(atom for atom in value.type if atom not in yes)
    test = dispatch.test(m, value, sk.Op("type(_0) is str", (value.term,)), yes, no)
    return m.choose(test, lambda: rough(value.narrowed(yes)), lambda: other(value.narrowed(no)))


def method(m: Machine, name: str, args: list[Value], kwargs: Mapping[str, Value]) -> Value:
    """A method of a value that may be rough text."""

    def rough(text: Value) -> Value:
        if name not in _TIDYING:
            return hazards.unknown(m, REASON, [*args, *kwargs.values()])
        return of(m, applying.method(m, name, [as_text(m, text), *args[1:]], kwargs))

    return apart(m, args[0], rough, lambda part: applying.method(m, name, [part, *args[1:]], kwargs))


def refuse(m: Machine, value: Value) -> Value:
    """The value, on the paths where it is no rough text."""
    return apart(m, value, lambda _: hazards.unknown(m, REASON), lambda part: part)


@intrinsic("support.roughly")
def _roughly(m: Machine, _: str, text: Value, /) -> Value:
    return of(m, text)
