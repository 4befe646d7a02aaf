"""What a model draws of one design. These hold data only; the report and the exports do the drawing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from kernels.jit import Floats

Points = NDArray[np.complex128]  # x + iy, with y up


@dataclass(frozen=True, eq=False)
class Motion:
    """A rigid motion in evenly timed frames, played in a loop: a point z is at `shift + z·exp(i·turn)`."""

    shift: Points
    turn: Floats  # rad


@dataclass(frozen=True, eq=False)
class Shape:
    """A polyline. Roles: `body` is a filled outline, `hole` an empty one, `link` a thick bar, `path` a traced curve,
    `guide` a thin construction line, and `joint`, `ground` and `target` put a marker on each point."""

    part: str  # its layer in DXF and SVG; shapes of one part share a colour
    points: Points
    role: Literal["body", "hole", "link", "path", "guide", "joint", "ground", "target"] = "body"
    closed: bool = True  # the last point joins the first, which is not repeated
    motion: Motion | None = None

    def placed(self, frame: int = 0) -> Points:
        if self.motion is None:
            return self.points
        return self.motion.shift[frame] + self.points * np.exp(1j * self.motion.turn[frame])


@dataclass(frozen=True, eq=False)
class Drawing:
    """A view to scale, painted in order. All its motions have as many frames.

    Exports hold frame 0 of each drawing with `exported`, so its points must be fine enough to cut from.
    """

    title: str
    shapes: Sequence[Shape]
    unit: str = "mm"
    exported: bool = True


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    x: Floats
    y: Floats  # NaN breaks the line
    style: Literal["line", "points", "bars", "steps", "limit", "area"] = "line"


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_label: str  # with its unit
    y_label: str
    curves: Sequence[Curve]
    shaded: Sequence[tuple[str, float, float]] = ()  # label, and the span of x
    designs_at: tuple[str, str] | None = None  # two names: each of the study's designs is a dot at their values
    log_x: bool = False


@dataclass(frozen=True, eq=False)
class Field:
    """A quantity over a plane, in colour with contour lines."""

    title: str
    x_label: str
    y_label: str
    value_label: str
    x: Floats  # rising, not always evenly
    y: Floats
    values: Floats  # one row per y; NaN is left blank
    levels: Sequence[tuple[str, float]] = ()  # contour lines to stress, by label
    curves: Sequence[Curve] = ()  # laid on top
    to_scale: bool = True


@dataclass(frozen=True)
class Remark:
    """A sentence that a reader of this design must not miss."""

    text: str


# The first picture is the one that best shows the design.
Picture = Drawing | Chart | Field | Remark
