"""An output folder as its readers see it. Nothing here runs code from the folder: only a built-in model draws."""

import itertools
import math
import os
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from optimizer._analysis.choice import knee_order
from optimizer._analysis.sweep_summary import SweepSummary, summarise, verdicts_only
from optimizer._base.errors import InputError
from optimizer._base.notices import notice, notice_once
from optimizer._models.batch import with_data
from optimizer._models.contract import Model
from optimizer._models.pictures import Picture, Remark
from optimizer._models.quantities import Domain, Options, Parameter, Range
from optimizer._models.registry import BUILTIN_NAMES, builtin_model
from optimizer._storage.folder import read_folder
from optimizer._storage.sweep_parts import StoredSweep, read_sweep
from optimizer._study.designs import Designs, Schema
from optimizer._study.ranking import DEFAULT_TOP, best

_WITH_TRIAL = re.compile(r"(.+):#?([0-9]{1,18})", re.DOTALL)


def split_source(source: object) -> tuple[Path, int | None]:
    """Split DIR:TRIAL. A folder whose own name ends like that is taken whole. A run's result stands for its folder."""
    source = getattr(source, "folder", source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{source!r} names no designs. Give an output folder, as DIR or DIR:TRIAL.")
    text = os.path.expanduser(source)
    if os.path.exists(text):
        return Path(text), None
    if match := _WITH_TRIAL.fullmatch(text):
        return Path(match[1]), int(match[2])
    folder, _, trial = text.rpartition(":")
    if os.path.isdir(folder):
        raise InputError(f"{trial!r} is no trial number. Write {folder}:7, say, or {folder} for its best.", text)
    return Path(text), None


def _domain(parameter: Parameter, written: Any) -> Domain:
    if isinstance(written, list):
        return Options(
            tuple(map(float, map(parameter.choices.index, written) if parameter.kind == "choice" else written))
        )
    step = written.get("step", 1.0 if parameter.kind == "whole" else None)
    return Range(written["min"], written["max"], step, written.get("log", False))


def _first_feasible(sweep: StoredSweep, schema: Schema, count: int) -> Designs:
    found = [Designs.none(schema)]
    for designs in sweep.designs(schema, [number for number, part in sweep.parts.items() if part.feasible]):
        found.append(designs.take(np.flatnonzero(designs.feasible)[:count]))
        if not (count := count - len(found[-1])):
            break
    return verdicts_only(Designs.joined(found))


def _best_points(sweep: StoredSweep, schema: Schema) -> Designs:
    if not schema.objectives and sweep.feasible:
        return _first_feasible(sweep, schema, DEFAULT_TOP)
    from optimizer._storage.sweep_parts_best import candidates

    found, exact = candidates(sweep, schema)
    return found if exact else verdicts_only(found)


class Results:
    def __init__(self, path: str | Path) -> None:
        self.folder = read_folder(path)
        self.schema = self.folder.schema
        self.sweep = read_sweep(self.folder.path)
        if self.sweep and not self.sweep.finished:
            notice(self.sweep.unfinished_note)

    @cached_property
    def searches(self) -> list[dict[str, Any]]:
        """Return the calls of `run`."""
        return [call for call in self.folder.calls if not call["method"].endswith("sweep")]

    @property
    def complete(self) -> bool:
        """Say whether a search or a sweep covered the whole space."""
        if any(call["complete"] for call in self.searches):
            return True
        if self.schema.ranges.keys() - self.swept_ranges.keys():
            return False
        size = math.prod(domain.count or 0 for domain in self.swept_ranges.values())
        return bool(self.sweep and self.sweep.finished and self.sweep.method == "grid" and self.sweep.points == size)

    @cached_property
    def swept_ranges(self) -> dict[str, Domain]:
        """Return the ranges that the study itself gives. A search may add others."""
        given = self.folder.snapshot["parameters"]
        varied = [each for each in self.schema.parameters if isinstance(given.get(each.name), dict | list)]
        return {each.name: _domain(each, given[each.name]) for each in varied}

    @cached_property
    def summary(self) -> SweepSummary | None:
        return summarise(self.sweep, self.schema, self.swept_ranges) if self.sweep else None

    @property
    def key(self) -> str:
        """Return what the designs' numbers count. A sweep may have put nothing into study.db."""
        return "point" if self.sweep and not len(self.folder.designs) else "trial"

    @cached_property
    def stored(self) -> Designs:
        """Return the trials; or of a sweep without any, its best points."""
        return _best_points(self.sweep, self.schema) if self.sweep and self.key == "point" else self.folder.designs

    @cached_property
    def listed(self) -> Designs:
        """Return what `run` lists."""
        return best(self.stored)

    @property
    def is_pareto(self) -> bool:
        return len(self.schema.objectives) > 1 and bool(self.listed.feasible.any())

    def top(self, count: int | None) -> Designs:
        """Return what `run` lists with this `--top`."""
        if count and self.sweep and self.key == "point" and self.sweep.feasible and not self.schema.objectives:
            return _first_feasible(self.sweep, self.schema, count)
        return best(self.stored, count)

    def proposed(self, count: int = 1) -> Designs:
        """Return the best designs. Of a Pareto set: the knee, the extremes, and others evenly spread."""
        self.require_designs()
        if self.is_pareto:
            return self.listed.take(knee_order(self.listed, count))
        return (self.listed if count <= len(self.listed) else self.top(count)).take(slice(count))

    def design(self, number: int | None) -> Designs:
        """Return the design with this number, or the proposed one."""
        if number is None:
            return self.proposed()
        parts: Iterable[Designs] = [self.stored]
        if self.sweep and self.key == "point" and (place := number // self.sweep.plan.part_size) in self.sweep.parts:
            parts = itertools.chain(parts, map(verdicts_only, self.sweep.designs(self.schema, [place])))
        for part in parts:
            if len(places := np.flatnonzero(part.trials == number)):
                return part.take(places[:1])
        numbers = self.listed.trials
        example = f" The first one listed is {numbers[0]}." if numbers is not None and len(numbers) else ""
        raise InputError(f"it holds no {self.key} {number!r}.{example}", str(self.folder.path))

    def require_designs(self) -> None:
        if not len(self.stored):
            cause = "it holds no designs. `mechopt run` or `mechopt sweep` stores them."
            raise InputError(cause, str(self.folder.path))

    @cached_property
    def model(self) -> Model | None:
        """Return the built-in model, bound to the stored data; None for a user's model."""
        snapshot = self.folder.snapshot
        if snapshot["sources"] or snapshot["model"] not in BUILTIN_NAMES:
            return None
        model = with_data(builtin_model(snapshot["model"]), self.folder.data)
        names = {each.name for each in model.parameters} | {each.name for each in model.outputs}
        if not names <= self.schema.row.keys():
            notice(f"{self.folder.path} is from another version of the model {model.name}, so nothing is drawn.")
            return None
        return model

    def pictures(self, design: Designs) -> Sequence[Picture]:
        if self.model is None or self.model.draw is None:
            return ()
        try:
            with np.errstate(all="ignore"):
                return self.model.draw(self.model, design.values())
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            # Its numbers still stand, and so do the other designs' drawings.
            notice_once(f"A design could not be drawn: {error!r}")
            return [Remark("This design could not be drawn.")]
