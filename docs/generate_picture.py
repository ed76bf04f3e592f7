"""Makes docs/report.png, a picture of the HTML report for one of the examples. It needs Chromium."""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

import filtergen

DOCS = Path(__file__).resolve().parent
EXAMPLE = DOCS.parent / "corpora/examples/wiki-page"


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("chromium is not installed")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        subprocess.run([sys.executable, EXAMPLE / "generate.py", "corpus"], check=True)
        filtergen.analyze(shutil.copy(EXAMPLE / "wiki_page.py", "."), "corpus", html="report.html")
        # One proof is shown as a click would leave it.
        page, site = Path("report.html"), '><summary><span class="kind" title="guarded">path<'
        page.write_text(page.read_text(encoding="utf-8").replace(site, f" open{site}", 1), encoding="utf-8")
        flags = ["--headless", "--no-sandbox", "--hide-scrollbars", "--host-resolver-rules=MAP * ~NOTFOUND"]
        flags += [f"--user-data-dir={folder}/profile", "--window-size=1280,1215", "--screenshot=shot.png"]
        subprocess.run([chromium, *flags, page.resolve().as_uri()], check=True, capture_output=True)
        shot = Image.open(io.BytesIO(Path("shot.png").read_bytes())).convert("RGB")
        os.chdir(DOCS)
    shot.quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=1).save(DOCS / "report.png", optimize=True)


if __name__ == "__main__":
    main()
