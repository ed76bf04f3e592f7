"""Times filters beside their targets, beside fastjsonschema, and beside a check written for the purpose.

It needs the `bench` extra. A target with a sink is not run.
"""

import random
import runpy
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import fastjsonschema
import genson
import orders
from tables import table

import filtergen
from filtergen.corpus import Sample
from filtergen_corpora._files import FileReader

EXAMPLES = Path(__file__).resolve().parents[1] / "corpora" / "examples"
SINKS = ("path", "command", "sql", "code")
LEARNT_FROM = 700
ROUNDS = 51

Check = Callable[[Any], object]


def seconds(calls: Mapping[str, Check], values: Sequence[object]) -> dict[str, float]:
    """For one input. The calls take turns, and the least time of each is kept."""
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(ROUNDS):
        for name, call in calls.items():
            start = time.perf_counter()
            for value in values:
                call(value)
            best[name] = min(best[name], (time.perf_counter() - start) / len(values))
    return best


def row(name: str, target: Path, values: list[Any], written: Check | None = None) -> list[str]:
    shown, fresh = values[:LEARNT_FROM], values[LEARNT_FROM:]
    result = filtergen.analyze(target, shown)
    exec(result.source, module := {})
    calls: dict[str, Check] = {"filter": module["accepts"]}
    if not any(site.kind in SINKS for site in result.sites):
        calls["target"] = runpy.run_path(str(target))[result.target.rpartition(":")[2]]
    if result.kind == "json":
        builder = genson.SchemaBuilder("http://json-schema.org/draft-07/schema#")
        for value in shown:
            builder.add_object(value)
        calls["schema"] = fastjsonschema.compile(builder.to_schema())
    if written:
        calls["written"] = written
    if not all(map(module["accepts"], fresh)) or (written and not all(map(written, fresh))):
        raise SystemExit(f"{name}: a benign input was rejected")
    times = seconds(calls, fresh)
    ratios = (
        f"{times['filter'] / times[peer]:.2f}" if peer in times else ""
        for peer in ("target", "schema", "written")
    )
    return [name, f"{times['filter'] * 1e6:.2f} µs", *ratios]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        (target := Path(scratch, "orders.py")).write_text(orders.TARGET, encoding="utf-8")
        chance = random.Random(0)
        rows = [row("orders", target, [orders.order(chance) for _ in range(1000)], orders.written_check)]
        for generator in sorted(EXAMPLES.glob("*/generate.py")):
            name = generator.parent.name
            runpy.run_path(str(generator))["main"](corpus := Path(scratch, name))
            samples = FileReader().read(corpus, FileReader().guess_kind(corpus))
            values = [each.value for each in samples if isinstance(each, Sample)]
            rows.append(row(name, generator.with_name(f"{name.replace('-', '_')}.py"), values))
    table(["Example", "Filter", "Over its target", "Over fastjsonschema", "Over a written check"], rows)


if __name__ == "__main__":
    main()
