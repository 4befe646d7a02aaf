"""The values that a quantity can physically take."""

import math
from typing import Any, NamedTuple


class Limits(NamedTuple):
    at_least: float = -math.inf
    at_most: float = math.inf
    above: float = -math.inf
    below: float = math.inf

    def admit(self, values: Any) -> Any:
        """Say, of a number or each entry of an array, whether it is finite and within the limits."""
        return (values >= self.at_least) & (values <= self.at_most) & (values > self.above) & (values < self.below)

    def __str__(self) -> str:
        if self.at_least == self.at_most:
            return f"exactly {self.at_least:g}"
        if math.isfinite(self.at_least) and math.isfinite(self.at_most):
            return f"{self.at_least:g} to {self.at_most:g}"
        bounds = {"at least": self.at_least, "above": self.above, "at most": self.at_most, "below": self.below}
        return " and ".join(f"{words} {bound:g}" for words, bound in bounds.items() if math.isfinite(bound))


ANY = Limits()
POSITIVE = Limits(above=0)
NOT_NEGATIVE = Limits(at_least=0)
