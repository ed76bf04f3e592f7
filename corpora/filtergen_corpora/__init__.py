"""The built-in corpus reader."""

from filtergen import hookimpl
from filtergen.corpus import Reader, Reading


@hookimpl
def filtergen_readers(reading: Reading) -> list[Reader]:
    from filtergen_corpora._files import FileReader

    return [FileReader(reading)]
