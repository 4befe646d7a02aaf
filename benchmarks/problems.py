"""Published constrained problems, written as users' models. Each returns its cost, then what must be at most 0.

Sources: the CEC 2020 real-world suite (Kumar et al., doi:10.1016/j.swevo.2020.100693) for the RC numbers; Sandgren
(1990, doi:10.1115/1.2912596) for the gear train; the CEC 2006 suite (Liang et al.) for the g numbers. The statements
are recalled, and each is checked by reaching, and not beating, its published best value.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

EQUALITY_BAND = 1e-4  # the suites count an equality as met within this, and their best values use it


@dataclass(frozen=True)
class Published:
    name: str
    function: Callable[..., tuple[float, ...]]
    bounds: Sequence[tuple[float, float]]
    best: float
    inequalities: int = 0
    equalities: int = 0  # these come last

    @property
    def variables(self) -> list[str]:
        code = self.function.__code__
        return list(code.co_varnames[: code.co_argcount])

    @property
    def whole(self) -> list[bool]:
        return [self.function.__annotations__.get(name) is int for name in self.variables]

    @property
    def target(self) -> float:
        return self.best + 1e-5 * abs(self.best)

    def study(self, **search: Any) -> dict[str, Any]:
        from optimizer import model

        limited = [f"limit{n}" for n in range(self.inequalities)]
        balanced = [f"balance{n}" for n in range(self.equalities)]
        return {
            "model": model(outputs=["cost", *limited, *balanced])(self.function),
            "parameters": {
                name: {"min": a, "max": b} for name, (a, b) in zip(self.variables, self.bounds, strict=True)
            },
            "goal": {
                "minimize": "cost",
                "require": [f"{name} <= 0" for name in limited]
                + [f"abs({name}) <= {EQUALITY_BAND}" for name in balanced],
            },
        } | ({"search": search} if search else {})


# fmt: off
def speed_reducer(b, m, z: int, l1, l2, d1, d2):
    return (
        0.7854 * b * m**2 * (3.3333 * z**2 + 14.9334 * z - 43.0934) - 1.508 * b * (d1**2 + d2**2)
        + 7.477 * (d1**3 + d2**3) + 0.7854 * (l1 * d1**2 + l2 * d2**2),
        27 / (b * m**2 * z) - 1,
        397.5 / (b * m**2 * z**2) - 1,
        1.93 * l1**3 / (m * z * d1**4) - 1,
        1.93 * l2**3 / (m * z * d2**4) - 1,
        math.sqrt(16.91e6 + (745 * l1 / (m * z)) ** 2) / (110 * d1**3) - 1,
        math.sqrt(157.5e6 + (745 * l2 / (m * z)) ** 2) / (85 * d2**3) - 1,
        m * z / 40 - 1,
        5 * m / b - 1,
        b / (12 * m) - 1,
        (1.5 * d1 + 1.9) / l1 - 1,
        (1.1 * d2 + 1.9) / l2 - 1,
    )


def coil_spring(wire, coil, turns):
    return (
        wire**2 * coil * (turns + 2),
        1 - coil**3 * turns / (71785 * wire**4),
        (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4)) + 1 / (5108 * wire**2) - 1,
        1 - 140.45 * wire / (coil**2 * turns),
        (wire + coil) / 1.5 - 1,
    )


def pressure_vessel(shell: int, head: int, r, length):
    s, h = 0.0625 * shell, 0.0625 * head
    return (
        0.6224 * s * r * length + 1.7781 * h * r**2 + 3.1661 * s**2 * length + 19.84 * s**2 * r,
        0.0193 * r - s,
        0.00954 * r - h,
        1 - (math.pi * r**2 * length + 4 * math.pi * r**3 / 3) / 1_296_000,
    )


def gear_train(a: int, b: int, c: int, d: int):
    return ((1 / 6.931 - a * b / (c * d)) ** 2,)


def g01(x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13):
    return (
        5 * (x1 + x2 + x3 + x4) - 5 * (x1**2 + x2**2 + x3**2 + x4**2)
        - (x5 + x6 + x7 + x8 + x9 + x10 + x11 + x12 + x13),
        2 * x1 + 2 * x2 + x10 + x11 - 10, 2 * x1 + 2 * x3 + x10 + x12 - 10, 2 * x2 + 2 * x3 + x11 + x12 - 10,
        x10 - 8 * x1, x11 - 8 * x2, x12 - 8 * x3,
        x10 - 2 * x4 - x5, x11 - 2 * x6 - x7, x12 - 2 * x8 - x9,
    )


def g02(x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14, x15, x16, x17, x18, x19, x20):
    fourths, squares, weighted, product, total = 0.0, 1.0, 0.0, 1.0, 0.0
    variables = (x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14, x15, x16, x17, x18, x19, x20)
    for index, x in enumerate(variables, 1):
        square = math.cos(x) ** 2
        fourths, squares, weighted = fourths + square**2, squares * square, weighted + index * x**2
        product, total = product * x, total + x
    return -abs(fourths - 2 * squares) / math.sqrt(weighted), 0.75 - product, total - 150


def g05(x1, x2, x3, x4):
    return (
        3 * x1 + 1e-6 * x1**3 + 2 * x2 + 2e-6 / 3 * x2**3,
        x3 - x4 - 0.55, x4 - x3 - 0.55,
        1000 * (math.sin(-x3 - 0.25) + math.sin(-x4 - 0.25)) + 894.8 - x1,
        1000 * (math.sin(x3 - 0.25) + math.sin(x3 - x4 - 0.25)) + 894.8 - x2,
        1000 * (math.sin(x4 - 0.25) + math.sin(x4 - x3 - 0.25)) + 1294.8,
    )


def g07(x1, x2, x3, x4, x5, x6, x7, x8, x9, x10):
    return (
        x1**2 + x2**2 + x1 * x2 - 14 * x1 - 16 * x2 + (x3 - 10) ** 2 + 4 * (x4 - 5) ** 2 + (x5 - 3) ** 2
        + 2 * (x6 - 1) ** 2 + 5 * x7**2 + 7 * (x8 - 11) ** 2 + 2 * (x9 - 10) ** 2 + (x10 - 7) ** 2 + 45,
        4 * x1 + 5 * x2 - 3 * x7 + 9 * x8 - 105,
        10 * x1 - 8 * x2 - 17 * x7 + 2 * x8,
        -8 * x1 + 2 * x2 + 5 * x9 - 2 * x10 - 12,
        3 * (x1 - 2) ** 2 + 4 * (x2 - 3) ** 2 + 2 * x3**2 - 7 * x4 - 120,
        5 * x1**2 + 8 * x2 + (x3 - 6) ** 2 - 2 * x4 - 40,
        x1**2 + 2 * (x2 - 2) ** 2 - 2 * x1 * x2 + 14 * x5 - 6 * x6,
        0.5 * (x1 - 8) ** 2 + 2 * (x2 - 4) ** 2 + 3 * x5**2 - x6 - 30,
        -3 * x1 + 6 * x2 + 12 * (x9 - 8) ** 2 - 7 * x10,
    )


def g08(x1, x2):
    return (
        -math.sin(2 * math.pi * x1) ** 3 * math.sin(2 * math.pi * x2) / (x1**3 * (x1 + x2)),
        x1**2 - x2 + 1, 1 - x1 + (x2 - 4) ** 2,
    )


def g09(x1, x2, x3, x4, x5, x6, x7):
    return (
        (x1 - 10) ** 2 + 5 * (x2 - 12) ** 2 + x3**4 + 3 * (x4 - 11) ** 2 + 10 * x5**6 + 7 * x6**2 + x7**4
        - 4 * x6 * x7 - 10 * x6 - 8 * x7,
        2 * x1**2 + 3 * x2**4 + x3 + 4 * x4**2 + 5 * x5 - 127,
        7 * x1 + 3 * x2 + 10 * x3**2 + x4 - x5 - 282,
        23 * x1 + x2**2 + 6 * x6**2 - 8 * x7 - 196,
        4 * x1**2 + x2**2 - 3 * x1 * x2 + 2 * x3**2 + 5 * x6 - 11 * x7,
    )


def g10(x1, x2, x3, x4, x5, x6, x7, x8):
    return (
        x1 + x2 + x3,
        0.0025 * (x4 + x6) - 1, 0.0025 * (x5 + x7 - x4) - 1, 0.01 * (x8 - x5) - 1,
        -x1 * x6 + 833.33252 * x4 + 100 * x1 - 83333.333,
        -x2 * x7 + 1250 * x5 + x2 * x4 - 1250 * x4,
        -x3 * x8 + 1_250_000 + x3 * x5 - 2500 * x5,
    )


def g13(x1, x2, x3, x4, x5):
    return (
        math.exp(x1 * x2 * x3 * x4 * x5),
        x1**2 + x2**2 + x3**2 + x4**2 + x5**2 - 10, x2 * x3 - 5 * x4 * x5, x1**3 + x2**3 + 1,
    )


def g18(x1, x2, x3, x4, x5, x6, x7, x8, x9):
    return (
        -0.5 * (x1 * x4 - x2 * x3 + x3 * x9 - x5 * x9 + x5 * x8 - x6 * x7),
        x3**2 + x4**2 - 1, x9**2 - 1, x5**2 + x6**2 - 1, x1**2 + (x2 - x9) ** 2 - 1,
        (x1 - x5) ** 2 + (x2 - x6) ** 2 - 1, (x1 - x7) ** 2 + (x2 - x8) ** 2 - 1,
        (x3 - x5) ** 2 + (x4 - x6) ** 2 - 1, (x3 - x7) ** 2 + (x4 - x8) ** 2 - 1,
        x7**2 + (x8 - x9) ** 2 - 1, x2 * x3 - x1 * x4, -x3 * x9, x5 * x9, x6 * x7 - x5 * x8,
    )


CLASSICS = (
    Published(
        "speed reducer (RC15)", speed_reducer,
        [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)], 2994.4244658, 11,
    ),
    Published("coil spring (RC17)", coil_spring, [(0.05, 2), (0.25, 1.3), (2, 15)], 0.012665232788, 4),
    Published("pressure vessel (RC18)", pressure_vessel, [(1, 99), (1, 99), (10, 200), (10, 200)], 6059.714335, 3),
    Published("gear train", gear_train, [(12, 60)] * 4, 2.700857149e-12),
)
OTHERS = (
    Published("g01, concave, 13 variables", g01, [(0, 1)] * 9 + [(0, 100)] * 3 + [(0, 1)], -15.0, 9),
    Published("g02, many optima, 20 variables", g02, [(1e-16, 10)] * 20, -0.80361910412559, 2),
    Published("g05, equalities", g05, [(0, 1200)] * 2 + [(-0.55, 0.55)] * 2, 5126.4967140071, 2, 3),
    Published("g07", g07, [(-10, 10)] * 10, 24.30620906818, 8),
    Published("g08, many optima", g08, [(1e-5, 10)] * 2, -0.0958250414180359, 2),
    Published("g09", g09, [(-10, 10)] * 7, 680.630057374402, 4),
    Published("g10, badly scaled", g10, [(100, 1e4), (1e3, 1e4), (1e3, 1e4)] + [(10, 1000)] * 5, 7049.24802052867, 6),
    Published("g13, equalities, several optima", g13, [(-2.3, 2.3)] * 2 + [(-3.2, 3.2)] * 3, 0.053941514041898, 0, 3),
    Published("g18, several optima", g18, [(-10, 10)] * 8 + [(0, 20)], -0.866025403784439, 13),
)
# fmt: on
