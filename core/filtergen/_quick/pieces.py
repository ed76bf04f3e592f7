"""Pays once for the pieces of a split text, which together are no longer than the text.

A loop that did nothing but pay for them is then idle, and goes.
"""

import re
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._quick import sums
from filtergen._quick.shapes import HUNCH, mapped

_REMOVALS = ("_0.pop()", "_0.pop(_1)")
_TRIMS = re.compile(r"_0\.[lr]?strip\((?:_1)?\)")
_LENGTHS = ("len(_0)", "_length(_0)")


def prepaid(skeleton: sk.Skeleton) -> sk.Skeleton:
    """Gives the skeleton itself where no loop allows that."""
    changed = False
    lazy = skeleton.lazy_cells()

    def keeps_items(statement: sk.Statement, cells: frozenset[sk.Cell]) -> bool:
        """Whether the lists in the cells gain nothing by it."""
        return all(
            not isinstance(each, sk.Call | sk.Yield | sk.Unknown)
            and lazy.isdisjoint(sk.reads_of(each) | sk.writes_of(each))
            and (cells.isdisjoint(sk.writes_of(each)) or _spelling(sk.term_of(each)) in _REMOVALS)
            for each in sk.walk((statement,))
        )

    def change(body: sk.Body) -> sk.Body:
        nonlocal changed
        found: list[sk.Statement] = []
        for original in body:
            statement = sk.rebuilt(original, change)
            if isinstance(statement, sk.Loop) and (split := _split_for(statement, found)):
                text, since = split
                if all(keeps_items(each, statement.reads) for each in (*since, statement)):
                    rounds, factor = _unpaid(statement)
                    if factor:
                        found.append(sk.Spend(sums.spelled({sk.Op("len(_0)", (text,)): factor}), HUNCH))
                        statement, changed = replace(statement, body=rounds), True
            found.append(statement)
        return tuple(found)

    paid = mapped(skeleton, change)
    return paid if changed else skeleton


def _spelling(term: sk.Term | None) -> str:
    return term.spelling if isinstance(term, sk.Op) else ""


def _assigned(statement: sk.Statement) -> set[sk.Var]:
    return {target for each in sk.walk((statement,)) for target in sk.targets_of(each)}


def _split_for(loop: sk.Loop, before: list[sk.Statement]) -> tuple[sk.Var, list[sk.Statement]] | None:
    """The text whose pieces the loop was given, and the statements since it was split."""
    assigned: set[sk.Var] = set()
    for at in reversed(range(len(before) if isinstance(loop.term, sk.Var) else 0)):
        assigned |= _assigned(before[at])
        if loop.term in assigned:
            match before[at]:
                case sk.Bind(term=sk.Op(meaning="split", args=(sk.Var() as text, *_)), unpack=False):
                    return None if text in assigned else (text, before[at + 1 :])
            break
    return None


def _unpaid(loop: sk.Loop) -> tuple[sk.Body, float]:
    """The loop's body without its charges for a piece's length, and what they came to for a character."""
    found: list[sk.Statement] = []
    short: set[sk.Term] = set(loop.targets) if len(loop.targets) == 1 else set()
    factor = 0.0
    for statement in loop.body:
        if isinstance(statement, sk.Spend):
            parts = sums.summed(statement.term)
            for term in list(parts):
                if isinstance(term, sk.Op) and term.spelling in _LENGTHS and term.args[0] in short:
                    factor += parts.pop(term)
            found.append(sk.Spend(sums.spelled(parts), HUNCH))
            continue
        shortens = (
            isinstance(statement, sk.Bind) and not statement.unpack and _shortens(statement.term, short)
        )
        short = short | _assigned(statement) if shortens else short - _assigned(statement)
        found.append(statement)
    return tuple(found), factor


def _shortens(term: sk.Term, short: set[sk.Term]) -> bool:
    match term:
        case sk.Op(
            spelling="_0.replace(_1, _2)", args=(text, sk.Lit(value=str(old)), sk.Lit(value=str(new)))
        ):
            return text in short and len(new) <= len(old)
        case sk.Op(args=(text, *_)) if _TRIMS.fullmatch(term.spelling):
            return text in short
    return False
