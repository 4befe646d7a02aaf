"""The rake angle at both ends and the middle of a helical flute on a conical cutter."""

import math

import numpy as np

from kernels.cutter import wheel
from kernels.cutter.edge import find_edge
from kernels.cutter.rim import find_crossings
from kernels.cutter.wheel import IN, RADIAN, set_wheel
from kernels.jit import Floats, compiled, rows, vectorised
from kernels.lane_blocks import LANES, load_block, store_block

OUT = rows(
    "rake_small rake_middle rake_large flute_depth_small flute_depth_middle flute_depth_large rake_spread sweep_angle "
    "face_sections lead"
)
MARGIN = rows("cuts keeps_core spares_next_tooth cuts_once")

DEEPEST_SETTING = 0.4  # of the diameter
ON_LIMIT = 1.0 + 1e-9

OUTPUTS = wheel.SECTION_SIZE
SPREAD, SWEEP, FACES, LEAD = (OUTPUTS + row * LANES for row in range(OUT.rake_spread, OUT.lead + 1))
CUTS, KEEPS_CORE, SPARES_NEXT_TOOTH, CUTS_ONCE, BLOCK_SIZE = (LEAD + row * LANES for row in range(1, 6))


@vectorised
def _gather(block: Floats, place: int) -> None:
    """Add the section just solved, which is the small end, the middle or the large end, to the outputs."""
    for i in range(LANES):
        for row in range(3):
            rake, depth = OUTPUTS + (OUT.rake_small + row) * LANES, OUTPUTS + (OUT.flute_depth_small + row) * LANES
            if row == place:
                block[rake + i], block[depth + i] = block[wheel.RAKE + i] / RADIAN, block[wheel.DEPTH + i]
        sweep = (block[wheel.GREATEST_ANGLE + i] - block[wheel.LEAST_ANGLE + i]) / RADIAN
        miss, again = block[wheel.MISS + i], 1.0 if block[wheel.CUTS_AGAIN + i] > 0.0 else -1.0
        widest, faces, worst, once = block[SWEEP + i], block[FACES + i], block[CUTS + i], block[CUTS_ONCE + i]
        block[SWEEP + i] = max(sweep, widest) if place else sweep
        block[FACES + i] = block[wheel.BY_FACE + i] + (faces if place else 0.0)
        block[CUTS + i] = max(miss, worst) if place else miss
        block[CUTS_ONCE + i] = max(again, once) if place else again


@vectorised
def _conclude(block: Floats) -> None:
    for i in range(LANES):
        small, middle = block[OUTPUTS + OUT.rake_small * LANES + i], block[OUTPUTS + OUT.rake_middle * LANES + i]
        large, twist, miss = block[OUTPUTS + OUT.rake_large * LANES + i], block[wheel.TWIST + i], block[CUTS + i]
        block[SPREAD + i] = max(small, max(middle, large)) - min(small, min(middle, large))
        block[LEAD + i] = 2.0 * math.pi / twist if twist != 0.0 else math.nan
        # Sizes far from any machine's can overflow.
        block[CUTS + i] = miss if (miss > 0.0) | (abs(small + middle + large) < math.inf) else 1.0
        small_share = block[IN.depth_small * LANES + i] / block[IN.diameter_small * LANES + i]
        large_share = block[IN.depth_large * LANES + i] / block[IN.diameter_large * LANES + i]
        block[KEEPS_CORE + i] = max(small_share, large_share) / DEEPEST_SETTING - ON_LIMIT
    for i in range(LANES):
        blank = 0.0 if block[CUTS + i] <= 0.0 else math.nan
        for row in range(OUT.lead + 1):
            block[OUTPUTS + row * LANES + i] += blank
        block[CUTS_ONCE + i] += blank
        block[SPARES_NEXT_TOOTH + i] = block[SWEEP + i] * block[IN.teeth * LANES + i] / 360.0 - ON_LIMIT


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    block, powers, found = np.zeros(int(BLOCK_SIZE)), np.zeros(np.int64(5)), np.zeros(np.int64(5))
    for first in range(0, parameters.shape[1], LANES):
        load_block(parameters, first, block)
        set_wheel(block)
        for place in range(3):
            find_crossings(block, 0.5 * place, powers, found)
            find_edge(block)
            _gather(block, place)
        _conclude(block)
        store_block(block, int(OUTPUTS), first, outputs)
        store_block(block, int(CUTS), first, margins)
