"""Writes 1,000 benign loan requests, the same ones every time, to the folder given."""

import json
import random
import sys
from pathlib import Path


def request(chance: random.Random) -> dict[str, object]:
    years = chance.choice((1, 2, 3, 5, 10, 25))
    fields: dict[str, object] = {
        "principal": chance.randint(10, 4000) * 10_000,
        "currency": chance.choice(("eur", "EUR", "usd", "gbp", "chf")),
        "years": years,
        "rate_basis_points": chance.randrange(0, 1500, 5),
    }
    if chance.random() < 0.5:
        fields["frequency"] = chance.choice(("weekly", "monthly", "quarterly"))
    if chance.random() < 0.4:
        fields["overpayments"] = [
            {"period": chance.randrange(years * 4), "amount": chance.randint(1, 200) * 5_000}
            for _ in range(chance.randint(0, 4))
        ]
    return fields


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    chance = random.Random(3)
    for number in range(1000):
        (folder / f"{number:04}.json").write_bytes(json.dumps(request(chance)).encode())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} FOLDER")
    main(Path(sys.argv[1]))
