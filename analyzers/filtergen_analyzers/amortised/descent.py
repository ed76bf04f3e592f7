"""Finds recursions that walk down a tree, and so meet each of its nodes at most once.

Each call that such a procedure makes of itself is on a part of one parameter. No two of the parts overlap.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass

from filtergen import _skeleton as sk
from filtergen_analyzers.amortised.layout import Layout
from filtergen_analyzers.domain.atoms import kind_of
from filtergen_analyzers.primitives.table import iterable
from filtergen_analyzers.sinks.trail import Trail


@dataclass(frozen=True)
class Step:
    """Into a value of one of these kinds: to what is under a key, or to each item that a loop takes."""

    kinds: frozenset[type]
    key: str | None = None
    loop: sk.Loop | None = None


@dataclass(frozen=True)
class Route:
    parameter: sk.Var
    steps: tuple[Step, ...] = ()

    def then(self, step: Step) -> Route:
        return Route(self.parameter, (*self.steps, step))

    def overlaps(self, other: Route) -> bool:
        return not any(
            a.kinds.isdisjoint(b.kinds) or (None not in (a.key, b.key) and a.key != b.key)
            for a, b in zip(self.steps, other.steps, strict=False)
        )


@dataclass(frozen=True)
class Walk:
    """`routes` are those of the procedure's own calls. `starts` are the other calls, each with its tree."""

    parameter: sk.Var
    routes: tuple[Route, ...]
    starts: tuple[tuple[sk.Term, sk.Call], ...]


_DICT = frozenset[type]([dict])
_WALKED = frozenset[type]([list, tuple, dict, str])


class Descents:
    def __init__(self, layout: Layout, trail: Trail) -> None:
        self._layout, self._trail = layout, trail
        self._routes: dict[sk.Statement, Route | None] = {}
        self.walks = {each: walk for each in list(layout.calls) if (walk := self._walk(each))}

    def route(self, made: sk.Statement) -> Route | None:
        """Where its value lies in a parameter, if the statement gives one once for each such place."""
        if made not in self._routes:
            self._routes[made] = self._once(self._found(made), made)
        return self._routes[made]

    def _walk(self, procedure: sk.Procedure) -> Walk | None:
        calls = self._layout.calls[procedure]
        own = [each for each in calls if self._layout.scopes[each][0] is procedure]
        for at, parameter in enumerate(procedure.parameters if own else ()):
            found = [self._once(self._of(each.term.args[at], each), each) for each in own]
            # A character is a string with one item, which is itself.
            routes = [
                each
                for each in found
                if each and each.parameter == parameter and each.steps and str not in each.steps[0].kinds
            ]
            if len(routes) == len(own) and not any(
                a.overlaps(b) for a, b in itertools.combinations(routes, 2)
            ):
                starts = tuple((each.term.args[at], each) for each in calls if each not in own)
                return Walk(parameter, tuple(routes), starts)
        return None

    def _once(self, route: Route | None, at: sk.Statement) -> Route | None:
        loops = [step.loop for step in route.steps] if route else []
        return route if all(each in loops for each in self._layout.repeats[at][1:]) else None

    def _of(self, term: sk.Term | None, at: sk.Statement) -> Route | None:
        if not isinstance(term, sk.Var):
            return None
        procedure = self._layout.scopes[at][0]
        if isinstance(procedure, sk.Procedure) and term in procedure.parameters:
            return Route(term)
        made = self._layout.source(at, term)
        return self.route(made) if made else None

    def _found(self, made: sk.Statement) -> Route | None:
        if any(cell in self._layout.writers for cell in sk.reads_of(made)):
            return None
        match made:
            case sk.Bind(term=sk.Var() as copied, unpack=False):
                return self._of(copied, made)
            case sk.Bind(term=sk.Op(spelling="_0[_1]", args=(whole, sk.Lit(value=str(key))))):
                found, route = self._trail.operation(made), self._of(whole, made)
                plain = found and found.args[0].only(*_WALKED, int, bool, float, type(None))
                return route.then(Step(_DICT, key)) if route and plain else None
            case sk.Bind(term=sk.Op(spelling="_0", args=(pair,)), unpack=True):
                loop = self._layout.source(made, pair)
                return self._viewed(loop, "_0.items()") if isinstance(loop, sk.Loop) else None
            case sk.Loop(targets=(item,)) if item in self._trail.loops:
                kinds = frozenset(map(kind_of, filter(iterable, self._trail.loops[item][0])))
                if (route := self._of(made.term, made)) and kinds <= _WALKED:
                    return route.then(Step(kinds, loop=made))
                return self._viewed(made, "_0.values()")
        return None

    def _viewed(self, loop: sk.Loop, spelling: str) -> Route | None:
        match self._layout.source(loop, loop.term):
            case sk.Bind(term=sk.Op(args=(table,)) as op) as view if op.spelling == spelling:
                route = self._of(table, view)
                steady = not any(cell in self._layout.writers for cell in op.reads)
                return route.then(Step(_DICT, loop=loop)) if route and steady else None
        return None
