"""The floating sheath against a separate prototype, its currents and Poisson's equation."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from helpers import impedance
from numpy.testing import assert_allclose
from scipy.constants import e, epsilon_0, k, m_e, m_u
from scipy.integrate import solve_bvp

import antxr as ax

PROBE, PLASMA = ax.Monopole(1.2, 0.0075), ax.ColdPlasma(2e11, 5e-5)
NAMES = ("debye_length", "floating_potential", "sheath", "sheath_resistance")


def sheathed(antenna, found):
    return replace(antenna, sheath=found.sheath, sheath_resistance=found.sheath_resistance)


@pytest.mark.parametrize(
    ("radius", "length", "density", "volts", "speed", "expected"),
    [
        (7.5e-3, 1.2, 2e11, 0.1, 0, (5.2566e-3, -0.42913, 11.628e-3, 68256)),
        (7.5e-3, 1.2, 1e12, 0.15, 7500, (2.8792e-3, -0.48771, 5.8049e-3, 6503.9)),
        (2e-4, 15, 1e10, 0.3, 5000, (40.717e-3, -1.1498, 44.661e-3, 4.7831e6)),
    ],
)
def test_the_prototype(radius, length, density, volts, speed, expected):
    for antenna in (
        ax.Monopole(length, radius),
        ax.Dipole(length, radius, gap=2 * radius),
        ax.Dipole(length + 5, radius, gap=10 + 2 * radius),
        ax.Rod(length / 2, radius),
    ):
        found = ax.floating_sheath(antenna, ax.ColdPlasma(density, 0), f"{volts} eV", speed=speed)
        assert_allclose([found[name] for name in NAMES], expected, rtol=1e-4)


@pytest.mark.parametrize("speed", [0, 7500, 4e5])
def test_the_current_vanishes_and_its_slope_is_the_conductance(speed):
    plasma = ax.ColdPlasma(1e10, 0, ions={"H+": 0.75, "O+": 0.25})
    found = ax.floating_sheath(PROBE, plasma, "2 eV", speed=speed)
    potential = found.floating_potential.item() + np.array([-1e-4, 0, 1e-4])
    mass = (0.75 * 1.008 + 0.25 * 15.999) * m_u
    electrons = np.pi * np.sqrt(2 * e / (2 * np.pi * m_e)) * np.exp(potential / 2)
    ions = np.sqrt(speed**2 - 2 * e * potential / mass)
    assert_allclose(electrons[1], ions[1], rtol=1e-7)
    current = 2 * 0.0075 * 1.2 * e * 1e10 * (electrons - ions)
    assert_allclose(2e-4 / (current[2] - current[0]), found.sheath_resistance, rtol=1e-6)


def poisson_boltzmann_capacitance(radius, depth):
    """dλ/dV over 2πε0, with uniform ions. Lengths are in Debye lengths, and t = ln r.

    φ = −V/T obeys φ_tt = r² (1 − e^−φ), and its derivative ψ = dφ/dχ obeys ψ_tt = r² e^−φ ψ.
    """
    t = np.linspace(np.log(radius), np.log(radius + 25), 300)

    def slopes(t, y):
        return [y[1], -np.exp(2 * t) * np.expm1(-y[0]), y[3], np.exp(2 * t - y[0]) * y[2]]

    def ends(wire, far):
        return [wire[0] - depth, far[0], wire[2] - 1, far[2]]

    falling = np.exp(radius - np.exp(t)) * (t[-1] - t) / (t[-1] - t[0])
    start = np.array([falling, np.gradient(falling, t)])
    solution = solve_bvp(slopes, ends, t, np.vstack([depth * start, start]), tol=1e-6)
    assert solution.success
    return -solution.y[3, 0]


@pytest.mark.parametrize(("ion", "most"), [("O+", 0.06), ("H+", 0.08)])
@pytest.mark.parametrize("ratio", [1e-5, 1e-3, 0.1, 1, 2.6])
def test_the_capacitance_is_a_little_above_that_of_poisson_and_boltzmann(ratio, ion, most):
    radius = ratio * np.sqrt(epsilon_0 * 0.1 / (2e11 * e))
    found = ax.floating_sheath(ax.Rod(10, radius), ax.ColdPlasma(2e11, 0, ions=ion), "0.1 eV")
    exact = poisson_boltzmann_capacitance(ratio, -found.floating_potential.item() / 0.1)
    excess = 1 / np.log1p(found.sheath.item() / radius) / exact - 1
    assert 0.02 < excess < most


@pytest.mark.parametrize(
    "temperature",
    [
        0.1 * e / k,
        "0.1 V",
        "100 meV",
        f"{0.1 * e / k} K",
        ["0.1 eV"],
        xr.DataArray([0.1], dims="row", attrs={"units": "eV"}),
    ],
)
def test_ways_to_write_a_temperature(temperature):
    assert_allclose(ax.floating_sheath(PROBE, PLASMA, temperature).sheath, 11.628e-3, rtol=1e-4)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((PROBE, PLASMA, 0.1), "write '0.1 eV'"),
        ((PROBE, PLASMA, xr.DataArray([30.0], dims="row")), "units='eV'"),
        ((PROBE, PLASMA, "1 m"), "same kind as K"),
        ((PROBE, PLASMA, None), "has no temperature"),
        ((PROBE, ax.Medium(), 1000), "must be a ColdPlasma"),
        ((PLASMA, PROBE, 1000), "antenna = "),
        ((PROBE, replace(PLASMA, ions={}), 1000), "Give the plasma ions"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(ax.InputError, match=words):
        ax.floating_sheath(*arguments)


def test_lists_become_dimensions_that_solve_keeps_in_step():
    antenna, plasma = ax.Dipole(1.2, [0.005, 0.0075]), ax.ColdPlasma([1e11, 2e11, 4e11], 5e-5)
    found = ax.floating_sheath(antenna, plasma, ["0.1 eV", "0.2 eV"], speed=[0, "1 km/s"])
    ds = ax.solve(sheathed(antenna, found), plasma, 1e4, outputs="impedance")
    assert set(ds.impedance.dims) == {"radius", "electron_density", "electron_temperature", "speed"}
    one = ax.Dipole(1.2, 0.0075)
    alone = impedance(sheathed(one, ax.floating_sheath(one, PLASMA, "0.2 eV")), PLASMA, 1e4)
    point = ds.isel(radius=1, electron_density=1, electron_temperature=1, speed=0)
    assert_allclose(point.impedance, alone)
    xr.testing.assert_allclose(ax.rerun(ds).impedance, ds.impedance)


def test_a_profile_with_a_gap_and_a_vacuum():
    along = {"dims": "altitude", "coords": {"altitude": [1e5, 2e5, 3e5, 4e5]}}
    density = xr.DataArray([0, np.nan, 2e11, 2e11], **along)
    temperature = xr.DataArray([500, 900, np.nan, 0.1 * e / k], **along)
    plasma = ax.ColdPlasma(density, 5e-5)
    found = ax.floating_sheath(PROBE, plasma, temperature)
    assert "warning" not in found.attrs
    ds = ax.solve(sheathed(PROBE, found), plasma, 1e4, outputs="impedance")
    assert (ds.quality_flag.values & 1).tolist() == [0, 1, 1, 0]
    assert_allclose(ds.impedance[0], impedance(PROBE, ax.Medium(), 1e4))
    assert_allclose(ds.sheath[3], 11.628e-3, rtol=1e-4)
    with pytest.raises(ax.InputError, match="different grids"):
        ax.floating_sheath(PROBE, plasma, temperature.assign_coords(altitude=[1, 2, 3, 4]))


def test_a_profile_gives_its_temperature_on_the_grid_of_the_density():
    density = xr.DataArray([2e11, 2e11], {"altitude": [1.5e5, 3e5]})
    volts = xr.DataArray([0.05, 0.15], {"altitude": [1e5, 2e5]})
    profile = xr.Dataset({"electron_temperature": volts * e / k}, attrs={"synthetic": "true"})
    found = ax.floating_sheath(PROBE, ax.ColdPlasma(density, 5e-5), [xr.Dataset(), profile])
    assert_allclose(found.sheath, [11.628e-3, np.nan], rtol=1e-4)
    assert found.sheath.synthetic == "true"


def test_a_synthetic_input_labels_every_output():
    made = xr.DataArray([1200.0], dims="row", attrs={"synthetic": "true"})
    assert "synthetic" not in ax.floating_sheath(PROBE, PLASMA, 1200).attrs
    for found in (
        ax.floating_sheath(PROBE, PLASMA, made),
        ax.floating_sheath(PROBE, ax.ColdPlasma.from_frequencies(made.copy(data=[3e6]), 0), 1200),
    ):
        assert all(each.synthetic == "true" for each in (found, *found.values()))
        assert ax.solve(sheathed(PROBE, found), PLASMA, 1e4).sheath.attrs["synthetic"] == "true"


def test_it_warns_of_a_long_debye_length_and_the_result_remembers():
    plasma = ax.ColdPlasma([1e7, 2e11], 5e-5)
    with pytest.warns(ax.ValidityWarning, match="At 1 of 2 points the Debye length"):
        found = ax.floating_sheath(PROBE, plasma, "0.1 eV")
    assert "Debye length" in ax.solve(sheathed(PROBE, found), plasma, 1e4).sheath.comment


def test_a_flow_that_outruns_the_electrons_has_no_sheath():
    with pytest.warns(ax.ValidityWarning, match="At 1 of 2 points the speed"):
        found = ax.floating_sheath(PROBE, PLASMA, "0.1 eV", speed=[0, 4e5])
    assert found.sheath.isnull().values.tolist() == [False, True]


def test_from_frequencies_gives_them_back():
    plasma = ax.ColdPlasma.from_frequencies(["3 MHz", 0], "1.4 MHz", ions="H+")
    ds = ax.solve(PROBE, plasma, 1e5, outputs="impedance")
    assert_allclose(ds.plasma_frequency, [3e6, 0])
    assert_allclose(ds.gyro_frequency, 1.4e6)
    assert_allclose(ds.electron_density[0], (3e6 / 8.97866) ** 2, rtol=1e-5)
    assert ds.ion_fraction_H == 1
    for wrong in ({"plasma_frequency": -1}, {"gyro_frequency": "1 rad/s"}, {"magnetic_field": 1}):
        with pytest.raises(ax.InputError, match=next(iter(wrong))):
            ax.ColdPlasma.from_frequencies(**{"plasma_frequency": 1, "gyro_frequency": 1} | wrong)
