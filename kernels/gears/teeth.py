"""What follows from the tooth counts alone. Sources: Willis's equation, and the phases of the teeth."""

import math

from kernels.gears.layout import IN
from kernels.jit import Floats
from kernels.linking import part


@part
def planet_rows(parameters: Floats, design: int, is_last: bool) -> tuple[int, int, int]:
    """Return the rows of a mesh's planet teeth, module and planet shift."""
    if not is_last or math.isnan(parameters[IN.planet2, design]):
        return IN.planet, IN.module, IN.x_planet
    return IN.planet2, IN.module if math.isnan(parameters[IN.module2, design]) else IN.module2, IN.x_planet2


@part
def train_terms(one: Floats, other: Floats, design: int, meshes: int) -> tuple[float, float]:
    """Return zA·pB and pA·zB, whose quotient is k. The first comes from `one` and the second from `other`."""
    above, below = one[IN.central_1 + meshes - 2, design], other[IN.central_1 + meshes - 1, design]
    if math.isnan(one[IN.planet2, design]):
        return above, below
    return above * one[IN.planet2, design], below * other[IN.planet, design]


@part
def stage_ratio(above: float, below: float, differential: bool) -> float:
    """Return 1 / (1 − k) or 1 + 1/k. One division of whole numbers keeps it exact, and monotonic in k."""
    return below / (below - above) if differential else (above + below) / above


@part
def assembles(parameters: Floats, sides: Floats, design: int) -> bool:
    """Say whether identical planets fit at equal spacing."""
    last, planets = len(sides) - 1, int(parameters[IN.planets, design])
    if last == 2 and int(parameters[IN.central_1, design] + parameters[IN.central_2, design]) % planets:
        return False
    above, below = train_terms(parameters, parameters, design, last + 1)
    if not math.isnan(parameters[IN.planet2, design]):
        planets *= math.gcd(int(parameters[IN.planet, design]), int(parameters[IN.planet2, design]))
    return int(above - sides[last - 1] * sides[last] * below) % planets == 0
