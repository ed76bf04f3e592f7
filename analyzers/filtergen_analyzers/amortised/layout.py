"""Where each statement stands, how often it can come round, and which assignments reach it.

`sinks.flow` follows an assignment into the later rounds of a loop. Here it is unknown there, since a value
that lives on may be used again in each, and a total would count it only once.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from filtergen import _skeleton as sk

Scope = tuple[sk.Procedure | sk.Loop | None, ...]
"""A procedure or None for the entry, and then loops from the outermost."""
Reaching = frozenset[sk.Statement | None]
"""None stands for a value from an earlier round, or from nowhere that is known."""
_State = dict[sk.Var, Reaching]
UNKNOWN: Reaching = frozenset([None])


class Layout:
    """`repeats` cuts a statement's scope short where control certainly leaves the inner loops after it.

    It is empty where the whole run ends.
    """

    def __init__(self, skeleton: sk.Skeleton) -> None:
        self.scopes: dict[sk.Statement, Scope] = {}
        self.repeats: dict[sk.Statement, Scope] = {}
        self.assignments: dict[sk.Var, list[sk.Statement]] = defaultdict(list)
        self.writers: dict[sk.Cell, list[sk.Statement]] = defaultdict(list)
        self.calls: dict[sk.Procedure, list[sk.Call]] = defaultdict(list)
        self.results: dict[sk.Procedure, Reaching] = {}
        self.starts: dict[sk.Loop, Mapping[sk.Var, Reaching]] = {}
        self.ends: dict[sk.Loop, Mapping[sk.Var, Reaching]] = {}
        self._reaching: dict[tuple[sk.Statement, sk.Var], Reaching] = {}
        self._exits: dict[int, list[_State]] = {}
        self._stays: dict[int, int] = {}
        for statement in skeleton.statements():
            for target in sk.targets_of(statement):
                self.assignments[target].append(statement)
            for cell in sk.writes_of(statement):
                self.writers[cell].append(statement)
            if isinstance(statement, sk.Call):
                self.calls[skeleton.procedures[statement.procedure]].append(statement)
        self._changing = {
            each for each, found in self.assignments.items() if len(found) > 1 or _is_named(each)
        }
        for procedure in (None, *skeleton.procedures.values()):
            body = procedure.body if procedure else skeleton.body
            self._place(body, (procedure,), 1, 1)
            end = self._follow(body, {})
            if procedure and procedure.result and end is not None:
                self.results[procedure] = end.get(procedure.result, UNKNOWN)

    def reaching(self, statement: sk.Statement, variable: sk.Var) -> Reaching:
        """The statements that may have given the variable the value that it has here."""
        if variable in self._changing and isinstance(statement, sk.Loop):
            return self.starts.get(statement, {}).get(variable, UNKNOWN)
        if variable in self._changing:
            return self._reaching.get((statement, variable), UNKNOWN)
        return frozenset(self.assignments.get(variable) or UNKNOWN)

    def source(self, statement: sk.Statement, term: sk.Term | None) -> sk.Statement | None:
        """The one statement that gives the term its value here."""
        found = self.reaching(statement, term) if isinstance(term, sk.Var) else ()
        return next(iter(found)) if len(found) == 1 else None

    def _place(self, body: sk.Body, scope: Scope, stay: int, raising: int) -> int:
        """A stay is how much of the scope may come round again, after the body or in a handler."""
        for statement in reversed(body):
            self.scopes[statement] = scope
            match statement:
                case sk.Require(term=sk.FALSE):
                    stay = 0
                case sk.Raise():
                    stay = raising
                case sk.Exit():
                    stay = self._stays[statement.label]
                case sk.Block():
                    self._stays[statement.label] = stay
                    stay = self._place(statement.body, scope, stay, raising)
                case sk.Branch():
                    stay = max(self._place(each, scope, stay, raising) for each in sk.bodies(statement))
                case sk.Try():
                    handlers = [self._place(each.body, scope, stay, raising) for each in statement.handlers]
                    stay = self._place(statement.body, scope, stay, max([raising, *handlers]))
                case sk.Loop():
                    self._place(statement.body, (*scope, statement), len(scope) + 1, raising)
                    stay = len(scope)
            if getattr(statement, "caught", False) or isinstance(statement, sk.Call | sk.Yield):
                stay = max(stay, raising)
            self.repeats[statement] = scope[:stay]
        return stay

    def _follow(self, body: sk.Body, state: _State | None) -> _State | None:
        for statement in body:
            if state is None:
                break
            for variable in self._changing.intersection(sk.variables(sk.term_of(statement))):
                self._reaching[statement, variable] = state.get(variable, UNKNOWN)
            state = self._step(statement, state)
        return state

    def _step(self, statement: sk.Statement, state: _State) -> _State | None:
        match statement:
            case sk.Require(term=sk.FALSE) | sk.Raise():
                return None
            case sk.Exit():
                self._exits[statement.label].append(state)
                return None
            case sk.Block():
                self._exits[statement.label] = []
                end = self._follow(statement.body, state)
                return _joined([end, *self._exits.pop(statement.label)])
            case sk.Branch():
                return _joined(
                    [self._follow(statement.then, dict(state)), self._follow(statement.orelse, state)]
                )
            case sk.Try():
                failed = self._after_any(statement, state)
                ends = [self._follow(each.body, dict(failed)) for each in statement.handlers]
                return _joined([self._follow(statement.body, state), *ends])
            case sk.Loop():
                self.starts[statement] = dict(state)
                after = self._after_any(statement, state)
                stale = {each: UNKNOWN for each, found in after.items() if found is not state.get(each)}
                self.ends[statement] = self._follow(statement.body, state | stale) or {}
                return None if statement.term is None else after
        for target in self._changing.intersection(sk.targets_of(statement)):
            state[target] = frozenset([statement])
        return state

    def _after_any(self, statement: sk.Statement, state: _State) -> _State:
        after = dict(state)
        for inner in sk.walk((statement,)):
            for target in self._changing.intersection(sk.targets_of(inner)):
                after[target] = after.get(target, UNKNOWN) | {inner}
        return after


def _is_named(variable: sk.Var) -> bool:
    """Unlike a temporary, a variable of the target's may be read in a later round than it was assigned in."""
    return not variable.name.startswith("~")


def _joined(states: Iterable[Mapping[sk.Var, Reaching] | None]) -> _State | None:
    live = [each for each in states if each is not None]
    if not live:
        return None
    first, *rest = live
    found = dict(first)
    for other in rest:
        for variable in {variable for variable, _ in other.items() ^ first.items()}:
            found[variable] = found.get(variable, UNKNOWN) | other.get(variable, UNKNOWN)
    return found
