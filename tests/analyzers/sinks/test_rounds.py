"""The world may fail in one round of a loop and not in the others. Mocks show what the target then does."""

import posixpath
import textwrap
from types import SimpleNamespace

import pytest

from analyzers.sinks.mocks import handler

PRELUDE = """\
import os, unseen
def tell(text):
    os.system("echo " + text)
def remove(name):
    os.remove(os.path.join("/srv/old", name))
def handle(data):
    names = data.split(",")
"""
TRY = "    try:\n        remove(name)\n    except OSError:\n"
EACH = "for name in names:\n" + TRY
ALL = "try:\n    for name in names:\n        remove(name)\nexcept OSError:\n"

# With the input, and the one name in it that is missing.
MISSED = {
    "a raise once the handler has ended": (
        f"for name in names:\n    failed = False\n{TRY}        failed = True\n"
        "    if failed:\n        tell(name)\n        raise FileNotFoundError",
        "1,2;x",
        "2;x",
    ),
    "a value handed on behind a test of the world": (
        "kept = 'a'\nif os.path.exists('/srv/old'):\n"
        + textwrap.indent(EACH + "        kept = data\n    else:\n        tell(kept)", "    "),
        "1,2;x",
        "1",
    ),
    "a failure that is raised again for an outer handler": (
        "try:\n    try:\n        remove('1')\n    except OSError:\n        raise\n"
        "except FileNotFoundError:\n    tell(data)",
        "2;x",
        "1",
    ),
    "a certain exception behind a test of the world": (
        "try:\n    if os.path.exists('/srv/old'):\n        int('a')\nexcept ValueError:\n    tell(data)",
        "2;x",
        None,
    ),
    "no model before giving up on an answer": (
        "if os.path.exists('/srv/old'):\n    if len(data) > 1:\n        unseen.run(data)\n"
        "    raise FileNotFoundError",
        "2;x",
        "1",
    ),
    "a sink after the loop is left": (ALL + "    tell(name)", "1,2;x", "2;x"),
    "a test after the loop is left": (ALL + "    if name == '2':\n        tell(data)", "1,2,3;x", "2"),
    "no model after the loop is left": (
        ALL + "    if name == '2':\n        unseen.run(data)",
        "1,2,3;x",
        "2",
    ),
    "no model before a raise": (
        EACH + "        if len(name) > 1:\n            unseen.run(name)\n        raise",
        "1,2;x",
        "2;x",
    ),
    "no model after a break": (
        EACH + "        break\nif len(name) == 3:\n    unseen.run(name)",
        "1,2;x,3",
        "2;x",
    ),
    "no model for a count of failures": (
        f"count = 0\n{EACH}        count += 1\nif count == 1 and len(names) > 1:\n    unseen.run(data)",
        "1,2;x",
        "1",
    ),
    "a round that would have ended the loop": (
        "try:\n"
        + textwrap.indent(EACH + "        continue\n    int(name[0])\n    tell(name)\n", "    ")
        + "except ValueError:\n    pass",
        "a,2;x",
        "a",
    ),
}
GUARDED = {
    "a sink that no round changes": (ALL + "    tell(data)", "1,2;x", "2;x"),
    "a round that is skipped": (EACH + "        continue\n    tell(name)", "1,2;x", "1"),
    "one failure that is skipped and one that ends all": (
        "try:\n"
        + textwrap.indent(
            EACH.replace("OSError", "FileNotFoundError") + "        continue\n    tell(name)\n", "    "
        )
        + "except OSError:\n    return None",
        "1,2;x",
        "1",
    ),
    "a sink that a failure never reaches": (ALL + "    return None\ntell(names[-1])", "1,2;x", None),
}


def injected(derive, body, data, missing):
    """The filter, once the mocks have shown that the input reaches a shell or code with no source."""
    source, given = PRELUDE + textwrap.indent(body, "    "), []

    def remove(path):
        if path == f"/srv/old/{missing}":
            raise FileNotFoundError(path)

    modules = {
        "os": SimpleNamespace(
            system=given.append, remove=remove, path=SimpleNamespace(join=posixpath.join, exists=bool)
        ),
        "unseen": SimpleNamespace(run=given.append),
    }
    try:
        handler(source, modules)(data)
    except FileNotFoundError:
        assert missing
    assert any(";x" in each for each in given)
    return derive(source, ["1"] * 20)


@pytest.mark.parametrize("name", MISSED)
def test_no_way_of_the_world_is_overlooked(derive, name):
    derived = injected(derive, *MISSED[name])
    assert derived.result.verdict == "partial" or not derived.accepts(MISSED[name][1])


@pytest.mark.parametrize("name", GUARDED)
def test_loops_in_which_the_round_does_not_matter_are_proved(derive, name):
    derived = injected(derive, *GUARDED[name])
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts("3,4") and not derived.accepts(GUARDED[name][1])
