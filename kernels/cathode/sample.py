"""The swelling test of a batch of samples, from their parameters to their outputs."""

import math

import numpy as np

from kernels.cathode.diffusion import advance
from kernels.cathode.grid import lay_out
from kernels.cathode.rows import BORE, BOUNDARY, CONSTANT, IN, LANE, MARGIN, NODE, OUT, PROFILE, SHAPE, STEP
from kernels.cathode.stress import peaks, record_start, record_stresses, set_material, stress_scale, stress_unit
from kernels.jit import Floats, compiled, row_names
from kernels.lanes import WIDTH, aligned, load, spread, store
from kernels.linking import allocating_part, part

NARROWEST_WETTED_BORE = 1e-4  # of the radius
LANE_ROWS, NODE_ROWS, STEP_ROWS, PROFILE_ROWS = (len(row_names(rows)) for rows in (LANE, NODE, STEP, PROFILE))


@part
def march(lanes: Floats, nodes: Floats, steps: Floats, profiles: Floats, linear: bool, stressed: bool) -> None:
    """Run eight designs that are laid out through all their time steps."""
    for node in range(nodes.shape[1]):  # a NaN left by another design must not linger
        store(nodes, (NODE.rate, node), spread(0.0))
    record_start(lanes, steps)
    for step in range(1, steps.shape[1]):
        length = load(steps, (STEP.time, step)) - load(steps, (STEP.time, step - 1))
        store(steps, (STEP.uptake, step), advance(lanes, nodes, length, linear))
        if stressed:
            record_stresses(lanes, nodes, steps, step, profiles)


@part
def _share(value: float) -> float:
    """Trim rounding at the ends of 0 to 1, and keep NaN."""
    return 0.0 if value < 0.0 else 1.0 if value > 1.0 else value


@part
def _uptakes(steps: Floats, lane: int, time_unit: float, times: Floats, uptakes: Floats) -> None:
    """Read the mean concentration at rising times, by the cubic through the four nearest steps."""
    last, first = steps.shape[1] - 1, 0
    for point in range(uptakes.size):
        time = min(times[point] / time_unit, steps[STEP.time, last, lane])
        while first < last - 3 and steps[STEP.time, first + 2, lane] < time:
            first += 1
        uptake = 0.0
        for step in range(first, first + 4):
            above = below = 1.0
            for other in range(first, first + 4):
                if other != step:
                    above *= time - steps[STEP.time, other, lane]
                    below *= steps[STEP.time, step, lane] - steps[STEP.time, other, lane]
            uptake += steps[STEP.uptake, step, lane] * above / below
        uptakes[point] = _share(uptake)


@part
def _judge(parameters: Floats, design: int, outputs: Floats, margins: Floats) -> bool:
    """Write the margins and the outputs that need no solving. Say whether there is a sample to solve."""
    radius, diffusivity = parameters[IN.radius, design], parameters[IN.diffusivity, design]
    bore, pressure = parameters[IN.bore_radius, design] / radius, parameters[IN.pressure, design]
    for row in range(outputs.shape[0]):
        outputs[row, design] = math.nan
    if parameters[IN.boundary, design] == BOUNDARY.exchange:
        outputs[OUT.biot, design] = parameters[IN.exchange, design] / diffusivity * radius
    outputs[OUT.fourier, design] = diffusivity / radius * (parameters[IN.duration, design] / radius)
    outputs[OUT.stress_scale, design] = stress_scale(parameters, design)
    misuse = min(bore + pressure / parameters[IN.compressive_strength, design], 1e6)
    narrow = bore > 0.0 and parameters[IN.bore, design] == BORE.wetted
    margins[MARGIN.wall_left, design] = min(bore, 1e6) - (1.0 - 1e-12)
    margins[MARGIN.cylinder_only, design] = misuse if parameters[IN.shape, design] != SHAPE.cylinder else -1.0
    margins[MARGIN.resolved, design] = max(1.0 - bore / NARROWEST_WETTED_BORE, -1.0) if narrow else -1.0
    return (
        margins[MARGIN.wall_left, design] <= 0.0
        and margins[MARGIN.cylinder_only, design] <= 0.0
        and margins[MARGIN.resolved, design] <= 0.0
    )


@part
def _report(
    parameters: Floats, design: int, nodes: Floats, steps: Floats, found: Floats, lane: int, outputs: Floats
) -> None:
    unit, uptake = stress_unit(parameters, design), _share(steps[STEP.uptake, -1, lane])
    outputs[OUT.uptake, design] = uptake
    outputs[OUT.expansion, design] = uptake * parameters[IN.swelling, design]
    outputs[OUT.surface_concentration, design] = _share(nodes[NODE.concentration, -1, lane])
    outputs[OUT.inner_concentration, design] = _share(nodes[NODE.concentration, 0, lane])
    outputs[OUT.axial_max, design] = unit * found[STEP.axial, lane]
    outputs[OUT.axial_min, design] = 0.0 - unit * found[STEP.less_axial, lane]
    outputs[OUT.hoop_max, design] = unit * found[STEP.hoop, lane]
    outputs[OUT.hoop_min, design] = 0.0 - unit * found[STEP.less_hoop, lane]
    outputs[OUT.radial_max, design] = unit * found[STEP.radial, lane]
    outputs[OUT.intensity_max, design] = unit * found[STEP.intensity, lane]
    outputs[OUT.strength_usage, design] = unit * found[STEP.equivalent, lane] / parameters[IN.tensile_strength, design]


@part
def _misfit(swelling: float, uptakes: Floats, measured: Floats) -> float:
    squares = 0.0
    for point in range(uptakes.size):
        residual = swelling * uptakes[point] - measured[point]
        squares += residual * residual
    return math.sqrt(squares / uptakes.size)


@allocating_part
def run_tests(
    parameters: Floats, constants: Floats, outputs: Floats, margins: Floats, profiles: Floats, linear: bool
) -> tuple[Floats, Floats, Floats]:
    """Evaluate the designs with β = 0 if `linear`, else the others, whose steeper fronts need more steps.

    To draw one design, give room in `profiles`. The result is its nodes and steps, in lane 0 with times in seconds,
    and its mean concentration at the measured times.
    """
    points = (constants.size - CONSTANT.measured) // 2
    times, measured = constants[CONSTANT.measured :], constants[CONSTANT.measured + points :]
    size = int(constants[CONSTANT.nodes])
    nodes = aligned(NODE_ROWS * size * WIDTH).reshape((NODE_ROWS, size, WIDTH))
    step_count = int(constants[CONSTANT.linear_steps if linear else CONSTANT.nonlinear_steps])
    steps = np.empty((STEP_ROWS, step_count + 1, WIDTH))
    lanes, found = np.empty((LANE_ROWS, WIDTH)), np.empty((STEP_ROWS, WIDTH))
    uptakes, time_units, sound = np.empty(points), np.empty(WIDTH), np.empty(parameters.shape[1], np.int64)
    count = 0
    for design in range(parameters.shape[1]):
        if linear == (parameters[IN.diffusivity_growth, design] == 0.0) and _judge(
            parameters, design, outputs, margins
        ):
            sound[count] = design
            count += 1
    for first in range(0, count, WIDTH):
        used = min(WIDTH, count - first)
        # The measured curve has a run of its own, so that the misfit does not depend on the duration.
        for run in range(0 if points else 1, 2):
            stressed = run == 1
            for lane in range(WIDTH):
                design = sound[first + min(lane, used - 1)]
                duration = parameters[IN.duration, design] if stressed else times[points - 1]
                time_units[lane] = lay_out(parameters, design, duration, lanes, nodes, steps, lane)
                set_material(parameters, design, lanes, lane)
            march(lanes, nodes, steps, profiles, linear, stressed)
            for lane in range(0 if stressed else used):
                design = sound[first + lane]
                _uptakes(steps, lane, time_units[lane], times, uptakes)
                outputs[OUT.misfit, design] = _misfit(parameters[IN.swelling, design], uptakes, measured)
        peaks(steps, found)
        for lane in range(used):
            design = sound[first + lane]
            _report(parameters, design, nodes, steps, found, lane, outputs)
            for row in range(outputs.shape[0]):
                exists = points > 0 if row == OUT.misfit else row != OUT.biot or lanes[LANE.held, lane] == 0.0
                if exists and not math.isfinite(outputs[row, design]):
                    margins[MARGIN.resolved, design] = 1.0
    for step in range(steps.shape[1]):
        steps[STEP.time, step, 0] *= time_units[0]
    return nodes, steps, uptakes


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    for kind in range(2):
        run_tests(parameters, constants, outputs, margins, np.empty((0, 0, 0, 0)), kind == 0)


@compiled
def trace(
    parameters: Floats, constants: Floats, outputs: Floats, margins: Floats, profiles: Floats, linear: bool
) -> tuple[Floats, Floats, Floats]:
    return run_tests(parameters, constants, outputs, margins, profiles, linear)
