"""Definite clause grammars, translated to clauses."""

from ._clauses import unqualified
from ._errors import callable_term, elements
from ._terms import CONS, NIL, String, Term, Var, conjunction, deref, is_compound, make_list, operands


def translate_rule(rule: Term) -> Term:
    head, start, end = deref(rule[1]), Var(), Var()
    if is_compound(head, ",", 2):
        middle = Var()
        body = (",", translate_body(rule[2], start, middle), translate_body(head[2], end, middle))
        return (":-", (*callable_term(head[1]), start, end), body)
    return (":-", (*callable_term(head), start, end), translate_body(rule[2], start, end))


def translate_body(body: Term, start: Term, end: Term) -> Term:
    body = unqualified(body)
    if type(body) is Var:
        return ("phrase", body, start, end)
    if type(body) is String:
        return ("=", start, make_list(map(ord, body.text), end))
    if body == NIL or is_compound(body, CONS, 2):
        return ("=", start, make_list(elements(body), end))
    match callable_term(body):
        case (",", _, _):
            parts = operands(body, ",")
            points = [start, *(Var() for _ in parts[1:]), end]
            return conjunction([translate_body(part, *points[at : at + 2]) for at, part in enumerate(parts)])
        case (";" | "|", left, right):
            return (";", translate_body(left, start, end), translate_body(right, start, end))
        case ("->" | "*->" as arrow, left, right):
            middle = Var()
            return (arrow, translate_body(left, start, middle), translate_body(right, middle, end))
        case ("\\+", inner):
            return (",", ("\\+", translate_body(inner, start, Var())), ("=", start, end))
        case ("{}", goal):
            return (",", goal, ("=", start, end))
        case ("{}",):
            return ("=", start, end)
        case ("!",):
            return (",", "!", ("=", start, end))
        case nonterminal:
            return (*nonterminal, start, end)
