"""Each kind of input is read at a size well above the usual and at ten times that size. The ratio is the larger job's
processor time per row or entry over the smaller one's; 1 means that cost grows exactly as the job does. Reading a CSV
file is also set against `pandas.read_csv`, which checks no units or limits.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import optimizer
from benchmarks.measuring import Row, Timing, duration
from optimizer._input.reader import read_table
from optimizer._input.table import Column, TableSpec
from optimizer._study.loading import load_study

Work = Callable[[], object]

PATH = TableSpec("path", "", (Column("x", "", "mm"), Column("y", "", "mm"), Column("angle", "", "°")))
MOST_GROWTH = 1.5


def race(quick: bool) -> list[Row]:
    shrink, repeats = (100, 1) if quick else (1, 3)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jobs: list[tuple[str, int, Callable[[int], Work]]] = [
            ("CSV rows", 50_000, lambda rows: _reading(_csv(folder, rows))),
            ("CSV rows with decimal commas", 20_000, lambda rows: _reading(_csv(folder, rows, ";", ","))),
            ("xlsx rows", 2_000, lambda rows: _reading(_workbook(folder, rows))),
            ("entries of a study's list", 10_000, lambda count: _loading(folder, _long_list(count))),
            ("requirements", 100, lambda count: _loading(folder, _requirements(count))),
            ("designs in `optimizer.evaluate`", 100_000, _evaluating),
        ]
        rows = [_growth(what, max(size // shrink, 1), job, repeats) for what, size, job in jobs]
        rows.append(_against_pandas(_csv(folder, 100_000 // shrink), repeats))
    return rows


def _growth(what: str, size: int, job: Callable[[int], Work], repeats: int) -> Row:
    small, large = (_processor_time(job(count), repeats) for count in (size, 10 * size))
    ratio = large.median / (10 * small.median)
    return Row(
        f"Cost of each of {10 * size:,} {what}",
        duration(large.median / (10 * size)),
        f"{duration(small.median / size)} among {size:,}",
        ratio,
        MOST_GROWTH,
        at_most=True,
        spread=large.spread,
    )


def _against_pandas(path: Path, repeats: int) -> Row:
    import pandas as pd

    ours = _processor_time(_reading(path), repeats)
    peer = _processor_time(lambda: pd.read_csv(path, float_precision="round_trip"), repeats)
    return Row("Reading a CSV file", str(ours), f"pandas: {peer}", peer.median / ours.median, spread=ours.spread)


def _processor_time(work: Work, repeats: int) -> Timing:
    work()
    samples = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        samples.append(max(time.process_time() - start, 1e-9))
    return Timing(samples)


def _points(rows: int) -> list[list[float]]:
    return np.random.default_rng(0).uniform(0, 360, (rows, 3)).round(4).tolist()


def _csv(folder: Path, rows: int, delimiter: str = ",", decimal: str = ".") -> Path:
    text = "x;y;angle\n" + "".join(f"{x};{y};{angle}\n" for x, y, angle in _points(rows))
    (folder / "path.csv").write_text(text.replace(".", decimal).replace(";", delimiter))
    return folder / "path.csv"


def _workbook(folder: Path, rows: int) -> Path:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [["x", "y", "angle"], *_points(rows)]:
        sheet.append(row)
    book.save(folder / "path.xlsx")
    return folder / "path.xlsx"


def _long_list(count: int) -> str:
    return f"parameters.ratio = {np.linspace(3, 9, count).tolist()}"


def _requirements(count: int) -> str:
    return f"goal.require = {[f'abs(wobble - 1) <= {number} * ratio' for number in range(count)]}"


def _reading(path: Path) -> Work:
    return lambda: read_table(path, PATH)


def _loading(folder: Path, line: str) -> Work:
    (folder / "study.toml").write_text(f'model = "dwell"\n{line}\n')
    return lambda: load_study(folder / "study.toml")


def _evaluating(count: int) -> Work:
    offsets = np.linspace(1, 2, count)
    return lambda: optimizer.evaluate("dwell", pin_offset=offsets)
