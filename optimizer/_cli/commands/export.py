"""`mechopt export`"""

import click

from optimizer._cli.output import json_option, print_json


@click.command("export")
@click.argument("source", metavar="DIR[:TRIAL]")
@click.option("--out", metavar="FILE", required=True, help="Ends in .csv, .parquet, .xlsx, .svg or .dxf.")
@click.option("--top", type=click.IntRange(min=0), metavar="N", help="Write N designs; 0 writes every feasible one.")
@click.option("--outlines", is_flag=True, help="Write the points of one design's outlines as the table.")
@click.option("--sweep", is_flag=True, help="Write the sweep's rows, where the folder also holds a run.")
@json_option
def command(source: str, out: str, top: int | None, outlines: bool, sweep: bool, as_json: bool) -> None:
    """Write a folder's designs as a table, or one design's outlines for CAD.

    SVG and DXF are in mm, with a layer per part. They hold the best design, unless TRIAL names another.
    """
    from optimizer._api.export import export

    path = export(source, out, top=top, outlines=outlines, sweep=sweep)
    if as_json:
        print_json({"path": str(path)})
    else:
        print(f"Wrote {path}")
