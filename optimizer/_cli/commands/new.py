"""`mechopt new`."""

import os
import shlex
import tomllib
from collections.abc import Mapping
from itertools import count
from pathlib import Path

import click

import optimizer
from optimizer._base.errors import InputError
from optimizer._cli.output import json_option, print_json
from optimizer._input.text import nearest


@click.command("new")
@click.argument("model")
@click.option("--out", type=click.Path(path_type=Path), metavar="FILE", help="The study file.  [default: MODEL.toml]")
@json_option
def command(model: str, out: Path | None, as_json: bool) -> None:
    """Write a commented study of a built-in model, with its data, that runs as it is. Nothing is overwritten."""
    ready = {path.stem: path for path in sorted(_ready_folder().glob("*.toml"))}
    if model not in ready:
        hint = nearest(model, ready) or "`mechopt models` lists the built-in models."
        raise InputError(f"there is no ready study {model!r}. {hint}")
    study = (out or Path()).expanduser()
    if out is None or study.is_dir():
        study /= ready[model].name
    if os.path.lexists(study):
        raise InputError("this file exists. Give another name with --out, or delete it first.", str(study))
    text = ready[model].read_text(encoding="utf-8")
    contents: dict[Path, bytes] = {}
    for name in _files_named(text):
        content = (ready[model].parent / name).read_bytes()
        free_name = _free_name(study, Path(name), content)
        text = text.replace(f'"{name}', f'"{free_name.as_posix()}')
        contents[study.parent / free_name] = content
    _write_all({path: content for path, content in contents.items() if not path.exists()} | {study: text.encode()})
    if as_json:
        print_json({"study": str(study), "data": [str(path) for path in contents]})
    else:
        print(f"Wrote {', '.join(map(str, [study, *contents]))}. Next: mechopt run {shlex.quote(str(study))}")


def _ready_folder() -> Path:
    package = Path(optimizer.__file__).parent
    return package / "_studies" if (package / "_studies").is_dir() else package.parent / "studies"


def _files_named(text: str) -> list[str]:
    """Return the files that a study needs: its tables, and its model if that is no built-in one."""
    document = tomllib.loads(text)
    tables = [given for given in document.get("data", {}).values() if isinstance(given, str)]
    return list(dict.fromkeys(filter(None, [*tables, document["model"].rpartition(":")[0]])))


def _free_name(study: Path, name: Path, content: bytes) -> Path:
    """Return a name beside the study that is not taken, or that holds this content already."""
    for number in count(1):
        candidate = name if number == 1 else name.with_stem(f"{name.stem}_{number}")
        path = study.parent / candidate
        if path != study and (not os.path.lexists(path) or (path.is_file() and path.read_bytes() == content)):
            break
    return candidate


def _write_all(contents: Mapping[Path, bytes]) -> None:
    """Write every file, or none."""
    written = []
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                written.append(path)
                file.write(content)
    except BaseException:
        for path in written:
            path.unlink()
        raise
