"""`filtergen wlp`, and its manual."""

import json
import math
import re
import shlex
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[3] / "docs" / "wlp.md").read_text(encoding="utf-8")


@pytest.fixture
def wlp(tmp_path, monkeypatch, capsys):
    from filtergen._cli import main

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["filtergen", "wlp", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return (ended.value.code or 0, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"^\$ cat (\S+)\n(.*?)(?=^\$|^```)", PAGE, re.DOTALL | re.MULTILINE):
        Path(name).write_text(text, encoding="utf-8")
    return run


def test_the_examples_in_the_manual(wlp):
    shown = re.findall(r"^\$ filtergen wlp (.*?)\n(.*?)(?=^\$|^```)", PAGE, re.DOTALL | re.MULTILINE)
    assert len(shown) >= 3
    for line, output in shown:
        assert wlp(*shlex.split(line)) == (0, output, "")
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})


def test_json_holds_every_value_even_one_that_is_not_finite(wlp):
    Path("odd.wlp").write_text('using "roads.wlp"\nnone() = @just 0 / far(:a)\n')
    code, out, err = wlp("odd.wlp", "--query", "far( :c )", "--query", "far(:z)", "--query", "none", "--json")
    assert json.loads(out, parse_constant=pytest.fail)["values"] == {
        "far( :c )": 5,
        "far(:z)": math.inf,
        "none": None,
    }
    assert code == 0 and "none is not a number" in err


@pytest.mark.parametrize(
    ("arguments", "drawn"),
    [
        (["channel.wlp"], "channel(x, y)"),
        (["channel.wlp", "--query", "got(1)"], "got(x)"),
        (["slope.wlp", "--draw", "height(x)"], "height(x)"),
        (["roads.wlp"], "road(x, y)"),
    ],
)
def test_it_plots(wlp, arguments, drawn):
    code, out, _ = wlp(*arguments, "--plot", "out.svg")
    assert (code, out.splitlines()[-1]) == (0, f"Drew {drawn} in out.svg.")
    assert drawn in Path("out.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["gone.wlp"], "gone.wlp"),
        (["bad.wlp"], "bad.wlp:2:13: this '[' is not closed"),
        (["roads.wlp", "--tolerance", "2"], "tolerance is 2.0"),
        (["roads.wlp", "--draw", "far(x)"], "--plot FILE"),
        (["roads.wlp", "--plot", "out.doc"], "out.doc"),
        (["roads.wlp", "--plot", "gone/out.png"], "gone"),
        (["slope.wlp", "--plot", "out.png", "--draw", "area()"], "one or two variables"),
    ],
)
def test_an_error_names_its_cause(wlp, arguments, message):
    Path("bad.wlp").write_text("f() = @sum 1\ng(x) = @sum [x < 1\n")
    code, out, err = wlp(*arguments)
    assert (code, out) == (2, "") and message in err
    assert not list(Path().glob("out*"))
