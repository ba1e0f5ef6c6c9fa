"""The paper's method against a separate prototype, quadrature, limits and the paper's figures."""

from itertools import pairwise

import numpy as np
import pytest
from helpers import impedance, reference_rows
from numpy.testing import assert_allclose
from scipy.constants import epsilon_0
from scipy.integrate import quad

import antxr as ax

ROD = ax.Rod(10, 1e-3)
SIGNS = [(2, 3), (1, -100), (-2, 3), (-2, -50)]


@pytest.mark.parametrize("row", reference_rows("collocation.csv"))
def test_reference_row(row):
    ds = ax.solve(
        ax.Rod(row["half_length"], row["radius"]),
        ax.Medium(row["epsilon"], row["eta"]),
        row["frequency"],
        method=ax.Collocation(int(row["n_segments"]), row["segmentation"]),
    )
    expected = complex(float(row["impedance_real"]), float(row["impedance_imag"]))
    assert_allclose(ds.impedance, expected, rtol=1e-8)
    assert_allclose(ds.condition_number, float(row["condition_number"]), rtol=1e-8)
    for name in ("r_phi_real", "r_phi_imag", "r_z_real", "r_z_imag"):
        assert_allclose(ds[name], float(row[name]), rtol=0, atol=1e-9)


def integral_of_kernel_15(start, stop, epsilon, eta, radius):
    """Of the paper's kernel for ε > 0 > η, which is singular where the cone meets the axis."""
    mu = np.sqrt(-epsilon / eta)
    cone = radius / mu

    def kernel(u):
        excess = mu**2 * u**2 - radius**2
        return (1 if excess > 0 else -1j) / np.sqrt(-epsilon * eta * abs(excess))

    def between(low, high):
        # The substitution takes away an inverse square root at either end.
        def smooth(t):
            return kernel(low + (high - low) * np.sin(t) ** 2) * (high - low) * np.sin(2 * t)

        return quad(smooth, 0, np.pi / 2, complex_func=True, epsabs=0, epsrel=1e-9, limit=200)[0]

    cuts = [start, *(u for u in (-cone, cone) if start < u < stop), stop]
    return sum(between(*pair) for pair in pairwise(cuts))


@pytest.mark.parametrize(("n_segments", "segmentation"), [(4, "uniform"), (7, "cubic")])
@pytest.mark.parametrize(("epsilon", "eta"), [(1, -100), (3, -0.5)])
def test_against_quadrature_of_the_papers_kernel(epsilon, eta, n_segments, segmentation):
    radius, method = 0.005, ax.Collocation(n_segments, segmentation)
    ds = ax.solve(ax.Rod(1, radius), ax.Medium(epsilon, eta), 1e5, method=method, n_samples=10)
    edges = ds.segment_edge.values

    def influence(points):
        rows = [
            [integral_of_kernel_15(a - z, b - z, epsilon, eta, radius) for a, b in pairwise(edges)]
            for z in points
        ]
        return np.array(rows) / (4 * np.pi * epsilon_0)

    matrix = influence((edges[1:] + edges[:-1]) / 2)
    line_charge = np.linalg.solve(matrix, np.ones(n_segments))
    assert_allclose(ds.segment_sigma, line_charge / (2 * np.pi * radius), rtol=1e-7)
    assert_allclose(ds.impedance, 1j / (2e5 * np.pi * line_charge @ np.diff(edges)), rtol=1e-7)
    assert_allclose(ds.potential, influence(ds.z.values) @ line_charge, rtol=1e-7)
    assert_allclose(ds.condition_number, np.linalg.cond(matrix), rtol=1e-7)


@pytest.mark.parametrize("method", [ax.Collocation(), ax.Galerkin()])
@pytest.mark.parametrize(("epsilon", "eta"), SIGNS)
def test_lossless_is_the_limit_of_lossy(epsilon, eta, method):
    antenna = ax.Rod(10, 1e-3, angle=[0, 60])
    lossless = ax.solve(antenna, ax.Medium(epsilon, eta), 1e5, method=method)
    lossy = ax.solve(antenna, ax.Medium(epsilon + 1e-11j, eta + 1e-11j), 1e5, method=method)
    for name in ("impedance", "impedance_theory", "sigma", "potential", "current"):
        assert_allclose(lossless[name], lossy[name], rtol=1e-6)


def test_negative_zero_does_not_cross_the_branch_cut():
    assert impedance(ROD, ax.Medium(1, complex(-100, -0.0))) == impedance(ROD, ax.Medium(1, -100))


def test_figures_that_the_paper_quotes():
    ds = ax.Recipe.read("paper-fig2").solve()
    assert_allclose(ds.r_phi_real.sel(n_segments=30), 0.015, atol=0.001)
    assert_allclose(ds.r_phi_imag.sel(n_segments=30, eta=-1), 0.003, atol=0.0005)
    assert abs(ds.r_z_imag.sel(n_segments=1)).max() < 1e-9
    many = ds.sel(n_segments=slice(20, None))
    assert_allclose(abs(many.r_z_real.sel(eta=-1)), 0.003, atol=0.001)
    assert_allclose(abs(many.r_z_imag), 0.030, atol=0.003)
    condition = ds.condition_number.sel(n_segments=slice(4, None))
    assert (round(float(condition.min()), 1), round(float(condition.max()), 1)) == (1.2, 1.9)


def test_the_abstracts_error_at_ten_segments():
    rod, medium = ax.Rod(10, 1e-3), ax.Medium()
    ten = ax.solve(rod, medium, 1e5, method=ax.Collocation(10))
    converged = ax.solve(rod, medium, 1e5, method=ax.Galerkin(128))
    assert_allclose(abs(ten.r_z_imag), 0.029, atol=0.0005)
    assert_allclose(abs(ten.impedance / converged.impedance - 1), 0.005, atol=0.0005)


def test_errors_fall_as_mu_grows():
    ds = ax.Recipe.read("paper-fig6").solve()
    for name in ("r_phi_real", "r_phi_imag", "r_z_real", "r_z_imag"):
        assert (abs(ds[name]).diff("mu") < 0).all()


def test_cubic_edges_are_those_of_the_appendix():
    edges = ax.Recipe.read("paper-fig5").solve().segment_edge.values
    positive = [0, 5, 6.78078, 7.54099, 8.08178, 8.51453, 8.88094, 9.20172, 9.48887, 9.75, 10]
    assert_allclose(edges[10:], positive, atol=5e-6)
    assert_allclose(edges, -edges[::-1])


@pytest.mark.parametrize(("epsilon", "eta"), SIGNS)
def test_closed_form_charge_follows_the_computed_one(epsilon, eta):
    ds = ax.solve(ax.Rod(10, 1e-4), ax.Medium(epsilon, eta), 1e5, method=ax.Collocation(101))
    middle = ds.sel(z=slice(-8, 8))
    assert_allclose(middle.sigma_theory, middle.sigma, rtol=0.01)


@pytest.mark.parametrize("method", [ax.Collocation(9), ax.Galerkin(10)])
@pytest.mark.parametrize("kind", [ax.Rod, ax.Dipole, ax.Monopole])
def test_charge_current_and_impedance_agree(kind, method):
    medium, volts, omega = ax.Medium(1 + 0.1j, -20), 2 - 1j, 2e5 * np.pi
    ds = ax.solve(kind(10, 1e-3), medium, 1e5, method=method, voltage=volts, n_samples=20_000)
    line_charge = 2e-3 * np.pi * ds.sigma.values
    assert_allclose(2e-3 * np.pi * ds.segment_sigma.values @ np.diff(ds.segment_edge), ds.charge)
    assert_allclose(ds.impedance, 1j * volts / (omega * ds.charge))
    feed = ds.current[0] if kind is ax.Rod else ds.current.sel(z=0, method="nearest")
    assert_allclose(feed, volts / ds.impedance, rtol=1e-3)
    # Charge is conserved, wherever a difference does not straddle an edge.
    smooth = line_charge[1:] == line_charge[:-1]
    slope = np.diff(ds.current) / np.diff(ds.z)
    assert_allclose(slope[smooth], 1j * omega * line_charge[1:][smooth], rtol=1e-6, atol=1e-14)
