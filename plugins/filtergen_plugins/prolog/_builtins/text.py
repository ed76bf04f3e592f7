"""Atoms, strings, characters, and their conversion to and from numbers and terms."""

import string
from collections.abc import Callable, Iterable, Iterator

from .._errors import (
    atom,
    elements,
    error,
    integer,
    optional_integer,
    optional_natural,
    out_of_domain,
    unbound,
    wrong_type,
)
from .._machine import Machine
from .._reader import Reader
from .._registry import builtin
from .._terms import (
    CONS,
    NIL,
    String,
    Term,
    Var,
    compare,
    deref,
    is_compound,
    is_ground,
    make_list,
    split_list,
)
from .._tokens import BadSyntax, parse_number
from .._writer import number_text, write

MAX_TEXT = 1 << 26

Maker = Callable[[str], Term]


def bound(term: Term) -> bool:
    return type(deref(term)) is not Var


def atomic_text(term: Term, expected: str = "text") -> str:
    term = deref(term)
    if type(term) in (Var, tuple):
        raise wrong_type(expected, term)
    text: str = term if type(term) is str else term.text if type(term) is String else number_text(term)
    return text


def character(term: Term) -> str:
    term = deref(term)
    if type(term) is int:
        if not 0 <= term <= 0x10FFFF or 0xD800 <= term <= 0xDFFF:
            raise (
                wrong_type("character_code", term)
                if term < 0
                else error("representation_error", "character_code")
            )
        return chr(term)
    if type(term) is not str or len(term) != 1:
        raise wrong_type("character", term)
    return term


def text_of(term: Term, expected: str = "list") -> str:
    """Any atomic term, or a list of characters or codes."""
    term = deref(term)
    if term == NIL or is_compound(term, CONS, 2):
        items = elements(term)
        as_characters = bool(items) and type(items[0]) is str and len(items[0]) == 1
        for item in items:
            if type(item) is not (str if as_characters else int):
                raise wrong_type("character" if as_characters else "character_code", item)
        return "".join(map(character, items))
    return atomic_text(term, expected)


def codes(text: str) -> Term:
    return make_list(map(ord, text))


def joined(parts: list[str], separator: str = "") -> str:
    if sum(map(len, parts)) + len(parts) * len(separator) > MAX_TEXT:
        raise MemoryError
    return separator.join(parts)


def _number(text: str) -> Term:
    if (number := parse_number(text)) is None:
        raise error("syntax_error", "illegal_number")
    return number


def _number_or_atom(text: str) -> Term:
    return text if (number := parse_number(text)) is None else number


def _spells(term: Term, text: str) -> bool:
    """Whether the term is this text as a string, as characters or as codes."""
    return any(compare(term, make(text)) == 0 for make in (String, make_list, codes))


def _conversion(indicator: str, left: Maker, right: Maker) -> None:
    def convert(m: Machine, a: Term, b: Term) -> bool:
        if bound(a) and not (left is _number and is_ground(b)):
            if left is _number and type(deref(a)) not in (int, float):
                raise wrong_type("number", a)
            text = text_of(a) if left is String else atomic_text(a, "atom")
            if right is String and bound(b):
                return text == atomic_text(b)
            return m.unify(b, right(text)) or (right is not str and _spells(b, text))
        if right in (codes, make_list) and left is not String and type(deref(b)) not in (tuple, String):
            elements(b)
        return m.unify(a, left(text_of(b)))

    builtin(indicator)(convert)


_conversion("atom_codes/2", str, codes)
_conversion("atom_chars/2", str, make_list)
_conversion("atom_string/2", str, String)
_conversion("number_codes/2", _number, codes)
_conversion("number_chars/2", _number, make_list)
_conversion("string_chars/2", String, make_list)
_conversion("string_codes/2", String, codes)
_conversion("string_to_atom/2", String, str)
_conversion("name/2", _number_or_atom, codes)
builtin("text_to_string/2")(lambda m, text, result: m.unify(result, String(text_of(text))))
builtin("upcase_atom/2")(lambda m, text, result: m.unify(result, atomic_text(text).upper()))
builtin("downcase_atom/2")(lambda m, text, result: m.unify(result, atomic_text(text).lower()))
builtin("string_upper/2")(lambda m, text, result: m.unify(result, String(atomic_text(text).upper())))
builtin("string_lower/2")(lambda m, text, result: m.unify(result, String(atomic_text(text).lower())))


@builtin("atom_length/2 string_length/2")
def _atom_length(m: Machine, text: Term, length: Term) -> bool:
    found = len(text_of(text, "text"))
    optional_integer(length)
    return m.unify(length, found)


@builtin("char_code/2")
def _char_code(m: Machine, char: Term, code: Term) -> bool:
    if type(deref(char)) is int:
        raise wrong_type("character", char)
    optional_integer(code)
    return m.unify(code, ord(character(char))) if bound(char) else m.unify(char, character(integer(code)))


@builtin("atom_number/2")
def _atom_number(m: Machine, text: Term, number: Term) -> bool:
    if not bound(text):
        return m.unify(text, atomic_text(number))
    source = atomic_text(text) if type(deref(text)) is String else atom(text)
    found = None if source[:1].isspace() else parse_number(source)
    return found is not None and m.unify(number, found)


@builtin("number_string/2")
def _number_string(m: Machine, number: Term, text: Term) -> bool:
    if not bound(text):
        return m.unify(text, String(atomic_text(number)))
    found = parse_number(text_of(text).strip())
    return found is not None and m.unify(number, found)


@builtin("string_code/3")
def _string_code(m: Machine, index: Term, text: Term, code: Term) -> bool:
    at, source = integer(index), atomic_text(text)
    return 0 < at <= len(source) and m.unify(code, ord(source[at - 1]))


def _known(term: Term, expected: str = "text") -> str | None:
    return atomic_text(term, expected) if bound(term) else None


def _pieces(make: Maker) -> tuple[Callable[..., Iterator[Term]], Callable[..., Iterator[Term]]]:
    """The two ways to cut up text, for atoms or for strings."""

    def concat(m: Machine, a: Term, b: Term, whole: Term) -> Iterator[Term]:
        left, right = _known(a), _known(b)
        if left is not None and right is not None and not bound(whole):
            return iter([(a, b, make(joined([left, right])))])
        text = atomic_text(whole)
        cuts: Iterable[int] = range(len(text) + 1)
        if left is not None:
            cuts = [len(left)] if text.startswith(left) and right in (None, text[len(left) :]) else []
        elif right is not None:
            cuts = [len(text) - len(right)] if text.endswith(right) else []
        a, b = (each if bound(each) else None for each in (a, b))
        return (
            (make(text[:at]) if a is None else a, make(text[at:]) if b is None else b, whole) for at in cuts
        )

    def sub(m: Machine, whole: Term, before: Term, length: Term, after: Term, part: Term) -> Iterator[Term]:
        text, wanted = atomic_text(whole, "atom"), _known(part, "atom")
        start, size, rest = map(optional_natural, (before, length, after))
        size = size if wanted is None else len(wanted)
        if start is None and size is not None and rest is not None:
            start = len(text) - size - rest
        for at in range(len(text) + 1) if start is None else [start]:
            room = len(text) - at
            for count in [size] if size is not None else range(room + 1) if rest is None else [room - rest]:
                if at >= 0 and 0 <= count <= room and (wanted is None or text.startswith(wanted, at)):
                    yield (
                        whole,
                        at,
                        count,
                        room - count,
                        make(text[at : at + count]) if wanted is None else part,
                    )

    return concat, sub


for _concat, _sub, _make in (
    ("atom_concat/3", "sub_atom/5", str),
    ("string_concat/3", "sub_string/5", String),
):
    builtin(_concat, "solutions")(_pieces(_make)[0])
    builtin(_sub, "solutions")(_pieces(_make)[1])


@builtin("atomic_list_concat/3")
def _join(m: Machine, parts: Term, separator: Term, whole: Term) -> bool:
    items, tail = split_list(parts)
    between = atomic_text(separator)
    if tail == NIL and all(map(bound, items)):
        text = joined([atomic_text(item) for item in items], between)
        return atomic_text(whole) == text if bound(whole) else m.unify(whole, text)
    if type(tail) is not Var and tail != NIL:
        raise wrong_type("list", parts)
    if not bound(whole):
        raise unbound()
    if not between:
        raise out_of_domain("non_empty_atom", separator)
    return m.unify(parts, make_list(atomic_text(whole).split(between)))


builtin("atomic_list_concat/2")(lambda m, parts, whole: _join(m, parts, "", whole))


@builtin("split_string/4")
def _split_string(m: Machine, text: Term, separators: Term, padding: Term, result: Term) -> bool:
    cuts, pad = text_of(separators), text_of(padding)
    source = text_of(text).strip(pad)
    parts, start = [], 0
    while True:
        while start < len(source) and source[start] in pad:
            start += 1
        end = next((at for at in range(start, len(source)) if source[at] in cuts), len(source))
        parts.append(String(source[start:end].rstrip(pad)))
        if end == len(source):
            return m.unify(result, make_list(parts))
        start = end + 1


@builtin("atom_to_term/3")
def _atom_to_term(m: Machine, text: Term, term: Term, bindings: Term) -> bool:
    reader = Reader(text_of(text), m.syntax)
    try:
        found = reader.only_term()
    except BadSyntax as problem:
        raise error("syntax_error", problem.cause) from None
    names = make_list(("=", name, variable) for name, variable in reader.names.items())
    return m.unify(term, found) and m.unify(bindings, names)


def _term_text(make: Maker) -> Callable[[Machine, Term, Term], bool]:
    return lambda m, term, text: (
        _atom_to_term(m, text, term, Var()) if bound(text) else m.unify(text, make(write(term, m.syntax)))
    )


builtin("term_to_atom/2")(_term_text(str))
builtin("term_string/2")(_term_text(String))

_CLASSES: dict[str, Callable[[str], bool]] = {
    "alpha": str.isalpha,
    "csym": lambda char: char.isalnum() or char == "_",
    "csymf": lambda char: char.isalpha() or char == "_",
    "alnum": str.isalnum,
    "digit": string.digits.__contains__,
    "space": str.isspace,
    "white": " \t".__contains__,
    "upper": str.isupper,
    "lower": str.islower,
    "punct": string.punctuation.__contains__,
    "graph": lambda char: char.isprintable() and not char.isspace(),
    "print": str.isprintable,
    "ascii": str.isascii,
    "cntrl": lambda char: char < " " or char == "\x7f",
    "end_of_line": "\r\n".__contains__,
    "newline": "\n".__contains__,
    "period": ".?!".__contains__,
    "quote": "'\"`".__contains__,
    "paren": "()[]{}".__contains__,
}
# What the argument of the type is for a character, or None if the character is not of the type.
_RELATED: dict[str, Callable[[str], str | int | None]] = {
    "digit": lambda char: int(char) if char in string.digits else None,
    "xdigit": lambda char: int(char, 16) if char in string.hexdigits else None,
    "upper": lambda char: char.lower()[0] if char.isupper() else None,
    "lower": lambda char: char.upper()[0] if char.islower() else None,
    "to_lower": lambda char: char.upper()[0],
    "to_upper": lambda char: char.lower()[0],
}


def _character_type(make: Maker) -> Callable[[Machine, Term, Term], list[Term]]:
    def solutions(m: Machine, char: Term, kind: Term) -> list[Term]:
        pairs = [(char, character(char))] if bound(char) else [(make(chr(n)), chr(n)) for n in range(256)]
        if type(kind := deref(kind)) is str and kind in _CLASSES:
            return [(given, kind) for given, text in pairs if _CLASSES[kind](text)]
        if type(kind) is tuple and len(kind) == 2 and kind[0] in _RELATED:
            values = [(given, _RELATED[kind[0]](text)) for given, text in pairs]
            return [
                (given, (kind[0], make(v) if type(v) is str else v)) for given, v in values if v is not None
            ]
        raise out_of_domain("char_type", kind) if bound(kind) else unbound()

    return solutions


builtin("char_type/2", "solutions")(_character_type(str))
builtin("code_type/2", "solutions")(_character_type(ord))
