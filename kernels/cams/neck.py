"""Undercut that no curvature shows: the flanks of a tall lobe, or of a cam far smaller than its roller, cut each other.

Where two flanks first meet, the distances of their tangents from the cam's axis sum to 0. So this needs a profile that
overhangs, with the axis outside one of its tangents. Few cams do, and only those are searched.
"""

import math

import numpy as np

from kernels.cams import laws, panel
from kernels.cams.panel import CAM, PHASE, SAMPLES, move, sample_law, touch
from kernels.jit import Floats, vectorised
from kernels.linking import allocating_part

FEWEST_PANELS, MOST_PANELS = 2.0, 8.0  # for each piece of the law; a stroke long against the roller gets more
CENTRE_X, CENTRE_Y, CONTACT_X, CONTACT_Y = range(4)
ROUNDING = 1e-6  # of the square of the roller's radius; each roller touches its own point of the profile


@allocating_part
def _trace_flanks(cam: Floats, law: Floats, second: int, panels: int, samples: Floats, points: Floats) -> int:
    """Write the roller's centres and contacts on both strokes, in the shaft's frame, and count them."""
    sense, roller, curvature, count = cam[CAM.sense], cam[CAM.roller], cam[CAM.arm_curvature], 0
    for half in range(4):
        phase, upper = half // 2 * PHASE.fall, half % 2
        # Each half stroke is traced from its dwell, so the second of each stroke runs back in time.
        angle = (cam[CAM.rise] if half else 0.0) + (cam[CAM.high_dwell] if half >= 2 else 0.0)
        angle += cam[CAM.fall] if half == 2 else 0.0
        onwards = 1.0 if half == 0 or half == 3 else -1.0
        for part in range(laws.PIECES * panels):
            piece, low = part // panels, part % panels / panels
            if law[piece, laws.WIDTH] == 0.0:
                continue
            sample_law(law, piece, low, low + 1.0 / panels, samples)
            span = move(cam, phase, upper, law[piece, laws.WIDTH] / panels, samples)
            touch(cam, second, span, samples)
            for i in range(SAMPLES):
                x, y = samples[panel.X + i], samples[panel.Y + i]
                across = x - sense * samples[panel.VELOCITY + i]
                turn = math.atan2(curvature * y, 1.0 + curvature * x)
                turn += sense * (angle + onwards * span * i / (SAMPLES - 1))
                cos, sin, reach = math.cos(turn), math.sin(turn), roller / math.sqrt(across * across + y * y)
                points[CENTRE_X, count], points[CENTRE_Y, count] = x * cos + y * sin, y * cos - x * sin
                x, y = x - reach * across, y - reach * y
                points[CONTACT_X, count], points[CONTACT_Y, count] = x * cos + y * sin, y * cos - x * sin
                count += 1
            angle += onwards * span
    return count


@vectorised
def _gouged(points: Floats, count: int, roller: float) -> int:
    """Count the contacts that lie inside the roller at another of its places."""
    gouged, limit = 0, roller * roller * (1.0 - ROUNDING)
    for contact in range(count):
        inside = 0
        for centre in range(count):
            x, y = (
                points[CONTACT_X, contact] - points[CENTRE_X, centre],
                points[CONTACT_Y, contact] - points[CENTRE_Y, centre],
            )
            inside += x * x + y * y < limit
        gouged += inside > 0
    return gouged


@allocating_part
def gouged_share(cam: Floats, law: Floats, samples: Floats) -> float:
    """Return the share of a working profile's points that the roller would cut away, on the worse cam."""
    panels = int(min(max(cam[CAM.stroke] / cam[CAM.roller], FEWEST_PANELS), MOST_PANELS))
    points, share = np.zeros((4, 4 * laws.PIECES * panels * SAMPLES)), 0.0
    for second in range(2 if cam[CAM.paired] > 0.0 else 1):
        count = _trace_flanks(cam, law, second, panels, samples, points)
        share = max(share, _gouged(points, count, cam[CAM.roller]) / count)
    return share
