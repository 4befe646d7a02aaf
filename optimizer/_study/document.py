"""A checked study, written out again in the words of a study file."""

import dataclasses
from typing import Any

from optimizer._models.quantities import Options, Parameter, Range, Setting
from optimizer._study.spec import Study


def document_of(study: Study) -> dict[str, Any]:
    """Return every section but the model and the data, in one spelling that both TOML and JSON can hold."""
    parameters = {parameter.name: parameter for parameter in study.model.parameters}
    goal: dict[str, list[str]] = {}
    for objective in study.goal.objectives:
        goal.setdefault(objective.direction, []).append(objective.expression.text)
    if study.goal.requirements:
        goal["require"] = [expression.text for expression in study.goal.requirements]
    return {
        "parameters": {name: _written(parameters[name], setting) for name, setting in study.settings.items()},
        "goal": goal,
        "tolerances": {
            name: {"sigma": each.size} if each.normal else each.size for name, each in study.tolerances.items()
        },
        "search": _changed_fields(study.search),
        "sweep": _changed_fields(study.sweep),
        "cluster": dict(study.cluster),
    }


def study_text(study: Study, model: str) -> str:
    """Return the TOML of a study that came as a dict."""
    import tomli_w

    sections = {name: section for name, section in document_of(study).items() if section}
    text = tomli_w.dumps({"model": model, **sections})
    if study.model.data:
        text += "\n[data]\n"
        text += "".join(
            f"# {name}: {len(table)} rows, kept in the output folder\n" for name, table in study.model.data.items()
        )
    return text


def _written(parameter: Parameter, setting: Setting) -> Any:
    if isinstance(setting, Options):
        return [parameter.shown(value) for value in setting.values]
    if not isinstance(setting, Range):
        return parameter.shown(setting)
    fields: dict[str, Any] = {"min": parameter.shown(setting.low), "max": parameter.shown(setting.high)}
    if setting.step is not None and (setting.step, parameter.kind) != (1, "whole"):
        fields["step"] = parameter.shown(setting.step)
    if setting.log:
        fields["log"] = True
    return fields


def _changed_fields(settings: Any) -> dict[str, Any]:
    values = ((field, getattr(settings, field.name)) for field in dataclasses.fields(settings))
    return {field.name: value for field, value in values if value != field.default}
