import functools
import io
from pathlib import Path

import pytest

import filtergen
from filtergen._request import Target

pytestmark = pytest.mark.usefixtures("analysis")


def logged(function):
    return functools.wraps(function)(lambda data: function(data))


def plain(data):
    raise AssertionError("a target is never called")


@logged
def decorated(data):
    raise AssertionError("a target is never called")


class Parser:
    @staticmethod
    def static(data): ...

    def method(self, data): ...


def test_prints_nothing_and_writes_only_when_asked(capsys):
    before = set(Path().iterdir())
    result = filtergen.analyze("target.py:handle", "corpus")
    assert (result.verdict, set(Path().iterdir())) == ("proved", before)
    filtergen.analyze(Path("target.py"), Path("corpus"), out="f.py")
    assert Path("f.py").read_text() == result.source
    assert capsys.readouterr() == ("", "")


def test_reports_progress():
    calls = []
    filtergen.analyze("target.py", "corpus", progress=lambda *call: calls.append(call))
    assert calls == [("learning", 1, 2)]


def test_out_spares_the_target():
    with pytest.raises(filtergen.FiltergenError, match="would overwrite the target"):
        filtergen.analyze("target.py", [b""], out="target.py")


@pytest.mark.parametrize(
    ("function", "entry"), [(plain, "plain"), (decorated, "decorated"), (Parser.static, "Parser.static")]
)
def test_a_function_is_located_by_file_and_name(analysis, function, entry):
    filtergen.analyze(function, [b""])
    assert analysis.target == Target(file=Path(__file__), entry=entry)


@pytest.mark.parametrize(
    "function", [lambda data: data, logged(plain), decorated.__wrapped__, Parser().method, len, Parser, 7]
)
def test_a_function_that_the_source_does_not_name_is_refused(function):
    with pytest.raises(filtergen.FiltergenError, match=r"not what its module calls|written in Python"):
        filtergen.analyze(function, [b""])


@pytest.mark.parametrize(
    ("inputs", "kind", "values"),
    [
        ([b"a", bytearray(b"b")], "bytes", [b"a", b"b"]),
        (["a", ""], "text", ["a", ""]),
        ([{"a": [1.5]}, "b", None], "json", [{"a": [1.5]}, "b", None]),
        ([io.BytesIO(b"a")], "stream", [b"a"]),
        ([Path("corpus/b.bin"), Path("corpus/a.bin")], "bytes", [b"aa", b"bb"]),
    ],
)
def test_values_make_a_corpus(analysis, inputs, kind, values):
    filtergen.analyze("target.py", iter(inputs))
    assert (analysis.corpus.kind, [sample.value for sample in analysis.corpus.samples]) == (kind, values)


def test_a_generator_may_reuse_its_object(analysis):
    def values():
        record = {}
        for number in range(2):
            record["n"] = number
            yield record

    filtergen.analyze("target.py", values())
    assert [sample.value for sample in analysis.corpus.samples] == [{"n": 0}, {"n": 1}]


@pytest.mark.parametrize(
    ("inputs", "keywords", "message"),
    [
        ([], {}, "inputs is empty"),
        ("", {}, "path of the corpus is empty"),
        (b"abc", {}, "a path or a list of values, got bytes"),
        ([b"a", "b"], {}, "inputs[1]: expected bytes, got str"),
        (["a", 1], {}, "inputs[1]: expected str, got int"),
        ([b"a"], {"kind": "json"}, "inputs[0]: expected a JSON value, got bytes"),
        ([{"a": [(1,)]}], {}, "inputs[0]['a'][0]: tuple is not a JSON value"),
        ([{1: 2}], {}, "keys of a JSON object are strings"),
        ([b""], {"allow": "KeyError"}, "allow must be a list of names"),
        ([b""], {"max_alloc": -1}, "positive size"),
        ([b""], {"hazards": []}, "hazards takes one or more of"),
        ([b""], {"tolerate": -0.1}, "tolerate must be a share"),
    ],
)
def test_a_bad_argument_is_named(inputs, keywords, message):
    with pytest.raises(filtergen.FiltergenError) as caught:
        filtergen.analyze("target.py", inputs, **keywords)
    assert message in str(caught.value)
