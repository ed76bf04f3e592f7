"""Reading a regular archive that is the input or in memory, bare or in gzip.

One that lies elsewhere on the disk has its path checked, and is not followed.
"""

import gzip
import io
import os
from tarfile import ReadError, TarFile, TarInfo
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.archiving_ import Tar
from filtergen_analyzers.models.layers_ import Layer, Stack
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["open"]

_ANY = ("r", "r:*")
_READING = (*_ANY, "r:", "r:tar", "r:gz")
_WRITING = ("w", "w:", "w:gz", "x", "x:", "x:gz")
_OTHER_PACKINGS = (b"BZh", b"\xfd7zXZ", b"LZIP", b"\x28\xb5\x2f\xfd")
_CAREFUL = ("data", "tar", None) if support.VERSION >= (3, 14) else ("data", "tar")


class _Place(Stack):
    """In gzip only the latest member can be read, since going back to another has a cost."""

    def __init__(self, archive: "_Archive", stream: Any) -> None:
        super().__init__(stream)
        self.from_start, self._archive, self._moves = False, archive, archive._moves

    def is_spent(self) -> Any:
        self._archive._check()
        return self.closed or (self._archive._packed and self._moves != self._archive._moves)


class _Member(Layer):
    _like_ = "tarfile.ExFileObject"

    def __init__(self, archive: "_Archive", data: bytes) -> None:
        self._stream, self._handed_on = io.BytesIO(data), False
        self._stack = _Place(archive, self._stream)


class _Archive(Partial):
    """Only files and folders can be taken from it, since a link could lead a later name anywhere.

    To go back in gzip is to start again, so `_at` is how far the real one may have read.
    """

    _like_ = "tarfile.TarFile"

    def __init__(self, bottom: Any, data: bytes, packed: bool, members: list[Any]) -> None:
        self._bottom, self._data, self._packed, self._members = bottom, data, packed, members
        self._closed, self._listed, self._at, self._moves = False, False, 0, 0

    def _check(self) -> None:
        if self._closed or support.is_closed(self._bottom):
            support.unmodelled("using an archive that is closed")

    def _pass(self, place: Any) -> None:
        self._check()
        if self._packed and not self._listed:
            self._at, self._moves = max(self._at, place), self._moves + 1

    def _all(self) -> Any:
        self._pass(len(self._data))
        self._listed = True
        return self._members

    def getmembers(self) -> Any:
        return self._all()

    def getnames(self) -> Any:
        return [each.name for each in self._all()]

    def getmember(self, name: Any) -> Any:
        name = name.rstrip("/")
        for each in reversed(self._all()):
            if each.name == name:
                return each
        raise KeyError(support.roughly(f"filename {name!r} not found"))

    def __iter__(self) -> Any:
        for each in self._members:
            self._pass(each.offset_data)
            yield each
        self._all()

    def _found(self, member: Any) -> Any:
        self._check()
        member = self.getmember(member) if isinstance(member, str) else member
        if type(member) is not TarInfo or member.sparse is not None or member.type not in (b"0", b"\0", b"5"):
            support.unmodelled("taking a link or a device from an archive")
        return member

    def _contents(self, member: Any) -> Any:
        start, end = member.offset_data, member.offset_data + member.size
        if type(end) is not int or not 0 <= start <= end <= len(self._data):
            support.unmodelled("a member that lies outside its archive")
        if self._packed:
            if start < self._at:
                support.work(len(self._data) // 16)
            self._at, self._moves = end, self._moves + 1
        return self._data[start:end]

    def extractfile(self, member: Any) -> Any:
        member = self._found(member)
        return None if member.isdir() else _Member(self, self._contents(member))

    def extract(
        self,
        member: Any,
        path: Any = "",
        set_attrs: Any = True,
        *,
        numeric_owner: Any = False,
        filter: Any = None,
    ) -> None:
        member = self._found(member)
        _vet(filter)
        if not _is_usual(member):
            support.unmodelled("extracting a member with an odd owner, mode or time")
        if filter in _CAREFUL and (member.name.startswith("/") or "/../" in f"/{member.name}/"):
            support.unmodelled("a name that a filter of tarfile may change or refuse")
        os.makedirs(target := os.path.join(path, member.name))
        if member.isreg():
            io.open(target, "wb").write(self._contents(member))  # noqa: SIM115, UP020

    def extractall(
        self, path: Any = ".", members: Any = None, *, numeric_owner: Any = False, filter: Any = None
    ) -> None:
        self._check()
        _vet(filter)
        for member in self if members is None else members:
            self.extract(member, path, filter=filter)

    def close(self) -> None:
        self._closed = True

    def __enter__(self) -> Any:
        self._check()
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self.close()


def _vet(filter: Any) -> None:
    if filter not in (None, "fully_trusted", "data", "tar") or getattr(TarFile, "extraction_filter", None):
        support.unmodelled("extracting with this filter")


def _is_usual(member: Any) -> Any:
    whole = type(member.mode) is int and type(member.uid) is int and type(member.gid) is int
    owned = whole and 0 <= member.mode < 1 << 16 and 0 <= member.uid < 1 << 31 and 0 <= member.gid < 1 << 31
    return owned and 0 <= member.mtime < 1 << 33 and (member.uname + member.gname).isprintable()


def _described(fields: Any) -> Any:
    made: Any = TarInfo()
    made.name, made.linkname, made.uname, made.gname = fields[0], fields[1], fields[2], fields[3]
    made.type, made.mtime, made.pax_headers, made.mode = fields[4], fields[5], fields[6], fields[7]
    made.uid, made.gid, made.size, made.chksum = fields[8], fields[9], fields[10], fields[11]
    made.devmajor, made.devminor, made.offset, made.offset_data = (
        fields[12],
        fields[13],
        fields[14],
        fields[15],
    )
    support.work(fields[15] - fields[14])
    support.reserve((fields[15] - fields[14]) * 2)
    return made


def _may_be_packed_otherwise(data: bytes) -> bool:
    """The oldest form of xz has no mark, but its second field is a size with at most two bits set, or all."""
    bits = int.from_bytes(data[1:5], "big").bit_count()
    return data.startswith(_OTHER_PACKINGS) or (len(data) >= 13 and not 2 < bits < 32)


def _read(stream: Any, mode: str) -> Any:
    if support.is_closed(stream) or stream.tell():
        support.unmodelled("an archive in a stream that is closed or has been read from")
    support.assume("the names of files are in UTF-8")
    data = stream.read()
    packed = mode == "r:gz" or (mode in _ANY and data.startswith(b"\x1f\x8b"))
    if packed:
        try:
            data = gzip.decompress(data)
        except Exception:
            support.unmodelled("an archive whose compression is damaged")
    elif mode in _ANY and _may_be_packed_otherwise(data):
        support.unmodelled("an archive that may be compressed otherwise than by gzip")
    members = support.primitive("_tar_members", data)
    support.wrap(stream)
    if members is None and not packed:
        raise ReadError(support.roughly("each way to open the file has failed: " * 8))
    if members is None or members is False:
        support.unmodelled("an archive that is damaged, or has a sparse file or a rare header,")
    return _Archive(stream, data, packed, [_described(each) for each in members])


def open(name: Any = None, mode: Any = "r", fileobj: Any = None, *more: Any, **options: Any) -> Any:
    if support.is_constant(mode) and mode in _READING and not (more or options):
        if name is None and support.can_wrap(fileobj):
            return _read(fileobj, mode)
        if fileobj is None and support.is_input_path(name):
            return _read(io.open(name, "rb"), mode)  # noqa: UP020
    if support.is_constant(mode) and mode in _WRITING and not (more or options or support.is_importing()):
        if (name is None) == (fileobj is None):
            support.unmodelled("an archive with both a name and a stream, or with neither,")
        return Tar(os.fspath(name) if fileobj is None else fileobj)
    if name is None or fileobj is not None:
        return TarFile.open(name, mode, fileobj, *more, **options)
    support.use_path(name, "file")
    return support.unmodelled("an archive on the disk")
