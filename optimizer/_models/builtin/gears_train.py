"""A gear train drawn to scale and turning, one view for each plane of gears."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from kernels.gears.layout import RIM
from kernels.jit import Floats
from optimizer._models.builtin.gears_outlines import Rack, circle, external_outline, ring_outline
from optimizer._models.pictures import Drawing, Motion, Shape

_FRAMES_PER_TOOTH = 8
_MOST_TEETH_PASSING = 60


class Mesh(NamedTuple):
    central: str
    planet: str
    side: int
    teeth: int
    planet_teeth: int
    module: float


def meshes_of(centrals: tuple[str, ...], design: Mapping[str, Any]) -> list[Mesh]:
    meshes = []
    for central in centrals:
        stepped = central == centrals[-1] and design["planet2"] is not None
        planet, module = ("planet2", "module2") if stepped else ("planet", "module")
        meshes.append(
            Mesh(central, planet, 1 if "sun" in central else -1, design[central], design[planet], design[module])
        )
    return meshes


def planet_phases(meshes: list[Mesh], planets: int) -> Floats:
    """Return how far each planet is turned on the carrier, so that it meshes. A stepped planet turns as one piece.

    With a planet of p teeth at γ and a central gear of z, a mesh needs side·p·turn = z·γ, up to whole teeth.
    If no turn suits every mesh, the nearest is taken, and the drawing shows the teeth collide.
    """
    first, places = meshes[0], np.arange(planets)[:, None] / planets
    turns = first.side * (first.teeth * places + np.arange(first.planet_teeth)) / first.planet_teeth
    missed = [mesh.side * mesh.planet_teeth * turns - mesh.teeth * places for mesh in meshes]
    worst = np.max([np.abs(teeth - np.round(teeth)) for teeth in missed], axis=0)
    return 2 * np.pi * turns[np.arange(planets), worst.argmin(axis=1)]


def train_drawings(meshes: list[Mesh], design: Mapping[str, Any]) -> list[Drawing]:
    fixed = meshes[-2] if meshes[-2].side == meshes[-1].side else meshes[-1]
    # The loop closes when each planet has reached the next one's place; but many teeth would take too many frames.
    fastest = max(mesh.planet_teeth for mesh in meshes) / fixed.planet_teeth
    passing = min(fixed.teeth / design["planets"], max(_MOST_TEETH_PASSING // fastest, 1))
    frames = int(np.clip(_FRAMES_PER_TOOTH * passing * fastest, 48, _FRAMES_PER_TOOTH * _MOST_TEETH_PASSING))
    carrier = np.linspace(0, 2 * np.pi * passing / fixed.teeth, frames, endpoint=False)
    spin = fixed.side * fixed.teeth / fixed.planet_teeth * carrier  # of the planets, seen from the carrier
    one_plane = len(meshes) == 2 and meshes[0].side != meshes[1].side and meshes[1].planet == "planet"
    planes = {"The gears in mesh": meshes} if one_plane else {"First plane": meshes[:-1], "Second plane": meshes[-1:]}
    phases = planet_phases(meshes, design["planets"])
    return [Drawing(title, _plane(plane, design, phases, carrier, spin)) for title, plane in planes.items()]


def _plane(meshes: list[Mesh], design: Mapping[str, Any], phases: Floats, carrier: Floats, spin: Floats) -> list[Shape]:
    rack, module = Rack(math.radians(design["pressure_angle"]), math.radians(design["helix_angle"])), meshes[0].module

    def teeth_of(gear: str) -> tuple[Rack, int, float, float]:
        return rack, design[gear], design[f"x_{gear}"], design[f"tip_diameter_{gear}"] / (2 * module)

    shapes = []
    for mesh in reversed(meshes):  # a ring first, since its bore is painted over what came before
        # The first planet starts with a tooth pointing outward. A sun must offer it a tooth or a space to suit.
        start = math.pi * (1 + mesh.planet_teeth) % (2 * math.pi) if mesh.side > 0 else 0.0
        turn = carrier + (start - mesh.side * mesh.planet_teeth * spin) / mesh.teeth
        motion = Motion(np.zeros(len(carrier), complex), turn)
        if mesh.side > 0:
            shapes.append(Shape(mesh.central, module * external_outline(*teeth_of(mesh.central)), motion=motion))
        else:
            rim = design[f"root_diameter_{mesh.central}"] / (2 * module) + RIM
            shapes.append(Shape(mesh.central, module * circle(rim)))
            shapes.append(Shape(mesh.central, module * ring_outline(*teeth_of(mesh.central)), "hole", motion=motion))
    outline = module * external_outline(*teeth_of(meshes[0].planet))
    for number, phase in enumerate(phases):
        place = carrier + 2 * np.pi * number / len(phases)
        motion = Motion(design["centre_distance"] * np.exp(1j * place), place + phase + spin)
        shapes.append(Shape(meshes[0].planet, outline, motion=motion))
    return shapes
