"""Theories that take their arguments apart, such as `even(0)` and `even(s(s(N))) :- even(N)`.

A shape is an atom with all but a few of its symbols cut away. One that many examples have may head a
recursive clause, which calls itself on a part of each argument. That clause unrolls an example into a chain
of atoms, and the base cases are the shapes that occur in many chains. So no example need be the recursive
call of another.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

from ..prolog._terms import Term, Var, variables
from ._language import Language
from ._patterns import Pattern
from ._task import Atom
from ._theories import Rule, rule_of

_SYMBOLS = 3
_SAMPLE = 12
_HEADS = 32
_STARTS = 2
_MAX_CUTS = 2_000

# A subterm that is cut away, or a constant that is kept, or a name and its arguments.
_Cut = Pattern | Term


class Shapes:
    def __init__(self, language: Language) -> None:
        self._task = task = language.task
        self._examples = {task.patterns.of(each.term): each for each in language.shuffled if each.row.parts}
        self._shapes: dict[Pattern, dict[Pattern, int]] = {}

    def theories(self) -> Iterator[tuple[list[Rule], list[Atom]]]:
        """Each has at most one recursive clause, and comes with the examples that it misses."""
        others = [each for each in dict.fromkeys(self._task.positives) if not each.row.parts]
        for step in itertools.chain([None], self._steps()):
            chains = {atom: self._chain(atom, step) for atom in self._examples}
            recursion = [rule_of(self._task, (":-", *step.fresh()[1:]))] if step else []
            for base in self._bases(chains):
                left, rules = chains, []
                while True:
                    rules.append(rule_of(self._task, base.fresh()))
                    left = {
                        atom: chain
                        for atom, chain in left.items()
                        if not any(_matches(base, each, {}) for each in chain)
                    }
                    yield [*rules, *recursion], [*others, *(self._examples[atom] for atom in left)]
                    if len(left) < 2 or len(rules) > _SAMPLE or not (more := self._bases(left)):
                        break
                    base = more[0]

    def _steps(self) -> Iterator[Pattern]:
        """Rows of a head and its recursive call."""
        sample = list(self._examples)[: 2 * _SAMPLE]
        seen = Counter(shape for atom in sample for shape, fixed in self._of(atom).items() if fixed)
        heads = {
            shape: sum(_matches(shape, atom, {}) for atom in sample)
            for shape, _ in seen.most_common(8 * _HEADS)
        }
        for shape in sorted(heads, key=lambda each: (-heads[each], each.size))[:_HEADS]:
            name, *arguments = head = shape.fresh()
            for parts in itertools.product(*(variables(each) or [each] for each in arguments)):
                if list(parts) != arguments:
                    yield self._task.patterns.row([head, (name, *parts)])

    def _chain(self, atom: Pattern, step: Pattern | None) -> list[Pattern]:
        self._task.clock.check()
        chain: list[Pattern] = [atom]
        values: dict[int, Pattern] = {}
        while step and _matches(step.parts[0], chain[-1], values):
            call = step.parts[1]
            parts = [values[each.width] if each.width else each for each in call.parts]
            chain.append(self._task.patterns.compound(call.name, parts))
            values = {}
        return chain

    def _bases(self, chains: dict[Pattern, list[Pattern]]) -> list[Pattern]:
        """The shapes that fix the most symbols at the chains' ends, or anywhere, or occur in most chains."""
        covered: Counter[Pattern] = Counter()
        fixed: Counter[Pattern] = Counter()
        ends: Counter[Pattern] = Counter()
        for chain in itertools.islice(chains.values(), _SAMPLE):
            ends.update(self._of(chain[-1]))
            most: Counter[Pattern] = Counter()
            for atom in chain:
                most |= Counter(self._of(atom))
            covered.update(most.keys())
            fixed.update(most)
        shared = [shape for shape in covered if covered[shape] > 1]
        deepest = sorted(shared, key=lambda each: (-fixed[each], each.size))
        widest = sorted(deepest, key=lambda each: -covered[each])
        last = sorted(widest, key=lambda each: -ends[each])
        return list(dict.fromkeys([*last[:_STARTS], *deepest[:_STARTS], *widest[:_STARTS]]))

    def _of(self, atom: Pattern) -> dict[Pattern, int]:
        """An atom's shapes, each with how many of its symbols that fixes."""
        if atom not in self._shapes:
            self._task.clock.check()
            found = {}
            for parts, _ in itertools.islice(_cuts(atom.parts, _SYMBOLS), _MAX_CUTS):
                for sharing in False, True:
                    holes: list[tuple[Pattern, Var]] = []
                    shape = self._task.patterns.of(_term((atom.name, *parts), holes, sharing))
                    found[shape] = atom.size - 1 - sum(hole.size for hole, _ in holes)
            self._shapes[atom] = found
        return self._shapes[atom]


def _cuts(terms: Sequence[Pattern], symbols: int) -> Iterator[tuple[tuple[_Cut, ...], int]]:
    """Each way to keep at most so many symbols, with how many are left to spare."""
    if not terms:
        yield (), symbols
        return
    term = terms[0]
    ways: list[tuple[_Cut, int]] = [(term, symbols)]
    if symbols:
        inner = itertools.islice(_cuts(term.parts, symbols - 1), _MAX_CUTS)
        ways += [((term.name, *parts) if parts else term.term, left) for parts, left in inner]
    for cut, left in ways:
        for rest, spare in _cuts(terms[1:], left):
            yield (cut, *rest), spare


def _term(cut: _Cut, holes: list[tuple[Pattern, Var]], sharing: bool) -> Term:
    """With `sharing`, equal subterms that were cut away become one variable."""
    if isinstance(cut, Pattern):
        for hole, variable in holes if sharing else ():
            if hole is cut:
                return variable
        holes.append((cut, Var()))
        return holes[-1][1]
    return (cut[0], *(_term(each, holes, sharing) for each in cut[1:])) if type(cut) is tuple else cut


def _matches(shape: Pattern, ground: Pattern, values: dict[int, Pattern]) -> bool:
    if not shape.width:
        return shape is ground
    if not shape.parts:
        return values.setdefault(shape.width, ground) is ground
    return (
        shape.name == ground.name
        and len(shape.parts) == len(ground.parts)
        and all(_matches(*pair, values) for pair in zip(shape.parts, ground.parts, strict=True))
    )
