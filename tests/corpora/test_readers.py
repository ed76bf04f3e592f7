import os
from pathlib import Path

import pytest

from filtergen import FiltergenError
from filtergen.corpus import Malformed, Sample
from filtergen_corpora._files import FileReader
from filtergen_corpora._lines import JsonLinesReader


@pytest.fixture(autouse=True)
def _in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def put(name, data=b""):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def test_a_folder_is_read_in_order_without_hidden_files_or_circles():
    for name in ("b", "a/z", "B", ".DS_Store", ".git/config", "a/.swap"):
        put(name)
    Path("a/up").symlink_to("..")
    assert [sample.name for sample in FileReader().read(Path(), "bytes")] == ["B", "a/z", "b"]


def test_a_pipe_in_a_folder_is_refused_rather_than_waited_for():
    os.mkfifo("pipe")
    with pytest.raises(FiltergenError, match="pipe: cannot read: not a regular file"):
        list(FileReader().read(Path(), "bytes"))


@pytest.mark.parametrize(
    ("kind", "data", "value"),
    [
        ("bytes", b"", b""),
        ("stream", b"\xff", b"\xff"),
        ("text", b"", ""),
        ("text", "\ufeff é\r\n\r".encode(), "\ufeff é\r\n\r"),
        *[("json", '["é"]\r\n'.encode(code), ["é"]) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-32")],
    ],
)
def test_a_file_is_read_exactly(kind, data, value):
    assert list(FileReader().read(put("f", data), kind)) == [Sample("f", value)]


@pytest.mark.parametrize(
    ("kind", "data", "name", "cause"),
    [
        ("text", b"a\n\xe9", "f:2", "not UTF-8: byte 0xe9"),
        ("text", "a".encode("utf-16"), "f:1", "byte-order mark of UTF-16"),
        ("json", b"", "f", "it is empty"),
        ("json", b"[1,\n x]", "f:2", "Expecting value at column 2"),
        ("json", b'"\xe9"', "f:1", "not UTF-8"),
        pytest.param("json", b"[" * 200_000, "f", "nested too deeply", id="deep"),
        pytest.param("json", b"1" * 5000, "f", "integer too long", id="long"),
    ],
)
def test_a_malformed_file_is_named_with_the_cause(kind, data, name, cause):
    [item] = FileReader().read(put("f", data), kind)
    assert isinstance(item, Malformed)
    assert item.name == name
    assert cause in item.cause


@pytest.mark.parametrize(
    ("names", "kind"), [("a.json b.JSON", "json"), ("a.txt b.csv", "text"), ("a.png b", "bytes")]
)
def test_suffixes_give_the_kind(names, kind):
    for name in names.split():
        put(name)
    assert FileReader().guess_kind(Path()) == kind


def test_suffixes_that_disagree_are_not_guessed_at():
    put("a.json")
    put("README.md")
    with pytest.raises(FiltergenError, match=r"README\.md looks like text, a\.json looks like json"):
        FileReader().guess_kind(Path())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("kind", "line", "value"),
    [("json", "[null]", [None]), ("text", '"a\u2028\\n"', "a\u2028\n"), ("bytes", '"AP8="', b"\0\xff")],
)
def test_a_line_is_an_input(encoding, kind, line, value):
    path = put("c.jsonl", f"{line}\r\n\r{line}".encode(encoding))
    assert list(JsonLinesReader().read(path, kind)) == [
        Sample("c.jsonl:1", value),
        Sample("c.jsonl:3", value),
    ]


@pytest.mark.parametrize(
    ("kind", "line", "cause"),
    [("json", b"{", "not valid JSON"), ("text", b"1", "a JSON string"), ("bytes", b'"a b"', "in base64")],
)
def test_a_malformed_line_is_named_with_the_cause(kind, line, cause):
    [item] = JsonLinesReader().read(put("c.jsonl", b"\n" + line), kind)
    assert item.name == "c.jsonl:2"
    assert cause in item.cause
