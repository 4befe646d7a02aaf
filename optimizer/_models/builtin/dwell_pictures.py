"""The dwell mechanism in motion, its loop, and the lever's travel over a cycle."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from kernels.jit import Floats
from optimizer._models.contract import Model
from optimizer._models.pictures import Chart, Curve, Drawing, Motion, Picture, Points, Remark, Shape

_UNIT = "planet pitch radii"
_MOST_TURNS = 8  # of the carrier, to close the pin's path
_MOST_CYCLES = 64


def draw(_model: Model, design: Mapping[str, Any]) -> list[Picture]:
    ratio, offset = design["ratio"], design["pin_offset"]
    pictures: list[Picture] = [_mechanism(ratio, offset)]
    if design["step_angle"] is None:
        return [*pictures, Remark("The pin reaches the lever's pivot or passes it, so the lever does not dwell.")]
    if design["dwell_angle"] > 0:
        pictures.append(_loop(design))
    else:
        pictures.append(Remark("The pin makes no loop: the lever slows down but does not reverse."))
    return pictures + _lever_charts(design)


def _pin(ratio: float, offset: float, carrier: Floats) -> Points:
    return (ratio - 1) * np.exp(1j * carrier) + offset * np.exp(-1j * (ratio - 1) * carrier)


def _mechanism(ratio: float, offset: float) -> Drawing:
    fraction = Fraction(ratio).limit_denominator(_MOST_TURNS)
    cycles = min(fraction.numerator, _MOST_CYCLES)
    travel = cycles * 2 * np.pi / ratio
    carrier = np.linspace(0, travel, min(30 * cycles, 480), endpoint=False)
    pin, arm = _pin(ratio, offset, carrier), ratio - 1
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 360, endpoint=False))
    still = np.zeros_like(pin)
    planet = Motion(arm * np.exp(1j * carrier), -arm * carrier)
    shapes = [
        Shape("ring", ratio * circle, "hole"),
        Shape("planet", circle, motion=planet),
        Shape("pin_path", _pin(ratio, offset, np.linspace(0, travel, 360 * cycles + 1)), "path", closed=False),
        Shape("carrier", np.array([0j, arm]), "link", False, Motion(still, carrier)),
        Shape("planet", np.array([0j, offset]), "link", False, planet),
        Shape("lever", np.array([0j, 1.1 * (arm + offset)]), "link", False, Motion(still, np.unwrap(np.angle(pin)))),
        Shape("pin", np.array([offset + 0j]), "joint", False, planet),
        Shape("frame", np.array([0j]), "ground", False),
    ]
    return Drawing("Ring, planet and lever", shapes, _UNIT)


def _loop(design: Mapping[str, Any]) -> Drawing:
    ratio, offset = design["ratio"], design["pin_offset"]
    reach = np.radians(design["band_fraction"] * design["step_angle"] / 2)
    path = _pin(ratio, offset, np.linspace(-reach, reach, 401))
    radii = np.array([abs(path).min(), abs(path).max()])
    reversals = np.radians(design["tangent_angle"]) * np.array([-1.0, 1.0])
    shapes = [Shape("pin_path", path, "path", closed=False)]
    shapes += [
        Shape("lever", radii * np.exp(1j * side * np.radians(design["wobble"])), "guide", closed=False)
        for side in (-1, 1)
    ]
    shapes.append(Shape("pin", _pin(ratio, offset, reversals), "target", closed=False))
    return Drawing("The loop, between the lever's two reversals", shapes, _UNIT, exported=False)


def _lever_charts(design: Mapping[str, Any]) -> list[Picture]:
    ratio, k, z = design["ratio"], design["pin_offset"], design["ratio"] - 1
    phase = np.linspace(-np.pi, np.pi, 721)
    squared = z * z + k * k + 2 * z * k * np.cos(phase)
    curves = {
        ("angle", "°"): np.degrees(phase / ratio - np.arctan2(k * np.sin(phase), z + k * np.cos(phase))),
        ("speed", "per carrier speed"): z * (z - k * k - k * (z - 1) * np.cos(phase)) / squared,
        ("acceleration", "1/rad"): z * k * ratio**2 * (z * z - k * k) * np.sin(phase) / squared**2,
    }
    half = design["dwell_angle"] / 2
    return [
        Chart(
            f"The lever's {name} over a cycle",
            "carrier angle (°)",
            f"lever {name} ({unit})",
            [Curve(name, np.degrees(phase / ratio), values)],
            shaded=[("dwell", -half, half)] if half else [],
        )
        for (name, unit), values in curves.items()
    ]
