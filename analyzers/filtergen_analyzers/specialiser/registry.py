"""The table of built-ins that the specialiser handles itself."""

from collections.abc import Callable
from typing import TypeVar

from filtergen_analyzers.domain.values import Value

Action = TypeVar("Action", bound=Callable[..., Value | None])

INTRINSICS: dict[str, Callable[..., Value | None]] = {}


def intrinsic(names: str) -> Callable[[Action], Action]:
    """The action takes the machine, the name, and the call's arguments. None leaves the call to others."""

    def enter(action: Action) -> Action:
        INTRINSICS.update(dict.fromkeys(names.split(), action))
        return action

    return enter
