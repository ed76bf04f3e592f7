"""The one exception that stands for a user's mistake, and how a command tells of one."""

import sys


class FiltergenError(Exception):
    """Nothing could be written. The message names the file, the line where there is one, and the cause."""


def say(message: str) -> None:
    from filtergen._report import printable

    # A line break may come from a file's name, so what follows one is never at the margin.
    lines = map(printable, message.expandtabs().split("\n"))
    print("filtergen:", "\n  | ".join(lines), file=sys.stderr)
