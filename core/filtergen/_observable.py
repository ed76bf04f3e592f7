"""Which statements a filter can follow: those that the input alone decides."""

from collections.abc import Iterable

from filtergen import _skeleton as sk

_END = -1
Around = tuple[sk.Try | sk.Procedure, ...]


class Observable:
    """Spreads hiddenness from each `Unknown` through variables, the heap and control, to a fixed point.

    A hidden jump hides all that it may skip, and the loops that it may end. A hidden exception is such a jump
    out of each `try` around it, and hides their handlers. A procedure is hidden whole if a call of it, an
    exception or an item that it yields is.
    """

    def __init__(self, skeleton: sk.Skeleton) -> None:
        self._skeleton = skeleton
        self._hidden: dict[object, sk.Unknown] = {}
        self._blind: set[sk.Statement] = set()
        count = -1 if any(isinstance(each, sk.Unknown) for each in skeleton.statements()) else 0
        while count != len(self._hidden):
            count = len(self._hidden)
            self._visit(skeleton.body, None, ())
            for procedure in skeleton.procedures.values():
                self._procedure(procedure)

    def reaches(self, statement: sk.Statement) -> bool:
        """Whether the input decides when control comes here."""
        return statement not in self._blind

    def runs(self, statement: sk.Statement) -> bool:
        return statement not in self._hidden

    def knows(self, term: sk.Term) -> bool:
        return not self._used(sk.Bind((), term))

    def cause(self, statement: sk.Statement) -> sk.Unknown | None:
        """Where the statement's hiddenness comes from."""
        return self._hidden.get(statement)

    def sees(self, check: sk.Check) -> bool:
        if check.condition is None:
            return self.runs(check.anchor)
        return self.reaches(check.anchor) and self.knows(check.condition)

    def _used(self, statement: sk.Statement) -> sk.Unknown | None:
        if isinstance(statement, sk.Call):
            return self._hidden.get(self._skeleton.procedures[statement.procedure])
        return self._first([*sk.variables(sk.term_of(statement)), *sorted(sk.reads_of(statement))])

    def _pass(self, call: sk.Call) -> None:
        """A call still runs when an argument or its result is hidden."""
        procedure = self._skeleton.procedures[call.procedure]
        for parameter, argument in zip(procedure.parameters, call.term.args, strict=True):
            if cause := self._first(sk.variables(argument)):
                self._mark([parameter], cause)
        if cause := self._hidden.get(procedure.result):
            self._mark(call.targets, cause)

    def _first(self, things: Iterable[object]) -> sk.Unknown | None:
        return next((self._hidden[each] for each in things if each in self._hidden), None)

    def _mark(self, things: Iterable[object], cause: sk.Unknown) -> None:
        for each in things:
            self._hidden.setdefault(each, cause)

    def _procedure(self, procedure: sk.Procedure) -> None:
        both = [procedure, *filter(None, [procedure.cell])]
        self._visit(procedure.body, self._first(both), (procedure,))
        if cause := self._first(both):
            self._mark(both, cause)

    def _visit(self, body: sk.Body, blind: sk.Unknown | None, around: Around) -> dict[object, sk.Unknown]:
        """Gives the labels, and each `try`, that a hidden jump from this body may leave."""
        jumps: dict[object, sk.Unknown] = {}
        for statement in body:
            if cause := blind or next(iter(jumps.values()), None):
                self._blind.add(statement)
            cause = (
                cause
                or self._hidden.get(statement)
                or (statement if isinstance(statement, sk.Unknown) else self._used(statement))
            )
            if isinstance(statement, sk.Call):
                self._pass(statement)
            if cause:
                self._hide(statement, around, cause)
                if isinstance(statement, sk.Exit) or (isinstance(statement, sk.Raise) and not around):
                    jumps.setdefault(statement.label if isinstance(statement, sk.Exit) else _END, cause)
                for each in around if sk.raises(statement) else ():
                    jumps.setdefault(each, cause)
            inside: dict[object, sk.Unknown] = {}
            if isinstance(statement, sk.Try):
                inside = self._try(statement, cause, around)
            else:
                for inner in sk.bodies(statement):
                    inside |= self._visit(inner, cause, around)
            if isinstance(statement, sk.Block):
                inside.pop(statement.label, None)
            if inside and isinstance(statement, sk.Loop):
                self._mark([statement], next(iter(inside.values())))
            jumps |= inside
        return jumps

    def _try(self, statement: sk.Try, blind: sk.Unknown | None, around: Around) -> dict[object, sk.Unknown]:
        jumps = self._visit(statement.body, blind, (*around, statement))
        if cause := jumps.pop(statement, blind):
            self._mark(sk.targets_of(statement), cause)
        for handler in statement.handlers:
            jumps |= self._visit(handler.body, cause, around)
        return jumps

    def _hide(self, statement: sk.Statement, around: Around, cause: sk.Unknown) -> None:
        self._mark([statement, *sk.targets_of(statement), *sk.writes_of(statement)], cause)
        if sk.raises(statement) or isinstance(statement, sk.Yield):
            self._mark((each for each in around if isinstance(each, sk.Procedure)), cause)
        if isinstance(statement, sk.Call):
            self._mark([self._skeleton.procedures[statement.procedure]], cause)
