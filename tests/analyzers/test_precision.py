"""Each inference that spares a check, beside near misses where the same inference would be wrong."""

import copy
import io
import textwrap

import pytest

TABLE = {"a": 1, "b": [1, 2], "c": {"a": 1}}
CORPORA = {"json": [TABLE], "text": ["12,7,3,9"], "bytes": [b"\1\2\3\4"], "stream": [b"\1\2\3\4"]}

FLAGGED = "seen = 0\nfor c in data:\n    if c == ',':\n        seen = 1\n        {}\nif seen:\n    return at"
BOX = "class Box:\n    def __init__(self):\n        self.seen = 0\nbox = [Box() for _ in range(2)][0]\n"
IN_FIELDS = BOX + "box.seen = 0\n" + FLAGGED.replace("seen", "box.seen").replace("return at", "return box.at")
LAST = (
    "k = None\nfor at in range(len(data)):\n    if data[at] == ',':\n        k = {}\n"
    "return k is not None and data[k]"
)
ESCAPE = "import re\nm = re.compile(',.').search(data)\nreturn m and data[m.start() + {}]"
BUILT = "n = 0\nfor byte in data[:{}]:\n    n = n << 8 | byte\nreturn n.to_bytes(4, 'big')"
FORWARD = BOX + (
    "for byte in data:\n    gap = 9 - box.seen\n    {}\n    box.seen += gap\n"
    "    if box.seen > 9:\n        return 1 // 0"
)

# The kind of input, a body, and a kind of site that must cost the filter nothing.
SPARED = [
    ("json", "d = dict(data)\nif 'a' in d:\n    return d['a']", "KeyError"),
    ("json", "d = dict(data)\nreturn 'x' in d and 'y' in d and d['x'] == d['y']", "KeyError"),
    ("json", "d = dict(data)\nif 'a' in d:\n    d['z'] = 1\n    return d['a'], d['z']", "KeyError"),
    ("text", "d = {'n': 0}\nfor c in data:\n    d[c] = 1\nreturn d['n']", "KeyError"),
    ("text", "import re\nm = re.match('(?P<n>1)', data)\nreturn m and m.groupdict()['n']", "KeyError"),
    ("text", "xs = list(data)\nwhile len(xs):\n    xs.pop()", "IndexError"),
    ("text", "xs = list(data)\nxs.append(1)\nreturn xs[-1]", "IndexError"),
    (
        "text",
        "xs = list(data)\nif len(xs) > 1:\n    del xs[0]\n    xs[0] = 1\n    return xs[0]",
        "IndexError",
    ),
    ("text", "xs = data.split(',')\nreturn xs.pop(0)", "IndexError"),
    ("text", "if ',' in data:\n    a, b = data.split(',', 1)", "ValueError"),
    ("text", "try:\n    return int(data)\nexcept ValueError:\n    return 0", "ValueError"),
    ("text", "try:\n    return float(data)\nexcept ValueError:\n    return 0", "ValueError"),
    ("bytes", "try:\n    return data.decode()\nexcept UnicodeError:\n    return 0", "UnicodeDecodeError"),
    ("bytes", "return data.decode('utf-8', 'surrogateescape')", "UnicodeDecodeError"),
    ("json", "try:\n    return data['a']['b']\nexcept (KeyError, TypeError):\n    return 0", "KeyError"),
    ("json", "return str(data)", "ValueError"),
    ("json", "import json, time\nreturn json.dumps({'a': [data], 'at': time.time()})", "TypeError"),
    ("text", "d = {'xs': [], 'n': None}\nd['n'] = len(data)\nd['xs'].append(1)", "AttributeError"),
    ("text", "at = data.find(',')\nreturn at >= 0 and data[at]", "IndexError"),
    ("text", "return [ord(c) for c in data]", "TypeError"),
    (
        "json",
        "import re\ns = data.get('s', '') if type(data) is dict else ''\nre.match('a', s)\ns.split()",
        "AttributeError",
    ),
    (
        "text",
        "class Box:\n    def __init__(self, c):\n        self.c = c\n"
        "return [b.c for b in [Box(c) for c in data]]",
        "AttributeError",
    ),
    ("stream", "try:\n    return data.read(2)\nfinally:\n    data.close()", "ValueError"),
    ("text", "return [word[0] + word[-1] for word in data.split()]", "IndexError"),
    ("text", "return data.isascii() and data.encode('ascii')", "UnicodeEncodeError"),
    ("text", "return len(data) < 9 and data.isdecimal() and int(data)", "ValueError"),
    ("text", "import re\nm = re.match('(?i)([0-9a-f]+),', data)\nreturn m and int(m[1], 16)", "ValueError"),
    ("text", "import re\nm = re.match(r'(\\d\\d),', data)\nreturn m and float(m[1])", "ValueError"),
    ("text", "names = ['a', 'b']\nreturn data in ('a', 'b') and ('b', 'a').index(data)", "ValueError"),
    ("bytes", "return data and (0, 1, 2, 3).index(data[0] & 3)", "ValueError"),
    ("bytes", "return data and round(data[0] / 3 * 2.5)", "OverflowError"),
    ("bytes", "x = 90.0\nfor _ in data:\n    x /= 2\nreturn int(x)", "OverflowError"),
    ("bytes", "return data and '%.*f' % (data[0], 0.5)", "TypeError"),
    ("text", FLAGGED.format("at = 0"), "UnboundLocalError"),
    ("text", IN_FIELDS.format("box.at = 1"), "AttributeError"),
    ("text", LAST.format("at"), "IndexError"),
    ("text", ESCAPE.format(1), "IndexError"),
    ("bytes", "if data[:2] == b'ab':\n    assert not data[:2] != b'ab'", "AssertionError"),
    ("bytes", BUILT.format(4), "OverflowError"),
    ("bytes", FORWARD.format("pass"), "ZeroDivisionError"),
]

# The kind of input, a body, and an input that harms it.
NEAR_MISSES = [
    ("text", "return [word[0] for word in data.split(',')]", "a,,b"),
    ("text", "return data and data.strip()[0]", " "),
    ("text", "return len(data) > 2 and data[-8:8][0]", "a" * 16),
    ("text", "return data.isascii() and data[0]", ""),
    ("text", "return len(data) < 9 and data.isdigit() and int(data)", "\u00b2"),
    ("text", "return data.isdecimal() and int(data)", "1" * 4301),
    ("text", "return data.isdecimal() and len(data) < 9 and int(data, 8)", "8"),
    ("text", "import re\nm = re.match('([0-9]{0,3}),', data)\nreturn m and int(m[1])", ","),
    ("text", "import re\nm = re.match('(?i)([0-9k]+),', data)\nreturn m and m[1].encode('ascii')", "\u212a,"),
    ("text", "import re\nm = re.match(r'(\\d+),', data)\nreturn m and m[1].encode('ascii')", "\u0661,"),
    ("bytes", "return data and (0, 1, 2).index(data[0] & 3)", b"\3"),
    ("bytes", "x = 90.0\nfor _ in data:\n    x /= 0.5\nreturn int(x)", bytes(1100)),
    ("bytes", "x = 1.5\nfor _ in data:\n    x *= x\nreturn round(x)", bytes(20)),
    ("json", "if 'a' in data:\n    return data['a']", ["a"]),
    ("json", "d = dict(data)\nif 'a' in d or 'x' in d:\n    return d['a']", {"x": 1}),
    ("json", "d = dict(data)\ne = d\nif 'x' in d:\n    e.pop('x')\n    return d['x']", {"x": 1}),
    (
        "json",
        "d = dict(data)\nif 'x' in d:\n    for k in d['x']:\n        d['x']\n        d.clear()",
        {"x": "ab"},
    ),
    ("json", "d, e = dict(data), dict(data)\nif 'x' in d:\n    e['y'] = 1\n    return d['y']", {"x": 1}),
    ("json", "data['b'][0]\nif 'x' in data:\n    data['b'] = []\nreturn data['b'][0]", {"b": [1], "x": 1}),
    ("json", "try:\n    data['a']\nexcept KeyError:\n    pass\nreturn data['a']", {}),
    (
        "json",
        "def drop(d, n):\n    return drop(d, n - 1) if n else d.pop('x')\n"
        "d = dict(data)\nif 'x' in d:\n    drop(d, len(d))\n    return d['x']",
        {"x": 1},
    ),
    (
        "json",
        "def drop(d):\n    yield 1\n    d.clear()\n    yield 2\n"
        "d = dict(data)\ng = drop(d)\nif 'x' in d:\n    next(g)\n    next(g)\n    return d['x']",
        {"x": 1},
    ),
    (
        "json",
        "def look(d):\n    if 'x' in d:\n        yield 1\n        yield d['x']\n"
        "d = dict(data)\nfor _ in look(d):\n    d.clear()",
        {"x": 1},
    ),
    ("text", "d, t = {}, data[:3].strip(',7')\nd[float(t)] = 1\nreturn d[float(t)]", "nan"),
    ("text", "d = {'n': 0}\nfor c in data:\n    d.pop(c, 0)\nreturn d['n']", "n"),
    ("text", "d = {'n': 0} if data else {'m': 0}\nreturn d['n']", ""),
    ("text", "xs = list(data)\nwhile len(xs):\n    xs.pop()\n    xs.pop()", "abc"),
    ("text", "xs = list(data)\nys = xs\nxs.append(1)\nys.pop()\nreturn xs[-1]", ""),
    ("text", "xs = list(data)\nfor i in range(len(xs)):\n    if xs[i] == 'x':\n        del xs[i]", "xy"),
    ("text", "xs = data.split(',')\nxs.pop(0)\nreturn xs[0]", "a"),
    ("text", "xs = data.split()\nreturn xs.pop(0)", " "),
    ("text", "if ';' in data:\n    return data.split(';', 0)[1]", ";"),
    ("text", "if ';' in data:\n    return data.split(',', 1)[1]", ";"),
    (
        "text",
        "s = set(data)\na, b = s & {'x'}, s & {'x'}\nif len(b):\n    a.clear()\n    return 1 // len(a)",
        "x",
    ),
    ("json", "try:\n    return int(data['a'])\nexcept ValueError:\n    return 0", {"a": None}),
    (
        "json",
        "try:\n    return float(data['a'])\nexcept (ValueError, TypeError):\n    return 0",
        {"a": 10**400},
    ),
    ("json", "try:\n    return data['c']['a']\nexcept KeyError:\n    return 0", {"c": []}),
    (
        "bytes",
        "import json\ntry:\n    return json.loads(data)\nexcept json.JSONDecodeError:\n"
        "    return 1 // len(data)\nexcept ValueError:\n    return 0",
        b"",
    ),
    ("text", "return data.encode('ascii', 'surrogateescape')", "é"),
    ("text", "d = {'xs': [], 'n': None}\nd[data] = 1\nd['xs'].append(1)", "xs"),
    (
        "text",
        "d = {'xs': []}\nfor c in data:\n    d['xs'].append(1)\n    if c == 'x':\n        d['xs'] = c",
        "xx",
    ),
    ("text", "d = {'xs': []}\nif data == 'x':\n    d.update(xs=1)\nd['xs'].append(1)", "x"),
    ("text", "d = {'xs': []}\ne = d if data == 'x' else {}\ne['xs'] = 1\nd['xs'].append(1)", "x"),
    ("text", "at = data.find(data[20:])\nreturn at >= 0 and data[at]", ""),
    ("json", "n = data['a']\ntry:\n    'abc'[n]\nexcept TypeError:\n    pass\nreturn n + 1", {"a": "x"}),
    ("json", "n = data['a']\n'abc'[n:]\nreturn n + 1", {"a": None}),
    ("json", "return str(data)", [10**4300]),
    (
        "text",
        "class Box:\n    def __init__(self, c):\n        if c != 'x':\n            self.c = c\n"
        "    def __del__(self):\n        self.d = None\nreturn Box(data).c",
        "x",
    ),
    ("json", "return str(data['a'] * 10)", {"a": 10**4299}),
    ("text", FLAGGED.format("if len(data) > 1: at = 0"), ","),
    ("text", IN_FIELDS.format("if len(data) > 1: box.at = 1"), ","),
    ("text", LAST.format("at + 1"), ","),
    ("text", "n = 1\ntry:\n    n = 0\n    data[3]\n    n = 1\nexcept IndexError:\n    pass\n1 // n", "x"),
    ("text", ESCAPE.format(2), ",a"),
    ("bytes", "if data[:2] == b'ab':\n    assert not data[:3] != b'ab'", b"abc"),
    ("bytes", BUILT.format(5), b"\xff" * 5),
    ("bytes", FORWARD.format("box.seen += data[0] >> 7"), b"\xff"),
    ("text", "xs = [c for c in data]\nif len(xs) == 1:\n    raise ValueError", "x"),
    ("stream", "if data.read(1) == b'x':\n    data.close()\nreturn data.read(1)", b"x"),
    ("stream", "while (c := data.read(1)):\n    if c == b'x':\n        data.close()", b"x"),
]


def source_of(body):
    return f"def handle(data):\n{textwrap.indent(body, '    ')}"


def argument(kind, value):
    return io.BytesIO(value) if kind == "stream" else copy.deepcopy(value)


def derived(derive, kind, body):
    found = derive(source_of(body), [argument(kind, each) for each in CORPORA[kind]], kind=kind)
    assert found.result.verdict == "proved", found.reasons
    return found


@pytest.mark.parametrize(("kind", "body", "hazard"), SPARED)
def test_a_site_that_cannot_be_harmed_is_not_guarded(derive, kind, body, hazard):
    sites = derived(derive, kind, body).result.sites
    assert not [site for site in sites if site.kind == hazard and site.status != "safe"]


@pytest.mark.parametrize(("kind", "body", "harmful"), NEAR_MISSES, ids=range(len(NEAR_MISSES)))
def test_a_near_miss_is_still_guarded(derive, kind, body, harmful):
    found = derived(derive, kind, body)
    with pytest.raises(
        (LookupError, ArithmeticError, TypeError, ValueError, AttributeError, NameError, AssertionError)
    ):
        found.handle(argument(kind, harmful))
    assert not found.accepts(argument(kind, harmful))


@pytest.mark.parametrize("size", ["-n", "n << 40"])
def test_a_real_file_refuses_sizes_that_a_stream_in_memory_takes(derive, tmp_path, size):
    found = derived(
        derive, "stream", f"n = len(data.read(1)) and data.read(1) == b'x' and 2\ndata.read({size})"
    )
    (tmp_path / "input").write_bytes(b"xx")
    with (tmp_path / "input").open("rb") as file:
        assert not found.accepts(file)


@pytest.mark.parametrize(
    ("deleting", "read"),
    [
        ("global N; del N", "N"),
        ("del globals()['N']", "N"),
        ("del K.n", "K.n"),
        ("del K.n", "K().n"),
        ("delattr(K, name)", "K.n"),
        ("del k.own", "k.own"),
        ("del drop.note", "drop.note"),
    ],
)
def test_what_a_function_may_delete_is_not_taken_to_be_there(derive, deleting, read):
    source = f"""
        class K:
            n = 1
        N, k = 1, K()
        def drop(name):
            {deleting}
        k.own = drop.note = 1
        def handle(data):
            if data == "x":
                return {read}
    """
    found = derive(source, ["a"])
    assert found.accepts("a") and not found.accepts("x")
