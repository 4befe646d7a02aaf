"""A mechanism's whole turn, sampled finely enough that no lock can hide between two samples.

It starts from steps of 1°. A step is cut in eight, again and again, while a joint's move across it disagrees with the
joint's speeds at its ends, or while a root comes close to vanishing inside it.
"""

import math

from kernels.jit import Floats, inlined
from kernels.linkages.joints import (
    ANGLE,
    CAPACITY,
    COS,
    JOINT,
    KIND,
    SIN,
    SPEED_X,
    SPEED_Y,
    TIGHTENING,
    TIGHTNESS,
    X,
    Y,
    trace,
)
from kernels.linkages.plane import COSINES, DEGREE, SINES, SLACK, STEPS, as_int, greater, phasor
from kernels.linking import part, vectorised_part

# Runs in the crank's line: the width of the step from each sample to the next (0 if none), and whether to cut it.
WIDTH, ROUGH = 3 * CAPACITY, 4 * CAPACITY
CUTS = 8
MAX_DEPTH = 9  # down to 1e-10 rad; only a jump is still rough there
SMOOTH = 1e-4  # of a link's length, and of the tightness
NEAR_LOCK = 0.999


@inlined
def _inner_peak(line: Floats, at: int, width: float) -> tuple[float, bool]:
    """Return the size of the tightness where it turns within a step (else 0), and whether the step is too rough."""
    start, end = line[TIGHTNESS + at], line[TIGHTNESS + at + 1]
    lead, trail = width * line[TIGHTENING + at], width * line[TIGHTENING + at + 1]
    rise = end - start
    where = lead / (lead - trail)
    cubic = start + where * (lead + where * (3.0 * rise - 2.0 * lead - trail + where * (lead + trail - 2.0 * rise)))
    peak = abs(cubic) if lead * trail < 0.0 else 0.0
    doubtful = (peak > NEAR_LOCK) & (abs(lead) + abs(trail) > 0.1 * SLACK)
    return peak, doubtful | (abs(rise - 0.5 * (lead + trail)) > SMOOTH)


@vectorised_part
def _inspect(own: Floats, base: Floats, crank: Floats, count: int, size: float) -> float:
    """Mark the rough steps of one joint, and return its greatest tightness; NaN if it has no place."""
    tightest = abs(own[TIGHTNESS + count - 1])
    for at in range(count - 1):
        width = crank[WIDTH + at]
        slip = 0.0
        for place, speed in ((X, SPEED_X), (Y, SPEED_Y)):
            move = (own[place + at + 1] - base[place + at + 1]) - (own[place + at] - base[place + at])
            speeds = own[speed + at + 1] - base[speed + at + 1] + own[speed + at] - base[speed + at]
            slip += abs(move - 0.5 * width * speeds)
        peak, rough = _inner_peak(own, at, width)
        rough = (width > 0.0) & (rough | (slip > SMOOTH * size))
        crank[ROUGH + at] += 1.0 if rough else 0.0
        tightest = greater(tightest, max(abs(own[TIGHTNESS + at]), 0.0 if rough else peak) + 0.0 * slip)
    return tightest


@part
def survey(joints: Floats, state: Floats) -> tuple[int, float, float]:
    """Sample the turn. Return the number of samples, the margin by which it assembles, and the greatest cosine of a
    transmission angle. Samples beyond the first 361 are in no order."""
    crank = state[joints.shape[0]]
    for at in range(STEPS + 1):
        crank[ANGLE + at], crank[COS + at], crank[SIN + at] = DEGREE * at, COSINES[at], SINES[at]
        crank[WIDTH + at], crank[ROUGH + at] = DEGREE, 0.0
    first, end = as_int(0), STEPS + 1
    tightest = cosine = 0.0
    for _ in range(MAX_DEPTH + 1):
        trace(joints, state, first, end - first)
        for joint in range(joints.shape[0]):
            kind, p, q = int(joints[joint, JOINT.kind]), joints[joint, JOINT.p], joints[joint, JOINT.q]
            if not math.isfinite(p + q) or (kind == KIND.rrr and min(p, q) <= 0.0) or (kind == KIND.rrp and p <= 0.0):
                return end, 1.0, 1.0
            if kind > KIND.crank:
                base = state[int(joints[joint, JOINT.a]), first:]
                size = abs(p) + abs(q) + 1e-9 * (abs(base[X]) + abs(base[Y]))
                tightness = _inspect(state[joint, first:], base, crank[first:], end - first, size)
                if not tightness < math.inf:
                    return end, max(1.0, tightest - 1.0), 1.0
                tightest = max(tightest, tightness)
                cosine = cosine if kind == KIND.rpr else max(cosine, tightness)
        if tightest > 1.0 + SLACK:
            return end, tightest - 1.0 - SLACK, 1.0
        added = end
        for at in range(first, end - 1):
            if crank[ROUGH + at] > 0.0:
                if added + CUTS + 1 > CAPACITY:
                    return end, SLACK, 1.0
                width = crank[WIDTH + at] / CUTS
                for cut in range(CUTS + 1):
                    crank[ANGLE + added] = angle = crank[ANGLE + at] + cut * width
                    pin = phasor(angle)
                    crank[COS + added], crank[SIN + added] = pin.real, pin.imag
                    crank[WIDTH + added], crank[ROUGH + added] = width if cut < CUTS else 0.0, 0.0
                    added += 1
        if added == end:
            return end, tightest - 1.0 - SLACK, cosine
        first, end = end, added
    return first, SLACK, 1.0
