"""Goes forward through a function: folds constants, reuses values, and drops what is already known."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

from filtergen import _skeleton as sk
from filtergen._quick import rewrites, widths
from filtergen._quick.constants import SCALARS, UNKNOWN, evaluated, is_shared
from filtergen._quick.facts import Facts
from filtergen._quick.knowledge import Knowledge, Numbers, Place, joined
from filtergen._quick.shapes import (
    DISPLAY,
    HUNCH,
    SETITEM,
    compares_lengths,
    give_up,
    gives_up,
    is_lookup,
    is_test,
    mapped,
    of_types,
)
from filtergen._terms import negated

_FIELD = re.compile(r"_0\.(\w+)|getattr\(_0, '(\w+)', _1\)|setattr\(_0, '(\w+)', _1\)")
_REPEATABLE = ("_size(_0)", "_data_size(_0)", "_inspect(_0)", "_0.lower()", "_0.upper()", "_0.group(_1)")
_RANGE = re.compile(r"range\(_0(?:, _\d)*\)")
_SLICE = re.compile(r"_0\[(?:_(1))?:(?:_(2))?\]")


def simplified(skeleton: sk.Skeleton, usual: Mapping[sk.Var, Sequence[type]]) -> sk.Skeleton:
    """A variable is held to its `usual` types where that spares a cost from measuring it."""
    lazy = frozenset(each.cell for each in skeleton.procedures.values() if each.cell)
    changing = lazy.union(*map(sk.writes_of, skeleton.statements()))
    given = {"text": str, "bytes": bytes}.get(skeleton.kind)

    def function(body: sk.Body) -> sk.Body:
        numbers, known = Numbers(), Knowledge()
        if given and body is skeleton.body:
            known.values[skeleton.input] = number = numbers.fresh()
            known.types[number] = frozenset([given])
        return _Simplifier(lazy, changing, numbers, usual).body(body, known)[0]

    return mapped(skeleton, function)


def _is_repeatable(op: sk.Op) -> bool:
    """Whether the result of one run can stand for that of another on the same values."""
    unchanging = op.meaning == "slice" and not op.reads
    return is_lookup(op) or (not op.writes and (unchanging or op.spelling in _REPEATABLE))


class _Simplifier:
    """Each method may change the knowledge that it is given, and gives what holds afterwards."""

    def __init__(
        self,
        lazy: frozenset[sk.Cell],
        changing: frozenset[sk.Cell],
        numbers: Numbers,
        usual: Mapping[sk.Var, Sequence[type]],
    ) -> None:
        self._lazy = lazy
        self._usual = usual
        self._changing = changing
        self._numbers = numbers
        self._demanded: dict[sk.Statement, int] = {}
        self._exits: dict[int, list[Knowledge]] = defaultdict(list)

    def body(self, body: sk.Body, known: Knowledge | None) -> tuple[sk.Body, Knowledge | None]:
        found: list[sk.Statement] = []
        for statement in body:
            if known is None:
                break
            made, known = self._statement(statement, known)
            found += made
        return self._strongest(found), known

    def _strongest(self, body: list[sk.Statement]) -> sk.Body:
        """Drops a check that a later one implies, if only checks and comparisons of ints lie between."""
        found: list[sk.Statement] = []
        later = Facts(Knowledge(), self._numbers)
        for statement in reversed(body):
            number = self._demanded.get(statement)
            if number is not None and later.truth(number):
                continue
            if number is not None:
                later.assume(number, True)
            elif not (isinstance(statement, sk.Bind) and compares_lengths(statement.term)):
                later = Facts(Knowledge(), self._numbers)
            found.append(statement)
        return tuple(reversed(found))

    def _require(self, test: sk.Term, known: Knowledge) -> sk.Statement:
        check = sk.Require(test, HUNCH)
        number = self._term(test, Knowledge(known.values, known.era, known.epochs))[1]
        if Facts(known, self._numbers).is_about_ints(number) and compares_lengths(test):
            self._demanded[check] = number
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
                if exits == [*exits[:1]] and body[-1:] and _leaves(body[-1], statement.label):
                    return body[:-1], exits[0]
                made = (sk.Block(statement.label, body),) if exits else body
                return made, joined([end, *exits], self._numbers)
            case sk.Exit():
                self._exits[statement.label].append(known)
                return (statement,), None
            case sk.Loop():
                source, number = self._term(statement.term, known) if statement.term else (None, -1)
                self._forget(statement, known)
                body, _ = self.body(statement.body, self._in_round(statement, number, known.copy()))
                return (replace(statement, term=source, body=body),), known if source else None
            case sk.Try():
                body, end = self.body(statement.body, known.copy())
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
        elsewhere = False
        for each in sk.walk((statement,)):
            for target in sk.targets_of(each):
                known.values.pop(target, None)
            written |= sk.writes_of(each)
            resumes = self._lazy and not self._lazy.isdisjoint(sk.reads_of(each) | sk.writes_of(each))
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
        if _is_lost(orelse):
            return (if_true, *then), yes
        if _is_lost(then):
            return (if_false, *orelse), no
        return (sk.Branch(test, then, orelse),), joined([yes, no], self._numbers)

    def _bind(self, bind: sk.Bind, known: Knowledge) -> sk.Body:
        term, number = self._term(bind.term, known)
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
        place = self._place(op, args) if made == op else None
        known.done.add(number)
        if place and op.writes and (op.spelling == SETITEM or op.spelling.startswith("setattr(")):
            known.change(op.writes, self._numbers, place[1])
            known.stored[place] = args[-1], op.writes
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
            if len(items) == len(parts) and self._changing.isdisjoint(bind.term.reads):
                parts = list(items)
            held = [found for each in parts if (found := self._spelled(each, known))]
            if parts and len(held) == len(parts) and not set(held) & set(bind.targets):
                known.values.update(zip(bind.targets, parts, strict=True))
                return tuple(
                    sk.Bind((target,), each) for target, each in zip(bind.targets, held, strict=True)
                )
        self._forget(bind, known)
        known.values.update(zip(bind.targets, parts, strict=True))
        return (bind,)

    def _place(self, op: sk.Op, args: tuple[int, ...]) -> Place | None:
        """The field, or the item under a constant string, that the operation reads or sets."""
        if (op.reads or op.writes) and (field := _FIELD.fullmatch(op.spelling)):
            return args[0], "".join(filter(None, field.groups())), True
        if op.spelling in ("_0[_1]", SETITEM) and (key := self._numbers.constants.get(args[1])):
            return (args[0], key.value, False) if type(key.value) is str else None
        return None

    def _spelled(self, number: int, known: Knowledge) -> sk.Term | None:
        return self._numbers.constants.get(number) or known.holder(number)

    def _term(self, term: sk.Term, known: Knowledge) -> tuple[sk.Term, int]:
        """The simplest term that is sure to be equal, and its number."""
        numbers = self._numbers
        if isinstance(term, sk.Lit):
            number = numbers.constant(term) if is_shared(term.value) else numbers.fresh()
            numbers.objects[number] = term.value
            if type(term.value) in SCALARS:
                known.types[number] = frozenset([type(term.value)])
            if width := widths.of_constant(term.value):
                known.widths[number] = width
            return term, number
        if isinstance(term, sk.Var):
            number = known.values.setdefault(term, numbers.fresh())
            constant = numbers.constants.get(number)
            return self._term(constant, known) if constant else (term, number)
        if " for " in term.spelling or "lambda" in term.spelling:  # It may bind its own variables.
            return term, numbers.fresh()
        parts = [self._term(each, known) for each in term.args]
        op, args = replace(term, args=tuple(part for part, _ in parts)), tuple(number for _, number in parts)
        steady = self._changing.isdisjoint(op.reads) and not op.writes
        objects = [numbers.objects.get(each, UNKNOWN) if steady else UNKNOWN for each in args]
        value = UNKNOWN if not args or any(each is UNKNOWN for each in objects) else evaluated(op, objects)
        if value is not UNKNOWN and is_shared(value):
            return self._term(sk.Lit(value), known)
        kinds = [known.types.get(each) for each in args]
        if better := rewrites.rewritten(op, kinds, objects):
            return self._term(better, known)
        part = self._part(op, args) if steady else None
        number = self._numbered(op, args, known) if part is None else part
        if value is not UNKNOWN:
            numbers.objects[number] = value
            known.done.add(number)
        if steady and (items := self._parts(op, args)) is not None:
            numbers.parts[number] = items
        if kind := rewrites.result_type(op, kinds):
            known.types[number] = frozenset([kind])
        if width := widths.of_result(op, [known.widths.get(each) for each in args]):
            known.widths[number] = width
        if op.spelling == "_0[_1]" and steady and widths.of_items(numbers.objects.get(args[0])):
            known.widths[number] = widths.WORD
        if is_test(op) and (truth := Facts(known, numbers).truth(number)) is not None:
            return self._term(sk.Lit(truth), known)
        return self._spelled(number, known) or op, number

    def _parts(self, op: sk.Op, args: tuple[int, ...]) -> tuple[int, ...] | None:
        """The items of the sequence that the operation makes."""
        if DISPLAY.fullmatch(op.spelling):
            return args
        if not args or (whole := self._numbers.parts.get(args[0])) is None:
            return None
        if op.spelling in ("list(_0)", "tuple(_0)"):
            return whole
        if cut := _SLICE.fullmatch(op.spelling):
            ends = [self._numbers.objects.get(args[int(at)], UNKNOWN) if at else None for at in cut.groups()]
            if all(each is None or type(each) is int for each in ends):
                return whole[slice(*cast("list[int | None]", ends))]
        return None

    def _part(self, op: sk.Op, args: tuple[int, ...]) -> int | None:
        """An item of a sequence whose items are known, or its length."""
        if not args or (whole := self._numbers.parts.get(args[0])) is None:
            return None
        if op.spelling == "len(_0)":
            return self._numbers.constant(sk.Lit(len(whole)))
        at = self._numbers.objects.get(args[-1]) if op.spelling == "_0[_1]" else None
        return whole[at] if type(at) is int and -len(whole) <= at < len(whole) else None

    def _numbered(self, op: sk.Op, args: tuple[int, ...], known: Knowledge) -> int:
        numbers = self._numbers
        held = known.stored.get(place) if not op.writes and (place := self._place(op, args)) else None
        # A read may depend on cells that the store did not name, such as that of computed attributes.
        if held and op.reads <= held[1]:
            return held[0]
        repeatable = _is_repeatable(op) and self._lazy.isdisjoint(op.reads)
        number = numbers.of((op.spelling, args, known.state_of(op.reads))) if repeatable else numbers.fresh()
        numbers.origins.setdefault(number, (op, args))
        return number


def _leaves(statement: sk.Statement, label: int) -> bool:
    return isinstance(statement, sk.Exit) and statement.label == label


def _is_lost(body: sk.Body) -> bool:
    """Whether the body only leads to giving up."""
    return gives_up(body[-1:]) and not any(
        isinstance(each, sk.Exit | sk.Raise | sk.Yield) or getattr(each, "caught", False)
        for each in sk.walk(body)
    )
