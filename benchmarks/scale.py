"""Times `analyze` and `check` on a million JSON Lines inputs. Usage: python benchmarks/scale.py [ROUNDS].

The target's filter is cheap, so that the cost of all else shows. Each command is a process of its own, and
start-up is counted. The runs take turns, and the least time of each is kept. Two jobs need two idle cores.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from orders import TARGET, order

FILTERGEN = str(Path(sys.executable).with_name("filtergen"))
SMALL, LARGE = 100_000, 1_000_000

BASELINE = """
import json, runpy, sys
accepts = runpy.run_path(sys.argv[1])["accepts"]
with open(sys.argv[2], encoding="utf-8") as lines:
    sys.exit(not all(accepts(json.loads(line)) for line in lines))
"""


@dataclass(frozen=True, order=True)
class Cost:
    """`cpu` is that of the process and its workers, and `peak` the memory of the largest of them."""

    wall: float
    cpu: float
    peak: int


def cost(*command: str | Path) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    wall, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"exit {process.returncode}: {' '.join(map(str, command))}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(wall, usage.ru_utime + usage.ru_stime, peak)


def write_corpus(file: Path, count: int) -> None:
    chance = random.Random(0)
    with file.open("w", encoding="utf-8") as out:
        out.writelines(json.dumps(order(chance)) + "\n" for _ in range(count))


def main(rounds: int = 3) -> None:
    with tempfile.TemporaryDirectory() as name:
        small, large, one, two, tight = (
            Path(name, each) for each in ("small.jsonl", "large.jsonl", "one.py", "two.py", "tight.py")
        )
        (target := Path(name, "orders.py")).write_text(TARGET, encoding="utf-8")
        write_corpus(small, SMALL)
        write_corpus(large, LARGE)
        analyze = FILTERGEN, "analyze", target, "--no-config", "--inputs"
        strict = "--prefer", "tight", "--epsilon", "0.0001"
        commands: dict[str, tuple[str | Path, ...]] = {
            "analyze 100,000": (*analyze, small, "--out", one),
            "analyze": (*analyze, large, "--out", one),
            "analyze --jobs 2": (*analyze, large, "--out", two, "--jobs", "2"),
            "parse and filter": (sys.executable, "-c", BASELINE, one, large),
            "analyze, tight": (*analyze, large, "--out", tight, *strict),
            "parse and filter, tight": (sys.executable, "-c", BASELINE, tight, large),
            "check": (FILTERGEN, "check", one, large),
            "check --jobs 2": (FILTERGEN, "check", one, large, "--jobs", "2"),
        }
        runs = [{title: cost(*command) for title, command in commands.items()} for _ in range(rounds)]
        if one.read_bytes() != two.read_bytes():
            raise SystemExit("one job and two wrote different filters")
    best = {title: min(run[title] for run in runs) for title in commands}
    for title, each in best.items():
        print(f"{title:<26}{each.wall:7.2f} s{each.cpu:8.2f} s of CPU{each.peak / 1e6:6.0f} MB")
    for top, bottom in (
        ("analyze", "analyze 100,000"),
        ("analyze", "parse and filter"),
        ("analyze, tight", "parse and filter, tight"),
        ("analyze", "analyze --jobs 2"),
        ("check", "check --jobs 2"),
    ):
        print(f"{f'{top} / {bottom}':<45}{best[top].wall / best[bottom].wall:6.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
