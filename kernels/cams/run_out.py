"""A camshaft that coasts to a stop. Each turn takes a constant work, and another that grows as the speed squared.

With x the second over the first at the start, and z₀ the turns that the constant loss alone would allow, the speed
after z turns is given by (ω/ω₀)² = 1 − (1 + 1/x)·(1 − exp(−x·z/z₀)).
Source: D. N. Senyk, "The power effectiveness of cam mechanisms under purely dynamic loads", sum (18) as an integral.
"""

import math

from kernels.jit import Floats, compiled, row_names, rows, vectorised
from kernels.lane_blocks import LANES, load_block, places, store_block
from kernels.lanes import aligned, larger, load_wide, square_root, store
from kernels.polynomial_exp import exp_less_one, log_one_plus
from kernels.polynomial_trig import arctangent

IN = rows("loss_constant constant_loss start_speed rotor_inertia inertia swing stroke_angle")
OUT = rows("revolutions stop_time dynamic_share misfit")

LEAST_DRAG = 1e-100  # stands in for 0, where every formula has a limit
NEGLIGIBLE = 1e-20  # an x that is lost in 1 + x

AT = places(*row_names(IN), *row_names(OUT), "ratio", "per_ratio", "free_time", "fading")
BLOCK_SIZE = AT.fading + LANES


@vectorised
def coast(block: Floats, record: Floats) -> None:
    """Solve a block of designs. The record holds a revolution and a speed for each reading."""
    for i in range(LANES):
        omega, rotor = block[AT.start_speed + i] * (math.pi / 30.0), block[AT.rotor_inertia + i]
        loss, stroke, swing = block[AT.constant_loss + i], block[AT.stroke_angle + i], block[AT.swing + i]
        inverse = 1.0 / (loss * rotor * stroke * stroke)  # one division serves three
        per_loss, per_rotor = inverse * rotor * stroke * stroke, inverse * loss * stroke * stroke
        drag = 2.0 * block[AT.loss_constant + i] * block[AT.inertia + i] * swing * swing * (inverse * loss * rotor)
        drag = max(drag, LEAST_DRAG)
        ratio = drag * omega * omega * per_loss
        block[AT.ratio + i], block[AT.per_ratio + i] = ratio, 1.0 / ratio
        block[AT.free_time + i], block[AT.fading + i] = 2.0 * math.pi * rotor * omega * per_loss, 2.0 * drag * per_rotor
    readings = len(record) // 2
    fading, start = load_wide(block, AT.fading), load_wide(block, AT.start_speed)
    squared_speed = start * start  # it decays towards minus `floor`
    floor, misses = squared_speed * load_wide(block, AT.per_ratio), 0.0 * start
    step, last, stride = misses, 0.0, 0.0
    for reading in range(readings):
        # Each reading carries on from the one before, so evenly spaced ones share one exponential.
        turns, speed = record[2 * reading], record[2 * reading + 1]
        if turns < last:
            squared_speed, last = start * start, 0.0
        if turns - last != stride:
            stride = turns - last
            step = exp_less_one(fading * -stride)
        squared_speed, last = squared_speed + step * (squared_speed + floor), turns
        miss = square_root(larger(squared_speed, 0.0)) - speed
        misses += miss * miss
    store(block, AT.misfit, square_root(misses * (1.0 / readings)))  # NaN without a record
    for i in range(LANES):
        ratio, per_ratio, free_time = block[AT.ratio + i], block[AT.per_ratio + i], block[AT.free_time + i]
        kept, root = min(log_one_plus(ratio) * per_ratio, 1.0) if ratio > NEGLIGIBLE else 1.0, math.sqrt(ratio)
        block[AT.revolutions + i] = free_time * block[AT.start_speed + i] * kept / 120.0
        block[AT.stop_time + i] = free_time * arctangent(root, 1.0) * (root * per_ratio)
        block[AT.dynamic_share + i] = 1.0 - kept


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    block = aligned(int(BLOCK_SIZE))
    for first in range(0, parameters.shape[1], LANES):
        load_block(parameters, first, block)
        coast(block, constants)
        store_block(block, int(AT.revolutions), first, outputs)
