"""Fitting polylines to a screen."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.jit import Floats
from optimizer._models.pictures import Drawing, Motion, Points, Shape

MARKER_ROLES = ("joint", "ground", "target")
_MOST_FRAMES = 180
_FRAMES_MEASURED = 36
_FRAMES_PER_SECOND = 20


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, points: Points) -> "Box":
        points = points[np.isfinite(points)]
        if not len(points):
            return cls(-1.0, -1.0, 1.0, 1.0)
        left, right, bottom, top = points.real.min(), points.real.max(), points.imag.min(), points.imag.max()
        # A point or a straight line still needs an area to be drawn in.
        least = 0.02 * (max(right - left, top - bottom) or 100.0)
        across, up = max(least - (right - left), 0) / 2, max(least - (top - bottom), 0) / 2
        return cls(float(left - across), float(bottom - up), float(right + across), float(top + up))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom


def swept_box(drawing: Drawing) -> Box:
    """Return the box that holds a drawing through its whole motion."""
    reached = [np.empty(0, complex)]
    for shape in drawing.shapes:
        frames = len(shape.motion.turn) if shape.motion else 1
        reached += [shape.placed(frame) for frame in range(0, frames, -(-frames // _FRAMES_MEASURED))]
    return Box.around(np.concatenate(reached))


def unbroken(points: Points) -> list[Points]:
    """Split a line where a point does not exist."""
    edges = np.flatnonzero(np.diff(np.isfinite(points), prepend=False, append=False))
    return [points[start:stop] for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def thinned(points: Points, tolerance: float) -> Points:
    return points[needed(points, tolerance)]


def needed(points: Points, tolerance: float) -> NDArray[np.bool_]:
    """Mark the points that keep a line within `tolerance`: Douglas and Peucker's method, a whole level at a time."""
    exists = np.isfinite(points)
    kept = ~exists
    if len(points) < 3:
        return np.ones(len(points), bool)
    kept[1:] |= ~exists[:-1]
    kept[:-1] |= ~exists[1:]
    kept[[0, -1]] = True
    points = np.where(exists, points, 0)
    while True:
        corners = np.flatnonzero(kept)
        piece = np.minimum(np.cumsum(kept) - 1, len(corners) - 2)
        error = np.where(kept, 0.0, _distance(points, points[corners[piece]], points[corners[piece + 1]]))
        worst = (error > tolerance) & (error == np.maximum.reduceat(error, corners[:-1])[piece])
        if not worst.any():
            return kept
        kept |= worst


def _distance(points: Points, start: Points, end: Points) -> Floats:
    chord = end - start
    along = ((points - start) * chord.conj()).real / np.maximum(np.abs(chord) ** 2, 1e-300)
    return np.abs(points - start - np.clip(along, 0, 1) * chord)


def screen_points(shape: Shape, tolerance: float) -> Points:
    points = np.asarray(shape.points, complex)
    return points[np.isfinite(points)] if shape.role in MARKER_ROLES else thinned(points, tolerance)


def playable(motion: Motion) -> Motion:
    """Return a motion with few enough frames for a page. A frame that does not exist repeats the one before."""
    exists = np.isfinite(motion.shift) & np.isfinite(motion.turn)
    frames = np.maximum.accumulate(np.where(exists, np.arange(len(exists)), exists.argmax()))
    frames = frames[:: -(-len(frames) // _MOST_FRAMES)]
    return Motion(np.nan_to_num(np.asarray(motion.shift, complex)[frames]), np.nan_to_num(motion.turn[frames]))


def loop_seconds(frames: int) -> float:
    return max(4.0, frames / _FRAMES_PER_SECOND)
