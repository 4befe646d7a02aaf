"""The oil's temperature over a duty that repeats without end: C·dT/dt = H − G·T, solved exactly over each row."""

import numpy as np

from kernels.hoist.duty import DURATION, FIRST_ROW, LOAD, LOG, ROW_SIZE, SPEED
from kernels.jit import Floats, compiled, vectorised
from kernels.lane_blocks import LANES
from kernels.polynomial_exp import decayed

# A block's rows. Temperatures are above ambient. With v the speed without its sign, a row left to run for ever
# would end at H/G = THROTTLED·v³ + (LIFTED·load + LIFTING)·v, or likewise when lowering, or at IDLING.
(
    COOLING_RATE,  # G/C
    THROTTLED,
    LIFTED,
    LIFTING,
    LOWERED,
    LOWERING,
    IDLING,
    TEMPERATURE,
    PEAK,
    LEAST,
    APPROACH,  # the share of the way to H/G that the oil covers in this row
    OIL_SIZE,
) = range(0, 12 * LANES, LANES)


@vectorised
def run_rows(log: Floats, first: int, last: int, oil: Floats) -> None:
    """Take each design's oil through these rows, and note its extremes. Within a row it only warms or only cools."""
    previous = 0.0
    for row in range(first, last):
        at = FIRST_ROW + ROW_SIZE * row
        duration, load, speed = log[at + DURATION], log[at + LOAD], log[at + SPEED]
        if duration != previous:  # a logger's rows are mostly of one length
            previous = duration
            for lane in range(LANES):
                oil[APPROACH + lane] = decayed(oil[COOLING_RATE + lane] * duration)
        up, down, idle = max(speed, 0.0), max(-speed, 0.0), 1.0 if speed == 0.0 else 0.0
        cube, load_up, load_down = abs(speed) * speed * speed, load * up, load * down
        for lane in range(LANES):
            lifting = oil[LIFTED + lane] * load_up + oil[LIFTING + lane] * up
            lowering = oil[LOWERED + lane] * load_down + oil[LOWERING + lane] * down
            level = oil[THROTTLED + lane] * cube + lifting + lowering + oil[IDLING + lane] * idle
            now = oil[TEMPERATURE + lane] + (level - oil[TEMPERATURE + lane]) * oil[APPROACH + lane]
            oil[TEMPERATURE + lane] = now
            oil[PEAK + lane], oil[LEAST + lane] = max(now, oil[PEAK + lane]), min(now, oil[LEAST + lane])


@vectorised
def settle(log: Floats, oil: Floats) -> None:
    """Set the temperature at which a pass ends as it began, and start the extremes from it."""
    for lane in range(LANES):
        oil[TEMPERATURE + lane] = 0.0
    rows, time = int(log[LOG.rows]), log[LOG.time]
    run_rows(log, np.int64(0), rows, oil)
    for lane in range(LANES):
        start = oil[TEMPERATURE + lane] / decayed(oil[COOLING_RATE + lane] * time)
        oil[TEMPERATURE + lane] = oil[PEAK + lane] = oil[LEAST + lane] = start


@compiled
def trace(log: Floats, oil: Floats, temperatures: Floats) -> None:
    """Write the first lane's temperature at the start of the settled pass, and at the end of each row."""
    settle(log, oil)
    temperatures[0] = oil[TEMPERATURE]
    for row in range(len(temperatures) - 1):
        run_rows(log, row, row + 1, oil)
        temperatures[row + 1] = oil[TEMPERATURE]
