"""Where exceptions go, what operations cost, and what becomes of code that has no model."""

from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._checker import PER_INPUT, trifle
from filtergen._terms import negated
from filtergen_analyzers.domain.amounts import Amount
from filtergen_analyzers.domain.atoms import Atom, Hidden, Known, Plain, Region, Type, kind_of
from filtergen_analyzers.domain.entities import Class, Instance, derives
from filtergen_analyzers.domain.heap import cells, inside, reach
from filtergen_analyzers.domain.sizes import UNBOUNDED
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.specialiser import closures, handing
from filtergen_analyzers.specialiser.machine import Dead, Machine, Opaque

_ROUND = {"allocation": 1024, "steps": 16}
"""A fixed cost up to this much is added to that of the loop's round, not metered on its own."""
MANY = "it compares bound methods, or functions that a loop makes, which a filter cannot tell apart"
ESCAPED = "?"
"""Among the fields that a region may lack, it says that unseen code may have set any."""
VAGUE = "the exact class of a built-in exception has no model"
UNSEEN = "it uses the result of something that has no model"


def class_of(atom: Atom) -> Class | type:
    if isinstance(atom, Known) and isinstance(atom.value, Instance):
        return atom.value.cls
    return atom.cls if isinstance(atom, Region) and atom.cls else kind_of(atom)


def route(m: Machine, atoms: Iterable[Atom], *, exact: bool = False) -> tuple[bool, bool]:
    """Sends exceptions to their handlers. Says whether any may be caught, and whether any may escape."""
    caught = escapes = False
    for atom in atoms:
        here, settled = _route(m, atom, isinstance(atom, Plain) and not exact)
        caught, escapes = caught or here, escapes or not settled
    return caught, escapes


def _route(m: Machine, atom: Atom, vague: bool) -> tuple[bool, bool]:
    raised, caught = class_of(atom), False
    if not derives(raised, Exception):
        return False, False  # The filter's own handlers could not mirror the target's.
    for catcher in reversed(m.catchers):
        for index, classes in enumerate(catcher.handlers):
            sure = any(derives(raised, each) for each in classes)
            # Built-in exceptions have several bases, so any built-in handler may take an unknown one.
            maybe: Type = tuple(
                Plain(each, UNBOUNDED) for each in classes if vague and isinstance(each, type)
            )
            if sure or maybe:
                catcher.arrivals.setdefault(index, []).append((dict(m.state), (atom,) if sure else maybe))
                caught = True
            if sure:
                return True, True
    if not m.loading:
        if any(derives(raised, each) for each in m.program.allowed):
            return True, True
        caught |= vague and any(isinstance(each, type) for each in m.program.allowed)
    return caught, False


def named_by_handlers(m: Machine) -> tuple[Class | type, ...]:
    return tuple(
        dict.fromkeys(each for catcher in m.catchers for classes in catcher.handlers for each in classes)
    )


def may_be_caught(m: Machine) -> bool:
    """Whether a handler here takes more than failed imports. If not, a good import shows no error came."""
    return not all(derives(each, ImportError) for each in named_by_handlers(m))


def catchable(m: Machine) -> tuple[Class | type, ...]:
    """The classes that the handlers around this point name, and those that may leave the entry."""
    return tuple(dict.fromkeys([*named_by_handlers(m), *([] if m.loading else m.program.allowed)]))


def handled(m: Machine, raised: Class | type) -> bool:
    return derives(raised, Exception) and any(derives(raised, each) for each in catchable(m))


def may_raise(m: Machine, name: str, classes: Sequence[type[Exception]] = ()) -> tuple[sk.Site | None, bool]:
    """For an operation that may raise built-in exceptions: its site, and whether one may be caught.

    With no `classes` it may raise any. So it may if the target tells a class from its subclasses.
    """
    finer = (
        each is not raised and issubclass(each, raised)
        for each in catchable(m)
        if isinstance(each, type)
        for raised in classes
    )
    if not classes or any(finer):
        caught, escapes = route(m, [Plain(Exception, UNBOUNDED)])
        return m.site(name) if escapes else None, caught
    fates = {each: route(m, [Plain(each, UNBOUNDED)], exact=True) for each in classes}
    escaping = [exception_name(each) for each, (_, escapes) in fates.items() if escapes]
    site = m.site(name if name in escaping else escaping[0]) if escaping else None
    return site, any(caught for caught, _ in fates.values())


def exception_name(raised: Class | type) -> str:
    if isinstance(raised, Class):
        return raised.name
    return f"{raised.__module__}.error" if raised.__name__ == "error" else raised.__name__


def fail(m: Machine, raised: type[Exception]) -> Value:
    """The interpreter itself certainly raises here."""
    if not handled(m, raised):
        m.refuse(exception_name(raised))
    route(m, [Known(raised()) if m.loading else Plain(raised, UNBOUNDED)], exact=True)
    m.emit(sk.Raise(sk.Lit(raised)))
    raise Dead


def without_cleanups(m: Machine) -> AbstractContextManager[object]:
    """Leaves out the handlers that only raise again what they took."""
    return m.having(catchers=[each for each in m.catchers if not each.in_vain])


def may_be_spared(m: Machine, raised: type[Exception]) -> bool:
    """If not, a condition for it can be required at its own line."""
    with without_cleanups(m):
        return handled(m, raised)


def require(m: Machine, condition: sk.Term, raised: type[Exception]) -> None:
    """The interpreter raises here unless the condition holds."""
    if condition == sk.FALSE:
        fail(m, raised)
    if condition == sk.TRUE:
        return
    if may_be_spared(m, raised):
        route(m, [Plain(raised, UNBOUNDED)], exact=True)
        m.emit(sk.Branch(negated(condition), (sk.Raise(sk.Lit(raised)),), ()))
    else:
        m.emit(sk.Require(condition, m.site(exception_name(raised))))


def throw(m: Machine, error: Value) -> Value:
    caught, escapes = route(m, error.type)
    name = exception_name(class_of(error.type[0]))
    if not caught:
        m.refuse(name)
    m.emit(sk.Raise(error.operand, m.site(name) if escapes else None))
    raise Dead


def is_free(m: Machine, kind: str, amount: Amount) -> bool:
    """Whether a cost needs no site: it is paid once and small, or small enough for the tally."""
    if m.tally is None:
        return amount.bound.within(trifle(kind, m.program.options), PER_INPUT)
    return amount.bound.within(_ROUND[kind])


def spend(m: Machine, kind: str, amount: Amount) -> None:
    if m.loading:
        return
    if not is_free(m, kind, amount):
        most = None if isinstance(amount.term, sk.Lit) else (amount.bound.fixed, amount.bound.per_input)
        m.emit(sk.Spend(amount.term, m.site(kind), most))
    elif m.tally:
        setattr(m.tally, kind, getattr(m.tally, kind) + amount.bound.fixed)


def is_open(m: Machine, reason: str) -> bool:
    return m.memory.opened is None or m.site("unknown", reason) in m.memory.opened


def _is_shunned(m: Machine, reason: str) -> bool:
    return m.site(sk.SHUNNED, reason) in m.program.shunned


def limit(m: Machine, condition: sk.Term, reason: str) -> sk.Require | None:
    """Cuts off the inputs that a model does not cover. None if benign input is among them."""
    if is_open(m, reason):
        return None
    m.emit(check := sk.Require(condition, m.site("unknown", reason)))
    return check


def of_kind(m: Machine, value: Value, kind: type, reason: str) -> Value:
    """The value, on the inputs that make it of exactly this kind. Any other has no model."""
    if value.only(kind):
        return value
    atoms = tuple(each for each in value.type if class_of(each) is kind)
    test = sk.Op("type(_0) is _1", (value.operand, sk.Lit(kind)))
    if atoms and not value.hidden and limit(m, test, reason):
        return value.narrowed(atoms)
    return unknown(m, reason, [value])


def doubt(m: Machine, reason: str, assumption: str, *raised: type[Exception]) -> None:
    """For what fails always or never. If benign input runs it, it works; otherwise the path is cut.

    Benign input shows nothing where a handler would take what may be `raised`.
    """
    if any(handled(m, each) for each in raised):
        unknown(m, reason)
    elif not is_open(m, reason):
        m.refuse("unknown", reason)
    m.assumptions[assumption] = None


def unknown(m: Machine, reason: str, involved: Iterable[Value] = (), *, assumed: str | None = None) -> Value:
    """Something with no model, which may do anything to the values `involved`.

    Unless benign input is known to come here, the path is cut off.
    """
    involved = list(involved)
    result = Hidden(reason, assumed) if assumed or m.loading else Hidden(UNSEEN)
    if m.loading:
        if m.catchers:
            raise Opaque(reason)
        for value in involved:
            spoil(m, value.constant)
        handing.hand_over(m, involved, result)
        return Value(sk.Lit(None), (result,))
    if reason == UNSEEN:
        # What has no model may be fed its own result, and must still be named.
        reason = m.memory.gaps.get(m.node, reason)
    if (not assumed or _is_shunned(m, reason)) and not is_open(m, reason):
        m.refuse("unknown", reason)
    if not assumed:
        m.memory.gaps[m.node] = reason
    # It may call the closures and bound methods that it is given.
    involved, assigned = closures.opened(m, involved, m.state)
    for variable in assigned:
        m.assign(variable, unseen_of(m, "value", (Hidden(UNSEEN),), reason))
    regions = [
        atom for value in involved for atom in reach(value.type, fields=True) if isinstance(atom, Region)
    ]
    written = set(cells(region for region in regions if region.kind not in (tuple, frozenset, range)))
    for region in regions:
        if region.cell in written and not region.constants:
            m.heap.mutate(region)
            m.heap.may_lack(region, [ESCAPED])
            m.heap.changed |= region.single is not None and region not in m.memory.shared
            m.memory.shared.add(region)
            for slot in (region.items, *[region.keys] * (region.kind is dict), *region.fields.values()):
                m.heap.grow(slot, [result])
            written.update((region.number, name) for name in region.fields)
        else:
            written.discard(region.cell)
    target = m.temporary()
    caught = bool(m.catchers) and may_raise(m, "unknown")[1]
    m.emit(
        sk.Unknown(
            (target,),
            None if assumed else m.site("unknown", reason),
            frozenset(written),
            caught,
            m.site("unknown", reason),
        )
    )
    return Value(target, (result,))


def through_hidden(m: Machine, values: Iterable[Value]) -> Value | None:
    """The outcome of any operation on values of which one is hidden."""
    values = list(values)
    hidden = next((value.hidden for value in values if value.hidden), None)
    return unknown(m, hidden.reason, [] if m.loading else values) if hidden else None


def unseen(m: Machine, hidden: Hidden) -> Value:
    """A hidden value. Merely having it is harmless, unless it may not be there."""
    if m.loading:
        return Value(sk.Lit(None), (hidden,))
    if hidden.label in m.program.imports.altered:
        hidden = replace(hidden, label=None)
    if hidden.doubtful:
        there = f"{hidden.name or 'what module-level code binds'} is there where it is read"
        doubt(m, hidden.reason, there, NameError, AttributeError)
        hidden = replace(hidden, doubtful=False)
    return avoidable(m, "value", (hidden,), hidden.reason)


def avoid(m: Machine, reason: str) -> None:
    """Cuts the path if what is unseen for this reason leaves a site open, and no benign input needs it."""
    if _is_shunned(m, reason) and not is_open(m, reason):
        m.refuse("unknown", reason)


def avoidable(m: Machine, name: str, atoms: Type, reason: str) -> Value:
    """As `unseen_of`, unless the path is avoided."""
    avoid(m, reason)
    return unseen_of(m, name, atoms, reason)


def unseen_of(m: Machine, name: str, atoms: Type, reason: str) -> Value:
    """A value that a filter cannot know, but whose type is known."""
    target = m.temporary(name, atoms)
    m.emit(sk.Unknown((target,), None, origin=m.site("unknown", reason)))
    return Value(target, atoms)


def spoil(m: Machine, thing: object, name: str | None = None) -> None:
    """Gives up on a module-level object that something unseen may have changed."""
    for each in inside(thing, instances=True):
        changeable = isinstance(each, list | dict | set | bytearray | deque) or hasattr(
            type(each), "__next__"
        )
        if changeable or (isinstance(each, Instance) and each.cls.members is None):
            m.heap.unsettle(each, name=name)
        elif isinstance(each, Class) and not m.frame.module.is_standard:
            each.adopted = each.adopted if each.module.is_standard or each.module.is_model else None
