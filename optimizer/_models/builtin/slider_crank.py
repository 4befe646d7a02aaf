"""The slider-crank."""

from kernels.jit import row_names
from kernels.linkages import slider_crank
from optimizer._models.builtin.linkage_targets import (
    LENGTH,
    PLACE,
    START_ANGLE,
    TRANSMISSION,
    TRANSMISSION_ANGLE,
    TRANSMISSION_LIMIT,
)
from optimizer._models.builtin.slider_crank_pictures import draw
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition, Output, Parameter

SLIDER_CRANK = Model(
    name="slider_crank",
    summary="A crank and a rod drive a slider along a line, which may pass beside the crank's pivot.",
    parameters=(
        Parameter("crank", "the crank's radius", "mm", 30.0, LENGTH),
        Parameter("rod", "the connecting rod's length", "mm", 100.0, LENGTH),
        Parameter("offset", "the height of the slider's line above the crank's pivot", "mm", 0.0, PLACE),
        START_ANGLE,
        TRANSMISSION_LIMIT,
    ),
    outputs=(
        Output("position", "the slider's place along its line, at the start angle", "mm"),
        Output("speed", "its speed there, per radian of the crank", "mm/rad"),
        Output("acceleration", "its acceleration there, at a steady crank speed", "mm/rad²"),
        Output("peak_speed", "the greatest size of that speed", "mm/rad"),
        Output("peak_acceleration", "the greatest size of that acceleration", "mm/rad²"),
        Output("stroke", "the slider's travel", "mm"),
        Output("time_ratio", "the crank angle of the slow stroke over that of the quick one"),
        TRANSMISSION,
    ),
    conditions=(Condition("crank_turns", "the rod reaches the slider's line all the way round"), TRANSMISSION_ANGLE),
    kernel=Kernel(
        slider_crank.evaluate,
        row_names(slider_crank.IN),
        row_names(slider_crank.OUT),
        row_names(slider_crank.MARGIN),
        cost=2.5e-6,
    ),
    draw=draw,
)
