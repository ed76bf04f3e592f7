"""What the analyser makes of whole targets: modules, entries, options and what lies outside."""

import io
import sys

import pytest

import filtergen
from filtergen import _host
from filtergen.primitives import StandIn


def test_neither_the_target_nor_its_imports_are_run(derive, tmp_path):
    trace = tmp_path / "ran"
    (tmp_path / "neighbour.py").write_text(f"open({str(trace)!r}, 'w').close()\nWIDTH = 3\n")
    source = f"""
        import neighbour
        open({str(trace)!r}, "w").close()
        def handle(data):
            open({str(trace)!r}, "w")
            return data[neighbour.WIDTH]
    """
    found = derive(source, [b"abcd"])
    assert [found.accepts(each) for each in (b"abcd", b"abc")] == [True, False]
    assert not trace.exists()
    assert "neighbour" not in sys.modules


def test_a_function_of_which_nothing_is_analysed_is_not_proved(derive):
    assert derive("from ctypes import string_at as handle", [b"a"]).result.verdict == "partial"
    assert derive("import nowhere\n@nowhere.wrap\ndef handle(data): pass", [b"a"]).result.verdict == "partial"


def test_a_call_that_no_input_reaches_is_a_listed_assumption(derive):
    found = derive("import time\ndef handle(data):\n    return time.time(), data[0]", [b"a"])
    assert found.result.verdict == "proved"
    assert any("time.time" in each for each in found.result.assumptions)


def test_a_trusted_call_is_a_listed_assumption(derive):
    source = "import nowhere\ndef handle(data):\n    nowhere.send(data)\n    return data[1]"
    assert "not installed" in derive(source, [b"ab"]).reasons
    found = derive(source, [b"ab"], trust=["nowhere.send"])
    assert (found.result.verdict, found.accepts(b"a")) == ("proved", False)
    assert any("nowhere.send is trusted" in each for each in found.result.assumptions)


def test_a_table_that_a_function_can_change_is_hidden_unless_trusted(derive):
    source = "SIZES = [1, 2]\ndef add(size): SIZES.append(size)\ndef handle(data): return 8 // SIZES[data[0]]"
    assert "--trust target.SIZES" in derive(source, [b"\0"]).reasons
    found = derive(source, [b"\0"], trust=["target.SIZES"])
    assert (found.result.verdict, found.accepts(b"\1"), found.accepts(b"\2")) == ("proved", True, False)


def test_an_allowed_exception_may_escape(derive):
    source = """
        class Malformed(Exception): pass
        def handle(text):
            if not text:
                raise Malformed
            return 1 // int(text)
    """
    found = derive(source, ["1"], allow=["Malformed", "ValueError"])
    assert [found.accepts(each) for each in ("", "x", "0")] == [True, True, False]
    with pytest.raises(filtergen.FiltergenError, match="--allow Malfromed names no exception"):
        derive(source, ["1"], allow=["Malfromed"])


def test_an_input_that_does_harm_is_named_and_left_out(derive):
    found = derive("def handle(data):\n    return 1 // data[0]", [b"\1", b"\0", b"\2"])
    assert [(each.name, each.line, each.kind) for each in found.result.left_out] == [
        ("inputs[1]", 2, "ZeroDivisionError")
    ]
    with pytest.raises(filtergen.FiltergenError, match=r"target.py:2: no input of the corpus is harmless"):
        derive("def handle(data):\n    return 1 // data[0]", [b"\0"])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def handle(:", r"target.py:1: "),
        ("def handel(data): pass", "handel"),
        ("def handle(): pass", "target.py:1: handle takes no input"),
        ("def handle(a, b): pass", "JSON object with the keys a, b"),
    ],
)
def test_a_bad_target_is_an_error_with_its_place(derive, source, message):
    with pytest.raises(filtergen.FiltergenError, match=message):
        derive(source, [b"a"], kind="bytes")


def test_several_parameters_come_from_an_object(derive):
    found = derive("def handle(text, at, times=1):\n    return text[at] * times", [{"text": "ab", "at": 1}])
    guarded = found.module["guard"](lambda text, at, times=1: "ran")
    assert guarded("ab", at=0) == "ran"
    for bad in (
        {"text": "ab", "at": 2},
        {"text": "ab"},
        {"text": "a", "at": 0, "more": 1},
        {"text": "a", "at": 0, "times": 10**10},
    ):
        assert not found.accepts(bad)


@pytest.mark.parametrize(
    ("entry", "source"),
    [
        ("Reader.read", "class Reader:\n    at = 1\n    def read(self, data): return data[self.at]"),
        ("Reader.read", "class Reader:\n    @classmethod\n    def read(cls, data): return data[1]"),
        (
            "handle",
            "async def second(data): return data[1]\nasync def handle(data): return await second(data)",
        ),
        ("handle", "def handle(data):\n    yield data[1]"),
    ],
)
def test_methods_coroutines_and_generators_are_entries(derive, entry, source):
    found = derive(source, [b"ab"], entry=entry)
    assert (found.result.verdict, found.accepts(b"xy"), found.accepts(b"x")) == ("proved", True, False)


def test_imports_are_found_in_another_environment(derive, tmp_path):
    package = tmp_path / "env" / "lib" / "python3" / "site-packages" / "elsewhere"
    package.mkdir(parents=True)
    (package / "__init__.py").write_text("from .inner import third")
    (package / "inner.py").write_text("def third(data): return data[2]")
    (tmp_path / "env" / "bin").mkdir()
    (tmp_path / "env" / "bin" / "python").touch()
    source = "import elsewhere\ndef handle(data): return elsewhere.third(data)"
    assert derive(source, [b"abc"]).result.verdict == "partial"
    found = derive(source, [b"abc"], python=tmp_path / "env" / "bin" / "python")
    assert (found.result.verdict, found.accepts(b"ab")) == ("proved", False)
    with pytest.raises(filtergen.FiltergenError, match="no such interpreter"):
        derive(source, [b"abc"], python=tmp_path / "absent")


def test_a_plugin_stands_in_for_a_module_with_no_source(derive, tmp_path, monkeypatch):
    (tmp_path / "model.py").write_text("__all__ = ['word']\ndef word(data): return data[0] << 8 | data[1]")
    stand_in = StandIn(name="fastbits", summary="Words.", path=tmp_path / "model.py")
    monkeypatch.setattr(_host.Host, "stand_ins", lambda self: (stand_in,))
    found = derive("import fastbits\ndef handle(data): return 1 // fastbits.word(data)", [b"ab"])
    assert [found.accepts(each) for each in (b"\0\1", b"\0\0", b"\1")] == [True, False, False]
    assert any("fastbits.word" in each for each in found.result.assumptions)


SEEKING = "def handle(stream):\n    stream.seek(-stream.read(1)[0], 2)\n    return stream.read(1)[0]"


def test_a_stream_is_left_where_it_was(derive, tmp_path):
    found = derive(SEEKING, [io.BytesIO(b"\1a")])
    (tmp_path / "upload").write_bytes(b"\0\1a")
    with open(tmp_path / "upload", "rb") as real:
        for stream in (io.BytesIO(b"\0\1a"), real):
            assert not found.accepts(stream)
            stream.seek(1)
            assert found.accepts(stream)
            assert stream.read() == b"\1a"


def test_a_real_file_is_refused_where_it_differs_from_memory(derive, tmp_path):
    found = derive(SEEKING, [io.BytesIO(b"\1a")])
    (tmp_path / "upload").write_bytes(b"\11a")
    assert found.accepts(io.BytesIO(b"\11a"))
    with open(tmp_path / "upload", "rb") as real:
        assert not found.accepts(real)
        with pytest.raises(OSError, match="Invalid argument"):
            found.handle(real)


@pytest.mark.parametrize("mode", ["rb", "r"])
def test_a_path_is_opened_by_the_filter_too(derive, tmp_path, mode):
    source = f"def handle(path):\n    with open(path, {mode!r}) as file:\n"
    source += "        return [1 // int(line) for line in file]"
    for name, contents in {"good": b"1\n2\n", "zero": b"1\n0\n", "broken": b"\xff"}.items():
        (tmp_path / name).write_bytes(contents)
    found = derive(source, [tmp_path / "good"], kind="path")
    assert found.result.verdict == "proved"
    assert [found.accepts(str(tmp_path / name)) for name in ("good", "zero", "broken", "absent", ".")] == [
        True
    ] + [False] * 4


@pytest.mark.parametrize(
    ("body", "small", "large"),
    [
        ("return 'ab' * n", 10, 10**8),
        ("return 3 ** n", 10, 10**8),
        ("return 1 << n", 10, 10**11),
        ("return ''.ljust(n)", 10, 10**9),
        ("return f'{1:{n}}'", 10, 10**9),
        ("return list(range(n))", 10, 10**8),
        ("text = 'a'\n    for _ in range(n): text += text", 10, 40),
        ("x = 3\n    for _ in range(n): x *= x", 5, 40),
        ("return 0 if n <= 0 else handle(str(n - 1)) + 1", 10, 2000),
        ("return re.fullmatch('(a+)+b', 'a' * n)", 5, 60),
        ("return sum(1 for _ in range(n) for _ in range(n))", 10, 10**4),
    ],
)
def test_costs_are_bounded(derive, body, small, large):
    found = derive(
        f"import re\ndef handle(text):\n    n = int(text)\n    {body}",
        [str(small)],
        max_steps=100_000,
        max_alloc="16MiB",
    )
    assert found.result.verdict == "proved"
    assert found.accepts(str(small + 1))
    assert not found.accepts(str(large))


def test_decompression_is_bounded(derive):
    zlib = pytest.importorskip("zlib")
    found = derive(
        "import zlib\ndef handle(data): return zlib.decompress(data)", [zlib.compress(b"a")], max_alloc="1MiB"
    )
    assert [
        found.accepts(each) for each in (zlib.compress(bytes(1000)), zlib.compress(bytes(1 << 24)), b"x")
    ] == [True, False, False]


def test_a_long_chain_of_branches_is_proved(derive):
    links = "".join(f"    elif op == {at}: return data[{at % 5}]\n" for at in range(1, 140))
    found = derive(
        f"def run(data):\n    op = data[0]\n    if op == 0: return 0\n{links}"
        "def handle(data): return run(data), data[1]",
        [b"\0a"],
    )
    assert (found.result.verdict, found.accepts(b"\x7eb"), found.accepts(b"\x81b")) == ("proved", True, False)


@pytest.mark.parametrize("later", ["def reset(): _setup()", "HOOK = _setup", "__all__ = ['_setup']"])
def test_a_private_function_that_can_still_be_called_hides_what_it_changes(derive, later):
    source = "def _setup():\n    global STEP\n    STEP = 2\n_setup()\ndef handle(data): return 1 // STEP\n"
    assert derive(source, [b"a"]).result.verdict == "proved"
    assert derive(source + later, [b"a"]).result.verdict == "partial"


def test_a_counter_is_hidden_but_its_bounds_are_used(derive):
    source = (
        "CALLS = 0\ndef handle(text):\n    global CALLS\n    CALLS += 1\n    return text[2 - CALLS % 2]\n"
    )
    found = derive(source, ["abc"])
    assert (found.result.verdict, found.accepts("xyz"), found.accepts("xy")) == ("proved", True, False)
    assert "target.py:5, where CALLS changes from call to call" in derive(source, ["abc", "ab"]).reasons
    for change in ("CALLS = None", "import os as CALLS", "del CALLS"):
        assert (
            derive(f"{source}def reset():\n    global CALLS\n    {change}", ["abc"]).result.verdict
            == "partial"
        )


def test_comprehensions_count_towards_the_depth_of_a_recursion(derive):
    nested = "[[[[handle(str(n - 1)) for _ in 'x'] for _ in 'x'] for _ in 'x'] for _ in 'x']"
    found = derive(f"def handle(text):\n    n = int(text)\n    return 0 if n <= 0 else {nested}", ["3"])
    assert (found.result.verdict, found.accepts("60"), found.accepts("130")) == ("proved", True, False)


@pytest.mark.parametrize(
    "patch", ['vars(math)["{}"] = crash', 'math.__dict__["{}"] = crash', "math.__dict__.update({}=crash)"]
)
@pytest.mark.parametrize("name", ["floor", "brand_new"])
def test_a_standard_module_that_is_patched_through_its_namespace_is_not_trusted(derive, patch, name):
    source = f"""
        import math
        crash = lambda x: 1 // x
        {patch.format(name)}
        def handle(data):
            if data[0] == 1 and hasattr(math, "{name}"):
                math.{name}(data[1])
    """
    assert not derive(source, [b"aa"]).accepts(b"\1\0")


SETTING = """
    LIMIT = 3{}
    def configure(limit):
        global LIMIT
        LIMIT = limit
    def handle(data):
        if data[0] == 9:
            configure(0)
        return 1 // (data[0] - LIMIT)
"""


def test_a_setting_that_a_function_rebinds_is_named_with_its_remedy(derive):
    found = derive(SETTING.format(""), [b"a"], entry="handle").result
    assert found.verdict == "partial"
    assert any("pass --trust target.LIMIT" in (site.reason or "") for site in found.sites)


@pytest.mark.parametrize(("comment", "trust"), [("", ["target.LIMIT"]), ("  # filtergen: trust", [])])
def test_a_trusted_setting_is_a_constant_that_no_accepted_input_changes(derive, comment, trust):
    found = derive(SETTING.format(comment), [b"a"], entry="handle", trust=trust)
    assert found.result.verdict == "proved"
    assert any(each.startswith("target.LIMIT is trusted") for each in found.result.assumptions)
    assert [*map(found.accepts, [b"\0", b"\3", b"\11"])] == [True, False, False]
    assert derive(SETTING.format(comment), [b"\11"], entry="handle", trust=trust).result.verdict == "partial"


@pytest.mark.parametrize(("failing", "harmful"), [("int(text)", False), ("{}[int(text, 16)]", True)])
def test_showing_a_caught_exception_is_a_site_only_if_it_may_hold_a_long_int(derive, failing, harmful):
    source = f"""
        def handle(text):
            try:
                {failing}
            except ({"KeyError" if harmful else "ValueError"}) as error:
                return "failed: %s" % (error,)
    """
    derived = derive(source, ["12"])
    assert derived.result.verdict == "proved"
    lines = {each.line for each in derived.result.sites if each.status == "guarded" and "Error" in each.kind}
    assert (5 in lines) == harmful
    assert derived.accepts("f" * 5000) != harmful
