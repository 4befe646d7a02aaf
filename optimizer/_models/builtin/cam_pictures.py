"""The cams turning, their profiles for export, and the follower's motion and loads over a turn."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kernels.cams.cam import ANGLE_SLACK
from kernels.cams.panel import CAM
from kernels.jit import Floats
from optimizer._models.builtin.cam_profile import CHORD_ERROR, Trace, Tracer
from optimizer._models.contract import Model
from optimizer._models.pictures import Chart, Curve, Drawing, Motion, Picture, Points, Remark, Shape

_FRAMES = 180
_CAMS = ("cam", "conjugate_cam")
_CIRCLE = np.exp(2j * np.pi * np.arange(120) / 120)
_SAME_POINT = 1e-6  # mm
_JUMP = 1e-6  # of the greatest acceleration


def draw(model: Model, design: Mapping[str, Any]) -> list[Picture]:
    if 360 - design["rise_angle"] - design["dwell_angle"] - design["return_angle"] < -ANGLE_SLACK:
        return [Remark("Rise, dwell and return take more than one turn, so there is no cam to draw.")]
    if design["pressure_angle"] is None:
        return [Remark("The follower cannot make this stroke on this base circle, so there is no cam to draw.")]
    tracer = Tracer(model, design)
    with np.errstate(all="ignore"):
        trace = tracer.trace()
    profiles = Drawing("Profiles in the shaft's frame", _curves(trace), exported=tracer.fine)
    pictures: list[Picture] = [_mechanism(design, tracer.fixed, trace), profiles, *_charts(design, trace)]
    if not tracer.fine:
        pictures.append(Remark(f"This cam is too large to trace within {CHORD_ERROR} mm, so it is not exported."))
    if design["contact_stress"] is None:
        pictures.append(Remark("The cam is undercut: its profile loops, and a cut one would not give this motion."))
    if _acceleration_jumps(trace):
        pictures.append(Remark("The acceleration jumps. The jerk is infinite there, which its chart cannot show."))
    return pictures


def _acceleration_jumps(trace: Trace) -> bool:
    steps = abs(trace.acceleration - np.roll(trace.acceleration, 1))
    at_joints = np.diff(trace.angle, prepend=0.0) == 0
    return bool(steps[at_joints].max() > _JUMP * abs(trace.acceleration).max())


def _distinct(points: Points) -> Points:
    return points[abs(points - np.roll(points, -1)) > _SAME_POINT]


def _curves(trace: Trace, motion: Motion | None = None) -> list[Shape]:
    cams = list(zip(_CAMS, trace.profile, trace.pitch, strict=False))
    shapes = [Shape(name, _distinct(profile), motion=motion) for name, profile, _ in cams]
    return shapes + [Shape(f"{name}_pitch", _distinct(pitch), "path", motion=motion) for name, _, pitch in cams]


def _mechanism(design: Mapping[str, Any], fixed: Floats, trace: Trace) -> Drawing:
    angle = np.linspace(0, 2 * np.pi, _FRAMES, endpoint=False)
    travel, still = np.interp(angle, trace.angle, trace.travel), np.zeros(_FRAMES, complex)
    rollers = trace.pitch[:, 0]
    shapes = _curves(trace, Motion(still, fixed[CAM.sense] * angle))
    if design["follower"] == "rocker":
        pivot = design["centre_distance"]
        motion, rollers = Motion(still + pivot, -travel / design["arm"]), rollers - pivot
        shapes.append(Shape("follower", design["pivot_radius"] * _CIRCLE, motion=motion))
        link, grounds = np.insert(rollers, 1, 0), [0, pivot]
    else:
        motion, stem = (
            Motion(still + 1j * travel, still.real),
            rollers[0] + 1j * (design["lift"] + 3 * design["roller_radius"]),
        )
        link, grounds = np.insert(rollers, 0, stem), [0]
    shapes += [Shape("roller", centre + design["roller_radius"] * _CIRCLE, motion=motion) for centre in rollers]
    shapes += [
        Shape("follower", link, "link", False, motion),
        Shape("roller", rollers, "joint", False, motion),
        Shape("frame", np.array(grounds, complex), "ground", False),
    ]
    return Drawing("Cam and follower", shapes, exported=False)


def _charts(design: Mapping[str, Any], trace: Trace) -> list[Picture]:
    omega, names = design["speed"] * np.pi / 30, [name.replace("_", " ") for name in _CAMS]
    top = design["rise_angle"] + design["dwell_angle"]
    dwells = [("dwell", design["rise_angle"], top), ("dwell", top + design["return_angle"], 360.0)]
    charts = {
        ("Displacement", "along the roller's travel (mm)"): {"displacement": trace.travel},
        ("Speed", "at the roller (m/s)"): {"speed": trace.velocity * omega / 1000},
        ("Acceleration", "at the roller (m/s²)"): {"acceleration": trace.acceleration * omega**2 / 1000},
        ("Jerk", "at the roller (m/s³)"): {"jerk": trace.jerk * omega**3 / 1000},
        ("Pressure angle", "(°)"): dict(zip(names, trace.pressure_angle, strict=False)),
        ("Contact stress", "(MPa)"): dict(zip(names, trace.stress, strict=False)),
        ("Efficiency", "at each instant"): {"efficiency": trace.efficiency},
    }
    return [
        Chart(
            title,
            "cam angle (°)",
            f"{title.lower()} {unit}",
            [Curve(name, np.degrees(trace.angle), np.where(np.isfinite(y), y, np.nan)) for name, y in curves.items()],
            shaded=[dwell for dwell in dwells if dwell[2] - dwell[1] > ANGLE_SLACK],
        )
        for (title, unit), curves in charts.items()
    ]
