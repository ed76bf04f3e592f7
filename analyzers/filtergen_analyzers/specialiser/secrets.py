"""Keys that the surroundings give, and what is signed with them. A filter knows neither."""

from collections.abc import Mapping, Sequence

from filtergen_analyzers.domain import letters
from filtergen_analyzers.domain.atoms import Plain
from filtergen_analyzers.domain.heap import longest
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.sinks.answers import UTF_8
from filtergen_analyzers.specialiser import calls, configured, hazards
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic


def encoded(m: Machine, args: Sequence[Value], kwargs: Mapping[str, Value]) -> Value | None:
    """The method `encode` of a text that is a setting."""
    text, *options = *args, *kwargs.values()
    if text.term not in m.trail.settings or not text.only(str) or options[1:] or kwargs.keys() - {"encoding"}:
        return None
    if not all(each.constant in UTF_8 for each in options):
        return None
    m.assumptions["a setting that the target encodes is valid text"] = None
    made = hazards.unseen_of(m, "key", (Plain(bytes, longest(text.type)),), "a setting cannot be seen")
    m.trail.settings.add(made.term)
    return made


@intrinsic("support.is_secret")
def _is_secret(m: Machine, _: str, key: Value, /) -> Value:
    if key.hidden and not m.loading and calls.holds_no_input(key):
        configured.vouch(m, key.hidden, f"{key.hidden.title} is bytes")
        return known(True)
    return known(key.term in m.trail.settings and key.only(bytes))


@intrinsic("support.signature")
def _signature(m: Machine, _: str, count: Value, hexadecimal: Value, /) -> Value | None:
    if type(length := count.constant) is not int:
        return None
    atom = Plain(bytes, size(length), length)
    if hexadecimal.constant:
        atom = Plain(str, size(2 * length), 2 * length, letters.HEX)
    made = hazards.avoidable(m, "signature", (atom,), "a signature depends on a key that cannot be seen")
    m.trail.own.add(made.term)
    return made
