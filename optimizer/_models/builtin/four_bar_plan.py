"""How a four-bar with targets is searched: the proportions by the search, all that is linear by the kernel."""

import dataclasses
import math
from collections.abc import Mapping

import numpy as np

from kernels.jit import Floats, row_names
from kernels.linkages import four_bar_synthesis as synthesis
from kernels.linkages.four_bar import IN
from kernels.linkages.four_bar_fit import DIMENSIONS, LINKS
from kernels.linkages.four_bar_synthesis import HIGHS, LOWS, MOVABLE, PLAN
from optimizer._models.builtin.linkage_targets import is_untimed, path_points
from optimizer._models.contract import Model, Plan
from optimizer._models.quantities import Domain, Options, Range, Setting

_DIMENSIONS = row_names(IN)[:DIMENSIONS]
_LINKS = _DIMENSIONS[:LINKS]
_POINT_AND_PIVOT = ("point_along", "point_across", "pivot_x", "pivot_y")
_EITHER_WAY = Options((1.0, -1.0))
_TURN = Range(0.0, 360.0)
_SHAPE = {"crank_share": Range(0.0, 1.0), "balance": Range(-1.0, 1.0), "reach": Range(0.0, 1.0)}
_TIMING = {"first_angle": _TURN, "span": Range(0.0, 1.0), "pace": Range(0.0, 1.0)}
_NUDGES = {f"nudge_{index}": Range(-1.0, 1.0) for index in range(6)}
# A goal that names one of these may prefer a place other than the least-squares one: near it, or anywhere.
_NEAR_THE_FIT = frozenset({"path_deviation", "pass_rate"})
_FAR_FROM_THE_FIT = frozenset({"point_x", "point_y"})


def plan(model: Model, settings: Mapping[str, Setting], goal_names: frozenset[str]) -> Plan | None:
    if not model.data:
        return None
    untimed, size = is_untimed(model.data), _path_size(model)
    chosen = _default_ranges(model, size) | dict(settings)
    ranges = {each.name: span for each in model.parameters if isinstance(span := chosen.get(each.name), Domain)}
    continuous = {name: span for name, span in ranges.items() if name in _DIMENSIONS and span.count is None}
    held = _held_for_goal(continuous, goal_names) | ({"start_angle"} & set(settings) if untimed else set())
    solved = set(continuous) - held
    if not untimed:
        solved -= {"start_angle"} if "path" in model.data else set(_DIMENSIONS) - set(_LINKS)
    variables = {name: span for name, span in ranges.items() if name not in solved}
    if solved & set(_LINKS):
        variables |= _SHAPE
    placed = "path" in model.data and bool(solved - {"start_angle"})
    if "frame_angle" in solved and (held | set(settings)) & set(_POINT_AND_PIVOT):
        variables["heading"] = ranges["frame_angle"]
    if untimed and placed:
        variables |= _TIMING
        if goal_names != {"path_error"}:
            variables["loose"] = Options((0.0, 1.0))
    reach = -1.0
    if placed and goal_names & (_NEAR_THE_FIT | _FAR_FROM_THE_FIT):
        variables |= _NUDGES
        reach = 2 * size * math.sqrt(len(model.data["path"])) if goal_names & _FAR_FROM_THE_FIT else 0.0

    constants = _constants(model, continuous, held, goal_names)
    constants[PLAN.size], constants[PLAN.reach] = size, reach
    refine = synthesis.refine_untimed if untimed else synthesis.refine_timed
    targets = sum(map(len, model.data.values()))
    kernel = dataclasses.replace(
        model.kernel,
        evaluate=synthesis.evaluate_untimed if untimed else synthesis.evaluate_timed,
        refine=refine if constants[: PLAN.size].any() and set(continuous) - held else None,
        constants=np.concatenate([model.kernel.constants, constants]),
        cost=model.kernel.cost + (5e-5 + 5e-6 * targets if untimed else 4e-7 + 1e-8 * targets),
    )
    return Plan(kernel, ranges, variables)


def _path_size(model: Model) -> float:
    """Return the largest distance between two targets; 100 if they all coincide."""
    points = path_points(model.data)
    if len(points) > 1000:  # only those that stand out furthest in some direction
        points = points[[(points * turn).real.argmax() for turn in np.exp(1j * np.radians(np.arange(0, 360, 0.5)))]]
    size = float(np.abs(points[:, None] - points).max(initial=0))
    return size if size > 1e-10 else 100.0


def _default_ranges(model: Model, size: float) -> dict[str, Setting]:
    ranges: dict[str, Setting] = {"start_angle": _TURN, "branch": _EITHER_WAY}
    if "path" not in model.data:
        return ranges | dict.fromkeys(("crank", "coupler", "rocker"), Range(10.0, 1000.0))
    middle = complex(path_points(model.data).mean())
    centres = zip(_POINT_AND_PIVOT, (0.0, 0.0, middle.real, middle.imag), strict=True)
    ranges |= {name: Range(centre - 5 * size, centre + 5 * size) for name, centre in centres}
    ranges |= dict.fromkeys(_LINKS, Range(0.02 * size, 5 * size)) | {"frame_angle": Range(-180.0, 180.0)}
    return ranges | ({"direction": _EITHER_WAY} if is_untimed(model.data) else {})


def _held_for_goal(continuous: Mapping[str, Domain], goal_names: frozenset[str]) -> set[str]:
    """Return the dimensions that the search must set itself, because the goal has a stake in them."""
    held = set(continuous) & goal_names - set(_LINKS)
    if set(continuous) >= set(_LINKS):  # one link sets the scale; the proportions are searched anyway
        held |= set([link for link in _LINKS if link in goal_names][:1])
    return held


def _constants(model: Model, continuous: Mapping[str, Domain], held: set[str], goal_names: frozenset[str]) -> Floats:
    constants = np.zeros(MOVABLE + DIMENSIONS)
    for row, name in enumerate(_DIMENSIONS):
        if isinstance(span := continuous.get(name), Range):
            constants[LOWS + row], constants[HIGHS + row], constants[MOVABLE + row] = (
                span.low,
                span.high,
                name not in held,
            )
    path, untimed = model.data.get("path"), is_untimed(model.data)
    constants[PLAN.path] = untimed or bool(path and goal_names & {"path_error", "path_deviation"})
    constants[PLAN.tilt] = bool(path and "tilt" in path and "tilt_error" in goal_names)
    constants[PLAN.function] = "function" in model.data and "function_error" in goal_names and not untimed
    constants[PLAN.as_smooth] = "transmission" in goal_names
    return constants
