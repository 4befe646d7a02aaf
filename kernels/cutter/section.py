"""One section of the flute, normal to the cutter's axis, for a block of designs.

As the wheel travels, its rim pierces the section along an ellipse K + U·(1 − cos t) + V·sin t, if the turn of the
helix is left out. With q = tan(t/2) the ellipse is (K + 2Vq + Eq²)/(1 + q²), where E = K + 2U is its far end. So it
meets the blank's circle at the roots of a quartic in q, which is convex for any usual set-up.
"""

import math

from kernels.cutter.quartic import sign_changes
from kernels.jit import Floats, inlined, internal, rows, vectorised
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
    DEPTH,
    LEAST_ANGLE,
    GREATEST_ANGLE,
    RAKE_RISE,  # the rake's tangent is rise over run
    RAKE_RUN,
    RAKE,
    BY_FACE,  # 1 if the face makes the edge
    SECTION_SIZE,
) = range(12 * LANES, 48 * LANES, LANES)

RADIAN = math.pi / 180.0
GRAZE = 1e-12  # a wheel that only touches the blank does not cut
NEWTON_STEPS = 5  # the same for all, so that no design's result depends on its neighbours
SETTLED = 1e-7  # a last step this small, relative to q, leaves an error of its square


@inlined
def _sine_and_cosine(degrees: float) -> tuple[float, float]:
    return sine(degrees * RADIAN), sine(0.5 * math.pi - abs(degrees) * RADIAN)


@inlined
def _polar_angle(x: float, y: float) -> float:
    return math.copysign(arctangent(abs(y), x), y)


@vectorised
def set_wheel(block: Floats) -> None:
    """Fill in what all sections share."""
    for i in range(LANES):
        small, large = 0.5 * block[IN.diameter_small * LANES + i], 0.5 * block[IN.diameter_large * LANES + i]
        wheel, per_length = block[IN.wheel_radius * LANES + i], 1.0 / block[IN.length * LANES + i]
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
        block[FACE_ANGLE + i] = _polar_angle(normal_y, -normal_x)
        block[FACE_DRIFT + i] = cos_tilt * sin_swivel * per_size - normal_x * slope_x - normal_y * slope_y


@inlined
def _between(block: Floats, small_end: int, share: float) -> float:
    return (1.0 - share) * block[small_end] + share * block[small_end + LANES]


@vectorised
def _lay_out(block: Floats, share: float) -> None:
    """Set up the quartic, and guess its roots from its first three terms."""
    for i in range(LANES):
        radius = 0.5 * _between(block, IN.diameter_small * LANES + i, share)
        x = radius - _between(block, IN.depth_small * LANES + i, share)
        y = -_between(block, IN.offset_small * LANES + i, share)
        far_x, far_y, v_x, v_y = x + 2.0 * block[U_X + i], y + 2.0 * block[U_Y + i], block[V_X + i], block[V_Y + i]
        near, far, square = x * x + y * y, far_x * far_x + far_y * far_y, radius * radius
        c0, c1, c3, c4 = near - square, 4.0 * (x * v_x + y * v_y), 4.0 * (far_x * v_x + far_y * v_y), far - square
        c2 = 4.0 * (v_x * v_x + v_y * v_y) + 2.0 * (x * far_x + y * far_y - square)
        block[RADIUS + i], block[TIP_X + i], block[TIP_Y + i] = radius, x, y
        block[MISS + i] = 0.5 * max(c0, -c4) / square + GRAZE
        block[POWER_0 + i], block[POWER_1 + i], block[POWER_2 + i] = c0, c1, c2
        block[POWER_3 + i], block[POWER_4 + i] = c3, c4
        half = 0.5 / c2
        middle, reach = -c1 * half, math.sqrt(c1 * c1 - 4.0 * c0 * c2) * half
        block[ROOT_BEHIND + i], block[ROOT_AHEAD + i], block[DEEPEST + i] = middle - reach, middle + reach, middle


@inlined
def _quartic(block: Floats, i: int, q: float) -> tuple[float, float, float]:
    """Return the quartic and its first two derivatives."""
    c1, c2, c3, c4 = block[POWER_1 + i], block[POWER_2 + i], block[POWER_3 + i], block[POWER_4 + i]
    value = block[POWER_0 + i] + q * (c1 + q * (c2 + q * (c3 + q * c4)))
    return value, c1 + q * (2.0 * c2 + q * (3.0 * c3 + q * 4.0 * c4)), 2.0 * c2 + q * (6.0 * c3 + q * 12.0 * c4)


@vectorised
def newton_step(block: Floats) -> None:
    """Move both roots and the deepest point. A convex quartic has one root on each side, and r(t) one minimum."""
    for i in range(LANES):
        behind, ahead, q = block[ROOT_BEHIND + i], block[ROOT_AHEAD + i], block[DEEPEST + i]
        value_behind, slope_behind, _ = _quartic(block, i, behind)
        value_ahead, slope_ahead, _ = _quartic(block, i, ahead)
        back, forth = value_behind / slope_behind, value_ahead / slope_ahead
        # r² − R² is the quartic over (1 + q²)².
        value, slope, bend = _quartic(block, i, q)
        scale = 1.0 + q * q
        down = (slope * scale - 4.0 * q * value) / (bend * scale - 2.0 * q * slope - 4.0 * value)
        block[ROOT_BEHIND + i], block[ROOT_AHEAD + i], block[DEEPEST + i] = behind - back, ahead - forth, q - down
        convex = 3.0 * block[POWER_3 + i] * block[POWER_3 + i] < 8.0 * block[POWER_2 + i] * block[POWER_4 + i]
        settled = (abs(back) < -SETTLED * behind) & (abs(forth) < SETTLED * ahead) & (abs(down) < SETTLED)
        block[DOUBT + i] = 0.0 if convex & settled & (value < 0.0) else 1.0


@inlined
def _radius_at(block: Floats, i: int, q: float) -> float:
    sin = 2.0 * q / (1.0 + q * q)
    x = block[TIP_X + i] + (block[U_X + i] * q + block[V_X + i]) * sin
    y = block[TIP_Y + i] + (block[U_Y + i] * q + block[V_Y + i]) * sin
    return math.sqrt(x * x + y * y)


@internal
def _solve_surely(block: Floats, i: int, powers: Floats, found: Floats) -> None:
    """Find the first root on each side of q = 0, and the deepest point between them, of any quartic."""
    bound = 0.0
    for n in range(5):
        powers[n] = block[POWER_0 + n * LANES + i]
        bound += abs(powers[n]) / block[POWER_4 + i]  # no root lies farther out
    behind = ahead = math.nan
    for n in range(sign_changes(powers, -bound, bound, found)):
        if found[n] < 0.0:
            behind = found[n]
        elif math.isnan(ahead):
            ahead = found[n]
    c0, c1, c2, c3, c4 = powers[0], powers[1], powers[2], powers[3], powers[4]
    powers[0], powers[1], powers[2], powers[3], powers[4] = c1, 2 * c2 - 4 * c0, 3 * (c3 - c1), 4 * c4 - 2 * c2, -c3
    deepest = 0.0
    for n in range(sign_changes(powers, behind, ahead, found)):
        if _radius_at(block, i, found[n]) < _radius_at(block, i, deepest):
            deepest = found[n]
    block[ROOT_BEHIND + i], block[ROOT_AHEAD + i], block[DEEPEST + i] = behind, ahead, deepest


@inlined
def _offer(block: Floats, i: int, counts: bool, angle: float, rise: float, run: float, by_face: float) -> None:
    """Let a point that the wheel reaches on the circle compete for the edge."""
    least, greatest = block[LEAST_ANGLE + i], block[GREATEST_ANGLE + i]
    old_rise, old_run, old_face = block[RAKE_RISE + i], block[RAKE_RUN + i], block[BY_FACE + i]
    wins = counts & (angle < least)
    block[LEAST_ANGLE + i] = angle if wins else least
    block[GREATEST_ANGLE + i] = angle if counts & (angle > greatest) else greatest
    block[RAKE_RISE + i], block[RAKE_RUN + i] = rise if wins else old_rise, run if wins else old_run
    block[BY_FACE + i] = by_face if wins else old_face


@vectorised
def find_edge(block: Floats) -> None:
    """Find the least and the greatest polar angle that the wheel reaches at the block's radius, and the rake."""
    for i in range(LANES):
        block[LEAST_ANGLE + i], block[GREATEST_ANGLE + i], block[RAKE_RISE + i] = math.inf, -math.inf, math.nan
    for root in range(2):
        for i in range(LANES):
            behind, ahead = block[ROOT_BEHIND + i], block[ROOT_AHEAD + i]
            q = ahead if root else behind
            sin = 2.0 * q / (1.0 + q * q)
            cos, twist = 1.0 - q * sin, block[TWIST + i]
            x = block[TIP_X + i] + (block[U_X + i] * q + block[V_X + i]) * sin
            y = block[TIP_Y + i] + (block[U_Y + i] * q + block[V_Y + i]) * sin
            dx, dy = block[U_X + i] * sin + block[V_X + i] * cos, block[U_Y + i] * sin + block[V_Y + i] * cos
            lag, dlag = (
                (block[CENTRE_Z + i] * q + block[SIDE_Z + i]) * sin,
                block[CENTRE_Z + i] * sin + block[SIDE_Z + i] * cos,
            )
            rise = x * dy - y * dx - twist * dlag * (x * x + y * y)
            _offer(block, i, q == q, _polar_angle(x, y) - twist * lag, rise, x * dx + y * dy, 0.0)
    for i in range(LANES):
        radius, twist, drift = block[RADIUS + i], block[TWIST + i], block[FACE_DRIFT + i]
        normal_x, normal_y = block[NORMAL_X + i], block[NORMAL_Y + i]
        along = drift / twist  # along the face's trace, from its point nearest the axis
        distance, per_drift = math.sqrt(radius * radius - along * along), 1.0 / drift
        lean, wheel = arctangent(distance, along), block[IN.wheel_radius * LANES + i]
        for turning in range(2):
            side = 1.0 - 2.0 * turning
            lag = (side * distance - normal_x * block[TIP_X + i] - normal_y * block[TIP_Y + i]) * per_drift
            x = normal_y * along + normal_x * side * distance - block[TIP_X + i] + lag * block[SLOPE_X + i]
            y = normal_y * side * distance - normal_x * along - block[TIP_Y + i] + lag * block[SLOPE_Y + i]
            x, y, z = x - block[CENTRE_X + i], y - block[CENTRE_Y + i], lag - block[CENTRE_Z + i]
            on_wheel = (along > 0.0) & (along < radius) & (x * x + y * y + z * z <= wheel * wheel)
            _offer(block, i, on_wheel, block[FACE_ANGLE + i] + side * lean - twist * lag, -side * distance, along, 1.0)
    for i in range(LANES):
        rise, run = block[RAKE_RISE + i], block[RAKE_RUN + i]
        block[RAKE + i] = _polar_angle(abs(run), rise if run > 0.0 else -rise)
        block[DEPTH + i] = block[RADIUS + i] - _radius_at(block, i, block[DEEPEST + i])


@vectorised
def solve_section(block: Floats, share: float, powers: Floats, found: Floats) -> None:
    """Solve the section at this share of the length from the small end. `powers` and `found` are scratch for five."""
    _lay_out(block, share)
    for _ in range(NEWTON_STEPS):
        newton_step(block)
    for i in range(LANES):
        if block[DOUBT + i] > 0.0 and block[MISS + i] <= 0.0:
            _solve_surely(block, i, powers, found)
    find_edge(block)
