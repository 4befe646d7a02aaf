"""Typical batches for the linkage kernels."""

from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.kernel_cases import KernelCase
from kernels.linkages import four_bar, joints, sewing, slider_crank
from optimizer._api.evaluate import bind
from optimizer._models.contract import Model
from optimizer._models.registry import builtin_model

_STUDIES = Path(__file__).parents[2] / "studies"
_SPREAD = np.linspace(0.9, 1.0, 512)


def _batch(name: str, tables: dict[str, str], **columns: Any) -> tuple[Model, dict[str, Any]]:
    return bind(builtin_model(name), {table: str(_STUDIES / file) for table, file in tables.items()}), columns


CASES = [
    KernelCase(
        "four_bar, 18 timed points",
        lambda: _batch("four_bar", {"path": "four_bar_loop18.csv"}, crank=30 * _SPREAD),
        four_bar.positions,
        operations=18 * (24 + 22) + 550,  # pose and error of each target; the outputs, with their polynomial angles
        divisions=18 * 2 + 30,
        why_scalar="the rest is the same loop again, for the 2 points left over after two vectors of 8",
    ),
    KernelCase(
        "slider_crank",
        lambda: _batch("slider_crank", {}, crank=30 * _SPREAD, offset=20.0),
        slider_crank.sample,
        operations=(2 * 48 + 4 * 80) * 75,  # two coarse scans, and five zooms on each of four peaks
        divisions=(2 * 48 + 4 * 80) * 2,
        library_calls=2,
        why_scalar="the rest is the same loop again for left-over samples, of which 48 and 16 leave none",
    ),
    KernelCase(
        "linkage, Jansen's leg",
        lambda: _batch("linkage", {"joints": "linkage_leg.csv"}, crank=15 * _SPREAD, shin=65.7),
        joints.trace,
        operations=361 * (5 * (108 + 45) + 12 + 8 * 12),  # five dyads and their checks, the crank, each joint's extents
        divisions=361 * 5 * 5,
        why_scalar="the rest is each joint's loop again, for the 1 sample left over after 45 vectors of 8",
    ),
    KernelCase(
        "sewing_feed",
        lambda: _batch("sewing_feed", {}, feed_eccentric=2.1 * _SPREAD),
        sewing.trace_dog,
        operations=361 * (38 + 104 + 4 * 7 + 2 * 3) + 150 * 4,  # needle, dog, extents, strokes; the mismatch
        divisions=361 * 9,
        why_scalar="the rest runs once a design: setting up the two drives, and the last of 361 samples",
    ),
]
