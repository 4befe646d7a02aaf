"""What the report and the exports show of a slider-crank."""

from collections.abc import Mapping, Sequence

from optimizer._models.builtin import linkage_motion as motion
from optimizer._models.builtin.linkage_motion import Placed
from optimizer._models.builtin.linkage_pictures import JAMS, numbers
from optimizer._models.contract import Model
from optimizer._models.pictures import Chart, Curve, Drawing, Picture
from optimizer._models.quantities import Value


def slider_joints(crank: float, phase: float, rod: float, offset: float) -> list[Placed]:
    """Return a crank about the origin, and a slider on a line along x."""
    return [
        Placed("O", "ground"),
        Placed("", "ground", p=1.0),
        Placed("A", "crank", (0,), crank, phase, parts=("crank",)),
        Placed("the slider", "rrp", (2, 0, 1), rod, offset, parts=("rod",)),
    ]


def draw(model: Model, design: Mapping[str, Value]) -> Sequence[Picture]:
    if design["transmission"] is None:
        return [JAMS]
    values = numbers(design)
    joints = slider_joints(values["crank"], 0.0, values["rod"], values["offset"])
    track = motion.traced(joints, motion.sweep(values["start_angle"], 360))
    shapes = motion.moving_shapes(joints, motion.frames(values["start_angle"], 360))
    curves = [
        Curve("position, mm", track.angles, track.places[-1].real),
        Curve("speed, mm/rad", track.angles, track.speeds[-1].real),
        Curve("acceleration, mm/rad²", track.angles, track.accelerations[-1].real),
    ]
    return [
        Drawing("Mechanism", [*shapes, motion.path_shape("stroke", track, -1)]),
        Chart("The slider's motion", "crank angle, °", "along its line", curves),
        motion.transmission_chart(joints, track, values["transmission_limit"]),
    ]
