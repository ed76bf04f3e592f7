"""Spells terms as Python expressions, and collects the constants that they name."""

import ast
import datetime
import decimal
import functools
import math
import re
import struct
import zoneinfo
from collections.abc import Callable, Iterable
from typing import Any

from filtergen import _skeleton as sk
from filtergen._code import carried

_HOLE = re.compile(r"_(\d+)")
_CARRIED = frozenset(["_SITES", *carried.NAMES])
_OPPOSITE: dict[type[ast.cmpop], type[ast.cmpop]] = {
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}
_ODD_TYPES = {
    type(None): "type(None)",
    type(...): "type(...)",
    struct.error: "struct.error",
    zoneinfo.ZoneInfo: "_zoneinfo.ZoneInfo",
    type(lambda: 0): "type(lambda: 0)",
    type(re): "type(re)",
}
_PRINTABLE = 2000
"""Bits of an int that `ast.unparse` can write in decimal under any limit on digits."""


class Speller:
    def __init__(self) -> None:
        self.definitions: list[str] = []
        self._names: dict[object, str] = {}

    def value(self, term: sk.Term) -> str:
        return ast.unparse(self._tree(term))

    def test(self, term: sk.Term) -> str:
        """The term where only its truth matters."""
        return ast.unparse(_as_test(self._tree(term)))

    def _tree(self, term: sk.Term) -> ast.expr:
        match term:
            case sk.Var():
                return ast.Name(term.name.lstrip("~"))
            case sk.Lit():
                return _parsed(self.constant(term.value))
        filled: ast.expr = _filled(_parsed(term.spelling), lambda at: self._tree(term.args[at]))
        return filled

    def constant(self, value: object) -> str:
        match value:
            case sk.Tag():
                return self._named(value, value.name.upper(), lambda name: f"{name} = {_tag(value)}")
            case sk.Stub():
                bases = ", ".join(map(self.constant, value.bases))
                return self._named(
                    value,
                    value.name,
                    lambda name: f"\nclass {name}{f'({bases})' if bases else ''}:\n    pass\n",
                )
            case sk.Table():
                return self._named(
                    value, value.name.upper(), lambda name: _assignment(name, value.contents, self.constant)
                )
            case re.Pattern():
                flags = f", {value.flags}" if value.flags & ~re.UNICODE else ""
                return self._named(
                    value, "PATTERN", lambda name: f"{name} = re.compile({value.pattern!a}{flags})"
                )
            case type():
                module = value.__module__.lstrip("_")
                return (
                    _ODD_TYPES.get(value) or value.__name__
                    if module == "builtins" or value in _ODD_TYPES
                    else f"{module}.{value.__name__}"
                )
            case float() if math.isnan(value):
                return self._named(id(value), "NAN", lambda name: f"{name} = float('nan')")
            case float() if not math.isfinite(value):
                return f"float('{value}')"
            case int() if value.bit_length() > _PRINTABLE:
                return self._named((int, value), "NUMBER", lambda name: f"{name} = {hex(value)}")
            case int() if value.bit_length() > 64:
                return hex(value)
            case tuple() | list() | dict() | set() | frozenset():
                opening, items, closing = _parts(value, self.constant)
                return opening + ", ".join(items) + closing
            case struct.Struct():
                return self._named(
                    (struct, value.format), "LAYOUT", lambda name: f"{name} = struct.Struct({value.format!a})"
                )
            case zoneinfo.ZoneInfo():
                return f"_zoneinfo.ZoneInfo({value.key!a})"
            case datetime.datetime() | datetime.time() if isinstance(value.tzinfo, zoneinfo.ZoneInfo):
                return f"{value.replace(tzinfo=None)!a}.replace(tzinfo={self.constant(value.tzinfo)})"
            case decimal.Decimal():
                return f"decimal.{value!r}"
            case (
                str()
                | bytes()
                | bytearray()
                | int()
                | float()
                | range()
                | None
                | datetime.date()
                | datetime.time()
                | datetime.timedelta()
                | datetime.timezone()
            ):
                return ascii(value)
        if value is ...:
            return "..."
        raise TypeError(f"a filter cannot spell a {type(value).__name__}")

    def _named(self, key: object, wish: str, define: Callable[[str], str]) -> str:
        if key not in self._names:
            base = re.sub(r"[^A-Za-z0-9]+", "_", wish).strip("_") or "VALUE"
            name, count = f"_{'N' * base[0].isdigit()}{base}", 1
            while name in self._names.values() or name in _CARRIED or name.islower():
                count += 1
                name = f"_{base[0].upper()}{base[1:]}_{count}" if base[0].isalpha() else f"_N{base}_{count}"
            self._names[key] = name
            self.definitions.append(define(name))
        return self._names[key]


def _tag(tag: sk.Tag) -> str:
    if tag.payload is None:
        return "object()"
    return f"type('Member', ({type(tag.payload).__name__},), {{}})({tag.payload!a})"


def _parts(value: Iterable[object], spell: Callable[[object], str]) -> tuple[str, list[str], str]:
    if isinstance(value, dict):
        return "{", [f"{spell(key)}: {spell(item)}" for key, item in value.items()], "}"
    items = [spell(item) for item in value]
    if isinstance(value, list):
        return "[", items, "]"
    if isinstance(value, tuple):
        return "(", items, ",)" if len(items) == 1 else ")"
    if isinstance(value, set) and items:
        return "{", sorted(items), "}"
    return f"{type(value).__name__}([", sorted(items), "])"


def _assignment(name: str, value: object, spell: Callable[[object], str]) -> str:
    text = spell(value)
    if len(text) < 90 or not isinstance(value, tuple | list | dict | set | frozenset):
        return f"{name} = {text}"
    opening, items, closing = _parts(value, spell)
    rows = [""]
    for item in items:
        if rows[-1] and len(rows[-1]) + len(item) > 100:
            rows.append("")
        rows[-1] += f" {item},"
    return "\n".join([f"{name} = {opening}", *(f"   {row}" for row in rows), closing.lstrip(",")])


@functools.lru_cache(maxsize=4096)
def _parsed(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def _filled(node: Any, argument: Callable[[int], ast.expr]) -> Any:
    """A copy of the tree with its holes filled."""
    if isinstance(node, list):
        return [_filled(each, argument) for each in node]
    if isinstance(node, ast.Name) and (hole := _HOLE.fullmatch(node.id)):
        return argument(int(hole[1]))
    if not isinstance(node, ast.AST) or not node._fields or isinstance(node, ast.Constant | ast.Name):
        return node
    made = type(node)(**{name: _filled(value, argument) for name, value in ast.iter_fields(node)})
    if isinstance(made, ast.IfExp):
        made.test = _as_test(made.test)
    if isinstance(made, ast.comprehension):
        made.ifs = [_as_test(each) for each in made.ifs]
    return made


def _as_test(node: ast.expr) -> ast.expr:
    match node:
        case ast.Call(func=ast.Name(id="bool"), args=[inner]):
            return _as_test(inner)
        case ast.BoolOp():
            values = [_as_test(each) for each in node.values]
            same = [
                each.values if isinstance(each, ast.BoolOp) and type(each.op) is type(node.op) else [each]
                for each in values
            ]
            return ast.BoolOp(node.op, [each for group in same for each in group])
        case ast.UnaryOp(op=ast.Not()):
            match _as_test(node.operand):
                case ast.UnaryOp(op=ast.Not(), operand=inner):
                    return inner
                case ast.Compare(left=left, ops=[op], comparators=right) if type(op) in _OPPOSITE:
                    return ast.Compare(left, [_OPPOSITE[type(op)]()], right)
                case inner:
                    return ast.UnaryOp(ast.Not(), inner)
    return node
