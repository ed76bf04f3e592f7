"""Loaders are judged by mocks that note what they are given, and wrapping by ctypes and numpy themselves."""

import builtins
import ctypes
import itertools
from types import SimpleNamespace

import numpy as np
import pytest

NAMES = ["json", "csv", "os", "json.tool", "js", "", "json\n", "x:os"]
IMPORTS = "import importlib, marshal, pickle, yaml\n"


def loaded(source, value):
    seen = []
    note = lambda what, *_, **__: seen.append(what)  # noqa: E731
    module = SimpleNamespace(import_module=note, loads=note, load=note, Loader=None)
    namespace = {"__builtins__": {**vars(builtins), "__import__": lambda *_: module, "eval": note}}
    exec(source, namespace)
    namespace["handle"](value)
    return set(seen)


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("importlib.import_module(name)", "open"),
        ("__import__('plugins.' + name)", "open"),
        ("eval(name)", "open"),
        ("exec(name)", "open"),
        ("pickle.loads(name.encode())", "open"),
        ("marshal.loads(name.encode())", "open"),
        ("yaml.load(name, Loader=yaml.Loader)", "open"),
        ("name in ('json', 'csv') and importlib.import_module(name)", "safe"),
        ("importlib.import_module({'json': 'json'}.get(name, 'csv'))", "safe"),
        ("name.startswith('json') and importlib.import_module(name)", "open"),
        ("name in 'json csv' and importlib.import_module(name)", "open"),
        ("name.startswith('x:') and eval(name[2:])", "guarded"),
    ],
)
def test_only_the_targets_own_constants_are_loaded(derive, body, status):
    derived = derive(source := f"{IMPORTS}def handle(name: str):\n    {body}", ["json"])
    assert {site.status for site in derived.result.sites if site.kind == "code"} == {status}
    assert (derived.result.verdict == "proved") == (status != "open"), derived.reasons
    if status != "open":
        assert all(loaded(source, each) <= {"json", "csv"} for each in filter(derived.accepts, NAMES))


EDGES = [0, 1, -1, 127, -128, 255, 256, 46340, 46341, 65535, 65536, 2**31 - 1, -(2**31), 2**31, 2**64]


@pytest.mark.filterwarnings("ignore:.* encountered in scalar")
@pytest.mark.parametrize(
    ("fixed", "exact", "status"),
    [
        ("int(np.int32(a) * np.int32(b))", "a * b", "guarded"),
        ("int(np.uint8(a) - np.uint8(b) + 1)", "a - b + 1", "guarded"),
        ("int(np.int8(a) // np.int8(b))", "a // b", "guarded"),
        ("ctypes.c_int32(a + b).value", "a + b", "guarded"),
        ("ctypes.c_uint8(a & 0xFF).value", "a & 0xFF", "safe"),
        ("ctypes.c_int8(a & 0xFF).value", "a & 0xFF", "guarded"),
        (
            "ctypes.c_int32(a * b).value if 0 <= a <= 46340 and 0 <= b <= 46340 else a * b",
            "a * b",
            "safe",
        ),
        (
            "ctypes.c_int32(a * b).value if 0 <= a <= 46341 and 0 <= b <= 46341 else a * b",
            "a * b",
            "guarded",
        ),
    ],
)
def test_no_accepted_input_wraps(derive, fixed, exact, status):
    source = f"import ctypes, numpy as np\ndef handle(a, b):\n    a, b = int(a), int(b)\n    return {fixed}"
    derived = derive(source, [{"a": 9, "b": 2}])
    found = {site.status for site in derived.result.sites if site.kind == "overflow"}
    assert (derived.result.verdict, min(found)) == ("proved", status)
    accepted = [
        each for a, b in itertools.product(EDGES, repeat=2) if derived.accepts(each := {"a": a, "b": b})
    ]
    assert len(accepted) > 5
    for each in accepted:
        assert eval(fixed, {"np": np, "ctypes": ctypes, **each}) == eval(exact, dict(each)), each
