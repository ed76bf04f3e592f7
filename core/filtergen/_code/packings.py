"""More definitions that a filter carries when it needs them: bz2 and lzma, within the limits.

A build of Python may lack either, so each is imported where it is used.
"""

from typing import Any

from filtergen._code.runtime import MAX_ALLOC, MAX_STEPS, _Stop


def _unpacker(packing: str, room: int | None) -> tuple[Any, type[Exception]]:
    """A decompressor, and what it raises on damaged data."""
    if packing == "bz2":
        import _bz2

        return _bz2.BZ2Decompressor(), OSError
    import _lzma

    return _lzma.LZMADecompressor(("auto", "xz", "alone").index(packing), room), _lzma.LZMAError


def _unpacked_size(data: bytes, packing: str) -> tuple[int, int]:
    """The most that comes out, and the room for tables, which a header of lzma may set to gigabytes."""
    room = 4 << 20 if packing == "bz2" else 1 << 19
    while room <= MAX_ALLOC:
        (stream, damage), total, given = _unpacker(packing, room), 0, data
        try:
            while not stream.eof and (piece := stream.decompress(given, 1 << 20)):
                total, given = total + len(piece), b""
                if total > min(MAX_ALLOC, 16 * MAX_STEPS):
                    raise _Stop
        except damage as error:
            if "limit" not in str(error):
                return total + (1 << 20), room
            room += room // 4
        else:
            return total, room
    raise _Stop


def _unpacking_memory(data: bytes, packing: str) -> int:
    total, room = _unpacked_size(data, packing)
    return 3 * total + room


def _unpacked(data: bytes, packing: str) -> tuple[bytes, bool, bytes, bool]:
    """What comes out, whether the stream has ended, what follows its end, and whether it is damaged."""
    stream, damage = _unpacker(packing, None)
    try:
        return stream.decompress(data), stream.eof, stream.unused_data, False
    except damage:
        return b"", False, b"", True
