"""What the stand-ins ask of the specialiser. It handles these itself; the bodies say what they mean."""

import contextlib
import copy
import dataclasses
import functools
import hashlib
import logging
import os
import platform
import random
import string
import sys
import time
import weakref
from typing import Any

from filtergen._code import runtime

VERSION: tuple[Any, ...] = tuple(sys.version_info)
IMPLEMENTATION = sys.implementation.name, platform.python_implementation()
SYSTEM = platform.system()
TEMPLATE = string.Template.pattern


def sorted_by(items: list[Any], keys: list[Any], reverse: bool) -> list[Any]:
    return [items[at] for at in sorted(range(len(keys)), key=keys.__getitem__, reverse=reverse)]


def leaving(items: list[Any], function: Any, *args: Any) -> Any:
    """Calls the function. That has no model if it may change the list."""
    return function(*args)


def make_dataclass(cls: type, options: dict[str, Any]) -> Any:
    return dataclasses.dataclass(**options)(cls)


def rebuild(cls: type, base: type) -> Any:
    return type(base)(cls.__name__, (base,), dict(vars(cls)))


def publish(enumeration: Any) -> Any:
    """Makes its members variables of its module."""
    vars(sys.modules[enumeration.__module__]).update(enumeration.__members__)
    return enumeration


def disguise(wrapper: Any, wrapped: Any) -> Any:
    return functools.update_wrapper(wrapper, wrapped)


def cache_begin(name: str) -> None:
    """A cache of this name is about to be used."""


def cache_key(key: Any) -> None:
    hash(key[0])


def cache_call(cache: Any, size: Any, typed: bool, function: Any, args: Any, kwargs: Any) -> Any:
    """While a module loads, the cache is really kept."""
    return function(*args, **kwargs)


def cache_only(cache: Any, function: Any, args: Any, kwargs: Any) -> tuple[Any, ...]:
    """What the import has left in the cache of a function with no parameters, if anything."""
    return ()


def cache_clear(cache: Any) -> None:
    """Forgets what `cache_call` kept."""


def cache_filled(result: Any) -> Any:
    return result


def log(message: Any, args: tuple[Any, ...]) -> None:
    logging.getLogger(__name__).debug(message, *args)


def inherits(cls: type, name: str) -> bool:
    """Whether the attribute is still that of `object`."""
    return getattr(cls, name) is getattr(object, name)


def deep_copy(value: Any) -> Any:
    return copy.deepcopy(value)


def require_callable(value: Any) -> None:
    if not callable(value):
        raise TypeError("it cannot be called")


def unmodelled(what: str) -> Any:
    raise NotImplementedError(what)


def roughly(text: str) -> str:
    """Text that is about as long as the real one, and on which nothing may depend."""
    return text


def fields_of(thing: Any) -> Any:
    return dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else None


def is_data(value: Any) -> bool:
    """Whether it is no class or function, and no object of a class of the target's."""
    return type(value).__module__ == "builtins" and not callable(value)


def is_all_data(value: Any) -> bool:
    """Whether that is certain of it and of all that it holds. It may always say no."""
    return False


def is_atomic(value: Any) -> bool:
    return not is_data(value) and copy.copy(value) is value


def blank(like: Any) -> Any:
    return object.__new__(type(like))


def copy_fields(source: Any, target: Any, convert: Any) -> Any:
    vars(target).update({name: convert(value) for name, value in vars(source).items()})
    return target


def first_annotation(function: Any) -> Any:
    return next(iter(function.__annotations__.values()))


def parameters(function: Any, empty: Any) -> tuple[tuple[str, int, Any], ...]:
    """The name, the kind and the default of each."""
    raise NotImplementedError(function)


def forms(kind: type) -> dict[str, Any]:
    """An object of this class for each name of typing that only annotates."""
    raise NotImplementedError


def subscripted(form: Any, item: Any) -> Any:
    return form[item]


def digest(name: str, data: bytes) -> bytes:
    return hashlib.new(name, data).digest()


def same(left: Any, right: Any) -> bool:
    """`is`, where that can make a difference to `==`."""
    return left is right


def set_field(owner: Any, name: str, value: Any) -> None:
    vars(owner)[name] = value


def get_field(owner: Any, name: str, default: Any) -> Any:
    return vars(owner).get(name, default)


def time_parts(how: str, seconds: Any) -> tuple[int, ...]:
    return tuple(getattr(time, how)(seconds))


def time_seconds(parts: Any) -> float:
    return time.mktime(parts)


def inflate(data: bytes, window: int) -> tuple[bytes, bool, bytes]:
    return runtime._inflate(data, window)


def payload(value: Any) -> Any:
    """An object of a class derived from str, bytes or int, as that built-in."""
    if isinstance(value, int):
        return int.__int__(value)
    return (
        str.__str__(value) if isinstance(value, str) else bytes(value) if isinstance(value, bytes) else value
    )


def all_fields(owner: Any) -> dict[str, Any]:
    return dict(vars(owner))


def managed(manager: Any, function: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    return contextlib.contextmanager(function)(*args, **kwargs)


def assume(what: str) -> None:
    """The report lists this among its assumptions."""


def primitive(name: str, /, *args: Any, **options: Any) -> Any:
    """The table's entry of this name, which a target cannot call, or reaches through a stand-in."""
    raise NotImplementedError(name)


def is_unset(name: str) -> bool:
    return name not in os.environ


def export(name: str) -> None:
    """An import sets this environment variable."""


def disturb(setting: str) -> None:
    """An import changes this setting of the process."""


def rely_on(setting: str) -> None:
    """What follows has no model if an import has changed the setting."""


def variable(name: str) -> str:
    """An environment variable that is taken to be set."""
    return os.environ[name]


def folder(name: str) -> str:
    """The path of the folder that is so described, which depends on where the target runs."""
    raise NotImplementedError(name)


def package_folder(package: Any) -> str:
    """Imports the package, which is given by its name or as itself."""
    raise NotImplementedError(package)


def is_importing() -> bool:
    return False


def must_succeed() -> bool:
    """Whether a module is loading, which is taken to succeed, and no handler could take an error."""
    return False


def refuse(thing: Any, what: str, *holders: Any) -> None:
    """`what` has no model if a container may hold the object, which is the only one of its class."""


def is_constant(value: Any) -> bool:
    """Whether the input has no part in it. It may always say no."""
    return False


def stream(given: Any) -> Any:
    """None for the process's own output, which a command inherits."""
    return None if given in (sys.stdout, sys.stderr) else given


def is_setting(text: str) -> bool:
    """Whether the surroundings gave it, so that a filter cannot test it."""
    return False


def is_secret(key: Any) -> bool:
    """Whether it is bytes that the surroundings gave."""
    return False


def signature(size: int, hexadecimal: bool) -> Any:
    """A digest of so many bytes, under a key that a filter does not know."""
    return os.urandom(size).hex() if hexadecimal else os.urandom(size)


def temporary(part: str) -> str:
    """The `folder` for temporary files, or the random part of a `name` in it."""
    raise NotImplementedError(part)


def hold(lock: Any, held: bool) -> bool:
    """Follows a lock that a module made. False for any other, which keeps count itself."""
    return False


def weakly(thing: Any) -> Any:
    """Something that cannot be seen, and through which the thing may be reached."""
    return weakref.ref(thing)


def drawn(items: Any) -> Any:
    """One of the items of a sequence that has some, by chance."""
    return random.choice(items)


def placeholders(pattern: Any, template: Any) -> Any:
    """The text before the first placeholder, and each with its groups and the text after it.

    It may always give None.
    """


def steps(path: str, namespaces: Any) -> tuple[Any, ...]:
    """The steps of a constant path in an XML tree."""
    raise NotImplementedError(path)


def setting() -> bool:
    """How the process is set up, which may be either way."""
    return logging.getLogger().isEnabledFor(logging.DEBUG)


def pure(name: str, *args: str) -> Any:
    """The primitive of this name for paths of pathlib, on their text."""
    raise NotImplementedError(name)


def located(value: Any) -> Any:
    """The value. `__file__` becomes a constant here."""
    return value


def sink(kind: str, how: str, value: Any) -> None:
    """The value is used as a path, a command or a query."""


def demand(raised: str, condition: str, *values: Any) -> None:
    """The call raises unless the condition, spelled as in a filter, holds of the values."""


def need(what: str, condition: str, value: Any) -> None:
    """The call has no model unless the condition, spelled as in a filter, holds of the value."""


def settled(what: str, value: Any) -> None:
    """The call has no model if the input has a part in the value."""


def answer(what: str) -> Any:
    """Any value of this sort, from outside the program."""
    raise NotImplementedError(what)


def start() -> None:
    """A stream is opened or rewound."""


def piece(given: Any) -> Any:
    """An answer that is the next of a stream, and empty or false at its end."""
    return given


def whole(source: str, given: Any) -> Any:
    """An answer that is all that is left of a `file`, or of a command's `output`."""
    return given


def can_wrap(stream: Any) -> bool:
    """Whether it is a plain stream of bytes in memory, or the input's file. It may always say no."""
    return False


def wrap(stream: Any) -> None:
    """A reader has taken the stream, so no later use of it has a model but to close it."""


def is_closed(stream: Any) -> Any:
    """As the attribute, which has no model once a reader has taken the stream."""
    return stream.closed


def is_handled(error: Exception) -> bool:
    """Whether a handler may take an error of its sort, or one may leave the entry."""
    return True


def is_input_path(path: Any) -> bool:
    """Whether it names the file that is the input."""
    return False


def descriptor(number: Any) -> None:
    """The call has no model unless the system gave this number."""


def gives_a_row(query: str) -> bool:
    """Whether it certainly does, as `SELECT count(*)` does. It may always say no."""
    return False


def caught(*classes: type[Exception]) -> tuple[Any, ...]:
    """Those of the classes that a handler is waiting for."""
    return classes


def passes_handlers(kind: type[Exception]) -> None:
    """The real class is no `Exception`, so there is no model where it could be told from one."""


def refusals() -> tuple[Any, ...]:
    """The usual kinds of OSError, and any other that the target names."""
    return (OSError,)


def failure(kind: type[Exception]) -> Exception:
    """An exception as the outside world raises it. Its text and its number are not known."""
    return kind()


def streamed(items: list[Any], *classes: type[Exception]) -> Any:
    """An iterator over an answer, which may raise one of the classes in place of any item."""
    return iter(items)


def fails() -> bool:
    """Whether the outside world fails here."""
    return False


def wrapped(value: int, low: int, high: int) -> int:
    return (value - low) % (high - low + 1) + low


def use_path(path: Any, how: str) -> str:
    """The path's text, after the system has been asked for the `file`, `entry`, `folder` or `folders`.

    A `workplace` is the folder that a command runs in.
    """
    raise NotImplementedError(how)


def reserve(size: int) -> None:
    """So many bytes are set aside."""


def work(steps: int) -> None:
    """The real operation takes so many steps more."""


def words(given: Any) -> Any:
    """A list or a tuple, with the text of each path in it."""
    return [each if isinstance(each, str) else each.__fspath__() for each in given]


def each_value(given: Any) -> Any:
    """The items of a sequence or the values of a dict, as a tuple if they are known one by one; else None."""
    return tuple(given.values() if isinstance(given, dict) else given)


def bind(query: str, values: tuple[Any, ...]) -> None:
    """The database takes each of the values as a parameter."""


def column(key: Any) -> None:
    """A row is asked for this column, which has no model if the input chooses it."""


def unless_written(what: str) -> None:
    """The call has no model if the target writes input to any file, or runs a command."""


def hand_over(data: Any) -> None:
    """The target puts data where a later answer from outside may come from."""
