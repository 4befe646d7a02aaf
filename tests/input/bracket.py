"""A model with one of each kind of parameter and table, whose outputs are easy to work out by hand."""

import numpy as np

from kernels.jit import compiled, row_names, rows
from optimizer._input.limits import POSITIVE, Limits
from optimizer._input.table import Column, TableSpec
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import SOLVED, Condition, LeftOut, Output, Parameter

IN = rows("width height ribs metal side coated hole hole_x")
OUT = rows("area edges")

POINTS = TableSpec(
    "points",
    "where it is loaded",
    (
        Column("x", "along", "mm"),
        Column("y", "across", "mm"),
        Column("angle", "of the load", "°", optional=True),
        Column("load", "its size", "N", POSITIVE, optional=True, sparse=True),
        Column("tag", "a name or an expression", text=True, optional=True, sparse=True),
    ),
)


@compiled
def _evaluate(parameters, constants, outputs, margins):
    for design in range(parameters.shape[1]):
        width = parameters[IN.width, design]
        if np.isnan(parameters[IN.height, design]):
            parameters[IN.height, design] = width / 2
        height = parameters[IN.height, design]
        outputs[OUT.area, design] = width * height if width <= 500 else np.nan
        outputs[OUT.edges, design] = 4 + 2 * parameters[IN.ribs, design]
        margins[0, design] = width / 500 - 1
        margins[1, design] = height / width - 1


BRACKET = Model(
    "bracket",
    "A plate with ribs.",
    (
        Parameter("width", "of the plate", "mm", limits=POSITIVE),
        Parameter("height", "of the plate", "mm", SOLVED, POSITIVE),
        Parameter("ribs", "how many", default=2, limits=Limits(0, 50), kind="whole"),
        Parameter("metal", "of the plate", default="steel", kind="choice", choices=("steel", "aluminium", "brass")),
        Parameter("side", "of the ribs", default=1, kind="whole", choices=(1, -1)),
        Parameter("coated", "1 if it is", default=0, kind="whole", choices=(0, 1), illustrative=True),
        Parameter("hole", "diameter", "mm", LeftOut("none"), POSITIVE),
        Parameter("hole_x", "its place", "mm", LeftOut("middle"), needs="hole"),
    ),
    (Output("area", "of the plate", "mm²"), Output("edges", "to deburr", whole=True)),
    (Condition("fits", "at most 500 mm wide"), Condition("lies_flat", "no higher than wide")),
    Kernel(_evaluate, row_names(IN), row_names(OUT), ("fits", "lies_flat"), cost=1e-8),
    tables=(POINTS,),
)
