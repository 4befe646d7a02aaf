"""One cam design traced round its turn, in steps fine enough to machine from."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from kernels.cams import cam, laws, panel
from kernels.cams.panel import CAM, PHASE, SAMPLES
from kernels.jit import Floats
from optimizer._base.compiling import cached
from optimizer._models.builtin.kernel_inputs import kernel_inputs
from optimizer._models.contract import Model
from optimizer._models.pictures import Points

CHORD_ERROR = 0.002  # mm, between the points' chords and the true curves
# A chord over two steps strays four times as far as one over a single step. This leaves twice the room needed.
_DOUBLE_STEP_ERROR = 2 * CHORD_ERROR
_MOST_PANELS = 2000  # a cam of 1 m radius takes about 150


class Trace(NamedTuple):
    """Samples along the last axis. From `pitch` on there is a row for each cam."""

    angle: Floats  # rad
    travel: Floats  # mm
    velocity: Floats  # mm/rad
    acceleration: Floats
    jerk: Floats
    efficiency: Floats
    pitch: Points  # in the shaft's frame, which is the ground's at the start of the rise
    profile: Points
    pressure_angle: Floats  # °
    stress: Floats  # MPa


class Tracer:
    """Runs the kernel's own steps on a design whose phases fit and whose follower assembles."""

    def __init__(self, model: Model, design: Mapping[str, Any]) -> None:
        self._design = design
        self.fixed, self._law = np.zeros(panel.CAM_SIZE), np.zeros((laws.PIECES, laws.COLUMNS))
        self._samples = np.zeros(panel.PANEL_SIZE)
        self._panels = 0
        unused = np.zeros(len(model.outputs))
        cached(cam.set_up)(kernel_inputs(model, design), self.fixed, self._law, unused, unused)

    @property
    def fine(self) -> bool:
        """Say whether the trace keeps the chord error."""
        return self._panels <= _MOST_PANELS

    def trace(self) -> Trace:
        panels: list[Trace] = []
        for phase, upper, piece, backwards in self._parts():
            waiting = [(1.0, 0.0) if backwards else (0.0, 1.0)]
            while waiting:
                start, end = waiting.pop()
                traced = self._panel(phase, upper, piece, start, end, panels[-1].angle[-1] if panels else 0.0)
                self._panels += 1
                if self.fine and max(_stray(traced.pitch), _stray(traced.profile)) > _DOUBLE_STEP_ERROR:
                    waiting += [((start + end) / 2, end), (start, (start + end) / 2)]
                else:
                    panels.append(traced)
        return Trace._make(np.concatenate(rows, axis=-1) for rows in zip(*panels, strict=True))

    def _parts(self) -> Iterator[tuple[int, int, int, bool]]:
        """Yield the smooth parts of the turn in order: phase, whether in the upper half, piece, whether backwards."""
        pieces = np.flatnonzero(self._law[:, laws.WIDTH] > 0).tolist()
        for stroke, dwell, upper in ((PHASE.rise, PHASE.high_dwell, 0), (PHASE.fall, PHASE.low_dwell, 1)):
            yield from ((stroke, upper, piece, False) for piece in pieces)
            yield from ((stroke, 1 - upper, piece, True) for piece in reversed(pieces))
            if self.fixed[CAM.rise + dwell] > 0:
                yield dwell, 1 - upper, 0, False

    def _row(self, start: int) -> Floats:
        return self._samples[start : start + SAMPLES].copy()

    def _panel(self, phase: int, upper: int, piece: int, start: float, end: float, first_angle: float) -> Trace:
        fixed, samples, row = self.fixed, self._samples, self._row
        cached(panel.sample_law)(self._law, piece, start, end, samples)
        span = cached(panel.move)(fixed, phase, upper, self._law[piece, laws.WIDTH], samples) * abs(end - start)
        angle = first_angle + np.linspace(0, span, SAMPLES)
        contacts = [self._contact(second, span, angle) for second in range(2 if fixed[CAM.paired] else 1)]
        cached(panel.drive)(fixed, span, samples)
        velocity, acceleration = row(panel.VELOCITY), row(panel.ACCELERATION)
        power = abs(row(panel.NEEDED) * velocity)
        jerk = np.gradient(acceleration, edge_order=2) * (SAMPLES - 1) / span
        efficiency = np.where(velocity != 0, power / (power + row(panel.LOSS)), np.nan)
        by_cam = (np.array(rows) for rows in zip(*contacts, strict=True))
        return Trace(angle, row(panel.TRAVEL), velocity, acceleration, jerk, efficiency, *by_cam)

    def _contact(self, second: int, span: float, angle: Floats) -> tuple[Points, Points, Floats, Floats]:
        design, row, sense, roller = self._design, self._row, self.fixed[CAM.sense], self.fixed[CAM.roller]
        cached(panel.touch)(self.fixed, second, span, self._samples)
        centre = row(panel.X) + 1j * row(panel.Y)
        normal = centre - sense * row(panel.VELOCITY)
        to_shaft = np.exp(-1j * sense * angle)
        if design["follower"] == "rocker":  # its pivot lies on the ground's x axis
            to_shaft *= np.conj(centre + design["arm"]) / design["centre_distance"]
        stress = np.sqrt(row(panel.STRESS) * design["modulus"] / (cam.HERTZ * design["width"] * roller))
        return (
            centre * to_shaft,
            (centre - roller * normal / abs(normal)) * to_shaft,
            np.degrees(np.arctan(row(panel.TILT))),
            np.where(row(panel.BEND) < 1, stress, np.nan),
        )


def _stray(points: Points) -> float:
    """Return how far any point lies from the chord between its neighbours."""
    chord, spoke = points[:, 2:] - points[:, :-2], points[:, 1:-1] - points[:, :-2]
    along = np.clip(np.nan_to_num((spoke / chord).real), 0, 1)
    return float(abs(spoke - along * chord).max())
