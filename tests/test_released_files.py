"""Files and a catalog that release 0.2.0 wrote open whole, and still verify."""

import shutil

import pandas as pd
import pytest
import xarray as xr
from helpers import DATA
from numpy.testing import assert_allclose, assert_array_equal

import antxr as ax
from antxr import plots


@pytest.mark.slow
@pytest.mark.parametrize("name", ["structure-0.2.0.nc", "fit-0.2.0.nc"])
def test_a_file_opens_whole_and_can_be_used(name, in_tmp):
    ds = ax.load(DATA / name)
    assert ds.antxr_version == "0.2.0"
    with xr.open_dataset(DATA / name) as plain:
        for key in set(plain.data_vars):
            values = plain[key].values
            is_split = "complex" in plain[key].dims
            assert_array_equal(
                ds[key], values[..., 0] + 1j * values[..., 1] if is_split else values
            )
    ax.save(ds, "again.nc")
    xr.testing.assert_equal(ax.load("again.nc"), ds)
    ax.export(ds, "table.csv")
    assert len(pd.read_csv("table.csv")) == ds.impedance.size
    plots.save(plots.plot(ds), "picture.svg")
    assert "frequency" in (in_tmp / "picture.svg").read_text(encoding="utf-8")
    assert_allclose(ax.rerun(ds).impedance, ds.impedance, rtol=1e-6)


def test_the_values_are_those_that_the_release_printed():
    structure, fit = (ax.load(DATA / f"{kind}-0.2.0.nc") for kind in ("structure", "fit"))
    assert_allclose(structure.impedance.values.ravel()[1], 138.567436 - 2798.677218j)
    assert_allclose(
        [fit.electron_density, fit.electron_density_std], [119966007367.65, 13585349.18]
    )
    assert fit.trusted


@pytest.mark.slow
def test_the_catalog_verifies_and_is_searched(in_tmp):
    catalog = ax.Catalog(shutil.copytree(DATA / "catalog-0.2.0", "old"))
    assert sorted(catalog.search()["name"]) == ["fit", "floating", "structure", "surface"]
    assert catalog.verify(rerun=True)["problem"].tolist() == []
    assert catalog.search(electron_temperature="0.15 eV")["name"].tolist() == ["floating"]
    assert catalog.search(tag="cubesat", antenna="structure")["name"].tolist() == ["structure"]
