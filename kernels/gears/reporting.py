"""Every output and margin of a train whose meshes are shaped."""

import math

from kernels.gears.descent import CLIFF
from kernels.gears.layout import COAXIAL_SLACK, DEDENDUM, FIRST_PLANET, IN, MARGIN, OUT, RIM, SLACK, Record
from kernels.gears.loads import efficiency, rate_mesh
from kernels.gears.teeth import assembles, stage_ratio, train_terms
from kernels.jit import Floats, inlined
from kernels.linking import part

MET, BROKEN = -1.0, 1.0  # margins of conditions that are simply true or false


@part
def _report_teeth(meshes: Record, lane: int, parameters: Floats, outputs: Floats, design: int) -> None:
    """Write the ratio and t, unless a ring is no larger than its planet."""
    last = len(meshes) - 1
    previous = math.nan
    for number in range(last + 1):
        mesh = meshes[number]
        size = mesh.module[lane] * (mesh.central.teeth[lane] + mesh.side * mesh.planet.teeth[lane])
        if not size > 0.0:
            outputs[OUT.t, design] = math.nan
            return
        if number > 0:
            outputs[OUT.t + number - 1, design] = previous / size
        previous = size
    above, below = train_terms(parameters, parameters, design, last + 1)
    differential = meshes[last - 1].side == meshes[last].side
    if not (differential and above == below):
        sun, ring = parameters[IN.central_1, design], parameters[IN.central_2, design]
        outputs[OUT.ratio, design] = stage_ratio(above, below, differential) * (
            (sun + ring) / sun if last == 2 else 1.0
        )


@inlined
def _report_gear(gear: Record, lane: int, side: float, module: float, outputs: Floats, row: int, design: int) -> float:
    """Write a gear's tip and root, and return the root's diameter."""
    root = 2.0 * module * (gear.radius[lane] + gear.shift[lane] - side * DEDENDUM)
    outputs[OUT.tip_diameter_central_1 + row, design] = 2.0 * module * gear.tip[lane]
    outputs[OUT.root_diameter_central_1 + row, design] = root
    outputs[OUT.tip_thickness_central_1 + row, design] = module * gear.thickness[lane]
    return root


@part
def _report_geometry(
    meshes: Record, lane: int, parameters: Floats, outputs: Floats, margins: Floats, design: int
) -> None:
    outer, area, worst = 0.0, 0.0, -math.inf
    for row in range(MARGIN.coaxial, margins.shape[0]):
        margins[row, design] = -math.inf
    for number in range(len(meshes)):
        mesh = meshes[number]
        central, planet, module = mesh.central, mesh.planet, mesh.module[lane]
        outputs[OUT.working_angle_1 + number, design] = math.degrees(mesh.angle[lane])
        outputs[OUT.contact_ratio_1 + number, design] = mesh.contact_ratio[lane]
        _report_gear(planet, lane, 1.0, module, outputs, FIRST_PLANET + int(mesh.stepped[lane]), design)
        rim = _report_gear(central, lane, mesh.side, module, outputs, number, design) + 2.0 * RIM * module
        outer = max(outer, 2.0 * module * (mesh.distance[lane] + planet.tip[lane]), rim if mesh.side < 0.0 else 0.0)
        pitch_area = (2.0 * module * central.radius[lane]) ** 2
        area += pitch_area if mesh.side > 0.0 else rim**2 - pitch_area
        # A sun and a ring on one planet gear share a face; any other mesh needs a face of its own.
        if number == 0 or mesh.stepped[lane] > 0.0 or mesh.side == meshes[number - 1].side:
            area += parameters[IN.planets, design] * (2.0 * module * planet.radius[lane]) ** 2
        found = (
            abs(central.shift[lane] + mesh.side * planet.shift[lane] - mesh.shift_sum[lane]) - COAXIAL_SLACK,
            mesh.angle_range[lane],
            mesh.shift_range[lane],
            mesh.undercut[lane],
            mesh.thin_tip[lane],
            mesh.low_contact[lane],
            mesh.neighbours[lane],
            mesh.fillet[lane],
            mesh.trochoid[lane],
            mesh.trimming[lane],
        )
        for row in range(len(found)):
            margins[MARGIN.coaxial + row, design] = max(margins[MARGIN.coaxial + row, design], found[row] - SLACK)
        worst = max(worst, mesh.angle_range[lane], mesh.worst[lane])
    for row in range(MARGIN.coaxial, margins.shape[0]):
        if margins[row, design] == -math.inf:
            margins[row, design] = MET
    outputs[OUT.margin, design], outputs[OUT.outer_diameter, design] = worst, outer
    volume = 1e-9 * math.pi / 4 * area * parameters[IN.face_width, design]
    outputs[OUT.mass, design] = parameters[IN.density, design] * volume


@part
def _report_loads(meshes: Record, lane: int, parameters: Floats, outputs: Floats, design: int) -> bool:
    """Write the stresses and losses, and say whether they all exist."""
    last, ratio, total = len(meshes) - 1, outputs[OUT.ratio, design], 0.0
    differential = meshes[last - 1].side == meshes[last].side
    fixed = last - 1 if differential else last
    for number in range(last + 1):
        share = abs(ratio - 1.0) if number == fixed else abs(ratio) if number > fixed else 1.0
        torque = math.nan if math.isnan(ratio) else share * parameters[IN.torque, design]
        total += rate_mesh(meshes[number], number, lane, torque, parameters, outputs, design)
    friction = parameters[IN.friction, design]
    first, second = (
        1.0 - friction * outputs[OUT.loss_factor_1, design],
        1.0 - friction * outputs[OUT.loss_factor_2, design],
    )
    third = 1.0 - friction * outputs[OUT.loss_factor_1 + last, design]
    if math.isnan(ratio) or not min(first, second, third) > 0.0:
        return False
    above, below = train_terms(parameters, parameters, design, last + 1)
    k, step_up = (
        above / below,
        parameters[IN.central_2, design] / parameters[IN.central_1, design] if last == 2 else 0.0,
    )
    outputs[OUT.efficiency, design] = efficiency(k, step_up, first, second, third, differential)
    backward = 1.0 / efficiency(k, step_up, 1.0 / first, 1.0 / second, 1.0 / third, differential)
    outputs[OUT.back_efficiency, design] = max(backward, 0.0)
    return math.isfinite(total)


@part
def report(
    meshes: Record, lane: int, parameters: Floats, sides: Floats, outputs: Floats, margins: Floats, design: int
) -> None:
    last = len(meshes) - 1
    for row in range(outputs.shape[0]):
        outputs[row, design] = math.nan
    for row in range(margins.shape[0]):
        margins[row, design] = math.nan
    above, below = train_terms(parameters, parameters, design, last + 1)
    margins[MARGIN.output_turns, design] = BROKEN if above == below and sides[last - 1] == sides[last] else MET
    margins[MARGIN.assembly, design] = MET if assembles(parameters, sides, design) else BROKEN
    margins[MARGIN.geometry, design] = BROKEN
    _report_teeth(meshes, lane, parameters, outputs, design)
    for number in range(last + 1):
        if not (meshes[number].distance[lane] > 0.0 and meshes[number].worst[lane] < CLIFF):
            return
    _report_geometry(meshes, lane, parameters, outputs, margins, design)
    margins[MARGIN.geometry, design] = MET
    if not _report_loads(meshes, lane, parameters, outputs, design):
        for row in range(margins.shape[0]):
            if margins[row, design] > 0.0:
                return
        margins[MARGIN.geometry, design] = BROKEN  # limits so loose that they pass a tooth which cannot be rated


@part
def write_solved(meshes: Record, lane: int, distance: float, parameters: Floats, design: int) -> None:
    for number in range(len(meshes)):
        mesh = meshes[number]
        if mesh.stepped[lane] > 0.0:
            parameters[IN.module2, design] = mesh.module[lane]
        if distance > 0.0:
            parameters[IN.centre_distance, design] = distance
            parameters[IN.x_central_1 + number, design] = mesh.central.shift[lane]
            parameters[IN.x_planet + int(mesh.stepped[lane]), design] = mesh.planet.shift[lane]
