"""Writes 1,000 benign orders for audio clips, the same ones every time, to the folder given."""

import json
import random
import sys
from pathlib import Path

TITLES = ("Intro", "Don't stop", "Q&A; part 2", 'The "big" idea', "$5 a month", "Cr\u00e8me br\u00fbl\u00e9e")


def order(chance: random.Random) -> dict[str, object]:
    show = chance.choice(("news", "late_show", "tech-talk"))
    fields: dict[str, object] = {
        "recording": f"{show}-{chance.randint(1, 400)}.wav",
        "start": chance.randrange(3600),
        "title": chance.choice(TITLES),
    }
    if chance.random() < 0.6:
        fields["quality"] = chance.choice(("low", "high"))
    return fields


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    chance = random.Random(5)
    for number in range(1000):
        (folder / f"{number:04}.json").write_bytes(json.dumps(order(chance)).encode())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} FOLDER")
    main(Path(sys.argv[1]))
