"""What `mechopt run` tells a person."""

import shutil
import textwrap

import numpy as np

from optimizer._api.run import Outcome
from optimizer._cli.output import cell_text, print_designs
from optimizer._models.quantities import LeftOut
from optimizer._storage import files
from optimizer._study.designs import Designs
from optimizer._study.spec import PASS_RATE

_MOST_ROWS = 40
_FEW_OUTPUTS = 4  # so few are all shown


def print_summary(outcome: Outcome, shorten: bool) -> None:
    listed = outcome.listed
    if len(listed):
        print(_wrapped(_heading(outcome)))
        shown = _some_of(listed) if shorten else listed
        print_designs(shown, _telling_names(outcome))
        if len(shown) < len(listed):
            print(f"Shown: {len(shown)} of {len(listed):,}. --top N shows the first N.")
        print()
    print(_wrapped(f"{outcome.evaluations:,} evaluations in {outcome.seconds:.2f} s. {_proof(outcome)}"))
    print(f"Every parameter and output: {outcome.folder / files.DESIGNS_CSV}")


def blockers(outcome: Outcome) -> str:
    """Say that no design is feasible, and what the nearest ones violate."""
    listed, study = outcome.listed, outcome.problem.study
    meanings = {condition.name: f" ({condition.meaning})" for condition in study.model.conditions if condition.meaning}
    counts = listed.violated.sum(axis=1)
    proven = outcome.complete and not _solved(outcome)
    lines = [f"{study.source}: no feasible design {'exists' if proven else 'was found'}."]
    if counts.any():
        lines[0] += " What blocks the nearest ones:"
    for row in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]:
        name = listed.schema.constraints[row]
        lines.append(cell_text(f"  {name}{meanings.get(name, '')}: violated by {counts[row]} of {len(listed)}"))
    budget = "" if outcome.complete else ", or allow more `evaluations` under [search]"
    return "\n".join([*lines, f"Widen a range or relax a requirement{budget}."])


def _heading(outcome: Outcome) -> str:
    listed, aims = outcome.listed, outcome.listed.schema.objectives
    if not listed.feasible.any():
        return "No feasible design. The nearest ones:"
    if not aims:
        return "Feasible designs:"
    goal = ", ".join(f"{aim.direction} {aim.text}" for aim in aims)
    return cell_text(f"{'Best designs' if len(aims) == 1 else 'Trade-offs'} ({goal}):")


def _proof(outcome: Outcome) -> str:
    if not outcome.complete:
        return "Not proven: the search did not cover the whole space."
    solved = _solved(outcome)
    caveat = (
        f" for the values of {', '.join(solved)} that the model solved; other values were not tried" if solved else ""
    )
    return f"Proven: the whole space was covered{',' if solved else ''}{caveat}."


def _solved(outcome: Outcome) -> list[str]:
    """Return the parameters that the model picked by a rule of its own."""
    given = outcome.problem.study.settings
    return [
        parameter.name
        for parameter in outcome.listed.schema.parameters
        if isinstance(parameter.default, LeftOut)
        and parameter.default.solved
        and parameter.name not in given
        and np.isfinite(outcome.listed[parameter.name]).any()
    ]


def _telling_names(outcome: Outcome) -> list[str]:
    """Return the objectives, the parameters that were varied or solved, and the outputs that the goal names."""
    schema = outcome.listed.schema
    chosen = {*schema.ranges, *_solved(outcome)}
    in_goal = outcome.problem.study.goal.names | {PASS_RATE}
    outputs = [output.name for output in schema.outputs]
    if len(outputs) > _FEW_OUTPUTS:
        outputs = [name for name in outputs if name in in_goal]
    parameters = [parameter.name for parameter in schema.parameters if parameter.name in chosen]
    return list(dict.fromkeys([*(aim.text for aim in schema.objectives), *parameters, *outputs]))


def _some_of(listed: Designs) -> Designs:
    """Return the start of a long list, or designs from end to end of a Pareto set."""
    if len(listed) <= _MOST_ROWS or len(listed.schema.objectives) < 2:
        return listed.take(slice(_MOST_ROWS))
    return listed.take(np.linspace(0, len(listed) - 1, _MOST_ROWS // 2).round().astype(int))


def _wrapped(text: str) -> str:
    return textwrap.fill(text, shutil.get_terminal_size().columns)
