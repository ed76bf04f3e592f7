"""Writes docs/primitives.md from the tables. Run it after adding a model."""

import ast
import builtins
from collections import defaultdict
from pathlib import Path

import filtergen_analyzers.specialiser
from filtergen_analyzers.primitives import ATTRIBUTES, METHODS, PRIMITIVES
from filtergen_analyzers.specialiser.layers import READERS
from filtergen_analyzers.specialiser.registry import INTRINSICS

PAGE = Path(__file__).with_name("primitives.md")
_MODELS = Path(filtergen_analyzers.specialiser.__file__).parent.parent / "models"
_INTERNAL = {"digest", "inflate", "sorted_by"}
_WITH_A_STAND_IN_OF_THEIR_OWN = ["os.environ", "os.getenv", "pkgutil.get_data"]
_KNOWN_AS = {"_elementtree": "xml.etree.ElementTree", "resources": "importlib.resources"}
_KNOWN_AS |= {f"_{name}": name for name in ("bz2", "contextvars", "lzma", "pickle")}
_SYNTAX = {
    "__contains__": "in",
    "__len__": "len(x)",
    "__getitem__": "x[i]",
    "__setitem__": "x[i] = y",
    "__delitem__": "del x[i]",
    "__getslice__": "x[i:j]",
    "__setslice__": "x[i:j] = y",
    "__delslice__": "del x[i:j]",
    "__enter__": "with",
    "__exit__": "with",
}
_TEMPLATE = """\
# What is modelled

filtergen follows calls into any module that is written in Python. For the operations below it uses a model
instead, which says what the operation returns, when it raises and what it costs. A call with neither source
nor model is an open site if data from the input reaches it.

`python docs/generate_primitives.py` writes this page from the tables.

## Functions and classes

The entries under `operator` also stand for the operators themselves: `+`, `<`, `%` and the rest.

| Module | Names |
|---|---|
{functions}

## Methods and attributes

| Type | Names |
|---|---|
{methods}

## Limits

A listed name can still be open for some arguments, and the report then says so.

- A `strptime` layout must not come from the input. A regular expression may hold input only through
  `re.escape`, and then no `*`, `+`, `?` or count of its own.
- A `deque` with a `maxlen` can be added to, taken from and read.
- An `ExitStack` takes only files. `pickle.dump` writes plain data to a file.
- A `ContextVar` can be set and reset, but not read.
- `inspect.signature` gives the names, kinds and defaults of parameters. It has no `bind` and no annotations.
- `ZoneInfo` makes the filter read the system's database of time zones, which must be the target's.
- `decimal.localcontext` takes a constant `prec` or `rounding`, as a keyword or first in its block. With one
  in the target, generators and caches cannot compute with decimals.
- `asyncio.run` must be given a call, outside any coroutine, generator or recursion.
- `bz2` and `lzma` decompress their data in one piece. Zip and tar archives are written only to files.
- Paths and commands are those of POSIX, and a path must be text. `os.chdir`, `os.symlink`, `os.exec*` and
  what an archive on the disk holds have no model. [Hazards](hazards.md) says what is checked at each sink.
- `os.environ` can be read by a constant name, and copied for a command. A variable that is not set gives its
  default. One that is set is text that the filter does not know, since it may be a secret.
- A file that a module reads while it loads is followed if it came with an installed package and has at most
  2 MiB. A project's own files are not, since they may hold secrets or differ where the target runs.
  What they give is a [setting](hazards.md#settings).
- A coroutine must not wait for a command under `except Exception`, which a cancellation passes.
- `csv.writer` and `json.dump` must write to a file or a `StringIO`.
- `io.TextIOWrapper`, `io.BufferedReader` and `gzip.GzipFile` must read from a `BytesIO`, from the input's
  file or from one another. What they wrap may only be closed afterwards. The filter rejects damage anywhere
  in the data, even in a part that is never read or where the target would catch the error.
- XML is read by `fromstring`, or by `parse` from a stream in memory or the input's file. A document must be
  in UTF-8, ASCII or Latin-1, declare no entity, nest at most 100 deep and have namespaces of up to 200
  letters. A search takes a constant path of tags, `.`, `*`, `//` and tests of attributes.
- Expat's parser, and so `minidom`, `sax`, `plistlib` and `xmlrpc`, takes the same documents, whole or by
  `ParseFile`. One that is malformed is rejected even where the target would catch the error. So is one with
  a `DOCTYPE`, if a handler would be told of it.
- `ast.literal_eval` reads numbers in decimal, strings and bytes with the common escapes, lists, tuples, and
  dicts with strings or ints as keys, up to 50 deep. A bare name is a `ValueError`. Other text is rejected.
- `tarfile.open` reads a `BytesIO` or the input's file, bare or in gzip. The filter rejects an archive that is
  damaged or has a sparse file, and one from which the target would take a link or a device.
- `range` and `enumerate` count with numbers of up to 20,000 digits, in steps of up to 100 digits.
- Of numpy, only the integer scalars have a model.

The models assume that:

- a dict or set finds a key in constant time. Integer keys that are chosen to collide make it slower;
- a pass over a dict or set takes time by its length. The gaps that deleted keys leave make it slower, and so
  do the long keys of an `OrderedDict`, which hashes them on each pass;
- the settings of the process are the defaults, but for
  [what the import changes](guarantee.md#settings-that-an-import-changes).

## How the models are tested

`tests/analyzers/test_primitives.py` calls every primitive under CPython, with well-typed, ill-typed and
extreme arguments. It checks the result's type and size, the exception, any change to an argument, and what
the solver is told. Step counts are not timed. For a longer search:

```sh
PRIMITIVE_ROUNDS=100 pytest tests/analyzers/test_primitives.py
```
"""


def _exported(path: Path) -> list[str]:
    found: list[str] = []
    for node in ast.parse(path.read_bytes()).body:
        match node:
            case (
                ast.Assign(targets=[ast.Name(id="__all__")], value=value)
                | ast.AugAssign(target=ast.Name(id="__all__"), value=ast.List() as value)
            ):
                found += ast.literal_eval(value)
    return found


def _functions() -> dict[str, set[str]]:
    names = [name for name in (*PRIMITIVES, *INTRINSICS) if not name.startswith(("support.", "pathlib."))]
    names += *_WITH_A_STAND_IN_OF_THEIR_OWN, *READERS
    for path in _MODELS.glob("*_.py"):
        names += [f"{path.stem.removesuffix('_')}.{name}" for name in _exported(path)]
    found = defaultdict(set)
    for name in set(names) - _INTERNAL:
        module, _, rest = name.partition(".")
        if name.startswith("."):
            continue
        if not rest or hasattr(builtins, module):
            module, rest = "builtins", name
        if not rest.startswith("_"):
            found[_KNOWN_AS.get(module, module)].add(rest)
    return found


def _methods() -> dict[str, set[str]]:
    found = defaultdict(set)
    for kind, name in (*METHODS, *ATTRIBUTES):
        module = kind.__module__.lstrip("_")
        # Slicing a dict is in the table only to say that it fails.
        if not (kind is dict and "slice" in name):
            found[f"{module}.{kind.__name__}".removeprefix("builtins.")].add(_SYNTAX.get(name, name))
    return found


def _rows(groups: dict[str, set[str]]) -> str:
    return "\n".join(
        f"| `{group}` | {', '.join(f'`{name}`' for name in sorted(groups[group]))} |"
        for group in sorted(groups)
    )


def page() -> str:
    return _TEMPLATE.format(functions=_rows(_functions()), methods=_rows(_methods()))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
