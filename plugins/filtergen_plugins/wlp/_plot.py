"""Pictures of a function of one or two variables."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from filtergen import FiltergenError
from filtergen_plugins.wlp import _functions, _tree
from filtergen_plugins.wlp._functions import Function
from filtergen_plugins.wlp._grid import Grid
from filtergen_plugins.wlp._linear import Test
from filtergen_plugins.wlp._operators import Floats
from filtergen_plugins.wlp._table import Table
from filtergen_plugins.wlp._terms import LARGEST

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMATS = ("png", "svg", "pdf")
_PIXELS = 240
_MOST_LINES = 200


@dataclass(frozen=True)
class _Ruler:
    """One direction of the picture. Each of `points` is drawn from one of `edges` to the next."""

    points: Floats
    edges: Floats
    atoms: Floats
    labels: list[str] | None = None


def draw(
    function: Function, free: Mapping[int, str], symbols: Mapping[str, float], title: str, path: Path
) -> None:
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in _FORMATS:
        raise FiltergenError(f"{path}: cannot tell what to draw; end the name in .png, .svg or .pdf")
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise FiltergenError("plotting needs matplotlib: pip install 'filtergen[plot]'") from error
    names = {code: text for text, code in symbols.items()}
    rulers = [_ruler(function, variable, names) for variable in free]
    figure = Figure(layout="constrained")
    axes = figure.subplots()
    axes.set_title(title, parse_math=False)
    for ruler, name, axis in zip(rulers, free.values(), (axes.xaxis, axes.yaxis), strict=False):
        axis.set_label_text(name)
        if ruler.labels is not None:
            step = 1 + len(ruler.labels) // 25
            axis.set_ticks(ruler.edges[:-1][::step] + 0.5, ruler.labels[::step], parse_math=False)
    if len(rulers) == 1:
        _curve(axes, function, next(iter(free)), rulers[0])
    else:
        values = _sampled(function, dict(zip(free, (ruler.points for ruler in rulers), strict=True)))
        figure.colorbar(axes.pcolormesh(rulers[0].edges, rulers[1].edges, values.T, rasterized=True))
    picture = io.BytesIO()
    figure.savefig(picture, format=suffix)
    _write(path, picture.getvalue())


def _curve(axes: Axes, function: Function, variable: int, ruler: _Ruler) -> None:
    values = _sampled(function, {variable: ruler.points})
    if ruler.labels is not None:
        axes.bar(ruler.edges[:-1] + 0.5, values)
        return
    axes.plot(ruler.edges, np.append(values, values[-1]), drawstyle="steps-post")
    axes.plot(ruler.atoms, _sampled(function, {variable: ruler.atoms}), "o")


def _sampled(function: Function, points: Mapping[int, Floats]) -> Floats:
    """With gaps where the value is not finite."""
    values = np.empty([len(each) for each in points.values()])
    (variable, along), *rest = points.items()
    for index, point in enumerate(along.tolist()):
        if rest:
            values[index] = _sampled(_functions.fixed(function, variable, point), dict(rest))
        else:
            values[index] = _functions.at(function, {variable: point})
    return np.where(np.abs(values) < LARGEST, values, np.nan)


def _ruler(function: Function, variable: int, names: Mapping[float, str]) -> _Ruler:
    cuts, atoms = _landmarks(function, variable)
    cuts = cuts[np.abs(cuts) <= LARGEST]
    if len(atoms) and (not len(cuts) or atoms[-1] > LARGEST):
        if len(atoms) > 2 * _PIXELS:
            raise FiltergenError(f"cannot plot more than the limit of {2 * _PIXELS} distinct constants")
        labels = [names.get(atom, f"{atom:g}") for atom in atoms.tolist()]
        return _Ruler(atoms, np.arange(len(atoms) + 1.0), atoms, labels)
    marks = np.concatenate((cuts, atoms)) if len(cuts) else np.zeros(1)
    margin = (marks.max() - marks.min()) / 8 or max(1.0, abs(marks[0]) / 8)
    edges = np.linspace(marks.min() - margin, marks.max() + margin, _PIXELS + 1)
    if len(cuts) <= _MOST_LINES:
        edges = np.union1d(edges, cuts)
    return _Ruler((edges[:-1] + edges[1:]) / 2, edges, atoms[:_PIXELS])


def _landmarks(function: Function, variable: int) -> tuple[Floats, Floats]:
    """Where along `variable` the function has corners, and where it has atoms."""
    if isinstance(function, Grid | Table):
        axis = function.space.get(variable)
        return (axis.cuts.real, axis.atoms) if axis else (np.zeros(0), np.zeros(0))
    tests = list(dict.fromkeys(node for node in _tree.nodes(function) if isinstance(node, Test)))
    lines = [test for test in tests if len(test.terms) > 1][:_MOST_LINES]
    lines += [test for test in tests if len(test.terms) == 1 and not test.coefficient(variable)][:_MOST_LINES]
    for first, second in combinations(lines, 2):
        if others := [other for other, _ in second.terms if other != variable]:
            tests.append(first.on(second, others[0], "<"))
    found: tuple[list[float], list[float]] = [], []
    for test in tests:
        if len(test.terms) == 1 and (scale := test.coefficient(variable)):
            found[test.relation == "=="].append(-test.constant / scale)
    return np.unique(found[0]), np.unique(found[1])


def _write(path: Path, data: bytes) -> None:
    real = Path(os.path.realpath(path))
    if os.path.lexists(real) and not os.path.isfile(real):
        raise FiltergenError(f"{path}: cannot write: not a regular file")
    draft = real.with_name(f".filtergen-{os.urandom(8).hex()}.tmp")
    try:
        draft.write_bytes(data)
        os.replace(draft, real)
    except OSError as error:
        raise FiltergenError(f"{path}: cannot write: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
