"""One HTML file that holds all that it shows."""

import base64
import hashlib
import json
from collections.abc import Sequence
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

from optimizer._analysis.results import Results
from optimizer._analysis.sweep_summary import MOST_MAPPED
from optimizer._report import answer
from optimizer._report.figures import progress_figures, sensitivity_figures, spread_figures
from optimizer._report.gallery import gallery
from optimizer._report.heat_maps import heat_map_data
from optimizer._report.palette import INK, LIMIT, MUTED, RULE, SERIES
from optimizer._report.selection import Selection, select, table_data
from optimizer._report.tolerance_text import percent, tolerance_text

_SCRIPTS = ("base", "drawing", "plots", "pictures", "table", "explore", "analyses", "start")
_MOST_TOLERANCE_ANALYSES = 12
_OUTPUTS_SHOWN = 4  # one row of the first screen, if the parameters leave room


def page(results: Results, numbers: Sequence[int] = ()) -> str:
    selection = select(results, numbers)
    pictures = gallery(selection.drawn, lambda row: results.pictures(selection.designs.take([row])), selection.picked)
    tolerances = _tolerance_analyses(results)
    data = {
        "key": results.key,
        "palette": {"series": SERIES, "ink": INK, "muted": MUTED, "rule": RULE, "limit": LIMIT},
        "listedLabel": _listed_label(results),
        "pictures": pictures,
        "heatMaps": _heat_maps(results),
        "figures": _figures(results, tolerances),
        **(table_data(selection, results.stored) if len(selection.designs) else {}),
    }
    plotly = resources.files("plotly").joinpath("package_data", "plotly.min.js").read_text("utf-8")
    own = '"use strict";\n{\n' + "\n".join(_asset(f"{name}.js") for name in _SCRIPTS) + "}\n"
    units = {quantity.name: quantity.unit for quantity in results.schema.quantities}
    template = jinja2.Template(
        _asset("page.html"), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return template.render(
        results=results,
        folder=results.folder,
        data=data,
        percent=percent,
        verdict=answer.verdict(results),
        requirements=answer.requirements(results.schema),
        shown=_shown_design(results, selection, pictures),
        notes=_notes(results, selection, len(pictures)),
        sensitivity=results.folder.analyses.get("sensitivity"),
        tolerances=[(found, tolerance_text(found, units)) for found in tolerances],
        style=Markup(_asset("page.css")),
        json=Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")),
        scripts=[Markup(script) for script in (plotly, own)],
        # The browser then runs no other script, and fetches nothing.
        hashes=[base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in (plotly, own)],
    )


def _asset(name: str) -> str:
    return resources.files("optimizer._report").joinpath("assets", name).read_text("utf-8")


def _shown_design(results: Results, selection: Selection, pictures: dict[int, Any]) -> dict[str, Any] | None:
    if not selection.drawn:
        return None
    design = selection.designs.take(selection.drawn[:1])
    number = design.records()[0]["trial"]
    parameters = list(answer.parameter_figures(design, results.folder.snapshot))
    return {
        "heading": answer.heading(results),
        "number": number,
        "objectives": answer.objective_figures(design),
        "parameters": parameters,
        "outputs": answer.output_figures(design)[:_OUTPUTS_SHOWN] if len(parameters) <= 2 * _OUTPUTS_SHOWN else [],
        "limits": answer.limit_lines(design, results),
        "illustrative": answer.illustrative(results),
        "remarks": [each["text"] for each in pictures.get(selection.drawn[0], ()) if each["kind"] == "remark"],
        "tolerance": results.folder.analyses.get(f"tolerance-{number}"),
    }


def _listed_label(results: Results) -> str:
    if not results.listed.feasible.any():
        return "nearest"
    return ("feasible", "best", "Pareto set")[min(len(results.schema.objectives), 2)]


def _tolerance_analyses(results: Results) -> list[dict[str, Any]]:
    found = [analysis for name, analysis in results.folder.analyses.items() if name.startswith("tolerance")]
    return sorted(found, key=lambda analysis: analysis["made"], reverse=True)[:_MOST_TOLERANCE_ANALYSES]


def _figures(results: Results, tolerances: Sequence[dict[str, Any]]) -> dict[str, Any]:
    folder = results.folder
    figures = {f"tolerance-{place}": spread_figures(found) for place, found in enumerate(tolerances)}
    if results.searches:
        evaluations = sum(call["evaluations"] for call in folder.calls)
        figures["progress"] = progress_figures(folder.designs, folder.found_at, evaluations)
    if "sensitivity" in folder.analyses:
        figures["sensitivity"] = sensitivity_figures(folder.analyses["sensitivity"])
    return {name: list(each.items()) for name, each in figures.items() if each}


def _heat_maps(results: Results) -> dict[str, Any] | None:
    if not (results.sweep and results.summary):
        return None
    return heat_map_data(results.summary, results.schema, results.sweep.keep == "all")


def _notes(results: Results, selection: Selection, drawn: int) -> dict[str, str]:
    """Say, for each section, what the page leaves out."""
    shown, notes = len(selection.designs), {"designs": "", "pictures": "", "maps": ""}
    total = len(results.stored) + results.folder.overflow_count
    if results.sweep:
        total = results.sweep.rows + (total if results.searches else 0)
    if shown < total:
        whole = selection.listed == len(results.listed) and not results.folder.overflow_count
        which = "the best, and a random sample of the rest" if whole and results.schema.objectives else "a sample"
        notes["designs"] = f"Thinned: this page holds {shown:,} of {total:,} stored designs, {which}. "
        notes["designs"] += "For more, see mechopt export."
    if 0 < drawn < shown:
        notes["pictures"] = f"Only {drawn} of these designs, marked ●, carry drawings and curves. "
        notes["pictures"] += "To add another: mechopt report DIR --trial N."
    if results.sweep and results.summary and len(results.summary.feasible_sample) < results.sweep.feasible:
        notes["maps"] = f"Thinned: means are of {len(results.summary.feasible_sample):,} feasible points, drawn at "
        notes["maps"] += "random. Counts are of all points. "
    if len(results.swept_ranges) > MOST_MAPPED:
        notes["maps"] += f"Only the first {MOST_MAPPED} parameters are mapped."
    return notes
