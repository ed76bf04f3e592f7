"""Python's operators: the target's own special methods first, and primitives for plain data."""

import ast
import functools
from collections.abc import Callable, Sequence
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._terms import binary as integer_term
from filtergen_analyzers import versions
from filtergen_analyzers.domain.amounts import SIZED, length_term
from filtergen_analyzers.domain.atoms import BOOL, Atom, Entity, Known, kind_of
from filtergen_analyzers.domain.entities import (
    MISSING,
    NOT_IMPLEMENTED,
    Class,
    Instance,
    derives,
)
from filtergen_analyzers.domain.heap import cells
from filtergen_analyzers.domain.values import Narrowing, Value, known
from filtergen_analyzers.primitives.comparisons import truths
from filtergen_analyzers.primitives.io_ import STREAMS
from filtergen_analyzers.specialiser import (
    abandoned,
    applying,
    attributes,
    calls,
    comparing,
    configured,
    dispatch,
    generics,
    handlers,
    hazards,
    imports,
    intrinsics,
    metaclasses,
    mirrors,
    originals,
    payloads,
    precedence,
    process,
    reflection,
    settings,
    slices,
    templates,
    wording,
)
from filtergen_analyzers.specialiser.machine import Machine, opposite

NAMES: dict[type[ast.AST], str] = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "truediv",
    ast.FloorDiv: "floordiv",
    ast.Mod: "mod",
    ast.Pow: "pow",
    ast.LShift: "lshift",
    ast.RShift: "rshift",
    ast.BitAnd: "and_",
    ast.BitOr: "or_",
    ast.BitXor: "xor",
    ast.MatMult: "matmul",
    ast.Eq: "eq",
    ast.NotEq: "ne",
    ast.Lt: "lt",
    ast.LtE: "le",
    ast.Gt: "gt",
    ast.GtE: "ge",
}
_COMPARED_INSIDE: tuple[set[type], ...] = ({dict}, {set, frozenset, type({}.keys()), type({}.items())})
_REFLECTED = {"eq": "eq", "ne": "ne", "lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}
_IN_PLACE: dict[tuple[type, str], tuple[str, tuple[type, ...]]] = {
    (list, "add"): ("extend", ()),
    (bytearray, "add"): ("extend", (bytes, bytearray)),
    (set, "or_"): ("update", (set, frozenset)),
    (set, "and_"): ("intersection_update", (set, frozenset)),
    (set, "sub"): ("difference_update", (set, frozenset)),
    (dict, "or_"): ("update", (dict,)),
}
"""The method that an augmented assignment amounts to, and the kinds that it is limited to."""


def owner_of(value: Value) -> Class | None:
    """The class of a value that is all of one group."""
    owner = hazards.class_of(value.type[0])
    return owner if isinstance(owner, Class) else None


def defines(value: Value, name: str) -> bool:
    return (owner := owner_of(value) or metaclasses.of(value)) is not None and owner.overrides(name)


def special(m: Machine, value: Value, name: str, args: list[Value]) -> Value:
    owner = owner_of(value) or metaclasses.of(value)
    assert owner is not None
    return calls.call(m, attributes.bound(m, owner.find(name), value, owner), args)


def has_own(value: Value, *names: str) -> bool:
    return any(
        defines(value.narrowed((atom,)), name)
        for atom in value.type
        if dispatch.group_of(atom) != dispatch.PLAIN
        for name in names
    )


def _is_bare(value: Value) -> bool:
    """Whether it is an object, function or class with no built-in data under it."""
    owner = owner_of(value)
    return owner.builtin is object if owner else not dispatch.is_plain(value)


def _is_wrapped(atom: Atom) -> bool:
    return isinstance(getattr(atom, "value", None), Instance) or payloads.carries(atom)


def truth(m: Machine, value: Value) -> Value:
    value = wording.refuse(m, value)
    if value.only(bool):
        return value
    if value.hidden:
        if guessed := settings.truth(m, value):
            return guessed
        return m.bind(sk.Op("bool(_0)", (hazards.unknown(m, value.hidden.reason).term,)), BOOL)
    if versions.REFUSES_TRUTH_OF_NOT_IMPLEMENTED and Known(NOT_IMPLEMENTED) in value.type:
        refused = dispatch.among(m, value, [Known(NOT_IMPLEMENTED)])
        return m.choose(
            refused,
            lambda: hazards.fail(m, TypeError),
            lambda: truth(m, value.narrowed(refused.when_false[value.term])),
        )
    if not dispatch.is_plain(value) and (
        has_own(value, "__bool__", "__len__") or any(map(_is_wrapped, value.type))
    ):
        return dispatch.split(m, value, lambda part: _own_truth(m, part))
    if m.loading:
        return known(bool(value.constant))
    true, false = truths(value)
    if value.parts is not None and value.steady:
        true, false = (value.type, ()) if value.parts else ((), value.type)
    if value.entries is not None and value.settled:
        true, false = (value.type, ()) if value.entries else ((), value.type)
    sized = value.only(*SIZED) and value.steady
    meaning = "truth" if value.span else "nonempty" if sized else "filled" if value.only(*SIZED) else None
    term: sk.Term = sk.Op("bool(_0)", (value.term,), meaning, cells(value.type))
    if sized and value.length is not None:
        term = integer_term(length_term(value), ">", 0)
    result = dispatch.test(m, value, term, true, false)
    return replace(
        result,
        when_true={**value.when_true, **result.when_true},
        when_false={**value.when_false, **result.when_false},
    )


def _own_truth(m: Machine, value: Value) -> Value:
    if defines(value, "__bool__"):
        result = special(m, value, "__bool__", [])
        return hazards.of_kind(m, result, bool, "__bool__ may give something that is no bool")
    if defines(value, "__len__"):
        return truth(m, length(m, value))
    value = payloads.unwrapped(m, value)
    return known(True) if isinstance(value.constant, Instance) else truth(m, value)


def length(m: Machine, value: Value) -> Value:
    def one(part: Value) -> Value:
        if not defines(part, "__len__"):
            return plain(m, "__len__", part, [])
        result = special(m, part, "__len__", [])
        if (result := hazards.of_kind(m, result, int, "__len__ may give something that is no int")).hidden:
            return result
        hazards.require(m, integer_term(result.operand, ">=", 0), ValueError)
        hazards.require(m, integer_term(result.operand, "<", 1 << 63), OverflowError)
        return result

    return dispatch.split(m, value, one)


def plain(m: Machine, name: str, receiver: Value, args: list[Value]) -> Value:
    if isinstance(receiver.constant, Class | type):
        return hazards.unknown(m, "an operator on a class has no model", args)
    if originals.omits(owner := owner_of(receiver), name.replace("slice", "item")) and owner:
        return hazards.unknown(m, f"{owner.name}.{name} has no model", [receiver, *args])
    if _is_bare(receiver):
        return (
            hazards.unknown(m, "an object is searched by its items", [receiver])
            if name == "__contains__"
            else hazards.fail(m, TypeError)
        )
    return applying.method(m, name, [payloads.unwrapped(m, receiver), *args])


def subscript(
    m: Machine, action: str, owner: Value, index: list[Value], stored: Value | None = None
) -> Value:
    """`action` is get, set or del. `index` has one value, or the three of a slice."""
    args = [*index, *([stored] if stored else [])]
    if found := imports.registered(m, action, owner, index):
        return found
    if action == "get" and (found := configured.item(m, owner, index)):
        return found
    if m.loading and owner.hidden and action == "get":
        mirrors.given(m, owner.hidden.name or "", index)
        mirrors.read(m, owner, index[0].constant)
    elif m.loading and owner.hidden:
        mirrors.write(m, owner, index[0].constant)
        process.assigned(m, owner.hidden, None, stored or known(()))
    if found := hazards.through_hidden(m, [owner, *args] if owner.hidden else []):
        return found

    def one(part: Value) -> Value:
        if action == "get" and len(index) == 1 and not defines(part, "__getitem__"):
            return item_or_missing(m, part, index[0])
        keyed = len(index) == 3 and versions.HASHES_SLICES and payloads.unwrapped(m, part).only(dict)
        if (
            keyed
            and not defines(part, f"__{action}item__")
            and (action == "set" or not dispatch.is_plain(part))
        ):
            return hazards.unknown(m, "a slice as the key of a dict has no model", [part, *args])
        if not defines(part, f"__{action}item__"):
            return plain(m, f"__{action}{'slice' if len(index) == 3 else 'item'}__", part, args)
        if len(index) == 3:
            return special(m, part, f"__{action}item__", [slices.make(m, index), *args[3:]])
        return special(m, part, f"__{action}item__", args)

    return dispatch.split(m, owner, one)


def item_or_missing(m: Machine, owner: Value, key: Value) -> Value:
    """The built-in `__getitem__`, which for a dict's subclass falls back on `__missing__`."""
    if isinstance(owner.constant, Class | type):
        return generics.of_class(m, owner, key)
    if not (defines(owner, "__missing__") and (cls := owner_of(owner)) and cls.builtin is dict):
        return plain(m, "__getitem__", owner, [key])
    present = truth(m, plain(m, "__contains__", owner, [key]))
    return m.choose(
        present,
        lambda: plain(m, "__getitem__", owner, [key]),
        lambda: special(m, owner, "__missing__", [key]),
    )


def unary(m: Machine, name: str, value: Value) -> Value:
    return dispatch.split(
        m,
        value,
        lambda part: (
            special(m, part, f"__{name}__", [])
            if defines(part, f"__{name}__")
            else applying.function(m, f"operator.{name}", [part])
        ),
    )


def _unless_refused(m: Machine, result: Value, otherwise: Callable[[], Value]) -> Value:
    if Known(NOT_IMPLEMENTED) not in result.type:
        return result
    test = dispatch.among(m, result, [Known(NOT_IMPLEMENTED)])
    return m.choose(test, otherwise, lambda: result.narrowed(test.when_false[result.term]))


def binary(m: Machine, name: str, left: Value, right: Value, *, in_place: bool = False) -> Value:
    """An arithmetic operator or a rich comparison."""
    if found := settings.extended(m, name, left, right) or configured.compared(m, name, left, right):
        return found
    if found := hazards.through_hidden(m, [left, right]):
        if m.loading:
            abandoned.skip_operator(m, name.rstrip("_"), left.constant, right.constant, in_place=in_place)
        return found
    if (
        name == "or_"
        and not (dispatch.is_plain(left) and dispatch.is_plain(right))
        and (found := reflection.alternatives(m, [left, right]))
    ):
        return found
    stem = name.rstrip("_")
    if in_place and (left.regions or m.loading or has_own(left, f"__i{stem}__")):
        if len({dispatch.mutable_group_of(atom) for atom in left.type}) > 1:
            return dispatch.split(
                m,
                left,
                lambda part: binary(m, name, part, right, in_place=True),
                by=dispatch.mutable_group_of,
            )
        if defines(left, f"__i{stem}__"):
            return _unless_refused(
                m, special(m, left, f"__i{stem}__", [right]), lambda: binary(m, name, left, right)
            )
        method, kinds = _IN_PLACE.get((kind_of(left.type[0]), name), ("", ()))
        # A sequence is extended only once the other side's `__radd__` has declined.
        if (
            method
            and (not kinds or right.only(*kinds))
            and not (name == "add" and has_own(right, "__radd__"))
        ):
            intrinsics.method(m, method, [left, right], {})
            return left
        if any(hasattr(each, f"__i{stem}__") for each in left.kinds):
            return hazards.unknown(m, f"__i{stem}__ has no model for these arguments", [left, right])
    forward, backward = f"__{stem}__", f"__{_REFLECTED.get(name) or 'r' + stem}__"
    wrapped = any(map(_is_wrapped, (*left.type, *right.type)))
    if not (wrapped or has_own(left, forward, "__eq__") or has_own(right, backward, "__eq__")):
        return _primitive(m, name, left, right)
    return dispatch.split(
        m, left, lambda a: dispatch.split(m, right, lambda b: _rich(m, name, (a, forward), (b, backward)))
    )


def _repetition(m: Machine, name: str, left: Value, right: Value) -> Value | None:
    """A sequence takes an object's `__index__` for the count, once the object's own operator has declined."""
    for items, count in ((left, right), (right, left)) if name == "mul" else ():
        if has_own(count, "__index__") and any(issubclass(kind, Sequence) for kind in items.kinds):
            return hazards.unknown(m, "repeating by an object's __index__ has no model", [left, right])
    return None


def _primitive(m: Machine, name: str, left: Value, right: Value) -> Value:
    if found := _repetition(m, name, left, right):
        return found
    if name == "mod" and str in left.kinds and not left.only(str) and dispatch.is_plain(left):
        return reflection.split_by_kind(
            m, left, lambda kind: kind is str, lambda part: _primitive(m, name, part, right)
        )
    if name == "mod" and (filled := templates.percent(m, left, right)):
        return filled
    if not all(
        getattr(each.constant, "unique", True) for each in (left, right) if isinstance(each.constant, Entity)
    ):
        return hazards.unknown(m, hazards.MANY)
    if name in _REFLECTED and not m.loading and comparing.has_own_equality(left, right):
        for kind in (tuple, list):
            if (
                kind in left.kinds
                and kind in right.kinds
                and not any(region.cls and not region.cls.inert for region in left.regions + right.regions)
            ):
                return _sequences(m, name, left, right, kind)
        if (
            not any(left.kinds & family and right.kinds & family for family in _COMPARED_INSIDE)
            and dispatch.is_plain(left)
            and dispatch.is_plain(right)
        ):
            # Containers of different kinds are compared without a look inside.
            return applying.function(m, f"operator.{name}", [left, right], shallow=True)
    if name == "matmul":
        return hazards.unknown(m, "@ has no model", [left, right])
    if (
        name in ("eq", "ne")
        and not m.loading
        and isinstance(left.constant, type | Entity)
        and isinstance(right.constant, type | Entity)
    ):
        return known((left.constant is right.constant) == (name == "eq"))
    if name in ("eq", "ne") and left.term in m.kinds_of and isinstance(right.constant, type):
        return (
            comparing.identical(m, left, right)
            if name == "eq"
            else opposite(comparing.identical(m, left, right), m)
        )
    result = applying.function(m, f"operator.{name}", [left, right])
    if name in ("add", "mod") and left.only(str) and result.constant is MISSING:
        start = left.constant if isinstance(left.constant, str) else left.prefix * (name == "add")
        return replace(result, prefix=start if name == "add" else start.partition("%")[0])
    return result


def _sequences(m: Machine, name: str, left: Value, right: Value, kind: type) -> Value:
    """A comparison in which both sides may be of this kind, and hold objects with methods of their own."""
    for at, side in enumerate((left, right)):
        if not side.only(kind):
            test = reflection.is_instance(m, side, known(kind))

            def narrowed(facts: Narrowing, at: int = at, side: Value = side) -> Value:
                part = side.narrowed(facts.get(side.term) or ())
                return _primitive(m, name, *((left, m.alive(part)) if at else (m.alive(part), right)))

            return m.choose(
                test,
                functools.partial(narrowed, test.when_true),
                functools.partial(narrowed, test.when_false),
            )
    return intrinsics.helper(m, "compare", [left, right, known(name)])


def _rich(m: Machine, name: str, first: tuple[Value, str], second: tuple[Value, str]) -> Value:
    (left, _), (right, _) = first, second
    a, b = owner_of(left), owner_of(right)
    if b and dispatch.is_plain(left) and (b.builtin is object or defines(right, second[1])):
        taking = {kind for kind in left.kinds if precedence.may_take(kind, name, b.builtin)}
        if taking and taking != left.kinds:
            return reflection.split_by_kind(
                m, left, taking.__contains__, lambda part: _rich(m, name, (part, first[1]), second)
            )
        if taking and not (left.only(str) and b.builtin is not str):
            return hazards.unknown(m, "this operator between data and an object has no model", [left, right])
    tries = [(first, right), (second, left)]
    if (
        a
        and b
        and a is not b
        and derives(b, a)
        and (name in _REFLECTED or b.find(second[1]) is not a.find(second[1]))
    ):
        tries.reverse()
    if a is b and name not in _REFLECTED:
        del tries[1]

    def attempt(at: int) -> Value:
        if at == len(tries):
            bare = [payloads.unwrapped(m, each) for each in (left, right)]
            if name == "mod" and bare[0].only(str) and bare[0] is not left:
                return payloads.as_template(m, left)
            if not any(map(_is_bare, bare)):
                return _primitive(m, name, *bare)
            omitted = originals.omits(a, first[1]) or originals.omits(b, second[1])
            if omitted or any(precedence.takes_iterables(kind, name) for kind in right.kinds):
                return hazards.unknown(m, "this operator on these objects has no model", [left, right])
            if name not in ("eq", "ne"):
                return _repetition(m, name, *bare) or hazards.fail(m, TypeError)
            same = comparing.identical(m, left, right)
            return same if name == "eq" else opposite(same, m)
        (receiver, method), other = tries[at]
        if name == "mod" and receiver.only(str):
            return _primitive(m, name, left, right)
        if defines(receiver, method):
            return _unless_refused(m, special(m, receiver, method, [other]), lambda: attempt(at + 1))
        if name == "ne" and defines(receiver, "__eq__") and precedence.inverts_equality(owner_of(receiver)):
            result = special(m, receiver, "__eq__", [other])
            if Known(NOT_IMPLEMENTED) not in result.type:
                return opposite(truth(m, result), m)
            test = dispatch.among(m, result, [Known(NOT_IMPLEMENTED)])
            return m.choose(test, lambda: attempt(at + 1), lambda: opposite(truth(m, result), m))
        if (
            at == 0
            and (owner := owner_of(receiver))
            and owner.builtin is not object
            and defines(other, tries[-1][0][1])
        ):
            return hazards.unknown(
                m, "an operator between a built-in's subclass and an object has no model", [left, right]
            )
        return attempt(at + 1)

    return attempt(0)


def next_item(m: Machine, iterator: Value, finished: Callable[[], object]) -> Value:
    """The next item of any iterator. `finished` ends the path."""
    result = m.temporary("item")

    def one(part: Value) -> Value:
        if defines(part, "__next__"):
            with m.having(targets={**m.targets, "generator": None}):  # Its StopIteration ends here.
                return special(m, part, "__next__", [])
        if part.only(*STREAMS):
            return intrinsics.helper(m, "next_of", [part], home="io")
        return applying.function(m, "next", [part])

    handlers.guarded(
        m,
        lambda: m.assign(result, dispatch.split(m, iterator, one)),
        [((StopIteration,), lambda _: finished())],
    )
    return m.state.pop(result)
