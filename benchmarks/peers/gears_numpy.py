"""A stepped planetary search in vectorised NumPy, by the model's rules at its default limits, with module 1.

It screens tooth sets in the model's order, and solves shifts by a grid and golden sections, all sets at once.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from kernels.jit import Floats, Integers

SIN, COS, TAN = (function(math.radians(20)) for function in (math.sin, math.cos, math.tan))
INVOLUTE = TAN - math.radians(20)
FLATTEST, STEEPEST = math.radians(15), math.radians(30)
MIN_SHIFT, MAX_SHIFT, MIN_CONTACT, MIN_THICKNESS, MIN_GAP = -1.0, 2.0, 1.1, 0.25, 0.5
GRID, SECTIONS = 5, 11  # enough to find the margin within 0.01
GOLDEN = (3 - math.sqrt(5)) / 2
CHUNK = 4096  # sets solved together; their arrays fit the cache


def screen_all(suns: range, teeth: range, planets: int, ratios: tuple[float, float]) -> Integers:
    """Return the sun, planet, second planet and ring of each set that is worth solving."""
    planet2, ring = np.ix_(teeth, teeth)
    found = []
    for sun in suns:
        for planet in teeth:
            ratio = 1 + planet * ring / (sun * planet2)
            near = (ratio >= ratios[0] - 1e-9) & (ratio <= ratios[1] + 1e-9)
            rows, columns = np.nonzero(near & _may_fit(sun, planet, planet2, ring, planets))
            found.append(np.stack(np.broadcast_arrays(sun, planet, rows + teeth.start, columns + teeth.start)))
    return np.concatenate(found, axis=1)


def screen_ratio_first(suns: range, teeth: range, planets: int, ratios: tuple[float, float]) -> Integers:
    """Return the same sets. The ratio is judged from one table, and only the sets in its window meet the rest."""
    counts, found = np.array(teeth), []
    quotients = counts[:, None, None] * counts / counts[:, None]  # planet · ring / planet2
    for sun in suns:
        near = (quotients >= (ratios[0] - 1 - 1e-9) * sun) & (quotients <= (ratios[1] - 1 + 1e-9) * sun)
        sets = np.stack(np.broadcast_arrays(sun, *(counts[index] for index in np.nonzero(near))))
        found.append(sets[:, _may_fit(*sets, planets)])
    return np.concatenate(found, axis=1)


def _may_fit(sun: Any, planet: Any, planet2: Any, ring: Any, planets: int) -> Any:
    least, most = _span(sun + planet, ring - planet2)
    room = 2 * most * math.sin(math.pi / planets) - np.maximum(planet, planet2) * COS >= MIN_GAP
    return (least <= most) & room & ((sun * planet2 + ring * planet) % (planets * np.gcd(planet, planet2)) == 0)


def _span(outer: Floats, inner: Floats) -> tuple[Floats, Floats]:
    """Return the centre distances that the angles and the shifts' limits allow, from both meshes' tooth sums."""
    slope = math.sin(FLATTEST) / SIN
    least = np.maximum(outer / 2 + 2 * MIN_SHIFT / slope, inner / 2 + (MIN_SHIFT - MAX_SHIFT) / slope)
    most = np.minimum(outer / 2 + 2 * MAX_SHIFT, inner / 2 + MAX_SHIFT - MIN_SHIFT)
    return (
        np.maximum(least, np.maximum(outer, inner) * COS / 2 / math.cos(FLATTEST)),
        np.minimum(most, np.minimum(outer, inner) * COS / 2 / math.cos(STEEPEST)),
    )


def least_margins(sets: Integers, planets: int) -> Floats:
    chunks = np.array_split(sets.astype(float), -(-sets.shape[1] // CHUNK), axis=1)
    return np.concatenate([_least_margin(*chunk, planets) for chunk in chunks])


def _least_margin(sun: Floats, planet: Floats, planet2: Floats, ring: Floats, planets: int) -> Floats:
    def at(distance: Floats) -> Floats:
        return np.maximum(_mesh(sun, planet, 1, distance, planets), _mesh(ring, planet2, -1, distance, planets))

    return _least(at, *_span(sun + planet, ring - planet2))


def _least(function: Callable[[Floats], Floats], floor: Floats, ceiling: Floats) -> Floats:
    spacing = (ceiling - floor) / GRID
    values = np.array([function(floor + (point + 0.5) * spacing) for point in range(GRID)])
    best, value = floor + (values.argmin(axis=0) + 0.5) * spacing, values.min(axis=0)
    low, high = np.maximum(best - spacing, floor), np.minimum(best + spacing, ceiling)
    for _ in range(SECTIONS):
        probe = best + GOLDEN * (np.where(high - best > best - low, high, low) - best)
        found = function(probe)
        best, loser = np.where(found < value, probe, best), np.where(found < value, best, probe)
        value, low, high = (
            np.minimum(found, value),
            np.where(loser < best, loser, low),
            np.where(loser > best, loser, high),
        )
    return value


def _tip(teeth: Floats, side: int, shift: Floats, tip: Floats) -> tuple[Floats, Floats, Floats]:
    """Return a tip's roll length, inv αa and thickness."""
    base = teeth * (COS / 2)
    roll = np.sqrt(np.maximum(tip * tip - base * base, 0))
    tangent = roll / base
    involute = tangent - np.arctan(tangent)
    return roll, involute, tip * ((math.pi + side * 4 * TAN * shift) / teeth + 2 * side * (INVOLUTE - involute))


def _mesh(z: Floats, p: Floats, side: int, a: Floats, planets: int) -> Floats:
    """Return a mesh's least margin over its planet's shift."""
    base = (z + side * p) * (COS / 2)
    line = np.sqrt(a * a - base * base)
    angle = np.arctan(line / base)
    working = line / base - angle
    total = (z + side * p) * (working - INVOLUTE) / (2 * TAN)
    cut = np.maximum(total + (z + p) / 2 - a, 0) if side > 0 else 0
    least_p, least_c = 1 - p * (SIN**2 / 2), 1 - z * (SIN**2 / 2) if side > 0 else -np.inf
    floor_p, floor_c = np.maximum(least_p, MIN_SHIFT), np.maximum(least_c, MIN_SHIFT)
    unshifted_p, unshifted_c, pitch = p / 2 + 1 - cut, z / 2 + side - cut, math.pi * COS
    room = MIN_GAP - 2 * a * math.sin(math.pi / planets)

    def margin(x_p: Floats) -> Floats:
        x_c, tip_p, form_p = total - side * x_p, unshifted_p + x_p, (x_p - least_p) / SIN
        tip_c = unshifted_c + x_c
        if side < 0:
            tip_c = np.maximum(tip_c, np.sqrt((z * (COS / 2)) ** 2 + (line + np.maximum(form_p, 0)) ** 2))
        (roll_p, involute_p, thick_p), (roll_c, involute_c, thick_c) = _tip(p, 1, x_p, tip_p), _tip(z, side, x_c, tip_c)
        if side > 0:
            worst = np.maximum(form_p + roll_c, (x_c - least_c) / SIN + roll_p) - line
        else:
            squares = tip_c * tip_c - tip_p * tip_p
            on_planet = np.arccos(np.clip((squares - a * a) / (2 * a * tip_p), -1, 1))
            on_ring = np.arccos(np.clip((squares + a * a) / (2 * a * tip_c), -1, 1))
            worst = 2 * (z * (on_ring + involute_c - working) - p * (on_planet + involute_p - working))
        for other in (
            floor_p - x_p,
            floor_c - x_c,
            np.maximum(x_p, x_c) - MAX_SHIFT,
            MIN_THICKNESS - np.minimum(thick_p, thick_c),
            MIN_CONTACT - (roll_p + side * (roll_c - line)) / pitch,
            room + 2 * tip_p,
        ):
            np.maximum(worst, other, out=worst)
        return worst

    ends = side * (total - floor_c), side * (total - MAX_SHIFT)
    low, high = np.maximum(floor_p, np.minimum(*ends)), np.minimum(MAX_SHIFT, np.maximum(*ends))
    least = _least(margin, np.minimum(low, high), np.maximum(low, high))
    return np.maximum(least, np.maximum(FLATTEST - angle, angle - STEEPEST) / math.radians(10))
