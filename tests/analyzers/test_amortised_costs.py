"""Work that adds up to a multiple of the input needs no budget. Work that only looks so must keep one."""

import io
import json
import textwrap

import pytest

ROWS = {"rows": [["a", "b"], ["c"]], "title": "t"}
CORPORA = {"json": ROWS, "text": "a,b c", "stream": b"a\n"}
MANY = 3000
WIDE = {"rows": [["a"]] * MANY, "title": "t" * MANY}
LONG = "a," * MANY

WALK = """\
def walk(node):
    if isinstance(node, dict):
        for key, item in node.items():
            walk(item)
    elif isinstance(node, list):
        for item in node:
            walk(item)
    elif isinstance(node, str):
        node.lower()
{}
walk(data)"""
NESTED = json.loads("[" * 40 + "]" * 40)

TOKENS = "import re\nat = 0\nwhile m := re.compile({!r}).match(data, at):\n    m[0].upper()\n    at = m.end()"

ROWS_OF = "rows = []\nfor word in data.split(','):\n    rows.append((word, data))\n{}"

BUILT = "n = 0\nfor at in range({}):\n    n = {}\nreturn n + 1"

LINEAR = [
    ("text", BUILT.format("min(len(data), 200)", "n << 8 | at")),
    ("text", BUILT.format("min(len(data), 12)", "n * 1000003 - (n >> 3) + at")),
    ("text", "at = data.count(',')\nif at < len(data):\n    return (at << 8 * (at - len(data) + 9)) + 1"),
    ("text", "return int.from_bytes(data.encode(), 'big') >> 8 ^ 1"),
    ("text", ROWS_OF.format("for word, whole in rows:\n    word.upper()")),
    ("text", TOKENS.format("[a-z]{1,9}|.")),
    (
        "text",
        "at = 0\nwhile at < len(data):\n    end = at + 1 + ord(data[at])\n"
        "    data[at:end].upper()\n    at = end",
    ),
    ("text", "left = len(data)\nwhile left > 0:\n    left -= 1 + ord(data[left - 1]) % 2"),
    ("text", "words = data.split(',')\nwhile words:\n    words.pop()"),
    ("stream", "c = data.read(1)\nwhile c.isalpha():\n    c = data.read(1)"),
    ("stream", "while len(data.read(3)) == 3:\n    data.seek(-2, 1)"),
    ("text", "at = 0\nwhile at < len(data):\n    at += 1 + ord(data[at]) % 3"),
    ("text", "at, end = 0, len(data)\nwhile True:\n    at += 2\n    if at >= end:\n        break"),
    ("json", WALK.format("")),
    ("text", "return [word.upper() for word in data.split(',')]"),
    ("text", "return '-'.join([part.strip() for word in data.split(',') for part in word.split()])"),
    ("text", "words = data.split(',')\nreturn [words[i].lower() for i in range(len(words))]"),
    ("text", "return [(at, word.lower()) for at, word in enumerate(data.split('::'))][:1]"),
    ("text", "out = {}\nfor word in data.split(','):\n    out[word] = word + '!'"),
    ("text", "for word in data.split(','):\n    for mark in range(3):\n        word.lower()"),
    ("text", "for word in data.split(','):\n    if word == 'x':\n        return data.upper()"),
    ("json", "for row in data['rows']:\n    for cell in row:\n        cell.lower()"),
    ("json", "return [row[0].lower() for row in data['rows']]"),
    ("stream", "while piece := data.read(3):\n    piece.upper()"),
    ("stream", "while (head := data.read(1)) != b'':\n    data.read(head[0]).upper()"),
    ("stream", "while len(head := data.read(2)) == 2:\n    data.seek(head[0], 1)"),
    (
        "stream",
        "import struct\nwhile True:\n    try:\n        (size,) = struct.unpack('B', data.read(1))\n"
        "    except struct.error:\n        return\n    data.read(size).upper()",
    ),
]

# Each takes time or memory in proportion to the square of the input, or worse.
SQUARED = [
    ("text", BUILT.format("len(data)", "n << 64 | at"), LONG),
    ("text", BUILT.format("len(data)", "n * 1000003 + 1"), LONG),
    ("text", BUILT.format("min(len(data), 16)", "(n + 3) * (n + 3) * (n + 3)"), LONG),
    ("text", BUILT.format("min(len(data), 16)", "(n + 1) << 3 * n.bit_length()"), LONG),
    ("text", "left = 9 + data.count(',')\nif left > 0:\n    return len(data) << left * left * left", LONG),
    ("text", ROWS_OF.format("for word, whole in rows:\n    whole.upper()"), LONG),
    ("text", ROWS_OF.format("    for word, whole in rows:\n        word.upper()"), LONG),
    ("text", ROWS_OF.format("rows += [(data, '')] * len(rows)\nfor a, b in rows:\n    a.upper()"), LONG),
    ("text", TOKENS.format("[a,b c]+|(?=x)"), "x"),
    ("text", "at = 0\nwhile at < len(data):\n    data[at:].upper()\n    at += 1", LONG),
    ("text", "left = len(data)\nwhile left > 0:\n    left -= data != 'x'", "x"),
    ("text", "xs = list(data)\nwhile xs:\n    if xs.pop() == 'x':\n        xs.append('x')", "x"),
    ("stream", "c = data.read(1)\nwhile c.isdigit():\n    c = data.read(1) or c", b"1"),
    ("stream", "while len(data.read(3)) == 3:\n    data.seek(-3, 1)", b"abc"),
    ("text", "at = 0\nwhile at < len(data):\n    at += ord(data[at]) % 5", "d"),
    ("text", "at = 0\nwhile at < len(data):\n    if data[at] == 'x':\n        continue\n    at += 1", "x"),
    ("text", "at = 0\nwhile at < len(data):\n    at = 0 if data[at] == 'x' else at\n    at += 1", "ax"),
    ("text", "at, end = 0, len(data)\nwhile at < end:\n    at += 1\n    end += data == 'x'", "x"),
    (
        "text",
        "at, xs = 0, list(data)\nwhile at < len(xs):\n    at += 1\n    xs += ['x'] * (data == 'x')",
        "x",
    ),
    ("text", "at = 0\nwhile True:\n    at += 1\n    if at > len(data) and data != 'x':\n        break", "x"),
    ("text", "at = 0\nwhile at > len(data) - 2:\n    at += 1", "x"),
    ("text", "at = 0\nwhile at < len(data):\n    at += 1\n    data.upper()", LONG),
    (
        "json",
        WALK.format("    if isinstance(node, list):\n        for item in node:\n            walk(item)"),
        NESTED,
    ),
    ("json", WALK.replace("in node:", "in node:\n          for _ in range(2):").format(""), NESTED),
    ("json", WALK.replace("in node:", "in node:\n            walk(item)").format(""), NESTED),
    ("json", WALK.replace("node.lower()", "str(data)").format(""), WIDE),
    ("json", WALK.format("    str(node)"), json.loads("[" * 90 + json.dumps(LONG * 9) + "]" * 90)),
    ("text", "for word in data.split(','):\n    data.upper()", LONG),
    ("text", "for word in data.split(','):\n    for other in data.split(','):\n        pass", LONG),
    ("text", "words = data.split(',')\nfor word in words:\n    for other in words:\n        pass", LONG),
    ("text", "out = ''\nfor word in data.split(','):\n    out = (out + word).upper()", LONG * 4),
    ("text", "out = []\nfor word in data.split(','):\n    out.append(word)\n    ''.join(out)", LONG),
    ("text", "out = []\nfor word in data.split(','):\n    out.append(data)\nreturn ''.join(out)", LONG),
    ("text", "out = [data]\nfor word in data.split(','):\n    out[0].upper()", LONG),
    ("text", "for word in data.split(','):\n    for letter in word:\n        word.upper()", "a" * 2 * MANY),
    (
        "text",
        "kept = ''\nfor word in data.split(','):\n    if len(word) > 5:\n        kept = word\n"
        "    kept.upper()",
        "b" * MANY + "," * MANY,
    ),
    (
        "text",
        "words = data.split(',')\nfor i in range(len(words)):\n    words[i - i].upper()",
        "b" * MANY + "," * MANY,
    ),
    (
        "text",
        "words = data.split(',')\nfor i in range(len(words) - 1):\n    words[i].upper()\n"
        "    words[i + 1] = words[i]",
        "b" * MANY + "," * MANY,
    ),
    (
        "text",
        "words = data.split(',')\nfor i, word in enumerate(words):\n    word.upper()\n"
        "    if i + 1 < len(words):\n        words[i + 1] = word",
        "b" * MANY + "," * MANY,
    ),
    (
        "text",
        "for word in data.split(','):\n    try:\n        raise ValueError(data.upper())\n"
        "    except ValueError:\n        pass",
        LONG,
    ),
    ("text", "for word in data.split(','):\n    for _ in word:\n        data.upper()\n        break", LONG),
    (
        "text",
        "def copies():\n    for word in data.split(','):\n        yield data\n"
        "for each in copies():\n    each.upper()",
        LONG,
    ),
    (
        "text",
        "def down(text):\n    return text and down(text[1:]) + down(text[1:])\nreturn down(data)",
        "a" * 40,
    ),
    ("json", "for row in data['rows']:\n    data['title'].upper()", WIDE),
    ("json", "for row in data['rows']:\n    row.append(data['title'])\nreturn str(data)", WIDE),
    (
        "json",
        "out = [[] for _ in 'ab']\nfor row in data['rows']:\n    out[0].append(data)\nreturn str(out)",
        WIDE,
    ),
    ("stream", "for line in data:\n    if line == b'x':\n        data.seek(0)", b"x"),
    ("stream", "while piece := data.read(1):\n    if piece == b'x':\n        data.seek(-1, 1)", b"x"),
    ("stream", "while piece := data.read(1):\n    data.seek(-(piece == b'x'), 1)", b"x"),
    ("stream", "while piece := data.read(1):\n    data.seek(0, int(piece != b'x'))", b"x"),
    ("stream", "while data.read(1) != b'a':\n    pass", b""),
    ("stream", "while len(data.read(2)) != 2:\n    pass", b"x"),
    ("stream", "head = data.read(1)\nwhile head == b'x':\n    data.read(1)", b"x"),
    ("stream", "head = data.read(1)\nwhile data.read(1) or head == b'x':\n    pass", b"x"),
    (
        "stream",
        "import struct\nwhile True:\n    try:\n        return struct.unpack('B', data.read(1))\n"
        "    except struct.error:\n        pass",
        b"",
    ),
    (
        "stream",
        "import struct\nwhile data.tell() != 2:\n    try:\n        struct.unpack('B', data.read(1))\n"
        "    except struct.error:\n        pass",
        b"",
    ),
    (
        "stream",
        "import io\nwhile (data := io.BytesIO(data.read()[:1])).read(1) == b'x':\n    data.seek(0)",
        b"x",
    ),
    ("stream", "import io\nwhole = data.read()\nwhile io.BytesIO(whole).read(1) == b'x':\n    pass", b"x"),
    (
        "stream",
        "def back(n):\n    return back(n - 1) if n else data.seek(0)\n"
        "while data.read(1) == b'x':\n    back(data.tell())",
        b"x",
    ),
    (
        "stream",
        "def pieces():\n    while piece := data.read(1):\n        yield piece\n"
        "source = pieces()\nwhile next(source, None) == b'x':\n    data.seek(0)",
        b"x",
    ),
    (
        "stream",
        "import io\nout = io.BytesIO(data.read())\nwhile out.read(1) == b'x':\n"
        "    out.write(b'xx')\n    out.seek(-1, 1)",
        b"x",
    ),
    ("stream", "for at in range(len(data.read())):\n    data.seek(at)\n    data.read().upper()", b"x" * 9000),
]


def derived(derive, kind, body, steps=100_000):
    sample = io.BytesIO(CORPORA[kind]) if kind == "stream" else CORPORA[kind]
    source = f"def handle(data):\n{textwrap.indent(body, '    ')}"
    found = derive(source, [sample], kind=kind, max_steps=steps, max_alloc=4 << 20)
    assert found.result.verdict == "proved", found.reasons
    return found


@pytest.mark.parametrize(("kind", "body"), LINEAR, ids=range(len(LINEAR)))
def test_linear_work_is_not_metered(derive, kind, body):
    sites = derived(derive, kind, body, 1_000_000).result.sites
    assert not [site for site in sites if site.kind == "steps" and site.status != "safe"]


@pytest.mark.parametrize(("kind", "body", "costly"), SQUARED, ids=range(len(SQUARED)))
def test_more_than_linear_work_is_refused(derive, kind, body, costly):
    found = derived(derive, kind, body)
    costly = io.BytesIO(costly) if kind == "stream" else json.loads(json.dumps(costly))
    assert not found.accepts(costly)


@pytest.mark.parametrize("allow", [[], ["struct.error"]])
def test_a_filter_with_no_budget_stops_at_the_end_of_a_stream(derive, allow):
    source = """
        import io, struct
        def handle(data: bytes):
            file = io.BytesIO(data[8:])
            for at in range(int.from_bytes(data[:8], "big")):
                struct.unpack("H", file.read(2))
                100 // (at % 7 - data[0] - 7)
    """
    found = derive(source, [bytes(7) + b"\1ab"], allow=allow)
    assert "_Budget" not in found.result.source
    assert found.accepts(b"\x7f" * 20) == bool(allow)


def test_the_depth_of_a_generator_is_checked_only_under_a_recursion(derive):
    letters = "def letters(text):\n    yield from text\n"
    flat = derived(derive, "text", f"{letters}return list(letters(data))")
    assert "RecursionError" not in [site.kind for site in flat.result.sites]
    deep = derived(
        derive, "text", "def nest(text):\n    yield from nest(text[1:]) if text else ()\nlist(nest(data))"
    )
    assert not deep.accepts("a" * 1200)


@pytest.mark.parametrize(
    "work",
    ["bytes(100000)", "f'{1:100000}'", "7 ** 30000", "TEXT.upper()", "TEXT[1:]", "ROW[1:]", "-1 in ROW"],
)
def test_work_on_constants_is_paid_for_in_each_round(derive, work):
    source = f"""
        TEXT, ROW = 'x' * 100000, tuple(range(20000))
        def handle(data):
            return [{work} for _ in range(data[0] * data[1])]
    """
    found = derive(source, [b"\1\1"], max_alloc=64 << 20, max_steps=1_000_000)
    assert found.accepts(b"\2\3") and not found.accepts(b"\xff\xff")
