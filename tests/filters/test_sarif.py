import json
import os
import shutil
from pathlib import Path

import jsonschema
import pytest

SHOP = """\
import colorsys
import ext


def price(order):
    each = order["total"] // order["count"]
    each = order["total"] // order["count"]
    ext.send(colorsys.rgb_to_yiq(order["red"], 0, 0))
    return each


def name(user):
    return user["total"]
"""
# The standard's own schema may not be redistributed.
OFFICIAL = os.environ.get("SARIF_SCHEMA")


@pytest.fixture
def shop(project):
    project.write("src/my shop.py", SHOP)
    project.corpus([{"total": 9, "count": 3, "red": 1}] * 3)
    return project


def analysed(project, *arguments):
    ran = project.analyze(*arguments or ["src/my shop.py:price"], "--sarif", "out.sarif", "--json")
    return json.loads(Path("out.sarif").read_text()), json.loads(ran.out)


def fingerprints(log):
    return [each["partialFingerprints"]["filtergenSite/v1"] for each in log["runs"][0]["results"]]


def test_each_site_that_is_not_safe_is_a_result(shop):
    log, report = analysed(shop)
    (run,) = log["runs"]
    assert log["version"] == "2.1.0"
    sites = [each for each in report["sites"] if each["status"] != "safe"]
    assert {each["status"] for each in sites} == {"guarded", "open"}
    places = set()
    for site, result in zip(sites, run["results"], strict=True):
        assert result["ruleId"] == site["kind"] == run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"]
        assert result["level"] == {"open": "error", "guarded": "note"}[site["status"]]
        assert (site.get("reason") or site["condition"]) in result["message"]["text"]
        where = result["locations"][0]["physicalLocation"]
        assert where["region"]["startLine"] == site["line"]
        assert (
            where["region"]["snippet"]["text"] == Path(site["file"]).read_text().split("\n")[site["line"] - 1]
        )
        assert where["artifactLocation"]["uriBaseId"] in run["originalUriBaseIds"]
        places.add(tuple(where["artifactLocation"].values()))
    assert places == {("src/my%20shop.py", "SRCROOT"), ("colorsys.py", "IMPORTROOT")}
    (target,) = run["properties"]["targets"]
    assert all(target[key] == report[key] for key in ("verdict", "assumptions", "bound"))


@pytest.mark.skipif(not OFFICIAL, reason="set SARIF_SCHEMA to a copy of sarif-schema-2.1.0.json")
@pytest.mark.parametrize("source", [SHOP, "def price(order):\n    return 1\n"], ids=["results", "none"])
def test_the_log_is_valid(shop, source):
    shop.write("src/my shop.py", source)
    schema = json.loads(Path(OFFICIAL).read_text(encoding="utf-8"))
    jsonschema.validate(analysed(shop)[0], schema, format_checker=jsonschema.FormatChecker())


def test_fingerprints_differ_and_survive_edits_and_moves(shop, monkeypatch):
    shop.write(
        "src/my shop.py", SHOP.replace("    ext.send", "    order = order['next']\n" * 2 + "    ext.send")
    )
    shop.corpus([{"total": 9, "count": 3, "next": {"next": {"red": 1}}}] * 3)
    before = fingerprints(analysed(shop)[0])
    assert len(set(before)) == len(before) > 4
    shutil.copytree(Path.cwd(), "elsewhere")
    monkeypatch.chdir("elsewhere")
    text = Path("src/my shop.py").read_text().replace("    each", "    # A remark.\n    each", 1)
    Path("src/my shop.py").write_bytes(f"import os\n\n{text}".replace("\n", "\r\n").encode())
    assert fingerprints(analysed(shop)[0]) == before


def test_paths_start_at_the_repository(shop, monkeypatch):
    Path(".git").mkdir()
    before = analysed(shop)[0]
    shutil.copy("corpus.jsonl", "src")
    monkeypatch.chdir("src")
    assert analysed(shop, "my shop.py:price")[0] == before


def test_several_targets_share_one_run(shop):
    shop.write(
        "pyproject.toml",
        """
        [tool.filtergen]
        inputs = "corpus.jsonl"
        sarif = "out.sarif"
        targets = [
            {target = "src/my shop.py:price", out = "a.py"},
            {target = "src/my shop.py:name", out = "b.py"},
        ]
        """,
    )
    assert shop.run("analyze").code == 1
    (run,) = json.loads(Path("out.sarif").read_text())["runs"]
    assert {each["properties"]["target"] for each in run["results"]} == {
        "my shop.py:price",
        "my shop.py:name",
    }
    assert [each["verdict"] for each in run["properties"]["targets"]] == ["partial", "proved"]
