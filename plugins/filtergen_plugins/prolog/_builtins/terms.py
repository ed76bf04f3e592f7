"""Unifying, comparing, testing, taking apart and evaluating terms."""

import operator
from collections import Counter
from collections.abc import Callable, Iterable

from .._arithmetic import COMPARISONS, evaluate
from .._errors import atom, elements, integer, natural, optional_natural, out_of_domain, unbound, wrong_type
from .._machine import Machine
from .._registry import builtin
from .._terms import (
    MAX_CELLS,
    NIL,
    String,
    Term,
    Var,
    compare,
    copy,
    deref,
    is_ground,
    make_list,
    occurrences,
    split_list,
    undo,
    variables,
    variant_key,
)

_TYPES: dict[str, tuple[type, ...]] = {
    "var": (Var,),
    "nonvar": (str, int, float, String, tuple),
    "atom": (str,),
    "number": (int, float),
    "integer": (int,),
    "rational": (int,),
    "float": (float,),
    "atomic": (str, int, float, String),
    "compound": (tuple,),
    "callable": (str, tuple),
    "string": (String,),
}
_ORDERS = {
    "==": operator.eq,
    "\\==": operator.ne,
    "@<": operator.lt,
    "@>": operator.gt,
    "@=<": operator.le,
    "@>=": operator.ge,
}


def _type_test(kinds: tuple[type, ...]) -> Callable[[Machine, Term], bool]:
    if str in kinds and int not in kinds:
        # The empty list is atomic, but it is not an atom.
        return lambda m, term: type(deref(term)) in kinds and deref(term) != NIL
    return lambda m, term: type(deref(term)) in kinds


def _order_test(relation: Callable[[int, int], bool]) -> Callable[[Machine, Term, Term], bool]:
    return lambda m, a, b: relation(compare(a, b), 0)


def _number_test(relation: Callable[[int, int], bool]) -> Callable[[Machine, Term, Term], bool]:
    return lambda m, a, b: relation(evaluate(a), evaluate(b))


for _name, _kinds in _TYPES.items():
    builtin(f"{_name}/1")(_type_test(_kinds))
for _name, _relation in _ORDERS.items():
    builtin(f"{_name}/2")(_order_test(_relation))
for _name, _relation in COMPARISONS.items():
    builtin(f"{_name}/2")(_number_test(_relation))

builtin("=/2")(Machine.unify)
builtin("is/2")(lambda m, result, expression: m.unify(result, evaluate(expression)))
builtin("ground/1")(lambda m, term: is_ground(term))
builtin("is_list/1")(lambda m, term: split_list(term)[1] == NIL)
builtin("=@=/2")(lambda m, a, b: variant_key(a) == variant_key(b))
builtin("\\=@=/2")(lambda m, a, b: variant_key(a) != variant_key(b))
builtin("copy_term/2 duplicate_term/2")(lambda m, term, result: m.unify(result, copy(term)))
builtin("term_variables/2")(lambda m, term, result: m.unify(result, make_list(variables(term))))


@builtin("\\=/2")
def _differ(m: Machine, a: Term, b: Term) -> bool:
    mark = len(m.trail)
    unified = m.unify(a, b)
    undo(m.trail, mark)
    return not unified


@builtin("unify_with_occurs_check/2")
def _unify_soundly(m: Machine, a: Term, b: Term) -> bool:
    todo = [(a, b)]
    while todo:
        a, b = map(deref, todo.pop())
        if type(b) is Var:
            a, b = b, a
        if type(a) is tuple and type(b) is tuple and len(a) == len(b):
            todo += zip(a, b, strict=True)
        elif (type(a) is Var and type(b) is tuple and a in occurrences(b)) or not m.unify(a, b):
            return False
    return True


@builtin("subsumes_term/2 subsumes_chk/2")
def _subsumes(m: Machine, general: Term, specific: Term) -> bool:
    mark, before = len(m.trail), ("", *variables(specific))
    key = variant_key(before)
    subsumes = _unify_soundly(m, general, specific) and variant_key(before) == key
    undo(m.trail, mark)
    return subsumes


@builtin("term_singletons/2")
def _singletons(m: Machine, term: Term, result: Term) -> bool:
    return m.unify(
        result, make_list(each for each, count in Counter(occurrences(term)).items() if count == 1)
    )


@builtin("unifiable/3")
def _unifiable(m: Machine, a: Term, b: Term, result: Term) -> bool:
    mark = len(m.trail)
    unified = m.unify(a, b)
    bindings = [("=", variable, variable.ref) for variable in m.trail[mark:]]
    undo(m.trail, mark)
    return unified and m.unify(result, make_list(bindings))


@builtin("acyclic_term/1")
def _acyclic(m: Machine, term: Term) -> bool:
    on_path: dict[int, bool] = {}
    todo = [(term, False)]
    while todo:
        term, leaving = todo.pop()
        if type(term := deref(term)) is not tuple:
            continue
        if leaving:
            on_path[id(term)] = False
        elif id(term) not in on_path:
            on_path[id(term)] = True
            todo += [(term, True), *((part, False) for part in term[1:])]
        elif on_path[id(term)]:
            return False
    return True


@builtin("compare/3")
def _compare(m: Machine, order: Term, a: Term, b: Term) -> bool:
    if type(deref(order)) is not Var and atom(order) not in ("<", "=", ">"):
        raise out_of_domain("order", order)
    return m.unify(order, "=><"[compare(a, b)])


@builtin("functor/3")
def _functor(m: Machine, term: Term, name: Term, arity: Term) -> bool:
    term, name = deref(term), deref(name)
    if type(term) is not Var:
        found = (term[0], len(term) - 1) if type(term) is tuple else (term, 0)
        return m.unify(name, found[0]) and m.unify(arity, found[1])
    if type(name) in (Var, tuple):
        raise wrong_type("atomic", name)
    if (count := natural(arity)) > MAX_CELLS:
        raise MemoryError
    if count and type(name) is not str:
        raise wrong_type("atom", name)
    return m.unify(term, (name, *(Var() for _ in range(count))) if count else name)


@builtin("arg/3", "solutions")
def _arg(m: Machine, number: Term, term: Term, _: Term) -> Iterable[Term]:
    if type(term := deref(term)) is not tuple:
        raise wrong_type("compound", term)
    at = optional_natural(number)
    return ((n, term, term[n]) for n in (range(1, len(term)) if at is None else [at]) if 0 < n < len(term))


@builtin("=../2")
def _univ(m: Machine, term: Term, parts: Term) -> bool:
    if type(term := deref(term)) is not Var:
        if type(tail := split_list(parts)[1]) is not Var and tail != NIL:
            raise wrong_type("list", parts)
        return m.unify(parts, make_list(term if type(term) is tuple else [term]))
    items = elements(parts)
    if not items:
        raise out_of_domain("non_empty_list", NIL)
    if len(items) > 1:
        return m.unify(term, (atom(items[0]), *items[1:]))
    if type(items[0]) in (Var, tuple):
        raise wrong_type("atomic", items[0])
    return m.unify(term, items[0])


@builtin("numbervars/3")
def _numbervars(m: Machine, term: Term, start: Term, end: Term) -> bool:
    found = variables(term)
    for number, variable in enumerate(found, integer(start)):
        m.unify(variable, ("$VAR", number))
    return m.unify(end, integer(start) + len(found))


@builtin("succ/2")
def _succ(m: Machine, before: Term, after: Term) -> bool:
    if type(deref(before)) is not Var:
        optional_natural(after)
        return m.unify(after, natural(before) + 1)
    if type(deref(after)) is Var:
        raise unbound()
    return natural(after) > 0 and m.unify(before, natural(after) - 1)
