"""The kind of input that a function's signature asks for."""

import ast

from filtergen._request import Kind

from ._blocks import Block, Def, is_static

_KINDS: dict[str, Kind] = {
    "bytes": "bytes",
    "bytearray": "bytes",
    "memoryview": "bytes",
    "str": "text",
    "BinaryIO": "stream",
    "BytesIO": "stream",
    "BufferedReader": "stream",
    "BufferedIOBase": "stream",
    "dict": "json",
    "Dict": "json",
    "list": "json",
    "List": "json",
    "Mapping": "json",
    "MutableMapping": "json",
    "TypedDict": "json",
}
_JSON_NAMES = frozenset({"json", "jsonvalue", "jsontype", "jsonobject", "jsondict"})
_JSON_SCALARS = frozenset({"str", "int", "float", "bool"})


def kind_of(function: Def, module: Block, *, is_method: bool) -> Kind | None:
    args = function.args
    positional = [*args.posonlyargs, *args.args]
    first = 1 if is_method and not is_static(function) else 0
    required = positional[first : len(positional) - len(args.defaults)]
    required += [p for p, default in zip(args.kwonlyargs, args.kw_defaults, strict=True) if default is None]
    if len(required) > 1:
        return "json"
    if not required or required[0].annotation is None:
        return None
    names = _alternatives(required[0].annotation, _meanings(module)) - {"None"}
    if any(_kind_named(name) == "json" for name in names):
        names -= _JSON_SCALARS
    kinds = {_kind_named(name) for name in names}
    return kinds.pop() if len(kinds) == 1 else None


def names_a_path(annotation: ast.expr | None) -> bool:
    """Whether it allows a path of pathlib, and no text."""
    names = _alternatives(annotation, {}) - {"None"} if annotation else set()
    return bool(names) and names <= {"Path", "PosixPath"}


def _kind_named(name: str) -> Kind | None:
    return "json" if name.lower() in _JSON_NAMES else _KINDS.get(name)


def _alternatives(annotation: ast.expr, meanings: dict[str, list[ast.expr]]) -> set[str]:
    """The unqualified names of the types that `annotation` allows, with "?" for anything unreadable."""
    names = set()
    pending = [annotation]
    expanded = set()
    while pending:
        match node := pending.pop():
            case ast.Constant(value=None):
                names.add("None")
            case ast.Constant(value=str(text)):
                try:
                    pending.append(ast.parse(text.strip(), mode="eval").body)
                except (SyntaxError, ValueError, RecursionError, MemoryError):
                    names.add("?")
            case ast.BinOp(op=ast.BitOr()):
                pending += [node.left, node.right]
            case ast.Subscript():
                arguments = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
                match _last_name(node.value):
                    case "Optional" | "Union":
                        pending += arguments
                    case "Annotated":
                        pending += arguments[:1]
                    case "IO" if _last_name(node.slice) == "bytes":
                        names.add("BinaryIO")
                    case _:
                        pending.append(node.value)
            case ast.Name(id=name) if name in meanings:
                if name not in expanded:
                    expanded.add(name)
                    pending += meanings[name]
            case ast.Call(args=[_, base]) if _last_name(node.func) == "NewType":
                pending.append(base)
            case ast.Call() if _last_name(node.func) == "TypedDict":
                names.add("TypedDict")
            case _:
                names.add(_last_name(node))
    return names


def _last_name(node: ast.expr) -> str:
    match node:
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return name
    return "?"


def _meanings(module: Block) -> dict[str, list[ast.expr]]:
    """What the module's own names stand for in an annotation."""
    meanings: dict[str, list[ast.expr]] = {}
    records = {"TypedDict"}
    for node in module.nodes:
        match node:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                meanings[name] = [value]
            case ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as value):
                meanings[name] = [value]
            case ast.alias(asname=str(name)) if name != node.name:
                meanings[name] = [ast.Name(node.name, ast.Load())]
            case ast.ClassDef() if any(_last_name(base) in records for base in node.bases):
                records.add(node.name)
                meanings[node.name] = [ast.Name("TypedDict", ast.Load())]
            case ast.ClassDef():
                meanings[node.name] = [ast.Name("?", ast.Load())]
            case _ if type(node).__name__ == "TypeAlias":
                meanings[vars(node)["name"].id] = [vars(node)["value"]]
    return meanings
