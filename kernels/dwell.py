"""A pin on a planet that rolls in a fixed ring, driving a slotted lever about the ring's centre.

With u the ratio, q the pin's offset over the carrier's radius, and θ = uα the phase of the cycle, the lever is at
φ = θ/u − atan2(q sin θ, 1 + q cos θ). That is convex from θ = 0 to π, so Newton's method needs no bracket.
Source: Semin and Aleshchenko, on the length and quality of a gear-lever mechanism's near-stop.
"""

import math

import numpy as np

from kernels.jit import Floats, compiled, inlined, rows
from kernels.linking import part
from kernels.polynomial_trig import arctangent, sine

IN = rows("ratio pin_offset tolerance")
OUT = rows(
    "tangent_angle wobble dwell_angle dwell_fraction band_fraction tolerance_fraction step_angle peak_speed "
    "peak_acceleration"
)
MARGIN = rows("pin_clears_centre")

DEGREES = 180.0 / math.pi
CLEARANCE = 1e-12  # of the carrier's radius; a pin on the pivot itself must fail
SETTLED = 1e-7  # a Newton step this small, relative to the phase, leaves an error of its square
MAX_NEWTON_STEPS = 80  # 4 are usual; a pin next to the pivot or a triple root takes up to 60

# Designs are solved in blocks. Where each quantity starts in the block's scratch; the roots come in threes.
LANES = 16
ROOTS = 3 * LANES
DWELL, BAND, TOLERANCE = 0, LANES, 2 * LANES
PHASE, LEVEL, REACH, STEP, MOVING, TANGENT = (ROOTS * row for row in range(6))


@inlined
def _lever(phase: float, reach: float, step: float) -> tuple[float, float]:
    """Return φ and dφ/dθ. `reach` is q and `step` is 1/u. Half angles keep it exact as the pin nears the pivot."""
    sin, cos = sine(0.5 * phase), sine(0.5 * (math.pi - phase))
    across, along = 2.0 * reach * sin * cos, 1.0 - reach + 2.0 * reach * cos * cos
    slope = step - reach * (reach - 1.0 + 2.0 * cos * cos) / (across * across + along * along)
    return step * phase - arctangent(across, along), slope


@part
def _start(block: Floats) -> None:
    """Find the reversal, and give each of the three roots its level and a first guess on the right branch."""
    for lane in range(LANES):
        reach, step, tolerance = block[REACH + lane], block[STEP + lane], block[LEVEL + TOLERANCE + lane]
        offset = block[TANGENT + lane]
        looped = offset > 1.0
        rise = (offset - 1.0) * (1.0 + reach) if looped else 0.0
        tangent = 2.0 * arctangent(math.sqrt(rise), math.sqrt((offset + 1.0) * (1.0 - reach)))
        wobble = max(0.0 - _lever(tangent, reach, step)[0], 0.0)
        # A small loop is a cubic, with its roots at √3 and 2 times the reversal's phase.
        share = tangent / math.pi
        dwell = tangent * math.sqrt(3.0 / (1.0 + 2.0 * share * share))
        band = 2.0 * tangent / math.sqrt(1.0 + 3.0 * share * share)
        inside = tolerance < wobble
        block[TANGENT + lane] = tangent
        block[PHASE + DWELL + lane], block[LEVEL + DWELL + lane] = dwell, 0.0
        block[PHASE + BAND + lane], block[LEVEL + BAND + lane] = band, wobble
        block[PHASE + TOLERANCE + lane] = 0.0 if inside or tolerance == 0.0 else max(band, 1.0)
        block[LEVEL + TOLERANCE + lane] = -tolerance if inside else tolerance
        block[MOVING + DWELL + lane] = block[MOVING + BAND + lane] = 1.0 if wobble > 0.0 else 0.0
        block[MOVING + TOLERANCE + lane] = 1.0 if tolerance > 0.0 else 0.0


@compiled
def newton_step(block: Floats) -> int:
    """Move every root that has not settled, and count those that still have not."""
    moving = 0
    for root in range(ROOTS):
        phase = block[PHASE + root]
        angle, slope = _lever(phase, block[REACH + root], block[STEP + root])
        moved = min(max(phase - (angle - block[LEVEL + root]) / slope, 0.0), math.pi)
        active = (block[MOVING + root] > 0.0) & (slope != 0.0)
        again = active & (abs(moved - phase) > SETTLED * min(phase, math.pi - phase) + 1e-15)
        block[PHASE + root] = moved if active else phase
        block[MOVING + root] = 1.0 if again else 0.0
        moving += again
    return moving


@part
def _peak_acceleration(ratio: float, reach: float) -> float:
    """Return the largest |φ″| per radian² of the carrier. It lies at cos θ = (C − √(C² + 8D²)) / 2D."""
    c, d, gap = 1.0 + reach * reach, 2.0 * reach, (1.0 - reach) ** 2
    root = math.sqrt(c * c + 8.0 * d * d)
    rise = gap * (1.0 + (c + d) / (root + 3.0 * d)) / (c + root)  # 1 + cos θ, without cancellation
    return reach * ratio**2 * (1.0 - reach) * (1.0 + reach) * math.sqrt(rise * (2.0 - rise)) / (gap + d * rise) ** 2


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    count = parameters.shape[1]
    block = np.empty(TANGENT + LANES)
    for first in range(0, count, LANES):
        for lane in range(LANES):
            design = min(first + lane, count - 1)
            ratio, offset = parameters[IN.ratio, design], parameters[IN.pin_offset, design]
            margin = offset / (ratio - 1.0) - 1.0 + CLEARANCE
            margins[MARGIN.pin_clears_centre, design] = margin
            block[TANGENT + lane] = offset = offset if margin <= 0.0 else 0.0
            for root in range(lane, ROOTS, LANES):
                block[REACH + root], block[STEP + root] = offset / (ratio - 1.0), 1.0 / ratio
            block[LEVEL + TOLERANCE + lane] = parameters[IN.tolerance, design] / DEGREES
        _start(block)
        for _ in range(MAX_NEWTON_STEPS):
            if newton_step(block) == 0:
                break
        for design in range(first, min(first + LANES, count)):
            lane = design - first
            ratio, reach, cycle = parameters[IN.ratio, design], block[REACH + lane], 360.0 * block[STEP + lane]
            outputs[OUT.tangent_angle, design] = block[TANGENT + lane] * block[STEP + lane] * DEGREES
            outputs[OUT.wobble, design] = block[LEVEL + BAND + lane] * DEGREES
            outputs[OUT.dwell_angle, design] = block[PHASE + DWELL + lane] / math.pi * cycle
            outputs[OUT.dwell_fraction, design] = block[PHASE + DWELL + lane] / math.pi
            outputs[OUT.band_fraction, design] = block[PHASE + BAND + lane] / math.pi
            outputs[OUT.tolerance_fraction, design] = block[PHASE + TOLERANCE + lane] / math.pi
            outputs[OUT.step_angle, design] = 360.0 / ratio
            outputs[OUT.peak_speed, design] = (1.0 + parameters[IN.pin_offset, design]) / (1.0 - reach)
            outputs[OUT.peak_acceleration, design] = _peak_acceleration(ratio, reach)
            if not margins[MARGIN.pin_clears_centre, design] <= 0.0:
                for row in range(outputs.shape[0]):
                    outputs[row, design] = np.nan
