"""Which characters a string may hold, as far as conversions tell them apart. A set of them is a bit mask."""

OCTAL = 1
DIGITS = OCTAL | 2
HEX = DIGITS | 4
ASCII = HEX | 8
FOREIGN_DIGITS = 16
"""Decimal digits beyond ASCII, which `int` and `float` read too."""
FOREIGN = 32
ANY = ASCII | FOREIGN_DIGITS | FOREIGN
DECIMAL = DIGITS | FOREIGN_DIGITS

_CLASSES = dict.fromkeys("01234567", OCTAL) | dict.fromkeys("89", 2) | dict.fromkeys("abcdefABCDEF", 4)


def of(text: str | bytes) -> int:
    found = 0
    for each in set(text if isinstance(text, str) else text.decode("latin-1")):
        found |= _CLASSES.get(each) or (
            8 if each.isascii() else FOREIGN_DIGITS if each.isdecimal() else FOREIGN
        )
    return found


def of_base(base: object) -> int:
    """Characters that are all digits in this base."""
    return {8: OCTAL, 10: DECIMAL, 16: HEX | FOREIGN_DIGITS}.get(base, 0) if type(base) is int else 0
