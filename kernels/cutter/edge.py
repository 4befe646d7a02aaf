"""Which point of the wheel leaves the cutting edge in a section: a crossing of the rim, or a point of the face."""

import math

from kernels.cutter.rim import radius_at
from kernels.cutter.wheel import (
    BY_FACE,
    CENTRE_X,
    CENTRE_Y,
    CENTRE_Z,
    CUTS_AGAIN,
    DEEPEST,
    DEPTH,
    FACE_ANGLE,
    FACE_DRIFT,
    GREATEST_ANGLE,
    LEAST_ANGLE,
    NORMAL_X,
    NORMAL_Y,
    RADIUS,
    RAKE,
    RAKE_RISE,
    RAKE_RUN,
    ROOT_AHEAD,
    ROOT_BEHIND,
    SIDE_Z,
    SLOPE_X,
    SLOPE_Y,
    TIP_X,
    TIP_Y,
    TWIST,
    U_X,
    U_Y,
    V_X,
    V_Y,
    WHEEL,
    polar_angle,
)
from kernels.jit import Floats, inlined, vectorised
from kernels.lane_blocks import LANES
from kernels.polynomial_trig import arctangent


@inlined
def _rim(u: float, v: float, q: float, sin: float, cos: float) -> tuple[float, float]:
    """Return u·(1 − cos t) + v·sin t, and its rate with t."""
    return (u * q + v) * sin, u * sin + v * cos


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
def _offer_rim(block: Floats, ahead: bool) -> None:
    for i in range(LANES):
        first, second = block[ROOT_BEHIND + i], block[ROOT_AHEAD + i]
        q = second if ahead else first
        sin = 2.0 * q / (1.0 + q * q)
        cos, twist = 1.0 - q * sin, block[TWIST + i]
        x, dx = _rim(block[U_X + i], block[V_X + i], q, sin, cos)
        y, dy = _rim(block[U_Y + i], block[V_Y + i], q, sin, cos)
        lag, dlag = _rim(block[CENTRE_Z + i], block[SIDE_Z + i], q, sin, cos)
        x, y = x + block[TIP_X + i], y + block[TIP_Y + i]
        rise = x * dy - y * dx - twist * dlag * (x * x + y * y)
        _offer(block, i, q == q, polar_angle(x, y) - twist * lag, rise, x * dx + y * dy, 0.0)


@inlined
def _pass_face(block: Floats, i: int, x: float, y: float) -> tuple[float, bool]:
    """Return how far the tip is behind the section when the wheel's plane passes a point, and if the disc meets it."""
    x, y = x - block[TIP_X + i], y - block[TIP_Y + i]
    lag, wheel = (block[NORMAL_X + i] * x + block[NORMAL_Y + i] * y) / block[FACE_DRIFT + i], block[WHEEL + i]
    x, y = x + lag * block[SLOPE_X + i] - block[CENTRE_X + i], y + lag * block[SLOPE_Y + i] - block[CENTRE_Y + i]
    z = lag - block[CENTRE_Z + i]
    return lag, x * x + y * y + z * z <= wheel * wheel


@vectorised
def _offer_face(block: Floats) -> None:
    """Offer the two points at which the polar angle of the face turns back. Without any, the square root is NaN."""
    for i in range(LANES):
        radius, twist, middle = block[RADIUS + i], block[TWIST + i], block[FACE_ANGLE + i]
        normal_x, normal_y = block[NORMAL_X + i], block[NORMAL_Y + i]
        along = block[FACE_DRIFT + i] / twist  # along the face's trace, from its point nearest the axis
        distance = math.sqrt(radius * radius - along * along)
        lean = arctangent(distance, along)
        x, y = normal_y * along, -normal_x * along
        lag, met = _pass_face(block, i, x + normal_x * distance, y + normal_y * distance)
        _offer(block, i, met, middle + lean - twist * lag, -distance, along, 1.0)
        lag, met = _pass_face(block, i, x - normal_x * distance, y - normal_y * distance)
        _offer(block, i, met, middle - lean - twist * lag, distance, along, 1.0)


@vectorised
def find_edge(block: Floats) -> None:
    """Find the least and the greatest polar angle that the wheel reaches at the block's radius, and the rake."""
    for i in range(LANES):
        block[LEAST_ANGLE + i], block[GREATEST_ANGLE + i], block[RAKE_RISE + i] = math.inf, -math.inf, math.nan
    for root in range(2):
        _offer_rim(block, root == 1)
    _offer_face(block)
    for i in range(LANES):
        rise, run, radius = block[RAKE_RISE + i], block[RAKE_RUN + i], block[RADIUS + i]
        block[RAKE + i] = polar_angle(abs(run), rise if run > 0.0 else -rise)
        block[DEPTH + i] = radius - radius_at(block, i, block[DEEPEST + i])
        block[CUTS_AGAIN + i] += 1.0 if _pass_face(block, i, -radius, 0.0)[1] else 0.0
