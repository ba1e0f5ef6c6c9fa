"""Every view and quantity: the downloads and the script hold the values that are drawn."""

import tomllib

import holoviews as hv
import numpy as np
import pytest
from dashboard_cases import BAND, COARSE, SMALL, example, flight_fit, probe
from numpy.testing import assert_allclose

import antxr as ax
from antxr.dashboard.controls.examples import example_values

QUANTITIES = ("impedance", "admittance", "capacitance", "effective_length")
FORMS = ("real-imag", "magnitude-phase")
TINY = SMALL | {"num": 5, "n_segments": 4, "n_warm": 4}
FREE = {"view": "free", "source": "study", "variable": "sigma", "x": "z", "colour": "eta"}
ADDRESSES = {
    **{
        f"{quantity}, {form}, a pin and a map": TINY
        | {"quantity": quantity, "form": form, "lower": "angle", "pin0": "num=4&angle=10"}
        for quantity in QUANTITIES
        for form in FORMS
    },
    "warm, and one frequency": TINY | {"electrons": "warm"},
    "noise and its map": TINY
    | {"electrons": "warm", "quantity": "voltage_noise", "lower": "electron_density", "num": 2},
    "a structure's spectrum": COARSE,
    "self and mutual": COARSE | {"structure": "crossed-dipoles", "lower": "ports", "n_pieces": 3},
    "a structure's potential": COARSE | {"lower": "point", "plane": "xy", "n_panels": 30},
    "errors": {"view": "convergence", "n_segments": "2, 4, 6"},
    "condition": {"view": "convergence", "n_segments": "2, 4", "measures": "condition_number"},
    "σ(z) with several lines": {"view": "convergence", "n_segments": "5"},
    "a comparison": {"view": "experiment", "form": "real-imag"},
    "a flight's comparison": {"view": "experiment", "source": "synthetic-flight", "sweep": 3},
    "a calibrated fit": {"view": "experiment", "source": "synthetic-lab-probe", "fitted": "yes"}
    | example_values("synthetic-lab-probe"),
    "part of a flight's fit": {"view": "experiment", "source": "synthetic-flight"}
    | {"fitted": "yes", "first": 4, "last": 5, "free": "electron_density"},
    "an entry's σ(z)": {"view": "catalogue", "entries": "study", "variable": "sigma"},
    "an entry's spectrum": {"view": "catalogue", "entries": "angles"},
    "an overlay": {"view": "catalogue", "entries": "angles,one", "at.angle": 0},
    "a saved fit": {"view": "catalogue", "entries": "fit", "at.altitude": 0},
    "a combination": {"view": "catalogue", "entries": "one,other", "join": "combine"},
    "free lines": FREE | {"part": "imag"},
    "a free map": FREE | {"part": "phase", "as": "map"},
}
# These panels and layers follow from others: a residual, a flag's halo, an angle, or a guide.
DERIVED = ("residual /", "phase residual", "flagged", "polar angle", "error of the reference")


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    catalog = ax.Catalog(tmp_path_factory.mktemp("handed") / "catalog")
    study = ax.solve(ax.Rod(10, 1e-3), ax.Medium(1, [-100, -1]), 1e5, method=ax.Collocation([3, 6]))
    catalog.add(study, "study")
    catalog.add(probe(angle=[0, 90], outputs="impedance"), "angles")
    catalog.add(probe(outputs="impedance"), "one")
    catalog.add(probe(2e11, outputs="impedance"), "other")
    catalog.add(flight_fit(), "fit")
    return catalog


def drawn_values(page):
    """The values of each line and map on the page, under a name for the message."""
    for name, plot in page.plots().items():
        for panel in plot.traverse(specs=[hv.Overlay]) or [plot]:
            axis = panel.opts.get(backend="bokeh").kwargs.get("ylabel", "")
            for each in panel.traverse(specs=[hv.Element]):
                column = each.vdims[0] if name == "free" else each.get_dimension("value")
                is_derived = any(word in axis + each.label for word in DERIVED)
                if column and not is_derived:
                    values = each.dimension_values(column)
                    yield f"{name}, {axis}, {each.label}", values[np.isfinite(values)]


def columns_of(ds):
    for each in ds.variables.values():
        if each.dtype.kind in "iufc":
            values = each.values.ravel()
            yield from (values.real, values.imag, abs(values), np.angle(values, deg=True))


def holds(columns, values):
    """Whether one of the columns has all these values. What is only rounding is drawn as 0."""
    values = values[values != 0]
    for column in columns:
        column = np.sort(column[np.isfinite(column)])
        if len(column):
            nearest = column[
                np.searchsorted(column, values - 1e-7 * abs(values)).clip(0, len(column) - 1)
            ]
            if np.allclose(nearest, values, 1e-6, 0):
                return True
    return False


@pytest.mark.slow
@pytest.mark.parametrize("query", ADDRESSES.values(), ids=ADDRESSES)
def test_the_downloads_and_the_script_hold_what_is_drawn(visit, query, in_tmp):
    # In the convention that the solver does not use, so that a missing conversion shows.
    page = visit(**query, convention="engineering").settle()
    assert not page.text("status")
    handed = {"netCDF": [], "CSV": [], "script": []}
    for name in page.results.names:
        if name.startswith("The whole"):
            continue
        saved, made = page.type(which=name).netcdf(), page.run_script()
        handed["netCDF"] += columns_of(saved)
        handed["script"] += columns_of(made)
        handed["CSV"] += [
            each.to_numpy(float) for _, each in page.csv().select_dtypes("number").items()
        ]
    if query.get("view") == "convergence":
        handed["CSV"] += [abs(each) for each in handed["CSV"]]  # the errors are drawn as sizes
    drawn = [(name, values) for name, values in drawn_values(page) if len(values)]
    assert drawn
    missing = [
        f"{kind}: {name}"
        for kind, columns in handed.items()
        for name, values in drawn
        if not holds(columns, values)
    ]
    assert not missing


def test_a_table_has_the_coordinates_of_what_is_drawn(visit):
    table = visit(view="catalogue", entries="study", variable="sigma").csv()
    assert {"z (m)", "eta", "n_segments", "sigma_real (C m-2)"} <= set(table)


def test_a_spectrums_downloads_read_back_and_verify(visit, tmp_path):
    page = visit(**SMALL, quantity="capacitance", convention="engineering")
    (tmp_path / "z.csv").write_bytes(page.settle().file_from("Download CSV"))
    assert_allclose(ax.read_measurement(tmp_path / "z.csv").impedance, probe().impedance)
    capacitance = -(1 / probe().impedance).imag / (2 * np.pi * BAND)
    assert_allclose(page.csv()["parallel_capacitance (pF)"], 1e12 * capacitance)
    assert "to_convention" in page.code("toml")
    assert_allclose(
        ax.Recipe(tomllib.loads(page.code("toml"))).solve().impedance, probe().impedance
    )
    other = ax.Catalog(tmp_path / "other")
    other.add(page.netcdf())
    assert other.verify(rerun=True).empty


def test_a_remote_visitors_script_has_no_path_and_runs_beside_the_download(visit, catalog, in_tmp):
    page = visit(is_local=False, view="catalogue", entries="one").settle()
    assert str(catalog.folder.parent) not in page.code()
    contents = page.type(which="The whole entry").file_from("Download netCDF")
    assert contents == catalog.path("one").read_bytes()
    (in_tmp / "download.nc").write_bytes(contents)
    assert_allclose(page.run_script().impedance, probe().impedance)


def test_the_menu_names_what_it_holds(visit):
    page = visit(view="experiment").settle().type(which="Measurement")
    page.sees("synthetic-spectrum.csv", "share-holds")
    page.sees(f"frequency ({example('synthetic-spectrum').frequency.size})", "share-holds")
