"""The cache of lowered files, keyed by content.

A file's lowered tree always equals CPython's, which is quicker to parse again than a stored form is to read.
So an entry says only that the file has been lowered, and holds nothing that a tree is made from. A damaged,
stale or planted one can cost or save time, and can do nothing else.

There are 4,096 slots, and a newer file takes the slot of an older one, so the folder needs no clearing.
"""

import contextlib
import hashlib
import os
import sys
import tempfile
from pathlib import Path

_VERSION = 1


def is_lowered(data: bytes) -> bool:
    slot, key = _entry(data)
    try:
        if slot is None or not slot.is_file():
            return False
        with slot.open("rb") as file:
            return file.read(len(key) + 1) == key
    except OSError:
        return False


def note_lowered(data: bytes) -> None:
    slot, key = _entry(data)
    if slot is not None:
        with contextlib.suppress(OSError):
            slot.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=slot.parent) as private:
                (written := Path(private, slot.name)).write_bytes(key)
                written.replace(slot)


def _entry(data: bytes) -> tuple[Path | None, bytes]:
    key = hashlib.sha256(sys.version.encode() + b"\0" + data).hexdigest()
    homes = os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache")
    home = next(filter(os.path.isabs, homes), None)
    return Path(home, "filtergen", f"lowered-{_VERSION}", key[:3]) if home else None, key.encode()
