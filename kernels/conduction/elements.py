"""Quadratic elements on the unit square. Node 3·p + q lies at (p/2, q/2)."""

import itertools

import numpy as np

from kernels.jit import Floats, rows

# A whole cell; its half below the rising or the falling diagonal; a conductance between nodes 0 and 1.
# The tiles are numbered on from there.
SHAPE = rows("whole below_rising below_falling link first_tile")

_NODES = list(itertools.product(range(3), repeat=2))
_HELD = np.array([[True] * 9, [p >= q for p, q in _NODES], [p + q <= 2 for p, q in _NODES], [True] * 2 + [False] * 7])


def _stiffness(shape: int) -> Floats:
    """Return ∫ ∂φa/∂x ∂φb/∂x and the same in y, with zeros for the nodes that the shape lacks."""
    matrices = np.zeros((2, 9, 9))
    if shape == SHAPE.link:
        matrices[0, :2, :2] = [[1, -1], [-1, 1]]
        return matrices
    abscissas, weights = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18  # Gauss
    x = np.repeat(abscissas, 3)[:, None]
    height = {SHAPE.whole: np.ones_like(x), SHAPE.below_rising: x, SHAPE.below_falling: 1 - x}[shape]
    y = np.tile(abscissas, 3)[:, None] * height
    weight = np.outer(weights, weights).reshape(9, 1) * height
    m, n = np.array([powers for powers in _NODES if shape == SHAPE.whole or sum(powers) <= 2]).T
    points = np.array(_NODES)[_HELD[shape]] / 2
    basis = np.linalg.inv(points[:, :1] ** m * points[:, 1:] ** n)
    for matrix, slopes in zip(matrices, (m * x ** (m - 1) * y**n, n * x**m * y ** (n - 1)), strict=True):
        matrix[np.ix_(_HELD[shape], _HELD[shape])] = (slopes @ basis).T @ (weight * (slopes @ basis))
    return matrices


STIFFNESS = np.array([_stiffness(shape) for shape in range(4)])
# A node that a shape lacks stands in for its node 0, with no stiffness, so that every element has nine.
STAND_IN = np.where(_HELD, np.arange(9), 0)

# A cell's sides: three nodes, and the step to the neighbouring cell. The last is the falling diagonal.
SIDES = np.array([[0, 3, 6, 0, -1], [6, 7, 8, 1, 0], [2, 5, 8, 0, 1], [0, 1, 2, -1, 0], [2, 4, 6, 0, 0]])
# The sides that may be outline. The rising diagonal is a line of symmetry.
HAS_SIDE = np.array([[1, 1, 1, 1, 0], [1, 1, 0, 0, 0], [1, 0, 0, 1, 1]])
