"""The code that a proof rests on, noted so that it can be found again in another checkout.

Modules are noted by name and looked up again as an import would, so a new file that takes the place of an
old one is a change too. Only the target has a path, which starts at the root of its project.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from filtergen._errors import FiltergenError
from filtergen._guards import guarded
from filtergen._record import digest
from filtergen.corpus import is_clutter

from ._finder import Finder, Source, data_digest, read
from ._guards import newly_guarded
from ._locate import module_of
from ._search_path import INSTALLED, is_installed

_MARKERS = ("pyproject.toml", "setup.py", "setup.cfg", ".git")
_MOST_FOLDERS = 20_000
_STATES = {
    "standard": "in the standard library",
    "present": "outside the standard library",
    "absent": "absent",
}


def basis(finder: Finder, target: Source) -> dict[str, object]:
    assert target.path is not None
    root = module_of(target.path)[0]
    project = _project(root)
    installed = target.is_stdlib or is_installed(root)
    sources = {source.name: each for source, each in finder.digests.items() if not _is_model(source)}
    # The target's file may bear the name of another module, which an import of that name then finds.
    hidden = {
        each.name: found
        for each, found in finder.digests.items()
        if each.name == target.name and each != target
    }
    sources.pop(target.name, None)
    unread = {name: source for name, source in finder.answers().items() if source not in finder.digests}
    states = {
        state: sorted(name for name, each in unread.items() if _state(each) == state) for state in _STATES
    }
    further = [each for each in finder.roots if each != root and each.is_relative_to(project)]
    return {
        "module": target.name,
        "file": None if installed else target.path.relative_to(project).as_posix(),
        "digest": finder.digests[target],
        "unguarded": finder.guards[target].unguarded(),
        "roots": [] if installed else [each.relative_to(project).as_posix() for each in further],
        "sources": dict(sorted({**sources, **hidden}.items())),
        **states,
        **({"data": dict(sorted(finder.data.items()))} if finder.data else {}),
    }


def changes(
    noted: Mapping[str, Any],
    near: Path,
    file: Path | None,
    python: Path | None,
    stand_ins: Mapping[str, Path],
) -> list[str]:
    """`near` is the filter. `file` is the target's, if the user said where it is."""
    _require_sound(noted, near)
    address = noted["file"]
    if file is None and address is None:
        finder = Finder([Path.cwd()], python)
        target = finder.find(noted["module"])
        if target is None or target.path is None:
            return [
                f"the module {noted['module']} is gone, or has no source; pass --python if it is installed"
            ]
        file = target.path
    else:
        file = file or _search(address, near)
        if file is None or not os.path.isfile(file):
            return [f"{file or address} is gone; if it has only moved, pass --target"]
        root, target = module_of(file)
        project = Path(os.path.normpath(root.joinpath(*[".."] * _depth(address or "", noted["module"]))))
        finder = Finder([*(project / each for each in noted["roots"]), root], python)
    code = guarded(read(file))
    found = [f"{_shown(file)} has changed"] if digest(code.bare) != noted["digest"] else []
    # A record that does not say which functions are called cannot vouch for any guard.
    for name in newly_guarded(code, noted.get("unguarded", [each.name for each in code.definitions])):
        found.append(f"{name}, which the target calls, now has a guard")
    if target.name != noted["module"]:
        found.append(f"{_shown(file)} was the module {noted['module']}, and is now {target.name}")
    for name, expected in noted["sources"].items():
        source = finder.find(name)
        path = stand_ins.get(name) or (source and source.path)
        if not path:
            found.append(f"the module {name} is gone, or has no source")
        elif digest(read(path)) != expected:
            found.append(f"{_shown(path)} has changed" + f" (the module {name})" * (path.stem != name))
    for name, expected in noted.get("data", {}).items():
        if not (path := next(filter(os.path.isfile, finder.data_files(name)), None)):
            found.append(f"the data file {name} is gone")
        elif data_digest(read(path)) != expected:
            found.append(f"{_shown(path)} has changed")
    for state, wording in _STATES.items():
        for name in noted[state]:
            if (now := _state(source := finder.find(name))) != state:
                place = _shown(source.path) if source and source.path else _STATES[now]
                found.append(f"the module {name} was {wording}, and is now {place}")
    return found


def _require_sound(noted: Mapping[str, Any], near: Path) -> None:
    shape = {"module": str, "digest": str, "file": (str, type(None)), "sources": dict}
    lists = [noted.get(key) for key in ("roots", *_STATES)] + [noted.get("unguarded", [])]
    if not (
        all(isinstance(noted.get(key, ...), kind) for key, kind in shape.items())  # type: ignore[arg-type]
        and isinstance(noted.get("data", {}), dict)
        and all(isinstance(each, list) and all(isinstance(name, str) for name in each) for each in lists)
    ):
        raise FiltergenError(f"{near}: the record at its end is damaged")


def _is_model(source: Source) -> bool:
    """Models are part of filtergen, and not of the code that it proves."""
    return source.path is not None and source.path.parent == Path(__file__).parent.parent / "models"


def _state(source: Source | None) -> str:
    return "absent" if source is None else "standard" if source.is_stdlib else "present"


def _project(root: Path) -> Path:
    marked = (each for each in (root, *root.parents) if any(os.path.exists(each / name) for name in _MARKERS))
    return next(marked, root)


def _depth(address: str, module: str) -> int:
    """How many folders lie between the project's root and the one from which the module is imported."""
    return len(Path(address).parts) - len(module.split(".")) - address.endswith("__init__.py")


def _search(address: str, near: Path) -> Path | None:
    """At or above the filter's folder, or the current one. Failing that, the one match below them."""
    starts = list(dict.fromkeys([near.resolve().parent, Path.cwd()]))
    for start in starts:
        project = _project(start)
        for folder in (start, *start.parents):
            if _is_at(folder, address):
                return folder / address
            if folder == project and project != start:
                break
        # A filter in a project answers for that checkout, and never for another that the user stands in.
        if any(os.path.exists(project / name) for name in _MARKERS):
            starts = [project]
            break
    below = sorted({folder / address for folder in _folders(starts) if _is_at(folder, address, strict=True)})
    if below[1:]:
        listed = ", ".join(map(_shown, below[:3]))
        raise FiltergenError(f"{near}: its target could be any of {listed}; name it with --target")
    return next(iter(below), None)


def _is_at(folder: Path, address: str, *, strict: bool = False) -> bool:
    """If `strict`, the path must start at the root of the file's project, unlike a copy's in build/."""
    file = folder / address
    return os.path.isfile(file) and (not strict or _project(module_of(file)[0]) == folder.resolve())


def _folders(starts: Sequence[Path]) -> Iterator[Path]:
    for start in starts:
        for _, (folder, inner, _) in zip(range(_MOST_FOLDERS), os.walk(start), strict=False):
            inner[:] = sorted(name for name in inner if not is_clutter(name) and name not in INSTALLED)
            yield Path(folder)


def _shown(path: Path) -> str:
    path, here = path.absolute(), Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)
