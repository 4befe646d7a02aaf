"""How a duty log is laid out for the kernel, and the percentile that the log and the kernel both need."""

from kernels.jit import Floats, rows, vectorised

# The constants start with these facts of the log. Means are over running time; v is the speed without its sign, and
# `lifts` is 1 while lifting, else 0.
LOG = rows(
    "rows leaders time running_time top_speed top_lifting_speed top_lifted top_lowered "
    "load_mean load_std load_p95 speed_mean speed_std speed_p95 "
    "lifted_0 lifted_1 lifted_2 lifted_3 lowered_0 lowered_1 lowered_2 lowered_3 "  # means of loadⁿ, else 0
    "speed_squared speed_cubed lifting_speed lifting_work lowering_speed lowering_work "  # work is load·v
    # Pressure is linear in v², load·lifts and lifts. This triangle's Gram matrix is their covariance.
    "spread_00 spread_01 spread_02 spread_11 spread_12 spread_22"
)
# Then come duration, load and speed of each row; then the same of the leaders, the running rows that can set the
# pressure's peak or its 95th percentile.
FIRST_ROW = LOG.spread_22 + 1
DURATION, LOAD, SPEED, ROW_SIZE = range(4)

# The 95th percentile has at most this share of the time above it. A share of exactly 5 % must pass despite rounding.
TOP_SHARE = 0.05 * (1.0 + 1e-9)


@vectorised
def upper_level(values: Floats, weights: Floats, allowance: float) -> float:
    """Return the least of the values that has no more than `allowance` of weight above it. Both arrays are spoilt.

    This is quickselect, so the time is linear in their length.
    """
    count, level, seed = len(values), 0.0, 1
    while count > 0:
        seed = seed * 48271 % 2147483647  # no order of the rows is then the worst case
        a, b, c = values[seed % count], values[(seed + count // 3) % count], values[(seed + 2 * count // 3) % count]
        pivot, above, equal = max(min(a, b), min(max(a, b), c)), 0.0, 0.0
        for i in range(count):
            above += weights[i] if values[i] > pivot else 0.0
            equal += weights[i] if values[i] == pivot else 0.0
        side = 1.0
        if above <= allowance:
            level, side, allowance = pivot, -1.0, allowance - above - equal
            if allowance < 0.0:
                break
        kept = 0
        for i in range(count):
            value, weight = values[i], weights[i]
            values[kept], weights[kept] = value, weight
            kept += side * value > side * pivot
        count = kept
    return level
