"""The cutter kernel against the same equations in vectorised NumPy, per design on one thread.

The set-ups are drawn from the ready study's ranges. The peer takes as many Newton steps, but has no check of them and
no fallback. NumPy gets its best batch size, and both sides must agree before they are timed.
"""

from benchmarks.kernel_cases.cams import cutter_batch
from benchmarks.measuring import Row
from benchmarks.peers.cutter import cutter
from benchmarks.peers.numpy_twin import against_numpy


def race(quick: bool) -> list[Row]:
    return [against_numpy("cutter", cutter_batch(), cutter, (500, 1000, 2000, 4000), quick)]
