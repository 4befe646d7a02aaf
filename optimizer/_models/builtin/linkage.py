"""A linkage that a table of joints describes."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from kernels.jit import Floats, row_names
from kernels.linkages import linkage
from optimizer._expressions.assembler import Assembler
from optimizer._input.table import Table
from optimizer._models.builtin import linkage_targets as shared
from optimizer._models.builtin.linkage_joints import JOINTS, KINDS, Joint, read_joints
from optimizer._models.builtin.linkage_pictures import draw
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition, Output, Parameter

_OF_EACH_JOINT = {
    "x": ("the place of {} at the start angle", "mm"),
    "y": ("the place of {} at the start angle", "mm"),
    "width": ("the extent of the path of {} along x", "mm"),
    "height": ("the extent of the path of {} along y", "mm"),
    "peak_speed": ("the top speed of {}, per radian of the crank", "mm/rad"),
    "peak_acceleration": ("the top acceleration of {}, at a steady crank speed", "mm/rad²"),
}
_IN_RESULTS = ("trial", "point", "feasible", "violated", "pass_rate", "data")


def _bind(model: Model) -> Model:
    table, untimed = model.data["joints"], shared.is_untimed(model.data)
    joints = read_joints(table)
    if len(model.data) > 1 and not joints[-1].parents:
        raise table.error("the targets are for the last joint, which must move. Put it last.", len(table) - 1, "kind")
    of_joints = [
        Output(f"{joint.name}_{suffix}", meaning.format(joint.name), unit)
        for joint in joints
        for suffix, (meaning, unit) in _OF_EACH_JOINT.items()
    ]
    # A ground joint Q at p = "Q_x" has that place as a parameter, so it needs no output of the same name.
    places = {
        cell.text
        for joint in joints
        for cell, axis in ((joint.p, "x"), (joint.q, "y"))
        if joint.kind == "ground" and cell.text == f"{joint.name}_{axis}"
    }
    outputs = (*model.outputs, *(output for output in of_joints if output.name not in places))
    own = _own_parameters(table, joints, {output.name for output in outputs})
    rows = (*row_names(linkage.IN), *(parameter.name for parameter in own))
    targets = sum(map(len, model.data.values())) - len(table)
    kernel = dataclasses.replace(
        model.kernel,
        parameters=rows,
        outputs=(*row_names(linkage.OUT), *(output.name for output in of_joints)),
        constants=np.concatenate([shared.target_constants(model.data), _description(joints, rows)]),
        cost=len(joints) * (2e-6 + 5e-9 * targets) + untimed * (1e-5 + 5e-6 * targets),
    )
    common = (shared.UNTIMED_START_ANGLE, shared.DIRECTION, shared.TRANSMISSION_LIMIT) if untimed else model.parameters
    return dataclasses.replace(model, parameters=(*own, *common), outputs=outputs, kernel=kernel)


def _own_parameters(table: Table, joints: Sequence[Joint], outputs: set[str]) -> list[Parameter]:
    found: dict[str, Parameter] = {}
    for index, joint in enumerate(joints):
        for column, cell in (("p", joint.p), ("q", joint.q)):
            for name in cell.names:
                if name in outputs or name in row_names(linkage.IN) or name in _IN_RESULTS:
                    raise table.error(f"the name {name} has another use here. Choose a new one.", index, column)
                if cell.tree == name and not (name in found and found[name].unit):
                    unit = "°" if (joint.kind, column) == ("crank", "q") else "mm"
                    found[name] = Parameter(name, f"{column} of the joint {joint.name}", unit, limits=shared.PLACE)
                found.setdefault(name, Parameter(name, f"part of {column} of the joint {joint.name}"))
    return list(found.values())


def _description(joints: Sequence[Joint], rows: Sequence[str]) -> Floats:
    """Return the constants that `kernels.linkages.linkage` describes."""
    program = Assembler({name: row for row, name in enumerate(rows)}, len(rows))
    layout = [
        (
            KINDS.index(joint.kind),
            *(*joint.parents, 0, 0, 0)[:3],
            joint.side,
            *map(program.value, (joint.p.tree, joint.q.tree)),
        )
        for joint in joints
    ]
    head = len(joints), len(program.steps), program.height
    return np.concatenate([head, np.ravel(layout), program.steps.ravel(), program.numbers])


LINKAGE = Model(
    name="linkage",
    summary="Any planar linkage of cranks and dyads. A table of joints gives it, and names its parameters and outputs.",
    parameters=(shared.START_ANGLE, shared.TRANSMISSION_LIMIT),
    outputs=(shared.TRANSMISSION, *shared.ERRORS),
    conditions=(Condition("assembles", "every joint has its place, all the way round"), shared.TRANSMISSION_ANGLE),
    kernel=Kernel(
        linkage.evaluate, row_names(linkage.IN), row_names(linkage.OUT), row_names(linkage.MARGIN), cost=1e-5
    ),
    tables=(JOINTS, *shared.TABLES),
    bind=_bind,
    draw=draw,
)
