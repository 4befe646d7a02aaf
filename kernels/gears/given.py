"""A design's given values, put into a lane, and the centre distance that they fix."""

import math

from kernels.gears.layout import IN, Record
from kernels.gears.teeth import planet_rows
from kernels.jit import Floats, inlined
from kernels.linking import part

MAX_NEWTON_STEPS = 100  # 5 are usual; a working angle near 0 takes up to 40
STEEPEST = 2.0  # about the most that a margin changes per module of shift
CORE_SHIFT = 4.0  # modules. A first grid stays within this, however wide the limits are


@inlined
def _load_gear(gear: Record, lane: int, teeth: float, shift: float, cos_helix: float, tan_transverse: float) -> None:
    squared_cos = 1.0 / (1.0 + tan_transverse**2)
    radius = 0.5 * teeth / cos_helix
    base = radius * math.sqrt(squared_cos)
    gear.teeth[lane], gear.radius[lane], gear.base[lane], gear.given_shift[lane] = teeth, radius, base, shift
    gear.per_tooth[lane], gear.per_base[lane] = 1.0 / teeth, 1.0 / base
    gear.least_shift[lane] = 1.0 - radius * tan_transverse**2 * squared_cos


@part
def load(meshes: Record, lane: int, parameters: Floats, design: int) -> None:
    tan_pressure = math.tan(math.radians(parameters[IN.pressure_angle, design]))
    tan_helix = math.tan(math.radians(parameters[IN.helix_angle, design]))
    cos_helix = 1.0 / math.sqrt(1.0 + tan_helix**2)
    tan_transverse = tan_pressure / cos_helix
    involute = tan_transverse - math.atan(tan_transverse)
    planets = parameters[IN.planets, design]
    spacing = 2.0 * math.sin(math.pi / planets) if planets > 1.0 else math.inf
    for number in range(len(meshes)):
        mesh = meshes[number]
        planet, module, x_planet = planet_rows(parameters, design, number == len(meshes) - 1)
        teeth, shift = parameters[IN.central_1 + number, design], parameters[IN.x_central_1 + number, design]
        _load_gear(mesh.central, lane, teeth, shift, cos_helix, tan_transverse)
        _load_gear(
            mesh.planet, lane, parameters[planet, design], parameters[x_planet, design], cos_helix, tan_transverse
        )
        if mesh.side < 0.0:
            mesh.central.least_shift[lane] = -math.inf
        mesh.module[lane], mesh.stepped[lane] = parameters[module, design], planet == IN.planet2
        mesh.tan_pressure[lane], mesh.tan_helix[lane], mesh.involute[lane] = tan_pressure, tan_helix, involute
        mesh.per_sine[lane] = math.sqrt(1.0 + tan_transverse**2) / tan_transverse
        mesh.per_pitch[lane] = mesh.planet.teeth[lane] * mesh.planet.per_base[lane] / (2.0 * math.pi)
        mesh.min_angle[lane] = math.radians(parameters[IN.min_working_angle, design])
        mesh.max_angle[lane] = math.radians(parameters[IN.max_working_angle, design])
        mesh.min_shift[lane], mesh.max_shift[lane] = parameters[IN.min_shift, design], parameters[IN.max_shift, design]
        mesh.min_contact[lane] = parameters[IN.min_contact_ratio, design]
        mesh.min_thickness[lane] = parameters[IN.min_tip_thickness, design]
        mesh.min_gap[lane], mesh.spacing[lane] = parameters[IN.min_gap, design], spacing
        mesh.radial[lane] = parameters[IN.radial_assembly, design]
        mesh.fillet[lane] = mesh.trochoid[lane] = mesh.trimming[lane] = -math.inf


@inlined
def base_distance(mesh: Record, lane: int) -> float:
    """Return the centre distance in mm at which the base circles touch."""
    return mesh.module[lane] * (mesh.central.base[lane] + mesh.side * mesh.planet.base[lane])


@part
def _implied_shift(mesh: Record, lane: int, distance: float) -> tuple[float, float]:
    """Return the planet shift that goes with the given central shift, and its slope in the centre distance."""
    base, teeth = base_distance(mesh, lane), mesh.central.teeth[lane] + mesh.side * mesh.planet.teeth[lane]
    tangent = math.sqrt(max((distance - base) * (distance + base), 0.0)) / base
    scale = teeth / (2.0 * mesh.tan_pressure[lane])
    shift_sum = scale * (tangent - math.atan(tangent) - mesh.involute[lane])
    return mesh.side * (shift_sum - mesh.central.given_shift[lane]), mesh.side * scale * tangent / distance


@part
def _fit_distance(one: Record, other: Record, lane: int) -> float:
    """Return the centre distance at which two meshes agree on their planet's shift, or NaN if there is none.

    If that shift is given, `one` must agree with it. The mismatch is monotonic, and either convex or concave.
    """
    given = one.planet.given_shift[lane]
    least = distance = max(base_distance(one, lane), base_distance(other, lane))
    for step in range(MAX_NEWTON_STEPS):
        shift, slope = _implied_shift(one, lane, distance)
        wanted, wanted_slope = _implied_shift(other, lane, distance) if math.isnan(given) else (given, 0.0)
        change = (wanted - shift) / (slope - wanted_slope)
        if step == 0 and (one.side != other.side or not math.isnan(given)):
            if one.side * (shift - wanted) > 0.0:
                break
            change = 0.1 * least  # a convex mismatch starts out flat
        if abs(wanted - shift) < 1e-14 or abs(change) < 1e-13 * distance:
            return distance + change if abs(change) < 1e-13 * distance else distance
        distance += change
        if not least <= distance < 1e6 * least:
            break
    return math.nan


@part
def fixed_distance(meshes: Record, lane: int) -> tuple[bool, float]:
    """Say whether the given shifts fix the centre distance, and return it."""
    for apart in range(len(meshes)):
        for first in range(len(meshes) - apart):
            one, other = meshes[first], meshes[first + apart]
            if math.isnan(one.central.given_shift[lane] + other.central.given_shift[lane]):
                continue
            if apart == 0:
                fixes = not math.isnan(one.planet.given_shift[lane])
            else:
                twins = one.side == other.side and one.central.teeth[lane] == other.central.teeth[lane]
                fixes = not twins and other.stepped[lane] == 0.0
            if fixes:
                return True, _fit_distance(one, other, lane)
    return False, math.nan


@part
def open_distance(meshes: Record, lane: int, distance: float, search: Record) -> bool:
    """Set where a lane's centre distance may lie, and say whether anything is left to choose. NaN means nowhere.

    The search's `low` and `high` get the part of that span in which the shifts could be within their limits.
    """
    least, most, low, high, module = 0.0, math.inf, 0.0, math.inf, math.inf
    shift_free = False
    for number in range(len(meshes)):
        mesh = meshes[number]
        least, most = max(least, base_distance(mesh, lane)), min(most, base_distance(mesh, lane))
        lower, upper = max(mesh.min_shift[lane], -CORE_SHIFT), min(mesh.max_shift[lane], CORE_SHIFT)
        unshifted = mesh.central.radius[lane] + mesh.side * mesh.planet.radius[lane]
        low = max(low, mesh.module[lane] * (unshifted + lower + (lower if mesh.side > 0.0 else -upper)))
        high = min(high, mesh.module[lane] * (unshifted + upper + (upper if mesh.side > 0.0 else -lower)))
        module = min(module, mesh.module[lane])
        shift_free |= math.isnan(mesh.planet.given_shift[lane]) and math.isnan(mesh.central.given_shift[lane])
    fixed = not math.isnan(distance)
    if not most > 0.0:
        fixed, distance = True, math.nan
    elif not fixed:
        fixed, distance = fixed_distance(meshes, lane)
    if fixed:
        floor = ceiling = low = high = distance if distance >= least else math.nan
    else:
        floor = least / math.cos(meshes[0].min_angle[lane])
        ceiling = max(most / math.cos(meshes[0].max_angle[lane]), floor)
        low, high = min(low, high) - 0.5 * module, max(low, high) + 0.5 * module
        low, high = max(min(low, ceiling - module), floor), min(max(high, floor + module), ceiling)
    search.floor[lane], search.ceiling[lane], search.low[lane], search.high[lane] = floor, ceiling, low, high
    # A shift changes by about 1 over a module, and a working angle by 10° over a twentieth of the distance.
    search.steepest[lane] = STEEPEST / min(module, 0.05 * floor)
    return floor > 0.0 and (ceiling > floor or shift_free)
