"""Four planetary gear schemes. They differ only in their central gears, and share one kernel."""

from collections.abc import Iterator
from types import ModuleType

import numpy as np

from kernels.gears.bounds import bound
from kernels.gears.layout import IN, MARGIN, OUT
from kernels.gears.train import evaluate
from kernels.jit import row_names
from optimizer._input.limits import Limits
from optimizer._models.builtin.gears_pictures import draw
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import SOLVED, Condition, LeftOut, Output, Parameter

# Wider than any gear, and narrow enough that products of tooth counts stay exact and no formula overflows.
_TEETH = Limits(5, 100_000)
_LENGTH = Limits(1e-6, 1e9)
_SHIFT = Limits(-1e6, 1e6)
_AMOUNT = Limits(0, 1e15)
_WORKING_ANGLE = Limits(0, 80)

_GEARS = {
    "sun": "the sun",
    "sun2": "the second sun",
    "ring": "the ring",
    "ring2": "the second ring",
    "planet": "the planet",
    "planet2": "the planet's second gear",
}

_LAYOUT = (
    Parameter("planet", "teeth of the planet", limits=_TEETH, kind="whole"),
    Parameter("planet2", "teeth of a stepped planet's gear in the last mesh", "", LeftOut("no step"), _TEETH, "whole"),
    Parameter("planets", "number of identical, equally spaced planets", "", 3, Limits(1, 1000), "whole"),
    Parameter("module", "normal module", "mm", 1.0, _LENGTH),
    Parameter("module2", "normal module of the last mesh", "mm", LeftOut("module"), _LENGTH, needs="planet2"),
    Parameter("pressure_angle", "normal pressure angle", "°", 20.0, Limits(14, 28)),
    Parameter("helix_angle", "helix angle of all gears", "°", 0.0, Limits(0, 45)),
    Parameter("centre_distance", "from the main axis to a planet's axis", "mm", SOLVED, Limits(above=0, at_most=1e15)),
)
_LIMITS_AND_LOADS = (
    Parameter("min_working_angle", "least working pressure angle of a mesh", "°", 15.0, _WORKING_ANGLE),
    Parameter("max_working_angle", "greatest working pressure angle of a mesh", "°", 30.0, _WORKING_ANGLE),
    Parameter("min_shift", "least profile shift of a gear", "modules", -1.0, _SHIFT),
    Parameter("max_shift", "greatest profile shift of a gear", "modules", 2.0, _SHIFT),
    Parameter("min_contact_ratio", "least transverse contact ratio", "", 1.1, Limits(0, 1000)),
    Parameter("min_tip_thickness", "least tooth thickness at a tip", "modules", 0.25, Limits(0, 1000)),
    Parameter("min_gap", "least gap between the tips of two planets", "modules", 0.5, Limits(0, 1000)),
    Parameter("radial_assembly", "1 if planets must slide into a ring radially", "", 0, Limits(0, 1), "whole", (0, 1)),
    Parameter("face_width", "face width of all gears", "mm", 10.0, _LENGTH, illustrative=True),
    Parameter("torque", "torque at the input", "N·m", 1.0, _AMOUNT, illustrative=True),
    Parameter("friction", "mean coefficient of friction between flanks", "", 0.05, Limits(0, 1), illustrative=True),
    Parameter("youngs_modulus", "Young's modulus of all gears", "MPa", 206000.0, Limits(above=0, at_most=1e15)),
    Parameter("poisson", "Poisson's ratio of all gears", "", 0.3, Limits(above=-1, at_most=0.5)),
    Parameter("density", "density of all gears", "kg/m³", 7850.0, _AMOUNT),
)
_CONDITIONS = (
    Condition("geometry", "the gears exist: each ring exceeds its planet, a centre distance fits, teeth have flanks"),
    Condition("output_turns", "the ratio is finite"),
    Condition("assembly", "identical planets fit at equal spacing"),
    Condition("coaxial", "the shifts of every mesh suit the centre distance, within 0.002 modules"),
    Condition("angle_range", "every working angle is within its limits"),
    Condition("shift_range", "every profile shift is within its limits"),
    Condition("undercut", "the cutter undercuts no sun or planet"),
    Condition("thin_tip", "every tip is thick enough"),
    Condition("low_contact", "every contact ratio is high enough"),
    Condition("neighbours", "adjacent planets keep their gap"),
    Condition("fillet", "no tip in a sun mesh runs into its mate's root fillet"),
    Condition("trochoid", "a planet's tips clear a ring's as they leave the mesh"),
    Condition("trimming", "with radial_assembly, a planet slides into a ring without touching its tips"),
)


def _shifts(gears: tuple[str, ...]) -> Iterator[Parameter]:
    for gear in gears:
        meaning = f"profile shift of {_GEARS[gear]}" + (", positive outward" if "ring" in gear else "")
        yield Parameter(f"x_{gear}", meaning, "modules", SOLVED, _SHIFT, needs="planet2" if gear == "planet2" else "")


def _outputs(centrals: tuple[str, ...]) -> Iterator[Output]:
    yield Output("ratio", "input speed over output speed; negative if the output reverses")
    yield Output("margin", "the worst margin from angle_range on; more negative is safer")
    yield Output("t", "cosine of mesh 1's working angle over mesh 2's; 1 for a textbook set")
    if len(centrals) == 3:
        yield Output("t2", "the same for mesh 2 over mesh 3")
    yield Output("outer_diameter", "over the planets' tips and each ring's rim of 3.5 modules", "mm")
    yield Output("mass", "of the gears, as solid discs and rings", "kg")
    yield Output("efficiency", "with tooth friction only")
    yield Output("back_efficiency", "the same when the output drives; 0 if the train is self-locking")
    for name, meaning, unit in (
        ("working_angle", "transverse working pressure angle", "°"),
        ("contact_ratio", "transverse contact ratio", ""),
        ("sliding", "largest specific sliding", ""),
        ("loss_factor", "Ohlendorf's tooth loss factor", ""),
        ("contact_stress", "nominal contact stress", "MPa"),
    ):
        for number, gear in enumerate(centrals, 1):
            yield Output(f"{name}_{number}", f"{meaning} at {_GEARS[gear]}", unit)
    for name, meaning, unit in (
        ("tip_diameter", "tip diameter", "mm"),
        ("root_diameter", "root diameter", "mm"),
        ("tip_thickness", "normal tip thickness", "mm"),
        ("root_stress", "nominal root stress", "MPa"),
    ):
        for gear in (*centrals, "planet", "planet2"):
            if not (name == "root_stress" and "ring" in gear):
                yield Output(f"{name}_{gear}", f"{meaning} of {_GEARS[gear]}", unit)


def _named(numbered: ModuleType, centrals: tuple[str, ...]) -> tuple[str, ...]:
    names = row_names(numbered)
    for number, gear in enumerate(centrals, 1):
        names = tuple(name.replace(f"central_{number}", gear) for name in names)
    return names


def _scheme(name: str, summary: str, *centrals: str) -> Model:
    sides = np.array([1.0 if "sun" in gear else -1.0 for gear in centrals])
    absent = {"output_turns"} if sides[-2] != sides[-1] else set()
    absent |= {"fillet"} if sides.max() < 0 else {"trochoid", "trimming"} if sides.min() > 0 else set()
    return Model(
        name=name,
        summary=summary,
        parameters=(
            *(Parameter(gear, f"teeth of {_GEARS[gear]}", limits=_TEETH, kind="whole") for gear in centrals),
            *_LAYOUT,
            *_shifts((*centrals, "planet", "planet2")),
            *_LIMITS_AND_LOADS,
        ),
        outputs=tuple(_outputs(centrals)),
        conditions=tuple(condition for condition in _CONDITIONS if condition.name not in absent),
        kernel=Kernel(
            evaluate,
            _named(IN, centrals),
            _named(OUT, centrals),
            row_names(MARGIN),
            cost=4e-6 * len(centrals),
            constants=sides,
            bound=bound,
        ),
        draw=draw,
    )


PLANETARY = _scheme("planetary", "A planetary gear set: the sun drives the carrier in a fixed ring.", "sun", "ring")
TWO_SUNS = _scheme("two_suns", "A gear set whose carrier drives a second sun against a fixed one.", "sun", "sun2")
TWO_RINGS = _scheme("two_rings", "A gear set whose carrier drives a second ring against a fixed one.", "ring", "ring2")
WOLFROM = _scheme(
    "wolfrom", "A Wolfrom drive: the sun drives a second ring against a fixed one.", "sun", "ring", "ring2"
)
