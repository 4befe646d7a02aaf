"""Field solvers at equal error, on one thread. Each peer is built once for each of a range of grids and tolerances,
and the fastest that is no less accurate than mechopt is timed. The cylinder is solid, with Biot 5 to Fourier 0.48;
the error is the worst of mean, surface and centre concentration against the Bessel series from Fourier 0.001 on.
PyBaMM uses IDAKLU on a graded mesh, and py-pde its compiled right-hand side under banded LSODA. Only mechopt's time
includes the stresses. In ISO 10211 case 2 the error is the worst of nine temperatures in K and the heat flow in W/m,
against scikit-fem on a fine grid. scikit-fem keeps its mesh, bases and probes; each timed call assembles, orders,
factorises and solves, with linear or quadratic quadrilaterals or triangles, and reads the results. mechopt keeps only
the outcome of the coarse solution that says how fine each corner must be; each timed design makes its grid, assembles,
orders, factorises and solves, and reads the results. A design with a patch pays for the coarse solution too, as the
second row does. Random sections are checked against scikit-fem too.
"""

import itertools
from collections.abc import Callable, Iterable

import numpy as np

from benchmarks.measuring import Row, Timing, timed
from benchmarks.peers.conduction import scikit_fem_section
from benchmarks.peers.diffusion import py_pde_cylinder, pybamm_cylinder
from kernels.jit import Floats
from optimizer._models.batch import evaluate_batch
from optimizer._models.builtin.cathode import CATHODE
from optimizer._models.builtin.cathode_pictures import history
from tests.fields.samples import iso_table, random_section, section, values
from tests.fields.series import Series

Solver = Callable[[], Floats]

BIOT, FOURIER, BATCH = 5.0, 0.48, 256
CYLINDER = {"radius": 1.0, "diffusivity": 1.0, "exchange": BIOT, "duration": FOURIER}


def race(quick: bool) -> list[Row]:
    return [*_cylinder(quick), *_iso_case_2(quick), *_random_sections(1 if quick else 12)]


def _fastest(solvers: Iterable[Solver], exact: Floats, allowed: float, quick: bool) -> tuple[Timing, float]:
    solve, error = _chosen(solvers, exact, allowed)
    return timed(solve, 1 if quick else 21), error


def _chosen(solvers: Iterable[Solver], exact: Floats, allowed: float) -> tuple[Solver, float]:
    """Return the fastest solver within the allowed error, and its error; if there is none, the most accurate."""
    tried = []
    for solve in solvers:
        error = float(np.abs(solve() - exact).max())
        took = min(timed(solve, 3, warm_up=False).samples) if error <= allowed else 0.0
        tried.append((max(error, allowed), took, error, solve))
    *_, error, solve = min(tried, key=lambda each: each[:2])
    return solve, error


def _row(what: str, ours: Timing, error: float, peer: tuple[Timing, float], target: float | None) -> Row:
    timing, peer_error = peer
    ratio = timing.median / ours.median
    return Row(
        what, f"{ours}, error {error:.1e}", f"{timing}, error {peer_error:.1e}", ratio, target, spread=ours.spread
    )


def _series(times: Floats) -> Floats:
    series = Series(2, BIOT)
    return np.vstack([series.uptake(times), series.concentration([1.0, 0.0], times)])


def _cylinder(quick: bool) -> list[Row]:
    test = history(CATHODE, {each.name: each.default for each in CATHODE.parameters} | CYLINDER)
    late = test.times[1:] >= 1e-3
    found = np.array([test.uptake[1:], test.profiles[0, :, -1], test.profiles[0, :, 0]])
    error = float(np.abs(found[:, late] - _series(test.times[1:][late])).max())
    many = CYLINDER | {"exchange": np.full(BATCH, BIOT)}
    batch = timed(lambda: evaluate_batch(CATHODE, many), 1 if quick else 21, per=BATCH)
    alone = timed(lambda: evaluate_batch(CATHODE, CYLINDER), 1 if quick else 21)

    times = np.geomspace(1e-3, FOURIER, 30)
    exact, tolerances = _series(times), (1e-4,) if quick else (3e-4, 1e-4, 3e-5, 1e-5)
    meshes = [(64, 2.3)] if quick else itertools.product((32, 48, 64, 96, 128), (1.5, 2.3, 3.0))
    pybamm = (pybamm_cylinder(BIOT, times, *mesh, tolerance) for mesh in meshes for tolerance in tolerances)
    grids = (
        py_pde_cylinder(BIOT, times, cells, "numpy" if quick else "numba")
        for cells in ((64,) if quick else (200, 300, 450))
    )
    peers = {
        "PyBaMM": _fastest(pybamm, exact, error, quick),
        "py-pde": _fastest((grid(tolerance) for grid in grids for tolerance in tolerances), exact, error, quick),
    }
    faster = min(peers, key=lambda name: peers[name][0].median)
    return [
        *(
            _row(f"cathode, a design in a batch of {BATCH}, against {name}", batch, error, peer, 50)
            for name, peer in peers.items()
        ),
        _row(f"cathode, one design a call, against {faster}", alone, error, peers[faster], None),
    ]


def _iso_case_2(quick: bool) -> list[Row]:
    regions, boundaries, probes = iso_table(2, "regions"), iso_table(2, "boundaries"), iso_table(2, "probes")[:, :2].T
    model = section(regions, boundaries)
    exact = scikit_fem_section(regions, boundaries, probes, 2, 0.3 if quick else 0.01, 1.6)()
    found = values(model, probe_x=probes[0], probe_y=probes[1])
    error = float(np.abs(np.append(found["probe_temperature"], found["heat_flow"][0]) - exact).max())
    # Moving an empty patch makes each of these designs a solve of its own.
    many = {"probe_x": np.tile(probes[0], 20), "probe_y": np.tile(probes[1], 20), "patch_x": np.arange(20.0).repeat(9)}
    # So does a change in the last digits of a patch that stands in for the last rectangle.
    x0, x1, y0, y1, conductivity = regions[-1]
    patch = {"patch_x": x0, "patch_width": x1 - x0, "patch_y": y0, "patch_height": y1 - y0}
    patch["patch_conductivity"] = conductivity * (1 + 1e-14 * many["patch_x"])
    without = section(regions[:-1], boundaries)
    grids = (
        [(2, 0.6, 2.0)]
        if quick
        else [*itertools.product([2], (0.3, 0.6, 1, 1.5, 2, 3), (1.7, 2, 2.3, 2.6, 3), (False, True)), (1, 0.1, 1.2)]
    )
    solve, peer_error = _chosen(
        (scikit_fem_section(regions, boundaries, probes, *grid) for grid in grids), exact, error
    )
    # In turns, so that a change in the machine's speed meets both sides.
    works = ((lambda: evaluate_batch(model, many), 20), (lambda: evaluate_batch(without, many | patch), 20), (solve, 1))
    turns = [[timed(work, 1, per).median for work, per in works] for _ in range(1 if quick else 41)]
    ours, patched, theirs = (Timing(samples) for samples in zip(*turns, strict=True))
    peer = theirs, peer_error
    return [
        _row("wall_section, ISO 10211 case 2, against scikit-fem", ours, error, peer, 20),
        _row("the same with its last rectangle as the patch", patched, error, peer, None),
    ]


def _random_sections(count: int) -> list[Row]:
    rng, worst = np.random.default_rng(0), np.zeros(2)
    for _ in range(count):
        regions, boundaries = (np.array(rows) for rows in random_section(rng))
        probes = rng.random((2, 40)) * regions[0, [1, 3], None]
        exact = scikit_fem_section(regions, boundaries, probes, 2, 0.01, 1.7, triangles=True)()
        found = values(section(regions, boundaries), probe_x=probes[0], probe_y=probes[1])
        errors = np.abs(found["probe_temperature"] - exact[:-1]).max() / 25, abs(found["heat_flow"][0] / exact[-1] - 1)
        worst = np.maximum(worst, errors)
    return [
        Row(
            f"wall_section, worst {what} of {count} random sections",
            f"{error:.2%}",
            f"{allowed:.1%} allowed",
            error / allowed,
            1,
            True,
        )
        for what, error, allowed in zip(
            ("temperature error", "heat flow error"), worst.tolist(), (0.003, 0.005), strict=True
        )
    ]
