"""Random tokens and choices."""

import base64
import os
from typing import Any

from filtergen_analyzers.models.random_ import choice, randrange

__all__ = ["choice", "randbelow", "token_bytes", "token_hex", "token_urlsafe"]


def randbelow(exclusive_upper_bound: Any) -> Any:
    return randrange(exclusive_upper_bound)


def token_bytes(nbytes: Any = None) -> bytes:
    return os.urandom(32 if nbytes is None else nbytes)


def token_hex(nbytes: Any = None) -> str:
    return token_bytes(nbytes).hex()


def token_urlsafe(nbytes: Any = None) -> str:
    return base64.urlsafe_b64encode(token_bytes(nbytes)).rstrip(b"=").decode("latin-1")
