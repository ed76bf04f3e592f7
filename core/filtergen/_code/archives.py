"""More definitions that a filter carries when it needs them: a reader of the headers of a tar archive.

It decides only regular archives, on which the releases of Python agree.
"""

import re
import struct
from typing import Any

from filtergen._code.runtime import _Undecided


def _tar_text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("utf-8", "surrogateescape")


def _tar_number(field: bytes) -> int:
    if not (found := re.fullmatch(rb" *([0-7]*) *", field.partition(b"\0")[0])):
        raise _Undecided
    return int(found[1] or b"0", 8)


def _tar_records(data: bytes) -> dict[str, str]:
    """tarfile takes quadratic time over a long run of digits."""
    if re.search(rb"\d{40}|hdrcharset|GNU\.sparse", data):
        raise _Undecided
    found, data = {}, data.rstrip(b"\0")
    while data:
        head = re.match(rb"([1-9]\d{0,3}) ([\w.:-]+)=", data)
        if not head or head.end() >= int(head[1]) or data[int(head[1]) - 1 : int(head[1])] != b"\n":
            raise _Undecided
        found[head[2].decode()] = data[head.end() : int(head[1]) - 1].decode("utf-8", "surrogateescape")
        data = data[int(head[1]) :]
    numbers = (found.get(each, "0") for each in ("uid", "gid"))
    plain = re.fullmatch(
        r"(?a)\d{1,10} \d{1,10} \d{1,11}(\.\d*)?", " ".join([*numbers, found.get("mtime", "0")])
    )
    if not plain or "size" in found or len(found) > 16:
        raise _Undecided
    return found


def _tar_listing(data: bytes) -> list[Any]:
    members: list[Any] = []
    shared: dict[str, str] = {}
    extensions: dict[bytes, Any] = {}
    at = start = 0
    while (block := data[at : at + 512]) not in (b"", bytes(512)):
        if len(block) < 512:
            raise _Undecided
        fields = struct.unpack("100s8s8s8s12s12s8sc100s8x32s32s8s8s155s12x", block)
        name, link, user, group, prefix = (_tar_text(fields[each]) for each in (0, 8, 9, 10, 13))
        mode, uid, gid, size, time, check, major, minor = map(_tar_number, (*fields[1:7], *fields[11:13]))
        kind, at = fields[7], at + 512
        end = at + -(-size // 512) * 512 if kind not in b"123456" else at
        if check != sum(block) - sum(fields[6]) + 256 or end > len(data) or kind not in b"\x0001234567gxLK":
            raise _Undecided
        if kind in b"gxLK":
            mixed = kind in extensions or (extensions and not {kind, *extensions} <= {b"L", b"K"})
            if mixed or size > 8000 or data[at + size : end].strip(b"\0") or (kind == b"g" and start):
                raise _Undecided
            text = data[at : at + size]
            if kind == b"g":
                shared, start = _tar_records(text), end
                if shared.keys() - {"comment"} or size > 100:
                    raise _Undecided
            else:
                extensions[kind] = _tar_records(text) if kind == b"x" else _tar_text(text)
        else:
            own = {**shared, **extensions.get(b"x", {})}
            if (kind == b"\0" and name.endswith("/")) or extensions.get(b"L", "").endswith("//"):
                raise _Undecided
            name = extensions.get(b"L", f"{prefix}/{name}" if prefix else name)
            name = own.get("path", name).rstrip("/") if kind == b"5" or "path" in own else name
            texts = name, own.get("linkpath", extensions.get(b"K", link)), own.get("uname", user)
            when = float(own["mtime"]) if "mtime" in own else time
            numbers = mode, int(own.get("uid", uid)), int(own.get("gid", gid)), size, check, major, minor
            members.append((*texts, own.get("gname", group), kind, when, own, *numbers, start, at))
            extensions, start = {}, end
        at = end
    if extensions or (at and not members):
        raise _Undecided
    return members


def _tar_members(data: bytes) -> Any:
    """The fields of each member. None if the data is no archive, and False if that is undecided."""
    block, check = data[:512], data[148:156]
    unsigned = sum(block) - sum(check) + 256
    sums = unsigned, unsigned - 256 * sum(byte > 127 for byte in block[:148] + block[156:])
    if len(block) < 512:
        return None
    if any(block) and all(sums) and check.isascii():
        written = (b"%o" % abs(each) in check.replace(b"_", b"") for each in sums)
        if not any(written):
            return None
    try:
        return _tar_listing(data)
    except _Undecided:
        return False
