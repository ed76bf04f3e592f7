"""How deep the stack is in procedures that no recursion leads to."""

import math

from filtergen import _skeleton as sk


def shallow(skeleton: sk.Skeleton) -> set[sk.Statement]:
    """The tests of a procedure's depth that always pass. The depth is its first parameter."""
    callers: dict[int, list[tuple[int | None, sk.Term]]] = {number: [] for number in skeleton.procedures}
    for caller, body in [
        (None, skeleton.body),
        *((at, each.body) for at, each in skeleton.procedures.items()),
    ]:
        for call in (each for each in sk.walk(body) if isinstance(each, sk.Call)):
            callers[call.procedure].append((caller, call.term.args[0]))
    known: dict[int, float] = {}

    def passed(caller: int | None, term: sk.Term) -> float:
        match term:
            case sk.Lit(value=int(frames)):
                return frames
            case sk.Op(meaning="+", args=(_, sk.Lit(value=int(frames)))) if caller is not None:
                return deepest(caller) + frames
        return math.inf

    def deepest(number: int) -> float:
        if number not in known:
            known[number] = math.inf  # It stands for a procedure that is met again on the way.
            known[number] = max((passed(*each) for each in callers[number]), default=0)
        return known[number]

    found: set[sk.Statement] = set()
    for number, procedure in skeleton.procedures.items():
        for statement in procedure.body:
            match statement:
                case sk.Require(term=sk.Op(meaning="<=", args=(depth, sk.Lit(value=int(most))))):
                    if depth == procedure.parameters[0] and deepest(number) <= most:
                        found.add(statement)
    return found
