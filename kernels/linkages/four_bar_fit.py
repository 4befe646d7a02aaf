"""A four-bar's proportions from a point of a cube, and its size and place from linear least squares."""

import math

import numpy as np

from kernels.jit import Floats, inlined
from kernels.linkages.four_bar import IN, POSE, crank_cosines, diagonal_squared, swept
from kernels.linkages.plane import DEGREE, as_int, bearing, dot, phasor, scaled
from kernels.linkages.quadratic import GRADIENT, HIGH, LOW, MOST, NORMALS, STEP, minimise
from kernels.linkages.targets import TARGET
from kernels.linking import part, vectorised_part

# `bounds` has the least values of a design's first rows, and below them the greatest. The two are equal if it is given.
LINKS, DIMENSIONS = 4, 10
WIDEST_RATIO = 1000.0  # between two links


@inlined
def within(value: float, bounds: Floats, row: int) -> float:
    """Return the nearest value within a row's bounds; the least one for NaN."""
    return min(value, bounds[1, row]) if value > bounds[0, row] else bounds[0, row]


@part
def angle_within(degrees: float, low: float, high: float) -> float:
    middle = 0.5 * (low + high)
    degrees -= 360.0 * np.rint((degrees - middle) / 360.0)
    return min(degrees, high) if degrees > low else low


@inlined
def allowed_cosine(design: Floats) -> float:
    """Return the greatest |cos μ| to aim for. It is a hair inside the limit, and clear of the dead points."""
    return max(math.cos(DEGREE * max(design[IN.transmission_limit] + 1e-8, 0.01)), 1e-6)


@part
def scale_range(design: Floats, bounds: Floats) -> tuple[float, float]:
    """Return the least and the greatest factor by which all the links may be multiplied."""
    least, most = 0.0, math.inf
    for link in range(LINKS):
        least, most = max(least, bounds[0, link] / design[link]), min(most, bounds[1, link] / design[link])
    return least, most


@part
def shape_links(design: Floats, bounds: Floats, clockwise: float) -> float:
    """Set the links from three numbers, such that every choice makes its motion within the transmission limit.

    `crank_share`, 0 to 1, gives c/f: from a tiny crank to the longest that can turn, and from there to a tiny frame.
    `balance`, ±1, gives b/r, and `reach`, 0 to 1, their size: each over the whole span that the choices before leave.
    Links that no common scale can bring within their bounds are cut to fit; the result is above 0 if they were.
    """
    allowed = allowed_cosine(design)
    first, travel = swept(design, clockwise)
    nearest, furthest = crank_cosines(first, travel)
    product = 2.0 * allowed / max(nearest - furthest + allowed * (nearest + furthest), 2.0 * allowed)  # 2fc/(f² + c²)
    share = design[IN.crank_share]
    ratio = max(2.0 * min(share, 1.0 - share), 1.0 / WIDEST_RATIO) * product / (1.0 + math.sqrt(1.0 - product**2))
    frame, crank = (1.0, ratio) if share < 0.5 else (ratio, 1.0)
    shortest = max(diagonal_squared(frame, crank, nearest), 1e-12)
    longest = max(diagonal_squared(frame, crank, furthest), 1e-12)
    needed = min((longest - shortest) / (longest + shortest) / allowed, 1.0)  # the least 2br/(b² + r²)
    skew = design[IN.balance] * min(math.sqrt((1.0 - needed) / (1.0 + needed)), 1.0 - 2.0 / WIDEST_RATIO)
    play = allowed * (1.0 - skew * skew) / (1.0 + skew * skew)
    inverse = (1.0 - design[IN.reach]) * (1.0 + play) / longest + design[IN.reach] * (1.0 - play) / shortest
    size = 1.0 / math.sqrt(2.0 * inverse * (1.0 + skew * skew))
    design[IN.frame], design[IN.crank] = frame, crank
    design[IN.coupler], design[IN.rocker] = size * (1.0 + skew), size * (1.0 - skew)
    least, most = scale_range(design, bounds)
    for link in range(LINKS):
        design[link] = within(design[link] * math.sqrt(least * most), bounds, link)
    return 1.0 - most / least


@vectorised_part
def _moments(poses: Floats, table: Floats, count: int) -> tuple[complex, ...]:
    """Return the means of crank a, coupler w and target p, then aa, ww, aw, ap, wp and pp, where aw = Σ conj(a)·w
    with the means taken off."""
    ax = ay = wx = wy = px = py = 0.0
    for at in range(count):
        ax, ay = ax + poses[POSE.crank_x, at], ay + poses[POSE.crank_y, at]
        wx, wy = wx + poses[POSE.coupler_x, at], wy + poses[POSE.coupler_y, at]
        px, py = px + table[TARGET.x, at], py + table[TARGET.y, at]
    share = 1.0 / count
    mean_a, mean_w, mean_p = (
        complex(ax * share, ay * share),
        complex(wx * share, wy * share),
        complex(px * share, py * share),
    )
    aa = ww = pp = aw_x = aw_y = ap_x = ap_y = wp_x = wp_y = 0.0
    for at in range(count):
        ax, ay = poses[POSE.crank_x, at] - mean_a.real, poses[POSE.crank_y, at] - mean_a.imag
        wx, wy = poses[POSE.coupler_x, at] - mean_w.real, poses[POSE.coupler_y, at] - mean_w.imag
        px, py = table[TARGET.x, at] - mean_p.real, table[TARGET.y, at] - mean_p.imag
        aa, ww, pp = aa + (ax * ax + ay * ay), ww + (wx * wx + wy * wy), pp + (px * px + py * py)
        aw_x, aw_y = aw_x + (ax * wx + ay * wy), aw_y + (ax * wy - ay * wx)
        ap_x, ap_y = ap_x + (ax * px + ay * py), ap_y + (ax * py - ay * px)
        wp_x, wp_y = wp_x + (wx * px + wy * py), wp_y + (wx * py - wy * px)
    sums = complex(aa), complex(ww), complex(aw_x, aw_y), complex(ap_x, ap_y), complex(wp_x, wp_y), complex(pp)
    return (mean_a, mean_w, mean_p) + sums  # noqa: RUF005


@inlined
def _nudge(design: Floats, row: int, error: float, reach: float) -> complex:
    nudge = complex(design[row], design[row + 1])
    return scaled(nudge, math.sqrt(max(error, 0.0)) + reach * dot(nudge, nudge))


@part
def place(design: Floats, bounds: Floats, poses: Floats, table: Floats, count: int, reach: float, work: Floats) -> None:
    """Scale and place the mechanism, and set its coupler point, for the least error within the bounds.

    P = O + c1·a + c2·w is linear in O, c1 and c2. If the bounds of O or of the point bind, the frame takes the angle
    `heading`, where there is one, and the rest is a quadratic programme. The poses are scaled with the links.

    With `reach` at least 0, the `nudge` rows move the fit off its optimum, each by up to the size of the error itself
    and by `reach` more. That lets a search serve goals other than the least sum of squares.
    """
    mean_a, mean_w, mean_p, aa, ww, aw, ap, wp, pp = _moments(poses, table, count)
    coupler = design[IN.coupler]
    # The small terms decide a fit that too few targets leave open.
    aa, ww = aa + 1e-14 * count * design[IN.crank] ** 2, ww + 1e-14 * count * coupler**2
    lean = scaled(aw, 1.0 / ww.real)
    stiffness = max(aa.real - dot(aw, lean), 1e-14 * aa.real)
    if reach >= 0.0:
        error = pp.real - dot(wp, wp) / ww.real - dot(ap - lean * wp, ap - lean * wp) / stiffness
        push = scaled(_nudge(design, as_int(IN.nudge_2), error, reach), math.sqrt(ww.real))
        ap += lean * push + scaled(_nudge(design, as_int(IN.nudge_4), error, reach), math.sqrt(stiffness))
        wp += push
        mean_p += scaled(_nudge(design, as_int(IN.nudge_0), error, reach), 1.0 / math.sqrt(count))
    c1 = scaled(ap - lean * wp, 1.0 / stiffness)
    least, most = scale_range(design, bounds)
    angle, scale, point, pivot, inside = bearing(c1) / DEGREE, 1.0, 0j, 0j, False
    for attempt in range(2):
        angle = angle_within(angle, bounds[0, IN.frame_angle], bounds[1, IN.frame_angle])
        heading = phasor(DEGREE * angle)
        scale = min(max(dot(c1, heading), least), most)
        c2 = scaled(wp - aw.conjugate() * scaled(heading, scale), 1.0 / ww.real)
        point, pivot = scaled(c2 * heading.conjugate(), coupler), mean_p - scaled(heading, scale) * mean_a - c2 * mean_w
        free = point.real, point.imag, pivot.real, pivot.imag
        inside = True
        for index in range(4):
            design[IN.point_along + index] = within(free[index], bounds, IN.point_along + index)
            inside &= design[IN.point_along + index] == free[index]
        if inside or attempt or math.isnan(design[IN.heading]):
            break
        angle = design[IN.heading]
    design[IN.frame_angle] = angle
    if not inside:
        # The unknowns are the changes of scale, point and pivot. Each adds a·(a − mean) + w·(w − mean) + 1·level to P.
        along = scaled(heading, 1.0 / coupler)
        of_a, of_w = (heading, 0j, 0j, 0j, 0j), (0j, along, 1j * along, 0j, 0j)
        levels = heading * mean_a, along * mean_w, 1j * along * mean_w, 1 + 0j, 1j
        c1, c2 = scaled(heading, scale), along * complex(design[IN.point_along], design[IN.point_across])
        miss = complex(design[IN.pivot_x], design[IN.pivot_y]) + c1 * mean_a + c2 * mean_w - mean_p
        for i in range(5):
            by_a, by_w = aa * of_a[i] + aw * of_w[i], aw.conjugate() * of_a[i] + ww * of_w[i]
            work[GRADIENT, i] = dot(by_a, c1) + dot(by_w, c2) - dot(of_a[i], ap) - dot(of_w[i], wp)
            work[GRADIENT, i] += count * dot(levels[i], miss)
            for k in range(5):
                work[i, k] = dot(by_a, of_a[k]) + dot(by_w, of_w[k]) + count * dot(levels[i], levels[k])
            work[LOW, i], work[HIGH, i] = bounds[0, 3 + i] - design[3 + i], bounds[1, 3 + i] - design[3 + i]
            work[NORMALS, i] = work[NORMALS + 1, i] = 0.0
        work[LOW, 0], work[HIGH, 0] = min(least - scale, 0.0), max(most - scale, 0.0)
        work[NORMALS, MOST] = work[NORMALS + 1, MOST] = 1.0
        minimise(work, as_int(5))
        scale = min(max(scale + work[STEP, 0], least), most)
        for i in range(1, 5):
            design[3 + i] = within(design[3 + i] + work[STEP, i], bounds, 3 + i)
    for link in range(LINKS):
        design[link] = within(design[link] * scale, bounds, link)
    for row in range(4):
        for at in range(poses.shape[1]):
            poses[row, at] *= scale
