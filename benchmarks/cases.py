"""Runs a measurement on each of a folder of cases.

A case is a folder: `target.py` with a function `handle`, `benign.jsonl`, `bad.jsonl`, and a `case.toml` that
gives `input`, `allow` and `requires`. One with an `oracle.py` has sinks.
"""

import argparse
import base64
import json
import os
import random
import subprocess
import sys
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import filtergen

MEMORY = 64 << 20


def values(file: Path, kind: Any) -> list[object]:
    """A line is JSON. For bytes it is a string of base64."""
    found = [json.loads(line) for line in file.read_bytes().splitlines()]
    return list(map(base64.b64decode, found)) if kind in ("bytes", "stream") else found


def corpus(case: Path, about: Mapping[str, Any]) -> list[object]:
    benign = values(case / "benign.jsonl", about["input"])
    random.Random(0).shuffle(benign)
    return benign[: len(benign) * 7 // 10]


def analyze(case: Path, about: Mapping[str, Any], inputs: list[object], **more: Any) -> filtergen.Result:
    return filtergen.analyze(
        case / "target.py",
        inputs,
        entry="handle",
        kind=about["input"],
        allow=about.get("allow", ()),
        max_alloc=MEMORY,
        max_steps=1_000_000,
        **more,
    )


def measured(measure: Callable[[Path, dict[str, Any]], Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Reads the command line. Each case has its own libraries, so the script runs again for each."""
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--only", default="")
    parser.add_argument(
        "--libraries", type=Path, default=Path("build/libraries"), help="a folder for each case"
    )
    options = parser.parse_args()
    if (file := options.cases / "case.toml").exists():
        print(json.dumps(measure(options.cases.resolve(), tomllib.loads(file.read_text("utf-8")))))
        sys.exit()
    found = []
    for file in sorted(options.cases.glob(f"**/*{options.only}*/case.toml")):
        libraries = (options.libraries / file.parent.name).resolve()
        if (requires := tomllib.loads(file.read_text("utf-8")).get("requires")) and not libraries.exists():
            subprocess.run(
                [sys.executable, "-m", "pip", "install", "-q", "--target", libraries, *requires], check=True
            )
        environment = os.environ | {"PYTHONPATH": str(libraries), "OPENBLAS_NUM_THREADS": "1"}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
        done = subprocess.run(
            [sys.executable, sys.argv[0], file.parent], env=environment, stdout=subprocess.PIPE
        )
        figures = {} if done.returncode else json.loads(done.stdout)
        print(f"{file.parent.name}: {'failed' if done.returncode else figures or 'not measured'}", flush=True)
        found += [figures] * bool(figures)
    if not found:
        sys.exit(f"{options.cases}: no case was proved")
    return found
