"""Pictures of any mechanism that can be written as a table of joints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kernels.jit import Floats
from kernels.linkages import joints as kernel
from kernels.linkages.joints import CAPACITY, COS, KIND, LINE, SIN, TIGHTNESS
from optimizer._base.compiling import cached
from optimizer._input.table import Table
from optimizer._models.builtin.linkage_targets import path_points
from optimizer._models.pictures import Chart, Curve, Motion, Points, Shape

FRAMES = 120
FINE = 1440  # steps of a path, which may be cut from


class Placed(NamedTuple):
    """A joint with numbers for its dimensions."""

    name: str
    kind: str
    parents: tuple[int, ...] = ()
    p: float = 0.0
    q: float = 0.0
    side: float = 1.0
    parts: tuple[str, ...] = ()  # names for its links, if not those of their joints


@dataclass(frozen=True, eq=False)
class Track:
    """A row per joint, and a column per crank angle."""

    angles: Floats  # °
    places: Points
    speeds: Points
    accelerations: Points
    tightness: Floats


def joint_table(joints: Sequence[Placed]) -> Floats:
    return np.array(
        [(getattr(KIND, each.kind), *(*each.parents, 0, 0, 0)[:3], each.side, each.p, each.q) for each in joints], float
    )


def traced(joints: Sequence[Placed], angles: Floats) -> Track:
    table, state = joint_table(joints), np.empty((len(joints) + 1, LINE))
    runs = np.empty((len(joints), LINE // CAPACITY, len(angles)))
    for first in range(0, len(angles), CAPACITY):
        some = np.radians(angles[first : first + CAPACITY])
        state[-1, COS : COS + len(some)], state[-1, SIN : SIN + len(some)] = np.cos(some), np.sin(some)
        cached(kernel.trace)(table, state, 0, len(some))
        runs[:, :, first : first + CAPACITY] = state[:-1].reshape(len(joints), -1, CAPACITY)[:, :, : len(some)]
    places, speeds, accelerations = (runs[:, run] + 1j * runs[:, run + 1] for run in (0, 2, 4))
    return Track(angles, places, speeds, accelerations, runs[:, TIGHTNESS // CAPACITY])


def sweep(start: float, travel: float) -> Floats:
    return start + np.linspace(0, travel, FINE + 1)


def frames(start: float, travel: float) -> Floats:
    """Return the crank's angle in each frame. Short of a whole turn, it goes there and back."""
    phases = np.arange(FRAMES) / FRAMES
    return start + travel * (phases if abs(travel) >= 360 else (1 - np.cos(2 * np.pi * phases)) / 2)


def carried(part: str, points: Sequence[complex], role: str, origin: Points, towards: Points) -> Shape:
    """Return a shape that moves with `origin`, its x axis pointing along `towards`."""
    motion = Motion(origin, np.unwrap(np.angle(towards)))
    return Shape(part, np.array(points, complex), role, closed=role == "body", motion=motion)  # type: ignore[arg-type]


def moving_shapes(joints: Sequence[Placed], angles: Floats) -> list[Shape]:
    places = traced(joints, angles).places
    block = 0.04 * max(np.ptp(places.real), np.ptp(places.imag))
    links = [shape for row in range(len(joints)) for shape in _links(joints, row, places, block)]
    grounds = [
        row for row, joint in enumerate(joints) if joint.kind == "ground" and joint.name
    ]  # others only aim a line
    pins = [
        carried("joints", [0], "joint", places[row], np.ones_like(places[row]))
        for row, joint in enumerate(joints)
        if joint.parents
    ]
    return [*links, Shape("ground", places[grounds, 0], "ground", closed=False), *pins]


def slider(part: str, size: float, origin: Points, towards: Points) -> Shape:
    return carried(
        part, [size * corner for corner in (1 + 0.6j, -1 + 0.6j, -1 - 0.6j, 1 - 0.6j)], "body", origin, towards
    )


def _links(joints: Sequence[Placed], row: int, places: Points, block: float) -> list[Shape]:
    joint, own = joints[row], places[row]
    if joint.kind == "ground":
        return []
    a, *others = (places[parent] for parent in joint.parents)
    names = joint.parts or [f"{joints[parent].name}-{joint.name}" for parent in joint.parents]
    if joint.kind == "point":
        corner, base = complex(joint.p, joint.q), np.abs(others[0] - a)
        if np.ptp(base) < 1e-9 * base.max() and abs(joint.q) > 0.02 * abs(joint.p):  # a plate; otherwise a bar
            return [carried(names[0], [0, base[0], corner], "body", a, others[0] - a)]
        return [carried(names[0], [0, joint.p, corner], "link", a, others[0] - a)]
    shapes = [carried(names[0], [0, abs(joint.p)], "link", a, own - a)]
    if joint.kind == "rrr":
        shapes.append(carried(names[1], [0, joint.q], "link", others[0], own - others[0]))
    elif joint.kind == "rrp":
        line = others[1] - others[0]
        reach = ((own - others[0]) * np.exp(-1j * np.angle(line))).real
        ends = [reach.min() - 2 * block + 1j * joint.q, reach.max() + 2 * block + 1j * joint.q]
        shapes += [carried("guides", ends, "guide", others[0], line), slider("sliders", block, own, line)]
    elif joint.kind == "rpr":
        line = (own - a) * np.sign(joint.p)
        reach = ((others[0] - a) * np.exp(-1j * np.angle(line))).real
        ends = [0, 1j * joint.q, reach.max() + 2 * block + 1j * joint.q]
        shapes += [carried("guides", ends, "guide", a, line), slider("sliders", block, others[0], line)]
    return shapes


def path_shape(part: str, track: Track, row: int) -> Shape:
    closed = bool(np.ptp(track.angles) >= 360 - 1e-9)
    return Shape(part, track.places[row, : -1 if closed else None], "path", closed)


def target_shapes(data: Mapping[str, Table], reached: Points) -> list[Shape]:
    """Return the path's targets, each with a line to the place where the mechanism meets it."""
    targets = path_points(data)
    misses = [Shape("misses", np.array(ends), "guide", closed=False) for ends in zip(targets, reached, strict=True)]
    return [*misses[:200], Shape("targets", targets, "target", closed=False)] if len(targets) else []


def transmission_chart(joints: Sequence[Placed], track: Track, limit: float, x_label: str = "crank angle, °") -> Chart:
    curves = [
        Curve(f"at {joint.name}", track.angles, np.degrees(np.arccos(np.minimum(np.abs(tightness), 1))))
        for joint, tightness in zip(joints, track.tightness, strict=True)
        if joint.kind in ("rrr", "rrp") and np.ptp(tightness) > 1e-9
    ]
    curves.append(Curve("limit", track.angles[[0, -1]], np.full(2, limit), "limit"))
    return Chart("Transmission angle", x_label, "acute transmission angle, °", curves)


def angle_chart(title: str, track: Track, link: Points, targets: tuple[Floats, Floats, Points] | None) -> Chart:
    """Chart a link's direction. `targets` holds crank angles, the angles wanted there, and the link there."""
    directions = np.degrees(np.unwrap(np.angle(link)))
    curves = [Curve("mechanism", track.angles, directions)]
    if targets:
        cranks, wanted, reached = targets
        cranks, rising = within_track(track, cranks), np.argsort(track.angles)
        errors = np.angle(reached * np.exp(-1j * np.radians(wanted)))
        errors = np.degrees(np.angle(np.exp(1j * (errors - errors[0]))))
        there = np.interp(cranks, track.angles[rising], directions[rising])
        curves.append(Curve("targets", cranks, there - (errors - errors.mean()), "points"))
    return Chart(title, "crank angle, °", "angle, °", curves)


def miss_chart(track: Track, cranks: Floats, misses: Points) -> Chart:
    curve = Curve("targets", within_track(track, cranks), np.abs(misses), "points")
    return Chart("Where each target is met", "crank angle, °", "distance from the target, mm", [curve])


def within_track(track: Track, angles: Floats) -> Floats:
    first, sense = track.angles[0], np.sign(track.angles[-1] - track.angles[0])
    return first + sense * ((sense * (angles - first) + 1e-6) % 360 - 1e-6)
