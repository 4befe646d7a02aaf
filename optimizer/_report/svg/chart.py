"""Curves on a pair of axes."""

from collections.abc import Sequence

import numpy as np

from kernels.jit import Floats
from optimizer._models.pictures import Chart, Curve
from optimizer._report.geometry import thinned, unbroken
from optimizer._report.palette import LIMIT, MUTED, colours
from optimizer._report.svg.axes import Axes, decades, span
from optimizer._report.svg.markup import TOLERANCE, WIDTH, card, dots, element, legend, path_data, text

_LEFT, _TOP, _HEIGHT = 76, 46, 280
_MANY_POINTS = 60


def curve_colours(curves: Sequence[Curve]) -> dict[str, str]:
    """Return a colour for each label. A lone limit is red."""
    limits = {curve.label for curve in curves if curve.style == "limit"}
    red = dict.fromkeys(limits, LIMIT) if len(limits) == 1 else {}
    return colours(curve.label for curve in curves if curve.label not in red) | red


def chart_svg(chart: Chart) -> str:
    xs = [_bar_edges(curve) if curve.style == "bars" else curve.x for curve in chart.curves]
    ys = [curve.y for curve in chart.curves]
    if any(curve.style in ("bars", "area") for curve in chart.curves):
        ys.append(np.zeros(1))
    dotted = any(curve.style == "points" for curve in chart.curves)
    x_span = span([decades(x) for x in xs] if chart.log_x else xs, 0.03 if dotted else 0.0)
    axes = Axes(x_span, span(ys, 0.05), _LEFT, _TOP, WIDTH - _LEFT - 26, _HEIGHT, chart.log_x)
    labels = curve_colours(chart.curves)
    keys, end = legend({label: colour for label, colour in labels.items() if label}, axes.bottom + 48)
    content = [axes.markup(chart.x_label, chart.y_label), *(_shading(axes, *shaded) for shaded in chart.shaded)]
    content += [curve_markup(curve, axes, labels[curve.label]) for curve in chart.curves]
    return card(chart.title, end + 8, [*content, keys])


def curve_markup(curve: Curve, axes: Axes, colour: str) -> str:
    points = axes.place(curve.x, curve.y)
    if curve.style == "points":
        return dots(points, colour, 4 if len(points) > _MANY_POINTS else 8)
    floor = float(axes.down(np.zeros(1))[0])
    if curve.style == "bars":
        sides = axes.across(_bar_edges(curve))
        bars = [
            f"M{left:.1f} {floor:.1f}V{top:.1f}H{right:.1f}V{floor:.1f}z"
            for left, right, top in zip(*sides, points.imag, strict=True)
            if np.isfinite([left, right, top]).all()
        ]
        return element("path", d="".join(bars), fill=colour, fill_opacity=0.7)
    if curve.style == "steps":  # each value holds until the next x
        points = np.repeat(points.real, 2)[1:] + 1j * np.repeat(points.imag, 2)[:-1]
    points = thinned(points, TOLERANCE)
    dashes = "6 5" if curve.style == "limit" else None
    line = element("path", d=path_data(points), fill="none", stroke=colour, stroke_width=1.8, stroke_dasharray=dashes)
    if curve.style != "area":
        return line
    areas = [np.append(piece, piece.real[[-1, 0]] + 1j * floor) for piece in unbroken(points)]
    return element("path", d="".join(path_data(area, True) for area in areas), fill=colour, fill_opacity=0.2) + line


def _bar_edges(curve: Curve) -> Floats:
    gaps = np.diff(np.unique(curve.x[np.isfinite(curve.x)]))
    half = 0.45 * (gaps.min() if len(gaps) else 1.0)
    return np.array([curve.x - half, curve.x + half])


def _shading(axes: Axes, label: str, start: float, end: float) -> str:
    left, right = np.clip(np.sort(axes.across(np.array([start, end]))), axes.left, axes.left + axes.width)
    if not right > left:
        return ""
    band = element("rect", x=left, y=axes.top, width=right - left, height=axes.height, fill=MUTED, opacity=0.13)
    return band + text(label, (left + right) / 2, axes.top + 13, text_anchor="middle", fill=MUTED)
