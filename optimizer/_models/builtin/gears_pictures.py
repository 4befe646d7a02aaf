"""What is drawn of a gear train: the gears, its working angles among the curves of t, and its blocking contour."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from kernels.jit import Floats
from optimizer._models.batch import evaluate_batch
from optimizer._models.builtin.gears_train import Mesh, meshes_of, train_drawings
from optimizer._models.contract import Model
from optimizer._models.pictures import Chart, Curve, Field, Picture, Remark

_MOST_TEETH_DRAWN = 20_000
_CURVES_OF_T = (0.85, 0.9, 0.95, 1.0, 1.05, 1.1, 1.15)
_CONTOUR_POINTS = 101
_CONTOUR_CEILING = 0.5  # the colours stop at this margin, to leave some for the feasible region
_NOT_OF_SHIFTS = ("geometry", "output_turns", "assembly", "coaxial")


def draw(model: Model, design: Mapping[str, Any]) -> list[Picture]:
    if design["margin"] is None:
        return [Remark("These gears cannot mesh, so there is nothing to draw.")]
    meshes = meshes_of(model.kernel.parameters[: len(model.kernel.constants)], design)
    pictures: list[Picture] = []
    if sum(mesh.teeth + design["planets"] * mesh.planet_teeth for mesh in meshes) > _MOST_TEETH_DRAWN:
        pictures.append(Remark(f"The gears are not drawn: they have more than {_MOST_TEETH_DRAWN:,} teeth in all."))
    elif min(design[f"root_diameter_{gear}"] for mesh in meshes for gear in (mesh.central, mesh.planet)) <= 0:
        pictures.append(Remark("The gears are not drawn: a shift leaves one of them without a body."))
    else:
        pictures += train_drawings(meshes, design)
    if design["back_efficiency"] == 0:
        pictures.append(Remark("Self-locking: at this friction, the output cannot drive the input."))
    pictures += [_working_angles(design, mesh) for mesh in range(1, len(meshes))]
    return [*pictures, _blocking_contour(model, meshes, design)]


def _working_angles(design: Mapping[str, Any], mesh: int) -> Chart:
    """Draw cos αw1 = t·cos αw2, for a few values of t and for the design's own."""
    name, axes = "t" if mesh == 1 else "t2", (f"working_angle_{mesh}", f"working_angle_{mesh + 1}")
    least, most = design["min_working_angle"], design["max_working_angle"]
    top = min(max(most, *(design[axis] for axis in axes)) + 10, 90)

    def curve(label: str, t: float) -> Curve:
        # Stepping the smaller angle keeps the points dense where the curve meets an axis.
        smaller = np.linspace(0, top, 121)
        larger = np.degrees(np.arccos(min(t, 1 / t) * np.cos(np.radians(smaller))))
        smaller, larger = smaller[larger <= top + 1e-9], larger[larger <= top + 1e-9]
        return Curve(label, larger, smaller) if t < 1 else Curve(label, smaller, larger)

    box = np.array([least, most, most, least, least]), np.array([least, least, most, most, least])
    curves = [
        *(curve(f"{name} = {t:g}", t) for t in _CURVES_OF_T),
        curve(f"{name} = {design[name]:.4f}, these teeth", design[name]),
        Curve("allowed angles", *box, "limit"),
        Curve("this design", np.array([design[axes[0]]]), np.array([design[axes[1]]]), "points"),
    ]
    labels = (f"working angle of mesh {number} (°)" for number in (mesh, mesh + 1))
    return Chart(f"Working angles for each {name}", next(labels), next(labels), curves, designs_at=axes)


def _blocking_contour(model: Model, meshes: list[Mesh], design: Mapping[str, Any]) -> Field:
    """Vary the two shifts of mesh 1, which fix the centre distance and the other central shifts. x_planet2 is held."""
    names = "x_planet", f"x_{meshes[0].central}"
    free = {"centre_distance", *(f"x_{mesh.central}" for mesh in meshes)}
    held = {name: design[name] for name in (p.name for p in model.parameters) if name not in free}
    given = {name: math.nan if value is None else float(value) for name, value in held.items()}
    least, most = max(design["min_shift"], -4), min(design["max_shift"], 4)
    x, y = (
        np.linspace(min(least, design[name]) - 0.25, max(most, design[name]) + 0.25, _CONTOUR_POINTS) for name in names
    )
    grid = {name: axis.ravel() for name, axis in zip(names, np.meshgrid(x, y), strict=True)}
    values, margins = evaluate_batch(model, given | grid)
    shape = len(y), len(x)
    lines = [_zero_line(name, x, y, margins[name].reshape(shape)) for name in margins if name not in _NOT_OF_SHIFTS]
    chosen = Curve("this design", np.array([design[names[0]]]), np.array([design[names[1]]]), "points")
    return Field(
        "Blocking contour",
        f"{names[0]} (modules)",
        f"{names[1]} (modules)",
        "margin (feasible below 0)",
        x,
        y,
        np.minimum(values["margin"], _CONTOUR_CEILING).reshape(shape),
        levels=[("feasible", 0.0)],
        curves=[*(line for line in lines if len(line.x)), chosen],
    )


def _zero_line(label: str, x: Floats, y: Floats, values: Floats) -> Curve:
    """Trace where a field is 0, as one segment for each triangle of the grid that it crosses."""
    points, segments = x + 1j * y[:, None], []
    low, high = slice(None, -1), slice(1, None)
    for corners in (((low, low), (low, high), (high, high)), ((low, low), (high, low), (high, high))):
        at, heights = (np.stack([table[corner].ravel() for corner in corners], axis=1) for table in (points, values))
        next_at, next_heights = np.roll(at, 1, axis=1), np.roll(heights, 1, axis=1)
        crossed = ((heights > 0) != (next_heights > 0)) & np.isfinite(heights).all(axis=1, keepdims=True)
        share = heights[crossed] / (heights[crossed] - next_heights[crossed])
        ends = (at[crossed] + share * (next_at[crossed] - at[crossed])).reshape(-1, 2)
        segments.append(np.column_stack([ends, np.full(len(ends), complex(np.nan, np.nan))]).ravel())
    line = np.concatenate(segments)
    return Curve(label, line.real, line.imag)
