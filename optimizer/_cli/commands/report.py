"""`mechopt report`"""

import click

from optimizer._cli.output import json_option, print_json


@click.command("report")
@click.argument("folder", metavar="DIR")
@click.option("--out", metavar="FILE", help="Write the page here. Default: DIR/report.html.")
@click.option(
    "--trial", "trials", type=click.IntRange(min=0), multiple=True, metavar="N", help="Draw and pick this trial too."
)
@json_option
def command(folder: str, out: str | None, trials: tuple[int, ...], as_json: bool) -> None:
    """Write one HTML page, which works offline, on the run or the sweep in DIR."""
    from optimizer._api.report import report

    written = report(folder, out, trials=trials)
    if as_json:
        print_json({"path": str(written.path), "complete": written.complete})
    else:
        print(f"Wrote {written.path}")
