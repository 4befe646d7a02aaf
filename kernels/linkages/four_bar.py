"""The four-bar linkage, with frame f = OQ, crank c = OA, coupler b = AB and rocker r = QB.

The angles of crank (θ), coupler (β) and rocker (ψ) count from O→Q, and points are worked out in those axes. The
diagonal |AQ| alone sets the transmission angle μ, by cos μ = (b² + r² − |AQ|²) / 2br.
"""

import math

import numpy as np

from kernels.jit import Floats, compiled, inlined, rows, vectorised
from kernels.linkages.plane import (
    DEGREE,
    SLACK,
    TURN,
    acute,
    as_int,
    bearing,
    dot,
    dyad,
    greater,
    phasor,
    scaled,
    transmission_margin,
)
from kernels.linkages.targets import EXACT, HEAD, TARGET, angle_error, target_table
from kernels.linking import part, vectorised_part

# The rows from `crank_share` on are the variables of a synthesis: see `four_bar_shape` and `four_bar_synthesis`.
IN = rows(
    "frame crank coupler rocker point_along point_across pivot_x pivot_y frame_angle start_angle branch direction "
    "travel transmission_limit crank_share balance reach heading first_angle span pace loose "
    "nudge_0 nudge_1 nudge_2 nudge_3 nudge_4 nudge_5"
)
OUT = rows(
    "transmission rocker_angle coupler_angle point_x point_y rocker_speed rocker_acceleration rocker_swing time_ratio "
    "path_error path_deviation function_error tilt_error"
)
MARGIN = rows("crank_turns transmission_angle in_range")
POSE = rows("crank_x crank_y coupler_x coupler_y")  # O→A and A→B


@inlined
def take(parameters: Floats, column: int, design: Floats) -> None:
    for row in range(design.size):
        design[row] = parameters[row, column]


@vectorised
def positions(design: Floats, start: complex, cosines: Floats, sines: Floats, poses: Floats) -> None:
    """Fill the rows of POSE for the crank's directions start·(cos + i sin)."""
    frame, coupler, rocker, branch = design[IN.frame], design[IN.coupler], design[IN.rocker], design[IN.branch]
    arm = scaled(start, design[IN.crank])
    for at in range(cosines.size):
        pin = arm * complex(cosines[at], sines[at])
        link = dyad(complex(frame - pin.real, -pin.imag), coupler, rocker, branch)
        poses[POSE.crank_x, at], poses[POSE.crank_y, at] = pin.real, pin.imag
        poses[POSE.coupler_x, at], poses[POSE.coupler_y, at] = link.real, link.imag


@inlined
def swept(design: Floats, clockwise: float) -> tuple[float, float]:
    """Return the least crank angle of the motion, and the travel, in rad."""
    return DEGREE * (design[IN.start_angle] - clockwise * design[IN.travel]), DEGREE * design[IN.travel]


@inlined
def _passes(angle: float, first: float, travel: float) -> bool:
    turns = (angle - first) / TURN
    return TURN * (turns - np.floor(turns)) <= travel


@part
def crank_cosines(first: float, travel: float) -> tuple[float, float]:
    """Return cos θ where the diagonal is shortest, and where it is longest."""
    if travel >= TURN:
        return 1.0, -1.0
    one, other = phasor(first).real, phasor(first + travel).real
    return (
        1.0 if _passes(0.0, first, travel) else max(one, other),
        -1.0 if _passes(math.pi, first, travel) else min(one, other),
    )


@inlined
def diagonal_squared(frame: float, crank: float, cosine: float) -> float:
    return (frame - crank) ** 2 + 2.0 * frame * crank * (1.0 - cosine)


@part
def _rocker_angle(links: tuple[float, float, float, float], branch: float, angle: float) -> float:
    """Return ψ, less a constant, without the jumps of ±2π."""
    frame, crank, coupler, rocker = links
    pin = phasor(angle)
    square = diagonal_squared(frame, crank, pin.real)
    along = 0.5 * (rocker * rocker - coupler * coupler + square)
    opening = branch * bearing(complex(along, math.sqrt(max(rocker * rocker * square - along * along, 0.0))))
    lean = bearing(complex(max(frame, crank) - min(frame, crank) * pin.real, min(frame, crank) * pin.imag))
    return (-lean if frame >= crank else angle + lean) - opening


@part
def _swing(design: Floats, first: float, travel: float) -> tuple[float, float]:
    """Return the range of ψ and the time ratio. The rocker reverses where crank and coupler lie in line."""
    links = frame, crank, coupler, rocker = design[IN.frame], design[IN.crank], design[IN.coupler], design[IN.rocker]
    branch = design[IN.branch]
    if travel >= TURN and crank > frame:
        return TURN, math.nan
    low, high, between = math.inf, -math.inf, 0.0
    for end in range(2 if travel < TURN else 0):
        angle = _rocker_angle(links, branch, first + end * travel)
        low, high = min(low, angle), max(high, angle)
    for sign in (1.0, -1.0):
        line = crank + sign * coupler
        cosine = (line * line + (frame - rocker) * (frame + rocker)) / (2.0 * line * frame)
        if abs(cosine) <= 1.0 + 1e-9:
            dead = bearing(complex(cosine, sign * branch * math.sqrt(max(1.0 - cosine * cosine, 0.0))))
            between += sign * dead
            dead -= TURN * np.floor((dead - first) / TURN)
            if dead <= first + travel:
                angle = _rocker_angle(links, branch, dead)
                low, high = min(low, angle), max(high, angle)
        else:
            between = math.nan
    for toggle in (0.0, math.pi):  # at a change point it reverses in line with the frame
        if math.isnan(between) and _passes(toggle, first, travel):
            angle = _rocker_angle(links, branch, toggle - TURN * np.floor((toggle - first) / TURN))
            low, high = min(low, angle), max(high, angle)
    slow = max(abs(between), TURN - abs(between))
    return high - low, slow / (TURN - slow) if travel >= TURN else math.nan


@part
def describe(design: Floats, clockwise: float, outputs: Floats, margins: Floats, column: int) -> bool:
    """Write all but the errors, and return whether the crank can make its motion."""
    frame, crank, coupler, rocker = design[IN.frame], design[IN.crank], design[IN.coupler], design[IN.rocker]
    first, travel = swept(design, clockwise)
    nearest, furthest = crank_cosines(first, travel)
    shortest, longest = diagonal_squared(frame, crank, nearest), diagonal_squared(frame, crank, furthest)
    squares = coupler * coupler + rocker * rocker
    tightness = greater(squares - shortest, longest - squares) / (2.0 * coupler * rocker)
    margin = tightness - 1.0 - SLACK if tightness < math.inf else 1.0
    if shortest <= SLACK**2 * longest:  # with A on Q, the rocker could point anywhere
        margin = max(margin, SLACK)
    margins[MARGIN.crank_turns, column] = margin
    margins[MARGIN.transmission_angle, column] = math.nan
    margins[MARGIN.in_range, column] = -1.0
    for row in range(outputs.shape[0]):
        outputs[row, column] = math.nan
    if margin > 0.0:
        return False
    outputs[OUT.transmission, column] = transmission = acute(tightness)
    margins[MARGIN.transmission_angle, column] = transmission_margin(transmission, design[IN.transmission_limit])
    swing, outputs[OUT.time_ratio, column] = _swing(design, first, travel)
    outputs[OUT.rocker_swing, column] = swing / DEGREE

    pin = scaled(phasor(DEGREE * design[IN.start_angle]), crank)
    link = dyad(frame - pin, coupler, rocker, design[IN.branch])
    lever = pin + link - frame
    point = pin + complex(design[IN.point_along], design[IN.point_across]) * scaled(link, 1.0 / coupler)
    point *= phasor(DEGREE * design[IN.frame_angle])
    outputs[OUT.point_x, column] = design[IN.pivot_x] + point.real
    outputs[OUT.point_y, column] = design[IN.pivot_y] + point.imag
    outputs[OUT.rocker_angle, column] = bearing(lever) / DEGREE
    outputs[OUT.coupler_angle, column] = bearing(link) / DEGREE
    area = (lever * link.conjugate()).imag
    if abs(area) > 1e-7 * coupler * rocker:  # at a dead point there is no speed
        spin, speed = (pin * lever.conjugate()).imag / area, (pin * link.conjugate()).imag / area
        outputs[OUT.rocker_speed, column] = speed
        outputs[OUT.rocker_acceleration, column] = (
            dot(pin, link) + (coupler * spin) ** 2 - speed * speed * dot(lever, link)
        ) / area
    return True


@vectorised_part
def path_error(design: Floats, poses: Floats, table: Floats, count: int) -> tuple[float, float]:
    """Return the sum of the squared distances from the targets, and the greatest of those squares."""
    heading = phasor(DEGREE * design[IN.frame_angle])
    point = scaled(complex(design[IN.point_along], design[IN.point_across]), 1.0 / design[IN.coupler]) * heading
    pivot_x, pivot_y = design[IN.pivot_x], design[IN.pivot_y]
    total = worst = 0.0
    for at in range(count):
        miss = heading * complex(poses[POSE.crank_x, at], poses[POSE.crank_y, at])
        miss += point * complex(poses[POSE.coupler_x, at], poses[POSE.coupler_y, at])
        miss += complex(pivot_x - table[TARGET.x, at], pivot_y - table[TARGET.y, at])
        total += dot(miss, miss)
        worst = greater(worst, dot(miss, miss))
    return total, worst


@part
def score(design: Floats, constants: Floats, table: Floats, poses: Floats, outputs: Floats, column: int) -> None:
    """Write the errors, given the pose at each target. The poses of the function's targets are overwritten."""
    points, pairs = int(constants[HEAD.points]), int(constants[HEAD.pairs])
    if points:
        total, worst = path_error(design, poses, table, points)
        exact = total < (EXACT * design[IN.crank]) ** 2
        outputs[OUT.path_error, column] = 0.0 if exact else total
        outputs[OUT.path_deviation, column] = 0.0 if exact else math.sqrt(worst)
    for at in range(points, points + pairs):
        poses[POSE.coupler_x, at] += poses[POSE.crank_x, at] - design[IN.frame]
        poses[POSE.coupler_y, at] += poses[POSE.crank_y, at]
    if constants[HEAD.tilted]:
        error = angle_error(poses[POSE.coupler_x], poses[POSE.coupler_y], table, as_int(0), points)
        outputs[OUT.tilt_error, column] = error
    if pairs:
        error = angle_error(poses[POSE.coupler_x], poses[POSE.coupler_y], table, points, pairs)
        outputs[OUT.function_error, column] = error


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    """Evaluate designs with no targets, or timed ones."""
    table = target_table(constants)
    cosines, sines = table[TARGET.cos], table[TARGET.sin]
    design, poses = np.empty(IN.crank_share), np.empty((4, table.shape[1]))
    for column in range(parameters.shape[1]):
        take(parameters, column, design)
        if describe(design, constants[HEAD.clockwise], outputs, margins, column) and cosines.size:
            positions(design, phasor(DEGREE * design[IN.start_angle]), cosines, sines, poses)
            score(design, constants, table, poses, outputs, column)
