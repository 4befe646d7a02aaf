"""A study, compiled: values of its variables in, judged designs out."""

from functools import cached_property

import numba
import numpy as np

from kernels.goal.made_parts import sample_parts
from kernels.goal.scoring import score, score_values
from kernels.goal.setup import VARIABLE, Setup
from kernels.jit import Floats
from optimizer._base.compiling import MATRIX, cached, entry
from optimizer._base.errors import InputError
from optimizer._models.batch import BATCH_SIGNATURE, explained
from optimizer._models.contract import Plan
from optimizer._study.designs import Designs
from optimizer._study.layout import schema_of, setup_of
from optimizer._study.made_parts import FRESH_FACTOR, common_part_count, part_errors
from optimizer._study.space import from_unit
from optimizer._study.spec import PASS_RATE, Study


class Problem:
    """With `planned`, the model may search other variables than the study's ranges, and solve the rest.

    The evaluating methods may be called from several threads at once.
    """

    def __init__(self, study: Study, planned: bool = True) -> None:
        self.study, self.planned = study, planned
        model = study.model
        plan = _models_plan(study)
        self.schema = schema_of(study, plan.ranges if plan else study.ranges)
        self.plan = plan if plan and planned else Plan(model.kernel, study.ranges, study.ranges)
        self.variables = dict(self.plan.variables)
        _check_given(study, self.plan)

        kernel = self.plan.kernel
        setup = setup_of(study, self.plan, self.schema)
        self.setup_type = numba.typeof(setup)
        with explained(model):
            evaluate = entry(kernel.evaluate, BATCH_SIGNATURE).address
        scorer = entry(score, (self.setup_type, MATRIX, numba.int64, MATRIX))
        self.setup = setup._replace(score=scorer.address, evaluate=evaluate)
        self.cost = kernel.cost  # rough seconds per design in a search
        if study.tolerances:
            parts = common_part_count(kernel)
            self.setup = self.setup._replace(
                sample_parts=entry(sample_parts, (self.setup_type, MATRIX)).address,
                errors=part_errors(study, kernel, parts, seed=0),
            )
            self.cost *= 1 + parts * (PASS_RATE in study.goal.names)
        self._design_rows = self.setup.record_rows[len(self.setup.record_rows) - self.schema.height :]

    def from_unit(self, unit: Floats) -> Floats:
        """Return the variables' values at points of the unit cube; both have a row per variable."""
        return from_unit(self.setup, unit)

    def evaluate(self, values: Floats) -> Designs:
        """Evaluate values of the variables: a row per variable, a column per design."""
        return self._evaluate(self.setup, values)

    def evaluate_given(self, parameters: Floats) -> Designs:
        """Evaluate a row per parameter of the schema. NaN reaches the kernel, for it to solve."""
        return self._evaluate(self._of_parameters(self.setup), parameters)

    def confirmed(self, designs: Designs) -> Designs:
        """Judge designs again on more made parts, and fresh ones, since a search favours the luck of its own."""
        if not self.study.tolerances or not len(designs):
            return designs
        return self._evaluate(self._fresh_setup, designs.table[: len(self.schema.parameters)])

    @cached_property
    def _fresh_setup(self) -> Setup:
        kernel = self.plan.kernel
        errors = part_errors(self.study, kernel, FRESH_FACTOR * common_part_count(kernel), seed=1)
        return self._of_parameters(self.setup._replace(errors=errors))

    def _of_parameters(self, setup: Setup) -> Setup:
        """Return the setup with each declared parameter as a variable."""
        variables = np.zeros((len(self.schema.parameters), setup.variables.shape[1]))
        variables[:, VARIABLE.row] = self._design_rows[: len(variables)]
        return setup._replace(variables=variables, fixed_rows=np.arange(setup.first_output))

    def _evaluate(self, setup: Setup, values: Floats) -> Designs:
        rows = self._design_rows
        table = np.empty((len(rows), values.shape[1]))
        with explained(self.study.model):
            cached(score_values)(setup, np.require(values, np.float64, ["C", "W"]), rows, table)
        return Designs(self.schema, table)


def _models_plan(study: Study) -> Plan | None:
    model = study.model
    try:
        return model.plan(model, study.settings, study.goal.names) if model.plan else None
    except InputError as error:
        raise error.at(study.source) from None


def _check_given(study: Study, plan: Plan) -> None:
    for parameter in study.model.parameters:
        if parameter.default is None and parameter.name not in study.settings and parameter.name not in plan.ranges:
            raise InputError(
                f"it has no default. Write {parameter.name} = a value, a list or {{ min = …, max = … }}.",
                study.source,
                f"parameters.{parameter.name}",
            )
