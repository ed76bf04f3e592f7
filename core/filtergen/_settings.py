"""Every setting of an analysis, declared once for the command line, pyproject.toml and the library.

A setting that has the name of a field of `Options` reaches the analysis as that field.
"""

import dataclasses
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, TypedDict, TypeVar, get_type_hints

from filtergen import _arguments as check
from filtergen._request import HAZARDS, Kind, Options, Preference
from filtergen.corpus import Reading

PathLike = str | os.PathLike[str]
Checked = Mapping[str, Any]
_Group = TypeVar("_Group")
_DEFAULTS = Options()


@dataclass(frozen=True)
class Setting:
    """`check` is given the setting's spelling and its value, and returns what the analysis uses.

    `parsed_as` is what the flag takes. A `local` path in pyproject.toml starts at that file's folder.
    """

    metavar: str
    help: str
    check: Callable[[str, Any], object]
    parsed_as: object = str
    local: bool = False
    spelling: str | None = None
    renders: bool = False


def file(help: str, metavar: str = "FILE") -> Setting:
    return Setting(metavar, help, check.local_path, local=True)


def rendered(help: str) -> Setting:
    """`--NAME FILE`, as short for `--render NAME=FILE`."""
    return dataclasses.replace(file(help), renders=True)


def _name(help: str) -> Setting:
    return Setting("NAME", help, check.word)


def _switch(help: str) -> Setting:
    return Setting("", help, check.switch, bool)


def _names(metavar: str, help: str, example: str) -> Setting:
    return Setting(metavar, f"{help} Repeatable.", partial(check.names, example=example), list[str])


class Keywords(TypedDict, total=False):
    entry: Annotated[str | None, _name("The function. By default the one public one that no other calls.")]
    kind: Annotated[
        Kind | None,
        Setting(
            "|".join(check.KINDS), "What the function takes, if not as annotated.", check.kind, spelling="as"
        ),
    ]
    out: Annotated[PathLike | None, file("The filter to write. By default NAME_filter.py.")]
    sarif: Annotated[PathLike | None, rendered("Also write a SARIF log, for code scanning.")]
    html: Annotated[PathLike | None, rendered("Also write a page with the annotated source.")]
    schema: Annotated[PathLike | None, rendered("Also write a JSON Schema, for a gateway.")]
    render: Annotated[
        Mapping[str, PathLike] | None,
        Setting(
            "NAME=FILE",
            "Also write what a renderer makes. Repeatable.",
            check.named_paths,
            list[str],
            local=True,
        ),
    ]
    save_examples: Annotated[
        PathLike | None, file("Search longer for inputs that harm each guarded site, and save them.", "DIR")
    ]
    lines: Annotated[bool, _switch("Each line of a file is one input.")]
    column: Annotated[str | None, _name("Each cell of this column of a CSV file is one input.")]
    separator: Annotated[str | None, Setting("CHAR", "What separates a CSV file's cells.", check.separator)]
    url: Annotated[
        str | None, Setting("GLOB", "Which requests of a HAR file to read, like /api/*.", check.word)
    ]
    unpack: Annotated[bool | None, _switch("Whether an archive, a log or a table holds inputs or is one.")]
    encoding: Annotated[
        str | None, Setting("NAME", "Of text with no byte-order mark. By default UTF-8.", check.encoding)
    ]
    universal_newlines: Annotated[bool | None, _switch("Read CR and CRLF in a text input as LF.")]
    skip_malformed: Annotated[bool, _switch("Count and skip what cannot be read as the kind of input.")]
    max_input: Annotated[
        int | str, Setting("SIZE", f"The largest input. By default {Reading.max_input >> 20}MiB.", check.size)
    ]
    max_expansion: Annotated[
        int,
        Setting(
            "N",
            f"How many times its size an archive may hold. By default {Reading.max_expansion}.",
            check.count,
            int,
        ),
    ]
    python: Annotated[PathLike | None, file("The interpreter whose environment has the imports.", "PATH")]
    allow: Annotated[
        Iterable[str], _names("EXCEPTION", "An exception that the target may raise.", "ValueError")
    ]
    trust: Annotated[Iterable[str], _names("DOTTED.NAME", "A call to assume harmless.", "logging.info")]
    hazards: Annotated[
        Iterable[str] | None,
        Setting(
            "KINDS", f"What to rule out, by default all of: {', '.join(HAZARDS)}.", check.hazards, list[str]
        ),
    ]
    root: Annotated[
        PathLike | None, Setting("DIR", "The folder that paths from the input must stay under.", check.path)
    ]
    max_alloc: Annotated[
        int | str,
        Setting(
            "SIZE",
            f"The memory that one call may allocate. By default {_DEFAULTS.max_alloc >> 20}MiB.",
            check.size,
        ),
    ]
    max_steps: Annotated[
        int,
        Setting(
            "N",
            f"The steps that one call may take. By default {_DEFAULTS.max_steps}.",
            check.count,
            int,
        ),
    ]
    epsilon: Annotated[
        float,
        Setting(
            "SHARE",
            f"The share of benign inputs to reject at most. By default {_DEFAULTS.epsilon}.",
            check.probability,
            float,
        ),
    ]
    delta: Annotated[
        float,
        Setting(
            "CHANCE",
            f"The accepted chance that the bound is wrong. By default {_DEFAULTS.delta}.",
            check.probability,
            float,
        ),
    ]
    tolerate: Annotated[
        float | str,
        Setting("SHARE", "The share of the corpus that a check may reject, like 1%.", check.share),
    ]
    prefer: Annotated[
        Preference,
        Setting(
            "GOAL",
            f"Which of the sound filters: {', '.join(check.PREFERENCES)}. By default the first.",
            check.preference,
        ),
    ]
    logic: Annotated[str, _name("The proof search. By default auto, the best of those built in.")]
    rules: Annotated[
        PathLike | None, Setting("FILE", "Further rules for the logic.", check.readable_file, local=True)
    ]
    analyzer: Annotated[str | None, _name("A plugin's analyser.")]
    writer: Annotated[str | None, _name("A plugin's output.")]


SETTINGS: dict[str, Setting] = {
    name: hint.__metadata__[0] for name, hint in get_type_hints(Keywords, include_extras=True).items()
}


def spelled(name: str) -> str:
    """As a flag, without its dashes, and as a key of pyproject.toml."""
    return SETTINGS[name].spelling or name.replace("_", "-")


def checked(given: Mapping[str, object]) -> dict[str, Any]:
    """None stands for the default, and is left out."""
    return {
        name: SETTINGS[name].check(spelled(name), value) for name, value in given.items() if value is not None
    }


def fields_of(group: type[Any]) -> list[str]:
    """The settings that are fields of a dataclass."""
    return [field.name for field in dataclasses.fields(group) if field.name in SETTINGS]


def gathered(group: type[_Group], settings: Checked) -> _Group:
    return group(**{name: settings[name] for name in fields_of(group) if name in settings})


def renderings(settings: Checked) -> dict[str, Any]:
    """The file that each renderer is to fill."""
    short = {name: value for name, value in settings.items() if SETTINGS[name].renders}
    return {**settings.get("render", {}), **short}
