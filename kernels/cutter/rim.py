"""Where the wheel's rim enters and leaves one section of the blank, for a block of designs.

As the wheel travels, its rim pierces the section along an ellipse K + U·(1 − cos t) + V·sin t, if the turn of the
helix is left out. With q = tan(t/2) the ellipse is (K + 2Vq + Eq²)/(1 + q²), where E = K + 2U is its far end. So it
meets the blank's circle at the roots of a quartic in q, which is convex for any usual set-up.
"""

import math

from kernels.cutter.quartic import sign_changes
from kernels.cutter.wheel import (
    CUTS_AGAIN,
    DEEPEST,
    DOUBT,
    IN,
    MISS,
    POWER_0,
    POWER_1,
    POWER_2,
    POWER_3,
    POWER_4,
    RADIUS,
    ROOT_AHEAD,
    ROOT_BEHIND,
    TIP_X,
    TIP_Y,
    U_X,
    U_Y,
    V_X,
    V_Y,
)
from kernels.jit import Floats, inlined, vectorised
from kernels.lane_blocks import LANES
from kernels.linking import allocating_part

GRAZE = 1e-12  # a wheel that only touches the blank does not cut
NEWTON_STEPS = 5  # the same for all, so that no design's result depends on its neighbours
SETTLED = 1e-7  # a last step this small, relative to q, leaves an error of its square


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
        block[MISS + i], block[CUTS_AGAIN + i] = 0.5 * max(c0, -c4) / square + GRAZE, 0.0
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
def radius_at(block: Floats, i: int, q: float) -> float:
    sin = 2.0 * q / (1.0 + q * q)
    x = block[TIP_X + i] + (block[U_X + i] * q + block[V_X + i]) * sin
    y = block[TIP_Y + i] + (block[U_Y + i] * q + block[V_Y + i]) * sin
    return math.sqrt(x * x + y * y)


@allocating_part
def _solve_surely(block: Floats, i: int, powers: Floats, found: Floats) -> None:
    """Find the first root on each side of q = 0, and the deepest point between them, of any quartic."""
    bound = 0.0
    for n in range(5):
        powers[n] = block[POWER_0 + n * LANES + i]
        bound += abs(powers[n]) / block[POWER_4 + i]  # no root lies farther out
    behind = ahead = math.nan
    roots = sign_changes(powers, -bound, bound, found)
    block[CUTS_AGAIN + i] = roots - 2
    for n in range(roots):
        if found[n] < 0.0:
            behind = found[n]
        elif math.isnan(ahead):
            ahead = found[n]
    c0, c1, c2, c3, c4 = powers[0], powers[1], powers[2], powers[3], powers[4]
    powers[0], powers[1], powers[2], powers[3], powers[4] = c1, 2 * c2 - 4 * c0, 3 * (c3 - c1), 4 * c4 - 2 * c2, -c3
    deepest = 0.0
    for n in range(sign_changes(powers, behind, ahead, found)):
        if radius_at(block, i, found[n]) < radius_at(block, i, deepest):
            deepest = found[n]
    block[ROOT_BEHIND + i], block[ROOT_AHEAD + i], block[DEEPEST + i] = behind, ahead, deepest


@vectorised
def find_crossings(block: Floats, share: float, powers: Floats, found: Floats) -> None:
    """Find the roots and the deepest point at this share of the length. `powers` and `found` are scratch for five."""
    _lay_out(block, share)
    for _ in range(NEWTON_STEPS):
        newton_step(block)
    for i in range(LANES):
        if block[DOUBT + i] > 0.0 and block[MISS + i] <= 0.0:
            _solve_surely(block, i, powers, found)
