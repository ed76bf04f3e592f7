"""The meanings of terms, in SMT-LIB. Each result is an integer; a truth value is 0 or 1."""

from collections.abc import Callable

from filtergen._skeleton import Cell, Lit, Op, Skeleton, writes_of

_FORMS = {
    "+": "(+ {0} {1})",
    "-": "(- {0} {1})",
    "*": "(* {0} {1})",
    # SMT-LIB's remainder is never negative, while Python's takes the divisor's sign.
    "//": "(ite (> {1} 0) (div {0} {1}) (div (- {0}) (- {1})))",
    "%": "(ite (> {1} 0) (mod {0} {1}) (- (mod (- {0}) (- {1}))))",
    "neg": "(- {0})",
    "pos": "(+ {0} 0)",  # A symbol stands for one object, and +True is not True.
    "abs": "(abs {0})",
    "min": "(ite (< {1} {0}) {1} {0})",
    "max": "(ite (> {1} {0}) {1} {0})",
    "<": "(ite (< {0} {1}) 1 0)",
    "<=": "(ite (<= {0} {1}) 1 0)",
    ">": "(ite (> {0} {1}) 1 0)",
    ">=": "(ite (>= {0} {1}) 1 0)",
    "==": "(ite (= {0} {1}) 1 0)",
    "!=": "(ite (= {0} {1}) 0 1)",
    "not": "(ite (= {0} 0) 1 0)",
    "truth": "(ite (= {0} 0) 0 1)",
    "nonempty": "(ite (> (len {0}) 0) 1 0)",
    "and": "(ite (= {0} 0) {0} {1})",
    "or": "(ite (= {0} 0) {1} {0})",
    "at": "(at {0} {1})",
}


# Operations that are cheap on any plain data. Those of the second set need a constant operand for that.
_PLAIN = frozenset(
    [
        *("_0[_1]", "_0.get(_1)", "_0.get(_1, _2)", "len(_0)", "bool(_0)", "int(_0)", "float(_0)", "not _0"),
        *("_0 is None", "_0 is not None", "_0 != 0"),
        *(f"_0 {symbol} _1" for symbol in ("==", "!=", "<", "<=", ">", ">=")),
    ]
)
_WITH_A_CONSTANT = frozenset(
    [
        *("isinstance(_0, _1)", "type(_0) is _1", "_0.startswith(_1)", "_0.endswith(_1)"),
        *(f"_0 {symbol} _1" for symbol in ("in", "not in", "is", "is not", "//", "/", "&", ">>")),
    ]
)


def written_cells(skeleton: Skeleton) -> frozenset[Cell]:
    return frozenset().union(*map(writes_of, skeleton.statements()))


def repeatable(op: Op, written: frozenset[Cell]) -> bool:
    """Whether the operation is cheap, and gives the same result for the same operands at any time."""
    constant = any(isinstance(arg, Lit) for arg in op.args)
    known = op.spelling in _PLAIN or (constant and op.spelling in _WITH_A_CONSTANT)
    return known and not op.writes and written.isdisjoint(op.reads)


def number(value: int) -> str:
    return str(int(value)) if value >= 0 else f"(- {-value})"


def formula(op: Op, args: list[str], fresh: Callable[[], str], assume: Callable[[str], None]) -> str | None:
    """The value of `op`, given those of its arguments. `assume` takes what always holds of it."""
    if op.meaning in _FORMS:
        return _FORMS[op.meaning].format(*args)
    last = op.args[-1].value if op.args and isinstance(op.args[-1], Lit) else None
    match op.meaning:
        case "len":
            assume(f"(>= (len {args[0]}) 0)")
            return f"(len {args[0]})"
        case "<<" | ">>" if isinstance(last, int) and 0 <= last <= 256:
            return f"({'*' if op.meaning == '<<' else 'div'} {args[0]} {1 << last})"
        case "&" if isinstance(last, int) and 0 <= last < 1 << 256 and last & (last + 1) == 0:
            return f"(mod {args[0]} {last + 1})"
        case "same" | "differs" | "startswith":
            result, order = fresh(), ">=" if op.meaning == "startswith" else "="
            assume(f"(or (= {result} 0) (and (= {result} 1) ({order} (len {args[0]}) (len {args[1]}))))")
            return f"(- 1 {result})" if op.meaning == "differs" else result
        case "find":
            result = fresh()
            fitting = f"(<= 0 {result} (- (len {args[0]}) (len {args[1]})))"
            assume(f"(or (= {result} (- 1)) {fitting})")
            return result
        case "holds":
            result = fresh()
            assume(f"(or (= {result} 0) (distinct {args[0]} 0))")
            return result
        case "concat":
            result = fresh()
            assume(f"(= (len {result}) (+ (len {args[0]}) (len {args[1]})))")
            return result
        case "slice":
            result, size = fresh(), f"(len {args[0]})"
            start = "0" if op.args[1] == Lit(None) else _clamped(args[1], size)
            stop = size if op.args[2] == Lit(None) else _clamped(args[2], size)
            assume(f"(and (>= {size} 0) (= (len {result}) (ite (> {stop} {start}) (- {stop} {start}) 0)))")
            return result
    return None


def _clamped(index: str, size: str) -> str:
    forward = f"(ite (> {index} {size}) {size} {index})"
    if index.isdigit():
        return forward
    return f"(ite (< {index} 0) (ite (< (+ {index} {size}) 0) 0 (+ {index} {size})) {forward})"
