"""The passes over a skeleton that the specialiser has finished."""

from filtergen import _skeleton as sk
from filtergen._request import Options
from filtergen_analyzers.sinks.answers import without_excused, without_failed_paths
from filtergen_analyzers.sinks.checks import Checks
from filtergen_analyzers.sinks.selection import without_costs
from filtergen_analyzers.sinks.trail import Trail
from filtergen_analyzers.sinks.worlds import in_every_world


def finished(
    skeleton: sk.Skeleton, trail: Trail, options: Options, opened: frozenset[sk.Site] | None
) -> sk.Skeleton:
    if trail.sinks or trail.own:
        skeleton = Checks(skeleton, trail, options.root, opened).placed()
    if trail.answers or trail.unpacked:
        skeleton = without_excused(without_failed_paths(skeleton, trail), trail)
    if trail.answers or trail.unpacked or trail.own:
        skeleton = in_every_world(skeleton, trail, opened)
    if left_out := {"allocation", "steps"} - options.hazards:
        skeleton = without_costs(skeleton, left_out)
    return skeleton
