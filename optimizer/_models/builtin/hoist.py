"""The hydraulic hoist of a truck crane."""

import dataclasses

import numpy as np

from kernels.hoist import block, hoist
from kernels.hoist.drive import MOST_FALLS
from kernels.hoist.duty import FIRST_ROW, LOG, ROW_SIZE
from kernels.hoist.summary import summarise
from kernels.jit import Floats, row_names
from optimizer._base.compiling import cached
from optimizer._input.limits import NOT_NEGATIVE, POSITIVE, Limits
from optimizer._input.table import Column, Table, TableSpec
from optimizer._models.builtin.hoist_pictures import draw
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition, Output, Parameter

_COST, _COST_PER_ROW, _COST_PER_LEADER = 6e-8, 3e-9, 8e-9
_FRACTION = Limits(above=0, at_most=1)


def _constants(duty: Table) -> Floats:
    if not duty["speed"].any():
        raise duty.error("the hoist never runs. Give at least one row a speed other than 0.", column="speed")
    log = np.zeros(FIRST_ROW + 2 * ROW_SIZE * len(duty))
    log[LOG.rows] = len(duty)
    rows = log[FIRST_ROW:].reshape(-1, ROW_SIZE)[: len(duty)]
    np.stack([duty["duration"], duty["load"], duty["speed"]], axis=1, out=rows)
    return log[: cached(summarise)(log, np.empty((2, len(duty))))]


def _bind(model: Model) -> Model:
    constants = _constants(model.data["duty"])
    cost = _COST + _COST_PER_ROW * constants[LOG.rows] + _COST_PER_LEADER * constants[LOG.leaders]
    return dataclasses.replace(model, kernel=dataclasses.replace(model.kernel, constants=constants, cost=float(cost)))


def _assumed(name: str, meaning: str, unit: str, default: float, limits: Limits = POSITIVE) -> Parameter:
    return Parameter(name, meaning, unit, default, limits, illustrative=True)


def _distribution(name: str, what: str, unit: str) -> tuple[Output, ...]:
    return (
        Output(f"{name}_mean", f"mean {what} over running time", unit),
        Output(f"{name}_std", f"standard deviation of the {what} over running time", unit),
        Output(f"{name}_p95", f"{what} that is not exceeded for 95 % of running time", unit),
    )


HOIST = Model(
    name="hoist",
    summary="A crane's hydraulic hoist runs through a logged duty: its loads, oil temperature, class and life.",
    parameters=(
        _assumed("gear_ratio", "motor speed over drum speed", "", 40.0),
        Parameter(
            "falls", "rope falls that carry the hook", "", 4, Limits(at_least=1, at_most=MOST_FALLS), kind="whole"
        ),
        _assumed("drum_diameter", "the drum's diameter at the rope's centre", "mm", 400.0),
        _assumed("rope_diameter", "the rope's nominal diameter", "mm", 16.0),
        _assumed("displacement", "the motor's displacement", "cm³/rev", 45.0),
        _assumed("cooler", "heat that the cooler sheds per degree above ambient", "W/K", 100.0, NOT_NEGATIVE),
        _assumed("tank_cooling", "heat that tank and pipes shed per degree above ambient", "W/K", 60.0, NOT_NEGATIVE),
        _assumed("oil_mass", "oil in the circuit", "kg", 200.0),
        _assumed("ambient", "temperature of the air", "°C", 25.0, Limits(above=-273.15)),
        _assumed("idle_heat", "power that the pump takes while the hoist stands", "W", 1000.0, NOT_NEGATIVE),
        _assumed("hook_mass", "mass of the hook block", "kg", 150.0, NOT_NEGATIVE),
        _assumed("rated_pull", "the winch's rated line pull", "N", 40000.0),
        Parameter("rope_strength", "the rope's breaking force over its diameter squared", "MPa", 630.0, POSITIVE),
        _assumed("sheave_efficiency", "efficiency of one sheave", "", 0.98, _FRACTION),
        _assumed("gear_efficiency", "efficiency of the gearbox", "", 0.94, _FRACTION),
        _assumed("motor_efficiency", "the motor's torque efficiency", "", 0.92, _FRACTION),
        _assumed("volumetric_efficiency", "the motor's volumetric efficiency", "", 0.95, _FRACTION),
        _assumed("pump_efficiency", "the pump's overall efficiency", "", 0.85, _FRACTION),
        _assumed("line_loss", "pressure drop in pipes and valves at 100 L/min", "MPa", 1.5, NOT_NEGATIVE),
        _assumed("lowering_pressure", "pressure that opens the brake valve", "MPa", 4.0, NOT_NEGATIVE),
        _assumed("relief_pressure", "setting of the relief valve", "MPa", 28.0),
        _assumed("pump_flow", "the most that the pump gives", "L/min", 200.0),
        _assumed("motor_speed_limit", "the motor's top speed", "rev/min", 3500.0),
        Parameter(
            "hoisting_class",
            "the crane's stiffness, from soft to stiff",
            default="HC2",
            kind="choice",
            choices=("HC1", "HC2", "HC3", "HC4"),
        ),
        _assumed("hours", "running hours of this duty to be served", "h", 1600.0, NOT_NEGATIVE),
        _assumed("design_life", "the winch's design life, from its plate", "h", 3200.0),
        _assumed("design_spectrum", "the spectrum factor for that life, from its plate", "", 0.125, _FRACTION),
        Parameter("life_used", "design life already used, from the log book", "h", 0.0, NOT_NEGATIVE),
        Parameter("count_factor", "1 for a recorded duty, up to 1.5 for a guessed one", "", 1.0, Limits(at_least=1)),
    ),
    outputs=(
        Output("line_pull", "greatest pull of the rope at the drum", "N"),
        Output("pressure", "greatest pressure at the pump", "MPa"),
        Output("flow", "greatest flow", "L/min"),
        Output("motor_speed", "greatest speed of the motor", "rev/min"),
        *_distribution("load", "load", "kg"),
        *_distribution("speed", "hook speed", "m/min"),
        *_distribution("pressure", "pressure", "MPa"),
        Output("running_share", "share of the time for which the hoist runs"),
        Output("mean_power", "mean power that the pump takes", "W"),
        Output("steady_temperature", "the oil's mean temperature, once the repeated duty has settled", "°C"),
        Output("peak_temperature", "its greatest temperature then", "°C"),
        Output("least_temperature", "its least temperature then", "°C"),
        Output("dynamic_factor", "hoisting factor φ₂ at the top lifting speed"),
        Output("dynamic_pull", "the line pull times that factor", "N"),
        Output("rope_safety", "the rope's breaking force over the line pull"),
        Output("spectrum_factor", "Km: mean cube of line pull over rated pull"),
        Output("group", "the mechanism group that the duty needs: 3 for M3", whole=True),
        Output("life_left", "design life left after these hours; it does not replace an inspection", "h"),
    ),
    conditions=(
        Condition("within_rating", "the line pull is within the winch's rating"),
        Condition("below_relief", "the relief valve stays shut"),
        Condition("pump_suffices", "the pump gives the flow"),
        Condition("no_overspeed", "the motor stays within its top speed"),
        Condition("classified", "the duty needs no group above M8"),
        Condition("life_remains", "the design life lasts for these hours"),
        Condition("rope_holds", "the rope has the safety factor of its group"),
        Condition("drum_fits_rope", "the drum is as large against the rope as its group asks"),
        Condition("sheds_heat", "the cooler or the tank sheds heat, so that the temperature settles"),
    ),
    kernel=Kernel(hoist.evaluate, row_names(block.IN), row_names(block.OUT), row_names(block.MARGIN), cost=_COST),
    tables=(
        TableSpec(
            "duty",
            "the duty log: one row per steady spell, in order of time",
            (
                Column("duration", "length of the spell", "s", POSITIVE),
                Column("load", "load on the hook", "kg", NOT_NEGATIVE),
                Column("speed", "hook speed: above 0 lifts, below 0 lowers, 0 idles", "m/min"),
            ),
            required=True,
        ),
    ),
    bind=_bind,
    draw=draw,
)
