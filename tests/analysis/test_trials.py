"""A quick part of the seeded trials in scripts/, on data that the fitted model did not make."""

import runpy
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT
from numpy.testing import assert_allclose
from probe_sweeps import measured

import antxr as ax


@cache
def script(name):
    return SimpleNamespace(**runpy.run_path(str(ROOT / "scripts" / f"{name}.py")))


@cache
def sweep(kind, seed, setup):
    trial = script("fit_trial")
    return trial.sweep(getattr(trial, kind), seed, trial.SETUPS[setup])


def tried(kind, case, seed, step=1, setup=0):
    trial = script("fit_trial")
    truth, data = sweep(kind, seed, setup)
    ds = trial.fitted(truth, data.thin(step), np.random.default_rng(seed), case)
    return trial.outcome(truth, ds), ds


@pytest.mark.parametrize("case", ["priors", "held"])
@pytest.mark.slow
def test_an_imperfect_model_is_trusted_within_honest_errors(case):
    kinds = ("body", "balmain", "ripple", "spread", "damping", "leak", "spin")
    found = [tried(kind, case, 2000)[0] for kind in kinds]
    assert sum(each.trusted for each in found) >= 6
    assert sum(abs(each.error) < 1.96 * each.sigma for each in found) >= 6
    assert all(abs(each.error) < 0.05 for each in found if each.trusted)


@pytest.mark.parametrize(("kind", "seed"), [("body", 12), ("spread", 59), ("spread", 3000)])
@pytest.mark.slow
def test_without_known_hardware_no_trusted_density_is_far_off(kind, seed):
    """In these sweeps the model's sheath waves match by chance at a density 15 to 30 % off."""
    unknown, known = (tried(kind, case, seed)[0] for case in ("unknown", "exact"))
    assert not unknown.trusted and abs(unknown.error) < 3 * unknown.sigma
    assert known.trusted and abs(known.error) < 0.05


@pytest.mark.parametrize(
    ("kind", "seed", "setup"), [("stray", 10006, 2), ("cable", 9002, 2), ("cable", 9007, 3)]
)
def test_undeclared_capacitance_joins_the_error(kind, seed, setup):
    """The density takes up most of it, and leaves a correction of under 5 %."""
    found, ds = tried(kind, "held", seed, setup=setup)
    assert not found.trusted and 0.05 < abs(found.error) < 2 * found.sigma
    # A wrong gain and a wrong shunt can pass for each other.
    assert "try shunt_capacitance" in ds.reason.item() or "try gain" in ds.reason.item()


def test_the_correction_follows_a_ripple_and_vanishes_without_one():
    found, ds = tried("ripple", "exact", 2000)
    assert found.trusted and not ds.describes_data
    assert_allclose(ds.model_error, 0.04 / np.sqrt(2), rtol=0.3)
    corrected = abs(ds.impedance_model * ds.model_correction)
    assert abs(corrected / ds.impedance_magnitude_measured - 1).median() < 0.01
    found, ds = tried("own", "exact", 2000)
    assert found.model_error == 0 and ds.describes_data and abs(found.error) < 0.002


@pytest.mark.parametrize("seed", [21, 26, 43, 70, 1023])
def test_a_correction_does_not_stand_in_for_a_wrong_sheath(seed):
    """The first descent ends 2 to 6 % from these sheaths, or without collisions."""
    found = tried("own", "exact", seed)[0]
    assert found.trusted and found.model_error < 0.005 and abs(found.error) < 0.002


@pytest.mark.slow
def test_warm_data_fitted_warm_and_cold():
    warm = tried("warm", "warm", 4)[0]
    assert warm.trusted and abs(warm.error) < 0.03 and abs(warm.temperature_error) < 0.15
    cold, ds = tried("warm", "exact", 4)
    assert cold.trusted and abs(cold.error) < min(0.05, 3 * cold.sigma)
    assert "a warm plasma" in ds.verdict


@pytest.mark.parametrize("seed", [87, 5001])
@pytest.mark.slow
def test_a_dense_cool_plasma_gives_its_temperature(seed):
    """Descents stop short of these temperatures from either side, by 20 to 40 %."""
    found = tried("warm", "warm", seed, step=3)[0]
    assert found.trusted and abs(found.error) < 0.03
    assert abs(found.temperature_error) < min(0.15, 3 * found.temperature_sigma)


@pytest.mark.parametrize("seed", [9, 14, 31])
def test_a_phase_alone_does_not_stop_at_a_neighbouring_density(seed):
    """A phase is mostly ±90°, so it has minima 5 to 15 % from these densities."""
    trial, rng = script("fit_trial"), np.random.default_rng(seed)
    truth = trial.Truth.drawn(rng)._replace(gain=1)
    with pytest.warns(ax.ValidityWarning):
        values = trial.solved(truth.probe(), truth.plasma(), trial.BAND, 32)
    values *= 1 + [0.01, 0.01j] @ rng.normal(size=(2, len(trial.BAND)))
    data = measured(values, "impedance_phase", trial.BAND)
    found = trial.outcome(truth, trial.fitted(truth, data, rng, "exact"))
    assert abs(found.error) < 0.02 and abs(found.error) < 3 * found.sigma


@pytest.mark.slow
def test_emission_is_never_trusted_as_the_plasma_line():
    storm = script("storm_trial")
    made = [storm.spectrum(kind, seed) for kind in storm.KINDS for seed in (2000, 2001)]
    truth, noise = map(np.array, zip(*made, strict=True))
    ds = storm.fitted(np.vstack([noise, 1e6 * noise[:1]]))
    assert ds.reason[-1] == "saturated" and ds.trusted.sum() >= 4
    good = ds.trusted.values[:-1]
    assert_allclose(ds.electron_density[:-1][good], truth[good], rtol=0.08)
    assert ds.frequency.min() >= 6e3 and ds.frequency.max() <= 95e3


def test_the_table_of_noise_agrees_with_solve():
    recipe, centres = ax.Recipe.read("wind-tnr"), 8e3 * 2 ** (np.arange(56) / 16)
    plasma = ax.WarmPlasma(
        7e6, 0, "13 eV", halo_fraction=0.05, halo_temperature="70 eV", ions={"H+": 1}
    )
    instrument = ax.Instrument(channel_width=0.0433, gain=0.8, background=1e-18)
    model = ax.solve(recipe.antenna(), plasma, np.geomspace(7e3, 1e5, 900), outputs="impedance")
    ones = xr.Dataset({"voltage_noise": ("frequency", np.ones(56))}, {"frequency": centres})
    read = ax.compare(model, ones, instrument=instrument).voltage_noise_model
    data = ones.assign(voltage_noise=("frequency", read.values))
    ds = ax.fit(data, recipe.antenna(), plasma, instrument=instrument, warn=False)
    assert_allclose(ds.electron_density, 7e6, rtol=0.005)
    assert abs(ds.relative_residual).median() < 0.01


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"band": "8 kHz"}, "two frequencies"),
        ({"band": ("1 GHz", "2 GHz")}, "holds none"),
        ({"free": ["phase_offset"]}, "does not act on noise"),
        ({"free": ["halo_fraction"]}, "halo_temperature"),
        ({"medium": ax.ColdPlasma(1e7, 0)}, "only a WarmPlasma"),
    ],
)
def test_wrong_options_for_noise(options, message):
    data = xr.Dataset({"voltage_noise": ("frequency", [1, 2, 3.0])}, {"frequency": [1e4, 2e4, 3e4]})
    with pytest.raises(ax.InputError, match=message):
        ax.fit(data, ax.preset("wind-tnr"), **({"medium": ax.WarmPlasma(1e7, 0, 1e5)} | options))


@pytest.mark.slow
def test_winds_measured_day(samples):
    folder = samples / "wind"
    wind, day = script("wind_day"), ax.read_measurement(folder / "wi_h1_wav_19950625_v01.cdf")
    ds = wind.fitted(day.isel(time=slice(8, None, 30)))
    found = wind.summary(ds, wind.cup_density(folder), wind.analyser_temperature(folder))
    assert found["n_saturated"] == 1 and found["trusted_fraction"] >= 0.8
    assert abs(found["density_ratio_median"] - 1) < 0.05 and found["within_12_percent"] >= 0.9


@pytest.mark.slow
def test_winds_next_morning_with_the_same_recipe(samples):
    folder, wind = samples / "wind", script("wind_day")
    morning = ax.read_measurement(folder / "wi_h1_wav_19950626_morning.nc")
    ds = wind.fitted(morning.isel(time=slice(5, None, 24)))
    analyser = ax.read_profile(folder / "wi_3dp_19950626_morning.csv")
    found = wind.summary(ds, analyser.electron_density, analyser.electron_temperature)
    assert found["trusted_fraction"] >= 0.8 and abs(found["density_ratio_median"] - 1) < 0.06
    assert found["n_off_by_a_factor_of_1.4"] == 0
