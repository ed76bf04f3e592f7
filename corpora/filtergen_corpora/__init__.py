"""The built-in corpus readers."""

from filtergen import hookimpl
from filtergen.corpus import Reader


@hookimpl
def filtergen_readers() -> list[Reader]:
    from filtergen_corpora._files import FileReader
    from filtergen_corpora._lines import JsonLinesReader

    # FileReader claims every path, so it comes last.
    return [JsonLinesReader(), FileReader()]
