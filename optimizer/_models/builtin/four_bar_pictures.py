"""What the report and the exports show of a four-bar."""

import cmath
import math
from collections.abc import Mapping, Sequence

from optimizer._models.builtin.linkage_motion import Placed
from optimizer._models.builtin.linkage_pictures import JAMS, mechanism_pictures, numbers
from optimizer._models.contract import Model
from optimizer._models.pictures import Picture
from optimizer._models.quantities import Value


def draw(model: Model, design: Mapping[str, Value]) -> Sequence[Picture]:
    if design["transmission"] is None:
        return [JAMS]
    values = numbers(design)
    heading = values["frame_angle"]
    far = complex(values["pivot_x"], values["pivot_y"]) + cmath.rect(values["frame"], math.radians(heading))
    joints = [
        Placed("O", "ground", (), values["pivot_x"], values["pivot_y"]),
        Placed("Q", "ground", (), far.real, far.imag),
        Placed("A", "crank", (0,), values["crank"], heading, parts=("crank",)),
        Placed("B", "rrr", (2, 1), values["coupler"], values["rocker"], values["branch"], ("coupler", "rocker")),
        Placed("P", "point", (2, 3), values["point_along"], values["point_across"], parts=("coupler",)),
    ]
    return mechanism_pictures(joints, model.data, values, values["travel"], carrier=(2, 3), output=(1, 3), zero=heading)
