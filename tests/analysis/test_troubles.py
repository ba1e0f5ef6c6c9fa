"""What real instruments do to a sweep: the density is right, or it is not trusted."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from probe_sweeps import (
    BAND,
    FOUR,
    THREE,
    assert_honest,
    error,
    exact,
    fitted,
    guess,
    in_sigmas,
    measured,
    noisy,
    probe,
    solved,
    spiked,
)

import antxr as ax


@pytest.mark.parametrize(("gain", "has_spikes"), [(0.37, True), (0.8, True), (0.95, False)])
def test_a_wrong_gain(gain, has_spikes):
    values = gain * noisy(exact())
    data = measured(spiked(values) if has_spikes else values)
    held = fitted(data, guess(), free=FOUR)
    assert_honest(held, is_trusted=gain > 0.9)
    if has_spikes:
        assert f"gain = {gain:.1f}"[:-1] in held.verdict
    free = fitted(data, guess(), free=[*FOUR, "gain"])
    assert free.trusted and abs(error(free)) < 0.01
    assert_allclose(free.gain, gain, rtol=0.015)


@pytest.mark.slow
def test_a_gain_that_noise_hides_from_the_residuals_is_found_by_trying_it():
    ds = fitted(measured(0.8 * noisy(exact(), noise=0.03, copies=2)), guess(), free=FOUR)
    assert (abs(error(ds)) > 0.1).all() and not ds.trusted.any()
    assert "gain = 0." in ds.verdict


@pytest.mark.slow
def test_spikes_are_reported_and_leave_the_intervals_true():
    clean = noisy(exact(), copies=30)
    ds = fitted(measured(spiked(clean)), guess(), free=THREE)
    hit, resolved = spiked(clean) != clean, (ds.discretization_error < 0.005).values
    assert ds.outlier.values[hit & resolved].mean() > 0.95
    assert ds.outlier.values[~hit].sum() <= 1
    assert ds.trusted.sum() >= 29
    assert (abs(error(ds) * 2e11) < 1.96 * ds.electron_density_std).sum() >= 26
    assert_allclose(
        ds.rms_relative_residual,
        np.sqrt((ds.relative_residual.where(~ds.outlier) ** 2).mean("frequency")),
    )


def test_a_wide_interferer_is_set_aside():
    values = noisy(exact())
    values[150:162] *= 1.5
    ds = fitted(measured(values), guess(), free=THREE)
    assert np.flatnonzero(ds.outlier).tolist() == list(range(150, 162))
    assert ds.trusted


def test_a_narrow_resonance_is_no_outlier():
    band, sharp = BAND[::4], {"collision_frequency": 2e3, "sheath": 0}
    data = measured(noisy(solved(band, **sharp), copies=3), "impedance", band)
    ds = fitted(data, guess(sheath=0), free=THREE[:2])
    assert abs(data.impedance).max() > 10 * abs(data.impedance).median()
    assert ds.trusted.all() and not ds.outlier.any()


def test_no_plasma():
    data = measured(1.01 * noisy(exact(electron_density=0), copies=4))
    ds = fitted(data, probe(), free=THREE[:2])
    assert all("no plasma" in each for each in ds.reason.values)
    assert not ds.trusted.any() and "no plasma" in ds.verdict


def test_a_resonance_above_the_band():
    ds = fitted(measured(noisy(exact(electron_density=2e12, radius=0.009))), guess(), free=FOUR)
    assert not (ds.resonance_in_band or ds.trusted)
    assert "outside the band" in ds.verdict


def test_a_resonance_in_a_gap_of_the_band():
    data = measured(noisy(exact())).where(lambda ds: abs(ds.frequency - 4.2e6) > 1e6)
    ds = fitted(data, guess(), free=THREE)
    assert ds.describes_data and not ds.resonance_in_band


def test_the_verdict_names_the_time_convention_and_the_shunt():
    band, values = BAND[::3], noisy(exact())[::3]
    flipped = fitted(measured(values.conj(), "impedance", band), guess(), free=THREE)
    assert "opposite time convention" in flipped.verdict and not flipped.trusted
    bare = fitted(measured(values, "impedance", band), guess(shunt_capacitance=0), free=THREE)
    assert "shunt_capacitance = " in bare.verdict and "convention" not in bare.verdict


@pytest.mark.parametrize("quantity", ["impedance_phase", "resistance", "reactance"])
def test_one_quantity_alone(quantity):
    data = ax.to_convention(measured(noisy(exact()), quantity), "engineering")
    ds = fitted(data, guess(), free=THREE)
    assert ds.trusted and in_sigmas(ds) < 3 and abs(error(ds)) < 0.005
    assert_allclose(ds.median_relative_residual, 0.007, atol=0.002)
    sign = 1 if quantity == "resistance" else -1
    assert_allclose(ax.to_convention(ds, "engineering").residual, sign * ds.residual)


def test_a_noise_floor_is_no_misfit():
    floor = 30 * (noisy(np.ones(len(BAND)), 1, noise=1, copies=6) - 1)
    ds = fitted(
        measured(noisy(exact(), noise=0.002, copies=6) + floor, "impedance"), guess(), free=THREE
    )
    assert ds.trusted.all() and ds.outlier.sum() <= 2
    assert (abs(error(ds) * 2e11) < 3.5 * ds.electron_density_std).all()


@pytest.mark.parametrize(
    "other",
    [{"variable": "impedance_theory"}, {"n_segments": 96}, {"sheath_resistance": 1e4}],
    ids=["Balmain", "finer mesh", "resistance"],
)
def test_another_model_gives_a_trusted_density_within_its_error(other):
    band = BAND[::2]
    data = measured(noisy(solved(band, **other)), band=band)
    ds = fitted(data, guess(), free=FOUR, instrument=ax.Instrument(gain=1))
    assert_honest(ds, is_trusted=True)


@pytest.mark.parametrize(
    ("name", "value", "step", "text"),
    [("radius", 0.0075, 1e-4, "0.1 mm"), ("magnetic_field", 5e-5, 5e-8, "0.1 %")],
)
def test_a_held_error_moves_the_density_by_its_systematic(name, value, step, text):
    data = measured(exact(n_segments=32), "impedance")
    data["impedance_uncertainty"] = 0.01 * abs(data.impedance)
    without, held, moved = (
        fitted(data, probe(**{name: at}), uncertainty={name: spread, "gain": 0})
        for at, spread in ((value, 0), (value, text), (value + step / 10, 0))
    )
    # The rest of the systematic is the model error that the data cannot rule out.
    added = np.sqrt(held.electron_density_systematic**2 - without.electron_density_systematic**2)
    assert_allclose(added, 10 * abs(moved.electron_density - without.electron_density), rtol=0.1)
    assert without.model_error == 0 and without.electron_density_systematic < 1e-3 * 2e11


def test_a_prior_and_the_data_combine_by_their_precisions():
    data = measured(noisy(exact(n_segments=32)), "impedance")
    alone = fitted(data, probe(), free=THREE)
    value, std = alone.sheath.item(), alone.sheath_std.item()
    both = fitted(data, probe(sheath=value + 2 * std), free=THREE, uncertainty={"sheath": std})
    assert_allclose((both.sheath - value) / std, 1, atol=0.2)
    assert_allclose(both.sheath_std, std / np.sqrt(2), rtol=0.05)


def test_a_sheath_resistance_that_starts_as_none():
    ds = fitted(
        measured(noisy(exact(sheath_resistance=2e4)), "impedance"),
        guess(),
        free=[*THREE, "sheath_resistance"],
    )
    assert ds.trusted and abs(ds.sheath_resistance - 2e4) < 3 * ds.sheath_resistance_std < 2e3
    assert_allclose(ax.rerun(ds).impedance, ds.impedance)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shared": ["electron_density"]}, "both free and shared"),
        ({"shared": ["gian"]}, "Did you mean 'gain'"),
        ({"free": ["azimuth"]}, "has no azimuth"),
        ({"uncertainty": {"raduis": 1}}, "Did you mean 'radius'"),
        ({"uncertainty": {"radius": "-1 mm"}}, "not negative"),
        ({"uncertainty": {"radius": "1 pF"}}, "same kind as m"),
        ({"uncertainty": {"electron_density": 0}}, "cannot be zero"),
        ({"uncertainty": 0.1}, "for each name"),
        ({"instrument": {"gain": 2}}, "Instrument"),
        ({"instrument": ax.Instrument(gain=[1, 2])}, "runs over gain"),
        ({"port": "feed"}, "one feed"),
    ],
)
def test_wrong_options(options, message):
    with pytest.raises(ax.InputError, match=message):
        fitted(measured(exact()), probe(), **options)


def test_counts_need_a_gain():
    data = measured(noisy(exact()), units="1")
    with pytest.raises(ax.InputError, match="needs a gain"):
        fitted(data, probe(), instrument=ax.Instrument(gain_slope=0))
    ds = fitted(data, probe(), instrument=ax.Instrument(gain=1))
    assert ds.trusted and ds.residual.units == ds.impedance_model.units == "1"
