"""Concentration and stress over radius and time, and the fit to a measured curve."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from kernels.cathode.rows import CONSTANT, NODE, PROFILE, STEP
from kernels.cathode.sample import PROFILE_ROWS, trace
from kernels.jit import Floats
from kernels.lanes import WIDTH
from optimizer._base.compiling import cached
from optimizer._models.contract import Model
from optimizer._models.pictures import Chart, Curve, Drawing, Field, Picture, Remark, Shape
from optimizer._models.quantities import Value

_SHOWN_SHARES = (0.003, 0.03, 0.1, 0.3, 1.0)  # of the time that is drawn
_QUANTITIES = (
    (PROFILE.concentration, "Concentration", "concentration"),
    (PROFILE.radial, "Radial stress", "σr (MPa)"),
    (PROFILE.hoop, "Hoop stress", "σθ (MPa)"),
    (PROFILE.axial, "Axial stress", "σz (MPa)"),
    (PROFILE.intensity, "Stress intensity", "σi (MPa)"),
)


class History(NamedTuple):
    """One design's whole test. The steps end early if the sample is saturated by then."""

    radii: Floats  # mm
    times: Floats  # s, from 0
    uptake: Floats
    usage: Floats
    profiles: Floats  # by PROFILE row, time after the first, and radius; stresses in MPa
    fitted: Floats  # the expansion at the measured times


def history(model: Model, design: Mapping[str, Value]) -> History | None:
    """Solve one design again and keep every step; None if it breaks a condition."""
    kernel = model.kernel
    given = _numbers(model, design)
    parameters = np.array([[given[name]] for name in kernel.parameters])
    outputs, margins = np.empty((len(kernel.outputs), 1)), np.empty((len(kernel.conditions), 1))
    linear = given["diffusivity_growth"] == 0
    step_count = int(kernel.constants[CONSTANT.linear_steps if linear else CONSTANT.nonlinear_steps])
    profiles = np.zeros((PROFILE_ROWS, step_count + 1, int(kernel.constants[CONSTANT.nodes]), WIDTH))
    nodes, steps, uptakes = cached(trace)(parameters, kernel.constants, outputs, margins, profiles, linear)
    if (margins > 0).any():
        return None
    unit = abs(outputs[kernel.outputs.index("stress_scale"), 0]) + given["pressure"]
    profiles[PROFILE.radial :] *= unit
    return History(
        radii=given["bore_radius"] + (given["radius"] - given["bore_radius"]) * nodes[NODE.depth, :, 0],
        times=steps[STEP.time, :, 0],
        uptake=steps[STEP.uptake, :, 0],
        usage=steps[STEP.equivalent, :, 0] * unit / given["tensile_strength"],
        profiles=profiles[:, 1:, :, 0],
        fitted=given["swelling"] * uptakes,
    )


def draw(model: Model, design: Mapping[str, Value]) -> list[Picture]:
    test = history(model, design)
    if test is None:
        return [Remark("This sample breaks a condition, so there is no test to draw.")]
    given = _numbers(model, design)
    pictures: list[Picture] = [*_fit(model, design, test)] if "measured" in model.data else []
    pictures += [_profile_chart(test, *quantity) for quantity in _QUANTITIES]
    if "measured" not in model.data:
        curve = Curve("model", test.times, given["swelling"] * test.uptake)
        pictures.append(Chart("Expansion", "time (s)", "expansion (%)", [curve]))
    limit = Curve("breaks", test.times[[0, -1]], np.ones(2), "limit")
    usage = Curve("strength usage", test.times, test.usage)
    pictures.append(Chart("Strength usage", "time (s)", "equivalent stress / tensile strength", [usage, limit]))
    pictures += [_field(test, *_QUANTITIES[row]) for row in (PROFILE.concentration, PROFILE.intensity)]
    if design["shape"] == "cylinder":
        pictures.append(_cross_section(given["radius"], given["bore_radius"]))
    if test.usage.max() > 1:
        pictures.append(Remark("The stress passes the short-term strength: this sample is expected to break."))
    return pictures


def _numbers(model: Model, design: Mapping[str, Value]) -> dict[str, float]:
    numbers = {}
    for parameter in model.parameters:
        value = design[parameter.name]
        numbers[parameter.name] = float(list(parameter.choices).index(value) if parameter.choices else value or 0)
    return numbers


def _fit(model: Model, design: Mapping[str, Value], test: History) -> list[Chart]:
    times, measured = model.data["measured"]["time"], model.data["measured"]["expansion"]
    given = _numbers(model, design)
    whole = history(model, {**design, "duration": max(given["duration"], float(times[-1]))}) or test
    curves = [
        Curve("model", whole.times, given["swelling"] * whole.uptake),
        Curve("measured", times, measured, "points"),
    ]
    residuals = [
        Curve("model less measured", times, test.fitted - measured, "points"),
        Curve("no residual", times[[0, -1]], np.zeros(2), "limit"),
    ]
    return [
        Chart("Expansion", "time (s)", "expansion (%)", curves),
        Chart("Residuals of the fit", "time (s)", "model less measured (%)", residuals),
    ]


def _profile_chart(test: History, row: int, title: str, label: str) -> Chart:
    times = test.times[1:]
    steps = {int(np.abs(times - share * times[-1]).argmin()) for share in _SHOWN_SHARES}
    steps.add(int(test.usage[1:].argmax()))
    curves = [
        Curve(f"{float(f'{times[step]:.3g}'):g} s", test.radii, test.profiles[row, step]) for step in sorted(steps)
    ]
    return Chart(title, "radius (mm)", label, curves)


def _field(test: History, row: int, title: str, label: str) -> Field:
    title = f"{title} over radius and time"
    return Field(
        title, "radius (mm)", "time (s)", label, test.radii, test.times[1:], test.profiles[row], to_scale=False
    )


def _cross_section(radius: float, bore_radius: float) -> Drawing:
    circle = np.exp(2j * np.pi * np.arange(720) / 720).astype(np.complex128)
    bore = [Shape("sample", bore_radius * circle, "hole")] if bore_radius > 0 else []
    return Drawing("Cross-section", [Shape("sample", radius * circle), *bore])
