"""Goes forward through a function: folds constants, reuses values, and drops what is already known."""

import re
import struct
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._quick import implied, unpacks, widths
from filtergen._quick.constants import Search
from filtergen._quick.copying import unused_numbers
from filtergen._quick.facts import Facts
from filtergen._quick.knowledge import Knowledge, joined
from filtergen._quick.numbering import Numbering
from filtergen._quick.shapes import (
    HUNCH,
    SETITEM,
    give_up,
    gives_up,
    has_handlers,
    is_lost,
    leaves,
    mapped,
    may_jump,
    of_types,
)
from filtergen._terms import binary, negated

_RANGE = re.compile(r"range\(_0(?:, _\d)*\)")


def simplified(
    skeleton: sk.Skeleton, usual: Mapping[sk.Var, Sequence[type]], searches: Set[Search]
) -> sk.Skeleton:
    """A variable is held to its `usual` types where that spares a cost from measuring it."""
    numbering = Numbering(skeleton, searches)
    fresh, handlers = unused_numbers(skeleton), has_handlers(skeleton)
    given = {"text": str, "bytes": bytes}.get(skeleton.kind)

    def function(body: sk.Body) -> sk.Body:
        known = Knowledge()
        if given and body is skeleton.body:
            known.values[skeleton.input] = number = numbering.numbers.fresh()
            known.types[number] = frozenset([given])
        handled = handlers and body is not skeleton.body
        simplifier = _Simplifier(numbering, usual, handled)
        body = implied.strongest(
            simplifier.body(body, known)[0], simplifier.tests, numbering.numbers, handled
        )
        return unpacks.fused(body, simplifier.stretches, fresh)

    return mapped(skeleton, function)


class _Simplifier:
    """Each method may change the knowledge that it is given, and gives what holds afterwards.

    Where code is not `handled`, an exception can only be a way to give up.
    """

    def __init__(self, numbering: Numbering, usual: Mapping[sk.Var, Sequence[type]], handled: bool) -> None:
        self.tests: dict[sk.Statement, int] = {}
        self._numbering = numbering
        self._numbers = numbering.numbers
        self._term = numbering.term
        self._usual = usual
        self._handled = handled
        self.stretches: dict[sk.Statement, unpacks.Stretch] = {}
        self._exits: dict[int, list[Knowledge]] = defaultdict(list)

    def body(self, body: sk.Body, known: Knowledge | None) -> tuple[sk.Body, Knowledge | None]:
        found: list[sk.Statement] = []
        for statement in body:
            if known is None:
                break
            made, known = self._statement(statement, known)
            found += made
        if gives_up(tuple(found[-1:])):
            self._cut_short(found)
        return tuple(found), known

    def _cut_short(self, body: list[sk.Statement]) -> None:
        """Gives up as soon as nothing else can come of the body."""
        while len(body) > 1 and not any(map(may_jump, sk.walk((body[-2],)))):
            del body[-2]
        match body[-2:]:
            case [sk.Branch(orelse=()) as last, _] if sk.ends(last.then):
                body[-2:] = [check := sk.Require(last.term, HUNCH), *last.then]
                self.tests[check] = self.tests[last]

    def _require(self, test: sk.Term, known: Knowledge) -> sk.Statement:
        check = sk.Require(test, HUNCH)
        self.tests[check] = self._numbering.unassumed(test, known)
        return check

    def _statement(self, statement: sk.Statement, known: Knowledge) -> tuple[sk.Body, Knowledge | None]:
        match statement:
            case sk.Bind():
                return self._bind(statement, known), known
            case sk.Require():
                return (
                    self._branch(sk.Branch(statement.term, (), (give_up(),)), known)
                    if (statement.term != sk.FALSE)
                    else ((statement,), None)
                )
            case sk.Branch():
                return self._branch(statement, known)
            case sk.Block():
                body, end = self.body(statement.body, known)
                exits = self._exits.pop(statement.label, [])
                if len(exits) == 1 and leaves(body[-1], statement):
                    return body[:-1], exits[0]
                made = (sk.Block(statement.label, body),) if exits else body
                return made, joined([end, *exits], self._numbers)
            case sk.Exit():
                self._exits[statement.label].append(known)
                return (statement,), None
            case sk.Loop():
                source, number = self._term(statement.term, known) if statement.term else (None, -1)
                is_steady = self._numbering.changing.isdisjoint(statement.reads)
                if is_steady and self._numbers.parts.get(number) == ():
                    return (), known
                self._forget(statement, known)
                body, _ = self.body(statement.body, self._in_round(statement, number, known.copy()))
                return (replace(statement, term=source, body=body),), known if source else None
            case sk.Try():
                outer, self._handled = self._handled, True
                body, end = self.body(statement.body, known.copy())
                self._handled = outer
                self._forget(statement, known)
                arms = [self.body(each.body, known.copy()) for each in statement.handlers]
                handlers = (
                    replace(each, body=arm[0]) for each, arm in zip(statement.handlers, arms, strict=True)
                )
                return (sk.Try(body, tuple(handlers)),), joined(
                    [end, *(arm[1] for arm in arms)], self._numbers
                )
            case sk.Spend():
                return self._spend(statement, known)
        self._forget(statement, known)
        return (statement,), None if isinstance(statement, sk.Raise) else known

    def _spend(self, spend: sk.Spend, before: Knowledge) -> tuple[sk.Body, Knowledge | None]:
        doubted = (
            of_types(each, self._usual[each])
            for each in widths.measured(spend.term)
            if each in self._usual and self._term(each, before)[1] not in before.widths
        )
        tests, known = self.body(tuple(doubted), before)
        if known is None:
            return tests, None
        cost = widths.priced(spend.term, lambda each: known.widths.get(self._term(each, known)[1]))
        spend = replace(spend, term=self._term(cost, known)[0])
        self._forget(spend, known)
        return (*tests, spend), known

    def _in_round(self, loop: sk.Loop, source: int, known: Knowledge) -> Knowledge:
        """An item of a range lies between its ends."""
        op, ends = self._numbers.origin(source)
        if _RANGE.fullmatch(op.spelling) and len(loop.targets) == 1:
            known.values[loop.targets[0]] = item = self._numbers.fresh()
            known.types[item] = frozenset([int])
            if all(each in known.widths for each in ends):
                known.widths[item] = max(known.widths[each] for each in ends)
        return known

    def _forget(self, statement: sk.Statement, known: Knowledge) -> None:
        """Forgets all that the statement, or any inside it, may change."""
        written: set[sk.Cell] = set()
        elsewhere, lazy = False, self._numbering.lazy
        for each in sk.walk((statement,)):
            for target in sk.targets_of(each):
                known.values.pop(target, None)
            written |= sk.writes_of(each)
            resumes = lazy and not lazy.isdisjoint(sk.reads_of(each) | sk.writes_of(each))
            elsewhere |= bool(resumes) or isinstance(each, sk.Call | sk.Yield)
        known.change(None if elsewhere else frozenset(written), self._numbers)

    def _branch(self, branch: sk.Branch, known: Knowledge) -> tuple[sk.Body, Knowledge | None]:
        test, number = self._term(branch.term, known)
        self._forget(sk.Bind((), test), known)
        if (truth := Facts(known, self._numbers).truth(number)) is not None:
            return self.body(branch.then if truth else branch.orelse, known)
        otherwise = known.copy()
        if_true, if_false = self._require(test, known), self._require(negated(test), known)
        Facts(known, self._numbers).assume(number, True)
        Facts(otherwise, self._numbers).assume(number, False)
        then, yes = self.body(branch.then, known)
        orelse, no = self.body(branch.orelse, otherwise)
        if is_lost(orelse):
            return (if_true, *then), yes
        if is_lost(then):
            return (if_false, *orelse), no
        made = sk.Branch(test, then, orelse)
        self.tests[made] = self.tests[if_true]
        return (made,), joined([yes, no], self._numbers)

    def _bind(self, bind: sk.Bind, known: Knowledge) -> sk.Body:
        term, number = self._term(bind.term, known)
        if isinstance(term, sk.Op) and not self._handled and (read := self._read(bind, term, number, known)):
            return read
        return self._bound(bind, term, number, known)

    def _read(self, bind: sk.Bind, op: sk.Op, number: int, known: Knowledge) -> sk.Body:
        """An unpack whose failure stands for the check of its operand's length. Empty for all else."""
        args = self._numbers.origin(number)[1]
        is_unpack = op.spelling == unpacks.UNPACK and not op.reads
        if not is_unpack or not isinstance(layout := self._numbers.objects.get(args[0]), struct.Struct):
            return ()
        fits = binary(sk.Op("len(_0)", op.args[1:], "len"), "==", layout.size)
        test = self._numbering.unassumed(fits, known)
        tests, op = unpacks.in_place(op, args, self._numbers, known)
        term, number = self._term(op, known)
        made = self._bound(replace(bind, site=HUNCH), term, number, known)
        self.tests[made[0]] = test
        if stretch := unpacks.stretch(number, self._numbers):
            self.stretches[made[0]] = stretch
        return *tests, *made

    def _bound(self, bind: sk.Bind, term: sk.Term, number: int, known: Knowledge) -> sk.Body:
        if bind.unpack:
            return self._unpack(replace(bind, term=term), known)
        if not isinstance(term, sk.Op) or (number in known.done and not term.writes):
            made: sk.Body = (sk.Bind(bind.targets, term),) if bind.targets else ()
        else:
            made = (replace(bind, term=term),)
            self._effects(term, number, known)
        known.values.update(dict.fromkeys(bind.targets, number))
        return made

    def _effects(self, op: sk.Op, number: int, known: Knowledge) -> None:
        made, args = self._numbers.origins.get(number, (None, ()))
        place = self._numbering.place(op, args) if made == op else None
        known.done.add(number)
        if place and op.writes and (op.spelling == SETITEM or op.spelling.startswith("setattr(")):
            known.change(op.writes, self._numbers, place[1])
            known.stored[place] = args[-1], self._numbering.behind(op.writes)
            return
        self._forget(sk.Bind((), op), known)
        if place and not op.writes and not op.spelling.startswith("getattr("):
            known.stored[place] = number, op.reads

    def _unpack(self, bind: sk.Bind, known: Knowledge) -> sk.Body:
        parts = [self._numbers.fresh() for _ in bind.targets]
        if isinstance(bind.term, sk.Op) and bind.term.spelling == "_0" and not bind.term.writes:
            whole = self._term(bind.term.args[0], known)[1]
            state = known.state_of(bind.term.reads)
            parts = [self._numbers.of(("part", whole, at, len(parts), state)) for at in range(len(parts))]
            items = self._numbers.parts.get(whole, ())
            if len(items) == len(parts) and self._numbering.changing.isdisjoint(bind.term.reads):
                parts = list(items)
            held = [found for each in parts if (found := known.spelled(each, self._numbers))]
            if parts and len(held) == len(parts) and not set(held) & set(bind.targets):
                known.values.update(zip(bind.targets, parts, strict=True))
                return tuple(
                    sk.Bind((target,), each) for target, each in zip(bind.targets, held, strict=True)
                )
        self._forget(bind, known)
        known.values.update(zip(bind.targets, parts, strict=True))
        return (bind,)
