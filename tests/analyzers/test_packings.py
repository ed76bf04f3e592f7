"""bz2 and lzma, against the real modules."""

import contextlib
import random

import pytest

bz2, lzma = pytest.importorskip("bz2"), pytest.importorskip("lzma")
SOURCE = """
    import {0}
    def handle(data):
        try:
            return 6 // {0}.decompress(data)[2]
        except {1}:
            return data[40]
"""


@pytest.mark.parametrize(("module", "error"), [(bz2, "OSError"), (lzma, "lzma.LZMAError")])
def test_it_accepts_just_what_the_target_takes(derive, module, error):
    pack, rng = module.compress, random.Random(1)
    derived = derive(SOURCE.format(module.__name__, error), [pack(b"abc"), b"x" * 50])
    assert derived.result.verdict == "proved", derived.reasons
    trials = [b"", pack(b"ab"), pack(b"ab\0"), pack(b"ab") + pack(b"c"), pack(b"abc") + b"rest", b"x" * 9]
    for _ in range(60):
        data = bytearray(pack(b"abcd" * 9))
        data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
        trials.append(bytes(data[: rng.choice([None, None, 30])]))
    for data in trials:
        harmless = False
        with contextlib.suppress(Exception):
            harmless = derived.handle(data) is not None
        assert derived.accepts(data) == harmless, data


@pytest.mark.parametrize("module", [bz2, lzma])
def test_a_bomb_is_rejected(derive, module):
    source = f"import {module.__name__} as packing\ndef handle(data):\n    return packing.decompress(data)"
    derived = derive(source, [module.compress(b"abc")], max_alloc=24 << 20)
    assert derived.accepts(module.compress(bytes(1 << 20)))
    assert not derived.accepts(module.compress(bytes(9 << 20)))
    assert not derived.accepts(module.compress(b"") * 100)


def test_a_header_that_asks_for_a_huge_dictionary_is_rejected(derive):
    data = lzma.compress(b"abc", lzma.FORMAT_ALONE)
    derived = derive("import lzma\ndef handle(data):\n    return lzma.decompress(data)", [data])
    assert derived.accepts(data)
    assert not derived.accepts(data[:1] + (1 << 30).to_bytes(4, "little") + data[5:])
