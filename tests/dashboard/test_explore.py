"""Explore, Convergence and Published without a browser, checked against `solve`."""

import json
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
from dashboard_cases import BAND, SMALL, probe, warm_probe
from helpers import ROOT

import antxr as ax

# Release 98bc604 wrote these addresses, and showed these numbers at them.
RELEASED = json.loads(Path(__file__).with_name("released_addresses.json").read_text())


@pytest.mark.slow
@pytest.mark.parametrize("case", RELEASED, ids=lambda case: case["address"][6:50])
def test_a_released_address_shows_the_same_numbers(case, visit):
    page = visit(**dict(parse_qsl(case["address"][1:], keep_blank_values=True))).settle()
    for name, (variable, size, real, imag) in case["shown"].items():
        values = page.type(which=name).page.view.share.chosen().ds[variable].values.ravel()
        assert len(values) == size
        # A fit may move within its error, which is 7e-4 here.
        tolerance = 7e-4 if name == "Fit" else 1e-9
        assert values[size // 3] == pytest.approx(complex(real, imag), rel=tolerance)


@pytest.mark.slow
def test_a_warm_plasma_with_a_halo_and_its_noise(visit):
    halo = {"halo_fraction": 0.1, "halo_temperature": "2 eV"}
    page = visit().type(num=20, n_warm=16, electron_temperature="0.3 eV", **halo).press("Noise")
    noise = warm_probe(BAND, "0.3 eV", halo, method=ax.Galerkin(16, "quadratic")).voltage_noise
    page.draws("spectrum", noise)
    visit(**page.page.address()).draws("spectrum", noise)
    page.press("Cold electrons").draws("spectrum", probe().impedance.real)


@pytest.mark.slow
def test_sheath_quantities_and_presets(visit):
    plasma = ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4)
    page = visit(**SMALL, sheath="1 cm").type(sheath_resistance="5 kohm")
    leaky = ax.preset("delta-probe", angle=45, sheath=0.01, sheath_resistance=5e3)
    page.draws("spectrum", ax.solve(leaky, plasma, BAND).impedance.real)

    page.press("from temperature").type(electron_temperature="0.2 eV", speed=7500)
    found = ax.floating_sheath(leaky, plasma, "0.2 eV", speed=7500)
    floating = replace(leaky, sheath=found.sheath, sheath_resistance=found.sheath_resistance)
    ds = ax.solve(floating, plasma, BAND)
    page.draws("spectrum", ds.impedance.real)
    page.sees(f"The floating sheath is {1000 * float(found.sheath):.3g} mm thick")
    for label, values in {
        "Admittance": (1 / ds.impedance).imag,
        "Capacitance": -(1 / ds.impedance).imag / (2e-12 * np.pi * BAND),
        "Effective length": ds.effective_length.real,
    }.items():
        page.press(label).draws("spectrum", values)

    page.press("Sheath by thickness").type(antenna="dsx")
    plasma = ax.ColdPlasma(1e9, 2e-6, collision_frequency=0.1, ions={"H+": 1})
    dsx = ax.preset("dsx", angle=45, sheath=0.01, sheath_resistance=5e3)
    page.draws("spectrum", ax.solve(dsx, plasma, np.linspace(1e3, 3e4, 20)).effective_length.real)
    page.sees("Assumed: a plasma typical of the plasmasphere")


@pytest.mark.slow
def test_maps_follow_the_quantity_and_other_media(visit):
    page = visit(**SMALL, lower="angle", form="magnitude-phase")
    impedance = probe(angle=range(0, 91, 2), outputs="impedance").impedance
    page.draws("map", abs(impedance))
    page.press("Admittance", "Re and Im").draws("map", (1 / impedance).real)
    page.draws("second-map", (1 / impedance).imag)
    page.press("Capacitance").draws("map", -(1 / impedance).imag / (2e-12 * np.pi * BAND))

    page.press("Impedance", "Size and phase", "over altitude", "Ionosphere")
    plasma = ax.ColdPlasma.from_profile(ax.ionosphere("2020-03-20T12:00", 65, 19, 3e5, f107=70))
    antenna = ax.preset("delta-probe", angle=45)
    page.draws("spectrum", abs(ax.solve(antenna, plasma, BAND).impedance))
    assert [len(values) for _, values in page.series("map")] == [53 * 20]
    page.press("At one frequency", "ε, η or μ")
    page.draws("spectrum", abs(ax.solve(antenna, ax.Medium(1, -100), BAND).impedance))


def test_a_refused_map_leaves_no_plot_of_another_antenna(visit):
    page = visit(**SMALL).settle().press("over altitude").type(length=2)
    page.sees("choose the medium Ionosphere", "status")
    assert list(page.plots()) == ["spectrum"]
    assert page.netcdf().length == 2
    assert page.type(which="Map").is_disabled("Download CSV")


def test_wrong_input_keeps_the_last_good_plot_and_hands_nothing_out(visit):
    page = visit(**SMALL).settle()
    for key, wrong, message in [("radius", "3 kHz", "radius"), ("num", "1000000", "2,000")]:
        right = page.value(key)
        page.send(key, wrong).sees(message, "controls-explore")
        page.sees("The faded plots are of earlier input", "status")
        page.draws("spectrum", probe().impedance.real)
        assert all(map(page.is_disabled, ["Pin this curve", "Save to catalog", "Download CSV"]))
        assert message in page.text("share-holds")
        assert not page.find("code-python")
        page.send(key, right)


def test_a_pin_during_a_solve_pins_nothing(visit, visits):
    page = visit(**SMALL).settle()
    visits.held["solve"] = 0
    page.press("Warm electrons").until_held().press("Pin this curve")
    assert "being worked out" in page.control("Pin this curve")[1]["title"]
    assert "pin0" not in page.page.address()


def test_a_press_that_overtakes_the_redraw_gets_no_earlier_result(visit, catalog):
    page = visit(**SMALL).settle()
    presses = [page.control(label) for label in ("Save to catalog", "Pin this curve")]
    page.type(electron_density="2e11")
    for block, attributes in presses:
        block._actions[attributes["data-on"]]("")
    assert "pin0" not in page.settle().page.address()
    assert not len(catalog)


def test_a_pins_legend_is_never_cut_in_a_number(visit):
    pinned = {"collision_frequency": "25000.5 s^-1", "electron_density": "1.25e5 cm^-3"}
    page = visit(**SMALL, **pinned).settle().press("Pin this curve")
    page.type(electron_density="2e5 cm^-3", collision_frequency="2e4")
    (label,) = {label for label, _ in page.series("spectrum") if label.startswith("pin")}
    assert label == "pin 1: electron density 1.25e5 cm^-3, …"


def test_a_pin_takes_only_what_the_controls_offer(visit):
    page = visit(num=5, pin0="medium=profile&ions=x&angle=10")
    assert page.page.address()["pin0"] == "angle=10"


def test_a_name_that_is_taken_is_said_in_the_pages_words(visit, catalog):
    catalog.add(probe(2e11), "mine")
    page = visit(**SMALL).settle().send("saved name", "mine").press("Save to catalog").settle()
    assert page.text("wrong").endswith("). Choose another name.")


@pytest.mark.slow
def test_convergence(visit):
    page = visit(view="convergence", n_segments="1..12")
    rod, medium = ax.Rod(10, 1e-3), ax.Medium(1, -1)
    converged = ax.solve(rod, medium, 1e5, method=ax.Galerkin(400)).impedance.item()
    for name, method in {"collocation": ax.Collocation, "galerkin": ax.Galerkin}.items():
        ds = ax.solve(rod, medium, 1e5, method=method(range(1, 13)))
        page.draws(name, ds.r_phi_real)
        page.draws("distance", abs(ds.impedance / converged - 1))
    page.press("Condition number").draws("galerkin", ds.condition_number)
    page.type(figure="paper-fig5")
    page.draws("collocation", ax.Recipe.read("paper-fig5").solve().sigma.squeeze().real)
    page.type(n_segments="1..500").sees("limit is N = 200", "status")
    page.type(n_segments="1..5", eta="1, 2, 3, 4, 5", epsilon="1, 2, 3, 4, 5")
    page.sees("over 24 lines", "status")


@pytest.mark.slow
def test_figure_6_is_drawn_for_several_n(visit):
    page = visit(view="convergence").type(figure="paper-fig6", n_segments="5, 10, 30")
    page.draws("collocation", ax.Recipe.read("paper-fig6").solve().r_phi_real)
    assert [len(values) for _, values in page.series("distance")] == [41] * 7


def test_a_later_visitor_finds_the_converged_reference_solved(visit):
    first, second = (visit(view="convergence", n_segments="2, 4").results for _ in range(2))
    assert first["Converged"].ds is second["Converged"].ds
    other = visit(view="convergence", n_segments="2, 4", radius="2 mm")
    assert other.results["Converged"].ds.radius == 0.002


@pytest.mark.slow
def test_published(visit):
    page = visit(view="published")
    wind = json.loads((ROOT / "catalogs/published/wind-result.json").read_text(encoding="utf-8"))
    page.sees("Computed beforehand", "wind")
    for _, value in wind["figures"]:
        page.sees(value, "wind")
    series = pd.DataFrame(wind["series"])
    page.draws("wind", series["fitted"][series["trusted"]])
    table = ax.published_comparisons()
    for row in table.itertuples():
        page.sees(row.quantity + row.measured + row.computed + row.verdict, "published")
        page.sees(row.assumed, "published")
    page.press("Picture").draws("published", table[["computed_low", "computed_high"]].iloc[0])
