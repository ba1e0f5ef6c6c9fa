"""The dashboard in a real browser, with its plotted numbers checked against `solve`."""

import json
import os
import socket
import subprocess
import sys
import tomllib
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from browser import CHROMIUM, Tab, chromium, serving
from helpers import ROOT, wait_until
from numpy.testing import assert_allclose

import antxr as ax

BAND = np.linspace(0.3e6, 10.3e6, 500)
MARKUP = "<img src=x onerror=console.error(1)><b>bold</b>"


def probe(density=1e11, frequency=BAND, angle=45, **options):
    plasma = ax.ColdPlasma(density, 5e-5, collision_frequency=2e4)
    return ax.solve(ax.preset("delta-probe", angle=angle), plasma, frequency, **options)


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        stop = pytest.fail if os.environ.get("ANTXR_REQUIRE_BROWSER") else pytest.skip
        stop("chromium is not installed, so the dashboard is not tested")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    catalog = ax.Catalog(tmp_path_factory.mktemp("served") / "catalog")
    ax.save(probe(7e10, outputs="impedance"), catalog.folder.with_name("outside.nc"))
    catalog.add(ax.Recipe.read("rocket-probe").solve(), "rocket-probe")
    catalog.add(ax.Recipe.read("paper-fig2").solve(), "paper-fig2")
    marked_up = probe(3e11, outputs="impedance").assign_attrs(title=MARKUP)
    catalog.add(marked_up, MARKUP, note=MARKUP)
    return catalog


@pytest.fixture(scope="module")
def address(browser, catalog):
    with serving(catalog.folder) as address:
        yield address


@pytest.fixture
def new_tab(browser):
    tabs = []

    def make():
        tabs.append(Tab(browser))
        return tabs[-1]

    yield make
    for tab in tabs:
        tab.page.context.close()
        assert not tab.faults


@pytest.fixture
def tab(new_tab):
    return new_tab()


def test_explore(tab, address):
    tab.open(address).draws("spectrum", probe().impedance.real)
    assert tab.shows("spectrum", probe().impedance_theory.imag)
    assert any("thick_wire" in " ".join(each["reason"]) for each in tab.series("spectrum"))
    tab.draws("wire", probe(frequency=8e5, n_samples=400).current.real)
    tab.until(lambda: tab.series("potential"))
    assert tab.page.evaluate("document.querySelector('#main').scrollWidth") <= 1366 - 315

    tab.page.locator(".plot-spectrum").click(position={"x": 300, "y": 120})
    box = tab.page.locator(".field-at input")
    tab.until(lambda: box.input_value() != "0.8 MHz")
    clicked = probe(frequency=box.input_value(), n_samples=400)
    assert 4e6 < clicked.frequency < 8e6
    tab.draws("wire", clicked.sigma.real)

    tab.press("Pin this curve")
    tab.type("electron_density", "2e5 cm^-3")
    tab.draws("spectrum", probe(2e11).impedance.real)
    assert tab.shows("spectrum", probe().impedance.real)
    tab.press("exp(+jωt)")
    tab.draws("spectrum", -probe(2e11).impedance.imag)
    assert tab.shows("spectrum", -probe().impedance.imag)

    tab.page.reload()
    tab.draws("spectrum", -probe(2e11).impedance.imag)
    assert tab.shows("spectrum", -probe().impedance.imag)


def test_maps_and_other_media(tab, address):
    tab.open(address, num=40, lower="angle", form="magnitude-phase")
    band = np.linspace(0.3e6, 10.3e6, 40)
    size = abs(probe(frequency=band, angle=range(0, 91, 2), outputs="impedance").impedance)
    tab.until(lambda: tab.shows("map", size) or tab.shows("map", size.T))
    tab.press("over altitude")
    tab.sees("choose the medium Ionosphere")
    tab.press("Ionosphere")
    plasma = ax.ColdPlasma.from_profile(ax.ionosphere("2020-03-20T12:00", 65, 19, 3e5, f107=70))
    antenna = ax.preset("delta-probe", angle=45)
    tab.draws("spectrum", abs(ax.solve(antenna, plasma, band).impedance))
    tab.until(lambda: any(len(each["value"]) == 53 * 40 for each in tab.series("map")))
    tab.press("At one frequency")
    tab.press("ε, η or μ")
    tab.draws("spectrum", abs(ax.solve(antenna, ax.Medium(1, -100), band).impedance))


def test_wrong_input_keeps_the_last_good_plot(tab, address):
    tab.open(address).draws("spectrum", probe().impedance.real)
    for key, wrong, message, right in [
        ("radius", "3 kHz", "radius", "0.0075"),
        ("num", "1000000", "2,000", "500"),
        ("sheath", MARKUP, "<b>bold</b>", "0"),
    ]:
        tab.type(key, wrong)
        tab.sees(message, "#sidebar .error")
        assert tab.shows("spectrum", probe().impedance.real)
        tab.type(key, right)


def test_download_save_and_reproduce(tab, address, catalog, tmp_path):
    expected = probe(4e10).impedance
    tab.open(address, electron_density="4e10").draws("spectrum", expected.real)
    assert_allclose(ax.load(tab.download(".download-nc", tmp_path)).impedance, expected)
    table = pd.read_csv(tab.download(".download-csv", tmp_path))
    assert_allclose(table["impedance_imag (ohm)"], expected.imag)

    tab.press("Recipe and Python")
    toml, python = (
        tab.page.locator(f".code-{kind} textarea").input_value() for kind in ("toml", "python")
    )
    assert_allclose(ax.Recipe(tomllib.loads(toml)).solve().impedance, expected)
    tab.page.context.grant_permissions(["clipboard-read"])
    tab.page.get_by_role("button", name="Copy").last.click()
    tab.until(lambda: tab.page.evaluate("navigator.clipboard.readText()") == python)
    exec(python, script := {})
    assert_allclose(script["ds"].impedance, expected)

    tab.page.locator(".share-name input").fill("../saved")
    tab.press("Save to catalog")
    tab.sees("Saved to the catalog")
    assert_allclose(catalog["../saved"].impedance, expected)


def test_convergence(tab, address):
    tab.open(address, view="convergence")
    rod, medium = ax.Rod(10, 1e-3), ax.Medium(1, -1)
    for name, method in {"collocation": ax.Collocation, "galerkin": ax.Galerkin}.items():
        ds = ax.solve(rod, medium, 1e5, method=method(range(1, 51)))
        tab.draws(name, ds.r_phi_real)
        assert tab.shows(name, ds.condition_number)
    tab.choose("field-figure", "Figure 5: σ and Φ, cubic")
    tab.draws("collocation", ax.Recipe.read("paper-fig5").solve().sigma.squeeze().real)
    tab.type("n_segments", "1..500")
    tab.sees("limit", "#sidebar .error")


def upload(tab, name, content):
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    tab.page.locator(".upload input").set_input_files(file)


def test_upload_hint_and_fit(tab, address, tmp_path):
    tab.open(address, view="experiment").sees("synthetic-spectrum.csv", ".reading")
    upload(tab, "huge.csv", bytes(21 * 10**6))
    tab.sees("the limit for an upload is 14 MB")

    example = ax.examples()["synthetic-spectrum"]
    upload(tab, "mine.csv", f"# {MARKUP}\n{example.read_text()}".replace(" (MHz)", "").encode())
    tab.sees("states no unit", "#sidebar .error")
    tab.choose("hint-frequency_unit", "MHz")
    tab.sees("<b>bold</b>", ".reading")
    assert tab.shows("comparison", ax.read_measurement(example).impedance.imag)

    tab.press("Fit")
    tab.sees("±", ".fit-values")
    fitted = ax.load(tab.download(".download-nc", tmp_path))
    assert_allclose(fitted.electron_density, 1.2e11, rtol=0.01)
    tab.draws("comparison", ax.rerun(fitted).impedance.real)


def test_many_sweeps_fit_while_another_visitor_works(new_tab, address):
    fitter = new_tab().open(address, view="experiment", source="synthetic-flight", sheath="0.01")
    other = new_tab().open(address.replace("localhost", "127.0.0.1"))
    fitter.until(lambda: fitter.series("spectrogram"))
    other.draws("spectrum", probe().impedance.real)

    fitter.press("Fit")
    fitter.page.locator("progress").wait_for()
    other.type("electron_density", "5e10")
    other.draws("spectrum", probe(5e10).impedance.real)
    assert not fitter.series("profile")
    assert fitter.page.locator(".field-electron_density input").input_value() == "1e5 cm^-3"

    (density,) = fitter.until(lambda: fitter.series("profile"))[:1]
    truth = ax.ionosphere("2020-03-20T12:00", 65, 19, density["at"], f107=70).electron_density
    assert_allclose(density["value"], truth, rtol=0.01)


def test_catalog(tab, address, catalog, tmp_path):
    def row(text):
        return tab.page.locator(".entries .tabulator-row").filter(has_text=text)

    rocket = catalog["rocket-probe"].impedance
    tab.open(address).until(lambda: tab.series("spectrum"))
    tab.press("Catalog")
    tab.draws("entry", rocket.sel(angle=90).real)
    row("<b>bold</b>").click(modifiers=["Control"])
    tab.until(lambda: tab.shows("entry", probe(3e11).impedance.real))
    tab.sees("<b>bold</b>", ".provenance")

    tab.type("terms", "eta=-1; n_segments=40")
    tab.sees("1 found")
    row("paper-fig2").click()
    tab.sees("figure 2", ".provenance")
    tab.choose("field-variable", "condition_number")
    tab.choose("field-at-eta", "-1")
    expected = catalog["paper-fig2"].condition_number
    tab.until(lambda: not tab.shows("entry", expected.sel(eta=1)))
    tab.draws("entry", expected.sel(eta=-1))
    assert_allclose(ax.load(tab.download(".download-nc", tmp_path)).eta, -1)
    tab.page.reload()
    tab.draws("entry", expected.sel(eta=-1))


def test_no_address_reaches_a_file_outside(tab, address, catalog):
    for path in ("../outside.nc", catalog.folder.with_name("outside.nc")):
        tab.open(address, view="catalogue", entries=path).sees("no such entry")
        assert not tab.series("entry")
    tab.open(address, view="experiment", source=path, medium="profile", path=path)
    tab.sees("synthetic-spectrum.csv", ".reading")


def test_on_another_address_it_is_read_only_and_can_ask_for_a_login(tab, catalog, tmp_path):
    (tmp_path / "users.json").write_text(json.dumps({"user": "secret"}))
    options = ["--origin", "plasma.example", "--basic-auth", tmp_path / "users.json"]
    with serving(catalog.folder, *options) as address:
        tab.open(address)
        assert urlsplit(tab.page.url).path == "/login"
        tab.page.locator("[name=username]").fill("user")
        tab.page.locator("[name=password]").fill("secret")
        tab.page.keyboard.press("Enter")
        tab.page.locator(".switch-view").wait_for()
        tab.draws("spectrum", probe().impedance.real)
        assert tab.page.get_by_role("button", name="Save to catalog").is_disabled()
        tab.page.goto("about:blank")


def test_panel_serve(tab, catalog):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def answers():
        with socket.socket() as caller:
            return caller.connect_ex(("127.0.0.1", port)) == 0

    command = [sys.executable, "-m", "panel", "serve", ROOT / "dashboards/explorer.py"]
    command += ["--address", "127.0.0.1", "--port", str(port), "--args", catalog.folder]
    with subprocess.Popen(command) as server:
        try:
            wait_until(answers)
            tab.open(f"http://localhost:{port}/explorer", view="catalogue")
            tab.draws("entry", catalog["rocket-probe"].impedance.sel(angle=0).real)
            tab.page.goto("about:blank")
        finally:
            server.terminate()
