import json
import subprocess
import sys
from pathlib import Path

import pytest

BODY = 'def share(order):\n    return 9 // order["count"]\n'
IMPORT = "from shop_filter import guard as _shop_guard  # filtergen: guard\n"
GUARD = "@_shop_guard  # filtergen: guard\n"


@pytest.fixture
def shop(project):
    project.corpus([{"count": 3}] * 3)
    return project


def outcomes(call, module="shop"):
    """What the call does, in a fresh interpreter, on a benign and on a harmful input."""
    code = f"""
import asyncio, {module} as shop
for order in {{"count": 3}}, {{"count": 0}}:
    try:
        print({call})
    except Exception as error:
        print(type(error).__name__)
"""
    return subprocess.run([sys.executable, "-B", "-c", code], capture_output=True, text=True).stdout.split()


def test_it_shows_a_diff_then_writes_then_does_nothing(shop):
    shop.write("shop.py", original := f"import os\n\n\n{BODY}")
    shop.analyze("shop.py")
    shown = shop.run("patch", "shop.py")
    assert shown.code == 0
    assert shown.out.startswith(
        f"--- a/shop.py\n+++ b/shop.py\n@@ -1,5 +1,7 @@\n import os\n+{IMPORT} \n \n+{GUARD}"
    )
    assert Path("shop.py").read_text() == original
    assert outcomes("shop.share(order)") == ["3", "ZeroDivisionError"]

    assert shop.run("patch", "shop.py", "--write").code == 0
    again = shop.run("patch", "shop.py", "--write")
    assert (again.code, again.out) == (0, "")
    assert Path("shop.py").read_text() == f"import os\n{IMPORT}\n\n{GUARD}{BODY}"
    assert outcomes("shop.share(order)") == outcomes("shop.share(order=order)") == ["3", "Rejected"]


def test_the_filter_stays_valid_and_is_derived_again_from_the_bare_code(shop):
    shop.write("shop.py", BODY)
    before = json.loads(shop.analyze("shop.py", "--json").out)
    shop.run("patch", "shop.py", "--write")
    assert shop.run("verify", "shop_filter.py").code == 0
    after = json.loads(shop.analyze("shop.py", "--json").out)
    assert after == before | {"sites": [each | {"line": each["line"] + 4} for each in before["sites"]]}
    assert shop.run("verify", "shop_filter.py").code == 0
    patched = Path("shop.py").read_text()
    for edited in (
        patched.replace("9 //", "8 //"),
        patched.replace("as _shop_guard ", "as _shop_guard;x=1 "),
        patched.replace("@_shop_guard", "@_shop_guard()"),
        patched.replace(GUARD, GUARD + "@print  # filtergen: guard\n"),
    ):
        Path("shop.py").write_text(edited)
        assert shop.run("verify", "shop_filter.py").code == 1


@pytest.mark.parametrize(
    ("marked", "encoding", "ending"),
    [
        (f'"""Doc."""\n\n<I>\n\n# About share.\n<G>{BODY}', "utf-8", "\n"),
        (f'"""Doc."""\n<i><G>{BODY}', "utf-8", "\n"),
        (f"#!/usr/bin/env python\n# coding: latin-1\n<I>\n\n<G>{BODY}# café", "latin-1", "\r\n"),
        (f"<I>\n\n<G>{BODY}", "utf-8-sig", "\r\n"),
        (
            f"from __future__ import annotations\nfrom os import (\n  sep , # x\n)\n<i>\f\nX=1 \n<G>{BODY}",
            "utf-8",
            "\n",
        ),
        (
            "import os\n<i>if os:\n\tX = 1\n\t<G>def share(order): return 9 // order['count']\nimport re\n",
            "utf-8",
            "\r",
        ),
    ],
    ids=["docstring", "tight", "latin-1", "bom", "untidy", "tabs"],
)
def test_no_other_byte_changes(shop, marked, encoding, ending):
    def spelt(*pairs):
        text = marked
        for pair in pairs:
            text = text.replace(*pair)
        return text.replace("\n", ending).encode(encoding)

    Path("shop.py").write_bytes(spelt(("<I>\n\n", ""), ("<i>", ""), ("<G>", "")))
    shop.analyze("shop.py")
    ran = shop.run("patch", "shop.py", "--write")
    expected = spelt(("<I>", IMPORT), ("<i>", IMPORT), ("\t<G>", f"\t{GUARD}\t"), ("<G>", GUARD))
    assert Path("shop.py").read_bytes() == expected, ran.err
    assert shop.run("verify", "shop_filter.py").code == 0
    assert outcomes("shop.share(order)") == ["3", "Rejected"]


@pytest.mark.parametrize(
    ("head", "call"),
    [
        ("def share(self, order)", "shop.Till().share(order)"),
        ("@staticmethod\n    def share(order)", "shop.Till().share(order)"),
        ("@classmethod\n    def share(cls, order)", "shop.Till.share(order)"),
        ("async def share(self, order)", "asyncio.run(shop.Till().share(order))"),
    ],
)
def test_a_method_in_a_package(shop, head, call):
    shop.write("app/__init__.py", "")
    shop.write(
        "app/shop.py", f"_checks_guard = 1\nclass Till:\n    {head}:\n        return 9 // order['count']\n"
    )
    shop.analyze("app.shop:Till.share", "--out", "app/checks.py")
    assert shop.run("patch", "app.shop", "--filter", "app/checks.py", "--write").code == 0
    assert "from app.checks import guard as _checks_guard_2" in Path("app/shop.py").read_text()
    assert outcomes(call, "app.shop") == ["3", "Rejected"]


@pytest.mark.parametrize(
    ("decorator", "place", "call"),
    [
        ("ROUTES.append(f)\n    return f", "below", "shop.ROUTES[0](order)"),
        ("return lambda order: f([order])", "above", "shop.share(order)"),
    ],
)
def test_among_other_decorators_the_user_chooses(shop, decorator, place, call):
    body = BODY.replace("order[", "order[0][") if place == "above" else BODY
    shop.write("shop.py", f"ROUTES = []\ndef _mark(f):\n    {decorator}\n@_mark\n{body}")
    shop.analyze("shop.py")
    assert "--place below" in shop.run("patch", "shop.py", "--write").err
    assert shop.run("patch", "shop.py", "--write", "--place", place).code == 0
    assert outcomes(call) == ["3", "Rejected"]


def test_a_guard_matters_only_to_the_filters_of_its_callers(shop):
    shop.write(
        "shop.py",
        f"{BODY}def twice(order):\n    return 2 * share(order)\ndef apart(order):\n    order['count']\n",
    )
    for entry in ("share", "twice", "apart"):
        shop.analyze(f"shop.py:{entry}", "--out", f"{entry}.py")
    for entry in ("apart", "share"):
        assert shop.run("patch", "shop.py", "--filter", f"{entry}.py", "--write").code == 0
    assert shop.run("verify", "share.py", "apart.py").code == 0
    assert "share, which the target calls, now has a guard" in shop.run("verify", "twice.py").out
    again = shop.analyze("shop.py:twice", "--out", "twice.py")
    assert again.code == 1
    assert "the guard on share may reject" in again.out


def test_refusals_leave_the_file_alone(shop):
    source = f"{BODY}def deep(order):\n    return [deep(each) for each in order.get('parts', [])]\n"
    shop.write("src/shop.py", source)

    def refusal(*arguments):
        ran = shop.run("patch", *arguments, "--write")
        assert ran.code == 2
        assert Path("src/shop.py").read_text().startswith(source)
        return ran.err

    assert "name the filter with --filter" in refusal("src/shop.py")
    assert "not a filter" in refusal("src/shop.py", "--filter", "src/shop.py")
    shop.analyze("src/shop.py:deep")
    assert "deep calls itself" in refusal("src/shop.py")
    shop.analyze("src/shop.py:share")
    assert "is the filter of shop.py:share, not of deep" in refusal("src/shop.py:deep")
    assert "give its name with --module" in refusal("src/shop.py")
    assert "not a name that Python can import" in refusal("src/shop.py", "--module", "a;b")
    assert "must be above or below" in refusal("src/shop.py", "--place", "up")
    shop.write("src/shop.py", source + "X = 1\n")
    assert "is stale" in refusal("src/shop.py", "--module", "shop_filter")


def test_a_marked_name_that_is_bound_again_is_followed(shop):
    shop.write(
        "shop.py", f"{IMPORT}def _shop_guard(f):\n    return lambda order: order['other']\n{GUARD}{BODY}"
    )
    assert "stops here with KeyError" in shop.run("analyze", "shop.py", "--inputs", "corpus.jsonl").err
