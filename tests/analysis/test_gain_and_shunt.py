"""Gain, shunt and density nearly stand in for each other, and a wrong trio can fit to the noise."""

import numpy as np
import pytest
from probe_sweeps import (
    BAND,
    FOUR,
    THREE,
    assert_honest,
    error,
    exact,
    fitted,
    guess,
    measured,
    noisy,
    solved,
)

import antxr as ax

FIVE = [*FOUR, "gain"]
NAMES = ("electron_density", "collision_frequency", "magnetic_field", "angle", "sheath")


@pytest.mark.parametrize(
    ("n_points", "truth", "noise", "seed"),
    [
        (128, (1.4835e11, 1.858e5, 3.8146e-5, 77.93, 0.02937, 2.42e-12), 0.03, 0),
        (64, (1.4648e11, 1.578e4, 4.0078e-5, 18.31, 0.007066, 11.26e-12), 0.02, 2),
    ],
    ids=["by the broad shape alone", "by one sharp feature alone"],
)
def test_a_wrong_density_is_not_trusted_until_the_hardware_is_known(n_points, truth, noise, seed):
    band = np.linspace(BAND[0], BAND[-1], n_points)
    truth = dict(zip((*NAMES, "shunt_capacitance"), truth, strict=True))
    values = solved(band, variable="impedance_theory", **truth)
    data, density = measured(noisy(values, seed, noise), band=band), truth["electron_density"]
    field = {name: truth[name] for name in ("magnetic_field", "angle")}
    assert_honest(fitted(data, guess(**field), free=FIVE), False, density)
    known = guess(**field, shunt_capacitance=truth["shunt_capacitance"])
    assert_honest(fitted(data, known, free=THREE), True, density)


@pytest.mark.slow
def test_sparse_sweeps_are_trusted_once_the_advice_is_followed():
    data = measured(noisy(exact()[::3], copies=11), band=BAND[::3])
    alone = fitted(data.isel(sweep=0), guess(), free=FIVE)
    assert_honest(alone, is_trusted=False)
    for ds in (
        fitted(data.isel(sweep=0), guess(), free=FIVE, uncertainty={"gain": "2 %"}),
        fitted(data, guess(), free=THREE, shared=FIVE[3:]),
    ):
        assert ds.trusted.all() and (abs(error(ds)) < 0.01).all()


def test_a_phase_alone_can_place_the_shunt():
    ds = fitted(measured(noisy(exact()), "impedance_phase"), guess(), free=FOUR)
    assert ds.trusted and abs(error(ds)) < 0.01


@pytest.mark.slow
def test_a_sweep_with_another_gain_does_not_spoil_the_shared_values():
    values, band = noisy(exact()[::2], copies=3), BAND[::2]
    values[2] *= 0.5
    options = {"free": THREE, "shared": FIVE[3:], "uncertainty": {"gain": "2 %"}}
    ds = fitted(measured(values, band=band), guess(), **options)
    assert ds.trusted.values.tolist() == [True, True, False]
    assert (abs(error(ds))[:2] < 0.01).all()


def test_a_gain_that_was_only_presumed_must_be_borne_out():
    data = measured(0.85 * noisy(exact()[::2], noise=0.06), band=BAND[::2])
    presumed = fitted(data, guess(), free=FOUR)
    assert error(presumed) > 0.1 and not presumed.trusted
    assert "a gain or a shunt that the data do not confirm" in presumed.verdict
    given = fitted(data, guess(), free=FOUR, instrument=ax.Instrument(gain=0.85))
    assert given.trusted and abs(error(given)) < 0.02
