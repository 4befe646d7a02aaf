"""One picture of a study's result, also where its model draws nothing."""

import dataclasses

import numpy as np

from kernels.jit import Floats
from optimizer._models.contract import Model
from optimizer._models.pictures import Chart, Curve, Picture, Remark
from optimizer._report.svg import picture_svg
from optimizer._study.designs import Designs, Schema

_MOST_DOTS = 1000


def overview_svg(designs: Designs, model: Model | None = None) -> str:
    """Draw the first of some ranked designs as its bound model does, or else chart them all."""
    pictures = model.draw(model, designs.values()) if model and model.draw and len(designs) else ()
    first = next((picture for picture in pictures if not isinstance(picture, Remark)), None)
    return picture_svg(with_designs(first, designs) if first else overview_chart(designs))


def with_designs(picture: Picture, designs: Designs) -> Picture:
    """Add the study's designs to a chart that asks for them."""
    if not isinstance(picture, Chart) or picture.designs_at is None:
        return picture
    x, y = (_spread(designs[name]) for name in picture.designs_at)
    return dataclasses.replace(picture, curves=[Curve("designs", x, y, "points"), *picture.curves], designs_at=None)


def overview_chart(designs: Designs) -> Chart:
    """Plot two objectives against each other; failing that, whatever differs most tellingly between the designs."""
    schema = designs.schema
    axes = [(labelled(schema, aim.text), row) for aim, row in zip(schema.objectives, designs.objectives, strict=True)]
    trade_off = len(axes) > 1
    names = [*schema.ranges, *(output.name for output in schema.outputs)]
    names.sort(key=lambda name: len(np.unique(designs[name])) < 2)
    axes += [(labelled(schema, name), designs[name]) for name in names if labelled(schema, name) not in dict(axes)]
    axes += [("rank", np.arange(1.0, len(designs) + 1))] * 2
    (x_label, x), (y_label, y) = axes[:2] if trade_off else axes[1::-1]
    curves = [Curve("designs", _spread(x), _spread(y), "points")]
    if len(schema.objectives) == 1:
        curves.append(Curve("best", x[:1], y[:1], "points"))
    return Chart("Pareto set" if trade_off else "Best designs", x_label, y_label, curves)


def labelled(schema: Schema, name: str) -> str:
    """Return a name or an expression, with its unit if it has one."""
    unit = schema.quantities[schema.row[name]].unit if name in schema.row else ""
    return f"{name} ({unit})" if unit else name


def _spread(column: Floats) -> Floats:
    return column[:: max(1, -(-len(column) // _MOST_DOTS))]
