"""Evaluates a term of a slice on a document that is not known, by reading its Python spelling."""

import ast
import functools
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from filtergen import _skeleton as sk
from filtergen._request import Options
from filtergen_filters._schema import formulas as fo
from filtergen_filters._schema import leaves as lv
from filtergen_filters._schema import operations, sampling, values
from filtergen_filters._schema.leaves import UNKNOWN, Const, Leaf, Rows, just

_TYPES = {each.__name__: each for each in (*values.OF_TYPE, bytes, tuple, set, frozenset)}
_MOST_COMBINATIONS = 64
# Their constructors may refuse an argument, or make another class.
_PARTICULAR = (OSError, SyntaxError, UnicodeError, ExceptionGroup)


@functools.lru_cache(maxsize=1024)
def _parsed(spelling: str) -> ast.expr | None:
    try:
        return ast.parse(spelling, mode="eval").body
    except SyntaxError:
        return None


@dataclass
class Evaluator:
    """`limits` are further conditions on size that the evaluation meets, as the filter's `_size` has one."""

    variables: Mapping[sk.Var, Rows]
    facts: fo.Facts
    options: Options
    regexes: bool
    limits: list[lv.Within | None] = field(default_factory=list)

    def term(self, term: sk.Term) -> Rows:
        if isinstance(term, sk.Var):
            return lv.gathered(self.variables.get(term, just(lv.OPAQUE)), self.facts)
        if isinstance(term, sk.Lit):
            return just(Const(term.value.contents if isinstance(term.value, sk.Table) else term.value))
        node = _parsed(term.spelling)
        return self._node(node, term.args) if node else UNKNOWN

    def _node(self, node: ast.expr, holes: Sequence[sk.Term]) -> Rows:
        return lv.gathered(self._rows(node, holes), self.facts)

    def _rows(self, node: ast.expr, holes: Sequence[sk.Term]) -> Rows:
        facts = self.facts

        def on(nodes: Sequence[ast.expr], finish: Callable[..., Rows]) -> Rows:
            return self._combined([self._node(each, holes) for each in nodes], finish)

        match node:
            case ast.Constant(value):
                return just(Const(value))
            case ast.Name(name) if name[0] == "_" and name[1:].isdigit():
                return self.term(holes[int(name[1:])])
            case ast.Name("MAX_STEPS" | "MAX_ALLOC" as name):
                return just(Const(getattr(self.options, name.lower())))
            case ast.Name(name) if name in _TYPES:
                return just(Const(_TYPES[name]))
            case ast.BoolOp(joint, [first, *rest]):
                later = self._node(ast.BoolOp(joint, rest) if rest[1:] else rest[0], holes)
                return lv.then(self._node(first, holes), lambda each: _shortened(joint, each, later))
            case ast.IfExp(test, body, orelse):
                arms = self._node(body, holes), self._node(orelse, holes)
                return on([test], lambda each: tested(each, *arms))
            case ast.UnaryOp(ast.Not(), operand):
                return on([operand], _negation)
            case ast.UnaryOp(ast.USub(), operand):
                return on([operand], lambda each: sampling.sampled(operator.neg, [each], facts, growth=1))
            case ast.BinOp(left, op, right):
                return on([left, right], lambda *both: operations.binary(type(op), both[0], both[1], facts))
            case ast.Compare(left, [op], [right]):
                return on([left, right], lambda *both: operations.compared(type(op), both[0], both[1], facts))
            case ast.Compare(left, [op, *ops], [middle, *rest]):
                links: list[ast.expr] = [ast.Compare(left, [op], [middle]), ast.Compare(middle, ops, rest)]
                return self._rows(ast.BoolOp(ast.And(), links), holes)
            case ast.Subscript(owner, ast.Slice(lower, upper, None)):
                ends = [each or ast.Constant(None) for each in (lower, upper)]
                return on([owner, *ends], lambda leaf, *given: _slice(leaf, given, facts))
            case ast.Subscript(owner, index):
                return on([owner, index], lambda *both: operations.item(both[0], both[1], facts))
            case ast.Tuple(items) | ast.List(items):
                return on(items, lambda *given: just(_display(isinstance(node, ast.List), given)))
            case ast.Dict(keys, items) if all(keys):
                return on([each for pair in zip(keys, items, strict=True) for each in pair if each], _table)
            case ast.Call(ast.Name("_holds" | "_returns" as name), [ast.Lambda(body=body)], []):
                return [(guard, _held(each, name)) for guard, each in self._node(body, holes)]
            case ast.Call(ast.Name(name), args, []) if not name[1:].isdigit():
                return on(args, lambda *given: self._called(name, given))
            case ast.Call(ast.Attribute(owner, name), args, []):
                return on(
                    [owner, *args],
                    lambda leaf, *given: operations.method(name, leaf, given, facts, regexes=self.regexes),
                )
            case ast.Call(function, args, []):
                return on([function, *args], lambda leaf, *_: _made(leaf))
        return UNKNOWN

    def _combined(self, operands: Sequence[Rows], finish: Callable[..., Rows]) -> Rows:
        if functools.reduce(operator.mul, map(len, operands), 1) > _MOST_COMBINATIONS:
            return UNKNOWN
        chosen: list[tuple[fo.Formula, tuple[Leaf, ...]]] = [(fo.TRUE, ())]
        found: list[tuple[fo.Formula, Leaf | lv.Raised]] = []
        for rows in operands:
            pairs = [
                (fo.all_of(before, guard), given, each) for before, given in chosen for guard, each in rows
            ]
            found += [(guard, each) for guard, _, each in pairs if isinstance(each, lv.Raised)]
            chosen = [
                (guard, (*given, each)) for guard, given, each in pairs if not isinstance(each, lv.Raised)
            ]
        return [
            *found,
            *(row for guard, given in chosen if guard != fo.FALSE for row in lv.when(guard, finish(*given))),
        ]

    def _called(self, name: str, args: Sequence[Leaf]) -> Rows:
        if name == "_size" and (lv.possible(args[0], self.facts) or values.SIZED) & values.of_types(
            list, dict
        ):
            size = lv.size(args[0])
            self.limits.append(lv.Within(size, 8 * self.options.max_steps) if size else None)
        return operations.called(name, args, self.facts)


def tested(leaf: Leaf, then: Rows, orelse: Rows) -> Rows:
    """What is not data may raise when it is asked for its truth."""
    found = lv.choice(lv.truth(leaf), then, orelse)
    return found if operations.has_truth(leaf) else [*found, UNKNOWN[1]]


def _shortened(op: ast.boolop, first: Leaf, later: Rows) -> Rows:
    conjunction = isinstance(op, ast.And)
    early = just(Const(not conjunction) if isinstance(first, lv.Truth) else first)
    return tested(first, later, early) if conjunction else tested(first, early, later)


def _negation(leaf: Leaf) -> Rows:
    negated = just(lv.Truth(fo.negated(lv.truth(leaf))))
    return negated if operations.has_truth(leaf) else UNKNOWN


def _held(outcome: Leaf | lv.Raised, name: str) -> Leaf | lv.Raised:
    if isinstance(outcome, lv.Raised):
        return Const(False) if outcome.kind else outcome
    return lv.Truth(lv.truth(outcome)) if name == "_holds" else Const(True)


def _slice(leaf: Leaf, ends: Sequence[Leaf], facts: fo.Facts) -> Rows:
    given = [each.value for each in ends if isinstance(each, Const) and type(each.value) in (int, type(None))]
    return operations.sliced(leaf, given, facts) if len(given) == 2 else UNKNOWN


def _fixed(leaves: Sequence[Leaf]) -> list[object] | None:
    """The values of constants that nothing can change."""
    found = [
        each.value
        for each in leaves
        if isinstance(each, Const) and not isinstance(each.value, list | dict | set)
    ]
    return found if len(found) == len(leaves) else None


def _display(is_list: bool, items: Sequence[Leaf]) -> Leaf:
    if (fixed := _fixed(items)) is None:
        return lv.Some(values.OF_TYPE[list]) if is_list else lv.OPAQUE
    return Const(fixed if is_list else tuple(fixed))


def _table(*entries: Leaf) -> Rows:
    keys, fixed = _fixed(entries[::2]), _fixed(entries[1::2])
    if keys is None or not all(map(values.is_scalar, keys)):
        return UNKNOWN
    return just(
        lv.Some(values.OF_TYPE[dict]) if fixed is None else Const(dict(zip(keys, fixed, strict=True)))
    )


def _made(callee: Leaf) -> Rows:
    """An exception, if its class takes any arguments."""
    kind = callee.value if isinstance(callee, Const) else None
    if isinstance(kind, sk.Stub | type) and derives(kind, Exception) and not derives(kind, _PARTICULAR):
        return just(lv.Error(kind))
    return UNKNOWN


def derives(kind: sk.Stub | type, base: sk.Stub | type | tuple[sk.Stub | type, ...]) -> bool:
    if isinstance(base, tuple):
        return any(derives(kind, each) for each in base)
    if isinstance(kind, sk.Stub):
        return kind is base or any(derives(each, base) for each in kind.bases)
    return isinstance(base, type) and issubclass(kind, base)
