"""Obscured scenes, and what they witness.

A formula is witnessed true, witnessed false or hidden in each scene, so its value over all scenes is two
boolean columns. A threshold is witnessed true if it holds however its hidden terms turn out, and false if it
fails however they do. That looks at each term alone, which keeps it linear: "a or not a" is hidden if a is.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from filtergen._formulas import Atom, Formula

Column: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Scenes:
    """`columns` gives each atom's (witnessed true, witnessed false); a missing atom is hidden everywhere.

    The mapping is only ever indexed, at the moment an atom is needed, so it may be lazy or still growing.
    """

    count: int
    columns: Mapping[Atom, tuple[Column, Column]]

    def __post_init__(self) -> None:
        if self.count < 0:
            raise ValueError(f"count is {self.count}; expected 0 or more")

    def witness(self, formula: Formula) -> tuple[Column, Column]:
        """In which scenes `formula` is witnessed true, and in which false. Do not write to the result."""
        if isinstance(formula, Atom):
            return self._lookup(formula)
        gains: list[tuple[int, Column]] = []
        losses: list[tuple[int, Column]] = []
        bound = formula.bound
        for weight, term in formula.terms:
            true, false = self.witness(term)
            if weight < 0:
                # -w * x is w * (not x) - w, which leaves only positive weights.
                weight, true, false = -weight, false, true
                bound += weight
            if weight:
                gains.append((weight, true))
                losses.append((weight, false))
        spare = sum(weight for weight, _ in gains) - bound
        return self._reaches(gains, bound), self._reaches(losses, spare + 1)

    def _lookup(self, atom: Atom) -> tuple[Column, Column]:
        try:
            true, false = self.columns[atom]
        except KeyError:
            nowhere = np.zeros(self.count, np.bool_)
            return nowhere, nowhere
        for column in true, false:
            if column.shape != (self.count,) or column.dtype != np.bool_:
                raise ValueError(
                    f"a column of {atom.name!r} holds {column.dtype} in shape {column.shape};"
                    f" expected {self.count} booleans"
                )
        return true, false

    def _reaches(self, terms: Sequence[tuple[int, Column]], needed: int) -> Column:
        """Where the positive weights of the set columns add up to `needed` or more."""
        total = sum(weight for weight, _ in terms)
        if not 0 < needed <= total:
            return np.full(self.count, needed <= 0)
        lightest = min(weight for weight, _ in terms)
        if needed <= lightest or needed > total - lightest:
            combine = np.logical_or if needed <= lightest else np.logical_and
            result = terms[0][1].copy()
            for _, column in terms[1:]:
                combine(result, column, out=result)
            return result
        # The narrowest type that cannot overflow; beyond 64 bits that is Python's own integers.
        sums = np.zeros(self.count, np.min_scalar_type(total))
        for weight, column in terms:
            sums += column if weight == 1 else column * np.array(weight, sums.dtype)
        return np.asarray(sums >= needed, np.bool_)
