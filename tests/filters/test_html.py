"""The page as headless Chromium lays it out."""

import html
import json
import math
import re
import shutil
import subprocess
from pathlib import Path

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium: apt-get install chromium")

HOSTILE = "</script></style></code><img src=x onerror=alert(1)>\"'&amp;\x1b[2J\u202e"
SHOP = f"""\
import ext


def share(order):
    each = 100 // order["count"]
    if each > 0 and order[{HOSTILE!a}]:  # {HOSTILE}
        ext.log(each)  # filtergen: trust
    ext.send([1, 2][bool(each)])
    return "{"wide " * 200}"
"""
# The page runs no script, so a second one holds it in a frame and asks the questions.
PROBE = """<!DOCTYPE html><iframe src="report.html" width="1200" height="800"></iframe><pre></pre><script>
const frame = document.querySelector("iframe");
onload = () => {
  const page = frame.contentDocument, all = (what, from = page) => [...from.querySelectorAll(what)];
  const one = what => page.querySelector(what);
  const seen = what => all(what).filter(each => each.checkVisibility());
  const overflows = () => page.documentElement.scrollWidth > page.documentElement.clientWidth;
  const box = each => each.getBoundingClientRect();
  const found = {
    text: page.body.innerText,
    tags: [...new Set(all("*").map(each => each.localName))],
    attributes: [...new Set(all("*").flatMap(each => each.getAttributeNames()))],
    styled: frame.contentWindow.getComputedStyle(one(".row")).display,
    fetched: frame.contentWindow.performance.getEntriesByType("resource").length,
    deadLinks: all("a").filter(each => !one(each.getAttribute("href"))).length,
    sites: seen(".site").map(each => ({
      line: +each.closest(".row").querySelector(".line").innerText,
      kind: each.querySelector(".kind").innerText,
      status: each.classList[1],
      text: each.innerText,
      beside: box(each).left >= box(each.closest(".row").children[1]).right,
    })),
    curve: [...one(".curve").points].map(each => [each.x, each.y]),
    here: [one("circle").cx.baseVal.value, one("circle").cy.baseVal.value],
    ticks: Object.fromEntries(all("svg text").map(each => [each.textContent, +each.getAttribute("y") - 4])),
    overflows: [overflows()],
  };
  one(".site.guarded summary").click();
  found.proof = one(".site.guarded").innerText;
  one(".count.guarded").click();
  found.left = seen(".site").map(each => each.classList[1]);
  frame.width = 400;
  found.overflows.push(overflows());
  document.querySelector("pre").textContent = JSON.stringify(found);
};
</script>"""


def browsed():
    Path("probe.html").write_text(PROBE)
    flags = [
        "--headless",
        "--no-sandbox",
        "--allow-file-access-from-files",
        "--disable-background-networking",
    ]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={Path('profile').resolve()}"]
    command = [CHROMIUM, *flags, "--dump-dom", Path("probe.html").resolve().as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    return json.loads(html.unescape(re.search("<pre>(.*)</pre>", dom)[1]))


def test_the_page_shows_the_result_and_text_stays_text(project):
    name = "<b>&\"shop'.py"
    project.write(name, SHOP)
    project.corpus([{"count": 3, HOSTILE: 1}] * 60 + [{"count": 0}])
    report = json.loads(project.analyze(name, "--html", "report.html", "--out", "f.py", "--json").out)
    page = browsed()

    assert page["styled"] == "grid"
    assert (page["fetched"], page["deadLinks"], page["overflows"]) == (0, 0, [False, False])
    assert {"script", "img", "link", "iframe"}.isdisjoint(page["tags"])
    assert not [each for each in page["attributes"] if each.startswith(("on", "src"))]
    assert f"# {ascii(HOSTILE)[1:-1]}".replace("\\'", "'") in page["text"]
    assert all(each.isprintable() for each in re.split("[\n\t]", page["text"]))
    assert page["text"].startswith(f"{name}:share\npartial")

    shown = {(each["line"], each["kind"], each["status"]): each for each in page["sites"]}
    assert len(shown) == len(report["sites"])
    assert {"open", "guarded"} <= {each["status"] for each in report["sites"]}
    for site in report["sites"]:
        found = shown[site["line"], site["kind"], site["status"]]
        assert found["beside"]
        assert (site.get("reason") or site["condition"] or "safe") in found["text"]
        assert not site.get("example") or f"fails on {site['example']['data'][:40]}" in found["text"]
        assert "Goal" not in found["text"]
    assert re.search(
        r"Goal\s+No accepted input can raise \w+ here.\s+Rule\s.*replayed", page["proof"], re.DOTALL
    )
    assert "open" in page["left"]
    assert "guarded" not in page["left"]
    assert any("ext.log is trusted by the comment" in each for each in report["assumptions"])
    assert all(each in page["text"] for each in [*report["assumptions"], report["left_out"][0]["name"]])

    ticks, (across, down) = page["ticks"], page["here"]
    decades = (down - ticks["100%"]) / (ticks["10%"] - ticks["100%"])
    assert 10**-decades == pytest.approx(report["bound"]["epsilon"], rel=0.02)
    heights = [y for _, y in page["curve"]]
    assert heights == sorted(heights)
    assert report["bound"]["rejected"] or min(math.dist(each, (across, down)) for each in page["curve"]) < 4


def test_several_targets_and_a_long_file(project):
    filler = "# filler\n" * 200
    project.write(
        "shop.py", f"def a(order):\n    return order['a']\n{filler}def b(order):\n    return order['b']\n"
    )
    project.corpus([{"a": 1, "b": 2}])
    project.write(
        "pyproject.toml",
        """
        [tool.filtergen]
        inputs = "corpus.jsonl"
        html = "report.html"
        targets = [{target = "shop.py:a", out = "a.py"}, {target = "shop.py:b", out = "b.py"}]
        """,
    )
    assert project.run("analyze").out.endswith("report.html.\n")
    page = browsed()
    assert [each["line"] for each in page["sites"]] == [2, 204]
    assert page["text"].count("# filler") == 4 + 3
    assert "198 lines" in page["text"]
    assert page["deadLinks"] == 0
