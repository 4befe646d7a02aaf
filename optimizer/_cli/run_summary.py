"""What `mechopt run` tells a person."""

import math
import shutil
import textwrap

import numpy as np

from optimizer._api.run import Outcome
from optimizer._base.notices import counted
from optimizer._cli.output import cell_text, print_designs
from optimizer._storage import files
from optimizer._study.designs import Designs
from optimizer._study.proof import solved_names
from optimizer._study.spec import PASS_RATE

_MOST_ROWS = 40
_FEW_OUTPUTS = 4  # so few are all shown
_SAMPLED = f"{PASS_RATE} comes from a sample of parts, so a design that only just meets it may be missing."


def print_summary(outcome: Outcome, shorten: bool) -> None:
    listed = outcome.listed
    if len(listed):
        print(_wrapped(_heading(outcome)))
        shown = _some_of(listed) if shorten else listed
        print_designs(shown, _telling_names(outcome))
        if len(shown) < len(listed):
            print(f"Shown: {len(shown)} of {len(listed):,}. --top N shows the first N.")
        print()
    print(_wrapped(f"{counted(outcome.evaluations, 'evaluation')} in {outcome.seconds:.2f} s. {_proof(outcome)}"))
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
    proof = "Proven: the whole space was covered"
    if (size := math.prod(domain.count or 1 for domain in outcome.problem.variables.values())) > outcome.evaluations:
        proof += f" ({counted(size, 'design')}, evaluated or ruled out)"
    if solved := _solved(outcome):
        proof += f", for the values of {', '.join(solved)} that the model solved; other values were not tried"
    return f"{proof}. {_SAMPLED}" if PASS_RATE in outcome.problem.study.goal.names else f"{proof}."


def _solved(outcome: Outcome) -> list[str]:
    return solved_names(outcome.listed, outcome.problem.study.settings)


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
