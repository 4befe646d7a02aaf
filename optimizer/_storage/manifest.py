"""The manifest says which problem a folder's results belong to. It needs no lock, so that shards can share a folder."""

import contextlib
import itertools
import platform
import sys
from collections.abc import Iterator
from datetime import datetime
from importlib import metadata
from pathlib import Path, PurePath
from typing import Any

from optimizer._base.errors import InputError
from optimizer._base.notices import notice
from optimizer._storage import files
from optimizer._storage.schema_json import schema_to_json
from optimizer._study.designs import Schema
from optimizer._study.snapshot import differences, snapshot
from optimizer._study.spec import Study

# The manifest goes last: a move that is cut short leaves no result without it.
_RESULTS = (
    *files.JOURNALS,
    files.DATABASE,
    files.DESIGNS_CSV,
    files.OVERFLOW,
    files.SWEEP,
    files.ANALYSES,
    files.REPORT,
    files.AS_GIVEN,
    files.MANIFEST,
)
_MANIFEST_KINDS: dict[str, type] = {"created": str, "versions": dict, "schema": dict, "study": dict}
_STUDY_KINDS: dict[str, type] = {
    "format": int,
    **dict.fromkeys(("name", "text", "model"), str),
    **dict.fromkeys(("sources", "data", "parameters", "goal", "tolerances"), dict),
}


def folder_for(study: Study, out: str | Path | None) -> Path:
    """Return the output folder that `--out` names, or the study's default one."""
    return Path("results", study.name) if out is None else files.named_path(out)


def check_folder(folder: Path, study: Study) -> None:
    """Refuse a folder that holds another problem's results. Nothing is written."""
    files.refuse_file(folder)
    # Looked for before the manifest, which another process would have written first.
    present = [name for name in (files.DATABASE, files.DESIGNS_CSV) if (folder / name).exists()]
    if not (folder / files.MANIFEST).exists():
        if present:
            cause = f"it holds a {present[0]} but no {files.MANIFEST} to say of which study. {files.START_AFRESH}"
            raise InputError(cause, str(folder))
    elif changes := differences(read_manifest(folder)["study"], snapshot(study)):
        listed = "".join(f"\n  {change}" for change in changes)
        raise InputError(
            f"its results are of another problem. What changed:{listed}\n{files.START_AFRESH}", str(folder)
        )


def claim_folder(folder: Path, study: Study, schema: Schema) -> None:
    """Make the folder and its manifest if need be, and refuse another problem's. Many processes may at once."""
    claimed = (folder / files.MANIFEST).exists()  # asked first: a manifest that appears later is not yet checked
    check_folder(folder, study)
    if claimed:
        return
    folder.mkdir(parents=True, exist_ok=True)
    manifest = {"created": now(), "versions": versions(), "schema": schema_to_json(schema), "study": snapshot(study)}
    files.write_json(folder / files.MANIFEST, manifest, replace=False)
    check_folder(folder, study)  # another process may have been first
    for path, text in _copies_for_people(study):
        with contextlib.suppress(FileExistsError):
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            with files.written_whole(folder / path, replace=False) as file:
                file.write(text)


def _copies_for_people(study: Study) -> Iterator[tuple[Path, str]]:
    yield Path(files.AS_GIVEN, "study.toml"), study.text
    for name, text in study.model.sources.items():
        path = PurePath(name)
        yield Path(files.AS_GIVEN, *(part for part in path.parts if part not in ("..", path.anchor))), text


def read_manifest(folder: Path) -> dict[str, Any]:
    if folder.is_file():
        example = f", such as {Path('results', folder.stem)}" if folder.suffix == ".toml" else ""
        cause = f"this is a file. Name the folder that `mechopt run` or `mechopt sweep` wrote{example}."
        raise InputError(cause, str(folder))
    if not (folder / files.MANIFEST).is_file():
        cause = f"it holds no results: there is no {files.MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{cause}. Name the folder that `mechopt run` or `mechopt sweep` wrote.", str(folder))
    manifest = files.read_json(folder / files.MANIFEST, tuple(_MANIFEST_KINDS))
    if not _has_kinds(manifest, _MANIFEST_KINDS) or not _has_kinds(manifest["study"], _STUDY_KINDS):
        raise files.damaged(folder / files.MANIFEST, "a part of it is missing")
    return manifest


def _has_kinds(content: dict[str, Any], kinds: dict[str, type]) -> bool:
    return all(isinstance(content.get(key), kind) for key, kind in kinds.items())


def move_aside(folder: Path) -> None:
    """Move the results, and nothing else, to the next free `earlier/N`, which is then an output folder too."""
    present = [name for name in _RESULTS if (folder / name).exists()]
    if not present:
        return
    candidates = (folder / files.EARLIER / str(number) for number in itertools.count(1))
    aside = next(candidate for candidate in candidates if not candidate.exists())
    aside.mkdir(parents=True)
    for name in present:
        (folder / name).rename(aside / name)
    notice(f"Moved the old results to {aside}.")


def versions() -> dict[str, str]:
    loaded: dict[str, str] = {
        name: str(sys.modules[name].__version__) for name in ("numpy", "numba", "optuna") if name in sys.modules
    }
    return {"mechopt": metadata.version("mechopt"), "python": platform.python_version(), **loaded}


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
