"""Operations that look constant and take time by the size of an operand, repeated in a loop."""

import pytest

SETUP = {
    "k": "k = (1 << m * 30) - 1",
    "j": "j = (1 << m * 30) - 2",
    "t": "t = tuple(range(m))",
    "d": "d = {t: 1}",
    "q": "q = collections.deque(t)",
    "r": "r = range(k)",
}


def asking(rounds, size):
    return rounds.to_bytes(4, "big") + size.to_bytes(4, "big")


@pytest.mark.parametrize(
    ("names", "statement"),
    [
        ("t", "(t, 1) in {1: 1}.items()"),
        ("td", "d.keys() == {1}"),
        ("td", "d.items() == {1: 1}.items()"),
        ("t", "{1: t}.items() <= {1}"),
        ("td", "[d.keys()] == [{1}]"),
        ("td", "d.keys() in [{1}]"),
        ("td", "[{1}].count(d.keys())"),
        ("tq", "q[m // 2] = 0"),
        ("kj", "max(k, j)"),
        ("k", "1 >> k"),
        ("k", "pow(k, 2, 7)"),
        ("k", "range(k)"),
        ("k", "range(0, 9, k)"),
        ("kr", "k in r"),
        ("kr", "r[-1]"),
        ("kr", "reversed(r)"),
        ("k", "next(enumerate('a', k))"),
    ],
)
def test_many_rounds_on_a_large_operand_are_rejected(derive, names, statement):
    lines = [
        "n, m = int.from_bytes(data[:4], 'big'), int.from_bytes(data[4:8], 'big')",
        *(SETUP[name] for name in names),
        "for _ in range(n):",
        f"    {statement}",
    ]
    source = "import collections\ndef handle(data):\n" + "".join(f"    {each}\n" for each in lines)
    found = derive(source, [asking(3, 2)] * 9, max_alloc=1 << 28, max_steps=10**6, allow=["Exception"])
    assert found.result.verdict == "proved"
    assert found.accepts(asking(10_000, 2))
    assert found.accepts(asking(3, 9))
    assert not found.accepts(asking(10_000, 40_000))


def test_the_input_cannot_ask_for_any_number_of_rounds_of_a_key(derive):
    source = """
        import hashlib
        def handle(rounds, size):
            return hashlib.pbkdf2_hmac("sha256", b"secret", b"salt", rounds, size)
    """
    derived = derive(source, [{"rounds": 600_000, "size": 32}])
    assert (derived.result.verdict, derived.result.left_out) == ("proved", ())
    assert not derived.accepts({"rounds": 1 << 30, "size": 32})
    assert not derived.accepts({"rounds": 600_000, "size": 1 << 16})
