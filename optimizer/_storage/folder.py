"""Reading an output folder, and keeping analyses in it. Reading writes nothing, and runs none of a user's code."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from kernels.jit import Integers
from optimizer._input.table import Table
from optimizer._storage import files
from optimizer._storage.database import Stored, read_database
from optimizer._storage.manifest import read_manifest
from optimizer._storage.overflow import read_overflow
from optimizer._storage.schema_json import schema_from_json
from optimizer._study.designs import Designs, Schema
from optimizer._study.snapshot import snapshot_tables


@dataclass(frozen=True, eq=False)
class Folder:
    path: Path
    snapshot: dict[str, Any]  # of the study
    created: str
    versions: dict[str, str]  # those that made the folder; each call has its own
    first_schema: Schema  # of the command that made the folder

    @property
    def name(self) -> str:
        return self.snapshot["name"]

    @property
    def text(self) -> str:
        return self.snapshot["text"]

    @cached_property
    def data(self) -> dict[str, Table]:
        return snapshot_tables(self.snapshot)

    @cached_property
    def has_run(self) -> bool:
        return (self.path / files.DATABASE).exists()

    @cached_property
    def _stored(self) -> Stored:
        if self.has_run:
            return read_database(self.path / files.DATABASE)
        return Stored(Designs.none(self.first_schema), np.empty(0, np.int64), [], {}, 0)

    @property
    def schema(self) -> Schema:
        return self.designs.schema

    @property
    def designs(self) -> Designs:
        """Return the designs in study.db, in the order of their trial numbers; none if there was no run."""
        return self._stored.designs

    @property
    def found_at(self) -> Integers:
        """Return, for each of `designs`, how many evaluations all calls had made when it was found."""
        return self._stored.found_at

    @property
    def calls(self) -> list[dict[str, Any]]:
        """Return each run: started, method, seed, evaluations, seconds, search_seconds, complete, versions."""
        return self._stored.calls

    @property
    def overflow_count(self) -> int:
        return self._stored.overflow

    def overflow(self) -> Iterator[Designs]:
        """Yield, a part at a time, the rest of a list that is too long for study.db. They have no trial numbers."""
        return read_overflow(self.path, self.schema, self.overflow_count)

    @cached_property
    def analyses(self) -> dict[str, Any]:
        """Return what `save_analysis` was given, by name."""
        paths = sorted((self.path / files.ANALYSES).glob("[!.]*.json"))
        return {path.stem: files.read_json(path, ("analysis",))["analysis"] for path in paths}


def read_folder(path: str | Path) -> Folder:
    """Open an output folder. Its database is read when it is first asked for."""
    path = Path(path).expanduser()
    if path.name == files.DATABASE and path.is_file():
        path = path.parent
    manifest = read_manifest(path)
    try:
        schema = schema_from_json(manifest["schema"])
    except (KeyError, TypeError) as error:
        raise files.damaged(path / files.MANIFEST, "its schema is incomplete") from error
    return Folder(path, manifest["study"], manifest["created"], manifest["versions"], schema)


def save_analysis(folder: Path, name: str, analysis: Any) -> None:
    """Keep strict JSON in a claimed folder, in place of any analysis of that name."""
    (folder / files.ANALYSES).mkdir(exist_ok=True)
    files.write_json(folder / files.ANALYSES / f"{name}.json", {"analysis": analysis})
