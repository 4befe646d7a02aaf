"""The eigenfunction series for constant diffusivity (Crank, The Mathematics of Diffusion), with R = D = 1."""

import numpy as np
from scipy.special import j0, j1, y0, y1

EARLIEST = 2e-5  # the series is summed far enough for this time


class Series:
    """`n` is 1, 2 or 3 for a slab, cylinder or sphere, and `biot` is infinite for a constant surface."""

    def __init__(self, n, biot, bore=0.0, wetted=False):
        self.n, self.biot, self.bore, self.wetted = n, biot, bore, wetted and bore > 0
        trial = np.concatenate([np.geomspace(1e-3, 1, 20), np.arange(1.3, np.sqrt(14 / EARLIEST), 0.5)])
        crossed = np.flatnonzero(np.diff(np.sign(self._surface_residual(trial))))
        low, high = trial[crossed], trial[crossed + 1]
        sign = np.sign(self._surface_residual(low))
        for _ in range(40):
            middle = (low + high) / 2
            below = np.sign(self._surface_residual(middle)) == sign
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        self.roots = (low + high) / 2
        self.weights = self._integral(1.0) / self._norm()

    def _mode(self, roots, r):
        """Return the modes that meet the inner condition, and their slopes."""
        x = roots * np.maximum(r, 1e-30)
        if self.n == 1:
            return np.cos(x), -roots * np.sin(x)
        if self.n == 3:
            return np.sin(x) / x, roots * (x * np.cos(x) - np.sin(x)) / x**2
        if self.bore == 0:
            return j0(x), -roots * j1(x)
        a = roots * self.bore
        first, second = (
            roots * y1(a) / (self.biot if self.wetted else 1),
            roots * j1(a) / (self.biot if self.wetted else 1),
        )
        first, second = first + self.wetted * y0(a), second + self.wetted * j0(a)
        return first * j0(x) - second * y0(x), -roots * (first * j1(x) - second * y1(x))

    def _surface_residual(self, roots):
        value, slope = self._mode(roots, 1.0)
        return value + slope / self.biot

    def _integral(self, r):
        inner = self.bore * self._mode(self.roots, self.bore)[1]
        return (inner - r ** (self.n - 1) * self._mode(self.roots, r)[1]) / self.roots**2

    def _norm(self):
        wave = np.sin(2 * self.roots) / (4 * self.roots)
        if self.n != 2:
            return 0.5 + wave if self.n == 1 else (0.5 - wave) / self.roots**2
        ends = np.array([[self.bore], [1.0]])
        value, slope = self._mode(self.roots, ends)
        return np.diff(ends**2 / 2 * (value**2 + (slope / self.roots) ** 2), axis=0)[0]

    def _amplitudes(self, times):
        return self.weights[:, None] * np.exp(-np.minimum(np.outer(self.roots**2, times), 100))

    def uptake(self, times):
        return 1 - self.n * self._integral(1.0) @ self._amplitudes(times) / (1 - self.bore**self.n)

    def concentration(self, radii, times):
        """Return one row per radius."""
        return 1 - self._mode(self.roots, np.array(radii)[:, None])[0] @ self._amplitudes(times)

    def outputs(self, fourier, scale=1.0, pressure=0.0, brittleness=0.2):
        """Return the cathode's outputs for K = `scale` and a tensile strength of 1."""
        n, times = self.n, np.geomspace(EARLIEST, fourier, 300)
        r = self.bore + (1 - self.bore) * (1 - np.cos(np.linspace(0, np.pi, 120))) / 2
        c, mean, column = self.concentration(r, times), self.uptake(times), np.maximum(r, 1e-30)[:, None]
        ring = (column**n - self.bore**n) / n
        s = (ring * (mean - 1) + self._integral(column) @ self._amplitudes(times)) / column**n * (n > 1)
        if self.bore == 0 and n > 1:
            s[0] = (mean - c[0]) / n
        lack, s = np.append(mean - c, [0, -1 if np.isinf(self.biot) else 0]), np.append(s, [0, 0])  # and t = 0
        radial, hoop = (n - 1) * scale * s, scale * (lack - s)
        axial = hoop if n == 3 else scale * lack - pressure
        intensity = np.sqrt(((radial - hoop) ** 2 + (hoop - axial) ** 2 + (axial - radial) ** 2) / 2)
        usage = brittleness * intensity + (1 - brittleness) * np.max([radial, hoop, axial], axis=0)
        return {
            "uptake": mean[-1],
            "surface_concentration": c[-1, -1],
            "inner_concentration": c[0, -1],
            "axial_max": axial.max(),
            "axial_min": axial.min(),
            "hoop_max": hoop.max(),
            "hoop_min": hoop.min(),
            "radial_max": radial.max(),
            "intensity_max": intensity.max(),
            "strength_usage": usage.max(),
        }
