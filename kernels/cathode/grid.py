"""Nodes and time steps for one design. Both move smoothly with its parameters."""

import math

from kernels.cathode.rows import BORE, BOUNDARY, IN, LANE, NODE, SHAPE, STEP
from kernels.jit import Floats
from kernels.linking import part

REACH = 9.0  # diffusion lengths √(D·t); deeper than that, c is below 1e-9
CROWDING = 0.25  # 0 crowds nodes as the square of their number; more crowds them harder
BORE_LAYER = 0.15  # share of the graded depth in which nodes follow the logarithmic profile round a narrow bore
SATURATED = 18.0  # time constants after which nothing changes
HASTE = 0.45  # early steps, which hold little uptake, grow this much faster than the mean, and late ones slower
LEAST_BIOT = 1e-6  # below it the sample is uniform, and only Biot × Fourier counts
HELD_BIOT = 1e40  # holds the surface at 1
LEAST_FOURIER = 1e-20  # below it the sample is a half-space, and only Biot × √Fourier counts


@part
def dimensions(shape: float) -> int:
    return 1 if shape == SHAPE.slab else 2 if shape == SHAPE.cylinder else 3


@part
def _crowded(share: float) -> float:
    """Map evenly spaced shares to depths from 0 to 1, which crowd towards 0 and end evenly spaced."""
    return share * share * (1.5 - 0.5 * share) * (share + 0.02) / (share + 0.02 + CROWDING * (1.0 - share) ** 4)


@part
def _widths(nodes: Floats, lane: int, bore: float, wetted: bool, reach: float) -> None:
    """Write each cell's width in place of its conductance. One wide cell spans what diffusion does not reach."""
    cells = nodes.shape[1] - 1
    graded, depth_limit = (cells // 2, 0.5) if wetted else (cells - 1, 1.0)
    pitch = 1.0 / (graded + depth_limit)
    stretch = min(depth_limit, reach / _crowded(graded * pitch))
    span = stretch * _crowded(graded * pitch)
    layer = BORE_LAYER * span
    narrowness = -math.expm1(-bore / layer)
    bore_stretch = layer * math.log1p(math.expm1(span / layer) / narrowness) / span if wetted else 0.0
    outer = inner = 0.0
    for cell in range(graded):
        depth = stretch * _crowded((cell + 1) * pitch)
        nodes[NODE.conductance, cells - 1 - cell, lane] = depth - outer
        outer = depth
        if wetted:
            depth = layer * math.log1p(narrowness * math.expm1(bore_stretch * depth / layer))
            nodes[NODE.conductance, cell, lane] = depth - inner
            inner = depth
    nodes[NODE.conductance, graded if wetted else 0, lane] = 1.0 - outer - inner


@part
def _mean_area(inner: float, outer: float, n: int) -> float:
    """Return the mean of r^(n − 1) between two radii."""
    return 1.0 if n == 1 else 0.5 * (inner + outer) if n == 2 else (inner * inner + inner * outer + outer * outer) / 3.0


@part
def _volumes(nodes: Floats, lane: int, n: int, bore: float, wall: float, wetted: bool) -> float:
    """Turn widths into finite volumes and their conductances, and return the whole volume. Radii are shares of R."""
    count = nodes.shape[1]
    depth = below = whole = 0.0
    for node in range(count):
        radius = bore + wall * depth
        width = nodes[NODE.conductance, node, lane] if node < count - 1 else 0.0
        middle, following = radius + 0.5 * wall * width, radius + wall * width
        volume = below + 0.5 * width * _mean_area(radius, middle, n)
        # s = inside_weight · Σ volume·(c̄ − c) over the nodes inside + own_weight · (c̄ − c)
        weight = 0.0 if n == 1 or node == 0 else wall / (radius * radius * (radius if n == 3 else 1.0))
        nodes[NODE.depth, node, lane] = depth
        nodes[NODE.volume, node, lane] = volume
        nodes[NODE.inside_weight, node, lane] = weight
        nodes[NODE.own_weight, node, lane] = 1.0 / n if radius == 0.0 and n > 1 else weight * below
        nodes[NODE.concentration, node, lane] = 0.0
        if node < count - 1 and wetted:  # exact for the logarithmic profile round the bore
            nodes[NODE.conductance, node, lane] = wall / math.log1p(wall * width / radius)
        elif node < count - 1:
            nodes[NODE.conductance, node, lane] = _mean_area(middle, middle, n) / width
        below = 0.5 * width * _mean_area(middle, following, n)
        depth += width
        whole += volume
    return whole


@part
def lay_out(
    parameters: Floats, design: int, duration: float, lanes: Floats, nodes: Floats, steps: Floats, lane: int
) -> float:
    """Set up one lane to run for `duration` seconds, and return its unit of time in seconds."""
    radius, growth = parameters[IN.radius, design], parameters[IN.diffusivity_growth, design]
    thickness = radius - parameters[IN.bore_radius, design]
    bore, wall = parameters[IN.bore_radius, design] / radius, thickness / radius
    wetted = bore > 0.0 and parameters[IN.bore, design] == BORE.wetted
    held = parameters[IN.boundary, design] == BOUNDARY.constant
    fourier = parameters[IN.diffusivity, design] / thickness * (duration / thickness)
    biot = HELD_BIOT if held else parameters[IN.exchange, design] / parameters[IN.diffusivity, design] * thickness
    if biot < LEAST_BIOT:
        biot, fourier = LEAST_BIOT, fourier * biot / LEAST_BIOT
    if fourier < LEAST_FOURIER:
        biot, fourier = biot if held else biot * math.sqrt(fourier / LEAST_FOURIER), LEAST_FOURIER
    biot = min(biot, HELD_BIOT)
    fastest, slowest = math.exp(max(growth, 0.0)), math.exp(min(growth, 0.0))

    last = nodes.shape[1] - 1
    _widths(nodes, lane, bore / wall, wetted, REACH * math.sqrt(fastest * fourier))
    outer_width, inner_width = nodes[NODE.conductance, last - 1, lane], nodes[NODE.conductance, 0, lane]
    volume = _volumes(nodes, lane, dimensions(parameters[IN.shape, design]), bore, wall, wetted)
    # A surface node that would fill faster than any step starts nearly full. A held one starts at 1.
    nodes[NODE.concentration, last, lane] = max(0.0, 1.0 - 2.0 * fastest / (biot * outer_width))
    if wetted:
        nodes[NODE.concentration, 0, lane] = max(0.0, 1.0 - 2.0 * fastest / (biot * inner_width))
    lanes[LANE.growth, lane] = growth
    lanes[LANE.outer_exchange, lane] = biot
    lanes[LANE.inner_exchange, lane] = biot * bore if wetted else 0.0
    lanes[LANE.volume, lane] = volume
    lanes[LANE.held, lane] = 1.0 if held else 0.0

    # Steps grow geometrically from a time in which the surface changes little, or one cell fills.
    end = min(fourier, SATURATED * (0.41 / slowest + volume / biot))
    finest = min(outer_width, inner_width)
    start = min(max(finest * finest / fastest, min(0.01 / (biot * biot), 2e-3 / fastest)), 0.01 * end)
    folds, count = math.log1p(end / start), steps.shape[1] - 1
    ratio = math.exp(folds / count * (1.0 + HASTE - HASTE / count))
    slowing = math.exp(-2.0 * HASTE * folds / (count * count))
    clock = start
    for step in range(count):
        steps[STEP.time, step, lane] = clock - start
        clock *= ratio
        ratio *= slowing
    steps[STEP.time, count, lane] = end
    return duration / fourier
