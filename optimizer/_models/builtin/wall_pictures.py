"""The temperature field of a corner or a section, its materials, and the corner's room surface."""

from collections.abc import Mapping, Sequence

import numpy as np

from kernels.conduction.corner import CASE, corner_field
from kernels.conduction.rows import MOST_ROUNDING
from kernels.conduction.section import IN, section_field
from kernels.jit import Floats
from optimizer._base.compiling import cached
from optimizer._models.contract import Model
from optimizer._models.pictures import Chart, Curve, Drawing, Field, Picture, Remark, Shape
from optimizer._models.quantities import Value

_UNSOLVED = Remark("This design breaks a condition, so there is no temperature field to draw.")


def draw_corner(model: Model, design: Mapping[str, Value]) -> list[Picture]:
    given = {name: float(value) for name, value in design.items() if isinstance(value, int | float)}
    parts = _corner_parts(given)
    if "surface_min" not in given:
        return [Drawing("Materials", parts), _UNSOLVED]
    numbers = np.array([given[name] for name in model.kernel.parameters])
    x, y, cells, solution = cached(corner_field)(numbers, model.kernel.constants)
    room, span = given["room_temperature"], given["room_temperature"] - given["outdoor_temperature"]
    half = room - span * _lattice(cells, solution.deficits[CASE.surface])
    lines, middle, surface = _halved(x), 2 * y.size - 2, int(np.abs(_halved(x) - given["inside"]).argmin())
    across, up = np.indices(half.shape)
    half[(up > across) | ((up > surface) & (across + up > 2 * middle))] = np.nan
    whole = np.full((lines.size, lines.size), np.nan)
    whole[:, : middle + 1] = half
    whole = np.fmax(whole, whole.T)

    limits = [("dew point", given["dew_point"]), ("mould limit", given["surface_min"] - given["mould_margin"])]
    _, cold_x, cold_y = solution.coldest[CASE.surface]
    coldest = Curve("coldest point", np.array([cold_x, cold_y]), np.array([cold_y, cold_x]), "points")
    outlines = [_outline(part.part, part.points) for part in parts]
    along = np.arange(middle, lines.size)
    temperatures = half[along, np.maximum(2 * middle - along, surface)]
    curves = [Curve("room surface", lines[along] - given["inside"], temperatures)]
    curves += [Curve(label, curves[0].x[[0, -1]], np.full(2, level), "limit") for label, level in limits]
    pictures: list[Picture] = [
        Field("Temperature", "x (mm)", "y (mm)", "°C", lines, lines, whole, limits, [*outlines, coldest]),
        Chart("Room surface", "distance from the other wall (mm)", "temperature (°C)", curves),
        Drawing("Materials", parts),
    ]
    if given["dew_margin"] < 0:
        pictures.append(Remark("The coldest point is below the dew point: water condenses there."))
    elif given["mould_margin"] < 0:
        pictures.append(Remark("The coldest point stays dry, but is damp enough for mould."))
    return pictures


def draw_section(model: Model, design: Mapping[str, Value]) -> list[Picture]:
    given = {name: float(value) for name, value in design.items() if isinstance(value, int | float)}
    materials = Drawing("Materials", _section_parts(model, given))
    patch = np.array([given[name] for name in model.kernel.parameters[: IN.probe_x]])
    _, x, y, cells, solution, _ = cached(section_field)(model.kernel.constants, patch)
    if not cells.size or solution.rounding > MOST_ROUNDING:
        return [materials, _UNSOLVED]
    air = model.data["boundaries"]["temperature"]
    temperatures = air.max() - np.ptp(air) * _lattice(cells, solution.deficits[0])
    curves = [_interfaces(x, y, cells)]
    if "surface_min" in given:
        curves.append(Curve("coldest point", solution.coldest[0, 1:2], solution.coldest[0, 2:3], "points"))
    field = Field("Temperature", "x (mm)", "y (mm)", "°C", _halved(x), _halved(y), temperatures.T, curves=curves)
    if "coupling" in given:
        return [field, materials]
    return [field, materials, Remark("Two fixed temperatures meet at a point, so the heat flow is not finite.")]


def _halved(lines: Floats) -> Floats:
    return np.interp(np.arange(2 * lines.size - 1) / 2, np.arange(lines.size), lines)


def _lattice(cells: Floats, deficits: Floats) -> Floats:
    """Return the deficits by x and y, and NaN at the nodes that no filled cell has."""
    filled = (cells > 0).repeat(2, axis=0).repeat(2, axis=1)[1:-1, 1:-1]
    held = filled[1:, 1:] | filled[:-1, 1:] | filled[1:, :-1] | filled[:-1, :-1]
    return np.where(held, deficits[: held.size].reshape(held.shape).clip(0, 1), np.nan)


def _outline(label: str, points: Sequence[complex] | np.ndarray) -> Curve:
    closed = np.append(points, points[0])
    return Curve(label, closed.real, closed.imag)


def _interfaces(x: Floats, y: Floats, cells: Floats) -> Curve:
    """Return the lines along which the conductivity changes."""
    pieces = []
    for turned, (lines, along, grid) in enumerate(((x, y, cells), (y, x, cells.T))):
        starts_and_ends = np.diff(np.diff(grid, axis=0) != 0, axis=1)
        for (line, start), (_, end) in np.argwhere(starts_and_ends).reshape(-1, 2, 2):
            piece = np.array([[lines[line], lines[line], np.nan], [along[start], along[end], np.nan]])
            pieces.append(piece[::-1] if turned else piece)
    joined = np.hstack(pieces)
    return Curve("materials", joined[0], joined[1])


def _corner_parts(given: Mapping[str, float]) -> list[Shape]:
    wall, inside, leg = given["wall"], given["inside"], given["leg"]
    outer, depth, toe = -wall - given["outside"], given["insert_depth"] - wall, inside + given["chamfer"]
    bands = {
        "masonry": (-wall, 0, leg),
        "outside": (outer, -wall, leg),
        "inside": (0, inside, leg),
        "pad": (outer - given["pad"], outer, outer + given["pad_length"]),
        "insert": (depth, depth + min(given["insert"], given["insert_length"]), depth + given["insert_length"]),
    }
    parts = [
        Shape(name, np.array([a, end, end, b, b, a]) + 1j * np.array([a, a, b, b, end, end]))
        for name, (a, b, end) in bands.items()
        if b > a
    ]
    if toe > inside:
        parts.append(Shape("chamfer", np.array([inside, toe, inside]) + 1j * np.array([inside, inside, toe])))
    return parts


def _section_parts(model: Model, given: Mapping[str, float]) -> list[Shape]:
    regions = model.data["regions"]
    names = [f"conductivity {conductivity:g}" for conductivity in regions["conductivity"]]
    rectangles = list(zip(names, regions["x0"], regions["x1"], regions["y0"], regions["y1"], strict=True))
    x, y, width, height = (given[f"patch_{name}"] for name in ("x", "y", "width", "height"))
    if width > 0 and height > 0:
        rectangles.append(("patch", x, x + width, y, y + height))
    return [
        Shape(name, np.array([x0, x1, x1, x0]) + 1j * np.array([y0, y0, y1, y1])) for name, x0, x1, y0, y1 in rectangles
    ]
