"""The cutter in vectorised NumPy, by the kernel's method. Parameters are arrays with one entry per design."""

import numpy as np

from kernels.cutter.rim import NEWTON_STEPS

_SHARES = np.array([[0.0], [0.5], [1.0]])
_SIDES = np.array([-1.0, 1.0])[:, None, None]


def _crossings(tip, u, v, radius):
    """Return q at both crossings of the rim and at its deepest point. The peer assumes that Newton's method holds."""
    far, square = tip + 2 * u, radius * radius
    c0, c1, c3, c4 = (
        (tip * tip).sum(0) - square,
        4 * (tip * v).sum(0),
        4 * (far * v).sum(0),
        (far * far).sum(0) - square,
    )
    c2 = 4 * (v * v).sum(0) + 2 * ((tip * far).sum(0) - square)
    d2, d3, d4, e3, e4 = 2 * c2, 3 * c3, 4 * c4, 6 * c3, 12 * c4
    deepest = -c1 / d2
    roots = deepest + _SIDES * (np.sqrt(c1 * c1 - 4 * c0 * c2) / d2)

    def quartic(q):
        return c0 + q * (c1 + q * (c2 + q * (c3 + q * c4))), c1 + q * (d2 + q * (d3 + q * d4))

    for _ in range(NEWTON_STEPS):
        roots = roots - np.divide(*quartic(roots))
        q, (value, slope), scale = deepest, quartic(deepest), 1 + deepest * deepest
        deepest = q - (slope * scale - 4 * q * value) / ((d2 + q * (e3 + q * e4)) * scale - 2 * q * slope - 4 * value)
    return roots, deepest


@np.errstate(all="ignore")
def cutter(p):
    radius, depth, offset = (
        p[f"{name}_small"] + (p[f"{name}_large"] - p[f"{name}_small"]) * _SHARES
        for name in ("diameter", "depth", "offset")
    )
    radius, wheel = radius / 2, p["wheel_radius"]
    tip, twist = np.array([radius - depth, -offset]), np.tan(np.radians(p["helix"])) / radius[1]
    slope = (tip[:, 2:] - tip[:, :1]) / p["length"]
    angles = np.radians([[p["swivel"]], [p["tilt"]]])
    (sin_swivel, sin_tilt), (cos_swivel, cos_tilt) = np.sin(angles), np.cos(angles)
    centre, centre_z = wheel * np.array([cos_tilt, sin_tilt * cos_swivel]), -wheel * sin_tilt * sin_swivel
    side_z = wheel * cos_swivel
    u, v = centre - centre_z * slope, np.array([0 * side_z, wheel * sin_swivel]) - side_z * slope

    q, deepest = _crossings(tip, u, v, radius)
    sin = 2 * q / (1 + q * q)
    cos = 1 - q * sin
    (x, dx), (y, dy) = ((tip[k] + (u[k] * q + v[k]) * sin, u[k] * sin + v[k] * cos) for k in range(2))
    rim_angle = np.arctan2(y, x) - twist * (centre_z * q + side_z) * sin
    rim_rake = (x * dy - y * dx - twist * radius**2 * (centre_z * sin + side_z * cos)) / (x * dx + y * dy)
    bottom = tip + (u * deepest + v) * (2 * deepest / (1 + deepest * deepest))

    size = np.sqrt(sin_tilt**2 + (cos_tilt * cos_swivel) ** 2)
    normal = np.array([-sin_tilt, cos_tilt * cos_swivel]) / size
    drift = cos_tilt * sin_swivel / size - (normal * slope).sum(0)
    along = drift / twist
    distance = np.sqrt(radius**2 - along**2)
    lean, distance = _SIDES * np.arctan2(distance, along), _SIDES * distance
    lag = (distance - (normal * tip).sum(0)) / drift
    x = normal[1] * along + normal[0] * distance - tip[0] + lag * slope[0] - centre[0]
    y = normal[1] * distance - normal[0] * along - tip[1] + lag * slope[1] - centre[1]
    met = x * x + y * y + (lag - centre_z) ** 2 <= wheel**2
    face_angle = np.where(met, np.arctan2(-normal[0], normal[1]) + lean - twist * lag, np.nan)

    least, greatest, rake = np.inf, -np.inf, np.nan
    for angle, tangent in zip([*rim_angle, *face_angle], [*rim_rake, *(-distance / along)], strict=True):
        rake, least, greatest = np.where(angle < least, tangent, rake), np.fmin(least, angle), np.fmax(greatest, angle)
    rake, flute = np.degrees(np.arctan(rake)), radius - np.sqrt((bottom * bottom).sum(0))
    results = {"rake_spread": np.ptp(rake, axis=0), "sweep_angle": np.degrees((greatest - least).max(axis=0))}
    for row, end in enumerate(("small", "middle", "large")):
        results |= {f"rake_{end}": rake[row], f"flute_depth_{end}": flute[row]}
    return results
