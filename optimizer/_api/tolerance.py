"""Whether a design survives being made."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from optimizer._analysis.keeping import holds_study, keep
from optimizer._analysis.results import Results
from optimizer._analysis.sampling import Progress
from optimizer._analysis.tolerances import MadeParts
from optimizer._api.arguments import check_count
from optimizer._base.errors import InputError
from optimizer._storage.files import START_AFRESH
from optimizer._storage.manifest import folder_for
from optimizer._study.designs import Designs
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem
from optimizer._study.spec import PASS_RATE, Study

if TYPE_CHECKING:
    from optimizer._api.frames import ResultFrame


def tolerance(
    path_or_dict: str | os.PathLike[str] | Mapping[str, Any],
    out: str | Path | None = None,
    seed: int | None = None,
    *,
    trial: int | None = None,
    samples: int | None = None,
    fresh: bool = False,
) -> "ResultFrame":
    """Make one design many times within the study's [tolerances], and return the spread of each output.

    The design is the best in the folder `out`, or its `trial`; a study in which nothing varies needs no run first.
    The JSON's fields are attributes, such as `pass_rate` and `matters_most`, and `figure` holds Plotly histograms.
    """
    import pandas as pd

    from optimizer._api.frames import result_frame
    from optimizer._report.figures import notebook_figure, spread_figures

    check_count(trial, "trial", least=0)
    study = load_study(path_or_dict, seed)
    folder = None if out is None and isinstance(path_or_dict, Mapping) else folder_for(study, out)
    found = analyse_tolerances(study, folder, trial, samples, fresh)
    tables = {name: pd.DataFrame(found[name]) for name in ("designs", "tolerances", "failures", "spreads")}
    shown = tables["spreads"].drop(columns="histogram", errors="ignore")
    return result_frame(shown, **found | tables, figure=notebook_figure(spread_figures(found)))


def analyse_tolerances(
    study: Study,
    folder: Path | None,
    trial: int | None,
    samples: int | None,
    fresh: bool,
    progress: Progress | None = None,
) -> dict[str, Any]:
    if not study.tolerances:
        example = next((each.name for each in study.model.parameters if each.kind == "real"), "length")
        cause = f"there are none. Add [tolerances], with lines like {example} = 0.05 or {example} = {{ sigma = 0.02 }}."
        raise InputError(cause, study.source, "tolerances")
    has_results = folder is not None and not fresh and holds_study(folder, study)
    parts = MadeParts(study)
    design = _design(parts.problem, Results(folder) if folder and has_results else None, trial)
    for name in study.tolerances:
        if not np.isfinite(design[name][0]):
            cause = f"this design has no value for {name}. Give it one under [parameters], or drop its tolerance."
            raise InputError(cause, study.source, f"tolerances.{name}")
    judged = design
    if PASS_RATE in study.goal.names:  # the design's own verdict then hangs on its pass rate, as in `run`
        whole = Problem(study, planned=False)
        judged = Designs(whole.schema, whole.confirmed(design).table, design.trials)
    found = {"designs": judged.records(), **parts.analyse(design, samples, progress)}
    if folder:
        number = "" if design.trials is None else f"-{design.trials[0]}"
        keep(folder, study, f"tolerance{number}", found, fresh)
    return found


def _design(problem: Problem, results: Results | None, trial: int | None) -> Designs:
    """Return the nominal design, judged as a made part is."""
    if results and (trial is not None or len(results.stored)):
        stored = results.design(trial)
        if lacking := [each.name for each in problem.schema.parameters if each.name not in stored.schema.row]:
            cause = f"its trials are of another version of the model, and lack {lacking[0]}. Run the study again."
            raise InputError(f"{cause} {START_AFRESH}", str(results.folder.path))
        given = np.array([stored[parameter.name] for parameter in problem.schema.parameters])
        return Designs(problem.schema, problem.evaluate_given(given).table, stored.trials)
    if trial is not None or problem.schema.ranges:
        cause = (
            "no run of this study has chosen a design yet. Call `mechopt run` first, with the same --out, or give "
            "every parameter a single value and no --trial."
        )
        raise InputError(cause, problem.study.source)
    return problem.evaluate(np.empty((0, 1)))
