"""The cam in the ground's frame, with library trigonometry on a dense grid. It shares no code with the kernel."""

import numpy as np

from optimizer._models.batch import evaluate_batch
from optimizer._models.registry import builtin_model

CAM = builtin_model("cam")
DEFAULTS = {parameter.name: parameter.default for parameter in CAM.parameters}
CHOICES = {parameter.name: parameter.choices for parameter in CAM.parameters if parameter.choices}
RAMPS = {
    "constant_acceleration": (0, 0),
    "harmonic": (0, 1),
    "cycloidal": (1 / 2, 1),
    "modified_trapezoid": (1 / 4, 1 / 3),
    "modified_sine": (1 / 4, 1),
}
POLYNOMIALS = {
    "polynomial_345": (0, 0, 0, 10, -15, 6),
    "cubic": (0, 0, 3, -2),
    "polynomial_4567": (0, 0, 0, 0, 35, -84, 70, -20),
}


def numbers(design):
    return {name: CHOICES[name].index(value) if name in CHOICES else value for name, value in design.items()}


def by_kernel(design):
    """Return the kernel's parameters and outputs, and its margins."""
    values, margins = evaluate_batch(CAM, numbers(design))
    outputs = {output.name: values[output.name][0] for output in CAM.outputs}
    return DEFAULTS | design | outputs, {name: margin[0] for name, margin in margins.items()}


def half_law(design, count):
    """Return k, S, S′ and S″ for k from 0 to ½. Each piece has `count` points, crowded towards its ends."""
    u = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    if design["law"] in POLYNOMIALS:
        law = np.polynomial.Polynomial(POLYNOMIALS[design["law"]])
        return u / 2, law(u / 2), law.deriv()(u / 2), law.deriv(2)(u / 2)
    x, q = np.pi / 2 * u, 2 / np.pi
    flat = (np.ones(count), u, u**2 / 2)  # S″, then its first and second integral over u
    if design["law"] == "trapezoid":
        pieces = [(0.4, flat), (0.1, (1 - u, u - u**2 / 2, u**2 / 2 - u**3 / 6))]
    else:
        ramp_in, ramp_out = RAMPS.get(design["law"], (design["ramp_in"], design["ramp_out"]))
        pieces = [
            (ramp_in / 2, (np.sin(x), q * (1 - np.cos(x)), q * q * (x - np.sin(x)))),
            ((1 - ramp_in) * (1 - ramp_out) / 2, flat),
            ((1 - ramp_in) * ramp_out / 2, (np.cos(x), q * np.sin(x), q * q * (1 - np.cos(x)))),
        ]
    parts, (k, s, v) = [], (0, 0, 0)
    for width, (shape, once, twice) in pieces:
        if width > 0:
            parts.append(np.array([k + width * u, s + v * width * u + width**2 * twice, v + width * once, shape]))
            k, s, v = parts[-1][:3, -1]
    k, *motion = np.concatenate(parts, axis=1)
    return k, *(np.array(motion) / (2 * s))


def turn(design, count=2000):
    """Return θ, the phase (0 to 3), and s, s′ and s″ for a stroke of 1, round the whole turn."""
    k, s, v, a = half_law(design, count)
    before, after = 2 * design["peak_at"], 2 - 2 * design["peak_at"]
    k, s, v, a = np.hstack(
        [[before * k, before * s, v, a / before], np.flip([1 - after * k, 1 - after * s, v, -a / after], 1)]
    )
    rise, high, fall = np.radians([design["rise_angle"], design["dwell_angle"], design["return_angle"]])
    end = rise + high + fall
    parts = [np.array([rise * k, 0 * k, s, v / rise, a / rise**2])]
    if high > 0:
        parts.append(np.array([[rise, rise + high], [1, 1], [1, 1], [0, 0], [0, 0]]))
    parts.append(np.flip([end - fall * k, 0 * k + 2, s, -v / fall, a / fall**2], 1))
    if end < 2 * np.pi - 1e-10:
        parts.append(np.array([[end, 2 * np.pi], [3, 3], [0, 0], [0, 0], [0, 0]]))
    return np.hstack(parts)


def stroke(design):
    return design["lift"] if design["follower"] == "slider" else design["arm"] * np.radians(design["swing"])


def roller(design, s, second=False):
    """Return the roller's centre and its direction of travel."""
    pitch, h = design["base_radius"] + design["roller_radius"], stroke(design)
    if design["follower"] == "slider":
        y = np.sqrt(pitch**2 - design["offset"] ** 2)
        return design["offset"] + 1j * (y + s - second * (2 * y + h)), 1j + 0 * s
    f, arm = design["centre_distance"], design["arm"]
    start = np.arccos((f**2 + arm**2 - pitch**2) / (2 * f * arm))
    angle = -start - (h - s) / arm if second else start + s / arm
    return f - arm * np.exp(-1j * angle), 1j * np.exp(-1j * angle)


def plainly(given, count=2000):
    """Return the outputs of a design that assembles, and the least force on the first cam along the travel."""
    d = DEFAULTS | given
    theta, phase, *motion = turn(d, count)
    h, r, rocker, spring = stroke(d), d["roller_radius"], d["follower"] == "rocker", d["closure"] == "spring"
    s, v, a = h * np.array(motion)
    sense, omega = (1 if d["turning"] == "anticlockwise" else -1), d["speed"] * np.pi / 30
    mass = d["inertia"] / (d["arm"] / 1000) ** 2 if rocker else d["mass"]
    needed = d["dynamic_factor"] * mass * omega**2 * a / 1000 + d["load"] * (phase == 0)
    if spring:
        pushes = [needed + d["preload"] + d["spring_rate"] * s]
    else:
        pushes = [np.maximum(np.maximum(d["preload"] + needed / 2, needed), 0)]
        pushes.append(pushes[0] - needed)

    centre, travel = np.array([roller(d, s, second) for second in range(len(pushes))]).transpose(1, 0, 2)
    rate, rate_of_rate = v * travel, (a - (1j * v**2 / d["arm"] if rocker else 0)) * travel
    w, w2 = rate - 1j * sense * centre, rate_of_rate - 2j * sense * rate - centre
    normal, curvature = 1j * sense * w / abs(w), -sense * (w.conj() * w2).imag / abs(w) ** 3
    cos = abs((normal * travel.conj()).real)
    alpha = np.degrees(np.arctan2(abs((normal * travel.conj()).imag), cos))
    force = np.maximum(pushes, 0) / cos
    total = (force * normal).sum(axis=0)
    guide = d["pivot_friction"] * abs(total) / d["arm"] if rocker else d["guide_friction"] * abs(total.real)
    loss = d["roller_friction"] * (force * abs(w)).sum(axis=0) + d["shaft_friction"] * abs(total) + guide * abs(v)
    lost, passed = np.trapezoid(loss, theta) / 1000, np.trapezoid(abs(needed * v), theta) / 1000
    stress = np.nan
    if r * curvature.max() < 1:
        stress = np.sqrt(force * d["modulus"] / (1.82 * np.pi * d["width"] * r * (1 - r * curvature))).max()
    scale = mass * (h / 1000 * omega) ** 2 * (np.radians([d["rise_angle"], d["return_angle"]]) ** -2).sum()
    rise = np.radians(d["rise_angle"])
    return {
        "peak_velocity": v[phase == 0].max() * rise / h,
        "peak_acceleration": abs(a[phase == 0]).max() * rise**2 / h,
        "peak_power": abs(v * a)[phase == 0].max() * rise**3 / h**2,
        "pressure_angle": alpha.max(),
        "pressure_angle_rise": alpha[0, phase == 0].max(),
        "pressure_angle_return": alpha[0, phase == 2].max(),
        "pitch_curvature_radius": 1 / curvature.max(),
        "curvature_radius": 1 / curvature.max() - r,
        "outer_radius": abs(centre - r * normal).max(),
        "contact_force": force.max(),
        "contact_stress": stress,
        "drive_torque": abs((pushes[0] if spring else needed) * v + loss).max() / 1000,
        "lost_work": lost,
        "loss_constant": lost / scale,
        "efficiency": passed / (passed + lost),
        "least_push": pushes[0].min(),
    }


def random_design(rng, extreme):
    """Return a design that assembles. An extreme one has abrupt strokes, slivers of ramps and near dead points."""

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def share():
        return float(rng.choice([0, 1, rng.random(), rng.random(), between(1e-9, 0.1), 1 - between(1e-9, 0.1)]))

    design = {name: str(rng.choice(choices)) for name, choices in CHOICES.items()}
    if rng.random() < 0.3:
        design["law"] = "shaped"
    rise, fall = (between(2 if extreme else 40, 175) for _ in range(2))
    base, radius = between(2 if extreme else 20, 200), between(0.5, 60 if extreme else 20)
    swing = between(0.5, 150) if extreme else between(5, 40)
    near = between(1e-3, 0.5) if extreme else rng.uniform(0.15, 0.5)
    start = np.radians(180 - swing) * (near if rng.random() < 0.7 else 1 - near)
    arm = between(0.3, 3) if extreme else between(0.6, 1.1)  # over the centre distance
    centres = (base + radius) / np.sqrt(1 + arm**2 - 2 * arm * np.cos(start))
    return design | {
        "ramp_in": share(),
        "ramp_out": share(),
        "peak_at": rng.choice([0.5, rng.uniform(0.1, 0.9), 0.1, 0.9][: 4 if extreme else 2]),
        "rise_angle": rise,
        "dwell_angle": (360 - rise - fall) * rng.choice([0, 1, rng.random(), rng.random()]),
        "return_angle": rng.choice([rise, fall]) if rise < fall else fall,
        "base_radius": base,
        "roller_radius": radius,
        "centre_distance": centres,
        "arm": arm * centres,
        "swing": swing,
        "lift": between(0.1, 500) if extreme else between(3, 40),
        "offset": (base + radius) * rng.choice([-1, 0, 1]) * (1 - near if extreme else 0.5 - near),
        "speed": between(10, 3000),
        "load": rng.choice([0, between(1, 1000)]),
        "preload": rng.choice([0, between(1, 3000), between(1, 3000)]),
        "spring_rate": rng.choice([0, between(0.1, 100)]),
        "dynamic_factor": rng.uniform(1, 2),
        "roller_friction": between(0.001, 0.2),
        "guide_friction": between(0.01, 0.5),
    }


def errors(ours, plain):
    """Return each output's error, as a share of its stated accuracy."""
    shares = {}
    for name in plain.keys() & ours.keys():
        if name.startswith("pressure_angle"):
            allowed = 0.01
        elif name == "outer_radius":
            allowed = 0.005
        else:
            allowed = abs(plain[name]) * (2e-3 if name in ("lost_work", "loss_constant", "efficiency") else 1e-3)
        both_missing = np.isnan(ours[name]) and np.isnan(plain[name])
        shares[name] = 0 if both_missing else np.nan_to_num(abs(ours[name] - plain[name]) / allowed, nan=np.inf)
    return shares
