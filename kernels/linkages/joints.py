"""Positions, speeds and accelerations of a mechanism's joints, in closed form, for many crank angles at once.

Each joint lies at a + m·u, where u is the direction of a line through two earlier joints. With that line turning at ω
and speeding up at α, the joint moves at a′ + (m′ + iωm)·u and accelerates at a″ + (m″ + 2iωm′ + (iα − ω²)m)·u.
"""

import math

import numpy as np

from kernels.jit import Floats, inlined, rows, vectorised
from kernels.linkages.plane import DEGREE, as_int, dot, phasor, scaled
from kernels.linking import vectorised_part

KIND = rows("ground crank point rrr rrp rpr")
JOINT = rows("kind a b c side p q")  # the columns of a table of joints
JOINT_COLUMNS = 7

# A state has a line for each joint, and a last one for the crank's angle. Each line holds these runs of samples.
# Their fixed distance lets the compiler see that they do not overlap.
CAPACITY = 1544
X, Y, SPEED_X, SPEED_Y, ACCELERATION_X, ACCELERATION_Y, TIGHTNESS, TIGHTENING = (CAPACITY * run for run in range(8))
ANGLE, COS, SIN = X, Y, SPEED_X
LINE = 8 * CAPACITY
# A joint's tightness is ±1 where its root vanishes. For `rrr` and `rrp` it is the cosine of the transmission angle.
SMALLEST_ROOT = 1e-7  # keeps the speeds finite at a dead point

Rates = tuple[float, float, float]  # a value and its first two derivatives by the crank's angle
Moving = tuple[complex, complex, complex]


@inlined
def new_state(joints: Floats) -> Floats:
    return np.empty((joints.shape[0] + 1, LINE))


@inlined
def _read(line: Floats, at: int) -> Moving:
    return (
        complex(line[X + at], line[Y + at]),
        complex(line[SPEED_X + at], line[SPEED_Y + at]),
        complex(line[ACCELERATION_X + at], line[ACCELERATION_Y + at]),
    )


@inlined
def _write(line: Floats, at: int, joint: Moving, tightness: float, tightening: float) -> None:
    line[X + at], line[Y + at] = joint[0].real, joint[0].imag
    line[SPEED_X + at], line[SPEED_Y + at] = joint[1].real, joint[1].imag
    line[ACCELERATION_X + at], line[ACCELERATION_Y + at] = joint[2].real, joint[2].imag
    line[TIGHTNESS + at], line[TIGHTENING + at] = tightness, tightening


@inlined
def _between(start: Moving, end: Moving) -> Moving:
    return end[0] - start[0], end[1] - start[1], end[2] - start[2]


@inlined
def _axis(span: Moving) -> tuple[tuple[complex, float, float], Rates, Rates]:
    """Return a line's (u, ω, α), its length, and one over its length."""
    square = dot(span[0], span[0])
    inverse = 1.0 / math.sqrt(square)
    unit = scaled(span[0], inverse)
    speed, acceleration = span[1] * unit.conjugate(), span[2] * unit.conjugate()
    spin, growth = speed.imag * inverse, speed.real * inverse
    bend = acceleration.real + speed.imag * spin
    return (
        (unit, spin, acceleration.imag * inverse - 2.0 * spin * growth),
        (square * inverse, speed.real, bend),
        (inverse, -growth * inverse, (2.0 * growth * growth - bend * inverse) * inverse),
    )


@inlined
def _times(rates: Rates, factor: float) -> Rates:
    return rates[0] * factor, rates[1] * factor, rates[2] * factor


@inlined
def _other_leg(leg: Rates, hypotenuse: float, side: float) -> Rates:
    root = math.sqrt(max((hypotenuse - leg[0]) * (hypotenuse + leg[0]), 0.0))
    inverse = 1.0 / max(root, SMALLEST_ROOT * abs(hypotenuse) + 1e-300)
    rate = -leg[0] * leg[1] * inverse
    return side * root, side * rate, -side * (leg[1] * leg[1] + leg[0] * leg[2] + rate * rate) * inverse


@inlined
def _carried(base: Moving, axis: tuple[complex, float, float], along: Rates, across: Rates) -> Moving:
    unit, spin, spin_rate = axis
    speed = complex(along[1] - spin * across[0], across[1] + spin * along[0])
    acceleration = complex(
        along[2] - spin * (across[1] + speed.imag) - spin_rate * across[0],
        across[2] + spin * (along[1] + speed.real) + spin_rate * along[0],
    )
    return base[0] + complex(along[0], across[0]) * unit, base[1] + speed * unit, base[2] + acceleration * unit


@vectorised
def trace(joints: Floats, state: Floats, first: int, count: int) -> None:
    """Fill in `count` samples from `first` on, whose COS and SIN are set. A root that is not real counts as 0."""
    crank = state[joints.shape[0], first:]
    for joint in range(joints.shape[0]):
        kind, side = int(joints[joint, JOINT.kind]), joints[joint, JOINT.side]
        p, q = joints[joint, JOINT.p], joints[joint, JOINT.q]
        a, b = state[int(joints[joint, JOINT.a]), first:], state[int(joints[joint, JOINT.b]), first:]
        c, own = state[int(joints[joint, JOINT.c]), first:], state[joint, first:]
        if kind == KIND.ground:
            for at in range(count):
                _write(own, at, (complex(p, q), 0j, 0j), 0.0, 0.0)
        elif kind == KIND.crank:
            arm = scaled(phasor(DEGREE * q), p)
            for at in range(count):
                base, pin = _read(a, at), arm * complex(crank[COS + at], crank[SIN + at])
                _write(own, at, (base[0] + pin, base[1] + complex(-pin.imag, pin.real), base[2] - pin), 0.0, 0.0)
        elif kind == KIND.point:
            for at in range(count):
                base = _read(a, at)
                axis, _, _ = _axis(_between(base, _read(b, at)))
                _write(own, at, _carried(base, axis, (p, 0.0, 0.0), (q, 0.0, 0.0)), 0.0, 0.0)
        elif kind == KIND.rrr:
            excess, scale = 0.5 * (p - q) * (p + q), 1.0 / (p * q)
            for at in range(count):
                base = _read(a, at)
                axis, length, inverse = _axis(_between(base, _read(b, at)))
                shift = _times(inverse, excess)
                along = (shift[0] + 0.5 * length[0], shift[1] + 0.5 * length[1], shift[2] + 0.5 * length[2])
                moving = _carried(base, axis, along, _other_leg(along, p, side))
                _write(own, at, moving, 0.5 * (p * p + q * q - length[0] ** 2) * scale, -length[0] * length[1] * scale)
        elif kind == KIND.rrp:
            for at in range(count):  # a loop of its own: with four lines to test for overlap, none would vectorise
                _write(own, at, _between(_read(b, at), _read(c, at)), 0.0, 0.0)
            for at in range(count):
                base, start = _read(a, at), _read(b, at)
                axis, _, _ = _axis(_read(own, at))
                unit, spin, spin_rate = axis
                lag, back = _between(base, start), unit.conjugate()
                gap, speed, acceleration = lag[0] * back, lag[1] * back, lag[2] * back
                bend = acceleration.imag - 2.0 * spin * speed.real - spin_rate * gap.real - spin * spin * gap.imag
                across = (q + gap.imag, speed.imag - spin * gap.real, bend)
                _write(own, at, _carried(base, axis, _other_leg(across, p, side), across), across[0] / p, across[1] / p)
        else:
            for at in range(count):
                base = _read(a, at)
                axis, _, inverse = _axis(_between(base, _read(b, at)))
                skew = _times(inverse, q)
                _write(own, at, _carried(base, axis, _other_leg(skew, 1.0, p), _times(skew, -p)), skew[0], skew[1])


@vectorised_part
def follow(joints: Floats, state: Floats, angles: Floats, count: int, track: Floats) -> None:
    """Trace any number of crank angles. The rows of `track` get the last joint's x and y, their two derivatives, and
    its place as seen from its `a`. The state is overwritten."""
    last = joints.shape[0] - 1
    crank, own, base = state[last + 1], state[last], state[int(joints[last, JOINT.a])]
    for done in range(0, count, CAPACITY):
        size, waiting = min(CAPACITY, count - done), angles[done:]
        for at in range(size):
            pin = phasor(waiting[at])
            crank[COS + at], crank[SIN + at] = pin.real, pin.imag
        trace(joints, state, as_int(0), size)
        for at in range(size):
            for run in range(6):
                track[run, done + at] = own[run * CAPACITY + at]
            track[6, done + at], track[7, done + at] = own[X + at] - base[X + at], own[Y + at] - base[Y + at]
