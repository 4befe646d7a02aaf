"""`mechopt sensitivity`"""

from itertools import groupby
from typing import Any

import click

from optimizer._cli.output import json_option, print_json, print_table, progress_bar


@click.command("sensitivity")
@click.argument("study_file", metavar="STUDY")
@click.option("--out", metavar="DIR", help="The output folder. Default: results/<study's name>.")
@click.option("--output", "outputs", multiple=True, metavar="NAME", help="Analyse this output only; may be repeated.")
@click.option("--samples", type=int, metavar="N", help="Base points; each costs parameters + 3 evaluations.")
@click.option("--seed", type=int, metavar="N", help="Use this seed in place of the study's.")
@click.option("--fresh", is_flag=True, help="Move the folder's results aside.")
@json_option
def command(
    study_file: str,
    out: str | None,
    outputs: tuple[str, ...],
    samples: int | None,
    seed: int | None,
    fresh: bool,
    as_json: bool,
) -> None:
    """Show each parameter's share in the variance of each output, over the ranges of STUDY (Sobol indices)."""
    from optimizer._api.sensitivity import analyse_sensitivity
    from optimizer._storage.manifest import folder_for
    from optimizer._study.loading import load_study

    study = load_study(study_file, seed)
    folder = folder_for(study, out)
    with progress_bar(study.name) as show:
        found = analyse_sensitivity(study, folder, outputs, samples, fresh, lambda share: show(share, ""))
    if as_json:
        print_json(found)
        return
    if found["indices"]:
        print_table(["output", "parameter", "first", "interval", "total", "interval"], _rows(found["indices"]))
        print("\nfirst: the share of the variance from a parameter alone. total: with its interactions.")
    if found["constant"]:
        print(f"These do not vary: {', '.join(found['constant'])}.")
    print(found["treatment"])
    print(f"{found['evaluations']:,} evaluations; {100 * found['confidence']:g} % intervals. Saved in {folder}.")


def _rows(indices: list[dict[str, Any]]) -> list[list[str]]:
    rows = []
    for output, entries in groupby(indices, lambda entry: entry["output"]):
        for place, entry in enumerate(sorted(entries, key=lambda entry: -entry["total"])):
            rows.append(["" if place else output, entry["parameter"]])
            for kind in ("first", "total"):
                rows[-1] += [f"{entry[kind]:z.3f}", f"{entry[f'{kind}_low']:z.3f} to {entry[f'{kind}_high']:z.3f}"]
    return rows
