"""L(E|T), in three codes. In each, an example that the theory misses is added to it as a fact."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ._datalog import Model, count, derive
from ._language import Language
from ._proofs import Prover
from ._task import Atom
from ._theories import Rule, subset_bits

Code = Literal["subset", "proof", "probabilistic"]

_ROUNDS = 200
_SETTLED = 1e-7


class Description(NamedTuple):
    """`rules` ends with the `exceptions`. `content` is |Q(T)|, where that is finite."""

    rules: list[Rule]
    exceptions: int
    theory_bits: float
    data_bits: float
    content: int | None = None
    probabilities: tuple[float, ...] | None = None

    @property
    def total_bits(self) -> float:
        return self.theory_bits + self.data_bits


def describe(language: Language, code: Code, theory: Sequence[Rule]) -> tuple[Description, list[Atom]]:
    """The theory's lengths, and the negative examples that it entails."""
    negatives = language.task.negatives
    if code == "proof":
        description = by_proofs(language, theory, [])
        assert description
        prover = Prover(language, description.rules)
        return description, [each for each in negatives if prover.bits(each) is not None]
    model = language.model(theory)
    missed = [each for each in language.examples if not model.holds(each.key, each.row.parts)]
    for example in missed:
        model.add(example.key, [example.row.parts])
    description = by_model(language, code, theory, missed, model)
    return description, [each for each in negatives if model.holds(each.key, each.row.parts)]


def least_data_bits(language: Language, code: Code, content: int) -> float:
    """A lower bound for every theory that entails at least so many atoms."""
    if code == "subset":
        return subset_bits(content, len(language.examples))
    if code == "proof":
        return len(language.examples) * math.log2(len(language.examples))
    total = language.examples.total()
    return sum(times * math.log2(total / times) for times in language.examples.values())


def by_model(
    language: Language, code: Code, theory: Sequence[Rule], missed: Sequence[Atom], model: Model
) -> Description:
    """`model` holds the missed examples too."""
    rules = [*theory, *map(Rule.fact, missed)]
    targets, theory_bits = language.task.targets, language.lexicon.theory_bits(rules)
    content = sum(map(model.size, targets))
    if code == "subset":
        return Description(
            rules, len(missed), theory_bits, subset_bits(content, len(language.examples)), content
        )
    probabilities, data_bits = _mixture(language, rules, model)
    parameters = sum(rule.head.key in targets for rule in rules) - 1
    theory_bits += parameters / 2 * math.log2(language.examples.total())
    return Description(rules, len(missed), theory_bits, data_bits, content, probabilities)


def by_proofs(
    language: Language, theory: Sequence[Rule], missed: Sequence[Atom], bound: float = math.inf
) -> Description | None:
    """None if the total would reach `bound`. Examples besides `missed` may turn out to have no proof."""
    rules = [*theory, *map(Rule.fact, missed)]
    prover, theory_bits = Prover(language, rules), language.lexicon.theory_bits(rules)
    data_bits = len(language.examples) * math.log2(len(language.task.targets))
    unproved = []
    for example in language.examples:
        bits = prover.bits(example, bound - theory_bits - data_bits)
        if bits is not None:
            data_bits += bits
        elif bound < math.inf:
            return None
        elif example in missed:
            raise language.task.fault(f"{language.task.quote(example.term)}: the theory's proofs do not end")
        else:
            unproved.append(example)
    if unproved:
        return by_proofs(language, theory, [*missed, *unproved])
    return Description(rules, len(missed), theory_bits, data_bits)


def _mixture(language: Language, rules: Sequence[Rule], model: Model) -> tuple[tuple[float, ...], float]:
    """Each clause's probability, by expectation-maximisation, and the examples' length under them.

    An example is drawn by choosing a clause, and then any of the atoms that it gives, all equally likely.
    """
    given = [
        derive(rule, model.relations, language.domain) if rule.head.key in language.task.targets else ()
        for rule in rules
    ]
    groups: Counter[tuple[int, ...]] = Counter()
    for (key, row), times in language.examples.items():
        groups[
            tuple(at for at, rows in enumerate(given) if rules[at].head.key == key and row.parts in rows)
        ] += times
    total, sizes = language.examples.total(), [count(rows) for rows in given]
    weights, bits = [1 / len(rules)] * len(rules), math.inf
    for _ in range(_ROUNDS):
        language.task.clock.check()
        used, shares, before, bits = weights, [0.0] * len(rules), bits, 0
        for members, times in groups.items():
            chance = sum(used[at] / sizes[at] for at in members)
            bits -= times * math.log2(chance)
            for at in members:
                shares[at] += times * used[at] / sizes[at] / chance
        weights = [share / total for share in shares]
        if before - bits < _SETTLED:
            break
    return tuple(used), abs(bits)
