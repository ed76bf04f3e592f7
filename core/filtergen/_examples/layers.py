"""Edits of text that may itself be JSON. Such text is edited as a tree too, so that it still parses."""

import json
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from random import Random
from typing import Any

from filtergen._examples.shapes import Pump
from filtergen._examples.text import Text
from filtergen._examples.trees import Trees, encoded

_PLAIN = object()


def _written(pump: Pump) -> Pump:
    return lambda repeats: encoded(pump(repeats))


class Layers:
    def __init__(self, payloads: Sequence[str], samples: Iterable[str]) -> None:
        self._text = Text(payloads)
        self._last: tuple[str, Any] = "", _PLAIN
        trees = [tree for each in samples if (tree := self._parsed(each)) is not _PLAIN]
        self._trees = Trees(self, trees)

    def _parsed(self, value: str) -> Any:
        if self._last[0] is not value:
            try:
                self._last = value, json.loads(value) if value.lstrip().startswith(("{", "[")) else _PLAIN
            except (ValueError, RecursionError):
                self._last = value, _PLAIN
        return self._last[1]

    def _as_tree(self, value: str, edit: Callable[[Any], Iterator[Any]]) -> Iterator[str]:
        if (tree := self._parsed(value)) is not _PLAIN:
            for edited in edit(tree):
                try:
                    yield encoded(edited)
                except ValueError:
                    continue  # It holds a number too long to write.

    def stored(self, value: str) -> bytes:
        return self._text.stored(value)

    def extremes(self, old: str) -> Iterator[str]:
        return self._text.extremes(old)

    def swapped(self, value: str, found: Any, wanted: Any) -> Iterator[str]:
        yield from self._as_tree(value, lambda tree: self._trees.swapped(tree, found, wanted))
        yield from self._text.swapped(value, found, wanted)

    def spoiled(self, value: str, found: Any) -> Iterator[str]:
        yield from self._as_tree(value, lambda tree: self._trees.spoiled(tree, found))
        yield from self._text.spoiled(value, found)

    def swept(self, value: str) -> Iterator[str]:
        yield from self._as_tree(value, self._trees.swept)
        yield from self._text.swept(value)

    def shaken(self, value: str, other: str, constants: Sequence[Any], chance: Random) -> str:
        donor = self._parsed(other)

        def edit(tree: Any) -> Iterator[Any]:
            yield self._trees.shaken(tree, tree if donor is _PLAIN else donor, constants, chance)

        edited = next(self._as_tree(value, edit), None)
        if edited is None or chance.random() < 0.1:
            return self._text.shaken(value, other, constants, chance)
        return edited

    def pumps(self, value: str) -> Iterator[Pump]:
        if (tree := self._parsed(value)) is _PLAIN:
            return self._text.pumps(value)
        return map(_written, self._trees.pumps(tree))

    def tangles(self, value: str, keywords: Container[object]) -> Iterator[Pump]:
        if (tree := self._parsed(value)) is _PLAIN:
            return self._text.tangles(value, keywords)
        return map(_written, self._trees.tangles(tree, keywords))

    def shrink(self, value: str, keeps: Callable[[str], bool]) -> None:
        if (tree := self._parsed(value)) is _PLAIN:
            self._text.shrink(value, keeps)
        else:
            self._trees.shrink(tree, lambda less: keeps(encoded(less)))
