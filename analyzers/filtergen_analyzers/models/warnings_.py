"""warnings, when they are not turned into errors."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["catch_warnings", "filterwarnings", "simplefilter", "warn"]

FILTERS = "the filters of warnings"


def warn(message: Any, category: Any = None, stacklevel: Any = 1, source: Any = None) -> None:
    if not isinstance(message, (str, Warning)):
        support.unmodelled("a warning that is no string")
    if isinstance(message, str) and category is not None and not issubclass(category, Warning):
        raise TypeError("category must be a Warning subclass")
    support.demand("TypeError", "isinstance(_0, int) and abs(_0) < 2**63", stacklevel)
    support.rely_on(FILTERS)
    support.log(message, ())


def simplefilter(action: str, category: Any = None, *, append: bool = False) -> None:
    if action not in ("ignore", "default", "once", "always", "module"):
        support.disturb(FILTERS)
        support.unmodelled("turning warnings into errors")


def filterwarnings(
    action: str, message: str = "", category: Any = None, module: str = "", *, append: bool = False
) -> None:
    simplefilter(action)
    if message or module:
        support.unmodelled("a filter of warnings that has a pattern")
    if category is not None and not (isinstance(category, type) and issubclass(category, Warning)):
        support.unmodelled("a category that is no warning")


class catch_warnings(Partial):
    def __enter__(self) -> None:
        """The filters are assumed not to raise, before and after."""

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        """Nothing is undone."""
