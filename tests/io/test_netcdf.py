"""Saving, loading and solving again; and the files as other programs see them."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import DATA, run_python, wait_until
from numpy.testing import assert_allclose, assert_array_equal

import antxr as ax

pytestmark = pytest.mark.usefixtures("in_tmp")

EDITS = {
    "as solved": lambda ds: ds,
    "one point": lambda ds: ds.isel(epsilon=1, eta=0, n_segments=2, segmentation=1),
    "sliced": lambda ds: ds.isel(eta=[2, 0], z=slice(3, 9)),
    "transposed": lambda ds: ds.transpose(),
    "engineering": lambda ds: ax.to_convention(ds, "engineering"),
    "concatenated": lambda ds: xr.concat([ds, ds], pd.Index(["a", "длинный"], name="case")),
    "repeated labels": lambda ds: xr.concat([ds, ds], "eta", data_vars="minimal"),
    "stacked": lambda ds: ds.stack(mesh=["n_segments", "segmentation"]),
    "categorical": lambda ds: ds.assign_coords(kind=("eta", pd.Categorical(["x", "y", "x"]))),
    "dated": lambda ds: ds.expand_dims(time=pd.date_range("2020-03-20", periods=2, freq="ms")),
    "infinite": lambda ds: ds.assign(extra=("eta", [complex(np.inf, 1), complex(1, -np.inf), 0])),
    "attributes": lambda ds: ds.assign_attrs(
        yes=True, none=None, empty="", no_items=[], one=["a"], table={"k": 1j}, note="Ω ≠ 0"
    ),
}


@pytest.mark.parametrize("edit", EDITS)
def test_round_trip_is_identical(study, edit):
    ds = EDITS[edit](study)
    ax.save(ds, "a.nc")
    back = ax.load("a.nc")
    xr.testing.assert_identical(back, ds)
    assert {key: type(each) for key, each in back.attrs.items()} == {
        key: type(each) for key, each in ds.attrs.items()
    }


def test_longer_labels_survive_load_concat_and_save():
    def solved(segmentation):
        method = ax.Collocation(6, [segmentation])
        return ax.solve(ax.Rod(1, 1e-3), ax.Medium(), 1e5, method=method, n_samples=4)

    ax.save(solved("graded"), "a.nc")
    both = xr.concat([ax.load("a.nc"), solved("cubic(1.25, 0.5)")], "segmentation", "minimal")
    ax.save(both, "b.nc")
    assert ax.load("b.nc").segmentation.values.tolist() == ["graded", "cubic(1.25, 0.5)"]


WITHOUT_ANTXR = """
import json, sys, netCDF4, xarray
with xarray.open_dataset("a.nc", auto_complex=True) as ds:
    z = ds.impedance.sel(n_segments=6, segmentation="uniform").values.ravel()
with netCDF4.Dataset("a.nc") as file:
    raw = file["impedance"]
    assert file.data_model == "NETCDF4" and file.antxr_format == 1
    assert raw.dimensions[-1] == "complex" and "complex" not in file.variables
    assert raw.dtype == float and raw.units == "ohm"
    assert not any("_FillValue" in each.ncattrs() for each in file.variables.values())
    parts = raw[:, :, 1, 0].reshape(-1, 2).tolist()
assert "antxr" not in sys.modules
print(json.dumps([parts, [[each.real, each.imag] for each in z]]))
"""


@pytest.mark.slow
def test_plain_xarray_and_netcdf4_read_it(study):
    ax.save(study, "a.nc")
    expected = study.impedance.sel(n_segments=6, segmentation="uniform").values.ravel()
    assert_array_equal(np.array(json.loads(run_python(WITHOUT_ANTXR))) @ [1, 1j], [expected] * 2)


@pytest.mark.slow
def test_every_kind_of_file_passes_the_cf_checker(study):
    measurement = ax.read_measurement(ax.examples()["synthetic-spectrum"])
    flight = ax.Recipe.read("rocket-altitude").solve().isel(frequency=slice(None, None, 50))
    probe, plasma = ax.preset("delta-probe", angle=45), ax.ColdPlasma(1e11, 5e-5)
    results = {
        "study": study,
        "lengths": ax.solve(ax.Dipole([1, 2], 1e-3), plasma, 1e5, n_samples=4),
        "flight": flight,
        "measurement": ax.read_measurement(ax.examples()["synthetic-flight"]),
        "comparison": ax.compare(flight, measurement),
        "fit": ax.fit(measurement, probe, plasma),
        "ionosphere": ax.ionosphere("2020-03-20T12:00", 65, 19, [2e5, 3e5], f107=70),
    }
    for name, ds in results.items():
        ax.save(ds, f"{name}.nc")
        xr.testing.assert_identical(ax.load(f"{name}.nc"), ds)
    checker = Path(sys.executable).with_name("compliance-checker")
    files = [f"{name}.nc" for name in results]
    done = subprocess.run([checker, "--test=cf:1.11", *files], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count("All tests passed") == len(results)


def test_an_existing_file_is_replaced_only_on_request(study, spectrum):
    ax.save(study, "a.nc")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        ax.save(spectrum, "a.nc")
    with netCDF4.Dataset("a.nc") as still_open:
        ax.save(spectrum, "a.nc", overwrite=True)
        assert_array_equal(still_open["eta"][:], study.eta)
    xr.testing.assert_identical(ax.load("a.nc"), spectrum)


STALLED_SAVE = """
import pathlib, time, dask.array, xarray, antxr
def stall(block):
    pathlib.Path("writing").touch()
    time.sleep(600)
values = dask.array.zeros(10).map_blocks(stall, meta=dask.array.zeros(0)._meta)
antxr.save(xarray.Dataset({"a": ("x", values)}), "a.nc", overwrite=True)
"""


@pytest.mark.slow
def test_a_killed_save_leaves_the_old_file_whole_and_the_next_clears_up(study, spectrum, in_tmp):
    ax.save(study, "a.nc")
    with subprocess.Popen([sys.executable, "-c", STALLED_SAVE]) as process:
        try:
            wait_until(Path("writing").exists)
            (draft,) = in_tmp.glob(".*.partial/draft")
            # However long a live writer has been silent, its file is kept.
            for path in (*draft.parent.iterdir(), draft.parent):
                os.utime(path, (0, 0))
            ax.save(spectrum, "b.nc")
            assert draft.exists()
            draft.touch()
        finally:
            process.kill()
    xr.testing.assert_identical(ax.load("a.nc"), study)
    ax.export(spectrum, "c.csv")
    assert sorted(path.name for path in in_tmp.iterdir()) == ["a.nc", "b.nc", "c.csv", "writing"]


def test_a_partial_file_whose_writer_cannot_be_asked_is_kept_for_a_week(spectrum, in_tmp):
    """An older release took no lock, and another machine's lock may not reach this one."""
    of_old_release, of_other_host = (
        Path(".a.nc.0123456789ab.partial"),
        Path(".b.nc.0123456789ab.partial"),
    )
    of_other_host.mkdir()
    paths = [of_old_release, of_other_host / "host", Path(".thesis.partial")]
    for path in paths:
        path.write_text("elsewhere\n")
    ax.save(spectrum, "c.nc")
    assert all(path.exists() for path in paths)
    for path in (*paths, of_other_host):
        os.utime(path, (0, 0))
    ax.save(spectrum, "d.nc")
    assert sorted(path.name for path in in_tmp.iterdir()) == [".thesis.partial", "c.nc", "d.nc"]


def test_a_file_system_without_locks_can_be_saved_to(spectrum, in_tmp):
    with mock.patch("filelock.FileLock.acquire", side_effect=NotImplementedError) as acquire:
        ax.save(spectrum, "a.nc")
    assert acquire.called and [path.name for path in in_tmp.iterdir()] == ["a.nc"]


FULL_DISK = """
import resource, antxr as ax
ds = ax.solve(ax.Rod(1, 1e-3), ax.Medium(range(1, 50)), 1e5)
resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))
try:
    ax.save(ds, "a.nc", overwrite=True)
except OSError as error:
    print(error)
"""


@pytest.mark.slow
def test_a_full_disk_leaves_the_old_file_whole(study, in_tmp):
    ax.save(study, "a.nc")
    assert "disk full" in run_python(FULL_DISK)
    xr.testing.assert_identical(ax.load("a.nc"), study)
    assert [path.name for path in in_tmp.iterdir()] == ["a.nc"]


def test_each_kind_of_bad_file_has_its_own_message(study):
    ax.save(study, "newer.nc")
    Path("cut.nc").write_bytes(Path("newer.nc").read_bytes()[:30_000])
    with netCDF4.Dataset("newer.nc", "a") as file:
        file.antxr_format = 2
    xr.Dataset({"a": 1}).to_netcdf("foreign.nc")
    Path("text.nc").write_text("frequency,impedance")
    for name, words in {
        "cut": "truncated",
        "newer": "antxr_format 2.*upgrade",
        "foreign": "not one written by antxr",
        "text": "not a netCDF file",
        "absent": "no file",
    }.items():
        with pytest.raises(ax.InputError, match=words):
            ax.load(f"{name}.nc")


def test_threads_can_save_and_load_at_once(study):
    def round_trip(index):
        ax.save(study, f"{index}.nc")
        return ax.load(f"{index}.nc").identical(study)

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(round_trip, range(8)))


@pytest.mark.parametrize("edit", ["as solved", "one point", "transposed", "engineering"])
def test_rerun_gives_the_same_numbers(study, edit):
    ds = EDITS[edit](study)
    ax.save(ds.assign(impedance=0 * ds.impedance), "a.nc")
    xr.testing.assert_allclose(ax.rerun(ax.load("a.nc")), ds, rtol=1e-12, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["paper-fig6", "rocket-altitude", "vlf-dipole-sheath"])
def test_rerun_of_shipped_recipes(name):
    ds = ax.Recipe.read(name).solve()
    ax.save(ds, "a.nc")
    xr.testing.assert_allclose(ax.rerun(ax.load("a.nc")), ds, rtol=1e-12, atol=0)


def test_format_1_opens_whole():
    """The file is kept for good: never write it again."""
    ds = ax.load(DATA / "format-1.nc")
    assert ds.antxr_format == 1 and ds.checked is True
    assert ds.epsilon.values.tolist() == [1, 2 + 0.1j]
    assert ds.eta.values.tolist() == [-100, 1, -1]
    point = ds.sel(epsilon=1, eta=-100, n_segments=20, segmentation="uniform")
    assert_allclose(point.impedance, 2256.449354 + 10427.12962j, rtol=1e-9)
    again = ax.rerun(ds)
    for name, variable in ds.variables.items():
        size = float(abs(variable).max()) if variable.dtype.kind in "fc" else 0
        xr.testing.assert_allclose(again[name].variable, variable, rtol=1e-7, atol=1e-9 * size)
