"""One time step of the finite volumes, for eight designs at once.

The flux is the gradient of the Kirchhoff potential (e^(βc) − 1)/β. The step is the L-stable, second-order Rosenbrock
formula of Shampine and Reichelt (The MATLAB ODE Suite, 1997): two solves with one tridiagonal matrix, no iteration.
"""

import math

from kernels.cathode.rows import LANE, NODE
from kernels.jit import Floats
from kernels.lanes import Lanes, load, spread, store
from kernels.linking import part

GAMMA = 1.0 - math.sqrt(0.5)
# Of (e^x − 1)/x, highest power first: within 1e-6 for |x| ≤ 3. A call to exp would not vectorise.
SERIES = tuple(1.0 / math.factorial(power + 1) for power in range(14, -1, -1))


@part
def _potentials(lanes: Floats, nodes: Floats, ahead: Lanes, linear: bool) -> None:
    """Find the potential where the present rates lead in the time `ahead`. The series is exactly 1 for β = 0."""
    growth = load(lanes, LANE.growth)
    for node in range(nodes.shape[1]):
        concentration = load(nodes, (NODE.concentration, node)) + ahead * load(nodes, (NODE.rate, node))
        factor = spread(1.0)
        if not linear:
            exponent, factor = growth * concentration, spread(0.0)
            for term in SERIES:
                factor = factor * exponent + term
        store(nodes, (NODE.potential, node), concentration * factor)


@part
def _first_stage(lanes: Floats, nodes: Floats, implicit: Lanes) -> None:
    """Factorise volume − implicit·Jacobian while sweeping the first right-hand side outwards.

    Each pivot is built from its column's positive excess, so nothing cancels however long the step.
    """
    last = nodes.shape[1] - 1
    growth, inner, outer = load(lanes, LANE.growth), load(lanes, LANE.inner_exchange), load(lanes, LANE.outer_exchange)
    potential = load(nodes, (NODE.potential, 0))
    diffusivity = 1.0 + growth * potential
    excess = load(nodes, (NODE.volume, 0)) + implicit * inner
    carried = inner * (1.0 - load(nodes, (NODE.concentration, 0)))
    for node in range(last):
        conductance, following = load(nodes, (NODE.conductance, node)), load(nodes, (NODE.potential, node + 1))
        flux = conductance * (following - potential)
        outward = implicit * conductance * diffusivity
        potential, diffusivity = following, 1.0 + growth * following
        inverse = 1.0 / (excess + outward)
        inward = implicit * conductance * diffusivity
        swept = carried + flux
        store(nodes, (NODE.inverse, node), inverse)
        store(nodes, (NODE.forward, node), outward * inverse)
        store(nodes, (NODE.backward, node), inward * inverse)
        store(nodes, (NODE.rate, node), swept * inverse)
        carried = outward * inverse * swept - flux
        excess = load(nodes, (NODE.volume, node + 1)) + inward * excess * inverse
    inverse = 1.0 / (excess + implicit * outer)
    store(nodes, (NODE.inverse, last), inverse)
    rate = (carried + outer * (1.0 - load(nodes, (NODE.concentration, last)))) * inverse
    store(nodes, (NODE.rate, last), rate)
    for node in range(last - 1, -1, -1):
        rate = load(nodes, (NODE.rate, node)) + load(nodes, (NODE.backward, node)) * rate
        store(nodes, (NODE.rate, node), rate)


@part
def _second_stage(lanes: Floats, nodes: Floats, step: Lanes) -> Lanes:
    """Correct the rates by the balance at half the step, take the step, and return the amount now held."""
    last = nodes.shape[1] - 1
    lack = 1.0 - load(nodes, (NODE.concentration, 0)) - 0.5 * step * load(nodes, (NODE.rate, 0))
    carried = load(lanes, LANE.inner_exchange) * lack
    for node in range(last):
        rise = load(nodes, (NODE.potential, node + 1)) - load(nodes, (NODE.potential, node))
        flux = load(nodes, (NODE.conductance, node)) * rise
        swept = carried + (flux - load(nodes, (NODE.volume, node)) * load(nodes, (NODE.rate, node)))
        store(nodes, (NODE.inverse, node), swept * load(nodes, (NODE.inverse, node)))
        carried = load(nodes, (NODE.forward, node)) * swept - flux
    rate = load(nodes, (NODE.rate, last))
    lack = 1.0 - load(nodes, (NODE.concentration, last)) - 0.5 * step * rate
    swept = carried + load(lanes, LANE.outer_exchange) * lack - load(nodes, (NODE.volume, last)) * rate
    store(nodes, (NODE.inverse, last), swept * load(nodes, (NODE.inverse, last)))
    correction = amount = spread(0.0)
    for node in range(last, -1, -1):
        correction = load(nodes, (NODE.inverse, node)) + load(nodes, (NODE.backward, node)) * correction
        concentration = load(nodes, (NODE.concentration, node)) + step * (load(nodes, (NODE.rate, node)) + correction)
        store(nodes, (NODE.concentration, node), concentration)
        amount += load(nodes, (NODE.volume, node)) * concentration
    return amount


@part
def advance(lanes: Floats, nodes: Floats, step: Lanes, linear: bool) -> Lanes:
    """Take one step and return the mean concentration. `linear` promises that every β is 0, and only saves time."""
    _potentials(lanes, nodes, spread(0.0), linear)
    _first_stage(lanes, nodes, GAMMA * step)
    _potentials(lanes, nodes, 0.5 * step, linear)
    return _second_stage(lanes, nodes, step) / load(lanes, LANE.volume)
