"""The methods of str, bytes and bytearray."""

import re
from dataclasses import replace

from filtergen_analyzers.domain import letters
from filtergen_analyzers.domain.amounts import ZERO, Amount, count, deep, exactly, length
from filtergen_analyzers.domain.atoms import BOOL, NONE, Known, Plain, integer, letters_in, shortest, union
from filtergen_analyzers.domain.entities import MISSING
from filtergen_analyzers.domain.heap import longest
from filtergen_analyzers.domain.sizes import ITEM, size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.costs import scratch, widened
from filtergen_analyzers.primitives.integers import word_sized
from filtergen_analyzers.primitives.table import (
    SLOT,
    WIDTH,
    Outcome,
    Use,
    items_of,
    iterable,
    primitive,
    unless,
)

TEXTS = (str, bytes, bytearray)
_NOTHING = type(None)
_INT = (int, bool)
_LETTERS = {
    "isascii": letters.ASCII,
    "isdecimal": letters.DECIMAL,
    "isdigit": letters.DECIMAL | letters.FOREIGN,
}
"""All that a string holds if it passes the test."""


def text(use: Use, kind: type, total: Amount, failure: str | None = None) -> Outcome:
    """An outcome that is one string of at most this length."""
    return Outcome(use.sized(kind, total.bound, kind), failure, allocates=total * WIDTH[kind], extent=total)


def _like(use: Use) -> tuple[type, ...]:
    return (str,) if use.kind is str else (bytes, bytearray)


@primitive("isalnum isalpha isascii isdigit islower isspace istitle isupper", on=TEXTS)
@primitive("isdecimal isidentifier isnumeric isprintable", on=(str,))
def _predicate(use: Use) -> Outcome:
    outcome = Outcome(BOOL, unless(use.fits(object)))
    kept = (
        letters.DIGITS
        if use.kind is bytes and use.method == "isdigit"
        else _LETTERS.get(use.method, letters.ANY)
    )
    if use.method == "isascii" and use.fits((str, bytes)) and not letters_in(use.first.type) & ~kept:
        outcome.type = (Known(True),)
    least = int(use.method not in ("isascii", "isprintable"))
    outcome.when_true = {
        use.first.term: tuple(
            replace(atom, shortest=max(atom.shortest, least), letters=atom.letters & kept)
            if isinstance(atom, Plain)
            else atom
            for atom in use.first.type
        )
    }
    return outcome


@primitive("lower upper title capitalize swapcase", on=TEXTS)
@primitive("casefold", on=(str,))
def _case(use: Use) -> Outcome:
    # One character can become three, as "ΐ" does in upper case.
    held = letters_in(use.first.type)
    grows = use.kind is str and (held & ~letters.ASCII or use.first.whole)
    outcome = text(use, use.kind, length(use.first) * (3 if grows else 1), unless(use.fits(object)))
    if use.kind is str and (grows or use.method in ("title", "capitalize", "swapcase")):
        outcome.allocates += scratch(length(use.first) * 12)
    if isinstance(made := outcome.type[0], Plain):
        held = letters.ANY if held & letters.FOREIGN else held
        outcome.type = (replace(made, shortest=shortest(use.first.type), letters=held),)
    return outcome


@primitive("strip lstrip rstrip removeprefix removesuffix", on=TEXTS)
def _strip(use: Use) -> Outcome:
    fits = (
        use.fits(object, _like(use))
        if "remove" in use.method
        else use.fits(object, (*_like(use), _NOTHING), least=1)
    )
    outcome = text(use, use.kind, length(use.first), unless(fits))
    outcome.type = use.piece(length(use.first).bound, tag=use.kind)
    if use.args[1:] and not longest(use.args[1].type).within(128):
        outcome.steps = (length(use.first) + 4) * (length(use.args[1]) + 4) // 64
    return outcome


@primitive("startswith endswith", on=TEXTS)
def _affix(use: Use) -> Outcome:
    if len(use.args) < 2:
        return Outcome((), "TypeError")
    affix = use.args[1]
    several = affix.only(tuple) and Value(affix.term, items_of(affix.type)).only(*_like(use))
    fits = use.fits(object, (tuple,) if several else _like(use), _INT, _INT, least=2)
    simple = use.kind is not bytearray and use.fits(object, use.kind)
    return Outcome(BOOL, unless(fits), steps=deep(affix) // 16, meaning="startswith" if simple else None)


def _searching(use: Use) -> Amount | None:
    """A search from the right has no linear worst case."""
    wanted = use.arg(1, "sep")
    if use.method.startswith("r") and wanted and not longest(wanted.type).within(64):
        return length(use.first) * (length(wanted) + 4) // 64
    return None


@primitive("find rfind index rindex count", on=TEXTS)
def _find(use: Use) -> Outcome:
    fits = use.fits(object, _like(use), _INT, _INT, least=2)
    bound = longest(use.first.type)
    result = integer(
        -1 if "find" in use.method else 0, int(bound.fixed) + 1 if bound.within(1 << 40) else (1 << 63) - 1
    )
    failure = "ValueError" if "index" in use.method else unless(fits)
    return Outcome(
        (result,),
        failure,
        allocates=widened(use),
        steps=_searching(use),
        bound=bound + size(1) if bound.bounded else None,
        classes=(ValueError,) if fits else (),
        meaning="find"
        if use.method != "count"
        and use.fits(use.kind, use.kind, _INT, _INT, least=2)
        and use.kind is not bytearray
        else None,
    )


@primitive("split rsplit splitlines", on=TEXTS)
def _split(use: Use) -> Outcome:
    total, separator, limit = length(use.first), use.arg(1, "sep"), use.arg(2, "maxsplit")
    pieces = total + 1
    if use.method == "splitlines":
        failure = unless(use.fits(object, bool, least=1))
    else:
        fits = use.fits(object, (*_like(use), _NOTHING), _INT, least=1) and word_sized(use.args)
        nonempty = (
            separator is None
            or separator.constant is None
            or (separator.constant is not MISSING and separator.constant)
        )
        failure = unless(fits) or unless(nonempty, "ValueError")
        if limit and limit.span and limit.span.low >= 0 and limit.span.high < 64:
            pieces = exactly(int(limit.span.high) + 1)
    whole = total.bound + (pieces.bound + size(1)) * size(ITEM + 1)
    divides = bool(separator and separator.only(*TEXTS)) and use.method != "splitlines"
    words = use.method != "splitlines" and (separator is None or separator.constant is None)
    piece = use.piece(total.bound, int(words), use.kind)
    made = use.new(list, piece, pieces.bound, whole=whole, tag=(list, use.kind), shortest=int(divides))
    cost = (
        total * WIDTH[use.kind] + pieces * 64 if pieces.bound.within(64) else total * (64 + WIDTH[use.kind])
    )
    return Outcome(
        (made,),
        failure,
        allocates=cost + widened(use),
        steps=_searching(use),
        meaning="split"
        if divides
        and not use.kwargs
        and use.fits(use.kind, (str, bytes), _INT, least=2)
        and use.kind is not bytearray
        else None,
    )


@primitive("partition rpartition", on=TEXTS)
def _partition(use: Use) -> Outcome:
    total = length(use.first)
    piece = use.piece(total.bound, tag=use.kind)
    separator = use.constant(1)
    fine = use.fits(object, _like(use)) and separator is not MISSING and separator
    # bytes.partition hands back the separator itself, whatever its kind.
    middle = union(piece, use.args[1].type if use.kind is bytes and use.args[1:] else ())
    made = use.record([piece, middle, piece], tag=(tuple, use.kind))
    return Outcome(
        (made,),
        unless(fine, "ValueError"),
        allocates=total * WIDTH[use.kind] + widened(use),
        steps=_searching(use),
    )


@primitive("join", on=TEXTS, roles="do")
def _join(use: Use) -> Outcome:
    if not use.fits(object, object):
        return Outcome((), "TypeError")
    pieces = use.args[1]
    each = longest(items_of(pieces.type))
    total = length(pieces) * int(each.fixed) if each.within(64) else deep(pieces)
    total += length(pieces) * length(use.first)
    fine = all(map(iterable, pieces.type)) and Value(pieces.term, items_of(pieces.type)).only(*_like(use))
    outcome = text(use, use.kind, total, unless(fine))
    if not pieces.only(list, tuple):
        outcome.allocates += length(pieces) * SLOT
    if use.kind is not str:
        outcome.allocates += scratch(length(pieces) * 80)  # It holds a buffer on each piece.
    outcome.steps = length(pieces) // 8
    return outcome


@primitive("replace", on=TEXTS, expands=True)
def _replace(use: Use) -> Outcome:
    if len(use.args) < 3:
        return Outcome((), "TypeError")
    old, new = use.args[1].constant, use.args[2].constant
    if isinstance(old, TEXTS) and isinstance(new, TEXTS) and old:
        total = length(use.first) * max(1, -(-len(new) // len(old)))
    else:
        total = (length(use.first) + 1) * (length(use.args[2]) + 1)
    fits = use.fits(object, _like(use), _like(use), _INT, least=3) and word_sized(use.args)
    outcome = text(use, use.kind, total, unless(fits))
    if use.kind is str and letters_in(use.args[2].type) & ~letters.ASCII:
        outcome.allocates += scratch(length(use.first) * 4)  # It is first copied to the wider form.
    return outcome


@primitive("ljust rjust center zfill", on=TEXTS, expands=True)
def _pad(use: Use) -> Outcome:
    if len(use.args) < 2:
        return Outcome((), "TypeError")
    fill = use.constant(2, default=" " if use.kind is str else b" ")
    fits = (
        use.fits(object, _INT, *[object] * (use.method != "zfill"), least=2)
        and type(fill) in _like(use)
        and len(fill) == 1
    )
    return text(
        use,
        use.kind,
        length(use.first) + count(use.args[1]),
        unless(fits) or unless(word_sized(use.args), "OverflowError"),
    )


@primitive("expandtabs", on=TEXTS, expands=True)
def _expand_tabs(use: Use) -> Outcome:
    width = use.arg(1, "tabsize")
    return text(
        use, use.kind, length(use.first) * (count(width) + 1 if width else 8), unless(use.fits(object))
    )


@primitive("translate", on=TEXTS, expands=True)
def _translate(use: Use) -> Outcome | None:
    if use.kind is not str or len(use.args) < 2:
        return text(use, use.kind, length(use.first), "ValueError")
    if re.Match in use.args[1].kinds:
        return None  # It can be indexed, but its size leaves out its groups.
    table = use.args[1].constant
    if isinstance(table, dict) and all(
        each is None or isinstance(each, str) or (isinstance(each, int) and 0 <= each <= 0x10FFFF)
        for each in table.values()
    ):
        most = max((len(each) for each in table.values() if isinstance(each, str)), default=1)
        outcome = text(use, str, length(use.first) * max(most, 1), unless(use.fits(object, dict)))
        outcome.steps = length(use.first) // 8
        return outcome
    return text(use, str, length(use.first) * (deep(use.args[1]) + 1), "ValueError")


@primitive("hex", on=(bytes, bytearray))
def _hex(use: Use) -> Outcome:
    return text(use, str, length(use.first) * 3, unless(use.fits(object)))


@primitive("bytes.fromhex bytearray.fromhex")
def _from_hex(use: Use) -> Outcome:
    return text(
        use,
        bytes if use.name == "bytes.fromhex" else bytearray,
        sum(map(length, use.args), ZERO),
        "ValueError",
    )


@primitive("bytes.maketrans bytearray.maketrans")
def _byte_table(use: Use) -> Outcome:
    return Outcome((Plain(bytes, size(256)),), "ValueError", allocates=exactly(256 + SLOT))


@primitive("str.maketrans")
def _table(use: Use) -> Outcome | None:
    if not use.fits(str, str, str, least=2):
        return None
    total, point = sum(map(length, use.args), ZERO), integer(0, 0x10FFFF)
    made = use.new(dict, (point, *NONE), total.bound, keys=(point,))
    return Outcome((made,), "ValueError", allocates=total * (2 * SLOT))
