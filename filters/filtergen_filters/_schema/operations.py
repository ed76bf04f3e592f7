"""What indexing, comparing and the common built-ins do to the parts of a document. All else is unknown."""

import ast
import operator
import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any

from filtergen import _skeleton as sk
from filtergen_filters._schema import formulas as fo
from filtergen_filters._schema import leaves as lv
from filtergen_filters._schema import patterns, sampling, values
from filtergen_filters._schema.leaves import (
    UNKNOWN,
    Const,
    Leaf,
    Part,
    Raised,
    Rows,
    Some,
    among,
    choice,
    just,
)
from filtergen_filters._schema.values import OF_TYPE, Values, span

_ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
}
_ORDERS = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}
_MIRRORED: dict[type, type] = {ast.Lt: ast.Gt, ast.LtE: ast.GtE, ast.Gt: ast.Lt, ast.GtE: ast.LtE}
_TEXTS, _LISTS, _DICTS = OF_TYPE[str], OF_TYPE[list], OF_TYPE[dict]
_TYPE_ERROR = just(Raised(TypeError))
_MOST_ENTRIES = 2000
_PLAIN_FORMAT = re.compile(r"[<>^]?[+-]?\d{0,2},?(\.\d\d?)?[dfs%]?")


def is_data(leaf: Leaf) -> bool:
    return lv.possible(leaf, {}) is not None


def has_truth(leaf: Leaf) -> bool:
    """Whether asking for its truth cannot raise."""
    return is_data(leaf) or leaf == lv.MATCH


def binary(kind: type, left: Leaf, right: Leaf, facts: fo.Facts) -> Rows:
    first, second = lv.most(left), lv.most(right)
    if first and second and not (isinstance(left, Const) and isinstance(right, Const)):
        if kind is ast.Add:
            return just(lv.count(first + second))
        if kind is ast.Mult:
            scaled = first * second.constant if not second.terms else second * first.constant
            return just(lv.count(None if first.terms and second.terms else scaled))
        if kind is ast.FloorDiv and isinstance(right, Const) and right.value:
            return just(lv.count(first * (1 / second.constant)))
    if kind not in _ARITHMETIC:
        return UNKNOWN
    return sampling.arithmetic(kind.__name__, _ARITHMETIC[kind], left, right, facts)


def compared(kind: type, left: Leaf, right: Leaf, facts: fo.Facts) -> Rows:
    opposites = {ast.NotEq: ast.Eq, ast.IsNot: ast.Is, ast.NotIn: ast.In}
    if kind in opposites:
        found = compared(opposites[kind], left, right, facts)
        return lv.then(found, lambda each: just(lv.Truth(fo.negated(lv.truth(each)))))
    if kind is ast.In:
        return _contained(left, right, facts)
    if isinstance(left, Const) and not isinstance(right, Const):
        kind, left, right = _MIRRORED.get(kind, kind), right, left
    match left, right:
        case lv.TypeOf(leaf), Const(type() as wanted) if kind in (ast.Is, ast.Eq):
            return just(lv.Truth(among(leaf, OF_TYPE.get(wanted, values.NOTHING))))
        case lv.View(path, "keys"), Const(set() | frozenset() as keys) if kind is ast.LtE:
            spared = frozenset(each for each in keys if isinstance(each, str))
            return just(
                lv.Truth(
                    fo.Each(path, dict, fo.FALSE, spared=spared) if spared else fo.At(path, ~fo.filled(dict))
                )
            )
        case _, Const(None | True | False as single) if kind is ast.Is:
            own = values.NULL if single is None else values.TRUE if single else values.FALSE
            return just(lv.Truth(fo.FALSE if left == lv.MATCH else among(left, own)))
        case _, Const(held) if kind is ast.Eq and is_data(left) and (equal := values.equal_to(held)):
            return just(lv.Truth(among(left, equal)))
        case Some(most=lv.Linear() as bound), Const(int() as limit) if kind is ast.LtE:
            return just(lv.Within(bound, limit))
        case _, Const(int() | float() as limit) if kind in _ORDERS and is_data(left) and is_data(right):
            low, high = values.at_least(limit), values.at_most(limit)
            allowed = {ast.Lt: high - low, ast.LtE: high, ast.Gt: low - high, ast.GtE: low}[kind]
            return choice(among(left, values.NUMBERS), just(lv.Truth(among(left, allowed))), _TYPE_ERROR)
    if kind in _ORDERS:
        return sampling.sampled(
            _ORDERS[kind], (left, right), facts, doubt=lambda a, b: type(a) is type(b) is list
        )
    return just(lv.Truth(fo.UNSURE)) if is_data(left) and is_data(right) else UNKNOWN


def _equal_to_any(members: Collection[object]) -> Values | None:
    sets = [values.equal_to(each) for each in members] if len(members) <= _MOST_ENTRIES else [None]
    texts = Values(odd=frozenset(text for each in sets if each for text in each.odd))
    return None if None in sets else values.union([texts, *(each for each in sets if each and not each.odd)])


def _contained(item: Leaf, container: Leaf, facts: fo.Facts) -> Rows:
    match item, container:
        case lv.TypeOf(leaf), Const(tuple() as types) if all(isinstance(each, type) for each in types):
            return just(lv.Truth(among(leaf, values.of_types(*(OF_TYPE.keys() & types)))))
        case _, Const(tuple() | list() | set() | frozenset() | dict() as members) if is_data(item):
            if (equal := _equal_to_any(members)) is None:
                return UNKNOWN
            found = just(lv.Truth(among(item, equal)))
            hashed = not isinstance(members, tuple | list)
            return choice(among(item, _LISTS | _DICTS), _TYPE_ERROR, found) if hashed else found
        case Const(str() as key), Part(path):
            equal = values.equal_to(key) or values.NOTHING
            found_ = fo.any_of(
                fo.At((*path, key), values.PRESENT),
                fo.quantified(path, list, fo.At((*path, list), equal), every=False),
                matches(path, patterns.literal(key)),
            )
            return choice(among(container, values.SIZED), just(lv.Truth(found_)), _TYPE_ERROR)
        case Const(str() as key), lv.View(path, "keys"):
            return just(lv.Truth(fo.At((*path, key), values.PRESENT)))
    return sampling.sampled(operator.contains, (container, item), facts)


def matches(path: fo.Path, pattern: str | None) -> fo.Formula:
    return fo.all_of(fo.At(path, _TEXTS), fo.UNSURE) if pattern is None else fo.Matches(path, pattern)


def item(container: Leaf, index: Leaf, facts: fo.Facts) -> Rows:
    match container, index:
        case Part(path), Const(str() as key):
            there = choice(
                fo.At((*path, key), values.PRESENT), just(Part((*path, key))), just(Raised(KeyError))
            )
            return choice(among(container, _DICTS), there, _TYPE_ERROR)
        case Some(own), Const(str()) if not own & _DICTS:
            return _TYPE_ERROR
        case Part() | Some(), Const(at) if type(at) is int:
            if isinstance(container, Some) and container.values & _DICTS:
                return UNKNOWN
            long = values.sized(span(at + 1 if at >= 0 else -at, None))
            taken = Part((*container.path, at)) if isinstance(container, Part) and 0 <= at < 64 else lv.OPAQUE
            return [
                (among(container, long & _LISTS), taken),
                (among(container, long & _TEXTS), lv.CHARACTER),
                (among(container, (_LISTS | _TEXTS) - long), Raised(IndexError)),
                (among(container, _DICTS), Raised(KeyError)),
                (among(container, values.PRESENT - values.SIZED), Raised(TypeError)),
            ]
        case Const(dict() as table), _ if type(table) is dict and is_data(index):
            if (keys := _equal_to_any(table)) is None:
                return UNKNOWN
            entries = [(values.equal_to(key) or values.NOTHING, each) for key, each in table.items()]
            return [
                *_looked_up(index, entries, keys, facts),
                (among(index, values.PRESENT - keys - _LISTS - _DICTS), Raised(KeyError)),
                (among(index, _LISTS | _DICTS), Raised(TypeError)),
            ]
        case Const(tuple() | list() | str() as row), _ if is_data(index):
            whole = values.of_types(bool, int)
            inside = values.at_least(-len(row)) & values.at_most(len(row) - 1) & whole
            entries = [
                (
                    values.union(values.equal_to(at - each) or values.NOTHING for each in (0, len(row)))
                    & whole,
                    row[at],
                )
                for at in range(min(len(row), _MOST_ENTRIES))
            ]
            return [
                *(
                    _looked_up(index, entries, inside, facts)
                    if len(row) <= _MOST_ENTRIES
                    else [(among(index, inside), lv.OPAQUE)]
                ),
                (among(index, whole - inside), Raised(IndexError)),
                (among(index, values.PRESENT - whole), Raised(TypeError)),
            ]
    return UNKNOWN


def _looked_up(index: Leaf, entries: Sequence[tuple[Values, object]], keys: Values, facts: fo.Facts) -> Rows:
    if len(entries) > 8 or not isinstance(index, Part | Const):
        return [(among(index, keys), lv.widened((Const(each) for _, each in entries), facts))]
    return [(among(index, key), Const(each)) for key, each in entries]


def unpacked(leaf: Leaf, targets: int) -> Rows:
    """Its outcomes are the container itself."""
    if not is_data(leaf):
        return just(leaf) if isinstance(leaf, lv.Pair) and targets == 2 else UNKNOWN
    fits = choice(among(leaf, values.sized(span(targets, targets))), just(leaf), just(Raised(ValueError)))
    return choice(among(leaf, values.SIZED), fits, _TYPE_ERROR)


def _instances(wanted: object) -> Values | None:
    if isinstance(wanted, tuple):
        sets = [_instances(each) for each in wanted]
        return None if None in sets else values.union(each for each in sets if each)
    if isinstance(wanted, type):
        return values.of_types(*(each for each in OF_TYPE if issubclass(each, wanted)))
    return values.NOTHING if isinstance(wanted, sk.Stub) else None


def called(name: str, args: Sequence[Leaf], facts: fo.Facts) -> Rows:
    match name, args:
        case "bool", [leaf] if has_truth(leaf):
            return just(lv.Truth(lv.truth(leaf)))
        case "type", [leaf]:
            return just(lv.TypeOf(leaf))
        case "isinstance", [leaf, Const(wanted)] if (instances := _instances(wanted)) is not None:
            return just(lv.Truth(among(leaf, instances)))
        case "set" | "frozenset", [Const(tuple() as members)] if all(map(values.is_scalar, members)):
            return just(Const(frozenset(members)))
        case "len", [Const(tuple() | list() | dict() | str() as held)]:
            return just(Const(len(held)))
        case "len", [Part(path) as leaf]:
            return choice(among(leaf, values.SIZED), just(lv.Length(path)), _TYPE_ERROR)
        case "len", [lv.CHARACTER]:
            return just(Const(1))
        case "enumerate", [Part(path) as leaf] | [Part(path) as leaf, Const(int())]:
            return choice(among(leaf, values.SIZED), just(lv.View(path, name)), _TYPE_ERROR)
        case "len", [Some(own, size) as leaf]:
            spans = (own.texts, own.lists, own.dicts, *(span(len(each), len(each)) for each in own.odd))
            lengths = values.union(Values(ints=each) for each in spans) & Values(ints=span(0, 2**63))
            return choice(among(leaf, values.SIZED), just(Some(lengths, most=size)), _TYPE_ERROR)
        case "_length" | "_size", [leaf] if is_data(leaf):
            return just(lv.count(lv.size(leaf)))
        case "_product", [left, right] if is_data(left) and is_data(right):
            return _product(left, right)
        case "abs", [leaf]:
            return sampling.sampled(abs, args, facts, growth=1)
        case "int" | "float", [leaf]:
            convert = int if name == "int" else float
            return sampling.sampled(convert, args, facts, doubt=lambda each: isinstance(each, str))
        case "round", [_] | [_, Const(0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9)]:
            return sampling.sampled(round, args, facts)
        case "str" | "repr", [Part() as leaf]:
            # An escape takes up to ten characters.
            return just(Some(_TEXTS, (lv.size(leaf) or lv.Linear()) * 10))
        case "format", [Part() as leaf, Const(str() as spec)] if _PLAIN_FORMAT.fullmatch(spec):
            rows = sampling.sampled(format, args, facts)
            bound = (lv.size(leaf) or lv.Linear()) * 10 + lv.Linear(Fraction(700))
            return lv.then(rows, lambda _: just(Some(_TEXTS, bound)))
        case "sum", [Part(path) as leaf]:
            numbers = fo.quantified(path, list, fo.At((*path, list), values.NUMBERS))
            kinds = fo.all_of(among(leaf, _LISTS | values.sized(span(0, 0))), numbers)
            safe = Values(ints=values.ALL) | OF_TYPE[bool], OF_TYPE[float] | OF_TYPE[bool]
            alike = fo.any_of(*(fo.quantified(path, list, fo.At((*path, list), each)) for each in safe))
            total = just(Some(values.of_types(int, float)))
            return choice(kinds, choice(alike, total, UNKNOWN), just(Raised(None)))
    return UNKNOWN


def _product(left: Leaf, right: Leaf) -> Rows:
    first, second = lv.size(left), lv.size(right)
    if not (first and second):
        return just(lv.count(None))
    times = next((each.value for each in (left, right) if isinstance(each, Const)), None)
    if isinstance(times, int | float):
        return just(lv.count((first + second) * (max(times, 1) if isinstance(times, int) else 1)))
    numbers = fo.all_of(among(left, values.NUMBERS), among(right, values.NUMBERS))
    return choice(numbers, just(lv.count(first + second)), just(lv.count(None)))


_OF_TEXT = frozenset(
    [
        "upper",
        "lower",
        "title",
        "capitalize",
        "casefold",
        "swapcase",
        "strip",
        "lstrip",
        "rstrip",
        "split",
        "rsplit",
        "splitlines",
        "replace",
        "removeprefix",
        "removesuffix",
        "startswith",
        "endswith",
        "find",
        "rfind",
        "isalnum",
        "isalpha",
        "isascii",
        "isdecimal",
        "isdigit",
        "isidentifier",
        "islower",
        "isnumeric",
        "isprintable",
        "isspace",
        "isupper",
    ]
)


def method(name: str, owner: Leaf, args: Sequence[Leaf], facts: fo.Facts, *, regexes: bool) -> Rows:
    missing = just(Raised(AttributeError))
    match name, owner, args:
        case "get", Part(path), [Const(str() as key), *default] if len(default) < 2:
            otherwise = just(default[0] if default else Const(None))
            found = choice(fo.At((*path, key), values.PRESENT), just(Part((*path, key))), otherwise)
            return choice(among(owner, _DICTS), found, missing)
        case "get", Const(dict()), [key, *default] if len(default) < 2:
            absent: Leaf = default[0] if default else Const(None)
            return [
                (guard, absent if each == Raised(KeyError) else each)
                for guard, each in item(owner, key, facts)
            ]
        case "keys" | "values" | "items", Part(path), []:
            return choice(among(owner, _DICTS), just(lv.View(path, name)), missing)
        case "append", Some(own), [_] if own <= _LISTS:
            return just(Const(None))
        case "format", Const(str() as template), _ if _only_joins(template, args, facts):
            sizes = [size for each in (owner, *args) if (size := lv.size(each))]
            return just(Some(_TEXTS, sum(sizes, lv.Linear()) if len(sizes) > len(args) else None))
        case "join", Const(str()), [Part(path) as leaf]:
            texts = fo.quantified(path, list, fo.At((*path, list), _TEXTS))
            return choice(fo.all_of(among(leaf, values.SIZED), texts), just(Some(_TEXTS)), _TYPE_ERROR)
        case "match" | "fullmatch" | "search", Const(re.Pattern() as pattern), [Part(path) as leaf]:
            if not isinstance(pattern.pattern, str):
                return UNKNOWN
            found_ = matches(path, patterns.translated(pattern, name) if regexes else None)
            return choice(among(leaf, _TEXTS), choice(found_, just(lv.MATCH), just(Const(None))), _TYPE_ERROR)
        case "startswith" | "endswith" | "strip" | "split", Part(path), [Const(str() as text)] if text:
            return choice(among(owner, _TEXTS), _searched(name, path, text), missing)
    if name in _OF_TEXT and all(isinstance(each, Const) for each in args):
        growth = None if "split" in name or name == "replace" else 3
        return sampling.sampled(
            lambda text, *rest: getattr(text, name)(*rest), (owner, *args), facts, growth=growth
        )
    if not is_data(owner) or isinstance(owner, Const):
        return UNKNOWN
    having = values.of_types(*(each for each in OF_TYPE if hasattr(each, name)))
    return choice(among(owner, having), UNKNOWN, missing)


def _only_joins(template: str, args: Sequence[Leaf], facts: fo.Facts) -> bool:
    marks = [each for each in re.findall(r"\{\{|\}\}|\{\}|[{}]", template) if each not in ("{{", "}}")]
    return marks == ["{}"] * len(args) and all(
        (lv.possible(each, facts) or _LISTS) <= _TEXTS for each in args
    )


def _searched(name: str, path: fo.Path, text: str) -> Rows:
    spelt, size = patterns.literal(text), lv.size(Part(path))
    if name == "split":
        one, more = (Some(values.sized(each) & _LISTS) for each in (span(1, 1), span(2, None)))
        return choice(matches(path, spelt), just(more), just(one))
    if name == "strip":
        only = matches(path, spelt and f"^[{spelt.replace('-', patterns.DASH)}]*{patterns.END}")
        return choice(only, just(Const("")), just(Some(fo.filled(str), size)))
    return just(
        lv.Truth(matches(path, spelt and (f"^{spelt}" if name == "startswith" else spelt + patterns.END)))
    )


def sliced(leaf: Leaf, ends: Sequence[Any], facts: fo.Facts) -> Rows:
    return sampling.sampled(lambda each: each[slice(*ends)], (leaf,), facts, growth=1)
