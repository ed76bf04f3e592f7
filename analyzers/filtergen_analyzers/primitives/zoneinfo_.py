"""The zones of the system's database. A filter reads the same one."""

import zoneinfo

from filtergen._code.runtime import _is_zone_name, _named_zone
from filtergen._skeleton import Op
from filtergen_analyzers.domain.amounts import exactly
from filtergen_analyzers.domain.atoms import NONE, Plain, Type
from filtergen_analyzers.domain.entities import MISSING
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.primitives.table import ATTRIBUTES, Outcome, Use, export, primitive

export(zoneinfo, "ZoneInfo")
ZONE: Type = (Plain(zoneinfo.ZoneInfo, size(80)),)
ATTRIBUTES[zoneinfo.ZoneInfo, "key"] = (Plain(str, size(80)),)


@primitive("_named_zone")
def _named(use: Use) -> Outcome | None:
    """None if there is no such zone. One whose name is a constant stays in the cache."""
    if not use.fits(str):
        return None
    if (key := use.first.constant) is not MISSING and _is_zone_name(key) and _named_zone(key):
        return Outcome(ZONE, steps=exactly(1))
    return Outcome(
        (*ZONE, *NONE),
        allocates=exactly(32 << 10),
        steps=exactly(1000),
        within=(Op("_is_zone_name(_0)", (use.first.operand,)), "this name of a zone has no model"),
    )
