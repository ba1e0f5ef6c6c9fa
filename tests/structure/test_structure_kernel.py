"""The integrals, the elimination and the interpolation, each against something plainer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from plain_kernel import segment_means, triangle_means
from structures import cubesat, solved

import antxr as ax
from antxr._physics.structure import compiled, kernel
from antxr._physics.structure.bodies import Rows, reduction
from antxr._physics.structure.lattice import Lattice
from antxr._physics.structure.mesh import Mesh
from antxr._physics.structure.responses import DirectBodies
from antxr._physics.structure.shapes import Block
from antxr._physics.structure.solution import solve_points

LOSSY = [0j, 1.3 + 0j, -0.7 + 0.9j, 0.4 - 1.2j]
LOSSLESS = [0.2 + 1j * kernel.EDGE, -3 - 1j * kernel.EDGE, 5 + 1j * kernel.EDGE]


def one_over_r(w, r):
    return (np.exp(w) * (r[..., 0] ** 2 + r[..., 1] ** 2) + np.exp(-w) * r[..., 2] ** 2) ** -0.5


@pytest.mark.parametrize("w", LOSSY)
def test_the_formulas_are_the_integrals(w):
    rng = np.random.default_rng(1)
    corners, observers = rng.normal(size=(6, 3, 3)), 3 * rng.normal(size=(4, 3))
    t, weights = np.polynomial.legendre.leggauss(150)
    t, weights = (t + 1) / 2, weights / 2
    a, b, c = corners.transpose(1, 0, 2)[:, :, None, None, None]
    on_side = (a + t[:, None] * (b - a))[:, :, 0] - observers[:, None]
    expected = one_over_r(w, on_side) @ weights
    assert_allclose(segment_means(w, corners[:, :2], observers), expected, rtol=1e-6)
    inside = a + t[:, None, None] * (b - a + t[:, None] * (c - b)) - observers[:, None, None]
    expected = one_over_r(w, inside) @ weights @ (2 * t * weights)
    assert_allclose(triangle_means(w, corners, observers), expected, rtol=1e-6)


@pytest.mark.parametrize("w", LOSSLESS)
def test_a_lossless_medium_is_the_limit_of_a_lossy_one(w):
    rng = np.random.default_rng(2)
    corners, observers = rng.normal(size=(40, 3, 3)), rng.normal(size=(40, 3))
    lossy = w - 1e-6j * np.sign(w.imag)
    means = [triangle_means(each, corners, observers) for each in (w, lossy)]
    assert_allclose(*means, rtol=1e-2)


@pytest.mark.parametrize("w", LOSSY + LOSSLESS)
def test_the_compiled_loops_are_the_formulas(w):
    rng = np.random.default_rng(3)
    corners = rng.normal(size=(30, 3, 3)) * np.geomspace(0.01, 3, 30)[:, None, None]
    observers = np.vstack([rng.normal(size=(37, 3)), corners.mean(axis=1)])
    assert_allclose(
        compiled.panel_sums(w, corners, observers[None], np.ones(1)),
        triangle_means(w, corners, observers),
        rtol=1e-7,
    )
    assert_allclose(
        compiled.segment_sums(np.array([w]), corners[:, :2], observers[None], np.ones(1))[0],
        segment_means(w, corners[:, :2], observers),
        rtol=1e-8,
    )


@pytest.mark.parametrize("w", LOSSY + LOSSLESS)
@pytest.mark.parametrize("size", [1e-8, 1, 1e6])
def test_shared_sides_and_parallelograms_change_nothing(w, size):
    rng = np.random.default_rng(6)
    corners = size * Block(np.zeros(3), np.ones(3)).grid(60).corners @ rng.normal(size=(3, 3))
    observers = size * rng.normal(size=(1, 30, 3))
    means = triangle_means(w, corners, observers[0])
    assert_allclose(compiled.panel_sums(w, corners, observers, np.ones(1)), means, rtol=1e-7)
    a, b, c = corners.transpose(1, 0, 2)
    whole = np.stack([a, b, c, a + c - b], axis=1)
    expected = (means + triangle_means(w, whole[:, [0, 2, 3]], observers[0])) / 2
    assert_allclose(compiled.panel_sums(w, whole, observers, np.ones(1)), expected, rtol=1e-7)


def test_the_reduction_satisfies_the_whole_system():
    structure = ax.Structure(
        {**cubesat().conductors, "ball": ax.Sphere(0.1, (0, 0.5, 0))}, {"feed": ("probe", "bus")}
    )
    mesh, w = Mesh(structure.geometry, 5, "graded", 90), 0.3 + 0.8j
    result, rows = reduction(mesh, (50, 20), w, [0.01], with_charges=True)[0], Rows.of(mesh)
    turn = kernel.field_frame(50, 20).T
    corners = mesh.panels["corners"] @ turn
    gauss = (corners + corners.mean(axis=1, keepdims=True)) / 2
    among = np.mean([triangle_means(w, corners, gauss[:, k]) for k in range(3)], axis=0)
    points, weights = mesh.wire_points(0.01)
    on_wire = np.tensordot(weights, [triangle_means(w, corners, p @ turn) for p in points], 1)

    charges, potentials = result[rows.charges], result[rows.potentials]
    on_panels = (among + among.T) / 2 @ charges + np.pad(on_wire, ((0, 0), (0, 2)))
    assert_allclose(on_panels, mesh.body_members @ potentials[5:], atol=1e-7)
    assert_allclose(on_wire.T @ charges, potentials[:5], atol=1e-7)
    assert_allclose(mesh.body_members.T @ charges, np.eye(7)[5:], atol=1e-10)


def test_the_lattice_is_accurate_and_continuous_over_the_whole_strip():
    def interpolated(w):
        nodes, weights = Lattice(0.25, 0.08).weights(w)
        return weights @ function(np.array(nodes))

    def function(w):
        return np.cosh(w / 2) / np.sqrt(np.cosh(0.8 * (w - 0.5)))

    rng = np.random.default_rng(4)
    w = rng.uniform(-3, 3, 2000) + 1j * rng.uniform(0, np.pi / 2, 2000)
    assert_allclose(interpolated(w), function(w), rtol=1e-2)
    assert np.median(np.abs(interpolated(w) / function(w) - 1)) < 5e-4
    path = np.linspace(-1, 1 + 1j * np.pi / 2, 20_001)
    assert np.abs(np.diff(interpolated(path) - function(path))).max() < 1e-5
    assert not interpolated(w.real + 0j).imag.any()


@pytest.mark.parametrize("sheath", [0.0, 0.013])
def test_the_fast_path_is_within_its_estimate_of_the_direct_solve(sheath):
    rng = np.random.default_rng(5)
    w = rng.uniform(-1.5, 1.5, 12) + 1j * np.tile([0, 0.7, 1.2, 1.5], 3)
    given = {"epsilon": np.full(12, 2 + 0j), "eta": 2 * np.exp(2 * w)}
    given["epsilon"][::2], given["eta"][::2] = given["eta"][::2], 2  # the lower half of the strip
    constants = {"angle": 50, "azimuth": 20, "sheath": sheath, "sheath_resistance": np.inf}
    constants |= {"shunt_capacitance": 0, "frequency": 1e4, "voltage": 1, "g": 0}
    given |= {name: np.full(12, float(value)) for name, value in constants.items()}
    mesh, incidence = Mesh(cubesat().geometry, 12, "graded", 200), np.array([[1.0], [-1.0]])
    fast = solve_points(mesh, incidence, given, True)
    direct = solve_points(mesh, incidence, given, True, DirectBodies)
    change = np.abs(fast["impedance"] / direct["impedance"] - 1)[:, 0]
    assert (change < fast["discretization_error"]).all()
    assert np.median(change) < 1e-3
    charges = [each["element_sigma"][:, 0] * mesh.element_areas for each in (fast, direct)]
    misplaced = np.abs(charges[0] - charges[1]).sum(1) / np.abs(charges[1]).sum(1)
    assert np.median(misplaced) < 0.02


def test_too_many_segments_for_a_table_are_solved_directly():
    fine, usual = (
        solved(cubesat(), ax.Medium(2, 5), n_segments=n, n_panels=100) for n in (460, 32)
    )
    assert_allclose(fine.impedance, usual.impedance, rtol=2e-3)
