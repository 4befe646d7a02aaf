from typing import Literal

from optimizer import model


@model(outputs=["mass", "stress"], units={"width": "mm", "stress": "MPa"})
def beam(width: float, ribs: int, metal: Literal["steel", "aluminium"], load: float = 1000.0):
    density = 7.85 if metal == "steel" else 2.7
    return density * width * (1 + 0.1 * ribs), load / (width * (1 + ribs))
