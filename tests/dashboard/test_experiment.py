"""The Experiment view without a browser, with its numbers checked against `fit` and the truth."""

import re

import numpy as np
import pandas as pd
import pytest
from dashboard_cases import (
    LOSSY,
    NOISE_BAND,
    NOISE_DENSITIES,
    complex_csv,
    csv,
    example,
    long_flight,
    noise_csv,
    noisy,
    reading,
    wind_noise,
)
from dashboard_cases import MEASURED_BAND as BAND
from numpy.testing import assert_allclose

import antxr as ax

WIND_FILE = "wi_h1_wav_synthetic.csv"
DENSITY_ONLY = {"view": "experiment", "free": "electron_density", "fitted": "yes", **LOSSY}


def finds(page, expected, tolerance):
    """The density, as the page prints it."""
    text = page.settle().text("total")
    assert "×10¹¹" in text, page.text("status")
    assert float(text[1:].split()[0]) * 1e11 == pytest.approx(expected, rel=tolerance)


def through_a_stem(impedance):
    """Also across a stray capacitance, and with a gain."""
    omega = 2 * np.pi * BAND
    return 0.9 / (1 / (impedance + 5 + 1e-7j * omega) + 3e-12j * omega)


@pytest.mark.slow
def test_it_opens_on_a_fit_and_takes_an_upload(visit):
    page = visit(view="experiment")
    page.sees("yes; ±", "fit-values")
    finds(page, 1.2e11, 0.002)
    fit = page.run_script()
    page.draws("comparison", abs(fit.impedance))
    noise, systematic = (float(fit[f"sheath_{part}"]) for part in ("std", "systematic"))
    total = float(page.text("value-sheath").split("± ")[1].split(")")[0])
    assert total == pytest.approx(1e3 * np.hypot(noise, systematic), rel=0.06)
    page.sees(f"noise ± {1e6 * noise:.2g} µm", "value-sheath")

    page.upload("source", "mine.csv", csv(size=0.8 * abs(reading())).replace(b" (Hz)", b""))
    page.sees("states no unit. Give 'Hz' or", "status")
    page.sees("under “Frequency unit”.", "status")
    page.press("Compare, as typed").type(frequency_unit="Hz", gain=0.5, **LOSSY)
    typed = ax.ColdPlasma(1e11, 5e-5, collision_frequency=5e5)
    page.draws("comparison", 0.5 * abs(reading(medium=typed)))

    page.assign(sheath="held", collision_frequency="held", gain="free")
    page.type(uncertainty="radius=1 mm").press("Fit")
    finds(page, 1.5e11, 1e-4)
    fit = page.netcdf()
    assert fit.free == "electron_density gain"
    assert_allclose(fit.gain, 0.8, rtol=1e-4)
    assert fit.gain_systematic > 0.01


@pytest.mark.slow
def test_column_hints_each_part_of_the_instrument_and_a_shared_role(visit):
    settings = {
        "gain": 0.8,
        "gain_slope": 0.1,
        "phase_offset": 4,
        "series_resistance": 20,
        "series_inductance": 2e-7,
        "cable_length": 0.3,
        "cable_impedance": 93,
        "velocity_factor": 0.8,
    }
    # With exp(+jωt), and so by other formulas than antxr's.
    omega, antenna = 2 * np.pi * BAND, reading()
    stem, turn = antenna + 20 + 2e-7j * omega, np.tan(omega * 0.3 / (0.8 * 299_792_458))
    seen = 93 * (stem + 93j * turn) / (93 + 1j * stem * turn)
    seen *= 0.8 * (BAND / 1e6) ** 0.1 * np.exp(1j * np.radians(4))
    values = noisy(seen)
    table = {"frequency (Hz)": BAND, "one (ohm)": values.imag, "two (ohm)": values.real}

    page = visit(**DENSITY_ONLY)
    page.upload("source", "odd.csv", pd.DataFrame(table).to_csv(index=False).encode())
    page.sees("in the menus of columns", "status")
    page.send("columns.resistance", "2").send("columns.reactance", "1")
    page.press("Compare, as typed")  # a fit would draw its outliers apart
    page.draws("comparison", values.real)
    page.type(**settings, electron_density=1.5e11).draws("comparison", seen.real)

    page.type(gain=0.5).assign(gain="shared").press("Fit")
    finds(page, 1.5e11, 1e-3)
    fit = page.netcdf()
    assert fit.shared == "gain"
    assert_allclose(fit.gain, 0.8, rtol=1e-3)


@pytest.mark.slow
def test_standards_calibrate_one_measurement_once(visit, catalog):
    page = visit(**DENSITY_ONLY).press("open, short, load")
    page.sees("choose or upload: open, short, load", "status")
    page.type(load_impedance="1 kohm")
    for name, impedance in {"open": 1e20, "short": 0, "load": 1e3}.items():
        page.upload(name, f"{name}.csv", complex_csv(through_a_stem(impedance)))
    page.upload("source", "probe.csv", complex_csv(through_a_stem(noisy(reading()))))
    page.draws("comparison", -noisy(reading()).imag)
    finds(page, 1.5e11, 1e-3)
    page.type(which="Calibrated measurement").send("saved name", "done").press(
        "Save to catalog"
    ).settle()

    page.upload("source", "unrelated.csv", complex_csv(noisy(reading())))
    page.sees("Calibration is now off", "notice")
    finds(page, 1.5e11, 1e-3)
    (key,) = catalog.search(name="done")["id"]
    page.press("open, short, load").type(source=key)
    finds(page, 1.5e11, 1e-3)
    assert "calibrated a second time" in page.press("open, short, load").text("wrong")


def test_an_example_calibrates_no_other_measurement(visit, catalog):
    read = {name: example(f"synthetic-lab-{name}") for name in ("probe", "open", "short", "load")}
    key = catalog.add(ax.calibrate(read.pop("probe"), **read))
    page = visit(view="experiment", fitted="no").settle()
    page.type(source="synthetic-lab-probe").press("Compare, as typed").settle()
    assert page.page.address()["calibration"] == "standards"
    page.type(source=key).press("Compare, as typed").settle()
    assert page.page.address().keys() == {"view", "source", "fitted"}


@pytest.mark.slow
def test_the_laboratory_example_brings_its_standards(visit):
    page = visit(view="experiment").type(source="synthetic-lab-probe")
    assert page.results["Fit"].ds.trusted
    finds(page, 2e11, 0.005)


@pytest.mark.slow
def test_a_structure_as_the_antenna_calibrated_in_vacuum(visit):
    page = visit(**DENSITY_ONLY).press("Structure").type(structure="crossed-dipoles")
    page.send("part 2 2", "0 0.05 0; 0 0.7 0").press("Experiment").type(antenna="structure")
    page.press("Take the Structure view's").type(port="y", n_pieces=6).press("in vacuum")
    recipe = ax.Recipe.read("crossed-dipoles")
    recipe.table["antenna"] |= {"angle": 45, "azimuth": 0, "sheath": 0.005}
    recipe.table["antenna"]["conductors"]["y_plus"]["points"][1][1] = 0.7
    drift, plasma = 1 + BAND / 2e7, ax.ColdPlasma(2e11, 5e-5, collision_frequency=5e5)
    vacuum, measured = (
        reading(recipe.antenna(), medium, method=ax.Galerkin(6))[:, 1]
        for medium in (ax.Medium(), plasma)
    )
    page.upload("vacuum", "vacuum.csv", complex_csv(drift * vacuum))
    page.upload("source", "source.csv", complex_csv(drift * noisy(measured)))
    finds(page, 2e11, 1e-3)


@pytest.mark.slow
def test_a_flight(visit):
    page = visit(view="experiment").type(source="synthetic-raw-flight")
    fit = page.netcdf()
    assert set(fit.shared.split()) == {"gain", "shunt_capacitance"}
    good = fit.trusted.values
    drawn = np.concatenate([values for _, values in page.series("flight")])
    assert all(np.isclose(each, drawn, 1e-6, 0).any() for each in fit.electron_density[good])
    reasons = " ".join(text for _, texts in page.series("flight", "reason") for text in texts)
    assert not good.all()
    assert all(reason in reasons for reason in fit.reason.values[~good])
    assert page.value("sweep") == str(good.argmax() + 1)
    page.sees(f"{good.sum()} of {good.size} sweeps are trusted.", "verdict")
    assert len(page.csv()) == len(good)

    doubted = np.flatnonzero(~good & (fit.n_points > 0))[0]
    page.type(sweep=doubted + 1).sees(f"no: {fit.reason.values[doubted]}", "fit-values")
    (dropped, *_) = np.flatnonzero(fit.reason == "dropped")
    page.type(sweep=dropped + 1).settle()
    assert page.text("fit-values") == "This sweep has no fit: dropped."
    assert not re.search(r"\bnan\b|singular|exactly at", page.text("scroll"))


@pytest.mark.slow
def test_a_range_of_sweeps_is_counted_and_keeps_what_is_finished(visit, visits, catalog):
    flight = long_flight(2001)
    page = visit(**DENSITY_ONLY, source=catalog.add(flight))
    page.sees("up to 2,000 sweeps. Choose a range", "status")
    visits.held["fitted"] = 2
    page.type(first=1001, last=1005).until_held()
    assert "Fitting: 2 of 5 sweeps" in page.text("busy")
    page.type(sweep=1004).until(lambda: "altitude = 1103 km" in page.text())
    assert page.is_disabled("Save to catalog")

    visits.held.clear()
    # A Stop counts even if the page has yet to act on the change before it.
    stopped = page.until(lambda: page.text("busy")).press("Size and phase", "Stop").netcdf()
    assert stopped.reason.values[2:].tolist() == ["the fit was stopped"] * 3
    page.sees("Stopped after 2 of 5.")
    whole = page.run_script()
    assert_allclose(whole.altitude, flight.altitude[1000:1005])
    assert_allclose(stopped.electron_density[:2], whole.electron_density[:2], rtol=1e-9)
    assert_allclose(page.press("Fit the rest").netcdf().electron_density, whole.electron_density)
    page.draws("comparison", abs(whole.impedance_model[3]))


@pytest.mark.slow
def test_a_day_of_noise_with_a_warm_plasma(visit):
    page = visit(view="experiment", fitted="no").type(antenna="wind-tnr")
    assert "channel width 0.0433" in page.text()
    assert "response shared" in page.text()
    page.type(channel_width=0, uncertainty="", fit_from="10 kHz", fit_to="80 kHz")
    page.assign(
        **dict.fromkeys(("gain", "background", "halo_fraction", "halo_temperature"), "held")
    )
    fit = page.upload("source", "synthetic-day.csv", noise_csv()).netcdf()
    assert_allclose(fit.electron_density, NOISE_DENSITIES, rtol=0.02)
    assert_allclose(fit.electron_temperature, 13 * 11604.5, rtol=0.1)
    assert (fit.n_points == np.sum((NOISE_BAND >= 1e4) & (NOISE_BAND <= 8e4))).all()
    for name in ("voltage_noise_measured", "plasma_frequency", "electron_density"):
        page.draws("flight", fit[name])
    page.draws("comparison", fit.voltage_noise_model.isel(time=0))
    page.draws("comparison", 100 * (1 / fit.model_correction.isel(time=0) - 1))
    page.press("Compare, as typed").type(electron_temperature="20 eV")
    page.draws("comparison", wind_noise(1e7, "20 eV"))


@pytest.mark.slow
@pytest.mark.parametrize("is_reloaded", [False, True])
def test_winds_file_is_saved_while_it_fits_and_its_settings_leave_with_it(
    visit, visits, catalog, is_reloaded
):
    visits.held["fitted"] = 0
    page = visit(**DENSITY_ONLY).upload("source", WIND_FILE, noise_csv()).until_held()
    assert page.value("antenna") == "wind-tnr"
    assert page.is_disabled("Save to catalog")
    page.type(which="Measurement").send("saved name", "wind day").press("Save to catalog")
    page.until(lambda: WIND_FILE in page.text("outcome"))
    assert catalog["wind day"].source_file == WIND_FILE

    page.type(fit_from="9 kHz", angle=30)
    if is_reloaded:
        page.press("Catalog")
        page = visit(**page.page.session.views["experiment"].address(), view="experiment")
        page.sees(f"Upload {WIND_FILE} again", "status")
        assert not page.plots()
    visits.held.clear()
    page.upload("source", "probe.csv", complex_csv(noisy(reading())))
    page.sees("The settings that came with Wind's file are undone.", "notice")
    assert page.value("angle") == "30"
    finds(page.type(angle=45), 1.5e11, 1e-3)
    assert page.page.address().keys() <= {*DENSITY_ONLY, "source", "sweep"}


def test_a_failed_fit_leaves_only_the_measurement_to_save(visit):
    page = visit(**DENSITY_ONLY).settle().upload("source", "flat.csv", csv(size=np.ones(len(BAND))))
    page.sees("No sweep can be fitted", "status")
    assert page.is_disabled("Save to catalog")
    assert page.type(which="Measurement").netcdf().source_file == "flat.csv"
    page.draws("comparison", np.ones(len(BAND)))


def test_an_address_asks_for_its_upload_and_keeps_its_settings_for_it(visit):
    page = visit(view="experiment", source="upload:mine.csv", fitted="no", gain=0.5)
    page.sees("Upload mine.csv again", "status")
    page.upload("source", "mine.csv", complex_csv(reading())).sees("The model has the values")
    assert page.page.address()["gain"] == "0.5"
    visit(view="experiment", source="upload").sees("Upload the file again", "status")
