"""The output folder of an analysis."""

from pathlib import Path
from typing import Any

from optimizer._storage import files
from optimizer._storage.folder import save_analysis
from optimizer._storage.lock import locked
from optimizer._storage.manifest import check_folder, claim_folder, move_aside, now, read_manifest
from optimizer._study.problem import Problem
from optimizer._study.snapshot import differences, snapshot
from optimizer._study.spec import Study


def holds_study(folder: Path, study: Study) -> bool:
    """Say whether a folder is this study's, and refuse another's. [tolerances] may differ: they often come later."""
    if (folder / files.MANIFEST).is_file():
        stored = read_manifest(folder)["study"]
        if not differences(stored, snapshot(study) | {"tolerances": stored["tolerances"]}):
            return True
    check_folder(folder, study)
    return False


def keep(folder: Path, study: Study, name: str, analysis: dict[str, Any], fresh: bool) -> None:
    if fresh:
        with locked(folder):
            move_aside(folder)
    if not holds_study(folder, study):
        claim_folder(folder, study, Problem(study, planned=False).schema)
    save_analysis(folder, name, analysis | {"made": now()})
