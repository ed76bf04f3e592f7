"""The match statement."""

import ast
import collections
from collections.abc import Callable

from filtergen._skeleton import Var
from filtergen_analyzers.domain.entities import Class, Foreign
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    applying,
    attributes,
    comparing,
    dispatch,
    expressions,
    handlers,
    hazards,
    names,
    operators,
    reflection,
    statements,
    subclassing,
)
from filtergen_analyzers.specialiser.machine import Label, Machine

_MATCH_THEMSELVES = (bool, bytearray, bytes, dict, float, frozenset, int, list, set, str, tuple)
_SEQUENCES = (list, tuple, range, memoryview, collections.deque)
_READERS = ("__len__", "__iter__", "__getitem__", "__contains__", "get", "keys")
Captures = dict[str, Value]


def run_match(m: Machine, node: ast.Match) -> None:
    subject = expressions.evaluate(m, node.subject)

    def case(each: ast.match_case, done: Label, following: Label) -> None:
        captures: Captures = {}
        _match(m, each.pattern, subject, captures, lambda: m.leave(following))
        # Python binds the names only once the whole pattern has matched.
        for name, value in captures.items():
            names.store(m, name, value)
        if each.guard:
            m.branch(expressions.condition(m, each.guard), lambda: None, lambda: m.leave(following))
        statements.run(m, each.body)
        m.leave(done)

    def cases(done: Label) -> None:
        for each in node.cases:
            m.block(lambda following, each=each: case(each, done, following))  # type: ignore[misc]

    m.block(cases)


def _match(
    m: Machine, node: ast.pattern, subject: Value, captures: Captures, miss: Callable[[], object]
) -> Value:
    """Goes on only where the pattern matches, and gives the subject as narrowed by that."""

    def demand(test: Value) -> Value:
        test = operators.truth(m, test)
        m.branch(test, lambda: None, miss)
        return subject.narrowed(test.when_true.get(subject.term) or subject.type)

    m.at(node)
    match node:
        case ast.MatchValue():
            return demand(operators.binary(m, "eq", subject, expressions.operands(m, node, node.value)[0]))
        case ast.MatchSingleton():
            return demand(comparing.identical(m, subject, known(node.value)))
        case ast.MatchAs():
            subject = _match(m, node.pattern, subject, captures, miss) if node.pattern else subject
            if node.name:
                captures[node.name] = subject
        case ast.MatchOr():
            _alternatives(m, node, subject, captures, miss)
        case ast.MatchSequence():
            subject = demand(_is_container(m, subject, _SEQUENCES))
            star = next(
                (at for at, each in enumerate(node.patterns) if isinstance(each, ast.MatchStar)), None
            )
            count = len(node.patterns)
            demand(
                operators.binary(
                    m,
                    "eq" if star is None else "ge",
                    operators.length(m, subject),
                    known(count - (star is not None)),
                )
            )
            items = (
                statements.starred(m, subject, star, count - star - 1)
                if star is not None
                else [operators.subscript(m, "get", subject, [known(at)]) for at in range(count)]
            )
            for each, item in zip(node.patterns, items, strict=True):
                _match(m, each, item, captures, miss)
        case ast.MatchStar(name=str(name)):
            captures[name] = subject
        case ast.MatchMapping():
            subject = demand(_is_container(m, subject, (dict,)))
            keys = expressions.operands(m, node, *node.keys)
            if not all(isinstance(key.constant, str | bytes | int | float | None) for key in keys) or len(
                {key.constant for key in keys}
            ) < len(keys):
                hazards.unknown(m, "the keys of this pattern may repeat", keys)
            for key in keys:
                demand(comparing.compare(m, ast.In(), key, subject))
            for each, item in zip(
                node.patterns, [operators.subscript(m, "get", subject, [key]) for key in keys], strict=True
            ):
                _match(m, each, item, captures, miss)
            if node.rest:
                captures[node.rest] = rest = applying.function(m, "dict", [subject])
                for key in keys:
                    operators.subscript(m, "del", rest, [key])
        case ast.MatchClass():
            (cls,) = expressions.operands(m, node, node.cls)
            # Unlike `isinstance`, a pattern takes no tuple or union of classes.
            if not cls.hidden and not all(issubclass(kind, Class | Foreign | type) for kind in cls.kinds):
                hazards.unknown(m, "what this pattern names may be no class", [cls])
            subject = demand(reflection.is_instance(m, subject, cls))
            parts = _parts(m, node, cls.constant, subject, miss)
            for each, item in zip([*node.patterns, *node.kwd_patterns], parts, strict=True):
                _match(m, each, item, captures, miss)
    return subject


def _is_container(m: Machine, subject: Value, kinds: tuple[type, ...]) -> Value:
    def one(part: Value) -> Value:
        if (owner := operators.owner_of(part)) is None:
            return reflection.of_kinds(m, part, lambda kind: kind in kinds)
        if owner.abstract_base or any(
            subclassing.may_be_adopted(m, owner, name) for name in ("Sequence", "Mapping")
        ):
            return hazards.unknown(m, "matching an abstract container has no model")
        if _reads_otherwise(owner, kinds):
            return hazards.unknown(m, f"matching an object of class {owner.name} as a container has no model")
        return known(owner.builtin in kinds)

    return dispatch.split(m, subject, one)


def _reads_otherwise(owner: Class, kinds: tuple[type, ...]) -> bool:
    """Whether its built-in ancestor fails to tell if a pattern takes the object, or what it finds there."""
    line = [each for each in owner.ancestry if isinstance(each, Class)]
    if owner.builtin in kinds:
        return any(name in each.attributes for each in line if not each.module.is_model for name in _READERS)
    # A stand-in may stand for a real container, such as an array.
    return owner.builtin is object and any(
        each.module.is_model and "__getitem__" in each.attributes for each in line
    )


def _alternatives(
    m: Machine, node: ast.MatchOr, subject: Value, captures: Captures, miss: Callable[[], object]
) -> None:
    holders: dict[str, Var] = {}

    def one(each: ast.pattern, matched: Label, following: Label) -> None:
        found: Captures = {}
        _match(m, each, subject, found, lambda: m.leave(following))
        for name, value in found.items():
            m.assign(holders.setdefault(name, m.temporary(name)), value)
        m.leave(matched)

    def all_of(matched: Label) -> None:
        for each in node.patterns:
            m.block(lambda following, each=each: one(each, matched, following))  # type: ignore[misc]
        miss()

    m.block(all_of)
    captures.update({name: m.state.pop(holder) for name, holder in holders.items()})


def _parts(
    m: Machine, node: ast.MatchClass, cls: object, subject: Value, miss: Callable[[], object]
) -> list[Value]:
    if cls in _MATCH_THEMSELVES and len(node.patterns) == 1 and not node.kwd_attrs:
        return [subject]
    order = cls.find("__match_args__") if isinstance(cls, Class) and node.patterns else ()
    wanted = [*order[: len(node.patterns)], *node.kwd_attrs] if isinstance(order, tuple) else []
    wanted = [name for name in wanted if type(name) is str]
    if len(set(wanted)) != len(node.patterns) + len(node.kwd_attrs):
        return [hazards.unknown(m, "this class pattern has no model", [subject])] * (
            len(node.patterns) + len(node.kwd_attrs)
        )
    return [_attribute(m, subject, name, miss) for name in wanted]


def _attribute(m: Machine, subject: Value, name: str, miss: Callable[[], object]) -> Value:
    holder = m.temporary(name)
    handlers.guarded(
        m, lambda: m.assign(holder, attributes.get(m, subject, name)), [((AttributeError,), lambda _: miss())]
    )
    return m.state.pop(holder)
