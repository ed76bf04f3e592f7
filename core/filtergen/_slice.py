"""Puts checks into a skeleton and removes all that no check depends on."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from filtergen import _skeleton as sk
from filtergen._observable import Observable


@dataclass(frozen=True)
class _Need:
    """What the rest of the run needs: variables, and the first statement that it keeps."""

    live: frozenset[sk.Var] = frozenset()
    first: object = None


def sliced(
    skeleton: sk.Skeleton, checks: Iterable[tuple[sk.Check, sk.Site]], seen: Observable
) -> sk.Skeleton:
    """In the result every `Require`, `Spend` and site is a check to make. All checks are observable."""
    return _Slicer(skeleton, checks, seen).result()


class _Slicer:
    def __init__(self, skeleton: sk.Skeleton, checks: Iterable[tuple[sk.Check, sk.Site]], seen: Observable):
        self._skeleton = skeleton
        self._seen = seen
        self._before: dict[sk.Statement, dict[sk.Term, sk.Site]] = {}
        self._in_place: set[sk.Statement] = set()
        for check, site in checks:
            if check.condition is None:
                self._in_place.add(check.anchor)
            else:
                self._before.setdefault(check.anchor, {}).setdefault(check.condition, site)
        # Taking a generator's items runs its checks, so no reader of one may go.
        self._lazy = skeleton.lazy_cells()
        self._cells: set[sk.Cell] = set(self._lazy)
        self._called: set[int] = set()
        self._labels: dict[int, _Need] = {}
        self._heads: dict[sk.Loop, _Need] = {}
        self._raising = _Need(first="the end" if skeleton.allowed else None)
        self._changed = True

    def result(self) -> sk.Skeleton:
        body: sk.Body = ()
        procedures = {}
        while self._changed:
            self._changed, size = False, len(self._cells) + len(self._called)
            body, _ = self._body(self._skeleton.body, _Need())
            for number in sorted(self._called):
                procedure = self._skeleton.procedures[number]
                if procedure.result and not self._seen.knows(procedure.result):
                    procedure = replace(procedure, result=None)
                end = _Need(frozenset([procedure.result] if procedure.result else ()), number)
                procedures[number] = replace(procedure, body=self._body(procedure.body, end)[0])
            self._changed |= size != len(self._cells) + len(self._called)
        return replace(self._skeleton, body=body, procedures=procedures)

    def _body(self, body: sk.Body, need: _Need) -> tuple[sk.Body, _Need]:
        kept: list[sk.Statement] = []
        for statement in reversed(body):
            if self._seen.runs(statement):
                found, need = self._statement(statement, need)
                kept.extend(reversed(found))
            for condition, site in reversed(self._before.get(statement, {}).items()):
                kept.append(sk.Require(condition, site))
                if condition == sk.FALSE:
                    del kept[:-1]
                    need = _Need()
                need = self._keep(kept[-1], need.live, (statement, condition))
        return tuple(reversed(kept)), need

    def _keep(self, statement: sk.Statement, live: frozenset[sk.Var], identity: object) -> _Need:
        self._cells |= sk.reads_of(statement)
        live = live.difference(sk.targets_of(statement)).union(sk.variables(sk.term_of(statement)))
        if sk.raises(statement):
            live |= self._raising.live
        return _Need(live, identity)

    def _matters(self, statement: sk.Statement) -> bool:
        return (
            statement in self._in_place
            or getattr(statement, "caught", False)
            or not self._cells.isdisjoint(sk.writes_of(statement))
        )

    def _statement(self, statement: sk.Statement, need: _Need) -> tuple[sk.Body, _Need]:
        match statement:
            case sk.Bind() if self._matters(statement) or not need.live.isdisjoint(statement.targets):
                kept = (
                    statement
                    if not need.live.isdisjoint(statement.targets) or statement.unpack
                    else replace(statement, targets=())
                )
                return (kept,), self._keep(kept, need.live, statement)
            case sk.Spend() if statement in self._in_place:
                return (statement,), self._keep(statement, need.live, statement)
            case sk.Call():
                self._called.add(statement.procedure)
                args = tuple(each if self._seen.knows(each) else sk.Lit(None) for each in statement.term.args)
                call = replace(statement, term=replace(statement.term, args=args))
                return (call,), self._keep(call, need.live, statement)
            case sk.Yield() | sk.Raise():
                live = frozenset() if isinstance(statement, sk.Raise) else need.live
                return (statement,), self._keep(statement, live, statement)
            case sk.Exit():
                there = self._labels[statement.label]
                return ((), need) if there.first == need.first else ((statement,), there)
            case sk.Block():
                self._labels[statement.label] = need
                body, need = self._body(statement.body, need)
                return ((sk.Block(statement.label, body),) if body else ()), need
            case sk.Branch():
                then, yes = self._body(statement.then, need)
                orelse, no = self._body(statement.orelse, need)
                if then or orelse:
                    branch = sk.Branch(statement.term, then, orelse)
                    return (branch,), self._keep(branch, yes.live | no.live, statement)
            case sk.Loop():
                return self._loop(statement, need)
            case sk.Try():
                return self._try(statement, need)
        return (), need

    def _loop(self, loop: sk.Loop, after: _Need) -> tuple[sk.Body, _Need]:
        head = self._heads.get(loop)
        body, inside = self._body(loop.body, _Need(after.live | head.live, loop) if head else after)
        if not (head or body or self._matters(loop)):
            return (), after
        kept = replace(loop, body=body)
        live = inside.live.difference(loop.targets) | (head.live if head else frozenset())
        if loop.caught:
            live |= self._raising.live
        if head != _Need(live, loop):
            self._heads[loop], self._changed = _Need(live, loop), True
        return (kept,), self._keep(kept, live | after.live, loop)

    def _try(self, statement: sk.Try, after: _Need) -> tuple[sk.Body, _Need]:
        outer, handlers, live = self._raising, [], self._raising.live
        for handler in statement.handlers:
            body, need = self._body(handler.body, after)
            handlers.append(
                sk.Handler(handler.classes, handler.target if handler.target in need.live else None, body)
            )
            live |= need.live - {handler.target}
        self._raising = _Need(live)
        body, need = self._body(statement.body, after)
        self._raising = outer
        return ((sk.Try(body, tuple(handlers)),) if body else ()), need
