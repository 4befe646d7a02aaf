"""What can be known of a duty log before any design is: its moments, its percentiles and its leading rows.

Nothing here sorts, so the time is linear in the rows.
"""

import math

import numpy as np

from kernels.hoist.duty import DURATION, FIRST_ROW, LOAD, LOG, ROW_SIZE, SPEED, TOP_SHARE, upper_level
from kernels.jit import Floats, compiled, inlined
from kernels.linking import allocating_part

CELLS = 64  # along load and along speed, in the grid that weeds out rows
TERMS = 3  # of the pressure: v², load·lifts and lifts


@inlined
def _row(log: Floats, row: int) -> tuple[float, float, float]:
    at = FIRST_ROW + ROW_SIZE * row
    return log[at + DURATION], log[at + LOAD], log[at + SPEED]


@allocating_part
def _moments(log: Floats) -> None:
    for row in range(int(log[LOG.rows])):
        duration, load, speed = _row(log, row)
        log[LOG.time] += duration
        if speed == 0.0:
            continue
        if speed > 0.0:
            powers, travel, top = LOG.lifted_0, LOG.lifting_speed, LOG.top_lifted
        else:
            powers, travel, top = LOG.lowered_0, LOG.lowering_speed, LOG.top_lowered
        log[top], log[LOG.top_lifting_speed] = max(log[top], load), max(log[LOG.top_lifting_speed], speed)
        speed = abs(speed)
        log[LOG.top_speed] = max(log[LOG.top_speed], speed)
        log[LOG.running_time] += duration
        log[LOG.speed_squared] += duration * speed * speed
        log[LOG.speed_cubed] += duration * speed * speed * speed
        log[travel] += duration * speed
        log[travel + 1] += duration * speed * load
        for power in range(4):
            log[powers + power] += duration
            duration *= load
    for mean in range(LOG.lifted_0, LOG.lowering_work + 1):
        log[mean] /= log[LOG.running_time]
    log[LOG.load_mean] = log[LOG.lifted_1] + log[LOG.lowered_1]
    log[LOG.speed_mean] = log[LOG.lifting_speed] + log[LOG.lowering_speed]


@allocating_part
def _distribution(log: Floats, column: int, mean: int, scratch: Floats) -> None:
    """Add the standard deviation and the 95th percentile of a column, which follow its mean."""
    count, squares, centre = 0, 0.0, log[mean]
    for row in range(int(log[LOG.rows])):
        duration, _, speed = _row(log, row)
        value, weight = abs(log[FIRST_ROW + ROW_SIZE * row + column]), duration if speed != 0.0 else 0.0
        scratch[0, count], scratch[1, count] = value, weight
        squares += weight * (value - centre) * (value - centre)
        count += speed != 0.0
    log[mean + 1] = math.sqrt(squares / log[LOG.running_time])
    log[mean + 2] = upper_level(scratch[0, :count], scratch[1, :count], TOP_SHARE * log[LOG.running_time])


@allocating_part
def _spread(log: Floats) -> None:
    """Factor the covariance of the pressure's terms by Gram–Schmidt, which keeps the digits of a small spread."""
    b_on_a = c_on_a = c_on_b = 0.0
    for term in range(TERMS):
        on_a = on_b = on_c = 0.0
        for row in range(int(log[LOG.rows])):
            duration, load, speed = _row(log, row)
            lifts = 1.0 if speed > 0.0 else 0.0
            a = speed * speed - log[LOG.speed_squared]
            b = load * lifts - log[LOG.lifted_1] - b_on_a * a
            c = lifts - log[LOG.lifted_0] - c_on_a * a - c_on_b * b
            weighted = (duration if speed != 0.0 else 0.0) * (a if term == 0 else b if term == 1 else c)
            on_a, on_b, on_c = on_a + weighted * a, on_b + weighted * b, on_c + weighted * c
        square = on_a if term == 0 else on_b if term == 1 else on_c
        size, per_square = math.sqrt(square / log[LOG.running_time]), 1.0 / square if square > 1e-290 else 0.0
        if term == 0:
            b_on_a, c_on_a = on_b * per_square, on_c * per_square
            log[LOG.spread_00], log[LOG.spread_01], log[LOG.spread_02] = size, b_on_a * size, c_on_a * size
        elif term == 1:
            c_on_b = on_c * per_square
            log[LOG.spread_11], log[LOG.spread_12] = size, c_on_b * size
        else:
            log[LOG.spread_22] = size


@inlined
def _cell(log: Floats, load: float, speed: float) -> tuple[int, int]:
    """Lowering has the grid's first line to itself, since what is lowered does not change the pressure."""
    share = load / log[LOG.top_lifted] if load > 0.0 else 0.0
    return 1 + int(share * (CELLS - 2)) if speed > 0.0 else 0, int(abs(speed) / log[LOG.top_speed] * (CELLS - 1))


@allocating_part
def _leaders(log: Floats) -> int:
    """Append the running rows that may lie in the top 5 % of pressure for some design, and return where they end.

    Pressure never falls as load or speed grows, so a row is out once those that beat it in both take 5 % of the time.
    """
    rows, at_least = int(log[LOG.rows]), np.zeros((CELLS + 1, CELLS + 1))
    for row in range(rows):
        duration, load, speed = _row(log, row)
        at_least[_cell(log, load, speed)] += duration if speed != 0.0 else 0.0
    for line in range(CELLS - 1, -1, -1):
        faster = 0.0
        for column in range(CELLS - 1, -1, -1):
            faster += at_least[line, column]
            at_least[line, column] = faster + (at_least[line + 1, column] if line else 0.0)

    allowance = 1.001 * TOP_SHARE * log[LOG.running_time]  # rounding may only keep more rows
    # A row joins its cell's latest leader if they are equal, so a log of few distinct spells has few leaders.
    latest, end = np.zeros((CELLS + 1, CELLS + 1)), FIRST_ROW + ROW_SIZE * rows
    for row in range(rows):
        duration, load, speed = _row(log, row)
        line, column = _cell(log, load, speed)
        if speed == 0.0 or at_least[line + 1 if line else 0, column + 1] > allowance:
            continue
        load, at = load if line else 0.0, int(latest[line, column])
        if at and log[at + LOAD] == load and log[at + SPEED] == speed:
            log[at + DURATION] += duration
        else:
            log[end + DURATION], log[end + LOAD], log[end + SPEED] = duration, load, speed
            latest[line, column], end = end, end + ROW_SIZE
    log[LOG.leaders] = (end - FIRST_ROW) // ROW_SIZE - rows
    return end


@compiled
def summarise(log: Floats, scratch: Floats) -> int:
    """Complete the constants and return their length. They hold the rows and their count, and zeros for as many again.

    `scratch` has two rows, with a column for each row of the log.
    """
    _moments(log)
    _distribution(log, int(LOAD), int(LOG.load_mean), scratch)
    _distribution(log, int(SPEED), int(LOG.speed_mean), scratch)
    _spread(log)
    return _leaders(log)
