"""Structures, in units of FastCap2's solve of a cube with 384 graded panels.

HST is NASA's model, which is read from the folder that ANTXR_SAMPLE_FILES names, if any.
"""

import os
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from statistics import median
from time import process_time

import numpy as np
from numpy.testing import assert_allclose

import antxr as ax
from antxr._physics.constants import VACUUM_PERMITTIVITY
from antxr._physics.memory import forget
from antxr._physics.structure.bodies_mesh import skin_of

from .measure import Figure, in_new_process, in_turns

CUBE = 0.660678 * 4 * np.pi * VACUUM_PERMITTIVITY
FIRST_PLASMA = ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4)
BAND = np.linspace(0.3e6, 10.3e6, 500)
N_RANDOM = 31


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


def spectrum() -> None:
    ax.solve(ax.preset("cubesat-probe", angle=50, azimuth=20, sheath="2 cm"), FIRST_PLASMA, BAND)


def in_cubes(work: Callable[[], object]) -> float:
    """Its processor time over that of the cubes just before and after it, as the machine drifts."""

    def timed(each: Callable[[], object]) -> float:
        start = process_time()
        each()
        return process_time() - start

    before = [timed(fastcap_cube) for _ in range(3)]
    return timed(work) / median(before + [timed(fastcap_cube) for _ in range(3)])


def from_cold(work: Callable[[], object]) -> float:
    forget()
    skin_of.cache_clear()
    return in_cubes(work)


def random_probe(rng: np.random.Generator) -> ax.Structure:
    """On a box or a cylinder, in a field of any direction, and half of the time with a sheath."""
    size, length, radius = rng.uniform(0.1, 0.6, 3), rng.uniform(0.5, 3), rng.uniform(0.002, 0.01)
    bodies = ax.Box(size), ax.Cylinder((0, 0, -size[2]), (0, 0, size[2]), size[0] / 2)
    probe = ax.Wire([(size[0] / 2 + radius, 0, 0), (size[0] / 2 + length, 0, 0)], radius)
    return ax.Structure(
        {"probe": probe, "bus": bodies[rng.integers(2)]},
        {"feed": ("probe", "bus")},
        angle=np.degrees(np.arccos(rng.uniform(-1, 1))),
        azimuth=rng.uniform(0, 360),
        sheath=rng.choice([0, rng.uniform(0.005, 0.03)]),
    )


def random_plasma(rng: np.random.Generator) -> ax.ColdPlasma:
    density, collisions = 10 ** rng.uniform([10, 3], [12, 5.5])
    return ax.ColdPlasma(density, rng.uniform(2.5e-5, 6e-5), collision_frequency=collisions)


def second_plasma(structure: ax.Structure, first: ax.ColdPlasma, second: ax.ColdPlasma) -> float:
    forget()
    ax.solve(structure, first, BAND)
    return in_cubes(partial(ax.solve, structure, second, BAND))


def hubble(path: Path) -> None:
    """From the file to the capacitance, which a random walk puts at 577 pF."""
    structure = ax.Structure({"hst": ax.Surface.read(path, "m")}, {"feed": ("hst", None)})
    ds = ax.solve(structure, ax.Medium(), 1e3)
    assert_allclose(ds.capacitance_matrix.item(), 577e-12, rtol=0.01)


def figures() -> Iterator[Figure]:
    assert_allclose([fastcap_cube(), cube()], CUBE, rtol=1e-3)
    mine, unit = in_turns(cube, fastcap_cube, rounds=9)
    detail = f"{mine * 1e3:.0f} ms, {unit * 1e3:.1f} ms; {abs(cube() / CUBE - 1):.3%} off"
    yield Figure(
        "Cube to 0.1 %, in FastCap2 cubes", mine / unit, "units", at_most=10, detail=detail
    )

    cold = median(from_cold(spectrum) for _ in range(3))
    yield Figure("CubeSat with a sheath, 500 frequencies, cold", cold, "units", at_most=300)

    (peak,) = in_new_process(
        "import warnings; warnings.simplefilter('ignore')\n"
        "from benchmarks.structures import spectrum; spectrum()\n"
        "from benchmarks.measure import peak_memory; print(peak_memory() / 1e6)"
    )
    yield Figure("Its peak memory", peak, "MB", at_most=1000)

    rng = np.random.default_rng(1)
    costs = [
        second_plasma(random_probe(rng), random_plasma(rng), random_plasma(rng))
        for _ in range(N_RANDOM)
    ]
    detail = "quartiles {:.0f} and {:.0f}, worst {:.0f}".format(
        *np.percentile(costs, [25, 75, 100])
    )
    name = f"A second plasma, median of {N_RANDOM} random cases"
    yield Figure(name, median(costs), "units", at_most=15, detail=detail)

    if folder := os.environ.get("ANTXR_SAMPLE_FILES"):
        work = partial(hubble, Path(folder, "nasa-42", "HST.obj"))
        cost = median(from_cold(work) for _ in range(3))
        yield Figure("HST in vacuum, from its file of 7,670 faces", cost, "units", at_most=1000)
