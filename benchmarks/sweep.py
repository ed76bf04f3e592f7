"""Analyses public functions of the standard library, to show that each ends in a verdict or a clear refusal.

Usage: python benchmarks/sweep.py [COUNT]. No function is called: the analyser only reads them.
"""

import ast
import multiprocessing
import random
import sys
import sysconfig
import time
from collections import Counter
from pathlib import Path

import filtergen
from filtergen.corpus import Kind

LIMIT = 120
INPUTS: dict[Kind, list[object]] = {
    "text": ["abc", "12", "a=1&b=2", "Mon, 20 Nov 1995 19:12:08 -0500", "http://example.org/a?b#c", ""],
    "bytes": [b"abc", b"QUJD", bytes(range(64)), b""],
    "json": [[1, 2, 3], {"a": 1}, 7, 0.5, ["a", "b"]],
}


def candidates() -> list[tuple[Path, str]]:
    """The public top-level functions that take exactly one required argument."""
    root = Path(sysconfig.get_path("stdlib"))
    skipped = {"test", "idlelib", "lib2to3", "turtledemo", "site-packages"}
    found = []
    for file in sorted([*root.glob("*.py"), *root.glob("*/*.py")]):
        if file.parent.name in skipped or (file.stem.startswith("_") and file.stem != "__init__"):
            continue
        for node in ast.parse(file.read_bytes()).body:
            if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
                shape = node.args
                found += [(file, node.name)] * (
                    len(shape.posonlyargs + shape.args) - len(shape.defaults) == 1
                )
    return found


def outcome(file: Path, name: str) -> str:
    """Tries each kind of input until one gives a verdict."""
    for kind, inputs in INPUTS.items():
        try:
            return filtergen.analyze(file, inputs, entry=name, kind=kind).verdict
        except filtergen.FiltergenError:
            continue
    return "refused"


def main(count: int) -> int:
    tally: Counter[str] = Counter()
    slowest = 0.0
    pool = multiprocessing.Pool(1)
    for file, name in random.Random(0).sample(candidates(), count):
        start = time.monotonic()
        try:
            result = pool.apply_async(outcome, (file, name)).get(LIMIT)
        except Exception as error:
            result = "hang" if isinstance(error, multiprocessing.TimeoutError) else "traceback"
            print(f"{result}: {file}:{name}: {error!r}", flush=True)
            pool.terminate()
            pool = multiprocessing.Pool(1)
        tally[result] += 1
        slowest = max(slowest, time.monotonic() - start)
    pool.terminate()
    print(
        ", ".join(f"{number} {result}" for result, number in tally.most_common()),
        f"(slowest {slowest:.0f} s)",
    )
    return int(bool(tally["hang"] + tally["traceback"]))


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 300))
