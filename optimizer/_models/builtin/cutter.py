"""The flute of a conical milling cutter."""

from kernels.cutter import cutter, wheel
from kernels.jit import row_names
from optimizer._input.limits import POSITIVE, Limits
from optimizer._models.builtin.cutter_pictures import PLACES, draw
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition, Output, Parameter


def _angle(name: str, meaning: str, default: float, most: float) -> Parameter:
    return Parameter(name, meaning, "°", default, Limits(at_least=-most, at_most=most))


CUTTER = Model(
    name="cutter",
    summary="A dish wheel grinds a helical flute on a conical cutter: the rake angle at both ends and the middle.",
    parameters=(
        Parameter("diameter_small", "the blank's diameter at its small end", "mm", 30.0, POSITIVE),
        Parameter("diameter_large", "the blank's diameter at its large end", "mm", 50.0, POSITIVE),
        Parameter("length", "the blank's length", "mm", 60.0, POSITIVE),
        _angle("helix", "helix angle at the middle; above 0 is right-hand", 20.0, 60),
        Parameter("teeth", "number of teeth", "", 6, Limits(at_least=1), kind="whole"),
        Parameter("wheel_radius", "radius of the grinding wheel", "mm", 50.0, POSITIVE),
        _angle("swivel", "the wheel's turn from the cutter's axis; at the helix angle it follows the flute", 24.0, 75),
        _angle("tilt", "the wheel's lean; above 0 it reaches under the tooth", 10.0, 45),
        Parameter(
            "offset_small", "the tip's offset from the centre line at the small end; above 0 adds rake", "mm", 1.0
        ),
        Parameter("offset_large", "the same at the large end", "mm", 1.0),
        Parameter("depth_small", "how far the tip is set below the top of the blank at the small end", "mm", 4.0),
        Parameter("depth_large", "the same at the large end", "mm", 6.0),
    ),
    outputs=(
        *(
            Output(f"rake_{end}", f"rake angle at the {place}, normal to the axis", "°")
            for end, place in PLACES.items()
        ),
        Output("rake_spread", "greatest less least of those three", "°"),
        *(Output(f"flute_depth_{end}", f"depth of the flute at the {place}", "mm") for end, place in PLACES.items()),
        Output("sweep_angle", "arc of the blank that the wheel sweeps, in the section where it is widest", "°"),
        Output("face_sections", "sections in which the wheel's face, not its rim, makes the edge", whole=True),
        Output("lead", "lead of the helix, with its sign; none for a straight flute", "mm"),
    ),
    conditions=(
        Condition("cuts", "in each section the wheel's tip is inside the blank, and its top outside"),
        Condition("keeps_core", "at each end the set depth is at most 0.4 of the diameter"),
        Condition("spares_next_tooth", "the wheel sweeps no more than one tooth's pitch"),
        Condition("cuts_once", "the wheel dips into each section once, and leaves the blank's underside alone"),
    ),
    kernel=Kernel(cutter.evaluate, row_names(wheel.IN), row_names(cutter.OUT), row_names(cutter.MARGIN), cost=1e-7),
    draw=draw,
)
