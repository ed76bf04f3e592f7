"""The folders in which the target's imports are looked up."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

from filtergen._errors import FiltergenError

STDLIB = Path(sysconfig.get_path("stdlib")).resolve()
INSTALLED = ("site-packages", "dist-packages")


def is_installed(path: Path) -> bool:
    return any(part in INSTALLED for part in path.parts)


def is_stdlib_folder(folder: Path) -> bool:
    """Whether `folder`, as an entry of the search path, is one of the standard library's."""
    return folder.name == "lib-dynload" or folder in (STDLIB, Path(sys.base_exec_prefix, "DLLs"))


def search_path(python: Path | None = None) -> list[Path]:
    """`sys.path`, with the packages of that interpreter, or of the active environment, first."""
    folders = [Path(entry).resolve() for entry in sys.path if isinstance(entry, str)]
    if (launcher := _launcher_folder()) in folders:
        folders.remove(launcher)
    ours = [i for i, folder in enumerate(folders) if folder.name in INSTALLED]
    split = ours[0] if ours else len(folders)
    if python is not None:
        return [*folders[:split], *_packages(_prefix_of(python))]
    active = os.environ.get("VIRTUAL_ENV")
    foreign = active and Path(active).resolve() != Path(sys.prefix).resolve()
    return [
        *folders[:split],
        *(_packages(Path(active).resolve()) if active and foreign else ()),
        *folders[split:],
    ]


def _prefix_of(python: Path) -> Path:
    """The environment's folder. The interpreter is not run, since that would run its .pth files."""
    found = python if python.is_dir() else Path(shutil.which(python) or python)
    if not found.exists():
        raise FiltergenError(f"{python}: no such interpreter")
    for prefix in (found.absolute(), *found.absolute().parents[:2]):
        if _packages(prefix):
            return prefix
    raise FiltergenError(f"{python}: no site-packages folder belongs to this interpreter")


def _launcher_folder() -> Path | None:
    """The entry that Python added only because of the way that filtergen was started."""
    if sys.flags.safe_path or not sys.argv:
        return None
    script = Path(sys.argv[0])
    if script.stem == "filtergen":
        return script.resolve().parent
    if script.parts[-2:] == ("filtergen", "__main__.py") and sys.path:
        return Path(sys.path[0]).resolve()
    return None


def _packages(prefix: Path) -> list[Path]:
    folders = []
    for packages in (*sorted(prefix.glob("lib/*/site-packages")), *prefix.glob("Lib/site-packages")):
        folders.append(packages)
        for listing in sorted(packages.glob("*.pth")):
            folders += _listed_folders(listing)
    return folders


def _listed_folders(listing: Path) -> list[Path]:
    """The folders that a .pth file names, as an editable install does. Its lines of code are skipped."""
    try:
        lines = [line.rstrip() for line in os.fsdecode(listing.read_bytes()).splitlines()]
        named = [line for line in lines if line and not line.startswith(("#", "import ", "import\t"))]
        return [(listing.parent / line).resolve() for line in named]
    except (OSError, ValueError):
        return []
