"""Masking processes: each hides values of scenes, and changes none."""

from collections.abc import Iterable, Mapping

import numpy as np

from filtergen._errors import FiltergenError
from filtergen._formulas import Atom, Formula
from filtergen._scenes import Column, Scenes


def hide_atoms(scenes: Scenes, atoms: Iterable[Atom]) -> Scenes:
    """Hide the same atoms in every scene, as a program's input hides its run. They lose their columns."""
    hidden = set(atoms)
    return Scenes(scenes.count, {atom: pair for atom, pair in scenes.columns.items() if atom not in hidden})


def hide_at_random(scenes: Scenes, *, chance: float = 0.5, seed: int | None = None) -> Scenes:
    """Hide each value by its own toss of a coin. For formulas of k atoms, eta is (1 - chance) ** k."""
    _require_chance("chance", chance)
    coin = _coin(seed)
    return _hidden(scenes, {atom: coin.random(scenes.count) < chance for atom in scenes.columns})


def hide_when(
    scenes: Scenes,
    atom: Atom,
    condition: Formula,
    *,
    chance: float = 1.0,
    otherwise: float = 0.0,
    seed: int | None = None,
) -> Scenes:
    """Hide `atom` with one chance where `condition` is true and another elsewhere, as a survey's
    respondents decline a question according to what their answers would be."""
    _require_chance("chance", chance)
    _require_chance("otherwise", otherwise)
    chances = np.where(scenes.witness(condition)[0], chance, otherwise)
    return _hidden(scenes, {atom: _coin(seed).random(scenes.count) < chances})


def _coin(seed: int | None) -> np.random.Generator:
    """A stream of its own, or scenes that were drawn from the same seed would be hidden by their values."""
    return np.random.default_rng(seed).spawn(1)[0]


def _hidden(scenes: Scenes, masks: Mapping[Atom, Column]) -> Scenes:
    columns = {
        atom: (true & ~masks[atom], false & ~masks[atom]) if atom in masks else (true, false)
        for atom, (true, false) in scenes.columns.items()
    }
    return Scenes(scenes.count, columns)


def _require_chance(name: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise FiltergenError(f"{name} is {value!r}; expected a number from 0 to 1")
