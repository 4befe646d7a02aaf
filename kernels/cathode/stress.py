"""Stresses from uneven swelling: the thermoelastic solutions in Timoshenko and Goodier, Theory of Elasticity."""

import math

from kernels.cathode.grid import dimensions
from kernels.cathode.rows import IN, LANE, NODE, PROFILE, SHAPE, STEP
from kernels.jit import Floats, inlined
from kernels.lanes import Lanes, larger, load, spread, square_root, store
from kernels.linking import part


@part
def stress_scale(parameters: Floats, design: int) -> float:
    strain = parameters[IN.swelling, design] / 100.0
    return parameters[IN.modulus, design] * strain / (1.0 - parameters[IN.poisson, design])


@part
def stress_unit(parameters: Floats, design: int) -> float:
    return abs(stress_scale(parameters, design)) + parameters[IN.pressure, design]


@part
def set_material(parameters: Floats, design: int, lanes: Floats, lane: int) -> None:
    unit = stress_unit(parameters, design)
    lanes[LANE.swelling, lane] = stress_scale(parameters, design) / unit if unit > 0.0 else 0.0
    lanes[LANE.pressure, lane] = parameters[IN.pressure, design] / unit if unit > 0.0 else 0.0
    lanes[LANE.radial_factor, lane] = dimensions(parameters[IN.shape, design]) - 1.0
    lanes[LANE.sphere, lane] = 1.0 if parameters[IN.shape, design] == SHAPE.sphere else 0.0
    strengths = parameters[IN.tensile_strength, design] / parameters[IN.compressive_strength, design]
    lanes[LANE.brittleness, lane] = strengths


@inlined
def _intensity(radial: Lanes, hoop: Lanes, axial: Lanes) -> Lanes:
    first, second = radial - hoop, hoop - axial
    return square_root(first * (first + second) + second * second)


@part
def record_stresses(lanes: Floats, nodes: Floats, steps: Floats, step: int, profiles: Floats) -> None:
    """Note the extremes over the radius at this step, and the whole profiles if there is room for them."""
    swelling, pressure = load(lanes, LANE.swelling), load(lanes, LANE.pressure)
    radial_factor, sphere = load(lanes, LANE.radial_factor), load(lanes, LANE.sphere)
    brittleness, mean = load(lanes, LANE.brittleness), load(steps, (STEP.uptake, step))
    inside = spread(0.0)
    axial_max = less_axial = hoop_max = less_hoop = radial_max = intensity_max = equivalent = spread(-math.inf)
    for node in range(nodes.shape[1]):
        concentration = load(nodes, (NODE.concentration, node))
        free = swelling * (mean - concentration)
        held_back = load(nodes, (NODE.inside_weight, node)) * inside + load(nodes, (NODE.own_weight, node)) * free
        inside += load(nodes, (NODE.volume, node)) * free
        radial, hoop, axial = radial_factor * held_back, free - held_back, free - sphere * held_back - pressure
        intensity = _intensity(radial, hoop, axial)
        axial_max, less_axial = larger(axial_max, axial), larger(less_axial, 0.0 - axial)
        hoop_max, less_hoop = larger(hoop_max, hoop), larger(less_hoop, 0.0 - hoop)
        radial_max, intensity_max = larger(radial_max, radial), larger(intensity_max, intensity)
        principal = larger(radial, larger(hoop, axial))
        equivalent = larger(equivalent, principal + brittleness * (intensity - principal))  # Pisarenko and Lebedev
        if profiles.size:
            store(profiles, (PROFILE.concentration, step, node), concentration)
            store(profiles, (PROFILE.radial, step, node), radial)
            store(profiles, (PROFILE.hoop, step, node), hoop)
            store(profiles, (PROFILE.axial, step, node), axial)
            store(profiles, (PROFILE.intensity, step, node), intensity)
    store(steps, (STEP.axial, step), axial_max)
    store(steps, (STEP.less_axial, step), less_axial)
    store(steps, (STEP.hoop, step), hoop_max)
    store(steps, (STEP.less_hoop, step), less_hoop)
    store(steps, (STEP.radial, step), radial_max)
    store(steps, (STEP.intensity, step), intensity_max)
    store(steps, (STEP.equivalent, step), equivalent)


@part
def record_start(lanes: Floats, steps: Floats) -> None:
    """Note the first instant exactly: the load alone, and a held surface that has swollen on a fresh body."""
    pressure, brittleness = load(lanes, LANE.pressure), load(lanes, LANE.brittleness)
    zero = spread(0.0)
    skin = zero - load(lanes, LANE.held) * load(lanes, LANE.swelling)
    tension, compression = larger(skin, zero), larger(zero - skin, zero)
    intensity = _intensity(zero, skin, skin - pressure)
    store(steps, (STEP.uptake, 0), zero)
    store(steps, (STEP.axial, 0), tension - pressure)
    store(steps, (STEP.less_axial, 0), compression + pressure)
    store(steps, (STEP.hoop, 0), tension)
    store(steps, (STEP.less_hoop, 0), compression)
    store(steps, (STEP.radial, 0), zero)
    store(steps, (STEP.intensity, 0), larger(intensity, pressure))
    store(steps, (STEP.equivalent, 0), larger(tension + brittleness * (intensity - tension), brittleness * pressure))


@part
def peaks(steps: Floats, found: Floats) -> None:
    """Find each stress's greatest value over time. A parabola through each three steps catches a peak between them."""
    for row in range(STEP.axial, steps.shape[0]):
        before, here = load(steps, (row, 1)), load(steps, (row, 2))
        peak = larger(load(steps, (row, 0)), before)
        for step in range(3, steps.shape[1]):
            after = load(steps, (row, step))
            slope, bend = 0.5 * (after - before), larger(here + here - before - after, 1e-30)
            shift = larger(0.0 - larger((0.0 - slope) / bend, -1.0), -1.0)
            top = here + shift * (slope - 0.5 * shift * (here + here - before - after))
            peak = larger(peak, larger(top, after))
            before, here = here, after
        store(found, row, peak)
