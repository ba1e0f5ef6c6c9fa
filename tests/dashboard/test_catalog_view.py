"""The Catalog view without a browser."""

import io
import zipfile
from itertools import product

import holoviews as hv
import numpy as np
import pytest
import xarray as xr
from dashboard_cases import BAND, flight_fit, probe
from numpy.testing import assert_allclose

import antxr as ax
from antxr.dashboard.views.catalog.entry_list import EntryList

CATALOG = {"view": "catalogue"}


def _measurement(folder, heading):
    (folder / "part.csv").write_text(f"frequency (MHz),{heading}\n1,10\n2,30\n3,20\n")
    return ax.read_measurement(folder / "part.csv")


def _structure(name, frequency, **changes):
    method = {"type": "galerkin", "n_segments": 4, "n_panels": 60}
    table = ax.Recipe.read(name).table | {"frequency": frequency, "method": method} | changes
    return ax.Recipe(table).solve(warn=False)


def rod(epsilon=1, mu=1, count=4):
    medium = ax.Medium(epsilon, mu=mu)
    return ax.solve(ax.Rod(10, 1e-3), medium, 1e5, method=ax.Collocation(count), n_samples=5)


ENTRIES = {
    "one port": lambda _: _structure("cubesat-probe", [5e6, 6e6, 7e6]),
    "two ports": lambda _: _structure("crossed-dipoles", [5e6, 6e6, 7e6], outputs="all"),
    "over the angle": lambda _: _structure("resonance-cone", 8e5),
    "one point": lambda _: _structure("cubesat-probe", 5e6, outputs="all"),
    "a flight's fit": lambda _: flight_fit(),
    "phase": lambda folder: _measurement(folder, "phase (deg)"),
    "reactance": lambda folder: _measurement(folder, "reactance (ohm)"),
    "counts": lambda folder: _measurement(folder, "magnitude (counts)"),
}


@pytest.mark.slow
@pytest.mark.parametrize("make", ENTRIES.values(), ids=ENTRIES)
def test_each_kind_of_entry_is_drawn_and_downloaded(make, visit, catalog, tmp_path):
    ds = make(tmp_path)
    page = visit(**CATALOG, entries=catalog.add(ds))
    assert hv.render(page.plots()["entry"])
    shown = page.netcdf()
    assert shown.sizes.get("frequency") == ds.sizes.get("frequency")
    assert shown.sizes.get("open_port") == ds.sizes.get("open_port")
    assert len(page.csv()) >= ds.sizes.get("frequency", 1)


def test_selectors_and_the_address_choose_a_part_of_an_entry(visit, catalog):
    ds = ax.solve(ax.Rod(10, 1e-3), ax.Medium(1, [1, -1]), 1e5, method=ax.Collocation([2, 4, 6]))
    catalog.add(ds, "study")
    catalog.add(probe(), "newer")
    page = visit(**CATALOG).type(terms="eta=-1; n_segments=4; half_length=10")
    page.sees("1 found")
    page.type(variable="condition_number").settle().send("at.eta", "1")
    for each in (page, visit(**page.settle().page.address())):
        each.draws("entry", ds.condition_number.sel(eta=-1))
        assert not each.shows("entry", ds.condition_number.sel(eta=1))
    assert_allclose(page.netcdf().eta, -1)

    page.type(text="no such words").sees("Nothing was found", "status")
    assert not page.plots()
    assert not page.text("provenance")
    assert page.is_disabled("Download CSV")


def test_each_overlaid_entry_is_drawn_at_its_own_nearest_values(visit, catalog, tmp_path):
    swept = probe(2e11, BAND[::2], angle=np.arange(0, 91, 10), outputs="impedance")
    fixed = probe(angle=43, outputs="impedance")
    catalog.add(swept, "swept")
    catalog.add(fixed, "fixed")
    catalog.add(_measurement(tmp_path, "noise (V^2/Hz)"), "noise")
    catalog.add(rod(mu=[1, 2]), "anisotropy")
    page = visit(**CATALOG, entries="swept,fixed,noise,anisotropy")
    for index, angle in {"5": 40, "10": 90}.items():
        lines = dict(page.send("at.angle", index).series("entry"))
        assert_allclose(lines[f"swept, angle = {angle}°"], swept.impedance.sel(angle=angle).imag)
        assert_allclose(lines["fixed, angle = 43°"], fixed.impedance.imag)
    assert page.netcdf().impedance.count("frequency").values.tolist() == [10, 20, 0]
    page.sees("noise is not drawn, as it has no impedance", "undrawn")
    page.sees("anisotropy is not drawn. One entry sweeps mu", "undrawn")


def test_a_saved_fit_shows_its_density_error_and_trust(visit, catalog):
    fit = flight_fit()
    page = visit(**CATALOG, entries=catalog.add(fit))
    page.sees("no: dropped", "fit-values")
    assert "nan" not in page.text("fit-values")
    for text in (page.text("fit-values"), page.send("at.altitude", "0").settle().text("total")):
        value, error = text.partition("(")[2].partition(")")[0].split(" ± ")
        density = float(fit.electron_density[0])
        scale = 10 ** np.floor(np.log10(density))
        total = float(np.hypot(fit.electron_density_std, fit.electron_density_systematic)[0])
        assert float(value) * scale == pytest.approx(density, abs=total / 10)
        assert float(error) * scale == pytest.approx(total, rel=0.06)
    page.sees("trustedyes" if fit.trusted[0] else "trustedno", "fit-values")


def test_an_entry_is_labelled_only_where_the_catalog_is_writable(visit, catalog):
    key = catalog.add(probe(), "old", tags=["draft"])
    catalog.add(probe(2e11), "taken")
    page = visit(**CATALOG, entries=key).settle()
    assert page.value("tags") == "draft"
    for name, message in {"taken": "belongs to different data", "new": "Saved."}.items():
        page.type(name=name, tags="a, b", note="two\nlines")
        page.press("Save the labels").sees(message, "controls-catalogue")
    row = catalog.search(id=key).iloc[0]
    assert (row["name"], row["tags"], row["note"]) == ("new", ["a", "b"], "two\nlines")
    page.sees("new", "entries")
    assert "Save the labels" not in visit(writable=False, **CATALOG).settle().text()


@pytest.mark.slow
def test_a_selection_is_combined_by_its_parameters_and_published(visit, catalog, tmp_path):
    values = {"epsilon": [1, 2], "mu": [0.1, 10], "n_segments": [4, 10]}
    keys = [catalog.add(rod(*point)) for point in product(*values.values())]
    page = visit(**CATALOG)
    page.sees("ε = 2, μ = 0.1, N = 10", "entries")
    page.press("Select all").sees("press Combine", "status")
    combined = page.press("Combine").type(which="The whole selection").netcdf()
    xr.testing.assert_allclose(combined.impedance, rod(*values.values()).impedance)
    page.type(by="mu").sees("Add to “By these parameters”", "status")

    page.press("Download the study").sees("Give a title and the creators and a licence")
    page.type(title="Rods", creators="Group, One\nGroup, Two", license="CC-BY-4.0")
    zipfile.ZipFile(io.BytesIO(page.file_from("Download the study"))).extractall(tmp_path / "study")
    study = ax.Catalog(tmp_path / "study")
    assert sorted(study) == sorted(keys)
    assert study[keys[0]].license == "CC-BY-4.0"


def test_a_long_list_comes_in_pages_sorts_by_number_and_selects_a_range():
    selections = []
    entries = EntryList(selections.append)
    entries.show({f"id{n}": {"name": f"run {n}"} for n in range(250, 0, -1)}, ["id20"])

    def listed():
        _, body = entries._table().children[0].children
        return {row.attributes["data-on"]: row.action for row in body.children[0]}

    assert list(listed()) == [f"id{n}" for n in range(50, 0, -1)]
    entries._sort_by("name")
    assert list(listed()) == [f"id{n}" for n in range(1, 101)]
    listed()["id23"]("range")
    listed()["id21"]("add")
    assert selections == ["id20,id21,id22,id23", "id20,id22,id23"]
