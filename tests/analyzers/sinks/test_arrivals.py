"""An example for a sink must get there, though its hole is checked earlier."""

import pytest

from analyzers.sinks import oracles
from analyzers.sinks.mocks import World

CASES = {
    "a test after the text is built": (
        "name, _, mode = data.partition(',')\nline = 'ping ' + name\nif mode == 'go':\n    os.system(line)",
        ["a.org,go", "b.org,no"],
    ),
    "a key that the hole needs": (
        "os.system('ping ' + parse_qs(data)['host'][0])",
        ["host=a.org", "host=b.org&count=1"],
    ),
    "an exception on the way": (
        "name, _, count = data.partition(',')\nquery = f\"SELECT * FROM t WHERE name = '{name}' LIMIT ?\"\n"
        "sqlite3.connect('shop.db').execute(query, [int(count) % 9])",
        ["pen,1", "ink,2"],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_example_reaches_the_sink(derive, name):
    body, benign = CASES[name]
    lines = "".join(f"    {each}\n" for each in body.splitlines())
    source = f"import os, sqlite3\nfrom urllib.parse import parse_qs\ndef handle(data):\n{lines}"
    (site,) = (each for each in derive(source, benign).result.sites if each.kind in ("command", "sql"))
    usual, harmed = World(), World()
    usual.run(source, benign[0])
    harmed.run(source, site.example.value)
    assert oracles.structure(harmed) - oracles.structure(usual)
