"""A filter cannot know what the outside world will answer, so it runs its walk once for each way.

The real run takes one of the ways, so the checks on that way protect it. Failures that the target catches
are assumed not to happen; their handlers are walked all the same, for one failure at a time.
"""

from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen_analyzers.sinks.sources import INPUT, Sources, answer_of, is_refusal, rewritten
from filtergen_analyzers.sinks.trail import Trail

_FIRST = 1 << 41
_FAILING = sk.Var("failing", _FIRST)
_MOST_FAILURES = 7
_MOST_WAYS = 5
_DEPENDS = "whether this line is reached depends on an answer from outside; handle it, or pass --allow"


def _failures(skeleton: sk.Skeleton, trail: Trail) -> list[sk.Statement]:
    """The failures after which the target does something that needs a check."""
    statements = list(sk.walk(skeleton.body))
    handled = {
        each
        for statement in statements
        if isinstance(statement, sk.Try)
        for handler in statement.handlers
        for each in handler.body[:1]
    }
    start = next((at for at, each in enumerate(statements) if each in handled), len(statements))
    looped = any(
        each in handled for loop in statements if isinstance(loop, sk.Loop) for each in sk.walk(loop.body)
    )
    if not looped and not any(sk.site_of(each) and not is_refusal(each) for each in statements[start:]):
        return []
    return [each for each in statements if answer_of(each, trail) == "failure"][:_MOST_FAILURES]


def _giving_up(skeleton: sk.Skeleton, trail: Trail, failure: sk.Statement) -> set[sk.Statement]:
    """What follows a failure whatever the input is. To raise there is to pass the failure on."""
    sources, statements = Sources(skeleton, trail), list(sk.walk(skeleton.body))
    after, found = set(statements[statements.index(failure) :]), set()

    def visit(body: sk.Body, decided: bool) -> set[int]:
        """Gives the labels that the input may send control to."""
        jumps: set[int] = set()
        for statement in body:
            here = decided or bool(jumps)
            if not here and statement in after:
                found.add(statement)
            if here and isinstance(statement, sk.Exit):
                jumps.add(statement.label)
            tests = isinstance(statement, sk.Branch) and statement in after and INPUT in sources.of(statement)
            for at, inner in enumerate(sk.bodies(statement)):
                handler = isinstance(statement, sk.Try) and at > 0
                leaving = visit(inner, not handler and (here or tests))
                jumps |= leaving if handler or not isinstance(statement, sk.Try) else set()
            jumps.discard(statement.label if isinstance(statement, sk.Block) else -1)
        return jumps

    visit(skeleton.body, False)
    return found


def _with_failures(skeleton: sk.Skeleton, trail: Trail, failures: list[sk.Statement]) -> sk.Skeleton:
    never = {
        sk.targets_of(each)[0]
        for each in skeleton.statements()
        if answer_of(each, trail) == "failure" and each not in failures
    }
    later = _giving_up(skeleton, trail, failures[0]) if failures else set()

    def change(statement: sk.Statement) -> sk.Body | None:
        if statement in failures:
            test = sk.Op("_0 == _1", (_FAILING, sk.Lit(failures.index(statement) + 1)))
            return (sk.Bind(sk.targets_of(statement), test),)
        if isinstance(statement, sk.Branch) and statement.term in never:
            return statement.orelse
        if statement in later and (
            is_refusal(statement) or (isinstance(statement, sk.Raise) and statement.site)
        ):
            return sk.Branch(sk.Op("bool(_0)", (_FAILING,)), (sk.Exit(_FIRST),), ()), statement
        return None

    return rewritten(skeleton, change)


def _hidden_sites(skeleton: sk.Skeleton) -> int:
    seen = Observable(skeleton)
    return sum(1 for each in skeleton.statements() if sk.site_of(each) and not seen.runs(each))


def _loops(body: sk.Body, loop: sk.Loop | None, found: dict[sk.Statement, sk.Loop | None]) -> None:
    for statement in body:
        found[statement] = loop
        for inner in sk.bodies(statement):
            _loops(inner, statement if isinstance(statement, sk.Loop) else loop, found)


def _carried(skeleton: sk.Skeleton, loop: sk.Loop, seen: Observable) -> sk.Unknown | None:
    """Hides what a branch lets one round hand on, so that every round can go the same way."""
    inside = list(sk.walk(loop.body))
    blind = [each for each in inside if not seen.reaches(each)]
    if any(getattr(each, "caught", False) or isinstance(each, sk.Call) for each in blind):
        return None
    own = set(inside)
    elsewhere = {
        variable
        for each in skeleton.statements()
        if each not in own
        for variable in (*sk.targets_of(each), *sk.variables(sk.term_of(each)))
    }
    targets = dict.fromkeys(target for each in blind for target in sk.targets_of(each) if target in elsewhere)
    origin = next(filter(None, map(seen.cause, blind)), None)
    cells = frozenset().union(*map(sk.writes_of, blind))
    return sk.Unknown(tuple(targets), None, cells, origin=origin.origin if origin else None)


def _guess(
    skeleton: sk.Skeleton, trail: Trail, way: sk.Var, passed: set[sk.Term]
) -> tuple[sk.Skeleton, sk.Term] | None:
    """The skeleton with `way` in place of the first test that only an answer hides, and that test."""
    sources, around = Sources(skeleton, trail), dict[sk.Statement, sk.Loop | None]()
    seen = sources.seen
    _loops(skeleton.body, None, around)
    for branch, loop in around.items():
        if not isinstance(branch, sk.Branch) or seen.runs(branch) or not seen.reaches(branch):
            continue
        cause = seen.cause(branch)
        if branch.term in passed or not cause or not answer_of(cause, trail) or INPUT in sources.of(branch):
            continue
        hiding = [_carried(skeleton, loop, seen)] if loop else []
        if None not in hiding:
            found: dict[sk.Statement, sk.Body] = {branch: (*filter(None, hiding), replace(branch, term=way))}
            return rewritten(skeleton, found.get), branch.term
    return None


def _with_guesses(
    skeleton: sk.Skeleton, trail: Trail, passed: set[sk.Term]
) -> tuple[sk.Skeleton, dict[sk.Var, sk.Term]]:
    ways: dict[sk.Var, sk.Term] = {}
    while len(ways) < _MOST_WAYS and _hidden_sites(skeleton):
        way = sk.Var("answer", _FIRST + 1 + len(ways))
        if (found := _guess(skeleton, trail, way, passed)) is None:
            break
        skeleton, ways[way] = found
    return skeleton, ways


def in_every_world(skeleton: sk.Skeleton, trail: Trail, opened: frozenset[sk.Site] | None) -> sk.Skeleton:
    repeatable = all(skeleton.cells.isdisjoint(sk.writes_of(each)) for each in skeleton.statements())
    failures = _failures(skeleton, trail) if repeatable else []
    skeleton = _with_failures(skeleton, trail, failures)
    if not repeatable:
        return skeleton
    guessed, ways = _with_guesses(skeleton, trail, passed := set[sk.Term]())
    for test in list(ways.values()):
        fewer, others = _with_guesses(skeleton, trail, passed | {test})
        if _hidden_sites(fewer) <= _hidden_sites(guessed) and len(others) < len(ways):
            guessed, ways, passed = fewer, others, passed | {test}
    if not ways and not failures:
        return skeleton
    seen = Observable(skeleton)
    doubted = {each for each in sk.walk(skeleton.body) if is_refusal(each) and not seen.reaches(each)}

    def doubt(statement: sk.Statement) -> sk.Body | None:
        if not isinstance(statement, sk.Require) or statement not in doubted or statement.site.reason:
            return None
        site = replace(statement.site, reason=_DEPENDS)
        if opened is None or site in opened:
            return sk.Unknown((), site), sk.Exit(_FIRST)
        return (sk.Require(sk.FALSE, site),)

    guessed = rewritten(guessed, doubt)
    body = guessed.body
    if skeleton.allowed:
        body = (sk.Try(body, (sk.Handler(skeleton.allowed, None, ()),)),)
    body = (sk.Block(_FIRST, body),)
    for way in ways:
        body = (sk.Loop((way,), sk.Lit((True, False)), body),)
    if failures:
        body = (sk.Loop((_FAILING,), sk.Lit(tuple(range(len(failures) + 1))), body),)
    found = replace(guessed, body=body)
    # Something hidden that ends one walk early would hide the others too.
    if _hidden_sites(found) > _hidden_sites(guessed):
        return replace(skeleton, body=(sk.Bind((_FAILING,), sk.Lit(0)), sk.Block(_FIRST, skeleton.body)))
    return found
