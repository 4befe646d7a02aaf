"""Pictures of known geometry, with labels that try to be markup."""

import numpy as np

from optimizer._models.pictures import Chart, Curve, Drawing, Field, Motion, Shape

HOSTILE = "=1+1 </script><script>window.hacked=1</script> \"a\" 'b' & <b>c</b>"
TURN = np.linspace(0, 2 * np.pi, 720, endpoint=False)


def crank(radius=40.0, title="Crank"):
    spin = Motion(np.full(60, 5 + 0j), TURN[::12] + np.pi / 2)
    shapes = [
        Shape("disc", 5 + radius * np.exp(1j * TURN)),
        Shape("disc", 5 + 10 * np.exp(1j * TURN), "hole"),
        Shape("pitch", 5 + 30 * np.exp(1j * TURN), "guide"),
        Shape(HOSTILE, np.array([0, 30 + 0j]), "link", closed=False, motion=spin),
        Shape("pin", np.array([30 + 0j]), "joint", motion=spin),
        Shape("frame", np.array([5 + 0j]), "ground"),
        Shape("targets", np.array([60 + 10j, 70 + 20j]), "target"),
    ]
    return Drawing(title, shapes)


def waves(title="Waves"):
    x = np.degrees(TURN)
    curves = [
        Curve(HOSTILE, x, np.where(abs(x - 200) < 10, np.nan, np.sin(TURN))),
        Curve("area", x, 0.3 * np.cos(TURN), "area"),
        Curve("steps", x[::90], np.cos(TURN[::90]), "steps"),
        Curve("bars", x[::60], 0.5 * np.sin(TURN[::60]), "bars"),
        Curve("points", x[::60], -np.sin(TURN[::60]), "points"),
        Curve("limit", x[[0, -1]], np.array([0.9, 0.9]), "limit"),
    ]
    return Chart(title, "angle (°)", HOSTILE, curves, shaded=[("dwell", 60, 120)])


def hill(title="Hill"):
    x, y = np.linspace(0, 300, 61), np.linspace(0, 200, 41)
    values = np.hypot(x, y[:, None]) / 10
    values[25:, 40:] = np.nan
    marker = Curve("coldest", np.array([100.0]), np.array([50.0]), "points")
    return Field(title, "x (mm)", "y (mm)", "temperature (°C)", x, y, values, [(HOSTILE, 12.6)], [marker])
