"""A pair of axes, with round ticks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kernels.jit import Floats
from optimizer._models.pictures import Points
from optimizer._report.palette import MUTED, RULE
from optimizer._report.svg.markup import element, text


def round_values(low: float, high: float, most: int) -> Floats:
    """Return at most about `most` evenly spaced round numbers between two others."""
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(factor * decade for factor in (1, 2, 5, 10, 20) if factor * decade * most >= high - low)
    return step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1, dtype=np.float64)


def span(columns: Sequence[Floats], padding: float = 0.0) -> tuple[float, float]:
    """Return a range that holds all the numbers that exist. It is never empty."""
    numbers = np.concatenate([np.empty(0), *map(np.ravel, columns)])
    numbers = numbers[np.isfinite(numbers)]
    low, high = (float(numbers.min()), float(numbers.max())) if len(numbers) else (0.0, 1.0)
    flat = high - low <= 1e-9 * max(abs(low), abs(high))
    extra = (0.1 * abs(low) or 1.0) if flat else padding * (high - low)
    return low - extra, high + extra


@dataclass(frozen=True)
class Axes:
    x_span: tuple[float, float]  # in decades if `log_x`
    y_span: tuple[float, float]
    left: float
    top: float
    width: float
    height: float
    log_x: bool = False

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def across(self, x: Floats) -> Floats:
        x = decades(x) if self.log_x else np.asarray(x, float)
        return self.left + self.width * (x - self.x_span[0]) / (self.x_span[1] - self.x_span[0])

    def down(self, y: Floats) -> Floats:
        return self.bottom - self.height * (np.asarray(y, float) - self.y_span[0]) / (self.y_span[1] - self.y_span[0])

    def place(self, x: Floats, y: Floats) -> Points:
        exists = np.isfinite(x) & np.isfinite(y)
        return self.across(np.where(exists, x, np.nan)) + 1j * self.down(np.where(exists, y, np.nan))

    def markup(self, x_label: str, y_label: str, grid: bool = True) -> str:
        xs, ys = self._x_ticks(), round_values(*self.y_span, max(2, int(self.height / 40)))
        rules = [f"M{x:.1f} {self.top:g}v{self.height:.1f}" for x in self.across(xs)]
        rules += [f"M{self.left:.1f} {y:.1f}h{self.width:.1f}" for y in self.down(ys)]
        x_ticks = [text(f"{x:.8g}", at, self.bottom + 16) for x, at in zip(xs, self.across(xs), strict=True)]
        y_ticks = [text(f"{y:.8g}", self.left - 6, at + 4) for y, at in zip(ys, self.down(ys), strict=True)]
        turned = f"translate({max(self.left - 58, 18):.0f} {self.top + self.height / 2:.0f})rotate(-90)"
        return "".join(
            [
                element("path", d="".join(rules), stroke=RULE) if grid else "",
                element("g", "".join(x_ticks), text_anchor="middle", fill=MUTED),
                element("g", "".join(y_ticks), text_anchor="end", fill=MUTED),
                text(x_label, self.left + self.width / 2, self.bottom + 35, text_anchor="middle"),
                text(y_label, 0, 0, text_anchor="middle", transform=turned),
            ]
        )

    def _x_ticks(self) -> Floats:
        low, high = self.x_span
        most = max(2, int(self.width / 60))
        if not self.log_x:
            return round_values(low, high, most)
        if high - low < 1:
            return round_values(10**low, 10**high, most)
        powers = 10.0 ** np.arange(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / most))
        ticks = np.outer(powers, (1, 2, 5) if high - low <= 3 else (1,)).ravel()
        return ticks[(decades(ticks) >= low - 1e-9) & (decades(ticks) <= high + 1e-9)]


def decades(x: Floats) -> Floats:
    x = np.asarray(x, float)
    return np.log10(np.where(x > 0, x, np.nan))
