"""Writes 1,000 benign uploads, the same ones every time, to the folder given."""

import random
import struct
import sys
from pathlib import Path

RAW_RANGES = ((-2500, 4200), (150, 1000), (950, 1050), (0, 320))


def upload(chance: random.Random) -> bytes:
    sensor = chance.randrange(len(RAW_RANGES))
    interval = chance.choice((10, 60, 60, 300, 900))
    slots = chance.randint(1, 48)
    started = chance.randrange(1_700_000_000, 1_730_000_000)
    readings = [
        struct.pack("<Ih", slot * interval + chance.randrange(3), chance.randint(*RAW_RANGES[sensor]))
        for slot in range(slots)
        if chance.random() > 0.1  # Stations drop readings.
    ]
    header = struct.pack("<4sBBHII", b"WLOG", sensor, len(readings), interval, started, slots * interval)
    return header + b"".join(readings)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    chance = random.Random(1)
    for number in range(1000):
        (folder / f"{number:04}.wlog").write_bytes(upload(chance))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} FOLDER")
    main(Path(sys.argv[1]))
