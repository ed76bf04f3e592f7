"""`[tool.filtergen]` in pyproject.toml: shared settings, and targets that have their own."""

import difflib
import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from filtergen import _arguments, _settings
from filtergen._api import Request
from filtergen._errors import FiltergenError
from filtergen._settings import SETTINGS, Checked

_LARGEST = 1 << 20
_KEYS = {
    **{name: name for name in SETTINGS},
    **{_settings.spelled(name): name for name in SETTINGS},
    "target": "target",
    "inputs": "inputs",
}
_MENTION = re.compile(rb"""tool["' ]*\.["' ]*filtergen""", re.IGNORECASE)


@dataclass(frozen=True)
class Config:
    """Tables of checked settings, with `inputs` and, in each of `targets`, the `target`."""

    file: Path
    shared: Checked
    targets: tuple[Checked, ...]

    def requests(self, flags: Checked) -> list[Request]:
        """Every configured target. A flag overrides a target's setting, and that a shared one."""
        if not self.targets:
            raise FiltergenError(f"{self.file}: lists no target; add a [[tool.filtergen.targets]] table")
        return [self._request(each, flags) for each in self.targets]

    def matching(self, flags: Checked) -> list[Request]:
        """The configured targets that the one in `flags` names, or else that one with the shared settings."""
        asked = _arguments.with_entry(flags["target"], flags.get("entry"))
        rest = {name: value for name, value in flags.items() if name != "target"}
        found = [
            self._request(each, rest)
            for each in self.targets
            if each["target"].module == asked.module
            and os.path.realpath(each["target"].file or "") == os.path.realpath(asked.file or "")
            and asked.entry in (None, each["target"].entry or each.get("entry"))
        ]
        return found or [Request.of({**self.shared, **flags})]

    def _request(self, own: Checked, flags: Checked) -> Request:
        request = Request.of({**self.shared, **own, **flags})
        out = request.out or self.file.parent / request.default_out
        return replace(request, settings={**request.settings, "out": out})


def find() -> Config | None:
    """The nearest pyproject.toml that has the table, up to the root of the repository."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        file = Path(os.path.relpath(folder / "pyproject.toml"))
        if os.path.isfile(file) and (config := _read(file, required=False)):
            return config
        if os.path.exists(folder / ".git"):
            break
    return None


def load(file: Path) -> Config:
    config = _read(_arguments.readable_file("configuration", file), required=True)
    if config is None:
        raise FiltergenError(f"{file}: has no [tool.filtergen] table")
    return config


def _read(file: Path, *, required: bool) -> Config | None:
    try:
        with file.open("rb") as stream:
            data = stream.read(_LARGEST + 1)
    except OSError as error:
        raise FiltergenError(f"{file}: cannot read: {error.strerror or error}") from error
    try:
        tools = _parse(file, data).get("tool")
    except FiltergenError:
        # A broken file that configures only other tools is for them to complain of.
        if required or _MENTION.search(data.replace(b"\0", b"")):
            raise
        return None
    table = tools.get("filtergen") if isinstance(tools, dict) else None
    if table is None:
        if mention := _misspelt(tools):
            raise FiltergenError(f"{file}: [tool.{mention}] must be spelt [tool.filtergen]")
        return None
    with _naming(file, "[tool.filtergen]"):
        if not isinstance(table, dict):
            raise FiltergenError("must be a table")
        listed = table.pop("targets", [])
        if not isinstance(listed, list):
            raise FiltergenError("write each target as [[tool.filtergen.targets]], in double brackets")
        shared = _checked(table, file.parent)
        if "target" in shared and listed:
            raise FiltergenError("has both target and targets; move the former to a table of its own")
    if "target" in shared:
        # These belong to the one target, and must not be taken for another that the command line names.
        own = {name: shared.pop(name) for name in list(shared) if _is_personal(name)}
        return Config(file, shared, (own,))
    targets = []
    for number, each in enumerate(listed, 1):
        with _naming(file, f"target {number}"):
            if not isinstance(each, dict) or "target" not in each:
                raise FiltergenError('must be a table with a key such as target = "file.py:function"')
            targets.append(_checked(each, file.parent))
    return Config(file, shared, tuple(targets))


def _is_personal(name: str) -> bool:
    return (
        name in ("target", "inputs", "entry", "kind", "out", "render", "save_examples")
        or SETTINGS[name].renders
    )


def _misspelt(tools: object) -> str | None:
    names = tools if isinstance(tools, dict) else ()
    return next((name for name in names if re.sub(r"[-_ ]", "", name.lower()) == "filtergen"), None)


def _parse(file: Path, data: bytes) -> dict[str, Any]:
    if len(data) > _LARGEST:
        raise FiltergenError(f"{file}: larger than the limit of {_LARGEST >> 20}MiB")
    try:
        # TOML, like JSON, starts with an ASCII character, so the same test finds its encoding.
        text = data.decode(json.detect_encoding(data))
        return tomllib.loads(re.sub(r"\r\n?", "\n", text))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise FiltergenError(f"{file}:{line}: not {error.encoding.upper()}; save it as UTF-8") from None
    except RecursionError:
        raise FiltergenError(f"{file}: nested too deeply") from None
    except ValueError as error:
        raise FiltergenError(f"{file}: not valid TOML: {error}") from None


@contextmanager
def _naming(file: Path, table: str) -> Iterator[None]:
    try:
        yield
    except FiltergenError as error:
        raise FiltergenError(f"{file}: {table}: {error}") from None


def _checked(table: Mapping[str, object], folder: Path) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in table.items():
        if key not in _KEYS:
            close = difflib.get_close_matches(key.lower(), [*_KEYS, "targets"], 1)
            raise FiltergenError(
                f"unknown key {key!r}" + "".join(f"; did you mean {each!r}?" for each in close)
            )
        if (name := _KEYS[key]) in found:
            raise FiltergenError(f"{key} is given twice, in two spellings")
        found[name] = _value(name, value, folder)
    return found


def _value(name: str, value: object, folder: Path) -> object:
    if name == "target":
        return _arguments.spelled_target(_arguments.word(name, value), folder)
    if name == "inputs":
        return [
            folder / _arguments.path(name, each) for each in (value if isinstance(value, list) else [value])
        ]
    setting = SETTINGS[name]
    if setting.parsed_as == list[str] and isinstance(value, str):
        value = [value]
    if name == "render":
        return {key: folder / path for key, path in _arguments.named_paths(name, value).items()}
    if setting.local:
        path = _arguments.path(_settings.spelled(name), value)
        is_command = name == "python" and os.sep not in path and not os.path.exists(folder / path)
        value = path if is_command else folder / path
    return setting.check(_settings.spelled(name), value)
