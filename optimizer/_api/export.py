"""Write designs as a table, or one design's outlines for CAD."""

import itertools
import os
from pathlib import Path
from typing import TYPE_CHECKING

from optimizer._analysis.results import Results, split_source
from optimizer._api.arguments import check_count
from optimizer._base.errors import InputError
from optimizer._base.notices import notice
from optimizer._models.pictures import Remark
from optimizer._report import cad
from optimizer._report.overview import with_designs
from optimizer._report.svg import picture_svg
from optimizer._storage import files
from optimizer._study.designs import Designs

if TYPE_CHECKING:
    from optimizer._report.tables import Sheet

_TABLES = (".csv", ".parquet", ".xlsx")
_DRAWINGS = (".svg", ".dxf")


def export(
    source: object, out: str | os.PathLike[str], *, top: int | None = None, outlines: bool = False, sweep: bool = False
) -> Path:
    """Write `source`, an output folder or "DIR:TRIAL", to the file `out`, whose ending sets the format.

    CSV, Parquet and xlsx hold the designs that `run` lists, or `top` of them (0 for every feasible one), or a sweep's
    rows; `sweep` picks those where the folder also holds a run. SVG and DXF hold one design's outlines in mm, and with
    `outlines` a table holds their points.
    """
    check_count(top, "top", least=0)
    path = files.named_path(out)
    ending = path.suffix.lower()
    if ending not in _TABLES + _DRAWINGS:
        raise InputError(f"its ending names no format. Use one of {', '.join(_TABLES + _DRAWINGS)}.", str(path))
    folder, number = split_source(source)
    one_design = outlines or ending in _DRAWINGS or number is not None
    if one_design + sweep + (top is not None) > 1:
        raise InputError("choose one of: a single design or its outlines, --top, and --sweep.")
    results = Results(folder)
    _check_target(path, results)
    if ending in _DRAWINGS:
        _write_drawing(results, results.design(number), path)
    else:
        _write_table(_sheet(results, number, top, outlines, sweep), path)
    return path


def _check_target(path: Path, results: Results) -> None:
    if path.is_dir():
        raise InputError("this is a folder. Give --out the name of a file.", str(path))
    if path.resolve().is_relative_to((results.folder.path / files.SWEEP).resolve()):
        raise InputError("a file there would be read as a part of the sweep. Write it elsewhere.", str(path))


def _write_drawing(results: Results, design: Designs, path: Path) -> None:
    pictures = results.pictures(design)
    shapes = cad.outlines(pictures)
    picture = next((each for each in pictures if not isinstance(each, Remark)), None)
    is_svg = path.suffix.lower() == ".svg"
    if not shapes and not (is_svg and picture):
        raise _nothing_drawn(results)
    _warn_if_infeasible(design)
    path.parent.mkdir(parents=True, exist_ok=True)
    with files.draft_of(path) as draft:
        if not is_svg:
            cad.write_dxf(shapes, draft)
        elif shapes:
            title = f"{results.folder.name}, {results.key} {design.records()[0]['trial']}"
            draft.write_text(cad.outlines_svg(shapes, title), encoding="utf-8")
        elif picture:
            notice("This design has no outlines, so the file holds its first picture, which is not at full size.")
            draft.write_text(picture_svg(with_designs(picture, results.listed)), encoding="utf-8")
        draft.replace(path)


def _nothing_drawn(results: Results) -> InputError:
    cause = f"the model {results.folder.snapshot['model']} gives no outlines for this design."
    return InputError(f"{cause} Export its numbers as .csv, .parquet or .xlsx.", str(results.folder.path))


def _warn_if_infeasible(design: Designs) -> None:
    if violated := design.records()[0]["violated"]:
        notice(f"Warning: this design is not feasible. It violates: {'; '.join(violated)}")


def _sheet(results: Results, number: int | None, top: int | None, outlines: bool, sweep: bool) -> "Sheet":
    from optimizer._report.tables import Sheet, designs_batch, legend_of, outlines_sheet

    if outlines:
        design = results.design(number)
        if not (shapes := cad.outlines(results.pictures(design))):
            raise _nothing_drawn(results)
        _warn_if_infeasible(design)
        return outlines_sheet(shapes)
    legend, stored = legend_of(results.schema), results.sweep
    if sweep and not stored:
        raise InputError("it holds no sweep. Leave --sweep out.", str(results.folder.path))
    if stored and (sweep or (number is None and top is None and not results.searches)):
        empty = designs_batch(Designs.none(results.schema), "point")
        return Sheet("sweep", stored.batches() if stored.rows else [empty], stored.rows, legend)
    if number is not None:
        return Sheet("designs", [designs_batch(results.design(number), results.key)], 1, legend)
    if top == 0 and results.key == "point":
        raise InputError("it holds a sweep alone. Leave --top out, for all its rows.", str(results.folder.path))
    results.require_designs()
    listed, more = results.top(top), 0 if top else results.folder.overflow_count
    if not listed.feasible.any():
        notice("Warning: no design is feasible. The table holds the nearest ones.")
    parts = itertools.chain([listed], results.folder.overflow() if more else ())
    return Sheet("designs", (designs_batch(part, results.key) for part in parts), len(listed) + more, legend)


def _write_table(sheet: "Sheet", path: Path) -> None:
    from optimizer._report import tables

    write = {".csv": tables.write_csv, ".parquet": tables.write_parquet, ".xlsx": tables.write_xlsx}[
        path.suffix.lower()
    ]
    if write is tables.write_xlsx and sheet.rows > tables.MOST_SHEET_ROWS:
        cause = f"a sheet holds {tables.MOST_SHEET_ROWS:,} rows, and there are {sheet.rows:,}."
        raise InputError(f"{cause} Use .parquet or .csv, or give --top.", str(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    with files.draft_of(path) as draft:
        write(sheet, draft)
        draft.replace(path)
