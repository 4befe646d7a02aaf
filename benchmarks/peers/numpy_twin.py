"""A kernel against its NumPy twin: the same designs, on one thread, with the results compared first."""

import numpy as np

from benchmarks.measuring import Row, timed
from optimizer._base.compiling import cached
from optimizer._models.batch import evaluate_batch

TARGET = 5


def ready_kernel(model, columns):
    """Return a call of the kernel on ready arrays, and every parameter and output."""
    kernel, values = model.kernel, evaluate_batch(model, columns).values
    parameters = np.array([values[name] for name in kernel.parameters])
    outputs, margins = (np.empty((len(names), parameters.shape[1])) for names in (kernel.outputs, kernel.conditions))
    run = cached(kernel.evaluate)
    return lambda: run(parameters, kernel.constants, outputs, margins), values


def against_numpy(what, batch, peer, batch_sizes, quick, tolerance=1e-6, target=TARGET):
    """Time both per design. The peer gets whichever batch size suits it best."""
    run, values = ready_kernel(*batch)
    for name, theirs in peer(values).items():
        np.testing.assert_allclose(theirs, values[name], rtol=tolerance, atol=1e-9, err_msg=name)
    count, repeats = len(next(iter(values.values()))), 1 if quick else 9

    def in_batches(size):
        batches = [{name: row[first : first + size] for name, row in values.items()} for first in range(0, count, size)]
        return timed(lambda: [peer(part) for part in batches], repeats, count, warm_up=not quick)

    ours = timed(run, 3 * repeats, count)
    theirs = min(map(in_batches, batch_sizes[-1:] if quick else batch_sizes), key=lambda timing: timing.median)
    return Row(what, str(ours), f"NumPy: {theirs}", theirs.median / ours.median, target, spread=ours.spread)
