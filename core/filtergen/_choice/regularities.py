"""Finds the regularities of a corpus that save more bits than they take to state, and checks for them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from filtergen import _skeleton as sk
from filtergen._choice.facets import Alphabet, Facet, Types, Values, facets
from filtergen._request import Kind

Step = str | type
"""Into a JSON value: a key, or `list` or `dict` for each item of one."""

_SUPPORT = 20  # the fewest inputs from which anything is learned about a place
_COMMON = 3  # a token that fewer inputs have is a sign that there are more to come
_RECORD = 64  # an object with more keys than this in the corpus is a map
_DEEPEST = 8
_CHECK_BITS = 160


@dataclass(frozen=True)
class Regularity:
    """`saving` is the bits that it takes off the description of the inputs that it was learned from."""

    place: tuple[Step, ...]
    facet: Facet
    tokens: frozenset[Any]
    saving: float

    def words(self, name: str) -> str:
        demand = self.facet.demand(self.tokens)
        assert demand is not None
        steps = "".join(f"[{step!r}]" if isinstance(step, str) else "[*]" for step in self.place)
        return f"{name}{steps} {demand.words}"


def learned(kind: Kind, values: Sequence[object]) -> tuple[Regularity, ...]:
    return tuple(_learned((), list(enumerate(_contents(kind, values))), typed=kind != "json"))


def _learned(
    place: tuple[Step, ...], found: list[tuple[int, Any]], *, typed: bool = False
) -> Iterator[Regularity]:
    """`found` has each value at this place with the number of its input."""
    if not typed and (regularity := _paying(place, Types(None), found, 8)):
        yield regularity
    for of in sorted({type(value) for _, value in found}, key=str):
        alike = [(at, value) for at, value in found if type(value) is of]
        width: float = 8
        for facet in facets(of, [value for _, value in alike]):
            if regularity := _paying(place, facet, alike, width):
                yield regularity
                if isinstance(facet, Values):
                    break
                if isinstance(facet, Alphabet):
                    width = facet.width(regularity.tokens)
        if of in (list, dict) and len(place) < _DEEPEST:
            keys = {key for _, value in alike for key in value} if of is dict else set()
            for step in sorted(keys) if 0 < len(keys) <= _RECORD else [of]:
                inner = [(at, item) for at, value in alike for item in _items(value, step)]
                yield from _learned((*place, step), inner)


def _paying(
    place: tuple[Step, ...], facet: Facet, found: list[tuple[int, Any]], width: float
) -> Regularity | None:
    if len({at for at, _ in found}) < _SUPPORT:
        return None
    inputs = Counter(
        token for _, token in {(at, each) for at, value in found for each in facet.tokens(value)}
    )
    common = {token for token, times in inputs.items() if times >= _COMMON}
    demand = facet.demand(inputs)
    if demand is None or not all(facet.foresees(common, token) for token in inputs.keys() - common):
        return None
    cost = _CHECK_BITS * (1 + len(place)) + 8 * len(demand.words)
    saving = facet.saving(inputs, [value for _, value in found], width)
    return Regularity(place, facet, frozenset(inputs), saving) if saving > cost else None


def widened(
    regularities: Sequence[Regularity], kind: Kind, values: Sequence[object]
) -> tuple[Regularity, ...]:
    """Admits these values too. A regularity that cannot is dropped."""
    contents = _contents(kind, values) if regularities else []
    kept = []
    for each in regularities:
        found = contents
        for step in each.place:
            found = [item for value in found for item in _items(value, step)]
        tokens = each.tokens.union(
            *(each.facet.tokens(value) for value in found if each.facet.of in (None, type(value)))
        )
        if each.facet.demand(tokens):
            kept.append(replace(each, tokens=tokens))
    return tuple(kept)


def _contents(kind: Kind, values: Sequence[object]) -> list[Any]:
    return [Path(str(each)).read_bytes() for each in values] if kind == "path" else list(values)


def _items(value: Any, step: Step) -> list[Any]:
    if isinstance(step, str):
        return [value[step]] if type(value) is dict and step in value else []
    items = value.values() if type(value) is dict else value
    return list(items) if type(value) is step else []


def prefixed(checks: sk.Skeleton, regularities: Sequence[Regularity]) -> sk.Skeleton:
    """The slice, after a check for each regularity."""
    if not regularities:
        return checks
    writer = _Writer(checks)
    reading = {"stream": "_0.getvalue()[_0.tell():]", "path": "_opened(_0).getvalue()"}.get(checks.kind)
    value = writer.fresh("content") if reading else checks.input
    opening = [sk.Bind((value,), writer.op(reading, checks.input))] if reading else []
    known = {"json": None, "text": str}.get(checks.kind, bytes)
    return replace(checks, body=(*opening, *writer.body(value, known, regularities, 0), *checks.body))


class _Writer:
    def __init__(self, checks: sk.Skeleton) -> None:
        self._cells = checks.cells
        self._site = sk.Site(checks.entry.file, checks.entry.line, "learned")
        taken = [used for each in checks.statements() for used in sk.targets_of(each)]
        taken += [used for each in checks.procedures.values() for used in each.parameters]
        self._numbers = count(1 + max(each.number for each in (checks.input, *taken)))

    def fresh(self, name: str) -> sk.Var:
        return sk.Var(name, next(self._numbers))

    def op(self, spelling: str, *args: sk.Term) -> sk.Op:
        return sk.Op(spelling, args, reads=self._cells)

    def body(self, value: sk.Var, known: type | None, found: Sequence[Regularity], depth: int) -> sk.Body:
        """The checks at one place and inside it. `known` is the value's type, if it has only one."""
        arms: dict[type | None, list[sk.Statement]] = {None: []}
        inner: dict[Step, list[Regularity]] = {}
        for each in found:
            if each.place[depth:]:
                inner.setdefault(each.place[depth], []).append(each)
            elif demand := each.facet.demand(each.tokens):
                check = sk.Require(demand.on(value, self._cells), self._site)
                arms.setdefault(each.facet.of, []).append(check)
                if isinstance(each.facet, Types) and len(each.tokens) == 1:
                    [known] = each.tokens
        for step, below in inner.items():
            item = self.fresh("item" if depth == 0 else f"item_{depth + 1}")
            body = self.body(item, None, below, depth + 1)
            if isinstance(step, str):
                taken = sk.Bind((item,), self.op("_0[_1]", value, sk.Lit(step)))
                present = self.op("_1 in _0", value, sk.Lit(step))
                arms.setdefault(dict, []).append(sk.Branch(present, (taken, *body), ()))
            else:
                items = self.op("_0.values()", value) if step is dict else value
                arms.setdefault(step, []).append(sk.Loop((item,), items, body, reads=self._cells))
        statements: list[sk.Statement] = []
        for of, arm in arms.items():
            test = sk.Op("type(_0) is _1", (value, sk.Lit(of)))
            statements += arm if of in (None, known) else [sk.Branch(test, tuple(arm), ())]
        return tuple(statements)
