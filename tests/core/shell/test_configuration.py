import json
from pathlib import Path
from types import SimpleNamespace

import pytest

import filtergen
from filtergen import _settings
from filtergen._request import Options, Target

TWO = """\
[tool.filtergen]
max-steps = 5
allow = "KeyError"

[[tool.filtergen.targets]]
target = "target.py:handle"
inputs = "corpus"
out = "filtré.py"

[[tool.filtergen.targets]]
target = "package.other:handle"
inputs = ["corpus/a.bin"]
max_steps = 7
"""


def configure(text, encoding="utf-8"):
    Path("pyproject.toml").write_bytes(text.encode(encoding))


@pytest.fixture
def renderers(install):
    def render(analyses, file):
        return f"{file.name}: " + " ".join(f"{each.result.verdict} {each.filter}" for each in analyses)

    offered = [SimpleNamespace(name=n, summary="", merges=n == "all", render=render) for n in ("all", "one")]
    install("extra", renderers=offered)


@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")]
)
def test_a_bare_analyze_does_every_target_from_any_folder(cli, analysis, monkeypatch, encoding, end):
    configure(TWO.replace("\n", end), encoding)
    Path("deep").mkdir()
    monkeypatch.chdir("deep")
    report = json.loads(cli("analyze --json").out)
    assert [(each["filter"], each["inputs"], each["options"]["max_steps"]) for each in report["targets"]] == [
        ("../filtré.py", 2, 5),
        ("../other_filter.py", 1, 7),
    ]
    assert (report["verdict"], analysis.options.allow) == ("proved", ("KeyError",))
    assert analysis.target == Target(module="package.other", entry="handle", folder=Path(".."))
    assert Path("../filtré.py").exists() and Path("../other_filter.py").exists()


def test_a_flag_overrides_the_settings_of_the_target_that_is_named(cli, analysis):
    configure(TWO)
    run = cli("analyze ./target.py --allow ValueError")
    assert analysis.options == Options(max_steps=5, allow=("ValueError",))
    assert ("pyproject.toml" in run.err, "Wrote filtré.py" in run.out) == (True, True)
    assert not Path("other_filter.py").exists()
    cli("analyze target.py --inputs corpus --no-config")
    assert analysis.options == Options()


def test_another_target_gets_only_the_shared_settings(cli, analysis):
    configure('[tool.filtergen]\ntarget = "target.py"\ninputs = "corpus"\nout = "f.py"\nmax-steps = 5')
    assert "Wrote other_filter.py" in cli("analyze other:handle --inputs corpus").out
    assert analysis.options == Options(max_steps=5)
    assert "Wrote f.py" in cli("analyze").out


def test_files_that_are_not_for_filtergen_are_passed_over(cli, monkeypatch):
    configure(TWO)
    Path("inner").mkdir()
    monkeypatch.chdir("inner")
    configure("[tool.other\n")
    assert cli("analyze").code == 0
    Path(".git").mkdir()
    assert "name a TARGET" in cli("analyze").err
    assert cli("analyze --config ../pyproject.toml").code == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max-steps", "max-step", "pyproject.toml: [tool.filtergen]: unknown key 'max-step'; did you mean"),
        ("= 7", '= "7"', "pyproject.toml: target 2: max-steps must be a positive whole number"),
        ("= 7", "= 7\nmax-steps = 8", "given twice"),
        ("= 5", "=", "pyproject.toml: not valid TOML: Invalid value (at line 2"),
        ("= 5", '= 5\ntarget = "a.py"', "both target and targets"),
        ('"filtré.py"', "3", "out must be a path"),
        ('"filtré.py"', '"other_filter.py"', "is also where a filter goes"),
        ('"filtré.py"', '"corpus/a.bin"', "the corpus"),
        ('"corpus/a.bin"', '"gone"', "gone: cannot read"),
        ('inputs = "corpus"', "", "target.py: no corpus"),
        ('target = "target.py:handle"', "", "target 1: must be a table with a key such as target"),
        ("tool.filtergen", "tool.FilterGen", "must be spelt"),
        (TWO, "[tool.filtergen]", "lists no target"),
        (TWO, '[tool.filtergen.targets]\ntarget = "a.py"', "double brackets"),
    ],
)
def test_a_mistake_is_named_and_no_target_is_written(cli, old, new, message):
    configure(TWO.replace(old, new))
    before = set(Path().iterdir())
    run = cli("analyze")
    assert (run.code, run.out, set(Path().iterdir())) == (2, "", before)
    assert message in run.err


@pytest.mark.usefixtures("renderers")
def test_a_renderer_is_reached_by_flag_keyword_and_configuration(cli):
    assert "Wrote a.txt." in cli("analyze target.py --inputs corpus --render one=a.txt").out
    assert Path("a.txt").read_text() == "a.txt: proved target_filter.py"
    filtergen.analyze("target.py", "corpus", render={"one": "b.txt"})
    assert Path("b.txt").read_text() == "b.txt: proved None"
    configure(TWO + 'render.one = "c.txt"')
    cli("analyze")
    assert Path("c.txt").read_text() == "c.txt: proved other_filter.py"


@pytest.mark.usefixtures("renderers")
def test_targets_share_a_file_only_if_its_renderer_merges(cli):
    configure(TWO)
    assert "is also where the one of a target goes" in cli("analyze --render one=a.txt").err
    assert "would overwrite the target" in cli("analyze --render all=target.py").err
    assert "unknown renderer 'x'; installed: all, one" in cli("analyze --render x=a.txt").err
    assert not Path("filtré.py").exists()
    cli("analyze --render all=a.txt")
    assert Path("a.txt").read_text(encoding="utf-8") == "a.txt: proved filtré.py proved other_filter.py"


def test_a_misspelt_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="max_step"):
        filtergen.analyze("target.py", "corpus", max_step=1)


def test_every_setting_is_in_the_manual():
    manual = "".join(page.read_text(encoding="utf-8") for page in Path(__file__).parents[3].glob("docs/*.md"))
    assert [name for name in _settings.SETTINGS if f"`--{_settings.spelled(name)}" not in manual] == []


@pytest.mark.parametrize("key", ["target", "inputs", "out"])
def test_a_path_that_the_locale_cannot_spell_is_named(cli, monkeypatch, key):
    Path("pyproject.toml").write_text(f'[tool.filtergen]\n{key} = "é.py"\n', encoding="utf-8")
    monkeypatch.setattr("os.fsencode", lambda path: str(path).encode("ascii"))
    assert f"{key}: 'é.py' cannot name a file in this locale" in cli("analyze").err
