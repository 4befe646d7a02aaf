"""A schema as JSON, so that stored designs can be read without their model."""

import dataclasses
import math
from typing import Any

from optimizer._input.limits import Limits
from optimizer._models.quantities import LeftOut, Options, Output, Parameter, Range
from optimizer._study.designs import Aim, Schema


def schema_to_json(schema: Schema) -> dict[str, Any]:
    return {
        "parameters": [_parameter_to_json(parameter) for parameter in schema.parameters],
        "outputs": [dataclasses.asdict(output) for output in schema.outputs],
        "objectives": [aim._asdict() for aim in schema.objectives],
        "conditions": list(schema.conditions),
        "requirements": list(schema.requirements),
        "ranges": {name: dataclasses.asdict(domain) for name, domain in schema.ranges.items()},
    }


def schema_from_json(stored: dict[str, Any]) -> Schema:
    return Schema(
        parameters=tuple(_parameter_from_json(parameter) for parameter in stored["parameters"]),
        outputs=tuple(Output(**output) for output in stored["outputs"]),
        objectives=tuple(Aim(**aim) for aim in stored["objectives"]),
        conditions=tuple(stored["conditions"]),
        requirements=tuple(stored["requirements"]),
        ranges={
            name: Options(tuple(domain["values"])) if "values" in domain else Range(**domain)
            for name, domain in stored["ranges"].items()
        },
    )


def _parameter_to_json(parameter: Parameter) -> dict[str, Any]:
    limits = {side: bound for side, bound in parameter.limits._asdict().items() if math.isfinite(bound)}
    stored = dataclasses.asdict(parameter) | {"limits": limits}
    if isinstance(parameter.default, float) and not math.isfinite(parameter.default):
        stored["default"] = {"rule": str(parameter.default)}  # a user's `cap: float = math.inf`
    return stored


def _parameter_from_json(stored: dict[str, Any]) -> Parameter:
    default = LeftOut(**stored["default"]) if isinstance(stored["default"], dict) else stored["default"]
    rebuilt: dict[str, Any] = {
        "default": default,
        "limits": Limits(**stored["limits"]),
        "choices": tuple(stored["choices"]),
    }
    return Parameter(**(stored | rebuilt))
