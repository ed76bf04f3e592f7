"""The bound that a corpus of each size gives, drawn as SVG on logarithmic axes."""

import math

from filtergen._bound import binomial_epsilon, held_out_size, inputs_needed
from filtergen._report import percent, percent_up
from filtergen._subject import Analysis
from filtergen_filters._html.markup import Markup, tag

_WIDTH, _HEIGHT = 440, 220
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 420, 10, 180
_POINTS = 80


def plot(analysis: Analysis) -> Markup:
    result, goal = analysis.result, analysis.options.epsilon
    delta = result.bound.delta
    across = math.ceil(math.log10(2 * max(result.inputs, inputs_needed(goal, delta))))
    sizes = sorted({round(10 ** (across * step / _POINTS)) for step in range(_POINTS + 1)})
    curve = [(size, binomial_epsilon(held_out_size(size, goal, delta), 0, delta)) for size in sizes]
    down = max(1, math.ceil(-math.log10(min(curve[-1][1], result.bound.epsilon, goal) / 1.5)))

    def x(size: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * math.log10(max(size, 1)) / across, 1)

    def y(epsilon: float) -> float:
        return round(_TOP - (_BOTTOM - _TOP) * math.log10(epsilon) / down, 1)

    grid = []
    for size in (10**power for power in range(0, across + 1, 1 + across // 7)):
        grid.append(tag("line.grid", x1=x(size), x2=x(size), y1=_TOP, y2=_BOTTOM))
        grid.append(tag("text", f"{size:,}", x=x(size), y=_BOTTOM + 16, text_anchor="middle"))
    for share in (10.0**-power for power in range(0, down + 1, 1 + down // 7)):
        grid.append(tag("line.grid", x1=_LEFT, x2=_RIGHT, y1=y(share), y2=y(share)))
        grid.append(tag("text", percent(share), x=_LEFT - 8, y=y(share) + 4, text_anchor="end"))
    here = x(result.inputs), y(result.bound.epsilon)
    label = f"this corpus: {percent_up(result.bound.epsilon)}"
    side = {"text_anchor": "end"} if here[0] > _RIGHT - 110 else {}
    return tag(
        "svg",
        grid,
        tag("text", "inputs in the corpus", x=(_LEFT + _RIGHT) / 2, y=_HEIGHT - 4, text_anchor="middle"),
        tag("text", "ε", x=2, y=(_TOP + _BOTTOM) / 2 + 4),
        tag("line.goal", x1=_LEFT, x2=_RIGHT, y1=y(goal), y2=y(goal)),
        tag("text", f"asked for: {percent(goal)}", x=_LEFT + 6, y=y(goal) - 5),
        tag("polyline.curve", points=" ".join(f"{x(size)},{y(epsilon)}" for size, epsilon in curve)),
        tag("circle.here", cx=here[0], cy=here[1], r=5),
        tag(
            "text.here",
            label,
            x=here[0] + (30 if side else 9),
            y=here[1] + (20 if result.bound.epsilon <= goal or here[1] < 24 else -8),
            **side,
        ),
        viewBox=f"0 0 {_WIDTH} {_HEIGHT}",
        role="img",
        aria_label=f"The bound against the size of the corpus; {label}",
    )
