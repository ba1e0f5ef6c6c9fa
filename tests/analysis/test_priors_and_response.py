"""Priors, a response that a flight shares, and a receiver's floor."""

from functools import cache

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from probe_sweeps import BAND, error, fitted, in_sigmas, measured, noisy, probe, solved

import antxr as ax
from antxr._parameters.coordinates import Scales
from antxr._parameters.table import PARAMETERS

# Without a sheath a sweep is solved at once.
SHORT_BAND, BARE = BAND[::4], probe(sheath=0)
STEPS = np.where(np.arange(len(SHORT_BAND)) % 16 < 8, 1.06, 0.94)
RESPONSE = STEPS / np.exp(np.log(STEPS).mean())


@pytest.mark.parametrize("name", [name for name, each in PARAMETERS.items() if each.coordinate])
def test_every_parameter_has_a_proper_prior(name):
    record, scales = PARAMETERS[name], Scales(BAND[[0, -1]], 1, 0.01, 1, {"background_slope": -2})
    coordinate = record.coordinate(scales, 1) if callable(record.coordinate) else record.coordinate
    assert record.prior or np.isfinite(coordinate.bounds).all()


def test_priors_are_stated_and_one_that_the_data_contradict_bars_trust():
    data = measured(0.5 * noisy(solved(SHORT_BAND, sheath=0)), band=SHORT_BAND)
    free = ["electron_density", "gain", "angle"]
    ds = fitted(data, BARE, free=free)
    assert ds.trusted and "electron_density: broad, from " in ds.priors
    assert "gain: log-normal about 1, sigma 10; angle: broad, from 0 to 90 degree" in ds.priors
    ds = fitted(data, BARE, free=free, uncertainty={"gain": "10 %"})
    assert "gain: normal about 1, sigma 10 %" in ds.priors
    assert "gain is far outside its prior" in ds.reason.item()


def flight(densities, quantity="impedance_magnitude"):
    values = solved(SHORT_BAND, sheath=0, electron_density=xr.DataArray(densities, dims="sweep"))
    return measured(RESPONSE * noisy(values), quantity, SHORT_BAND)


@cache
def changing():
    densities = np.geomspace(5e10, 6e11, 20)
    data = flight(densities).isel(frequency=slice(None, None, -1))
    return fitted(data, BARE, shared=["response"]), densities


def test_a_shared_response_is_found():
    ds, densities = changing()
    assert_allclose(np.log(ds.response).mean(), 0, atol=1e-9)
    assert_allclose(ds.response[::-1], RESPONSE, rtol=0.015)
    assert (abs(ds.response[::-1] - RESPONSE) < 4 * ds.response_std[::-1]).all()
    assert ds.trusted.all() and (abs(error(ds, densities)) < 0.01).all()
    assert_allclose(ds.impedance_model, ds.impedance * ds.response)
    assert ds.median_relative_residual.median() < 0.01 and ds.shared == "response"


def test_a_response_is_saved(tmp_path):
    ax.save(changing()[0], tmp_path / "fit.nc")
    xr.testing.assert_equal(ax.load(tmp_path / "fit.nc"), changing()[0])


def test_a_steady_plasma_leaves_the_response_in_the_error():
    ds = fitted(flight(np.full(16, 2e11), "impedance"), BARE, shared=["response"])
    assert (in_sigmas(ds) < 3).all()
    assert ds.response_std.max() > 2 * changing()[0].response_std.max()


def test_a_response_needs_a_flight_and_a_magnitude():
    ds = fitted(flight([1e11, 2e11]), BARE, shared=["response"])
    assert (ds.response == 1).all() and "response is held at 1" in ds.verdict
    with pytest.raises(ax.InputError, match="needs a measured magnitude"):
        fitted(flight([1e11, 2e11], "impedance_phase"), BARE, shared=["response"])
    with pytest.raises(ax.InputError, match="Name it in shared"):
        fitted(flight([1e11, 2e11]), BARE, free=["response"])


def test_a_receivers_floor_is_added_after_the_shunt_and_before_the_gain():
    wind, plasma = ax.preset("wind-tnr"), ax.WarmPlasma(7e6, 0, "13 eV")
    model = ax.solve(wind, plasma, np.geomspace(8e3, 9e4, 40), outputs="impedance")
    read = 4 * (model.voltage_noise.values + 3e-15)
    data = xr.Dataset({"voltage_noise": ("frequency", read)}, {"frequency": model.frequency.values})
    compared = ax.compare(model, data, instrument=ax.Instrument(gain=2, noise_floor="3e-15 V^2/Hz"))
    assert_allclose(compared.voltage_noise_model, read)
    options = {"free": ["electron_density", "noise_floor"], "instrument": ax.Instrument(gain=2)}
    assert_allclose(fitted(data, (wind, plasma), **options).noise_floor, 3e-15, rtol=0.03)


def test_the_shell_sums_up_a_long_flight(cli, in_tmp):
    data = flight(np.geomspace(5e10, 6e11, 60))
    data.impedance_magnitude[18:] = np.nan
    ax.save(data, "flight.nc")
    antenna = ["preset=delta-probe", "angle=45", "shunt_capacitance=8 pF"]
    medium = ["magnetic_field=5e-5", "collision_frequency=1e5"]
    printed = cli(
        *("fit", "flight.nc", "--shared", "response"),
        *(f"--set=antenna.{each}" for each in antenna),
        *(f"--set=medium.{each}" for each in medium),
    )
    assert "18 of 60 sweeps are trusted" in printed and "Shared response" in printed
    assert ["empty", "42"] in [line.split() for line in printed.splitlines()]
    assert len(printed.splitlines()) < 20
