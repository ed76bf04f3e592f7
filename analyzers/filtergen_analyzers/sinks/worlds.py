"""A filter cannot know what the outside world will answer, so it runs its walk once for each way.

The real run takes one of the ways, so the checks on that way protect it.
"""

from collections.abc import Container
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen_analyzers.sinks.aftermath import giving_up
from filtergen_analyzers.sinks.failures import Failures, chosen
from filtergen_analyzers.sinks.own import Own
from filtergen_analyzers.sinks.sources import (
    INPUT,
    Sources,
    answer_of,
    carried,
    is_refusal,
    tries_around,
)
from filtergen_analyzers.sinks.tracing import Tracer
from filtergen_analyzers.sinks.trail import Trail

_FIRST = 1 << 41
_FAILING = sk.Var("failing", _FIRST)
_MOST_WAYS = 5
_TIMED = "whether this line is reached depends on the clock or on chance"
_DEPENDS = "whether this line is reached depends on an answer from outside; handle it, or pass --allow"


def _waiting(skeleton: sk.Skeleton, raising: sk.Raise) -> tuple[sk.Stub | type, ...]:
    """The classes that the handlers around it take."""
    around = tries_around(skeleton, raising)
    return tuple(kind for each in around for handler in each.handlers for kind in handler.classes)


def _with_failures(skeleton: sk.Skeleton, trail: Trail, failures: Failures) -> sk.Skeleton:
    never, played = {sk.targets_of(each)[0] for each in failures.ignored}, failures.played
    later = giving_up(skeleton, trail, played[0]) if played else set()

    def change(statement: sk.Statement) -> sk.Body | None:
        if statement in played:
            test = sk.Op("_0 & _1 != 0", (_FAILING, sk.Lit(1 << played.index(statement))))
            return (sk.Bind(sk.targets_of(statement), test),)
        if isinstance(statement, sk.Branch) and statement.term in never:
            return statement.orelse
        if statement in later:
            test = sk.Op("bool(_0)", (_FAILING,))
            if isinstance(statement, sk.Raise) and (classes := _waiting(skeleton, statement)):
                test = sk.Op("_0 and not isinstance(_1, _2)", (test, statement.term, sk.Lit(classes)))
            return sk.Branch(test, (sk.Exit(_FIRST),), ()), statement
        return None

    return sk.rewritten(skeleton, change)


def _hidden_sites(skeleton: sk.Skeleton) -> int:
    seen = Observable(skeleton)
    return sum(1 for each in skeleton.statements() if sk.site_of(each) and not seen.runs(each))


def _loops(body: sk.Body, loop: sk.Loop | None, found: dict[sk.Statement, sk.Loop | None]) -> None:
    for statement in body:
        found[statement] = loop
        for inner in sk.bodies(statement):
            _loops(inner, statement if isinstance(statement, sk.Loop) else loop, found)


def _may_leave(loop: sk.Loop, seen: Observable) -> bool:
    blind = (each for each in sk.walk(loop.body) if not seen.reaches(each))
    return any(getattr(each, "caught", False) or isinstance(each, sk.Call) for each in blind)


def _guess(
    skeleton: sk.Skeleton, trail: Trail, way: sk.Var, passed: set[sk.Term], timed: Container[sk.Term]
) -> tuple[sk.Skeleton, sk.Term] | None:
    """The skeleton with `way` in place of the first test that only an answer hides, and that test.

    One that is `timed` counts too, if the clock is what hides it.
    """
    sources, around = Sources(skeleton, trail), dict[sk.Statement, sk.Loop | None]()
    seen = sources.seen
    _loops(skeleton.body, None, around)
    for branch, loop in around.items():
        if not isinstance(branch, sk.Branch) or seen.runs(branch) or not seen.reaches(branch):
            continue
        cause = seen.cause(branch)
        if branch.term in passed or not cause:
            continue
        answered = answer_of(cause, trail) and INPUT not in sources.of(branch)
        if not answered and (branch.term not in timed or trail.own.isdisjoint(cause.targets)):
            continue
        if loop is None or not _may_leave(loop, seen):
            hiding = [carried(skeleton, loop, seen)] if loop else []
            found: dict[sk.Statement, sk.Body] = {branch: (*hiding, replace(branch, term=way))}
            return sk.rewritten(skeleton, found.get), branch.term
    return None


def _with_guesses(
    skeleton: sk.Skeleton, trail: Trail, passed: set[sk.Term], timed: Container[sk.Term]
) -> tuple[sk.Skeleton, dict[sk.Var, sk.Term]]:
    ways: dict[sk.Var, sk.Term] = {}
    while len(ways) < _MOST_WAYS and _hidden_sites(skeleton):
        way = sk.Var("answer", _FIRST + 1 + len(ways))
        if (found := _guess(skeleton, trail, way, passed, timed)) is None:
            break
        skeleton, ways[way] = found
    return skeleton, ways


def in_every_world(skeleton: sk.Skeleton, trail: Trail, opened: frozenset[sk.Site] | None) -> sk.Skeleton:
    """The clock is guessed only while no benign input fails for that, as one may that never expires."""
    found = _in_worlds(skeleton, trail, opened, ())
    if not trail.own or opened is None or any(each.reason == _TIMED for each in opened):
        return found
    seen = Observable(found)
    hidden = {site for each in found.statements() if (site := sk.site_of(each)) and not seen.runs(each)}
    if not hidden:
        return found
    # A test of the clock alone is left to the rules, which give plainer checks.
    own = Own(skeleton, Tracer(skeleton, trail))
    tests = {e.term for e in skeleton.statements() if isinstance(e, sk.Branch) and not own.is_own(e.term)}
    if _hidden_sites(timed := _in_worlds(skeleton, trail, opened, tests)) >= _hidden_sites(found):
        return found

    def doubt(statement: sk.Statement) -> sk.Body | None:
        if (site := sk.site_of(statement)) is None or site not in hidden or site.reason:
            return None
        return (replace(statement, site=replace(site, reason=_TIMED)),)  # type: ignore[arg-type]

    return sk.rewritten(timed, doubt)


def _in_worlds(
    skeleton: sk.Skeleton, trail: Trail, opened: frozenset[sk.Site] | None, timed: Container[sk.Term]
) -> sk.Skeleton:
    repeatable = all(skeleton.cells.isdisjoint(sk.writes_of(each)) for each in skeleton.statements())
    failures = chosen(skeleton, trail, repeatable=repeatable)
    given, skeleton = skeleton, _with_failures(skeleton, trail, failures)
    if not repeatable:
        return skeleton
    guessed, ways = _with_guesses(skeleton, trail, passed := set[sk.Term](), timed)
    for test in list(ways.values()):
        fewer, others = _with_guesses(skeleton, trail, passed | {test}, timed)
        if _hidden_sites(fewer) <= _hidden_sites(guessed) and len(others) < len(ways):
            guessed, ways, passed = fewer, others, passed | {test}
    if not ways and not failures.played:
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

    guessed = sk.rewritten(guessed, doubt)
    body = guessed.body
    if skeleton.allowed:
        body = (sk.Try(body, (sk.Handler(skeleton.allowed, None, ()),)),)
    body = (sk.Block(_FIRST, body),)
    for way in ways:
        body = (sk.Loop((way,), sk.Lit((True, False)), body),)
    if failures.played:
        body = (sk.Loop((_FAILING,), sk.Lit(failures.worlds), body),)
    found = replace(guessed, body=body)
    # Something hidden that ends one walk early would hide the others too.
    if _hidden_sites(found) > _hidden_sites(guessed):
        return _with_failures(given, trail, chosen(given, trail, repeatable=False))
    return found
