"""Typical batches for the cam, its run-out, the hoist and the cutter."""

from pathlib import Path

import numpy as np

from benchmarks.kernel_cases import KernelCase
from kernels.cams import panel, run_out
from kernels.cutter import rim
from kernels.hoist import oil
from optimizer._input.reader import read_table
from optimizer._input.table import Table
from optimizer._models.batch import with_data
from optimizer._models.registry import builtin_model

STUDIES = Path(__file__).parents[2] / "studies"
LOG_ROWS = 1000


def _uniform(count, **ranges):
    rng = np.random.default_rng(0)
    return {name: rng.uniform(*span, count) for name, span in ranges.items()}


def _with_study_table(name, file):
    model = builtin_model(name)
    return with_data(model, {model.tables[0].name: read_table(STUDIES / file, model.tables[0])})


def made_up_duty(rows):
    """Return a log in which no two rows are alike, not even in length: the kernel's slowest kind."""
    columns = _uniform(rows, duration=(1, 60), load=(0, 9000), speed=(-15, 15))
    columns["speed"][::3] = 0
    return Table(columns)


def cam_batch(count=1000):
    return builtin_model("cam"), _uniform(count, base_radius=(30, 45), arm=(52, 70))


def run_out_batch(count=4000, even=True):
    columns = _uniform(count, loss_constant=(0, 2), constant_loss=(0.1, 10), start_speed=(100, 140))
    model = _with_study_table("cam_run_out", "cam_run_out_record.csv")
    if not even:
        record = model.data["run_out"]
        turns = record["revolution"] + _uniform(len(record), shift=(0, 1))["shift"]
        model = with_data(builtin_model("cam_run_out"), {"run_out": Table({**record.columns, "revolution": turns})})
    return model, columns


def hoist_batch(count=1000, duty=None):
    columns = _uniform(count, gear_ratio=(20, 80), drum_diameter=(250, 600), cooler=(0, 400))
    if duty is None:
        return _with_study_table("hoist", "hoist_duty.csv"), columns
    return with_data(builtin_model("hoist"), {"duty": duty}), columns


def cutter_batch(count=4000):
    columns = _uniform(count, swivel=(15, 45), tilt=(-10, 25), offset_small=(-8, 8), offset_large=(-10, 10))
    return builtin_model("cutter"), columns


# A cam has 10 panels of 32 samples. Each sample takes 2 contacts of 115 operations with 4 divisions and roots, 25 for
# motion and drive, and 10 parabolas of 8 with a division.
CASES = [
    KernelCase("cam", cam_batch, panel.touch, operations=320 * 335 + 64 * 110, divisions=320 * 19),
    KernelCase("cam_run_out, 12 readings", run_out_batch, run_out.coast, operations=125 + 12 * 9, divisions=6 + 12),
    KernelCase(
        f"hoist, {LOG_ROWS} rows",
        lambda: hoist_batch(duty=made_up_duty(LOG_ROWS)),
        oil.run_rows,
        operations=2 * LOG_ROWS * 50,
        divisions=40,
    ),
    KernelCase("cutter", cutter_batch, rim.newton_step, operations=220 + 3 * (45 + 5 * 75 + 330), divisions=5 + 3 * 31),
]
