"""The conversions of network addresses, which touch no network. A filter needs only the C module for them."""

import socket

from filtergen_analyzers.domain.atoms import Plain
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.primitives.table import CONSTANTS, Outcome, Use, export, primitive

export(socket, "error")
CONSTANTS.update({f"socket.{name}": int(getattr(socket, name)) for name in ("AF_INET", "AF_INET6")})


@primitive("socket.inet_aton", spelling="_socket.inet_aton(_0)")
def _packed(use: Use) -> Outcome | None:
    return Outcome((Plain(bytes, size(4)),), "OSError") if use.fits(object) else None


@primitive("socket.inet_pton", spelling="_socket.inet_pton(_0, _1)")
def _packed_in_family(use: Use) -> Outcome | None:
    return Outcome((Plain(bytes, size(16)),), "OSError") if use.fits(object, object) else None


@primitive("socket.inet_ntoa", spelling="_socket.inet_ntoa(_0)")
def _shown(use: Use) -> Outcome | None:
    return Outcome((Plain(str, size(15)),), "OSError") if use.fits(object) else None


@primitive("socket.inet_ntop", spelling="_socket.inet_ntop(_0, _1)")
def _shown_in_family(use: Use) -> Outcome | None:
    return Outcome((Plain(str, size(46)),), "ValueError") if use.fits(object, object) else None
