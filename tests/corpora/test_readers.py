import base64
import bz2
import csv
import gzip
import io
import json
import lzma
import os
import tarfile
import tracemalloc
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from filtergen import FiltergenError
from filtergen.corpus import Malformed, Note, Reading, Sample, Shard
from filtergen_corpora import _archives
from filtergen_corpora._files import FileReader

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-32"]
ENDS = ["\n", "\r\n", "\r"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def put(name, data=b""):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def opened(items):
    for item in items:
        yield from map(item.decode, item.keys, item.records) if isinstance(item, Shard) else [item]


def read(path, kind, **options):
    return list(opened(FileReader(Reading(**options)).read(Path(path), kind)))


def values(path, kind, **options):
    return [item.value for item in read(path, kind, **options) if not isinstance(item, Note)]


def noted(path, kind, text, **options):
    return [item.name for item in read(path, kind, **options) if isinstance(item, Note) and text in item.text]


def complaint(path, kind, **options):
    try:
        [item] = [item for item in read(path, kind, **options) if isinstance(item, Malformed)]
    except FiltergenError as error:
        return str(error)
    return f"{item.name}: {item.cause}"


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size, member.type = (0, tarfile.SYMTYPE) if data is None else (len(data), tarfile.REGTYPE)
            archive.addfile(member, io.BytesIO(data or b""))
    return buffer.getvalue()


def har(*posted):
    entries = [
        {"request": {"url": f"https://example.org/{n}?q", "postData": each}, "response": {"request": 1.5}}
        for n, each in enumerate(posted, 1)
    ]
    return json.dumps({"log": {"pages": [{"request": {}}], "entries": entries}}, ensure_ascii=False)


def test_a_folder_is_read_in_order_without_clutter_or_circles():
    for name in ("b", "a/z", "B", ".DS_Store", ".git/config", ".git/HEAD", "a/Thumbs.db"):
        put(name)
    Path("a/up").symlink_to("..")
    assert [item.name for item in read(".", "bytes") if isinstance(item, Sample)] == ["B", "a/z", "b"]
    assert noted(".", "bytes", "hidden") == [".DS_Store", ".git", "a/Thumbs.db"]


def test_a_pipe_in_a_folder_is_refused_rather_than_waited_for():
    os.mkfifo("pipe")
    assert complaint(".", "bytes") == "pipe: cannot read: not a regular file"


@pytest.mark.parametrize(
    ("kind", "data", "value"),
    [
        ("bytes", b"", b""),
        ("stream", b"\xef\xbb\xbf\xff\r\n", b"\xef\xbb\xbf\xff\r\n"),
        ("text", b"", ""),
        *[("text", " é\n".encode(code), " é\n") for code in ENCODINGS],
        *[("json", '["é"]\r\n'.encode(code), ["é"]) for code in [*ENCODINGS, "utf-16-be"]],
    ],
)
def test_a_file_is_one_input(kind, data, value):
    assert read(put("f", data), kind) == [Sample("f", value)]


def test_carriage_returns_in_text_are_kept_and_pointed_out_unless_the_user_decides():
    put("f", b"a\r\nb\r")
    assert (values("f", "text"), noted("f", "text", "CRLF")) == (["a\r\nb\r"], ["f"])
    assert read("f", "text", universal_newlines=True) == [Sample("f", "a\nb\n")]
    assert read("f", "text", universal_newlines=False) == [Sample("f", "a\r\nb\r")]


def test_an_encoding_can_be_named_but_a_mark_wins():
    put("c/a", b"\xe9")
    put("c/b", "é".encode("utf-16"))
    assert (
        values("c", "text", encoding="cp1252")
        == values("c", "text", encoding="cp1252", lines=True)
        == ["é"] * 2
    )


@pytest.mark.parametrize(
    ("names", "kind"),
    [("a.json b.JSON c.jsonl.1", "json"), ("a.txt b.csv c.txt.gz", "text"), ("a.png b c.zip d.gz", "bytes")],
)
def test_suffixes_give_the_kind(names, kind):
    for name in names.split():
        put(name)
    assert FileReader().guess_kind(Path()) == kind


def test_a_letter_that_is_longer_in_lower_case_does_not_move_the_suffix():
    path = put("\N{LATIN CAPITAL LETTER I WITH DOT ABOVE}zmir.JSONL.gz", gzip.compress(b"1\n2"))
    assert (FileReader().guess_kind(path), values(path, "json")) == ("json", [1, 2])


def test_suffixes_that_disagree_are_not_guessed_at():
    put("c.zip", zipped({"a.json": b"", "README.md": b""}))
    with pytest.raises(FiltergenError, match=r"README\.md looks like text, c\.zip/a\.json looks like json"):
        FileReader().guess_kind(Path("c.zip"))


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    ("kind", "line", "value"),
    [("json", "[null]", [None]), ("text", '"a\u2028\\n"', "a\u2028\n"), ("bytes", '"AP8="', b"\0\xff")],
)
def test_a_json_line_is_an_input(encoding, kind, line, value):
    path = put("c.jsonl", f"{line}\r\n\r\ufeff{line}".encode(encoding))
    blank = Note("c.jsonl:2", "blank lines were skipped")
    assert read(path, kind) == [blank, Sample("c.jsonl:1", value), Sample("c.jsonl:3", value)]


@pytest.mark.parametrize("end", ENDS)
def test_a_plain_line_is_an_input(end):
    for encoding in ENCODINGS:
        put("f", f" é\u2028\x85{end}{end}b".encode(encoding))
        assert values("f", "text", lines=True) == [" é\u2028\x85", "b"]
    put("f", b"\xef\xbb\xbf\x85" + end.encode() + b"\0")
    assert values("f", "bytes", lines=True) == [b"\xef\xbb\xbf\x85", b"\0"]
    assert noted("f", "bytes", "mark was kept", lines=True) == ["f:1"]


def test_a_bad_line_spoils_only_itself():
    put("c.jsonl", b'"\xe9"\n"' + b"a" * 99 + b'"\n1')
    first, second, third = read("c.jsonl", "json", max_input=10)
    assert ("0xe9" in first.cause, "limit of 10" in second.cause, third) == (
        True,
        True,
        Sample("c.jsonl:3", 1),
    )


CELLS = st.text(alphabet='aé ,;\t|"\n', max_size=4).map(lambda cell: f"x{cell}")


@settings(derandomize=True, max_examples=80, deadline=None)
@given(
    st.lists(st.fixed_dictionaries({"id": CELLS, "né": CELLS}), min_size=1, max_size=3),
    st.sampled_from(",;\t|"),
    st.sampled_from(ENDS),
    st.sampled_from(ENCODINGS),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
)
def test_a_table_reads_back_however_it_was_saved(rows, separator, end, encoding, quoting):
    lines = []
    for cells in [["id", "né"], *([row["id"], row["né"]] for row in rows)]:
        csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting).writerow(cells)
        lines.append(text.getvalue().removesuffix("\r\n") + end)
    put("t.csv", "".join(lines).encode(encoding))
    assert values("t.csv", "json") == rows
    assert values("t.csv", "text", column="né") == [row["né"] for row in rows]


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\na;b\n1;2",
        "\n\na,b\n,\n1,2\n\n",
        "a, b\n1, 2",
        "a,b,,\n1,2,,",
        "a,b\n1,2\n\ufeffa,b",
        " a ,b\n1,2",
    ],
)
def test_what_spreadsheets_add_to_a_table_is_dropped(text):
    assert values(put("t.csv", text.encode()), "json") == [{"a": "1", "b": "2"}]


@pytest.mark.parametrize(
    ("rows", "odd"),
    [("a,1 b,2 c,3 d,4", []), (",kg b,2 c,3 d,4", [2]), ("a,1 b,2 c,3 Total,", [5]), ("a,1 b,x c,3 d,y", [])],
)
def test_a_row_of_units_or_totals_is_read_and_pointed_out(rows, odd):
    items = list(read(put("t.csv", "\n".join(["k,v", *rows.split()]).encode()), "json"))
    assert [each.name for each in items if "totals" in getattr(each, "text", "")] == [
        f"t.csv:{n}" for n in odd
    ]
    assert len(values("t.csv", "json")) == 4


def test_the_case_of_a_column_matters_only_between_two():
    put("t.csv", b"ID,q,Q\n1,2,3")
    assert [values("t.csv", "text", column=each) for each in ("id", "q", "Q")] == [["1"], ["2"], ["3"]]


def test_json_over_several_lines_is_not_json_lines():
    assert "spread over several lines" in complaint(put("t.jsonl", b"[\n1\n"), "json")


def test_a_cell_may_hold_json_and_be_large():
    put("t.log", b'n,body\n1,"[""' + b"a" * 200_000 + b'""]"')
    assert values("t.log", "json", column="body") == [["a" * 200_000]]
    assert csv.field_size_limit() == 131072


FILES = {
    "./a.json": b"1",
    "b/c.jsonl": b"2\n3",
    "b/d.json.gz": gzip.compress(b"4"),
    ".git/x": b"",
    ".git/y": b"",
}
PACKINGS = {
    "c.zip": zipped(FILES),
    "c.tar": tarred(FILES),
    "c.TGZ": gzip.compress(tarred(FILES)),
    "c.tar.bz2": bz2.compress(tarred(FILES)),
    "c.tar.xz": lzma.compress(tarred(FILES)),
    "c.zip.gz": gzip.compress(zipped(FILES)),
}


@pytest.mark.parametrize("name", PACKINGS)
def test_an_archive_reads_as_its_folder_does_and_damage_is_never_passed_over(name):
    put(name, PACKINGS[name])
    assert FileReader().guess_kind(Path(name)) == "json"
    assert values(name, "json") == values(".", "json") == [1, 2, 3, 4]
    assert noted(name, "json", "hidden") == [f"{name}/.git"]
    for size in (0, 30, min(1024, len(PACKINGS[name]) - 9)):
        assert "cannot unpack" in complaint(put(name, PACKINGS[name][:size]), "json")


def test_damage_has_a_cause_even_if_the_library_gives_no_message():
    with zipfile.ZipFile("c.zip", "w") as archive:
        archive.writestr("a", b"1")
        archive.getinfo("a").file_size = archive.getinfo("a").compress_size = 9999
    assert complaint("c.zip", "bytes").partition("cannot unpack: ")[2]


def test_a_parser_of_archives_gets_the_files_of_a_folder_whole():
    data = zipped({"m": b"a"})
    put("c/a.zip", data)
    assert values("c", "bytes") == values("c/a.zip", "bytes", unpack=False) == [data]
    assert values("c/a.zip", "bytes") == values("c", "bytes", unpack=True) == [b"a"]
    assert values("c/a.zip", "path") == noted("c", "bytes", "--unpack") == ["c/a.zip"]
    assert noted("c/a.zip", "bytes", "--no-unpack") == ["c/a.zip"]


def test_members_are_never_written_out_or_followed():
    put("in/c.tar", tarred({"../escape": b"a", "link": None}))
    assert (values("in/c.tar", "bytes"), noted("in/c.tar", "bytes", "links")) == ([b"a"], ["in/c.tar/link"])
    assert sorted(map(str, Path().rglob("*"))) == ["in", "in/c.tar"]


@pytest.mark.parametrize("name", ["c.zip", "c.txt.gz", "c.tgz"])
def test_expansion_is_limited(monkeypatch, name):
    monkeypatch.setattr(_archives, "_FREE_BYTES", 1000)
    data = b"a" * 500_000
    packed = {
        "c.zip": zipped({"a": data}),
        "c.txt.gz": gzip.compress(data),
        "c.tgz": gzip.compress(tarred({"a": data})),
    }
    assert "raise --max-expansion" in complaint(put(name, packed[name]), "bytes")
    assert values(name, "bytes", max_expansion=2000) == [data]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_body_of_a_request_is_an_input(encoding):
    posted = (
        {"text": '["é"]'},
        None,
        {"text": base64.b64encode(b"\xff").decode(), "encoding": "base64"},
        {"mimeType": "application/x-www-form-urlencoded; x", "params": [{"name": "a", "value": "b c"}]},
    )
    put("c.har", har(*posted).encode(encoding))
    assert values("c.har", "bytes") == ['["é"]'.encode(), b"\xff", b"a=b+c"]
    assert noted("c.har", "bytes", "no recorded body") == ["c.har#2"]
    assert values("c.har", "json", url="/1") == values("c.har", "json", url="*.org/1*") == [["é"]]


@pytest.mark.parametrize(
    ("name", "data", "kind", "options", "message"),
    [
        ("f", b"a\n\xe9", "text", {}, "f:2: not UTF-8: byte 0xe9"),
        ("f", "abcd".encode("utf-16-le"), "text", {}, "--encoding utf-16-le"),
        ("f", "abcd".encode("utf-16-be"), "text", {"lines": True}, "--encoding utf-16-be"),
        ("f", "abcd".encode("utf-16")[:-1], "text", {"lines": True}, "f: cannot decode"),
        ("f", "abcd".encode("utf-16"), "bytes", {"lines": True}, "never converted"),
        ("f", gzip.compress(b"1"), "json", {}, "add .gz to its name"),
        ("f", b"abc", "bytes", {"max_input": 2}, "limit of 2 bytes"),
        ("f", b"", "json", {}, "f: not valid JSON: it is empty"),
        ("f", b"[1,\n x]", "json", {}, "f:2: not valid JSON: Expecting value at column 2"),
        ("f", b"1\n2", "json", {}, "pass --lines"),
        ("f", b"[" * 200_000, "json", {}, "nested too deeply"),
        ("f", b"[" * 501 + b"]" * 501, "json", {}, "limit is 500"),
        ("f", b"1" * 5000, "json", {}, "integer too long"),
        ("c.jsonl", b"\n{", "json", {}, "c.jsonl:2: not valid JSON"),
        ("c.jsonl", b"1", "text", {}, "a JSON string; to take each line as it stands, pass --lines"),
        ("c.jsonl", b'"a b"', "bytes", {}, "in base64"),
        ("t.csv", b'a,b\n"\n",2\n3', "json", {}, "t.csv:4: 1 cells, but the first row names 2"),
        ("t.csv", b'a,b\n1,"2', "json", {}, "t.csv:2: not valid CSV"),
        ("t.csv", b"Title\na;b\n1;2", "json", {}, "if a title"),
        ("t.csv", b"Title,,\na,b,c", "json", {}, "if a title"),
        ("t.csv", b"a,b;c\n1,2;3", "json", {}, "could be ',' or ';'"),
        ("t.csv", b"a,a\n1,2", "json", {}, "two columns are named 'a'"),
        ("t.csv", b"a,b\n1,2", "text", {"column": "c"}, "no column is named 'c'; the first row has 'a', 'b'"),
        ("t.csv", b"a,b\n1,\xe9", "json", {}, "t.csv:2: not UTF-8"),
        ("c.har", b"{}", "json", {}, "not a HAR file"),
        ("c.har", har({"text": "1"}).encode()[:-2], "json", {}, "c.har: not valid JSON"),
        ("c.har", b"[" * 9999, "json", {}, "nested too deeply"),
        ("c.har", har({"text": 1}).encode(), "json", {}, "c.har#1: its postData"),
        (
            "c.har",
            har({"text": "a" * 3_000_000}).encode(),
            "text",
            {"max_input": 9},
            "a request or a response",
        ),
        ("c.7z", b"", "json", {}, "cannot unpack .7z files"),
        ("c.zip", zipped({"a": b""}), "path", {"unpack": True}, "extract it"),
        ("c" + ".gz" * 5, b"", "json", {}, "limit of 4 times"),
        ("d/" * 102 + "f", b"", "json", {}, "limit of 100"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_what_cannot_be_read_is_named_with_the_cause(name, data, kind, options, message):
    assert message in complaint(put(name, data).parts[0], kind, **options)


@pytest.mark.parametrize("name", ["c.jsonl.gz", "c.csv", "c.har", "c.tar"])
def test_a_corpus_is_never_held_whole(name):
    cell = json.dumps("a" * 60_000)
    contents = {
        "c.jsonl.gz": lambda: gzip.compress(f"{cell}\n".encode() * 300, 1),
        "c.csv": lambda: b"a\n" + f"{cell}\n".encode() * 300,
        "c.har": lambda: har(*[{"text": cell}] * 300).encode(),
        "c.tar": lambda: tarred({f"{n}": cell.encode() for n in range(300)}),
    }
    items = opened(FileReader().read(put(name, contents[name]()), "json"))
    tracemalloc.start()
    try:
        assert sum(isinstance(item, Sample) for item in items) == 300
        assert tracemalloc.get_traced_memory()[1] < 9_000_000
    finally:
        tracemalloc.stop()
