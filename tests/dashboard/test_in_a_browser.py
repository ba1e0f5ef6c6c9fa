"""The dashboard in Chromium, with a real server and its worker processes.

These few tests share one browser and one server. They check what only a browser can: that each view
is drawn and fits, and what the mouse, the keyboard, the history and the connection do.
"""

import json
import os
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from browser import CHROMIUM, MARKUP, Tab, chromium, serving
from dashboard_cases import (
    COARSE,
    LOSSY,
    SMALL,
    box_stl,
    complex_csv,
    long_flight,
    noise_csv,
    noisy,
    probe,
    reading,
    warm_probe,
)
from helpers import ROOT, wait_until
from numpy.testing import assert_allclose

import antxr as ax

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    catalog = ax.Catalog(tmp_path_factory.mktemp("served") / "catalog")
    catalog.add(long_flight(2000), "long")
    catalog.add(probe(2e11, angle=np.arange(0, 91, 10), outputs="impedance"), "swept")
    marked_up = probe(3e11, angle=43, outputs="impedance").assign_attrs(title=MARKUP)
    catalog.add(marked_up, MARKUP, note=MARKUP)
    return catalog


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        stop = pytest.fail if os.environ.get("ANTXR_REQUIRE_BROWSER") else pytest.skip
        stop("chromium is not installed, so the dashboard is not tested in a browser")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def address(browser, catalog):
    with serving(catalog.folder) as address:
        yield address


@pytest.fixture
def new_tab(browser):
    tabs = []

    def make():
        tabs.append(Tab(browser, poll_ms=250))
        return tabs[-1]

    yield make
    for tab in tabs:
        tab.page.context.close()
        assert not tab.faults


@pytest.fixture
def tab(new_tab):
    return new_tab()


def button(tab, label):
    return tab.page.get_by_role("button", name=label, exact=True)


def test_explore_opens_warm_fills_the_window_and_answers_the_mouse(tab, address):
    def bottom_and_height():
        place = tab.page.locator(".plot-wire .bk-Figure").first.bounding_box()
        return place["y"] + place["height"], place["height"]

    band = np.linspace(0.3e6, 10.3e6, 500)
    cold = probe(frequency=band, outputs="impedance")
    tab.open(address).draws("spectrum", warm_probe(band, outputs="impedance").impedance.real)
    assert tab.shows("spectrum", cold.impedance.real)
    assert tab.shows("spectrum", 1.399625 * np.arange(2, 8), "x")
    tab.draws("wire", warm_probe(8e5, n_samples=400).current.real)
    tab.until(lambda: any(each.startswith("Cold plasma") for each in tab.titles()))
    tab.until(lambda: 700 < bottom_and_height()[0] <= 768)
    tab.until(tab.fits)

    tab.press("Cold electrons")
    tab.draws("spectrum", cold.impedance_theory.imag)
    assert any("thick_wire" in " ".join(each["reason"]) for each in tab.series("spectrum"))
    n_flagged = np.count_nonzero(cold.quality_flag)
    tab.sees(f"{n_flagged} of 500 points are doubtful, mostly because the ground plane")
    tab.page.locator(".plot-spectrum").click(position={"x": 300, "y": 120})
    box = tab.page.locator(".field-at input")
    tab.until(lambda: box.input_value() != "0.8 MHz")
    clicked = probe(frequency=box.input_value(), n_samples=400)
    assert 4e6 < clicked.frequency < 8e6
    tab.draws("wire", clicked.current.real)
    tab.sees(f"Z = {clicked.impedance.real.item():.5g}", ".impedance-at")
    tab.sees(f"{abs(clicked.impedance.imag.item()):.5g} i Ω", ".impedance-at")

    small = bottom_and_height()[1]
    tab.page.set_viewport_size({"width": 1920, "height": 1080})
    tab.until(lambda: 1012 < bottom_and_height()[0] <= 1080)
    assert bottom_and_height()[1] > small + 140
    assert not tab.page.get_by_text("tilted_plane").is_visible()
    tab.page.locator(".flags summary").click()
    tab.sees("tilted_plane", ".flags")


def test_what_is_handed_out_is_what_is_drawn(tab, address, catalog, in_tmp):
    pinned, expected = (1 / probe(density).impedance.conj() for density in (1e11, 4e10))
    tab.open(address, **SMALL, quantity="admittance", lower="angle").press("Pin this curve")
    tab.type("sheath", MARKUP)
    tab.sees("<b>bold</b>", "#sidebar .wrong")
    assert button(tab, "Pin this curve").is_disabled()
    tab.type("electron_density", "4e10")
    tab.press("exp(+jωt)")
    tab.type("sheath", "0")
    for values in (expected, pinned):
        tab.draws("spectrum", values.imag)
    mapped = 1 / probe(4e10, angle=range(0, 91, 2), outputs="impedance").impedance.conj()
    tab.until(lambda: any(tab.shows("second-map", each.imag) for each in (mapped, mapped.T)))
    assert_allclose(ax.load(tab.download("netCDF", in_tmp)).admittance, expected)

    tab.press("Share ▾")
    python = tab.page.locator(".code-python").input_value()
    tab.page.context.grant_permissions(["clipboard-read"])
    tab.page.get_by_role("button", name="Copy").last.click()
    tab.until(lambda: tab.page.evaluate("navigator.clipboard.readText()") == python)
    exec(python, script := {})
    assert_allclose(script["ds"].admittance, expected)
    tab.page.locator(".share-name input").fill("../saved")
    tab.press("Save to catalog")
    tab.sees("Saved to the catalog")
    assert_allclose(catalog["../saved"].admittance, expected)
    tab.choose("share-which", "Pin 1")
    tab.press("Share ▾")
    assert_allclose(pd.read_csv(tab.download("CSV", in_tmp))["admittance_imag (S)"], pinned.imag)


def test_during_a_long_fit_only_the_measurement_is_shared_and_stop_keeps_sweeps(
    new_tab, address, catalog, tmp_path
):
    (key,) = catalog.search(name="long")["id"]
    query = {"view": "experiment", "source": key, "fitted": "yes", "free": "electron_density"}
    tab = new_tab().open(address, **query, sheath="1 cm")
    busy = tab.page.locator(".busy")
    tab.page.locator("progress[value]:not([value='0.0'])").wait_for(state="attached")
    assert "of 2,000 sweeps" in busy.inner_text()
    tab.press("Share ▾")
    tab.sees("Not available. It is still being worked out.", ".share")
    assert button(tab, "Save to catalog").is_disabled()
    tab.choose("share-which", "Measurement")
    tab.press("Share ▾")
    assert ax.load(tab.download("netCDF", tmp_path)).sizes["altitude"] == 2000

    spectrogram = tab.page.locator(".plot-flight .bk-Figure").first
    spectrogram.click(position={"x": 150, "y": 140}, delay=600)  # a slow click counts too
    box = tab.page.locator(".field-sweep input")
    tab.sees(f"altitude = {99 + int(tab.until(box.input_value))} km")

    # Another visitor is not held up, and changes nothing of this one's.
    other = new_tab().open(address.replace("localhost", "127.0.0.1"), view="experiment", **LOSSY)
    other.type("electron_density", "1.5e11")
    other.until(lambda: "electron_density=1.5e11" in other.page.url)
    other.sees("The model has the values on the left")
    other.page.close()
    assert tab.page.locator(".field-electron_density input").input_value() == "1e5 cm^-3"

    # An edit cancels an earlier Stop, so the server must have taken this one first.
    tab.type("sweep", "1")
    tab.sees("altitude = 100 km")
    tab.sees("of 2,000 sweeps", ".busy")
    tab.press("Stop")
    button(tab, "Fit the rest").wait_for()
    tab.press("Share ▾")
    tab.choose("share-which", "Fit")
    tab.press("Share ▾")
    fit = ax.load(tab.download("netCDF", tmp_path))
    assert 0 < fit.electron_density.count() < 2000
    tab.draws("comparison", abs(fit.impedance_model[0]))
    tab.until(tab.fits)


def test_the_catalog_overlays_by_keyboard_and_the_other_views_are_drawn(tab, address, catalog):
    swept = catalog["swept"].impedance
    tab.open(address, view="catalogue", entries="swept", **{"at.angle": 9})
    tab.draws("entry", swept.sel(angle=90).real)
    sizes = tab.page.locator(".entries.scroll").evaluate(
        "e => [e.clientHeight, ...Array.from(e.querySelectorAll('tr'), row => row.offsetHeight)]"
    )
    assert all(sizes[0] % height == 0 for height in sizes[1:])
    for expected in (min(catalog.search()["name"]), "swept"):
        tab.page.locator(".entries th button", has_text="name").press("Enter")
        tab.sees(expected, ".entries tbody tr:first-child")
    tab.page.locator(".entries tr[tabindex='0']").press("ArrowDown")
    tab.page.keyboard.press("ArrowDown")
    tab.page.keyboard.press("Space")
    tab.draws("entry", probe(3e11, angle=43).impedance.real)
    tab.draws("entry", swept.sel(angle=40).real)
    tab.sees("<b>bold</b>", ".provenance")
    tab.until(tab.fits)

    tab.press("Free plot")
    tab.until(lambda: tab.shows("free", abs(swept.sel(angle=40)), "magnitude"))
    tab.until(tab.fits)
    tab.press("Convergence")
    ds = ax.solve(ax.Rod(10, 1e-3), ax.Medium(1, -1), 1e5, method=ax.Galerkin(range(1, 51)))
    tab.draws("galerkin", ds.r_phi_real)
    assert tab.page.locator(".plot-galerkin .bk-Figure").first.bounding_box()["width"] > 280
    tab.press("Published")
    tab.press("Picture")
    tab.until(lambda: tab.series("wind") and tab.series("published"))


def test_settings_and_uploads_go_when_their_reason_does(tab, address):
    tab.open(address, view="experiment", fitted="no")
    tab.upload("source", "huge.csv", bytes(21 * 10**6))
    tab.sees("the limit for an upload is 14 MB")
    tab.choose("field-source", "synthetic-lab-probe (example)")
    tab.until(lambda: "calibration=standards" in tab.page.url)
    tab.upload("source", "wi_h1_wav_synthetic.csv", noise_csv())
    tab.sees("The settings that came with the example are undone.")
    tab.until(lambda: tab.series("flight") and "antenna=wind-tnr" in tab.page.url)
    tab.upload("source", "mine.csv", f"# {MARKUP}\n".encode() + complex_csv(noisy(reading())))
    tab.sees("The settings that came with Wind's file are undone.")
    tab.sees("<b>bold</b>", ".reading")
    tab.sees("1.500", ".value-electron_density")
    tab.press("Reset this view")
    tab.sees("A reset discards mine.csv.")

    tab.open(address, **COARSE).until(lambda: tab.series("spectrum"))
    tab.until(tab.fits)
    (colours,) = (
        each["value"]
        for each in tab.series("structure", "colour")
        if not each["at"] and len(each["value"]) > 9
    )
    assert len(colours) >= 100
    assert len(set(colours)) > 10
    before, place = (
        tab.series("structure", "xs"),
        tab.page.locator(".plot-structure").bounding_box(),
    )
    tab.page.mouse.move(place["x"] + 150, place["y"] + 150)
    tab.page.mouse.down()
    tab.page.mouse.move(place["x"] + 220, place["y"] + 170, steps=3)
    tab.page.mouse.up()
    tab.until(lambda: tab.series("structure", "xs") != before)
    tab.page.locator(".field-azimuth input").fill("70")
    tab.press("Self and mutual")
    tab.until(lambda: tab.series("ports") and "azimuth=70" in tab.page.url)
    tab.press("Axes and potential")
    tab.until(lambda: tab.series("axes") and tab.series("potential"))

    tab.upload("surface", "big.stl", box_stl((3, 4, 5)))
    tab.fill("[data-on='part 2 3']", "m")
    tab.sees("−2.5 to 2.5", ".extents")
    tab.until(lambda: not tab.series("potential"))
    tab.choose("field-structure", "crossed-dipoles")
    tab.press("Cancel")
    assert tab.page.locator(".parts tbody tr").count() == 3
    tab.until(lambda: tab.page.locator(".field-structure select").input_value() == "cubesat-probe")


def test_the_address_the_login_and_a_lost_connection(tab, catalog, tmp_path):
    def log_in(password):
        tab.page.locator("[name=username]").fill("user")
        tab.page.locator("[name=password]").fill(password)
        tab.page.keyboard.press("Enter")

    (tmp_path / "users.json").write_text(json.dumps({"user": "secret"}))
    options = ["--origin", "https://Plasma.Example", "--basic-auth", tmp_path / "users.json"]
    with serving(catalog.folder, *options) as address:
        tab.open(f"{address}logout").sees("You are logged out")
        tab.open(address, **SMALL, electron_density="2e5 cm^-3")
        assert urlsplit(tab.page.url).path == "/login"
        log_in("wrong")
        tab.sees("Wrong user name or password")
        log_in("secret")
        tab.page.locator(".switch-view").wait_for()
        tab.draws("spectrum", probe(2e11).impedance.real)
        tab.press("Share ▾")
        tab.page.locator(".code-python").wait_for()
        assert button(tab, "Save to catalog").is_disabled()

        tab.type("electron_density", "3e11")
        tab.draws("spectrum", probe(3e11).impedance.real)
        tab.page.go_back()
        tab.draws("spectrum", probe(2e11).impedance.real)
        assert tab.page.locator(".field-electron_density input").input_value() == "2e5 cm^-3"
        tab.page.go_forward()
        tab.draws("spectrum", probe(3e11).impedance.real)

        tab.press("Free plot")
        tab.until(lambda: "view=free" in tab.page.url)
        tab.page.reload()
        tab.until(lambda: tab.shows("free", abs(probe(3e11).impedance), "magnitude"))
        assert not tab.faults
    tab.page.locator("dialog:modal").get_by_text("The connection to the server is lost").wait_for()
    tab.faults.clear()  # the browser reports the closed connection too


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
            tab.open(f"http://localhost:{port}/explorer", view="catalogue", entries=MARKUP)
            tab.draws("entry", catalog[MARKUP].impedance.real)
            tab.page.goto("about:blank")
        finally:
            server.terminate()
