"""A warm plasma, noise spectra and spectrograms."""

import holoviews as hv
import numpy as np
import pytest
import xarray as xr
from drawn import axes_of, layers, line
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots

TIMES = np.datetime64("2001-02-03T01:00", "ns") + np.arange(12) * np.timedelta64(20, "m")


@pytest.fixture(scope="module")
def day():
    """Synthetic noise, from a density that rises with time."""
    density = xr.DataArray(np.linspace(5e6, 2e7, len(TIMES)), {"time": TIMES})
    plasma = ax.WarmPlasma(density, 0, "10 eV")
    return ax.solve(ax.preset("wind-tnr"), plasma, np.geomspace(8e3, 9e4, 30), outputs="impedance")


def measured(ds, factor=1.0):
    noise = ds.voltage_noise.reset_coords(drop=True)
    attrs = {"antxr_kind": "measurement", "synthetic": "true"}
    return xr.Dataset({"voltage_noise": noise.copy(data=noise.values * factor)}, attrs=attrs)


def test_warm_beside_cold_with_the_gyroharmonics():
    probe, band = ax.preset("delta-probe"), np.linspace(1e6, 6e6, 6)
    warm = ax.solve(probe, ax.WarmPlasma(1e11, 5e-5, "0.1 eV"), band, method=ax.Galerkin(8))
    cold = ax.solve(probe, ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4), band)
    plot = plots.spectrum(warm, others={"cold": cold}, form="magnitude-phase", scale="linear")
    for label, ds in {"warm": warm, "cold": cold}.items():
        assert_allclose(layers(plot, hv.Curve, label)[0]["value"], abs(ds.impedance))
    rules = layers(plot, hv.VLines, "gyroharmonics")[0]
    assert_allclose(rules["x"], 1.39962 * np.array([2, 3, 4]), rtol=1e-5)
    assert not layers(plot, hv.Curve, "cold closed form")
    asked = layers(plots.spectrum(warm, theory=True), hv.Curve, "cold closed form")
    assert_allclose(asked[1]["value"], warm.impedance_theory.imag)
    assert not layers(plots.spectrum(cold), hv.VLines)
    with pytest.raises(ax.InputError, match="WarmPlasma"):
        plots.spectrum(cold, quantity="voltage_noise")


def test_noise_is_drawn_where_it_is_all_that_is_shared(day):
    model, data = day.isel(time=3), measured(day.isel(time=3), 1.25)
    (axes,) = axes_of(plots.spectrum(model, others={"data": data}))
    assert axes.get_ylabel() == "voltage noise (V²/Hz)"
    assert_allclose(line(axes, "warm")[1], model.voltage_noise)
    assert_allclose(line(axes, "data")[1], data.voltage_noise)
    assert_allclose(line(axes_of(plots.plot(data))[0], "data")[1], data.voltage_noise)

    spectrum, residual = axes_of(plots.plot(ax.compare(model, data)))
    assert_allclose(line(spectrum, "model")[1], model.voltage_noise)
    assert_allclose(residual.lines[0].get_ydata(), -20)


def test_a_spectrogram_leaves_gaps_blank_and_shows_the_fitted_plasma_frequency(day):
    kept = [0, 1, 2, 3, 4, 9, 10, 11]
    data = measured(day.isel(time=kept))
    (mesh,) = layers(plots.plot(measured(day)), hv.QuadMesh)
    assert_allclose(mesh.data["value"], day.voltage_noise.transpose("frequency", "time"))
    (mesh,) = layers(plots.spectrogram(data), hv.QuadMesh)
    assert np.isnan(mesh.data["value"][:, 5:7]).all()
    assert_allclose(mesh.data["x"][[0, 5, 7, -1]], [5 / 6, 2.5, 23 / 6, 29 / 6])

    trusted = np.arange(len(TIMES)) != 4
    fit = ax.compare(day, measured(day)).assign(
        plasma_frequency=day.plasma_frequency,
        electron_density_std=0.01 * day.electron_density,
        trusted=("time", trusted),
        reason=("time", np.where(trusted, "", "saturated")),
    )
    clicks = []
    plot = plots.spectrogram(fit, on_click=clicks.append)
    above, below = axes_of(plot)
    hours, frequencies = line(above, "fitted plasma frequency")
    assert_allclose(hours, (1 + np.arange(12) / 3)[trusted])
    assert_allclose(frequencies, 8.978e-3 * np.sqrt(day.electron_density[trusted]), rtol=1e-3)
    assert_allclose(line(above, "not trusted")[0], [7 / 3])
    assert "electron density" in below.get_ylabel()
    plots.spectrogram.__wrapped__(fit, on_click=clicks.append).panels[0].on_click(2.05, 20)
    assert clicks == [3]
    with pytest.raises(ax.InputError, match="one more dimension"):
        plots.spectrogram(data.isel(time=0))


@pytest.mark.parametrize("form", ["real-imag", "magnitude-phase"])
def test_the_smooth_error_runs_through_residuals_that_have_no_noise(spectrum, form):
    data = spectrum.assign(impedance=spectrum.impedance * [1.2, 0.9 + 0.2j, 1 - 0.1j, 0.7])
    ds = ax.compare(spectrum, data)
    plot = plots.comparison(
        ds.assign(model_correction=(data.impedance / spectrum.impedance).drop_attrs()), form=form
    )
    for panel in list(plot)[2:]:
        (smooth,) = layers(panel, hv.Curve, "model's smooth error")
        assert_allclose(smooth["value"], layers(panel, hv.Scatter, "")[0]["value"], atol=1e-9)
