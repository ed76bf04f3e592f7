"""Names, constants and inputs stay text in SARIF, HTML, the schema, a patch and the middleware's log."""

import io
import json
import os
import re
import runpy
from html.parser import HTMLParser
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote_to_bytes

import pytest

from filtergen_filters.middleware import WSGIMiddleware
from filters.schema_documents import Comparison

HOSTILE = [
    '"""\'\n@import os\r\n\\',
    "</script><!--<svg onload=alert(1)>]]>&#0;",
    "\x1b]0;title\x07\x1b[2J\x9b\u202e\u2028\udcff",
    "[a](javascript:b){0}%s$ref#^(.*",
]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.shapes, self.text = set(), ""
        self.feed(text)

    def handle_starttag(self, name, attributes):
        self.shapes |= {name, *(key for key, _ in attributes)}

    def handle_comment(self, data):
        self.shapes.add("comment")

    def handle_data(self, data):
        self.text += data


def spelt(text):
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


@pytest.mark.parametrize("text", HOSTILE, ids=["quotes", "markup", "escapes", "templates"])
def test_hostile_text_stays_text(project, caplog, text):
    target, raw = f"a{text.replace('/', '')}.py", re.sub("[\r\n\udcff]", "", text)
    Path(target).write_text(
        f"import ext  # {raw}\ndef handle(d):\n    assert d[{text!a}].startswith({text!a})\n"
        f"    ext.log(len(d))  # filtergen: trust\n    ext.send(len(d))\n",
        encoding="utf-8",
    )
    project.corpus([{text: text}] * 3 + [{text: 1}])
    ran = project.analyze(target, "--out", "f.py", "--sarif", "s", "--html", "h", "--schema", "j", "--json")
    assumptions = json.loads(ran.out)["assumptions"]
    assert any("ext.log is trusted by the comment" in each for each in assumptions)

    (run,) = json.loads(Path("s").read_text(encoding="ascii"))["runs"]
    assert run["properties"]["targets"][0]["assumptions"] == assumptions
    assert {each["level"] for each in run["results"]} == {"note", "error"}
    for result in run["results"]:
        message = result["message"]["text"]
        assert message.isprintable()
        assert "](" not in message
        assert spelt(target).replace("](", "] (") in message.format()
        uri = result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]
        assert re.fullmatch(r"[\w.%~-]+", uri, re.ASCII)
        assert unquote_to_bytes(uri) == os.fsencode(target)

    page = Page(Path("h").read_text(encoding="utf-8"))
    assert page.shapes.isdisjoint(["script", "onload", "comment"])
    assert all(each.isprintable() for each in page.text.split("\n"))
    assert all(spelt(each) in page.text for each in [target, raw, *assumptions])

    both = Comparison(
        json.loads(Path("j").read_text(encoding="ascii")), Path("f.py").read_text(encoding="utf-8")
    )
    assert both.stated["assumptions"] == assumptions
    assert both.validator.schema["required"] == [text]
    assert [both.accepted(json.dumps({text: each})) for each in (text + "x", text[:-1], 1)] == [
        True,
        False,
        False,
    ]

    for flags in (), ("--write",), ():
        patched = project.run("patch", target, "--filter", "f.py", *flags)
        assert patched.code == 0
        assert all(each.isprintable() for each in (patched.out + patched.err).split("\n"))
    assert project.run("verify", "f.py").code == 0

    body, statuses = json.dumps({text: "x"}).encode(), []
    environ = {"REQUEST_METHOD": "POST", "PATH_INFO": "/" + text.encode(errors="replace").decode("latin-1")}
    environ |= {
        "CONTENT_TYPE": "application/json",
        "CONTENT_LENGTH": str(len(body)),
        "wsgi.input": io.BytesIO(body),
    }
    routes = {"/{rest:path}": SimpleNamespace(**runpy.run_path("f.py"))}
    answer = WSGIMiddleware(None, routes)(environ, lambda status, headers: statuses.append(status[:3]))
    assert (statuses, answer) == (["422"], [b'{"error": "the input was rejected"}'])
    assert caplog.messages[-1].isprintable()
