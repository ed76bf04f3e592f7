"""Runs a skeleton on samples, to learn where they go and what they hold."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any

from filtergen import _skeleton as sk
from filtergen._code import Line, Listing, tidied
from filtergen._code.runtime import _json_size
from filtergen._observe import as_argument, loaded
from filtergen._quick.constants import SEARCHES, Search, search_of
from filtergen._quick.shapes import HUNCH, with_arms
from filtergen._request import Kind, Options
from filtergen._subject import Shortcut

Arm = tuple[sk.Statement, int] | int
"""One of a statement's bodies, or a procedure."""
Measured = Mapping[sk.Statement, Sequence[sk.Term]]


class _Wide(int):
    """Stands for the type of an int of more than 64 bits."""


def _type(value: object) -> type:
    return _Wide if type(value) is int and value.bit_length() > 64 else type(value)


@dataclass
class Profile:
    """Of the `values` that passed: the most times that one entered each arm, and the types of variables.

    `peaks` has the most that a term came to before a statement. `searches` are the calls of patterns that
    any value made.
    """

    values: list[object] = field(default_factory=list)
    entries: Counter[Arm] = field(default_factory=Counter)
    types: dict[sk.Var, Counter[type]] = field(default_factory=lambda: defaultdict(Counter))
    peaks: dict[tuple[sk.Statement, sk.Term], int] = field(default_factory=dict)
    searches: set[Search] = field(default_factory=set)

    def note_search(self, spelling: str, *values: object) -> None:
        if search := search_of(spelling, values):
            self.searches.add(search)


def _search_probe(statement: sk.Statement) -> sk.Body:
    match statement:
        case sk.Bind(term=sk.Op() as op) if op.spelling.startswith(SEARCHES):
            holes = ", ".join(f"_{at}" for at in range(len(op.args)))
            return (sk.Bind((), sk.Op(f"_searched({op.spelling!r}, {holes})", op.args), HUNCH),)
    return ()


@dataclass(frozen=True)
class Trials:
    values: Sequence[object]
    options: Options
    searches: Set[Search] = frozenset()

    def profile(
        self,
        skeleton: sk.Skeleton,
        typed: Collection[sk.Var] = (),
        measured: Measured | None = None,
        *,
        searching: bool = False,
    ) -> Profile:
        """A variable's type is noted wherever it is assigned, and a search only if `searching`."""
        arms: list[Arm] = []
        gauges: list[tuple[sk.Statement, sk.Term]] = []
        variables = dict(enumerate(typed))
        indices = {variable: at for at, variable in variables.items()}

        def notes(targets: Sequence[sk.Var]) -> list[sk.Statement]:
            watched = (each for each in targets if each in indices)
            return [sk.Bind((), sk.Op(f"_saw(({indices[each]}, _type(_0)))", (each,))) for each in watched]

        def entered(arm: Arm, body: sk.Body, targets: Sequence[sk.Var] = ()) -> sk.Body:
            arms.append(arm)
            return sk.Bind((), sk.Op(f"_entered({len(arms) - 1})"), HUNCH), *notes(targets), *probed(body)

        def inside(fork: sk.Statement) -> sk.Statement:
            if isinstance(fork, sk.Block):
                return sk.rebuilt(fork, probed)
            targets = fork.targets if isinstance(fork, sk.Loop) else ()
            return with_arms(fork, lambda at, body: entered((fork, at), body, targets))

        def probed(body: sk.Body) -> sk.Body:
            found: list[sk.Statement] = []
            for each in body:
                for term in (measured or {}).get(each, ()):
                    found.append(sk.Bind((), sk.Op(f"_gauged(({len(gauges)}, _0))", (term,)), HUNCH))
                    gauges.append((each, term))
                found += _search_probe(each) if searching else ()
                found += [inside(each)] if sk.bodies(each) else [each, *notes(sk.targets_of(each))]
            return tuple(found)

        procedures = {
            at: replace(each, body=entered(at, each.body, each.parameters))
            for at, each in skeleton.procedures.items()
        }
        body = (*notes([skeleton.input]), *probed(skeleton.body))
        listing = Listing()
        lines = listing.walk(tidied(replace(skeleton, body=body, procedures=procedures), nest=False), "_run")
        path: list[int] = []
        types: set[tuple[int, type]] = set()
        amounts: set[tuple[int, int]] = set()
        peaks: dict[int, int] = {}
        probes = {"_entered": path.append, "_saw": types.add, "_type": _type, "_gauged": amounts.add}
        found, most = Profile(), Counter[int]()
        passes = self._loaded(skeleton, listing, lines, _searched=found.note_search, **probes)
        for value in self.values:
            path.clear()
            types.clear()
            amounts.clear()
            if passes(value):
                found.values.append(value)
                most |= Counter(path)
                for at, kind in types:
                    found.types[variables[at]][kind] += 1
                for at, amount in amounts:
                    peaks[at] = max(peaks.get(at, 0), amount)
        found.peaks = {gauges[at]: peak for at, peak in peaks.items()}
        found.entries.update({arms[at]: count for at, count in most.items()})
        return found

    def runner(self, shortcut: Shortcut, *, nest: bool = True) -> Callable[[object], bool]:
        """Tells whether a value needs no walk. With `nest` it runs the very code that a filter holds."""
        listing = Listing()
        lines = listing.quick(
            tidied(shortcut.skeleton, nest=nest), "_run", shortcut.largest, whole=shortcut.whole
        )
        return self._loaded(shortcut.skeleton, listing, lines)

    def largest(self, kind: Kind) -> int:
        """The size of the largest value, as a budget measures it."""
        size: Callable[[Any], int] = _json_size if kind == "json" else len
        return max(map(size, self.values))

    def _loaded(
        self, skeleton: sk.Skeleton, listing: Listing, lines: list[Line], **names: Any
    ) -> Callable[[object], bool]:
        imports, constants, definitions = listing.support(lines, ["_Stop"])
        limits = f"MAX_ALLOC, MAX_STEPS = {self.options.max_alloc}, {self.options.max_steps}"
        source = [*imports, limits, *constants, *(line.text for line in lines), *definitions]
        namespace = loaded("\n".join(source), "<filtergen shortcut>")
        namespace.update(names)

        def passes(value: object) -> bool:
            try:
                namespace["_run"](as_argument(skeleton.kind, value))
            except (Exception, namespace["_Stop"]):
                return False
            return True

        return passes
