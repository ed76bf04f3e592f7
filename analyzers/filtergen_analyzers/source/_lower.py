"""From the bytes of a file to a tree of the standard library's `ast` nodes.

libcst reads the file and its concrete tree is lowered. CPython's parser reads the file too, because a proof
must be about the program that CPython would run. One walk over both trees confirms that they agree and
copies the positions, at a fraction of the cost of libcst's position metadata. Where libcst cannot take a
file, or reads it differently, CPython's tree stands. Libraries, and files that are long or have been lowered
before, are read by CPython alone.
"""

import ast
import sys
import tokenize
import warnings
from importlib.util import decode_source
from pathlib import Path

from filtergen._errors import FiltergenError

from ._lowered import is_lowered, note_lowered
from ._nesting import is_shallow

MOST_BYTES = 2 << 20
_MOST_LEVELS = 1000
_MOST_FOR_LIBCST = 128 << 10


def lower(data: bytes, path: Path) -> ast.Module:
    """The tree of the module whose source is `data`. `path` only names the file in errors."""
    reference = parse(data, path)
    if len(data) > _MOST_FOR_LIBCST or is_lowered(data):
        return reference
    with warnings.catch_warnings(action="ignore"):
        tree = lower_with_libcst(data)
    note_lowered(data)
    return tree if tree is not None and _copy_positions(reference, tree) else reference


def parse(data: bytes, path: Path, *, vetted: bool = False) -> ast.Module:
    """CPython's tree. A `vetted` file is known to compile, and to be within the limits."""
    # An invalid escape in the target is not for filtergen to warn about.
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(data, str(path)) if vetted else _parse_with_cpython(data, path)


def _check_depth(tree: ast.Module, path: Path) -> None:
    level: list[ast.AST] = [tree]
    for _ in range(_MOST_LEVELS):
        if not (level := [child for node in level for child in ast.iter_child_nodes(node)]):
            return
    line = max(getattr(node, "lineno", 1) for node in level)
    raise FiltergenError(f"{path}:{line}: nested too deeply: the limit is {_MOST_LEVELS:,} levels of syntax")


def lower_with_libcst(data: bytes) -> ast.Module | None:
    """libcst's reading of `data`, without positions, or None if it cannot take the file."""
    # Imported late: libcst takes half a second to load, and a mistyped path should fail at once.
    import libcst

    from ._statements import module

    try:
        text = decode_source(data)
        return module(libcst.parse_module(text)) if is_shallow(text) else None
    except (
        libcst.ParserSyntaxError,
        libcst.CSTValidationError,
        libcst.CSTLogicError,
        tokenize.TokenError,
        NotImplementedError,
        RecursionError,
        SyntaxError,
        LookupError,
        ValueError,
    ):
        return None


def _parse_with_cpython(data: bytes, path: Path) -> ast.Module:
    if len(data) > MOST_BYTES:
        raise FiltergenError(f"{path}: too large: the limit is {MOST_BYTES >> 20} MiB a source file")
    if (null := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, null) + 1
        raise FiltergenError(f"{path}:{line}: not Python source: it contains a null byte")
    tree = None
    try:
        tree = ast.parse(data, str(path))
        _check_depth(tree, path)
        # Only the compiler finds a stray `return` or `nonlocal`. Its code object is thrown away.
        compile(data, str(path), "exec", dont_inherit=True)
    except SyntaxError as error:
        cause = error.msg
        if tree is None and _may_be_newer(data):
            version = f"{sys.version_info.major}.{sys.version_info.minor}"
            cause += f" (if this is syntax newer than Python {version}, run filtergen with that newer Python)"
        raise FiltergenError(f"{path}:{max(error.lineno or 1, 1)}: {cause}") from None
    except (RecursionError, MemoryError):
        raise FiltergenError(f"{path}: nested too deeply for Python to compile") from None
    except ValueError as error:
        raise FiltergenError(f"{path}: {error}") from None
    return tree


def _may_be_newer(data: bytes) -> bool:
    """Whether libcst, which knows the grammars of later versions, accepts what CPython has refused."""
    import libcst

    try:
        text = decode_source(data)
        if len(data) > _MOST_FOR_LIBCST or not is_shallow(text):
            return False
        libcst.parse_module(text)
    except Exception:  # Whatever libcst has against the file, CPython's complaint is the one to report.
        return False
    return True


def _copy_positions(reference: ast.Module, tree: ast.Module) -> bool:
    """Give `tree` the positions of `reference`. False if the two differ in anything else."""
    pairs: list[tuple[object, object]] = [(reference, tree)]
    while pairs:
        theirs, ours = pairs.pop()
        if type(theirs) is not type(ours):
            return False
        if isinstance(theirs, ast.AST):
            for name in theirs._attributes:
                setattr(ours, name, getattr(theirs, name))
            pairs += [(getattr(theirs, name, None), getattr(ours, name, None)) for name in theirs._fields]
        elif isinstance(theirs, list) and isinstance(ours, list):
            if len(theirs) != len(ours):
                return False
            pairs += zip(theirs, ours, strict=True)
        elif theirs != ours:
            return False
    return True


def docstring(node: ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef) -> str | None:
    """The value of `__doc__`. The compiler decides, since some versions strip the indentation."""
    if ast.get_docstring(node, clean=False) is None:
        return None
    return str(compile(ast.Module(node.body[:1], []), "<docstring>", "exec", optimize=0).co_consts[0])
