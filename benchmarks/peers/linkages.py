"""pylinkage's compiled solver, and path synthesis as it is usually written: every dimension a variable."""

import math
import time
from collections.abc import Callable

import numpy as np
from numba import njit

from kernels.jit import Floats

LIMIT = math.cos(math.radians(30))


def pylinkage_positions(frame: float, crank: float, coupler: float, rocker: float, turns: int) -> Callable[[], Floats]:
    """Return a call into the compiled loop beneath `step_fast`, with none of the Python around it."""
    from pylinkage.actuators import Crank
    from pylinkage.components import Ground
    from pylinkage.dyads import RRRDyad
    from pylinkage.simulation import Linkage
    from pylinkage.solver.simulation import simulate

    pivot, far = Ground(0.0, 0.0), Ground(frame, 0.0)
    driver = Crank(anchor=pivot, radius=crank, angular_velocity=math.radians(1))
    knee = RRRDyad(anchor1=driver.output, anchor2=far, distance1=coupler, distance2=rocker, x=frame, y=rocker)
    linkage = Linkage([pivot, far, driver, knee])
    linkage.step_fast(iterations=360)
    data = linkage._solver_data
    layout = data.constraints, data.joint_types, data.parent_indices, data.constraint_offsets, data.solve_order
    return lambda: simulate(data.positions, *layout, 360 * turns, 1.0)


@njit(fastmath=True, error_model="numpy")
def plain_error(x: Floats, targets: np.ndarray, turns: np.ndarray) -> float:
    """Return the path error; above 1000 where the crank cannot turn within a transmission angle of 30°."""
    frame, crank, coupler, rocker = x[0], x[1], x[2], x[3]
    squares = coupler**2 + rocker**2
    tightness = max(squares - (frame - crank) ** 2, (frame + crank) ** 2 - squares) / (2 * coupler * rocker)
    if tightness > LIMIT:
        return 1000.0 + tightness
    heading, start = complex(math.cos(x[8]), math.sin(x[8])), crank * complex(math.cos(x[9]), math.sin(x[9]))
    point, side, total = complex(x[4], x[5]) / coupler, 1.0 if x[10] > 0 else -1.0, 0.0
    for at in range(len(targets)):
        pin = start * turns[at]
        span = frame - pin
        inverse = 1 / (span.real**2 + span.imag**2)
        along = 0.5 + 0.5 * (coupler**2 - rocker**2) * inverse
        link = span * complex(along, side * math.sqrt(coupler**2 * inverse - along**2))
        miss = complex(x[6], x[7]) + heading * (pin + point * link) - targets[at]
        total += miss.real**2 + miss.imag**2
    return total


@njit
def _plain_errors(population: Floats, targets: np.ndarray, turns: np.ndarray) -> Floats:
    return np.array([plain_error(member, targets, turns) for member in population])


class PathProblem:
    """A timed path, with the ranges that mechopt takes by default."""

    def __init__(self, targets: np.ndarray, degrees: Floats, goal: float) -> None:
        self.targets, self.turns, self.goal = targets, np.exp(1j * np.radians(degrees)), goal
        size, middle = np.abs(targets[:, None] - targets).max(), targets.mean()
        centres = np.array([0, 0, middle.real, middle.imag])
        self.low = np.array([*[0.02 * size] * 4, *(centres - 5 * size), -math.pi, 0, -1])
        self.high = np.array([*[5 * size] * 4, *(centres + 5 * size), math.pi, 2 * math.pi, 1])
        _plain_errors(self.high[None].copy(), self.targets, self.turns)

    def seconds(self, attempt: Callable[..., float], seed: int, patience: float) -> float:
        """Restart until the goal is met, and return the time taken; `patience` if it is not met by then."""
        rng, start = np.random.default_rng(seed), time.perf_counter()
        while time.perf_counter() - start < patience and attempt(self, rng) > self.goal:
            pass
        return min(time.perf_counter() - start, patience)


def by_fcmaes(problem: PathProblem, rng: np.random.Generator, population: int = 31, evaluations: int = 50_000) -> float:
    from fcmaes import decpp
    from scipy.optimize import Bounds

    targets, turns = problem.targets, problem.turns
    return decpp.minimize(
        lambda x: plain_error(x, targets, turns),
        bounds=Bounds(problem.low, problem.high),
        popsize=population,
        max_evaluations=evaluations,
        stop_fitness=problem.goal,
        rg=rng,
    ).fun


def by_scipy(
    problem: PathProblem, rng: np.random.Generator, strategy: str = "randtobest1bin", population: int = 6
) -> float:
    from scipy.optimize import differential_evolution

    return differential_evolution(
        lambda members: _plain_errors(np.ascontiguousarray(members.T), problem.targets, problem.turns),
        list(zip(problem.low, problem.high, strict=True)),
        strategy=strategy,
        popsize=population,
        recombination=0.95,
        maxiter=1500,
        tol=1e-3,
        polish=False,
        vectorized=True,
        updating="deferred",
        callback=lambda intermediate_result: intermediate_result.fun <= problem.goal,
        rng=rng,
    ).fun
