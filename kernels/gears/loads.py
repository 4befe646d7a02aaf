"""Nominal stresses, sliding and tooth friction. Loads ignore friction, and the planets share them equally.

Sources: σH0 of ISO 6336-2, σF0 of ISO 6336-3 method B, and Ohlendorf's loss factor. Efficiencies follow from the
balance of torques.
"""

import math

from kernels.gears.layout import DEDENDUM, FIRST_PLANET, IN, OUT, Record
from kernels.jit import Floats
from kernels.linking import part
from kernels.polynomial_trig import arctangent, sine

MAX_NEWTON_STEPS = 30  # 4 are usual
ROUNDING = 1e-12  # of the line of action; a ring's tip can be cut to meet the planet's base circle exactly
ROOT_3 = math.sqrt(3.0)
STEEPEST_HELIX = 30.0  # degrees; a steeper one relieves the root no further


@part
def _root_factor(mesh: Record, gear: Record, lane: int, squared_cos_base: float) -> float:
    """Return YF·YS of an external gear, loaded at the outer point of single contact. NaN if it has no 30° tangent."""
    tan, shift = mesh.tan_pressure[lane], gear.shift[lane]
    cos = 1.0 / math.sqrt(1.0 + tan * tan)
    teeth = 2.0 * gear.radius[lane] / squared_cos_base  # of the virtual spur gear
    flank_gap = min(DEDENDUM - 1.0, (math.pi / 4 - DEDENDUM * tan) * cos)
    rounding = flank_gap / (1.0 - tan * cos)
    g = rounding - DEDENDUM + shift
    h = 2.0 / teeth * (math.pi / 4 + DEDENDUM * tan + flank_gap / cos) - math.pi / 3
    theta, settled = -h if g > 0.0 else math.pi / 4, False
    sin_theta = cos_theta = math.nan
    for _ in range(MAX_NEWTON_STEPS):
        sin_theta, cos_theta = sine(theta), sine(math.pi / 2 - theta)
        slope = teeth * cos_theta**2 - 2.0 * g
        step = cos_theta * (2.0 * g * sin_theta - teeth * cos_theta * (h + theta)) / slope
        settled = abs(step) < 1e-11
        theta += step
        if settled or not (slope > 0.0 and 0.0 < theta < math.pi / 2):
            break
    chord = teeth * 0.5 * (ROOT_3 * cos_theta - sin_theta) + ROOT_3 * (g / cos_theta - rounding)
    fillet = rounding + 2.0 * g * g / (cos_theta * (teeth * cos_theta**2 - 2.0 * g))
    base, tip = 0.5 * teeth * cos, 0.5 * teeth + gear.tip[lane] - gear.radius[lane]
    roll = abs(math.sqrt(tip * tip - base * base) - math.pi * cos * (mesh.contact_ratio[lane] / squared_cos_base - 1.0))
    # The load acts along a tangent to the base circle, at αe − γ to the tooth's cross-section.
    slant = roll / base - (math.pi / 2 + 2.0 * shift * tan) / teeth - tan + arctangent(tan, 1.0)
    cos_slant = math.cos(slant)
    arm = base / cos_slant - 0.5 * (teeth * 0.5 * (cos_theta + ROOT_3 * sin_theta) + g / cos_theta - rounding)
    if not (settled and arm > 0.0 and chord > 0.0 and cos_slant > 0.0):
        return math.nan
    notch = (1.2 + 0.13 * chord / arm) * (chord / (2.0 * fillet)) ** (1.0 / (1.21 + 2.3 * arm / chord))
    return 6.0 * arm * cos_slant / (chord * chord * cos) * notch


@part
def _sliding(mesh: Record, lane: int) -> float:
    """Return the largest specific sliding, or NaN if contact reaches a base circle."""
    start, end, line = mesh.contact_start[lane], mesh.planet.roll[lane], mesh.line[lane]
    if not min(start, line - mesh.side * start, end, line - mesh.side * end) > ROUNDING * line:
        return math.nan
    teeth = mesh.central.teeth[lane] * mesh.planet.per_tooth[lane]
    at_start, at_end = teeth * start / (line - mesh.side * start), teeth * end / (line - mesh.side * end)
    return max(at_start, 1.0 / at_start, at_end, 1.0 / at_end) - 1.0


@part
def rate_mesh(
    mesh: Record, number: int, lane: int, torque: float, parameters: Floats, outputs: Floats, design: int
) -> float:
    """Write a mesh's sliding, loss factor and stresses, under the `torque` on its central gear. Return their sum."""
    central, planet, module, ratio = mesh.central, mesh.planet, mesh.module[lane], mesh.contact_ratio[lane]
    cos_transverse = planet.base[lane] / planet.radius[lane]
    cos_helix = 0.5 * planet.teeth[lane] / planet.radius[lane]
    squared_cos_base = 1.0 / (1.0 + (mesh.tan_helix[lane] * cos_transverse) ** 2)
    cos_base = math.sqrt(squared_cos_base)
    tan_working = mesh.working_involute[lane] + mesh.angle[lane]
    recess = (planet.roll[lane] - planet.base[lane] * tan_working) * mesh.per_pitch[lane]
    teeth = planet.per_tooth[lane] + mesh.side * central.per_tooth[lane]
    loss = math.pi * teeth * (1.0 - ratio + recess**2 + (ratio - recess) ** 2) / cos_base
    sliding = _sliding(mesh, lane)
    outputs[OUT.loss_factor_1 + number, design], outputs[OUT.sliding_1 + number, design] = loss, sliding

    width = parameters[IN.face_width, design]
    force = 1000.0 * torque / (parameters[IN.planets, design] * module * central.radius[lane])
    unit_stress = force / (width * module)
    overlap = min(1.0, width * mesh.tan_helix[lane] * cos_helix / (math.pi * module))
    zone = 2.0 * cos_base / (cos_transverse**2 * tan_working)
    elasticity = parameters[IN.youngs_modulus, design] / (2.0 * math.pi * (1.0 - parameters[IN.poisson, design] ** 2))
    sharing = (4.0 - ratio) * (1.0 - overlap) / 3.0 + overlap / ratio
    contact = math.sqrt(zone * elasticity * sharing * unit_stress * teeth)
    outputs[OUT.contact_stress_1 + number, design] = contact

    unit_stress *= 1.0 - overlap * min(parameters[IN.helix_angle, design], STEEPEST_HELIX) / 120.0
    sun_root = unit_stress * _root_factor(mesh, central, lane, squared_cos_base) if mesh.side > 0.0 else 0.0
    planet_root = unit_stress * _root_factor(mesh, planet, lane, squared_cos_base)
    outputs[OUT.root_stress_central_1 + number, design] = sun_root
    row = OUT.root_stress_central_1 + FIRST_PLANET + int(mesh.stepped[lane])
    if number == 0 or mesh.stepped[lane] > 0.0 or math.isnan(planet_root) or planet_root > outputs[row, design]:
        outputs[row, design] = planet_root
    return loss + sliding + contact + sun_root + planet_root


@part
def efficiency(k: float, step_up: float, first: float, second: float, third: float, differential: bool) -> float:
    """Return a train's efficiency from its meshes'. `step_up` is a Wolfrom drive's ring over its sun, and else 0."""
    if not differential:
        return (k + first * second) / (k + 1.0)
    pair = second * (third if step_up > 0.0 else first)
    # Seen from the carrier, power flows the other way once k passes 1.
    stage = (1.0 - k) / (1.0 - k * (pair if k < 1.0 else 1.0 / pair))
    return stage * (1.0 + step_up * first * (second if k < 1.0 else 1.0 / second)) / (1.0 + step_up)
