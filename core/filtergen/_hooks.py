"""Every hook that a plugin can implement.

Each returns a list of things that have a `name` and a one-line `summary`. An implementation imports
what it returns inside its body, so that a command pays only for the hooks that it calls.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

import pluggy

if TYPE_CHECKING:
    from filtergen._subject import Analyzer, Renderer, Writer
    from filtergen.corpus import Reader, Reading
    from filtergen.logic import Logic
    from filtergen.primitives import Sink, StandIn

hookspec = pluggy.HookspecMarker("filtergen")
hookimpl = pluggy.HookimplMarker("filtergen")


class Command(Protocol):
    """`filtergen NAME`. typer makes the command's arguments and options from the parameters of `run`."""

    @property
    def name(self) -> str: ...

    @property
    def summary(self) -> str: ...

    @property
    def run(self) -> Callable[..., None]: ...


class Hooks(Protocol):
    @hookspec
    def filtergen_logics(self) -> list[Logic]:
        """Proof searches, chosen with `--logic`."""

    @hookspec
    def filtergen_analyzers(self) -> list[Analyzer]:
        """Front ends that turn a target into a skeleton, chosen with `--analyzer`."""

    @hookspec
    def filtergen_primitives(self) -> list[StandIn | Sink]:
        """Models of modules that have no Python source, and functions that are to be taken for sinks."""

    @hookspec
    def filtergen_outputs(self) -> list[Writer]:
        """Back ends that turn the chosen checks into a filter, chosen with `--writer`."""

    @hookspec
    def filtergen_renderers(self) -> list[Renderer]:
        """Further files made from a result, asked for with `--render NAME=FILE`."""

    @hookspec
    def filtergen_readers(self, reading: Reading) -> list[Reader]:
        """Corpus readers. The first that claims a path reads it, and the built-in one is asked last.

        An implementation may leave `reading` out.
        """

    @hookspec
    def filtergen_commands(self) -> list[Command]:
        """Further commands. This hook is called on every start, so it must be quick."""
