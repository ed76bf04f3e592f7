"""L(E|T), in three codes. In each, an example that the theory misses is added to it as a fact."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ._datalog import Model, count, derive
from ._language import Language
from ._proofs import Prover
from ._task import Atom
from ._theories import Rule, subset_bits

Code = Literal["subset", "proof", "probabilistic"]

_LEAST_SAMPLE = 8
_STANDARD_ERRORS = 3
_ROUNDS = 200
_SETTLED = 1e-7


class Description(NamedTuple):
    """`rules` ends with the `exceptions`. `content` is |Q(T)|, where that is finite.

    In the proof code, `shares` has each example's bits, with those of its fact if it is an exception.
    """

    rules: list[Rule]
    exceptions: int
    theory_bits: float
    data_bits: float
    content: int | None = None
    probabilities: tuple[float, ...] | None = None
    shares: tuple[float, ...] = ()

    @property
    def total_bits(self) -> float:
        return self.theory_bits + self.data_bits


def describe(language: Language, code: Code, theory: Sequence[Rule]) -> tuple[Description, list[Atom]]:
    """The theory's lengths, and the negative examples that it entails."""
    negatives = language.task.negatives
    if code == "proof":
        description = by_proofs(language, theory, unproved(language, theory))
        if description is None:
            raise language.task.fault("the theory has too many ways to go wrong before it proves an example")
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
    language: Language, theory: Sequence[Rule], missed: Sequence[Atom], rival: Description | None = None
) -> Description | None:
    """None if an example has no proof, or the theory is seen to be no shorter than the rival."""
    rules = [*theory, *map(Rule.fact, missed)]
    prover, theory_bits = Prover(language, rules), language.lexicon.theory_bits(rules)
    variables = max((rule.variables for rule in rules), default=0)
    facts = {each: language.lexicon.rule_bits(Rule.fact(each), variables) for each in missed}
    data_bits = len(language.examples) * math.log2(len(language.task.targets))
    bound = rival.total_bits if rival else math.inf
    lead = theory_bits - sum(facts.values()) - (rival.total_bits - sum(rival.shares) if rival else 0)
    shares: list[float] = []
    losses: list[float] = []
    for at, example in enumerate(language.shuffled):
        bits = prover.bits(example, bound - theory_bits - data_bits)
        if bits is None:
            return None
        data_bits += bits
        shares.append(bits + facts.get(example, 0))
        if rival:
            losses.append(shares[at] - rival.shares[at])
            if at >= _LEAST_SAMPLE and not at & (at - 1) and lead + _least_sum(losses, len(rival.shares)) > 0:
                return None
    return Description(rules, len(missed), theory_bits, data_bits, shares=tuple(shares))


def _least_sum(sample: list[float], size: int) -> float:
    """A cautious estimate of a population's sum."""
    error = statistics.stdev(sample) * math.sqrt(1 / len(sample) - 1 / size)
    return size * (statistics.fmean(sample) - _STANDARD_ERRORS * error)


def unproved(language: Language, theory: Sequence[Rule]) -> list[Atom]:
    """The examples to add as facts. Small ones go first, since a recursion may build the others from them."""
    missed: list[Atom] = []
    prover = Prover(language, theory)
    for example in sorted(language.examples, key=lambda each: each.row.size):
        if prover.bits(example) is None:
            missed.append(example)
            prover.add(Rule.fact(example))
    return missed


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
