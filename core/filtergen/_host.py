"""Finds the plugins and asks them what they offer.

Plugins are asked one at a time, so that whatever goes wrong can be laid at one plugin's door. A plugin
that fails is named in a warning on the logger `filtergen`, and the others go on without it.
"""

from __future__ import annotations

import traceback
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
    from filtergen._subject import Analyzer, Renderer, Writer
    from filtergen.corpus import Reader, Reading
    from filtergen.logic import Logic
    from filtergen.primitives import Sink, StandIn

Role = Literal["logics", "primitives", "analyzers", "outputs", "renderers", "readers", "commands"]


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
        self._manager = _manager()
        self._loaded: dict[Plugin, object] = {}
        self._failures: list[str] = []
        for point in entry_points(group="filtergen"):
            plugin = Plugin(
                name=point.name,
                module=point.value,
                distribution=point.dist.name if point.dist else "unknown",
                version=point.dist.version if point.dist else "0",
            )
            with self.excusing(plugin, "could not be loaded"):
                module = point.load()
                # A registration that fails is left half done, so it is rehearsed on another manager.
                for manager in _manager(), self._manager:
                    manager.register(module, f"{plugin.distribution}:{plugin.name}")
                    manager.check_pending()
                self._loaded[plugin] = module
        self.plugins = tuple(sorted(self._loaded, key=lambda p: (not p.built_in, p.distribution, p.name)))

    @contextmanager
    def excusing(self, plugin: Plugin, what: str) -> Iterator[None]:
        """Turns what the block raises into a warning that names the plugin."""
        try:
            yield
        except (Exception, SystemExit) as error:
            if (message := _accusation(plugin, what, error)) not in self._failures:
                self._failures.append(message)
                import logging

                logging.getLogger("filtergen").warning("filtergen: warning: %s", message)

    def accusation(self, error: BaseException) -> str | None:
        """A message that names the third party's plugin through which the error came, if it did."""
        others = {p.module.partition(":")[0].partition(".")[0]: p for p in self.plugins if not p.built_in}
        for frame, _ in reversed(list(traceback.walk_tb(error.__traceback__))):
            if plugin := others.get(str(frame.f_globals.get("__name__")).partition(".")[0]):
                return _accusation(plugin, "failed", error)
        return None

    def offers(self, role: Role, reading: Reading | None = None) -> list[Offer]:
        if role == "readers" and reading is None:
            from filtergen.corpus import Reading

            reading = Reading()
        hook = f"filtergen_{role}"
        found: dict[str, Offer] = {}
        for plugin in self.plugins:
            others = [module for other, module in self._loaded.items() if other != plugin]
            with self.excusing(plugin, f"failed in {hook}"):
                answers = self._manager.subset_hook_caller(hook, others)(reading=reading)
                for offer in [offer for answer in answers for offer in _offers(answer, plugin)]:
                    if (first := found.setdefault(offer.name, offer)) is not offer:
                        raise ValueError(f"it and {first.plugin} both offer {offer.name!r}")
        return list(found.values())

    def logics(self, name: str, *, with_rules: bool) -> list[Logic]:
        """`auto` takes only built-in ones, so installing a plugin never changes a filter."""
        offers = self.offers("logics")
        own = [cast("Logic", offer.item) for offer in offers if offer.plugin.built_in]
        if name != "auto" or not own or any(offer.name == name for offer in offers):
            return [self.logic(name)]
        readers = [each for each in own if with_rules and hasattr(each, "read_rules")]
        return readers[:1] or own

    def logic(self, name: str) -> Logic:
        return cast("Logic", self._choose("logics", "logic", name))

    def analyzer(self, name: str | None) -> Analyzer:
        return cast("Analyzer", self._choose("analyzers", "analyzer", name))

    def writer(self, name: str | None) -> Writer:
        return cast("Writer", self._choose("outputs", "writer", name))

    def renderer(self, name: str) -> Renderer:
        return cast("Renderer", self._choose("renderers", "renderer", name))

    def stand_ins(self) -> tuple[StandIn | Sink, ...]:
        return tuple(cast("StandIn | Sink", offer.item) for offer in self.offers("primitives"))

    def reader(self, path: Path, reading: Reading) -> Reader:
        # The built-in readers claim every path, so they are asked last.
        for offer in sorted(self.offers("readers", reading), key=lambda offer: offer.plugin.built_in):
            reader = cast("Reader", offer.item)
            with self.excusing(offer.plugin, f"failed in the reader {offer.name!r}"):
                if reader.claims(path):
                    return reader
        raise FiltergenError(f"{path}: no installed reader can read this corpus")

    def commands(self) -> list[tuple[Command, Plugin]]:
        return [(cast("Command", offer.item), offer.plugin) for offer in self.offers("commands")]

    def _choose(self, role: Role, noun: str, name: str | None) -> object:
        """With no name the built-in one is taken, so installing a plugin never changes a filter."""
        offers = self.offers(role)
        for offer in offers:
            if offer.plugin.built_in if name is None else name == offer.name:
                return offer.item
        if name is None:
            problem = f"no {noun} is installed; install filtergen again to get the built-in one"
        else:
            problem = f"unknown {noun} {name!r}; installed: {', '.join(o.name for o in offers) or 'none'}"
        raise FiltergenError("\n".join([problem, *self._failures]))


def _manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("filtergen")
    manager.add_hookspecs(Hooks)
    return manager


def _offers(answer: Any, plugin: Plugin) -> list[Offer]:
    if not isinstance(answer, list | tuple):
        raise TypeError(f"expected a list, got {type(answer).__name__}")
    for item in answer:
        if not all(isinstance(getattr(item, field, None), str) for field in ("name", "summary")):
            raise TypeError(f"{type(item).__name__} needs a `name` and a `summary`, both strings")
    return [Offer(item.name, item.summary, item, plugin) for item in answer]


def _accusation(plugin: Plugin, what: str, error: BaseException) -> str:
    advice = "" if plugin.built_in else f". Upgrade or uninstall {plugin.distribution}."
    return f"{plugin} {what}: {type(error).__name__}: {' '.join(str(error).split())}{advice}"
