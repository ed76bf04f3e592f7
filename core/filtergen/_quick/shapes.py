"""What the passes share: ways to rebuild a skeleton, and to tell what an operation is."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import reduce

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen._observe import in_place
from filtergen._slice import sliced
from filtergen._terms import binary, both, either

HUNCH = sk.Site("", 0, "allocation")
"""The site of all that the passes add. A shortcut never says why it gave up."""
SETITEM = "operator.setitem(_0, _1, _2)"
DISPLAY = re.compile(r"\((_\d+, )+\)|\[(_\d+, )+\]")
UNPACKS = re.compile(r"(?:_0|struct)\.unpack(?:_from)?\([_\d, ]+\)")
SLICE = re.compile(r"_0\[(?:_(1))?:(?:_(2))?\]")

_ARITHMETIC = frozenset(["+", "-", "*", "//", "%", "&", "|", "^", ">>", "neg", "min", "max", "at", "len"])
_TESTS = frozenset(
    ["<", "<=", ">", ">=", "==", "!=", "not", "and", "or", "truth", "nonempty", "same", "differs"]
)
_TEST_SPELLINGS = ("bool(_0)", "_0 is _1", "type(_0) is _1", "_1 in _0", "_0 == _1", "_0 != _1")


def give_up() -> sk.Require:
    return sk.Require(sk.FALSE, HUNCH)


def of_types(value: sk.Term, kinds: Iterable[type]) -> sk.Require:
    """Demands exactly one of the types, and of an int that it fits in 64 bits."""

    def is_a(kind: type) -> sk.Term:
        if kind is type(None):
            return sk.Op("_0 is _1", (value, sk.Lit(None)))
        test = sk.Op("type(_0) is _1", (value, sk.Lit(kind)))
        return both(test, binary(sk.Op("_0.bit_length()", (value,)), "<=", 64)) if kind is int else test

    return sk.Require(reduce(either, map(is_a, kinds)), HUNCH)


def gives_up(body: sk.Body) -> bool:
    return bool(body) and isinstance(body[0], sk.Require) and body[0].term == sk.FALSE


def is_test(op: sk.Op) -> bool:
    """Whether the operation gives a bool."""
    return op.meaning in _TESTS or op.spelling in _TEST_SPELLINGS or op.spelling.startswith("isinstance(_0,")


def is_lookup(op: sk.Op) -> bool:
    """Whether the operation makes nothing that could be changed, or that could be large."""
    return not op.writes and (
        is_test(op)
        or op.meaning in _ARITHMETIC
        or op.spelling in ("_0[_1]", "len(_0)", "_length(_0)", "_0.get(_1)", "_0.get(_1, _2)")
    )


def is_instant(op: sk.Op) -> bool:
    """Whether the operation takes no longer than reading one operand, and next to no memory."""
    if op.spelling in ("_0[_1]", "_0.get(_1)", "_0.get(_1, _2)", "_1 in _0"):
        operands = op.args[1:2]
    elif op.spelling in ("_0 == _1", "_0 != _1") and not op.meaning:
        operands = op.args
    else:
        return is_lookup(op) and op.meaning not in ("*", "//", "%")
    return not op.writes and any(
        isinstance(each, sk.Lit) and type(each.value) in (str, int) for each in operands
    )


def is_lost(body: sk.Body) -> bool:
    """Whether the body only leads to giving up."""
    return gives_up(body[-1:]) and not any(map(may_jump, sk.walk(body)))


def leaves(statement: sk.Statement, block: sk.Statement) -> bool:
    return isinstance(statement, sk.Exit) and isinstance(block, sk.Block) and statement.label == block.label


def may_jump(statement: sk.Statement) -> bool:
    return isinstance(statement, sk.Exit | sk.Yield) or sk.raises(statement)


def mapped(skeleton: sk.Skeleton, change: Callable[[sk.Body], sk.Body]) -> sk.Skeleton:
    """Changes the body of each function."""
    procedures = {at: replace(each, body=change(each.body)) for at, each in skeleton.procedures.items()}
    return replace(skeleton, body=change(skeleton.body), procedures=procedures)


def with_arms(statement: sk.Statement, change: Callable[[int, sk.Body], sk.Body]) -> sk.Statement:
    """As `rebuilt`, with each body's place among the statement's `bodies`."""
    places = itertools.count()
    return sk.rebuilt(statement, lambda body: change(next(places), body))


def resliced(skeleton: sk.Skeleton) -> sk.Skeleton:
    """Removes what no check depends on any longer."""
    checks = [(in_place(each), site) for each in skeleton.statements() if (site := sk.site_of(each))]
    return sliced(skeleton, checks, Observable(skeleton))


def has_handlers(skeleton: sk.Skeleton) -> bool:
    return any(isinstance(each, sk.Try) for each in skeleton.statements())


def operations(term: sk.Term | None) -> Iterator[sk.Op]:
    return (each for each in sk.subterms(term) if isinstance(each, sk.Op))


def writes_in(skeleton: sk.Skeleton) -> Counter[sk.Var]:
    found = Counter(target for each in skeleton.statements() for target in sk.targets_of(each))
    found.update(parameter for each in skeleton.procedures.values() for parameter in each.parameters)
    return found + Counter([skeleton.input])
