"""The named numbers of a design, and the values that a study lets a parameter take."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from optimizer._input.limits import ANY, Limits

# What a user sees of one number: a choice's name, an int for a whole number, None for a value that does not exist.
Value = float | int | str | None
Kind = Literal["real", "whole", "choice"]


@dataclass(frozen=True)
class LeftOut:
    """A default that is no constant. The kernel gets NaN, and writes the value that it used, if any."""

    rule: str  # shown in place of the default
    solved: bool = False  # the model picks the value by a rule of its own, so a proof holds for that value only


SOLVED = LeftOut("solved", solved=True)


@dataclass(frozen=True)
class Parameter:
    name: str
    meaning: str
    unit: str = ""
    default: float | str | LeftOut | None = None  # None: it must be given
    limits: Limits = ANY
    kind: Kind = "real"
    # Of a choice: its names, whose index the kernel gets. Of a whole number: its only values, if it has few.
    choices: tuple[str, ...] | tuple[int, ...] = ()
    needs: str = ""  # giving this parameter without that one is bad input
    illustrative: bool = False  # the default describes no real part or material

    def shown(self, number: float) -> Value:
        """Return what a user sees for the kernel's number."""
        if self.kind == "choice" and math.isfinite(number):
            return self.choices[int(number)]
        return _shown(number, self.kind == "whole")


@dataclass(frozen=True)
class Output:
    name: str
    meaning: str
    unit: str = ""
    whole: bool = False

    def shown(self, number: float) -> Value:
        return _shown(number, self.whole)


@dataclass(frozen=True)
class Condition:
    """What makes a design buildable. Its margin is about 1 for a gross miss, and at most 0 when met."""

    name: str
    meaning: str


@dataclass(frozen=True)
class Range:
    """From `low` to `high`, both included. A whole number's range always has a step."""

    low: float
    high: float
    step: float | None = None
    log: bool = False

    @property
    def count(self) -> int | None:
        """Return how many values there are, or None if the range is continuous."""
        if self.step is None:
            return None
        # In decimals, as the user wrote them: 0.1 to 0.3 by 0.1 has three values.
        low, high, step = (Decimal(repr(float(number))) for number in (self.low, self.high, self.step))
        return int((high - low) / step + Decimal("1e-9")) + 1


@dataclass(frozen=True)
class Options:
    """A list of values, as the kernel gets them."""

    values: tuple[float, ...]

    @property
    def count(self) -> int:
        return len(self.values)


Domain = Range | Options
Setting = float | Domain


def _shown(number: float, whole: bool) -> Value:
    if not math.isfinite(number):
        return None
    return int(number) if whole else float(number)
