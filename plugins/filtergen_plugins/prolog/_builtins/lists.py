"""Lengths, sorting, and the grouping of solutions."""

import itertools

from .._clauses import Frame, unqualified
from .._control import alternatives
from .._errors import atom, elements, error, integer, natural, optional_natural, out_of_domain, wrong_type
from .._machine import Machine
from .._registry import builtin
from .._terms import (
    MAX_CELLS,
    NIL,
    Term,
    Var,
    deref,
    is_compound,
    make_list,
    order_key,
    split_list,
    variables,
    variant_key,
)


def _blank(count: int) -> Term:
    if count > MAX_CELLS // 2:
        raise MemoryError
    return make_list(Var() for _ in range(count))


@builtin("length/2", "control")
def _length(m: Machine, term: Term, length: Term, k: Frame) -> Frame:
    items, tail = split_list(term)
    wanted = optional_natural(length)
    if tail == NIL:
        return k if m.unify(length, len(items)) else None
    if type(tail) is not Var:
        raise wrong_type("list", term)
    if wanted is not None:
        return k if wanted >= len(items) and m.unify(tail, _blank(wanted - len(items))) else None
    if tail is deref(length):
        return None
    longer = (("", _blank(count), len(items) + count) for count in itertools.count())
    return alternatives(m, ("", tail, length), longer, k)


@builtin("numlist/3")
def _numlist(m: Machine, low: Term, high: Term, result: Term) -> bool:
    low, high = integer(low), integer(high)
    if high - low > MAX_CELLS // 2:
        raise MemoryError
    return low <= high and m.unify(result, make_list(range(low, high + 1)))


@builtin("sort/4")
def _sort(m: Machine, position: Term, order: Term, term: Term, result: Term) -> bool:
    at, items = natural(position), elements(term)
    if (order := atom(order)) not in ("@<", "@=<", "@>", "@>="):
        raise out_of_domain("order", order)
    keys = [_argument(item, at) for item in items] if at else items
    if set(map(type, keys)) not in ({int}, {str}) or NIL in keys:
        keys = [order_key(key) for key in keys]
    places = sorted(range(len(items)), key=keys.__getitem__, reverse=">" in order)
    if "=" not in order:
        places = [next(equal) for _, equal in itertools.groupby(places, keys.__getitem__)]
    return m.unify(result, make_list(items[place] for place in places))


def _argument(item: Term, at: int) -> Term:
    if type(item) is not tuple:
        raise wrong_type("compound", item)
    if at >= len(item):
        raise error("existence_error", "argument", at, item)
    return deref(item[at])


builtin("sort/2")(lambda m, term, result: _sort(m, 0, "@<", term, result))
builtin("msort/2")(lambda m, term, result: _sort(m, 0, "@=<", term, result))


@builtin("keysort/2")
def _keysort(m: Machine, term: Term, result: Term) -> bool:
    for item in elements(term):
        if not is_compound(item, "-", 2):
            raise wrong_type("pair", item)
    return _sort(m, 1, "@=<", term, result)


@builtin("$free_variables/4")
def _free_variables(m: Machine, template: Term, goal: Term, bare: Term, witness: Term) -> bool:
    bound = set(variables(template))
    while is_compound(goal := unqualified(goal), "^", 2):
        bound.update(variables(goal[1]))
        goal = goal[2]
    free = make_list(variable for variable in variables(goal) if variable not in bound)
    return m.unify(bare, goal) and m.unify(witness, free)


@builtin("$bags/2")
def _bags(m: Machine, pairs: Term, result: Term) -> bool:
    """Group the values of sorted pairs whose keys are variants, and make those keys one."""
    bags: dict[object, tuple[Term, list[Term]]] = {}
    for _, key, value in elements(pairs):
        first, values = bags.setdefault(variant_key(key), (key, []))
        m.unify(first, key)
        values.append(value)
    return m.unify(result, make_list(("-", key, make_list(values)) for key, values in bags.values()))


@builtin("$distinct/2")
def _distinct(m: Machine, term: Term, result: Term) -> bool:
    firsts: dict[object, Term] = {}
    for item in elements(term):
        firsts.setdefault(tuple(order_key(item)), item)
    return m.unify(result, make_list(firsts.values()))
