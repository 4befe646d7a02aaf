"""Diffusion into a solid cylinder with surface exchange, R = D = 1, in PyBaMM and py-pde.

Each builder returns a solver for fixed output times. It gives rows of mean, surface and centre concentration.
"""

import os
from collections.abc import Callable

import numpy as np
from scipy.integrate import odeint

from kernels.jit import Floats

Solver = Callable[[], Floats]


def pybamm_cylinder(biot: float, times: Floats, cells: int, stretch: float, tolerance: float) -> Solver:
    os.environ["PYBAMM_DISABLE_TELEMETRY"] = "true"
    import pybamm

    radius = pybamm.SpatialVariable("r", domain=["sample"], coord_sys="cylindrical polar")
    c = pybamm.Variable("c", domain="sample")
    model = pybamm.BaseModel()
    model.rhs = {c: pybamm.div(pybamm.grad(c))}
    surface = pybamm.boundary_value(c, "right")
    model.boundary_conditions = {c: {"left": (pybamm.Scalar(0), "Neumann"), "right": (biot * (1 - surface), "Neumann")}}
    model.initial_conditions = {c: pybamm.Scalar(0)}
    model.variables = {"c": c}
    spacing = pybamm.MeshGenerator(pybamm.Exponential1DSubMesh, {"side": "right", "stretch": stretch})
    geometry = {"sample": {radius: {"min": pybamm.Scalar(0), "max": pybamm.Scalar(1)}}}
    mesh = pybamm.Mesh(geometry, {"sample": spacing}, {radius: cells})
    pybamm.Discretisation(mesh, {"sample": pybamm.FiniteVolume()}).process_model(model)
    solver = pybamm.IDAKLUSolver(rtol=tolerance, atol=tolerance, options={"num_threads": 1})
    reading = _reading(mesh["sample"].edges)
    span, output = [0, times[-1]], np.append(0, times)
    return lambda: reading @ solver.solve(model, span, t_interp=output).y[:, 1:]


def py_pde_cylinder(biot: float, times: Floats, cells: int, backend: str) -> Callable[[float], Solver]:
    """Return solvers by tolerance. Banded LSODA on py-pde's compiled right-hand side beats its own steppers."""
    import pde

    grid = pde.PolarSymGrid(1, cells)
    equation = pde.DiffusionPDE(1, bc={"r-": {"derivative": 0}, "r+": {"type": "mixed", "value": biot, "const": biot}})
    rates = equation.make_pde_rhs(pde.ScalarField(grid), backend=backend)
    reading, output = _reading(np.linspace(0, 1, cells + 1)), np.append(0, times)

    def solve(tolerance: float) -> Floats:
        return reading @ odeint(rates, np.zeros(cells), output, ml=1, mu=1, rtol=tolerance, atol=tolerance)[1:].T

    return lambda tolerance: lambda: solve(tolerance)


def _reading(edges: Floats) -> Floats:
    """Return the matrix from cell values to the mean, and to parabolic extrapolations to the surface and centre."""
    centres, reading = (edges[1:] + edges[:-1]) / 2, np.zeros((3, edges.size - 1))
    reading[0] = np.diff(edges**2)
    reading[1, -3:] = np.linalg.inv(np.vander(centres[-3:] - 1))[-1]
    reading[2, :2] = np.linalg.inv(np.vander(centres[:2] ** 2))[-1]
    return reading
