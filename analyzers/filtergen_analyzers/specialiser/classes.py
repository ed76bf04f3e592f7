"""Class statements, and the standard library's ways of making classes: enums, named tuples, dataclasses."""

import ast
import keyword
from collections.abc import Mapping, Sequence

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import (
    MISSING,
    UNSET,
    Class,
    Frame,
    Function,
    Instance,
    Wrapper,
    derives,
    foreign,
)
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    attributes,
    calls,
    expressions,
    folding,
    functions,
    hazards,
    modules,
    statements,
)
from filtergen_analyzers.specialiser.machine import Machine, Opaque

Base = Class | type
_DERIVABLE = (object, tuple, list, dict, set, str, bytes, int, float, type)


def define(m: Machine, node: ast.ClassDef) -> Value:
    if not m.loading:
        return hazards.unknown(
            m,
            "a class that is defined on each call has no model; move it to the module",
            expressions.visible(m),
        )
    given = [folding.raw(each) for each in expressions.operands(m, node, *node.bases)]
    options = {each.arg or "**": expressions.evaluate(m, each.value) for each in node.keywords}
    bases = [
        each
        for each in given
        if not (isinstance(each, Hidden) and each.name in ("typing.Generic", "typing.Protocol"))
    ]
    cell = Frame(m.frame.module, functions.enclosing(m.frame), constants={"__class__": UNSET})
    namespace: dict[str, object] = {
        "__module__": m.frame.module.name,
        "__doc__": ast.get_docstring(node, clean=False),
    }
    with m.having(frame=Frame(m.frame.module, cell, constants=namespace, is_class=True)):
        for statement in node.body:
            modules.top_level(m, statement)
    m.at(node)
    annotated = tuple(
        each.target.id
        for each in node.body
        if isinstance(each, ast.AnnAssign)
        and isinstance(each.target, ast.Name)
        and "ClassVar" not in ast.unparse(each.annotation)
    )
    if bases == [foreign("typing.NamedTuple")]:
        defaults = [namespace.pop(name) for name in annotated if name in namespace]
        bases, namespace["__slots__"] = [named_tuple(m, node.name, annotated, defaults)], ()
    cls = create(m, node.name, bases, namespace, options, cell)
    cls.annotated = annotated
    if any(
        word in ast.unparse(each.annotation)
        for each in node.body
        if isinstance(each, ast.AnnAssign)
        for word in ("InitVar", "KW_ONLY")
    ):
        cls.annotated = ("",)
    return known(cls)


def create(
    m: Machine,
    name: str,
    given: Sequence[object],
    namespace: dict[str, object],
    options: Mapping[str, Value],
    cell: Frame | None = None,
) -> Class:
    bases = tuple(
        each
        for each in given
        if isinstance(each, Class)
        or (isinstance(each, type) and (each in _DERIVABLE or issubclass(each, BaseException)))
    )
    if len(bases) < len(given):
        raise Opaque(f"a base of {name} has no model")
    options = dict(options)
    meta = options.pop("metaclass", known(type)).constant
    cls = Class(name, bases or (object,), namespace, m.frame.module)
    cls.ancestry = (cls, *_linearised(cls.bases))
    parents = [each for each in cls.ancestry[1:] if isinstance(each, Class)]
    cls.abstract_base = meta is foreign("abc.ABCMeta") or any(each.abstract_base for each in parents)
    cls.metaclass = (
        meta
        if isinstance(meta, Class)
        else next((each.metaclass for each in parents if each.metaclass), None)
    )
    custom = {
        name
        for each in (cls.metaclass.ancestry if cls.metaclass else ())
        if isinstance(each, Class)
        for name in each.attributes
    }
    if not (isinstance(meta, Class) or meta in (type, foreign("abc.ABCMeta"))) or any(
        each[:2] == "__" for each in custom - {"__init__", "__module__", "__doc__"}
    ):
        raise Opaque(f"the metaclass of {name} has no model")
    if isinstance(namespace.get("__slots__"), Hidden) or any(
        isinstance(each, Instance) and each.cls.overrides("__set_name__") for each in namespace.values()
    ):
        raise Opaque(f"the attributes of {name} cannot be seen")
    if cell and cell.constants:
        cell.constants["__class__"] = cls
    for special in ("__init_subclass__", "__class_getitem__"):
        if isinstance(namespace.get(special), Function):
            namespace[special] = Wrapper("classmethod", namespace[special])
    if any(each.module.is_model and each.name == "Enum" for each in parents):
        _enumerate(m, cls)
    hook = cls.find("__init_subclass__", cls)
    if isinstance(hook, Wrapper):
        calls.call(m, attributes.bound(m, hook, None, cls), [], options)
    if cls.metaclass and cls.metaclass.overrides("__init__"):
        calls.call(
            m,
            folding.constant(m, cls.metaclass.find("__init__")),
            [known(cls), known(name), known(bases), known(dict(namespace))],
        )
    wanted = [
        each
        for each in m.program.options.allow
        if each in (name, f"{cls.module.name}.{name}")
        or (each.endswith(f".{name}") and each.split(".")[0] == cls.module.name.split(".")[0])
    ]
    if wanted and derives(cls, Exception):
        m.program.allowed.append(cls)
        m.heap.changed = True
    return cls


def by_metaclass(m: Machine, meta: Class | type, args: Sequence[Value]) -> Value:
    """`type(name, bases, namespace)`, or the same call of a metaclass."""
    match [each.constant for each in args]:
        case [str(name), tuple(bases), dict(namespace)] if m.loading:
            return known(create(m, name, bases, dict(namespace), {"metaclass": known(meta)}))
    return hazards.unknown(m, "making a class in this way has no model", args)


def _linearised(bases: tuple[Base, ...]) -> list[Base]:
    lines: list[list[Base]] = [
        list(each.ancestry if isinstance(each, Class) else each.__mro__) for each in bases
    ]
    lines.append(list(bases))
    order: list[Base] = []
    while lines := [line for line in lines if line]:
        head = next((line[0] for line in lines if not any(line[0] in other[1:] for other in lines)), None)
        if head is None:
            raise Opaque("its bases have no consistent order")
        order.append(head)
        lines = [line[1:] if line[0] is head else line for line in lines]
    return order


def _enumerate(m: Machine, cls: Class) -> None:
    if any(
        name in each.attributes
        for each in cls.ancestry
        if isinstance(each, Class) and not each.module.is_model
        for name in ("__new__", "__init__", "_missing_", "_generate_next_value_", "_ignore_")
    ):
        raise Opaque(f"the enum {cls.name} makes its own members")
    members: dict[str, Instance] = {}
    last = 0
    for name, value in list(cls.attributes.items()):
        if (
            (name.startswith("_") and name.endswith("_"))
            or name.startswith(f"_{cls.name}__")
            or isinstance(value, Function | Wrapper)
        ):
            continue
        if value is modules.helper(m, "AUTO", "enum"):
            value = name.lower() if cls.builtin is str else last + 1
        if not isinstance(value, str | bytes | int | float | tuple | None) or (
            cls.builtin is not object and type(value) is not cls.builtin
        ):
            raise Opaque(f"the value of {cls.name}.{name} cannot be seen")
        last = max(last, value) if isinstance(value, int) else last
        member = Instance(
            f"{cls.name}_{name}",
            cls,
            {"_name_": name, "_value_": value},
            MISSING if cls.builtin is object else value,
        )
        cls.attributes[name] = members[name] = next(
            (each for each in members.values() if each.fields["_value_"] == value), member
        )
    cls.members = members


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
        f"def _make(_cls, _items):\n    _items = _tuple(_items)\n    if _len(_items) != {len(fields)}: raise TypeError\n    [{listed}] = _items\n    return _tuple.__new__(_cls, ({listed}))",
        "_make = classmethod(_make)",
        "def _asdict(self): return {"
        + "".join(f"{each!r}: self[{at}], " for at, each in enumerate(fields))
        + "}",
        "def _replace(self, /, **changes):\n    for name in changes:\n        if name not in self._fields: raise ValueError\n"
        "    return _tuple.__new__(type(self), ("
        + "".join(f"changes.get({each!r}, self[{at}]), " for at, each in enumerate(fields))
        + "))",
        *(
            f"{each} = _property(lambda self: _tuple.__getitem__(self, {at}))"
            for at, each in enumerate(fields)
        ),
    ]
    namespace = _written(
        m, "\n".join(lines), {"_tuple": tuple, "_len": foreign("len"), "_property": foreign("property")}
    )
    new = namespace["__new__"]
    assert isinstance(new, Function)
    new.defaults = {
        field: folding.constant(m, default)
        for field, default in zip(reversed(fields), reversed(defaults), strict=False)
    }
    return create(m, name, [tuple], namespace, {})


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
        described = isinstance(found, Instance) and found.cls is modules.helper(m, "Field", "dataclasses")
        fields[name] = {
            "kw_only": options.get("kw_only", False),
            **(found.fields["options"] if described else {} if found is MISSING else {"default": found}),
        }  # type: ignore[attr-defined, dict-item]
        if described:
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
    compared = "".join(f"{{0}}.{name}, " for name, field in fields.items() if field.get("compare", True))
    lines = [
        f"def __init__({', '.join(['_self', *parameters[0], *['*'] * bool(parameters[1]), *parameters[1]])}):",
        *(f"    {each}" for each in body or ["pass"]),
    ]
    lines.append(f"__match_args__ = {tuple(each.partition('=')[0] for each in parameters[0])!r}")
    symbols = {"eq": "=="} if options.get("eq", True) else {}
    for name, symbol in (
        symbols | ({"lt": "<", "le": "<=", "gt": ">", "ge": ">="} if options.get("order") else {})
    ).items():
        lines.append(
            f"def __{name}__(a, b): return ({compared.format('a')}) {symbol} ({compared.format('b')}) if type(a) is type(b) else NotImplemented"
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
