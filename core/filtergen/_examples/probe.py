"""Runs a skeleton on one input, and says where that does harm and what it was compared with on the way.

Each site is tested by its own condition, in the target's order and under the target's handlers. So an input
that is caught, or that stops earlier, is no example for a site, whatever the filter demands in its place.
"""

import io
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from types import TracebackType
from typing import Any

from filtergen import _skeleton as sk
from filtergen._code import Listing, tidied
from filtergen._examples import patterns, payloads, worst_cases
from filtergen._examples.arrivals import Arrivals
from filtergen._examples.meter import DEEPEST, MODEST, Halt, Meter, Place, Point, place_of
from filtergen._observable import Observable
from filtergen._observe import as_argument, in_place, loaded
from filtergen._request import Options
from filtergen._slice import sliced
from filtergen._terms import binary

_FILE = "<filtergen probe>"
_COMPARES = re.compile(r"[=!]=|[<>]| (in|-) |\.get\(")


@dataclass(frozen=True)
class Run:
    """`trail` is flat: a point's number, its two operands, and so on. `work` is in the search's ticks.

    A `doubt` above 0 means that a limit is exceeded by less than an ample margin, that the exception is
    not the one that the site is named for, or that a sink's hole lacks the best payload.
    A run is `unfinished` if it was still going when its allowance ended. It has `spent` so much at each
    place, against the `limits` of each kind, in so many `rounds` of loops and calls.
    """

    trail: list[Any]
    work: int
    harmed: tuple[Place, ...] = ()
    doubt: int = 0
    unfinished: bool = False
    spent: Mapping[Place, float] = field(default_factory=dict)
    limits: Mapping[str, int] = field(default_factory=dict)
    rounds: int = 0

    def exhausts(self, kind: str) -> bool:
        return sum(amount for place, amount in self.spent.items() if place[2] == kind) > self.limits[kind]

    def notes(self, start: int = 0) -> Iterator[tuple[int, Any, Any]]:
        items = iter(self.trail[start:])
        return zip(items, items, items, strict=True)


class Probe:
    def __init__(self, skeleton: sk.Skeleton, options: Options, path: str | None) -> None:
        """For the kind `path`, inputs are a file's contents, which the skeleton finds at `path`."""
        self.points: list[Point] = []
        skeleton, limits = patterns.counting(skeleton)
        self.caps = {place_of(each): (each.file, each.line, "steps") for each in limits}
        """For a limit on the length of a pattern's subject, the place of the cost that it is there for."""
        self.samples, self.max_alloc = skeleton.samples, options.max_alloc
        self.payloads = payloads.payloads_for(skeleton)
        self._kind, self._path = skeleton.kind, path
        self._arrivals = arrivals = Arrivals(skeleton, self.payloads)
        seen = Observable(skeleton := arrivals.skeleton)
        checks = [
            (in_place(statement), site)
            for statement in skeleton.statements()
            if (site := sk.site_of(statement)) and seen.sees(in_place(statement))
        ]
        plain = tidied(sliced(skeleton, checks, seen), nest=False)
        procedures = {
            number: replace(each, body=(sk.Bind((), sk.Op("_round()")), *self._noted(each.body)))
            for number, each in plain.procedures.items()
        }
        listing = Listing()
        self._lines = listing.walk(
            replace(plain, body=self._noted(plain.body), procedures=procedures), "_walk"
        )
        imports, constants, definitions = listing.support(self._lines, ["_Stop"])
        source = "\n".join([*(line.text for line in self._lines), *imports, *constants, *definitions])
        self._meter = meter = Meter(self.points, options, skeleton.moves)
        self._namespace = loaded(source, _FILE)
        if inflated := self._namespace.get("_inflated"):
            self._namespace["_inflated"] = partial(inflated, lost=0)
        self._namespace.update(
            MAX_ALLOC=options.max_alloc,
            _note=meter.trail.extend,
            _round=meter.round,
            _spend=meter.spend,
            _match=meter.match,
            _descend=meter.descend,
            _holes={},
            _deferred=arrivals.deferred,
            _arrives=arrivals.arrives,
            _really=worst_cases.really,
            _json_size=id,  # Edits make nothing but JSON, and the meter is told its size.
        )

    def run(self, value: object, size: int, patience: int = 0) -> Run:
        """With `patience`, a number of rounds, the run goes on up to the user's limits."""
        meter, namespace = self._meter, self._namespace
        meter.start(size, patience)
        self._arrivals.start()
        namespace["MAX_STEPS"] = (meter.limits if patience else MODEST)["steps"]
        if self._kind == "path" and isinstance(value, bytes):
            namespace.update(_file_size=lambda path: size, _opened=_opener(namespace.get("_File"), value))
            value = self._path
        harmed: tuple[Place, ...] = ()
        doubt, unfinished = 0, False
        try:
            namespace["_walk"](as_argument(self._kind, value))
        except Halt:
            harmed, doubt = meter.verdict()
            unfinished = not harmed
        except (RecursionError, MemoryError):
            pass  # These depend on the process that the search runs in.
        except (Exception, namespace["_Stop"]) as error:
            site = self._blamed(error.__traceback__, stopped=not isinstance(error, Exception))
            if self._arrivals.harm:
                site, hole = self._arrivals.harm
                namespace["_holes"][site.kind] = hole
            if site and (verdict := self._doubt(site, error, value)) is not None:
                harmed, doubt = (place_of(site),), verdict
        work = 60 + (len(meter.trail) + meter.dropped) // 2 + 4 * meter.rounds + size // 32 + meter.counting
        work += meter.spent["steps"] // 8 + meter.spent["allocation"] // 2048
        return Run(
            meter.trail[:], work, harmed, doubt, unfinished, meter.by_place(), meter.limits, meter.rounds
        )

    def _blamed(self, traceback: TracebackType | None, *, stopped: bool) -> sk.Site | None:
        site, inside = None, False
        while traceback:
            if traceback.tb_frame.f_code.co_filename == _FILE:
                inside = traceback.tb_lineno > len(self._lines)
                site = site if inside else self._lines[traceback.tb_lineno - 1].site
            traceback = traceback.tb_next
        # A stop inside the filter's own definitions is caution and not harm.
        return None if stopped and inside else site

    def _doubt(self, site: sk.Site, error: BaseException, value: object) -> int | None:
        """None if the stop is only caution, as it is at code with no model."""
        if site.kind == "code":
            return not any(each in repr(value) for each in self.payloads.get("code", ()))
        if texts := self.payloads.get(site.kind):
            rank = payloads.rank(self._namespace["_holes"].pop(site.kind, None), texts)
            # A cautious check may refuse the target's own text, or a slash that starts nothing anew.
            cautious = site.reason and not site.exact
            return None if cautious and rank >= (1 if site.kind == "path" else len(texts)) else rank
        if site.reason:
            return None
        classes = [each.__name__ for each in type(error).__mro__]
        return isinstance(error, Exception) and site.kind.rpartition(".")[2] not in classes

    def _point(self, site: sk.Site | None = None, *, equality: bool = False, inflates: bool = False) -> int:
        self.points.append(Point(place_of(site) if site else None, equality, inflates))
        return len(self.points) - 1

    def _mark(self, body: sk.Body) -> sk.Body:
        return sk.Bind((), sk.Op(f"_note(({self._point()}, None, None))")), *body

    def _noted(self, body: sk.Body) -> sk.Body:
        found: list[sk.Statement] = []
        for at, original in enumerate(body):
            statement = sk.rebuilt(original, self._noted)
            match statement:
                case sk.Spend(term=sk.Op() as cost) if cost.spelling.startswith(patterns.COUNTED):
                    given = cost.spelling.removeprefix(patterns.COUNTED)
                    found.append(
                        sk.Bind((), sk.Op(f"_match({self._point(statement.site)}, {given}", cost.args))
                    )
                    continue
                case sk.Spend():
                    found += *self._inflating(statement), self._metered(statement, body[at + 1 : at + 4])
                    continue
                case sk.Branch():
                    statement = sk.Branch(statement.term, *map(self._mark, sk.bodies(statement)))
                case sk.Try():
                    statement = replace(
                        statement,
                        handlers=tuple(
                            replace(each, body=self._mark(each.body)) for each in statement.handlers
                        ),
                    )
                case sk.Loop():
                    statement = replace(statement, body=(sk.Bind((), sk.Op("_round()")), *statement.body))
                case sk.Require(
                    term=sk.Op(meaning="<=", args=(depth, _)), site=sk.Site(kind="RecursionError")
                ):
                    found.append(sk.Bind((), sk.Op(f"_descend({self._point(statement.site)}, _0)", (depth,))))
                    found.append(replace(statement, term=binary(depth, "<=", DEEPEST)))
                    continue
                case sk.Require(site=sk.Site(kind=kind)) if kind in self.payloads:
                    hole = payloads.hole_of(statement.term)
                    found.append(sk.Bind((), sk.Op(f"_holes.__setitem__({kind!r}, _0)", (hole,))))
            found += *self._note(statement), statement
        return tuple(found)

    def _inflating(self, cost: sk.Spend) -> Iterator[sk.Statement]:
        for part in sk.subterms(cost.term):
            if isinstance(part, sk.Op) and part.spelling.startswith("_inflated("):
                note = f"_note(({self._point(cost.site, inflates=True)}, _0, _1))"
                yield sk.Bind((), sk.Op(note, (*part.args, sk.Lit(zlib.MAX_WBITS))[:2]))

    def _metered(self, cost: sk.Spend, following: sk.Body) -> sk.Statement:
        # What a pattern costs is its worst case for the length, which says nothing of this input.
        worst_case = not getattr(cost.term, "spelling", "").startswith(worst_cases.REALLY) and any(
            isinstance(part, sk.Lit) and isinstance(part.value, re.Pattern)
            for each in following
            for part in sk.subterms(sk.term_of(each))
        )
        then = {sk.Spend: "cost", sk.Loop: "loop"}.get(type(following[0])) if following else None
        point = self._point(None if worst_case else cost.site)
        return sk.Bind((), sk.Op(f"_spend({point}, {cost.site.kind!r}, _0, {then!r})", (cost.term,)))

    def _note(self, statement: sk.Statement) -> sk.Body:
        term, site = sk.term_of(statement), sk.site_of(statement)
        parts = list(sk.subterms(term))
        operands = list(dict.fromkeys(part for part in parts if not isinstance(part, sk.Op)))
        constant = any(isinstance(each, sk.Lit) and _tells(each.value) for each in operands)
        spelling = term.spelling if isinstance(term, sk.Op) else ""
        if not (site or (spelling and (constant or _COMPARES.search(spelling)))):
            return ()
        point = self._point(site, equality=bool(re.fullmatch(r"_\d ([=!]=|(not )?in) _\d", spelling)))
        first, second, *_ = *operands, sk.Lit(None), sk.Lit(None)
        return (sk.Bind((), sk.Op(f"_note(({point}, _0, _1))", (first, second))),)


def _tells(constant: object) -> bool:
    return isinstance(constant, str | bytes | tuple | sk.Table | re.Pattern)


def _opener(file: Callable[[bytes], io.BytesIO] | None, contents: bytes) -> Callable[[str], io.BytesIO]:
    return lambda path: (file or io.BytesIO)(contents)
