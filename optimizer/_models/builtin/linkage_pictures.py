"""What the report and the exports show of a `linkage`."""

from collections.abc import Mapping, Sequence

import numpy as np

from kernels.jit import Floats
from kernels.linkages import linkage
from kernels.linkages.joints import JOINT
from kernels.linkages.targets import HEAD_SIZE, TARGET_ROWS
from optimizer._base.compiling import cached
from optimizer._input.table import Table
from optimizer._models.builtin import linkage_motion as motion
from optimizer._models.builtin.linkage_joints import read_joints
from optimizer._models.builtin.linkage_motion import Placed
from optimizer._models.builtin.linkage_targets import is_untimed, path_points, runs_clockwise, target_constants
from optimizer._models.contract import Model
from optimizer._models.pictures import Chart, Curve, Drawing, Picture, Remark
from optimizer._models.quantities import Value

JAMS = Remark("This mechanism cannot make its motion, so it is not drawn.")


def numbers(design: Mapping[str, Value]) -> dict[str, float]:
    return {
        name: np.nan if value is None else float(value)
        for name, value in design.items()
        if isinstance(value, int | float | None)
    }


def draw(model: Model, design: Mapping[str, Value]) -> Sequence[Picture]:
    if design["transmission"] is None:
        return [JAMS]
    values = numbers(design)
    column = np.array([[values.get(name, np.nan)] for name in model.kernel.parameters])
    placed = cached(linkage.joints_of)(column, model.kernel.constants)
    joints = [
        Placed(joint.name, joint.kind, joint.parents, row[JOINT.p], row[JOINT.q], joint.side)
        for joint, row in zip(read_joints(model.data["joints"]), placed.tolist(), strict=True)
    ]
    last = len(joints) - 1
    link = (joints[last].parents or (last,))[0], last
    return mechanism_pictures(joints, model.data, values, 360.0, carrier=link, output=link)


def mechanism_pictures(
    joints: Sequence[Placed],
    data: Mapping[str, Table],
    values: Mapping[str, float],
    travel: float,
    carrier: tuple[int, int],
    output: tuple[int, int],
    zero: float = 0.0,
) -> list[Picture]:
    """Draw a mechanism whose last joint follows the path. The links from the first to the second joint of `carrier`
    and `output` answer to `tilt` and to the function; their angles count from the direction `zero`."""
    start = values["start_angle"]
    travel *= values["direction"] if is_untimed(data) else -1 if runs_clockwise(data) else 1
    track = motion.traced(joints, motion.sweep(start, travel))
    met = motion.traced(joints, _path_angles(joints, data, values))

    def link(of: motion.Track, ends: tuple[int, int]) -> np.ndarray:
        return (of.places[ends[1]] - of.places[ends[0]]) * np.exp(-1j * np.radians(zero))

    shapes = [motion.path_shape(f"path of {joints[-1].name}", track, -1), *motion.target_shapes(data, met.places[-1])]
    pictures: list[Picture] = [
        Drawing("Mechanism", [*motion.moving_shapes(joints, motion.frames(start, travel)), *shapes])
    ]
    if "path" in data:
        pictures.append(Drawing("Path and targets", shapes, exported=False))
        pictures.append(motion.miss_chart(track, met.angles, met.places[-1] - path_points(data)))
        if "tilt" in data["path"]:
            tilts = met.angles, data["path"]["tilt"], link(met, carrier)
            pictures.append(motion.angle_chart("Tilt", track, link(track, carrier), tilts))
    wanted = None
    if "function" in data:
        at = motion.traced(joints, start + data["function"]["angle"])
        wanted = at.angles, data["function"]["output"], link(at, output)
    pictures.append(motion.angle_chart("Output angle", track, link(track, output), wanted))
    pictures.append(motion.transmission_chart(joints, track, values["transmission_limit"]))
    rates = [
        Curve("speed, mm/rad", track.angles, np.abs(track.speeds[-1])),
        Curve("acceleration, mm/rad²", track.angles, np.abs(track.accelerations[-1])),
    ]
    return [*pictures, Chart(f"Speed and acceleration of {joints[-1].name}", "crank angle, °", "size", rates)]


def _path_angles(joints: Sequence[Placed], data: Mapping[str, Table], values: Mapping[str, float]) -> Floats:
    if not is_untimed(data):
        return values["start_angle"] + data["path"]["angle"] if "path" in data else np.empty(0)
    targets = target_constants(data)[HEAD_SIZE:].reshape(TARGET_ROWS, -1)
    angles = np.empty(len(data["path"]))
    cached(linkage.untimed_angles)(motion.joint_table(joints), targets, values["direction"], angles)
    return np.degrees(angles)
