"""The common digests."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["md5", "sha1", "sha224", "sha256", "sha384", "sha512"]


class Hash:
    __slots__ = ("_data", "_name")

    def __init__(self, name: str, data: Any) -> None:
        self._name, self._data = name, b""
        self.update(data)

    def update(self, data: Any, /) -> None:
        if isinstance(data, memoryview):
            support.unmodelled("hashing a view")
        self._data += data

    def digest(self) -> bytes:
        return support.digest(self._name, self._data)

    def hexdigest(self) -> str:
        return self.digest().hex()

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a hash")


def _named(name: str) -> Any:
    return lambda data=b"", /, *, usedforsecurity=True: Hash(name, data)


md5, sha1, sha224, sha256, sha384, sha512 = map(
    _named, ("md5", "sha1", "sha224", "sha256", "sha384", "sha512")
)
