"""Applies a primitive: checks that its model covers the arguments, then records what it may do."""

import functools
import keyword
import re
import struct
from collections.abc import Mapping
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.amounts import ZERO, Amount, deep, length
from filtergen_analyzers.domain.atoms import (
    INDEX,
    Atom,
    Entity,
    Hidden,
    Known,
    Plain,
    Region,
    kind_of,
)
from filtergen_analyzers.domain.entities import MISSING, Class, Instance
from filtergen_analyzers.domain.heap import cells, reach
from filtergen_analyzers.domain.sizes import UNBOUNDED
from filtergen_analyzers.domain.values import Narrowing, Value
from filtergen_analyzers.primitives import METHODS, PRIMITIVES, Outcome, Primitive, Use, costs
from filtergen_analyzers.primitives.iterators import Iterator
from filtergen_analyzers.primitives.merging import Extra, by_kind, merged
from filtergen_analyzers.primitives.sequences import slice_spelling
from filtergen_analyzers.primitives.table import items_of, lacking
from filtergen_analyzers.specialiser import (
    caches,
    callbacks,
    dispatch,
    failing,
    folding,
    gathering,
    hazards,
    intrinsics,
    keys,
    layers,
    payloads,
    procedures,
    process,
    quoted,
    reflection,
    reordering,
    rounding,
    sets,
    slices,
    wording,
)
from filtergen_analyzers.specialiser.machine import Dead, Machine

Keywords = Mapping[str, Value]
_KEYWORD_ROLES = str.maketrans("l", "s")
_KEEP_THEIR_KEY = ("dict.__setitem__", "dict.setdefault", "set.add")
_SLICES = {"__getslice__": "__getitem__", "__setslice__": "__setitem__", "__delslice__": "__delitem__"}


def function(
    m: Machine, name: str, args: list[Value], kwargs: Keywords | None = None, *, shallow: bool = False
) -> Value:
    """With `shallow`, the caller knows that the primitive does not look at what the arguments hold."""
    found = replace(PRIMITIVES[name], roles="s") if shallow else PRIMITIVES[name]
    return _apply(
        m, name, [(found, None)], args, kwargs or {}, found.spelling or _call(name, args, kwargs or {}, 0)
    )


def method(m: Machine, name: str, args: list[Value], kwargs: Keywords | None = None) -> Value:
    """A method of the first argument, which is plain data of one kind or of several."""
    if found := hazards.through_hidden(m, args[:1]):
        return found
    if name in _SLICES.values() and args[1:] and any(map(slices.is_slice, args[1].type)):
        return slices.applied(m, name, args)
    if wording.Wording in args[0].kinds:
        return wording.method(m, name, args, kwargs or {})
    if table := keys.table_among(m, name, args[0]):
        return reflection.split_by_kind(
            m, args[0], lambda each: each is table, lambda part: method(m, name, [part, *args[1:]], kwargs)
        )
    cases: list[tuple[Primitive | None, Value | None]] = []
    for receiver in by_kind(args[0]):
        kind = int if receiver.span else kind_of(receiver.type[0])
        entry = METHODS.get((kind, name))
        if entry is None and (
            hasattr(kind, _SLICES.get(name, name))
            or (name == "__contains__" and hasattr(kind, "__iter__"))
            or issubclass(kind, Entity | type)
        ):
            return hazards.unknown(
                m, f"{kind.__name__}.{name} has no model", [*args, *(kwargs or {}).values()]
            )
        cases.append((entry, receiver))
    entries = [entry for entry, _ in cases if entry]
    if not entries:
        return hazards.fail(m, TypeError if name.startswith("__") else AttributeError)
    spelling = (
        slice_spelling(args)
        if name == "__getslice__"
        else entries[0].spelling or _call(f"_0.{name}", args, kwargs or {}, 1)
    )
    return _apply(m, entries[0].name, cases, args, kwargs or {}, spelling)


def _call(callee: str, args: list[Value], kwargs: Keywords, skip: int) -> str:
    holes = [f"_{at}" for at in range(skip, len(args))]
    holes += [
        f"{name}=_{at}"
        if name.isidentifier() and not keyword.iskeyword(name) and name.isascii()
        else f"**{{{name!a}: _{at}}}"
        for at, name in enumerate(kwargs, len(args))
    ]
    return f"{callee}({', '.join(holes)})"


def _apply(
    m: Machine,
    name: str,
    cases: list[tuple[Primitive | None, Value | None]],
    args: list[Value],
    kwargs: Keywords,
    spelling: str,
) -> Value:
    args = callbacks.gathered(m, name, args)
    if found := callbacks.instead(m, name, args, kwargs):
        return found
    entries = [entry for entry, _ in cases if entry]
    is_method = cases[0][1] is not None
    roles = [
        max(
            (
                entry.role(at) if at < len(args) else entry.role(99).translate(_KEYWORD_ROLES)
                for entry in entries
            ),
            key="hskliupocdr".index,
        )
        for at in range(len(args) + len(kwargs))
    ]
    values = [*args, *kwargs.values()]
    for at, role in enumerate(roles):
        if role in "liuop" and not (at == 0 and is_method) and not (name in ("min", "max") and len(args) > 1):
            values[at] = gathering.prepared(m, values[at], role, name, args[0] if is_method else None)
            if name.endswith(".join") and any(map(payloads.carries, items_of(values[at].type))):
                values[at] = intrinsics.helper(m, "bare_items", [values[at]], home="protocols")
        elif role != "h" and not (at and name.endswith(_KEEP_THEIR_KEY)):
            values[at] = payloads.as_argument(m, values[at], name, role, at == 0 and is_method)
    args, kwargs = values[: len(args)], dict(zip(kwargs, values[len(args) :], strict=True))
    if name in ("min", "max") and len(args) > 1:
        roles = ["c"] * len(roles)
    if found := wording.passing(
        m,
        name,
        values,
        lambda given: _apply(
            m, name, cases, given[: len(args)], dict(zip(kwargs, given[len(args) :], strict=True)), spelling
        ),
    ):
        return found
    if reason := process.rests_on(m, name, values) or rounding.objection(m, name, values):
        return hazards.unknown(m, reason, values)
    usual, spelling = spelling, rounding.spelled(m, name, values, spelling)
    if m.loading:
        return folding.while_loading(m, entries[0], spelling, values, roles, is_method)
    for at, (value, role) in enumerate(zip(values, roles, strict=True)):
        if reason := _objection(m, value, role, name, at == 0 and is_method):
            if (
                at < len(args)
                and not value.hidden
                and len({dispatch.group_of(atom) for atom in value.type}) > 1
            ):
                return dispatch.split(
                    m, value, functools.partial(_again, m, name, args, kwargs, at, is_method)
                )
            return hazards.unknown(m, reason, values)
    sets.note(m, name, args, is_method)
    written: list[Region] = []
    use = Use(name, args, kwargs, m.heap, m.key(name), m.program.options.max_steps, written)
    if m.procedure is None:
        use.setting = "loop" if m.repeats else "once"
    outcomes = [
        entry.rule(
            replace(use, name=entry.name, args=[receiver, *args[1:]] if receiver and len(cases) > 1 else args)
        )
        if entry
        else lacking(name.rpartition(".")[2])
        for entry, receiver in cases
    ]
    outcome = merged(outcomes)
    if outcome is None:
        for at, value in enumerate(args):
            if roles[at] != "h" and len(kinds := by_kind(value)) > 1 and dispatch.is_plain(value):
                return _kind_by_kind(
                    m,
                    name,
                    args,
                    kwargs,
                    at,
                    kinds[0].kinds,
                    is_method,
                )
        return hazards.unknown(m, f"{name} has no model for these arguments", values)
    if spelling is not usual:
        rounding.adapt(m, name, values, outcome)
    if outcome.steps is None or isinstance(outcome.steps, Extra):
        reading = (
            deep(value) if role in "cdrupo" else length(value)
            for value, role in zip(values, roles, strict=True)
            if role != "h"
        )
        outcome.steps = sum(reading, ZERO) // 16 + (outcome.steps or ZERO)
    if not written and (folded := folding.while_running(m, spelling, values, outcome)):
        return folded
    if not written:
        folding.over_choices(m, spelling, values, outcome)
        if outcome.raises and folding.never_fails(spelling, values, outcome):
            outcome.raises = None
    read = frozenset().union(*(_reads(value, role) for value, role in zip(values, roles, strict=True)))
    m.program.effort += 1 + len(read) // 4
    op = sk.Op(
        outcome.spelling or spelling,
        tuple(value.operand for value in values),
        outcome.meaning,
        read,
        frozenset(region.cell for region in written),
    )
    outcome.allocates += sum(
        (kept(m, value) for value, role in zip(values, roles, strict=True) if written and role in "hc"), ZERO
    )
    if any(isinstance(atom, Region) and atom.resized for atom in outcome.type) and entries[0].expands:
        outcome.allocates += costs.scratch(outcome.allocates // 8)  # It takes spare room when it first grows.
    if name == "next":
        procedures.resumed(m, args[0])
    taken = _taken_from(name, outcome, values, roles) if m.memory.streamed else []
    failing.taking_from(m, taken)
    operation = m.trail.note(op, name, args, kwargs)
    result = record(m, op, outcome, values, _hint(name, args))
    quoted.note(m, operation, result)
    if written and name != "next":
        failing.taking_from(m, taken)  # What was taken before the failure has been stored.
    if name.endswith(".__len__"):
        m.lengths_of[result.term] = args[0].term
    if name in ("set", "frozenset") and not any(
        kind in (set, frozenset) for each in args for kind in each.kinds
    ):
        sets.made(m, result)
    if is_method and len(cases) > 1:
        m.narrow(
            {
                args[0].term: tuple(
                    atom
                    for (_, part), each in zip(cases, outcomes, strict=True)
                    if part and each and each.type
                    for atom in part.type
                )
            }
        )
    return result


def _taken_from(name: str, outcome: Outcome, values: list[Value], roles: list[str]) -> list[Value]:
    """The arguments whose items a primitive may use up. One that gives an iterator only wraps them."""
    if name != "next" and any(kind_of(atom) is Iterator for atom in outcome.type):
        return []
    return [value for value, role in zip(values, roles, strict=True) if role != "h"]


def _again(
    m: Machine, name: str, args: list[Value], kwargs: Keywords, at: int, is_method: bool, part: Value
) -> Value:
    narrowed = [*args[:at], part, *args[at + 1 :]]
    return (
        method(m, name.rpartition(".")[2], narrowed, kwargs)
        if is_method
        else function(m, name, narrowed, kwargs)
    )


def _kind_by_kind(
    m: Machine, name: str, args: list[Value], kwargs: Keywords, at: int, kinds: set[type], is_method: bool
) -> Value:
    """Where some kinds of an argument have no model, the others need not suffer for it."""
    test = reflection.of_kinds(m, args[at], lambda kind: kind in kinds)

    def again(facts: Narrowing) -> Value:
        if args[at].term not in facts:
            return hazards.unknown(m, f"{name} has no model for these arguments", args)
        return _again(m, name, args, kwargs, at, is_method, args[at].narrowed(facts[args[at].term]))

    return m.choose(test, lambda: again(test.when_true), lambda: again(test.when_false))


def kept(m: Machine, value: Value) -> Amount:
    return costs.kept(value, repeatedly=m.tally is not None)


def _hint(name: str, args: list[Value]) -> str:
    last = name.rpartition(".")[2]
    if last in ("__getitem__", "get", "pop", "group") and len(args) > 1 and isinstance(args[1].constant, str):
        return args[1].constant
    return {"__getitem__": "item", "__getslice__": "part", "int": "number", "str": "text"}.get(
        last, "value" if name.startswith("operator") else last
    )


def record(m: Machine, op: sk.Op, outcome: Outcome, values: list[Value], name: str) -> Value:
    if op.spelling != "_0.close()" and not layers.are_unwrapped(m, values):
        return hazards.unknown(m, layers.WRAPPED, values)
    if outcome.within:
        condition, reason = outcome.within
        if not hazards.limit(m, condition, reason):
            return hazards.unknown(m, reason, values)
    site, caught = hazards.may_raise(m, outcome.raises, outcome.classes) if outcome.raises else (None, False)
    for condition, raised in outcome.requires:
        if condition != sk.TRUE and hazards.may_be_spared(m, raised):
            caught |= hazards.route(m, [Plain(raised, UNBOUNDED)], exact=True)[0]
        elif condition != sk.TRUE and caught:
            site = site or m.site(hazards.exception_name(raised))
        elif condition != sk.TRUE:
            hazards.require(m, condition, raised)
    if outcome.same and not (site or caught):
        same = outcome.same
        return (
            replace(m.bind(same.term, same.type, name), bound=same.bound)
            if isinstance(same.term, sk.Op)
            else same
        )
    hazards.spend(m, "steps", outcome.steps or ZERO)
    hazards.spend(m, "allocation", outcome.allocates)
    if not outcome.type and (site or caught):
        m.emit(sk.Bind((), op, site, caught))
        m.emit(sk.Require(sk.FALSE, site or m.site("TypeError")))
        raise Dead
    result = m.bind(op, outcome.type, name, site, caught)
    m.narrow(outcome.needs)
    if outcome.requires:
        m.trail.ensured[result.term] = [condition for condition, _ in outcome.requires]
    if outcome.extent:
        m.trail.extents[result.term] = outcome.extent.term
    if outcome.afterwards:
        hazards.spend(m, "allocation", length(result) * outcome.afterwards)
    return replace(
        result,
        parts=outcome.parts,
        length=_fixed(m, outcome.length),
        linear=outcome.linear,
        origin=outcome.origin,
        bound=outcome.bound,
        when_true=outcome.when_true,
        when_false=outcome.when_false,
    )


def _fixed(m: Machine, term: sk.Term | None) -> sk.Term | None:
    """The term's value now, before anything that it reads can change."""
    return m.bind(term, INDEX, "length").term if isinstance(term, sk.Op) else term


def _reads(value: Value, role: str) -> frozenset[sk.Cell]:
    if role == "h":
        return frozenset()
    return cells(value.type if role in "sli" else reach(value.type))


def _objection(m: Machine, value: Value, role: str, name: str, receiver: bool) -> str | None:
    """Why a filter could not do to the value what the primitive does in the target."""
    if role == "h":
        return None
    if reason := reordering.objection(m, value):
        return reason
    if role not in "sli" and not receiver and any(caches.blurs(m, atom) for atom in value.type):
        return caches.SHARED
    for atom in value.type:
        if (receiver and isinstance(atom, Region)) or wording.passes(m, atom) or keys.passes(m, atom, name):
            continue
        if not (_is_scalar(atom) and name.endswith(_KEEP_THEIR_KEY)) and (reason := _foreign(atom, role)):
            return reason
        if role in "liop" and not sets.ordered(m, atom):
            return sets.UNORDERED
    held = [
        atom
        for region in value.regions
        for atom in (
            region.keys.type
            if role in "kp" and region.kind is dict
            else (*region.items.type, *region.keys.type)
        )
    ]
    if role == "p":
        held = [
            key
            for atom in held
            for key in (
                atom.slots[0].type
                if isinstance(atom, Region) and atom.slots and len(atom.slots) == 2
                else (atom,)
            )
        ]
    if role in "sli":
        return None
    if (
        role == "c"
        and name.startswith(("dict.", "set.", "frozenset."))
        and value.kinds.isdisjoint((tuple, frozenset, set))
    ):
        return None  # A list or a dict is refused as a key before anything looks inside it.
    if m.memory.cached and any(caches.blurs(m, atom) for atom in reach(held)):
        return caches.SHARED
    if folding.only_equates(name):
        held = [atom for atom in held if not _is_scalar(atom)]
    return next(
        filter(
            None,
            (
                _foreign(atom, "c" if role in "kupo" else role)
                for atom in reach(held)
                if not (wording.passes(m, atom) or keys.passes(m, atom, name, nested=True))
            ),
        ),
        None,
    )


def _is_scalar(atom: Atom) -> bool:
    return isinstance(atom, Known) and isinstance(atom.value, Instance) and atom.value.scalar is not None


def _foreign(atom: Atom, role: str) -> str | None:
    if isinstance(atom, Hidden):
        return atom.reason
    if atom.kind is wording.Wording:
        return wording.REASON
    owner = hazards.class_of(atom)
    thing = atom.value if isinstance(atom, Known) else None
    if isinstance(owner, Class):
        if role in "liou" and owner.module.is_model and owner.builtin is dict and isinstance(atom, Region):
            return None  # The dicts of collections iterate as any dict does.
        bare = not isinstance(atom, Region) or atom.kind is object
        if (
            not owner.inert
            or (role == "d" and owner.overrides("__missing__"))
            or role == "r"
            or (bare and role != "c")
            or (isinstance(thing, Instance) and thing.payload is not MISSING)
        ):
            return f"an object of class {owner.name} reaches a built-in that may call its methods"
    elif isinstance(thing, Entity) and not thing.unique:
        return hazards.MANY
    elif (isinstance(thing, Entity | type) or owner is type) and role != "c":
        return "a function, class or module reaches a built-in that takes data"
    elif role == "c" and owner is struct.Struct:
        return "a Struct is compared by its identity, which a filter does not keep"
    elif role == "r" and (owner in (set, frozenset, re.Match, memoryview) or hasattr(owner, "__next__")):
        return f"the text of a {owner.__name__} differs from run to run"
    return None
