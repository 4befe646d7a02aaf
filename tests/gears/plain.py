"""The gear rules written plainly, with NumPy's own trigonometry and in mm. It shares nothing with the kernels."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

CENTRALS = {
    "planetary": ("sun", "ring"),
    "two_suns": ("sun", "sun2"),
    "two_rings": ("ring", "ring2"),
    "wolfrom": ("sun", "ring", "ring2"),
}
DEFAULTS = {
    "planets": 3,
    "module": 1.0,
    "pressure_angle": 20.0,
    "helix_angle": 0.0,
    "min_working_angle": 15.0,
    "max_working_angle": 30.0,
    "min_shift": -1.0,
    "max_shift": 2.0,
    "min_contact_ratio": 1.1,
    "min_tip_thickness": 0.25,
    "min_gap": 0.5,
    "radial_assembly": 0,
}


def inv(angle):
    return np.tan(angle) - angle


def largest(*margins):
    return np.max(np.broadcast_arrays(*margins), axis=0)


@dataclass
class Mesh:
    teeth: int
    side: int
    planet: int
    module: float
    gear: str


@dataclass
class Train:
    scheme: str
    given: dict
    meshes: list = field(init=False)

    def __post_init__(self):
        self.given = given = DEFAULTS | self.given
        self.meshes = [
            Mesh(int(given[name]), 1 if "sun" in name else -1, int(given["planet"]), given["module"], "planet")
            for name in CENTRALS[self.scheme]
        ]
        if "planet2" in given:
            last = self.meshes[-1]
            last.planet, last.module, last.gear = int(given["planet2"]), given.get("module2", last.module), "planet2"
        self.normal, self.helix = math.radians(given["pressure_angle"]), math.radians(given["helix_angle"])
        self.transverse = math.atan(math.tan(self.normal) / math.cos(self.helix))

    def radius(self, mesh, teeth):
        return mesh.module * teeth / math.cos(self.helix) / 2

    def base(self, mesh, teeth):
        return self.radius(mesh, teeth) * math.cos(self.transverse)

    def base_sum(self, mesh):
        return self.base(mesh, mesh.teeth + mesh.side * mesh.planet)

    def ratio(self):
        a, b = self.meshes[-2:]
        k = Fraction(a.teeth * b.planet, a.planet * b.teeth)
        if self.scheme == "planetary":
            return float(1 + 1 / k)
        step_up = 1 + Fraction(a.teeth, self.meshes[0].teeth) if self.scheme == "wolfrom" else 1
        return float(step_up / (1 - k)) if k != 1 else math.nan

    def assembles(self):
        """Turn the next planet a tooth at a time, until it fits every central gear."""
        planets, first = int(self.given["planets"]), self.meshes[0]
        # In whole numbers: the planet's turn is `steps` over planets × its first gear's teeth.
        return any(
            all(
                (mesh.side * mesh.planet * steps - mesh.teeth * first.planet) % (planets * first.planet) == 0
                for mesh in self.meshes
            )
            for steps in range(first.side * first.teeth, first.side * first.teeth + planets * first.planet, planets)
        )

    def span(self):
        """Return the least and greatest centre distance that the working angles allow."""
        sums = [self.base_sum(mesh) for mesh in self.meshes]
        flattest, steepest = (math.radians(self.given[f"{end}_working_angle"]) for end in ("min", "max"))
        return max(sums) / math.cos(flattest), min(sums) / math.cos(steepest)

    def working(self, mesh, distance):
        return np.arccos(np.minimum(self.base_sum(mesh) / distance, 1))

    def shift_sum(self, mesh, distance):
        rise = inv(self.working(mesh, distance)) - inv(self.transverse)
        return (mesh.teeth + mesh.side * mesh.planet) * rise / (2 * math.tan(self.normal))

    def gear_margin(self, gear, distance, shift):
        """Return the worst margin of one planet gear's meshes; infinite where a tip is inside its base circle."""
        meshes = [mesh for mesh in self.meshes if mesh.gear == gear]
        shifts = [self.shift_sum(mesh, distance) - mesh.side * shift for mesh in meshes]
        tip = self.radius(meshes[0], meshes[0].planet) + meshes[0].module * (1 + shift)
        for mesh, central in zip(meshes, shifts, strict=True):
            if mesh.side > 0:
                root = self.radius(mesh, mesh.teeth) + mesh.module * (central - 1.25)
                tip = np.minimum(tip, distance - root - 0.25 * mesh.module)
        with np.errstate(invalid="ignore", divide="ignore"):
            worst = largest(*(self._mesh(m, distance, x, shift, tip) for m, x in zip(meshes, shifts, strict=True)))
        return np.where(np.isnan(worst), np.inf, worst)

    def _thickness(self, mesh, teeth, side, shift, tip):
        widening = 2 * shift * math.tan(self.normal) / teeth + inv(self.transverse)
        widening = widening - inv(np.arccos(self.base(mesh, teeth) / tip))
        slant = np.cos(np.arctan(math.tan(self.helix) * tip / self.radius(mesh, teeth)))
        return 2 * tip * (math.pi / (2 * teeth) + side * widening) * slant / mesh.module

    def _mesh(self, mesh, a, x_c, x_p, ra_p):
        given, z, p, m, sin = self.given, mesh.teeth, mesh.planet, mesh.module, math.sin(self.transverse)
        r_c, r_p, rb_c, rb_p = self.radius(mesh, z), self.radius(mesh, p), self.base(mesh, z), self.base(mesh, p)
        working = self.working(mesh, a)
        line, form_p = a * np.sin(working), r_p * sin - (1 - x_p) * m / sin
        if mesh.side > 0:
            ra_c = np.minimum(r_c + m * (1 + x_c), a - (r_p + m * (x_p - 1.25)) - 0.25 * m)
        else:
            ra_c = np.maximum(r_c - m * (1 - x_c), np.hypot(rb_c, line + np.maximum(form_p, 0)))
        tip_c, tip_p = np.arccos(rb_c / ra_c), np.arccos(rb_p / ra_p)
        roll_c, roll_p = rb_c * np.tan(tip_c), rb_p * np.tan(tip_p)
        start = mesh.side * (line - roll_c)
        margins = [
            given["min_shift"] - np.minimum(x_c, x_p),
            np.maximum(x_c, x_p) - given["max_shift"],
            1 - p * sin**2 / (2 * math.cos(self.helix)) - x_p,
            given["min_tip_thickness"] - self._thickness(mesh, z, mesh.side, x_c, ra_c),
            given["min_tip_thickness"] - self._thickness(mesh, p, 1, x_p, ra_p),
            given["min_contact_ratio"] - (roll_p - start) * p / (2 * math.pi * rb_p),
        ]
        if given["planets"] > 1:
            margins.append(given["min_gap"] - (2 * a * math.sin(math.pi / given["planets"]) - 2 * ra_p) / m)
        if mesh.side > 0:
            form_c = r_c * sin - (1 - x_c) * m / sin
            margins += [1 - z * sin**2 / (2 * math.cos(self.helix)) - x_c, (form_p - start) / m]
            return largest(*margins, (form_c - line + roll_p) / m)

        def clash(on_planet, on_ring):
            return 2 * z * (on_ring + inv(tip_c) - inv(working)) - 2 * p * (on_planet + inv(tip_p) - inv(working))

        cosines = (ra_c**2 - ra_p**2 - a**2) / (2 * a * ra_p), (ra_c**2 - ra_p**2 + a**2) / (2 * a * ra_c)
        margins.append(clash(*(np.arccos(np.clip(cosine, -1, 1)) for cosine in cosines)))
        if given["radial_assembly"]:
            q = (np.cos(tip_p) / np.cos(tip_c)) ** 2
            squares = (1 - q) / (1 - p**2 / z**2), (1 / q - 1) / (z**2 / p**2 - 1)
            margins.append(clash(*(np.arcsin(np.sqrt(np.clip(square, 0, 1))) for square in squares)))
        return largest(*margins)

    def angle_margin(self, distance):
        angles = [np.degrees(self.working(mesh, distance)) for mesh in self.meshes]
        flattest, steepest = self.given["min_working_angle"], self.given["max_working_angle"]
        return largest(*(flattest - angle for angle in angles), *(angle - steepest for angle in angles)) / 10

    def margin(self, distance, shifts):
        return largest(
            self.angle_margin(distance), *(self.gear_margin(gear, distance, x) for gear, x in shifts.items())
        )

    def least_margin(self, points=41, rounds=3):
        """Search with dense grids that shrink round their best point."""
        least, most = self.span()
        gears = {mesh.gear for mesh in self.meshes}

        def at(distances):
            worst = self.angle_margin(distances)
            for gear in gears:
                start = np.full_like(distances, -4.0), np.full_like(distances, 5.0)
                shifted = _least(lambda x, gear=gear: self.gear_margin(gear, distances, x), *start, points, rounds)
                worst = np.maximum(worst, shifted)
            return worst

        return float(_least(at, np.array(least), np.array(max(least, most)), points, rounds))


def _least(function, floor, ceiling, points, rounds):
    low, high = floor, ceiling
    for _ in range(rounds):
        grid = np.linspace(low, high, points)
        values = function(grid)
        best = np.take_along_axis(grid, values.argmin(axis=0)[None], axis=0)[0]
        spacing = (high - low) / (points - 1)
        low, high = np.maximum(best - spacing, floor), np.minimum(best + spacing, ceiling)
    return values.min(axis=0)
