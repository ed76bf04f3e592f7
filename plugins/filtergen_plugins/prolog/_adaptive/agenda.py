"""The suspended work of one search, and whose turn is next.

A bandit picks the predicate, and that predicate's bandit picks the clause. Under one clause, tasks take turns
by the budget that they have used. No arm is left with less than a fixed share of the inferences, so every
task is run again and again, with a budget that grows with what it has had.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from .bandits import QUANTUM, Arm, Bandit, Policy, Record

LEAST_SHARE = 1 / 64

# What the best arm may have at once, even for a new task.
_HEAD_START = 128

Work = TypeVar("Work")


@dataclass(eq=False, slots=True)
class Task(Generic[Work]):
    work: Work
    bandit: Bandit
    arm: Arm
    context: Hashable = None
    spent: int = 0


@dataclass(eq=False, slots=True)
class _Queue(Generic[Work]):
    arm: Arm
    tasks: list[tuple[int, int, Task[Work]]] = field(default_factory=list)
    clock: int = 0
    spent: int = 0


@dataclass(eq=False, slots=True)
class _Group(Generic[Work]):
    arm: Arm
    queues: dict[Arm, _Queue[Work]] = field(default_factory=dict)
    waiting: int = 0
    spent: int = 0


class Agenda(Generic[Work]):
    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self._groups: dict[Bandit, _Group[Work]] = {}
        self._order = itertools.count()
        self._spent = 0

    def put(self, task: Task[Work]) -> None:
        if task.bandit not in self._groups:
            self._groups[task.bandit] = _Group(task.bandit.whole)
        group = self._groups[task.bandit]
        if task.arm not in group.queues:
            group.queues[task.arm] = _Queue(task.arm)
        queue = group.queues[task.arm]
        group.waiting += 1
        heapq.heappush(queue.tasks, (queue.clock + 1 + task.spent // 2, next(self._order), task))

    def take(self) -> tuple[Task[Work], int] | None:
        """The next task and its budget."""
        bandits = [bandit for bandit, group in self._groups.items() if group.waiting]
        if not bandits:
            return None
        groups = [self._groups[bandit] for bandit in bandits]
        at, outer = _pick(self._policy, groups, [None] * len(groups), self._spent)
        group = groups[at]
        queues = [queue for queue in group.queues.values() if queue.tasks]
        at, inner = _pick(
            bandits[at].policy, queues, [each.tasks[0][2].context for each in queues], group.spent
        )
        queues[at].clock, _, task = heapq.heappop(queues[at].tasks)
        group.waiting -= 1
        return task, int(max(QUANTUM, min(outer, inner, _HEAD_START + task.spent // 2)))

    def charge(self, task: Task[Work], inferences: int) -> None:
        group = self._groups[task.bandit]
        task.spent += inferences
        self._spent += inferences
        group.spent += inferences
        group.queues[task.arm].spent += inferences
        for record in _records(task.bandit, task.arm, task.context):
            record.pulls += 1
            record.inferences += inferences


def credit(bandit: Bandit, arm: Arm, context: Hashable, bits: float) -> None:
    for record in _records(bandit, arm, context):
        record.reward += bits


def _records(bandit: Bandit, arm: Arm, context: Hashable) -> list[Record]:
    return [arm, arm.within(context), bandit.whole, bandit.whole.within(None)]


def _pick(
    policy: Policy, options: list[_Group[Work]] | list[_Queue[Work]], contexts: list[Hashable], total: int
) -> tuple[int, float]:
    """Which option goes next, and how many inferences its rate entitles it to."""
    if len(options) == 1:
        return 0, float("inf")
    spent = [option.spent for option in options]
    least = min(LEAST_SHARE, 0.5 / len(options))
    if min(spent) + QUANTUM <= total * least:
        return spent.index(min(spent)), total * least * 1.25 - min(spent)
    arms = [option.arm for option in options]
    at = policy.choose(arms, contexts)
    best = max(arm.rate for arm in arms)
    if not best:
        return at, 1.5 * sum(spent) / len(options) - spent[at]
    return at, arms[at].rate / best * (1.5 * total + _HEAD_START) - spent[at]
