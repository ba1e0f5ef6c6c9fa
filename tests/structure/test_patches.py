"""Imported surfaces of any quality solve at the defaults, and the estimate covers the error."""

from pathlib import Path

import numpy as np
import pytest
import trimesh
from awkward_models import MODELS, box, random_satellite
from numpy.testing import assert_allclose
from structures import HYPERBOLIC, alone, solved

import antxr as ax

CAD = Path(__file__).with_name("cad")
# In pF, with the standard error, from the random walks of scripts/check_surfaces.py.
WALKED = {
    "long_booms": (89.58, 0.0038),
    "wire_grid": (37.907, 0.0016),
    "truss": (75.15, 0.0024),
    "heap_of_parts": (72.92, 0.0010),
    "fins": (24.586, 0.0009),
    "loose_triangles": (96.25, 0.0010),
    "Kepler": (156.41, 0.0012),
    "HST": (577.3, 0.0011),
}


def surface(mesh):
    return ax.Surface(mesh.vertices, mesh.faces)


def picofarads(ds):
    return 1e12 / (2 * np.pi * ds.frequency * ds.impedance.imag).item()


@pytest.mark.parametrize("name", WALKED)
@pytest.mark.slow
def test_awkward_models_against_a_random_walk(name, request):
    if name in MODELS:
        body = surface(MODELS[name]())
    else:
        body = ax.Surface.read(request.getfixturevalue("samples") / f"nasa-42/{name}.obj", "m")
    ds, (walked, noise) = solved(alone(body), frequency=1e3), WALKED[name]
    assert abs(picofarads(ds) / walked - 1) < min(ds.discretization_error + noise, 0.01)
    assert ds.discretization_error < (0.02 if name in MODELS else 0.005)


@pytest.mark.parametrize(
    ("name", "unit", "expected"),
    [
        ("drilled_frame.stl", "mm", 4.16),
        ("winged_cubesat.stl", "m", 16.69),
        ("relative_indices.obj", "m", 11.16),
    ],
)
def test_frames_wings_and_separate_parts_solve_unflagged(name, unit, expected):
    ds = solved(alone(ax.Surface.read(CAD / name, unit)))
    assert_allclose(picofarads(ds), expected, rtol=ds.discretization_error.item())
    assert ds.quality_flag == 0


def test_the_estimate_covers_the_error_of_a_cube_as_the_patches_multiply():
    ds = solved(alone(surface(box((1, 1, 1)))), n_panels=[30, 120, 500])
    errors = abs(1j / (2e6 * np.pi * ds.impedance * 73.5104e-12) - 1)
    assert (errors < ds.discretization_error).all()
    assert (ds.discretization_error < 10 * errors).all()
    assert errors[-1] < 1e-3


@pytest.mark.slow
def test_a_probe_on_a_winged_body_in_a_hyperbolic_medium():
    wings = [((0.002, 0.3, 0.1), (0, y, 0.1)) for y in (-0.2, 0.2)]
    parts = [((0.1, 0.1, 0.3), (0, 0, 0)), *wings]
    probe = ax.Wire([(0.055, 0, 0), (1, 0, 0)], 0.005)
    imported, drawn = (
        solved(
            ax.Structure({"p": probe, "b": body}, {"feed": ("p", "b")}, angle=50, azimuth=20),
            HYPERBOLIC,
            n_panels=n_panels,
        )
        for body, n_panels in (
            (surface(trimesh.util.concatenate([box(*each) for each in parts])), 500),
            ([ax.Box(*each) for each in parts], 1200),
        )
    )
    assert abs(imported.impedance / drawn.impedance - 1) < imported.discretization_error < 0.05


@pytest.mark.slow
def test_the_walls_of_a_cavity_carry_the_charge_that_a_wire_in_it_draws():
    """A wire in a tube that is nearly closed is a coaxial line, whose walls see no sky."""
    outline = [(0, 0), (0.02, 0), (0.02, 2), (0.015, 2)]
    tube = surface(trimesh.creation.revolve(outline, sections=64))
    wire = ax.Wire([(0, 0, 0.02), (0, 0, 2.001)], 0.005)
    ds = solved(ax.Structure({"wire": wire, "tube": tube}, {"f": ("wire", "tube")}), n_segments=64)
    assert_allclose(picofarads(ds), 55.63 * 1.981 / np.log(4), rtol=0.02)


@pytest.mark.slow
def test_simple_parts_join_a_surface_in_one_conductor():
    parts = [ax.Sphere(0.3, (0.5, 0, 0)), ax.Plate([(0, 0, 0), (0, 2, 0), (0, 2, 1), (0, 0, 1)])]
    mixed, drawn = (
        solved(alone(bus, *parts, sheath=[0, 1e-3]), ax.Medium(300))
        for bus in (surface(box((1, 1, 1))), ax.Box((1, 1, 1)))
    )
    assert_allclose(mixed.impedance, drawn.impedance, rtol=0.01)


def test_the_elements_of_patches_hold_the_charge_and_its_moment():
    conductors = {
        "a": surface(box((0.2, 0.1, 0.1))),
        "ball": ax.Sphere(0.05, (0, 0.2, 0)),
        "b": surface(box((0.1, 0.1, 0.3), (0.3, 0, 0))),
    }
    structure = ax.Structure(conductors, {"feed": ("a", "b")})
    ds = solved(structure, ax.Medium(2, 3j), outputs="all", n_panels=150)
    charges = ds.element_sigma * ds.element_area * (2e6 * np.pi * ds.impedance / 1j)
    totals = [charges.where(ds.element_conductor == name).sum() for name in conductors]
    assert_allclose(totals, [1, 0, -1], atol=1e-9)
    moment = (charges * ds.element_corners.mean("corner")).sum("element")
    assert_allclose(moment, ds.effective_length, atol=1e-9)


def test_rounding_decides_nothing_so_that_another_machine_verifies_a_result():
    body, rng = surface(random_satellite(3)), np.random.default_rng(0)
    jittered = ax.Surface(body.vertices * rng.normal(1, 4e-16, body.vertices.shape), body.faces)
    first, second = (solved(alone(each), n_panels=250) for each in (body, jittered))
    assert_allclose(first.impedance, second.impedance, rtol=1e-9)
