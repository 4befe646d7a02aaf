"""The least value of a function with corners, along one variable, in many lanes at once.

A grid picks the dip. Then the chords on each side of the best point are extended until they cross. That lands on a
corner in a step or two, and shows how much a convex function could still gain, which decides when to stop.
"""

from kernels.gears.layout import LANES, Record
from kernels.jit import inlined
from kernels.linking import part

UNKNOWN = 1e30  # the value beyond the points tried so far
CLIFF = 1e6  # a value this high marks a point where the function does not exist; its edge is found by halving
GROWTH = 3.0  # of the steps beyond the grid
DOUBT = 0.1  # chords are not trusted to rule out less than this share of what their slopes could hide
NEAREST, FARTHEST = 0.1, 0.75  # shares of the gap between two points; a probe nearer to either would tell little


@part
def lay_grid(search: Record, points: int) -> int:
    """Spread the first probes from `low` to `high`. Return how many there are: one if no lane has a choice."""
    choice = False
    for lane in range(LANES):
        search.spacing[lane] = (search.high[lane] - search.low[lane]) * (1.0 / (points - 1))
        search.probe[lane] = search.best[lane] = search.low[lane]
        search.value[lane] = search.last_value[lane] = search.earlier_value[lane] = UNKNOWN
        search.low_value[lane] = search.high_value[lane] = search.low_slope[lane] = search.high_slope[lane] = UNKNOWN
        choice |= search.ceiling[lane] > search.floor[lane]
    return points if choice else 1


@inlined
def _slope(rise: float, run: float) -> float:
    return rise / (run + 1e-100)


@part
def _take_grid_point(search: Record) -> None:
    """Keep the best point so far, its two neighbours, and the slopes beyond those, all positive when going uphill."""
    for lane in range(LANES):
        probe, found, spacing = search.probe[lane], search.found[lane], search.spacing[lane]
        last, earlier = search.last_value[lane], search.earlier_value[lane]
        low, high, high_value = search.low[lane], search.high[lane], search.high_value[lane]
        low_value, low_slope, high_slope = search.low_value[lane], search.low_slope[lane], search.high_slope[lane]
        best, value, floor, ceiling = search.best[lane], search.value[lane], search.floor[lane], search.ceiling[lane]
        better = found < value
        is_next = high_value >= UNKNOWN
        is_second = (not is_next) & (high_slope >= UNKNOWN)
        slope = _slope(earlier - last if better else found - last, spacing)
        search.low[lane] = (floor if last >= UNKNOWN else probe - spacing) if better else low
        search.low_value[lane] = last if better else low_value
        search.low_slope[lane] = (UNKNOWN if earlier >= UNKNOWN else slope) if better else low_slope
        search.high[lane] = ceiling if better else probe if is_next else high
        search.high_value[lane] = UNKNOWN if better else found if is_next else high_value
        search.high_slope[lane] = UNKNOWN if better else slope if is_second else high_slope
        search.best[lane], search.value[lane] = probe if better else best, found if better else value
        search.probe[lane] = min(probe + spacing, ceiling)
        search.last_value[lane], search.earlier_value[lane] = found, last


@part
def _take_probe(search: Record) -> None:
    for lane in range(LANES):
        probe, found, best, value = search.probe[lane], search.found[lane], search.best[lane], search.value[lane]
        low, low_value, low_slope = search.low[lane], search.low_value[lane], search.low_slope[lane]
        high, high_value, high_slope = search.high[lane], search.high_value[lane], search.high_slope[lane]
        better = found < value
        loser, lost = best if better else probe, value if better else found
        best = probe if better else best
        below, above = loser < best, loser > best
        slope = _slope((low_value if below else high_value) - lost, loser - low if below else high - loser)
        search.best[lane], search.value[lane] = best, found if better else value
        search.low[lane], search.low_value[lane] = loser if below else low, lost if below else low_value
        search.high[lane], search.high_value[lane] = loser if above else high, lost if above else high_value
        search.low_slope[lane] = slope if below else low_slope
        search.high_slope[lane] = slope if above else high_slope


@inlined
def _prospect(slope: float, beyond: float, opposite: float, known: bool) -> tuple[float, float]:
    """Return at what share of one side's width its chords cross, and the steepest mean fall that it could hide.

    A chord that bends the wrong way for a convex function is as much in doubt as one that bends the right way.
    """
    share = min(_slope(abs(beyond - slope), abs(beyond) + opposite), 1.0) if known else 1.0
    return share, max(share, DOUBT) * max(opposite, DOUBT * slope if known else 0.0)


@part
def _aim(search: Record, tolerance: float) -> bool:
    searching = False
    for lane in range(LANES):
        best, value, steepest = search.best[lane], search.value[lane], search.steepest[lane]
        low_value, high_value = search.low_value[lane], search.high_value[lane]
        left, right = best - search.low[lane], search.high[lane] - best
        left_slope, right_slope = _slope(low_value - value, left), _slope(high_value - value, right)
        left_share, left_fall = _prospect(left_slope, search.low_slope[lane], right_slope, low_value < UNKNOWN)
        right_share, right_fall = _prospect(right_slope, search.high_slope[lane], left_slope, high_value < UNKNOWN)
        left_gain, right_gain = left * min(left_fall, steepest), right * min(right_fall, steepest)
        leftward, gain = left_gain > right_gain, max(left_gain, right_gain)
        room, behind = left if leftward else right, right if leftward else left
        step = room * min(max(left_share if leftward else right_share, NEAREST), FARTHEST)
        ahead = low_value if leftward else high_value
        step = min(step, GROWTH * behind) if ahead >= UNKNOWN else 0.5 * room if ahead >= CLIFF else step
        going = (gain > tolerance) & (step > 1e-15 * abs(best))
        search.gain[lane], search.probe[lane] = gain, (best - step if leftward else best + step) if going else best
        searching |= going
    return searching


@part
def advance(search: Record, step: int, points: int, tolerance: float) -> bool:
    """Take in what the probes found, and set the next ones. Say whether any lane could still gain `tolerance`.

    A lane that has finished probes its best point, which changes nothing: it cannot tell how long the others take.
    """
    if step < points:
        _take_grid_point(search)
    else:
        _take_probe(search)
    return step + 1 < points or _aim(search, tolerance)
