"""Targets that read XML with ElementTree, against ElementTree itself."""

import io
import xml.etree.ElementTree as ET
from random import Random

import pytest

from filtergen._code.markup import _xml_tree
from filtergen_analyzers.models import _elementtree_ as model
from filtergen_analyzers.models import support
from filtergen_analyzers.specialiser.searches import steps

HEAD = "import collections.abc, copy, io, os\nimport xml.etree.ElementTree as ET\nSPACES = {'n': 'u'}\n"
TAGS = ["a", "a", "b", "b", "p:a", "c.d"]
ATTRIBUTES = ["", "", " k='1'", " k=''", " k='0' p:k='2'", " xmlns='u'"]
TEXTS = ["", "", "0", "12", "x"]
STEPS = ["a", "b", "*", ".", "n:a", "{u}a", "{*}a", "c.d", "a[@k]", "*[@k='1']", ".[@n:k]", "..", "a[1]", ""]


def element(rng, depth=0):
    tag = rng.choice(TAGS)
    inside = (element(rng, depth + 1) + rng.choice(TEXTS) for _ in range(rng.randrange(4 - depth)))
    declared = " xmlns:p='u'" * (depth == 0)
    return f"<{tag}{declared}{rng.choice(ATTRIBUTES)}>{rng.choice(TEXTS)}{''.join(inside)}</{tag}>"


def places(root, found):
    order = list(root.iter())
    return [order.index(each) for each in found]


def test_a_path_finds_what_it_does_in_elementtree(monkeypatch):
    monkeypatch.setattr(support, "steps", lambda path, spaces: steps(path, spaces or {}))
    monkeypatch.setattr(support, "primitive", lambda _, text: _xml_tree(text))
    rng, matches = Random(0), 0
    for _ in range(4000):
        path = "".join(
            rng.choice(["/", "/", "//"]) + each for each in rng.choices(STEPS, k=rng.randint(1, 3))
        )
        path, spaces = path[1:], rng.choice([None, {"n": "u"}, {"": "u"}])
        if steps(path, spaces or {}):
            real, ours = ET.fromstring(text := element(rng)), model.fromstring(text)
            expected = places(real, real.findall(path, spaces))
            assert places(ours, ours.findall(path, spaces)) == expected, (path, spaces, text)
            assert places(ours, ours.iterfind(path, spaces)) == places(real, real.iterfind(path, spaces))
            assert ours.findtext(path, 1, spaces) == real.findtext(path, 1, spaces)
            matches += bool(expected)
    assert matches > 300


def harms(derived, text):
    try:
        derived.handle(text)
    except Exception:
        return True
    return False


def check(derive, body, verdicts):
    rng, source = Random(1), f"{HEAD}def handle(text):\n    r = ET.fromstring(text)\n    {body}\n"
    documents = [element(rng) for _ in range(150)]
    documents += [each[:-2] for each in documents[:3]]
    real = derive("def handle(text): pass", ["a"])
    real.source = source
    harmless = [each for each in documents if not harms(real, each)]
    derived = derive(source, harmless[:20])
    assert derived.result.verdict in verdicts, derived.reasons
    assert not derived.result.left_out and len(harmless) < len(documents) - 3
    if derived.result.verdict == "proved":
        assert set(filter(derived.accepts, documents)) <= set(harmless)
    return derived, harmless


@pytest.mark.parametrize(
    "body",
    [
        "return int(r.find('a').text)",
        "return 1 // int(r.findtext('./n:a', '1', SPACES))",
        "return [int(each.attrib['k']) for each in r.findall('.//a')]",
        "return [each.tail[0] for each in r.iterfind('*/b')]",
        "return {each.tag: each.get('k', 'x')[0] for each in r.iter()}",
        "return ''.join(r.itertext())[3]",
        "return r[0][-1].keys()[0], r[1:][0]",
        "if r.find('a'): 1 // 0",
        "return {child: parent for parent in r.iter() for child in parent}[r.find('.//b')]",
        "[r.remove(each) for each in r.findall('.//b')]; return r[0]",
        "ET.SubElement(r, 'a', {'k': '1'}).text = '2'; return 1 // int(r.find('a').text)",
        "return ET.parse(io.StringIO(text)).find('b').text.upper()",
        "made = ET.Element('r', k=r.get('k')); made.text = r.text; return ET.tostring(made)[12]",
    ],
)
def test_just_the_harmless_documents_pass(derive, body):
    derived, harmless = check(derive, body, ["proved"])
    assert all(map(derived.accepts, harmless))


@pytest.mark.parametrize(
    "line",
    [
        "r.other = 1",
        "del r.text",
        "r.attrib = 1",
        "r.__iter__()",
        "r._children",
        "r.append(1)",
        "r.getchildren()",
        "1 // isinstance(r, collections.abc.Iterable)",
        "1 // hasattr(r, '__iter__')",
        "1 // (type(r) is not ET.Element)",
        "1 // (not str(r).startswith('<Element'))",
        "r.find('/a')",
        "r.iterfind('n:a')",
        "copy.copy(r).clear(); 1 // (r.tag != 'b')",
        "made = copy.copy(r); made.append(r); 1 // (len(made) == len(r))",
        "ET.Element('a', None)",
    ],
)
def test_the_stand_in_is_not_taken_for_the_real_class(derive, line):
    check(derive, f"if r.tag == 'b':\n        {line}", ["proved", "partial"])


def test_entities_are_refused_and_an_error_can_be_allowed(derive):
    source = f"{HEAD}def handle(data):\n    return ET.parse(data).getroot().tag"
    bomb = b'<!DOCTYPE a [<!ENTITY e "xx"><!ENTITY f "&e;&e;">]><a>&f;</a>'
    for allow in ([], ["ParseError"], ["xml.etree.ElementTree.ParseError"], ["SyntaxError"]):
        derived = derive(source, [io.BytesIO(b"<a/>")], allow=allow)
        verdicts = [derived.accepts(io.BytesIO(each)) for each in (b"<b>c</b>", b"<b>c", bomb)]
        assert (derived.result.verdict, verdicts) == ("proved", [True, bool(allow), False])
    assert derive(source, [io.BytesIO(bomb)]).result.verdict == "partial"


def test_a_malformed_document_of_the_corpus_is_left_out(derive):
    derived = derive(f"{HEAD}def handle(text):\n    ET.XML(text)", ["<a/>", "<a>AT&T</a>", "<a></b>"])
    assert (derived.result.verdict, len(derived.result.left_out)) == ("proved", 2)


def test_a_name_from_a_document_is_a_hole_like_any_other(derive):
    source = f"{HEAD}def handle(text):\n    os.remove('/srv/' + ET.fromstring(text).get('name'))"
    derived = derive(source, ["<a name='b'/>"])
    assert derived.result.verdict == "proved"
    assert derived.accepts("<a name='c/d'/>") and not derived.accepts("<a name='&#46;./d'/>")


def test_a_path_that_the_input_spells_is_open(derive):
    source = f"""{HEAD}def handle(name):\n    return ET.XML('<a/>').find(f"b[@k='{{name}}']")"""
    assert "chooses a path in an XML tree" in derive(source, ["c"]).reasons
