"""Write an output folder's report."""

import html
import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from optimizer._analysis.results import Results, split_source
from optimizer._api.arguments import check_count
from optimizer._base.errors import InputError
from optimizer._report.overview import overview_svg
from optimizer._report.page import page
from optimizer._storage import files
from optimizer._study.designs import Designs

if TYPE_CHECKING:
    import pandas as pd


class Svg(str):
    """The text of an SVG picture. A notebook shows the picture."""

    def _repr_svg_(self) -> str:
        return str(self)


class Report:
    """A written report. It stands for its `path`, and a notebook shows the page."""

    def __init__(self, results: Results, path: Path) -> None:
        self._results = results
        self.path = path
        self.complete = results.complete

    @cached_property
    def designs(self) -> "pd.DataFrame":
        """The designs that `run` lists."""
        from optimizer._api.frames import designs_frame

        return designs_frame(self._results.listed).rename(columns={"trial": self._results.key})

    @cached_property
    def picture(self) -> Svg:
        """The proposed design's first picture, or a chart of the designs if the model draws none."""
        results = self._results
        return Svg(overview_svg(Designs.joined([results.proposed(), results.listed]), results.model))

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"Report({str(self.path)!r})"

    def _repr_html_(self) -> str:
        frame = 'sandbox="allow-scripts allow-downloads" style="width:100%;height:800px;border:0"'
        return f'<iframe {frame} srcdoc="{html.escape(self.path.read_text("utf-8"))}"></iframe>'


def report(folder: object, out: str | os.PathLike[str] | None = None, *, trials: int | Iterable[int] = ()) -> Report:
    """Write one HTML page, which works offline, on an output folder or a run's result.

    `out` defaults to report.html in the folder. `trials` are drawn and picked, beside the best design.
    """
    picked = list(trials) if isinstance(trials, Iterable) else [trials]
    for trial in picked:
        check_count(trial, "trials", least=0)
    source, number = split_source(folder)
    results = Results(source)
    path = results.folder.path / files.REPORT if out is None else files.named_path(out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError("the report is a web page. Give --out a name that ends in .html.", str(path))
    text = page(results, picked if number is None else [number, *picked])
    path.parent.mkdir(parents=True, exist_ok=True)
    with files.written_whole(path) as file:
        file.write(text)
    return Report(results, path)
