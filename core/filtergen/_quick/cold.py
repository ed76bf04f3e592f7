"""Gives up in the arms that no sample enters, and removes the handlers that then only give up."""

from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._quick.shapes import DISPLAY, HUNCH, give_up, gives_up, mapped, with_arms
from filtergen._quick.trials import Profile
from filtergen._terms import binary


def pruned(skeleton: sk.Skeleton, profile: Profile, *, idle_too: bool) -> sk.Skeleton:
    """An idle arm has no check but its costs, and may yet vanish together with the test that leads to it."""

    def arm(fork: sk.Statement, at: int, body: sk.Body) -> sk.Body:
        if isinstance(fork, sk.Block) or profile.entries[fork, at]:
            return change(body)
        if isinstance(fork, sk.Try) or (body and (idle_too or not all(map(_is_idle, sk.walk(body))))):
            return (give_up(),)
        return body

    def inside(fork: sk.Statement) -> sk.Statement:
        return with_arms(fork, lambda at, body: arm(fork, at, body))

    def change(body: sk.Body) -> sk.Body:
        return tuple(map(inside, body))

    return _unwrapped(mapped(skeleton, change))


def first_things_first(body: sk.Body) -> sk.Body:
    """Gives the likeliest case an arm of its own, in the hope that the other is cold.

    That is `x == a` for `x in (a, b)`, and `n == 1` for `"H" * n`.
    """
    found: list[sk.Statement] = []
    for statement in body:
        match found[-1:], statement:
            case [sk.Bind(targets=(listed,), term=sk.Op(args=(sk.Var() as first, _, *_)) as made)], sk.Bind(
                term=sk.Op(spelling="_1 in _0", args=(among, sought)), site=None, caught=False
            ) if among == listed and DISPLAY.fullmatch(made.spelling) and first != listed:
                same = sk.Op("_0 == _1", (first, sought), None, sk.reads_of(statement))
                found.append(sk.Branch(same, (sk.Bind(statement.targets, sk.TRUE),), (statement,)))
            case _, sk.Bind(
                term=sk.Op(spelling="_0 * _1", args=(sk.Lit(value=str()) as code, sk.Var(low=int()) as count))
            ):
                found.append(
                    sk.Branch(binary(count, "==", 1), (sk.Bind(statement.targets, code),), (statement,))
                )
            case _:
                found.append(sk.rebuilt(statement, first_things_first))
    return tuple(found)


def _is_idle(statement: sk.Statement) -> bool:
    if isinstance(statement, sk.Bind):
        return not (statement.site or statement.caught)
    return isinstance(statement, sk.Spend | sk.Branch | sk.Block | sk.Exit)


def _handles(statement: sk.Statement) -> bool:
    return isinstance(statement, sk.Try) and not all(gives_up(each.body) for each in statement.handlers)


def _unwrapped(skeleton: sk.Skeleton) -> sk.Skeleton:
    """Outside every handler that does something, any exception is a way to give up."""

    def change(body: sk.Body) -> sk.Body:
        found: list[sk.Statement] = []
        for statement in body:
            match statement:
                case sk.Try() if _handles(statement):
                    found.append(with_arms(statement, lambda at, inner: change(inner) if at else inner))
                case sk.Try():
                    found += change(statement.body)
                case sk.Raise():
                    found.append(give_up())
                case sk.Bind(caught=True) | sk.Loop(caught=True):
                    found.append(sk.rebuilt(replace(statement, caught=False, site=HUNCH), change))
                case sk.Call():
                    found.append(replace(statement, caught=False))
                case _:
                    found.append(sk.rebuilt(statement, change))
        return tuple(found)

    if any(map(_handles, skeleton.statements())):
        return replace(skeleton, body=change(skeleton.body))
    return mapped(skeleton, change)
