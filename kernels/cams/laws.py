"""Motion laws. S(k) rises from 0 to 1 with S(1 − k) = 1 − S(k), so its first half says all.

That half is cut into three pieces, between which S″ may jump or kink. On each, S, S′ and S″ are polynomials in a
share u that runs from 0 to 1. Quarter waves become their Taylor series, so that one loop serves every law.
"""

import math

import numpy as np
from numpy.polynomial import Polynomial

from kernels.jit import Floats, row_names, rows
from kernels.linking import allocating_part

LAW = rows(
    "constant_acceleration trapezoid harmonic polynomial_345 cubic cycloidal polynomial_4567 modified_trapezoid "
    "modified_sine shaped"
)
PIECES = 3
TERMS = 18  # leaves a quarter wave good to 1e-10
# A law has a row per piece: its width in k (0 if unused), then the coefficients of S, S′ and S″, lowest first.
WIDTH, TRAVEL, VELOCITY, ACCELERATION, COLUMNS = 0, 1, 1 + TERMS, 1 + 2 * TERMS, 1 + 3 * TERMS

_RAMPS = {
    LAW.constant_acceleration: (0.0, 0.0),
    LAW.harmonic: (0.0, 1.0),
    LAW.cycloidal: (1 / 2, 1.0),
    LAW.modified_trapezoid: (1 / 4, 1 / 3),
    LAW.modified_sine: (1 / 4, 1.0),
}
# S″ in powers of k on each side of a joint, to any scale.
_POLYNOMIALS = {
    LAW.trapezoid: (0.4, (1,), (5, -10)),
    LAW.polynomial_345: (0.25, (0, 1, -3, 2), (0, 1, -3, 2)),
    LAW.cubic: (0.25, (1, -2), (1, -2)),
    LAW.polynomial_4567: (0.25, (0, 0, 1, -4, 5, -2), (0, 0, 1, -4, 5, -2)),
}


def _greatest(curve: Polynomial) -> float:
    turning = curve.deriv().roots().real
    return float(curve(np.clip(np.append(turning, (0.0, 1.0)), 0.0, 1.0)).max())


def _polynomial_law(joint: float, before: tuple[int, ...], after: tuple[int, ...]) -> tuple[Floats, list[float]]:
    """Return S″ on each piece in powers of u; and the joint, with the peaks C and D at that scale."""
    shapes, start_speed, acceleration_peak, power_peak = np.zeros((PIECES, TERMS - 2)), 0.0, 0.0, 0.0
    for piece, (start, width, powers) in enumerate(((0.0, joint, before), (joint, 0.5 - joint, after))):
        acceleration = Polynomial(powers)(Polynomial((start, width)))
        velocity = start_speed + width * acceleration.integ()
        shapes[piece, : len(acceleration.coef)] = acceleration.coef
        acceleration_peak = max(acceleration_peak, _greatest(acceleration))
        power_peak = max(power_peak, _greatest(velocity * acceleration))
        start_speed = velocity(1.0)
    return shapes, [joint, acceleration_peak, power_peak]


def _tables() -> tuple[Floats, Floats]:
    quarter_wave = np.array([(0.5j * math.pi) ** n / math.factorial(n) for n in range(TERMS - 2)])
    laws = len(row_names(LAW))
    shapes = np.tile([quarter_wave.imag, np.eye(TERMS - 2)[0], quarter_wave.real], (laws, 1, 1))
    facts = np.full((laws, 5), np.nan)
    for law, ramps in _RAMPS.items():
        facts[law, :2] = ramps
    for law, definition in _POLYNOMIALS.items():
        shapes[law], facts[law, 2:] = _polynomial_law(*definition)
    return shapes, facts


# By law: S″ on each piece in powers of u, to any scale; and its ramps, or else its joint, C and D at that scale.
_SHAPES, _FACTS = _tables()
_RAMP_IN, _RAMP_OUT, _JOINT, _ACCELERATION_PEAK, _POWER_PEAK = range(5)
_ONCE = 1.0 / np.arange(1.0, TERMS)  # integrates the power n


@allocating_part
def build_law(name: int, ramp_in: float, ramp_out: float, law: Floats) -> tuple[float, float, float]:
    """Fill `law`, which starts as zeros or as another law, and return the exact peaks of S′, |S″| and |S′S″|."""
    joint = _FACTS[name, _JOINT]
    if joint > 0.0:
        widths = (joint, 0.5 - joint, 0.0)
    else:
        if name != LAW.shaped:
            ramp_in, ramp_out = _FACTS[name, _RAMP_IN], _FACTS[name, _RAMP_OUT]
        widths = (0.5 * ramp_in, 0.5 * (1.0 - ramp_in) * (1.0 - ramp_out), 0.5 * (1.0 - ramp_in) * ramp_out)

    travel = velocity = 0.0
    for piece in range(PIECES):
        width = law[piece, WIDTH] = widths[piece]
        law[piece, TRAVEL], law[piece, TRAVEL + 1], law[piece, VELOCITY] = travel, width * velocity, velocity
        travel += width * velocity
        for n in range(TERMS - 2):
            term = law[piece, ACCELERATION + n] = _SHAPES[name, piece, n]
            once = law[piece, VELOCITY + n + 1] = term * width * _ONCE[n]
            twice = law[piece, TRAVEL + n + 2] = once * width * _ONCE[n + 1]
            velocity += once
            travel += twice
    scale = 0.5 / travel
    for piece in range(PIECES):
        for column in range(TRAVEL, COLUMNS):
            law[piece, column] *= scale

    if joint > 0.0:
        return scale * velocity, scale * _FACTS[name, _ACCELERATION_PEAK], scale * scale * _FACTS[name, _POWER_PEAK]
    # On the falling quarter wave S′S″ = (start + gain·sin x)·C·cos x, which peaks at the root of a quadratic in sin x.
    start, gain = law[2, VELOCITY], scale * widths[2] * 2.0 / math.pi
    sin = 2.0 * gain / (start + math.sqrt(start * start + 8.0 * gain * gain))
    return scale * velocity, scale, scale * (start + gain * sin) * math.sqrt(1.0 - sin * sin)
