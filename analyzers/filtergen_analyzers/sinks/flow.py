"""Which assignments reach each use in a skeleton, and which tests have passed on the way there."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from filtergen import _skeleton as sk

Place = sk.Var | sk.Cell
Facts = frozenset[tuple[sk.Term, bool]]


@dataclass(frozen=True)
class _State:
    """A place that is absent has not been written. The facts are terms, each with its truth."""

    writers: Mapping[Place, frozenset[sk.Statement]]
    facts: Facts = frozenset()


def _joined(states: Iterable[_State | None]) -> _State | None:
    live = [each for each in states if each]
    if len(live) < 2:
        return next(iter(live), None)
    writers = dict(live[0].writers)
    for state in live[1:]:
        for place, found in state.writers.items():
            if writers.setdefault(place, found) is not found:
                writers[place] |= found
    return _State(writers, frozenset.intersection(*(each.facts for each in live)))


class Flow:
    """`makers` has the statements that make the objects of some cells. Those count as writing them."""

    def __init__(self, skeleton: sk.Skeleton, makers: Mapping[sk.Statement, sk.Cell]) -> None:
        self._makers = makers
        self._order = {statement: at for at, statement in enumerate(skeleton.statements())}
        self._all: dict[Place, list[sk.Statement]] = defaultdict(list)
        self.calls: dict[int, list[sk.Call]] = defaultdict(list)
        for statement in self._order:
            for place in self._places(statement):
                self._all[place].append(statement)
            if isinstance(statement, sk.Call):
                self.calls[statement.procedure].append(statement)
        self.parameters = {
            parameter: (number, at)
            for number, procedure in skeleton.procedures.items()
            for at, parameter in enumerate(procedure.parameters)
        }
        inside = [each for procedure in skeleton.procedures.values() for each in sk.walk(procedure.body)]
        # A procedure may run at any time, so the order of what it does to the heap is not followed.
        self._anytime = {cell for each in inside for cell in (*self._cells(each), *sk.reads_of(each))}
        self._before: dict[sk.Statement, _State] = {}
        self._exits: dict[int, list[_State]] = {}
        self._heads: dict[sk.Loop, _State] = {}
        for body in (skeleton.body, *(each.body for each in skeleton.procedures.values())):
            self._run(body, _State({}))

    def writers(self, place: Place, at: sk.Statement | None = None) -> list[sk.Statement]:
        """The statements that may have been the last to write the place, when control is `at` this one."""
        if at not in self._before or not self._followed(place):
            return self._all.get(place, [])
        assert at is not None
        return sorted(self._before[at].writers.get(place, ()), key=self._order.__getitem__)

    def definition(self, term: sk.Term) -> sk.Statement | None:
        """The only assignment of a variable."""
        found = self._all.get(term, []) if isinstance(term, sk.Var) and term not in self.parameters else []
        return found[0] if len(found) == 1 else None

    def facts(self, at: sk.Statement) -> Facts:
        return self._before[at].facts if at in self._before else frozenset()

    def _followed(self, place: Place) -> bool:
        return len(self._all.get(place, ())) > 1 and place not in self._anytime

    def _cells(self, statement: sk.Statement) -> list[sk.Cell]:
        return [*sk.writes_of(statement), *([self._makers[statement]] if statement in self._makers else [])]

    def _places(self, statement: sk.Statement) -> list[Place]:
        return [*sk.targets_of(statement), *self._cells(statement)]

    def _written(self, statement: sk.Statement, state: _State) -> _State:
        places = [each for each in self._places(statement) if self._followed(each)]
        if not places:
            return state
        return _State({**state.writers, **dict.fromkeys(places, frozenset([statement]))}, state.facts)

    def _knowing(self, state: _State, term: sk.Term, truth: bool) -> _State:
        # A variable with one assignment is tested after it in each round, so the fact is never stale.
        return _State(state.writers, state.facts | {(term, truth)}) if self.definition(term) else state

    def _run(self, body: sk.Body, state: _State | None) -> _State | None:
        for statement in body:
            if state is None:
                break
            self._before[statement] = state
            state = self._step(statement, state)
        return state

    def _step(self, statement: sk.Statement, state: _State) -> _State | None:
        match statement:
            case sk.Raise() | sk.Require(term=sk.FALSE):
                return None
            case sk.Exit():
                self._exits[statement.label].append(state)
                return None
            case sk.Block():
                self._exits[statement.label] = []
                end = self._run(statement.body, state)
                return _joined([end, *self._exits.pop(statement.label)])
            case sk.Branch():
                return _joined(
                    self._run(arm, self._knowing(state, statement.term, truth))
                    for arm, truth in ((statement.then, True), (statement.orelse, False))
                )
            case sk.Loop():
                return self._loop(statement, state)
            case sk.Try():
                end = self._run(statement.body, state)
                failed = _joined([state, end, *map(self._before.get, sk.walk(statement.body))])
                assert failed is not None
                failed = self._written(statement, failed)
                return _joined([end, *(self._run(each.body, failed) for each in statement.handlers)])
        return self._written(statement, state)

    def _loop(self, loop: sk.Loop, state: _State) -> _State | None:
        head, end = None, self._heads.get(loop)
        while (found := _joined([state, head, end])) != head:
            head = found
            assert head is not None
            end = self._run(loop.body, self._written(loop, head))
        assert head is not None
        self._heads[loop] = self._before[loop] = head
        return None if loop.term is None else _joined([head, self._written(loop, head)])
