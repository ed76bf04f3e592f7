"""`--trust` vouches for a library, and not for the target's own code that the library runs."""

import builtins
from types import SimpleNamespace

import pytest

HEAD = """\
import ext, functools, os
def tell(text):
    os.system("echo " + text)
@ext.wrap
def wrapped(text):
    tell(text)
@ext.options(3)
def configured(text):
    tell(text)
@ext.wrap
class Teller:
    def go(self, text):
        tell(text)
HOOKS = {"done": tell}
def handle(data):
    """
USES = [
    "wrapped(data)",
    "configured(data)",
    "Teller().go(data)",
    "ext.run(tell, data)",
    "ext.run(wrapped, data)",
    "ext.run(lambda: tell(data))",
    "ext.run(os.system, 'echo ' + data)",
    "ext.run(functools.partial(tell, data))",
    "ext.fire(HOOKS, data)",
    "ext.run(Teller().go, data)",
]


def commands(source, data):
    given = []
    modules = {
        "os": SimpleNamespace(system=given.append),
        "ext": SimpleNamespace(
            wrap=lambda code: code,
            options=lambda _: lambda code: code,
            run=lambda code, *args: code(*args),
            fire=lambda hooks, value: hooks["done"](value),
        ),
    }
    importing = lambda name, *_: modules.get(name) or __import__(name)  # noqa: E731
    exec(source, namespace := {"__builtins__": {**vars(builtins), "__import__": importing}})
    namespace["handle"](data)
    return given


@pytest.mark.parametrize("line", USES)
def test_code_that_a_trusted_library_runs_is_open(derive, line):
    assert commands(HEAD + line, "a;b") == ["echo a;b"]
    derived = derive(HEAD + line, ["report"], trust=["ext"])
    assert derived.result.verdict == "partial"
    assert "may run code that it was given" in str(derived.reasons)


@pytest.mark.parametrize(
    "line",
    [
        "wrapped(data)  # filtergen: trust",
        "ext.run(tell, data)  # filtergen: trust",
        "ext.send(data)",
        "ext.sort(data, key=lambda each: each)",
        "wrapped('done')",
    ],
)
def test_other_uses_of_the_library_stay_proved(derive, line):
    derived = derive(HEAD + line, ["report"], trust=["ext"])
    assert derived.result.verdict == "proved", derived.reasons
