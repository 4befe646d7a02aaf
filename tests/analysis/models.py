"""Users' models whose answers are known in closed form."""

import math
from typing import Literal

from optimizer import model


@model(outputs=["y", "gappy", "fixed"])
def ishigami(x1: float, x2: float, x3: float, count: int = 0, grade: Literal["a", "b", "c"] = "a"):
    y = math.sin(x1) + 7 * math.sin(x2) ** 2 + 0.1 * x3**4 * math.sin(x1) + count + (3.0 if grade == "c" else 0.0)
    return y, x2 if x1 > 0 else math.nan, 2.5


@model(outputs=["gap", "bulk"])
def stack(housing: float = 30.5, shaft: float = 20.0, spacer: float = 10.0):
    return housing - shaft - spacer, housing + 5 * spacer
