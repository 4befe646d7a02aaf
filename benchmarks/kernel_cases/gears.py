"""Typical batches for the dwell mechanism and the gear trains."""

import numpy as np

from benchmarks.kernel_cases import KernelCase
from kernels import dwell
from kernels.gears import mesh
from optimizer._models.registry import builtin_model


def dwell_batch(count=16384):
    rng = np.random.default_rng(0)
    return builtin_model("dwell"), {"ratio": rng.uniform(3, 8, count), "pin_offset": rng.uniform(1, 1.6, count)}


def planetary_batch(count=1024):
    """Return sets close enough to the textbook rule that one pass of the solver settles them."""
    rng = np.random.default_rng(0)
    sun, planet = rng.integers(18, 50, (2, count)).astype(float)
    ring = sun + 2 * planet + rng.integers(-1, 2, count)
    return builtin_model("planetary"), {"sun": sun, "planet": planet, "ring": ring}


# Dwell: 3 roots take about 5 Newton steps of 100 operations with 3 divisions; the start and the outputs add 165 and 18.
# Planetary: about 13 centre distances by 12 shifts. Each takes 140 operations for the sun's mesh, 230 for the ring's
# and 50 for the search, with 18 divisions and roots.
CASES = [
    KernelCase("dwell", dwell_batch, dwell.newton_step, 3 * 5 * 100 + 165, 3 * 5 * 3 + 18),
    KernelCase("planetary", planetary_batch, mesh.shape, 13 * 12 * 420, 13 * 12 * 18, library_calls=18),
]
