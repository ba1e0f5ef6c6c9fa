"""Structures, in units of FastCap2's solve of a cube with 384 graded panels."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise, product
from statistics import median
from time import perf_counter

import numpy as np
from numpy.testing import assert_allclose

import antxr as ax
from antxr._physics.constants import VACUUM_PERMITTIVITY
from antxr._physics.structure import compiled, kernel
from antxr._physics.structure.shapes import Block

from .measure import Figure, in_new_process, in_turns, seconds

CUBE = 0.660678 * 4 * np.pi * VACUUM_PERMITTIVITY
FIRST_PLASMA = ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4)
OTHER_PLASMAS = (
    ax.ColdPlasma(3e11, 5e-5, collision_frequency=2e4),
    ax.ColdPlasma(3e10, 3e-5, collision_frequency=1e3),
    ax.ColdPlasma(8e11, 4e-5, collision_frequency=3e5),
    ax.ColdPlasma(1.2e11, 5e-5),
)


def fastcap_cube() -> float:
    """Its capacitance. FastCap2's `add_tri` is broken, so the panels are quadrilaterals."""
    import fastcap2

    t = np.linspace(0, 1, 9)
    edges, surface = t**2 / (t**2 + (1 - t) ** 2), fastcap2.Surface(name="cube")
    cells = list(pairwise(edges.tolist()))
    for axis, level, (u0, u1), (v0, v1) in product(range(3), (0.0, 1.0), cells, cells):
        corners = [[level, u0, v0], [level, u1, v0], [level, u1, v1], [level, u0, v1]]
        surface.add_quad(*(corner[axis:] + corner[:axis] for corner in corners))
    problem = fastcap2.Problem()
    problem.add(surface)
    return problem.solve()[0][0]


def cube() -> float:
    structure = ax.Structure({"cube": ax.Box((1, 1, 1))}, {"feed": ("cube", None)})
    ds = ax.solve(structure, ax.Medium(), 1e6)
    assert ds.discretization_error < 1e-3
    return ds.capacitance_matrix.item().real


def spectrum(plasma: ax.ColdPlasma = FIRST_PLASMA) -> None:
    probe = ax.preset("cubesat-probe", angle=50, azimuth=20, sheath="2 cm")
    ax.solve(probe, plasma, np.linspace(0.3e6, 10.3e6, 500))


def figures() -> Iterator[Figure]:
    assert_allclose([fastcap_cube(), cube()], CUBE, rtol=1e-3)
    mine, unit = in_turns(cube, fastcap_cube, rounds=9)
    detail = f"{mine * 1e3:.0f} ms, {unit * 1e3:.1f} ms; {abs(cube() / CUBE - 1):.3%} off"
    yield Figure(
        "Cube to 0.1 %, in FastCap2 cubes", mine / unit, "units", at_most=10, detail=detail
    )

    cold, warm = [], []
    for plasma in OTHER_PLASMAS:
        cold.append(seconds(spectrum))
        start = perf_counter()
        spectrum(plasma)
        warm.append(perf_counter() - start)
    name, detail = "CubeSat with a sheath, 500 frequencies, cold", f"{median(cold):.2f} s"
    yield Figure(name, median(cold) / unit, "units", at_most=300, detail=detail)
    name = f"The same in another plasma, the worst of {len(warm)}"
    detail = ", ".join(f"{each * 1e3:.0f}" for each in warm) + " ms"
    yield Figure(name, max(warm) / unit, "units", at_most=15, detail=detail)

    (peak,) = in_new_process(
        "import warnings; warnings.simplefilter('ignore')\n"
        "from benchmarks.structures import spectrum; spectrum()\n"
        "from benchmarks.measure import peak_memory; print(peak_memory() / 1e6)"
    )
    yield Figure("Its peak memory", peak, "MB", at_most=1000)

    corners, w = Block(np.zeros(3), np.ones(3)).grid(100).corners, 0.3 + 1j
    centres = corners.mean(axis=1)
    fast, plain = in_turns(
        partial(compiled.panel_sums, w, corners, centres[None], np.ones(1)),
        partial(kernel.triangle_means, w, corners, centres),
    )
    yield Figure("The compiled kernel, against its NumPy reference", plain / fast, "times")
