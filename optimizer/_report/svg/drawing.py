"""A drawing to scale. It moves by SVG's own animation, so it needs no script."""

import math

import numpy as np

from optimizer._models.pictures import Drawing, Motion, Points, Shape
from optimizer._report.geometry import MARKER_ROLES, loop_seconds, playable, screen_points, swept_box
from optimizer._report.palette import INK, MUTED, PAPER, colours
from optimizer._report.svg.markup import MARGIN, TOLERANCE, WIDTH, card, element, legend, path_data, text

_TOP = 52
_TALLEST = 420
_INSET = 32
# In px about the marked point, with y down.
MARKERS = {
    "joint": "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "ground": "l-8 13h16zm-12 13h24m-16-13a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "target": "m-4-4l8 8m0-8l-8 8",
}


def style(role: str, colour: str) -> dict[str, object]:
    """Return how a shape is painted. The report's drawings use the same."""
    styles: dict[str, dict[str, object]] = {
        "body": {"fill": colour, "fill_opacity": 0.25, "stroke": colour, "stroke_width": 1.1},
        "hole": {"fill": PAPER, "stroke": colour, "stroke_width": 1.1},
        "link": {"fill": "none", "stroke": colour, "stroke_width": 5},
        "path": {"fill": "none", "stroke": colour, "stroke_width": 1.8},
        "guide": {"fill": "none", "stroke": MUTED, "stroke_width": 0.7, "stroke_dasharray": "5 4"},
        "joint": {"fill": PAPER, "stroke": INK, "stroke_width": 1.4},
        "ground": {"fill": PAPER, "stroke": INK, "stroke_width": 1.4},
        "target": {"fill": "none", "stroke": colour, "stroke_width": 1.8},
    }
    return styles[role]


def part_colours(drawing: Drawing) -> dict[str, str]:
    """Return a colour for each part that shows one."""
    return colours(shape.part for shape in drawing.shapes if shape.role not in ("guide", "joint", "ground"))


def drawing_svg(drawing: Drawing, moving: bool) -> str:
    box = swept_box(drawing)
    scale = min((WIDTH - 2 * _INSET) / box.width, _TALLEST / box.height)
    origin = complex(WIDTH / 2 - scale * (box.left + box.right) / 2, _TOP + scale * box.top)
    parts = part_colours(drawing)
    shapes = [_shape(shape, parts.get(shape.part, INK), scale, origin, moving) for shape in drawing.shapes]
    bottom = _TOP + scale * box.height + 28
    keys, end = legend(parts, bottom + 14)
    return card(drawing.title, end + 8, [*shapes, _scale_bar(scale, drawing.unit, bottom), keys])


def _shape(shape: Shape, colour: str, scale: float, origin: complex, moving: bool) -> str:
    points = scale * screen_points(shape, TOLERANCE / scale).conj()
    paint = style(shape.role, colour)
    if shape.motion is None:
        return element("path", d=_outline(shape, origin + points), **paint)
    motion = playable(shape.motion)
    motion = Motion(origin + scale * motion.shift.conj(), -motion.turn)
    if not moving:
        placed = motion.shift[0] + points * np.exp(1j * motion.turn[0])
        return element("path", d=_outline(shape, placed), **paint)
    shifts = [f"{shift.real:.1f} {shift.imag:.1f}" for shift in motion.shift.tolist()]
    turns = [f"{turn:.2f}" for turn in np.degrees(motion.turn).tolist()]
    turning = element(
        "path", _animation("rotate", turns), d=_outline(shape, points), transform=f"rotate({turns[0]})", **paint
    )
    return element("g", _animation("translate", shifts) + turning, transform=f"translate({shifts[0]})")


def _outline(shape: Shape, points: Points) -> str:
    if shape.role in MARKER_ROLES:
        return "".join(f"M{z.real:.1f} {z.imag:.1f}{MARKERS[shape.role]}" for z in points.tolist())
    return path_data(points, shape.closed)


def _animation(kind: str, values: list[str]) -> str:
    if len(set(values)) == 1:
        return ""
    return element(
        "animateTransform",
        attributeName="transform",
        type=kind,
        values=";".join(values),
        dur=f"{loop_seconds(len(values)):g}s",
        calcMode="discrete",
        repeatCount="indefinite",
    )


def _scale_bar(scale: float, unit: str, y: float) -> str:
    longest = 120 / scale
    decade = 10.0 ** math.floor(math.log10(longest))
    length = max(factor * decade for factor in (1, 2, 5) if factor * decade <= longest * (1 + 1e-9))
    bar = element("path", d=f"M{MARGIN} {y - 5:.0f}v5h{length * scale:.1f}v-5", fill="none", stroke=MUTED)
    return bar + text(f"{length:g} {unit}", MARGIN + length * scale + 6, y + 1, fill=MUTED)
