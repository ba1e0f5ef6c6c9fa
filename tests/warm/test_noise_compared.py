"""Noise as a measurement: the instrument, `compare`, `export` and the catalog."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from warm_cases import QUICK, spectrum

import antxr as ax

WIND = ax.preset("wind-tnr")
SOLAR_WIND = ax.WarmPlasma(1e7, 0, "10 eV", halo_fraction=0.04, halo_temperature="60 eV")
CHANNELS = np.geomspace(8e3, 9e4, 24)


@pytest.fixture(scope="module")
def model():
    return spectrum(WIND, SOLAR_WIND, CHANNELS, QUICK)


def only_noise(ds):
    return ds[["voltage_noise"]]


def test_noise_takes_the_square_of_the_gain(model):
    ds = ax.compare(model, only_noise(model), instrument=ax.Instrument(gain=1.5, gain_slope=0.1))
    assert_allclose(ds.relative_residual, 2.25 * (CHANNELS / 1e6) ** 0.2 - 1)
    assert ds.residual.units == ds.voltage_noise_model.units == model.voltage_noise.units
    assert ds.synthetic == "true"


def test_the_background_stands_before_the_shunt(model):
    instrument = ax.Instrument(background="1e-17 V^2/Hz", background_slope=-1.5)
    ds = ax.compare(model, only_noise(model), instrument=instrument)
    bare = spectrum(replace(WIND, shunt_capacitance=0), SOLAR_WIND, CHANNELS, QUICK)
    divider = abs(model.impedance / bare.impedance) ** 2
    assert_allclose(model.voltage_noise, bare.voltage_noise * divider, rtol=1e-9)
    assert_allclose(ds.residual, 1e-17 * (CHANNELS / 1e6) ** -1.5 * divider, rtol=1e-9)


def test_a_short_cable_is_a_shunt(model):
    cable = ax.Instrument(cable_length=0.5, cable_impedance=75, velocity_factor=0.8)
    farads = WIND.shunt_capacitance + 0.5 / (75 * 0.8 * 299_792_458)
    loaded = spectrum(replace(WIND, shunt_capacitance=farads), SOLAR_WIND, CHANNELS, QUICK)
    assert ax.compare(model, only_noise(loaded), instrument=cable).rms_relative_residual < 1e-5


@pytest.mark.slow
def test_the_model_is_averaged_over_each_channel(model):
    # The quick mesh's coarse grid leaves narrow spikes above the plasma line.
    smooth = ax.Galerkin(32, "quadratic")
    fine = spectrum(WIND, SOLAR_WIND, np.geomspace(1e5, 7e3, 4000), smooth)
    ds = ax.compare(fine, only_noise(model), instrument=ax.Instrument(channel_width=0.1))
    across = xr.DataArray(
        np.outer(CHANNELS, 1 + np.linspace(-0.04975, 0.04975, 200)), dims=["one", "in"]
    )
    expected = spectrum(WIND, SOLAR_WIND, across, smooth).voltage_noise.mean("in")
    assert_allclose(ds.voltage_noise_model, expected, rtol=2e-3)
    assert abs(ds.relative_residual).max() > 0.1
    assert "assumptions" not in ds.attrs


def test_a_model_too_sparse_for_its_channels_is_named(model):
    with pytest.warns(ax.ValidityWarning, match="fewer than 3 frequencies in 24 of 24"):
        ds = ax.compare(model, only_noise(model), instrument=ax.Instrument(channel_width=0.04))
    assert "finer grid" in ds.assumptions


def test_a_cold_model_has_no_noise(model):
    cold = spectrum(WIND, ax.ColdPlasma(1e7, 0), CHANNELS)
    with pytest.raises(ax.InputError, match="Solve it in a WarmPlasma"):
        ax.compare(cold, only_noise(model))


def test_noise_is_exported_read_back_and_catalogued(model, in_tmp):
    ax.export(only_noise(model), "noise.csv")
    measured = ax.read_measurement("noise.csv")
    assert_allclose(measured.voltage_noise, model.voltage_noise, rtol=1e-12)
    compared = ax.compare(model, measured)
    ax.export(compared, "compared.csv")
    assert "voltage_noise_model (V2 Hz-1)" in (in_tmp / "compared.csv").read_text()
    catalog = ax.Catalog("results")
    catalog.add(measured), catalog.add(compared)
    assert catalog.search().dimensions.tolist() == ["frequency: 24"] * 2


def test_the_shell_compares_chosen_spectra_with_a_recipe(cli):
    times = xr.DataArray([0.0, 60, 120], dims="time", attrs={"units": "s"})
    plasma = replace(SOLAR_WIND, electron_density=xr.DataArray([1e7, 2e7, 3e7], {"time": times}))
    ax.export(only_noise(spectrum(WIND, replace(plasma, ions="H+"), CHANNELS)), "day.csv")
    settings = ["--set", "medium.electron_density=20 cm^-3", "--set", "instrument.channel_width=0"]
    printed = cli(
        "compare", "day.csv", "wind-tnr", *settings, "-s", "time=0", "-s", "time=60", "-o", "two.nc"
    )
    misfit = ax.load("two.nc").rms_relative_residual
    assert misfit[0] > 0.1 > 1e-9 > misfit[1]
    assert "median misfit" in printed
    cli("run", "wind-tnr", *settings[:2], "--set", "frequency=3e4")
    assert ax.load("wind-tnr.nc").electron_density == 2e7


@pytest.mark.parametrize("hour", [4, 12, 20])
@pytest.mark.slow
def test_winds_spectra_lie_near_the_model_at_the_particles_density_and_temperature(
    samples, cli, in_tmp, hour
):
    folder, minute = samples / "wind", np.datetime64("1995-06-25") + np.timedelta64(hour, "h")

    def particles(data_set, name, column):
        profile = ax.read_profile(folder / f"{data_set}_19950625_v01.cdf", columns={name: column})
        values = profile["electron_density" if name == "ion_density" else name]
        return float(values.where(abs(values.time - minute) < np.timedelta64(5, "m")).median())

    density = particles("wi_h1_swe", "ion_density", "Proton_Np_nonlin")
    density += 2 * particles("wi_h1_swe", "ion_density", "Alpha_Na_nonlin")
    kelvin = particles("wi_emfits_e0_3dp", "electron_temperature", "T_e_perp_wi_3dp")
    cli(
        *("compare", folder / "wi_h1_wav_19950625_v01.cdf", "wind-tnr", "-s", f"time={minute}"),
        *("--set", f"medium.electron_density={density}"),
        *("--set", f"medium.electron_temperature={kelvin}"),
        *("-o", "wind.nc", "--plot", "wind.png"),
    )
    ds = ax.load("wind.nc").sel(frequency=slice(8e3, 95e3))
    assert (in_tmp / "wind.png").stat().st_size > 10_000
    assert "synthetic" not in ds.attrs
    # The plasma line is within two channels, of 4.4 % each.
    plasma_frequency = 8.98 * np.sqrt(density)
    near = ds.sel(frequency=slice(0.7 * plasma_frequency, 1.4 * plasma_frequency))
    peaks = [near[f"voltage_noise_{each}"].idxmax("frequency") for each in ("model", "measured")]
    assert abs(np.log(peaks[0] / peaks[1])) < 0.09
    # No gain is applied here, and the archive's amplitudes are known to be up to 1.6 times low.
    assert 1 / 1.6**2 < (ds.voltage_noise_model / ds.voltage_noise_measured).median() < 1.6**2
