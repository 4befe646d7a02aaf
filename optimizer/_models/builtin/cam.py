"""The disc cam."""

from kernels.cams import cam
from kernels.cams.laws import LAW
from kernels.jit import row_names
from optimizer._input.limits import NOT_NEGATIVE, POSITIVE, Limits
from optimizer._models.builtin.cam_pictures import draw
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition, Output, Parameter

_SHARE = Limits(at_least=0, at_most=1)
_STROKE_ANGLE = Limits(above=0, at_most=360)


def _choice(name: str, meaning: str, default: str, choices: tuple[str, ...]) -> Parameter:
    return Parameter(name, meaning, default=default, kind="choice", choices=choices)


def _friction(name: str, meaning: str, unit: str, default: float) -> Parameter:
    return Parameter(name, meaning, unit, default, NOT_NEGATIVE, illustrative=True)


CAM = Model(
    name="cam",
    summary="A disc cam drives a roller on a rocker or a slider, held by a spring or by a second, conjugate cam.",
    parameters=(
        _choice("follower", "what carries the roller", "rocker", row_names(cam.FOLLOWER)),
        _choice("closure", "what holds the roller on the cam", "conjugate", row_names(cam.CLOSURE)),
        _choice("turning", "the cam's sense, as drawn", "anticlockwise", row_names(cam.TURNING)),
        _choice("law", "the motion law of the rise and the return", "cycloidal", row_names(LAW)),
        Parameter("ramp_in", "shaped law: share of the speeding up in which acceleration builds", "", 0.5, _SHARE),
        Parameter("ramp_out", "shaped law: share of the rest in which acceleration fades", "", 1.0, _SHARE),
        Parameter("peak_at", "share of the rise at which speed peaks", "", 0.5, Limits(at_least=0.1, at_most=0.9)),
        Parameter("rise_angle", "cam angle of the rise", "°", 120.0, _STROKE_ANGLE),
        Parameter("dwell_angle", "cam angle of the dwell at the top", "°", 40.0, Limits(at_least=0, at_most=360)),
        Parameter("return_angle", "cam angle of the return; the low dwell takes the rest", "°", 120.0, _STROKE_ANGLE),
        Parameter("base_radius", "least radius of the working profile", "mm", 40.0, POSITIVE),
        Parameter("roller_radius", "radius of each roller", "mm", 8.0, POSITIVE),
        Parameter("width", "width of the contact", "mm", 10.0, POSITIVE),
        Parameter("centre_distance", "rocker: from the cam's axis to the pivot", "mm", 80.0, POSITIVE),
        Parameter("arm", "rocker: from the pivot to the roller's centre", "mm", 52.0, POSITIVE),
        Parameter("pivot_radius", "rocker: radius of its hub", "mm", 10.0, NOT_NEGATIVE),
        Parameter("swing", "rocker: its stroke", "°", 25.0, Limits(above=0, below=180)),
        Parameter("inertia", "rocker: moment of inertia of all that it drives", "kg·m²", 0.005, POSITIVE),
        Parameter("lift", "slider: its stroke", "mm", 20.0, POSITIVE),
        Parameter("offset", "slider: how far its line lies to the right of the cam's axis", "mm", 0.0),
        Parameter("mass", "slider: mass of all that it drives", "kg", 2.0, POSITIVE),
        Parameter("speed", "speed of the camshaft", "rev/min", 300.0, POSITIVE),
        Parameter("load", "force at the roller that resists the rise", "N", 0.0, NOT_NEGATIVE),
        Parameter("preload", "the spring's force in the low dwell, or the pair's squeeze", "N", 0.0, NOT_NEGATIVE),
        Parameter("spring_rate", "spring: its stiffness along the roller's travel", "N/mm", 0.0, NOT_NEGATIVE),
        Parameter("dynamic_factor", "multiplies the inertia force, to allow for vibration", "", 1.0, POSITIVE),
        _friction("roller_friction", "rolling and pin friction, as a coefficient at the contact", "", 0.012),
        _friction("guide_friction", "slider: coefficient of friction in its guide", "", 0.1),
        Parameter("shaft_friction", "friction-circle radius of the camshaft's bearings", "mm", 0.14, NOT_NEGATIVE),
        _friction("pivot_friction", "rocker: friction-circle radius of its bearings", "mm", 0.14),
        Parameter("modulus", "Young's modulus of cam and roller", "MPa", 210000.0, POSITIVE),
    ),
    outputs=(
        Output("peak_velocity", "the law's constant B: top speed for a unit stroke in unit time"),
        Output("peak_acceleration", "the law's constant C: top acceleration, likewise"),
        Output("peak_power", "the law's constant D: top product of speed and acceleration, likewise"),
        Output("start_angle", "rocker: angle between the arm and the line of centres in the low dwell", "°"),
        Output("pressure_angle", "greatest pressure angle of either cam", "°"),
        Output("pressure_angle_rise", "greatest pressure angle of the first cam on the rise", "°"),
        Output("pressure_angle_return", "greatest pressure angle of the first cam on the return", "°"),
        Output("pitch_curvature_radius", "least convex radius of curvature of a pitch curve", "mm"),
        Output("curvature_radius", "least convex radius of curvature of a working profile", "mm"),
        Output("outer_radius", "greatest radius of a working profile", "mm"),
        Output("contact_force", "greatest normal force on a roller", "N"),
        Output("contact_stress", "greatest Hertz stress; none if a bend is undercut", "MPa"),
        Output("drive_torque", "greatest torque on the camshaft, either way", "N·m"),
        Output("lost_work", "work lost to friction in one turn", "J"),
        Output("loss_constant", "Senyk's E: the lost work over the inertia load's own scale"),
        Output("efficiency", "work passed to and from the follower, over that plus the lost work"),
    ),
    conditions=(
        Condition("timing", "rise, dwell and return fit into one turn"),
        Condition("assembles", "the roller reaches the base circle, and the follower can make its stroke"),
        Condition("no_undercut", "the roller is smaller than every convex bend of its path, and cuts no other flank"),
        Condition("keeps_contact", "spring: the roller never leaves the cam"),
        Condition("clears_pivot", "rocker: the cams pass its hub"),
        Condition("resolved", "the figures keep their stated accuracy; only absurd proportions break this"),
    ),
    kernel=Kernel(cam.evaluate, row_names(cam.IN), row_names(cam.OUT), row_names(cam.MARGIN), cost=5e-6),
    draw=draw,
)
