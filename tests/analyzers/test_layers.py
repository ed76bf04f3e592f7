"""Readers that buffer, decode or decompress a stream, in generated handlers, against the real ones."""

import gzip
import io
import os
import textwrap
import zlib
from random import Random

import pytest

import filtergen

PROGRAMS = int(os.environ.get("FILTERGEN_PROGRAMS", "12"))
PRELUDE = """\
import codecs, csv, gzip, io
from pathlib import Path
def see(given):
    return 1 // ((len(given) + 1) % 5)
def handle(data):
"""
BOTTOMS = {
    "bytes": ["io.BytesIO(data)"],
    "stream": ["data"],
    "path": ["open(data, 'rb')", "Path(data).open('rb')", "open(Path(data), 'rb', 4096)"],
}
UNPACKING = ["gzip.GzipFile(fileobj=f)", "gzip.open(f)", "gzip.GzipFile(None, 'rb', fileobj=f)"]
OPTIONS = [
    *("encoding='utf-8'", "encoding='utf-8-sig', newline=''", "encoding='latin-1', newline='\\n'"),
    *("encoding='utf-8', errors='replace'", "encoding='ascii', errors='ignore'", "encoding='cp1252'"),
]
USES = [
    *["see(f.read())", "see(f.read(3))", "see(f.readline())", "for line in f: see(line)"] * 3,
    *("see(f.readline(2))", "see(f.readlines())", "see(next(f, ''))", "see(list(f))", "f.read(9000)"),
    *("f.seek(0)", "with f: see(f.read(4))", "see(f.read(len(f.readline()) - 2))"),
    "for line in codecs.iterdecode(f, 'utf-8-sig'): see(line)",
]
ODD_USES = [
    *("see(raw.read())", "raw.seek(0)", "raw.close()", "f.close()", "1 // (raw.tell() - 4)", "f = None"),
    *("for line in raw: see(line)", "1 // (not raw.closed)", "see(list(enumerate(raw)))", "see(g.read())"),
    *("see(io.TextIOWrapper(raw, 'utf-8').read())", "1 // isinstance(f, io.TextIOBase)", "g.close()"),
    *("1 // (type(f) is not io.TextIOWrapper)", "1 // (not isinstance(f, gzip.GzipFile))", "see(next(raw))"),
    *("[] = raw", "see([*raw])", "1 // (b'' not in raw)", "see(b''.join(raw))", "see(sorted(raw))"),
    *("see(list(zip(raw, 'abcd')))", "see([each for each in raw])", "see(getattr(raw, 'readline')())"),
]
PIECES = [b"a", b"bc", b"\n", b"\r\n", b"\r", "é€".encode(), b"x" * 8190, b"y\n" * 4100]
DAMAGE = [b"\xff", b"\xef\xbb\xbf", b"\xef", b"\xe2\x82", b"\xed\xa0\x80", b"\x81"]


def generated(rng, kind, packed):
    lines = [
        f"g = f = raw = {rng.choice(BOTTOMS[kind])}",
        *["raw.read(1)"] * (not packed and rng.random() < 0.2),
    ]
    lines += [f"g = f = {rng.choice(UNPACKING) if packed else 'io.BufferedReader(f)'}"] * (
        packed or rng.random() < 0.3
    )
    lines += [f"f = io.TextIOWrapper(f, {rng.choice(OPTIONS)})"] * (len(lines) == 1 or rng.random() < 0.6)
    if kind == "path" and rng.random() < 0.3:
        lines = [f"g = f = raw = {'gzip.' * packed}open(data, 'rt', {rng.choice(OPTIONS)})"]
    uses = [rng.choice(USES) for _ in range(rng.randint(1, 3))]
    # The corpus stays out of this branch, so that what has no model there is cut.
    odd = "\n".join(rng.choice(ODD_USES + USES[:4]) for _ in range(rng.randint(1, 3)))
    uses.insert(0, f"if f.read(1) in ('b', b'b'):\n{textwrap.indent(odd, '    ')}")
    body = "\n".join(uses)
    if rng.random() < 0.4:
        caught = rng.choice(["ValueError", "UnicodeDecodeError", "OSError", "EOFError", "gzip.BadGzipFile"])
        handler = rng.choice(["pass", "see([0] * 4)"])
        body = f"try:\n{textwrap.indent(body, '    ')}\nexcept {caught}:\n    {handler}"
    return PRELUDE + textwrap.indent("\n".join([*lines, body]), "    ") + "\n"


def drawn(rng, packed, *, hostile):
    pieces = PIECES + DAMAGE if hostile else PIECES[:1] + PIECES[2:4]
    data = b"".join(rng.choice(pieces) for _ in range(rng.randrange(8)))
    data = rng.choice([b"", b"b", b"bb"]) + data if hostile else b"aa" + data
    if not packed:
        return data
    cut = rng.randrange(len(data) + 1)
    data = gzip.compress(data[:cut], mtime=0) + bytes(rng.randrange(2)) + gzip.compress(data[cut:], mtime=0)
    return rng.choice([data] * 4 + [data[:-3], data + b"x", data[:-6] + bytes(6), b""]) if hostile else data


def harmless(source, value):
    exec(source, namespace := {})
    try:
        namespace["handle"](value)
    except Exception:
        return False
    return True


def compared(seed, folder):
    """The source, and for each hostile input whether it is accepted and whether it is harmless."""
    rng, kind, packed = Random(seed), sorted(BOTTOMS)[seed % 3], seed % 2 == 0

    def given(data, name="input"):
        if kind != "path":
            return io.BytesIO(data) if kind == "stream" else data
        (folder / name).write_bytes(data)
        return str(folder / name)

    corpus = []
    while not corpus:
        source = generated(rng, kind, packed)
        corpus = [e for _ in range(12) if harmless(source, given(e := drawn(rng, packed, hostile=False)))]
    (folder / "target.py").write_text(source, encoding="utf-8")
    inputs = [given(each, str(at)) for at, each in enumerate(corpus)]
    result = filtergen.analyze(folder / "target.py", inputs, entry="handle", kind=kind)
    exec(result.source, module := {})
    hostile = [drawn(rng, packed, hostile=True) for _ in range(150 * (result.verdict == "proved"))]
    return source, {each: (module["accepts"](given(each)), harmless(source, given(each))) for each in hostile}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("start", range(0, PROGRAMS * 2, 6))
def test_no_accepted_input_harms_a_generated_reader(tmp_path, start):
    accepted = 0
    for source, fates in (compared(seed, tmp_path) for seed in range(start, start + 6)):
        assert not [each[:60] for each, fate in fates.items() if fate == (True, False)], source
        accepted += list(fates.values()).count((True, True))
    assert accepted > 20


@pytest.mark.parametrize("caught", ["", "UnicodeDecodeError"])
def test_damage_in_a_later_block_hides_no_harm_before_it(derive, caught):
    source = """
        import io
        def handle(data):
            return [int(line) for line in io.TextIOWrapper(io.BytesIO(data), "utf-8")]
    """
    derived = derive(source, [b"1\n2\n"], allow=[caught] * bool(caught))
    assert derived.result.verdict == "proved"
    assert derived.accepts(b"3\r\n" * 5000)
    assert not derived.accepts(b"x\n" + b"3\n" * 5000 + b"\xff")


def test_a_bomb_is_rejected_and_shown(derive):
    source = "import gzip\ndef handle(data):\n    with gzip.open(data, 'rt') as f:\n        return f.read()"
    derived = derive(source, [io.BytesIO(gzip.compress(b"text", mtime=0))], max_alloc=1 << 18)
    assert derived.result.verdict == "proved"
    assert derived.accepts(io.BytesIO(gzip.compress(b"more text")))
    assert not derived.accepts(io.BytesIO(gzip.compress(bytes(1 << 24))))
    examples = [
        each.example.data for each in derived.result.sites if each.kind == "allocation" and each.example
    ]
    assert examples
    assert all(len(zlib.decompressobj(31).decompress(each)) > 1 << 18 for each in examples)


def test_a_write_through_pathlib_is_not_taken_to_leave_the_input_alone(derive, tmp_path):
    (tmp_path / "input").write_bytes(b"abc")
    source = """
        from pathlib import Path
        def handle(data):
            Path(data).write_bytes(b"")
            Path(data).read_bytes()[0]
    """
    assert derive(source, [str(tmp_path / "input")], kind="path").result.verdict == "partial"


@pytest.mark.parametrize("note", ["Path", "'pathlib.Path | None'"])
def test_a_parameter_that_is_annotated_as_a_path_gets_one(derive, tmp_path, note):
    (good := tmp_path / "good.bin").write_bytes(b"\1")
    (bad := tmp_path / "bad.bin").write_bytes(b"\0")
    source = f"""
        from pathlib import Path
        def handle(file: {note}):
            return 1 // file.read_bytes()[0], file.stem
    """
    derived = derive(source, [good], kind="path")
    assert derived.result.verdict == "proved", derived.reasons
    assert [derived.accepts(each) for each in (good, str(good), bad, tmp_path)] == [True, True, False, False]
    assert derived.module["guard"](derived.handle)(good) == (1, "good")
