"""Where each name and each part of the goal stands in the kernels' table."""

from collections.abc import Mapping

import numpy as np

from kernels.goal.setup import Setup
from kernels.jit import Floats
from optimizer._expressions.assembler import Assembler, Margin
from optimizer._expressions.tree import Call, Comparison, Expression
from optimizer._models.batch import default_number
from optimizer._models.contract import Plan
from optimizer._models.quantities import Domain, Output
from optimizer._study.designs import Aim, Schema
from optimizer._study.space import variable_arrays
from optimizer._study.spec import PASS_RATE, Study

_PASS_RATE_OUTPUT = Output(PASS_RATE, "share of made parts that meet the conditions and the other requirements")


def schema_of(study: Study, ranges: Mapping[str, Domain]) -> Schema:
    model, goal = study.model, study.goal
    existence = dict.fromkeys(f"{objective.expression.text} exists" for objective in goal.objectives)
    return Schema(
        parameters=model.parameters,
        outputs=(*model.outputs, _PASS_RATE_OUTPUT) if study.tolerances else model.outputs,
        objectives=tuple(Aim(objective.expression.text, objective.direction) for objective in goal.objectives),
        conditions=tuple(condition.name for condition in model.conditions),
        requirements=(*(requirement.text for requirement in goal.requirements), *existence),
        ranges=dict(ranges),
    )


def setup_of(study: Study, plan: Plan, schema: Schema) -> Setup:
    """Return the problem's arrays, with no addresses and no made parts yet."""
    kernel, goal = plan.kernel, study.goal
    first_output = len(kernel.parameters)
    first_margin = first_output + len(kernel.outputs)
    pass_rate_row = first_margin + len(kernel.conditions)
    violation_row = pass_rate_row + 1
    rows = {PASS_RATE: pass_rate_row}
    rows |= {output.name: first_output + kernel.outputs.index(output.name) for output in study.model.outputs}
    rows |= {parameter.name: kernel.parameters.index(parameter.name) for parameter in schema.parameters}
    conditions = [first_margin + kernel.conditions.index(name) for name in schema.conditions]

    program = Assembler(rows, violation_row + 1)
    of_parts = [need for need in goal.requirements if not (study.tolerances and PASS_RATE in need.names)]
    margins = {need.text: _margin(program, need) for need in of_parts}
    part_steps = len(program.steps)
    margins |= {need.text: _margin(program, need) for need in goal.requirements}
    objectives = [program.value(objective.expression.tree) for objective in goal.objectives]
    minimised = [
        row if objective.direction == "minimize" else program.value(Call("negate", (objective.expression.tree,)))
        for objective, row in zip(goal.objectives, objectives, strict=True)
    ]
    required = {text: margin.row for text, margin in margins.items()}
    required |= {
        f"{aim.text} exists": program.exists(row) for aim, row in zip(schema.objectives, objectives, strict=True)
    }

    equalities = [row for margin in margins.values() for row in margin.equalities]
    pieces = equalities + conditions + [row for margin in margins.values() for row in margin.inequalities]
    design = [rows[quantity.name] for quantity in schema.quantities] + objectives + conditions
    design += [required[text] for text in schema.requirements]
    variables, options = variable_arrays(plan.variables, kernel.parameters)
    return Setup(
        score=0,
        evaluate=0,
        refine=0,
        sample_parts=0,
        constants=kernel.constants,
        fixed=_fixed_values(study, plan),
        fixed_rows=np.flatnonzero([name not in plan.variables for name in kernel.parameters]),
        variables=variables,
        options=options,
        steps=program.steps,
        numbers=program.numbers,
        constraint_rows=np.array([*conditions, *required.values()], np.int64),
        part_steps=part_steps,
        part_constraints=len(conditions) + len(of_parts),
        errors=np.empty((0, 0)),
        caution=0.0,
        first_output=first_output,
        first_margin=first_margin,
        pass_rate_row=pass_rate_row,
        violation_row=violation_row,
        height=program.height,
        record_rows=np.array([violation_row, *minimised, *pieces, *design], np.int64),
        objectives=len(objectives),
        pieces=len(pieces),
        equalities=len(equalities),
    )


def _margin(program: Assembler, requirement: Expression) -> Margin:
    assert isinstance(requirement.tree, Comparison)
    return program.margin(requirement.tree)


def _fixed_values(study: Study, plan: Plan) -> Floats:
    values = {parameter.name: default_number(parameter) for parameter in study.model.parameters}
    values |= {name: setting for name, setting in study.settings.items() if not isinstance(setting, Domain)}
    values |= dict.fromkeys(plan.ranges, np.nan)
    return np.array([values.get(name, np.nan) for name in plan.kernel.parameters], np.float64)
