"""Where the data in each variable and cell may have come from: the input, or an answer from outside."""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen_analyzers.sinks.trail import Trail

INPUT = "input"
OUTSIDE = frozenset(["data", "status"])
_SILENT = ("path", "command", "sql", "code", "overflow")


def answer_of(statement: sk.Statement, trail: Trail) -> str | None:
    answered = isinstance(statement, sk.Unknown) and statement.targets
    return trail.answers.get(sk.targets_of(statement)[0]) if answered else None


def is_refusal(statement: sk.Statement) -> bool:
    return isinstance(statement, sk.Require) and statement.term == sk.FALSE


def is_cut(statement: sk.Statement, trail: Trail) -> bool:
    """Whether the path ends for want of a model, so that anything may follow."""
    site = sk.site_of(statement)
    return is_refusal(statement) and bool(site and site.reason) and statement not in trail.exits


def is_sink(statement: sk.Statement) -> bool:
    """Whether it is a site of harm that no exception would show, and that the input may have a part in."""
    site = sk.site_of(statement)
    return site is not None and site.kind in _SILENT and sk.term_of(statement) != sk.TRUE


def matters(statement: sk.Statement, trail: Trail) -> bool:
    """Whether it is a sink, or may hide one. A site that was opened may yet be cut off by a rule."""
    is_open = isinstance(statement, sk.Unknown) and statement.site is not None
    return is_open or is_sink(statement) or is_cut(statement, trail)


def may_harm(statements: Collection[sk.Statement], skeleton: sk.Skeleton, trail: Trail) -> bool:
    """Whether one of them `matters`, or may run a procedure while one of those does."""
    runs = any(runs_a_procedure(each, skeleton) for each in statements)
    called = (each for procedure in skeleton.procedures.values() if runs for each in sk.walk(procedure.body))
    return any(matters(each, trail) for each in (*statements, *called))


def runs_a_procedure(statement: sk.Statement, skeleton: sk.Skeleton) -> bool:
    return isinstance(statement, sk.Call) or not skeleton.lazy_cells().isdisjoint(sk.reads_of(statement))


def tries_around(skeleton: sk.Skeleton, statement: sk.Statement) -> list[sk.Try]:
    """Those of the entry that have it in their body, from the outermost."""
    tries = (each for each in sk.walk(skeleton.body) if isinstance(each, sk.Try))
    return [each for each in tries if statement in sk.walk(each.body)]


def carried(skeleton: sk.Skeleton, loop: sk.Loop, seen: Observable) -> sk.Unknown:
    """Hides what the hidden parts of a round hand on, so that every round can go the same way."""
    inside = set(sk.walk(loop.body))
    blind = [each for each in sk.walk(loop.body) if not seen.reaches(each)]
    elsewhere = {
        variable
        for each in skeleton.statements()
        if each not in inside
        for variable in (*sk.targets_of(each), *sk.variables(sk.term_of(each)))
    } - set(loop.targets)
    targets = dict.fromkeys(target for each in blind for target in sk.targets_of(each) if target in elsewhere)
    origin = next(filter(None, map(seen.cause, blind)), None)
    cells = frozenset().union(*map(sk.writes_of, blind))
    return sk.Unknown(tuple(targets), None, cells, origin=origin.origin if origin else None)


class Sources:
    """Anything else that cannot be seen counts as input. The statements in `apart` pass nothing on."""

    def __init__(self, skeleton: sk.Skeleton, trail: Trail, apart: Collection[sk.Statement] = ()) -> None:
        self._skeleton = skeleton
        self._of: dict[object, set[str]] = defaultdict(set)
        parameters = [each for procedure in skeleton.procedures.values() for each in procedure.parameters]
        for place in (skeleton.input, *skeleton.cells, *parameters):
            self._of[place].add(INPUT)
        statements, grew = [each for each in skeleton.statements() if each not in apart], True
        while grew:
            grew = False
            for statement in statements:
                found = self.of(statement)
                if isinstance(statement, sk.Unknown | sk.Call):
                    found = {answer_of(statement, trail) or INPUT}
                elif isinstance(statement, sk.Try):
                    found = {"an exception"}
                for place in (*sk.targets_of(statement), *sk.writes_of(statement)):
                    grew |= not found <= self._of[place]
                    self._of[place] |= found

    @cached_property
    def seen(self) -> Observable:
        return Observable(self._skeleton)

    def of(self, statement: sk.Statement) -> set[str]:
        used = [*sk.variables(sk.term_of(statement)), *sk.reads_of(statement)]
        return {source for each in used for source in self._of.get(each, ())}

    def is_outside(self, statement: sk.Statement) -> bool:
        """Whether all that it looks at is constant or came from outside, and something did."""
        return bool(found := self.of(statement)) and found <= OUTSIDE
