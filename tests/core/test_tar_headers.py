"""The filter's reader of tar headers, against tarfile. Set FILTERGEN_DOCUMENTS to search for longer."""

import io
import os
import tarfile
from collections import Counter
from random import Random

from filtergen._code.archives import _tar_members

ARCHIVES = int(os.environ.get("FILTERGEN_DOCUMENTS", "3000"))
FIELDS = "name linkname uname gname type mtime pax_headers mode uid gid size chksum devmajor devminor"
NAMES = ["a", "d/", "d/é.txt", "x" * 120, "d/" * 70, "e/" * 60 + "f", "\udcff", "d//", ""]
EXTENDED = [
    {},
    {},
    {},
    {"mtime": "1.5"},
    {"path": "p/"},
    {"uid": "7", "a.b": "c\n"},
    {"size": "1"},
    {"gid": "x"},
]


def archive(rng):
    style = rng.choice([tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
    shared = rng.choice([{}] * 6 + [{"comment": "c"}, {"path": "p"}])
    data = bytearray(tarfile.TarInfo.create_pax_global_header(shared) if shared else b"")
    for _ in range(rng.randrange(4)):
        member = tarfile.TarInfo(rng.choice(NAMES))
        member.type, member.linkname = bytes([rng.choice(b"0000\x0055127")]), rng.choice(NAMES[:4])
        member.size, member.pax_headers = rng.choice([0, 0, 3, 512]), rng.choice(EXTENDED)
        try:
            data += member.tobuf(style) + b"x" * member.size + bytes(-member.size % 512)
        except ValueError:  # The name is too long for the style.
            continue
    data += bytes(rng.choice([0, 1024]))
    for _ in range(rng.choice([0, 1, 1, 2]) if data else 0):
        block = rng.randrange(len(data) // 512) * 512
        at = block + rng.choice([0, 2, 100, 124, 134, 150, 156, 345, rng.randrange(30), rng.randrange(512)])
        data[at] = rng.choice(b"\x00 /_-=\n0158gxLKS\x80\xff")
        if rng.random() < 0.7 and data[block + 257 : block + 262] == b"ustar":
            data[block + 148 : block + 156] = b"%06o\0 " % tarfile.calc_chksums(data[block:])[0]
    return bytes(data[: rng.choice([None] * 9 + [rng.randrange(2000)])])


def real(data):
    try:
        opened = tarfile.open(fileobj=io.BytesIO(data), mode="r:", encoding="utf-8")  # noqa: SIM115
    except tarfile.ReadError:
        return None
    return [(*(getattr(e, name) for name in FIELDS.split()), e.offset, e.offset_data) for e in opened]


def test_what_is_decided_is_as_tarfile_has_it():
    rng, outcomes = Random(0), Counter()
    for data in (archive(rng) for _ in range(ARCHIVES)):
        outcomes[type(found := _tar_members(data))] += 1
        assert found is False or found == real(data), data
    assert len(outcomes) == 3 and min(outcomes.values()) > ARCHIVES // 10


def test_a_long_run_of_digits_is_undecided():
    member = tarfile.TarInfo("a")
    member.pax_headers = {"comment": "1" * 39}
    assert _tar_members(member.tobuf())
    member.pax_headers = {"comment": "1" * 7000}
    assert _tar_members(member.tobuf()) is False
