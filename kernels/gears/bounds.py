"""What can be said of a box of designs without solving any: bounds of the ratio and t, and whether all of it must fail.

Every test here errs towards keeping a box, by more than the slack that the conditions allow.
"""

import math
from typing import NamedTuple

from kernels.gears.layout import COAXIAL_SLACK, DEDENDUM, IN, OUT, RIM
from kernels.gears.teeth import assembles, planet_rows, stage_ratio, train_terms
from kernels.jit import Floats, compiled, inlined
from kernels.linking import part

SAFETY = 1e-7
ROUNDING = 2e-15


class Terms(NamedTuple):
    """What the screens need of a box's angles and planets. Radii are per tooth, in modules."""

    pitch_least: float
    pitch_most: float
    base_least: float
    base_most: float
    narrow: float  # the cosine of the least working angle
    wide: float  # and of the greatest
    slope: float  # the least rise of a shift sum per module of centre distance
    undercut: float  # how far the least shift falls per tooth, at most
    chord: float  # between two planets, over the centre distance


@inlined
def _shift_limits(low: Floats, high: Floats, row: int, box: int) -> tuple[float, float]:
    least, most = low[IN.min_shift, box] - SAFETY, high[IN.max_shift, box] + SAFETY
    if math.isnan(low[row, box]):
        return least, most
    return max(least, low[row, box]), min(most, high[row, box])


@inlined
def _bound_ratio(low: Floats, high: Floats, sides: Floats, box: int) -> tuple[float, float]:
    count = len(sides)
    differential = sides[count - 2] == sides[count - 1]
    least_above, most_below = train_terms(low, high, box, count)
    most_above, least_below = train_terms(high, low, box, count)
    at_least_k = stage_ratio(least_above, most_below, differential)
    at_most_k = stage_ratio(most_above, least_below, differential)
    if not differential:
        return at_most_k, at_least_k
    least, most = at_least_k, at_most_k
    if least_above <= most_below and most_above >= least_below:
        # Across the pole at k = 1, the denominator is a whole number other than 0.
        least = -most_below if most_above > least_below else min(least, most_below)
        most = most_below if least_above < most_below else max(most, -most_below)
    if count == 2:
        return least, most
    smallest = (high[IN.central_1, box] + low[IN.central_2, box]) / high[IN.central_1, box]
    largest = (low[IN.central_1, box] + high[IN.central_2, box]) / low[IN.central_1, box]
    return min(least * smallest, least * largest), max(most * smallest, most * largest)


@inlined
def _bound_t(low: Floats, high: Floats, sides: Floats, box: int, one: int, other: int) -> tuple[float, float]:
    """Bound the first mesh's base distance over the second's, where both are above 0."""
    planet, module, _ = planet_rows(low, box, other == len(sides) - 1)
    least, most = math.inf, -math.inf
    for corner in range(2):
        # A planet gear in both meshes has one tooth count, and the quotient is monotonic in that.
        own = low[IN.planet, box] if corner else high[IN.planet, box]
        own_least, own_most = own, own
        if planet != IN.planet:
            own_least, own_most = low[planet, box], high[planet, box]
        if sides[other] < 0.0:
            own_least, own_most = own_most, own_least
        above_least = max(low[IN.central_1 + one, box] + sides[one] * own, 0.0)
        above_most = max(high[IN.central_1 + one, box] + sides[one] * own, 0.0)
        below_least = low[IN.central_1 + other, box] + sides[other] * own_least
        below_most = high[IN.central_1 + other, box] + sides[other] * own_most
        if module != IN.module:
            above_least, above_most = above_least * low[IN.module, box], above_most * high[IN.module, box]
            below_least, below_most = below_least * low[module, box], below_most * high[module, box]
        # Where a ring is too small at this corner, the quotient's pole lies between the corners.
        least = min(least, above_least / below_most if below_most > 0.0 else math.inf if above_least > 0.0 else 0.0)
        most = max(most, above_most / below_least if below_least > 0.0 else math.inf)
    return least, most


@part
def _angle_terms(low: Floats, high: Floats, box: int) -> Terms:
    pitch_least = 0.5 / math.cos(math.radians(low[IN.helix_angle, box]))
    pitch_most = 0.5 / math.cos(math.radians(high[IN.helix_angle, box]))
    tan_least = math.tan(math.radians(low[IN.pressure_angle, box]))
    tan_most = math.tan(math.radians(high[IN.pressure_angle, box]))
    base_least = 0.5 / math.sqrt(0.25 / pitch_least**2 + tan_most**2)
    base_most = 0.5 / math.sqrt(0.25 / pitch_most**2 + tan_least**2)
    flattest = math.radians(max(low[IN.min_working_angle, box] - SAFETY, 0.0))
    steepest = math.radians(high[IN.max_working_angle, box] + SAFETY)
    sine = math.sin(math.atan(2.0 * tan_most * pitch_most))
    # The shift sum rises by sin αw / sin αt per module of centre distance.
    slope = min(math.sin(flattest) / sine, 1.0)
    chord = 2.0 * math.sin(math.pi / low[IN.planets, box]) if low[IN.planets, box] > 1.0 else math.inf
    narrow, wide = math.cos(flattest) * (1.0 + SAFETY), math.cos(steepest) * (1.0 - SAFETY)
    return Terms(pitch_least, pitch_most, base_least, base_most, narrow, wide, slope, pitch_most * sine**2, chord)


@inlined
def _screen(low: Floats, high: Floats, sides: Floats, box: int, terms: Terms) -> float:
    """Return the least outer diameter of a feasible design in the box, or NaN if none has a centre distance that suits
    every mesh's angles and shifts and leaves room between the planets."""
    pitch_least, pitch_most, base_least, base_most, narrow, wide, slope, undercut, chord = terms
    given = not math.isnan(low[IN.centre_distance, box])
    least, most = (low[IN.centre_distance, box], high[IN.centre_distance, box]) if given else (0.0, math.inf)
    planet_size = outer = 0.0
    for number in range(len(sides)):
        side, (planet, module, x_planet) = sides[number], planet_rows(low, box, number == len(sides) - 1)
        fewest = low[IN.central_1 + number, box] + (low[planet, box] if side > 0.0 else -high[planet, box])
        teeth = high[IN.central_1 + number, box] + (high[planet, box] if side > 0.0 else -low[planet, box])
        central_least, central_most = _shift_limits(low, high, IN.x_central_1 + number, box)
        planet_least, planet_most = _shift_limits(low, high, x_planet, box)
        planet_least = max(planet_least, 1.0 - high[planet, box] * undercut - SAFETY)
        if side > 0.0:
            central_least = max(central_least, 1.0 - high[IN.central_1 + number, box] * undercut - SAFETY)
        if teeth <= 0.0 or central_least > central_most or planet_least > planet_most:
            return math.nan
        sum_least = central_least + (planet_least if side > 0.0 else -planet_most) - COAXIAL_SLACK
        sum_most = central_most + (planet_most if side > 0.0 else -planet_least) + COAXIAL_SLACK
        nearest = fewest * pitch_least + (sum_least / slope if sum_least < 0.0 else 0.0)
        farthest = min(teeth * base_most / wide, teeth * pitch_most + sum_most)
        least = max(least, low[module, box] * max(fewest * base_least / narrow, nearest))
        most = min(most, high[module, box] * farthest)
        # A planet's tip is its full height if no sun cuts it, and set by the sun's root if just one does.
        size = 2.0 * base_least * low[planet, box]
        if side < 0.0 and (sides[0] < 0.0 or planet == IN.planet2):
            size = max(size, 2.0 * (low[planet, box] * pitch_least + 1.0 + planet_least))
        elif side > 0.0 and chord < 2.0 and (sides[1] < 0.0 or not math.isnan(low[IN.planet2, box])):
            root = high[IN.central_1 + number, box] * pitch_most + central_most - 1.0 + COAXIAL_SLACK + SAFETY
            most = min(most, high[module, box] * (2.0 * root - low[IN.min_gap, box]) / (2.0 - chord))
        least = max(least, low[module, box] * (size + low[IN.min_gap, box] - SAFETY) / chord)
        planet_size = max(planet_size, low[module, box] * size)
        if side < 0.0:
            rim = low[IN.central_1 + number, box] * pitch_least + central_least + DEDENDUM + RIM
            outer = max(outer, 2.0 * low[module, box] * rim)
    if least > most * (1.0 + SAFETY):
        return math.nan
    return max(outer, 2.0 * least + planet_size) * (1.0 - SAFETY)


@inlined
def _same(values: Floats, row: int, box: int) -> bool:
    return values[row, box] == values[row, box - 1]


@compiled
def bound(low: Floats, high: Floats, sides: Floats, output_low: Floats, output_high: Floats, possible: Floats) -> None:
    count = len(sides)
    terms = Terms(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for box in range(low.shape[1]):
        known = box > 0 and _same(low, IN.min_working_angle, box) and _same(high, IN.max_working_angle, box)
        for row in (IN.planets, IN.pressure_angle, IN.helix_angle):
            known = known and _same(low, row, box) and _same(high, row, box)
        if not known:
            terms = _angle_terms(low, high, box)
        least, most = _bound_ratio(low, high, sides, box)
        output_low[OUT.ratio, box] = least - ROUNDING * abs(least)
        output_high[OUT.ratio, box] = most + ROUNDING * abs(most)
        band, fits = terms.narrow / terms.wide, True
        for other in range(1, count):
            least, most = _bound_t(low, high, sides, box, other - 1, other)
            output_low[OUT.t + other - 1, box] = least * (1.0 - ROUNDING)
            output_high[OUT.t + other - 1, box] = most * (1.0 + ROUNDING)
            fits &= least <= band and most * band >= 1.0
        outer = _screen(low, high, sides, box, terms) if fits else math.nan
        if math.isnan(outer):
            possible[box] = 0.0
            continue
        output_low[OUT.outer_diameter, box] = outer
        one_set = True
        for row in range(IN.central_1, IN.planets + 1):
            one_set &= not low[row, box] < high[row, box]
        if one_set:
            above, below = train_terms(low, low, box, count)
            if (above == below and sides[count - 2] == sides[count - 1]) or not assembles(low, sides, box):
                possible[box] = 0.0
