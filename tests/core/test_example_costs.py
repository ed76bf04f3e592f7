"""Examples for costs that no small edit takes past the limit, judged by what CPython does with them."""

import base64
import gzip
import struct
import sys
import tracemalloc
import unicodedata
import zlib
from itertools import pairwise

import pytest

LIMIT = 4 << 20


@pytest.fixture
def shown(derive, tmp_path):
    """The target, and its examples by the kind of their site."""

    def run(source, inputs, **options):
        options = {"max_alloc": LIMIT, "max_steps": 20_000, "save_examples": tmp_path / "bad", **options}
        derived = derive(source, inputs * (20 // len(inputs)), **options)
        found = {site.kind: site.example.value for site in derived.result.sites if site.example}
        assert not any(map(derived.accepts, found.values()))
        return derived, found

    return run


def peak(derived, value):
    tracemalloc.start()
    try:
        derived.handle(value)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def chunk(body):
    return struct.pack(">I", len(body)) + body + struct.pack(">I", zlib.crc32(body))


BOMBS = {
    "after a header": ("return zlib.decompress(data[2:])", [b"ZZ" + zlib.compress(b"hello")]),
    "raw": ("return zlib.decompress(data, -15)", [zlib.compress(b"hello", wbits=-15)]),
    "gzip": ("return zlib.decompress(data, 31)", [gzip.compress(b"hello", mtime=0)]),
    "base64 in JSON": (
        "return zlib.decompress(base64.b64decode(data['body']))",
        [{"body": base64.b64encode(zlib.compress(b"hello")).decode()}],
    ),
    "hexadecimal": ("return zlib.decompress(bytes.fromhex(data))", [zlib.compress(b"hello").hex()]),
    "with a length and a checksum": (
        """
    (size,) = struct.unpack(">I", data[:4])
    body = data[4 : 4 + size]
    if zlib.crc32(body) == struct.unpack(">I", data[4 + size : 8 + size])[0]:
        return zlib.decompress(body)
        """,
        [chunk(zlib.compress(b"hello %d" % number)) for number in range(20)],
    ),
}


@pytest.mark.parametrize("name", BOMBS)
def test_compressed_data_is_replaced_by_a_bomb(shown, name):
    body, inputs = BOMBS[name]
    derived, found = shown(f"import base64, struct, zlib\ndef handle(data):\n    {body.strip()}", inputs)
    assert len(derived.handle(found["allocation"])) > 3 * LIMIT


def test_output_that_the_target_caps_gets_no_bomb(shown):
    source = "import zlib\ndef handle(data):\n    return zlib.decompressobj().decompress(data, 1000)"
    assert "allocation" not in shown(source, [zlib.compress(b"hello")])[1]


@pytest.mark.parametrize(("opening", "sample"), [("'('", "(a)"), (r"b'\x91\0'", b"\x91\0ab")])
def test_nesting_is_deep_enough_for_the_usual_stack(shown, opening, sample):
    source = f"""
        def depth(data, at):
            return depth(data, at + len({opening})) + 1 if data.startswith({opening}, at) else 0
        def handle(data):
            return depth(data, 0)
    """
    derived, found = shown(source, [sample], max_steps=1_000_000)
    value = found["RecursionError"]
    assert value.count(eval(opening)) > 1000
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(1000)
    try:
        with pytest.raises(RecursionError):
            derived.handle(value)
    finally:
        sys.setrecursionlimit(before)


def test_a_definition_is_made_to_use_itself(shown):
    source = """
        def handle(data: str):
            names = {}
            for part in data.split(";"):
                name, _, text = part.partition("=")
                names[name] = " ".join([names.get(word, word) for word in text.split(" ")])
    """
    derived, found = shown(source, ["x=hello there;y=x again"], max_steps=10_000_000)
    parts = found["allocation"].split(";")
    assert len(parts) > 24
    assert peak(derived, ";".join(parts[:24])) > LIMIT


def test_a_record_is_made_to_copy_its_own_result(shown):
    source = """
        import copy
        def handle(steps):
            doc = {"a": [1], "b": [2]}
            for step in steps:
                doc[step["to"]].append(copy.deepcopy(doc[step["from"]]))
    """
    derived, found = shown(source, [[{"from": "a", "to": "b"}]], max_steps=10_000_000)
    assert peak(derived, found["allocation"][:16]) > LIMIT


def test_a_tree_that_is_walked_twice_a_level_is_nested(shown):
    source = """
        def handle(node):
            total = 1
            for child in node["children"]:
                total += handle(child) + handle(child)
            return total
    """
    node, levels = shown(source, [{"children": [{"children": []}]}])[1]["steps"], 0
    while node["children"]:
        node, levels = node["children"][0], levels + 1
    assert 2**levels > 16 * 20_000


def test_a_search_that_starts_again_and_again_is_made_to_fail(shown):
    source = """
        def handle(data: str):
            for at in range(len(data)):
                if data[at] == "<":
                    data.find("-->", at)
    """
    value = shown(source, ["a<b--> c"])[1]["steps"]
    starts = [at for at, letter in enumerate(value) if letter == "<"]
    passed = sum(value.find("-->", at) % len(value) - at for at in starts)
    assert passed > 1000 * 20_000


def test_a_search_that_ends_at_once_has_no_example(shown):
    source = """
        def handle(data: str):
            at = 0
            while at >= 0:
                at = data.find(",", at + 1)
    """
    derived, found = shown(source, ["a,b,c"])
    assert any(site.kind == "steps" and site.status == "guarded" for site in derived.result.sites)
    assert not found


def test_normalizing_gets_a_run_of_marks_out_of_order(shown):
    source = "import unicodedata\ndef handle(data: str):\n    return unicodedata.normalize('NFKC', data)"
    ranks = map(unicodedata.combining, shown(source, ["h\u00e9llo"])[1]["steps"])
    falls = sum(earlier > later > 0 for earlier, later in pairwise(ranks))
    assert falls**2 // 2 > 1000 * 20_000


def test_a_pattern_backtracks_on_a_string_inside_json(shown):
    source = "import re\ndef handle(doc):\n    return re.match(r'(\\w+\\s?)*$', doc['name'])"
    name = shown(source, [{"name": "ab cd"}], max_steps=100_000)[1]["steps"]["name"]
    assert name[:28].isalnum() and not name.isalnum()


DIRECTORY = """
    import struct
    def handle(data):
        (count,) = struct.unpack("{0}H", data[4:6])
        parts = []
        for row in range(count):
            kind, start, length = struct.unpack("{0}HHI", data[6 + 8 * row : 14 + 8 * row])
            if kind == 1:
                parts.append(data[start : start + length])
            elif kind == 7:
                parts.append(data[start : start + 2 * length])
        return parts
"""


@pytest.mark.parametrize("order", "<>")
def test_the_records_of_a_table_are_made_to_overlap(shown, order):
    sample = b"DIR!" + struct.pack(f"{order}HHHIHHI", 2, 1, 22, 5, 1, 27, 6) + b"hello there"
    derived, _ = shown(DIRECTORY.format(order), [sample], max_steps=1_000_000)
    examples = {
        site.line: site.example.data
        for site in derived.result.sites
        if site.kind == "allocation" and site.example
    }
    assert len(examples) == 2
    for data in examples.values():
        (count,) = struct.unpack(f"{order}H", data[4:6])
        rows = struct.iter_unpack(f"{order}HHI", data[6 : 6 + 8 * count])
        assert sum(min(length, len(data) - start) for _, start, length in rows) > 1000 * len(data) > LIMIT
