"""`mechopt tolerance`"""

import click

from optimizer._cli.output import cell_text, json_option, print_json, print_table, progress_bar


@click.command("tolerance")
@click.argument("study_file", metavar="STUDY")
@click.option("--out", metavar="DIR", help="The output folder. Default: results/<study's name>.")
@click.option("--trial", type=click.IntRange(min=0), metavar="N", help="Analyse this trial, not the best design.")
@click.option("--samples", type=int, metavar="N", help="How many parts to make.")
@click.option("--seed", type=int, metavar="N", help="Use this seed in place of the study's.")
@click.option("--fresh", is_flag=True, help="Move the folder's results aside; for a study in which nothing varies.")
@json_option
def command(
    study_file: str,
    out: str | None,
    trial: int | None,
    samples: int | None,
    seed: int | None,
    fresh: bool,
    as_json: bool,
) -> None:
    """Show how many parts pass, when a design of STUDY is made within its [tolerances].

    The design is the best that `run` stored. A study in which nothing varies needs no run.
    """
    from optimizer._api.tolerance import analyse_tolerances
    from optimizer._report.tolerance_text import tolerance_text
    from optimizer._storage.manifest import folder_for
    from optimizer._study.loading import load_study

    study = load_study(study_file, seed)
    folder = folder_for(study, out)
    with progress_bar(study.name) as show:
        found = analyse_tolerances(study, folder, trial, samples, fresh, lambda share: show(share, ""))
    if as_json:
        print_json(found)
        return
    units = {each.name: each.unit for each in study.model.parameters}
    text = tolerance_text(found, units | {each.name: each.unit for each in study.model.outputs})
    print("\n".join(map(cell_text, [text.headline, *text.notes])))
    for header, *rows in text.tables:
        print()
        print_table(header, rows)
    print(f"\nSaved in {folder}.")
