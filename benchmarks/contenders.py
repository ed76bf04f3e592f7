"""Runs filtergen and each of its peers on one example, through the interface that its users have."""

import base64
import json
import os
import re
import resource
import runpy
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import genson
import jsonschema

import filtergen

FAMILIES = dict.fromkeys(("path", "command", "sql", "code"), "injection") | dict.fromkeys(
    ("allocation", "steps"), "cost"
)
MAX_ALLOC = 16 << 20
MAX_STEPS = 100_000


@dataclass(frozen=True)
class Case:
    """`corpus` is a folder that holds the values of `benign`. `scratch` is for the tools' own files."""

    target: Path
    entry: str
    kind: str
    corpus: Path
    benign: list[Any]
    scratch: Path


@dataclass
class Answer:
    """`warnings` are lines of the target, each with a family of harm. `inputs` are claimed to do harm."""

    seconds: float
    warnings: set[tuple[int, str]] = field(default_factory=set)
    inputs: list[Any] = field(default_factory=list)
    accepts: Callable[[Any], bool] | None = None


def _run(*arguments: object) -> tuple[str, float]:
    """Python's output and CPU seconds. Each of the tools exits with 1 when it has something to report."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, env=environment, timeout=900
    )
    if done.returncode not in (0, 1) or (done.returncode and not done.stdout):
        raise RuntimeError(f"{done.args} failed:\n{done.stdout}{done.stderr}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def ask_filtergen(case: Case) -> Answer:
    written = case.scratch / "written_filter.py"
    output, seconds = _run(
        *("-c", "from filtergen._cli import main; main()", "analyze", f"{case.target}:{case.entry}"),
        *("--inputs", case.corpus, "--out", written, "--json"),
        *("--max-alloc", MAX_ALLOC, "--max-steps", MAX_STEPS),
    )
    answer = Answer(seconds, accepts=runpy.run_path(str(written))["accepts"])
    for site in json.loads(output)["sites"]:
        if site["status"] != "safe" and Path(site["file"]).name == case.target.name:
            answer.warnings.add((site["line"], FAMILIES.get(site["kind"], "exception")))
        if example := site.get("example"):
            data = (
                base64.b64decode(example["data"])
                if example["encoding"] == "base64"
                else example["data"].encode()
            )
            answer.inputs.append(filtergen.Example(kind=case.kind, data=data).value)
    return answer


def ask_bandit(case: Case) -> Answer:
    output, seconds = _run("-m", "bandit", "--quiet", "--format", "json", case.target)
    results = json.loads(output)["results"]
    return Answer(seconds, {(each["line_number"], "injection") for each in results})


def _schema(case: Case) -> Any:
    builder = genson.SchemaBuilder()
    for value in case.benign:
        builder.add_object(value)
    return builder.to_schema()


def ask_genson(case: Case) -> Answer:
    start = time.process_time()
    validator = jsonschema.Draft202012Validator(_schema(case))
    return Answer(time.process_time() - start, accepts=validator.is_valid)


def _annotation(schema: Any) -> str:
    if schema["type"] == "object":
        required = schema.get("required", ())
        fields = (
            f"{key!r}: {'Required' if key in required else 'NotRequired'}[{_annotation(each)}]"
            for key, each in schema["properties"].items()
        )
        return f"TypedDict('Fields', {{{', '.join(fields)}}})"
    if schema["type"] == "array":
        return f"list[{_annotation(schema['items'])}]"
    return {"string": "str", "integer": "int", "number": "float", "boolean": "bool"}[schema["type"]]


_CAPPED_CROSSHAIR = """\
import resource
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
from crosshair.main import main
main()
"""
_HARNESS = '''\
import traceback
from pathlib import Path
from typing import Any, NotRequired, Required, TypedDict

from crosshair import NoTracing
from mocking import Contracts, with_mocks

Input = {annotation}
target = with_mocks(Path({file!r}), {entry!r}, Contracts())


def check(value: Input) -> None:
    """post: True"""
    try:
        target(value)
    except Exception as error:
        with NoTracing():
            frames = traceback.walk_tb(error.__traceback__)
            line = [line for frame, line in frames if frame.f_code.co_filename == {file!r}][-1]
            mark = f"{{line}} {{isinstance(error, AssertionError)}}"
        if mark not in {known!r}:
            raise RuntimeError(mark) from None
'''


def ask_crosshair(case: Case, patience: float) -> Answer:
    """It stops at its first counterexample, so it is run again with that one excused, until it finds none.

    JSON is tried with the types that the corpus has, and then with any.
    """
    annotations = {"bytes": ["bytes"], "text": ["str"]}.get(case.kind) or [
        _annotation(_schema(case)),
        "dict[str, Any]",
    ]
    answer, harness = Answer(0), case.scratch / "harness.py"
    known: list[str] = []
    for annotation in annotations:
        while True:
            harness.write_text(
                _HARNESS.format(annotation=annotation, file=str(case.target), entry=case.entry, known=known)
            )
            output, seconds = _run(
                *("-B", "-c", _CAPPED_CROSSHAIR, "check", harness, "--per_condition_timeout", patience)
            )
            answer.seconds += seconds
            if not (found := re.search(r"RuntimeError: (\d+ \w+) when calling (check\(.*\))", output)):
                if output:
                    raise RuntimeError(
                        f"CrossHair's answer on {case.target.name} is not understood:\n{output}"
                    )
                break
            known.append(found[1])
            answer.inputs.append(eval(found[2], {"check": lambda value: value}))
    return answer
