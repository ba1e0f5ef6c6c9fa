"""The dashboard in a real browser, with its plotted numbers checked against `solve`."""

import json
import socket
import subprocess
import sys
import tomllib
from dataclasses import replace
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from browser import MARKUP, serving
from helpers import ROOT, wait_until
from numpy.testing import assert_allclose

import antxr as ax

BAND = np.linspace(0.3e6, 10.3e6, 500)
COLD = {"electrons": "cold"}


def probe(density=1e11, frequency=BAND, angle=45, **options):
    plasma = ax.ColdPlasma(density, 5e-5, collision_frequency=2e4)
    return ax.solve(ax.preset("delta-probe", angle=angle), plasma, frequency, **options)


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    catalog = ax.Catalog(tmp_path_factory.mktemp("served") / "catalog")
    ax.save(probe(7e10, outputs="impedance"), catalog.folder.with_name("outside.nc"))
    catalog.add(ax.Recipe.read("rocket-probe").solve(), "rocket-probe")
    catalog.add(ax.Recipe.read("paper-fig2").solve(), "paper-fig2")
    marked_up = probe(3e11, outputs="impedance").assign_attrs(title=MARKUP)
    catalog.add(marked_up, MARKUP, note=MARKUP)
    return catalog


def test_explore(tab, address):
    tab.open(address, **COLD).draws("spectrum", probe().impedance.real)
    tab.draws("spectrum", probe().impedance_theory.imag)
    assert any("thick_wire" in " ".join(each["reason"]) for each in tab.series("spectrum"))
    tab.draws("wire", probe(frequency=8e5, n_samples=400).current.real)
    tab.until(lambda: tab.series("potential"))
    n_flagged = np.count_nonzero(probe().quality_flag)
    tab.sees(f"{n_flagged} of 500 points are doubtful, mostly because the ground plane")
    assert not tab.page.get_by_text("tilted_plane").is_visible()
    tab.page.locator(".flags summary").click()
    tab.sees("tilted_plane", ".flags")

    tab.page.locator(".plot-spectrum").click(position={"x": 300, "y": 120})
    box = tab.page.locator(".field-at input")
    tab.until(lambda: box.input_value() != "0.8 MHz")
    clicked = probe(frequency=box.input_value(), n_samples=400)
    assert 4e6 < clicked.frequency < 8e6
    tab.draws("wire", clicked.current.real)

    tab.press("Pin this curve")
    tab.type("electron_density", "2e5 cm^-3")
    tab.draws("spectrum", probe(2e11).impedance.real)
    tab.draws("spectrum", probe().impedance.real)
    tab.press("exp(+jωt)")
    tab.draws("spectrum", -probe(2e11).impedance.imag)
    tab.draws("spectrum", -probe().impedance.imag)

    tab.page.reload()
    tab.draws("spectrum", -probe(2e11).impedance.imag)
    tab.draws("spectrum", -probe().impedance.imag)


def test_it_opens_on_a_warm_plasma_beside_the_cold_one(tab, address):
    def warm(frequency, temperature="0.1 eV", halo=(), **options):
        plasma = ax.WarmPlasma(1e11, 5e-5, temperature, collision_frequency=2e4, **dict(halo))
        return ax.solve(ax.preset("delta-probe", angle=45), plasma, frequency, **options)

    tab.open(address).draws("spectrum", probe().impedance.real)
    tab.draws("spectrum", warm(BAND, outputs="impedance").impedance.real)
    assert tab.shows("spectrum", probe().impedance.real)
    assert tab.shows("spectrum", 1.399625 * np.arange(2, 8), "x")
    tab.draws("wire", warm(8e5, n_samples=400).current.real)
    tab.until(lambda: any(each.startswith("Cold plasma") for each in tab.titles()))

    band, halo = np.linspace(0.3e6, 10.3e6, 20), {"halo_fraction": 0.1, "halo_temperature": "2 eV"}
    for key, text in ({"num": 20, "n_warm": 16, "electron_temperature": "0.3 eV"} | halo).items():
        tab.type(key, str(text))
    tab.press("Noise")
    noise = warm(band, "0.3 eV", halo, method=ax.Galerkin(16, "quadratic")).voltage_noise
    tab.draws("spectrum", noise)
    tab.until(lambda: "voltage_noise" in tab.page.url)
    tab.page.reload()
    tab.draws("spectrum", noise)
    tab.press("Cold electrons")
    tab.draws("spectrum", probe(frequency=band).impedance.real)


def test_sheath_quantities_and_presets(tab, address):
    band, plasma = (
        np.linspace(0.3e6, 10.3e6, 40),
        ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4),
    )
    tab.open(address, num=40, sheath="1 cm").type("sheath_resistance", "5 kohm")
    leaky = ax.preset("delta-probe", angle=45, sheath=0.01, sheath_resistance=5e3)
    tab.draws("spectrum", ax.solve(leaky, plasma, band).impedance.real)

    tab.press("from temperature")
    tab.type("electron_temperature", "0.2 eV")
    tab.type("speed", "7500")
    found = ax.floating_sheath(leaky, plasma, "0.2 eV", speed=7500)
    floating = replace(leaky, sheath=found.sheath, sheath_resistance=found.sheath_resistance)
    ds = ax.solve(floating, plasma, band)
    tab.draws("spectrum", ds.impedance.real)
    tab.sees(f"The floating sheath is {1000 * float(found.sheath):.3g} mm thick")
    for label, values in {
        "Admittance": (1 / ds.impedance).imag,
        "Capacitance": -(1 / ds.impedance).imag / (2e-12 * np.pi * band),
        "Effective length": ds.effective_length.real,
    }.items():
        tab.press(label)
        tab.draws("spectrum", values)

    tab.press("Sheath by thickness")
    tab.choose("field-antenna", "DSX dipole")
    plasma = ax.ColdPlasma(1e9, 2e-6, collision_frequency=0.1, ions={"H+": 1})
    dsx = ax.preset("dsx", angle=45, sheath=0.01, sheath_resistance=5e3)
    tab.draws("spectrum", ax.solve(dsx, plasma, np.linspace(1e3, 3e4, 40)).effective_length.real)
    tab.sees("Assumed: a plasma typical of the plasmasphere")


def test_the_plots_fill_the_window_and_published_is_one_click_away(tab, address):
    def bottom_and_height():
        place = tab.page.locator(".plot-wire .bk-Figure").first.bounding_box()
        return place["y"] + place["height"], place["height"]

    tab.open(address, **COLD).until(lambda: tab.series("wire"))
    tab.until(lambda: 700 < bottom_and_height()[0] <= 768)
    small = bottom_and_height()[1]
    tab.until(tab.fits)
    tab.page.set_viewport_size({"width": 1920, "height": 1080})
    tab.until(lambda: 1012 < bottom_and_height()[0] <= 1080)
    assert bottom_and_height()[1] > small + 140

    tab.press("Published")
    wind = json.loads((ROOT / "catalogs/published/wind-result.json").read_text(encoding="utf-8"))
    tab.sees("Computed beforehand", ".wind")
    for _, value in wind["figures"]:
        tab.sees(value, ".wind")
    series = pd.DataFrame(wind["series"])
    tab.draws("wind", series["fitted"][series["trusted"]])
    table = ax.published_comparisons()
    rows = tab.page.locator(".published tbody tr")
    tab.until(lambda: rows.count() == len(table))
    for cells, row in zip(rows.all_inner_texts(), table.itertuples(), strict=True):
        assert cells.split("\t")[1:4] == [row.measured, row.computed, row.verdict]
        tab.sees(row.assumed, ".published")
    tab.press("Picture")
    tab.draws("published", table[["computed_low", "computed_high"]].iloc[0])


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
    tab.open(address, **COLD).draws("spectrum", probe().impedance.real)
    for key, wrong, message, right in [
        ("radius", "3 kHz", "radius", "0.0075"),
        ("num", "1000000", "2,000", "500"),
        ("sheath", MARKUP, "<b>bold</b>", "0"),
    ]:
        tab.type(key, wrong)
        tab.sees(message, "#sidebar .wrong")
        tab.draws("spectrum", probe().impedance.real)
        tab.type(key, right)


def test_download_save_and_reproduce(tab, address, catalog, tmp_path):
    expected = probe(4e10).impedance
    tab.open(address, electron_density="4e10").draws("spectrum", expected.real)
    assert_allclose(ax.load(tab.download("netCDF", tmp_path)).impedance, expected)
    table = pd.read_csv(tab.download("CSV", tmp_path))
    assert_allclose(table["impedance_imag (ohm)"], expected.imag)

    tab.press("Share ▾")
    toml, python = (tab.page.locator(f".code-{kind}").input_value() for kind in ("toml", "python"))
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
    converged = ax.solve(rod, medium, 1e5, method=ax.Galerkin(400)).impedance.item()
    for name, method in {"collocation": ax.Collocation, "galerkin": ax.Galerkin}.items():
        ds = ax.solve(rod, medium, 1e5, method=method(range(1, 51)))
        tab.draws(name, ds.r_phi_real)
        tab.draws("distance", abs(ds.impedance / converged - 1))
    assert tab.page.locator(".plot-galerkin .bk-Figure").first.bounding_box()["width"] > 280
    tab.press("Condition number")
    tab.draws("galerkin", ds.condition_number)
    tab.choose("field-figure", "Figure 5: σ and Φ, cubic")
    tab.draws("collocation", ax.Recipe.read("paper-fig5").solve().sigma.squeeze().real)
    tab.type("n_segments", "1..500")
    tab.sees("limit", "#sidebar .wrong")


def test_free_plot(tab, address, catalog):
    def draws(values, column):
        tab.until(lambda: tab.shows("free", values, column))

    tab.open(address, num=40).until(lambda: tab.series("spectrum"))
    tab.press("Free plot")
    draws(abs(probe(frequency=np.linspace(0.3e6, 10.3e6, 40)).impedance), "magnitude")

    counts, etas = [4, 6, 8, 10, 15, 20, 25, 30, 40, 50], [-100, -10, -1, 1, 10, 100]
    method = ax.Collocation(counts, ["uniform", "graded"])
    rod = ax.solve(ax.Rod(10, 1e-3), ax.Medium([1, 2], etas), 1e5, method=method, n_samples=200)
    tab.press("σ(z)")
    sigma = rod.sigma.sel(n_segments=20, segmentation="uniform")
    draws(sigma.sel(epsilon=1, eta=-10).real, "real")
    tab.page.locator(".field-at-epsilon input").fill("1")
    tab.press("Im")
    draws(sigma.sel(epsilon=2, eta=-10).imag, "imag")
    tab.sees("ε = 2, N = 20, uniform segments", ".caption")
    tab.press("Map")
    draws(sigma.sel(epsilon=2).imag.T, "imag")

    tab.press("Error of Φ̃")
    errors = rod.r_phi_real.sel(epsilon=2)
    draws(errors.sel(eta=10, segmentation="graded"), "real")
    tab.choose("field-x", "permittivity along the field η")
    tab.choose("field-colour", "number of segments N")
    tab.press("Log")
    draws(errors.sel(n_segments=8, segmentation="graded"), "real")
    tab.until(lambda: "logy=True" in tab.page.locator(".code-hvplot").input_value())
    tab.until(tab.fits)
    tab.page.reload()
    draws(errors.sel(n_segments=8, segmentation="graded"), "real")

    (key,) = catalog.search(name="rocket-probe")["id"]
    tab.page.locator(".field-source select").select_option(key)
    tab.choose("field-variable", "closed-form impedance (impedance_theory)")
    tab.choose("field-x", "frequency")
    tab.choose("field-panels", "angle to the field")
    draws(catalog[key].impedance_theory.sel(angle=90).imag, "imag")


def test_catalog(tab, address, catalog, tmp_path):
    def row(text):
        return tab.page.locator(".entries tbody tr").filter(has_text=text)

    rocket = catalog["rocket-probe"].impedance
    tab.open(address, **COLD).until(lambda: tab.series("spectrum"))
    tab.press("Catalog")
    tab.draws("entry", rocket.sel(angle=90).real)
    sizes = tab.page.locator(".entries.scroll").evaluate(
        "e => [e.clientHeight, ...Array.from(e.querySelectorAll('tr'), row => row.offsetHeight)]"
    )
    assert all(sizes[0] % height == 0 for height in sizes[1:])
    names = sorted(catalog.search()["name"])
    for expected in (names[0], names[-1]):
        tab.page.locator(".entries th", has_text="name").click()
        tab.sees(expected, ".entries tbody tr:first-child")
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
    assert_allclose(ax.load(tab.download("netCDF", tmp_path)).eta, -1)
    tab.page.reload()
    tab.draws("entry", expected.sel(eta=-1))
    tab.press("Share ▾")
    tab.choose("share-which", "The whole entry")
    tab.press("Share ▾")
    assert tab.download("netCDF", tmp_path).read_bytes() == catalog.path("paper-fig2").read_bytes()


def test_no_address_reaches_a_file_outside(tab, address, catalog):
    for path in ("../outside.nc", catalog.folder.with_name("outside.nc")):
        tab.open(address, view="catalogue", entries=path).sees("no such entry")
        assert not tab.series("entry")
    tab.open(address, view="experiment", source=path, medium="profile", path=path)
    tab.sees("synthetic-spectrum.csv", ".reading")
    parts = json.dumps([["a", "surface", str(path), "m"]])
    tab.open(address, view="structure", parts=parts, ports='[["p","a",""]]', structure=path)
    tab.sees("Upload the surface")


def test_on_another_address_it_is_read_only_and_can_ask_for_a_login(tab, catalog, tmp_path):
    (tmp_path / "users.json").write_text(json.dumps({"user": "secret"}))
    options = ["--origin", "https://Plasma.Example", "--basic-auth", tmp_path / "users.json"]
    with serving(catalog.folder, *options) as address:
        tab.open(address)
        assert urlsplit(tab.page.url).path == "/login"
        tab.page.locator("[name=username]").fill("user")
        tab.page.locator("[name=password]").fill("secret")
        tab.page.keyboard.press("Enter")
        tab.page.locator(".switch-view").wait_for()
        tab.draws("spectrum", probe().impedance.real)
        tab.press("Share ▾")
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
