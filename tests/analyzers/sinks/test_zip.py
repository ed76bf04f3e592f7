"""Targets that read a zip archive, with `zipfile` followed as source. No member is written anywhere."""

import builtins
import contextlib
import io
import posixpath
import zipfile
from random import Random

READS = """\
import io, zipfile
def handle(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("notes.txt") as member:
        return [line.decode() for line in member]
"""
UNPACKS = """\
import io, os, zipfile
def handle(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            with open(os.path.join("/srv/files", name), "wb") as out:
                out.write(archive.read(name))
"""


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


CORPUS = [
    zipped({"notes.txt": b"a line\n" * count, "more.bin": b"\xff" * count}, method)
    for count in (1, 3)
    for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
]


def mutants(count):
    rng = Random(0)
    for _ in range(count):
        data = bytearray(rng.choice(CORPUS))
        data[rng.randrange(len(data))] = rng.choice([0, 1, 8, 46, 47, 255, rng.randrange(256)])
        yield bytes(data)


def written(data, *ignored):
    paths = []

    def noted(path, _):
        paths.append(posixpath.normpath(path))
        return io.BytesIO()

    namespace = {"__builtins__": {**vars(builtins), "open": noted}}
    exec(UNPACKS, namespace)
    with contextlib.suppress(*ignored):
        namespace["handle"](data)
    return paths


def test_a_member_is_read_without_harm(derive):
    derived = derive(READS, CORPUS)
    assert derived.result.verdict == "proved", derived.reasons
    assert any("ZipExtFile that is dropped" in each for each in derived.result.assumptions)
    assert derived.accepts(zipped({"notes.txt": "é\nb\n".encode() * 9}))
    for members in ({"other.txt": b"a"}, {"notes.txt": b"\xff"}, {"notes.txt": bytes(1 << 27)}):
        assert not derived.accepts(zipped(members))
    accepted = list(filter(derived.accepts, mutants(1500)))
    assert 100 < len(accepted) < 1400
    for data in accepted:
        assert isinstance(derived.handle(data), list)


def test_no_member_is_unpacked_outside_its_folder(derive):
    derived = derive(UNPACKS, CORPUS)
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts(zipped({"a b/é.txt": b"text"}))
    for name in ("../x", "/etc/x", "a/../../x"):
        assert not derived.accepts(zipped({"notes.txt": b"", name: b"text"}))
    for data in filter(derived.accepts, mutants(500)):
        assert all(each.startswith("/srv/files/") for each in written(data))
    (site,) = (each for each in derived.result.sites if each.kind == "path")
    assert not all(each.startswith("/srv/files/") for each in written(site.example.value, zipfile.BadZipFile))
