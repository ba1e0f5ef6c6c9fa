"""Labels and credits describe an entry, and are no part of it."""

import json
import os
import shutil

import netCDF4
import pytest
import xarray as xr
from helpers import DATA

import antxr as ax

CREDITED = "8e7196789a160e6c"


def labels(catalog, key):
    """As a new process would see them, from the files alone."""
    known = catalog.search(id=key)[["names", "tags", "note"]].values.tolist()
    (catalog.folder / ".antxr-index").unlink()
    assert (
        ax.Catalog(catalog.folder).search(id=key)[["names", "tags", "note"]].values.tolist()
        == known
    )
    return known[0]


def write_in_place(path, **attrs):
    with netCDF4.Dataset(path, "a") as file:
        file.setncatts(attrs)


@pytest.fixture
def catalog(tmp_path):
    return ax.Catalog(tmp_path / "runs")


@pytest.fixture
def key(catalog, spectrum):
    return catalog.add(spectrum, "prboe", ["draft", "vlf"], "wrong")


def test_each_label_is_replaced_or_cleared_alone(catalog, key, spectrum):
    path = catalog.path(key)
    catalog.label("prboe", name="probe")
    assert labels(catalog, key) == [["probe"], ["draft", "vlf"], "wrong"]
    assert "prboe" not in catalog
    catalog.label(key, tags="final", note="=1+1\n<b>Зонд\0\udcff")
    assert labels(catalog, key) == [["probe"], ["final"], "=1+1\n<b>Зонд\0\udcff"]
    catalog.label(key, name="", tags=[], note="")
    assert labels(catalog, key) == [[], [], ""]
    assert list(catalog.folder.glob("*.nc")) == [path]
    assert catalog.verify().empty
    xr.testing.assert_identical(catalog[key], spectrum)


def test_a_bad_label_changes_nothing(catalog, key, spectrum):
    catalog.add(spectrum.isel(frequency=0), "taken")
    for bad in ({"name": "taken"}, {"name": " "}, {"tags": [1]}, {"note": "x" * 20_001}):
        with pytest.raises(ax.InputError):
            catalog.label(key, **{"tags": "new"} | bad)
    assert labels(catalog, key) == [["prboe"], ["draft", "vlf"], "wrong"]


def test_copies_and_files_put_in_by_hand_are_labelled_too(catalog, key, spectrum):
    shutil.copyfile(catalog.path(key), catalog.folder / "copy.nc")
    ax.save(spectrum, catalog.folder / "by hand.nc")
    catalog.label("by hand", name="", tags="final")
    assert labels(catalog, key) == [[], ["final"], "wrong"]


def test_a_label_does_not_hide_damage(catalog, key):
    with netCDF4.Dataset(catalog.path(key), "a") as file:
        file["impedance"][0, 0] = 1
    catalog.label(key, name="probe")
    assert catalog.verify()["id"].tolist() == [key]


def test_the_index_sees_a_change_within_one_tick_of_the_clock(catalog, key):
    later = catalog.path(key).stat().st_mtime + 60
    os.utime(catalog.path(key), (later, later))
    catalog.label(key, name="probe")
    assert catalog.path(key).stat().st_mtime > later


def test_labels_travel_with_the_file(catalog, key, spectrum, cli):
    other = ax.Catalog("other")
    assert other.add(catalog.path(key), "mine", "copied") == key
    assert labels(other, key) == [["mine", "prboe"], ["copied", "draft", "vlf"], "wrong"]
    assert "mine, prboe" in cli("catalog", "list", "other")
    cli("catalog", "add", "third", catalog.path(key))
    assert labels(ax.Catalog("third"), key) == [["prboe"], ["draft", "vlf"], "wrong"]
    edited = ax.load(catalog.path(key)).isel(frequency=0)
    assert labels(other, other.add(edited)) == [[], [], ""]


def test_a_travelling_name_displaces_nothing(catalog, key, spectrum, tmp_path):
    other = ax.Catalog(tmp_path / "other")
    resident = other.add(spectrum.isel(frequency=0), "prboe")
    with pytest.warns(UserWarning, match="'prboe' belongs to different data"):
        other.add(catalog.path(key), replace=True)
    assert labels(other, key) == [[], ["draft", "vlf"], "wrong"]
    assert labels(other, resident)[0] == ["prboe"]


def test_credits_change_neither_the_id_nor_the_labels(catalog, key, spectrum):
    assert catalog.add(spectrum.assign_attrs(creator_name=["A", "B"], license="MIT")) == key
    assert catalog[key].creator_name == ["A", "B"]
    assert catalog.add(spectrum.assign_attrs(creator_name="C"), tags="more") == key
    write_in_place(catalog.path(key), id="10.5281/zenodo.1", doi="10.5281/zenodo.1")
    assert (catalog[key].creator_name, catalog[key].license) == ("C", "MIT")
    assert labels(catalog, key) == [["prboe"], ["draft", "vlf", "more"], "wrong"]
    assert catalog.verify().empty


@pytest.mark.parametrize(
    "tamper",
    [
        lambda file: file["impedance"].__setitem__((0, 0), 1),
        lambda file: file["frequency"].__setitem__(0, 1),
        lambda file: file["impedance"].setncattr("units", "kohm"),
        lambda file: file.setncattr("time_convention", "exp(+j*omega*t)"),
    ],
)
def test_anything_else_still_fails(catalog, key, tamper):
    with netCDF4.Dataset(catalog.path(key), "a") as file:
        file.license = "MIT"
        tamper(file)
    assert catalog.verify()["id"].tolist() == [key]


@pytest.mark.parametrize("release", ["format-1", "0.2.0", "0.3.0"])
def test_entries_of_earlier_releases_keep_their_ids(release, tmp_path):
    old = ax.Catalog(shutil.copytree(DATA / f"catalog-{release}", tmp_path / "old"))
    new = ax.Catalog(tmp_path / "new")
    for path in sorted(old.folder.glob("*.nc")):
        key = path.stem[-16:]
        write_in_place(path, doi="10.5281/zenodo.1")
        old.label(key, tags="seen")
        assert new.add(path) == key
    assert len(new.search(tag="seen")) == len(old) > 2
    assert old.verify().empty and new.verify().empty


def test_an_id_that_covers_credits_stays(tmp_path):
    """Release 0.3.0 hashed this entry's creator and licence."""
    old = ax.Catalog(shutil.copytree(DATA / "catalog-0.3.0", tmp_path / "old"))
    assert old.add(old["credited"].assign_attrs(project="New")) == CREDITED
    write_in_place(old.path(CREDITED), creator_name="Another group")
    assert old.verify().empty
    by_hand = ax.Catalog(tmp_path)
    shutil.rmtree(old.folder)
    ax.save(
        ax.Catalog(shutil.copytree(DATA / "catalog-0.3.0", tmp_path / ".hidden"))["credited"],
        tmp_path / "a.nc",
    )
    assert list(by_hand) == [CREDITED]


def test_from_the_shell(catalog, key, cli):
    cli("catalog", "label", catalog.folder, "prboe", "--name", "probe", "--name", "P1", "--tag", "")
    assert labels(catalog, key) == [["probe", "P1"], [], "wrong"]
    record = json.loads(cli("catalog", "label", catalog.folder, "P1", "--note", "", "--json"))
    assert (record["id"], record["names"], record["note"]) == (key, ["probe", "P1"], "")
    assert "--name" in cli("catalog", "label", catalog.folder, "P1", status=2)
