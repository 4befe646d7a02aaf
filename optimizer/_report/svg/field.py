"""A quantity over a plane, as filled contours."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from kernels.jit import Floats
from optimizer._models.pictures import Field
from optimizer._report.geometry import thinned
from optimizer._report.palette import INK, LIMIT, MUTED, heat
from optimizer._report.svg.axes import Axes, round_values, span
from optimizer._report.svg.chart import curve_markup
from optimizer._report.svg.markup import TOLERANCE, WIDTH, card, element, legend, path_data, text

_LEFT, _TOP, _WIDEST, _TALLEST = 76, 46, WIDTH - 76 - 104, 400
_SHORTEST_KEY = 140
_MOST_BANDS = 16
# They must stand out from blue, cream and orange alike.
_LINE_COLOURS = (
    INK,
    "#7b1fa2",
    "#00695c",
    LIMIT,
    "#0d2fd1",
    "#e0189a",
    "#2f9e00",
    "#6d4108",
    "#00a3b4",
    "#8a8a00",
    MUTED,
    "#ff3d00",
)


def field_svg(field: Field, framed: bool = True) -> str:
    import contourpy

    axes = _axes(field)
    low, high = span([field.values])
    inner = round_values(low, high, _MOST_BANDS)
    edges = np.array([low, *inner[(inner > low) & (inner < high)], high])
    content = [axes.markup(field.x_label, field.y_label, grid=False), _key(edges, field.value_label, axes)]
    labels = dict.fromkeys([*(curve.label for curve in field.curves), *(label for label, _ in field.levels)])
    colours = dict(zip(labels, itertools.cycle(_LINE_COLOURS)))
    if min(field.values.shape) >= 2:
        contours = contourpy.contour_generator(field.x, field.y, np.ma.masked_invalid(field.values), corner_mask=False)
        # Each band is painted over all the lower ones, so that no seam shows between them.
        for band, edge in enumerate([-np.inf, *edges[1:-1]]):
            outlines = zip(*contours.filled(edge, np.inf), strict=True)
            rings = [ring for points, offsets in outlines for ring in np.split(points, offsets[1:-1])]
            paint = {"fill": _band_colour(band, edges), "fill_rule": "evenodd", "stroke_opacity": 0.3}
            content.append(element("path", "", d=_lines(rings, axes), stroke=INK, stroke_width=0.5, **paint))
        for label, level in field.levels:
            line = _lines(contours.lines(level), axes)
            content.append(
                element("path", d=line, fill="none", stroke=colours[label], stroke_width=2, stroke_dasharray="6 4")
            )
    content += [curve_markup(curve, axes, colours[curve.label]) for curve in field.curves]
    below = max(axes.bottom + 48, _TOP + _SHORTEST_KEY + 14)
    keys, end = legend({label: colour for label, colour in colours.items() if label}, below)
    return card(field.title, end + 8, [*content, keys], framed)


def _axes(field: Field) -> Axes:
    x_span = span([field.x, *(curve.x for curve in field.curves)])
    y_span = span([field.y, *(curve.y for curve in field.curves)])
    if not field.to_scale:
        return Axes(x_span, y_span, _LEFT, _TOP, _WIDEST, 0.75 * _TALLEST)
    across, up = x_span[1] - x_span[0], y_span[1] - y_span[0]
    scale = min(_WIDEST / across, _TALLEST / up)
    return Axes(x_span, y_span, _LEFT + (_WIDEST - scale * across) / 2, _TOP, scale * across, scale * up)


def _lines(lines: Iterable[Any], axes: Axes) -> str:
    return "".join(path_data(thinned(axes.place(*line.T), TOLERANCE)) for line in lines)


def _band_colour(band: int, edges: Floats) -> str:
    return heat((band + 0.5) / (len(edges) - 1))


def _key(edges: Floats, label: str, axes: Axes) -> str:
    left, height = axes.left + axes.width + 16, max(axes.height, _SHORTEST_KEY)
    levels = _TOP + height * (edges[-1] - edges) / (edges[-1] - edges[0])
    parts = [
        element("rect", x=left, y=upper, width=12, height=lower - upper, fill=_band_colour(band, edges))
        for band, (lower, upper) in enumerate(itertools.pairwise(levels))
    ]
    every = 1 if height / len(edges) > 16 else 2
    for edge, level in zip(edges[1:-1:every], levels[1:-1:every], strict=True):
        parts.append(text(f"{edge:.6g}", left + 17, level + 4, fill=MUTED))
    turned = f"translate({left + 72:.0f} {_TOP + height / 2:.0f})rotate(-90)"
    return "".join([*parts, text(label, 0, 0, text_anchor="middle", transform=turned)])
