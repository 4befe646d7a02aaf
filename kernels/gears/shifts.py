"""Choosing the centre distance and the planets' shifts, so that the worst tooth limit is as far off as it can be.

The worst margin has corners, and may have more than one dip. So each variable gets a grid and then golden sections round
the grid's best point: the centre distance outside, and at each distance every planet gear's shift.
"""

import math

from kernels.gears.given import CORE_SHIFT
from kernels.gears.layout import LANES, Record
from kernels.gears.mesh import place, shape
from kernels.jit import internal

GOLDEN = (3.0 - math.sqrt(5.0)) / 2.0
MAX_STEPS = 120  # 17 are usual; the widest span at the finest tolerance takes about 90
FARTHEST_SHIFT = 20.0  # modules beyond its limits, to which a hopeless design's shift is followed

# The searches: for the first planet gear's shift, for the last mesh's, and for the centre distance.
FIRST, LAST, DISTANCE = 0, 1, 2


@internal
def _lay_grid(search: Record, points: int) -> int:
    """Spread the first probes from `low` to `high`. Return how many there are: one if no lane has a choice."""
    choice = False
    for lane in range(LANES):
        search.spacing[lane] = (search.high[lane] - search.low[lane]) * (1.0 / points)
        search.start[lane] = search.low[lane] + 0.5 * search.spacing[lane]
        search.probe[lane] = search.best[lane] = search.start[lane]
        search.value[lane] = math.inf
        choice |= (search.ceiling[lane] > search.floor[lane]) | (search.stretch[lane] > 0.0)
    return points if choice else 1


@internal
def _advance(search: Record, step: int, points: int, tolerance: float) -> bool:
    """Take in what the probes found, and set the next ones. Say whether any lane is still searching.

    A lane that has finished probes its best point, which changes nothing: it cannot tell how long the others take.
    """
    if step < points:
        for lane in range(LANES):
            probe, found, spacing = search.probe[lane], search.found[lane], search.spacing[lane]
            best = probe if found < search.value[lane] else search.best[lane]
            search.best[lane], search.value[lane] = best, min(found, search.value[lane])
            search.probe[lane] = probe + spacing
        if step + 1 < points:
            return True
        for lane in range(LANES):
            best, value, spacing = search.best[lane], search.value[lane], search.spacing[lane]
            # A shift that misses its limits by more than the best margin cannot be better.
            reach = min(value, FARTHEST_SHIFT) * search.stretch[lane]
            floor, ceiling = min(search.floor[lane] - reach, best), max(search.ceiling[lane] + reach, best)
            is_first = best <= search.start[lane] + 0.5 * spacing
            is_last = best >= search.start[lane] + (points - 1.5) * spacing
            search.low[lane] = floor if is_first else max(best - spacing, floor)
            search.high[lane] = ceiling if is_last else min(best + spacing, ceiling)
            search.probe[lane], search.found[lane] = best, value
    searching = False
    for lane in range(LANES):
        probe, best, low, high = search.probe[lane], search.best[lane], search.low[lane], search.high[lane]
        better = search.found[lane] < search.value[lane]
        best, loser = (probe, best) if better else (best, probe)
        low, high = loser if loser < best else low, loser if loser > best else high
        wide = high - low > tolerance * search.scale[lane] + 1e-15 * abs(best)
        far = high if high - best > best - low else low
        search.best[lane], search.low[lane], search.high[lane] = best, low, high
        search.value[lane] = min(search.found[lane], search.value[lane])
        search.probe[lane] = best + GOLDEN * (far - best) if wide else best
        searching |= wide
    return searching


@internal
def _open_shift(meshes: Record, search: Record, of_last: bool) -> None:
    """Set where a planet gear's shift may lie at this centre distance, and cut the tips that would reach a root."""
    last, own = meshes[len(meshes) - 1], meshes[len(meshes) - 1 if of_last else 0]
    for lane in range(LANES):
        search.floor[lane] = max(own.min_shift[lane], own.planet.least_shift[lane])
        search.ceiling[lane], search.best[lane] = own.max_shift[lane], own.planet.given_shift[lane]
        search.cut[lane] = 0.0
    for number in range(len(meshes)):
        mesh, other_step = meshes[number], (number == len(meshes) - 1) != of_last
        central, side = mesh.central, mesh.side
        for lane in range(LANES):
            ours = not (other_step & (last.stepped[lane] > 0.0))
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
        search.low[lane] = max(low, min(-CORE_SHIFT, high)) if free else held
        search.high[lane] = min(high, max(CORE_SHIFT, low)) if free else held
        search.floor[lane], search.ceiling[lane] = floor if free else held, ceiling if free else held
        search.stretch[lane], search.scale[lane] = 1.0 if free else 0.0, 1.0


@internal
def solve(meshes: Record, searches: Record, distances: int, shifts: int, tolerance: float) -> None:
    """Find each lane's least margin, from grids of so many `distances` and `shifts`, to a `tolerance` in modules.

    The answers are the distance's `best` and `value`, and the shifts' `kept`. Where nothing was free, the meshes
    are left in that state too.
    """
    first, final, outer = searches[FIRST], searches[LAST], searches[DISTANCE]
    head, middle, last = meshes[0], meshes[len(meshes) - 2], meshes[len(meshes) - 1]
    helical, radial = False, False
    for lane in range(LANES):
        helical |= head.tan_helix[lane] > 0.0
        radial |= head.radial[lane] > 0.0
        outer.stretch[lane] = 0.0
    distances = _lay_grid(outer, distances)
    for step in range(MAX_STEPS):
        for number in range(len(meshes)):
            place(meshes[number], outer)
        points = 0
        for gear in range(2):
            _open_shift(meshes, searches[gear], gear == LAST)
            points = max(points, _lay_grid(searches[gear], shifts))
        for lane in range(LANES):
            head.planet.cut[lane] = middle.planet.cut[lane] = first.cut[lane]
            last.planet.cut[lane] = final.cut[lane]
        for inner_step in range(MAX_STEPS):
            for number in range(len(meshes)):
                shape(meshes[number], searches[int(number == len(meshes) - 1)], helical, radial)
            # Without a step, the two searches hear the same and so move as one.
            for lane in range(LANES):
                others, own = max(head.worst[lane], middle.worst[lane]), last.worst[lane]
                first.found[lane] = others if last.stepped[lane] > 0.0 else max(others, own)
                final.found[lane] = own if last.stepped[lane] > 0.0 else max(others, own)
            if not _advance(first, inner_step, points, tolerance) | _advance(final, inner_step, points, tolerance):
                break
        for lane in range(LANES):
            angles = max(max(head.angle_range[lane], middle.angle_range[lane]), last.angle_range[lane])
            found = max(angles, max(first.value[lane], final.value[lane]))
            better = (found < outer.value[lane]) | (step == 0)
            outer.found[lane] = found
            first.kept[lane] = first.best[lane] if better else first.kept[lane]
            final.kept[lane] = final.best[lane] if better else final.kept[lane]
        if not _advance(outer, step, distances, tolerance):
            break
