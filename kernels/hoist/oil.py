"""The oil's temperature over a duty that repeats without end: C·dT/dt = H − G·T, solved exactly over each row."""

from kernels.hoist.block import AT
from kernels.hoist.duty import DURATION, FIRST_ROW, LOAD, LOG, ROW_SIZE, SPEED
from kernels.jit import Floats, compiled, vectorised
from kernels.lane_blocks import LANES
from kernels.polynomial_exp import decayed


@vectorised
def run_rows(rows: Floats, block: Floats) -> None:
    """Take each design's oil through these rows, and note its extremes. Within a row it only warms or only cools."""
    previous = 0.0
    for at in range(0, len(rows), ROW_SIZE):
        duration, load, speed = rows[at + DURATION], rows[at + LOAD], rows[at + SPEED]
        if duration != previous:  # a logger's rows are mostly of one length
            previous = duration
            for i in range(LANES):
                block[AT.approach + i] = decayed(block[AT.cooling_rate + i] * duration)
        up, down, idle = max(speed, 0.0), max(-speed, 0.0), 1.0 if speed == 0.0 else 0.0
        cube, load_up, load_down = abs(speed) * speed * speed, load * up, load * down
        for i in range(LANES):
            lifting = block[AT.lifted + i] * load_up + block[AT.lifting + i] * up
            lowering = block[AT.lowered + i] * load_down + block[AT.lowering + i] * down
            level = block[AT.throttled + i] * cube + lifting + lowering + block[AT.idling + i] * idle
            now = block[AT.warmth + i] + (level - block[AT.warmth + i]) * block[AT.approach + i]
            block[AT.warmth + i] = now
            block[AT.peak_temperature + i] = max(now, block[AT.peak_temperature + i])
            block[AT.least_temperature + i] = min(now, block[AT.least_temperature + i])


@vectorised
def settle(log: Floats, block: Floats) -> None:
    """Set the temperature at which a pass ends as it began, and start the extremes from it."""
    for i in range(LANES):
        block[AT.warmth + i] = 0.0
    time = log[LOG.time]
    run_rows(log[FIRST_ROW : FIRST_ROW + ROW_SIZE * int(log[LOG.rows])], block)
    for i in range(LANES):
        start = block[AT.warmth + i] / decayed(block[AT.cooling_rate + i] * time)
        block[AT.warmth + i] = block[AT.peak_temperature + i] = block[AT.least_temperature + i] = start


@compiled
def trace(log: Floats, block: Floats, temperatures: Floats) -> None:
    """Write the first lane's temperature at the start of the settled pass, and at the end of each row."""
    settle(log, block)
    temperatures[0] = block[AT.warmth]
    for row in range(len(temperatures) - 1):
        at = FIRST_ROW + ROW_SIZE * row
        run_rows(log[at : at + ROW_SIZE], block)
        temperatures[row + 1] = block[AT.warmth]
