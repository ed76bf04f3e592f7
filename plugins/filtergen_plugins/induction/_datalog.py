"""The least model of a function-free theory, by joins. Cycles and left recursion need no care here."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple

from ._clock import Clock
from ._patterns import Pattern, TooLarge
from ._task import Key
from ._theories import Argument, Literal, Rule

Row = tuple[Pattern, ...]

MAX_ROWS = 2_000_000
_KNOWN = -1


def _getter(positions: Sequence[int]) -> Callable[[Row], Row]:
    if len(positions) > 1:
        return itemgetter(*positions)
    return itemgetter(slice(positions[0], positions[0] + 1) if positions else slice(0))


class Relation:
    """Indexed on demand by a mode: for each argument a constant, `_KNOWN`, or a new variable's number."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.rows = dict.fromkeys(rows)
        self._indexes: dict[tuple[Argument, ...], dict[Row, list[Row]]] = {}

    def add(self, rows: Collection[Row]) -> list[Row]:
        """Returns those that are new."""
        if len(rows) + len(self.rows) > MAX_ROWS:
            raise TooLarge
        new = [row for row in rows if row not in self.rows]
        self.rows.update(dict.fromkeys(new))
        for mode, index in self._indexes.items():
            _enter(index, mode, new)
        return new

    def index(self, mode: tuple[Argument, ...]) -> dict[Row, list[Row]]:
        if mode not in self._indexes:
            self._indexes[mode] = {}
            _enter(self._indexes[mode], mode, self.rows)
        return self._indexes[mode]


def _enter(index: dict[Row, list[Row]], mode: tuple[Argument, ...], rows: Iterable[Row]) -> None:
    for at, each in enumerate(mode):
        if isinstance(each, Pattern):
            rows = [row for row in rows if row[at] is each]
        elif each != _KNOWN and (first := mode.index(each)) < at:
            rows = [row for row in rows if row[at] is row[first]]
    known = _getter([at for at, each in enumerate(mode) if each == _KNOWN])
    new = _getter([mode.index(number) for number in range(len(mode)) if number in mode])
    for row in rows:
        index.setdefault(known(row), []).append(new(row))


class Table(NamedTuple):
    """Ways to bind the variables in `columns`."""

    columns: tuple[int, ...]
    rows: Collection[Row]

    def join(self, literal: Literal, relation: Relation) -> Table:
        """Under a negation, a new variable stands for any value."""
        known: list[int] = []
        new: dict[int, int] = {}
        mode: list[Argument] = []
        for each in literal.arguments:
            if isinstance(each, Pattern):
                mode.append(each)
            elif each in self.columns:
                known.append(self.columns.index(each))
                mode.append(_KNOWN)
            else:
                mode.append(new.setdefault(each, len(new)))
        index, key = relation.index(tuple(mode)), _getter(known)
        if literal.negated or not new:
            return Table(self.columns, [row for row in self.rows if (key(row) in index) != literal.negated])
        if len(self.rows) * len(relation.rows) > MAX_ROWS and (
            sum(len(index.get(key(row), ())) for row in self.rows) > MAX_ROWS
        ):
            raise TooLarge
        rows = [row + more for row in self.rows for more in index.get(key(row), ())]
        return Table((*self.columns, *new), rows)

    def project(self, columns: Sequence[int]) -> dict[Row, None]:
        return dict.fromkeys(map(_getter([self.columns.index(each) for each in columns]), self.rows))


UNIT = Table((), [()])


class _Spread(Collection[Row]):
    """The instances of a head, some of whose variables may be any constant. They are counted, not listed."""

    def __init__(
        self, head: Literal, bound: list[int], rows: Collection[Row], domain: Collection[Pattern]
    ) -> None:
        self._head = head
        self._bound = bound
        self._rows = rows
        self._domain = domain
        self._free = [n for n in dict.fromkeys(head.arguments) if isinstance(n, int) and n not in bound]
        self.size: int = len(rows) * len(domain) ** len(self._free)

    def __len__(self) -> int:
        return min(self.size, MAX_ROWS + 1)

    def __contains__(self, row: object) -> bool:
        assert isinstance(row, tuple)
        values: dict[int, Pattern] = {}
        for each, value in zip(self._head.arguments, row, strict=True):
            if (values.setdefault(each, value) if isinstance(each, int) else each) is not value:
                return False
        return tuple(values[each] for each in self._bound) in self._rows

    def __iter__(self) -> Iterator[Row]:
        constants = tuple(each for each in self._head.arguments if isinstance(each, Pattern))
        order: list[Argument] = [*self._bound, *self._free, *constants]
        instance = _getter([order.index(each) for each in self._head.arguments])
        for row in self._rows:
            for free in itertools.product(self._domain, repeat=len(self._free)):
                yield instance(row + free + constants)


def count(rows: Collection[Row]) -> int:
    return rows.size if isinstance(rows, _Spread) else len(rows)


def derive(
    rule: Rule,
    relations: Mapping[Key, Relation],
    domain: Collection[Pattern],
    delta: tuple[int, Relation] | None = None,
) -> Collection[Row]:
    """What the rule gives in one step. `delta` is the only source for one literal of the body."""
    heads = [each for each in dict.fromkeys(rule.head.arguments) if isinstance(each, int)]
    todo = list(rule.body)
    table = UNIT.join(todo.pop(delta[0]), delta[1]) if delta else UNIT
    while todo:
        bound = set(table.columns)
        literal = min(todo, key=lambda each: (each.negated, bound.isdisjoint(each.arguments)))
        todo.remove(literal)
        if literal.negated:
            for each in set(heads).intersection(literal.arguments) - bound:
                table = table.join(Literal(("", 1), (each,)), Relation((value,) for value in domain))
        table = table.join(literal, relations[literal.key])
    found = [each for each in heads if each in table.columns]
    rows = {row: None for row in table.project(found) if all(map(domain.__contains__, row))}
    return rows if len(found) == len(rule.head.arguments) else _Spread(rule.head, found, rows, domain)


class Model:
    """Everything that some rules entail over the background's relations."""

    def __init__(
        self,
        rules: Sequence[Rule],
        learned: Iterable[Key],
        background: Mapping[Key, Relation],
        domain: Collection[Pattern],
        clock: Clock,
    ) -> None:
        self._domain = domain
        self._clock = clock
        own = {key: Relation() for key in (*learned, *(rule.head.key for rule in rules))}
        self.relations = {**background, **own}
        self._callers = [(rule, at) for rule in rules for at, each in enumerate(rule.body) if each.key in own]
        # A predicate that holds of everything, and that nothing calls, is never listed.
        self._whole: set[Key] = set()
        called = {rule.body[at].key for rule, at in self._callers}
        for rule in rules:
            if not any(each.key in own for each in rule.body):
                key, rows = rule.head.key, derive(rule, self.relations, domain)
                if key not in called and count(rows) == len(domain) ** key[1]:
                    self._whole.add(key)
                self.add(key, rows)

    def add(self, key: Key, rows: Collection[Row]) -> None:
        """Add atoms, and all that follows from them."""
        todo = [(key, rows)]
        while todo:
            self._clock.check()
            key, rows = todo.pop()
            if key not in self._whole and (new := self.relations[key].add(rows)):
                for rule, at in self._callers:
                    if rule.body[at].key == key:
                        found = derive(rule, self.relations, self._domain, (at, Relation(new)))
                        todo.append((rule.head.key, found))

    def holds(self, key: Key, row: Row) -> bool:
        return key in self._whole or row in self.relations[key].rows

    def size(self, key: Key) -> int:
        return int(len(self._domain) ** key[1] if key in self._whole else len(self.relations[key].rows))
