"""A tolerance analysis in words and tables, for the terminal and the report alike."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple


class ToleranceText(NamedTuple):
    headline: str
    notes: list[str]
    tables: list[list[list[str]]]  # each starts with its header


def percent(share: float) -> str:
    """Word a share so that it never rounds to all, or to none."""
    nearest_end = min(share, 1 - share)
    decimals = max(1, 1 - math.floor(math.log10(100 * nearest_end))) if nearest_end > 0 else 0
    return f"{100 * share:.{min(decimals, 8)}f} %"


def tolerance_text(found: Mapping[str, Any], units: Mapping[str, str]) -> ToleranceText:
    design = found["designs"][0]
    subject = f"Trial {design['trial']}" if "trial" in design else "This design"
    headline = (
        f"{subject}: {percent(found['pass_rate'])} of "
        f"{found['samples']:,} made parts pass. The {100 * found['confidence']:g} % interval is "
        f"{percent(found['pass_rate_low'])} to {percent(found['pass_rate_high'])}."
    )
    most = found["matters_most"]
    notes = [f"The tolerance that matters most is that of {most}." if most else "No tolerance changes any output."]
    if design["violated"]:
        notes.append(f"The design itself is not feasible. It violates: {'; '.join(design['violated'])}")
    tolerances = [_tolerance_row(entry, design, units) for entry in found["tolerances"]]
    failures = [[entry["name"], percent(entry["share"])] for entry in found["failures"]]
    spreads = [_spread_row(entry, units) for entry in found["spreads"] if entry["std"]]
    notes += [
        f"{entry['output']} does not exist for {percent(entry['null_share'])} of the parts; its spread is of the rest."
        for entry in found["spreads"]
        if entry["null_share"] and entry["std"]
    ][:3]
    tables = [
        [["parameter", "nominal", "tolerance", "decides", "pass rate if exact"], *tolerances],
        [["limit", "parts that break it"], *failures],
        [["output", "nominal", "std", "2.5 %", "97.5 %", "driven by"], *spreads],
    ]
    return ToleranceText(headline, notes, [table for table in tables if len(table) > 1])


def _named(name: str, units: Mapping[str, str]) -> str:
    return f"{name} ({units[name]})" if units.get(name) else name


def _tolerance_row(entry: Mapping[str, Any], design: Mapping[str, Any], units: Mapping[str, str]) -> list[str]:
    size = f"σ {entry['sigma']:g}" if entry["band"] is None else f"± {entry['band']:g}"
    name = entry["parameter"]
    rates = [percent(entry["decides"]), percent(entry["pass_rate_if_exact"])]
    return [_named(name, units), f"{design[name]:.6g}", size, *rates]


def _spread_row(entry: Mapping[str, Any], units: Mapping[str, str]) -> list[str]:
    size = max(abs(entry["low"]), abs(entry["high"]), entry["std"])
    digits = 3 + math.floor(math.log10(size / entry["std"]))  # enough to show the spread
    return [
        _named(entry["output"], units),
        "-" if entry["nominal"] is None else f"{entry['nominal']:.6g}",
        f"{entry['std']:.3g}",
        f"{entry['low']:.{digits}g}",
        f"{entry['high']:.{digits}g}",
        entry["driver"],
    ]
