"""Motion, geometry and forces at the evenly spaced samples of one panel: a stretch of the turn on which all is smooth.

Each roller is described in a frame that has the cam's axis at 0 and y along the roller's travel. A slider is then a
rocker whose arm has no curvature. With s the travel and ′ the rate per radian of the cam, the roller's centre is at
(x, y), and the pitch curve's outward normal lies along (x − σs′, y), where σ is 1 for a cam that turns anticlockwise.
"""

import math

import numpy as np

from kernels.cams import laws
from kernels.jit import Floats, inlined, rows, vectorised
from kernels.polynomial_trig import sine

# What stays fixed round the turn, in mm, N and rad.
CAM = rows(
    "sense stroke roller start_x start_y arm_curvature peak_at rise high_dwell fall low_dwell paired inertia_force "
    "load preload spring_rate fork_cos fork_sin roller_friction shaft_friction pivot_friction guide_friction"
)
PHASE = rows("rise high_dwell fall low_dwell")
CAM_SIZE = CAM.guide_friction + 1

SAMPLES = 32
# Where each quantity's samples start in a panel. Fixed places in one array spare the loops any test for overlap.
(
    LAW_TRAVEL,
    LAW_VELOCITY,
    LAW_ACCELERATION,
    TRAVEL,  # s
    TO_GO,  # the stroke less s, which keeps its digits near the top
    VELOCITY,  # s′
    ACCELERATION,  # s″
    NEEDED,  # the force F that the follower needs
    X,
    Y,
    TILT,  # tangent of the pressure angle
    BEND,  # the roller's radius times the pitch curve's curvature; 1 and above is undercut
    FORCE,  # normal force
    STRESS,  # normal force over (1 − bend): the square of the Hertz stress, but for a constant
    REACH,  # square of the working profile's radius
    BEARING_X,  # the sum of both normal forces, in the first roller's frame
    BEARING_Y,
    LOSS,  # work lost per radian
    TORQUE,
    OVERRUN,  # the torque with its sign changed
    RELIEF,  # by how much the force on the cam falls short of the spring's force at the top
    PANEL_SIZE,
) = range(0, 22 * SAMPLES, SAMPLES)

# From one sample to the next, the normal and the roller's lever about the cam's axis may change by this share.
SMOOTH = 0.1
LEAST_GAP = 1e-12  # keeps the stress finite on an undercut cam
# Gregory's rule: the trapezoid rule with its ends corrected, exact for cubics.
_WEIGHTS = np.array([3 / 8, 7 / 6, 23 / 24, *[1.0] * (SAMPLES - 6), 23 / 24, 7 / 6, 3 / 8])


@vectorised
def sample_law(law: Floats, piece: int, low: float, high: float, panel: Floats) -> None:
    """Sample S, S′ and S″ from share `low` to `high` of a piece. Both halves of both strokes can use the result."""
    step = (high - low) / (SAMPLES - 1)
    for i in range(SAMPLES):
        share = low + step * i
        travel = velocity = acceleration = 0.0
        for n in range(laws.TERMS - 1, -1, -1):
            travel = travel * share + law[piece, laws.TRAVEL + n]
            velocity = velocity * share + law[piece, laws.VELOCITY + n]
            acceleration = acceleration * share + law[piece, laws.ACCELERATION + n]
        panel[LAW_TRAVEL + i], panel[LAW_VELOCITY + i], panel[LAW_ACCELERATION + i] = travel, velocity, acceleration


@vectorised
def move(cam: Floats, phase: int, upper: int, width: float, panel: Floats) -> float:
    """Scale the sampled law, which spans `width` in k, to the follower. Return the cam angle that this takes.

    The `upper` half of a stroke is the law's first half, counted back from the top. A dwell needs no law.
    """
    angle, stroke = cam[CAM.rise + phase], cam[CAM.stroke]
    stretch = 2.0 * (1.0 - cam[CAM.peak_at]) if upper else 2.0 * cam[CAM.peak_at]
    moving = phase == PHASE.rise or phase == PHASE.fall
    rate = 0.0 if not moving else 1.0 / angle if phase == PHASE.rise else -1.0 / angle
    height, push = stroke * stretch if moving else 0.0, (-stroke if upper else stroke) * rate * rate / stretch
    inertia_force, load = cam[CAM.inertia_force], cam[CAM.load] if phase == PHASE.rise else 0.0
    for i in range(SAMPLES):
        near, acceleration = height * panel[LAW_TRAVEL + i], push * panel[LAW_ACCELERATION + i]
        panel[TRAVEL + i] = stroke - near if upper else near
        panel[TO_GO + i] = near if upper else stroke - near
        panel[VELOCITY + i] = stroke * rate * panel[LAW_VELOCITY + i]
        panel[ACCELERATION + i], panel[NEEDED + i] = acceleration, inertia_force * acceleration + load
    return angle * stretch * width if moving else angle


@inlined
def roller_centre(start_x: float, start_y: float, arm_curvature: float, travel: float) -> tuple[float, float]:
    """Return x and y of the first roller. Half angles keep them exact for a long arm or a short travel."""
    half = 0.5 * arm_curvature * travel
    sin, cos = sine(half), sine(0.5 * math.pi - half)
    chord = 2.0 * sin / arm_curvature if arm_curvature > 0.0 else travel
    lever = 1.0 + arm_curvature * start_x
    x = start_x - 2.0 * start_y * sin * cos - lever * chord * sin
    return x, start_y + lever * chord * cos - 2.0 * start_y * sin * sin


@vectorised
def touch(cam: Floats, second: int, span: float, panel: Floats) -> tuple[int, int]:
    """Sample the contact of one cam, the first before the second.

    Count the samples that lie too far from the next, and those at which the working profile overhangs.
    """
    sense, roller, curvature = cam[CAM.sense], cam[CAM.roller], cam[CAM.arm_curvature]
    start_x, start_y, paired = cam[CAM.start_x], cam[CAM.start_y], cam[CAM.paired] > 0.0
    preload, spring_rate, friction = cam[CAM.preload], cam[CAM.spring_rate], cam[CAM.roller_friction]
    # The second roller mirrors the first, and its frame is turned by the angle between the rocker's arms.
    side, cos, sin = (-1.0, cam[CAM.fork_cos], cam[CAM.fork_sin]) if second else (1.0, 1.0, 0.0)
    step = span / ((SAMPLES - 1) * SMOOTH)
    for i in range(SAMPLES):  # two short loops overlap better in the processor than one long one
        travel, to_go = panel[TRAVEL + i], panel[TO_GO + i]
        x, lever = roller_centre(start_x, start_y, curvature, to_go if second else travel)
        panel[X + i], panel[Y + i] = x, side * lever
    rough = overhanging = 0
    for i in range(SAMPLES):
        x, y, travel, v, a = panel[X + i], panel[Y + i], panel[TRAVEL + i], panel[VELOCITY + i], panel[ACCELERATION + i]
        bearing_x, bearing_y, loss = panel[BEARING_X + i], panel[BEARING_Y + i], panel[LOSS + i]
        lever, across, sweep = abs(y), x - sense * v, (sense + curvature * v) * v
        square = across * across + y * y
        length = math.sqrt(square)
        per_length, per_lever = 1.0 / length, 1.0 / lever
        bend = roller * (y * (y - a) + across * (across - sweep)) * per_length * per_length * per_length

        needed = side * panel[NEEDED + i]
        shared, sprung = max(preload + 0.5 * needed, needed), needed + preload + spring_rate * travel
        press = max(shared if paired else sprung, 0.0) * per_lever
        force = press * length

        panel[TILT + i], panel[BEND + i] = abs(across) * per_lever, bend
        panel[FORCE + i], panel[STRESS + i] = force, force / max(1.0 - bend, LEAST_GAP)
        height = (x * across + y * y) * per_length  # of the pitch curve's tangent above the cam's axis
        panel[REACH + i] = x * x + y * y + roller * (roller - 2.0 * height)
        panel[BEARING_X + i] = (bearing_x if second else 0.0) + press * (across * cos - y * sin)
        panel[BEARING_Y + i] = (bearing_y if second else 0.0) + press * (across * sin + y * cos)
        panel[LOSS + i] = (loss if second else 0.0) + friction * force * length
        turns_fast = (sweep * sweep + a * a) * step * step > square
        rough += turns_fast | (abs(v * (1.0 + curvature * x)) * step > lever)
        overhanging += height < roller
    return rough, overhanging


@vectorised
def drive(cam: Floats, span: float, panel: Floats) -> tuple[float, float]:
    """Add the bearings' friction and sample the torque. Return the work lost and the work passed, in N·mm."""
    shaft, guide = cam[CAM.shaft_friction], cam[CAM.guide_friction]
    pivot, spring_rate = cam[CAM.pivot_friction] * cam[CAM.arm_curvature], cam[CAM.spring_rate]
    spring_preload = 0.0 if cam[CAM.paired] > 0.0 else cam[CAM.preload]
    lost = passed = 0.0
    for i in range(SAMPLES):
        v, needed, bearing_x = panel[VELOCITY + i], panel[NEEDED + i], panel[BEARING_X + i]
        bearing = math.sqrt(bearing_x * bearing_x + panel[BEARING_Y + i] * panel[BEARING_Y + i])
        loss = panel[LOSS + i] + shaft * bearing + (pivot * bearing + guide * abs(bearing_x)) * abs(v)
        torque = (needed + spring_preload + spring_rate * panel[TRAVEL + i]) * v + loss
        panel[LOSS + i], panel[TORQUE + i], panel[OVERRUN + i] = loss, torque, -torque
        panel[RELIEF + i] = spring_rate * panel[TO_GO + i] - needed
        lost += _WEIGHTS[i] * loss
        passed += _WEIGHTS[i] * abs(needed * v)
    return lost * span / (SAMPLES - 1), passed * span / (SAMPLES - 1)
