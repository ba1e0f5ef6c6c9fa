"""Antennas that are short against the plasma's waves, weak fields, and warm flags."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import e, epsilon_0, m_e, pi
from scipy.special import j0, sici, wofz
from warm_cases import IONOSPHERE, PROBE, QUICK, spectrum

import antxr as ax
from scripts.audit.quadrature import straight_antenna


def triangular_current_noise(length, radius, density, volts, frequency):
    """The integral of Meyer-Vernet and Perche (1989), below the plasma frequency."""
    omega, k = 2 * pi * frequency, np.geomspace(1e-7, 1e3, 20_000)
    zeta = omega / (k * np.sqrt(2 * e * volts / m_e))
    screening = density * e / (epsilon_0 * volts * k**2)
    epsilon = 1 + screening * (1 + 1j * np.sqrt(pi) * zeta * wofz(zeta))
    x = k * length
    response = (sici(x)[0] - sici(2 * x)[0] / 2 - 2 * np.sin(x / 2) ** 4 / x) / x
    response = np.where(x < 0.01, x**2 / 24, response) * j0(k * radius) ** 2
    resistance = 4 / (pi**2 * epsilon_0 * omega) * np.trapezoid(response * -(1 / epsilon).imag, k)
    return 4 * e * volts * resistance


@pytest.mark.parametrize(("length", "density", "volts"), [(5, 1e4, 100), (10, 3e5, 1000)])
@pytest.mark.parametrize("field", [0, 1e-13])
def test_a_short_dipoles_noise_is_nearly_that_of_a_triangular_current(
    length, density, volts, field
):
    """The solved charge lies a little nearer the feed, which lowers the noise."""
    frequency = 0.5 * 8.9787 * np.sqrt(density)
    plasma = ax.WarmPlasma(density, field, f"{volts} eV", ions={})
    ds = spectrum(ax.Dipole(length, 0.005, angle=30), plasma, frequency)
    ratio = ds.voltage_noise / triangular_current_noise(length, 0.005, density, volts, frequency)
    assert 0.90 < ratio < 0.95
    assert ds.quality_flag == 0


def test_a_short_whip_has_only_the_slight_plasma_line_of_direct_quadrature():
    whip = {"length": 2, "radius": 0.0016, "gap": 0.0032, "angle": 0, "sheath": 0}
    given = {"electron_density": 5e6, "magnetic_field": 0, "collision_frequency": 0, "ions": {}}
    given |= {"electron_temperature": 10, "halo_fraction": 0.05, "halo_temperature": 80}
    band = 8.9787 * np.sqrt(5e6) * np.array([0.5, 0.95, 1.001, 1.01, 1.05, 1.1, 1.2, 1.5])
    expected, _ = straight_antenna("Monopole", whip | {"shunt_capacitance": 0}, given, band)
    plasma = ax.WarmPlasma(5e6, 0, "10 eV", halo_fraction=0.05, halo_temperature="80 eV", ions={})
    ds = spectrum(ax.preset("psp-fields-whip"), plasma, band)
    assert (abs(ds.voltage_noise / expected["voltage_noise"] - 1) < ds.noise_error).all()
    assert not ds.quality_flag.any()


@pytest.mark.parametrize("temperature", ["0.01 eV", "0.1 K"])
def test_nothing_jumps_as_the_field_grows_weak(temperature):
    gyro = 4e4 * np.array([0.9999, 1.0001])
    plasma = ax.WarmPlasma.from_frequencies(4e6, gyro, electron_temperature=temperature)
    ds = spectrum(ax.Dipole(1.2, 0.0075, angle=45), plasma, 4e6 * np.array([0.999, 1.0002, 1.001]))
    assert_allclose(ds.impedance[0], ds.impedance[1], rtol=1e-3)


def test_a_weak_field_still_splits_the_plasma_resonance():
    """This close to the plasma frequency, ε and η differ by half although f_ce is 0.5 % of it."""
    antenna, frequency = ax.Dipole(1.2, 2e-4, angle=[0, 90]), 4e6 * (1 - 2.5e-5)
    warm = ax.WarmPlasma.from_frequencies(4e6, 2e4, electron_temperature="1e-14 eV", ions={})
    cold = spectrum(antenna, ax.ColdPlasma.from_frequencies(4e6, 2e4, ions={}), frequency)
    assert abs(cold.impedance[0] / cold.impedance[1] - 1) > 0.1
    assert_allclose(spectrum(antenna, warm, frequency).impedance, cold.impedance, rtol=0.01)


def test_a_wrong_resistance_is_flagged_although_the_impedance_is_right():
    antenna, plasma = ax.Dipole(5, 0.005), ax.WarmPlasma(1e4, 0, "100 eV")
    ds = spectrum(antenna, plasma, 450, ax.Galerkin([12, 64], "quadratic"))
    error = abs(ds.voltage_noise[0] / ds.voltage_noise[1] - 1)
    assert ds.discretization_error[0] < 0.01 < error < ds.noise_error[0]
    assert_allclose(ds.resistance_error, ds.noise_error, rtol=1e-6)
    assert ds.quality_flag.values.tolist() == [32, 0]


def test_a_drive_far_above_the_temperature_is_flagged():
    plasma = replace(IONOSPHERE, electron_temperature=[0, "0.01 eV", "2 eV"])
    ds = ax.solve(PROBE, plasma, 2e6, method=QUICK, voltage=[1, 2, -25], outputs="impedance")
    nonlinear = (ds.quality_flag & 256 > 0).transpose("electron_temperature", "voltage")
    assert nonlinear.values.tolist() == [[0, 0, 0], [0, 1, 1], [0, 0, 1]]
    assert "3 nonlinear" in ax.flag_summary(ds)


def test_the_pair_of_whips_hears_six_times_the_noise_of_one_over_a_plane():
    plasma = ax.WarmPlasma(1e8, 0, "30 eV")
    pair, whip = (spectrum(ax.preset(f"psp-fields-{n}"), plasma, 5e4) for n in ("pair", "whip"))
    assert 4 < pair.voltage_noise / whip.voltage_noise < 25
    assert pair.assumed_dimensions == "half_length, gap"
    assert_allclose(pair.half_length - pair.gap / 2, 2)
