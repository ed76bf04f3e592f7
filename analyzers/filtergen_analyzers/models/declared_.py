"""What a sink that a plugin declares does with its argument, by its kind."""

import subprocess
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.failures_ import attempt


def path(value: Any) -> None:
    support.use_path(value, "entry")


def command(value: Any) -> None:
    subprocess.call(value, shell=isinstance(value, str))


def sql(value: Any) -> None:
    if not isinstance(value, str):
        support.unmodelled("a query that is no str")
    support.sink("sql", "portable", value)
    support.demand("ValueError", "_is_text(_0)", value)
    attempt(Exception)
