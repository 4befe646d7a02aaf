"""Plotly figures as plain data. The report and a notebook show the same ones."""

import html
from collections.abc import Mapping
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from kernels.jit import Integers
from optimizer._analysis.comparison import Comparison
from optimizer._report.overview import labelled
from optimizer._report.palette import INK, MUTED, SERIES
from optimizer._study.designs import Designs

if TYPE_CHECKING:
    import plotly.graph_objects as go

Figure = dict[str, Any]
_MOST_STEPS = 500
_MOST_NOTEBOOK_PANELS = 12


def plain(text: str) -> str:
    """Keep Plotly from reading text as its own kind of HTML."""
    return html.escape(text, quote=False)


def _figure(traces: list[dict[str, Any]], x_label: str, y_label: str, **x_axis: Any) -> Figure:
    axes = {"xaxis": {"title": {"text": plain(x_label)}, **x_axis}, "yaxis": {"title": {"text": plain(y_label)}}}
    return {"data": traces, "layout": axes}


def sensitivity_figures(found: Mapping[str, Any]) -> dict[str, Figure]:
    """Return a bar chart for each output, with its strongest parameter on top."""
    figures = {}
    for output, group in groupby(found["indices"], lambda entry: entry["output"]):
        entries = sorted(group, key=lambda entry: entry["total"])
        traces = [
            {
                "type": "bar",
                "orientation": "h",
                "name": name,
                "marker": {"color": colour},
                "y": [plain(entry["parameter"]) for entry in entries],
                "x": [entry[kind] for entry in entries],
                "error_x": {
                    "array": [entry[f"{kind}_high"] - entry[kind] for entry in entries],
                    "arrayminus": [entry[kind] - entry[f"{kind}_low"] for entry in entries],
                    "color": INK,
                    "thickness": 1,
                },
            }
            for kind, name, colour in (("total", "total", SERIES[5]), ("first", "first order", SERIES[0]))
        ]
        figures[output] = _figure(traces, f"share of the variance of {output}", "")
    return figures


def spread_figures(found: Mapping[str, Any]) -> dict[str, Figure]:
    """Return a histogram for each output that the tolerances move."""
    figures = {}
    for spread in found["spreads"]:
        if not (counts := np.array(spread["histogram"])).size:
            continue
        edges = np.linspace(spread["min"], spread["max"], len(counts) + 1)
        shares = 100 * counts / counts.sum()
        bars = {"x": ((edges[:-1] + edges[1:]) / 2).tolist(), "y": shares.tolist(), "marker": {"color": SERIES[0]}}
        nominal = {"x": [spread["nominal"]] * 2, "y": [0, 1.05 * shares.max()], "line": {"color": INK, "dash": "dash"}}
        traces = [{"type": "bar", "name": "made parts", **bars}, {"mode": "lines", "name": "nominal", **nominal}]
        figures[spread["output"]] = _figure(traces, spread["output"], "parts (%)")
    return figures


def progress_figures(designs: Designs, found_at: Integers, evaluations: int) -> dict[str, Figure]:
    """Return the best value so far of each objective; for a list, how many designs it held."""
    schema, feasible = designs.schema, np.flatnonzero(designs.feasible)
    order = feasible[np.argsort(found_at[feasible], kind="stable")]
    series = {
        f"best {labelled(schema, aim.text)}": sign * np.minimum.accumulate(sign * row[order])
        for aim, sign, row in zip(schema.objectives, schema.signs, designs.objectives, strict=True)
    } or {"feasible designs stored": np.arange(1.0, len(order) + 1)}
    figures = {}
    for label, values in series.items() if len(order) else ():
        last_of_count = np.diff(found_at[order], append=np.inf) > 0
        counts, values = np.maximum(found_at[order][last_of_count], 1), values[last_of_count]
        steps = np.flatnonzero(np.diff(values, prepend=np.inf))
        steps = steps[np.unique(np.linspace(0, len(steps) - 1, _MOST_STEPS).round().astype(int))]
        x, y = counts[steps].tolist(), values[steps].tolist()
        traces = [
            {"x": [*x, max(evaluations, x[-1])], "y": [*y, y[-1]], "mode": "lines", "line": {"shape": "hv"}},
            {"x": x, "y": y, "mode": "markers", "marker": {"size": 6, "color": SERIES[0]}},
        ]
        figures[label] = _figure(
            [trace | {"showlegend": False, "name": ""} for trace in traces], "evaluations", label, tickformat=","
        )
        figures[label]["layout"]["xaxis"] |= {"type": "log", "dtick": 1} if evaluations > 100 * x[0] else {}
    return figures


def difference_figure(comparison: Comparison) -> Figure:
    """Return how each design differs from the first, in per cent."""
    rows = [
        (row.name, np.array(row.values, float))
        for row in comparison.rows()[::-1]
        if row.section in ("objectives", "parameters", "outputs")
        and row.values[0]
        and len(set(row.values)) > 1
        and not any(isinstance(value, str) for value in row.values)
    ]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": plain(label),
            "y": [plain(name) for name, _ in rows],
            "x": [100 * (values[place] - values[0]) / abs(values[0]) for _, values in rows],
        }
        for place, label in list(enumerate(comparison.labels))[1:]
    ]
    return _figure(traces, f"difference from {comparison.labels[0]} (%)", "")


def notebook_figure(figures: Mapping[str, Figure]) -> "go.Figure":
    """Stack the first figures into one."""
    from plotly.subplots import make_subplots

    panels = list(figures.values())[:_MOST_NOTEBOOK_PANELS]
    stacked = make_subplots(rows=max(len(panels), 1))
    named: set[str] = set()
    for row, panel in enumerate(panels, 1):
        for trace in panel["data"]:
            stacked.add_trace(trace | {"legendgroup": trace["name"], "showlegend": trace["name"] not in named}, row, 1)
            named.add(trace["name"])
        stacked.update_xaxes(panel["layout"]["xaxis"], row=row)
        stacked.update_yaxes(panel["layout"]["yaxis"], row=row)
    return stacked.update_layout(template="simple_white", height=200 + 240 * len(panels), font={"color": MUTED})
