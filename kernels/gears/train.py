"""A batch of gear trains: solve what is left out, search the doubtful ones again, and report."""

import math

import numpy as np

from kernels.gears.given import load, open_distance
from kernels.gears.layout import IN, LANES, MESH, SEARCH, SLACK, Record
from kernels.gears.reporting import report, write_solved
from kernels.gears.shifts import DISTANCE, FIRST, LAST, solve
from kernels.jit import Floats, compiled
from kernels.linking import part

GROSS_MISS = 1.0
# Each pass: grid points for the centre distance and for a shift, further steps, and the margin's tolerance. A design
# goes on to the next if it misses by less than the fifth number, or may still gain more than the sixth.
EFFORTS = (
    (9, 7, 6, 2e-3, GROSS_MISS, 0.01),
    (25, 17, 20, 1e-4, 1e-3, math.inf),
    (25, 17, 60, 1e-11, 0.0, math.inf),  # for a feasible region that is a line or a point
)
# Beyond these limits the margin has more dips than the first pass's grids can tell apart.
TAME_SHIFTS, TAME_ANGLE = (-1.0, 2.0), 30.0
LEAST = 3  # what is chosen has a row for each search, and this one for the margin


@part
def _keep_better(searches: Record, lane: int, chosen: Floats, design: int) -> float:
    """Keep a lane's result if it is the design's best so far. Return how much its search might still gain."""
    outer = searches[DISTANCE]
    if outer.value[lane] < chosen[LEAST, design]:
        chosen[LEAST, design], chosen[DISTANCE, design] = outer.value[lane], outer.best[lane]
        chosen[FIRST, design], chosen[LAST, design] = searches[FIRST].kept[lane], searches[LAST].kept[lane]
    return max(outer.gain[lane], searches[FIRST].kept_gain[lane])


@part
def _is_tame(parameters: Floats, design: int) -> bool:
    shifts = parameters[IN.min_shift, design] >= TAME_SHIFTS[0] and parameters[IN.max_shift, design] <= TAME_SHIFTS[1]
    return shifts and parameters[IN.max_working_angle, design] <= TAME_ANGLE


@part
def _hold(meshes: Record, outer: Record, lane: int, chosen: Floats, design: int) -> None:
    """Make the chosen centre distance and planet shifts given ones, so that they report just as given ones would."""
    outer.floor[lane] = outer.ceiling[lane] = outer.low[lane] = outer.high[lane] = chosen[DISTANCE, design]
    for number in range(len(meshes)):
        meshes[number].planet.given_shift[lane] = chosen[LAST if number == len(meshes) - 1 else FIRST, design]


@compiled
def evaluate(parameters: Floats, sides: Floats, outputs: Floats, margins: Floats) -> None:
    count = left = parameters.shape[1]
    meshes, searches = np.zeros(len(sides), MESH), np.zeros(3, SEARCH)
    for number in range(len(sides)):
        meshes[number].side = sides[number]
    outer, free = searches[DISTANCE], np.empty(LANES, np.int64)
    waiting, chosen = np.empty(count, np.int64), np.empty((LEAST + 1, count))
    for design in range(count):
        waiting[design], chosen[LEAST, design] = design, math.inf
    for distances, shifts, steps, tolerance, near_miss, unsettled in EFFORTS:
        searched, left = left, 0
        for first in range(0, searched, LANES):
            used = min(LANES, searched - first)
            for lane in range(LANES):
                design = waiting[first + min(lane, used - 1)]
                load(meshes, lane, parameters, design)
                free[lane] = open_distance(meshes, lane, parameters[IN.centre_distance, design], outer)
                # A shift may do best beyond its limits, by as much as the design is known to miss.
                known = chosen[LEAST, design]
                searches[FIRST].reach[lane] = searches[LAST].reach[lane] = known if 0.0 < known < GROSS_MISS else 0.0
            solve(meshes, searches, distances, shifts, steps, tolerance)
            for lane in range(used):
                design = waiting[first + lane]
                doubt = _keep_better(searches, lane, chosen, design)
                doubt = doubt if _is_tame(parameters, design) else math.inf
                if free[lane] and (SLACK < chosen[LEAST, design] < near_miss or doubt > unsettled):
                    waiting[left] = design
                    left += 1
    for first in range(0, count, LANES):
        for lane in range(LANES):
            load(meshes, lane, parameters, min(first + lane, count - 1))
            _hold(meshes, outer, lane, chosen, min(first + lane, count - 1))
        solve(meshes, searches, distances, shifts, steps, tolerance)
        for lane in range(min(LANES, count - first)):
            write_solved(meshes, lane, outer.best[lane], parameters, first + lane)
            report(meshes, lane, parameters, sides, outputs, margins, first + lane)
