"""What stand-ins share for a call that the outside world may refuse."""

from typing import Any

from filtergen_analyzers.models import support


def attempt(*classes: Any) -> None:
    for kind in support.caught(*classes):
        if support.fails():
            raise support.failure(kind)


def error_number() -> Any:
    return support.answer("code")
