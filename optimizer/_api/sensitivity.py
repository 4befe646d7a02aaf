"""Which parameters drive each output."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optimizer._analysis.keeping import holds_study, keep
from optimizer._analysis.sampling import Progress, without_pass_rate
from optimizer._analysis.sobol import sobol_indices
from optimizer._storage.manifest import folder_for
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem
from optimizer._study.spec import PASS_RATE, Study

if TYPE_CHECKING:
    from optimizer._api.frames import ResultFrame


def sensitivity(
    path_or_dict: str | os.PathLike[str] | Mapping[str, Any],
    out: str | Path | None = None,
    seed: int | None = None,
    *,
    outputs: str | Sequence[str] = (),
    samples: int | None = None,
    fresh: bool = False,
) -> "ResultFrame":
    """Return first-order and total Sobol indices over a study's ranges: a row per output and parameter.

    The JSON's fields are attributes, and `figure` is a Plotly bar chart. The result is saved in `out`, which defaults
    to results/<study's name>; that of a dict is saved only if `out` is given. `samples` is rounded up to a power of 2.
    """
    import pandas as pd

    from optimizer._api.frames import result_frame
    from optimizer._report.figures import notebook_figure, sensitivity_figures

    study = load_study(path_or_dict, seed)
    folder = None if out is None and isinstance(path_or_dict, Mapping) else folder_for(study, out)
    found = analyse_sensitivity(study, folder, [outputs] if isinstance(outputs, str) else outputs, samples, fresh)
    indices = pd.DataFrame(found["indices"])
    return result_frame(indices, **found | {"indices": indices, "figure": notebook_figure(sensitivity_figures(found))})


def analyse_sensitivity(
    study: Study,
    folder: Path | None,
    outputs: Sequence[str],
    samples: int | None,
    fresh: bool,
    progress: Progress | None = None,
) -> dict[str, Any]:
    if folder and not fresh:
        holds_study(folder, study)
    # A pass rate costs thousands of evaluations at each point.
    wanted = PASS_RATE in study.goal.names or PASS_RATE in outputs
    problem = Problem(study if wanted else without_pass_rate(study), planned=False)
    if problem.schema.ranges.keys() - study.ranges.keys():  # the model gives ranges to what the study leaves out
        settings = {**problem.schema.ranges, **study.settings}
        problem = Problem(dataclasses.replace(problem.study, settings=settings), planned=False)
    found = sobol_indices(problem, samples, outputs, progress)
    if folder:
        keep(folder, study, "sensitivity", found, fresh)
    return found
