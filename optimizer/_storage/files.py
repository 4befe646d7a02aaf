"""The names in an output folder, and writing a file whole or not at all."""

import contextlib
import json
import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from optimizer._base.errors import InputError

FORMAT = 1

MANIFEST = "mechopt.json"
AS_GIVEN = "as_given"
DATABASE = "study.db"
JOURNALS = tuple(DATABASE + ending for ending in ("-wal", "-shm", "-journal"))
DESIGNS_CSV = "designs.csv"
OVERFLOW = "more_designs.f64"
ANALYSES = "analyses"
SWEEP = "sweep"
REPORT = "report.html"
EARLIER = "earlier"
LOCK = ".mechopt.lock"

START_AFRESH = "Give --fresh to move the old results aside, or --out to name another folder."


@contextlib.contextmanager
def written_whole(path: Path, replace: bool = True) -> Iterator[TextIO]:
    """Yield a text file that takes the name `path` only once it is complete and on the disk.

    Without `replace`, the first of several writers wins.
    """
    with draft_of(path) as draft:
        with draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if not replace:
            with contextlib.suppress(OSError):  # it exists, or the file system has no hard links
                os.link(draft, path)
        if replace or not path.exists():
            draft.replace(path)


@contextlib.contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Yield a name beside `path` that no other process uses. An error names `path`, and leaves no draft."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        with naming(path):
            yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def remove_drafts_of(path: Path) -> None:
    """Remove what a killed process left. Only for a file that is written under the folder's lock."""
    for draft in path.parent.glob(f".{path.name}.*.tmp*"):
        draft.unlink()


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Name this file in a fault of the disk."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def write_json(path: Path, content: dict[str, Any], replace: bool = True) -> None:
    with written_whole(path, replace) as file:
        file.write(json.dumps({"format": FORMAT, **content}, allow_nan=False) + "\n")


def read_json(path: Path, keys: tuple[str, ...]) -> dict[str, Any]:
    """Return an object that `write_json` wrote, which must have these keys."""
    try:
        content = json.loads(path.read_bytes())
        check_format(content["format"], path)
        return {key: content[key] for key in keys}
    except InputError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise damaged(path, "it is not the JSON that mechopt wrote") from error


def named_path(out: object) -> Path:
    """Return the path that `--out` names. An empty one, as from an unset variable, would mean the working folder."""
    if not isinstance(out, str | os.PathLike) or not os.fspath(out):
        raise InputError(f"{out!r:.60} is no path. Give a name, or . for the working folder.", key="out")
    return Path(os.path.expanduser(out))


def refuse_file(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file. Give --out the name of a folder.", str(folder))


def check_format(found: int, path: Path) -> None:
    if found > FORMAT:
        raise InputError(
            f"a newer mechopt wrote this file, in format {found}, and this one knows format {FORMAT}. "
            "Upgrade mechopt, or name another folder.",
            str(path),
        )


def damaged(path: Path, symptom: str) -> InputError:
    return InputError(
        f"this file is damaged ({symptom}), and was left as it is. Put back a copy of it, or start again: "
        "--fresh moves the old results aside.",
        str(path),
    )
