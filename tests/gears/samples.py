"""Seeded tooth sets near the coaxial band, and a way to evaluate a list of them at once."""

import numpy as np

from optimizer._models.batch import evaluate_batch
from optimizer._models.registry import builtin_model
from tests.gears.plain import CENTRALS
from tests.helpers import cli


def tooth_set(rng, scheme, stepped, most=60, varied=False):
    """With `varied`, the angles, modules and limits are drawn too."""
    planet, planet2 = (int(teeth) for teeth in np.exp(rng.uniform(np.log(8), np.log(most), 2)))
    design = {"planet": planet, "planets": int(rng.choice([1, 2, 3, 3, 3, 4, 5]))}
    if stepped:
        design["planet2"] = planet2
    size = rng.integers(5, most) + (0 if scheme == "two_rings" else max(planet, planet2) + 3)
    if varied:
        design |= {
            "module": rng.choice([0.3, 1.0, 8.0]),
            "pressure_angle": rng.choice([14.5, 20, 20, 25, 28]),
            "helix_angle": rng.choice([0, 0, 15, 40]),
            "min_working_angle": rng.choice([5, 15, 15, 19]),
            "max_working_angle": rng.choice([26, 30, 30, 45, 60]),
            "min_shift": rng.choice([-3, -1, -1, -0.2]),
            "max_shift": rng.choice([0.5, 1, 2, 2, 5]),
            "min_contact_ratio": rng.choice([0.9, 1.1, 1.1, 1.4]),
            "min_tip_thickness": rng.choice([0.1, 0.25, 0.5]),
            "radial_assembly": int(rng.integers(2)),
        }
    for name in CENTRALS[scheme]:
        gear, modules = planet, 1.0
        if stepped and name == CENTRALS[scheme][-1]:
            gear, modules = planet2, rng.choice([0.8, 1.0, 1.25]) if varied else 1.0
            if modules != 1.0:
                design["module2"] = modules * design["module"]
        own_size = max(round(size / modules * rng.uniform(0.95, 1.05)), 1)
        design[name] = max(own_size + (-gear if "sun" in name else gear), 5)
    return design


def evaluate_all(scheme, designs):
    """Return the values, the margins, and which designs are feasible."""
    names = {name for design in designs for name in design}
    columns = {name: np.array([design.get(name, np.nan) for design in designs], float) for name in names}
    values, margins = evaluate_batch(builtin_model(scheme), columns)
    return values, margins, np.all([margin <= 0 for margin in margins.values()], axis=0)


def one(scheme, **given):
    """Return a design as `mechopt eval --json` prints it."""
    (design,) = cli("eval", scheme, *(f"{name}={value}" for name, value in given.items()), "--json").json["designs"]
    return design
