"""Prolog's exceptions, and the checks of arguments that throw the standard ones."""

from filtergen import FiltergenError

from ._terms import NIL, Term, Var, deref, split_list


class PrologError(FiltergenError):
    """A program could not be loaded, or a goal threw `term` and nothing caught it."""

    def __init__(self, message: str, term: Term) -> None:
        super().__init__(message)
        self.term = term


class BudgetExhausted(FiltergenError):
    """A query has used its inferences. It can go on after `Query.grant`."""


class Thrown(Exception):
    """A ball on its way to catch/3."""

    def __init__(self, ball: Term) -> None:
        self.ball = ball


class Halt(Exception):
    """halt/0 or halt/1, which ends the query or the directive, not the process."""


def error(*formal: Term) -> Thrown:
    return Thrown(("error", formal if len(formal) > 1 else formal[0], Var()))


def unbound() -> Thrown:
    return error("instantiation_error")


def wrong_type(expected: str, culprit: Term) -> Thrown:
    return unbound() if type(deref(culprit)) is Var else error("type_error", expected, culprit)


def out_of_domain(domain: str, culprit: Term) -> Thrown:
    return error("domain_error", domain, culprit)


def integer(term: Term) -> int:
    term = deref(term)
    if type(term) is not int:
        raise wrong_type("integer", term)
    return term


def natural(term: Term) -> int:
    value = integer(term)
    if value < 0:
        raise out_of_domain("not_less_than_zero", value)
    return value


def optional_integer(term: Term) -> int | None:
    return None if type(deref(term)) is Var else integer(term)


def optional_natural(term: Term) -> int | None:
    return None if type(deref(term)) is Var else natural(term)


def atom(term: Term) -> str:
    term = deref(term)
    if type(term) is not str:
        raise wrong_type("atom", term)
    return term


def callable_term(term: Term) -> tuple[Term, ...]:
    """The name and arguments of an atom or a compound."""
    term = deref(term)
    if type(term) is tuple:
        return term
    if type(term) is str:
        return (term,)
    raise wrong_type("callable", term)


def elements(term: Term) -> list[Term]:
    items, tail = split_list(term)
    if type(tail) is Var:
        raise unbound()
    if tail != NIL:
        raise wrong_type("list", term)
    return items
