"""Which statements a filter can follow: those that the input alone decides."""

from filtergen import _skeleton as sk

_END = -1


class Observable:
    """Spreads hiddenness from each `Unknown` through variables, the heap and control, to a fixed point.

    A hidden jump hides all that it may skip, and the loops that it may end. A hidden exception hides its
    whole `try`, and anything hidden in a procedure hides all of that.
    """

    def __init__(self, skeleton: sk.Skeleton) -> None:
        self._skeleton = skeleton
        self._hidden: set[object] = set()
        self._blind: set[sk.Statement] = set()
        count = -1 if any(isinstance(each, sk.Unknown) for each in skeleton.statements()) else 0
        while count != len(self._hidden):
            count = len(self._hidden)
            self._visit(skeleton.body, False, ())
            for procedure in skeleton.procedures.values():
                self._procedure(procedure)

    def reaches(self, statement: sk.Statement) -> bool:
        """Whether the input decides when control comes here."""
        return statement not in self._blind

    def runs(self, statement: sk.Statement) -> bool:
        return statement not in self._hidden

    def sees(self, check: sk.Check) -> bool:
        if check.condition is None:
            return self.runs(check.anchor)
        return self.reaches(check.anchor) and not self._uses_hidden(sk.Bind((), check.condition))

    def _uses_hidden(self, statement: sk.Statement) -> bool:
        used = [*sk.variables(sk.term_of(statement)), *sk.reads_of(statement)]
        return not self._hidden.isdisjoint(used)

    def _procedure(self, procedure: sk.Procedure) -> None:
        if procedure.cell in self._hidden:
            self._hidden.add(procedure)
        self._visit(procedure.body, procedure in self._hidden, (procedure,))
        if procedure in self._hidden and procedure.cell:
            self._hidden.add(procedure.cell)

    def _visit(self, body: sk.Body, blind: bool, around: tuple[sk.Try | sk.Procedure, ...]) -> set[int]:
        """Gives the labels that a hidden jump from this body may go to."""
        jumps: set[int] = set()
        for statement in body:
            if blind or jumps:
                self._blind.add(statement)
            hidden = (
                statement in self._blind
                or statement in self._hidden
                or isinstance(statement, sk.Unknown)
                or self._uses_hidden(statement)
                or (isinstance(statement, sk.Call) and self._callee(statement) in self._hidden)
            )
            if hidden:
                self._hide(statement, around)
                jumps |= {statement.label} if isinstance(statement, sk.Exit) else set()
                jumps |= {_END} if isinstance(statement, sk.Raise) and not around else set()
            inside: set[int] = set()
            for index, inner in enumerate(sk.bodies(statement)):
                inside |= self._visit(
                    inner,
                    hidden,
                    (*around, statement) if isinstance(statement, sk.Try) and not index else around,
                )
            if isinstance(statement, sk.Block):
                inside.discard(statement.label)
            if inside and isinstance(statement, sk.Loop):
                self._hidden.add(statement)
            jumps |= inside
        return jumps

    def _callee(self, call: sk.Call) -> sk.Procedure:
        return self._skeleton.procedures[call.procedure]

    def _hide(self, statement: sk.Statement, around: tuple[sk.Try | sk.Procedure, ...]) -> None:
        self._hidden.update((statement,), sk.targets_of(statement), sk.writes_of(statement))
        self._hidden.update(each for each in around if isinstance(each, sk.Procedure))
        if isinstance(statement, sk.Call):
            self._hidden.add(self._callee(statement))
        if isinstance(statement, sk.Raise) or getattr(statement, "caught", False):
            self._hidden.update(around)
