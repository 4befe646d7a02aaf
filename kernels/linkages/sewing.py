"""A sewing machine's swinging needle and its feed dog, sampled at each degree of the main shaft's angle φ.

Source: Horobets and Manoilenko, on combined transport mechanisms of sewing machines, part 2. The structures of the
mechanisms are reconstructions; docs/models/sewing_feed.md describes them.
"""

import math

import numpy as np

from kernels.jit import Floats, compiled, inlined, rows, vectorised
from kernels.linkages.plane import (
    COSINES,
    DEGREE,
    SINES,
    SLACK,
    STEPS,
    acute,
    as_int,
    dot,
    dyad,
    greater,
    lesser,
    phasor,
    scaled,
    transmission_margin,
)
from kernels.linking import part, vectorised_part

IN = rows(
    "crank rod drive_point swivel_x guide_x guide_y guide_offset cloth_x needle_depth variant "
    "feed_eccentric feed_phase feed_rod feed_arm feed_shaft_x feed_shaft_y "
    "lift_eccentric lift_phase lift_rod lift_arm lift_shaft_x lift_shaft_y "
    "bar_arm bar_arm_angle bar link_arm link_arm_angle link tooth_along tooth_across dog_sink grip_height "
    "transmission_limit"
)
OUT = rows(
    "needle_in needle_out dog_in dog_out stitch_length dog_travel dog_lift asynchrony lone_before lone_after overlap "
    "transmission"
)
MARGIN = rows("assembles needle_cycle dog_cycle feeds_forward transmission_angle together")

VARIANT = rows("M1 M2 M3 M4")
# For each variant, the parameters from `crank` to `needle_depth`; NaN where one has no effect.
NEEDLES = np.array(
    [
        [15, 65, 4, np.nan, -40, 0, 0, 190, 13.5],
        [15, 134, np.nan, -125, -20, 0, 0, 190, 18.5],
        [15, 70, np.nan, 110, 146, -20, 20, 190, 14],
        [15, 66, 8, np.nan, 120, 0, 0, 190, 14.5],
    ]
)
LEAST_OVERLAP = 0.7

# Runs of samples in the scratch: the drive point C, the bar's direction d, T, the tip's x, the guide's root, the
# tooth Z, and the cosine of the angle between dog bar and link.
RUN = 368
DRIVE_X, DRIVE_Y, BAR_X, BAR_Y, CROSSING, TIP, ROOT, TOOTH_X, TOOTH_Y, COSINE, SIZE = (RUN * run for run in range(11))


@vectorised
def trace_needle(design: Floats, curves: Floats) -> float:
    """Sample the needle, and return the length of its bar."""
    variant, crank, rod, cloth = int(design[IN.variant]), design[IN.crank], design[IN.rod], design[IN.cloth_x]
    sway = -crank if variant <= VARIANT.M2 else crank
    if variant in (VARIANT.M1, VARIANT.M4):
        share = design[IN.drive_point] / rod
        for at in range(STEPS + 1):
            x, y = -crank * COSINES[at], sway * SINES[at]
            curves[DRIVE_X + at], curves[DRIVE_Y + at] = x + (1.0 - share) * math.sqrt(rod * rod - y * y), share * y
    else:
        swivel = design[IN.swivel_x]
        for at in range(STEPS + 1):
            x, y = -crank * COSINES[at], sway * SINES[at]
            share = rod / math.sqrt((swivel - x) ** 2 + y * y)
            curves[DRIVE_X + at], curves[DRIVE_Y + at] = x + share * (swivel - x), y - share * y
    guide, offset = complex(design[IN.guide_x], design[IN.guide_y]), design[IN.guide_offset]
    sense = -1.0 if variant == VARIANT.M1 else 1.0
    for at in range(STEPS + 1):
        span = guide - complex(curves[DRIVE_X + at], curves[DRIVE_Y + at])
        square = dot(span, span)
        bar = span * complex(sense * math.sqrt(max(square - offset * offset, 0.0)), offset)
        inverse = 1.0 / (square * bar.real)  # one division serves three
        curves[BAR_X + at], curves[BAR_Y + at] = bar.real * bar.real * inverse, bar.imag * bar.real * inverse
        curves[ROOT + at] = offset * offset * bar.real * inverse
        curves[CROSSING + at] = curves[DRIVE_Y + at] + (cloth - curves[DRIVE_X + at]) * bar.imag * square * inverse
    length = (cloth + design[IN.needle_depth] - curves[DRIVE_X + STEPS // 2]) / curves[BAR_X + STEPS // 2]
    for at in range(STEPS + 1):
        curves[TIP + at] = curves[DRIVE_X + at] + length * curves[BAR_X + at]
    return length


@inlined
def _drive(design: Floats, first: int, arm: int) -> tuple[complex, complex, complex, float, float]:
    """Return an eccentric drive's throw, rocking shaft, output arm over input arm, rod and input arm."""
    throw = scaled(phasor(DEGREE * design[first + 1]), design[first])
    lever = scaled(phasor(DEGREE * design[arm + 1]), design[arm] / design[first + 3])
    return throw, complex(design[first + 4], design[first + 5]), lever, design[first + 2], design[first + 3]


@inlined
def _arm_end(drive: tuple[complex, complex, complex, float, float], shaft_turn: complex, side: float) -> complex:
    throw, shaft, lever, rod, arm = drive
    span = shaft - throw * shaft_turn
    return shaft + lever * (dyad(span, rod, arm, side) - span)


@vectorised
def trace_dog(design: Floats, curves: Floats) -> float:
    """Sample the tooth, and return the greatest cosine of a transmission angle in the two eccentric drives."""
    feed = _drive(design, as_int(IN.feed_eccentric), as_int(IN.bar_arm))
    lift = _drive(design, as_int(IN.lift_eccentric), as_int(IN.link_arm))
    bar, link = design[IN.bar], design[IN.link]
    tooth = scaled(complex(design[IN.tooth_along], design[IN.tooth_across]), 1.0 / bar)
    for at in range(STEPS + 1):
        shaft_turn = complex(COSINES[at], SINES[at])
        rear = _arm_end(feed, shaft_turn, 1.0)
        span = _arm_end(lift, shaft_turn, -1.0) - rear
        place = rear + tooth * dyad(span, bar, link, 1.0)
        curves[TOOTH_X + at], curves[TOOTH_Y + at] = place.real, place.imag
        curves[COSINE + at] = (bar * bar + link * link - dot(span, span)) / (2.0 * bar * link)
    tightest = 0.0
    for throw, shaft, _, rod, arm in (feed, lift):
        distance, radius = math.sqrt(dot(shaft, shaft)), math.sqrt(dot(throw, throw))
        squares = rod * rod + arm * arm
        worst = greater(squares - (distance - radius) ** 2, (distance + radius) ** 2 - squares)
        tightest = greater(tightest, worst / (2.0 * rod * arm))
    return tightest


@vectorised_part
def _extent(curve: Floats) -> tuple[float, float, float]:
    """Return a curve's least and greatest sample, and its greatest second difference.

    Between the samples the curve goes beyond them by less than that, even at a kink.
    """
    low = high = curve[0]
    bend = abs(curve[STEPS - 1] - 2.0 * curve[0] + curve[1])
    for at in range(STEPS - 1):
        low, high = lesser(low, curve[at + 1]), greater(high, curve[at + 1])
        bend = greater(bend, abs(curve[at] - 2.0 * curve[at + 1] + curve[at + 2]))
    return low, high, bend


@vectorised_part
def _stroke(curve: Floats, level: float, size: float) -> tuple[float, float, float]:
    """Return where a curve rises through a level and falls back, in °, and the margin by which it does so just once."""
    entries = entry = leaving = 0
    depth = curve[0]
    for at in range(STEPS):
        before, after = curve[at] > level, curve[at + 1] > level
        entries += after > before
        entry += at if after > before else 0
        leaving += at if before > after else 0
        depth = greater(depth, curve[at])
    margin = greater(curve[0] - level, level - depth) / size
    if entries != 1 or not margin <= 0.0:
        return math.nan, math.nan, margin + SLACK if margin >= 0.0 else 0.1 * entries + SLACK
    start = entry + (level - curve[entry]) / (curve[entry + 1] - curve[entry])
    return start, leaving + (level - curve[leaving]) / (curve[leaving + 1] - curve[leaving]), margin


@inlined
def _at(curve: Floats, angle: float) -> float:
    below = min(int(angle), STEPS - 1)
    return curve[below] + (angle - below) * (curve[below + 1] - curve[below])


@vectorised_part
def _mismatch(needle: Floats, dog: Floats, start: float, end: float) -> float:
    origin = _at(needle, start) - _at(dog, start)
    worst = abs(_at(needle, end) - _at(dog, end) - origin)
    first = int(start) + 1
    needle, dog = needle[first:], dog[first:]
    for at in range(int(end) + 1 - first):
        worst = greater(worst, abs(needle[at] - dog[at] - origin))
    return worst


@part
def _needle_margin(design: Floats, curves: Floats) -> float:
    """Sample the needle, and return the margin by which it assembles."""
    crank = design[IN.crank]
    if design[IN.variant] in (VARIANT.M1, VARIANT.M4):
        margin = crank / design[IN.rod] - 1.0
    else:  # the crank pin must not run into the swivel
        margin = 1e-9 - abs(abs(design[IN.swivel_x]) / crank - 1.0)
    if margin > 0.0:
        return margin
    length = trace_needle(design, curves)
    _, tightest, root_bend = _extent(curves[ROOT:])
    flattest, _, bar_bend = _extent(curves[BAR_X:])
    margin = greater(margin, greater(tightest + root_bend - 1.0, bar_bend - flattest + SLACK))
    if margin <= 0.0:
        margin = greater(margin, -length / crank)
    return margin if margin < math.inf else 1.0


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    design, curves = np.empty(parameters.shape[0]), np.empty(SIZE)
    out, margin = np.empty(outputs.shape[0]), np.empty(margins.shape[0])
    needle, dog, tip, tooth, cosines = (
        curves[CROSSING:],
        curves[TOOTH_X:],
        curves[TIP:],
        curves[TOOTH_Y:],
        curves[COSINE:],
    )
    for column in range(parameters.shape[1]):
        for row in range(design.size):
            if row < IN.variant and math.isnan(parameters[row, column]):
                parameters[row, column] = NEEDLES[int(parameters[IN.variant, column]), row]
            design[row] = parameters[row, column]
        out.fill(math.nan)
        margin.fill(math.nan)

        needle_margin = _needle_margin(design, curves)
        if needle_margin <= 0.0:
            cycle = _stroke(tip, design[IN.cloth_x], design[IN.crank])
            out[OUT.needle_in], out[OUT.needle_out], margin[MARGIN.needle_cycle] = cycle
        if margin[MARGIN.needle_cycle] <= 0.0:
            out[OUT.stitch_length] = _at(needle, out[OUT.needle_out]) - _at(needle, out[OUT.needle_in])
            margin[MARGIN.feeds_forward] = SLACK - out[OUT.stitch_length] / design[IN.crank]

        drives = trace_dog(design, curves)
        low, high, bend = _extent(cosines)
        dog_margin = greater(drives - SLACK, greater(-low, high) + bend) - 1.0
        margin[MARGIN.assembles] = max(needle_margin, dog_margin if dog_margin < math.inf else 1.0)
        if dog_margin <= 0.0:
            # An eighth of the second difference is as far as a parabola rises between samples.
            out[OUT.transmission] = acute(max(drives, max(-low, high) + bend / 8.0))
            margin[MARGIN.transmission_angle] = transmission_margin(
                out[OUT.transmission], design[IN.transmission_limit]
            )
            low, high, _ = _extent(tooth)
            plate = 0.5 * (low + high) + design[IN.dog_sink]
            out[OUT.dog_lift] = high - plate
            out[OUT.dog_in], out[OUT.dog_out], margin[MARGIN.dog_cycle] = _stroke(
                tooth, plate + design[IN.grip_height], 1.0
            )
        if margin[MARGIN.dog_cycle] <= 0.0:
            out[OUT.dog_travel] = _at(dog, out[OUT.dog_out]) - _at(dog, out[OUT.dog_in])
            if margin[MARGIN.needle_cycle] <= 0.0:
                _compare(needle, dog, out)
                margin[MARGIN.together] = LEAST_OVERLAP - out[OUT.overlap]
        for row in range(out.size):
            outputs[row, column] = out[row]
        for row in range(margin.size):
            margins[row, column] = margin[row]


@part
def _compare(needle: Floats, dog: Floats, out: Floats) -> None:
    """Write the outputs that set T against R."""
    needle_in, needle_out, dog_in, dog_out = out[OUT.needle_in], out[OUT.needle_out], out[OUT.dog_in], out[OUT.dog_out]
    start, end = max(needle_in, dog_in), min(needle_out, dog_out)
    out[OUT.overlap] = (end - start) / max(needle_out - needle_in, dog_out - dog_in)
    if end >= start:
        out[OUT.asynchrony] = 100.0 * _mismatch(needle, dog, start, end) / abs(out[OUT.stitch_length])
        out[OUT.lone_before] = abs(_at(needle, start) - _at(needle, needle_in)) - abs(
            _at(dog, start) - _at(dog, dog_in)
        )
        out[OUT.lone_after] = abs(_at(needle, needle_out) - _at(needle, end)) - abs(_at(dog, dog_out) - _at(dog, end))
