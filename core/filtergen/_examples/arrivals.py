"""A hole is checked where it is filled, but does harm only if the run goes on to its sink."""

from collections.abc import Container
from itertools import takewhile

from filtergen import _skeleton as sk
from filtergen._examples.meter import Place, place_of
from filtergen._examples.payloads import hole_of
from filtergen._observable import Observable
from filtergen._terms import either


class Arrivals:
    """In its `skeleton`, a check before a sink is `_deferred` until the run `_arrives` there."""

    def __init__(self, skeleton: sk.Skeleton, kinds: Container[str]) -> None:
        checks = [e for e in skeleton.statements() if isinstance(e, sk.Require) and e.site.kind in kinds]
        sinks = {each for each in checks if each.term == sk.TRUE}
        at_sinks = {each for body in _bodies(skeleton) for each in _at_sinks(body, sinks)} if sinks else set()
        places = {place_of(each.site) for each in sinks}
        places &= {place_of(each.site) for each in checks if each not in at_sinks}
        if places:
            seen = Observable(skeleton)
            places -= {place_of(each.site) for each in sinks if not seen.reaches(each)}
        changes: dict[sk.Statement, sk.Body] = {}
        for at, each in enumerate(checks):
            if place_of(each.site) in places and each.term == sk.TRUE:
                changes[each] = (sk.Require(sk.Op(f"_arrives({at})"), each.site),)
            elif place_of(each.site) in places and each not in at_sinks:
                deferred = sk.Op(f"_deferred({at}, _0)", (hole_of(each.term),))
                changes[each] = (sk.Require(either(each.term, deferred), each.site),)
        self.skeleton = sk.rewritten(skeleton, changes.get) if changes else skeleton
        self._sites = [each.site for each in checks]
        self._failed: dict[Place, tuple[sk.Site, object]] = {}
        self.harm: tuple[sk.Site, object] | None = None
        """The site of the deferred check that has ended the run, and the text in its hole."""

    def start(self) -> None:
        self._failed.clear()
        self.harm = None

    def deferred(self, number: int, hole: object) -> bool:
        self._failed.setdefault(place_of(self._sites[number]), (self._sites[number], hole))
        return True

    def arrives(self, number: int) -> bool:
        self.harm = self._failed.get(place_of(self._sites[number]))
        return self.harm is None


def _bodies(skeleton: sk.Skeleton) -> list[sk.Body]:
    inner = (body for each in skeleton.statements() for body in sk.bodies(each))
    return [skeleton.body, *(each.body for each in skeleton.procedures.values()), *inner]


def _at_sinks(body: sk.Body, sinks: Container[sk.Statement]) -> list[sk.Statement]:
    """The sinks of the body, and the checks that stand right after one."""
    rests = (body[at:] for at, each in enumerate(body) if each in sinks)
    return [each for rest in rests for each in takewhile(lambda one: isinstance(one, sk.Require), rest)]
