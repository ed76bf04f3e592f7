"""Targets that read or unpack a tar archive, against `tarfile`. No member is written anywhere."""

import gzip
import io
import posixpath
import tarfile
from random import Random

import pytest

HEAD = "import io, os, tarfile\ndef handle(data):\n    tar = tarfile.open(fileobj=io.BytesIO(data))\n    "
UNPACKING = [
    "tar.extractall('/srv/files')",
    "tar.extractall('/srv/files', [each for each in tar.getmembers() if each.size < 99], filter='tar')",
    "for name in tar.getnames(): tar.extract(name, '/srv/files')",
]


def tarred(members, **fields):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            for field, value in {"size": len(content), **fields}.items():
                setattr(member, field, value)
            archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


PLAIN = [tarred({"notes.txt": b"12\n" * count, "more/é.bin": b"3"}) for count in (1, 3)]
CORPUS = [*PLAIN, gzip.compress(PLAIN[0], mtime=0)]


def mutants(count):
    """Their checksums are mended."""
    rng = Random(0)
    for _ in range(count):
        data, block = bytearray(rng.choice(PLAIN)), rng.choice([0, 0, 512, 1024, 1536, 2048])
        at = block + rng.choice([0, 1, 2, 100, 124, 133, 134, 136, 156, 265, 345])
        piece = rng.choice([b"../", b"/", b"\0", b"1", b"2", b"5", b"7", b"x", b"\xff"])
        data[at : at + len(piece)] = piece
        if data[block + 257 : block + 262] == b"ustar":
            data[block + 148 : block + 156] = b"%06o\0 " % tarfile.calc_chksums(data[block:])[0]
        yield rng.choice([bytes, gzip.compress])(data)


@pytest.fixture
def unpacked(monkeypatch):
    found = []

    def note(archive, member, path, **options):
        found.append((posixpath.normpath(path), member.isreg() or member.isdir()))
        return member.isreg() and archive.extractfile(member).read()

    monkeypatch.setattr(tarfile.TarFile, "_extract_member", note)
    for name in ("chown", "chmod", "utime"):
        monkeypatch.setattr(tarfile.TarFile, name, lambda *args, **options: None)
    return found


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("line", UNPACKING)
def test_no_member_is_unpacked_outside_its_folder(derive, unpacked, line):
    derived = derive(HEAD + line, CORPUS)
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts(tarred({"./a b/" + "long" * 50: b"text"}, mtime=1.5))
    for name in ("../x", "/etc/x", "a/../../x", "long/" * 30 + "../" * 31 + "x"):
        assert not derived.accepts(tarred({"notes.txt": b"", name: b"text"}))
    for fields in (
        {"type": tarfile.SYMTYPE},
        {"type": tarfile.CHRTYPE},
        {"mtime": 1 << 70},
        {"uid": 1 << 32},
    ):
        assert not derived.accepts(tarred({"notes.txt": b""}, **fields))
    accepted = list(filter(derived.accepts, mutants(500)))
    assert 100 < len(accepted) < 450
    for data in accepted:
        derived.handle(data)
    assert all(f"{path}/".startswith("/srv/files/") and is_plain for path, is_plain in unpacked)


@pytest.mark.parametrize(
    "line",
    [
        "return int(tar.extractfile('notes.txt').readline())",
        "return [1 // each.size for each in tar], tar.getmember('notes.txt').name[8]",
        "return [[int(row) for row in io.TextIOWrapper(tar.extractfile(each))] for each in tar]",
    ],
)
def test_a_member_is_read_without_harm(derive, line):
    derived = derive(HEAD + line, CORPUS)
    assert derived.result.verdict == "proved", derived.reasons
    accepted = list(filter(derived.accepts, mutants(500)))
    assert 100 < len(accepted) < 450
    for data in accepted:
        derived.handle(data)


def test_a_member_is_not_read_once_its_archive_is_closed(derive):
    line = "text = io.TextIOWrapper(tar.extractfile('notes.txt'))\n    if 'x' in tar.getnames(): tar.close()"
    derived = derive(f"{HEAD}{line}\n    return text.read()", PLAIN)
    with pytest.raises(ValueError, match="closed"):
        derived.handle(harmful := gzip.compress(tarred({"notes.txt": b"1", "x": b""})))
    assert derived.result.verdict == "proved" and not derived.accepts(harmful)


def test_going_back_in_gzip_is_paid_for(derive):
    derived = derive(HEAD + "for each in tar.getmembers()[::-1]: tar.extractfile(each).read()", CORPUS)
    many = tarred({f"name{at}": bytes(9999) for at in range(400)})
    assert derived.result.verdict == "proved"
    assert derived.accepts(many) and not derived.accepts(gzip.compress(many))


def test_what_may_be_xz_is_not_taken_for_a_bare_archive(derive):
    derived = derive(HEAD + "return tar.getnames()", CORPUS, allow=["tarfile.ReadError"])
    assert derived.accepts(b"no archive at all") and derived.accepts(tarred({"name": b""}))
    assert not derived.accepts(b"]\0\0\0\x80" + b"\xff" * 600)
