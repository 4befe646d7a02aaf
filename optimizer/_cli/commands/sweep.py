"""`mechopt sweep`"""

import datetime
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from optimizer._base.notices import counted, notice
from optimizer._cli.main import INTERRUPTED, NO_FEASIBLE_DESIGN
from optimizer._cli.output import json_option, print_designs, print_json, progress_bar

if TYPE_CHECKING:
    from optimizer._api.sweep import Outcome

_MOST_DESIGNS_PRINTED = 10
_LOG_SECONDS = 60.0


@click.command("sweep")
@click.argument("study_file", metavar="STUDY")
@click.option("--out", metavar="DIR", help="The output folder. Default: results/<study's name>.")
@click.option("--seed", type=int, metavar="N", help="Use this seed in place of the study's.")
@click.option(
    "--keep", type=click.Choice(["all", "feasible"]), default="all", help="Which rows to store. Default: all."
)
@click.option("--fresh", is_flag=True, help="Move the folder's results aside, and start again.")
@click.option("--workers", type=click.IntRange(min=1), metavar="N", help="Sweep in N processes on this machine.")
@click.option("--scheduler", metavar="ADDRESS", help="Sweep on the Dask cluster with this scheduler.")
@click.option("--shard", metavar="I/N", help="Do only the I-th of N shares, counted from 0, as a job of an array.")
@json_option
def command(
    study_file: str,
    out: str | None,
    seed: int | None,
    keep: str,
    fresh: bool,
    workers: int | None,
    scheduler: str | None,
    shard: str | None,
    as_json: bool,
) -> None:
    """Evaluate STUDY, a TOML file, at every point of its [sweep].

    Writes DIR/sweep/*.parquet, and with a [goal] the best designs to DIR/study.db. A second call does what is missing.
    """
    from optimizer._study.loading import load_study

    study = load_study(study_file, seed)

    from optimizer._api.sweep import sweep_study
    from optimizer._storage.manifest import folder_for

    with progress_bar(study.name) as bar:
        folder, show = folder_for(study, out), _Progress(bar)
        outcome = sweep_study(
            study, folder, keep=keep, fresh=fresh, workers=workers, scheduler=scheduler, shard=shard, show=show
        )
    if as_json:
        print_json({"designs": outcome.listed.records(), **outcome.fields})
    else:
        _print_summary(outcome, shard)
    if outcome.interrupted:
        notice(f"Interrupted. The finished parts are kept in {folder}; the same command, without --fresh, goes on.")
        click.get_current_context().exit(INTERRUPTED)
    if not outcome.finished:
        notice("The sweep is unfinished: other shards' parts are missing." if shard else outcome.sweep.unfinished_note)
    elif shard and (study.goal.objectives or study.goal.requirements):
        notice("All shards are done. Call `mechopt sweep` without --shard to put the best designs into study.db.")
    if len(outcome.listed) and not outcome.listed.feasible.any():
        blamed = outcome.listed.violated.sum(axis=1)
        names = [name for name, flag in zip(outcome.listed.schema.constraints, blamed, strict=True) if flag]
        notice(f"No feasible design. The nearest ones violate: {'; '.join(names)}.")
        click.get_current_context().exit(NO_FEASIBLE_DESIGN)


class _Progress:
    """A bar on a terminal, and a line a minute in a job's log."""

    def __init__(self, bar: Callable[[float | None, str], None]) -> None:
        self._bar, self._logged_at, self._note = bar, 0.0, ""
        self._done = -1

    def __call__(self, done: int, to_do: int, seconds: float) -> None:
        if done != self._done:  # between two parts, the estimate would only drift upward
            left = f", {datetime.timedelta(seconds=round(seconds * (to_do - done) / done))} left" if done else ""
            self._done, self._note = done, f"{done:,} of {to_do:,} points{left}"
        self._bar(done / to_do, self._note)
        if not sys.stderr.isatty() and seconds - self._logged_at > _LOG_SECONDS:
            self._logged_at = seconds
            notice(f"{self._note}.")


def _print_summary(outcome: "Outcome", shard: str | None) -> None:
    listed, sweep = outcome.listed, outcome.sweep
    aims = (aim.text for aim in listed.schema.objectives)
    used = sorted(outcome.problem.study.goal.names, key=listed.schema.row.__getitem__)
    print_designs(listed.take(slice(_MOST_DESIGNS_PRINTED)), list(dict.fromkeys([*listed.schema.ranges, *aims, *used])))
    if len(listed) > _MOST_DESIGNS_PRINTED:
        print(f"… and {len(listed) - _MOST_DESIGNS_PRINTED:,} more, in {outcome.folder / 'designs.csv'}.")
    if len(listed):
        print()
    who = f"Shard {shard}: " if shard else ""
    print(f"{who}{counted(outcome.evaluations, 'point')} evaluated in {outcome.seconds:.3g} s, into {sweep.directory}.")
    if outcome.finished:
        points = counted(sweep.points, "point")
        print(f"The sweep is finished: {points}, {sweep.feasible:,} feasible, {sweep.rows:,} stored.")
