"""From the hook back to the pump: line pull, flow, pressure, power and heat.

Pressure and heat are polynomials in a row's load and speed, so every mean comes from moments of the log.
"""

import math

from kernels.hoist.block import AT
from kernels.hoist.duty import DURATION, FIRST_ROW, LOAD, LOG, ROW_SIZE, SPEED, TOP_SHARE, upper_level
from kernels.jit import Floats, inlined, vectorised
from kernels.lane_blocks import LANES

GRAVITY = 9.81  # m/s²
OIL_HEAT_CAPACITY = 1900.0  # J/(kg·K)
RATED_FLOW = 100.0  # L/min, at which `line_loss` is given
WATTS = 1000.0 / 60.0  # of 1 L/min at 1 MPa
MOST_FALLS = 100
FEW_LEADERS = 32  # up to so many, comparing all pairs in every lane at once beats a selection for each design


@inlined
def _reeving(sheave: float, falls: float) -> tuple[float, float]:
    """Return 1 + η + … + ηⁿ⁻¹ and ηⁿ, built up from the binary digits of n."""
    series, power = 0.0, 1.0
    for digit in (64.0, 32.0, 16.0, 8.0, 4.0, 2.0, 1.0):
        series, power = series * (1.0 + power), power * power
        odd = falls >= digit
        series, power = series + power if odd else series, power * sheave if odd else power
        falls = falls - digit if odd else falls
    return series, power


@vectorised
def rate_drive(log: Floats, block: Floats) -> None:
    """Fill in the drive's rates, the oil's coefficients, and the means of power and temperature."""
    running, top_speed, cubed = log[LOG.running_time] / log[LOG.time], log[LOG.top_speed], log[LOG.speed_cubed]
    up_work, up_speed = log[LOG.lifting_work], log[LOG.lifting_speed]
    down_work, down_speed = log[LOG.lowering_work], log[LOG.lowering_speed]
    for i in range(LANES):
        falls, sheave, gears = block[AT.falls + i], block[AT.sheave_efficiency + i], block[AT.gear_efficiency + i]
        series, power = _reeving(sheave, falls)
        lifting_pull, lowering_pull = GRAVITY / (series * sheave), GRAVITY * power / series
        # These are per m/min of the hook; the motor's output and input are also per kg on the ropes.
        motor_speed = 1000.0 / math.pi * falls * block[AT.gear_ratio + i] / block[AT.drum_diameter + i]
        swept = block[AT.displacement + i] * motor_speed / 1000.0
        flow = swept / block[AT.volumetric_efficiency + i]
        output, taken = lifting_pull * falls / (60.0 * gears), lowering_pull * falls * gears / 60.0
        load_pressure = output / (WATTS * swept * block[AT.motor_efficiency + i])
        line_pressure = block[AT.line_loss + i] * flow * flow / RATED_FLOW**2
        block[AT.lifting_pull + i], block[AT.lowering_pull + i] = lifting_pull, lowering_pull
        block[AT.load_pressure + i], block[AT.line_pressure + i] = load_pressure, line_pressure
        block[AT.flow + i], block[AT.motor_speed + i] = flow * top_speed, motor_speed * top_speed

        pump, hook, idle = (
            WATTS * flow / block[AT.pump_efficiency + i],
            block[AT.hook_mass + i],
            block[AT.idle_heat + i],
        )
        throttled, lifted, opened = pump * line_pressure, pump * load_pressure, pump * block[AT.lowering_pressure + i]
        cooling = block[AT.cooler + i] + block[AT.tank_cooling + i]
        block[AT.cooling_rate + i] = cooling / (OIL_HEAT_CAPACITY * block[AT.oil_mass + i])
        block[AT.throttled + i], block[AT.idling + i] = throttled / cooling, idle / cooling
        block[AT.lifted + i], block[AT.lifting + i] = (lifted - output) / cooling, (lifted - output) * hook / cooling
        block[AT.lowered + i], block[AT.lowering + i] = taken / cooling, (opened + taken * hook) / cooling

        up, down = up_work + hook * up_speed, down_work + hook * down_speed
        mean_power = running * (throttled * cubed + lifted * up + opened * down_speed) + (1.0 - running) * idle
        mean_heat = mean_power - running * (output * up - taken * down)
        block[AT.mean_power + i], block[AT.running_share + i] = mean_power, running
        block[AT.steady_temperature + i] = block[AT.ambient + i] + mean_heat / cooling


@inlined
def _pressure(block: Floats, i: int, load: float, speed: float) -> float:
    lifting, lowering = block[AT.load_pressure + i] * (load + block[AT.hook_mass + i]), block[AT.lowering_pressure + i]
    return block[AT.line_pressure + i] * speed * speed + (lifting if speed > 0.0 else lowering)


@vectorised
def rank_few_pressures(log: Floats, block: Floats, pressures: Floats) -> None:
    """Find the pressure's peak and 95th percentile in all lanes. `pressures` is scratch for a row per leader."""
    first, leaders = FIRST_ROW + ROW_SIZE * int(log[LOG.rows]), int(log[LOG.leaders])
    allowance = TOP_SHARE * log[LOG.running_time]
    for i in range(LANES):
        block[AT.pressure + i], block[AT.pressure_p95 + i] = 0.0, math.inf
    for leader in range(leaders):
        load, speed = log[first + ROW_SIZE * leader + LOAD], log[first + ROW_SIZE * leader + SPEED]
        for i in range(LANES):
            pressure = pressures[leader, i] = _pressure(block, i, load, speed)
            block[AT.pressure + i] = max(pressure, block[AT.pressure + i])
    for leader in range(leaders):
        for i in range(LANES):
            block[AT.scratch + i] = 0.0
        for other in range(leaders):
            duration = log[first + ROW_SIZE * other + DURATION]
            for i in range(LANES):
                block[AT.scratch + i] += duration if pressures[other, i] > pressures[leader, i] else 0.0
        for i in range(LANES):
            pressure, level = pressures[leader, i], block[AT.pressure_p95 + i]
            block[AT.pressure_p95 + i] = min(pressure, level) if block[AT.scratch + i] <= allowance else level


@vectorised
def rank_many_pressures(log: Floats, block: Floats, i: int, scratch: Floats) -> None:
    """Find the same in one lane. `scratch` has two rows, with a column per leader."""
    values, weights, top = scratch[0], scratch[1], 0.0
    for leader in range(len(values)):
        at = FIRST_ROW + ROW_SIZE * (int(log[LOG.rows]) + leader)
        pressure = _pressure(block, i, log[at + LOAD], log[at + SPEED])
        values[leader], weights[leader], top = pressure, log[at + DURATION], max(top, pressure)
    block[AT.pressure + i] = top
    block[AT.pressure_p95 + i] = upper_level(values, weights, TOP_SHARE * log[LOG.running_time])


@vectorised
def average_pressure(log: Floats, block: Floats) -> None:
    for i in range(LANES):
        square, per_kg = block[AT.line_pressure + i], block[AT.load_pressure + i]
        lowering = block[AT.lowering_pressure + i]
        step = per_kg * block[AT.hook_mass + i] - lowering
        varying = square * log[LOG.speed_squared] + per_kg * log[LOG.lifted_1] + step * log[LOG.lifted_0]
        first = square * log[LOG.spread_00] + per_kg * log[LOG.spread_01] + step * log[LOG.spread_02]
        second, third = per_kg * log[LOG.spread_11] + step * log[LOG.spread_12], step * log[LOG.spread_22]
        block[AT.pressure_mean + i] = lowering + varying
        block[AT.pressure_std + i] = math.sqrt(first * first + second * second + third * third)
