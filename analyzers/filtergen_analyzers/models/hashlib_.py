"""The common digests."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["md5", "new", "sha1", "sha224", "sha256", "sha384", "sha512"]

_SIZES = {"md5": 16, "sha1": 20, "sha224": 28, "sha256": 32, "sha384": 48, "sha512": 64}


class Hash:
    __slots__ = ("_data", "_name")

    def __init__(self, name: str, data: Any) -> None:
        self._name, self._data = name, b""
        self.update(data)

    def update(self, data: Any, /) -> None:
        if isinstance(data, memoryview):
            support.unmodelled("hashing a view")
        self._data += data

    @property
    def name(self) -> str:
        return self._name

    @property
    def digest_size(self) -> int:
        return _SIZES[self._name]

    @property
    def block_size(self) -> int:
        return 128 if self.digest_size > 32 else 64

    def copy(self) -> "Hash":
        return Hash(self._name, self._data)

    def digest(self) -> bytes:
        return support.digest(self._name, self._data)

    def hexdigest(self) -> str:
        return self.digest().hex()

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a hash")


def new(name: Any, data: Any = b"", *, usedforsecurity: bool = True) -> Hash:
    for each in _SIZES:
        if name == each:
            return Hash(each, data)
    return support.unmodelled("this digest")  # type: ignore[no-any-return]


def _named(name: str) -> Any:
    return lambda data=b"", /, *, usedforsecurity=True: Hash(name, data)


md5, sha1, sha224, sha256, sha384, sha512 = map(
    _named, ("md5", "sha1", "sha224", "sha256", "sha384", "sha512")
)
