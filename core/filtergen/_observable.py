"""Which statements a filter can follow: those that the input alone decides."""

from filtergen import _skeleton as sk


class Observable:
    """Spreads hiddenness from each `Unknown` through variables, the heap and control, to a fixed point.

    A hidden jump hides the whole block or `try` that it ends, and anything hidden in a procedure hides
    all of it. A jump to the target's end hides nothing: a filter that goes on only checks too much.
    """

    def __init__(self, skeleton: sk.Skeleton) -> None:
        self._skeleton = skeleton
        self._hidden: set[object] = set()
        self._blind: set[sk.Statement] = set()
        self._final = _final_labels(skeleton.body)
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

    def _visit(self, body: sk.Body, blind: bool, around: tuple[sk.Try | sk.Procedure, ...]) -> None:
        for statement in body:
            if blind:
                self._blind.add(statement)
            hidden = (
                blind
                or statement in self._hidden
                or isinstance(statement, sk.Unknown)
                or self._uses_hidden(statement)
                or (isinstance(statement, sk.Block) and statement.label in self._hidden)
                or (isinstance(statement, sk.Call) and self._callee(statement) in self._hidden)
            )
            if hidden:
                self._hide(statement, around)
            for index, inner in enumerate(sk.bodies(statement)):
                guarded = isinstance(statement, sk.Try) and index == 0
                self._visit(inner, hidden, (*around, statement) if guarded else around)  # type: ignore[arg-type]

    def _callee(self, call: sk.Call) -> sk.Procedure:
        return self._skeleton.procedures[call.procedure]

    def _hide(self, statement: sk.Statement, around: tuple[sk.Try | sk.Procedure, ...]) -> None:
        self._hidden.update((statement,), sk.targets_of(statement), sk.writes_of(statement))
        self._hidden.update(each for each in around if isinstance(each, sk.Procedure))
        if isinstance(statement, sk.Call):
            self._hidden.add(self._callee(statement))
        if isinstance(statement, sk.Exit) and statement.label not in self._final:
            self._hidden.add(statement.label)
        if isinstance(statement, sk.Raise) or getattr(statement, "caught", False):
            self._hidden.update(around)


def _final_labels(body: sk.Body) -> set[int]:
    """Blocks after which nothing is left to do. A loop must still end for the filter, so none holds one
    that only a jump ends."""
    labels = set()
    while body and isinstance(last := body[-1], sk.Block):
        endless = (each for each in sk.walk(last.body) if isinstance(each, sk.Loop))
        if not any(
            isinstance(each, sk.Exit) and each.label == last.label
            for loop in endless
            for each in sk.walk(loop.body)
        ):
            labels.add(last.label)
        body = last.body
    return labels
