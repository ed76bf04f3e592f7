"""The CPU time of starting, of analysing the examples, and of targets that grow, each beside a baseline.

With a folder of cases as its argument, it times those instead.
"""

import os
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tables import table

EXAMPLES = Path(__file__).parents[1] / "corpora" / "examples"
FILTERGEN = ("-c", "from filtergen._cli import main; main()")
BARE_TYPER = """
import typer
application = typer.Typer(add_completion=False, rich_markup_mode=None)
@application.command()
def main(name: str): pass
application()
"""


def seconds(*arguments: object, cache: Path, codes: tuple[int, ...] = (0,)) -> float:
    """Bytecode is kept, as it is in an installed package."""
    environment = os.environ | {"XDG_CACHE_HOME": str(cache), "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], env=environment, capture_output=True, text=True
    )
    if done.returncode not in codes:
        sys.exit(f"{done.args} exited with {done.returncode}:\n{done.stdout[-2000:]}{done.stderr}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def analysed(target: Path, corpus: Path, cache: Path, code: int = 0) -> float:
    out = corpus.with_name("written_filter.py")
    arguments = "analyze", target, "--inputs", corpus, "--out", out, "--no-config"
    return seconds(*FILTERGEN, *arguments, cache=cache, codes=(code,))


def start(scratch: Path) -> None:
    pairs = [
        [seconds(*e, "--help", cache=scratch) for e in (FILTERGEN, ("-c", BARE_TYPER))] for _ in range(25)
    ]
    ours, bare = map(min, zip(*pairs, strict=True))
    table(
        ["`filtergen --help`", "A bare typer program", "Ratio"],
        [[f"{ours:.3f} s", f"{bare:.3f} s", f"{ours / bare:.2f}"]],
    )


def examples(scratch: Path) -> None:
    floor = min(seconds("-c", "import libcst, numpy, typer, z3", cache=scratch) for _ in range(3))
    rows = []
    for generator in sorted(EXAMPLES.glob("*/generate.py")):
        name = generator.parent.name
        target, corpus = generator.with_name(f"{name.replace('-', '_')}.py"), scratch / name / "corpus"
        seconds(generator, corpus, cache=scratch)
        cold = min(analysed(target, corpus, scratch / name / cache) for cache in "ab")
        warm = min(analysed(target, corpus, scratch / name / cache) for cache in "ab")
        rows.append([name, f"{cold:.2f} s", f"{warm:.2f} s", f"{cold / floor:.1f}"])
    table(["Example", "Cold cache", "Warm", f"Cold, over importing the dependencies ({floor:.2f} s)"], rows)


def indexes(count: int) -> list[str]:
    return [f"total += data[{at}]" for at in range(count)]


def divisions(count: int) -> list[str]:
    return [f"total += 1000 // data[{at}]" for at in range(count // 2)]


def branches(count: int) -> list[str]:
    arms = "if data[{0}] > 127:", "    total += 1000 // data[{1}]", "else:", "    total -= data[{1}]"
    return [line.format(2 * at, 2 * at + 1) for at in range(count) for line in arms]


def cursor(count: int) -> list[str]:
    return [line for _ in range(count) for line in ("if data[total] > 127:", "    total += 1", "total += 1")]


GROWING: list[tuple[str, Callable[[int], list[str]], int]] = [
    ("sites: indexes", indexes, 100),
    ("sites: indexes and divisions", divisions, 100),
    ("branches, with a site in each arm", branches, 20),
    ("branches that move one cursor", cursor, 20),
]


def written(lines: list[str], scratch: Path) -> Path:
    body = "".join(f"    {line}\n" for line in ["total = 0", *lines, "return total"])
    (target := scratch / "target.py").write_text(f"def handle(data: bytes):\n{body}")
    return target


def growth(scratch: Path) -> None:
    (corpus := scratch / "corpus").mkdir()
    draw = random.Random(0)
    for number in range(100):
        (corpus / f"{number}.bin").write_bytes(bytes(draw.randint(1, 255) for _ in range(1000)))

    def timed(lines: list[str], code: int = 0) -> float:
        return analysed(written(lines, scratch), corpus, scratch, code)

    rows = []
    for name, make, count in GROWING:
        # They take turns, since a machine's speed drifts by more than the small target adds.
        rounds = [[timed(each) for each in (indexes(1), make(count), make(10 * count))] for _ in range(5)]
        least, few, many = map(statistics.median, zip(*rounds, strict=True))
        ratios = f"{many / few:.1f}", f"{(many - least) / (few - least):.1f}"
        rows.append(
            [f"{count} to {10 * count:,} {name}", *(f"{e:.2f} s" for e in (least, few, many)), *ratios]
        )
    table(["Target", "One site", "Small", "Large", "Ratio", "Ratio past the time for one site"], rows)
    refused = {
        "64 MiB of source": ["total += 1"] * ((64 << 20) // 15),
        "a sum of 100,000 terms": ["total = 1" + " + 1" * 100_000],
        "10,000 brackets": ["(" * 10_000 + "1" + ")" * 10_000],
    }
    times = {name: min(timed(lines, 2) for _ in range(3)) for name, lines in refused.items()}
    table(
        ["Refused", "Time", "Over the time for one site"],
        [[name, f"{each:.2f} s", f"{each / least:.1f}"] for name, each in times.items()],
    )


def one_case(case: Path, about: dict[str, Any]) -> dict[str, float]:
    """The time of the whole process, with a cold cache."""
    import cases

    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        result = cases.analyze(case, about, cases.corpus(case, about))
    return {"seconds": round(time.process_time(), 2)} if result.verdict == "proved" else {}


def main() -> None:
    if sys.argv[1:]:
        from cases import measured

        times = sorted(each["seconds"] for each in measured(one_case))
        figures = statistics.median(times), times[-(-len(times) * 9 // 10) - 1], times[-1]
        table(
            ["Proved cases", "Median", "Nine in ten", "Most"],
            [[len(times), *(f"{e:.1f} s" for e in figures)]],
        )
        return
    for part in (start, examples, growth):
        with tempfile.TemporaryDirectory() as scratch:
            part(Path(scratch))


if __name__ == "__main__":
    main()
