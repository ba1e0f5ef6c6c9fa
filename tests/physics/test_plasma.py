import numpy as np
import pytest
import xarray as xr
from helpers import impedance
from numpy.testing import assert_allclose
from scipy import constants

import antxr as ax

PROBE = ax.Dipole(1, 1e-3)
IONS = ["H+", "He+", "N+", "O+", "N2+", "NO+", "O2+", "Ar+"]


def solved(plasma, frequency=1e5, antenna=PROBE):
    return ax.solve(antenna, plasma, frequency, outputs="impedance")


def test_tensor_matches_plasmapy():
    ds = solved(ax.ColdPlasma(1e11, 5e-5))
    assert_allclose([ds.epsilon, -ds.g, ds.eta], [5.1088, 57.8941, -805.1915], rtol=0, atol=1e-4)
    assert_allclose(ds.mu, np.sqrt(5.1088 / 805.1915), rtol=1e-4)


def test_tensor_with_collisions_solves_the_equation_of_motion():
    density, field, omega = 3e10, 4e-5, 2 * np.pi * 5e3
    species = [
        (-constants.e, constants.m_e, 1, 2e4),
        (constants.e, 1.008 * constants.m_u - constants.m_e, 0.25, 300),
        (constants.e, 40 * constants.m_u - constants.m_e, 0.75, 300),
    ]
    tensor = np.eye(3, dtype=complex)
    for charge, mass, share, collisions in species:
        lorentz = charge * field * np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 0]])
        mobility = charge * np.linalg.inv(mass * (collisions - 1j * omega) * np.eye(3) - lorentz)
        tensor += 1j * share * density * charge * mobility / (omega * constants.epsilon_0)
    ions = {"H+": 0.25, 40: 0.75}
    plasma = ax.ColdPlasma(
        density, field, collision_frequency=2e4, ions=ions, ion_collision_frequency=300
    )
    ds = solved(plasma, 5e3)
    expected = [tensor[0, 0], tensor[2, 2], tensor[0, 1] / 1j]
    assert_allclose([ds.epsilon, ds.eta, ds.g], expected, rtol=1e-7)


@pytest.mark.parametrize("ions", [None, {"H+": 0.3, "O+": 0.7}, dict.fromkeys(IONS, 1 / 8)])
def test_characteristic_frequencies_are_zeros_and_poles(ions):
    plasma = ax.ColdPlasma(1e11, 5e-5, ions=ions)
    ds = solved(plasma)

    def across(name, variable):
        below, above = solved(plasma, float(ds[name]) * np.array([0.999, 1.001]))[variable].real
        return float(below), float(above)

    for name, variable in [
        ("lower_hybrid_frequency", "epsilon"),
        ("upper_hybrid_frequency", "epsilon"),
        ("plasma_frequency", "eta"),
    ]:
        below, above = across(name, variable)
        assert -0.02 < below < 0 < above < 0.02
    below, above = across("gyro_frequency", "epsilon")
    assert below > 1000 and above < -1000


def test_q_vanishes_on_the_resonance_cone():
    ds = solved(ax.ColdPlasma(1e11, 5e-5), [1e5, 2e6])
    cone = np.radians(ds.resonance_cone_angle[0])
    assert abs(ds.epsilon[0] * np.cos(cone) ** 2 + ds.eta[0] * np.sin(cone) ** 2) < 1e-10
    assert ds.resonance_cone_angle[1].isnull()


def test_zero_density_is_vacuum_even_at_the_gyrofrequency():
    gyro = float(solved(ax.ColdPlasma(0, 5e-5)).gyro_frequency)
    ds = solved(ax.ColdPlasma(0, [0, 5e-5]), gyro)
    assert_allclose(ds.impedance, impedance(PROBE, ax.Medium(), gyro))
    assert not ds.quality_flag.any()


def test_rounded_fractions_are_normalised():
    ds = solved(ax.ColdPlasma(1e11, 5e-5, ions={"O+": 0.9, "H+": 0.08}))
    assert_allclose([ds.ion_fraction_O, ds.ion_fraction_H], [0.9 / 0.98, 0.08 / 0.98])


def test_no_ions_leaves_electrons_alone():
    ds = solved(ax.ColdPlasma(1e11, 5e-5, ions={}))
    assert_allclose(ds.eta, 1 - (ds.plasma_frequency / 1e5) ** 2)
    assert ds.lower_hybrid_frequency == 0


def test_fractions_can_change_along_a_dimension():
    oxygen = xr.DataArray([1, 0.2], dims="altitude")
    both = solved(ax.ColdPlasma(1e11, 5e-5, ions={"O+": oxygen, "H+": 1 - oxygen}), 1e4)
    upper = solved(ax.ColdPlasma(1e11, 5e-5, ions={"O+": 0.2, "H+": 0.8}), 1e4)
    assert_allclose(both.impedance[1], upper.impedance)


@pytest.mark.parametrize(
    ("ions", "words"),
    [
        ({"O+": 90, "H+": 10}, "not percentages"),
        ({"O+": 0.5}, "add up to 0.5"),
        ({"o+": 1}, "Did you mean 'O\\+'"),
        ({"O+": 1.5, "H+": -0.5}, "not negative"),
        ({"O+": [0.5, 0.6], "H+": [0.5, 0.4]}, "in step"),
    ],
)
def test_wrong_ions_are_refused(ions, words):
    with pytest.raises(ax.InputError, match=words):
        ax.ColdPlasma(1e11, 5e-5, ions=ions)
