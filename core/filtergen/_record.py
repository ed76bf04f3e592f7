"""The comment that ends a filter: what it was proved against, its bound, and a digest of the whole file.

It holds no time, no absolute path and nothing else of the machine, so the same inputs give the same bytes.
"""

import hashlib
import json
import platform
import re
import sys
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from decimal import ROUND_CEILING, Context
from pathlib import Path
from typing import Any

from filtergen._errors import FiltergenError
from filtergen._result import Bound

# Raised when a field is removed or changes its meaning, not when one is added.
VERSION = 1
PYTHON = f"{platform.python_implementation()} {sys.version_info.major}.{sys.version_info.minor}"

_PREFACE = "# What this filter was proved against, for `filtergen verify`. Do not edit or reformat this file."
_RECORD = re.compile(rb"^# filtergen-record: (\{\n(?:# .*\n)*?# \})$", re.MULTILINE)
_DIGEST = re.compile(rb"^# filtergen-digest: ([0-9a-f]{64})\n", re.MULTILINE)


@dataclass(frozen=True, kw_only=True)
class Record:
    """`basis` is the code that the proof rests on, in a form that the `analyzer` chose."""

    target: str
    python: str
    bound: Bound
    analyzer: str
    basis: Mapping[str, Any]


def digest(source: bytes) -> str:
    """Of Python source, whichever line ends a checkout gave it."""
    return hashlib.sha256(_canonical(source)).hexdigest()


def stamped(source: str, record: Record) -> str:
    # Mathematical libraries differ in the last digits.
    epsilon = float(Context(prec=6, rounding=ROUND_CEILING).create_decimal(repr(record.bound.epsilon)))
    fields = {"version": VERSION, **asdict(replace(record, bound=replace(record.bound, epsilon=epsilon)))}
    block = _laid_out(fields, "").replace("\n", "\n# ")
    text = f"{source}\n\n{_PREFACE}\n# filtergen-record: {block}\n"
    return f"{text}# filtergen-digest: {digest(text.encode())}\n"


def is_intact(source: bytes) -> bool:
    source = _canonical(source).rstrip(b"\n") + b"\n"
    found = _DIGEST.search(source, source.rfind(b"\n", 0, -1))
    return found is not None and found[1].decode() == digest(source[: found.start()])


def has_traces(source: bytes) -> bool:
    """Whether any part of a record is there. The first filters of format 1 had none."""
    return re.search(rb"^# filtergen-(record|digest):", _canonical(source), re.MULTILINE) is not None


def read(path: Path, source: bytes) -> Record | None:
    """None if there is no record, or it is damaged."""
    try:
        *_, block = _RECORD.findall(_canonical(source))
        fields = json.loads(block.replace(b"\n# ", b"\n"))
        if fields["version"] > VERSION:
            raise FiltergenError(
                f"{path}: its record has version {fields['version']}, and this filtergen reads up to "
                f"{VERSION}; upgrade filtergen"
            )
        stated = fields["bound"]
        bound = Bound(
            epsilon=float(stated["epsilon"]),
            delta=float(stated["delta"]),
            method=str(stated["method"]),
            samples=int(stated["samples"]),
            rejected=int(stated["rejected"]),
        )
        names = {name: str(fields[name]) for name in ("target", "python", "analyzer")}
        return Record(**names, bound=bound, basis=dict(fields["basis"]))
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        return None


def _canonical(source: bytes) -> bytes:
    return source.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _laid_out(value: object, margin: str) -> str:
    """JSON in ASCII, with an object or a list on one line if it fits, and else with its items on several."""
    flat, inner = json.dumps(value), f"{margin}  "
    if isinstance(value, dict) and (len(flat) > 90 or not margin):
        rows = [f"{json.dumps(key)}: {_laid_out(each, inner)}" for key, each in value.items()]
    elif isinstance(value, list) and len(flat) > 90:
        rows = [json.dumps(value[at : at + 6])[1:-1] for at in range(0, len(value), 6)]
    else:
        return flat
    return f"{flat[0]}\n{inner}" + f",\n{inner}".join(rows) + f"\n{margin}{flat[-1]}"
