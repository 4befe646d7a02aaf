"""The cam and its run-out in vectorised NumPy. Parameters are arrays with one entry per design."""

import numpy as np

from kernels.cams.panel import SAMPLES

# The cycloidal law on the kernel's samples: four panels a stroke. The peer never halves a panel.
_K = (np.arange(4)[:, None] + np.linspace(0, 1, SAMPLES)).T[..., None] / 4
_S, _V, _A = _K - np.sin(2 * np.pi * _K) / (2 * np.pi), 1 - np.cos(2 * np.pi * _K), 2 * np.pi * np.sin(2 * np.pi * _K)
_WEIGHTS = np.array([3 / 8, 7 / 6, 23 / 24, *[1.0] * (SAMPLES - 6), 23 / 24, 7 / 6, 3 / 8]) / (4 * (SAMPLES - 1))


def _peak(y):
    if len(y) == 1:
        return y.max(axis=(0, 1))
    before, middle, after = y[:-2], y[1:-1], y[2:]
    slope, hump = after - before, 2 * middle - before - after
    tops = np.where(abs(slope) < 2 * hump, middle + 0.125 * slope * slope / hump, np.maximum(before, after))
    return tops.max(axis=(0, 1))


def _rollers(p, start, share):
    swing = np.radians(p["swing"])
    angles = (start + swing * share, -start - swing * (1 - share))
    return [(p["centre_distance"] * np.cos(psi) - p["arm"], p["centre_distance"] * np.sin(psi)) for psi in angles]


def _phase(p, rollers, fork, v, a, needed):
    """Return the peaks of tilt, bend, force, stress and torque; and the loss and the power at each sample."""
    sweep, peaks, pushes, loss = (1 + v / p["arm"]) * v, [], [], 0
    for (x, y), force_needed in zip(rollers, (needed, -needed), strict=True):
        across, lever = x - v, abs(y)
        square = across * across + y * y
        length = np.sqrt(square)
        bend = p["roller_radius"] * (y * (y - a) + across * (across - sweep)) / (square * length)
        press = np.maximum(np.maximum(p["preload"] + 0.5 * force_needed, force_needed), 0) / lever
        force = press * length
        peaks.append([_peak(row) for row in (abs(across) / lever, bend, force, force / (1 - bend))])
        pushes.append((press * across, press * y))
        loss = loss + p["roller_friction"] * force * length
    (x1, y1), (x2, y2) = pushes
    bearing = np.sqrt((x1 + x2 * fork.real - y2 * fork.imag) ** 2 + (y1 + x2 * fork.imag + y2 * fork.real) ** 2)
    loss = loss + bearing * (p["shaft_friction"] + p["pivot_friction"] / p["arm"] * abs(v))
    power = needed * v
    return np.vstack([np.maximum(*peaks), _peak(abs(power + loss))]), loss, abs(power)


@np.errstate(all="ignore")
def cam(p):
    """A cycloidal, conjugate pair on a rocker, turning anticlockwise."""
    centres, arm, roller = p["centre_distance"], p["arm"], p["roller_radius"]
    start = np.arccos((centres**2 + arm**2 - (p["base_radius"] + roller) ** 2) / (2 * centres * arm))
    stroke, fork = arm * np.radians(p["swing"]), np.exp(1j * (2 * start + np.radians(p["swing"])))
    inertia_force = p["dynamic_factor"] * p["inertia"] / arm**2 * (p["speed"] * np.pi / 30) ** 2 * 1000
    rise, high, fall = np.radians([p["rise_angle"], p["dwell_angle"], p["return_angle"]])
    still = np.zeros((1, 2, 1))
    peaks, loss, _ = _phase(p, _rollers(p, start, np.array([[[0.0], [1.0]]])), fork, still, still, still)
    lost, passed = loss[0, 0] * (2 * np.pi - rise - high - fall) + loss[0, 1] * high, 0
    rollers = _rollers(p, start, _S)
    for angle, sign, load in ((rise, 1, p["load"]), (fall, -1, 0)):
        v, a = sign * stroke / angle * _V, stroke / angle**2 * _A
        tops, loss, power = _phase(p, rollers, fork, v, a, inertia_force * a + load)
        peaks = np.maximum(peaks, tops)
        lost = lost + angle * np.einsum("i,ijk->k", _WEIGHTS, loss)
        passed = passed + angle * np.einsum("i,ijk->k", _WEIGHTS, power)
    tilt, bend, force, stress, torque = peaks
    return {
        "pressure_angle": np.degrees(np.arctan(tilt)),
        "curvature_radius": roller / bend - roller,
        "contact_force": force,
        "contact_stress": np.sqrt(stress * p["modulus"] / (1.82 * np.pi * p["width"] * roller)),
        "drive_torque": torque / 1000,
        "lost_work": lost / 1000,
        "efficiency": passed / (passed + lost),
    }


def run_out(p, record):
    omega = p["start_speed"] * (np.pi / 30)
    ratio = 2 * p["loss_constant"] * p["inertia"] * (omega * p["swing"] / p["stroke_angle"]) ** 2 / p["constant_loss"]
    ratio = np.maximum(ratio, 1e-100)
    free_turns, root = 0.5 * p["rotor_inertia"] * omega**2 / p["constant_loss"], np.sqrt(ratio)
    kept = np.log1p(ratio) / ratio
    left = 1 + (1 + 1 / ratio) * np.expm1(-ratio / free_turns * record["revolution"][:, None])
    miss = p["start_speed"] * np.sqrt(np.maximum(left, 0)) - record["speed"][:, None]
    return {
        "revolutions": free_turns * kept,
        "stop_time": 4 * np.pi * free_turns / omega * np.arctan(root) / root,
        "dynamic_share": 1 - kept,
        "misfit": np.sqrt((miss * miss).mean(axis=0)),
    }
