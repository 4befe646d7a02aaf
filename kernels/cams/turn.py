"""The peaks and integrals of one turn of a cam.

Every piece of the law starts as one panel, so each ramp is sampled, however short, and so are both sides of each
jump. Parabolas through neighbouring samples find the peaks between them. A panel is halved until those parabolas are
shallow; beside the limits of undercut and of contact, shallow against what is left of the margin.
"""

import math

import numpy as np

from kernels.cams import laws, panel
from kernels.cams.panel import CAM, PHASE, SAMPLES, drive, move, sample_law, touch
from kernels.jit import Floats, rows, vectorised
from kernels.linking import allocating_part

FOUND = rows("tilt_rise tilt_fall tilt bend force stress reach torque relief overhanging lost passed")
FOUND_SIZE = FOUND.passed + 1

# A parabola's sag is the most that its top can rise above a sample. At a smooth peak it errs by a tenth of that.
SMOOTH_SAG = 2e-3
KINKED_SAG = 2e-4  # the torque that drives the shaft can peak at a kink, where the error is up to three sags
REACH_SAG = 2e-5
ROUNDING = 1e-10
LEAST_PANEL = 2.0**-36
MAX_PANELS = 2000  # 10 are usual


@vectorised
def peak(samples: Floats, start: int) -> tuple[float, float]:
    """Return the top of a quantity over a panel, or 0 if that is more, and the greatest sag at any of its peaks."""
    start = max(start, 0)  # spares the loop the test for a negative index
    top = sag = np.int64(0)
    for i in range(SAMPLES):
        before, middle, after = samples[start + i], samples[start + i + 1], samples[start + i + 2]
        slope, hump = after - before, 2.0 * middle - before - after
        inside = abs(slope) < 2.0 * hump
        height = middle + 0.125 * slope * slope / hump if inside else max(before, after)
        # Positive floats order as their bits do, and only an integer maximum vectorises.
        counts = i < SAMPLES - 2
        top = max(top, np.float64(height if counts else 0.0).view(np.int64))
        sag = max(sag, np.float64(0.125 * hump if counts & inside & (height > 0.0) else 0.0).view(np.int64))
    return np.int64(top).view(np.float64), np.int64(sag).view(np.float64)


@allocating_part
def _raise(samples: Floats, start: int, found: Floats, slot: int, tolerance: float, limit: float) -> bool:
    """Raise what is found to this panel's top, unless that is too uncertain, in itself or against a `limit`."""
    top, sag = peak(samples, start)
    best = max(top, found[slot])
    if sag > min(tolerance * best + 0.1 * (best - top), tolerance * abs(limit - top) + ROUNDING * best):
        return False
    found[slot] = best
    return True


@allocating_part
def _survey_panel(cam: Floats, phase: int, span: float, samples: Floats, found: Floats) -> bool:
    """Add a panel, whose motion is sampled, to what is found. Return False if it must be halved instead."""
    paired = cam[CAM.paired] > 0.0
    # Without `int`, each constant argument would compile `_raise` anew.
    for second in range(2 if paired else 1):
        own = FOUND.tilt_rise if phase == PHASE.rise else FOUND.tilt_fall if phase == PHASE.fall else FOUND.tilt
        rough, overhanging = touch(cam, second, span, samples)
        found[FOUND.overhanging] += overhanging
        if not (
            rough == 0
            and _raise(samples, int(panel.BEND), found, int(FOUND.bend), SMOOTH_SAG, 1.0)
            and _raise(samples, int(panel.TILT), found, int(FOUND.tilt if second else own), SMOOTH_SAG, math.inf)
            and _raise(samples, int(panel.FORCE), found, int(FOUND.force), SMOOTH_SAG, math.inf)
        ):
            return False
        # A sound profile reaches farthest at the top of the stroke. An undercut one has cusps, and no stress.
        if found[FOUND.bend] < 1.0:
            start, slot, tolerance = panel.STRESS, FOUND.stress, SMOOTH_SAG
        else:
            start, slot, tolerance = panel.REACH, FOUND.reach, REACH_SAG
        if not _raise(samples, start, found, slot, tolerance, math.inf):
            return False

    lost, passed = drive(cam, span, samples)
    top_force = cam[CAM.preload] + cam[CAM.spring_rate] * cam[CAM.stroke]
    if not (
        _raise(samples, int(panel.TORQUE), found, int(FOUND.torque), SMOOTH_SAG, math.inf)
        and _raise(samples, int(panel.OVERRUN), found, int(FOUND.torque), KINKED_SAG, math.inf)
        and (paired or _raise(samples, int(panel.RELIEF), found, int(FOUND.relief), SMOOTH_SAG, top_force))
    ):
        return False
    found[FOUND.lost] += lost
    found[FOUND.passed] += passed
    return True


@allocating_part
def survey_turn(cam: Floats, law: Floats, samples: Floats, found: Floats) -> bool:
    """Fill `found`, and say whether the samples resolved the whole turn."""
    for slot in range(FOUND_SIZE):
        found[slot] = 0.0
    panels, sampled = 0, (-1, 0, 1.0)
    for part in range(laws.PIECES * 4 * 2):
        piece, phase, upper = part // 8, part // 2 % 4, part % 2
        width = law[piece, laws.WIDTH]
        if phase == PHASE.rise or phase == PHASE.fall:
            exists = width > 0.0
        else:
            exists = cam[CAM.rise + phase] > 0.0 and piece == 0 and upper == (phase == PHASE.high_dwell)
        done, size = 0, 1.0  # so many panels of this size lie behind
        while exists and done * size < 1.0:
            panels += 1
            if panels > MAX_PANELS or size < LEAST_PANEL:
                return False
            if sampled != (piece, done, size):
                sampled = (piece, done, size)
                sample_law(law, piece, done * size, (done + 1) * size, samples)
            if _survey_panel(cam, phase, move(cam, phase, upper, width * size, samples), samples, found):
                done += 1
                while done % 2 == 0:
                    done, size = done // 2, 2.0 * size
            else:
                done, size = 2 * done, 0.5 * size
    return True
