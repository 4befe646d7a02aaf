"""A sweep's heat maps, as the page's data."""

from typing import Any

import numpy as np

from kernels.jit import Floats
from optimizer._analysis.sampling import result_rows, results_of, varies
from optimizer._analysis.sweep_summary import HeatMap, Side, SweepSummary
from optimizer._models.quantities import Options, Parameter
from optimizer._report.gallery import rounded
from optimizer._report.overview import labelled
from optimizer._study.designs import Schema

_MOST_NUMBERS = 150_000


def heat_map_data(summary: SweepSummary, schema: Schema, all_kept: bool) -> dict[str, Any] | None:
    """Return each map in layers: where the sweep is feasible, then the means of as many outputs as fit."""
    if not summary.maps:
        return None
    sample, rows = summary.feasible_sample, result_rows(schema)
    results = dict(zip(rows, results_of(sample, list(rows.values())), strict=True))
    moving = [name for name, row in results.items() if len(row) and varies(np.fmin.reduce(row), np.fmax.reduce(row))]
    moving = moving[: max(1, _MOST_NUMBERS // sum(each.points.size for each in summary.maps) - 1)]
    maps = []
    for each in summary.maps:
        feasible = 100 * each.feasible / np.where(each.points, each.points, np.nan) if all_kept else each.feasible
        layers = [feasible, *(each.means(sample, results[name]) for name in moving)]
        maps.append(
            {
                "x": _side(each.x, schema),
                "y": None if each.x is each.y else _side(each.y, schema),
                "layers": [_layer(each, layer) for layer in layers],
            }
        )
    first = "feasible points (%)" if all_kept else "feasible points"
    everywhere = all((each.feasible == each.points).all() for each in summary.maps) and all_kept
    return {
        "layers": [first, *(f"mean {labelled(schema, name)}" for name in moving)],
        "first": 1 if everywhere and moving else 0,
        "maps": maps,
    }


def _layer(heat_map: HeatMap, values: Floats) -> list[list[float | None]]:
    return [rounded(row, 5) for row in ([np.diag(values)] if heat_map.x is heat_map.y else values)]


def _side(side: Side, schema: Schema) -> dict[str, Any]:
    parameter, domain = schema.quantities[schema.row[side.name]], side.domain
    label = labelled(schema, side.name)
    if not isinstance(domain, Options):
        return {"label": label, "type": "log" if domain.log else "linear", "at": rounded(side.centres, 8)}
    named = isinstance(parameter, Parameter) and parameter.kind == "choice"
    at = [parameter.shown(centre) if named else f"{centre:.8g}" for centre in side.centres.tolist()]
    return {"label": label, "type": "category", "at": at}
