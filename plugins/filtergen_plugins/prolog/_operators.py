"""The table of operators, which the reader and the writer share."""

from typing import NamedTuple

_STANDARD = [
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "dynamic discontiguous initialization meta_predicate module_transparent multifile"),
    (1150, "fx", "public table thread_local volatile"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (800, "xfx", ":="),
    (700, "xfx", "< = =.. =@= \\=@= =:= =< == =\\= > >= @< @=< @> @>= \\= \\== as is >:< :<"),
    (600, "xfy", ":"),
    (500, "yfx", "+ - /\\ \\/"),
    (400, "yfx", "* / // mod rdiv << >> rem div xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
    (1, "fx", "$"),
]

SPECIFIERS = ("xfx", "xfy", "yfx", "fy", "fx", "xf", "yf")


class Operator(NamedTuple):
    """`left` and `right` are the highest priorities that the operands may have."""

    priority: int
    left: int
    right: int
    specifier: str


class Syntax:
    """What a program can change about how text is read."""

    def __init__(self) -> None:
        self.prefix: dict[str, Operator] = {}
        self.infix: dict[str, Operator] = {}
        self.postfix: dict[str, Operator] = {}
        self.double_quotes = "string"
        for priority, specifier, names in _STANDARD:
            for name in names.split():
                self.define(priority, specifier, name)

    def define(self, priority: int, specifier: str, name: str) -> None:
        table = self.infix if len(specifier) == 3 else self.prefix if specifier[0] == "f" else self.postfix
        if priority:
            left, right = (priority - (side != "y") for side in (specifier[0], specifier[-1]))
            table[name] = Operator(priority, left, right, specifier)
        else:
            table.pop(name, None)

    def is_operator(self, name: str) -> bool:
        return name in self.infix or name in self.prefix or name in self.postfix
