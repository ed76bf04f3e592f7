"""The filter's reader of XML, against ElementTree. Set FILTERGEN_DOCUMENTS to search for longer."""

import io
import os
import xml.etree.ElementTree as ET
from collections import Counter
from random import Random

import pytest

from filtergen._code.markup import _xml_tree

DOCUMENTS = int(os.environ.get("FILTERGEN_DOCUMENTS", "4000"))
HEADS = [
    *["", "\ufeff", " ", '<?xml version="1.0"?>', "<?xml version='1.1'?>", "<!-- c -->\n", "<?p d?>"],
    *(f'<?xml version="1.0" encoding="{each}" ?>' for each in ("UTF-8", "ISO-8859-1", "us-ascii", "utf8")),
    *["<?xml version='1.0' standalone='no'?>", "<!DOCTYPE a>", '<!DOCTYPE a SYSTEM "a.dtd">'],
    *["<!DOCTYPE p:a PUBLIC \"-//A//B 1.0//EN\" 'a' >", '<!DOCTYPE a [<!ENTITY e "x">]>'],
]
NAMES = ["a", "a", "b", "b", "c-1.d", "_", "p:a", "q:b", "xml:lang", "é", "名", "xmlns", "xmlns:p", "xmlns:q"]
TEXTS = ["", "u", "v", " x ", "\n\t", "\r\n", "\r", "&lt;", "&amp;", "&#10;", "&#x1F600;", "é", ">", "]]"]
OTHERS = ["<![CDATA[<&]]>", "<![CDATA[]]>", "<!--x-y-->", "<?p?>", "<?xml-s a?b?>"]
PIECES = [*"<>/&;:=!?-[]'\"# \t\r\n\0\x85\xa0x1}", "--", "]]>", "&e;", "&#0;", "&#xD800;", "&#000000065;"]
PIECES += ["xml", "xmlns", "\ufeff", "\uffff", "\xd7", "\u3000", "http://www.w3.org/XML/1998/namespace"]
PIECES += [*HEADS, *OTHERS, "<a>", "</a>", "<b/>", " a='1'"]


def element(rng, depth):
    name, quote = rng.choice(NAMES[: rng.choice((4, 12))]), rng.choice("'\"")
    attributes = " xmlns:p='u' xmlns:q='v'" * (depth == 0 and rng.random() < 0.7) + "".join(
        f" {each}={quote}{rng.choice(TEXTS)}{rng.choice(TEXTS)}{quote}"
        for each in rng.sample(NAMES, rng.randrange(3))
    )
    inside = [
        element(rng, depth + 1) if depth < 3 and rng.random() < 0.4 else rng.choice(TEXTS + OTHERS)
        for _ in range(rng.randrange(5))
    ]
    return f"<{name}{attributes}>{''.join(inside)}</{name} >" if inside else f"<{name}{attributes}/>"


def document(rng):
    text = "".join(rng.choices(HEADS, k=rng.choice((0, 1, 1, 2)))) + element(rng, 0)
    for _ in range(rng.choice((0, 0, 1, 1, 2))):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(["", *PIECES]) + text[at + rng.choice((0, 0, 1, 3)) :]
    return rng.choice([text, text.encode(), text.encode("latin-1", "ignore")])


def shape(node):
    """The order of attributes counts."""
    tag, attributes, text, tail, children = (
        node if isinstance(node, tuple) else (node.tag, node.attrib, node.text, node.tail, node)
    )
    return tag, list(attributes.items()), text, tail, [shape(each) for each in children]


def real(data, streamed):
    try:
        if streamed:
            return shape(ET.parse((io.BytesIO if isinstance(data, bytes) else io.StringIO)(data)).getroot())
        return shape(ET.fromstring(data))
    except ET.ParseError:
        return None


def test_what_is_decided_is_as_elementtree_has_it():
    rng, outcomes = Random(0), Counter()
    for data in (document(rng) for _ in range(DOCUMENTS)):
        outcomes[type(found := _xml_tree(data))] += 1
        if found is not False:
            assert (found and shape(found)) == real(data, False) == real(data, True), data
    assert len(outcomes) == 3 and min(outcomes.values()) > DOCUMENTS // 10


def test_each_letter_of_a_name_is_one_for_expat():
    letters = [each for each in map(chr, range(0x21, 0x5000)) if _xml_tree(f"<{each}/>")]
    letters += map(chr, range(0x5000, 0x9FA6))
    assert len(letters) > 20_000
    assert len(ET.fromstring(f"<a>{''.join(f'<{each}{each}/>' for each in letters)}</a>")) == len(letters)


@pytest.mark.parametrize(
    "data",
    [
        '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>',
        '<!DOCTYPE a [<!ATTLIST b c CDATA "d">]><a><b/></a>',
        f"<a xmlns='{'u' * 201}'/>",
        f"<a><!--{'x' * (1 << 20)}--></a>",
        f"<a><!--{'x' * (1 << 20)}",
        "<a>" * 102 + "</a>" * 102,
        "<a/>".encode("utf-16"),
    ],
    ids=range(7),
)
def test_what_could_cost_more_than_its_length_is_undecided(data):
    assert _xml_tree(data) is False
