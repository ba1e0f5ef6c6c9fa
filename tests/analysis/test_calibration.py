"""The instrument's circuit against scikit-rf's, and the two ways to take it out."""

import numpy as np
import pytest
import skrf
import xarray as xr
from numpy.testing import assert_allclose
from probe_sweeps import BAND, THREE, error, exact, fitted, guess, measured, noisy, probe

import antxr as ax

CIRCUIT = {"cable_length": 3, "series_inductance": 8e-9}


def through_cable(impedance, resistance=0.0):
    """By scikit-rf, which works with exp(+jωt)."""
    grid = skrf.Frequency.from_f(BAND, unit="Hz")
    line = skrf.media.DefinedGammaZ0(grid, z0=50, gamma=2j * np.pi * BAND / (0.66 * 299792458))
    end = np.conj(impedance) + np.zeros(len(BAND))
    network = (
        line.line(3, "m")
        ** line.inductor(8e-9)
        ** line.resistor(resistance)
        ** line.load((end - 50) / (end + 50))
    )
    return network.z[:, 0, 0].conj()


def analysed(impedance, seed, noise=1e-4):
    """With an analyser's noise, which is constant in S11."""
    read = through_cable(impedance)
    reflection = (read - 50) / (read + 50) + noisy(np.ones(len(BAND)), seed, noise) - 1
    return measured(50 * (1 + reflection) / (1 - reflection), "impedance")


def standards(noise, load=50):
    known = {"open": 1e14, "short": 0, "load": load}
    return {name: analysed(value, seed, noise) for seed, (name, value) in enumerate(known.items())}


def test_the_reading():
    instrument = ax.Instrument(
        **CIRCUIT, series_resistance=2, gain=3, gain_slope=-0.5, phase_offset=10
    )
    model = measured(exact(), "impedance")
    shown = ax.to_convention(ax.compare(model, model, instrument=instrument), "engineering")
    factor = 3 * (BAND / 1e6) ** -0.5 * np.exp(1j * np.radians(10))
    assert_allclose(shown.impedance_model, factor * through_cable(exact(), 2).conj(), rtol=1e-7)
    assert shown.cable_length == 3


def test_standards_remove_any_linear_circuit():
    ds = ax.calibrate(analysed(exact(), 0, 0), **standards(0, 75), load_impedance="75 ohm")
    assert_allclose(ds.impedance, exact(), rtol=1e-6)
    ideal = {"open": np.inf, "short": 0, "load": 50}
    ideal = {
        name: measured(np.full(len(BAND), value, complex), "impedance")
        for name, value in ideal.items()
    }
    assert_allclose(ax.calibrate(measured(exact(), "impedance"), **ideal).impedance, exact())


def test_an_uncertainty_grows_as_the_correction_does():
    data = analysed(exact(), 0, 0)
    ds = ax.calibrate(data.assign(impedance_uncertainty=1e-6), **standards(0))
    moved = ax.calibrate(data.assign(impedance=data.impedance + 1e-6), **standards(0))
    assert_allclose(ds.impedance_uncertainty, abs(moved.impedance - ds.impedance), rtol=0.01)


def test_the_density_after_open_short_and_load():
    ds = fitted(ax.calibrate(analysed(exact(), 9), **standards(1e-4)), guess(), free=THREE)
    assert ds.trusted and abs(error(ds)) < 0.005


@pytest.mark.parametrize("length", [0, 2.5])
def test_the_density_by_fitting_the_instrument(length):
    instrument = ax.Instrument(cable_length=length)
    ds = fitted(analysed(exact(), 9), guess(), free=[*THREE, *CIRCUIT], instrument=instrument)
    assert ds.trusted and abs(error(ds)) < 0.005
    assert_allclose(ds.cable_length, 3, rtol=1e-3)


@pytest.mark.parametrize("quantity", ["impedance", "impedance_magnitude", "impedance_phase"])
def test_a_sweep_without_plasma_removes_a_gain_at_each_frequency(quantity):
    gain = (40 + 9 * np.sin(BAND / 1e6)) * np.exp(1j * BAND / 2e6)
    units = {"units": "1"} if quantity == "impedance_magnitude" else {}
    data, vacuum = (
        measured(gain * exact(electron_density=n), quantity, **units) for n in (2e11, 0)
    )
    ds = ax.calibrate(data, vacuum=vacuum, antenna=probe(sheath_resistance=1e4)[0])
    assert_allclose(ds[quantity], measured(exact(), quantity)[quantity], rtol=1e-4)
    assert ds[quantity].units != "1"


@pytest.mark.filterwarnings("error:.*calibrated already")
def test_a_second_calibration_warns_and_is_recorded():
    once = ax.calibrate(analysed(exact(), 0, 0), **standards(0))
    with pytest.warns(ax.ValidityWarning, match="calibrated already, with open, short"):
        twice = ax.calibrate(once, **standards(0))
    assert twice.calibration == f"{once.calibration}; and again with {once.calibration}"


def test_what_cannot_calibrate_is_refused():
    data, known = analysed(exact(), 0), standards(0)
    for given, options, message in (
        (data, {"open": known["open"]}, "either open, short and load"),
        (data, known | {"short": known["load"]}, "same values"),
        (
            data,
            known | {"load": known["load"].isel(frequency=slice(0, None, 2))},
            "has no value at",
        ),
        (data, known | {"load_impedance": 0}, "not zero"),
        (measured(exact()), known, "only a complex"),
    ):
        with pytest.raises(ax.InputError, match=message):
            ax.calibrate(given, **options)


def test_calibrating_from_the_shell(cli):
    files = [f"--{name}=synthetic-lab-{name}" for name in ("open", "short", "load")]
    cli("calibrate", "synthetic-lab-probe", *files, "-o", "probe.nc")
    ds = ax.read_measurement("probe.nc")
    model = ax.solve(*probe(), ds.frequency, outputs="impedance")
    assert ax.compare(model, ds).median_relative_residual < 0.02
    assert ds.synthetic == "true"
    ax.save(ax.solve(probe()[0], ax.Medium(), ds.frequency, outputs="impedance"), "vacuum.nc")
    antenna = ["synthetic-spectrum", "--set", "antenna.shunt_capacitance=8 pF"]
    cli("calibrate", "probe.nc", *antenna, "--vacuum", "vacuum.nc", "-o", "same.csv")
    xr.testing.assert_allclose(ax.read_measurement("same.csv").impedance, ds.impedance)
