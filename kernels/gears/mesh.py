"""One mesh without backlash: its geometry and its tooth limits, for a lane of designs at a time.

A ring's shift is positive outward. Sources: the involute geometry of ISO 21771; for trochoid and trimming interference,
SDP/SI, Elements of Metric Gear Technology, section 5.2.
"""

import math

from kernels.gears.descent import CLIFF
from kernels.gears.layout import LANES, Record
from kernels.jit import inlined
from kernels.linking import part
from kernels.polynomial_trig import arctangent

TEN_DEGREES = math.radians(10.0)


@part
def place(mesh: Record, search: Record) -> None:
    """Set what depends on the centre distance alone. That is the search's probe, in mm."""
    central, planet, side = mesh.central, mesh.planet, mesh.side
    for lane in range(LANES):
        distance, base = search.probe[lane] / mesh.module[lane], central.base[lane] + side * planet.base[lane]
        line = math.sqrt(max((distance - base) * (distance + base), 0.0))
        angle = arctangent(line, base)
        involute = line / base - angle
        teeth = central.teeth[lane] + side * planet.teeth[lane]
        mesh.distance[lane], mesh.line[lane], mesh.angle[lane] = distance, line, angle
        mesh.working_involute[lane] = involute
        mesh.shift_sum[lane] = teeth * (involute - mesh.involute[lane]) / (2.0 * mesh.tan_pressure[lane])
        mesh.angle_range[lane] = max(mesh.min_angle[lane] - angle, angle - mesh.max_angle[lane]) / TEN_DEGREES


@inlined
def _shape_tooth(mesh: Record, gear: Record, lane: int, shift: float, tip: float, side: float) -> tuple[float, float]:
    """Set a gear's tip. Return its roll length and inv αa."""
    base = gear.base[lane]
    roll = math.sqrt(max((tip - base) * (tip + base), 0.0))
    involute = roll * gear.per_base[lane] - arctangent(roll, base)
    widening = 2.0 * shift * mesh.tan_pressure[lane] * gear.per_tooth[lane] + mesh.involute[lane] - involute
    gear.shift[lane], gear.tip[lane], gear.roll[lane], gear.involute[lane] = shift, tip, roll, involute
    gear.thickness[lane] = tip * (math.pi * gear.per_tooth[lane] + 2.0 * side * widening)
    return roll, involute


@inlined
def _involute_start(mesh: Record, gear: Record, lane: int, shift: float) -> float:
    """Return the roll length at which the rack's straight flank starts to cut; below 0 the gear is undercut."""
    return (shift - gear.least_shift[lane]) * mesh.per_sine[lane]


@inlined
def _clash(mesh: Record, lane: int, planet_angle: float, ring_angle: float) -> float:
    """Return how far a planet's tip overlaps a ring's, where they pass at these angles from the line of centres."""
    ring, planet, working = mesh.central, mesh.planet, mesh.working_involute[lane]
    ring_travel = ring.teeth[lane] * (ring_angle + ring.involute[lane] - working)
    return 2.0 * (ring_travel - planet.teeth[lane] * (planet_angle + planet.involute[lane] - working))


@part
def shape(mesh: Record, search: Record) -> None:
    """Set the teeth and all margins, with the planet's shift at the search's probe."""
    central, planet, side = mesh.central, mesh.planet, mesh.side
    for lane in range(LANES):
        shift, given = search.probe[lane], central.given_shift[lane]
        planet.shift[lane] = shift
        central.shift[lane] = mesh.shift_sum[lane] - side * shift if math.isnan(given) else given
    if side > 0.0:
        for lane in range(LANES):
            x_sun, x_planet, line = central.shift[lane], planet.shift[lane], mesh.line[lane]
            sun_tip = central.radius[lane] + 1.0 + x_sun - central.cut[lane]
            planet_tip = planet.radius[lane] + 1.0 + x_planet - planet.cut[lane]
            sun_roll = _shape_tooth(mesh, central, lane, x_sun, sun_tip, 1.0)[0]
            planet_roll = _shape_tooth(mesh, planet, lane, x_planet, planet_tip, 1.0)[0]
            mesh.contact_start[lane] = line - sun_roll
            sun_start = _involute_start(mesh, central, lane, x_sun)
            planet_start = _involute_start(mesh, planet, lane, x_planet)
            mesh.fillet[lane] = max(planet_start + sun_roll, sun_start + planet_roll) - line
    else:
        for lane in range(LANES):
            x_ring, x_planet, line = central.shift[lane], planet.shift[lane], mesh.line[lane]
            least_roll = line + max(_involute_start(mesh, planet, lane, x_planet), 0.0)
            least_tip = math.sqrt(central.base[lane] ** 2 + least_roll**2)
            ring_tip = max(central.radius[lane] - 1.0 + x_ring, least_tip)
            planet_tip = planet.radius[lane] + 1.0 + x_planet - planet.cut[lane]
            mesh.contact_start[lane] = _shape_tooth(mesh, central, lane, x_ring, ring_tip, -1.0)[0] - line
            _shape_tooth(mesh, planet, lane, x_planet, planet_tip, 1.0)
        for lane in range(LANES):
            # The tip circles cross at the corner of a triangle, whose area gives the sines of both angles.
            distance, planet_tip = mesh.distance[lane], planet.tip[lane]
            squares = (central.tip[lane] - planet_tip) * (central.tip[lane] + planet_tip)
            planet_run, ring_run = squares - distance**2, squares + distance**2
            rise = math.sqrt(max((2.0 * distance * planet_tip) ** 2 - planet_run**2, 1e-200))
            mesh.trochoid[lane] = _clash(mesh, lane, arctangent(rise, planet_run), arctangent(rise, ring_run))
        if mesh.any_radial:
            for lane in range(LANES):
                q = (planet.base[lane] * central.tip[lane] * central.per_base[lane] / planet.tip[lane]) ** 2
                share = (planet.teeth[lane] * central.per_tooth[lane]) ** 2
                on_planet = min(max((1.0 - q) / (1.0 - share), 0.0), 1.0)
                on_ring = min(max((1.0 - q) * share / (q * (1.0 - share)), 0.0), 1.0)
                planet_angle = arctangent(math.sqrt(on_planet), math.sqrt(1.0 - on_planet))
                clash = _clash(mesh, lane, planet_angle, arctangent(math.sqrt(on_ring), math.sqrt(1.0 - on_ring)))
                mesh.trimming[lane] = clash if mesh.radial[lane] > 0.0 else -math.inf
    if mesh.any_helical:
        for lane in range(LANES):
            tan_helix = mesh.tan_helix[lane]
            central.thickness[lane] /= math.sqrt(1.0 + (tan_helix * central.tip[lane] / central.radius[lane]) ** 2)
            planet.thickness[lane] /= math.sqrt(1.0 + (tan_helix * planet.tip[lane] / planet.radius[lane]) ** 2)
    for lane in range(LANES):
        x_central, x_planet = central.shift[lane], planet.shift[lane]
        contact_ratio = (planet.roll[lane] - mesh.contact_start[lane]) * mesh.per_pitch[lane]
        too_low, too_high = min(x_central, x_planet), max(x_central, x_planet)
        shift_range = max(mesh.min_shift[lane] - too_low, too_high - mesh.max_shift[lane])
        undercut = max(central.least_shift[lane] - x_central, planet.least_shift[lane] - x_planet)
        thin_tip = mesh.min_thickness[lane] - min(central.thickness[lane], planet.thickness[lane])
        low_contact = mesh.min_contact[lane] - contact_ratio
        neighbours = mesh.min_gap[lane] - mesh.distance[lane] * mesh.spacing[lane] + 2.0 * planet.tip[lane]
        mesh.contact_ratio[lane], mesh.shift_range[lane], mesh.undercut[lane] = contact_ratio, shift_range, undercut
        mesh.thin_tip[lane], mesh.low_contact[lane], mesh.neighbours[lane] = thin_tip, low_contact, neighbours
        worst = max(max(shift_range, undercut), max(thin_tip, low_contact))
        worst = max(worst, max(max(neighbours, mesh.fillet[lane]), max(mesh.trochoid[lane], mesh.trimming[lane])))
        sunk = max(central.base[lane] - central.tip[lane], planet.base[lane] - planet.tip[lane])
        mesh.worst[lane] = CLIFF + sunk if sunk > 0.0 else worst  # the depth leads a search out again
