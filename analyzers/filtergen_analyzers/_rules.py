"""The rules on offer for each site, the most readable first. Nothing here is trusted."""

from dataclasses import dataclass

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen._subject import Offer
from filtergen._terms import binary, both, either

_TOTAL = frozenset(
    ["+", "-", "*", "neg", "abs", "min", "max", "len", "not", "truth", "and", "or", "nonempty"]
)
_TOTAL |= {"<", "<=", ">", ">=", "==", "!="}


@dataclass(frozen=True)
class _Place:
    """The innermost loop round a statement, whether a branch lies between, and where arms begin."""

    loop: sk.Loop | None = None
    guarded: bool = False
    arms: tuple[sk.Statement, ...] = ()


def offers(skeleton: sk.Skeleton) -> dict[sk.Statement, list[Offer]]:
    found: dict[sk.Statement, list[Offer]] = {}
    hoister, seen = _Hoister(), Observable(skeleton)

    def visit(body: sk.Body, place: _Place) -> None:
        for statement in body:
            if sk.site_of(statement):
                found[statement] = _for_site(statement, place, hoister, hidden=not seen.runs(statement))
            for inner in sk.bodies(statement):
                if isinstance(statement, sk.Loop):
                    visit(inner, _Place(statement, False, place.arms))
                elif isinstance(statement, sk.Block):
                    visit(inner, place)
                else:
                    visit(inner, _Place(place.loop, True, (*inner[:1], *place.arms[:3])))

    visit(skeleton.body, _Place())
    for procedure in skeleton.procedures.values():
        visit(procedure.body, _Place())
    return found


def _for_site(statement: sk.Statement, place: _Place, hoister: "_Hoister", *, hidden: bool) -> list[Offer]:
    found = [Offer("follows", ())]
    if isinstance(statement, sk.Require):
        if place.loop and statement.term != sk.FALSE:
            found += hoister.offers(statement.term, place.loop, place.guarded)
        kind = "cut" if statement.term == sk.FALSE else "walk" if place.loop else "hoist"
        found.append(Offer(kind, (sk.Check(statement, statement.term),)))
        if hidden:
            found += [
                Offer("strengthen", (sk.Check(statement, each),)) for each in _worst_cases(statement.term)
            ]
    else:
        if isinstance(statement, sk.Spend) and place.loop is None:
            limit = sk.Op(
                "MAX_ALLOC" if statement.site.kind == "allocation" else "MAX_STEPS", (), statement.site.kind
            )
            found.append(Offer("hoist", (sk.Check(statement, binary(statement.term, "<=", limit)),)))
        found.append(Offer("walk", (sk.Check(statement, None),)))
    return found + [Offer("cut", (sk.Check(start, sk.FALSE),)) for start in place.arms if hidden]


def _worst_cases(condition: sk.Term) -> list[sk.Term]:
    """The condition at both bounds of one of its variables, for when a filter cannot know that one."""
    parts = list(sk.subterms(condition))
    if not all(part.meaning in _TOTAL for part in parts if isinstance(part, sk.Op)):
        return []
    bounded = dict.fromkeys(
        each for each in sk.variables(condition) if each.low is not None and each.high is not None
    )
    return [
        both(*(sk.substituted(condition, {each: sk.Lit(end)}) for end in (each.low, each.high)))
        for each in bounded
    ]


class _Hoister:
    """Moves a condition out of a counting loop, so that the filter needs no loop."""

    def __init__(self) -> None:
        self._assigned: dict[sk.Loop, dict[sk.Var, sk.Term | None]] = {}

    def offers(self, condition: sk.Term, loop: sk.Loop, guarded: bool) -> list[Offer]:
        if not isinstance(loop.term, sk.Op) or loop.term.meaning != "range":
            return []
        outside = self._outside(condition, loop, 8)
        if outside is None:
            return []
        start, stop = (sk.Lit(0), *loop.term.args)[-2:]
        kind = "hoist"
        if loop.targets[0] in sk.variables(outside):
            first, last = (
                sk.substituted(outside, {loop.targets[0]: end}) for end in (start, binary(stop, "-", 1))
            )
            kind, candidates = "quantify", [last, both(first, last)]
        else:
            candidates = [outside]
        leaves = any(isinstance(each, sk.Exit) for each in sk.walk(loop.body))
        # Demanded on every round, it also binds inputs whose loop would have skipped it.
        kind = "strengthen" if guarded or leaves else kind
        return [
            Offer(kind, (sk.Check(loop, either(binary(stop, "<=", start), each)),)) for each in candidates
        ]

    def _outside(self, term: sk.Term, loop: sk.Loop, depth: int) -> sk.Term | None:
        """The term over the counter and over variables that the loop leaves alone."""
        if loop not in self._assigned:
            found = self._assigned[loop] = {}
            for statement in sk.walk(loop.body):
                for target in sk.targets_of(statement):
                    simple = isinstance(statement, sk.Bind) and not statement.unpack and target not in found
                    found[target] = sk.term_of(statement) if simple else None
        if isinstance(term, sk.Op):
            args = [self._outside(arg, loop, depth) for arg in term.args]
            known = tuple(arg for arg in args if arg is not None)
            return (
                sk.Op(term.spelling, known, term.meaning)
                if term.meaning in _TOTAL and len(known) == len(args)
                else None
            )
        if isinstance(term, sk.Var) and term in self._assigned[loop]:
            definition = self._assigned[loop][term]
            return self._outside(definition, loop, depth - 1) if definition and depth else None
        return term
