"""The built-in corpus reader."""

from __future__ import annotations

from typing import TYPE_CHECKING

from filtergen import hookimpl

if TYPE_CHECKING:
    from filtergen.corpus import Reader, Reading


@hookimpl
def filtergen_readers(reading: Reading) -> list[Reader]:
    from filtergen_corpora._files import FileReader

    return [FileReader(reading)]
