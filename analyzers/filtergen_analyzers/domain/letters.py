"""Which characters a string may hold, as far as conversions tell them apart. A set of them is a bit mask."""

OCTAL = 1
_EIGHT_OR_NINE = 2
_A_TO_F = 4
_OTHER_ASCII = 8
DIGITS = OCTAL | _EIGHT_OR_NINE
HEX = DIGITS | _A_TO_F
ASCII = HEX | _OTHER_ASCII
FOREIGN_DIGITS = 16
"""Decimal digits beyond ASCII, which `int` and `float` read too."""
FOREIGN = 32
ANY = ASCII | FOREIGN_DIGITS | FOREIGN
DECIMAL = DIGITS | FOREIGN_DIGITS

_CLASSES = (
    dict.fromkeys("01234567", OCTAL)
    | dict.fromkeys("89", _EIGHT_OR_NINE)
    | dict.fromkeys("abcdefABCDEF", _A_TO_F)
)


def of(text: str | bytes) -> int:
    found = 0
    for each in set(text if isinstance(text, str) else text.decode("latin-1")):
        found |= _CLASSES.get(each) or (
            _OTHER_ASCII if each.isascii() else FOREIGN_DIGITS if each.isdecimal() else FOREIGN
        )
    return found


def of_base(base: object) -> int:
    """Characters that are all digits in this base."""
    return {8: OCTAL, 10: DECIMAL, 16: HEX | FOREIGN_DIGITS}.get(base, 0) if type(base) is int else 0
