"""The stand-in for expat's parser, against the real one, and the libraries that are built on it."""

import io
import plistlib
import pyexpat
from collections import Counter
from random import Random

import pytest

from filtergen._code.markup import _xml_events
from filtergen_analyzers.models import pyexpat_ as model
from filtergen_analyzers.models import support

HANDLERS = """
    StartElement EndElement StartNamespaceDecl EndNamespaceDecl StartCdataSection EndCdataSection Comment
    ProcessingInstruction XmlDecl CharacterData ElementDecl AttlistDecl EntityDecl SkippedEntity
    ExternalEntityRef
"""
LETTERS = ["a", " ", "\n", "\r\n", "\r", "\t", "&amp;", "&#10;", "é", "😀", "]", "]]", "?"]
ATTRIBUTES = [' p:k="2"', " xmlns='u'", " xmlns=''", " xmlns:q='http://v'", " q:k='1'", "\r\nxml:lang = 'e'"]
DECLARATIONS = ["", " encoding='UTF-8' standalone='no'", " encoding='iso-8859-1' standalone='yes'"]


def short(rng):
    return "".join(rng.choices(LETTERS, k=rng.randrange(4)))


def long(rng):
    """Some cross the end of a block, or overflow the buffer."""
    runs = ["x" * rng.randrange(1500), "é€" * rng.randrange(500), "y" * rng.choice([0] * 9 + [9000])]
    return "".join(rng.choice([short(rng), *runs]) for _ in range(rng.randrange(4)))


def aside(rng):
    return rng.choice(["", "\r\n", f"<!--{short(rng)}-->", f"<?p {short(rng)}?>"])


def element(rng, depth=0):
    tag = rng.choice(["a", "b", "p:a", "xml:a"])
    attributes = rng.sample([f" k='{short(rng)}'", *ATTRIBUTES], rng.randrange(3))
    start = f"<{tag}{''.join(attributes)}" + " xmlns:p='u'" * (depth == 0)
    parts = [long, aside, lambda _: f"<![CDATA[{long(rng)}]]>", lambda _: element(rng, depth + 1)]
    inside = "".join(rng.choice(parts)(rng) for _ in range(rng.randrange(6 - depth)))
    return f"{start}>{inside}</{tag}>" if inside else f"{start}/>"


def document(rng):
    head = rng.choice(["", "\ufeff"]) + rng.choice(["", f"<?xml version='1.0'{rng.choice(DECLARATIONS)}?>"])
    text = head + aside(rng) + rng.choice(["", "<!DOCTYPE a>"]) + element(rng) + aside(rng)
    data = text.encode(rng.choice(["utf-8", "utf-8", "ascii"]), "ignore")
    at = rng.randrange(len(data))
    return (
        data if rng.random() < 0.8 else data[:at] + rng.choice([b"", b"&", b"<", b"]", b":"]) + data[at + 1 :]
    )


def calls(module, data, seed):
    rng, log = Random(seed), []
    parser = module.ParserCreate(rng.choice([None, "utf-8"]), rng.choice([None, None, " ", ":", "}"]))
    for name in HANDLERS.split():
        if rng.random() < 0.8:
            setattr(parser, f"{name}Handler", lambda *args, name=name: log.append((name, repr(args))))
    for option in ("buffer_text", "ordered_attributes", "namespace_prefixes"):
        setattr(parser, option, rng.random() < 0.5)
    try:
        match rng.randrange(4):
            case 0 | 1:
                parser.ParseFile(io.BytesIO(data))
            case 2:
                parser.Parse(data.decode("utf-8", "replace"), True)
            case _:
                log.append(parser.Parse(data))
                parser.Parse(b"", True)
    except (module.ExpatError, LookupError):
        return None
    return log


def test_the_handlers_get_what_expat_gives_them(monkeypatch):
    def cut(reason):
        raise NotImplementedError(reason)

    monkeypatch.setattr(support, "primitive", lambda _, *args: _xml_events(*args))
    monkeypatch.setattr(support, "unmodelled", cut)
    monkeypatch.setattr(support, "can_wrap", lambda _: True)
    monkeypatch.setattr(support, "is_handled", lambda _: False)
    rng, seen = Random(0), Counter()
    for seed in range(3000):
        data = document(rng)
        try:
            ours = calls(model, data, seed)
        except NotImplementedError:
            continue
        assert ours == calls(pyexpat, data, seed), data
        seen[ours is None] += 1
    assert seen[False] > 1000 and seen[True] > 100


RAW = """from xml.parsers import expat
def handle(data):
    parser, found = expat.ParserCreate(), []
    parser.CharacterDataHandler = lambda text: found.append(1 // int(text))
    {}
    return found
"""
SAX = """import xml.sax
class Handler(xml.sax.ContentHandler):
    def startElement(self, name, attributes):
        self.share = 1 // int(attributes["k"])
def handle(data):
    xml.sax.parseString(data, Handler())
"""
DOM = """from xml.dom import minidom
def handle(data):
    return 1 // int(minidom.parseString(data).getElementsByTagName("b")[0].firstChild.data)
"""
PLIST = "import plistlib\ndef handle(data):\n    return 1 // plistlib.loads(data)['k']\n"
BINARY = {"fmt": plistlib.FMT_BINARY}
SPLIT = b"<a" + b" " * 1000 + b"><b" + b" " * 1000 + b"/><c" + b" " * 37 + b">10</c></a>"


@pytest.mark.parametrize(
    ("source", "benign", "harmful"),
    [
        (
            RAW.format("parser.Parse(data, True)"),
            [b"<a>10</a>", SPLIT],
            [b"<a>1&#48;</a>", b"<a>1\n</a>", b"<a>"],
        ),
        (RAW.format("parser.buffer_text = True; parser.Parse(data, 1)"), [b"<a>1&#48;</a>"], [b"<a>0</a>"]),
        ("import io\n" + RAW.format("parser.ParseFile(io.BytesIO(data))"), [b"<a>10</a>"], [SPLIT]),
        (SAX, [b"<a k='1'><b k='2'/></a>"], [b"<a k='1'><b/></a>", b"<a k='0'/>", b"<a k='1'>"]),
        (DOM, [b"<a><b>1</b></a>"], [b"<a/>", b"<a><b/></a>", b"<a><b>0</b></a>", b"<a><b><c/></b></a>"]),
        (
            PLIST,
            [plistlib.dumps({"k": 1, "l": [2.5, "m"]}), plistlib.dumps({"k": 1, "l": [2.5]}, **BINARY)],
            [plistlib.dumps({"k": 0}), plistlib.dumps([]), plistlib.dumps({"k": "1"}, **BINARY)],
        ),
    ],
    ids=["pieces", "buffer", "blocks", "sax", "minidom", "plistlib"],
)
def test_what_harms_a_reader_is_rejected(derive, source, benign, harmful):
    derived = derive(source, benign)
    assert derived.result.verdict == "proved", derived.reasons
    assert all(map(derived.accepts, benign))
    for data in harmful:
        with pytest.raises(Exception):  # noqa: B017
            derived.handle(data)
        assert not derived.accepts(data)


@pytest.mark.parametrize(
    "line",
    [
        "parser.DefaultHandler = lambda text: 1 // 0",
        "parser.StartDoctypeDeclHandler = lambda *args: 1 // 0",
        "parser.StartElementHandler = lambda *args: 1 // (parser.CurrentLineNumber - 1)",
        "parser.buffer_size = 0",
        "parser.other = 1",
        "del parser.CommentHandler",
        "parser.Parse(b'<a>')",
        "parser.Parse(b'<a/>', True)",
        "parser.intern['a']",
    ],
)
def test_the_stand_in_is_not_taken_for_the_real_parser(derive, line):
    derived = derive(RAW.format(f"if b'!' in data: {line}\n    parser.Parse(data, True)"), [b"<a>1</a>"])
    data = b"<!DOCTYPE a><a>1</a>"
    with pytest.raises(Exception):  # noqa: B017
        derived.handle(data)
    assert derived.result.verdict == "proved" and not derived.accepts(data)


def test_a_handler_that_feeds_its_parser_is_not_accepted(derive):
    """The target is not run, since some releases of expat crash the process on this."""
    line = "parser.StartElementHandler = lambda *args: parser.Parse(b'<', True)"
    derived = derive(RAW.format(f"if b'!' in data: {line}\n    parser.Parse(data, True)"), [b"<a>1</a>"])
    assert derived.result.verdict == "proved" and not derived.accepts(b"<!DOCTYPE a><a>1</a>")


def test_handlers_may_run_before_an_error_that_is_caught(derive):
    source = RAW.format("try: parser.Parse(data, True)\n    except expat.ExpatError: pass")
    derived = derive(source, [b"<a>1</a>"])
    assert derived.result.verdict == "proved" and not derived.accepts(b"<a>0<b>")
