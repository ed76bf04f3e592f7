"""Copies the code after a fork into its arms, where each arm settles something that the code asks again."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._code.naming import anonymous
from filtergen._quick.copying import Copier
from filtergen._quick.shapes import DISPLAY, UNPACKS, leaves, mapped, operations, writes_in

Settled = dict[sk.Var, bool | None]
"""Variables whose identity or truth some way settles. Each has that truth, if it is known here."""

_MOST_ADDED = 1500  # statements, in all
_WORTH = 40  # statements that may be added to spare one question
_ROUNDS = 4  # How often a question in a loop counts.
_PASSING = ("bool(_0)", "not _0", "_0 is _1", "type(_0) is _1", "isinstance(_0, (_1))")


def split(skeleton: sk.Skeleton) -> sk.Skeleton:
    """The skeleton itself, if no copy is worth making."""
    splitter = _Splitter(skeleton)
    found = mapped(skeleton, splitter.body)
    return found if splitter.room < _MOST_ADDED else skeleton


class _Splitter:
    def __init__(self, skeleton: sk.Skeleton) -> None:
        self.room = _MOST_ADDED
        self._copier = Copier(skeleton)
        self._mentions = skeleton.uses() + writes_in(skeleton)

    def body(self, body: sk.Body) -> sk.Body:
        found: list[sk.Statement] = []
        at = 0
        while at < len(body):
            statement, at = body[at], at + 1
            if (ways := _ways(statement)) > 1 and (settled := _settled(statement, ways)):
                count, size = _worthwhile(body[at:], settled, ways - 1, self.room)
                if count:
                    self.room -= (ways - 1) * size
                    statement, at = self._continued(statement, body[at : at + count]), at + count
            found.append(sk.rebuilt(statement, self.body))
        return tuple(found)

    def _continued(self, fork: sk.Statement, rest: sk.Body) -> sk.Statement:
        inside = _mentions(rest)
        private = [
            each for each, count in inside.items() if anonymous(each) and count == self._mentions[each]
        ]
        self._mentions.subtract(inside)

        def copy() -> sk.Body:
            made = self._copier.copy(rest, self._copier.twins(private))
            self._mentions.update(_mentions(made))
            return made

        def extended(body: sk.Body) -> sk.Body:
            return body if sk.ends(body) else (*body, *copy())

        def leaving(body: sk.Body) -> sk.Body:
            found: list[sk.Statement] = []
            for each in body:
                found += copy() if leaves(each, fork) else ()
                found.append(sk.rebuilt(each, leaving))
            return tuple(found)

        if isinstance(fork, sk.Block):
            return replace(fork, body=extended(leaving(fork.body)))
        return sk.rebuilt(fork, extended)


def _mentions(body: sk.Body) -> Counter[sk.Var]:
    return Counter(
        variable
        for each in sk.walk(body)
        for variable in (*sk.targets_of(each), *sk.variables(sk.term_of(each)))
    )


def _size(body: sk.Body) -> int:
    return sum(1 for _ in sk.walk(body))


def _ways(statement: sk.Statement) -> int:
    """How many ways lead to the next statement. None counts if one comes out of a loop or a `try`."""
    if not isinstance(statement, sk.Branch | sk.Block):
        return 0
    inside = list(sk.walk((statement,))) if isinstance(statement, sk.Block) else []
    closed = (each for each in inside if isinstance(each, sk.Loop | sk.Try))
    if any(leaves(inner, statement) for each in closed for inner in sk.walk((each,))):
        return 0
    return sum(leaves(each, statement) for each in inside) + sum(
        not sk.ends(each) for each in sk.bodies(statement)
    )


def _settled(fork: sk.Statement, ways: int) -> Settled:
    """A variable with more values than there are ways would still have several in some copy."""
    values: dict[sk.Var, set[sk.Term]] = defaultdict(set)
    for each in sk.walk((fork,)):
        if isinstance(each, sk.Bind) and len(each.targets) == 1 and not each.unpack:
            values[each.targets[0]] |= _outlines(each.term, values)
    return {
        variable: True if seen == {sk.TRUE} else False if seen == {sk.FALSE} else None
        for variable, seen in values.items()
        if 0 < len(seen) <= ways
    }


def _outlines(term: sk.Term, values: Mapping[sk.Var, set[sk.Term]]) -> set[sk.Term]:
    """The constants that the term may be, and the classes that it may be made of."""
    match term:
        case sk.Var():
            return values.get(term, set())
        case sk.Lit():
            return set() if type(term.value) is int else {term}
        case sk.Op(spelling="_0()"):
            return {term}
    return {sk.Lit(tuple)} if DISPLAY.fullmatch(term.spelling) or UNPACKS.fullmatch(term.spelling) else set()


def _worthwhile(rest: sk.Body, settled: Settled, copies: int, room: int) -> tuple[int, int]:
    """How many statements of the rest it pays best to copy, and their size."""
    best, found = 0, (0, 0)
    size = gain = 0
    for count, statement in enumerate(rest, 1):
        size += _size((statement,))
        if size * copies > room:
            break
        if (
            isinstance(statement, sk.Branch)
            and isinstance(statement.term, sk.Var)
            and statement.term in settled
        ):
            truth, arms = settled[statement.term], [_size(each) for each in sk.bodies(statement)]
            gain += min(arms) if truth is None else arms[truth]  # The arm that a copy loses.
        gain += _WORTH * _questions(statement, settled)
        if gain - size * copies > best:
            best, found = gain - size * copies, (count, size)
    return found


def _questions(statement: sk.Statement, settled: Settled) -> int:
    """How many tests, and strings built with a constant, depend only on what is settled. That may grow."""
    term = sk.term_of(statement)
    asks = bool(used := sk.variables(term)) and all(each in settled for each in used)
    passes = asks and all(each.spelling in _PASSING for each in operations(term))
    if isinstance(statement, sk.Bind):
        for target in statement.targets:
            if passes and not statement.unpack:
                settled[target] = settled[term] if isinstance(term, sk.Var) else None
            else:
                settled.pop(target, None)
        return asks and isinstance(term, sk.Op) and term.meaning == "concat"
    inner = sum(_questions(each, settled) for body in sk.bodies(statement) for each in body)
    return _ROUNDS * inner if isinstance(statement, sk.Loop) else inner + passes
