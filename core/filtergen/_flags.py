"""Gives a typer command a flag for each of some settings."""

import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer

from filtergen._settings import SETTINGS, spelled

Command = Callable[..., None]


def with_flags(names: Iterable[str]) -> Callable[[Command], Command]:
    """The command's `**` parameter receives them. A flag that is not given is None."""

    def decorate(command: Any) -> Command:
        signature = inspect.signature(command)
        own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
        parameters = [*own, *map(_parameter, names)]
        command.__signature__ = signature.replace(parameters=parameters)
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        decorated: Command = command
        return decorated

    return decorate


def _parameter(name: str) -> inspect.Parameter:
    setting, flag = SETTINGS[name], spelled(name)
    parsed_as: Any = setting.parsed_as
    flags = f"--{flag}/--no-{flag}" if parsed_as is bool else f"--{flag}"
    option = typer.Option(flags, metavar=setting.metavar or None, help=setting.help, show_default=False)
    annotation = Annotated[parsed_as | None, option]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
