"""Keyed digests, as RFC 2104 builds them from plain ones."""

import hashlib
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.hashlib_ import Hash
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["compare_digest", "digest", "new"]

_INNER = bytes([byte ^ 0x36 for byte in range(256)])
_OUTER = bytes([byte ^ 0x5C for byte in range(256)])


class Keyed(Partial):
    __slots__ = ("_inner", "_outer")

    def __init__(self, key: Any, start: Any) -> None:
        self._outer, self._inner = start(), start()
        if type(self._inner) is not Hash or type(self._outer) is not Hash or self._inner is self._outer:
            support.unmodelled("this digest")
        if self._inner.name != self._outer.name or self._inner._data or self._outer._data:
            support.unmodelled("a digest that does not start afresh")
        block = self._inner.block_size
        key = (start(key).digest() if len(key) > block else bytes(key)).ljust(block, b"\0")
        self._outer.update(key.translate(_OUTER))
        self._inner.update(key.translate(_INNER))

    def update(self, msg: Any) -> None:
        self._inner.update(msg)

    def digest(self) -> Any:
        outer = self._outer.copy()
        outer.update(self._inner.digest())
        return outer.digest()

    def hexdigest(self) -> Any:
        return self.digest().hex()


class _Secret(Keyed):
    """Its key is a setting. The work is done with another."""

    __slots__ = ()

    def digest(self) -> Any:
        super().digest()
        return support.signature(self._inner.digest_size, False)

    def hexdigest(self) -> Any:
        super().digest()
        return support.signature(self._inner.digest_size, True)


def new(key: Any, msg: Any = None, digestmod: Any = "") -> Keyed:
    kind, key = (_Secret, b"") if support.is_secret(key) else (Keyed, key)
    if not isinstance(key, bytes | bytearray) or not digestmod:
        raise TypeError("a key of bytes and a digest are required")
    named = isinstance(digestmod, str)
    if not (named or callable(digestmod)):
        support.unmodelled("this digest")
    made = kind(key, (lambda data=b"": hashlib.new(digestmod, data)) if named else digestmod)
    if msg is not None:
        made.update(msg)
    return made


def digest(key: Any, msg: Any, digest: Any) -> Any:
    if not (support.is_secret(key) or type(key) is bytes) or type(msg) is not bytes or not digest:
        support.unmodelled("a keyed digest of anything but bytes")
    return new(key, msg, digest).digest()


def compare_digest(left: Any, right: Any, /) -> Any:
    if type(left) is str and type(right) is str:
        if not (left.isascii() and right.isascii()):
            raise TypeError("only ASCII text can be compared")
    elif type(left) not in (bytes, bytearray) or type(right) not in (bytes, bytearray):
        if not (support.is_data(left) and support.is_data(right)) or memoryview in (type(left), type(right)):
            return support.unmodelled("comparing the digests of these objects")
        raise TypeError("both must be text, or both bytes")
    return left == right
