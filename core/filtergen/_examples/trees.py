"""Edits of JSON, a member or an item at a time. Strings inside it are edited as text."""

import json
import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, permutations
from random import Random
from typing import Any

from filtergen._examples.shapes import Pump, Strings
from filtergen._examples.text import cut_down

Route = tuple[str | int, ...]

_GONE = object()
_KINDS: tuple[Any, ...] = (None, 1, "x", [], {}, [None], {"x": None}, "", [[]], 0.5, True)
_NUMBERS = (0, -1, 10**10, 10**20, 10**310, float("inf"), float("nan"))
_MOST_NODES = 200
_MOST_LEVELS = 850
"""`json.loads` reads little deeper, and the rest of the input adds some."""
_MARK = re.compile(r"[^\w\s]")
encoded = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def _nodes(value: Any) -> list[tuple[Route, Any]]:
    """Outer ones first. A few items of a list stand for the rest."""
    found: list[tuple[Route, Any]] = [((), value)]
    for route, node in found:
        if len(found) > _MOST_NODES:
            break
        if type(node) is dict:
            found += [((*route, key), item) for key, item in islice(node.items(), 40)]
        elif type(node) is list:
            found += [((*route, at), item) for at, item in enumerate(node[:4])]
    return found


def _put(value: Any, route: Route, new: Any) -> Any:
    if not route:
        return None if new is _GONE else new
    copy = value.copy()
    if new is _GONE and len(route) == 1:
        del copy[route[0]]
    else:
        copy[route[0]] = _put(value[route[0]], route[1:], new) if route[1:] else new
    return copy


def _longer(value: Any, depths: Container[int], repeats: int, depth: int = 0) -> Any:
    """Repeats what is in each list and string at these depths, but not inside one that is repeated."""
    if depth in depths and type(value) in (list, str):
        return _unshared(value * repeats)
    if type(value) is dict:
        return {key: _longer(item, depths, repeats, depth + 1) for key, item in value.items()}
    return [_longer(item, depths, repeats, depth + 1) for item in value] if type(value) is list else value


def _unshared(value: Any) -> Any:
    return json.loads(encoded(value))


def _pump_in(value: Any, route: Route, pump: Pump) -> Pump:
    return lambda repeats: _put(value, route, pump(repeats))


def _nested(outer: Any, route: Route, inner: Any, repeats: int) -> Any:
    """`outer` has `inner` at the route, and is put there itself again and again."""
    for _ in range(min(repeats, _MOST_LEVELS // len(route))):
        inner = _put(outer, route, inner)
    return _unshared(inner)


def _entwined(record: dict[str, Any]) -> Iterator[Pump]:
    """Lists of such records, in which one name is that of another member, or of a new part of it."""
    names = [key for key, item in record.items() if type(item) is str][:4]
    for one, other in permutations(names, 2):
        name = record[one]
        yield partial(_numbered, record | {other: name}, None)
        for mark in islice(_MARK.finditer(name), 4):
            whole = name[: mark.start()] or name
            yield partial(_numbered, record | {one: whole, other: whole + mark[0]}, other)


def _numbered(record: dict[str, Any], key: str | None, repeats: int) -> Any:
    return _unshared([record | {key: f"{record[key]}{at}"} if key else record for at in range(repeats)])


def _scaled(value: Any) -> Any:
    """With each number an int too large for a float. They stay in order, so only a float upsets them."""
    if type(value) is list:
        return list(map(_scaled, value))
    return int(value * 1e6) * 10**310 if type(value) in (int, float) and abs(value) < 1e100 else value


def _may_hold(text: str, operand: Any) -> bool:
    return operand in text if type(operand) is str else text.startswith(("{", "["))


def strings_in(samples: Iterable[object]) -> list[str]:
    return [node for sample in samples for _, node in _nodes(sample) if type(node) is str]


class Trees:
    def __init__(self, strings: Strings, samples: Iterable[object]) -> None:
        self._text = strings
        self._members: dict[str | int, Any] = {}
        for sample in samples:
            self._members.update((route[-1], node) for route, node in _nodes(sample)[1:])
        self._last: list[tuple[Route, Any]] = [((), None)]

    def _inside(self, value: Any) -> list[tuple[Route, Any]]:
        if self._last[0][1] is not value:
            self._last = _nodes(value)
        return self._last

    def stored(self, value: Any) -> bytes:
        return encoded(value).encode()

    def swapped(self, value: Any, found: Any, wanted: Any) -> Iterator[Any]:
        for route, node in self._inside(value):
            if type(node) is type(found) and node == found:
                if type(node) is dict and type(wanted) is str:
                    yield from self._toggled(value, route, node, wanted)
                elif type(node) is not dict and isinstance(wanted, str | int | float | list):
                    yield _put(value, route, wanted)
            elif type(node) is str and _may_hold(node, found):
                yield from (_put(value, route, new) for new in self._text.swapped(node, found, wanted))
            elif type(node) is dict and type(found) is type(wanted) is str and found in node:
                yield _put(value, route, {wanted if key == found else key: node[key] for key in node})

    def _toggled(self, value: Any, route: Route, node: dict[str, Any], key: str) -> Iterator[Any]:
        """The object without the key if it has it, and otherwise with it."""
        yield _put(value, route, [key])  # It passes `key in node`, and is no object.
        known = [self._members[key]] if key in self._members else []
        for new in [_GONE] if key in node else [*known, 1, "x", {"x": 1}, [[1]]]:
            yield _put(value, (*route, key), new)

    def spoiled(self, value: Any, found: Any) -> Iterator[Any]:
        text = found.decode(errors="replace") if type(found) is bytes else found
        same = [
            (route, node) for route, node in self._inside(value) if type(node) is type(text) and node == text
        ]
        for route, node in same[:2]:
            yield from self._instead(value, route, node)
        for route, node in self._inside(value) if not same else ():
            if type(node) is str and _may_hold(node, text):
                yield from (_put(value, route, new) for new in self._text.spoiled(node, text))

    def swept(self, value: Any) -> Iterator[Any]:
        for route, node in self._inside(value):
            yield from self._instead(value, route, node)

    def _instead(self, value: Any, route: Route, node: Any) -> Iterator[Any]:
        extremes: list[Any] = [list(node)] if type(node) is dict else []
        extremes += [_GONE, *_KINDS]
        if type(node) is str:
            extremes += [node + "\ud800", *self._text.extremes(node)]
        elif type(node) is list:
            extremes += [node[:1], node + node[-1:], node + node[-1:] * 40, ["x"], [1], _scaled(node)]
        elif type(node) is dict:
            extremes += [node | {"\ud800": "\ud800"}]
        else:
            extremes += [*_NUMBERS, *self._text.extremes("")]
        return (_put(value, route, new) for new in extremes)

    def shaken(self, value: Any, other: Any, constants: Sequence[Any], chance: Random) -> Any:
        route, node = chance.choice(self._inside(value))
        constant = chance.choice(constants) if constants else ""
        word = constant if type(constant) is str else ""
        new = chance.choice(chance.choice((_KINDS, _KINDS, _NUMBERS, (_GONE, word, [node]))))
        match chance.randrange(5):
            case 0 | 1 | 2 if type(node) is str:
                new = self._text.shaken(node, word, constants, chance)
            case 0 | 1 if type(node) is dict and new is not _GONE:
                new = node | {word: self._members.get(word, new) if chance.random() < 0.5 else new}
            case 0 if type(node) is list and new is not _GONE:
                new = [*node, new]
            case 3:
                new = chance.choice(_nodes(other))[1]
        return _put(value, route, new)

    def pumps(self, value: Any) -> Iterator[Pump]:
        """A cost that is the product of two lengths needs both to grow, so whole levels come first."""
        nodes = [(route, node) for route, node in self._inside(value) if type(node) in (list, str) and node]
        for depth in dict.fromkeys(len(route) for route, _ in nodes):
            yield partial(_longer, value, (depth,))
        yield from (_pump_in(value, route, partial(_longer, node, (0,))) for route, node in nodes[:12])
        yield partial(_longer, value, range(_MOST_NODES))

    def tangles(self, value: Any, keywords: Container[object]) -> Iterator[Pump]:
        nodes = dict(self._inside(value))
        for route, node in nodes.items():
            if type(node) is dict and route and type(route[-1]) is int:
                yield from (_pump_in(value, route[:-1], each) for each in _entwined(node))
        for route, node in islice(nodes.items(), 1, 24):
            for cut in range(max(len(route) - 3, 0), len(route)):
                if type(outer := nodes[route[:cut]]) is type(node) or cut == len(route) - 1:
                    yield _pump_in(value, route[:cut], partial(_nested, outer, route[cut:], node))
        for route, node in islice(((at, each) for at, each in nodes.items() if type(each) is str), 8):
            pumps = (*self._text.pumps(node), *self._text.tangles(node, keywords))
            yield from (_pump_in(value, route, each) for each in pumps)

    def shrink(self, value: Any, keeps: Callable[[Any], bool]) -> None:
        routes: list[tuple[Route, Any]] = [((), value)]
        for route, node in routes:
            if type(node) in (dict, list, str):
                node = self._shrunk(value, route, node, keeps)
                value = _put(value, route, node)
            if type(node) in (dict, list):
                inner = node.items() if type(node) is dict else enumerate(node)
                routes += [((*route, key), item) for key, item in inner]

    def _shrunk(self, value: Any, route: Route, node: Any, keeps: Callable[[Any], bool]) -> Any:
        if type(node) is dict:
            return dict(cut_down(list(node.items()), lambda items: keeps(_put(value, route, dict(items)))))
        return cut_down(node, lambda less: keeps(_put(value, route, less)))
