"""Slow, plain simulations to check the kernels against. They share no code with them."""

import numpy as np
from scipy.optimize import minimize


def unit(z):
    return np.exp(1j * np.angle(z))


def meet(a, b, from_a, from_b, side):
    """Return the joint by the law of cosines; NaN where the links do not reach."""
    gap = np.abs(b - a)
    with np.errstate(invalid="ignore"):
        return a + from_a * unit(b - a) * np.exp(
            1j * side * np.arccos((from_a**2 + gap**2 - from_b**2) / (2 * from_a * gap))
        )


def four_bar(design, degrees):
    """Return Q, A, B and P at these crank angles."""
    pivot, heading = complex(design["pivot_x"], design["pivot_y"]), np.radians(design["frame_angle"])
    far = pivot + design["frame"] * np.exp(1j * heading)
    pin = pivot + design["crank"] * np.exp(1j * (heading + np.radians(degrees)))
    knee = meet(pin, far, design["coupler"], design["rocker"], design["branch"])
    return far, pin, knee, pin + complex(design["point_along"], design["point_across"]) * unit(knee - pin)


def acute_between(one, other):
    return np.degrees(np.arccos(np.minimum(np.abs((unit(one) * unit(other).conj()).real), 1)))


def least_transmission(design, degrees=None):
    far, pin, knee, _ = four_bar(design, np.linspace(0, 360, 3601) if degrees is None else degrees)
    return acute_between(knee - pin, knee - far).min()


def random_four_bar(rng, scale=1.0, double_crank=False, transmission=31):
    while True:
        short, *others = np.sort(rng.uniform(0.15, 1, 4)) * scale
        long, coupler, rocker = rng.permutation(others)
        design = {"frame": short if double_crank else long, "crank": long if double_crank else short}
        design |= {"coupler": coupler, "rocker": rocker, "branch": int(rng.choice([1, -1]))}
        design |= dict(zip(("point_along", "point_across"), rng.uniform(-1, 1, 2) * scale, strict=True))
        design |= dict(zip(("pivot_x", "pivot_y"), rng.uniform(-20, 20, 2) * scale, strict=True))
        design["frame_angle"] = rng.uniform(-180, 180)
        if least_transmission(design) >= transmission:
            return design


def least_ordered_error(curve, targets, direction, steps=240):
    """Return the least error of targets met in order on `curve(degrees)`: every start on a grid, then SLSQP."""
    grid = direction * 360 / steps * np.arange(2 * steps + 1)
    squares = np.abs(curve(grid) - targets[:, None]) ** 2
    windows = np.lib.stride_tricks.sliding_window_view(squares, steps + 1, axis=1)[:, :steps]
    costs = [np.where(np.arange(steps + 1) == 0, windows[0], np.inf)]
    for window in windows[1:]:
        costs.append(np.minimum.accumulate(costs[-1], axis=1) + window)
    totals, least = costs[-1].min(axis=1), np.inf
    dips = np.flatnonzero((totals <= np.roll(totals, 1)) & (totals <= np.roll(totals, -1)))
    for start in dips[np.argsort(totals[dips])[:3]]:
        nodes = [steps]
        for cost in reversed(costs):
            nodes.insert(0, cost[start, : nodes[0] + 1].argmin())
        found = minimize(
            lambda angles, scale=totals[start]: np.sum(np.abs(curve(direction * angles) - targets) ** 2) / scale,
            (start + np.array(nodes[:-1])) * 360 / steps,
            method="SLSQP",
            jac="3-point",
            constraints={"type": "ineq", "fun": lambda angles: np.diff([*angles, angles[0] + 360])},
            options={"ftol": 1e-15, "maxiter": 200},
        )
        least = min(least, found.fun * totals[start])
    return least


def joints(rows, degrees):
    """Return each joint's places by name, and the least transmission angle."""
    places, least = {}, 90.0
    for row in rows:
        a, b, c = (places.get(row.get(column)) for column in "abc")
        p, q, side = row.get("p", 0), row.get("q", 0), row.get("side", 1)
        with np.errstate(invalid="ignore"):
            if row["kind"] == "ground":
                place = np.full(len(degrees), complex(p, q))
            elif row["kind"] == "crank":
                place = a + p * np.exp(1j * np.radians(degrees + q))
            elif row["kind"] == "point":
                place = a + complex(p, q) * unit(b - a)
            elif row["kind"] == "rrr":
                place = meet(a, b, p, q, side)
                least = np.minimum(least, acute_between(place - a, place - b).min())
            elif row["kind"] == "rrp":
                seen = (a - b) / unit(c - b)
                place = b + (seen.real + side * np.sqrt(p**2 - (q - seen.imag) ** 2) + 1j * q) * unit(c - b)
                least = np.minimum(least, acute_between(place - a, 1j * (c - b)).min())
            else:
                place = a + p * unit(b - a) * np.exp(-1j * np.arcsin(q / np.abs(b - a)))
        places[row["name"]] = place
    return places, least


def table(points, **columns):
    columns = {"x": points.real, "y": points.imag} | columns
    return [dict(zip(columns, map(float, row), strict=True)) for row in zip(*columns.values(), strict=True)]
