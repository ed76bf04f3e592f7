"""Operators, flags, global variables and statistics."""

import time

from .._errors import atom, elements, error, integer, optional_integer, out_of_domain
from .._machine import Machine, OnUndo
from .._operators import SPECIFIERS
from .._registry import builtin
from .._terms import NIL, Term, Var, copy, deref, make_list, variant_key

_FIXED: dict[str, Term] = {
    "bounded": "false",
    "max_integer": 2**63 - 1,
    "min_integer": -(2**63),
    "integer_rounding_function": "toward_zero",
    "occurs_check": "false",
}
_SETTABLE = {"double_quotes": ("codes", "chars", "atom", "string"), "unknown": ("error", "fail")}


@builtin("op/3", effects=True)
def _op(m: Machine, priority: Term, specifier: Term, names: Term) -> bool:
    if not 0 <= (priority := integer(priority)) <= 1200:
        raise out_of_domain("operator_priority", priority)
    if (specifier := atom(specifier)) not in SPECIFIERS:
        raise out_of_domain("operator_specifier", specifier)
    listed = type(deref(names)) is tuple or deref(names) == NIL
    for name in map(atom, elements(names) if listed else [names]):
        if name == "," or (name == "|" and (0 < priority < 1001 or len(specifier) != 3)):
            raise error("permission_error", "modify" if name == "," else "create", "operator", name)
        m.syntax.define(priority, specifier, name)
    return True


@builtin("current_op/3", "solutions")
def _current_op(m: Machine, priority: Term, specifier: Term, name: Term) -> list[Term]:
    if not 0 <= (optional_integer(priority) or 0) <= 1200:
        raise out_of_domain("operator_priority", priority)
    if type(deref(specifier)) is not Var and deref(specifier) not in SPECIFIERS:
        raise out_of_domain("operator_specifier", specifier)
    wanted = None if type(deref(name)) is Var else atom(name)
    return [
        (operator.priority, operator.specifier, each)
        for table in (m.syntax.prefix, m.syntax.infix, m.syntax.postfix)
        for each, operator in table.items()
        if wanted in (None, each)
    ]


@builtin("current_prolog_flag/2", "solutions")
def _current_flag(m: Machine, name: Term, value: Term) -> list[Term]:
    if type(deref(name)) is not Var:
        atom(name)
    return list((_FIXED | m.flags | {"double_quotes": m.syntax.double_quotes}).items())


@builtin("set_prolog_flag/2", effects=True)
def _set_flag(m: Machine, name: Term, value: Term) -> bool:
    name, value = atom(name), copy(value)
    if name in _FIXED and variant_key(value) != variant_key(_FIXED[name]):
        raise error("permission_error", "modify", "flag", name)
    if name in _SETTABLE and atom(value) not in _SETTABLE[name]:
        raise out_of_domain("flag_value", ("+", name, value))
    if name == "double_quotes":
        m.syntax.double_quotes = value
    else:
        m.flags[name] = value
    return True


@builtin("nb_setval/2", effects=True)
def _set(m: Machine, name: Term, value: Term) -> bool:
    m.globals[atom(name)] = copy(value)
    return True


@builtin("b_setval/2", effects=True)
def _set_until_backtracking(m: Machine, name: Term, value: Term) -> bool:
    name = atom(name)
    before = m.globals.get(name, NIL)
    m.trail.append(OnUndo(lambda: m.globals.update({name: before})))
    m.globals[name] = value
    return True


@builtin("nb_getval/2 b_getval/2", effects=True)
def _get(m: Machine, name: Term, value: Term) -> bool:
    if atom(name) not in m.globals:
        raise error("existence_error", "variable", name)
    return m.unify(value, m.globals[atom(name)])


@builtin("nb_current/2", "solutions", effects=True)
def _current(m: Machine, name: Term, value: Term) -> list[Term]:
    return [each for each in m.globals.items() if type(each[0]) is str]


@builtin("$flag/3", effects=True)
def _flag(m: Machine, name: Term, old: Term, new: Term) -> bool:
    key = variant_key(name)
    if not m.unify(old, m.globals.get(key, 0)):
        return False
    m.globals[key] = copy(new)
    return True


@builtin("$counter/1")
def _counter(m: Machine, cell: Term) -> bool:
    return m.unify(cell, _Tally())


class _Tally:
    """Counts the variants that it is shown, and does not forget on backtracking."""

    def __init__(self) -> None:
        self.counts: dict[object, int] = {}


@builtin("$count/3", effects=True)
def _count(m: Machine, cell: Term, term: Term, count: Term) -> bool:
    if type(cell := deref(cell)) is not _Tally:
        return False
    key = variant_key(term)
    cell.counts[key] = cell.counts.get(key, 0) + 1
    return m.unify(count, cell.counts[key])


@builtin("statistics/2", effects=True)
def _statistics(m: Machine, key: Term, value: Term) -> bool:
    if atom(key) in ("runtime", "walltime"):
        now, name = int(time.process_time() * 1000), ("statistics", atom(key))
        since, m.globals[name] = now - m.globals.get(name, 0), now
        return m.unify(value, make_list([now, since]))
    if atom(key) not in ("inferences", "cputime"):
        raise out_of_domain("key", key)
    return m.unify(value, m.inferences if atom(key) == "inferences" else time.process_time())


builtin("get_time/1", effects=True)(lambda m, now: m.unify(now, time.time()))
