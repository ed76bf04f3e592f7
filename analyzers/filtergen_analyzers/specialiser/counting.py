"""The bounds of an int that a loop of few rounds builds up, as `n = n << 8 | byte` does.

Widening would give them up. Here the operations that lead from the head of a round to its end are done on the
bounds, once for each round.
"""

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Int, Type, hull
from filtergen_analyzers.domain.sizes import Size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.integers import span_of
from filtergen_analyzers.sinks.trail import Operation, Trail

_MOST_ROUNDS = 64
_SYMBOLS = ("+", "-", "*", "<<", "|", "^")


def built_up(trail: Trail, body: sk.Body, rounds: Size, start: Value, head: Value, end: Value) -> Type:
    """What a variable can hold after any round, given its values before the loop and in one round."""
    if not (rounds.within(_MOST_ROUNDS) and start.only(int) and head.only(int) and end.only(int)):
        return end.type
    chain = _chain(trail, body, head.term)
    if end.term not in chain or (reached := start.span) is None:
        return end.type
    for _ in range(int(rounds.fixed)):
        spans: dict[sk.Term, Int] = {head.term: reached}
        for target, found in chain.items():
            left, right = (spans.get(each.term) or each.span for each in found.args)
            assert left and right and found.op.meaning
            spans[target] = span_of(found.op.meaning, left, right)
        reached = hull((reached, spans[end.term])) or reached
    return (reached,)


def _chain(trail: Trail, body: sk.Body, head: sk.Term) -> dict[sk.Term, Operation]:
    """The results that come from the head by arithmetic alone, in order."""
    chain: dict[sk.Term, Operation] = {}
    for each in sk.walk(body):
        if (found := trail.operation(each)) is None or found.op.meaning not in _SYMBOLS:
            continue
        terms = [arg.term for arg in found.args if arg.span]
        if len(terms) == len(found.args) == 2 and any(term == head or term in chain for term in terms):
            chain.update(dict.fromkeys(sk.targets_of(each), found))
    return chain
