"""Drops the sites that the assumptions about the outside world cover, and says so in the assumptions."""

from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen_analyzers.sinks.reading import reading_loops
from filtergen_analyzers.sinks.sources import OUTSIDE, Sources, answer_of, is_refusal, may_harm
from filtergen_analyzers.sinks.trail import Trail

_SIZES = "what files, commands and queries give back does not count against the limits, in one pass over it"
_WIDTHS = "a row has the columns that the target takes from it"
_DECODABLE = "what a file or a command gives is text, where the target decodes all of it"
_WELL_FORMED = "a file that the target reads as JSON holds JSON"
_INTACT = "a compressed file is intact, and what it holds is an answer from outside like any other"
UTF_8 = ("utf-8", "utf8", "UTF-8")
_STRIPS = ("_0.strip()", "_0.rstrip()")
_END = 1 << 42
_MEASURES = ("len(_0)", "_size(_0)", "_length(_0)", "_places(_0)")


def without_failed_paths(skeleton: sk.Skeleton, trail: Trail) -> sk.Skeleton:
    """Where the target asks whether all is well outside and raises if not, all is taken to be well."""
    sources = Sources(skeleton, trail)

    def raises(body: sk.Body) -> bool:
        last = body[-1] if body else None
        return (
            isinstance(last, sk.Require)
            and is_refusal(last)
            and last.site.reason is None
            and not any(isinstance(each, sk.Exit) or sk.raises(each) for each in sk.walk(body))
        )

    def changed(body: sk.Body, *, may_end: bool) -> sk.Body:
        found: list[sk.Statement] = []
        for at, statement in enumerate(body):
            if isinstance(statement, sk.Branch) and sources.of(statement) == {"status"}:
                rest = body[at + 1 :]
                ways = [arm if sk.ends(arm) else (*arm, *rest) for arm in sk.bodies(statement)]
                bad, good = sorted(ways, key=raises, reverse=True)
                if raises(bad) and not raises(good):
                    if not may_harm(list(sk.walk(bad)), skeleton, trail):
                        return (*found, *changed(good, may_end=may_end))
                    # What it does before it gives up is checked all the same.
                    giving_up.update(bad[-1:] * may_end)
            if statement in giving_up:
                statement = sk.Exit(_END)
            found.append(sk.rebuilt(statement, lambda inner: changed(inner, may_end=may_end)))
        return tuple(found)

    giving_up: set[sk.Statement] = set()
    procedures = {
        number: replace(each, body=changed(each.body, may_end=False))
        for number, each in skeleton.procedures.items()
    }
    body = changed(skeleton.body, may_end=True)
    return replace(skeleton, body=(sk.Block(_END, body),) if giving_up else body, procedures=procedures)


class _Excuses:
    def __init__(self, skeleton: sk.Skeleton, trail: Trail) -> None:
        self._skeleton, self._trail = skeleton, trail
        self._earlier: dict[sk.Loop | None, Sources] = {}
        self._sources = Sources(skeleton, trail)
        self._reading = reading_loops(skeleton, trail)
        self._rows = {each.cell for each in trail.rows}
        self._terms: dict[sk.Term, sk.Term | None] = {}
        for statement in skeleton.statements():
            for target in sk.targets_of(statement):
                simple = isinstance(statement, sk.Bind) and not statement.unpack and target not in self._terms
                self._terms[target] = sk.term_of(statement) if simple else None
        self.found: dict[sk.Statement, str | None] = {}
        self._visit(skeleton.body, ())
        for procedure in skeleton.procedures.values():
            self._visit(procedure.body, (None,))

    def _visit(self, body: sk.Body, loops: tuple[sk.Loop | None, ...]) -> None:
        for statement in body:
            if isinstance(statement, sk.Spend) and self._is_paid(statement, loops):
                self.found[statement] = _SIZES
            elif statement in self._trail.unpacked and not (self._trail.handed_over or self._trail.commands):
                self.found[statement] = _INTACT
            elif formed := self._trail.formalities.get(statement):
                if self._sources.is_outside(sk.Bind((), formed)):
                    self.found[statement] = None
            elif isinstance(statement, sk.Require) and self._asks_for_a_column(statement):
                self.found[statement] = _WIDTHS
            elif isinstance(statement, sk.Bind) and statement.site and (why := self._is_readable(statement)):
                self.found[statement] = why
            for inner in sk.bodies(statement):
                self._visit(inner, (*loops, statement) if isinstance(statement, sk.Loop) else loops)

    def _is_readable(self, bind: sk.Bind) -> str | None:
        """The assumption under which an answer has the form that this asks, if no input can be in it."""
        trail, found = self._trail, self._trail.operation(bind)
        if not found or not found.args or trail.handed_over or any("fed" in each for each in trail.commands):
            return None
        first, *options = *found.args, *found.kwargs.values()
        source = self._whole(first.term)
        if found.name == "bytes.decode" and source and all(each.constant in UTF_8 for each in options):
            return _DECODABLE
        # A command may have put its arguments into the file.
        plain = source == "file" and not options and not trail.commands
        return _WELL_FORMED if found.name == "json.loads" and plain else None

    def _whole(self, term: sk.Term | None) -> str | None:
        if isinstance(term, sk.Op):
            return self._whole(term.args[0]) if term.spelling in _STRIPS else None
        return None if term is None else self._trail.wholes.get(term) or self._whole(self._terms.get(term))

    def _is_paid(self, cost: sk.Spend, loops: tuple[sk.Loop | None, ...]) -> bool:
        """A cost in proportion to the size of an answer, or of what was made from one."""
        sources = self._sources.of(cost)
        over_answers = [
            each is not None and (each in self._reading or self._sources.is_outside(each)) for each in loops
        ]
        if not self._is_linear(cost.term) or not (sources & OUTSIDE or over_answers[-1:] == [True]):
            return False
        if not (sources <= OUTSIDE or all(over_answers)):
            return False
        # Where the input says how often, each round must go over an answer of its own.
        return not any(
            self._before(loop).of(each) & OUTSIDE
            for at, loop in enumerate(loops)
            if not (loop and isinstance(loop.term, sk.Lit))
            and (self._trail.handed_over or not over_answers[at])
            for each in list[sk.Statement]([cost, *filter(None, loops[at + 1 :])])
        )

    def _before(self, loop: sk.Loop | None) -> Sources:
        """The sources without the answers that a round of the loop, or a procedure, gets for itself."""
        if loop not in self._earlier:
            bodies = [(loop,)] if loop else [each.body for each in self._skeleton.procedures.values()]
            own = {e for body in bodies for e in sk.walk(body) if e is loop or answer_of(e, self._trail)}
            self._earlier[loop] = Sources(self._skeleton, self._trail, own)
        return self._earlier[loop]

    def _is_linear(self, term: sk.Term | None) -> bool:
        match term:
            case sk.Lit(value=int(amount)):
                return amount <= 1 << 16
            case sk.Var():
                return self._is_linear(self._terms.get(term))
            case sk.Op(meaning="+" | "max" | "min"):
                return all(map(self._is_linear, term.args))
            case sk.Op(meaning="*" | "//", args=(left, right)):
                constant = any(isinstance(each, sk.Lit) for each in term.args)
                return constant and self._is_linear(left) and self._is_linear(right)
        return isinstance(term, sk.Op) and term.spelling in _MEASURES

    def _asks_for_a_column(self, check: sk.Require) -> bool:
        raises = check.site.kind in ("IndexError", "ValueError")
        return raises and self._sources.is_outside(check) and self._is_width(check.term)

    def _is_width(self, term: sk.Term) -> bool:
        """Whether it compares the length of a row with constants, and nothing else."""
        if isinstance(term, sk.Op) and term.spelling == "len(_0)":
            return bool(term.reads) and term.reads <= self._rows
        return isinstance(term, sk.Lit) or (
            isinstance(term, sk.Op) and term.meaning is not None and all(map(self._is_width, term.args))
        )


def without_excused(skeleton: sk.Skeleton, trail: Trail) -> sk.Skeleton:
    excused = _Excuses(skeleton, trail).found

    def without_its_site(statement: sk.Statement) -> sk.Body:
        return (replace(statement, site=None),) if isinstance(statement, sk.Bind) else ()

    skeleton = sk.rewritten(skeleton, lambda each: without_its_site(each) if each in excused else None)
    return replace(
        skeleton, assumptions=(*skeleton.assumptions, *filter(None, dict.fromkeys(excused.values())))
    )
