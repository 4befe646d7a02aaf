"""The hoist kernel against its equations in vectorised NumPy, per design on one thread; and its time on long logs.

The peer works on a matrix of rows by designs, steps the oil row by row, and gets its best batch size. It leaves out
what depends on the log alone. The long logs are random, with no two rows alike. "Designs" times 32 designs on a
log that is ready; "log and designs" adds the work that is done once per log, but not the reading of its file.
"""

import functools

from benchmarks.kernel_cases.cams import LOG_ROWS, hoist_batch, made_up_duty
from benchmarks.measuring import Row, timed
from benchmarks.peers.hoist import hoist
from benchmarks.peers.numpy_twin import against_numpy, ready_kernel
from optimizer._models.batch import evaluate_batch

MOST_GROWTH = 11


def _against_numpy(batch, batch_sizes, quick):
    duty = batch[0].data["duty"]
    return against_numpy(f"hoist, {len(duty)} rows", batch, lambda p: hoist(p, duty), batch_sizes, quick)


def _designs(duty):
    return ready_kernel(*hoist_batch(32, duty))[0]


def _log_and_designs(duty):
    return lambda: evaluate_batch(*hoist_batch(32, duty))


def _growth(what, prepare, logs, quick):
    short, long = (timed(prepare(duty), 1 if quick else 9) for duty in logs)
    ours, peer = f"{len(logs[1]):,} rows: {long}", f"{len(logs[0]):,} rows: {short}"
    return Row(f"hoist, {what}", ours, peer, long.median / short.median, MOST_GROWTH, True, long.spread)


def race(quick: bool) -> list[Row]:
    logs = [made_up_duty(rows) for rows in ((1000, 10_000) if quick else (100_000, 1_000_000))]
    growth = functools.partial(_growth, logs=logs, quick=quick)
    return [
        _against_numpy(hoist_batch(4000), (500, 1000, 2000, 4000), quick),
        _against_numpy(hoist_batch(512, made_up_duty(LOG_ROWS)), (128, 256, 512), quick),
        growth("designs", _designs),
        growth("log and designs", _log_and_designs),
    ]
