"""Replays a proof, line by line. It shares the types of formulas with the logics, and nothing else.

A resolution proof is read as a refutation. Suppose that the rules and hypotheses hold and the query does not.
Then every clause that is loaded holds, since falsifying it would visibly break one of those suppositions, and
so does every resolvent. But the last clause is a part of the query.
"""

from collections.abc import Callable, Iterable, Mapping

from filtergen._formulas import CONTRADICTION, Atom, Formula, Proof, Rule, literals, negation, signed

_Clause = frozenset[tuple[Atom, bool]]


class InvalidProof(Exception):
    """Says which line does not follow."""


def replay(proof: Proof, query: Formula, is_rule: Callable[[Rule], bool]) -> int:
    """Checks that the query follows from the hypotheses. Gives the most clauses that were held at once."""
    for rule in proof.rules:
        if not is_rule(rule):
            raise InvalidProof(f"it cites {rule!r}, which is not in the knowledge base")
    if proof.steps:
        return _resolve(proof, query)
    conclusions(proof, query)
    return 0


def conclusions(proof: Proof, query: Formula) -> list[tuple[Rule, list[Formula]]]:
    """Replays a proof by chaining. A denial refutes the one part of its body that is not known."""
    found = []
    known = set(proof.hypotheses)
    clauses = [set(parts) for each in known if (parts := literals(each)) and len(parts) > 1]

    def follows(formula: Formula) -> bool:
        if formula in known:
            return True
        if isinstance(formula, Atom) or signed(formula):
            return False
        if (parts := literals(formula)) and any(each.issubset(parts) for each in clauses):
            return True
        least = 0
        for weight, term in formula.terms:
            if follows(term) if weight > 0 else not follows(negation(term)):
                least += weight
        return least >= formula.bound

    for rule in proof.rules:
        missing = [each for each in dict.fromkeys(rule.body) if not follows(each)]
        if rule.head == CONTRADICTION and len(missing) <= 1:
            found.append((rule, list(map(negation, missing or rule.body))))
        elif missing:
            raise InvalidProof(f"it uses {rule!r} before the body is known")
        else:
            found.append((rule, [rule.head]))
        known.update(found[-1][1])
    if not follows(query):
        raise InvalidProof("it does not reach the query")
    return found


def _resolve(proof: Proof, query: Formula) -> int:
    memory: list[_Clause] = []
    space = 0
    for number, step in enumerate(proof.steps, 1):
        clause = _clause(step.literals)
        if step.cut is None:
            if not _loads(clause, proof, query):
                raise InvalidProof(f"no rule or hypothesis implies line {number}")
        else:
            if len(memory) < 2:
                raise InvalidProof(f"line {number} cuts with fewer than two clauses in memory")
            first, second = memory.pop(), memory.pop()
            yes, no = {(step.cut, True)}, {(step.cut, False)}
            if not ((first - yes) | (second - no) <= clause or (first - no) | (second - yes) <= clause):
                raise InvalidProof(f"line {number} is not the resolvent of the two clauses before it")
        memory.append(clause)
        space = max(space, len(memory))
    if not memory[-1] <= _clause(literals(query) or ()):
        raise InvalidProof("it does not reach the query")
    return space


def _clause(parts: Iterable[Formula]) -> _Clause:
    found = []
    for part in parts:
        if (literal := signed(part)) is None:
            raise InvalidProof(f"{part!r} stands in a clause, but is not a literal")
        found.append(literal)
    return frozenset(found)


def _loads(clause: _Clause, proof: Proof, query: Formula) -> bool:
    falsifying = {atom: not sign for atom, sign in clause}
    return len(falsifying) < len(clause) or source(falsifying, proof, query) is not None


def source(values: Mapping[Atom, bool], proof: Proof, query: Formula) -> Rule | Formula | None:
    """The rule or hypothesis that these values break, or the query if they make it true."""
    values = {CONTRADICTION: False, **values}
    for rule in proof.rules:
        if values.get(rule.head) is False and all(_value(each, values) for each in rule.body):
            return rule
    for hypothesis in proof.hypotheses:
        if _value(hypothesis, values) is False:
            return hypothesis
    return query if _value(query, values) else None


def _value(formula: Formula, values: Mapping[Atom, bool]) -> bool | None:
    if isinstance(formula, Atom):
        return values.get(formula)
    least = most = 0
    for weight, term in formula.terms:
        value = _value(term, values)
        least += min(weight, 0) if value is None else weight * value
        most += max(weight, 0) if value is None else weight * value
    return True if least >= formula.bound else False if most < formula.bound else None
