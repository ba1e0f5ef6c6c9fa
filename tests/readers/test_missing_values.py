"""Every way in which a binary format marks a value as missing or packed, and CDF's epochs."""

import h5py
import netCDF4
import numpy as np
import pytest
from cdflib import cdfepoch
from cdflib.cdfwrite import CDF
from numpy.testing import assert_allclose, assert_array_equal
from reader_files import CASES, FREQUENCY, Z

import antxr as ax

NAN = np.nan
SECONDS = cdfepoch.compute_epoch([[2020, 1, 1, 0, 0, second, 0] for second in range(5)])


@pytest.mark.parametrize(
    ("name", "density", "note"),
    [
        ("sparse_density.cdf", [1e11, 2e11, NAN, NAN, 5e11], "2 fill, unwritten"),
        ("scale_factor.cdf", [1e11, 2e11], "scale_factor"),
        ("stale_validmax.cdf", [1e10, 2e10, 3e10], "VALIDMAX"),
        ("validmax_inside_file.cdf", 1e6 * np.arange(1, 11), "VALIDMAX"),
        ("padded_attribute_names.cdf", [5e6, NAN, 6e6], "1 fill"),
    ],
)
def test_densities_in_cdf(name, density, note):
    ds = ax.read_profile(CASES / name)
    assert_allclose(ds.electron_density, density)
    assert note in ds.assumptions


def test_sweeps_that_were_never_written():
    ds = ax.read_measurement(CASES / "sparse_sweeps.cdf")
    assert_array_equal(ds.impedance_magnitude.isnull().sum("frequency"), [0, 0, 4, 4, 0])
    assert_array_equal(ds.impedance_magnitude[4], [1016, 1017, 1018, 1019])


def density_cdf(path, data, spec=(), epochs=SECONDS, kind=CDF.CDF_EPOCH, epoch_attrs=None):
    common = {"Num_Elements": 1, "Rec_Vary": True, "Dim_Sizes": [], "Compress": 0}
    with CDF(path / "a.cdf", delete=True) as file:
        file.write_var(common | {"Variable": "Epoch", "Data_Type": kind}, epoch_attrs, epochs)
        spec = common | {"Variable": "Ne", "Data_Type": CDF.CDF_DOUBLE} | dict(spec)
        file.write_var(spec, {"UNITS": "m-3", "DEPEND_0": "Epoch"}, data)
    return ax.read_profile(path / "a.cdf")


@pytest.mark.parametrize(
    ("sparse", "expected"),
    [("pad_sparse", [NAN, 7, NAN, 0, 9]), ("prev_sparse", [NAN, 7, 7, 0, 9])],
)
def test_sparse_records_whose_pad_is_also_data(tmp_path, sparse, expected):
    spec = {"Sparse": sparse, "Pad": np.array([0.0])}
    ds = density_cdf(tmp_path, [[1, 3, 4], np.array([7.0, 0, 9])], spec)
    assert_array_equal(ds.electron_density, expected)


def test_a_pad_in_a_variable_that_is_not_sparse(tmp_path):
    values = np.array([1, 2, 4294967294, 4, 5], "u4")
    ds = density_cdf(tmp_path, values, {"Data_Type": CDF.CDF_UINT4})
    assert_array_equal(ds.electron_density, [1, 2, NAN, 4, 5])


def test_the_last_moment_of_a_day_stays_in_it(tmp_path):
    ds = ax.read_profile(CASES / "midnight_epoch.cdf")
    assert ds.electron_density.sel(time="2021-03-01T23:59:59.999") == 2e10
    counts = cdfepoch.compute_tt2000([2021, 3, 2, 0, 0, 0]) + np.array([-1000, -1, 0, 1])
    ds = density_cdf(tmp_path, np.ones(4), epochs=counts, kind=CDF.CDF_TIME_TT2000)
    offsets = ds.time.values - np.datetime64("2021-03-02")
    assert_array_equal(offsets / np.timedelta64(1, "ns"), [-1000, -1, 0, 1])


@pytest.mark.parametrize(
    ("seconds", "n_kept"),
    [
        ([0, 1, 2, 3, 4], 5),
        ([0, 1, 2, 5000, 5001], 5),
        ([0, 1, 2, 3, 10**9], 4),
        ([0, 1, 4, 2, 3], 4),
        ([-1, 0, 1, 2, 3], 4),
    ],
)
def test_times_beyond_the_valid_range_are_kept_if_they_carry_on(tmp_path, seconds, n_kept):
    attrs = {"VALIDMIN": [SECONDS[0], "CDF_EPOCH"], "VALIDMAX": [SECONDS[3], "CDF_EPOCH"]}
    epochs = SECONDS[0] + 1e3 * np.array(seconds)
    assert density_cdf(tmp_path, np.ones(5), (), epochs, epoch_attrs=attrs).sizes["time"] == n_kept


def test_a_cdflib_that_no_longer_tells_which_records_were_written(monkeypatch):
    import cdflib

    monkeypatch.setattr(cdflib.CDF, "varget", lambda *_: np.arange(5.0))
    with pytest.raises(ax.InputError, match="this cdflib does not tell which records of"):
        ax.read_profile(CASES / "sparse_density.cdf")


@pytest.mark.parametrize("units", ["s", "seconds since 2020-01-01"])
def test_netcdf_packing_and_a_stale_range_of_times(tmp_path, units):
    with netCDF4.Dataset(tmp_path / "a.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("time", 4)
        time, density = (file.createVariable(name, "i2", "time") for name in ("time", "Ne"))
        time[:], density[:3] = [10, 11, 12, 13], [1, -25536, -2]
        time.setncatts({"units": units, "valid_max": np.int16(5)})
        density.setncatts({"units": "m-3", "scale_factor": 2.0, "add_offset": 100.0})
        density.setncatts({"_Unsigned": "true", "valid_range": np.array([0, -3], "i2")})
    assert_array_equal(ax.read_profile(tmp_path / "a.nc").electron_density, [102, 80100, NAN, NAN])


def test_a_fill_value_on_complex_data():
    ds = ax.read_measurement(CASES / "complex_fill.h5")
    assert_allclose(ds.impedance, [10 + 500j, NAN, 12 + 100j])


PAIR = np.dtype([("real", "f8"), ("imag", "f8")])


@pytest.mark.parametrize("dtype", [complex, PAIR])
@pytest.mark.parametrize(("chunk", "fill"), [(1, None), (3, -999 - 999j), (None, -999 + 0j)])
def test_hdf5s_own_fill(tmp_path, dtype, chunk, fill):
    fill = fill and np.array(fill).view(dtype)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["f_Hz"] = FREQUENCY
        made = file.create_dataset("Z", (3,), dtype, chunks=chunk and (chunk,), fillvalue=fill)
        made[:2] = np.array([Z[0], 0]).view(dtype)
    assert_allclose(ax.read_measurement(tmp_path / "a.h5").impedance, [Z[0].conj(), 0, NAN])


def test_packed_pairs_and_fields_in_hdf5(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["f_Hz"] = FREQUENCY
        pairs = np.array([(1, -2), (-99, -99), (3, 0)], [("re", "i2"), ("im", "i2")])
        file.create_dataset("Z", data=pairs).attrs.update(scale_factor=10.0, missing_value="-99")
        rows = np.array([(1, 5), (2, 65535)], [("alt_km", "f4"), ("Ne_m3", "u2")])
        file.create_dataset("table", data=rows).attrs.update(_FillValue=-1, Ne_m3_scale_factor=3)
    assert_allclose(ax.read_measurement(tmp_path / "a.h5").impedance, [10 + 20j, NAN, 30])
    assert_array_equal(ax.read_profile(tmp_path / "a.h5").electron_density, [15, NAN])


def test_complex_netcdf_that_was_written_in_part(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("n", None)
        file.createVariable("f_Hz", "f8", "n")[:] = FREQUENCY
        file.createVariable("Z", file.createCompoundType(PAIR, "pair"), "n")[:2] = Z[:2].view(PAIR)
    assert_allclose(ax.read_measurement(tmp_path / "a.nc").impedance, [*Z[:2].conj(), NAN])
