"""Finds the plugins and asks them what they offer.

Plugins are asked one at a time, so that whatever goes wrong can be laid at one plugin's door.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, cast

import pluggy

from filtergen._errors import FiltergenError
from filtergen._hooks import Command, Hooks

if TYPE_CHECKING:
    from filtergen._subject import Analyzer, Writer
    from filtergen.corpus import Reader
    from filtergen.logic import Logic
    from filtergen.primitives import StandIn

Role = Literal["logics", "primitives", "analyzers", "outputs", "readers", "commands"]


@dataclass(frozen=True, kw_only=True)
class Plugin:
    name: str
    module: str
    distribution: str
    version: str

    @property
    def built_in(self) -> bool:
        return self.distribution == "filtergen"

    def __str__(self) -> str:
        return f"plugin {self.name!r} ({self.module}, from {self.distribution} {self.version})"


@dataclass(frozen=True)
class Offer:
    """One thing that a hook returned, and the plugin that it came from."""

    name: str
    summary: str
    item: object
    plugin: Plugin


class Host:
    """The plugins of the `filtergen` entry-point group: the built-in ones, then the others by name."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("filtergen")
        self._manager.add_hookspecs(Hooks)
        loaded: dict[Plugin, object] = {}
        for point in entry_points(group="filtergen"):
            plugin = Plugin(
                name=point.name,
                module=point.value,
                distribution=point.dist.name if point.dist else "unknown",
                version=point.dist.version if point.dist else "0",
            )
            with _blaming(plugin, "could not be loaded"):
                loaded[plugin] = point.load()
                self._manager.register(loaded[plugin], f"{plugin.distribution}:{plugin.name}")
                self._manager.check_pending()
        self._loaded = loaded
        self.plugins = tuple(sorted(loaded, key=lambda p: (not p.built_in, p.distribution, p.name)))

    def offers(self, role: Role) -> list[Offer]:
        hook = f"filtergen_{role}"
        found: dict[str, Offer] = {}
        for plugin in self.plugins:
            others = [module for other, module in self._loaded.items() if other != plugin]
            with _blaming(plugin, f"failed in {hook}"):
                answers = self._manager.subset_hook_caller(hook, others)()
                offers = [offer for answer in answers for offer in _offers(answer, plugin)]
            for offer in offers:
                if offer.name in found:
                    raise FiltergenError(
                        f"{found[offer.name].plugin} and {plugin} both offer {offer.name!r} in {hook}"
                    )
                found[offer.name] = offer
        return list(found.values())

    def logic(self, name: str) -> Logic:
        return cast("Logic", self._choose("logics", "logic", name))

    def analyzer(self, name: str | None) -> Analyzer:
        return cast("Analyzer", self._choose("analyzers", "analyzer", name))

    def writer(self, name: str | None) -> Writer:
        return cast("Writer", self._choose("outputs", "writer", name))

    def stand_ins(self) -> tuple[StandIn, ...]:
        return tuple(cast("StandIn", offer.item) for offer in self.offers("primitives"))

    def reader(self, path: Path) -> Reader:
        # The built-in readers claim every path, so they are asked last.
        for offer in sorted(self.offers("readers"), key=lambda offer: offer.plugin.built_in):
            reader = cast("Reader", offer.item)
            with _blaming(offer.plugin, f"failed in the reader {offer.name!r}"):
                if reader.claims(path):
                    return reader
        raise FiltergenError(f"{path}: no installed reader can read this corpus")

    def commands(self) -> list[tuple[Command, Plugin]]:
        return [(cast("Command", offer.item), offer.plugin) for offer in self.offers("commands")]

    def _choose(self, role: Role, noun: str, name: str | None) -> object:
        """With no name the built-in one is taken, so installing a plugin never changes a filter."""
        offers = self.offers(role)
        if not offers:
            raise FiltergenError(f"no {noun} is installed; install filtergen again to get the built-in one")
        for offer in offers:
            if name is None or name == offer.name:
                return offer.item
        raise FiltergenError(f"unknown {noun} {name!r}; installed: {', '.join(o.name for o in offers)}")


def _offers(answer: Any, plugin: Plugin) -> list[Offer]:
    if not isinstance(answer, list | tuple):
        raise TypeError(f"expected a list, got {type(answer).__name__}")
    for item in answer:
        if not all(isinstance(getattr(item, field, None), str) for field in ("name", "summary")):
            raise TypeError(f"{type(item).__name__} needs a `name` and a `summary`, both strings")
    return [Offer(item.name, item.summary, item, plugin) for item in answer]


@contextmanager
def _blaming(plugin: Plugin, what: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        advice = "" if plugin.built_in else f". Upgrade or uninstall {plugin.distribution}."
        cause = " ".join(str(error).split())
        raise FiltergenError(f"{plugin} {what}: {type(error).__name__}: {cause}{advice}") from error
