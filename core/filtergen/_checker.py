"""The proof checker: do these checks make this site safe? It knows nothing of logics or rules."""

from collections.abc import Collection, Iterable

from filtergen import _skeleton as sk
from filtergen._obligations import Obligations
from filtergen._observable import Observable
from filtergen._request import Options

PER_INPUT = 256
"""A cost that is paid once is outside the budget up to this multiple of the input's length."""


def limit_of(kind: str, options: Options) -> int:
    return options.max_alloc if kind == "allocation" else options.max_steps


def trifle(kind: str, options: Options) -> int:
    """The fixed part of a cost that is outside the budget if it is paid once."""
    return limit_of(kind, options) >> 10


def paid_once(skeleton: sk.Skeleton) -> set[sk.Statement]:
    """The statements that run at most once."""
    found: set[sk.Statement] = set()
    stack = list(skeleton.body)
    while stack:
        found.add(statement := stack.pop())
        if not isinstance(statement, sk.Loop):
            stack.extend(inner for body in sk.bodies(statement) for inner in body)
    return found


class Checker:
    def __init__(self, skeleton: sk.Skeleton, checks: Iterable[sk.Check], options: Options) -> None:
        self._options = options
        self._seen = Observable(skeleton)
        self._solver = Obligations(
            skeleton, checks, {"allocation": options.max_alloc, "steps": options.max_steps}
        )
        self._once = paid_once(skeleton)
        costs = [each for each in skeleton.statements() if isinstance(each, sk.Spend)]
        self._free = {each for each in costs if each in self._once and self._small(each)}
        self._costs = [each for each in costs if each not in self._free]

    def _small(self, cost: sk.Spend) -> bool:
        return self._solver.at_most(cost, trifle(cost.site.kind, self._options), PER_INPUT, ())

    def alone(self, cost: sk.Spend) -> bool:
        """Whether this cost has the whole budget of its kind to itself."""
        return cost in self._once and [cost] == [
            each for each in self._costs if each.site.kind == cost.site.kind
        ]

    def safe(self, statement: sk.Statement, checks: Collection[sk.Check]) -> bool:
        if not all(self._seen.sees(check) for check in checks):
            return False
        if isinstance(statement, sk.Require):
            checked = sk.Check(statement, statement.term) in checks
            return statement.implied or checked or self._solver.true(statement, checks)
        if sk.Check(statement, None) in checks or statement in self._free:
            return True
        if isinstance(statement, sk.Spend) and self.alone(statement):
            return self._solver.at_most(statement, limit_of(statement.site.kind, self._options), 0, checks)
        return self._solver.returns(statement, checks) or (
            bool(checks) and self._solver.unreachable(statement, checks)
        )
