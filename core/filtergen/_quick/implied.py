"""Drops a check that a later test implies, or moves it into the arm where the test does not."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

from filtergen import _skeleton as sk
from filtergen._quick.facts import Facts
from filtergen._quick.knowledge import Knowledge, Numbers
from filtergen._quick.shapes import is_instant, operations

_TOTAL = ("<", "<=", ">", ">=", "==", "!=", "not", "truth", "len", "same", "differs")


def strongest(body: sk.Body, tests: Mapping[sk.Statement, int], numbers: Numbers, handled: bool) -> sk.Body:
    """`tests` numbers the condition of each branch, and what holds once another statement has run."""
    return _Pruner(tests, numbers).body(body, (), handled)


def _can_precede(statement: sk.Statement, handled: bool) -> bool:
    """Whether the statement may run before a check that stood ahead of it.

    It then takes no time to speak of. It may raise, unless a handler of the target would see that.
    """
    if not isinstance(statement, sk.Bind | sk.Require) or getattr(statement, "caught", False):
        return False
    ops = list(operations(statement.term))
    if handled:
        is_unpack = getattr(statement, "unpack", False)
        return not is_unpack and all(op.meaning in _TOTAL or op.spelling.endswith(" is _1") for op in ops)
    return all(is_instant(op) or _is_small(op) for op in ops)


def _is_small(op: sk.Op) -> bool:
    """Whether the result is about as large as an operand, at most."""
    if op.meaning == "<<":
        return isinstance(by := op.args[1], sk.Lit) and isinstance(by.value, int) and by.value <= 64
    return op.meaning == "slice" or op.spelling.startswith("_0.unpack")


class _Pruner:
    def __init__(self, tests: Mapping[sk.Statement, int], numbers: Numbers) -> None:
        self._tests = tests
        self._numbers = numbers
        self._facts = Facts(Knowledge(), numbers)

    def body(self, body: sk.Body, moved: Sequence[sk.Statement], handled: bool) -> sk.Body:
        """The checks in `waiting` have been followed by nothing that needs them yet."""
        found: dict[sk.Statement, None] = {}
        waiting: dict[int, list[sk.Statement]] = defaultdict(list)
        read: set[sk.Var] = set()
        stale: set[sk.Var] = set()  # Assigned since a check read them, which therefore cannot move.
        for statement in (*moved, *body):
            test = self._tests.get(statement, -1)
            subject = self._facts.subject(test)
            if isinstance(statement, sk.Branch) and subject is not None:
                before = waiting[subject] if _can_precede(sk.Bind((), statement.term), handled) else []
                movable = [each for each in before if stale.isdisjoint(sk.variables(sk.term_of(each)))]
                to_else, to_then = (self._implied(movable, test, truth) for truth in (True, False))
                for each in (*to_else, *to_then):
                    found.pop(each, None)
                then = self.body(statement.then, to_then, handled)
                waiting.clear()
                if not statement.orelse and sk.ends(then):
                    waiting[subject], to_else = to_else, []
                orelse = self.body(statement.orelse, to_else, handled)
                found |= dict.fromkeys((sk.Branch(statement.term, then, orelse), *waiting[subject]))
                continue
            if not _can_precede(statement, handled):
                waiting.clear()
            elif subject is not None:
                for each in self._implied(waiting[subject], test, True):
                    waiting[subject].remove(each)
                    del found[each]
                if isinstance(statement, sk.Require) and not (handled and self._facts.tells_type(test)):
                    waiting[subject].append(statement)
                    read.update(sk.variables(statement.term))
            stale.update(read.intersection(sk.targets_of(statement)))
            inner = partial(self.body, moved=(), handled=handled or isinstance(statement, sk.Try))
            found[sk.rebuilt(statement, inner)] = None
        return tuple(found)

    def _implied(self, checks: Sequence[sk.Statement], test: int, truth: bool) -> list[sk.Statement]:
        facts = Facts(Knowledge(), self._numbers)
        facts.assume(test, truth)
        return [each for each in checks if facts.truth(self._tests[each])]
