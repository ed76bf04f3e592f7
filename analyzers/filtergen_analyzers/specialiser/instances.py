"""Makes objects of the target's classes, and exceptions."""

import io
from collections.abc import Callable, Mapping
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.amounts import exactly, length
from filtergen_analyzers.domain.atoms import Region, union
from filtergen_analyzers.domain.entities import MISSING, UNSET, Class, Instance, derives, stands_for
from filtergen_analyzers.domain.heap import cells
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    abandoned,
    attributes,
    building,
    calls,
    classes,
    closures,
    comparing,
    dispatch,
    exceptions,
    fields,
    hazards,
    metaclasses,
    operators,
    originals,
    payloads,
)
from filtergen_analyzers.specialiser.machine import Machine, State, Tally

Keywords = Mapping[str, Value]
_OBJECT = 256


def construct(m: Machine, cls: Class, args: list[Value], kwargs: Keywords, *, plainly: bool = False) -> Value:
    """With `plainly`, as `type.__call__` does it."""
    given = [*args, *kwargs.values()]
    if cls.metaclass and cls.metaclass.overrides("__call__") and not plainly:
        return metaclasses.call(m, cls, args, kwargs)
    if cls.builtin is type:
        return classes.by_metaclass(m, cls, args)
    if cls.attributes.get("_is_protocol"):
        return hazards.unknown(m, "making an object of a protocol has no model", given)
    if cls.overrides("__del__") and (m.loading or cls.builtin is not object):
        if m.loading:
            abandoned.skip(m, cls, None, args)
        return hazards.unknown(m, f"{cls.name} runs code that has no model when it is dropped", given)
    if cls.overrides("__new__"):
        made = calls.call(m, attributes.bound(m, cls.find("__new__"), None, cls), [known(cls), *args], kwargs)
        return dispatch.split(m, made, lambda part: _initialised(m, part, cls, args, kwargs))
    if derives(cls, BaseException):
        made = exceptions.make(m, cls.builtin, cls, args, {} if cls.overrides("__init__") else kwargs)
    elif cls.builtin in (object, *payloads.FILLED):
        if cls.builtin is object and given and not cls.overrides("__init__"):
            if originals.is_stand_in(cls):
                return hazards.unknown(m, f"{cls.name} has no model for these arguments", given)
            hazards.fail(m, TypeError)
        made = allocate(m, cls, tracked=True)
    else:
        return (
            with_payload(m, cls, args, kwargs)
            if not cls.overrides("__init__")
            else _initialised(m, with_payload(m, cls, args, kwargs), cls, args, kwargs)
        )
    return filled(m, made, lambda: _initialised(m, made, cls, args, kwargs))


def filled(m: Machine, made: Value, fill: Callable[[], object]) -> Value:
    """A new object, once `fill` has run. A field that every way through that sets is never tested for."""
    region = made.regions[0] if made.regions and not made.regions[0].single else None
    if region is None or region.kind not in (object, *payloads.FILLED) or payloads.carries(region):
        fill()
        return made
    for name in region.fields:
        m.assign(fields.variable(m, region, name), known(UNSET))

    def lacking(state: State | None = None) -> list[str]:
        markers = {name: (state or m.state).get(fields.variable(m, region, name)) for name in region.fields}
        # Inside a procedure the markers are out of sight, but handing the object over has noted them.
        return [
            name
            for name, marker in markers.items()
            if m.procedure is home and not (marker and marker.constant is True)
        ]

    home, before = m.procedure, dict(m.state)
    earlier = {(each, at): len(arrivals) for each in m.catchers for at, arrivals in each.arrivals.items()}
    m.heap.building.append((region, lacking))
    try:
        with m.having(fresh={**m.fresh, region: made.term}):
            fill()
    finally:
        m.heap.building.pop()
        # A handler may find the half-made object, if `__init__` left it somewhere before it raised.
        for catcher in m.catchers:
            for at, arrivals in catcher.arrivals.items():
                for state, _ in arrivals[earlier.get((catcher, at), 0) :]:
                    if _is_left_behind(m, region, before, state):
                        m.heap.may_lack(region, lacking(state))
    m.heap.may_lack(region, lacking())
    for name in region.fields:
        m.state.pop(fields.variable(m, region, name), None)
    return made


def _is_left_behind(m: Machine, region: Region, before: State, state: State) -> bool:
    changed = [
        value
        for variable, value in state.items()
        if (value.term != before[variable].term if variable in before else variable in m.lasting)
    ]
    return any(region in value.type for value in closures.opened(m, changed, state)[0])


def _initialised(m: Machine, made: Value, cls: Class, args: list[Value], kwargs: Keywords) -> Value:
    owner = operators.owner_of(made)
    if owner and derives(owner, cls) and (owner.overrides("__init__") or owner.builtin in payloads.FILLED):
        result = calls.call(m, attributes.bound(m, owner.find("__init__"), made, owner), args, kwargs)
        if result.constant is not None:
            m.branch(
                operators.truth(m, comparing.identical(m, result, known(None))),
                lambda: None,
                lambda: hazards.fail(m, TypeError),
            )
    return made


def allocate(m: Machine, cls: Class, *, tracked: bool = False) -> Value:
    """An object with no fields yet. Unless `tracked`, each may be missing."""
    if cls.builtin is object and cls.unfinished:
        hazards.fail(m, TypeError)
    if issubclass(cls.builtin, io.IOBase) and (
        m.loading or any(map(cls.overrides, ("close", "closed", "flush")))
    ):
        return hazards.unknown(m, f"{cls.name} is a stream that has no model")
    if m.loading:
        return known(Instance(cls.name, cls, payload=MISSING if cls.builtin is object else cls.builtin()))
    region = building.use(m, "object").new(cls.builtin, (), size(0), cls=cls)
    single = (
        cls.builtin is object
        and not m.repeats
        and region not in m.memory.shared
        and not cls.overrides("__del__")
    )
    m.heap.changed |= single != (region.single is not None) and bool(region.fields)
    region.single = (region.single or sk.Tag(cls.name)) if single else None
    if region.single:
        for name in region.fields:
            m.assign(variable := fields.variable(m, region, name), known(UNSET))
            m.lasting[variable] = None
        return Value(sk.Lit(region.single), (region,))
    if not tracked:
        m.heap.may_lack(region, [fields.ANY_FIELD])
    hazards.spend(m, "allocation", exactly(_OBJECT))
    made = m.bind(sk.Op("_0()", (sk.Lit(cls.stub),)), (region,), cls.name.lower())
    if _is_a_standard_reader(cls):
        m.assumptions[f"nothing depends on when a {cls.name} that is dropped gets closed"] = None
    elif cls.overrides("__del__") and not _drops_quietly(m, made, region):
        hazards.unknown(m, f"{cls.name}.__del__ does more than reset the object's own fields", [made])
    return made


def _is_a_standard_reader(cls: Class) -> bool:
    """Whether it is a stream of the standard library that has nothing to write when it is dropped."""
    own = [each for each in cls.ancestry if isinstance(each, Class) and each.seen_as is each]
    return (
        stands_for(cls, io.IOBase)
        and cls in own
        and all(each.module.is_standard for each in own)
        and all({"write", "__del__"}.isdisjoint(each.attributes) for each in own)
    )


def _drops_quietly(m: Machine, made: Value, region: Region) -> bool:
    """Whether `__del__`, whenever it runs, is brief and changes nothing else. What it raises is ignored."""
    state = m.state
    # The object may be dropped before `__init__` has set anything, so it is followed as one being made.
    with m.having(catchers=[], tally=Tally(), fresh={**m.fresh, region: sk.Lit(None)}):
        body, _ = m.follow(dict(state), lambda: operators.special(m, made, "__del__", []))
    m.state = state
    return not any(
        isinstance(each, sk.Loop | sk.Call | sk.Unknown | sk.Spend)
        or (isinstance(each, sk.Require) and each.site.kind == "unknown")
        or any(number != region.number for number, _ in sk.writes_of(each))
        or any(target in state for target in sk.targets_of(each))
        for each in sk.walk(body)
    )


def with_payload(m: Machine, cls: Class, args: list[Value], kwargs: Keywords) -> Value:
    """An object of a class that derives from an immutable built-in."""
    payload = calls.call(m, known(cls.builtin), args, kwargs)
    if m.loading and not payload.hidden:
        return known(Instance(cls.name, cls, payload=payload.constant))
    if cls.builtin in payloads.SCALARS and payload.only(cls.builtin):
        return payloads.wrapped(m, cls, payload)
    if cls.builtin is not tuple or payload.hidden:
        return hazards.unknown(
            m, f"making a subclass of {cls.builtin.__name__} from input has no model", [payload]
        )
    use, parts = building.use(m, "object"), building.spread(m, payload)
    if parts is None:
        region = use.new(tuple, union(*(each.items.type for each in payload.regions)), cls=cls)
    else:
        region = use.record([part.type for part in parts], cls=cls)
    m.heap.may_lack(region, [fields.ANY_FIELD])
    hazards.spend(m, "allocation", length(payload) * 8 + 64)
    made = m.bind(
        sk.Op("_0(_1)", (sk.Lit(cls.stub), payload.operand), None, cells(payload.type)),
        (region,),
        cls.name.lower(),
    )
    return replace(made, parts=None if parts is None else tuple(parts))
