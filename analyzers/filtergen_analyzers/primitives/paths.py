"""What os.path, pathlib and shlex compute from text alone, on a POSIX system."""

from filtergen_analyzers.domain.amounts import ZERO, Amount, deep, length
from filtergen_analyzers.domain.atoms import BOOL, Known
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.costs import scratch
from filtergen_analyzers.primitives.table import SLOT, Outcome, Use, items_of, primitive
from filtergen_analyzers.primitives.text import text

_PURE = "pathlib.PurePosixPath(_0)"
_LONGEST_DIRECTORY = 4096


def _total(use: Use, count: int | None = 1) -> Amount | None:
    """The length of the arguments, if they are so many strs."""
    if not use.args or not use.fits(*[str] * (count or len(use.args))):
        return None
    return sum((length(each) + 1 for each in use.args), ZERO)


def _by_components(outcome: Outcome, total: Amount) -> Outcome:
    """These split the path, and loop over its components in Python."""
    outcome.allocates, outcome.steps = total * 64 + 512, total
    return outcome


@primitive("os.path.join")
def _join(use: Use) -> Outcome | None:
    return text(use, str, total) if (total := _total(use, None)) else None


@primitive("os.path.basename os.path.dirname")
def _end(use: Use) -> Outcome | None:
    return text(use, str, total) if (total := _total(use)) else None


@primitive("os.path.normpath os.path.abspath")
def _normal(use: Use) -> Outcome | None:
    if (total := _total(use)) is None:
        return None
    outcome = text(use, str, total + _LONGEST_DIRECTORY * (use.method == "abspath"))
    outcome.allocates += scratch(total * 8)
    return outcome


@primitive("os.path.isabs")
def _is_absolute(use: Use) -> Outcome | None:
    return Outcome(BOOL) if _total(use) else None


@primitive("os.path.split os.path.splitext")
def _halves(use: Use) -> Outcome | None:
    total = _total(use)
    return (
        Outcome((use.record([use.sized(str, total.bound)] * 2),), allocates=total * 4 + 3 * SLOT)
        if total
        else None
    )


@primitive("os.path.relpath")
def _relative(use: Use) -> Outcome | None:
    if (total := _total(use, 2) or _total(use)) is None:
        return None
    return _by_components(text(use, str, (total + _LONGEST_DIRECTORY) * 3, "ValueError"), total)


@primitive("os.path.commonpath os.path.commonprefix")
def _common(use: Use) -> Outcome | None:
    if not use.fits((list, tuple)) or not Value(use.first.term, items_of(use.first.type)).only(str):
        return None
    failure = "ValueError" if use.method == "commonpath" else None
    return _by_components(text(use, str, deep(use.first), failure), deep(use.first))


@primitive("pathlib.join", spelling="str(pathlib.PurePosixPath(_0, _1))")
def _pure_join(use: Use) -> Outcome | None:
    return _by_components(text(use, str, total), total) if (total := _total(use, 2)) else None


@primitive("pathlib.name", spelling=f"{_PURE}.name")
@primitive("pathlib.stem", spelling=f"{_PURE}.stem")
@primitive("pathlib.suffix", spelling=f"{_PURE}.suffix")
@primitive("pathlib.parent", spelling=f"str({_PURE}.parent)")
def _pure_piece(use: Use) -> Outcome | None:
    return _by_components(text(use, str, total), total) if (total := _total(use)) else None


@primitive("pathlib.with_name", spelling=f"str({_PURE}.with_name(_1))")
@primitive("pathlib.with_suffix", spelling=f"str({_PURE}.with_suffix(_1))")
@primitive("pathlib.relative_to", spelling=f"str({_PURE}.relative_to(_1))")
def _pure_change(use: Use) -> Outcome | None:
    return _by_components(text(use, str, total, "ValueError"), total) if (total := _total(use, 2)) else None


@primitive("pathlib.is_relative_to", spelling=f"{_PURE}.is_relative_to(_1)")
def _pure_test(use: Use) -> Outcome | None:
    return _by_components(Outcome(BOOL), total) if (total := _total(use, 2)) else None


@primitive("pathlib.parts", spelling=f"{_PURE}.parts")
def _pure_parts(use: Use) -> Outcome | None:
    if (total := _total(use)) is None:
        return None
    made = use.new(tuple, use.sized(str, total.bound), total.bound, whole=total.bound * size(10) + size(16))
    return _by_components(Outcome((made,)), total)


@primitive("shlex.quote")
def _quote(use: Use) -> Outcome | None:
    if use.fits((int, bool, float, type(None), bytes, list, dict)):
        return Outcome((Known("''"),), "TypeError")  # It takes whatever is false for the empty text.
    return text(use, str, total * 5) if (total := _total(use)) else None


@primitive("_shell_join", spelling="shlex.join(_0)", roles="d")
def _shell_join(use: Use) -> Outcome | None:
    if not use.fits((list, tuple)):
        return None
    words = use.first
    fine = Value(words.term, items_of(words.type)).only(str)
    total = deep(words) * 5 + length(words) * 3
    outcome = text(use, str, total, None if fine else "TypeError")
    outcome.allocates += total + length(words) * (SLOT + 64) + 512
    outcome.steps = length(words) * 2 + deep(words) // 8
    return outcome


@primitive("shlex.split")
def _words(use: Use) -> Outcome | None:
    if (total := _total(use)) is None:
        return None
    made = use.new(list, use.sized(str, total.bound), total.bound, whole=total.bound * size(10) + size(16))
    # It reads a character at a time, and copies the word so far for each.
    return Outcome(
        (made,), "ValueError", allocates=total * 64 + 4096, steps=total * 2 + total * total // 1024
    )
