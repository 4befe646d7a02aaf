"""The hoist in vectorised NumPy, row by row of the log. Parameters are arrays with one entry per design."""

import numpy as np


def _percentile(values, weights):
    order = np.argsort(values, axis=0)
    place = (weights[order].cumsum(axis=0) >= (0.95 - 1e-12) * weights.sum()).argmax(axis=0)
    designs = np.arange(values.shape[1])
    return values[order[place, designs], designs]


def _oil(levels, approaches, total):
    """Return the greatest and the least rise of the settled pass."""
    rise, rises = 0, np.empty_like(levels)
    for level, approach in zip(levels, approaches, strict=True):
        rise = rise + (level - rise) * approach
    rise = rise / total
    for row, (level, approach) in enumerate(zip(levels, approaches, strict=True)):
        rises[row] = rise = rise + (level - rise) * approach
    return rises.max(axis=0), rises.min(axis=0)


def hoist(p, duty):
    """What depends on the log alone is left out, and so are the group and the conditions."""
    running, duration = duty["speed"] != 0, duty["duration"]
    time, load, speed = duration[running], duty["load"][running, None], duty["speed"][running, None]
    lifts, sheave, falls, drum = speed > 0, p["sheave_efficiency"], p["falls"], p["drum_diameter"] / 1000
    powers = np.arange(1, falls.max() + 1)[:, None]
    sums = [(sheave ** (sign * powers) * (powers <= falls)).sum(axis=0) for sign in (1, -1)]
    pull = (load + p["hook_mass"]) * np.where(lifts, 9.81 / sums[0], 9.81 / sums[1])
    motor_speed = abs(speed) * (falls * p["gear_ratio"] / (np.pi * drum))
    flow = motor_speed * (p["displacement"] / 1000 / p["volumetric_efficiency"])
    lever = drum / (2 * p["gear_ratio"])
    torque = pull * np.where(lifts, lever / p["gear_efficiency"], -lever * p["gear_efficiency"])
    driving = torque * (2 * np.pi / (p["displacement"] * p["motor_efficiency"]))
    pressure = p["line_loss"] / 1e4 * flow * flow + np.where(lifts, driving, p["lowering_pressure"])
    power = pressure * flow * (1000 / 60 / p["pump_efficiency"])

    cooling = p["cooler"] + p["tank_cooling"]
    levels = np.tile(p["idle_heat"] / cooling, (len(duration), 1))
    levels[running] = (power - np.pi / 30 * motor_speed * torque) / cooling
    rate = cooling / (1900 * p["oil_mass"])
    peak, least = _oil(levels, -np.expm1(-duration[:, None] * rate), -np.expm1(-duration.sum() * rate))

    share = time / time.sum()
    mean = np.einsum("i,ij", share, pressure)
    spectrum = np.einsum("i,ij", share, pull * pull * pull) / p["rated_pull"] ** 3
    wear = p["count_factor"] * p["hours"] * spectrum / p["design_spectrum"]
    return {
        "line_pull": pull.max(axis=0),
        "pressure": pressure.max(axis=0),
        "flow": flow.max(axis=0),
        "motor_speed": motor_speed.max(axis=0),
        "pressure_mean": mean,
        "pressure_std": np.sqrt(np.einsum("i,ij", share, (pressure - mean) ** 2)),
        "pressure_p95": _percentile(pressure, time),
        "mean_power": (np.einsum("i,ij", time, power) + p["idle_heat"] * duration[~running].sum()) / duration.sum(),
        "steady_temperature": p["ambient"] + np.einsum("i,ij", duration, levels) / duration.sum(),
        "peak_temperature": p["ambient"] + peak,
        "least_temperature": p["ambient"] + least,
        "spectrum_factor": spectrum,
        "life_left": p["design_life"] - p["life_used"] - wear,
    }
