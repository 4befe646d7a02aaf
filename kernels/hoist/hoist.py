"""Loads, pressure, heat, class and life of a hoist.

Pressure and heat are polynomials in a row's load and speed. So every mean comes from moments of the log, taken once;
only the oil's temperature needs each row.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.hoist import oil
from kernels.hoist.duty import DURATION, FIRST_ROW, LOAD, LOG, ROW_SIZE, SPEED, TOP_SHARE, upper_level
from kernels.hoist.oil import run_rows, settle
from kernels.jit import Floats, compiled, internal, rows
from kernels.lane_blocks import LANES

IN = rows(
    "gear_ratio falls drum_diameter rope_diameter displacement cooler tank_cooling oil_mass ambient idle_heat "
    "hook_mass rated_pull rope_strength sheave_efficiency gear_efficiency motor_efficiency volumetric_efficiency "
    "pump_efficiency line_loss lowering_pressure relief_pressure pump_flow motor_speed_limit hoisting_class hours "
    "design_life design_spectrum life_used count_factor"
)
OUT = rows(
    "line_pull pressure flow motor_speed load_mean load_std load_p95 speed_mean speed_std speed_p95 pressure_mean "
    "pressure_std pressure_p95 running_share mean_power steady_temperature peak_temperature least_temperature "
    "dynamic_factor dynamic_pull rope_safety spectrum_factor group life_left"
)
MARGIN = rows(
    "within_rating below_relief pump_suffices no_overspeed classified life_remains rope_holds drum_fits_rope sheds_heat"
)

GRAVITY = 9.81  # m/s²
OIL_HEAT_CAPACITY = 1900.0  # J/(kg·K)
RATED_FLOW = 100.0  # L/min, at which `line_loss` is given
WATTS = 1000.0 / 60.0  # of 1 L/min at 1 MPa
ON_LIMIT = 1.0 + 1e-9  # a value on a limit meets it, and takes the lower class

# ISO 4301-1:1986: the upper limits of the load spectrum classes L1 to L3, and of the use classes T0 to T9 in hours.
SPECTRUM_LIMITS = np.array([0.125, 0.25, 0.5])
HOUR_LIMITS = np.array([200.0, 400.0, 800.0, 1600.0, 3200.0, 6300.0, 12500.0, 25000.0, 50000.0, 100000.0])
# For the groups M1 to M8: the rope's least safety factor, and the least ratio of drum to rope (ISO 4308-1).
ROPE_FACTORS = np.array([3.15, 3.35, 3.55, 4.0, 4.5, 5.6, 7.1, 9.0])
DRUM_FACTORS = np.array([11.2, 12.5, 14.0, 16.0, 18.0, 20.0, 22.4, 25.0])
TOP_GROUP = 8


class Drive(NamedTuple):
    """A design's rates: per kg on the ropes, and per m/min of the hook."""

    lifting_pull: float  # N/kg
    lowering_pull: float
    motor_speed: float  # rev/min per m/min
    flow: float  # L/min per m/min
    load_pressure: float  # MPa/kg, when lifting
    line_pressure: float  # MPa per (m/min)²
    pump_power: float  # W per MPa and m/min
    lifting_output: float  # W that the motor gives, per kg and m/min
    lowering_input: float  # W that it takes


@compiled
def rate_drive(given: Floats, design: int) -> Drive:
    falls, sheave = given[IN.falls, design], given[IN.sheave_efficiency, design]
    series = 0.0  # 1 + η + … + ηⁿ⁻¹
    for _ in range(int(falls)):
        series = series * sheave + 1.0
    lifting_pull, lowering_pull = GRAVITY / (series * sheave), GRAVITY * sheave ** int(falls) / series
    gears = given[IN.gear_efficiency, design]
    motor_speed = 1000.0 * falls * given[IN.gear_ratio, design] / (math.pi * given[IN.drum_diameter, design])
    swept = given[IN.displacement, design] * motor_speed / 1000.0
    flow = swept / given[IN.volumetric_efficiency, design]
    lifting_output = lifting_pull * falls / (60.0 * gears)
    return Drive(
        lifting_pull,
        lowering_pull,
        motor_speed,
        flow,
        lifting_output / (WATTS * swept * given[IN.motor_efficiency, design]),
        given[IN.line_loss, design] * (flow / RATED_FLOW) * (flow / RATED_FLOW),
        WATTS * flow / given[IN.pump_efficiency, design],
        lifting_output,
        lowering_pull * falls * gears / 60.0,
    )


@internal
def _pressures(given: Floats, design: int, drive: Drive, log: Floats, scratch: Floats, out: Floats) -> None:
    square, per_kg = drive.line_pressure, drive.load_pressure
    lifting, lowering = per_kg * given[IN.hook_mass, design], given[IN.lowering_pressure, design]
    values, weights, top = scratch[0], scratch[1], 0.0
    for leader in range(len(values)):
        at = FIRST_ROW + ROW_SIZE * (int(log[LOG.rows]) + leader)
        speed = log[at + SPEED]
        pressure = square * speed * speed + (per_kg * log[at + LOAD] + lifting if speed > 0.0 else lowering)
        values[leader], weights[leader], top = pressure, log[at + DURATION], max(top, pressure)
    out[OUT.pressure, design] = top
    out[OUT.pressure_p95, design] = upper_level(values, weights, TOP_SHARE * log[LOG.running_time])

    lifting_mean = per_kg * log[LOG.lifted_1] + lifting * log[LOG.lifted_0]
    out[OUT.pressure_mean, design] = square * log[LOG.speed_squared] + lifting_mean + lowering * log[LOG.lowered_0]
    step = lifting - lowering
    first = square * log[LOG.spread_00] + per_kg * log[LOG.spread_01] + step * log[LOG.spread_02]
    second, third = per_kg * log[LOG.spread_11] + step * log[LOG.spread_12], step * log[LOG.spread_22]
    out[OUT.pressure_std, design] = math.sqrt(first * first + second * second + third * third)


@compiled
def heat(given: Floats, design: int, drive: Drive, log: Floats, block: Floats, lane: int) -> tuple[float, float]:
    """Fill a lane of the oil's block. Return the pump's mean power, and the mean temperature above ambient."""
    hook, idle = given[IN.hook_mass, design], given[IN.idle_heat, design]
    cooling = given[IN.cooler, design] + given[IN.tank_cooling, design]
    throttled, lifted = drive.pump_power * drive.line_pressure, drive.pump_power * drive.load_pressure
    lowering = drive.pump_power * given[IN.lowering_pressure, design]
    block[oil.COOLING_RATE + lane] = cooling / (OIL_HEAT_CAPACITY * given[IN.oil_mass, design])
    block[oil.THROTTLED + lane], block[oil.IDLING + lane] = throttled / cooling, idle / cooling
    block[oil.LIFTED + lane] = (lifted - drive.lifting_output) / cooling
    block[oil.LIFTING + lane] = (lifted - drive.lifting_output) * hook / cooling
    block[oil.LOWERED + lane] = drive.lowering_input / cooling
    block[oil.LOWERING + lane] = (lowering + drive.lowering_input * hook) / cooling

    up = log[LOG.lifting_work] + hook * log[LOG.lifting_speed]
    down = log[LOG.lowering_work] + hook * log[LOG.lowering_speed]
    running = log[LOG.running_time] / log[LOG.time]
    power = running * (throttled * log[LOG.speed_cubed] + lifted * up + lowering * log[LOG.lowering_speed])
    power += (1.0 - running) * idle
    return power, (power - running * (drive.lifting_output * up - drive.lowering_input * down)) / cooling


@internal
def _mean_cube(log: Floats, moments: int, hook: float) -> float:
    """Return the mean of (load + hook)³, from the means of the load's powers."""
    return log[moments + 3] + hook * (3.0 * log[moments + 2] + hook * (3.0 * log[moments + 1] + hook * log[moments]))


@internal
def _loads(given: Floats, design: int, drive: Drive, log: Floats, out: Floats) -> None:
    hook, rated = given[IN.hook_mass, design], given[IN.rated_pull, design]
    lifted = drive.lifting_pull * (log[LOG.top_lifted] + hook) if log[LOG.top_lifting_speed] > 0.0 else 0.0
    lowered = drive.lowering_pull * (log[LOG.top_lowered] + hook) if log[LOG.lowered_0] > 0.0 else 0.0
    pull = out[OUT.line_pull, design] = max(lifted, lowered)
    out[OUT.flow, design] = drive.flow * log[LOG.top_speed]
    out[OUT.motor_speed, design] = drive.motor_speed * log[LOG.top_speed]
    for fact in range(OUT.speed_p95 - OUT.load_mean + 1):
        out[OUT.load_mean + fact, design] = log[LOG.load_mean + fact]
    out[OUT.running_share, design] = log[LOG.running_time] / log[LOG.time]

    # φ₂ of ISO 8686-1 and EN 13001-2, for a drive that may start at full speed.
    stiffness = given[IN.hoisting_class, design] + 1.0
    factor = out[OUT.dynamic_factor, design] = 1.0 + stiffness * (0.05 + 0.17 * log[LOG.top_lifting_speed] / 60.0)
    out[OUT.dynamic_pull, design] = factor * pull
    rope = given[IN.rope_diameter, design]
    out[OUT.rope_safety, design] = given[IN.rope_strength, design] * rope * rope / pull if pull > 0.0 else math.nan

    up, down = drive.lifting_pull / rated, drive.lowering_pull / rated
    spectrum = up * up * up * _mean_cube(log, np.int64(LOG.lifted_0), hook)
    spectrum += down * down * down * _mean_cube(log, np.int64(LOG.lowered_0), hook)
    hours, group = given[IN.hours, design], -1  # L + T − 2, from L1 and T0
    for limit in range(len(SPECTRUM_LIMITS)):
        group += spectrum > SPECTRUM_LIMITS[limit] * ON_LIMIT
    for limit in range(len(HOUR_LIMITS)):
        group += hours > HOUR_LIMITS[limit] * ON_LIMIT
    out[OUT.spectrum_factor, design], out[OUT.group, design] = spectrum, max(group, 1)
    wear = given[IN.count_factor, design] * hours * spectrum / given[IN.design_spectrum, design]
    out[OUT.life_left, design] = given[IN.design_life, design] - given[IN.life_used, design] - wear


@internal
def _judge(given: Floats, design: int, out: Floats, margins: Floats) -> None:
    pull, rope, group = out[OUT.line_pull, design], given[IN.rope_diameter, design], out[OUT.group, design]
    table = min(int(group), TOP_GROUP) - 1
    breaking = given[IN.rope_strength, design] * rope * rope
    margins[MARGIN.within_rating, design] = pull / given[IN.rated_pull, design] - ON_LIMIT
    margins[MARGIN.below_relief, design] = out[OUT.pressure, design] / given[IN.relief_pressure, design] - ON_LIMIT
    margins[MARGIN.pump_suffices, design] = out[OUT.flow, design] / given[IN.pump_flow, design] - ON_LIMIT
    margins[MARGIN.no_overspeed, design] = out[OUT.motor_speed, design] / given[IN.motor_speed_limit, design] - ON_LIMIT
    margins[MARGIN.classified, design] = group / TOP_GROUP - 1.0
    margins[MARGIN.life_remains, design] = 1.0 - out[OUT.life_left, design] / given[IN.design_life, design] - ON_LIMIT
    margins[MARGIN.rope_holds, design] = ROPE_FACTORS[table] * pull / breaking - ON_LIMIT
    margins[MARGIN.drum_fits_rope, design] = DRUM_FACTORS[table] * rope / given[IN.drum_diameter, design] - ON_LIMIT
    total = out[OUT.steady_temperature, design] + out[OUT.peak_temperature, design] + out[OUT.least_temperature, design]
    margins[MARGIN.sheds_heat, design] = -1.0 if math.isfinite(total) else 1.0


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    count, log_rows = parameters.shape[1], int(constants[LOG.rows])
    block, scratch = np.zeros(oil.OIL_SIZE), np.zeros((2, int(constants[LOG.leaders])))
    for first in range(0, count, LANES):
        last = min(first + LANES, count)
        for design in range(first, last):
            drive = rate_drive(parameters, design)
            _loads(parameters, design, drive, constants, outputs)
            _pressures(parameters, design, drive, constants, scratch, outputs)
            outputs[OUT.mean_power, design], steady = heat(parameters, design, drive, constants, block, design - first)
            outputs[OUT.steady_temperature, design] = parameters[IN.ambient, design] + steady
        settle(constants, block)
        run_rows(constants, np.int64(0), log_rows, block)
        for design in range(first, last):
            ambient = parameters[IN.ambient, design]
            outputs[OUT.peak_temperature, design] = ambient + block[oil.PEAK + design - first]
            outputs[OUT.least_temperature, design] = ambient + block[oil.LEAST + design - first]
            _judge(parameters, design, outputs, margins)
