"""Steady heat flow through any section made of rectangles."""

from dataclasses import replace

import numpy as np

from kernels.conduction.rows import BOX, FARTHEST, LARGEST_SIZE, MERGED, MOST_CELLS, REGION
from kernels.conduction.section import FOUND, IN, MARGIN, OUT, evaluate, section_field
from kernels.jit import Floats, row_names
from optimizer._base.compiling import cached
from optimizer._input.limits import NOT_NEGATIVE, POSITIVE, Limits
from optimizer._input.table import Column, Table, TableSpec
from optimizer._models.builtin.wall_pictures import draw_section
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition, Output, Parameter

_FINENESS = np.array([1.9, 0.02, 0.15, 0.3])  # as kernels.conduction.rows.FINENESS
_COST_OF_A_CELL = 6e-7  # s
_PATCH_CELLS = 500
_EDGES = (
    Column("x0", "left edge", "mm"),
    Column("x1", "right edge", "mm"),
    Column("y0", "lower edge", "mm"),
    Column("y1", "upper edge", "mm"),
)


def _bind(model: Model) -> Model:
    regions, boundaries = model.data["regions"], model.data["boundaries"]
    _check_edges(regions, boundaries)
    warmest, coldest = boundaries["temperature"].max(), boundaries["temperature"].min()
    if warmest == coldest:
        raise boundaries.error(
            f"every boundary is at {warmest:g} °C, so no heat flows. Add a boundary at another temperature.",
            column="temperature",
        )
    boxes = {**boundaries.columns, "deficit": (warmest - boundaries["temperature"]) / (warmest - coldest)}
    constants = np.concatenate(
        [
            _FINENESS,
            [warmest, coldest, len(regions), len(boundaries)],
            np.column_stack([regions[name] for name in row_names(REGION)]).ravel(),
            np.column_stack([boxes[name] for name in row_names(BOX)]).ravel(),
        ]
    )
    cells, variations = _solved_bare(regions, constants)
    constants, cost = np.append(constants, variations), _COST_OF_A_CELL * (cells + _PATCH_CELLS)
    return replace(model, kernel=replace(model.kernel, constants=constants, cost=cost))


def _check_edges(regions: Table, boundaries: Table) -> None:
    """Refuse what shows without a grid, and so before anything is compiled."""
    size = max(regions["x1"].max() - regions["x0"].min(), regions["y1"].max() - regions["y0"].min())
    size = min(size, LARGEST_SIZE)
    cells = 1
    for low, high in (("x0", "x1"), ("y0", "y1")):
        for table, wrong, rule in (
            (regions, regions[high] <= regions[low], "above"),
            (boundaries, boundaries[high] < boundaries[low], "at least"),
        ):
            for row in np.flatnonzero(wrong).tolist():
                raise table.error(
                    f"{high} is {table[high][row]:g}, but must be {rule} {low}, which is {table[low][row]:g}. "
                    "Write the lesser edge first.",
                    row,
                    high,
                )
        edges = np.unique(np.concatenate([regions[low], regions[high]]))
        cells *= int((np.diff(edges) > MERGED * size).sum())
    _check_count(regions, cells)
    for edge in _EDGES:
        for row in np.flatnonzero(np.abs(regions[edge.name]) > FARTHEST * size).tolist():
            cause = f"at this size, edges must lie within {FARTHEST * size:g} mm of the origin. Move the section."
            raise regions.error(cause, row, edge.name)


def _check_count(regions: Table, cells: float) -> None:
    if cells > MOST_CELLS:
        raise regions.error(
            f"this section needs at least {cells:,.0f} grid cells, and the limit is {MOST_CELLS:,}. Every distinct "
            "edge adds lines across the whole section: line edges up, leave out small parts, or cut the section "
            "where it is symmetric."
        )


def _solved_bare(regions: Table, constants: Floats) -> tuple[float, Floats]:
    """Solve the section with no patch, or refuse it. Return its number of cells and its corners' variations."""
    found, _, _, cells, _, variations = cached(section_field)(constants, np.zeros(IN.probe_x))
    _check_count(regions, found[FOUND.cells])
    x, y = found[FOUND.loose_x], found[FOUND.loose_y]
    if not np.isnan(x):
        holds = (regions["x0"] <= x) & (x <= regions["x1"]) & (regions["y0"] <= y) & (y <= regions["y1"])
        raise regions.error(
            f"the piece round x = {x:g}, y = {y:g} meets no boundary, so its temperature is unknown. Join it to the "
            "rest along an edge, or add a row to the boundaries whose box holds a part of its outline.",
            int(np.flatnonzero(holds)[-1]) if holds.any() else None,
        )
    if not cells.size:
        thickness = np.minimum(regions["x1"] - regions["x0"], regions["y1"] - regions["y0"])
        raise regions.error(
            f"this rectangle is {thickness.min():g} mm thin, and edges within {found[FOUND.tolerance]:g} mm count as "
            "one in a section of this size. Thicken it and adjust its conductivity, or make the section smaller.",
            int(thickness.argmin()),
        )
    return found[FOUND.cells], variations


WALL_SECTION = Model(
    name="wall_section",
    summary="Steady heat flow and surface temperature in any section made of rectangles",
    parameters=(
        Parameter("probe_x", "x of the point whose temperature is read", "mm", 0),
        Parameter("probe_y", "y of that point", "mm", 0),
        Parameter("patch_x", "left edge of one more rectangle, laid last", "mm", 0),
        Parameter("patch_y", "lower edge of the patch", "mm", 0),
        Parameter("patch_width", "of the patch; 0 leaves it out", "mm", 0, NOT_NEGATIVE),
        Parameter("patch_height", "of the patch; 0 leaves it out", "mm", 0, NOT_NEGATIVE),
        Parameter("patch_conductivity", "conductivity of the patch", "W/(m·K)", 0.04, POSITIVE, illustrative=True),
    ),
    outputs=(
        Output("heat_flow", "in through the warmest boundaries; none if a fixed one meets another fixed one", "W/m"),
        Output("coupling", "heat flow over the highest less the lowest boundary temperature", "W/(m·K)"),
        Output("surface_min", "the coldest point on the warmest boundaries", "°C"),
        Output("f_rsi", "temperature factor of that point: 0 is the coldest boundary, 1 the warmest"),
        Output("probe_temperature", "at the probe; none outside the section", "°C"),
    ),
    conditions=(
        Condition("anchored", "with the patch, every piece meets a boundary"),
        Condition("warm_side", "a boundary at the highest temperature touches the section"),
        Condition("resolved", f"a grid of at most {MOST_CELLS:,} cells resolves every corner, and rounding is small"),
    ),
    kernel=Kernel(evaluate, row_names(IN), row_names(OUT), row_names(MARGIN), cost=6e-4),
    tables=(
        TableSpec(
            "regions",
            "rectangles of material; later rows cover earlier ones, and the rest is empty",
            (*_EDGES, Column("conductivity", "thermal conductivity", "W/(m·K)", POSITIVE)),
            required=True,
        ),
        TableSpec(
            "boundaries",
            "boxes or lines that act on the outline within them; later rows win, and other outline passes no heat",
            (
                *_EDGES,
                Column("temperature", "of the air", "°C", Limits(-273.15)),
                Column("resistance", "of the surface; 0 fixes its temperature", "m²·K/W", NOT_NEGATIVE),
            ),
            required=True,
        ),
    ),
    bind=_bind,
    draw=draw_section,
)
