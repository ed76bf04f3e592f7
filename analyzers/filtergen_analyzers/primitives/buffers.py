"""Views of bytes, digests, and decompression in pieces."""

import hashlib

from filtergen._skeleton import Op
from filtergen._terms import binary
from filtergen_analyzers.domain.amounts import ZERO, Amount, count, length
from filtergen_analyzers.domain.atoms import BOOL, BYTE, INDEX, Known, Plain
from filtergen_analyzers.domain.heap import longest
from filtergen_analyzers.domain.sizes import UNBOUNDED, size
from filtergen_analyzers.primitives.sequences import slice_bound
from filtergen_analyzers.primitives.table import ATTRIBUTES, Outcome, Use, primitive, unless
from filtergen_analyzers.primitives.text import text

ATTRIBUTES[memoryview, "nbytes"] = INDEX
_DIGESTS = tuple(sorted(name for name in hashlib.algorithms_guaranteed if not name.startswith("shake")))


@primitive("memoryview", roles="s")
def _view(use: Use) -> Outcome | None:
    """A view of a bytearray would see its changes, and stop it from growing."""
    if not use.fits((bytes, memoryview)):
        return None
    return Outcome((Plain(memoryview, longest(use.first.type)),), steps=ZERO)


@primitive("cast", on=(memoryview,), roles="s")
def _cast(use: Use) -> Outcome | None:
    return (
        Outcome(use.first.type, "TypeError", steps=ZERO)
        if use.fits(object, str) and use.constant(1) == "B"
        else None
    )


@primitive("__len__", on=(memoryview,), roles="s", spelling="len(_0)")
def _len(use: Use) -> Outcome:
    return Outcome(INDEX, steps=ZERO)


@primitive("__getitem__", on=(memoryview,), roles="s", spelling="_0[_1]")
def _item(use: Use) -> Outcome | None:
    return Outcome(BYTE, "IndexError", steps=ZERO) if use.args[1].span else None


@primitive("__getslice__", on=(memoryview,), roles="s")
def _slice(use: Use) -> Outcome:
    fits = all(each.only(int, bool, type(None)) for each in use.args[1:3]) and use.args[3].constant is None
    return Outcome((Plain(memoryview, slice_bound(use)),), unless(fits), steps=ZERO)


@primitive("tobytes hex", on=(memoryview,))
def _copy(use: Use) -> Outcome:
    kind, factor = (str, 3) if use.method == "hex" else (bytes, 1)
    return text(use, kind, length(use.first) * factor, unless(use.fits(object)))


@primitive("tolist", on=(memoryview,))
def _list(use: Use) -> Outcome:
    total = length(use.first)
    return Outcome((use.new(list, BYTE, total.bound),), unless(use.fits(object)), allocates=total * 8 + 64)


@primitive("_derived_key", spelling="hashlib.pbkdf2_hmac(_0, _1, _2, _3, _4)", expands=True)
def _derived_key(use: Use) -> Outcome | None:
    """A round takes two digests for each block of the key, and the first also reads the salt."""
    if not use.fits(str, bytes, bytes, int, int) or use.constant(0) not in _DIGESTS:
        return None
    _, password, salt, rounds, wanted = use.args
    blocks = count(wanted) // hashlib.new(use.constant(0)).digest_size + 1
    outcome = text(use, bytes, count(wanted))
    modest = Op("abs(_0) < 1 << 31 and abs(_1) < 1 << 31", (rounds.operand, wanted.operand))
    outcome.within = modest, "deriving a key with so large a count has no model"
    outcome.requires = [(binary(each.operand, ">=", 1), ValueError) for each in (rounds, wanted)]
    outcome.steps = (count(rounds) + length(salt) // 64 + 1) * blocks + length(password) // 16
    return outcome


@primitive("digest", spelling="hashlib.new(_0, _1).digest()")
def _digest(use: Use) -> Outcome | None:
    if not use.fits(str, object) or use.constant(0) not in _DIGESTS:
        return None
    return Outcome((Plain(bytes, size(64)),), unless(use.fits(str, (bytes, bytearray))))


@primitive("_unpacked", expands=True)
def _unpack(use: Use) -> Outcome | None:
    if not use.fits(bytes, str) or not set(use.args[1].type) <= set(
        map(Known, ("bz2", "auto", "xz", "alone"))
    ):
        return None
    given, operands = length(use.first), tuple(each.operand for each in use.args)
    parts = [(Plain(bytes, UNBOUNDED),), BOOL, (Plain(bytes, given.bound),), BOOL]
    return Outcome(
        (use.record(parts),),
        allocates=Amount(UNBOUNDED, Op("_unpacking_memory(_0, _1)", operands)) + given,
        steps=Amount(UNBOUNDED, Op("_unpacked_size(_0, _1)[0]", operands)) // 16 + given,
    )


@primitive("inflate", spelling="_inflate(_0, _1)", expands=True)
def _inflate(use: Use) -> Outcome | None:
    """What a stream holds so far, whether it has ended, and what follows its end."""
    if not use.fits(bytes, int):
        return None
    given = length(use.first)
    total = Amount(UNBOUNDED, Op("_inflated(_0, _1)", tuple(each.operand for each in use.args)))
    parts = [(Plain(bytes, given.bound * size(1040)),), BOOL, (Plain(bytes, given.bound),)]
    return Outcome((use.record(parts),), "zlib.error", allocates=total * 3 + given + 512)
