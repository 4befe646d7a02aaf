"""The offset slider-crank: the slider lies at s = c cos θ + √(l² − (c sin θ − e)²)."""

import math

import numpy as np

from kernels.jit import Floats, compiled, inlined, rows, vectorised
from kernels.linkages.plane import DEGREE, SLACK, TURN, acute, phasor, transmission_margin

IN = rows("crank rod offset start_angle transmission_limit")
OUT = rows("position speed acceleration peak_speed peak_acceleration stroke time_ratio transmission")
MARGIN = rows("crank_turns transmission_angle")

SAMPLES = 48  # a multiple of 4, so that the sharp peaks of a short rod, at ±90°, are among them
ZOOM = 16  # samples across the two steps around a peak
ZOOMS = 5


@inlined
def _slide(angle: float, crank: float, rod: float, offset: float) -> tuple[float, float, float]:
    """Return s, s′ and s″."""
    pin = phasor(angle)
    x, y = crank * pin.real, crank * pin.imag
    rise = y - offset
    run = math.sqrt(max((rod - rise) * (rod + rise), 0.0))
    inverse = 1.0 / run
    shrink = rise * x * inverse
    return x + run, -y - shrink, -x - (x * x - rise * y + shrink * shrink) * inverse


@vectorised
def sample(links: tuple[float, float, float], first: float, step: float, order: int, sizes: Floats) -> None:
    """Fill `sizes` with |s′| or, if `order` is 2, |s″| at evenly spaced angles."""
    for index in range(sizes.size):
        _, speed, acceleration = _slide(first + index * step, links[0], links[1], links[2])
        sizes[index] = abs(acceleration if order == 2 else speed)


@inlined
def _peak(links: tuple[float, float, float], order: int, coarse: Floats, fine: Floats) -> float:
    sample(links, 0.0, TURN / SAMPLES, order, coarse)
    peak = 0.0
    for index in range(SAMPLES):
        if coarse[index] < coarse[index - 1] or coarse[index] < coarse[(index + 1) % SAMPLES]:
            continue
        step = TURN / SAMPLES
        centre = index * step
        for _ in range(ZOOMS):
            first, step = centre - step, 2.0 * step / ZOOM
            sample(links, first, step, order, fine)
            best = ZOOM // 2
            for other in range(ZOOM):
                best = other if fine[other] > fine[best] else best
            centre, peak = first + best * step, max(peak, fine[best])
    return peak


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    coarse, fine = np.empty(SAMPLES), np.empty(ZOOM)
    for design in range(parameters.shape[1]):
        crank, rod, offset = parameters[IN.crank, design], parameters[IN.rod, design], parameters[IN.offset, design]
        tightness = (crank + abs(offset)) / rod
        margins[MARGIN.crank_turns, design] = tightness - 1.0 - SLACK
        margins[MARGIN.transmission_angle, design] = math.nan
        for row in range(outputs.shape[0]):
            outputs[row, design] = math.nan
        if not tightness <= 1.0 + SLACK:
            continue
        position, speed, acceleration = _slide(DEGREE * parameters[IN.start_angle, design], crank, rod, offset)
        outputs[OUT.position, design] = position
        if abs(acceleration) < math.inf:
            outputs[OUT.speed, design], outputs[OUT.acceleration, design] = speed, acceleration
        if tightness < 1.0 - SLACK:  # otherwise the slider's speed jumps at the dead point
            for order in range(1, 3):
                outputs[OUT.peak_speed + order - 1, design] = _peak((crank, rod, offset), order, coarse, fine)
        outer = math.sqrt((rod + crank) ** 2 - offset**2)
        inner = math.sqrt(max((rod - crank) ** 2 - offset**2, 0.0))
        advance = math.atan2(abs(offset), inner) - math.atan2(abs(offset), outer)
        outputs[OUT.stroke, design] = 4.0 * rod * crank / (outer + inner)  # outer − inner, without the cancellation
        outputs[OUT.time_ratio, design] = (math.pi + advance) / (math.pi - advance)
        outputs[OUT.transmission, design] = transmission = acute(tightness)
        limit = parameters[IN.transmission_limit, design]
        margins[MARGIN.transmission_angle, design] = transmission_margin(transmission, limit)
