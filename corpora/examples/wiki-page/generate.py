"""Writes 1,000 benign requests for wiki pages, the same ones every time, to the folder given."""

import json
import random
import sys
from pathlib import Path

SECTIONS = ("handbook", "teams/design", "teams/on call", "archive/2019", "caf\u00e9")
WORDS = ("holidays", "Q3 plan", "r\u00e9sum\u00e9", "v1.2", "what's new", "and so on...", "R&D", "index")


def view(chance: random.Random) -> dict[str, object]:
    fields: dict[str, object] = {
        "section": chance.choice(SECTIONS),
        "title": " ".join(chance.sample(WORDS, chance.randint(1, 3))),
    }
    if chance.random() < 0.5:
        fields["theme"] = chance.choice(("light.css", "dark.css", "themes/print.css"))
    return fields


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    chance = random.Random(4)
    for number in range(1000):
        (folder / f"{number:04}.json").write_bytes(json.dumps(view(chance)).encode())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} FOLDER")
    main(Path(sys.argv[1]))
