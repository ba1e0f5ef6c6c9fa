"""The default method against a separate prototype, closed forms, symmetries and NEC-2."""

import numpy as np
import pytest
import xarray as xr
from helpers import impedance, reference_rows
from numpy.testing import assert_allclose
from scipy.constants import epsilon_0
from scipy.special import hankel1e, hankel2e

import antxr as ax
from antxr._physics.wire import exterior_kernel

METHODS = [ax.Collocation(), ax.Galerkin()]
KINDS = [ax.Rod, ax.Dipole, ax.Monopole]
HYPERBOLIC = ax.Medium(1 + 0.01j, -30 + 0.2j)


@pytest.mark.parametrize("row", reference_rows("galerkin.csv"))
def test_reference_row(row):
    sizes = {
        key: row[key] for key in ("half_length", "radius", "gap", "sheath", "angle") if row[key]
    }
    antenna = {"rod": ax.Rod, "dipole": ax.Dipole}[row["antenna"]](**sizes)
    medium = ax.Medium(row["epsilon"], row["eta"])
    expected = complex(float(row["impedance_real"]), float(row["impedance_imag"]))
    default = ax.solve(antenna, medium, row["frequency"])
    error = abs(default.impedance.item() / expected - 1)
    assert default.method == "galerkin"
    assert error < float(row["default_within"])
    assert error < default.discretization_error
    fine = impedance(antenna, medium, row["frequency"], method=ax.Galerkin(128))
    assert_allclose(fine, expected, rtol=2e-4)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("radius", "sheath"), [(1e-4, 0), (0.05, 0), (0.005, 0.02)])
def test_passive_media_never_give_negative_resistance(kind, radius, sheath):
    random, count = np.random.default_rng(7), 1500

    def permittivity():
        size = 10 ** random.uniform(-3, 4, count)
        loss = 10 ** random.uniform(-6, 1, count) * (random.random(count) < 0.5)
        return xr.DataArray(size * (random.choice([-1, 1], count) + 1j * loss), dims="trial")

    angle = xr.DataArray(random.uniform(0, 90, count), dims="trial")
    antenna = kind(1, radius, angle=angle, sheath=sheath)
    ds = ax.solve(antenna, ax.Medium(permittivity(), permittivity()), 1e5, outputs="impedance")
    assert np.isfinite(ds.impedance).all()
    assert (ds.impedance.real >= -1e-9 * abs(ds.impedance)).all()


@pytest.mark.parametrize("angle", [0, 20, 55, 90])
@pytest.mark.parametrize(("epsilon", "eta"), [(1, 1), (2, -30), (-3 + 0.1j, 0.5 + 0.1j)])
def test_thin_dipole_approaches_balmain(epsilon, eta, angle):
    radius = np.array([1e-3, 1e-6, 1e-12])
    q = epsilon * np.cos(np.radians(angle)) ** 2 + eta * np.sin(np.radians(angle)) ** 2
    across, along, root_q = np.sqrt(np.array([epsilon, eta, q], dtype=complex))
    b = radius * along * (across + root_q) / (2 * q)
    balmain = 1j * (np.log(1 / b) - 1) / (np.pi * epsilon_0 * 2e5 * np.pi * across * root_q)
    ds = ax.solve(ax.Dipole(1, radius, angle=angle), ax.Medium(epsilon, eta), 1e5)
    assert_allclose(ds.impedance_theory, balmain, rtol=1e-8)
    distance = abs(ds.impedance.values / balmain - 1)
    assert distance[0] > distance[1] > distance[2]
    assert distance[2] < 0.002


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", KINDS)
class TestSymmetries:
    def test_isotropic_plasma_divides_by_epsilon(self, kind, method):
        plasma = ax.ColdPlasma(1e11, 0, collision_frequency=1e4)
        ds = ax.solve(kind(1, 0.002, angle=[0, 30, 90]), plasma, [1e6, 5e6], method=method)
        vacuum = ax.solve(kind(1, 0.002), ax.Medium(), [1e6, 5e6], method=method)
        assert_allclose(ds.impedance * ds.epsilon / vacuum.impedance, 1, rtol=1e-10)

    def test_sheath_in_vacuum_changes_nothing(self, kind, method):
        ds = ax.solve(kind(1, 0.002, sheath=[0, 0.001, 0.05]), ax.Medium(), 1e5, method=method)
        for name in ("impedance", "impedance_theory", "sigma", "potential"):
            bare = ds[name].isel(sheath=0)
            assert abs(ds[name] - bare).max() <= 1e-8 * abs(bare).max()

    def test_mirrored_angles_agree(self, kind, method):
        values = impedance(kind(1, 0.002, angle=[35, -35, 145, 36]), HYPERBOLIC, method=method)
        assert values[0] == values[1] == values[2] != values[3]

    def test_shunt_capacitance_is_in_parallel(self, kind, method):
        antenna = kind(1, 0.002, sheath=0.01, shunt_capacitance=[0, "20 pF"])
        ds = ax.solve(antenna, HYPERBOLIC, 1e5, method=method)
        for bare, shunted in (ds.impedance.values, ds.impedance_theory.values):
            assert_allclose(1 / shunted, 1 / bare - 2e5j * np.pi * 20e-12)

    def test_a_conductor_leaves_the_sheaths_coaxial_capacitance(self, kind, method):
        antenna = kind(100, 0.001, sheath=0.002)
        capacitance = 2 * np.pi * epsilon_0 * 100 / np.log(3)
        capacitance *= {ax.Rod: 2, ax.Dipole: 0.5, ax.Monopole: 1}[kind]
        expected = 1j / (2e5 * np.pi * capacitance)
        assert_allclose(impedance(antenna, ax.Medium(1e9j), method=method), expected, rtol=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_monopole_is_half_its_dipole(method):
    dipole = impedance(ax.Dipole(1, 0.002, gap=0.02, sheath=0.01), HYPERBOLIC, method=method)
    monopole = impedance(ax.Monopole(1, 0.002, gap=0.01, sheath=0.01), HYPERBOLIC, method=method)
    assert_allclose(monopole, dipole / 2)


@pytest.mark.parametrize("angle", [0, 45, 90])
def test_bare_probe_peaks_at_the_upper_hybrid(angle):
    plasma = ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4)
    antenna, band = ax.preset("delta-probe", angle=angle), np.linspace(0.3e6, 10.3e6, 4001)
    ds = ax.solve(antenna, plasma, band, outputs="impedance")
    assert_allclose(abs(ds.impedance).idxmax(), ds.upper_hybrid_frequency, rtol=2e-3)


def test_vacuum_dipole_is_where_nec_is_heading():
    nec = {21: -48289, 51: -47320, 101: -46939}
    ds = ax.to_convention(ax.solve(ax.Dipole(10, 1e-3), ax.Medium(), 1e5), "engineering")
    reactance = float(ds.impedance.imag)
    assert_allclose(reactance, -46387, rtol=2e-4)
    distances = [abs(value / reactance - 1) for value in nec.values()]
    assert distances == sorted(distances, reverse=True)
    assert distances[-1] < 0.0125


@pytest.mark.parametrize("kind", KINDS)
def test_potential_on_the_conductor_converges_to_the_applied_one(kind):
    ds = ax.solve(kind(1, 0.002, sheath=0.004), HYPERBOLIC, 1e5, method=ax.Galerkin([8, 32, 128]))
    assert (ds.r_phi_real.diff("n_segments") < 0).all()
    assert ds.r_phi_real[-1] < 2e-3 and ds.r_phi_imag[-1] < 2e-3
    applied = 0.5 if kind is ax.Dipole else 1
    assert_allclose(ds.potential[-1].sel(z=0.5, method="nearest"), applied, rtol=2e-3)


def test_the_two_methods_agree_on_a_thin_wire():
    antenna = ax.Dipole(10, 1e-5, gap=0.5, angle=30)
    collocation = impedance(antenna, HYPERBOLIC, method=ax.Collocation(400))
    assert_allclose(impedance(antenna, HYPERBOLIC), collocation, rtol=2e-4)


def test_discretization_error_compares_with_half_the_segments():
    ds = ax.solve(ax.Dipole(1, 0.002), HYPERBOLIC, 1e5, method=ax.Galerkin([16, 32]))
    coarse, fine = ds.impedance.values
    assert_allclose(ds.discretization_error[1], abs(fine - coarse) / abs(fine), rtol=1e-6)


@pytest.mark.parametrize("phase", [0, 0.7, -np.pi / 2, np.pi / 2 + 0.14])
def test_the_kernels_series_match_hankel_functions(phase):
    nodes, log_radius = range(-100, 130), -3.3 + 1j * phase
    rate = exterior_kernel.rates(nodes)
    t = rate * np.exp(log_radius)
    expected = (
        exterior_kernel.STEP * rate * 4 / (np.pi * t) ** 2 / (hankel1e(1, t) * hankel2e(1, t))
    )
    weights = exterior_kernel.weights(np.array([log_radius]), nodes)[0]
    assert_allclose(weights[1:-1], expected[1:-1], rtol=1e-12)
