"""The flute's three sections, the rake along the tooth, and the grinder's set-up."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from kernels.cutter import wheel
from kernels.cutter.edge import find_edge
from kernels.cutter.rim import find_crossings
from kernels.jit import Floats
from kernels.lane_blocks import LANES
from optimizer._base.compiling import cached
from optimizer._models.builtin.kernel_inputs import kernel_inputs
from optimizer._models.contract import Model
from optimizer._models.pictures import Chart, Curve, Drawing, Picture, Points, Remark, Shape

PLACES = {"small": "small end", "middle": "middle", "large": "large end"}

_RADII = 8 * LANES  # on each flank of a flute
_MOST_FLUTES = 60
_STATIONS = 121
_TURN = np.linspace(0, 2 * np.pi, 720, endpoint=False)


class _Flute(NamedTuple):
    """What the wheel sweeps in one section, from the flute's bottom out to the blank. Angles are in rad."""

    radii: Floats
    least: Floats
    greatest: Floats
    rake: float
    by_face: bool


def draw(model: Model, design: Mapping[str, Any]) -> list[Picture]:
    block = np.zeros(wheel.SECTION_SIZE)
    block[: wheel.TWIST] = np.repeat(kernel_inputs(model, design), LANES)
    cached(wheel.set_wheel)(block)
    views = _set_up(design, block)
    if design["rake_middle"] is None:
        return [*views, Remark("In at least one section the wheel does not cut a flute.")]
    flutes = {end: _flute(block, share) for end, share in zip(PLACES, (0.0, 0.5, 1.0), strict=True)}
    # Each section stands in the cutter's own frame, so the helix has turned it.
    outlines = [
        Shape(f"section_{end}", _outline(flute, design["teeth"]) * np.exp(-1j * block[wheel.TWIST] * z), "path")
        for (end, flute), z in zip(flutes.items(), np.array([0, 0.5, 1]) * design["length"], strict=True)
    ]
    return [
        _side_by_side(flutes, design["teeth"]),
        _rake_chart(design, block),
        Drawing("Sections in the cutter's frame, from the small end", outlines),
        *views,
    ]


def _solve(block: Floats, share: float) -> None:
    cached(find_crossings)(block, share, np.zeros(5), np.zeros(5))
    cached(find_edge)(block)


def _flute(block: Floats, share: float) -> _Flute:
    _solve(block, share)
    outer, rake, by_face = block[wheel.RADIUS], block[wheel.RAKE], bool(block[wheel.BY_FACE])
    radii = outer - block[wheel.DEPTH] * (1 - np.linspace(0, 1, _RADII) ** 2)  # closest where the bottom is round
    quartic = np.polynomial.Polynomial(block[wheel.POWER_0 : wheel.POWER_4 + 1 : LANES])
    outside = block[[wheel.ROOT_BEHIND, wheel.ROOT_AHEAD], None] + 0 * radii
    inside = np.full_like(outside, block[wheel.DEEPEST])
    for _ in range(50):
        middle = (inside + outside) / 2
        within = quartic(middle) < (radii**2 - outer**2) * (1 + middle**2) ** 2
        inside, outside = np.where(within, middle, inside), np.where(within, outside, middle)

    rows, angles = block.reshape(-1, LANES), []
    for lanes in np.split(np.vstack([radii, inside]), _RADII // LANES, axis=1):
        rows[np.array([wheel.RADIUS, wheel.ROOT_BEHIND, wheel.ROOT_AHEAD]) // LANES] = lanes
        cached(find_edge)(block)
        angles.append(rows[np.array([wheel.LEAST_ANGLE, wheel.GREATEST_ANGLE]) // LANES])
    least, greatest = np.hstack(angles)
    return _Flute(radii, least, greatest, rake, by_face)


def _seen(radius: Floats | float, angle: Floats | float) -> Points:
    """Return polar points as seen from the small end: x is up, and y to the right."""
    return 1j * radius * np.exp(-1j * np.asarray(angle))


def _groove(flute: _Flute) -> Points:
    return np.concatenate([_seen(flute.radii, flute.least)[:0:-1], _seen(flute.radii, flute.greatest)])


def _outline(flute: _Flute, teeth: int) -> Points:
    """Return the blank less its flutes; less only one if they would overlap, or are too many to draw."""
    fit = teeth <= _MOST_FLUTES and flute.greatest.max() - flute.least.min() < 2 * np.pi / teeth
    pitch = 2 * np.pi / (teeth if fit else 1)
    land = np.linspace(flute.greatest[-1], flute.least[-1] + pitch, 2 + int(pitch / _TURN[1]))[1:-1]
    tooth = np.concatenate([_groove(flute), _seen(flute.radii[-1], land)])
    return np.outer(np.exp(-1j * pitch * np.arange(teeth if fit else 1)), tooth).ravel()


def _side_by_side(flutes: Mapping[str, _Flute], teeth: int) -> Drawing:
    shapes, left = [], 0.0
    for end, flute in flutes.items():
        radius, depth = flute.radii[-1], flute.radii[-1] - flute.radii[0]
        centre, left = left + 1.1 * radius, left + 2.2 * radius
        edge = _seen(radius, flute.least[-1])
        tangent = edge + depth * np.array([-1.0, 0.7]) * _seen(1.0, flute.least[-1] + flute.rake)
        shapes += [
            Shape(PLACES[end], centre + _outline(flute, teeth)),
            Shape("blank", centre + _seen(radius, _TURN), "guide"),
            Shape("radial line", centre + edge * np.array([0, 1 + 0.7 * depth / radius]), "guide", False),
            Shape("tangent", centre + tangent, "path", False),
            Shape(f"edge left by the {'face' if flute.by_face else 'rim'}", centre + edge[None], "target", False),
        ]
    return Drawing("The three sections, from the small end", shapes, exported=False)


def _rake_chart(design: Mapping[str, Any], block: Floats) -> Chart:
    shares, rakes = np.linspace(0, 1, _STATIONS), np.full((2, _STATIONS), np.nan)
    for station, share in enumerate(shares):
        _solve(block, share)
        if block[wheel.MISS] <= 0:
            rakes[int(block[wheel.BY_FACE]), station] = np.degrees(block[wheel.RAKE])
    z = shares * design["length"]
    curves = [Curve(f"left by the {part}", z, y) for part, y in zip(("rim", "face"), rakes, strict=True)]
    curves = [curve for curve in curves if np.isfinite(curve.y).any()]
    curves.append(
        Curve("sections", z[:: _STATIONS // 2], np.array([design[f"rake_{end}"] for end in PLACES]), "points")
    )
    return Chart("Rake along the tooth", "from the small end (mm)", "rake angle (°)", curves)


def _set_up(design: Mapping[str, Any], block: Floats) -> list[Picture]:
    """Return two views of the blank, with the wheel at its middle."""
    radii = np.array([design["diameter_small"], design["diameter_large"]]) / 2
    heights = radii - [design["depth_small"], design["depth_large"]]
    ends = np.array([0, design["length"]])
    tips = np.array([heights, [-design["offset_small"], -design["offset_large"]], ends])
    swivel = np.radians(design["swivel"])
    side = design["wheel_radius"] * np.array([0, np.sin(swivel), np.cos(swivel)])
    inward = block[[wheel.CENTRE_X, wheel.CENTRE_Y, wheel.CENTRE_Z]]
    x, y, z = tips.mean(axis=1)[:, None] + np.outer(inward, 1 - np.cos(_TURN)) + np.outer(side, np.sin(_TURN))
    above = [
        Shape("blank", np.concatenate([ends + 1j * radii, (ends - 1j * radii)[::-1]])),
        Shape("axis", ends + 0j, "guide", False),
        Shape("wheel", z - 1j * y),
        Shape("path of the tip", ends - 1j * tips[1], "path", False),
    ]
    behind = [
        *(Shape("blank", _seen(radius, _TURN)) for radius in sorted(radii, reverse=True)),
        Shape("wheel", y + 1j * x),
        Shape("path of the tip", tips[1] + 1j * heights, "path", False),
    ]
    return [
        Drawing("Set-up from above", above, exported=False),
        Drawing("Set-up from the small end", behind, exported=False),
    ]
