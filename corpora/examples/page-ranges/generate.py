"""Writes 1,000 benign page selections, the same ones every time, to the folder given."""

import random
import sys
from pathlib import Path


def request(chance: random.Random) -> str:
    parts = []
    page = 0
    for _ in range(chance.choice((1, 1, 2, 3, 5))):
        page += chance.randint(1, 15)
        part = str(page)
        if chance.random() < 0.6:
            page += chance.randint(1, 30)
            part += f"-{page}" + chance.choice(("", "", "", "/2", "/4"))
        parts.append(part)
    copies = f" x{chance.randint(2, 25)}" if chance.random() < 0.3 else ""
    layout = chance.choice(("", "", "", "; duplex", ";duplex", "; booklet"))
    return chance.choice((",", ", ")).join(parts) + copies + layout


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    chance = random.Random(2)
    for number in range(1000):
        (folder / f"{number:04}.txt").write_bytes(request(chance).encode())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} FOLDER")
    main(Path(sys.argv[1]))
