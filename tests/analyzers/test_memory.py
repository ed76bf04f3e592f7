"""The largest input that a filter accepts, against the memory that the target then really takes.

Each line of `memory.txt` is the body of a target, where `n` comes from the input and ` ;; ` ends a line.
"""

import contextlib
import re
import struct
import tracemalloc
from bisect import bisect_left
from pathlib import Path

import pytest

LIMIT = 1 << 20
BODIES = (Path(__file__).parent / "memory.txt").read_text(encoding="utf-8").splitlines()
MODULES = "base64|collections|csv|datetime|decimal|io|math|os|re|struct|unicodedata|zlib"


def asking(n):
    return n.to_bytes(4, "big")


def peak(handle, value):
    struct._clearcache()
    tracemalloc.start()
    with contextlib.suppress(ValueError, KeyError, struct.error):
        handle(value)
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return most


@pytest.mark.parametrize("body", BODIES)
def test_what_is_accepted_stays_within_the_limit(derive, body):
    imports = "".join(f"import {each}\n" for each in sorted(set(re.findall(rf"\b({MODULES})\.", body))))
    lines = ["n = int.from_bytes(data[:4], 'big')", *body.split(" ;; ")]
    source = f"{imports}def handle(data):\n" + "".join(f"    {each}\n" for each in lines)
    found = derive(source, [asking(2)] * 9, max_alloc=LIMIT, max_steps=10**7, allow=["Exception"])
    assert found.result.verdict == "proved"
    sizes = [int(1.05**power) for power in range(400)]
    largest = sizes[bisect_left(sizes, True, key=lambda n: not found.accepts(asking(n))) - 1]
    namespace = {}
    exec(source, namespace)
    peak(namespace["handle"], asking(2))  # What a first call sets up is a fixed cost.
    assert LIMIT / 100 < peak(namespace["handle"], asking(largest)) < LIMIT + 4096
