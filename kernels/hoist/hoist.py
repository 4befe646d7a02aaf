"""Loads, class and life of a hoist, and the conditions that it must meet."""

import math

import numpy as np

from kernels.hoist.block import AT
from kernels.hoist.drive import FEW_LEADERS, average_pressure, rank_few_pressures, rank_many_pressures, rate_drive
from kernels.hoist.duty import FIRST_ROW, LOG, ROW_SIZE
from kernels.hoist.oil import run_rows, settle
from kernels.jit import Floats, compiled, inlined, vectorised
from kernels.lane_blocks import LANES, load_block, store_block
from kernels.lanes import aligned

BLOCK_SIZE = AT.scratch + LANES
ON_LIMIT = 1.0 + 1e-9  # a value on a limit meets it, and takes the lower class

# ISO 4301-1:1986: the upper limits of the load spectrum classes L1 to L3, and of the use classes T0 to T9 in hours.
SPECTRUM_LIMITS = np.array([0.125, 0.25, 0.5])
HOUR_LIMITS = np.array([200.0, 400.0, 800.0, 1600.0, 3200.0, 6300.0, 12500.0, 25000.0, 50000.0, 100000.0])
# For the groups M1 to M8: the rope's least safety factor, and the least ratio of drum to rope (ISO 4308-1).
ROPE_FACTORS = np.array([3.15, 3.35, 3.55, 4.0, 4.5, 5.6, 7.1, 9.0])
DRUM_FACTORS = np.array([11.2, 12.5, 14.0, 16.0, 18.0, 20.0, 22.4, 25.0])
TOP_GROUP = 8


@inlined
def _mean_cube(log: Floats, moments: int, hook: float) -> float:
    """Return the mean of (load + hook)³, from the means of the load's powers."""
    return log[moments + 3] + hook * (3.0 * log[moments + 2] + hook * (3.0 * log[moments + 1] + hook * log[moments]))


@vectorised
def _rate_loads(log: Floats, block: Floats) -> None:
    for fact in range(LOG.speed_p95 - LOG.load_mean + 1):
        value = log[LOG.load_mean + fact]
        for i in range(LANES):
            block[AT.load_mean + fact * LANES + i] = value
    lifts, lowers = 1.0 if log[LOG.lifted_0] > 0.0 else 0.0, 1.0 if log[LOG.lowered_0] > 0.0 else 0.0
    for i in range(LANES):
        hook, up, down = block[AT.hook_mass + i], block[AT.lifting_pull + i], block[AT.lowering_pull + i]
        pull = max(lifts * up * (log[LOG.top_lifted] + hook), lowers * down * (log[LOG.top_lowered] + hook))
        # φ₂ of ISO 8686-1 and EN 13001-2, for a drive that may start at full speed.
        factor = 1.0 + (block[AT.hoisting_class + i] + 1.0) * (0.05 + 0.17 * log[LOG.top_lifting_speed] / 60.0)
        breaking = block[AT.rope_strength + i] * block[AT.rope_diameter + i] * block[AT.rope_diameter + i]
        block[AT.line_pull + i], block[AT.dynamic_factor + i], block[AT.dynamic_pull + i] = pull, factor, factor * pull
        block[AT.rope_safety + i] = breaking / pull if pull > 0.0 else math.nan

        up, down = up / block[AT.rated_pull + i], down / block[AT.rated_pull + i]
        spectrum = up * up * up * _mean_cube(log, int(LOG.lifted_0), hook)
        spectrum += down * down * down * _mean_cube(log, int(LOG.lowered_0), hook)
        hours, group = block[AT.hours + i], -1.0  # L + T − 2, from L1 and T0
        for limit in range(len(SPECTRUM_LIMITS)):
            group += 1.0 if spectrum > SPECTRUM_LIMITS[limit] * ON_LIMIT else 0.0
        for limit in range(len(HOUR_LIMITS)):
            group += 1.0 if hours > HOUR_LIMITS[limit] * ON_LIMIT else 0.0
        wear = block[AT.count_factor + i] * hours * spectrum / block[AT.design_spectrum + i]
        block[AT.spectrum_factor + i], block[AT.group + i] = spectrum, max(group, 1.0)
        block[AT.life_left + i] = block[AT.design_life + i] - block[AT.life_used + i] - wear


@vectorised
def _judge(block: Floats) -> None:
    for i in range(LANES):
        pull, rope, group = block[AT.line_pull + i], block[AT.rope_diameter + i], block[AT.group + i]
        rope_factor = drum_factor = 0.0
        for lower in range(TOP_GROUP):
            rope_factor = max(rope_factor, ROPE_FACTORS[lower] * (group > lower))
            drum_factor = max(drum_factor, DRUM_FACTORS[lower] * (group > lower))
        block[AT.within_rating + i] = pull / block[AT.rated_pull + i] - ON_LIMIT
        block[AT.below_relief + i] = block[AT.pressure + i] / block[AT.relief_pressure + i] - ON_LIMIT
        block[AT.pump_suffices + i] = block[AT.flow + i] / block[AT.pump_flow + i] - ON_LIMIT
        block[AT.no_overspeed + i] = block[AT.motor_speed + i] / block[AT.motor_speed_limit + i] - ON_LIMIT
        block[AT.classified + i] = (group - TOP_GROUP) / TOP_GROUP
        block[AT.life_remains + i] = 1.0 - ON_LIMIT - block[AT.life_left + i] / block[AT.design_life + i]
        block[AT.rope_holds + i] = rope_factor * pull / (block[AT.rope_strength + i] * rope * rope) - ON_LIMIT
        block[AT.drum_fits_rope + i] = drum_factor * rope / block[AT.drum_diameter + i] - ON_LIMIT
        block[AT.peak_temperature + i] += block[AT.ambient + i]
        block[AT.least_temperature + i] += block[AT.ambient + i]
        total = block[AT.steady_temperature + i] + block[AT.peak_temperature + i] + block[AT.least_temperature + i]
        block[AT.sheds_heat + i] = -1.0 if abs(total) < math.inf else 1.0


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    count, leaders = parameters.shape[1], int(constants[LOG.leaders])
    rows, block = constants[FIRST_ROW : FIRST_ROW + ROW_SIZE * int(constants[LOG.rows])], aligned(int(BLOCK_SIZE))
    scratch = np.zeros((leaders, np.int64(LANES)) if leaders <= FEW_LEADERS else (np.int64(2), leaders))
    for first in range(0, count, LANES):
        load_block(parameters, first, block)
        rate_drive(constants, block)
        _rate_loads(constants, block)
        average_pressure(constants, block)
        if leaders <= FEW_LEADERS:
            rank_few_pressures(constants, block, scratch)
        else:
            for lane in range(min(LANES, count - first)):
                rank_many_pressures(constants, block, lane, scratch)
        settle(constants, block)
        run_rows(rows, block)
        _judge(block)
        store_block(block, int(AT.line_pull), first, outputs)
        store_block(block, int(AT.within_rating), first, margins)
