"""Choosing the centre distance and the planets' shifts, so that the worst tooth limit is as far off as it can be.

The centre distance is searched outside, and at each distance every planet gear's shift.
"""

import math

from kernels.gears.descent import advance, lay_grid
from kernels.gears.given import CORE_SHIFT, STEEPEST
from kernels.gears.layout import LANES, Record
from kernels.gears.mesh import place, shape
from kernels.linking import part

FARTHEST_SHIFT = 20.0  # modules beyond its limits, to which a hopeless design's shift is followed
LEAST_GRID = 0.5  # modules
FINER = 0.5  # the inner search's tolerance over the outer's, which takes its errors for slopes

# The searches: for the first planet gear's shift, for the last mesh's, and for the centre distance.
FIRST, LAST, DISTANCE = 0, 1, 2


@part
def _open_shift(meshes: Record, search: Record, of_last: bool) -> None:
    """Set where a planet gear's shift may lie at this centre distance, and cut the tips that would reach a root."""
    last, own = meshes[len(meshes) - 1], meshes[len(meshes) - 1 if of_last else 0]
    for lane in range(LANES):
        search.floor[lane] = max(own.min_shift[lane], own.planet.least_shift[lane])
        search.ceiling[lane], search.best[lane] = own.max_shift[lane], own.planet.given_shift[lane]
        search.cut[lane], search.found[lane] = 0.0, last.stepped[lane]
    for number in range(len(meshes)):
        mesh, other_step = meshes[number], (number == len(meshes) - 1) != of_last
        central, side = mesh.central, mesh.side
        for lane in range(LANES):
            ours = not (other_step & (search.found[lane] > 0.0))
            total, given, held = mesh.shift_sum[lane], central.given_shift[lane], search.best[lane]
            one = side * (total - max(mesh.min_shift[lane], central.least_shift[lane]))
            other = side * (total - mesh.max_shift[lane])
            floor, ceiling = (other, one) if side > 0.0 else (one, other)
            held = side * (total - given) if ours & math.isnan(held) else held
            total = total if math.isnan(given) else given + held
            cut = max(total + central.radius[lane] + mesh.planet.radius[lane] - mesh.distance[lane], 0.0)
            search.floor[lane] = max(search.floor[lane], floor if ours else -math.inf)
            search.ceiling[lane] = min(search.ceiling[lane], ceiling if ours else math.inf)
            search.cut[lane] = max(search.cut[lane], cut if ours & (side > 0.0) else 0.0)
            central.cut[lane], search.best[lane] = cut if ours else central.cut[lane], held
    for lane in range(LANES):
        floor, ceiling, held = search.floor[lane], search.ceiling[lane], search.best[lane]
        free = math.isnan(held)
        low, high = min(floor, ceiling), max(floor, ceiling)
        low, high = max(low, min(-CORE_SHIFT, high)), min(high, max(CORE_SHIFT, low))
        middle, half = 0.5 * (low + high), 0.5 * max(high - low, LEAST_GRID) + search.reach[lane]
        search.low[lane], search.high[lane] = middle - half if free else held, middle + half if free else held
        search.steepest[lane] = STEEPEST
        search.floor[lane] = middle - half - FARTHEST_SHIFT if free else held
        search.ceiling[lane] = middle + half + FARTHEST_SHIFT if free else held


@part
def solve(meshes: Record, searches: Record, distances: int, shifts: int, steps: int, tolerance: float) -> None:
    """Find each lane's least margin, from grids of so many `distances` and `shifts` and at most `steps` more.

    The answers are the distance's `best` and `value`, and the shifts' `kept`. Where nothing was free, the meshes
    are left in that state too.
    """
    first, final, outer = searches[FIRST], searches[LAST], searches[DISTANCE]
    head, middle, last = meshes[0], meshes[len(meshes) - 2], meshes[len(meshes) - 1]
    for number in range(len(meshes)):
        mesh = meshes[number]
        mesh.any_helical = mesh.any_radial = 0
        for lane in range(LANES):
            mesh.any_helical |= mesh.tan_helix[lane] > 0.0
            mesh.any_radial |= mesh.radial[lane] > 0.0
    distances, finer = lay_grid(outer, distances), FINER * tolerance
    for step in range(distances + steps):
        for number in range(len(meshes)):
            place(meshes[number], outer)
        for gear in range(2):
            _open_shift(meshes, searches[gear], gear == LAST)
        points = max(lay_grid(first, shifts), lay_grid(final, shifts))
        for lane in range(LANES):
            head.planet.cut[lane] = middle.planet.cut[lane] = first.cut[lane]
            last.planet.cut[lane] = final.cut[lane]
        for inner_step in range(points + steps):
            for number in range(len(meshes)):
                shape(meshes[number], searches[int(number == len(meshes) - 1)])
            # Without a step, the two searches hear the same and so move as one.
            for lane in range(LANES):
                others, own = max(head.worst[lane], middle.worst[lane]), last.worst[lane]
                first.found[lane] = others if last.stepped[lane] > 0.0 else max(others, own)
                final.found[lane] = own if last.stepped[lane] > 0.0 else max(others, own)
            if not advance(first, inner_step, points, finer) | advance(final, inner_step, points, finer):
                break
        for lane in range(LANES):
            angles = max(max(head.angle_range[lane], middle.angle_range[lane]), last.angle_range[lane])
            found = max(angles, max(first.value[lane], final.value[lane]))
            better = (found < outer.value[lane]) | (step == 0)
            outer.found[lane] = found
            first.kept[lane] = first.best[lane] if better else first.kept[lane]
            final.kept[lane] = final.best[lane] if better else final.kept[lane]
            first.kept_gain[lane] = max(first.gain[lane], final.gain[lane]) if better else first.kept_gain[lane]
        if not advance(outer, step, distances, tolerance):
            break
