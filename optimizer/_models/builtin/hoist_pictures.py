"""A hoist's duty over time, its distributions and its load spectrum. A picture stays small, however long the log."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kernels.hoist import oil
from kernels.hoist.block import AT
from kernels.hoist.drive import rate_drive
from kernels.hoist.duty import FIRST_ROW, LOG
from kernels.hoist.hoist import BLOCK_SIZE
from kernels.jit import Floats
from kernels.lane_blocks import LANES
from optimizer._base.compiling import cached
from optimizer._models.builtin.kernel_inputs import kernel_inputs
from optimizer._models.contract import Model
from optimizer._models.pictures import Chart, Curve, Picture, Remark

_SPANS = 500  # of time, in a chart
_BARS = 24
_WARNING = "This model compares designs and does not certify a crane. Its life figure does not replace an inspection."


def draw(model: Model, design: Mapping[str, Any]) -> list[Picture]:
    block, duty = np.zeros(BLOCK_SIZE), model.data["duty"]
    block[: AT.line_pull] = np.repeat(kernel_inputs(model, design), LANES)
    cached(rate_drive)(model.kernel.constants, block)
    duration, load, speed = duty["duration"], duty["load"], duty["speed"]
    mass, running = load + design["hook_mass"], speed != 0
    pressure = np.where(speed > 0, block[AT.load_pressure] * mass, design["lowering_pressure"])
    pressure = (pressure + block[AT.line_pressure] * speed**2) * running
    pull = mass * np.where(speed > 0, block[AT.lifting_pull], block[AT.lowering_pull])
    if not np.isfinite(pressure.max() + pull.max()):
        return [Remark(_WARNING)]

    times = np.concatenate([[0.0], duration.cumsum()])
    histories, histograms = [], []
    if design["peak_temperature"] is not None:
        moments, rise = _oil(model, block, times)
        temperature = design["ambient"] + rise
        histories.append(_history("Oil temperature", "°C", moments, temperature, steps=False))
        histograms.append(
            _histogram("Oil temperature", "°C", (temperature[1:] + temperature[:-1]) / 2, np.diff(moments))
        )
    for name, unit, values in (("Load", "kg", load), ("Hook speed", "m/min", speed), ("Pressure", "MPa", pressure)):
        histories.append(_history(name, unit, times, np.append(values, values[-1]), steps=True))
        histograms.append(_histogram(name, unit, abs(values[running]), duration[running], "running time"))
    spectrum = _spectrum(pull[running] / design["rated_pull"], duration[running], design["spectrum_factor"])
    return [*histories, *histograms, spectrum, Remark(_WARNING)]


def _oil(model: Model, block: Floats, times: Floats) -> tuple[Floats, Floats]:
    """Return moments of the settled pass, and the temperature above ambient. Long rows are cut, to show the curve."""
    moments = np.union1d(times, np.linspace(0, times[-1], _SPANS + 1))
    duty, row = model.data["duty"], np.searchsorted(times, moments[:-1], side="right") - 1
    rows = np.column_stack([np.diff(moments), duty["load"][row], duty["speed"][row]])
    log = np.concatenate([model.kernel.constants[:FIRST_ROW], rows.ravel()])
    log[LOG.rows] = len(rows)
    rise = np.empty(len(moments))
    cached(oil.trace)(log, block, rise)
    return moments, rise


def _history(name: str, unit: str, times: Floats, values: Floats, steps: bool) -> Chart:
    """Chart every value, or for a long log the greatest and the least in each span of time."""
    time_unit, seconds = ("h", 3600) if times[-1] > 36_000 else ("min", 60)
    if len(times) <= 4 * _SPANS:
        curves = [Curve(name.lower(), times / seconds, values, "steps" if steps else "line")]
    else:
        firsts = np.unique(np.searchsorted(times, np.linspace(0, times[-1], _SPANS + 1)))
        curves = [
            Curve(label, times[firsts] / seconds, extreme.reduceat(values, firsts), "steps")
            for label, extreme in (("greatest", np.maximum), ("least", np.minimum))
        ]
    return Chart(f"{name} over the duty", f"time ({time_unit})", f"{name.lower()} ({unit})", curves)


def _histogram(name: str, unit: str, values: Floats, durations: Floats, time: str = "all time") -> Chart:
    low, high = values.min(), values.max()
    room = max(1e-3 * abs(high), 1e-3) if np.isclose(low, high) else 0.0  # a steady value gets one bar
    weights, edges = np.histogram(values, _BARS, (low - room, high + room), weights=durations)
    bars = Curve(name.lower(), (edges[1:] + edges[:-1]) / 2, 100 * weights / weights.sum(), "bars")
    return Chart(f"{name}: distribution", f"{name.lower()} ({unit})", f"share of {time} (%)", [bars])


def _spectrum(shares: Floats, durations: Floats, factor: float | None) -> Chart:
    order = np.argsort(-shares)
    reached, spent = np.linspace(0, 100, _SPANS + 1), 100 * durations[order].cumsum() / durations.sum()
    curves = [Curve("line pull", reached, shares[order][np.searchsorted(spent[:-1], reached, side="right")], "steps")]
    if factor is not None:
        curves.append(Curve("steady pull of equal wear", reached[[0, -1]], np.full(2, np.cbrt(factor)), "limit"))
    return Chart("Load spectrum", "share of running time (%)", "line pull over rated pull", curves)
