"""Lays examples out as a corpus in the format of the one that they were made from."""

import base64
import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from filtergen._request import Corpus
from filtergen._result import Example, Finding

_LINES = (".jsonl", ".ndjson")
_SUFFIXES = {"text": ".txt", "json": ".json"}


@dataclass(frozen=True)
class Layout:
    """`suffix` is that of each example's file, or of the one file that has them all as `lines`."""

    folder: Path
    suffix: str
    lines: bool

    def names(self, sites: Iterable[Finding]) -> dict[Example, str]:
        """What `filtergen check` calls each example. One that serves several sites is named for the first."""
        names: dict[Example, str] = {}
        taken: Counter[str] = Counter()
        for site in sites:
            if site.example and site.example not in names:
                stem = re.sub(
                    r"[^A-Za-z0-9_]+", "-", f"{Path(site.file).stem[:60]}-{site.line}-{site.kind[:60]}"
                )
                stem = stem.lstrip("-")
                taken[stem.lower()] += 1
                stem += f".{count}" if (count := taken[stem.lower()]) > 1 else ""
                name = f"examples{self.suffix}:{len(names) + 1}" if self.lines else stem + self.suffix
                names[site.example] = str(self.folder / name)
        return names

    def files(self, sites: Iterable[Finding]) -> dict[Path, bytes]:
        names = self.names(sites)
        if self.lines:
            return {self.folder / f"examples{self.suffix}": b"".join(_line(each) + b"\n" for each in names)}
        return {Path(name): example.data for example, name in names.items()}


def layout(folder: Path, corpus: Corpus, paths: Sequence[Path]) -> Layout:
    # An example of the kind `path` is a file's contents, for which a line has no room.
    if paths and paths[0].suffix.lower() in _LINES and not paths[0].is_dir() and corpus.kind != "path":
        return Layout(folder, paths[0].suffix, lines=True)
    files = [str(each.value) if corpus.kind == "path" else each.name for each in corpus.samples]
    suffix = Counter(Path(file).suffix for file in files).most_common(1)[0][0]
    if not (paths or corpus.kind == "path") or not re.fullmatch(r"(\.\w{1,20})?", suffix):
        suffix = _SUFFIXES.get(corpus.kind, ".bin")
    return Layout(folder, suffix, lines=False)


def _line(example: Example) -> bytes:
    if example.kind == "json":
        return example.data
    text = example.data.decode() if example.kind == "text" else base64.b64encode(example.data).decode()
    return json.dumps(text).encode()
