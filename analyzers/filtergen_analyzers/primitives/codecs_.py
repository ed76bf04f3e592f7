"""Encodings: text codecs, base64 and zlib."""

import binascii
import codecs
import zlib
from dataclasses import replace

from filtergen._skeleton import Lit, Op
from filtergen_analyzers.domain import letters
from filtergen_analyzers.domain.amounts import ZERO, Amount, length
from filtergen_analyzers.domain.atoms import (
    INDEX,
    Known,
    Plain,
    integer,
    letters_in,
    union,
)
from filtergen_analyzers.domain.heap import cells
from filtergen_analyzers.domain.sizes import UNBOUNDED, size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.costs import scratch
from filtergen_analyzers.primitives.table import Outcome, Use, export, primitive, unless
from filtergen_analyzers.primitives.text import text

export(binascii, "Error Incomplete")
export(zlib, "error MAX_WBITS Z_BEST_COMPRESSION Z_BEST_SPEED Z_DEFAULT_COMPRESSION DEFLATED DEF_BUF_SIZE")
export(
    codecs,
    "BOM BOM_BE BOM_LE BOM_UTF8 BOM_UTF16 BOM_UTF16_BE BOM_UTF16_LE BOM_UTF32 BOM_UTF32_BE BOM_UTF32_LE",
)

_QUADRATIC = ("idna", "punycode")
_LINEAR = (
    "utf-",
    "ascii",
    "iso8859",
    "cp",
    "mac-",
    "koi8",
    "shift_jis",
    "euc_",
    "gb",
    "big5",
    "unicode-escape",
    "raw-unicode",
)
_HANDLERS = (
    "strict",
    "ignore",
    "replace",
    "surrogateescape",
    "surrogatepass",
    "backslashreplace",
    "xmlcharrefreplace",
)
_ANY_CODEC = (
    "the input chooses the codec, and some take quadratic time; compare it with a list of known names first"
)


def _constants(value: Value | None, default: str) -> list[str] | None:
    if value is None:
        return [default]
    found = [atom.value for atom in value.type if isinstance(atom, Known) and isinstance(atom.value, str)]
    return found if len(found) == len(value.type) else None


def _codec(name: str) -> str:
    try:
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return "unknown"


def _coding(use: Use, kind: type, factor: int, failure: str) -> Outcome | None:
    given = use.arg(1, "encoding")
    names, handlers = _constants(given, "utf-8"), _constants(use.arg(2, "errors"), "strict")
    if handlers is None or not set(handlers) <= set(_HANDLERS) or set(use.kwargs) - {"encoding", "errors"}:
        return None
    found = [_codec(name) for name in names or ()]
    if given and len(found) == 1 and found[0] in _QUADRATIC and use.first.only(str, bytes):
        # Preparing a name can make eighteen characters of one.
        outcome = text(use, kind, length(use.first) * 64 + 8, "UnicodeError")
        outcome.steps = Amount(UNBOUNDED, Op("_punycode_steps(_0, _1)", (use.first.operand, Lit(found[0]))))
        return outcome
    if not all(name.startswith(_LINEAR) for name in found):
        return None
    simple = (
        names
        and set(handlers) <= {"strict", "ignore", "replace"}
        and not any("escape" in name or name in ("utf-7", "euc_kr") for name in found)
    )
    usual = set(found) <= {"utf-8", "ascii", "iso8859-1"}
    unchanged = names and usual and not letters_in(use.first.type) & ~letters.ASCII
    total = length(use.first) * (1 if unchanged else factor if simple else 40) + 4 * (kind is not str)
    outcome = text(use, kind, total, failure)
    if unchanged and kind is str:
        outcome.type = (Plain(str, total.bound, letters=letters.ASCII),)
    if not unchanged:
        outcome.allocates += scratch(outcome.allocates)  # The buffer is grown by doubling, or widened.
    lenient = usual and set(handlers) <= {"ignore", "replace", *["surrogateescape"] * (kind is str)}
    complete = kind is str and set(found) <= {"iso8859-1", "cp437"}
    right = use.first.only(bytes, bytearray) if kind is str else use.first.only(str)
    shape = len(use.args) + len(use.kwargs) == 1 + bool(given) + bool(use.arg(2, "errors"))
    # bytes(text, errors=...) has no default encoding.
    if names and right and shape and (given or use.name not in ("bytes", "bytearray")):
        if lenient or complete or unchanged:
            outcome.raises = None
        elif usual and set(handlers) == {"strict"}:
            outcome.classes = (UnicodeDecodeError if kind is str else UnicodeEncodeError,)
    if names is None and given is not None:
        outcome.within = Op("_is_common_codec(_0)", (given.operand,)), _ANY_CODEC
    return outcome


@primitive("decode", on=(bytes, bytearray))
def decode(use: Use) -> Outcome | None:
    return _coding(use, str, 1, "UnicodeDecodeError")


@primitive("encode", on=(str,))
def _encode(use: Use) -> Outcome | None:
    return encode(use, bytes)


def encode(use: Use, kind: type) -> Outcome | None:
    return _coding(use, kind, 4, "UnicodeEncodeError")


_DIRECT = (
    "utf_8 utf_16 utf_16_le utf_16_be utf_32 utf_32_le utf_32_be latin_1 ascii "
    "unicode_escape raw_unicode_escape escape"
)


@primitive(" ".join(f"codecs.{name}_{way}" for name in _DIRECT.split() for way in ("decode", "encode")))
def _direct(use: Use) -> Outcome | None:
    """The result, and how much of the argument it took."""
    handler = use.arg(1)
    handlers = _constants(handler if handler and handler.constant is not None else None, "strict")
    if not use.args or handlers is None or not set(handlers) <= set(_HANDLERS):
        return None
    kind = bytes if use.name.endswith(("encode", ".escape_decode")) else str
    outcome = text(use, kind, length(use.first) * 40 + 4, "UnicodeError")
    outcome.type = (use.record([outcome.type, INDEX]),)
    return outcome


@primitive("_codec_name", spelling="codecs.lookup(_0).name")
def _codec_name(use: Use) -> Outcome | None:
    """The target may have registered a name that is unknown here."""
    names = _constants(use.first, "")
    if names is None:
        within = Op("_is_common_codec(_0)", (use.first.operand,)), _ANY_CODEC
        return Outcome((Plain(str),), "LookupError", within=within)
    found = [_codec(name) for name in names]
    return None if "unknown" in found else Outcome(union(map(Known, found)))


def _total(use: Use) -> Amount:
    return sum(map(length, [*use.args, *use.kwargs.values()]), ZERO)


@primitive(
    "base64.b64decode base64.urlsafe_b64decode base64.standard_b64decode base64.b32decode base64.b16decode"
)
@primitive("base64.decodebytes binascii.a2b_base64 binascii.a2b_hex binascii.unhexlify")
def _from_ascii(use: Use) -> Outcome:
    outcome = text(use, bytes, _total(use), "ValueError")
    outcome.allocates, outcome.steps = outcome.allocates * 3, _total(use) // (1 if "32" in use.name else 16)
    outcome.classes = (ValueError,) if use.fits((bytes, bytearray)) else ()
    return outcome


@primitive(
    "base64.b64encode base64.urlsafe_b64encode base64.standard_b64encode base64.b32encode base64.b16encode"
)
@primitive("base64.encodebytes binascii.b2a_base64 binascii.b2a_hex binascii.hexlify")
def _to_ascii(use: Use) -> Outcome:
    outcome = text(use, bytes, _total(use) * 3 + 8, unless(use.fits((bytes, bytearray))))
    outcome.type = tuple(replace(e, letters=letters.ASCII) for e in outcome.type if isinstance(e, Plain))
    outcome.allocates += scratch(_total(use) * 3)
    outcome.steps = _total(use) // (1 if "32" in use.name else 16)
    return outcome


@primitive("binascii.a2b_qp binascii.b2a_qp binascii.a2b_uu binascii.b2a_uu")
@primitive("base64.a85decode base64.a85encode base64.b85decode base64.b85encode")
@primitive("base64.b32hexdecode base64.b32hexencode")
def _other_armour(use: Use) -> Outcome:
    """One letter can stand for four zeros, and a short uuencoded line is padded."""
    outcome = text(use, bytes, _total(use) * 5 + 64, "ValueError")
    outcome.allocates += scratch(outcome.allocates * 26)
    outcome.steps = _total(use) * 2
    return outcome


@primitive("zlib.crc32 zlib.adler32 binascii.crc32 binascii.crc_hqx")
def _checksum(use: Use) -> Outcome:
    fits = use.fits((bytes, bytearray), int, least=2 if "hqx" in use.name else 1)
    return Outcome((integer(0, (1 << 32) - 1),), unless(fits))


@primitive("zlib.compress")
def _compress(use: Use) -> Outcome:
    outcome = text(use, bytes, _total(use) * 2 + 64, unless(use.fits((bytes, bytearray)), "zlib.error"))
    outcome.steps = _total(use) // 2 + 64
    return outcome


@primitive("zlib.decompress", expands=True)
def _decompress(use: Use) -> Outcome | None:
    given = [*use.args, *use.kwargs.values()]
    if (
        not 1 <= len(use.args) <= len(given) <= 2
        or set(use.kwargs) - {"wbits"}
        or not all(e.only(int) for e in given[1:])
    ):
        return None
    # The output is gathered in blocks and then joined, so it is held twice.
    total = Amount(
        UNBOUNDED,
        Op(
            f"_inflated({', '.join(f'_{at}' for at in range(len(given)))})",
            tuple(e.operand for e in given),
            None,
            cells(use.first.type),
        ),
    )
    return Outcome((Plain(bytes, length(use.first).bound * size(1040)),), "zlib.error", allocates=total * 3)
