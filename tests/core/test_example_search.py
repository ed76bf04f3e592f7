"""Examples are found on the skeleton, and judged here by running the target itself."""

import io
import json
import re
import struct
import traceback
import zlib

import pytest

import filtergen
from filtergen_analyzers.regex import moves


def examples(derived):
    return {(site.line, site.kind): site.example for site in derived.result.sites if site.example}


def raised(derived, value):
    """The innermost line of the target at which it raises."""
    with pytest.raises(Exception) as caught:
        derived.handle(value)
    return [frame.lineno for frame in traceback.extract_tb(caught.tb) if frame.filename == "<string>"][-1]


def checked(body):
    return body + struct.pack(">I", zlib.crc32(body))


def sealed(body):
    return body + struct.pack(">I", zlib.adler32(body) ^ zlib.crc32(body[::-1]))


CASES = {
    "JSON inside text": (
        """
        import json
        def handle(data: str):
            order = json.loads(data)
            if isinstance(order, dict) and isinstance(order.get("coupon"), dict):
                return order["coupon"]["code"]
        """,
        ['{"items": [1, 2]}'],
        {(3, "ValueError"), (5, "KeyError")},
    ),
    "a number written out in bytes": (
        """
        import re
        def handle(data: bytes):
            found = re.match(rb"W=(\\d+)?;", data)
            if found:
                return found[1].strip()
        """,
        [b"W=640; and more"],
        {(5, "AttributeError")},
    ),
    "a way through a pattern that the corpus lacks": (
        """
        import re
        def handle(data: str):
            found = re.fullmatch(r"(\\d\\d?)s|every (\\d) of (\\d\\d?) days", data)
            if found and found[2]:
                return 7 // int(found[3])
        """,
        ["12s"],
        {(5, "ZeroDivisionError")},
    ),
    "a magic word that the corpus lacks": (
        """
        import struct
        def handle(data: bytes):
            tag, count = struct.unpack("<4sI", data[:8])
            if tag == b"RARE":
                return 100 // (count - 123456)
        """,
        [b"USED\1\2\3\4" + bytes(40)],
        {(3, "struct.error"), (5, "ZeroDivisionError")},
    ),
    "magic words past the end of the input": (
        """
        def handle(data: bytes):
            if data[:4] == b"RIFF" and data[8:12] == b"WEBP" and data[12:16] == b"VP8X":
                return data[300]
            if data[24:29] == b"ustar":
                return data[300]
        """,
        [b"none of them"],
        {(3, "IndexError"), (5, "IndexError")},
    ),
    "a field behind a checksum": (
        """
        import struct, zlib
        def handle(data: bytes):
            if len(data) != 6 or zlib.crc32(data[:2]) != struct.unpack(">I", data[2:])[0]:
                return None
            return 100 // data[1]
        """,
        [checked(bytes([7, number])) for number in range(1, 60)],
        {(5, "ZeroDivisionError")},
    ),
    "a record that is left out": (
        """
        import struct, zlib
        def handle(data: bytes):
            for at in range(0, len(data) - 11, 12):
                body = data[at : at + 8]
                if zlib.adler32(body) ^ zlib.crc32(body[::-1]) ^ struct.unpack_from(">I", data, at + 8)[0]:
                    return None
                if body.startswith(b"HEAD"):
                    width = body[4]
                elif body.startswith(b"ROWS"):
                    return width
        """,
        [sealed(b"HEAD1234") + sealed(b"ROWS5678")],
        {(10, "UnboundLocalError")},
    ),
    "an int that only a float cannot meet": (
        """
        def handle(doc: dict):
            low, high = doc["range"]
            if type(low) is type(high) is int and 99 < low < high:
                return low * 0.5
        """,
        [{"range": [1.5, 2.5]}],
        {(4, "OverflowError")},
    ),
    "a key that the corpus lacks": (
        """
        def handle(doc: dict):
            name = doc["name"]
            if "options" in doc:
                return doc["options"]["size"]
        """,
        [{"name": "a", "padding": list(range(50))}],
        {(2, "KeyError"), (4, "KeyError")},
    ),
    "a separator that the corpus lacks": (
        """
        def handle(text: str):
            if text.startswith("v="):
                return int(text[2:])
            left, right = text.split(":")
        """,
        ["a:b"],
        {(3, "ValueError"), (4, "ValueError")},
    ),
    "a check that is stronger than its site": (
        """
        def handle(data: bytes):
            if len(data) < 2:
                return
            table = [0] * 8
            for at in range(data[0]):
                if data[1] == 77:
                    table[at] = 1
        """,
        [b"\3\0", b"\4M"],
        {(7, "IndexError")},
    ),
    "a stream": (
        """
        import io
        def handle(file: io.BytesIO):
            return 9 % file.read(2)[1]
        """,
        [io.BytesIO(b"abc")],
        {(3, "IndexError"), (3, "ZeroDivisionError")},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_an_example_raises_at_its_own_site_and_is_rejected(derive, name):
    source, inputs, expected = CASES[name]
    derived = derive(source, inputs * 100 if len(inputs) < 3 else inputs)
    assert examples(derived).keys() >= expected
    for (line, _), example in examples(derived).items():
        assert raised(derived, example.value) == line
        assert not derived.accepts(example.value)
        assert len(example.data) <= (700 if "float" in name else 30)


def test_what_is_caught_or_stops_earlier_or_has_no_model_is_no_example(derive):
    source = """
        def handle(text: str):
            try:
                int(text)
            except ValueError:
                pass
            first = float(text)
            second = float(text)
            if text == "7":
                return vars(text)
    """
    derived = derive(source, ["1"] * 50)
    assert {site.line for site in derived.result.sites if site.status == "guarded"} >= {6, 9}
    assert set(examples(derived)) == {(6, "ValueError")}


@pytest.mark.parametrize("hazards", [None, ["exception"]])
def test_a_large_allocation_is_found_without_being_made(derive, hazards):
    source = """
        def handle(text: str):
            return [0] * int(text)
    """
    found = examples(derive(source, ["12"] * 50, hazards=hazards))
    assert (2, "ValueError") in found
    assert hazards or int(found[2, "allocation"].value) * 8 >= 4 * (256 << 20)


def test_a_loop_that_never_ends_is_followed_to_the_limit(derive):
    source = """
        def handle(data: bytes):
            at = 0
            while at < len(data):
                at += data[at]
    """
    found = examples(derive(source, [b"\2a\1"] * 300, max_steps=10_000))
    assert [example.value for (_, kind), example in found.items() if kind == "steps"] == [b"\0"]


def test_a_long_loop_that_fails_at_once_is_no_example_of_steps(derive):
    source = """
        def handle(data: bytes):
            total = 0
            for at in range(int.from_bytes(data[:4], "big")):
                total += data[at]
    """
    assert set(examples(derive(source, [b"\0\0\0\2"] * 100))) == {(4, "IndexError")}


PAIRS = """
    import json
    def handle(data):
        items = {items}
        for item in items:
            seen = 0
            for other in {inner}:
                seen += other == item
"""


@pytest.mark.parametrize(
    ("items", "sample"),
    [
        ("data['ids']", {"ids": [1, 2]}),
        ("data.split(',')", "a,b"),
        ("data.split(b' ')", b"ab cd"),
        ("json.loads(data)", "[1, 2]"),
    ],
)
def test_work_that_is_squared_is_shown_by_a_longer_input(derive, tmp_path, items, sample):
    source = PAIRS.format(items=items, inner="items")
    derived = derive(source, [sample] * 20, max_steps=20_000, save_examples=tmp_path / "bad")
    found = examples(derived)
    assert (4, "steps") not in found, "the outer loop's own rounds are linear"
    value = found[6, "steps"].value
    count = len(eval(items, {"data": value, "json": json}))
    assert 20_000 + 16 * len(found[6, "steps"].data) < count**2 < 1000 * 20_000
    assert not derived.accepts(value)


def test_squared_rounds_pass_the_limit_however_much_each_is_overestimated(derive, tmp_path):
    source = """
        LETTERS = "ab" + "c" * 3000
        def handle(data):
            items = data.split(",")
            for item in items:
                for other in items:
                    found = other in LETTERS
    """
    derived = derive(source, ["a,b"] * 20, max_steps=20_000, save_examples=tmp_path / "bad")
    assert len(examples(derived)[6, "steps"].value.split(",")) ** 2 > 4 * 20_000


def test_work_that_is_linear_has_no_example_however_long_the_input(derive, tmp_path):
    source = PAIRS.format(items="data.split(',')", inner="range(len(item) % 3 * 999)")
    derived = derive(source, ["a,b"] * 20, max_steps=1_000_000, save_examples=tmp_path / "bad")
    assert any(site.kind == "steps" and site.status == "guarded" for site in derived.result.sites)
    assert not examples(derived)


def test_the_example_for_a_path_is_the_contents_of_a_file(tmp_path):
    (tmp_path / "target.py").write_text(
        "def handle(path):\n    with open(path, 'rb') as file:\n        return file.read()[2]\n"
    )
    (tmp_path / "good.dat").write_bytes(b"abcdef")
    filtergen.analyze(
        tmp_path / "target.py", [tmp_path / "good.dat"], kind="path", save_examples=tmp_path / "bad"
    )
    assert (tmp_path / "bad" / "target-3-IndexError.dat").read_bytes() == b""
    assert (tmp_path / "good.dat").read_bytes() == b"abcdef"


def test_the_search_is_repeatable_and_leaves_the_corpus_alone(derive):
    source = """
        def handle(doc: dict):
            return doc.pop("items").pop() + 1
    """
    inputs = [{"items": [number, 2]} for number in range(50)]
    before = json.dumps(inputs)
    first = examples(derive(source, inputs))
    assert first
    assert (examples(derive(source, inputs)), json.dumps(inputs)) == (first, before)


def test_a_number_in_bytes_is_made_too_long_for_int(derive):
    source = (
        "import re\ndef handle(data: bytes):\n    return [int(each) for each in re.findall(rb'\\d+', data)]"
    )
    derived = derive(source, [b"W=640; H=480"] * 100)
    assert raised(derived, examples(derived)[3, "ValueError"].value) == 3


@pytest.mark.parametrize(
    ("pattern", "method", "sample"),
    [(r"(\w+\s?)*$", "match", "ab cd"), (r"\s*(\d*)\s*x?\s*", "fullmatch", "12"), (r"\s+$", "search", "a b")],
)
def test_a_pattern_that_backtracks_gets_a_subject_that_shows_it(derive, tmp_path, pattern, method, sample):
    source = f"import re\ndef handle(data):\n    return re.compile({pattern!r}).{method}(data)"
    derived = derive(source, [sample] * 20, max_steps=100_000, save_examples=tmp_path / "bad")
    found = examples(derived)
    value = found[3, "steps"].value
    assert found[3, "unknown"].value == value and not derived.accepts(value)
    assert moves(re.compile(pattern), method, value, 0, 10**7)[0] > 1000 * 100_000
