"""The common digests."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.files_ import File

__all__ = [
    "blake2b",
    "blake2s",
    "file_digest",
    "md5",
    "new",
    "pbkdf2_hmac",
    "sha1",
    "sha3_224",
    "sha3_256",
    "sha3_384",
    "sha3_512",
    "sha224",
    "sha256",
    "sha384",
    "sha512",
]

_SIZES = {
    "md5": (16, 64),
    "sha1": (20, 64),
    "sha224": (28, 64),
    "sha256": (32, 64),
    "sha384": (48, 128),
    "sha512": (64, 128),
    "sha3_224": (28, 144),
    "sha3_256": (32, 136),
    "sha3_384": (48, 104),
    "sha3_512": (64, 72),
    "blake2s": (32, 64),
    "blake2b": (64, 128),
}
"""Of the digest, and of a block."""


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
        return _SIZES[self._name][0]

    @property
    def block_size(self) -> int:
        return _SIZES[self._name][1]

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


def pbkdf2_hmac(hash_name: Any, password: Any, salt: Any, iterations: Any, dklen: Any = None) -> Any:
    length = new(hash_name).digest_size if dklen is None else dklen
    if type(password) is not bytes or type(salt) is not bytes:
        support.unmodelled("deriving a key from anything but bytes")
    if type(iterations) is not int or type(length) is not int:
        support.unmodelled("deriving a key with counts that are no ints")
    return support.primitive("_derived_key", new(hash_name).name, password, salt, iterations, length)


def file_digest(fileobj: Any, digest: Any, /) -> Any:
    if not isinstance(fileobj, File) or fileobj.mode != "rb":
        support.unmodelled("the digest of anything but a binary file on the disk")
    made = new(digest) if isinstance(digest, str) else digest()
    made.update(fileobj.read())
    return made


def _named(name: str) -> Any:
    """Some take a key, a size or more, and some the data by a keyword."""

    def start(data: Any = b"", /, *, usedforsecurity: Any = True, **options: Any) -> Any:
        return support.unmodelled("a digest with options") if options else Hash(name, data)

    return start


md5, sha1, sha224, sha256, sha384, sha512 = map(
    _named, ("md5", "sha1", "sha224", "sha256", "sha384", "sha512")
)
sha3_224, sha3_256, sha3_384, sha3_512 = map(_named, ("sha3_224", "sha3_256", "sha3_384", "sha3_512"))
blake2b, blake2s = map(_named, ("blake2b", "blake2s"))
