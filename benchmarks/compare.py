"""Compares filtergen with Bandit, CrossHair, and genson with jsonschema, on the project's own examples.

It needs Linux and the `bench` extra, and prints the tables of docs/comparison.md.
"""

import argparse
import ast
import runpy
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import contenders
from contenders import Answer, Case
from mocking import Injection, Judge, with_mocks
from mutating import mutants
from replaying import Harm, replay
from tables import share, table

from filtergen.corpus import Sample
from filtergen_corpora._files import FileReader

EXAMPLES = Path(__file__).resolve().parents[1] / "corpora" / "examples"
TOOLS = ("filtergen", "Bandit", "CrossHair", "genson + jsonschema")
FAMILIES = {"exception": "exceptions", "cost": "time or memory", "injection": "path, command or SQL"}
LEARNT_FROM = 700
MEMORY = 4 * contenders.MAX_ALLOC
SECONDS = 0.25

Hazard = tuple[int, str]


def prepared(folder: Path, scratch: Path) -> tuple[Case, list[Any]]:
    """The case, and the benign inputs that no tool is shown."""
    target, corpus = folder / f"{folder.name.replace('-', '_')}.py", scratch / "corpus"
    runpy.run_path(str(folder / "generate.py"))["main"](corpus)
    kind = FileReader().guess_kind(corpus)
    values = [each.value for each in FileReader().read(corpus, kind) if isinstance(each, Sample)]
    for file in sorted(corpus.iterdir())[LEARNT_FROM:]:
        file.unlink()
    (entry,) = (each.name for each in functions(target) if not each.name.startswith("_"))
    return Case(target, entry, kind, corpus, values[:LEARNT_FROM], scratch), values[LEARNT_FROM:]


def functions(file: Path) -> list[ast.FunctionDef]:
    return [each for each in ast.parse(file.read_bytes()).body if isinstance(each, ast.FunctionDef)]


def hazard_at(case: Case, line: int, family: str) -> Hazard:
    """A cap strikes at any line of a loop, so a function has at most one hazard of time or memory."""
    if family == "cost":
        line = max(each.lineno for each in functions(case.target) if each.lineno <= line)
    return line, family


def hazards_of(case: Case, harms: Sequence[Harm | None]) -> set[Hazard]:
    return {
        hazard_at(
            case,
            line,
            "cost" if harm.is_cost else "injection" if harm.kind == Injection.__name__ else "exception",
        )
        for harm in set(harms)
        if harm
        for line in [line for file, line in harm.lines if file == str(case.target)][-1:]
    }


def microseconds(accepts: Callable[[Any], bool], values: Sequence[Any]) -> float:
    def once() -> float:
        start = time.process_time()
        for value in values:
            accepts(value)
        return (time.process_time() - start) / len(values) * 1e6

    return min(once() for _ in range(5))


def measure(case: Case, fresh: list[Any], count: int, patience: float) -> dict[str, Counter[str]]:
    answers = [
        contenders.ask_filtergen(case),
        contenders.ask_bandit(case),
        contenders.ask_crosshair(case, patience),
    ]
    answers += [contenders.ask_genson(case)] if case.kind == "json" else []
    judge = Judge()
    target = with_mocks(case.target, case.entry, judge)
    judge.learn(target, case.benign + fresh)

    def harms(values: Sequence[Any]) -> list[Harm | None]:
        return replay(target, values, memory=MEMORY, seconds=SECONDS)

    edited = mutants(fresh, count)
    judged = list(zip(edited, harms(edited), strict=True))
    shown = [hazards_of(case, harms(answer.inputs)) for answer in answers]
    real = hazards_of(case, [harm for _, harm in judged]).union(*shown)
    tallies = {}
    for tool, answer, own in zip(TOOLS, answers, shown, strict=False):
        warned = {hazard_at(case, *each) for each in answer.warnings}
        tally = tallies[tool] = Counter({"ms": round(1000 * answer.seconds), "shown": len(own)})
        tally.update({"real": len(real), "found": len(real & (warned | own)), "false": len(warned - real)})
        tally.update(family for _, family in real)
        tally.update(f"found {family}" for _, family in real & (warned | own))
        tally.update(as_a_filter(answer, judged, fresh))
    return tallies


def as_a_filter(answer: Answer, judged: list[tuple[Any, Harm | None]], fresh: list[Any]) -> Counter[str]:
    tally: Counter[str] = Counter()
    if accepts := answer.accepts:
        for value, harm in judged:
            group = "harmful" if harm else "harmless"
            tally.update([group, f"{group} {'passed' if accepts(value) else 'rejected'}"])
        tally.update({"benign": len(fresh), "benign rejected": sum(not accepts(each) for each in fresh)})
        tally["ns"] = round(1000 * microseconds(accepts, fresh))
    return tally


def summary(results: dict[str, dict[str, Counter[str]]]) -> None:
    """Over the examples that every tool can take, which are those of JSON."""
    common = [each for each in results.values() if len(each) == len(TOOLS)]
    if not common:
        return
    rows = defaultdict(list)
    for tool in TOOLS:
        tallies = [each[tool] for each in common]
        total: Counter[str] = sum(tallies, Counter())
        finds = {
            "Hazards found": share(total["found"], total["real"]),
            **{
                f"- {title}": f"{total[f'found {name}']} of {total[name]}" for name, title in FAMILIES.items()
            },
            "Hazards shown by an input": str(total["shown"]),
            "Warnings with no known harm": str(total["false"]),
        }
        stops = {
            "Harmful inputs let through": share(total["harmful passed"], total["harmful"]),
            "Benign inputs rejected": share(total["benign rejected"], total["benign"]),
            "Harmless mutants rejected": share(total["harmless rejected"], total["harmless"]),
            "Time to check an input": f"{statistics.median(each['ns'] for each in tallies) / 1000:.0f} µs",
        }
        for title, cell in finds.items():
            rows[title].append("names none" if tool == TOOLS[-1] else cell)
        for title, cell in stops.items():
            rows[title].append(cell if total["benign"] else "no filter")
        rows["Time to analyse"].append(f"{statistics.median(each['ms'] for each in tallies) / 1000:.2f} s")
    table([f"{len(common)} JSON examples", *TOOLS], [[title, *cells] for title, cells in rows.items()])


def details(results: dict[str, dict[str, Counter[str]]]) -> None:
    rows = []
    for name, tallies in results.items():
        ours = tallies[TOOLS[0]]
        found = [tallies[tool]["found"] for tool in TOOLS[:3]]
        passed = [tallies[tool]["harmful passed"] if tool in tallies else "not JSON" for tool in TOOLS[::3]]
        rows.append([f"`{name}`", ours["real"], *found, ours["harmful"], *passed])
    finders, filters = (f"Found by {tool}" for tool in TOOLS[:3]), (f"Past {tool}" for tool in TOOLS[::3])
    table(["Example", "Hazards", *finders, "Harmful mutants", *filters], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="part of an example's name")
    parser.add_argument("--mutants", type=int, default=1000, help="for each example")
    parser.add_argument("--patience", type=float, default=10, help="CrossHair's seconds for each search")
    options = parser.parse_args()
    results = {}
    for generator in sorted(EXAMPLES.glob(f"*{options.only}*/generate.py")):
        print(generator.parent.name, file=sys.stderr)
        with tempfile.TemporaryDirectory() as scratch:
            case, fresh = prepared(generator.parent, Path(scratch))
            results[generator.parent.name] = measure(case, fresh, options.mutants, options.patience)
    if not results:
        parser.error(f"no example has {options.only!r} in its name")
    summary(results)
    details(results)


if __name__ == "__main__":
    main()
