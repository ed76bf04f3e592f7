"""Writes 1,000 benign searches for support tickets, the same ones every time, to the folder given."""

import json
import random
import sys
from pathlib import Path

QUEUES = ("billing", "first line", "returns & repairs", "Z\u00fcrich", "tier-2")
PHRASES = ("can't log in", "refund", "error 502; again", '"urgent"', "100% CPU")


def search(chance: random.Random) -> dict[str, object]:
    fields: dict[str, object] = {"queue": chance.choice(QUEUES), "phrase": chance.choice(PHRASES)}
    if chance.random() < 0.6:
        fields["sort"] = chance.choice(("opened", "priority", "last_reply"))
    if chance.random() < 0.5:
        fields["page"] = chance.randrange(40)
    return fields


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    chance = random.Random(6)
    for number in range(1000):
        (folder / f"{number:04}.json").write_bytes(json.dumps(search(chance)).encode())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} FOLDER")
    main(Path(sys.argv[1]))
