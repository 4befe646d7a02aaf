"""A design's outlines for CAD: in mm, in the model's own coordinates, with a layer per part."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from optimizer._models.pictures import Drawing, Picture, Points
from optimizer._report.geometry import MARKER_ROLES, Box, unbroken
from optimizer._report.palette import colours
from optimizer._report.svg.markup import element, escaped

# A model without a unit of length is drawn with one unit to the mm.
_MILLIMETRES = {"m": 1e3, "cm": 10.0, "µm": 1e-3, "μm": 1e-3, "um": 1e-3, "nm": 1e-6}
_NOT_IN_LAYER_NAMES = re.compile(r'[<>/\\":;?*|=`,\x00-\x1f]')
_LONGEST_LAYER_NAME = 200
_LAYER_COLOURS = (5, 30, 3, 6, 1, 4, 8)  # AutoCAD's colour index


class Outline(NamedTuple):
    part: str
    points: Points  # mm; a lone point marks a joint or a target
    closed: bool
    guide: bool


def outlines(pictures: Sequence[Picture]) -> list[Outline]:
    """Return frame 0 of the exported drawings. A part that is in several of them gets a layer for each."""
    drawings = [picture for picture in pictures if isinstance(picture, Drawing) and picture.exported]
    uses = Counter(part for drawing in drawings for part in {shape.part for shape in drawing.shapes})
    found = []
    for drawing in drawings:
        for shape in drawing.shapes:
            part = shape.part if uses[shape.part] == 1 else f"{shape.part} ({drawing.title})"
            points = np.asarray(shape.placed(), complex) * _MILLIMETRES.get(drawing.unit, 1.0)
            pieces = list(points[np.isfinite(points), None]) if shape.role in MARKER_ROLES else unbroken(points)
            # A line with a gap stays open: closing it would draw an edge that the model never computed.
            closed = shape.closed and shape.role not in MARKER_ROLES and bool(np.isfinite(points).all())
            found += [Outline(part, piece, closed and len(piece) > 2, shape.role == "guide") for piece in pieces]
    return found


def write_dxf(shapes: Sequence[Outline], path: Path) -> None:
    from ezdxf import units, zoom
    from ezdxf.filemanagement import new

    document = new("R2010", units=units.MM)
    document.linetypes.add("DASHED", [3.0, 2.0, -1.0])
    layers: dict[str, str] = {}
    for index, part in enumerate(dict.fromkeys(shape.part for shape in shapes)):
        name = _NOT_IN_LAYER_NAMES.sub("_", part).strip()[:_LONGEST_LAYER_NAME] or "part"
        while name in document.layers:
            name += "_"
        document.layers.add(name, color=_LAYER_COLOURS[index % len(_LAYER_COLOURS)])
        layers[part] = name
    space = document.modelspace()
    for shape in shapes:
        corners = np.column_stack([shape.points.real, shape.points.imag]).tolist()
        attributes = {"layer": layers[shape.part], "linetype": "DASHED" if shape.guide else "BYLAYER"}
        if len(corners) == 1:
            space.add_point(corners[0], dxfattribs=attributes)
        else:
            # Set in one go: ezdxf copies the whole array for each point that is appended.
            line = space.add_lwpolyline([], close=shape.closed, dxfattribs=attributes)
            line.lwpoints.extend([[x, y, 0.0, 0.0, 0.0] for x, y in corners])
    box = _box(shapes)
    zoom.window(space, (box.left, box.bottom), (box.right, box.top))
    document.saveas(path)


def outlines_svg(shapes: Sequence[Outline], title: str) -> str:
    """Return an SVG at full size, whose groups Inkscape reads as layers."""
    box = _box(shapes)
    pen = max(box.width, box.height) / 1000
    width, height = f"{box.width + 20 * pen:.9g}", f"{box.height + 20 * pen:.9g}"
    layers = [element("title", escaped(title))]
    for part, colour in colours(shape.part for shape in shapes).items():
        paths = "\n".join(_path(shape, pen) for shape in shapes if shape.part == part)
        names = {"id": re.sub(r"\W", "_", part), "inkscape:groupmode": "layer", "inkscape:label": part}
        layers.append(element("g", paths, stroke=colour, **names))
    return element(
        "svg",
        "\n".join(layers),
        xmlns="http://www.w3.org/2000/svg",
        width=f"{width}mm",
        height=f"{height}mm",
        viewBox=f"{box.left - 10 * pen:.9g} {-box.top - 10 * pen:.9g} {width} {height}",
        fill="none",
        stroke_width=f"{pen:.3g}",
        **{"xmlns:inkscape": "http://www.inkscape.org/namespaces/inkscape"},
    )


def _path(shape: Outline, pen: float) -> str:
    corners = [(f"{z.real:.9g}", f"{-z.imag + 0.0:.9g}") for z in shape.points.tolist()]
    if len(corners) == 1:
        return element("circle", cx=corners[0][0], cy=corners[0][1], r=f"{4 * pen:.3g}")
    data = "M" + " L".join(f"{x},{y}" for x, y in corners) + (" Z" if shape.closed else "")
    return element("path", d=data, stroke_dasharray=f"{8 * pen:.3g}" if shape.guide else None)


def _box(shapes: Sequence[Outline]) -> Box:
    return Box.around(np.concatenate([shape.points for shape in shapes]))
