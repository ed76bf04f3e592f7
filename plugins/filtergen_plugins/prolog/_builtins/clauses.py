"""Adding, removing, inspecting and declaring predicates."""

from collections.abc import Iterator

from .._clauses import Frame, Link, Predicate, head_and_body, unqualified, visible
from .._control import call
from .._database import in_library, static
from .._errors import atom, callable_term, elements, error, natural, out_of_domain, unbound, wrong_type
from .._grammar import translate_body, translate_rule
from .._machine import Machine
from .._registry import PROTECTED, builtin
from .._terms import CONS, NIL, Term, Var, deref, is_compound, operands, undo


@builtin("assert/1 assertz/1", effects=True)
def _assertz(m: Machine, term: Term) -> bool:
    m.database.add(term)
    return True


@builtin("asserta/1", effects=True)
def _asserta(m: Machine, term: Term) -> bool:
    m.database.add(term, front=True)
    return True


def _search(m: Machine, predicate: Predicate, head: Term, body: Term, erase: bool, k: Frame) -> Frame:
    now = m.database.generation
    return _scan(m, predicate, visible(predicate.candidates(head), now), now, ("", head, body), erase, k)


def _scan(
    m: Machine, predicate: Predicate, link: Link | None, now: int, wanted: Term, erase: bool, k: Frame
) -> Frame:
    mark = len(m.trail)
    while link is not None:
        clause, link = link.clause, visible(link.next, now)
        if m.unify(("", *clause.renamed()), wanted):
            if erase:
                m.database.erase(predicate, clause)
            if link is not None:
                m.choices.append(((_rescan, m, predicate, link, now, wanted, erase, k), mark))
            return k
        undo(m.trail, mark)
    return None


def _rescan(frame: Frame) -> Frame:
    frame[1].spend(frame)
    return _scan(*frame[1:])


def _defined(m: Machine, head: Term) -> Predicate | None:
    predicate = m.database.own.get((head[0], len(head) - 1))
    return predicate if predicate and predicate.defined else None


@builtin("clause/2", "control")
def _clause(m: Machine, head: Term, body: Term, k: Frame) -> Frame:
    head = callable_term(unqualified(head))
    if (head[0], len(head) - 1) in PROTECTED:
        raise error("permission_error", "access", "private_procedure", ("/", head[0], len(head) - 1))
    predicate = _defined(m, head) or m.database.resolve(head[0], len(head) - 1)
    return _search(m, predicate, head, body, False, k)


@builtin("retract/1", "control", effects=True)
def _retract(m: Machine, term: Term, k: Frame) -> Frame:
    head, body = head_and_body(term)
    predicate = _defined(m, head)
    if (head[0], len(head) - 1) in PROTECTED:
        raise static(head[0], len(head) - 1)
    if predicate and not predicate.dynamic:
        raise error("permission_error", "access", "private_procedure", ("/", head[0], len(head) - 1))
    return _search(m, predicate, head, body, True, k) if predicate else None


@builtin("retractall/1", effects=True)
def _retractall(m: Machine, term: Term) -> bool:
    head = callable_term(unqualified(term))
    predicate, mark = m.database.dynamic(head[0], len(head) - 1), len(m.trail)
    link = predicate.candidates(head)
    while link is not None:
        if link.clause.alive and m.unify(link.clause.renamed()[0], head):
            m.database.erase(predicate, link.clause)
        undo(m.trail, mark)
        link = link.next
    return True


def _specifications(term: Term) -> Iterator[Term]:
    for part in map(unqualified, operands(unqualified(term), ",")):
        if part == NIL or is_compound(part, CONS, 2):
            yield from map(unqualified, elements(part))
        elif is_compound(part, "as", 2):
            for option in operands(part[2], ","):
                # A table that ignored these would give stale answers.
                if option in ("incremental", "monotonic"):
                    raise out_of_domain("supported_option", option)
            yield from _specifications(part[1])
        else:
            yield part


def _indicator(term: Term) -> tuple[str, int]:
    if not (is_compound(term, "/", 2) or is_compound(term, "//", 2)):
        raise wrong_type("predicate_indicator", term)
    if natural(term[2]) > 1 << 16:
        raise error("representation_error", "max_procedure_arity")
    return atom(unqualified(term[1])), natural(term[2]) + 2 * (term[0] == "//")


@builtin("dynamic/1 thread_local/1", effects=True)
def _dynamic(m: Machine, term: Term) -> bool:
    for each in _specifications(term):
        predicate = m.database.define(*_indicator(each))
        predicate.dynamic = True
        m.database.reset(predicate)
    return True


@builtin("discontiguous/1 multifile/1", effects=True)
def _declare(m: Machine, term: Term) -> bool:
    for each in _specifications(term):
        m.database.define(*_indicator(each))
    return True


@builtin("table/1", effects=True)
def _table(m: Machine, term: Term) -> bool:
    for each in _specifications(term):
        if is_compound(each, "/", 2) or is_compound(each, "//", 2):
            name, arity = _indicator(each)
            modes: list[Term] = [None] * arity
        else:
            name, *given = callable_term(each)
            modes = [_mode(deref(mode)) for mode in given]
        predicate = m.database.define(name, len(modes))
        predicate.modes = tuple(modes)
        m.database.reset(predicate)
    return True


def _mode(mode: Term) -> Term:
    if type(mode) is Var or mode in ("index", "+"):
        return None
    if is_compound(mode, "lattice", 1):
        join = unqualified(mode[1])
        return ("lattice", atom(join[1] if is_compound(join, "/", 2) else join))
    if mode not in ("min", "max", "first", "last", "-"):
        raise out_of_domain("tabled_mode", mode)
    return "first" if mode == "-" else mode


@builtin("abolish_all_tables/0", effects=True)
def _abolish_tables(m: Machine) -> bool:
    m.tables.clear()
    return True


@builtin("abolish/1", effects=True)
def _abolish(m: Machine, term: Term) -> bool:
    key = _indicator(unqualified(term))
    if key in PROTECTED:
        raise static(*key)
    if predicate := m.database.own.get(key):
        for clause in predicate.clauses():
            m.database.erase(predicate, clause)
        predicate.defined = predicate.dynamic = False
        m.database.reset(predicate)
    return True


@builtin("current_predicate/1", "solutions")
def _current_predicate(m: Machine, term: Term) -> list[Term]:
    if type(deref(term)) is not Var and not is_compound(deref(term), "/", 2):
        raise wrong_type("predicate_indicator", term)
    return [(each.indicator,) for each in m.database.own.values() if each.defined]


@builtin("predicate_property/2", "solutions")
def _property(m: Machine, term: Term, _: Term) -> list[Term]:
    head = callable_term(unqualified(term))
    key = (head[0], len(head) - 1)
    found: list[Term] = []
    if own := _defined(m, head):
        found = [
            "defined",
            "visible",
            "dynamic" if own.dynamic else "static",
            ("number_of_clauses", own.size),
        ]
        found += ["tabled"] * (own.modes is not None)
    elif in_library(key):
        found = ["defined", "visible", "static"]
        found += ["built_in", "system"] * bool(key in PROTECTED or m.database.resolve(*key).builtin)
    return [(term, each) for each in found]


@builtin("phrase/3", "control")
def _phrase(m: Machine, body: Term, start: Term, end: Term, k: Frame) -> Frame:
    if type(deref(body)) is Var:
        raise unbound()
    for each in map(deref, (start, end)):
        if not (type(each) is Var or each == NIL or is_compound(each, CONS, 2)):
            raise wrong_type("list", each)
    return call(m, translate_body(body, start, end), k)


@builtin("expand_term/2 dcg_translate_rule/2")
def _expand(m: Machine, term: Term, result: Term) -> bool:
    return m.unify(result, translate_rule(deref(term)) if is_compound(deref(term), "-->", 2) else term)
