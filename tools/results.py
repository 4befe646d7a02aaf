"""`make results`: runs each ready study, and keeps its best designs and a picture in results/."""

import sys
import tempfile
from pathlib import Path

import optimizer
from optimizer._report.overview import overview_svg
from optimizer._storage.designs_csv import write_designs_csv
from optimizer._storage.folder import read_folder
from optimizer._storage.sweep_parts import read_sweep
from optimizer._study.designs import Designs
from optimizer._study.loading import load_study
from optimizer._study.ranking import best

ROOT = Path(__file__).parent.parent
_MOST_ROWS = 25


def rebuild(path: Path) -> None:
    study = load_study(path)
    with tempfile.TemporaryDirectory() as scratch:
        searched = study.goal.objectives or study.goal.requirements
        result = (optimizer.run if searched else optimizer.sweep)(path, scratch)
        folder, sweep = read_folder(Path(scratch)), read_sweep(Path(scratch))
        designs = Designs.joined(list(sweep.designs(folder.schema))) if sweep else best(folder.designs)
    out = ROOT / "results" / path.stem
    out.mkdir(parents=True, exist_ok=True)
    shown = designs.take(slice(None, None, -(-len(designs) // _MOST_ROWS)))
    write_designs_csv(out / "best.csv", designs.schema, [shown])
    (out / "picture.svg").write_text(overview_svg(designs, study.model), encoding="utf-8")
    feasible = int(designs.feasible.sum())
    print(f"{path.stem}: {feasible} feasible designs, {result.evaluations:,} evaluations, {result.seconds:.2f} s")


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(path.stem for path in (ROOT / "studies").glob("*.toml")):
        rebuild(ROOT / "studies" / f"{name}.toml")
