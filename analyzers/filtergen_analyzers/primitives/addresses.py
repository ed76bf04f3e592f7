"""The conversions of network addresses, which touch no network. A filter needs only the C module for them."""

import socket

from filtergen_analyzers.domain.atoms import Plain
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.primitives.table import CONSTANTS, Outcome, Use, export, primitive

export(socket, "error")
CONSTANTS.update({f"socket.{name}": int(getattr(socket, name)) for name in ("AF_INET", "AF_INET6")})

# How many arguments each takes, what it gives, and what it usually raises.
_CONVERSIONS = {
    "socket.inet_aton": (1, Plain(bytes, size(4)), "OSError"),
    "socket.inet_pton": (2, Plain(bytes, size(16)), "OSError"),
    "socket.inet_ntoa": (1, Plain(str, size(15)), "OSError"),
    "socket.inet_ntop": (2, Plain(str, size(46)), "ValueError"),
}


@primitive("socket.inet_aton", spelling="_socket.inet_aton(_0)")
@primitive("socket.inet_pton", spelling="_socket.inet_pton(_0, _1)")
@primitive("socket.inet_ntoa", spelling="_socket.inet_ntoa(_0)")
@primitive("socket.inet_ntop", spelling="_socket.inet_ntop(_0, _1)")
def _convert(use: Use) -> Outcome | None:
    arity, result, failure = _CONVERSIONS[use.name]
    return Outcome((result,), failure) if use.fits(*[object] * arity) else None
