"""gettext, where no catalogue is installed."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["dgettext", "dngettext", "gettext", "ngettext", "npgettext", "pgettext"]


def gettext(message: Any) -> Any:
    support.assume("gettext finds no translation")
    return message


def ngettext(msgid1: Any, msgid2: Any, n: Any) -> Any:
    return gettext(msgid1 if n == 1 else msgid2)


def dgettext(domain: Any, message: Any) -> Any:
    return gettext(message) if isinstance(domain, str) else support.unmodelled("this domain")


def dngettext(domain: Any, msgid1: Any, msgid2: Any, n: Any) -> Any:
    return dgettext(domain, msgid1 if n == 1 else msgid2)


def pgettext(context: Any, message: Any) -> Any:
    return gettext(message)


def npgettext(context: Any, msgid1: Any, msgid2: Any, n: Any) -> Any:
    return ngettext(msgid1, msgid2, n)
