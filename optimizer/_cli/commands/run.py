"""`mechopt run`"""

from pathlib import Path

import click

from optimizer._base.notices import notice
from optimizer._cli.main import INTERRUPTED, NO_FEASIBLE_DESIGN
from optimizer._cli.output import json_option, print_json, progress_bar


@click.command("run")
@click.argument("study_file", metavar="STUDY")
@click.option("--out", metavar="DIR", help="The output folder. Default: results/<study's name>.")
@click.option("--seed", type=int, metavar="N", help="Use this seed in place of the study's.")
@click.option(
    "--top", type=click.IntRange(min=0), metavar="N", help="List N designs; 0 lists every feasible one stored."
)
@click.option("--fresh", is_flag=True, help="Move the folder's results aside, and start again.")
@click.option("--workers", type=click.IntRange(min=1), metavar="N", help="Search in N processes on this machine.")
@click.option("--scheduler", metavar="ADDRESS", help="Search on the Dask cluster with this scheduler.")
@json_option
def command(
    study_file: str,
    out: str | None,
    seed: int | None,
    top: int | None,
    fresh: bool,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Search for the best designs of STUDY, a TOML file.

    Writes DIR/study.db and DIR/designs.csv. A second call resumes, and Ctrl-C keeps all found so far.
    """
    from optimizer._storage.lock import refuse_if_in_use

    if out is not None:  # before the seconds that imports take
        refuse_if_in_use(Path(out))

    from optimizer._study.loading import load_study

    study = load_study(study_file, seed)

    from optimizer._api.run import run_study
    from optimizer._cli.run_summary import blockers, print_summary
    from optimizer._storage.manifest import folder_for

    with progress_bar(study.name) as show:
        folder = folder_for(study, out)
        outcome = run_study(study, folder, top=top, fresh=fresh, workers=workers, scheduler=scheduler, show=show)
    if as_json:
        fields = {name: getattr(outcome, name) for name in ("evaluations", "seconds", "search_seconds", "complete")}
        print_json({"designs": outcome.listed.records(), **fields})
    else:
        print_summary(outcome, shorten=top is None)
    if outcome.interrupted:
        notice(f"Interrupted. All found so far is kept in {folder}; the same command, without --fresh, goes on.")
        click.get_current_context().exit(INTERRUPTED)
    if not outcome.listed.feasible.any():
        notice(blockers(outcome))
        click.get_current_context().exit(NO_FEASIBLE_DESIGN)
