"""Designs' pictures as the page's data, thinned to what a screen shows."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from kernels.jit import Floats
from optimizer._models.pictures import Chart, Curve, Drawing, Field, Picture, Points, Shape
from optimizer._report.geometry import loop_seconds, needed, playable, screen_points, swept_box
from optimizer._report.palette import INK
from optimizer._report.svg.axes import decades, span
from optimizer._report.svg.chart import curve_colours
from optimizer._report.svg.drawing import MARKERS, part_colours, style
from optimizer._report.svg.field import field_svg

_MOST_BYTES = 4_000_000
_STEPS = 20_000  # across a drawing; its points are rounded to these
_RESOLUTION = 3000  # a line strays by at most one such part of its picture
_MOST_CURVE_POINTS = 3000


def gallery(rows: Sequence[int], draw: Callable[[int], Sequence[Picture]], wanted: int) -> dict[int, list[Any]]:
    """Return the pictures of these rows, for as many as there is room, and at least the first `wanted`."""
    drawn: dict[int, list[Any]] = {}
    size = 0
    for place, row in enumerate(rows):
        pictures = [picture_data(picture) for picture in draw(row)]
        size += len(json.dumps(pictures, separators=(",", ":")))
        if size > _MOST_BYTES and place >= wanted:
            break
        if pictures:
            drawn[row] = pictures
    return drawn


def picture_data(picture: Picture) -> dict[str, Any]:
    if isinstance(picture, Drawing):
        return _drawing(picture)
    if isinstance(picture, Chart):
        return _chart(picture)
    if isinstance(picture, Field):
        return {"kind": "field", "title": picture.title, "svg": field_svg(picture, framed=False)}
    return {"kind": "remark", "title": "", "text": picture.text}


def rounded(numbers: Floats, digits: int = 6) -> list[float | None]:
    return [float(f"{x:.{digits}g}") if np.isfinite(x) else None for x in np.asarray(numbers, float).ravel().tolist()]


def _drawing(drawing: Drawing) -> dict[str, Any]:
    box, parts = swept_box(drawing), part_colours(drawing)
    step = max(box.width, box.height) / _STEPS
    lines: dict[tuple[Any, ...], int] = {}  # planets, say, share one outline
    shapes = [_shape(shape, parts.get(shape.part, INK), step, lines) for shape in drawing.shapes]
    return {
        "kind": "drawing",
        "title": drawing.title,
        "unit": drawing.unit,
        "box": list(box),
        "step": step,
        "parts": list(parts.items()),
        "lines": list(lines),
        "shapes": shapes,
    }


def _shape(shape: Shape, colour: str, step: float, lines: dict[tuple[Any, ...], int]) -> dict[str, Any]:
    points = screen_points(shape, step * _STEPS / _RESOLUTION)
    data = {
        "line": lines.setdefault(tuple(_steps(points, step)), len(lines)),
        "closed": bool(shape.closed and np.isfinite(points).all()),
        "role": shape.role,
        "marker": MARKERS.get(shape.role),
        "style": {name.replace("_", "-"): value for name, value in style(shape.role, colour).items()},
    }
    if shape.motion is None:
        return data
    motion = playable(shape.motion)
    turn = np.degrees(motion.turn).round(2).tolist()
    return data | {"shift": _steps(motion.shift, step), "turn": turn, "seconds": loop_seconds(len(turn))}


def _steps(points: Points, step: float) -> list[int | None]:
    """Return x, y, x, y, … in whole steps."""
    numbers = np.column_stack([points.real, points.imag]) / step
    numbers[~np.isfinite(points)] = np.nan
    return [round(number) if number == number else None for number in numbers.ravel().tolist()]


def _chart(chart: Chart) -> dict[str, Any]:
    colours = curve_colours(chart.curves)
    return {
        "kind": "chart",
        "title": chart.title,
        "x": chart.x_label,
        "y": chart.y_label,
        "log": chart.log_x,
        "shaded": [[label, *rounded(np.array(ends))] for label, *ends in chart.shaded],
        "designsAt": chart.designs_at,
        "curves": [_curve(curve, chart.log_x) | {"colour": colours[curve.label]} for curve in chart.curves],
    }


def _curve(curve: Curve, log_x: bool) -> dict[str, Any]:
    x, y = np.asarray(curve.x, float), np.asarray(curve.y, float)
    if curve.style in ("line", "area", "limit"):
        across = decades(x) if log_x else x
        with np.errstate(invalid="ignore"):
            kept = needed(across / np.ptp(span([across])) + 1j * y / np.ptp(span([y])), 1 / _RESOLUTION)
        x, y = x[kept], y[kept]
    kept = _envelope(y)
    return {"label": curve.label, "style": curve.style, "x": rounded(x[kept]), "y": rounded(y[kept])}


def _envelope(y: Floats) -> Any:
    """Return the places of a long record's highs and lows, so that thinning loses no peak."""
    if len(y) <= _MOST_CURVE_POINTS:
        return slice(None)
    width = -(-2 * len(y) // _MOST_CURVE_POINTS)
    blocks = np.pad(y, (0, -len(y) % width), "edge").reshape(-1, width)
    ends = [np.nan_to_num(blocks, nan=np.inf).argmin(axis=1), np.nan_to_num(blocks, nan=-np.inf).argmax(axis=1)]
    return np.union1d(np.minimum(width * np.arange(len(blocks)) + ends, len(y) - 1), [0, len(y) - 1])
