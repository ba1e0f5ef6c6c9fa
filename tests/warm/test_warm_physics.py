"""`solve` in a warm plasma: reference values, limits and conservation laws."""

import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT
from numpy.testing import assert_allclose, assert_array_equal
from scipy.constants import Boltzmann, e, epsilon_0
from scipy.special import k0, k1
from warm_cases import IONOSPHERE, PROBE, QUICK, spectrum

import antxr as ax

CASES = json.loads((ROOT / "tests/data/warm.json").read_text())
BAND = np.array([0.5e6, 1.1e6, 2e6, 3.3e6, 4.1e6, 5e6, 8e6])
SHAPES = [ax.Rod, ax.Dipole, ax.Monopole]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    "method",
    [None, pytest.param(ax.Galerkin(128), marks=pytest.mark.slow)],
    ids=["default", "fine"],
)
def test_reference_values(case, method):
    antenna, plasma = ax.Dipole(**case["dipole"]), ax.WarmPlasma(**case["plasma"])
    ds = spectrum(antenna, plasma, case["frequency"], method)
    error = abs(ds.impedance / (np.array(case["impedance"]) @ [1, 1j]) - 1)
    allowance = ds.discretization_error if method is None else 0
    assert (error <= np.array(case["within"]) + allowance).all()
    if "voltage_noise" in case:
        assert_allclose(ds.voltage_noise, case["voltage_noise"], rtol=0.02)


def test_the_default_mesh_leaves_the_delta_probe_almost_free_of_unconverged_points():
    probe = ax.preset("delta-probe", angle=45, sheath=0.0116)
    ds = spectrum(probe, IONOSPHERE, np.linspace(0.3e6, 10.3e6, 201))
    assert (ds.quality_flag & 32 > 0).mean() < 0.03


def test_the_error_estimate_sees_the_wavenumber_grid():
    """At this frequency 32 segments are converged, and the grid is what is left."""
    antenna, frequency = replace(PROBE, angle=0), np.linspace(2.5e6, 2.7e6, 9)
    coarse, fine = (spectrum(antenna, IONOSPHERE, frequency, ax.Galerkin(n)) for n in (32, 128))
    error = abs(coarse.impedance / fine.impedance - 1)
    assert error.max() > 0.02
    assert (coarse.quality_flag & 32 > 0)[error > 0.01].all()


@pytest.mark.parametrize("shape", SHAPES)
def test_a_temperature_of_zero_is_the_cold_plasma(shape):
    antenna = shape(1.2, 0.0075, angle=30, sheath=0.01, sheath_resistance=5e4)
    cold = ax.solve(antenna, ax.ColdPlasma(2e11, 4.6e-5), BAND, n_samples=20)
    warm = ax.solve(antenna, ax.WarmPlasma(2e11, 4.6e-5, 0), BAND, n_samples=20)
    for name in cold.variables:
        assert_array_equal(warm[name], cold[name])
    assert not warm.voltage_noise.any()


@pytest.mark.parametrize(("shape", "angle"), list(zip(SHAPES, (40, 0, 90), strict=True)))
def test_a_falling_temperature_tends_to_the_cold_plasma(shape, angle):
    """The wire is thin and off the cone, since for a tilted one the two kernels part at p ≈ 1/a."""
    antenna = shape(1.2, 2e-4, angle=angle, shunt_capacitance=2e-12)
    options = {"method": ax.Galerkin(64), "n_samples": 40}
    cold = ax.solve(antenna, ax.ColdPlasma(2e11, 4.6e-5), BAND, **options)
    warm = ax.solve(antenna, ax.WarmPlasma(2e11, 4.6e-5, ["1e-3 eV", "1e-12 eV"]), BAND, **options)
    distance = abs(warm.impedance / cold.impedance - 1)
    assert (distance[1] < 2e-3 + warm.discretization_error[1]).all()
    assert distance[1].max() < 0.01 < distance[0].max()
    for name in {"sigma", "potential", "current", "effective_length"} & set(cold):
        scale = abs(cold[name]).max([dim for dim in cold[name].dims if dim == "z"])
        assert (abs(warm[name][1] - cold[name]) < 0.02 * scale).all(), name


@pytest.mark.slow
def test_a_falling_field_tends_to_none():
    """By quadrature the weaker field changes Z by 0.19 %, and the default grid adds 0.15 %."""
    plasma = replace(IONOSPHERE, magnetic_field=[0, 1.5e-6, 1e-5])
    ds = spectrum(PROBE, plasma, BAND[[0, 2, 3, 5, 6]], ax.Galerkin(128, "quadratic"))
    distance = abs(ds.impedance / ds.impedance[0] - 1).max("frequency")
    assert 0 < distance[1] < 3e-3 < distance[2]


def test_without_a_field_the_angle_does_not_matter():
    ds = spectrum(replace(PROBE, angle=[0, 70]), replace(IONOSPHERE, magnetic_field=0), BAND)
    assert_allclose(ds.impedance[0], ds.impedance[1], rtol=1e-12)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("halo", [{}, {"halo_fraction": 0.3, "halo_temperature": "0.1 eV"}])
def test_one_temperature_gives_nyquists_noise(shape, halo):
    antenna = shape(1.2, 0.0075, angle=20, sheath=0.01, shunt_capacitance=5e-12)
    ds = spectrum(antenna, replace(IONOSPHERE, **halo), BAND, QUICK)
    assert_allclose(ds.voltage_noise, 4 * e * 0.1 * ds.impedance.real, rtol=1e-8)
    single = spectrum(antenna, IONOSPHERE, BAND, QUICK)
    assert_allclose(ds.impedance, single.impedance, rtol=1e-8)


def test_a_population_without_electrons_makes_no_noise():
    for plasma in (
        ax.WarmPlasma(2e11, 4.6e-5, "3 eV", halo_fraction=1, halo_temperature="0.1 eV"),
        ax.WarmPlasma(2e11, 4.6e-5, "0.1 eV", halo_fraction=0, halo_temperature="3 eV"),
    ):
        ds = spectrum(PROBE, plasma, BAND, QUICK)
        assert_allclose(ds.voltage_noise, 4 * e * 0.1 * ds.impedance.real, rtol=1e-8)


def test_two_temperatures_give_a_noise_between_theirs():
    plasma = replace(IONOSPHERE, halo_fraction=0.05, halo_temperature="1 eV")
    ds = spectrum(PROBE, plasma, BAND, QUICK)
    volts = ds.voltage_noise / (4 * e * ds.impedance.real)
    assert ((volts > 0.1) & (volts < 1)).all()
    # Far above the plasma frequency only the halo is fast enough for Landau damping.
    assert volts[-1] > volts[2] > 0.1 + 0.05 * 0.9


def test_a_sheaths_resistance_adds_no_thermal_noise():
    ds = spectrum(replace(PROBE, sheath_resistance=5e4), IONOSPHERE, 100, QUICK)
    assert_allclose(ds.impedance.real, 1e5, rtol=0.35)
    assert ds.voltage_noise < 0.3 * 4 * e * 0.1 * ds.impedance.real


def test_a_slow_thin_wire_has_the_capacitance_of_its_debye_sheath():
    """A long cylinder with a screening length λ holds 2πε0 (a/λ) K₁(a/λ)/K₀(a/λ) a metre."""
    ds = spectrum(ax.Rod(5, 1e-3), ax.WarmPlasma(1e11, 0, 2000, ions={}), 1e3)
    debye_length = np.sqrt(epsilon_0 * Boltzmann * 2000 / (1e11 * e**2))
    assert_allclose(ds.debye_length, debye_length, rtol=1e-8)
    ratio = 1e-3 / debye_length
    capacitance = 10 * 2 * np.pi * epsilon_0 * ratio * k1(ratio) / k0(ratio)
    assert_allclose(ds.impedance.imag, 1 / (2e3 * np.pi * capacitance), rtol=3e-3)


def test_a_monopole_is_half_a_dipole():
    half = spectrum(ax.Monopole(1.2, 0.0075, angle=45, sheath=0.0116), IONOSPHERE, BAND, QUICK)
    whole = spectrum(PROBE, IONOSPHERE, BAND, QUICK)
    assert_allclose(2 * half.impedance, whole.impedance, rtol=1e-12)


def test_the_potential_on_the_wire_is_the_applied_one():
    ds = ax.solve(PROBE, IONOSPHERE, BAND, voltage=2, n_samples=60)
    deviation = np.sqrt((abs(ds.potential - np.sign(ds.z)) ** 2).mean("z"))
    assert_allclose(deviation, np.hypot(ds.r_phi_real, ds.r_phi_imag), rtol=1e-9)
    assert deviation.max() < 0.02
    assert_allclose(ds.power, 2 * (1 / ds.impedance).real, rtol=1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_random_plasmas_are_passive(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return 10 ** random.uniform(np.log10(low), np.log10(high))

    def sometimes(value):
        return value * random.integers(2)

    length, plasma_frequency = between(0.3, 50), between(2e4, 8e6)
    antenna = SHAPES[seed % 3](
        length,
        length * between(1e-5, 1e-2),
        angle=random.choice([0, 90, random.uniform(-180, 180)]),
        sheath=sometimes(length * between(1e-4, 2e-2)),
    )
    plasma = ax.WarmPlasma.from_frequencies(
        plasma_frequency,
        plasma_frequency * between(1e-3, 10),
        electron_temperature=f"{between(1e-3, 30)} eV",
        halo_fraction=sometimes(between(0.01, 0.5)),
        halo_temperature=f"{between(0.1, 300)} eV",
        collision_frequency=sometimes(plasma_frequency * between(1e-5, 3)),
        ions=[{}, {"H+": 0.5, "O+": 0.5}][random.integers(2)],
    )
    ratios = np.append(10 ** random.uniform(-4, 1, 30), [1.0])
    ds = spectrum(antenna, plasma, plasma_frequency * ratios, ax.Galerkin(12))
    solved = ds.quality_flag & 1 == 0
    assert solved.sum() >= 30
    assert (ds.impedance.real[solved] >= 0).all()
    assert (ds.voltage_noise[solved] >= 0).all()
    assert np.isfinite(ds.discretization_error[solved]).all()
