"""os.environ, and a copy of it that is made for a command."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.failures_ import attempt
from filtergen_analyzers.models.partial_ import Partial


def getenv(key: Any, default: Any = None) -> Any:
    return default if support.is_unset(key) else support.variable(key)


class _Variables(Partial):
    def copy(self) -> "Copy":
        return Copy()

    def __or__(self, other: Any) -> "Copy":
        return copied(self, other)

    def __len__(self, *others: Any) -> Any:
        return support.unmodelled("this use of the environment")

    __iter__ = __ror__ = __eq__ = __contains__ = __getitem__ = __setitem__ = __delitem__ = __len__


class _Environ(_Variables):
    _steady_ = True

    def get(self, key: Any, default: Any = None) -> Any:
        return getenv(key, default)

    def __contains__(self, key: Any) -> bool:
        return getenv(key) is not None

    def __getitem__(self, key: Any) -> Any:
        attempt(KeyError)
        return support.variable(key)

    def __setitem__(self, key: Any, value: Any) -> None:
        self.update({key: value})

    def setdefault(self, key: Any, value: Any) -> Any:
        self[key] = value
        return support.variable(key)

    def update(self, other: Any = (), /, **more: Any) -> None:
        """An import may set variables, whose values are then unseen as those of any others."""
        if not support.is_importing():
            support.unmodelled("this use of the environment")
        for key in dict(other, **more):
            support.export(key)
        if not support.must_succeed():
            support.unmodelled("this use of the environment")


class Copy(_Variables):
    """What it holds is not followed, so it takes constants alone, and nothing can be read from it."""

    _like_ = "dict"

    def __setitem__(self, key: Any, value: Any) -> None:
        support.settled("the environment of a command", (key, value))
        if not (isinstance(key, str) and isinstance(value, str)) or "=" in key or "\0" in key + value:
            support.unmodelled("this variable in an environment")

    def update(self, other: Any = None, /, **more: Any) -> None:
        if not (other is None or isinstance(other, dict)):
            support.unmodelled("adding this to an environment")
        for each in (other or {}, more):
            for key, value in each.items():
                self[key] = value


def copied(variables: _Variables, more: Any) -> Copy:
    made = variables.copy()
    made.update(more)
    return made


environ = _Environ()
