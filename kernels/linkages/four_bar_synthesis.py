"""Four-bar synthesis: the kernels that a study with targets searches.

After the targets, the constants hold the rows of PLAN, then for each of the ten dimensions its least value, its
greatest, and whether a polish may move it.
"""

import math

import numpy as np

from kernels.jit import Floats, compiled, inlined, rows
from kernels.linkages import four_bar, four_bar_untimed
from kernels.linkages.four_bar import IN, MARGIN, take
from kernels.linkages.four_bar_bench import ERROR, Bench, new_bench, pose_and_place
from kernels.linkages.four_bar_fit import DIMENSIONS, LINKS, shape_links
from kernels.linkages.four_bar_polish import polish
from kernels.linkages.four_bar_untimed import JOINTS, fill_joints
from kernels.linkages.joints import new_state
from kernels.linkages.ordering import nearest_in_order
from kernels.linkages.plane import DEGREE, TURN, as_bool, as_int
from kernels.linkages.survey import survey
from kernels.linkages.targets import HEAD, TARGET, after_targets
from kernels.linking import part

# Which errors the goal uses; the path's size; `place`'s reach; whether the goal cares for the transmission angle.
PLAN = rows("path tilt function size reach as_smooth")
LOWS = 6
HIGHS, MOVABLE = LOWS + DIMENSIONS, LOWS + 2 * DIMENSIONS

SEARCH_STEPS, SEARCH_GAIN = 40, 2e-3  # of the polish within each evaluation of an untimed path
REFINE_STEPS, REFINE_GAIN = 400, 1e-9


@part
def _open(bench: Bench, plan: Floats, parameters: Floats, column: int, refining: bool) -> tuple[bool, float]:
    """Load a design and its bounds, and give it links if it lacks any.

    Return whether anything is left to solve, and by how much the links' proportions missed their ranges.
    """
    design, bounds = bench.design, bench.bounds
    take(parameters, column, design)
    unsolved = shapeless = False
    for row in range(DIMENSIONS):
        free = plan[MOVABLE + row] != 0.0 if refining else math.isnan(design[row])
        bounds[0, row], bounds[1, row] = (plan[LOWS + row], plan[HIGHS + row]) if free else (design[row], design[row])
        unsolved |= free and row != IN.start_angle
        shapeless |= row < LINKS and math.isnan(design[row])
    if bench.angles.size:
        bounds[0, IN.start_angle] = bounds[1, IN.start_angle] = design[IN.start_angle] = 0.0
    for error in range(3):
        bench.weights[error] = plan[error]
    return unsolved, shape_links(design, bounds, bench.constants[HEAD.clockwise]) if shapeless else 0.0


@inlined
def _store(bench: Bench, parameters: Floats, column: int) -> None:
    for row in range(IN.start_angle if bench.angles.size else DIMENSIONS):
        parameters[row, column] = bench.design[row]


@inlined
def _blame_ranges(misfits: Floats, margins: Floats) -> None:
    """Proportions that would work, but not once their links are cut to the ranges, break `in_range`."""
    for column in range(misfits.size):
        if misfits[column] > 0.0 and not margins[MARGIN.transmission_angle, column] <= 0.0:
            margins[MARGIN.in_range, column] = misfits[column]


@compiled
def evaluate_timed(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    bench, plan = new_bench(constants, parameters.shape[0]), after_targets(constants)
    misfits = np.empty(parameters.shape[1])
    for column in range(parameters.shape[1]):
        unsolved, misfits[column] = _open(bench, plan, parameters, column, as_bool(False))
        if unsolved:
            pose_and_place(bench, plan[PLAN.reach])
            _store(bench, parameters, column)
    four_bar.evaluate(parameters, constants, outputs, margins)
    _blame_ranges(misfits, margins)


@compiled
def refine_timed(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    bench, plan = new_bench(constants, parameters.shape[0]), after_targets(constants)
    misfits, as_smooth = np.empty(parameters.shape[1]), plan[PLAN.as_smooth] != 0.0
    for column in range(parameters.shape[1]):
        misfits[column] = margins[MARGIN.in_range, column]
        _open(bench, plan, parameters, column, as_bool(True))
        polish(bench, plan[PLAN.size], as_bool(False), as_smooth, as_int(REFINE_STEPS), REFINE_GAIN)
        _store(bench, parameters, column)
    four_bar.evaluate(parameters, constants, outputs, margins)
    _blame_ranges(misfits, margins)


@part
def _guess_angles(bench: Bench) -> None:
    """Spread the crank angles over a `span` of the turn: evenly at `pace` 0, and as the targets are spaced at 1."""
    design, angles, table = bench.design, bench.angles, bench.table
    length = 0.0
    for at in range(angles.size):
        before = max(at - 1, 0)
        length += math.hypot(
            table[TARGET.x, at] - table[TARGET.x, before], table[TARGET.y, at] - table[TARGET.y, before]
        )
        angles[at] = length
    span = design[IN.direction] * TURN * (1.0 - 0.95 * (1.0 - design[IN.span]) ** 2)  # most paths are closed
    for at in range(angles.size):
        share = design[IN.pace] * angles[at] / (length + 1e-300) + (1.0 - design[IN.pace]) * at / max(
            angles.size - 1, 1
        )
        angles[at] = DEGREE * design[IN.first_angle] + span * share


@compiled
def evaluate_untimed(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    """The variables are only a start, from which a short polish finds the crank angles. Unless `loose` is 0, it also
    changes the proportions."""
    bench, plan = new_bench(constants, parameters.shape[0]), after_targets(constants)
    design, misfits = bench.design, np.empty(parameters.shape[1])
    for column in range(parameters.shape[1]):
        unsolved, misfits[column] = _open(bench, plan, parameters, column, as_bool(False))
        if unsolved:
            _guess_angles(bench)
            pose_and_place(bench, -1.0)
            rigid = design[IN.loose] == 0.0
            if rigid:
                bench.weights[ERROR.tilt] = 0.0
            gain = REFINE_GAIN if rigid else SEARCH_GAIN
            polish(bench, plan[PLAN.size], rigid, plan[PLAN.as_smooth] != 0.0, as_int(SEARCH_STEPS), gain)
            if plan[PLAN.reach] >= 0.0:
                pose_and_place(bench, plan[PLAN.reach])
            _store(bench, parameters, column)
    four_bar_untimed.evaluate(parameters, constants, outputs, margins)
    _blame_ranges(misfits, margins)


@compiled
def refine_untimed(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    bench, plan, joints = new_bench(constants, parameters.shape[0]), after_targets(constants), JOINTS.copy()
    state, misfits, as_smooth = new_state(joints), np.empty(parameters.shape[1]), plan[PLAN.as_smooth] != 0.0
    for column in range(parameters.shape[1]):
        misfits[column] = margins[MARGIN.in_range, column]
        if margins[MARGIN.crank_turns, column] > 0.0:
            continue
        _open(bench, plan, parameters, column, as_bool(True))
        fill_joints(bench.design, joints)
        samples, _, _ = survey(joints, state)
        nearest_in_order(joints, state, samples, bench.table, bench.design[IN.direction], bench.angles)
        polish(bench, plan[PLAN.size], as_bool(False), as_smooth, as_int(REFINE_STEPS), REFINE_GAIN)
        _store(bench, parameters, column)
        if plan[MOVABLE + IN.start_angle]:
            parameters[IN.start_angle, column] = math.nan
    four_bar_untimed.evaluate(parameters, constants, outputs, margins)
    _blame_ranges(misfits, margins)
