"""Checks only as much of a JSON value as the target looks at.

The proof takes the input to be JSON data of limited depth. That bears only on the values that the target
takes out of it, whose types are tested as they are taken, and on the operations that may look further in,
whose operands are inspected whole. Both are found in the whole skeleton, since a site that is safe by its
types has no part in the slice.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._choice import Lesson
from filtergen._code.module import STEP
from filtergen._observable import Observable
from filtergen._observe import in_place
from filtergen._quick.copying import unused_numbers
from filtergen._quick.shapes import (
    HUNCH,
    SETITEM,
    give_up,
    mapped,
    of_types,
    operations,
    resliced,
    writes_in,
)
from filtergen._quick.trials import Trials

_JSON = (str, dict, list, int, float, bool, type(None))
_TAKERS = ("_0[_1]", "_0.get(_1)", "_0.get(_1, _2)")
_GLANCES = ("len(_0)", "_length(_0)", "bool(_0)", "not _0", "_0 is _1", "type(_0) is _1", "type(_0)")
_TYPED = "_typed(_0)"  # Stands for a test of a type, until the samples have shown which to ask for.
_SOURCE = "_source(_0, _1)"  # The same for what a loop runs over, and its item.
_SEARCHED = "_searched(_0)"  # The same for the right side of `in`.


def touching(lesson: Lesson, trials: Trials) -> sk.Skeleton | None:
    """The lesson's checks together with those tests, or None if the whole value has to be checked first."""
    if lesson.learned or lesson.open_sites:
        return None
    marked = _Marker(lesson).marked()
    seen = Observable(marked)
    if not all(seen.sees(in_place(each)) for each in marked.statements() if sk.site_of(each)):
        marked = mapped(marked, _up_to_the_unknown)
    marked = resliced(marked)
    marks = [each.term for each in marked.statements() if isinstance(each, sk.Require)]
    typed = [used for mark in marks if _mark_of(mark) for used in sk.variables(mark)]
    profile = trials.profile(mapped(marked, lambda body: _resolved(body, None)), dict.fromkeys(typed))
    if not profile.values:
        return None
    return resliced(mapped(marked, lambda body: _resolved(body, profile.types)))


def _up_to_the_unknown(body: sk.Body) -> sk.Body:
    """For a target that looks into its input where a filter cannot follow."""
    return tuple(
        give_up() if isinstance(each, sk.Unknown) else sk.rebuilt(each, _up_to_the_unknown) for each in body
    )


def _mark_of(term: sk.Term | None) -> str | None:
    return (
        term.spelling if isinstance(term, sk.Op) and term.spelling in (_TYPED, _SOURCE, _SEARCHED) else None
    )


def _mark(spelling: str, *args: sk.Term, reads: frozenset[sk.Cell] = frozenset()) -> sk.Statement:
    return sk.Require(sk.Op(spelling, args, None, reads), HUNCH)


class _Marker:
    def __init__(self, lesson: Lesson) -> None:
        self._skeleton = skeleton = lesson.skeleton
        self._before: dict[sk.Statement, dict[sk.Term, None]] = defaultdict(dict)
        self._in_place: set[sk.Statement] = set()
        for check in (check for fate in lesson.fates for check in fate.checks or ()):
            if check.condition is None:
                self._in_place.add(check.anchor)
            else:
                self._before[check.anchor][check.condition] = None
        self._numbers = unused_numbers(skeleton)
        statements = list(skeleton.statements())
        uses = skeleton.uses()
        uses.update(used for terms in self._before.values() for term in terms for used in sk.variables(term))
        writes = writes_in(skeleton)
        outer = [
            each.body
            for each in (*statements, *skeleton.procedures.values())
            if isinstance(each, sk.Loop | sk.Procedure)
        ]
        self._inner = {each for body in outer for each in sk.walk(body) if isinstance(each, sk.Loop)}
        looped = {each.term for each in statements if isinstance(each, sk.Loop)}
        # The items of a dict that only a loop takes are tested pair by pair.
        self._pairs = {
            view
            for each in statements
            if isinstance(each, sk.Bind)
            and isinstance(each.term, sk.Op)
            and each.term.spelling == "_0.items()"
            for view in each.targets
            if view in looped and uses[view] == writes[view] == 1
        }

    def marked(self) -> sk.Skeleton:
        found = mapped(self._skeleton, self._body)
        procedures = {
            at: replace(each, body=(sk.Spend(sk.Lit(STEP), HUNCH), *each.body))
            for at, each in found.procedures.items()
        }
        return replace(found, body=(_mark(_TYPED, found.input), *found.body), procedures=procedures)

    def _body(self, body: sk.Body) -> sk.Body:
        return tuple(made for statement in body for made in self._statement(statement))

    def _statement(self, statement: sk.Statement) -> Iterator[sk.Statement]:
        for condition in self._before.get(statement, ()):
            yield from self._looks(condition)
            yield sk.Require(condition, HUNCH)
        checked = statement in self._in_place
        unmodelled = isinstance(statement, sk.Unknown) and statement.site
        if unmodelled or not self._skeleton.cells.isdisjoint(sk.writes_of(statement)):
            yield give_up()
        elif isinstance(statement, sk.Spend):
            if checked:
                yield replace(statement, term=_on_data(statement.term))
        elif isinstance(statement, sk.Bind):
            yield from self._bind(statement if checked else replace(statement, site=None))
        elif isinstance(statement, sk.Loop):
            yield from self._looks(statement.term)
            yield from self._loop(statement if checked else replace(statement, site=None))
        else:
            yield from self._looks(sk.term_of(statement))
            if not isinstance(statement, sk.Require):
                yield sk.rebuilt(statement, self._body)

    def _reads_input(self, cells: frozenset[sk.Cell]) -> bool:
        return not self._skeleton.cells.isdisjoint(cells)

    def _bind(self, bind: sk.Bind) -> Iterator[sk.Statement]:
        op = bind.term
        if not isinstance(op, sk.Op) or not self._reads_input(op.reads) or bind.unpack:
            yield from (*self._looks(op), bind)
        elif op.spelling in _TAKERS and all(isinstance(each, sk.Var | sk.Lit) for each in op.args):
            yield from (
                *self._inspected(op.args[1], op),
                bind,
                *(_mark(_TYPED, each) for each in bind.targets),
            )
        elif op.spelling == SETITEM and _has_plain_key(op):
            # It looks only at the key, in which nothing that the target changes can stand.
            yield from (_inspection(key, self._skeleton.cells) for key in sk.variables(op.args[1]))
            yield bind
        elif (
            op.spelling == "_0.join(_1)" and bind.site and not bind.caught and not any(operations(op.args[1]))
        ):
            yield bind  # It returns only if it was given strings.
        else:
            yield from () if self._pairs.intersection(bind.targets) else self._looks(op)
            yield bind

    def _loop(self, loop: sk.Loop) -> Iterator[sk.Statement]:
        opening: list[sk.Statement] = []
        if loop.term and self._reads_input(loop.reads):
            (item,) = loop.targets
            if loop.term in self._pairs:
                key, value = (sk.Var(f"~{name}", next(self._numbers)) for name in ("key", "item"))
                unpacks = (each.term for each in loop.body if isinstance(each, sk.Bind) and each.unpack)
                pair = next((each for each in unpacks if getattr(each, "args", ()) == (item,)), None)
                opening = [sk.Bind((key, value), pair or sk.Op("_0", (item,)), unpack=True)]
                opening += [of_types(key, [str]), _mark(_TYPED, value)]
            elif isinstance(loop.term, sk.Var):
                yield _mark(_SOURCE, loop.term, sk.Lit(None), reads=loop.reads)
                opening = [_mark(_SOURCE, loop.term, item)]
            else:
                yield give_up()
        # Parts that are shared, as JSON's never are, would multiply the rounds of an inner loop.
        opening += [sk.Spend(sk.Lit(STEP), HUNCH)] * (bool(opening) and loop in self._inner)
        yield replace(loop, body=(*opening, *self._body(loop.body)))

    def _looks(self, term: sk.Term | None) -> Iterator[sk.Statement]:
        """Inspects the operands of whatever may look inside a part of the input."""
        for op in operations(term):
            if (
                not self._reads_input(op.reads)
                or op.spelling in _GLANCES
                or op.spelling.startswith("isinstance(")
            ):
                continue
            scalar = any(isinstance(each, sk.Lit) and type(each.value) in (str, int) for each in op.args)
            if op.spelling == "_1 in _0" and isinstance(op.args[0], sk.Var):
                yield from (_mark(_SEARCHED, op.args[0], reads=op.reads), *self._inspected(op.args[1], op))
            elif not (op.spelling in ("_0 == _1", "_0 != _1") and scalar):
                for operand in op.args:
                    yield from self._inspected(operand, op)

    def _inspected(self, operand: sk.Term, op: sk.Op) -> Iterator[sk.Statement]:
        return (_inspection(each, op.reads) for each in sk.variables(operand))


def _has_plain_key(op: sk.Op) -> bool:
    """Whether no operand is computed in place, and the key is no slice. Inspection stops at one."""
    key = op.args[1]
    return not any(isinstance(each, sk.Op) for each in op.args) and (
        not isinstance(key, sk.Lit) or type(key.value) in (str, int)
    )


def _inspection(value: sk.Term, reads: frozenset[sk.Cell]) -> sk.Spend:
    """It takes time, so it is paid for."""
    return sk.Spend(sk.Op("_inspect(_0)", (value,), None, reads), HUNCH)


def _on_data(term: sk.Term) -> sk.Term:
    if not isinstance(term, sk.Op):
        return term
    spelling = "_data_size(_0)" if term.spelling == "_size(_0)" else term.spelling
    return replace(term, spelling=spelling, args=tuple(map(_on_data, term.args)))


def _one_of(value: sk.Term, seen: Counter[type]) -> sk.Statement:
    return of_types(
        value, sorted((kind for kind in _JSON if seen[kind]), key=lambda kind: -seen[kind]) or _JSON
    )


def _resolved(body: sk.Body, types: dict[sk.Var, Counter[type]] | None) -> sk.Body:
    """With no `types` the marks are left out."""
    found: list[sk.Statement] = []
    for statement in body:
        if not _mark_of(mark := sk.term_of(statement)):
            found.append(sk.rebuilt(statement, lambda inner: _resolved(inner, types)))
        elif types is not None:
            assert isinstance(mark, sk.Op)
            found += _tests(mark, types)
    return tuple(found)


def _tests(mark: sk.Op, types: dict[sk.Var, Counter[type]]) -> sk.Body:
    value, *rest = sk.variables(mark)
    seen = types[value]
    if mark.spelling == _TYPED:
        return (_one_of(value, seen),)
    if mark.spelling == _SEARCHED:
        return (
            (_one_of(value, seen),)
            if seen.keys() <= {dict, str} and seen
            else (_inspection(value, mark.reads),)
        )
    if seen.keys() == {list} or seen.keys() == {dict}:
        if not rest:
            return (_one_of(value, seen),)
        return (_one_of(rest[0], types[rest[0]] if list in seen else Counter([str])),)
    # An iterator was made from operands that were inspected then.
    container = sk.Op("type(_0) in (list, dict)", (value,))
    return () if rest else (sk.Branch(container, (_inspection(value, mark.reads),), ()),)
