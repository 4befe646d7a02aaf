"""A camshaft that coasts to a stop. Each turn takes a constant work, and another that grows as the speed squared.

With x the second over the first at the start, and z₀ the turns that the constant loss alone would allow, the speed
after z turns is given by (ω/ω₀)² = 1 − (1 + 1/x)·(1 − exp(−x·z/z₀)).
Source: D. N. Senyk, "The power effectiveness of cam mechanisms under purely dynamic loads", sum (18) as an integral.
"""

import math

import numpy as np

from kernels.jit import Floats, compiled, rows, vectorised
from kernels.lane_blocks import LANES, load_block, store_block
from kernels.polynomial_exp import decayed, log_one_plus
from kernels.polynomial_trig import arctangent

IN = rows("loss_constant constant_loss start_speed rotor_inertia inertia swing stroke_angle")
OUT = rows("revolutions stop_time dynamic_share misfit")

LEAST_RATIO = 1e-100  # stands in for x = 0, where every formula has a limit

# Designs are solved in blocks: a row of lanes for each parameter, then for each output, then these.
RESULTS = 7 * LANES
FADING, GAIN, BLOCK_SIZE = (RESULTS + row * LANES for row in (4, 5, 6))


@vectorised
def coast(block: Floats, record: Floats) -> None:
    """Solve a block. The record holds a revolution and a speed for each reading."""
    misfit = RESULTS + OUT.misfit * LANES
    for lane in range(LANES):
        omega = block[IN.start_speed * LANES + lane] * (math.pi / 30.0)
        lever = omega * block[IN.swing * LANES + lane] / block[IN.stroke_angle * LANES + lane]
        dynamic_loss = 2.0 * block[IN.loss_constant * LANES + lane] * block[IN.inertia * LANES + lane] * lever * lever
        per_loss = 1.0 / block[IN.constant_loss * LANES + lane]
        ratio = max(dynamic_loss * per_loss, LEAST_RATIO)
        free_turns = 0.5 * block[IN.rotor_inertia * LANES + lane] * omega * omega * per_loss
        root, per_ratio = math.sqrt(ratio), 1.0 / ratio
        kept = min(log_one_plus(ratio) * per_ratio, 1.0) if ratio > LEAST_RATIO else 1.0
        free_time = 2.0 * math.pi * block[IN.rotor_inertia * LANES + lane] * omega * per_loss
        block[RESULTS + OUT.revolutions * LANES + lane] = free_turns * kept
        block[RESULTS + OUT.stop_time * LANES + lane] = free_time * arctangent(root, 1.0) * (root * per_ratio)
        block[RESULTS + OUT.dynamic_share * LANES + lane] = 1.0 - kept
        block[FADING + lane], block[GAIN + lane], block[misfit + lane] = ratio / free_turns, 1.0 + per_ratio, 0.0
    readings = len(record) // 2
    for reading in range(readings):
        turns, speed = record[2 * reading], record[2 * reading + 1]
        for lane in range(LANES):
            left = max(1.0 - block[GAIN + lane] * decayed(block[FADING + lane] * turns), 0.0)
            miss = block[IN.start_speed * LANES + lane] * math.sqrt(left) - speed
            block[misfit + lane] += miss * miss
    for lane in range(LANES):
        block[misfit + lane] = math.sqrt(block[misfit + lane] / readings)  # NaN without a record


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    block = np.empty(BLOCK_SIZE)
    for first in range(0, parameters.shape[1], LANES):
        load_block(parameters, first, block)
        coast(block, constants)
        store_block(block, np.int64(RESULTS), first, outputs)
