"""A section of rectangles in scikit-fem, on a grid that grows geometrically from its edges."""

import itertools
from collections.abc import Callable

import numpy as np
import skfem
from scipy.sparse.linalg import splu
from skfem.helpers import dot, grad

from kernels.jit import Floats

_CONDUCTION = skfem.BilinearForm(lambda u, v, w: w.conductivity * dot(grad(u), grad(v)))
_FILM = skfem.BilinearForm(lambda u, v, w: w.film * u * v)
_AIR = skfem.LinearForm(lambda v, w: w.film * w.air * v)


def _lines(edges: Floats, first: float, growth: float) -> Floats:
    """Grade from the inner edges only: the outer ones are plain surfaces or cuts."""
    lines = [edges]
    for low, high in itertools.pairwise(edges):
        ends = [(end, way) for end, way in ((low, 1), (high, -1)) if edges[0] < end < edges[-1]]
        for end, way in ends:
            length = (high - low) / len(ends)
            count = max(1, round(np.log1p(length * (growth - 1) / first) / np.log(growth)))
            lines.append(end + way * length * np.expm1(np.log(growth) * np.arange(count + 1)) / (growth**count - 1))
    return np.unique(np.concatenate(lines).round(9))


def scikit_fem_section(
    regions: Floats,
    boundaries: Floats,
    probes: Floats,
    order: int,
    first: float,
    growth: float,
    triangles: bool = False,
) -> Callable[[], Floats]:
    """Build mesh and bases. The result assembles and solves, and returns the probes' temperatures and the heat flow."""
    edges = np.vstack([regions[:, :4], boundaries[:, :4]])
    x, y = (np.unique(edges[:, axis].clip(regions[:, axis].min(), regions[:, axis].max())) for axis in ([0, 1], [2, 3]))
    mesh = (skfem.MeshTri if triangles else skfem.MeshQuad).init_tensor(
        _lines(x, first, growth), _lines(y, first, growth)
    )
    conductivity = _painted(regions, mesh.p[:, mesh.t].mean(axis=1))[4]
    if not conductivity.all():
        mesh, conductivity = mesh.restrict(np.flatnonzero(conductivity)), conductivity[conductivity > 0]
    element = getattr(skfem, f"ElementTriP{order}" if triangles else f"ElementQuad{order}")()
    outline = mesh.boundary_facets()
    boxes = _painted(boundaries, mesh.p[:, mesh.facets[:, outline]].mean(axis=1))
    acts = boxes.any(axis=0)
    basis = skfem.Basis(mesh, element, intorder=2 * (order - triangles))
    surface = skfem.FacetBasis(mesh, element, facets=outline[acts], intorder=2 * order)
    air, film = boxes[4, acts, None], 1e-3 / np.maximum(boxes[5, acts, None], 1e-9)
    warm = _AIR.assemble(surface, film=film, air=1.0 * (air == air.max()))
    reading = basis.probes(probes).tocsr()

    def solve() -> Floats:
        matrix = _CONDUCTION.assemble(basis, conductivity=conductivity[:, None]) + _FILM.assemble(surface, film=film)
        factors = splu(matrix.T, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        drop = factors.solve(_AIR.assemble(surface, film=film, air=air.max() - air))
        return np.append(air.max() - reading @ drop, warm @ drop)

    return solve


def _painted(rows: Floats, points: Floats) -> Floats:
    """Return, for each point, the last row whose box holds it, or zeros."""
    found = np.zeros((rows.shape[1], points.shape[1]))
    for row in rows:
        inside = (points >= row[[0, 2], None] - 1e-8) & (points <= row[[1, 3], None] + 1e-8)
        found[:, inside.all(axis=0)] = row[:, None]
    return found
