import pytest

HEAD = """\
import ext, os
def risky(data):
    return data[9]
class Store:
    def put(self, items):
        self.at = items[9]
def handle(data):
"""


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("ext.send(data[1])  # filtergen: trust", "ext.send"),
        ("ext.send(  # noqa # filtergen: trust, it is total\n data[1])", "ext.send"),
        ("ext.send(\n data[1])  #filtergen:trust", "ext.send"),
        ("risky(data[1])  # filtergen: trust", "risky"),
        ("s = Store(); pass\n    s.put(data[1])  # filtergen: trust", "s.put"),
        ("os.system(data[1].upper())  # filtergen: trust", "os.system"),
    ],
)
def test_the_call_is_assumed_and_its_arguments_are_still_guarded(derive, line, name):
    found = derive(f"{HEAD}    {line}\n", ["ab"])
    assert found.result.verdict == "proved"
    assert any(
        each.startswith(f"{name} is trusted by the comment at target.py:")
        for each in found.result.assumptions
    )
    assert (found.accepts("x;"), found.accepts("x")) == (True, False)


@pytest.mark.parametrize(
    "line",
    [
        "ext.send(data, '# filtergen: trust')",
        "ext.send(data)  # filtergen: trusty",
        "ext.send(data)  # filtergen: trust\n    ext.send(data)",
        "eval(data)  # filtergen: trust",
    ],
)
def test_nothing_else_is_trusted(derive, line):
    assert derive(f"{HEAD}    {line}\n", ["1"]).result.verdict == "partial"


def test_built_ins_and_closures_on_the_line_are_still_followed(derive):
    source = """
    import ext
    def handle(data):
        at = 0
        def move():
            nonlocal at
            at = 2
        ext.send(int(data), move())  # filtergen: trust
        return data[at]
    """
    assert list(map(derive(source, ["123"]).accepts, ["456", "45", "abc"])) == [True, False, False]


def test_what_a_trusted_method_may_change_is_not_relied_on(derive):
    line = "s = Store(); s.at = 0\n    s.put(data)  # filtergen: trust\n    return data[s.at]"
    assert derive(f"{HEAD}    {line}\n", [b"\0" * 10]).result.verdict == "partial"


@pytest.mark.parametrize("sink", ["os.system", "ext.other", "__import__"])
def test_what_a_trusted_call_returns_may_hold_the_input(derive, sink):
    body = f"{HEAD}    made = ext.clean(data)%s\n    {sink}(made)\n"
    assert derive(body % "  # filtergen: trust", ["a"]).result.verdict == "partial"
    assert derive(body % "", ["a"], trust=["ext.clean"]).result.verdict == "partial"


def test_a_table_can_be_trusted_where_it_is_made(derive):
    source = "T = {'a': 1}%s\ndef add(k):\n    T[k] = 0\ndef handle(data):\n    return 1 // T[data]\n"
    assert derive(source % "", ["a"]).result.verdict == "partial"
    found = derive(source % "  # filtergen: trust", ["a"])
    assert (found.result.verdict, found.accepts("b")) == ("proved", False)
    assert (
        "target.T is trusted by the comment at target.py:1 to stay as importing left it"
        in found.result.assumptions
    )


def test_an_argument_is_trusted_only_if_nothing_is_known_of_it(derive):
    source = "import ext, json, pickle\ndef handle(data):\n    ext.send(%s(data))  # filtergen: trust\n"
    assert derive(source % "ext.pack", ["1"]).result.verdict == "proved"
    assert list(map(derive(source % "json.loads", ["1"]).accepts, ["2", "{"])) == [True, False]
    assert derive(source % "pickle.loads", [b"1"]).result.verdict == "partial"


def test_a_method_of_what_a_trusted_call_returns_is_not_trusted_with_it(derive):
    body = "    query = ext.prepare(data)  # filtergen: trust\n    query.run()%s\n"
    assert derive(HEAD + body % "", ["a"]).result.verdict == "partial"
    assert derive(HEAD + body % "  # filtergen: trust", ["a"]).result.verdict == "proved"
