"""A camshaft that coasts to a stop. Each turn takes a constant work, and another that grows as the speed squared.

With x the second over the first at the start, and z₀ the turns that the constant loss alone would allow, the speed
after z turns is given by (ω/ω₀)² = 1 − (1 + 1/x)·(1 − exp(−x·z/z₀)).
Source: D. N. Senyk, "The power effectiveness of cam mechanisms under purely dynamic loads", sum (18) as an integral.
"""

import math

from kernels.jit import Floats, compiled, row_names, rows, vectorised
from kernels.lane_blocks import LANES, load_block, places, store_block
from kernels.lanes import aligned
from kernels.polynomial_exp import decayed, log_one_plus
from kernels.polynomial_trig import arctangent

IN = rows("loss_constant constant_loss start_speed rotor_inertia inertia swing stroke_angle")
OUT = rows("revolutions stop_time dynamic_share misfit")

LEAST_RATIO = 1e-100  # stands in for x = 0, where every formula has a limit

AT = places(*row_names(IN), *row_names(OUT), "ratio", "per_ratio", "free_turns", "fading")
BLOCK_SIZE = AT.fading + LANES


@vectorised
def coast(block: Floats, record: Floats) -> None:
    """Solve a block of designs. The record holds a revolution and a speed for each reading."""
    for i in range(LANES):
        omega, per_loss = block[AT.start_speed + i] * (math.pi / 30.0), 1.0 / block[AT.constant_loss + i]
        lever = omega * block[AT.swing + i] / block[AT.stroke_angle + i]
        ratio = max(2.0 * block[AT.loss_constant + i] * block[AT.inertia + i] * lever * lever * per_loss, LEAST_RATIO)
        free_turns = 0.5 * block[AT.rotor_inertia + i] * omega * omega * per_loss
        block[AT.ratio + i], block[AT.per_ratio + i], block[AT.free_turns + i] = ratio, 1.0 / ratio, free_turns
        block[AT.fading + i], block[AT.misfit + i] = ratio / free_turns, 0.0
    readings = len(record) // 2
    for reading in range(readings):
        turns, speed = record[2 * reading], record[2 * reading + 1]
        for i in range(LANES):
            left = max(1.0 - (1.0 + block[AT.per_ratio + i]) * decayed(block[AT.fading + i] * turns), 0.0)
            miss = block[AT.start_speed + i] * math.sqrt(left) - speed
            block[AT.misfit + i] += miss * miss
    for i in range(LANES):
        ratio, per_ratio, free_turns = block[AT.ratio + i], block[AT.per_ratio + i], block[AT.free_turns + i]
        kept, root = min(log_one_plus(ratio) * per_ratio, 1.0) if ratio > LEAST_RATIO else 1.0, math.sqrt(ratio)
        free_time = 120.0 * free_turns / block[AT.start_speed + i]
        block[AT.revolutions + i], block[AT.dynamic_share + i] = free_turns * kept, 1.0 - kept
        block[AT.stop_time + i] = free_time * arctangent(root, 1.0) * (root * per_ratio)
        block[AT.misfit + i] = math.sqrt(block[AT.misfit + i] / readings)  # NaN without a record


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    block = aligned(int(BLOCK_SIZE))
    for first in range(0, parameters.shape[1], LANES):
        load_block(parameters, first, block)
        coast(block, constants)
        store_block(block, int(AT.revolutions), first, outputs)
