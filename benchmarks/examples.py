"""Measures how many guarded sites get an example, and how many examples harm the real target.

Usage: python benchmarks/examples.py CASES [--only TEXT] [--libraries FOLDER]

CASES has a folder for each case: `target.py` with a function `handle`, `benign.jsonl`, `bad.jsonl`, and a
`case.toml` that gives `input`, `allow` and `requires`. One with an `oracle.py` has sinks, and is skipped.
"""

import argparse
import importlib
import io
import json
import os
import random
import statistics
import subprocess
import sys
import time
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from mutating import mutants
from replaying import Harm, replay
from tables import share, table

import filtergen
from filtergen import _examples
from filtergen.corpus import Sample
from filtergen_corpora._lines import JsonLinesReader

MEMORY = 64 << 20
SECONDS = 1.0
MUTANTS = 3000
SEARCHES = ("default", "thorough")


def values(file: Path, kind: Any) -> list[object]:
    return [each.value for each in JsonLinesReader().read(file, kind) if isinstance(each, Sample)]


def family(site: filtergen.Finding) -> str:
    return {"allocation": "cost", "steps": "cost", "unknown": "cut"}.get(site.kind, "exception")


def analysed(case: Path, about: dict[str, Any], tally: Counter[str]) -> dict[str, filtergen.Result]:
    """Both searches share one analysis, which is why this reaches past the public interface."""
    results = {}
    search = _examples.with_examples

    def both(*arguments: Any, thorough: bool, progress: Any) -> filtergen.Result:
        tally["analysis ms"] = round(1000 * (time.process_time() - start))
        for name in SEARCHES:
            before = time.process_time()
            results[name] = search(*arguments, thorough=name == "thorough", progress=progress)
            tally[f"{name} ms"] = round(1000 * (time.process_time() - before))
        return results["default"]

    _examples.with_examples = both  # type: ignore[assignment]
    benign = values(case / "benign.jsonl", about["input"])
    random.Random(0).shuffle(benign)
    start = time.process_time()
    filtergen.analyze(
        case / "target.py",
        benign[: len(benign) * 7 // 10],
        entry="handle",
        kind=about["input"],
        allow=about.get("allow", ()),
        max_alloc=MEMORY,
        max_steps=1_000_000,
    )
    return results


def measure(case: Path, about: dict[str, Any]) -> Counter[str]:
    tally: Counter[str] = Counter()
    results = analysed(case, about, tally)
    if results["default"].verdict != "proved":
        return Counter()
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(case))
    target = importlib.import_module("target").handle

    def harms(inputs: list[Any]) -> list[Harm | None]:
        given = [io.BytesIO(each) if about["input"] == "stream" else each for each in inputs]
        return replay(target, given, memory=MEMORY, seconds=SECONDS, allow=tuple(about.get("allow", ())))

    # What the target itself shows to be harmable, with no help from the search that is being measured.
    stored = about["input"].replace("stream", "bytes")
    trials = values(case / "bad.jsonl", stored) + mutants(values(case / "benign.jsonl", stored), MUTANTS)
    guarded = {(site.file, site.line) for site in results["default"].sites if site.status == "guarded"}
    known = {
        line
        for harm in set(harms(trials))
        if harm and harm.kind != "time"  # The timer strikes at any line.
        for line in [each for each in harm.lines if each in guarded][-1:]
    }
    tally["known"] = len(known)
    for name, result in results.items():
        missed = known - {(site.file, site.line) for site in result.sites if site.example}
        tally[f"{name} known"] = len(known - missed)
        for file, line in sorted(missed):
            print(f"  {name} search missed {file}:{line}", file=sys.stderr)
        for site in (site for site in result.sites if site.status == "guarded"):
            tally.update(["guarded", family(site)] * (name == "default"))
            if site.example:
                (harm,) = harms([site.example.data if stored == "bytes" else site.example.value])
                tally.update(
                    [f"{name} examples", f"{name} {family(site)}"] + [f"{name} harmful"] * bool(harm)
                )
                if not harm:
                    place = f"{site.file}:{site.line} {site.kind}"
                    print(f"  harmless: {place} {site.example.data!r:.200}", file=sys.stderr)
    return tally


def summary(tallies: list[Counter[str]]) -> None:
    total: Counter[str] = sum(tallies, Counter())
    rows = [
        [title, *(share(total[f"{name} {part}"], total[whole.format(name)]) for name in SEARCHES)]
        for title, part, whole in (
            ("Guarded sites with an example", "examples", "guarded"),
            ("- exceptions", "exception", "exception"),
            ("- allocation and steps", "cost", "cost"),
            ("Lines known to be harmable, with an example", "known", "known"),
            ("Examples that harm the target", "harmful", "{} examples"),
        )
    ]
    times = [[each[f"{name} ms"] / 1000 for each in tallies] for name in SEARCHES]
    rows += [
        ["Median CPU time of the search", *(f"{statistics.median(each):.2f} s" for each in times)],
        ["Longest", *(f"{max(each):.1f} s" for each in times)],
        ["Added to all the analyses", *(f"{1000 * sum(each) / total['analysis ms']:.0%}" for each in times)],
    ]
    table([f"Over {len(tallies)} proved cases", "Default", "`--save-examples`"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--only", default="")
    parser.add_argument(
        "--libraries", type=Path, default=Path("build/libraries"), help="a folder for each case"
    )
    options = parser.parse_args()
    if (options.cases / "case.toml").exists():
        about = tomllib.loads((options.cases / "case.toml").read_text("utf-8"))
        print(
            json.dumps(
                {} if (options.cases / "oracle.py").exists() else measure(options.cases.resolve(), about)
            )
        )
        return
    tallies = []
    for file in sorted(options.cases.glob(f"*{options.only}*/case.toml")):
        libraries = (options.libraries / file.parent.name).resolve()
        if (requires := tomllib.loads(file.read_text("utf-8")).get("requires")) and not libraries.exists():
            subprocess.run(
                [sys.executable, "-m", "pip", "install", "-q", "--target", libraries, *requires], check=True
            )
        # A process of its own, since each case has its own libraries.
        environment = os.environ | {"PYTHONPATH": str(libraries), "OPENBLAS_NUM_THREADS": "1"}
        done = subprocess.run(
            [sys.executable, __file__, file.parent], env=environment, stdout=subprocess.PIPE
        )
        tally: Counter[str] = Counter({} if done.returncode else json.loads(done.stdout))
        print(
            f"{file.parent.name}: {'failed' if done.returncode else dict(tally) or 'not measured'}",
            flush=True,
        )
        tallies += [tally] * bool(tally)
    if not tallies:
        sys.exit(f"{options.cases}: no case was proved")
    summary(tallies)


if __name__ == "__main__":
    main()
