"""The rows of a block of designs, and the part of the set-up that all sections share."""

import math

from kernels.jit import Floats, inlined, rows, vectorised
from kernels.lane_blocks import LANES
from kernels.polynomial_trig import arctangent, sine

IN = rows(
    "diameter_small diameter_large length helix teeth wheel_radius swivel tilt offset_small offset_large depth_small "
    "depth_large"
)
# A block's rows after the parameters. Angles are in rad.
(
    TWIST,  # the helix's turn per mm of length
    SLOPE_X,  # the tip's move per mm of length
    SLOPE_Y,
    CENTRE_X,  # the wheel's centre, from its tip
    CENTRE_Y,
    CENTRE_Z,
    SIDE_Z,  # the rim at t = 90°, from the centre
    U_X,
    U_Y,
    V_X,
    V_Y,
    NORMAL_X,  # the face's trace in a section has this unit normal, and this polar angle when it meets the axis
    NORMAL_Y,
    FACE_ANGLE,
    FACE_DRIFT,  # how fast that trace moves along its normal, per mm that the wheel's tip is behind the section
    RADIUS,
    TIP_X,
    TIP_Y,
    MISS,  # the margin of `cuts`
    POWER_0,  # the quartic
    POWER_1,
    POWER_2,
    POWER_3,
    POWER_4,
    ROOT_BEHIND,  # q where the rim leaves the blank, below 0 and above 0
    ROOT_AHEAD,
    DEEPEST,  # q where it is nearest the axis
    DOUBT,  # above 0 unless Newton's method has surely found those three
    CUTS_AGAIN,  # above 0 if the rim enters the section a second time, or the face reaches the blank's underside
    DEPTH,
    LEAST_ANGLE,
    GREATEST_ANGLE,
    RAKE_RISE,  # the rake's tangent is rise over run
    RAKE_RUN,
    RAKE,
    BY_FACE,  # 1 if the face makes the edge
    SECTION_SIZE,
) = range(12 * LANES, 49 * LANES, LANES)

WHEEL = IN.wheel_radius * LANES

RADIAN = math.pi / 180.0


@inlined
def _sine_and_cosine(degrees: float) -> tuple[float, float]:
    return sine(degrees * RADIAN), sine(0.5 * math.pi - abs(degrees) * RADIAN)


@inlined
def polar_angle(x: float, y: float) -> float:
    return math.copysign(arctangent(abs(y), x), y)


@vectorised
def set_wheel(block: Floats) -> None:
    """Fill in what all sections share."""
    for i in range(LANES):
        small, large = 0.5 * block[IN.diameter_small * LANES + i], 0.5 * block[IN.diameter_large * LANES + i]
        wheel, per_length = block[WHEEL + i], 1.0 / block[IN.length * LANES + i]
        sin_helix, cos_helix = _sine_and_cosine(block[IN.helix * LANES + i])
        sin_swivel, cos_swivel = _sine_and_cosine(block[IN.swivel * LANES + i])
        sin_tilt, cos_tilt = _sine_and_cosine(block[IN.tilt * LANES + i])
        deepening = block[IN.depth_large * LANES + i] - block[IN.depth_small * LANES + i]
        slope_x = (large - small - deepening) * per_length
        slope_y = (block[IN.offset_small * LANES + i] - block[IN.offset_large * LANES + i]) * per_length
        block[TWIST + i] = 2.0 * sin_helix / (cos_helix * (small + large))
        block[SLOPE_X + i], block[SLOPE_Y + i] = slope_x, slope_y

        x, y, z = wheel * cos_tilt, wheel * sin_tilt * cos_swivel, -wheel * sin_tilt * sin_swivel
        side = wheel * cos_swivel
        block[CENTRE_X + i], block[CENTRE_Y + i], block[CENTRE_Z + i], block[SIDE_Z + i] = x, y, z, side
        block[U_X + i], block[U_Y + i] = x - z * slope_x, y - z * slope_y
        block[V_X + i], block[V_Y + i] = -side * slope_x, wheel * sin_swivel - side * slope_y

        per_size = 1.0 / math.sqrt(sin_tilt * sin_tilt + cos_tilt * cos_tilt * cos_swivel * cos_swivel)
        normal_x, normal_y = -sin_tilt * per_size, cos_tilt * cos_swivel * per_size
        block[NORMAL_X + i], block[NORMAL_Y + i] = normal_x, normal_y
        block[FACE_ANGLE + i] = polar_angle(normal_y, -normal_x)
        block[FACE_DRIFT + i] = cos_tilt * sin_swivel * per_size - normal_x * slope_x - normal_y * slope_y
