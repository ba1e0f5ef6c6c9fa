"""Effective length, power, and the flag for a monopole in a tilted field."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import antxr as ax
from antxr._physics.medium.tensor import oblique_image_term

LOSSY = ax.Medium(2 + 0.3j, -30 + 1j)
SHEATH = {"angle": 30, "sheath": 0.01, "sheath_resistance": 3e4}


@pytest.mark.parametrize("medium", [ax.Medium(), LOSSY])
@pytest.mark.parametrize(("kind", "limit"), [(ax.Dipole, 10), (ax.Monopole, 5)])
def test_a_thin_wire_has_a_triangular_current(kind, limit, medium):
    ds = ax.solve(kind(10, [1e-3, 1e-10, 1e-60], gap=0.01), medium, 1e5, n_samples=2)
    error = abs(ds.effective_length.values / limit - 1)
    assert error[2] < error[1] < error[0]
    assert error[2] < 0.003


@pytest.mark.parametrize("method", [ax.Collocation(), ax.Galerkin()])
@pytest.mark.parametrize(("kind", "span"), [(ax.Dipole, 2.4), (ax.Monopole, 1.2)])
def test_effective_length_is_the_integral_of_the_current(kind, span, method):
    antenna = kind(1.2, 0.0075, shunt_capacitance="20 pF", **SHEATH)
    ds = ax.solve(antenna, LOSSY, 1e5, method=method, voltage=2j)
    assert_allclose(ds.effective_length, span * ds.current.mean() * ds.impedance / 2j, rtol=1e-4)


def test_a_shunt_divides_the_effective_length():
    ds = ax.solve(ax.Dipole(10, 1e-3, shunt_capacitance=[0, 5e-11]), ax.Medium(), 1e5)
    own = 1 / (2e5 * np.pi * ds.impedance[0].imag)
    assert_allclose(ds.effective_length[1], ds.effective_length[0] * own / (own + 5e-11))


def test_only_all_outputs_have_them_and_a_rod_has_no_effective_length():
    names = {"power", "effective_length"}
    assert not names & set(ax.solve(ax.Dipole(1, 1e-3), LOSSY, 1e5, outputs="impedance"))
    assert names & set(ax.solve(ax.Rod(1, 1e-3), LOSSY, 1e5)) == {"power"}


@pytest.mark.parametrize("kind", [ax.Rod, ax.Dipole, ax.Monopole])
def test_power(kind):
    antenna = kind(1.2, 0.0075, shunt_capacitance="20 pF", **SHEATH)
    ds = ax.solve(antenna, LOSSY, 1e5, voltage=3 - 4j, n_samples=20_000)
    feed = ds.current.sel(z=-1.2 if kind is ax.Rod else 0, method="nearest")
    assert ds.power > 0
    assert_allclose(ds.power, (ds.voltage * feed.conj()).real / 2, rtol=1e-3)
    assert_allclose(ds.power, (ds.voltage * (ds.voltage / ds.impedance).conj()).real / 2)
    assert ax.to_convention(ds, "engineering").power == ds.power
    assert ax.solve(kind(1.2, 0.0075), ax.Medium(), 1e5).power == 0


@pytest.mark.parametrize(("epsilon", "eta"), [(1, 9), (2 + 1j, -3 + 1j)])
def test_the_oblique_image_against_quadrature(epsilon, eta):
    """For uniform charge on a unit wire along z, the image's mean potential is ∬ dz dz′/R."""
    field = np.array([np.sin(0.7), 0, np.cos(0.7)])
    tensor = epsilon * np.eye(3) + (eta - epsilon) * np.outer(field, field)
    metric, normal = np.linalg.inv(tensor) * epsilon * eta, np.array([0, 0, 1])

    def mean_potential(image):
        def potential(z, other):
            apart = z * normal - other * image
            return 1 / np.sqrt(apart @ metric @ apart + 0j)

        # The integrand is homogeneous, so each half of the square reduces to a line.
        t = (np.arange(400) + 0.5) / 400
        return np.mean([potential(1, each) + potential(each, 1) for each in t])

    oblique = normal - 2 * tensor[2] / tensor[2, 2]
    difference = (mean_potential(oblique) - mean_potential(-normal)) * np.sqrt(metric[2, 2] + 0j)
    term = oblique_image_term(np.array(epsilon), np.array(eta), np.degrees(0.7))
    assert_allclose(difference / 2, term, rtol=1e-4)


def test_only_a_monopole_in_a_tilted_anisotropic_medium_is_flagged():
    def flagged(kind, medium):
        ds = ax.solve(kind(1.2, 1e-3, angle=[0, 2, 45, 90, 135]), medium, 1e5, outputs="impedance")
        return (ds.quality_flag.values & 64 > 0).tolist()

    assert flagged(ax.Monopole, ax.Medium(5, -100)) == [False, False, True, False, True]
    assert flagged(ax.Monopole, ax.Medium(2, -3)) == [False, False, True, False, True]
    assert not any(flagged(ax.Monopole, ax.Medium(-3)) + flagged(ax.Dipole, ax.Medium(5, -100)))
