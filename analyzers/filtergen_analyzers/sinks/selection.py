"""Leaves out the costs that the user has not asked about, but for those that the filter itself would pay."""

from collections.abc import Collection

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen._observe import in_place
from filtergen._slice import sliced


def without_costs(skeleton: sk.Skeleton, kinds: Collection[str]) -> sk.Skeleton:
    dropped = {
        each for each in skeleton.statements() if isinstance(each, sk.Spend) and each.site.kind in kinds
    }
    seen = Observable(skeleton)
    while dropped:
        checks = [
            (in_place(each), site)
            for each in skeleton.statements()
            if (site := sk.site_of(each)) and each not in dropped and seen.sees(in_place(each))
        ]
        walked = sliced(skeleton, checks, seen)
        run = {_identity(each) for each in walked.statements()}
        needed = {each for each in _paying(skeleton.body, run, repeated=False) if each in dropped}
        for number in walked.procedures:
            needed |= dropped.intersection(_paying(skeleton.procedures[number].body, run, repeated=True))
        if not (needed := {each for each in needed if seen.runs(each)}):
            break
        dropped -= needed
    return sk.rewritten(skeleton, lambda each: () if each in dropped else None)


def _identity(statement: sk.Statement) -> object:
    """What a statement has in common with its copy in a slice."""
    if isinstance(statement, sk.Loop):
        return statement.targets or "forever"
    term = sk.term_of(statement)
    return id(term) if isinstance(statement, sk.Bind | sk.Call) and isinstance(term, sk.Op) else None


def _paying(body: sk.Body, run: set[object], *, repeated: bool) -> list[sk.Statement]:
    """A cost stands next to what it pays for, or is the fixed cost of a round or a call."""

    def is_run(statement: sk.Statement | None) -> bool:
        return statement is not None and _identity(statement) is not None and _identity(statement) in run

    found: list[sk.Statement] = []
    waiting: list[sk.Statement] = []
    previous = None
    for statement in body:
        if isinstance(statement, sk.Spend):
            made = sk.targets_of(previous) if previous and is_run(previous) else ()
            afterwards = any(
                isinstance(part, sk.Op) and "len" in part.spelling and part.args == made
                for part in sk.subterms(statement.term)
            )
            (found if afterwards or (repeated and isinstance(statement.term, sk.Lit)) else waiting).append(
                statement
            )
        elif _identity(statement) is not None:
            found += waiting * is_run(statement)
            waiting, previous = [], statement
        for inner in sk.bodies(statement):
            found += _paying(
                inner, run, repeated=is_run(statement) if isinstance(statement, sk.Loop) else repeated
            )
    return found
