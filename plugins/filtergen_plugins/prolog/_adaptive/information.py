"""How much an answer tells about a query."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence


def _n_log_n(n: int) -> float:
    return n * math.log2(n) if n else 0.0


class Answers:
    """The distinct answers so far, as a uniform distribution over the values of the query's variables."""

    def __init__(self, width: int) -> None:
        self._seen: set[Hashable] = set()
        self._columns: list[Counter[Hashable]] = [Counter() for _ in range(width)]
        self._sum = 0.0

    @property
    def total_correlation(self) -> float:
        """The sum of the variables' entropies, less their joint entropy."""
        count = len(self._seen)
        if not count or len(self._columns) < 2:
            return 0.0
        return (len(self._columns) - 1) * math.log2(count) - self._sum / count

    def gain(self, answer: Hashable, values: Sequence[Hashable]) -> float:
        """Add an answer, and give the bits gained: none if it is known already.

        One bit is for telling this tuple from the prior, which held it as likely as not. The rest is the
        change in the total correlation among the variables.
        """
        if answer in self._seen:
            return 0.0
        before = self.total_correlation
        self._seen.add(answer)
        for column, value in zip(self._columns, values, strict=False):
            column[value] += 1
            self._sum += _n_log_n(column[value]) - _n_log_n(column[value] - 1)
        return 1 + abs(self.total_correlation - before)
