"""Transverse outlines of involute gears, in normal modules, with a tooth (or a ring's space) centred on the x axis."""

import math
from typing import NamedTuple

import numpy as np

from kernels.gears.layout import DEDENDUM
from kernels.jit import Floats
from optimizer._models.pictures import Points

CHORD_ERROR = 5e-4  # modules
_FILLET_POINTS = 400  # before they are thinned


class Rack(NamedTuple):
    pressure: float  # normal, in rad
    helix: float

    @property
    def transverse(self) -> float:
        return math.atan(math.tan(self.pressure) / math.cos(self.helix))

    def pitch_radius(self, teeth: int) -> float:
        return teeth / (2 * math.cos(self.helix))

    def base_radius(self, teeth: int) -> float:
        return self.pitch_radius(teeth) * math.cos(self.transverse)


def circle(radius: float) -> Points:
    count = int(np.clip(math.pi * math.sqrt(radius / (2 * CHORD_ERROR)), 90, 3600))
    return np.asarray(radius * np.exp(2j * np.pi * np.arange(count) / count), complex)


def external_outline(rack: Rack, teeth: int, shift: float, tip: float) -> Points:
    """Return a sun or planet as the rack cuts it: involute flanks, and the fillet or undercut that its tip leaves."""
    radii, angles = _fillet(rack, teeth, shift)
    base = rack.base_radius(teeth)
    if 1 - shift > rack.pitch_radius(teeth) * math.sin(rack.transverse) ** 2:  # undercut: the two curves cross
        cutting = (radii < base) | (angles < _half_angle(rack, teeth, shift, radii))
        end = max(len(radii) if cutting.all() else int(cutting.argmin()), 1)
        radii, angles = radii[:end], angles[:end]
    below_tip = max(int(np.searchsorted(radii, tip)), 1)
    radii, angles = _thinned(radii[:below_tip], angles[:below_tip])
    flank = _flank_radii(base, radii[-1], tip)[1:] if radii[-1] < tip else radii[:0]
    return _all_teeth(teeth, np.append(radii, flank), np.append(angles, _half_angle(rack, teeth, shift, flank)))


def ring_outline(rack: Rack, teeth: int, shift: float, tip: float) -> Points:
    """Return a ring's bore. Its involutes run to the root circle, since a fillet would depend on its cutter."""
    radii = _flank_radii(rack.base_radius(teeth), tip, max(rack.pitch_radius(teeth) + shift + DEDENDUM, tip))
    return _all_teeth(teeth, radii, _half_angle(rack, teeth, shift, radii))


def _half_angle(rack: Rack, teeth: int, shift: float, radii: Floats) -> Floats:
    pressure = np.arccos(np.minimum(rack.base_radius(teeth) / radii, 1.0))
    at_pitch = (math.pi / 2 + 2 * shift * math.tan(rack.pressure)) / teeth
    return at_pitch + math.tan(rack.transverse) - rack.transverse - (np.tan(pressure) - pressure)


def _flank_radii(base: float, inner: float, outer: float) -> Floats:
    """Space points along an involute so that every chord strays as far. Its radius of curvature is the roll length."""
    start, end = (max(radius**2 - base**2, 0.0) ** 0.75 for radius in (inner, outer))
    count = math.ceil(abs(end - start) / (1.5 * base * math.sqrt(8 * CHORD_ERROR)))
    return np.hypot(base, np.linspace(start, end, min(max(count, 2), 100) + 1) ** (2 / 3))


def _fillet(rack: Rack, teeth: int, shift: float) -> tuple[Floats, Floats]:
    """Return radii and angles from the tooth's centre of the envelope of the rack's rounded tip, from the root up."""
    sin, cos, tan = math.sin(rack.pressure), math.cos(rack.pressure), math.tan(rack.pressure)
    rounding = min(DEDENDUM - 1, (math.pi / 4 - DEDENDUM * tan) * cos) / (1 - sin)
    normal = np.linspace(0, math.pi / 2 - rack.pressure, _FILLET_POINTS)
    centre = math.pi / 4 + (DEDENDUM - rounding) * tan + rounding / cos
    along = (centre - rounding * np.sin(normal)) / math.cos(rack.helix)
    height = shift - DEDENDUM + rounding * (1 - np.cos(normal))  # over the pitch circle
    # A point of the rack cuts when its normal passes through the pitch point.
    offset, pitch = height * np.tan(normal) * math.cos(rack.helix), rack.pitch_radius(teeth)
    return np.hypot(pitch + height, offset), np.arctan2(offset, pitch + height) + (along - offset) / pitch


def _thinned(radii: Floats, angles: Floats) -> tuple[Floats, Floats]:
    """Keep as few of a dense curve's points as the chord error allows."""
    if len(radii) < 3:
        return radii, angles
    steps = np.diff(radii * np.exp(1j * angles))
    bends = np.abs(np.angle(steps[1:] * steps[:-1].conj()))
    needed = np.cumsum(np.sqrt(np.abs(steps[1:]) * bends / (6 * CHORD_ERROR)))
    keep = np.unique([0, *(np.flatnonzero(np.diff(needed.astype(int))) + 1), len(radii) - 1])
    return radii[keep], angles[keep]


def _arc(radius: float, start: float, end: float) -> Points:
    """Return the points between an arc's ends."""
    count = math.ceil(abs(end - start) * math.sqrt(radius / (8 * CHORD_ERROR)))
    return radius * np.exp(1j * np.linspace(start, end, count + 1)[1:-1])


def _all_teeth(teeth: int, radii: Floats, angles: Floats) -> Points:
    """Repeat a flank, given from the inside out, on both sides of every tooth."""
    half_pitch = math.pi / teeth
    if angles[-1] < 0 < angles[0]:  # pointed: end where the flanks meet
        end = int((angles <= 0).argmax())
        point = np.interp(0, angles[[end, end - 1]], radii[[end, end - 1]])
        radii, angles = np.append(radii[:end], point), np.append(angles[:end], 0.0)
    angles = np.clip(angles, 0, half_pitch)
    flank = radii * np.exp(1j * angles)
    tip, root = _arc(radii[-1], -angles[-1], angles[-1]), _arc(radii[0], angles[0], 2 * half_pitch - angles[0])
    tooth = np.concatenate([flank.conj(), tip, flank[::-1], root])
    points = (np.exp(2j * half_pitch * np.arange(teeth))[:, None] * tooth).ravel()
    return points[np.abs(points - np.roll(points, 1)) > 1e-9]
