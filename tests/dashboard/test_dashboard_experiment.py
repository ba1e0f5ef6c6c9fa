"""The Experiment view in a real browser, with its numbers checked against `fit` and the truth."""

import numpy as np
import pandas as pd
import pytest
from browser import MARKUP
from numpy.testing import assert_allclose

import antxr as ax

BAND = np.linspace(1e6, 8e6, 60)
PLASMA = ax.ColdPlasma(1.5e11, 5e-5, collision_frequency=5e5)
LOSSY = {"collision_frequency": "5e5"}
PROBE = ax.preset("delta-probe", angle=45, sheath=0.005)


def example(name):
    return ax.read_measurement(ax.examples()[name])


def reading(antenna=PROBE, medium=PLASMA, **options):
    """With exp(+jωt), as an instrument has it."""
    ds = ax.solve(antenna, medium, BAND, outputs="impedance", **options)
    return ds.impedance.values.conj()


def noisy(values):
    return values * (1 + np.random.default_rng(1).normal(0, 1e-3, (len(BAND), 2)) @ [1, 1j])


def csv(**columns):
    headings = {"R": "R (ohm)", "X": "X (ohm)", "size": "|Z| (ohm)"}
    table = {"frequency (Hz)": BAND} | {headings[key]: each for key, each in columns.items()}
    return pd.DataFrame(table).to_csv(index=False).encode()


def complex_csv(values):
    return csv(R=values.real, X=values.imag)


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    catalog = ax.Catalog(tmp_path_factory.mktemp("served"))
    flight = example("synthetic-flight")
    rows = np.arange(2000) % flight.sizes["altitude"]
    heights = np.linspace(1e5, 3e5, len(rows))
    catalog.add(flight.isel(altitude=rows).assign_coords(altitude=heights), "long")
    return catalog


def density(tab):
    """As the page prints it."""
    shown = tab.page.locator(".value-electron_density .total")
    text = shown.inner_text() if shown.count() else ""
    return float(text[1:].split()[0]) * 1e11 if "×10¹¹" in text else np.nan


def finds(tab, expected, tolerance):
    tab.until(lambda: density(tab) == pytest.approx(expected, rel=tolerance))


def test_it_opens_on_a_fit_and_takes_an_upload(tab, address, tmp_path):
    tab.open(address, view="free").press("Experiment")
    tab.sees("yes; ±", ".fit-values")
    finds(tab, 1.2e11, 0.002)
    exec(tab.page.locator(".code-python").input_value(), script := {})
    tab.draws("comparison", abs(script["ds"].impedance))
    tab.until(tab.fits)
    noise, systematic = (float(script["ds"][f"sheath_{part}"]) for part in ("std", "systematic"))
    total = tab.page.locator(".value-sheath .total").inner_text()
    assert float(total.split("± ")[1].split(")")[0]) == pytest.approx(
        1e3 * np.hypot(noise, systematic), rel=0.06
    )
    tab.sees(f"noise ± {1e6 * noise:.2g} µm", ".value-sheath")

    tab.upload("source", "huge.csv", bytes(21 * 10**6))
    tab.sees("the limit for an upload is 14 MB")
    content = f"# {MARKUP}\n".encode() + csv(size=0.8 * abs(reading())).replace(b" (Hz)", b"")
    tab.upload("source", "mine.csv", content)
    tab.sees("states no unit", "#sidebar .wrong")
    tab.press("Compare, as typed")
    tab.choose("field-frequency_unit", "Hz")
    tab.sees("<b>bold</b>", ".reading")
    tab.unfold("Instrument")
    tab.type("gain", "0.5")
    tab.type("collision_frequency", "5e5")
    typed = ax.ColdPlasma(1e11, 5e-5, collision_frequency=5e5)
    tab.draws("comparison", 0.5 * abs(reading(medium=typed)))

    tab.unfold("The instrument's")
    for name, role in {"sheath": "held", "collision_frequency": "held", "gain": "free"}.items():
        tab.choose(f"role-{name}", role)
    tab.type("uncertainty", "radius=1 mm")
    tab.press("Fit")
    finds(tab, 1.5e11, 1e-4)
    fitted = ax.load(tab.download("netCDF", tmp_path))
    assert fitted.free == "electron_density gain"
    assert_allclose(fitted.gain, 0.8, rtol=1e-4)
    assert fitted.gain_systematic > 0.01


def test_column_hints_each_part_of_the_instrument_and_a_shared_role(tab, address, tmp_path):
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
    table = pd.DataFrame(
        {"frequency (Hz)": BAND, "one (ohm)": values.imag, "two (ohm)": values.real}
    )

    tab.open(address, view="experiment", free="electron_density", fitted="no", **LOSSY)
    tab.upload("source", "odd.csv", table.to_csv(index=False).encode())
    tab.page.get_by_label("Column with the resistance").select_option(label="2: two (ohm)")
    tab.page.get_by_label("Column with the reactance").select_option(label="1: one (ohm)")
    tab.press("Compare, as typed")  # a fit would draw its outliers apart
    tab.draws("comparison", values.real)
    tab.unfold("Instrument")
    for name, value in (settings | {"electron_density": 1.5e11}).items():
        tab.type(name, str(value))
    tab.draws("comparison", seen.real)

    tab.type("gain", "0.5")
    tab.unfold("The instrument's")
    tab.choose("role-gain", "shared")
    tab.press("Fit")
    finds(tab, 1.5e11, 1e-3)
    fitted = ax.load(tab.download("netCDF", tmp_path))
    assert fitted.shared == "gain"
    assert_allclose(fitted.gain, 0.8, rtol=1e-3)


def test_calibration_and_a_structure_as_the_antenna(tab, address):
    def seen(impedance):
        """Through a stem, across a stray capacitance, and with a gain."""
        omega = 2 * np.pi * BAND
        return 0.9 / (1 / (impedance + 5 + 1e-7j * omega) + 3e-12j * omega)

    tab.open(address, view="experiment", fitted="yes", free="electron_density", **LOSSY)
    tab.upload("source", "probe.csv", complex_csv(seen(noisy(reading()))))
    tab.unfold("Calibration")
    tab.press("open, short, load")
    tab.sees("choose or upload: open, short, load")
    tab.type("load_impedance", "1 kohm")
    for name, impedance in {"open": 1e20, "short": 0, "load": 1e3}.items():
        tab.upload(name, f"{name}.csv", complex_csv(seen(impedance)))
    tab.draws("comparison", -noisy(reading()).imag)
    finds(tab, 1.5e11, 1e-3)

    tab.press("Structure")
    tab.choose("field-structure", "crossed-dipoles")
    tab.fill("[data-on='part 2 2']", "0 0.05 0; 0 0.7 0")
    tab.sees("Changed by you")
    tab.press("Experiment")
    tab.choose("field-antenna", "A structure of wires and bodies")
    tab.press("Take the Structure view's")
    tab.choose("field-port", "y")
    tab.unfold("Mesh")
    tab.type("n_pieces", "6")
    recipe = ax.Recipe.read("crossed-dipoles")
    recipe.table["antenna"] |= {"angle": 45, "azimuth": 0, "sheath": 0.005}
    recipe.table["antenna"]["conductors"]["y_plus"]["points"][1][1] = 0.7
    drift, plasma = 1 + BAND / 2e7, ax.ColdPlasma(2e11, 5e-5, collision_frequency=5e5)
    tab.unfold("Calibration")
    tab.press("in vacuum")
    for key, medium in {"vacuum": ax.Medium(), "source": plasma}.items():
        values = reading(recipe.antenna(), medium, method=ax.Galerkin(6))[:, 1]
        tab.upload(
            key, f"{key}.csv", complex_csv(drift * (noisy(values) if key == "source" else values))
        )
    finds(tab, 2e11, 1e-3)


def test_a_flight(tab, address, tmp_path):
    name = "synthetic-raw-flight"
    tab.open(address, view="experiment", fitted="no").choose("field-source", f"{name} (example)")
    tab.sees("Click another below")
    tab.until(lambda: tab.page.locator(".value-gain").count())
    fit = ax.load(tab.download("netCDF", tmp_path))
    assert set(fit.shared.split()) == {"gain", "shunt_capacitance"}
    good = fit.trusted.values

    def drawn():
        return [value for each in tab.series("flight") for value in each["value"]]

    tab.until(
        lambda: all(np.isclose(each, drawn(), 1e-6, 0).any() for each in fit.electron_density[good])
    )
    reasons = " ".join(reason for each in tab.series("flight") for reason in each["reason"])
    assert not good.all()
    assert all(reason in reasons for reason in fit.reason.values[~good])
    tab.until(tab.fits)

    box, first = tab.page.locator(".field-sweep input"), str(good.argmax() + 1)
    assert box.input_value() == first
    spectrogram = tab.page.locator(".plot-flight .bk-Figure").first
    spectrogram.click(position={"x": 150, "y": 140}, delay=600)  # a slow click counts too
    tab.until(lambda: box.input_value() != first)
    (dim,) = fit.trusted.dims
    tab.draws("comparison", abs(fit.impedance_model.isel({dim: int(box.input_value()) - 1})))
    tab.type("sweep", str(good.argmin() + 1))
    tab.sees(f"{good.sum()} of {good.size} sweeps are trusted.", ".verdict")
    tab.sees(f"no: {fit.reason.values[good.argmin()]}", ".fit-values")
    assert len(pd.read_csv(tab.download("CSV", tmp_path), comment="#")) == len(good)


def test_a_day_of_noise_with_a_warm_plasma(tab, address, tmp_path):
    band, densities = np.geomspace(8e3, 9e4, 57), np.array([6e6, 9e6, 1.4e7])
    times = pd.date_range("2001-02-03", periods=3, freq="h")

    def noise(density, temperature):
        plasma = ax.WarmPlasma(
            density, 0, temperature, halo_fraction=0.04, halo_temperature="60 eV", ions={"H+": 1}
        )
        return ax.solve(ax.preset("wind-tnr"), plasma, band, outputs="impedance").voltage_noise

    made = noise(densities, "13 eV").transpose(..., "frequency").values
    made = made * np.random.default_rng(2).normal(1, 0.01, made.shape)
    table = {"time": times.repeat(len(band)), "frequency (Hz)": np.tile(band, 3)}
    content = pd.DataFrame(table | {"noise (V^2/Hz)": made.ravel()}).to_csv(index=False)

    tab.open(address, view="experiment", fitted="no")
    tab.page.locator(".field-antenna select").select_option("wind-tnr")
    tab.sees("channel width 0.0433")
    tab.unfold("Instrument")
    tab.type("channel_width", "0")
    tab.unfold("The instrument's")
    for name in ("gain", "background", "halo_fraction", "halo_temperature"):
        tab.choose(f"role-{name}", "held")
    tab.type("uncertainty", "")
    tab.unfold("Band")
    tab.type("fit_from", "10 kHz")
    tab.type("fit_to", "80 kHz")
    tab.upload("source", "synthetic-day.csv", content.encode())
    tab.until(lambda: tab.page.locator(".value-electron_temperature").count())
    fit = ax.load(tab.download("netCDF", tmp_path))
    assert_allclose(fit.electron_density, densities, rtol=0.02)
    assert_allclose(fit.electron_temperature, 13 * 11604.5, rtol=0.1)
    inside = (band >= 1e4) & (band <= 8e4)
    assert (fit.n_points == inside.sum()).all()
    tab.draws("flight", fit.voltage_noise_measured.transpose(..., "frequency"))
    tab.draws("flight", fit.plasma_frequency)
    tab.draws("flight", fit.electron_density)
    tab.draws("comparison", fit.voltage_noise_model.isel(time=0))
    tab.draws("comparison", 100 * (1 / fit.model_correction.isel(time=0) - 1))

    tab.press("Compare, as typed")
    tab.type("electron_temperature", "20 eV")
    tab.draws("comparison", noise(1e7, "20 eV"))


def test_a_long_fit_holds_up_no_other_visitor_and_can_be_stopped(new_tab, address, catalog):
    other = new_tab().open(address.replace("localhost", "127.0.0.1"), view="experiment", **LOSSY)
    (key,) = catalog.search(name="long")["id"]
    fitter = new_tab().open(address, view="experiment", source=key, fitted="yes", n_segments=256)
    fitter.page.locator("progress[value]").wait_for(state="attached")
    other.type("electron_density", "1.5e11")
    model = ax.solve(PROBE, PLASMA, example("synthetic-spectrum").frequency).impedance
    other.draws("comparison", model.real)

    assert fitter.page.locator(".field-electron_density input").input_value() == "1e5 cm^-3"
    fitter.press("Stop")
    fitter.sees("The model has the values on the left")
    assert "fitted=no" in fitter.page.url
