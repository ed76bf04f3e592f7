"""Formats of `struct` that the input makes long. Compiled, each letter takes 32 bytes."""

import tracemalloc

import pytest

CALLS = {
    "unpack": "struct.unpack(layout, data[4:])",
    "unpack_from": "struct.unpack_from(layout, data, offset=4)",
    "pack": "struct.pack(layout, data[4])",
    "calcsize": "assert struct.calcsize(layout) == 1",
}


def derived(derive, call, **options):
    source = f"""
        import struct
        def handle(data):
            layout = "B" * int.from_bytes(data[:4], "big")
            {CALLS[call]}
    """
    return derive(source, [asking(1)] * 20, **options)


def asking(letters):
    return letters.to_bytes(4, "big") + b"x"


def traced(work):
    tracemalloc.start()
    try:
        return work(), *tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("call", CALLS)
def test_a_filter_keeps_no_format_that_it_rejects(derive, call):
    found = derived(derive, call)
    assert found.result.verdict == "proved" and found.accepts(asking(1))
    accepted, kept, _ = traced(
        lambda: [found.accepts(asking(10_000 * len(call) + more)) for more in range(5)]
    )
    assert not any(accepted) and kept < 40_000


@pytest.mark.parametrize("call", CALLS)
def test_compiling_a_format_is_paid_for(derive, call):
    found = derived(derive, call, max_alloc=1 << 20, allow=["struct.error", "AssertionError"])
    assert found.result.verdict == "proved"
    assert found.accepts(asking(1000)) and not found.accepts(asking(40_000))
