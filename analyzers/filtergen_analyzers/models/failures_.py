"""What stand-ins share for asking the outside world, which may refuse."""

from typing import Any

from filtergen_analyzers.models import support


def attempt(*classes: Any) -> None:
    for kind in support.caught(*classes):
        if support.fails():
            raise support.failure(kind)


def ask_the_system() -> None:
    """For a call that takes a path or starts a program."""
    attempt(*support.refusals())


def decoded(what: str, errors: Any = None) -> Any:
    """An answer that arrives as bytes, whatever it is given as."""
    if what in ("str", "str list") and errors in (None, "strict"):
        attempt(UnicodeDecodeError)
    return support.answer(what)


def lines(sort: str, errors: Any = None) -> Any:
    if sort == "str" and errors in (None, "strict"):
        return support.streamed(support.answer("str list"), UnicodeDecodeError)
    return iter(support.answer(sort + " list"))


def entries(make: Any) -> Any:
    """An object for each path that a folder lists. The list counts as an answer, as its length is one."""
    found = support.answer("empty list")
    for path in support.answer("inside list"):
        found.append(make(path))
    return found


def error_number() -> Any:
    return support.answer("code")
