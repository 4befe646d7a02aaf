"""Typical batches for the field solvers."""

import numpy as np

from benchmarks.kernel_cases import KernelCase
from kernels.cathode import sample
from kernels.conduction import tiles
from optimizer._models.registry import builtin_model
from tests.fields import samples

_NODE_STEPS = 64 * 80
_SCALAR = "that is for the tiles; making the grid and moving entries between fronts are scalar"

CASES = [
    KernelCase(
        "cathode, constant diffusivity",
        lambda: (builtin_model("cathode"), {"exchange": np.geomspace(1e-4, 1e-2, 256)}),
        sample.evaluate,
        operations=_NODE_STEPS * (4 + 23 + 16 + 32),  # potentials, two stages, stresses
        divisions=_NODE_STEPS * 2,
    ),
    KernelCase(
        "wall_corner, three measures",
        lambda: (builtin_model("wall_corner"), {"outside": 2.0, "pad": 21.0, "chamfer": np.linspace(110, 114, 32)}),
        tiles.condense,
        operations=2.3e6,  # assembly, elimination and substitution over the tiles and fronts of this grid, twice
        divisions=2100,
        why_scalar=_SCALAR,
    ),
    KernelCase(
        "wall_section, ISO 10211 case 2",
        lambda: (
            samples.section(samples.iso_table(2, "regions"), samples.iso_table(2, "boundaries")),
            {"patch_x": np.arange(32.0)},  # moving an empty patch makes each design a solve of its own
        ),
        tiles.condense,
        operations=2.6e6,  # likewise, once
        divisions=2500,
        why_scalar=_SCALAR,
    ),
]
