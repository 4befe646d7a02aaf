"""`python -m benchmarks [--quick] [RACE ...]` runs the races and rewrites their parts of docs/performance.md.

`--quick` only proves that they work, and writes nothing.
"""

import multiprocessing
import os
import pkgutil
from concurrent.futures import ProcessPoolExecutor

import click

from benchmarks import races
from benchmarks.measuring import run_race
from benchmarks.page import rewrite_page, table_lines

_NAMES = [module.name for module in pkgutil.iter_modules(races.__path__)]


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(_NAMES))
@click.option("--quick", is_flag=True)
def main(names: tuple[str, ...], quick: bool) -> None:
    # Races that say "one thread" hold the peers' libraries to that too.
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    names, results = names or tuple(_NAMES), []
    # A process for each race, so that none inherits another's imports, settings or memory.
    with ProcessPoolExecutor(2 if quick else 1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for result in pool.map(run_race, names, [quick] * len(names)):
            results.append(result)
            print(f"{result.name}: {len(result.rows)} rows in {result.seconds:.0f} s", flush=True)
            if not quick:
                print("\n".join(table_lines(result)), flush=True)
    if not quick:
        rewrite_page(results)


if __name__ == "__main__":
    main()
