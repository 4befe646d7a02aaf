"""The geared dwell mechanism."""

from kernels import dwell
from kernels.jit import row_names
from optimizer._input.limits import NOT_NEGATIVE, Limits
from optimizer._models.builtin.dwell_pictures import draw
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition, Output, Parameter

DWELL = Model(
    name="dwell",
    summary="A pin on a planet gear drives a slotted lever, which nearly stands still once per cycle.",
    parameters=(
        Parameter("ratio", "ring teeth over planet teeth", "", 4.0, Limits(above=2, at_most=1e6)),
        Parameter("pin_offset", "the pin's distance from the planet's centre, in pitch radii", "", 1.2, NOT_NEGATIVE),
        Parameter("tolerance", "how far the lever may stray and still be at rest", "°", 1.0, NOT_NEGATIVE),
    ),
    outputs=(
        Output("tangent_angle", "carrier angle from the middle of the dwell to the lever's reversal", "°"),
        Output("wobble", "the lever's swing to each side during the dwell", "°"),
        Output("dwell_angle", "carrier angle over which the pin runs through its loop", "°"),
        Output("dwell_fraction", "the loop's share of the cycle"),
        Output("band_fraction", "share of the cycle for which the lever stays within its wobble"),
        Output("tolerance_fraction", "share of the cycle, in one stretch, for which it stays within the tolerance"),
        Output("step_angle", "the lever's advance per cycle", "°"),
        Output("peak_speed", "the lever's top speed over the carrier's"),
        Output("peak_acceleration", "the lever's top acceleration over the square of the carrier's speed", "1/rad"),
    ),
    conditions=(Condition("pin_clears_centre", "the pin stays clear of the lever's pivot"),),
    kernel=Kernel(dwell.evaluate, row_names(dwell.IN), row_names(dwell.OUT), row_names(dwell.MARGIN), cost=6e-8),
    draw=draw,
)
