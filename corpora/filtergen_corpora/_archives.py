"""Streams the members of archives and compressed files. Nothing is extracted under a member's name."""

import bz2
import gzip
import io
import lzma
import os
import shutil
import stat
import tarfile
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

from filtergen import FiltergenError
from filtergen.corpus import Note, is_clutter
from filtergen_corpora._entries import Entry, split_suffix

_DEEPEST = 4
_FREE_BYTES = 64 << 20
_LARGEST_TAR_HEADER = 1 << 20
_COMPRESSIONS: dict[str, Callable[[Any], Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_SHORT = {".tgz": ".gz", ".tbz2": ".bz2", ".txz": ".xz"}
_UNSUPPORTED = (".7z", ".rar", ".zst", ".lz4", ".br")
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    NotImplementedError,
    RecursionError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)

PACKED = frozenset([".zip", ".tar", *_COMPRESSIONS, *_SHORT, *_UNSUPPORTED])


def uncompressed_name(file_name: str) -> str:
    stem, suffix = split_suffix(file_name)
    return stem if suffix in _COMPRESSIONS else f"{stem}.tar" if suffix in _SHORT else file_name


@dataclass
class Unpacker:
    """Opens one file of the disk, and what is packed in it, within one allowance for each layer."""

    outermost: str
    ratio: int
    _spent: Counter[int] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        self._allowance = _FREE_BYTES + self.ratio * os.path.getsize(self.outermost)

    def members(self, entry: Entry, depth: int) -> Iterator[Entry | Note]:
        if depth >= _DEEPEST:
            raise FiltergenError(f"{entry.name}: packed more than the limit of {_DEEPEST} times over")
        if entry.suffix in _UNSUPPORTED:
            raise FiltergenError(
                f"{entry.name}: cannot unpack {entry.suffix} files; "
                "extract it, or pass --no-unpack if it is an input"
            )
        with entry.open() as stream:
            if entry.suffix == ".zip":
                yield from self._zip(entry, stream, depth)
            elif entry.suffix == ".tar":
                yield from self._tar(entry, stream, depth)
            else:
                opener = partial(_COMPRESSIONS[_SHORT.get(entry.suffix, entry.suffix)], stream)
                inner = uncompressed_name(entry.file_name)
                yield Entry(entry.name, inner, partial(self._open, entry.name, opener, depth), entry.named)

    def _zip(self, entry: Entry, stream: io.BufferedReader, depth: int) -> Iterator[Entry | Note]:
        with ExitStack() as stack, _blaming(entry.name):
            source: Any = stream
            if not stream.seekable():
                # A zip archive has its index at the end.
                source = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(stream, source)
            archive = stack.enter_context(zipfile.ZipFile(source))
            self._require_room(sum(member.file_size for member in archive.infolist()))
            skipped: set[str] = set()
            for member in sorted(archive.infolist(), key=lambda member: _parts(member.filename)):
                if member.filename.endswith(("/", "\\")):
                    continue
                if member.flag_bits & 1:
                    raise FiltergenError(f"{entry.name}: is encrypted; extract it first")
                is_file = not stat.S_ISLNK(member.external_attr >> 16)
                opener = partial(archive.open, member) if is_file else None
                yield from self._member(entry, member.filename, opener, depth, skipped)

    def _tar(self, entry: Entry, stream: io.BufferedReader, depth: int) -> Iterator[Entry | Note]:
        with _blaming(entry.name), tarfile.open(fileobj=stream, mode="r|", tarinfo=_StrictHeader) as archive:
            skipped: set[str] = set()
            while member := archive.next():
                # tarfile would keep every header.
                archive.members.clear()  # type: ignore[attr-defined]
                self._require_room(member.size)
                if not member.isdir():
                    opener = partial(archive.extractfile, member) if member.isfile() else None
                    yield from self._member(entry, member.name, opener, depth, skipped)
            # A compressed file's checksum is tested at its end.
            while stream.read(1 << 16):
                pass

    def _member(
        self, archive: Entry, path: str, opener: Callable[[], Any] | None, depth: int, skipped: set[str]
    ) -> Iterator[Entry | Note]:
        name, parts = archive.name, _parts(path)
        for part in parts:
            name += f"/{part}"
            if part != ".." and is_clutter(part):
                # As on the disk, a hidden folder counts once.
                if name not in skipped:
                    skipped.add(name)
                    yield Note.clutter(name)
                return
        if opener is None:
            yield Note(name, "links or devices in an archive were skipped")
        else:
            yield Entry(name, parts[-1] if parts else "", partial(self._open, name, opener, depth))

    def _open(self, name: str, opener: Callable[[], Any], depth: int) -> io.BufferedReader:
        def spend(size: int) -> None:
            self._spent[depth] += size
            self._require_room(self._spent[depth])

        with _blaming(name):
            return io.BufferedReader(_Metered(name, opener(), spend), 1 << 16)

    def _require_room(self, size: int) -> None:
        if size > self._allowance:
            raise FiltergenError(
                f"{self.outermost}: expands past the limit of {_FREE_BYTES >> 20}MiB plus {self.ratio:,} "
                "times its size; if you trust it, raise --max-expansion"
            )


class _Metered(io.RawIOBase):
    def __init__(self, name: str, source: io.BufferedIOBase, spend: Callable[[int], None]) -> None:
        self._name, self._source, self._spend = name, source, spend

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _blaming(self._name):
            data = self._source.read(min(len(buffer), 1 << 20))
        self._spend(len(data))
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._source.close()
        super().close()


class _StrictHeader(tarfile.TarInfo):
    """tarfile takes a damaged or missing header for the end of the archive, and says nothing."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError(str(error)) from None

    def _proc_member(self, archive: tarfile.TarFile) -> Any:
        """tarfile's hook for subclasses. It would read a long name or a list of attributes whole."""
        if self.type in b"LKxgX" and self.size > _LARGEST_TAR_HEADER:
            raise tarfile.ReadError("a header is too large")
        return super()._proc_member(archive)  # type: ignore[misc]


def _parts(path: str) -> list[str]:
    return [part for part in path.replace("\\", "/").split("/") if part not in ("", ".")]


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise FiltergenError(f"{name}: cannot unpack: {str(error) or type(error).__name__}") from error
