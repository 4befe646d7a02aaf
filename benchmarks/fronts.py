"""Problems whose Pareto front is known, written as users' models, and the hypervolume of a set of points.

Sources: Zitzler, Deb and Thiele (2000) for ZDT1; Deb, Thiele, Laumanns and Zitzler (2002) for DTLZ2.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

REFERENCE = 1.1  # in every objective


@dataclass(frozen=True)
class KnownFront:
    name: str
    function: Callable[..., tuple[float, ...]]
    objectives: int
    even_points: Callable[[int], np.ndarray]

    def study(self, **search: Any) -> dict[str, Any]:
        from optimizer import model

        names = [f"f{n}" for n in range(1, self.objectives + 1)]
        return {
            "model": model(outputs=names)(self.function),
            "parameters": {f"x{n}": {"min": 0, "max": 1} for n in range(1, 11)},
            "goal": {"minimize": names},
        } | ({"search": search} if search else {})


def zdt1(x1, x2, x3, x4, x5, x6, x7, x8, x9, x10):
    distance = 1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10
    return x1, distance * (1 - math.sqrt(x1 / distance))


def dtlz2(x1, x2, x3, x4, x5, x6, x7, x8, x9, x10):
    radius = 1.0
    for x in (x3, x4, x5, x6, x7, x8, x9, x10):
        radius += (x - 0.5) ** 2
    up, round_ = x1 * math.pi / 2, x2 * math.pi / 2
    return radius * math.cos(up) * math.cos(round_), radius * math.cos(up) * math.sin(round_), radius * math.sin(up)


def _along_zdt1(count: int) -> np.ndarray:
    root = np.linspace(0, 1, 20_001)
    length = np.r_[0, np.cumsum(np.hypot(np.diff(root**2), np.diff(root)))]
    root = np.interp(np.linspace(0, length[-1], count), length, root)
    return np.c_[root**2, 1 - root]


def _over_octant(count: int) -> np.ndarray:
    """Return Das and Dennis's lattice on the sphere, with at least `count` points."""
    side = math.ceil((math.sqrt(8 * count + 1) - 3) / 2)
    lattice = np.array([(i, j, side - i - j) for i in range(side + 1) for j in range(side + 1 - i)], float)
    return lattice / np.linalg.norm(lattice, axis=1, keepdims=True)


ZDT1 = KnownFront("ZDT1", zdt1, 2, _along_zdt1)
DTLZ2 = KnownFront("DTLZ2", dtlz2, 3, _over_octant)


def hypervolume(points: np.ndarray) -> float:
    """Return the volume that two or three minimised objectives dominate, up to the reference point."""
    points = points[(points < REFERENCE).all(axis=1)]
    points = points[np.argsort(points[:, 0])]
    if points.shape[1] == 2:
        return float(np.diff(np.r_[points[:, 0], REFERENCE]) @ (REFERENCE - np.minimum.accumulate(points[:, 1])))
    levels = np.unique(points[:, 2])
    slices = [hypervolume(points[points[:, 2] <= level, :2]) for level in levels]
    return float(np.diff(np.r_[levels, REFERENCE]) @ slices)
