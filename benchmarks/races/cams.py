"""The cam and run-out kernels against the same equations in vectorised NumPy, per design on one thread.

The cam is a cycloidal, conjugate pair on a rocker. The peer has the same samples and the same parabolas through them,
but never refines; it takes the law's samples from a table, and each dwell from one sample. The run-out is compared with
a record of 12 readings. They are evenly spaced, which lets the kernel share one exponential among them; the last row
shifts them to uneven places. NumPy gets its best batch size, and both sides must agree before they are timed.
"""

from benchmarks.kernel_cases.cams import cam_batch, run_out_batch
from benchmarks.measuring import Row
from benchmarks.peers import cams
from benchmarks.peers.numpy_twin import against_numpy


def race(quick: bool) -> list[Row]:
    return [
        against_numpy("cam", cam_batch(), cams.cam, (32, 64, 128, 256), quick, tolerance=1e-3),
        _run_out("cam_run_out", run_out_batch(), quick),
        _run_out("cam_run_out, uneven readings", run_out_batch(even=False), quick),
    ]


def _run_out(what: str, batch: tuple, quick: bool) -> Row:
    record = batch[0].data["run_out"]
    return against_numpy(what, batch, lambda p: cams.run_out(p, record), (500, 1000, 2000, 4000), quick)
