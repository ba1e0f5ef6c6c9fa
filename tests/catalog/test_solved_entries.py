"""Only the solver's untouched output stands for a recipe."""

import os
import shutil
import stat
import tomllib
from unittest import mock

import netCDF4
import pytest
import xarray as xr
from helpers import DATA
from numpy.testing import assert_allclose

import antxr as ax

pytestmark = pytest.mark.usefixtures("in_tmp")

RECIPE = ax.Recipe.read("rocket-probe")


def one_point_changed(ds):
    ds = ds.copy(deep=True)
    ds.impedance.values[1, 123] *= 1.0001
    return ds


EDITS = {
    "doubled": lambda ds: ds.assign(impedance=2 * ds.impedance.variable),
    "masked": lambda ds: ds.where(ds.quality_flag == 0),
    "one variable": lambda ds: ds[["impedance"]],
    "one point": one_point_changed,
    "flags cleared": lambda ds: ds.assign(
        quality_flag=ds.quality_flag.copy(data=0 * ds.quality_flag)
    ),
    "flags replaced": lambda ds: ds.assign(
        quality_flag=(ds.quality_flag.dims, 0 * ds.quality_flag.values)
    ),
    "engineering": lambda ds: ax.to_convention(ds, "engineering"),
    "relabelled": lambda ds: ds.assign(impedance=ds.impedance.assign_attrs(units="kohm")),
    "transposed": lambda ds: ds.transpose(),
}


@pytest.mark.slow
def test_an_edited_result_is_not_the_recipes(cli):
    result, catalog = RECIPE.solve(), ax.Catalog("runs")
    for name, edit in EDITS.items():
        catalog.add(edit(result), name)
    assert catalog.find(RECIPE) is None
    assert "Added" in cli("run", "rocket-probe", "--catalog", "runs")
    with mock.patch("antxr._catalog.solved.solve_quietly", side_effect=AssertionError):
        assert "Skipped" in cli("run", "rocket-probe", "--catalog", "runs", "-o", "out.nc")
    xr.testing.assert_equal(ax.load("out.nc"), result)


def test_only_the_first_release_may_lack_newer_variables():
    recipe, catalog = (
        ax.Recipe(RECIPE.table | {"outputs": "all", "n_samples": 4, "frequency": [1e6, 2e6]}),
        ax.Catalog("runs"),
    )
    result = recipe.solve()
    catalog.add(result.drop_vars("power"))
    assert catalog.find(recipe) is None
    assert catalog.add(result) == catalog.find(recipe)


def test_a_result_added_by_hand_counts():
    catalog = ax.Catalog("runs")
    assert catalog.add(RECIPE.solve().assign_attrs(title="Mine")) == catalog.find(RECIPE)


def test_the_solvers_mark_does_not_outlive_an_edit(cli):
    cli("run", "rocket-probe", "--catalog", "runs")
    path = ax.Catalog("runs").path("rocket-probe")
    other = ax.Catalog("other")
    other.add(one_point_changed(ax.load(path)))
    assert other.find(RECIPE) is None
    with netCDF4.Dataset(path, "a") as file:
        file["impedance"][0, 0, 0] = 1
    assert ax.Catalog("runs").find(RECIPE) is None


def test_a_stacked_entry_stops_no_verification():
    result, catalog = RECIPE.solve(), ax.Catalog("runs")
    stacked = result.stack(point=["angle", "frequency"])
    catalog.add(stacked, "stacked")
    catalog.add(EDITS["doubled"](stacked), "stacked and wrong")
    catalog.add(EDITS["doubled"](result), "wrong")
    assert sorted(catalog.verify(rerun=True)["name"]) == ["stacked and wrong", "wrong"]


def test_an_instruments_netcdf_is_added():
    parts = {"resistance": [300.0, 150], "reactance": [-400.0, -200]}
    xr.Dataset(
        {name: ("frequency", values, {"units": "ohm"}) for name, values in parts.items()},
        {"frequency": ("frequency", [1.0, 2], {"units": "MHz"})},
    ).to_netcdf("instrument.nc")
    catalog = ax.Catalog("runs")
    assert_allclose(catalog[catalog.add("instrument.nc")].impedance, [300 + 400j, 150 + 200j])


@pytest.mark.parametrize(("folder", "index"), [(0o2775, 0o664), (0o700, 0o600)])
def test_the_index_is_as_writable_as_its_folder(spectrum, folder, index):
    catalog = ax.Catalog("runs")
    catalog.folder.mkdir()
    catalog.folder.chmod(folder)
    previous = os.umask(0o022)
    try:
        catalog.add(spectrum)
        catalog.search()
    finally:
        os.umask(previous)
    assert stat.S_IMODE((catalog.folder / ".antxr-index").stat().st_mode) == index


def test_a_catalog_of_the_first_release_opens_and_verifies():
    """The folder is kept for good: never write it again."""
    catalog = ax.Catalog(shutil.copytree(DATA / "catalog-format-1", "old"))
    assert sorted(catalog.search(tag="kept")["name"]) == ["fit", "measurement", "tilted"]
    assert not catalog.problems() and catalog.verify(rerun=True).empty
    recipe = ax.Recipe(tomllib.loads(catalog["tilted"].recipe))
    assert catalog.find(recipe) == catalog.search(name="tilted")["id"].item()
    assert_allclose(catalog["fit"].electron_density, 1e11, rtol=1e-3)
