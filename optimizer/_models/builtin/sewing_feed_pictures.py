"""What the report and the exports show of a sewing machine's feed. The cloth moves to the right in every drawing."""

import cmath
import dataclasses
import math
from collections.abc import Mapping, Sequence

import numpy as np

from kernels.linkages import sewing
from kernels.linkages.plane import STEPS
from optimizer._base.compiling import cached
from optimizer._models.builtin import linkage_motion as motion
from optimizer._models.builtin.linkage_motion import Placed
from optimizer._models.builtin.linkage_pictures import JAMS, numbers
from optimizer._models.builtin.slider_crank_pictures import slider_joints
from optimizer._models.contract import Model
from optimizer._models.pictures import Chart, Curve, Drawing, Motion, Picture, Points, Remark, Shape
from optimizer._models.quantities import Value

_RECONSTRUCTED = Remark(
    "These structures are reconstructions: the paper that proposes them describes them in figures that we do not have."
)
_SHAFT_ANGLE = "main shaft's angle, °"
_FIRST_FRAME = 90  # °; at 0 all the needle's links hide one another
_UPRIGHT = -1j  # the needle's x axis points down


def draw(model: Model, design: Mapping[str, Value]) -> Sequence[Picture]:
    if design["transmission"] is None:
        return [JAMS, _RECONSTRUCTED]
    variant = str(design["variant"])
    values = numbers(design) | {"variant": float(getattr(sewing.VARIANT, variant))}
    dog = _dog_joints(values)
    track = motion.traced(dog, motion.sweep(0, 360))
    plate = track.places[-1].imag.max() - values["dog_lift"]
    plate_line = _line("needle plate", track.places[-1].real.mean() + 1j * plate, values["bar"] / 4)
    shapes = [
        *motion.moving_shapes(dog, motion.frames(_FIRST_FRAME, 360)),
        motion.path_shape("tooth's path", track, -1),
        plate_line,
    ]
    pictures: list[Picture] = [Drawing("Feed dog", shapes)]
    if design["stitch_length"] is not None:
        curves = np.empty(sewing.SIZE)
        column = np.array([values[name] for name in model.kernel.parameters])
        length = cached(sewing.trace_needle)(column, curves)
        drive, bar = (
            _run(curves, x) + 1j * _run(curves, y)
            for x, y in ((sewing.DRIVE_X, sewing.DRIVE_Y), (sewing.BAR_X, sewing.BAR_Y))
        )
        pictures.insert(0, Drawing("Needle", _needle_shapes(variant, values, drive, bar, length)))
        if design["asynchrony"] is not None:
            tooth = track.places[-1, :: motion.FINE // STEPS] - 1j * plate
            tip = _UPRIGHT * (drive + length * bar - values["cloth_x"])
            pictures = [*_feeding(values, _run(curves, sewing.CROSSING), tip, tooth), *pictures]
    return [
        *pictures,
        motion.transmission_chart(dog, track, values["transmission_limit"], _SHAFT_ANGLE),
        _RECONSTRUCTED,
    ]


def _run(curves: np.ndarray, first: int) -> np.ndarray:
    return curves[first : first + STEPS + 1]


def _line(part: str, middle: complex, reach: float) -> Shape:
    return Shape(part, np.array([middle - reach, middle + reach]), "guide", closed=False)


def _dog_joints(values: Mapping[str, float]) -> list[Placed]:
    joints = [Placed("O", "ground")]
    for drive, arm, side in (("feed", "bar_arm", 1.0), ("lift", "link_arm", -1.0)):
        shaft, part = len(joints), f"{drive} shaft"
        end = cmath.rect(values[arm], math.radians(values[f"{arm}_angle"]))
        eccentric, phase, rod, driven = (values[f"{drive}_{name}"] for name in ("eccentric", "phase", "rod", "arm"))
        joints += [
            Placed(part, "ground", (), values[f"{drive}_shaft_x"], values[f"{drive}_shaft_y"]),
            Placed("", "crank", (0,), eccentric, phase, parts=("eccentrics",)),
            Placed(f"the {drive} arm", "rrr", (shaft + 1, shaft), rod, driven, side, (f"{drive} rod", part)),
            Placed("", "point", (shaft, shaft + 2), end.real, end.imag, parts=(part,)),
        ]
    return [
        *joints,
        Placed("the link", "rrr", (4, 8), values["bar"], values["link"], parts=("dog bar", "link")),
        Placed("", "point", (4, 9), values["tooth_along"], values["tooth_across"], parts=("dog bar",)),
    ]


def _needle_shapes(variant: str, values: Mapping[str, float], drive: Points, bar: Points, length: float) -> list[Shape]:
    crank, rod, cloth = values["crank"], values["rod"], values["cloth_x"]
    joints = slider_joints(crank, 180.0, rod, 0.0)
    if variant in ("M2", "M3"):
        joints[1], joints[3] = (
            Placed("swivel", "ground", p=values["swivel_x"]),
            Placed("C", "rpr", (2, 1), rod, parts=("rod",)),
        )
    sense = 1 if variant in ("M1", "M2") else -1
    shapes = motion.moving_shapes(joints, sense * motion.frames(_FIRST_FRAME, 360))
    tip, pivot = drive + length * bar, complex(values["guide_x"], values["guide_y"])
    drive, bar = (np.roll(curve[:STEPS], -_FIRST_FRAME)[:: STEPS // motion.FRAMES] for curve in (drive, bar))
    slot = ((drive - pivot) * bar.conj())[0].imag * 1j
    bearing = slot + (length / 2 + ((drive - pivot) * bar.conj()).real.mean() if variant in ("M1", "M2") else 0)
    shapes += [
        motion.carried("guide", [0, slot, bearing], "link", np.full_like(drive, pivot), bar),
        motion.slider("guide", crank / 2, pivot + bearing * bar, bar),
        motion.carried("needle bar", [0, length], "link", drive, bar),
        motion.carried("joints", [0], "joint", drive, bar),
        Shape("ground", np.array([pivot]), "ground", closed=False),
        Shape("tip's path", tip[:-1], "path"),
    ]
    return [*map(_upright, shapes), _line("cloth", _UPRIGHT * cloth, 3 * crank)]


def _upright(shape: Shape) -> Shape:
    if shape.motion is None:
        return dataclasses.replace(shape, points=_UPRIGHT * shape.points)
    return dataclasses.replace(shape, motion=Motion(_UPRIGHT * shape.motion.shift, shape.motion.turn - np.pi / 2))


def _feeding(values: Mapping[str, float], needle: np.ndarray, tip: Points, tooth: Points) -> list[Picture]:
    """Show both at work. `tip` and `tooth` have the cloth at y = 0; the tooth is moved to where the needle meets it."""
    angles = np.arange(STEPS + 1.0)
    spans = {part: (values[f"{part}_in"], values[f"{part}_out"]) for part in ("needle", "dog")}
    start, end = max(span[0] for span in spans.values()), min(span[1] for span in spans.values())
    origin = np.interp(start, angles, needle)
    tooth = tooth - np.interp(start, angles, tooth.real)
    needle, tip, both = needle - origin, tip - origin, [("both feed", start, end)]
    together = np.linspace(start, end, 181)
    gap = 100 * np.interp(together, angles, needle - tooth.real) / abs(values["stitch_length"])
    travels = [
        Curve("needle, T", angles, needle),
        Curve("dog, R", angles, tooth.real),
        Curve("T − R", angles, needle - tooth.real),
    ]
    paths = [Shape("needle's tip", tip[:-1], "path"), Shape("dog's tooth", tooth[:-1], "path")]
    timing = [
        Curve(part, np.array([0, span[0], span[1], 360]), np.array([0, 1, 0, 0]) * 0.8 + row, "steps")
        for row, (part, span) in enumerate(spans.items())
    ]
    return [
        Chart("Travel of needle and dog", _SHAFT_ANGLE, "along the feed, mm", travels, both),
        Chart("Asynchrony", _SHAFT_ANGLE, "T − R, % of the stitch", [Curve("asynchrony", together, gap)]),
        Chart("Timing", _SHAFT_ANGLE, "raised while it feeds", timing, both),
        Drawing(
            "Paths at the cloth", [*paths, _line("cloth", tooth.real.mean(), 2 * np.ptp(tooth.real))], exported=False
        ),
    ]
