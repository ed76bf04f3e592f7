"""The second-order side of a pattern: its predicates and tuples, with the numbers left out.

In `link(f, V, (x, y), x)` the shape of the arguments is `("f", "V", ("", ""), "")`. A predicate name and a
shape without variables make a key, and each key holds one function of the numbers.
"""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

Shape: TypeAlias = "str | tuple[Shape, ...]"
Key: TypeAlias = tuple[str, Shape]
Binding: TypeAlias = dict[str, Shape]
# A name, and whether each argument is a number, a predicate or a tuple. None where a head is open.
Family: TypeAlias = tuple[str | None, str | None]

NUMBER = ""


def is_predicate_variable(name: str) -> bool:
    return name[:1].isupper()


def is_tuple_variable(name: str) -> bool:
    return name[:1] == "_"


def is_variable(name: str) -> bool:
    return name[:1] == "_" or name[:1].isupper()


def names(shape: Shape) -> Iterator[str]:
    if isinstance(shape, str):
        yield shape
    else:
        for item in shape:
            yield from names(item)


def variables(shape: Shape) -> list[str]:
    return list(dict.fromkeys(filter(is_variable, names(shape))))


def width(shape: Shape) -> int:
    return shape == NUMBER if isinstance(shape, str) else sum(map(width, shape))


def extent(shape: Shape) -> int:
    return 1 if isinstance(shape, str) else 1 + sum(map(extent, shape))


def filled(shape: Shape, binding: Mapping[str, Shape]) -> Shape:
    if isinstance(shape, str):
        return binding.get(shape, shape)
    return tuple(
        [binding.get(item, item) if isinstance(item, str) else filled(item, binding) for item in shape]
    )


def matches(pattern: Shape, ground: Shape, binding: Binding) -> bool:
    """Extends `binding`, which is of no use afterwards if the answer is no."""
    if isinstance(pattern, tuple):
        if not isinstance(ground, tuple) or len(pattern) != len(ground):
            return False
        return all(a == b or matches(a, b, binding) for a, b in zip(pattern, ground, strict=True))
    if not is_variable(pattern):
        return pattern == ground
    fits = isinstance(ground, tuple) == is_tuple_variable(pattern) and ground != NUMBER
    return fits and binding.setdefault(pattern, ground) == ground


def sorts(arguments: Shape) -> str | None:
    """None for arguments that a tuple variable captures."""
    return None if isinstance(arguments, str) else "".join(map(sort, arguments))


def sort(item: Shape) -> str:
    return "t" if isinstance(item, tuple) or is_tuple_variable(item) else "p" if item else "x"


def described(name: str, kinds: str) -> str:
    return f"{name}({', '.join({'x': 'x', 'p': 'P', 't': '_t_'}[kind] for kind in kinds)})"


def spelled(shape: Shape, numbers: Iterator[str]) -> str:
    if isinstance(shape, str):
        return shape or next(numbers)
    return f"({', '.join(spelled(item, numbers) for item in shape)})"
