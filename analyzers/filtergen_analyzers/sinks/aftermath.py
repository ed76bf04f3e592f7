"""Where control may go from each statement of the entry, to tell what runs once the world has failed."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Atom, Region, kind_of
from filtergen_analyzers.sinks.sources import INPUT, Sources, is_cut, is_refusal
from filtergen_analyzers.sinks.trail import Trail

Next = sk.Statement | None
"""None is the end of the entry, by a return or by an exception that is allowed."""
_Catching = tuple[tuple[tuple[sk.Handler, Next], ...], ...]
"""For each `try` around a statement, from the innermost, its handlers and where they begin."""


class Aftermath:
    def __init__(self, skeleton: sk.Skeleton, trail: Trail) -> None:
        self._trail, self._allows = trail, bool(skeleton.allowed)
        self.successors: dict[sk.Statement, list[Next]] = {}
        self._link(skeleton.body, None, {}, ())
        self._arms = {
            each.term: self.successors[each][0] for each in self.successors if isinstance(each, sk.Branch)
        }
        self._uses = skeleton.uses()

    def of(self, failures: Iterable[sk.Statement], barriers: Collection[sk.Statement] = ()) -> set[Next]:
        """All that may run after one of them. It goes as far as a barrier, and no further."""
        found: set[Next] = set()
        stack = [start for each in failures for start in self._starts(each)]
        while stack:
            if (statement := stack.pop()) not in found:
                found.add(statement)
                stack += () if statement is None or statement in barriers else self.successors[statement]
        return found

    def _starts(self, failure: sk.Statement) -> list[Next]:
        (answer,) = sk.targets_of(failure)
        tested = answer in self._arms and self._uses[answer] == 1
        return [self._arms[answer]] if tested else self.successors[failure]

    def _link(self, body: sk.Body, then: Next, labels: Mapping[int, Next], around: _Catching) -> Next:
        for statement in reversed(body):
            found: list[Next]
            match statement:
                case sk.Exit():
                    found = [labels[statement.label]]
                case sk.Block():
                    found = [self._link(statement.body, then, {**labels, statement.label: then}, around)]
                case sk.Branch():
                    found = [self._link(each, then, labels, around) for each in sk.bodies(statement)]
                case sk.Loop():
                    found = [self._link(statement.body, statement, labels, around)]
                    found += [then] * (statement.term is not None)
                case sk.Try():
                    own = tuple((e, self._link(e.body, then, labels, around)) for e in statement.handlers)
                    found = [self._link(statement.body, then, labels, (own, *around))]
                case _:
                    found = [] if isinstance(statement, sk.Raise) or is_refusal(statement) else [then]
            if sk.raises(statement):
                atoms = self._trail.value(statement.term).type if isinstance(statement, sk.Raise) else ()
                found += (each for atom in atoms or [None] for each in self._handling(atom, around))
            self.successors[statement], then = found, statement
        return then

    def _handling(self, error: Atom | None, around: _Catching) -> Iterator[Next]:
        """The class of an exception that is a region is exact. Any other may be of a subclass."""
        exact = isinstance(error, Region)
        kind: sk.Stub | type | None = None
        if error is not None:
            kind = error.cls.stub if isinstance(error, Region) and error.cls else kind_of(error)
        for handler, start in (each for handlers in around for each in handlers):
            takes = kind is not None and any(_derives(kind, each) for each in handler.classes)
            if takes or not exact:
                yield start
            if takes:
                return
        if self._allows:
            yield None


def giving_up(skeleton: sk.Skeleton, trail: Trail, failure: sk.Statement) -> set[sk.Statement]:
    """The raises that follow a failure whatever the input is, and so only pass it on."""
    sources, statements = Sources(skeleton, trail), list(sk.walk(skeleton.body))
    after, found = set(statements[statements.index(failure) :]), set()

    def visit(body: sk.Body, decided: bool) -> set[int]:
        """Gives the labels that the input may send control to."""
        jumps: set[int] = set()
        for statement in body:
            here = decided or bool(jumps)
            if not here and statement in after:
                found.add(statement)
            if here and isinstance(statement, sk.Exit):
                jumps.add(statement.label)
            tests = isinstance(statement, sk.Branch) and statement in after and INPUT in sources.of(statement)
            for at, inner in enumerate(sk.bodies(statement)):
                handler = isinstance(statement, sk.Try) and at > 0
                leaving = visit(inner, not handler and (here or tests))
                jumps |= leaving if handler or not isinstance(statement, sk.Try) else set()
            jumps.discard(statement.label if isinstance(statement, sk.Block) else -1)
        return jumps

    visit(skeleton.body, False)
    raising = (each for each in found if is_refusal(each) or (isinstance(each, sk.Raise) and each.site))
    return {each for each in raising if not is_cut(each, trail)}


def _derives(kind: sk.Stub | type, base: sk.Stub | type) -> bool:
    if isinstance(kind, sk.Stub):
        return kind is base or any(_derives(each, base) for each in kind.bases)
    return isinstance(base, type) and issubclass(kind, base)
