"""Classes whose methods the standard library writes: named tuples and dataclasses."""

import ast
import keyword
import sys
from collections.abc import Mapping, Sequence
from typing import cast

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import (
    MISSING,
    Class,
    Frame,
    Function,
    Instance,
    foreign,
)
from filtergen_analyzers.specialiser import (
    classes,
    folding,
    modules,
    statements,
)
from filtergen_analyzers.specialiser.machine import Machine, Opaque


def _written(m: Machine, source: str, constants: dict[str, object]) -> dict[str, object]:
    """The definitions in a piece of source that the analyser has written."""
    home = modules.model(m, "builtins")
    assert home is not None
    namespace: dict[str, object] = {}
    with m.having(frame=Frame(home, Frame(home, constants=constants), constants=namespace, is_class=True)):
        tree = ast.parse(source)
        m.program.synthetic[tree] = tree
        statements.run(m, tree.body)
    return namespace


def named_tuple(m: Machine, name: str, fields: Sequence[str], defaults: Sequence[object]) -> Class:
    if len(set(fields)) < len(fields) or not all(
        isinstance(each, str) and each.isidentifier() and not keyword.iskeyword(each) and each[0] != "_"
        for each in fields
    ):
        raise Opaque("the fields of a named tuple are not plain names")
    listed = "".join(f"{each}, " for each in fields)
    lines = [
        f"__slots__, _fields, __match_args__ = (), {tuple(fields)!r}, {tuple(fields)!r}",
        f"def __new__(_cls, {listed}): return _tuple.__new__(_cls, ({listed}))",
        "def _make(_cls, _items):",
        "    _items = _tuple(_items)",
        f"    if _len(_items) != {len(fields)}: raise TypeError",
        f"    [{listed}] = _items",
        f"    return _tuple.__new__(_cls, ({listed}))",
        "_make = classmethod(_make)",
        "def __repr__(self): return type(self).__name__ + "
        + repr("(" + ", ".join(f"{each}=%r" for each in fields) + ")")
        + " % ("
        + "".join(f"_tuple.__getitem__(self, {at}), " for at in range(len(fields)))
        + ")",
        "def _asdict(self): return {"
        + "".join(f"{each!r}: self[{at}], " for at, each in enumerate(fields))
        + "}",
        "def _replace(self, /, **changes):",
        "    for name in changes:",
        "        if name not in self._fields: raise (TypeError if _newer else ValueError)",
        "    return _tuple.__new__(type(self), ("
        + "".join(f"changes.get({each!r}, self[{at}]), " for at, each in enumerate(fields))
        + "))",
        *(
            f"{each} = _property(lambda self: _tuple.__getitem__(self, {at}))"
            for at, each in enumerate(fields)
        ),
    ]
    namespace = _written(
        m,
        "\n".join(lines),
        {
            "_newer": sys.version_info >= (3, 13),
            "_tuple": tuple,
            "_len": foreign("len"),
            "_property": foreign("property"),
        },
    )
    new = namespace["__new__"]
    assert isinstance(new, Function)
    new.defaults = {
        field: folding.constant(m, default)
        for field, default in zip(reversed(fields), reversed(defaults), strict=False)
    }
    return classes.create(m, name, [tuple], namespace, {})


def dataclass(m: Machine, cls: Class, options: Mapping[str, object]) -> None:
    if (
        set(options) - {"frozen", "eq", "repr", "slots", "kw_only", "order", "unsafe_hash"}
        or "" in cls.annotated
    ):
        raise Opaque(f"these options of the dataclass {cls.name} have no model")
    fields: dict[str, dict[str, object]] = {}
    for ancestor in reversed(cls.ancestry[1:]):
        fields |= m.program.synthetic.get(("fields", ancestor), {})
    for name in cls.annotated:
        found = cls.find(name)
        fields[name] = {"kw_only": options.get("kw_only", False)}
        if not (isinstance(found, Instance) and found.cls is modules.helper(m, "Field", "dataclasses")):
            fields[name] |= {} if found is MISSING else {"default": found}
        else:
            fields[name] |= cast("dict[str, object]", found.fields["options"])
            del cls.attributes[name]
            if "default" in fields[name]:
                cls.attributes[name] = fields[name]["default"]
    m.program.synthetic["fields", cls] = fields
    constants: dict[str, object] = {"_NONE": modules.helper(m, "ABSENT", "dataclasses")}
    parameters: tuple[list[str], list[str]] = ([], [])
    body = []
    for name, field in fields.items():
        constants[f"_default_{name}"] = field.get("default_factory", field.get("default"))
        default = f"_default_{name}()" if "default_factory" in field else f"_default_{name}"
        if field.get("init", True):
            suffix = "=_NONE" if "default_factory" in field else f"={default}" * ("default" in field)
            parameters[bool(field["kw_only"])].append(name + suffix)
            default = f"{default} if {name} is _NONE else {name}" if "default_factory" in field else name
        if field.get("init", True) or "default" in field or "default_factory" in field:
            body.append(
                f"_object.__setattr__(_self, {name!r}, {default})"
                if options.get("frozen")
                else f"_self.{name} = {default}"
            )
    body += ["_self.__post_init__()"] * cls.overrides("__post_init__")
    signature = ", ".join(["_self", *parameters[0], *["*"] * bool(parameters[1]), *parameters[1]])
    compared = "".join(f"{{0}}.{name}, " for name, field in fields.items() if field.get("compare", True))
    lines = [
        f"def __init__({signature}):",
        *(f"    {each}" for each in body or ["pass"]),
    ]
    lines.append(f"__match_args__ = {tuple(each.partition('=')[0] for each in parameters[0])!r}")
    symbols = {"eq": "=="} if options.get("eq", True) else {}
    for name, symbol in (
        symbols | ({"lt": "<", "le": "<=", "gt": ">", "ge": ">="} if options.get("order") else {})
    ).items():
        lines.append(
            f"def __{name}__(a, b): return ({compared.format('a')}) {symbol} ({compared.format('b')})"
            " if type(a) is type(b) else NotImplemented"
        )
    if options.get("frozen"):
        lines += [
            "def __setattr__(self, name, value): raise AttributeError",
            "def __delattr__(self, name): raise AttributeError",
        ]
    written = _written(m, "\n".join(lines), {**constants, "_object": object})
    written["__repr__"] = Hidden("the text of a dataclass has no model")
    if options.get("slots"):
        written["__slots__"] = tuple(fields)
    cls.attributes.update({name: each for name, each in written.items() if name not in cls.attributes})
    vars(cls).pop("inert", None)
