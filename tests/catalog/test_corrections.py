"""How entries verify once a later release has changed the method for their kind."""

import shutil
from unittest import mock

import netCDF4
import pytest
from helpers import DATA

import antxr as ax
from antxr._catalog.catalog import add_solved
from antxr._catalog.corrections import corrections_since

RECIPE = {
    "antenna": {"type": "dipole", "half_length": 50, "radius": 2e-4},
    "medium": {
        "type": "warm_plasma",
        "electron_density": 5e6,
        "magnetic_field": 0,
        "electron_temperature": "10 eV",
    },
    "method": {"type": "galerkin", "n_segments": 16, "segmentation": "quadratic"},
    "frequency": [3e4],
    "n_samples": 4,
}


@pytest.fixture(scope="module")
def warm():
    return ax.Recipe(RECIPE).solve()


@pytest.fixture
def old(tmp_path):
    """The folder is kept for good: never write it again."""
    return ax.Catalog(shutil.copytree(DATA / "catalog-0.3.0", tmp_path / "old"))


def scaled(ds, release, **factors):
    changed = {name: ds[name].copy(data=factor * ds[name].data) for name, factor in factors.items()}
    return ds.assign(changed).assign_attrs(antxr_version=release)


def problems(folder, **entries):
    catalog = ax.Catalog(folder)
    for name, ds in entries.items():
        catalog.add(ds.assign_attrs(title=name), name)
    return dict(catalog.verify(rerun=True)[["name", "problem"]].values)


def test_an_old_entry_is_held_to_its_estimate_and_a_new_one_to_rounding(warm, tmp_path):
    moved = dict.fromkeys(["impedance", "charge", "segment_sigma", "voltage_noise"], 1.004)
    raised = warm.impedance.copy(data=warm.impedance.data + warm.impedance.data.real / 4)
    before = scaled(warm, "0.3.0", discretization_error=0.5)
    found = problems(
        tmp_path,
        same_grid=scaled(warm, "0.3.0", voltage_noise=1.004),
        moved=scaled(before, "0.3.0", **moved, quality_flag=0),
        noise=scaled(before, "0.3.0", voltage_noise=2),
        resistance=before.assign(impedance=raised),
        charges=scaled(before, "0.3.0", segment_sigma=2),
        theory=scaled(before, "0.3.0", impedance_theory=1.004),
        new=scaled(before, "0.4.0", voltage_noise=1.004),
    )
    assert found.keys() == {"noise", "resistance", "charges", "theory", "new", "same_grid"}
    assert "voltage_noise differs" in found["noise"] and "resistance differs" in found["resistance"]
    corrected = {name for name, problem in found.items() if "Release 0.4.0 corrected" in problem}
    assert corrected == {"noise", "resistance", "charges"}


def test_an_old_cold_wire_is_held_to_rounding(old, tmp_path):
    found = problems(tmp_path / "new", edited=scaled(old["credited"], "0.3.0", impedance=1.0001))
    assert "differs by more than 1e-06" in found["edited"]


def test_a_sheaths_correction_leaves_the_estimate_as_it_was(old, tmp_path):
    today = ax.rerun(old["fins in a sheath"])
    found = problems(tmp_path / "new", wrong=scaled(today, "0.3.0", impedance=0.9))
    assert "Release 0.4.0 corrected the sheath" in found["wrong"]


def test_each_correction_applies_to_its_own_kind(old):
    words = {
        "short warm dipole": ["Debye"],
        "long warm dipole": ["Debye"],
        "thin plates": ["thin panels"],
        "imported cube": ["thin panels"],
        "fins in a sheath": ["slots"],
        "credited": [],
    }
    for name, expected in words.items():
        for correction, word in zip(corrections_since(old[name]), expected, strict=True):
            assert word in str(correction)
    assert not corrections_since(old["fins in a sheath"].assign_coords(sheath=0))
    assert not corrections_since(old["thin plates"].assign_attrs(antxr_version="0.10.0"))


@pytest.mark.slow
def test_the_catalog_of_release_0_3_0(old):
    """Its right entries pass, and each that has a row is told of its correction."""
    with netCDF4.Dataset(old.path("imported cube"), "a") as file:
        file["impedance"][1] *= 1.0001
    found = dict(old.verify(rerun=True)[["name", "problem"]].values)
    assert "checksum" in found.pop("imported cube")
    assert found.keys() == {"short warm dipole", "thin plates", "fins in a sheath"}
    assert all("Release 0.4.0 corrected" in problem for problem in found.values())


def test_a_corrected_entry_no_longer_stands_for_its_recipe(warm, tmp_path):
    catalog, recipe = ax.Catalog(tmp_path), ax.Recipe(RECIPE)
    add_solved(catalog, scaled(warm, "0.3.0", voltage_noise=2), "old", None)
    assert catalog.find(recipe) is None
    key = add_solved(catalog, scaled(warm, "0.4.0"), "new", None)
    catalog.remove("old")
    with mock.patch("antxr._catalog.solved.solve_quietly", side_effect=AssertionError):
        assert catalog.find(recipe) == key
