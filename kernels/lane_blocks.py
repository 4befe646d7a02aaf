"""Blocks of designs side by side, for loops that vectorise across designs.

A block is one flat array with a row of `LANES` numbers for each quantity. Rows at fixed places spare a loop any test
for overlap, and since every block is full, a design's result does not depend on where in a batch it stands.
"""

from types import ModuleType

from kernels.jit import Floats, rows
from kernels.lanes import WIDE, WIDTH, load, store
from kernels.linking import allocating_part

LANES = WIDE


def places(*names: str) -> ModuleType:
    """Say where each row starts: after `AT = places("crank", "rod")`, a lane's rod is `block[AT.rod + lane]`."""
    starts = rows("")
    starts.__dict__.update({name: row * LANES for row, name in enumerate(names)})
    return starts


@allocating_part
def load_block(parameters: Floats, first: int, block: Floats) -> None:
    """Copy the designs from column `first` on to the start of the block. Spare lanes repeat the last design."""
    count = parameters.shape[1] - first
    for row in range(parameters.shape[0]):
        if count >= LANES:
            for lane in range(0, LANES, WIDTH):
                store(block, row * LANES + lane, load(parameters, (row, first + lane)))
        else:
            for lane in range(LANES):
                block[row * LANES + lane] = parameters[row, first + min(lane, count - 1)]


@allocating_part
def store_block(block: Floats, start: int, first: int, results: Floats) -> None:
    """Copy the block's rows from place `start` on to the columns from `first` on."""
    count = results.shape[1] - first
    for row in range(results.shape[0]):
        if count >= LANES:
            for lane in range(0, LANES, WIDTH):
                store(results, (row, first + lane), load(block, start + row * LANES + lane))
        else:
            for lane in range(count):
                results[row, first + lane] = block[start + row * LANES + lane]
