"""Terms to text, spaced as SWI-Prolog spaces it."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal

from ._operators import Syntax
from ._terms import CONS, MAX_CELLS, NIL, String, Term, Var, deref, split_list

_SYMBOLS = frozenset("+-*/\\^<>=~:.?@#&$")
_WORD = re.compile(r"[^\W\d_]\w*")
_ESCAPES = dict(zip("\\\a\b\f\n\r\t\v", (f"\\{letter}" for letter in "\\abfnrtv"), strict=True))


@dataclass(frozen=True, slots=True)
class Style:
    quoted: bool = True
    ignore_ops: bool = False
    numbervars: bool = True
    spaced: bool = False
    # '$VAR'(Name) is written as the name, unquoted.
    names: bool = False


WRITEQ = Style()
WRITE = Style(quoted=False)


def number_text(number: int | float) -> str:
    if isinstance(number, int):
        # str() refuses long numerals.
        return str(number) if number.bit_length() < 2000 else str(Decimal(number))
    if not math.isfinite(number):
        return "1.5NaN" if math.isnan(number) else "1.0Inf" if number > 0 else "-1.0Inf"
    text = repr(number)
    if 1e15 <= abs(number) < 1e16:
        text = f"{Decimal(text).normalize():e}"
    digits, mark, exponent = text.partition("e")
    return digits + ("" if "." in digits else ".0") + mark + exponent.replace("-0", "-")


def _in_quotes(text: str, quote: str) -> str:
    def escaped(char: str) -> str:
        if char == quote:
            return "\\" + char
        return _ESCAPES.get(char) or (char if char.isprintable() else f"\\x{ord(char):X}\\")

    return quote + "".join(map(escaped, text)) + quote


def atom_text(name: str) -> str:
    if _WORD.fullmatch(name) and not name[0].isupper():
        return name
    symbolic = name and _SYMBOLS.issuperset(name) and name != "." and not name.startswith("/*")
    return name if symbolic or name in (NIL, "{}", "!", ";") else _in_quotes(name, "'")


def _joins(before: str, after: str) -> bool:
    """Whether two characters would be read as parts of one token."""
    if before.isalnum() or before == "_":
        return after.isalnum() or after == "_" or (after == "'" and before.isdigit())
    return (before in _SYMBOLS and after in _SYMBOLS) or (before == after and before in "'\"")


def write(term: Term, syntax: Syntax, style: Style = WRITEQ, priority: int = 1200) -> str:
    return _Writer(syntax, style).text(term, priority)


class _Writer:
    """Works through a stack of pieces: ready text, or a term, its priority and if it is an operand."""

    def __init__(self, syntax: Syntax, style: Style) -> None:
        self._syntax = syntax
        self._style = style
        self._comma = ", " if style.spaced else ","

    def text(self, term: Term, priority: int) -> str:
        out: list[str] = []
        todo: list[Term] = [(term, priority, False)]
        last = " "
        while todo:
            piece = todo.pop()
            if type(piece) is tuple:
                todo += reversed(self._pieces(deref(piece[0]), piece[1], piece[2]))
                if len(out) + len(todo) > MAX_CELLS:
                    raise MemoryError
            elif piece:
                out.append(" " + piece if _joins(last, piece[0]) else piece)
                last = piece[-1]
        return "".join(out)

    def _name(self, name: str) -> str:
        return atom_text(name) if self._style.quoted else name

    def _pieces(self, term: Term, limit: int, operand: bool) -> list[Term]:
        if type(term) is str:
            return (
                ["(", self._name(term), ")"]
                if operand and self._syntax.is_operator(term)
                else [self._name(term)]
            )
        if type(term) is Var:
            return [repr(term)]
        if type(term) is String:
            return [_in_quotes(term.text, '"') if self._style.quoted else term.text]
        if type(term) is not tuple:
            return [number_text(term)]
        name = term[0]
        if name == CONS and len(term) == 3:
            items, tail = split_list(term)
            ending = [] if tail == NIL else ["|", (tail, 999, False)]
            return ["[", *self._arguments(items), *ending, "]"]
        if name == "$VAR" and len(term) == 2 and type(label := deref(term[1])) is str:
            spelt_as_variable = label.isidentifier() and (label[0] == "_" or label[0].isupper())
            if self._style.names or (self._style.numbervars and spelt_as_variable):
                return [label]
        if name == "$VAR" and len(term) == 2 and self._style.numbervars:
            number = deref(term[1])
            if type(number) is int and number >= 0:
                return [chr(65 + number % 26) + (number_text(number // 26) if number >= 26 else "")]
        if name == "{}" and len(term) == 2 and not self._style.ignore_ops:
            return ["{", (term[1], 1200, False), "}"]
        if not self._style.ignore_ops and (operation := self._operation(term)):
            priority, pieces = operation
            return ["(", *pieces, ")"] if priority > limit else pieces
        return [self._name(name) + "(", *self._arguments(term[1:]), ")"]

    def _arguments(self, items: Term) -> list[Term]:
        return [piece for item in items for piece in (self._comma, (item, 999, False))][1:]

    def _operation(self, term: Term) -> tuple[int, list[Term]] | None:
        name, syntax = term[0], self._syntax
        text = self._name(name)
        if len(term) == 3 and (operator := syntax.infix.get(name)):
            if name in (",", "|"):
                text = self._comma if name == "," else name
            elif _joins(self._edge(term[1], operator.left, -1), text[:1]):
                text = f" {text} "
            return operator.priority, [(term[1], operator.left, True), text, (term[2], operator.right, True)]
        if len(term) == 2 and (operator := syntax.prefix.get(name)):
            first = self._edge(term[1], operator.right, 0)
            apart = first in "({" or (name == "-" and first.isdigit())
            return operator.priority, [text + " " * apart, (term[1], operator.right, True)]
        if len(term) == 2 and (operator := syntax.postfix.get(name)):
            return operator.priority, [(term[1], operator.left, True), text]
        return None

    def _edge(self, term: Term, limit: int, side: int) -> str:
        """The first (`side` 0) or last (-1) character of an operand."""
        syntax = self._syntax
        for _ in range(MAX_CELLS):
            term = deref(term)
            if type(term) is not tuple:
                text: str = self._pieces(term, limit, True)[side] or " "
                return text[side]
            name, arity = term[0], len(term) - 1
            if arity == 2:
                operator = syntax.infix.get(name)
            else:
                operator = (syntax.prefix.get(name) or syntax.postfix.get(name)) if arity == 1 else None
            if operator is None:
                if name == "$VAR" and self._style.numbervars:
                    return "A"
                brackets = "[]" if name == CONS else "{}" if name == "{}" else self._name(name) + "()"
                return brackets[side]
            if operator.priority > limit:
                return "()"[side]
            if operator.specifier[side] == "f":
                return (self._name(name) or " ")[side]
            term, limit = (term[-1], operator.right) if side else (term[1], operator.left)
        raise MemoryError
