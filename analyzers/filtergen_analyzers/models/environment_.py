"""os.environ, for variables that are not set."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

_SET = "an environment variable that is set, or that the input names,"


def getenv(key: Any, default: Any = None) -> Any:
    return default if support.is_unset(key) else support.unmodelled(_SET)


class _Environ(Partial):
    def get(self, key: Any, default: Any = None) -> Any:
        return getenv(key, default)

    def __contains__(self, key: Any) -> bool:
        return getenv(key) is not None

    def __getitem__(self, key: Any) -> Any:
        return support.unmodelled("reading an environment variable with no default")

    def __len__(self, *others: Any) -> Any:
        return support.unmodelled("this use of the environment")

    __iter__ = __setitem__ = __delitem__ = __or__ = __ror__ = __eq__ = __len__


environ = _Environ()
