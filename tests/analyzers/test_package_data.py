"""Tables that a package reads from its own files while it loads."""

import pytest

import filtergen

HEAD = "import importlib.resources, json, os, pathlib, pkgutil\nfrom importlib import resources\n"
HERE = "os.path.join(os.path.dirname(__file__), 'data', 'units.json')"
READINGS = [
    f"with open({HERE}) as file:\n    UNITS = json.load(file)",
    f"UNITS = json.loads(''.join(line.strip() for line in open({HERE}, encoding='utf-8')))",
    "UNITS = json.loads((pathlib.Path(__file__).parent / 'data/units.json').read_bytes())",
    "UNITS = json.loads(pkgutil.get_data(__name__, 'data/units.json').decode())",
    "UNITS = json.loads(importlib.resources.files(__package__).joinpath('data', 'units.json').read_text())",
    "UNITS = json.loads(resources.read_text('units.data', 'units.json'))",
]


@pytest.fixture
def analysed(tmp_path, monkeypatch):
    def run(code, *, installed=True, use="1 // units.UNITS[name]"):
        files = {
            "site/units/__init__.py": HEAD + code,
            "site/units/data/__init__.py": "",
            "site/units/data/units.json": '{"m": 1,\r\n"km": 1000, "none": 0}',
            "site/units-1.dist-info/RECORD": "units/data/units.json,,\n" * installed,
            "app/target.py": f"import units\ndef handle(name):\n    return {use}\n",
        }
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(text.encode())
        monkeypatch.syspath_prepend(tmp_path / "site")
        result = filtergen.analyze(tmp_path / "app/target.py", ["m"], out=tmp_path / "app/f.py")
        exec(result.source, module := {})
        return result, module["accepts"]

    return run


@pytest.mark.parametrize("code", READINGS)
def test_a_table_from_an_installed_file_is_known(analysed, code):
    result, accepts = analysed(code)
    assert (result.verdict, *map(accepts, ("km", "none", "mile"))) == ("proved", True, False, False)
    assert any("data files" in each for each in result.assumptions)


def test_a_file_that_no_installer_put_there_stays_out_of_the_filter(analysed):
    result, _ = analysed(READINGS[0], installed=False)
    assert result.verdict == "partial" and "km" not in result.source


@pytest.mark.parametrize(
    ("code", "use"),
    [
        (f"FILE = open({HERE})", "units.FILE.read(1)[0] + name"),
        (f"FILE = open({HERE})\nif os.getpid(): FILE.read()\nTEXT = FILE.read()", "units.TEXT[len(name)]"),
    ],
)
def test_where_a_file_stands_is_not_guessed(analysed, code, use):
    assert analysed(code, use=use)[0].verdict == "partial"


def test_a_filter_is_stale_once_the_file_changes(analysed, tmp_path):
    analysed(READINGS[0])
    assert filtergen.verify(tmp_path / "app/f.py") == ()
    (file := tmp_path / "site/units/data/units.json").write_text('{"m": 0}')
    assert filtergen.verify(tmp_path / "app/f.py") == (f"{file} has changed",)
    file.unlink()
    assert filtergen.verify(tmp_path / "app/f.py") == ("the data file units/data/units.json is gone",)


def test_a_resource_that_the_input_names_is_a_path(analysed):
    result, accepts = analysed("", use="units.pkgutil.get_data('units', name)")
    assert (result.verdict, accepts("data/a"), accepts("../a")) == ("proved", True, False)
