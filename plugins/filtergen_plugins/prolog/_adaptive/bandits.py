"""UCB1 and Exp4.P, over arms whose pulls differ in cost and which are not always available.

Rewards arrive late, when a derivation that an arm began ends in an answer. Both algorithms want them in
[0, 1], so an arm's bits per inference are divided by those of the best arm on offer.
"""

import math
import random
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

# The least budget of a pull, and the unit in which UCB1 counts them.
QUANTUM = 3

_DELTA = 0.05


@dataclass(eq=False, slots=True)
class Record:
    pulls: int = 0
    inferences: int = 0
    reward: float = 0.0

    @property
    def rate(self) -> float:
        return self.reward / max(self.inferences, 1)


@dataclass(eq=False, slots=True)
class Arm(Record):
    """`contexts` splits the record by the context of the call."""

    contexts: dict[Hashable, Record] = field(default_factory=dict)

    def within(self, context: Hashable) -> Record:
        return self.contexts.setdefault(context, Record())


class Policy(Protocol):
    def choose(self, arms: Sequence[Arm], contexts: Sequence[Hashable]) -> int:
        """The place of the arm to pull. They are in program order, each with its next pull's context."""


class Ucb1:
    def choose(self, arms: Sequence[Arm], contexts: Sequence[Hashable]) -> int:
        best = max(arm.rate for arm in arms) or 1.0
        counts = [max(arm.pulls, arm.inferences / QUANTUM) for arm in arms]
        if 0 in counts:
            return counts.index(0)
        spread = 2 * math.log(sum(counts))
        bounds = [
            arm.rate / best + math.sqrt(spread / count) for arm, count in zip(arms, counts, strict=True)
        ]
        return bounds.index(max(bounds))


class Exp4P:
    """The experts advise program order, the least tried, the best rate, and the best rate in this context.

    The horizon is not known, so the number of pulls so far stands for it. The generator is seeded.
    """

    _EXPERTS = 4

    def __init__(self) -> None:
        self._logs = [0.0] * self._EXPERTS
        self._chance = random.Random(0)
        self._rounds = 0

    def choose(self, arms: Sequence[Arm], contexts: Sequence[Hashable]) -> int:
        self._rounds += 1
        places = range(len(arms))
        local = [arm.within(context).rate for arm, context in zip(arms, contexts, strict=True)]
        advice = [
            0,
            min(places, key=lambda at: arms[at].inferences),
            max(places, key=lambda at: (arms[at].rate, -arms[at].inferences)),
            max(places, key=lambda at: (local[at], arms[at].rate, -arms[at].inferences)),
        ]
        horizon = len(arms) * self._rounds
        least = min(math.sqrt(math.log(self._EXPERTS) / horizon), 0.5 / len(arms))
        top = max(self._logs)
        weights = [math.exp(each - top) for each in self._logs]
        scale = (1 - len(arms) * least) / sum(weights)
        chances = [least] * len(arms)
        for at, weight in zip(advice, weights, strict=True):
            chances[at] += weight * scale
        chosen = self._chance.choices(places, chances)[0]
        # This pull's own reward may be far off, so the arm's rate in this context so far is paid for it.
        reward = local[chosen] / (max(local) or 1.0)
        confidence = math.sqrt(math.log(self._EXPERTS / _DELTA) / horizon)
        for expert, at in enumerate(advice):
            self._logs[expert] += least / 2 * (reward * (at == chosen) + confidence) / chances[at]
        return chosen


@dataclass(eq=False)
class Bandit:
    """The arms for the clauses of one predicate. `whole` is that predicate as an arm among the others."""

    policy: Policy
    arms: dict[Hashable, Arm] = field(default_factory=dict)
    whole: Arm = field(default_factory=Arm)

    def arm(self, key: Hashable) -> Arm:
        if key not in self.arms:
            self.arms[key] = Arm()
        return self.arms[key]
