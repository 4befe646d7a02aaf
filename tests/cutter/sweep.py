"""The flute by brute force: move the whole disc through the blank, and see what it reaches."""

import numpy as np

from optimizer._models.batch import evaluate_batch
from optimizer._models.registry import builtin_model

CUTTER = builtin_model("cutter")
DEFAULTS = {parameter.name: parameter.default for parameter in CUTTER.parameters}
SECTIONS = {"small": 0.0, "middle": 0.5, "large": 1.0}


def by_kernel(design):
    values, margins = evaluate_batch(CUTTER, design)
    return {name: value[0] for name, value in values.items()}, {name: margin[0] for name, margin in margins.items()}


def along(design, name, share):
    return design[f"{name}_small"] + (design[f"{name}_large"] - design[f"{name}_small"]) * share


def twist(design):
    return np.tan(np.radians(design["helix"])) / (along(design, "diameter", 0.5) / 2)


def wheel(design, station):
    """Return the wheel's centre at each station, and its normal and its two axes, before the helix turns them."""
    swivel, tilt, share = np.radians(design["swivel"]), np.radians(design["tilt"]), station / design["length"]
    up, across = np.array([1, 0, 0]), np.array([0, np.cos(swivel), -np.sin(swivel)])
    normal, inward = np.cos(tilt) * across - np.sin(tilt) * up, np.cos(tilt) * up + np.sin(tilt) * across
    height = along(design, "diameter", share) / 2 - along(design, "depth", share)
    tip = np.stack([height, -along(design, "offset", share), station], axis=-1)
    return tip + design["wheel_radius"] * inward, normal, inward, np.cross(inward, normal)


def reached(design, z, radius, station):
    """Return the two polar angles at which the wheel's plane meets a circle, at each station; NaN off the disc."""
    centre, normal, _, _ = wheel(design, station)
    with np.errstate(invalid="ignore"):
        opening = np.arccos((centre @ normal - normal[2] * z) / (radius * np.hypot(*normal[:2])))
    point = radius * np.exp(1j * (np.arctan2(normal[1], normal[0]) + np.array([-opening, opening])))
    gap = abs(point - centre[:, 0] - 1j * centre[:, 1]) ** 2 + (z - centre[:, 2]) ** 2
    return np.where(gap <= design["wheel_radius"] ** 2, np.angle(point) + twist(design) * (station - z), np.nan)


def extreme_angle(design, share, radius, sign=1):
    """Return the least polar angle that the wheel reaches at this radius, or the greatest for sign −1."""
    z = share * design["length"]
    stations = z + 2 * design["wheel_radius"] * np.linspace(-1, 1, 4001)
    for _ in range(7):
        angles = np.nan_to_num(np.fmin(*sign * reached(design, z, radius, stations)), nan=np.inf)
        best, step = stations[angles.argmin()], stations[1] - stations[0]
        stations = best + step * np.linspace(-1, 1, 201)
    return sign * angles.min()


def swept_rake(design, share):
    radius = along(design, "diameter", share) / 2
    inner, outer = (extreme_angle(design, share, radius * (1 + step)) for step in (-1e-5, 1e-5))
    return np.degrees(np.arctan((outer - inner) / 2e-5))


def least_radius(design, share):
    """Return how near the axis any point of the rim pierces the section."""
    _, _, inward, side = wheel(design, np.zeros(1))
    t = np.linspace(-np.pi, np.pi, 2001)[:, None]
    for _ in range(2):
        spoke = design["wheel_radius"] * (np.sin(t) * side - np.cos(t) * inward)
        station = share * design["length"] - design["wheel_radius"] * inward[2] - spoke[:, 2]
        radii = np.hypot(*(wheel(design, station)[0] + spoke)[:, :2].T)
        t = t[radii.argmin()] + (t - t.mean()) / 1000
    return radii.min()


def random_design(rng, extreme):
    """An extreme design has any angles, a small wheel, a steep cone and a table that is turned far."""
    small = rng.uniform(6, 80)
    large, helix = small * rng.uniform(1, 4 if extreme else 1.8), rng.uniform(-60, 60) * (1 if extreme else 0.6)
    design = {
        "diameter_small": small,
        "diameter_large": large,
        "length": small * rng.uniform(0.2 if extreme else 1, 3),
        "helix": helix,
        "teeth": 2,
        "wheel_radius": small * np.exp(rng.uniform(-2.5, 2)) if extreme else rng.uniform(25, 100),
        "swivel": rng.uniform(-75, 75) if extreme else helix + rng.uniform(-12, 12),
        "tilt": rng.uniform(-45, 45) if extreme else rng.uniform(-10, 25),
    }
    for end, diameter in (("small", small), ("large", large)):
        design[f"offset_{end}"] = diameter * rng.uniform(-0.25, 0.25) * (1 if extreme else 0.4)
        design[f"depth_{end}"] = diameter * rng.uniform(0.05, 0.4 if extreme else 0.25)
    return design
