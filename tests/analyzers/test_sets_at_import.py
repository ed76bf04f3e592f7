"""What a module makes from a set is seen only if every order of the set gives the same."""

import pytest

NUMBERS = "NUMBERS = {'1', '2', '03'}\n"
HANDLE = "\ndef handle(text):\n    return 6 // (int(text) - {})\n"


@pytest.mark.parametrize(
    ("made", "read", "value"),
    [
        ("max(int(each) for each in NUMBERS)", "MADE", 3),
        ("min(map(len, NUMBERS))", "MADE", 1),
        ("sum(int(digit) for each in NUMBERS for digit in each)", "MADE", 6),
        ("sorted(int(each) * 2 for each in NUMBERS)", "MADE[1]", 4),
        ("{len(each) for each in NUMBERS}", "len(MADE)", 2),
        ("frozenset(each for each in NUMBERS if each > '1')", "len(MADE)", 1),
        ("{each: int(each) for each in NUMBERS}", "MADE['03']", 3),
        ("dict((each, [len(each)]) for each in NUMBERS)", "MADE.get('03')[0]", 2),
        ("dict.fromkeys(NUMBERS, 5)", "MADE['1'] - ('4' in MADE) - len(MADE)", 2),
    ],
)
def test_a_result_that_no_order_changes_is_seen(derive, made, read, value):
    found = derive(f"{NUMBERS}MADE = {made}" + HANDLE.format(f"({read})"), ["20", "21"])
    assert found.result.verdict == "proved"
    assert [each for each in range(10) if not found.accepts(str(each))] == [value]
    with pytest.raises(ZeroDivisionError):
        found.handle(str(value))


@pytest.mark.parametrize(
    ("code", "read"),
    [
        ("MADE = [int(each) for each in NUMBERS]", "MADE[0]"),
        ("MADE = {each: 1 for each in NUMBERS}", "int(next(iter(MADE)))"),
        ("MADE = {each: 1 for each in NUMBERS}", "int(list(MADE.keys())[0])"),
        ("MADE = dict(dict.fromkeys(NUMBERS))", "int(list(MADE)[0])"),
        ("MADE = {len(each): int(each) for each in NUMBERS}", "MADE[1]"),
        ("MADE = max((each for each in NUMBERS), key=bool)", "int(MADE)"),
        ("MADE = max(each == '1' or 1 for each in NUMBERS)", "len(str(MADE))"),
        ("MADE = sum(int(each) * 1e16 + 0.5 for each in NUMBERS)", "int(MADE)"),
        ("SEEN = []\nMADE = {each: SEEN.append(each) or len(SEEN) for each in NUMBERS}", "MADE['1']"),
        ("AT = iter(range(3))\nMADE = {each: next(AT) for each in NUMBERS}", "MADE['1']"),
        ("MADE = max(LAST := int(each) for each in NUMBERS)", "LAST"),
        ("class Box: pass\nMADE = {setattr(Box, 'last', each) for each in NUMBERS}", "int(Box.last)"),
        ("MADE = {''.join(one for one in NUMBERS) for each in NUMBERS}", "int(min(MADE))"),
        (
            "try:\n    {{'1': 1 // 0}[e] if e == '1' else {}[e] for e in NUMBERS}\n"
            "except KeyError:\n    MADE = 1\nexcept ZeroDivisionError:\n    MADE = 2",
            "MADE",
        ),
    ],
)
def test_a_result_that_the_order_decides_is_not_seen(derive, code, read):
    assert derive(NUMBERS + code + HANDLE.format(read), ["200", "201"]).result.verdict == "partial"
