import json
import subprocess
import sys
from types import SimpleNamespace

import pytest

import filtergen
from filtergen.corpus import Sample


def offer(name, **rest):
    return SimpleNamespace(name=name, summary=f"About {name}.", **rest)


def crash():
    raise ImportError("no module named 'gone'")


def test_loading_the_installed_plugins_imports_nothing_heavy():
    script = (
        "import sys, filtergen._host\n"
        "host = filtergen._host.Host()\n"
        "host.commands()\n"
        "print([plugin.name for plugin in host.plugins if plugin.built_in])\n"
        "print({'z3', 'libcst', 'numpy', 'filtergen._api'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    plugins, heavy = done.stdout.splitlines()
    assert plugins.startswith("['analyzers', 'corpora', 'filters', ")
    assert "'logics'" in plugins
    assert heavy == "set()"


def test_version(cli):
    assert cli("--version").out == f"filtergen {filtergen.__version__}\n"


def test_plugins_are_listed(cli, install):
    install("extra", logics=[offer("guess")])
    assert (
        "extra (extra_module, from third-party 1.0)\n  logic   guess   About guess.\n" in cli("plugins").out
    )
    listed = json.loads(cli("plugins --json").out)["plugins"]
    assert [plugin["name"] for plugin in listed] == ["corpora", "engine", "extra"]
    assert listed[2]["logics"] == [{"name": "guess", "summary": "About guess."}]


def test_a_plugin_adds_a_command(cli, install):
    def greet(name: str):
        print("hello", name)

    install("extra", commands=[offer("greet", run=greet)])
    assert cli("greet you").out == "hello you\n"
    assert "About greet." in cli("--help").out


def test_a_reader_of_a_plugin_comes_before_the_built_in_ones(cli, install, analysis):
    reader = offer(
        "mine", claims=lambda path: True, guess_kind=lambda path: "text", read=lambda *_: [Sample("one", "x")]
    )
    install("extra", readers=[reader])
    cli("analyze target.py --inputs corpus")
    assert analysis.corpus.samples == (Sample("one", "x"),)


def test_a_writer_of_a_plugin_is_used_only_when_named(cli, install, analysis):
    install("extra", distribution="aardvark", outputs=[offer("schema")])
    cli("analyze target.py --inputs corpus")
    assert analysis.writer.name == "python"
    cli("analyze target.py --inputs corpus --writer schema")
    assert analysis.writer.name == "schema"


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        ({"load": crash}, "could not be loaded: ImportError: no module named 'gone'"),
        ({"load": sys.exit}, "could not be loaded: SystemExit"),
        ({"logic": []}, "unknown hook 'filtergen_logic'"),
        ({"logics": crash}, "failed in filtergen_logics: ImportError"),
        ({"logics": offer("bare")}, "expected a list"),
        ({"logics": [object()]}, "needs a `name` and a `summary`"),
        ({"logics": [offer("chaining")]}, "both offer 'chaining'"),
        ({"commands": [offer("check", run=crash)]}, "that name is built in"),
        ({"commands": [offer("odd", run=7)]}, "failed in the command 'odd'"),
    ],
)
def test_a_broken_plugin_is_named_and_the_others_work(cli, install, caplog, plugin, message):
    install("extra", **plugin)
    install("sound", distribution="zebra", logics=[offer("guess")])
    run = cli("plugins")
    assert (run.code, "About guess." in run.out) == (0, True)
    (warning,) = caplog.messages
    assert "plugin 'extra' (extra_module, from third-party 1.0)" in warning
    assert message in warning
    assert cli("analyze target.py --inputs corpus --logic guess").code == 0


def test_asking_for_what_a_broken_plugin_might_have_offered_names_it(cli, install):
    install("extra", load=crash)
    run = cli("analyze target.py --inputs corpus --logic guess")
    assert run.code == 2
    assert "unknown logic 'guess'" in run.err
    assert "plugin 'extra'" in run.err
