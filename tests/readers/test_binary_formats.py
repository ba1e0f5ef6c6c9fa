"""CDF, netCDF, HDF5, MATLAB and IDL."""

import io
import struct
import traceback
import zlib

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
from cdflib import cdfepoch
from cdflib.cdfwrite import CDF
from numpy.testing import assert_allclose, assert_array_equal
from reader_files import CASES, FREQUENCY, Z, assert_the_points, refusal
from scipy.io import savemat

import antxr as ax
from antxr._readers.formats import decompression

EPOCHS = cdfepoch.compute_epoch([[2020, 1, 1, 0, 0, second, 0] for second in range(4)])
SWEEPS = np.array([[1.0, 2, 3], [4, 5, 6]])


def test_cdf_axes_follow_depend_and_units_their_pointer(cdf):
    path = cdf(
        {
            "Epoch": (EPOCHS[:2], {}),
            "Epoch_high": (EPOCHS[2:], {}),
            "=frequency": ([7.0, 8, 9], {"UNITS": "Hz"}),
            "=Freq_high": (FREQUENCY / 1e3, {"UNIT_PTR": "label"}),
            "=label": (["kHz"] * 3, {}),
            "Z": (SWEEPS, {"DEPEND_0": "Epoch_high", "DEPEND_1": "Freq_high", "UNITS": "kOhm"}),
            "alt": ([1.0, 2], {"DEPEND_0": "Epoch", "UNITS": "km"}),
            "B": (
                [[3.0, 0, 4], [0, 0, 1]],
                {"DEPEND_0": "Epoch_high", "DEPEND_1": "label", "UNITS": "T"},
            ),
        }
    )
    ds = ax.read_measurement(path)
    assert_allclose(ds.frequency, FREQUENCY)
    assert_allclose(ds.impedance_magnitude, SWEEPS * 1e3)
    assert_array_equal(ds.time.dt.second, [2, 3])
    assert_array_equal(ds.magnetic_field, [5, 1])
    assert "altitude" not in ds.coords
    assert "not used: 'Epoch', 'frequency (Hz)', 'alt (km)'" in ds.assumptions
    refusal(ax.read_measurement, path, match="different dimensions", columns={"altitude": "alt"})


def test_cdf_names_that_differ_only_in_case(cdf):
    attrs = {"UNITS": "m^-3", "DEPEND_0": "Epoch"}
    path = cdf({"Epoch": (EPOCHS[:2], {}), "NE": ([1.0, 2], attrs), "Ne": ([3.0, 4], attrs)})
    refusal(ax.read_profile, path, match="several columns")
    for name, expected in (("NE", [1, 2]), ("Ne", [3, 4])):
        ds = ax.read_profile(path, columns={"electron_density": name})
        assert_array_equal(ds.electron_density, expected)


def test_cdf_leap_second(cdf):
    counts = cdfepoch.compute_tt2000([2016, 12, 31, 23, 59, 59]) + np.arange(6) * 500_000_000
    ds = ax.read_profile(cdf({"Epoch": (counts, {}), "Ne": (np.arange(6.0), {"UNITS": "m-3"})}))
    assert_array_equal(ds.electron_density, np.arange(6))
    assert_array_equal(ds.time.dt.year, [2016] * 4 + [2017] * 2)


def test_cdf_with_no_records_or_cut_short(cdf):
    empty = cdf({"Epoch": (EPOCHS[:0], {}), "Ne": (np.zeros(0), {"UNITS": "m-3"})})
    refusal(ax.read_profile, empty, match="no records")
    variables = {"Epoch": (EPOCHS, {}), "Ne": (np.ones(4), {"UNITS": "m-3"})}
    assert ax.read_profile(cdf(variables, Compressed=6)).sizes == {"time": 4}
    path = cdf(variables)
    path.write_bytes(path.read_bytes()[:-8])
    refusal(ax.read_profile, path, match="truncated")


def test_cdf_3_whose_variables_do_not_vary_along_every_dimension(tmp_path):
    with CDF(tmp_path / "a.cdf", {"rDim_sizes": [4, 3]}) as file:
        for name, unit, values in (("f", "Hz", FREQUENCY), ("Z", "ohm", SWEEPS)):
            spec = {"Variable": name, "Var_Type": "rVariable", "Data_Type": CDF.CDF_DOUBLE}
            spec |= {"Num_Elements": 1, "Rec_Vary": name == "Z", "Dim_Vary": [False, True]}
            file.write_var(spec | {"Compress": 0}, {"UNITS": unit}, values)
    assert_array_equal(ax.read_measurement(tmp_path / "a.cdf").impedance_magnitude, SWEEPS)


def test_cdf_whose_variables_do_not_vary_along_every_dimension(samples):
    path = samples / "cdfpp/ge_k0_cpi_19921231_v02.cdf"
    density = ax.read_profile(path, columns={"ion_density": "SW_P_Den"}).electron_density
    assert density.sizes == {"time": 1090}
    assert_allclose(density[0], 1.1244948e7)
    assert density.time[0] == np.datetime64("1992-12-31T01:28:46.872")


@pytest.mark.parametrize("unlimited", [[], ["time"]])
@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF3_64BIT_DATA"])
def test_classic_netcdf_whole_and_cut_short(tmp_path, form, unlimited):
    path = tmp_path / "a.nc"
    coords = {
        "f": ("f", FREQUENCY, {"units": "Hz"}),
        "time": ("time", [1.5, 2.5], {"units": "seconds since launch"}),
    }
    made = xr.Dataset({"Z": (("time", "f"), SWEEPS, {"units": "ohm"})}, coords, {"title": "odd"})
    made.to_netcdf(path, format=form, engine="netcdf4", unlimited_dims=unlimited)
    ds = ax.read_measurement(path)
    assert_array_equal(ds.impedance_magnitude, SWEEPS)
    assert_array_equal(ds.time, [1.5, 2.5])
    for length in (-1, -30, 40):
        path.write_bytes(path.read_bytes()[:length])
        refusal(ax.read_measurement, path, match="truncated")


def test_netcdf_in_any_order_of_axes_and_values(tmp_path):
    made = xr.Dataset(
        {
            "re": (("f", "n"), np.outer(Z.real, [1, 2]), {"units": "ohm"}),
            "v2": (("n", "f"), -np.outer([1, 2], Z.imag), {"long_name": "-Im(Z)", "units": "ohm"}),
            "time": ("n", [5, 0], {"units": "seconds since 2020-01-01"}),
        },
        {"f": ("f", FREQUENCY, {"units": "Hz"})},
    )
    made.isel(f=[2, 0, 1]).to_netcdf(tmp_path / "a.nc")
    assert_the_points(ax.read_measurement(tmp_path / "a.nc").sel(time="2020-01-01T00:00:05"))


def test_netcdf_over_the_limit_is_refused_unread(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("n", 10**10)
        for name in ("f_Hz", "Z"):
            file.createVariable(name, "f8", "n", chunksizes=[1000])
    refusal(ax.read_measurement, tmp_path / "a.nc", match="above the limit")


def test_plain_hdf5(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("run/freq", data=FREQUENCY / 1e6).attrs["Units"] = b"MHz"
        file["run/Z"] = Z
        file["note"] = "a synthetic spectrum"
    ds = ax.read_measurement(tmp_path / "a.h5")
    assert_the_points(ds)
    assert ds.synthetic == "true"


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_hdf5_that_is_open_elsewhere(tmp_path, mode):
    (tmp_path / "a.h5").write_bytes((CASES / "open_elsewhere.h5").read_bytes())
    with h5py.File(tmp_path / "a.h5", mode):
        assert ax.read_measurement(tmp_path / "a.h5").impedance[0] == 1 + 9j


def test_a_sound_file_is_not_called_truncated(tmp_path):
    error = refusal(ax.read_profile, CASES / "rle_variable.cdf", match="RLE and Huffman")
    assert "damaged" not in str(error)
    np.savez(tmp_path / "a.npz", f=FREQUENCY)
    error = refusal(ax.read_measurement, tmp_path / "a.npz", match="could not be read")
    assert "truncated" not in str(error)


def test_the_candidates_are_named_among_many_columns():
    refusal(ax.read_measurement, CASES / "many_names.h5", match="'y/realz', 'z/realz'")
    named = {"resistance": "realz"}
    refusal(ax.read_measurement, CASES / "many_names.h5", match="'z/realz'", columns=named)


def test_hdf5_table_and_packed_values(tmp_path):
    rows = np.rec.fromarrays([FREQUENCY, Z.real / 1e3, Z.imag], names="f,R,X")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("table", data=rows).attrs["units"] = ["Hz", "kohm", "ohm"]
        file["alt_km"] = [100, 200]
        packed = {"units": "cm-3", "scale_factor": 10.0, "_FillValue": -1}
        file.create_dataset("ne", data=[7, -1]).attrs.update(packed)
    assert_the_points(ax.read_measurement(tmp_path / "a.h5"))
    assert_array_equal(ax.read_profile(tmp_path / "a.h5").electron_density, [7e7, np.nan])


def test_a_radar_table_in_madrigals_layout(tmp_path):
    columns = {"ut1_unix": [0, 0, 60, 60], "gdalt": [200, 300] * 2, "nel": [10, 11, 12, np.nan]}
    units = [("UT1_UNIX", "s"), ("GDALT", "km"), ("NEL", "lg(m-3)")]
    with h5py.File(tmp_path / "a.hdf5", "w") as file:
        file["Data/Table Layout"] = np.rec.fromarrays(list(columns.values()), names=list(columns))
        file["Metadata/Data Parameters"] = np.array(units, [("mnemonic", "S9"), ("units", "S9")])
    density = ax.read_profile(tmp_path / "a.hdf5").electron_density
    assert density.dims == ("time", "altitude")
    assert_allclose(density, [[1e10, 1e11], [1e12, np.nan]])
    assert density.time[1] == np.datetime64("1970-01-01T00:01")


@pytest.mark.parametrize("way", ["link", "storage"])
def test_hdf5_that_points_into_another_file_is_refused(tmp_path, way):
    (tmp_path / "other").write_bytes(bytes(24))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["f_Hz"] = FREQUENCY
        if way == "link":
            file["Z"] = h5py.ExternalLink("other", "Z")
        else:
            file.create_dataset("Z", (3,), "f8", external=[(tmp_path / "other", 0, 24)])
    refusal(ax.read_measurement, tmp_path / "a.h5", match="stored in another file")


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
def test_matlab_vectors(tmp_path, options):
    savemat(tmp_path / "a.mat", {"freq": FREQUENCY / 1e6, "Z": Z[:, None]}, **options)
    assert refusal(ax.read_measurement, tmp_path / "a.mat", match="unit").hint == "frequency_unit"
    assert_the_points(ax.read_measurement(tmp_path / "a.mat", frequency_unit="MHz"))


def test_matlab_structures_and_matrices(tmp_path):
    path = tmp_path / "a.mat"
    savemat(path, {"run": {"f": FREQUENCY, "f_units": "Hz", "Z": SWEEPS.T, "time_s": [1, 2]}})
    assert_array_equal(ax.read_measurement(path).impedance_magnitude, SWEEPS)
    savemat(path, {"f_Hz": FREQUENCY, "Z": np.ones((3, 3))})
    refusal(ax.read_measurement, path, match="two axes of 3")
    savemat(path, {"f_Hz": FREQUENCY, "Z": np.transpose([Z.real, Z.imag])})
    refusal(ax.read_measurement, path, match="or two parts")
    ds = ax.read_measurement(path, columns={"resistance": "Z column 0", "reactance": "Z column 1"})
    assert_the_points(ds)
    assert "not used" not in ds.assumptions
    savemat(path, {"data": np.transpose([[*FREQUENCY, 0], [*Z.real, 0], [*Z.imag, 0]])})
    roles = ("frequency", "resistance", "reactance")
    columns = {role: f"data column {index}" for index, role in enumerate(roles)}
    assert_the_points(ax.read_measurement(path, columns=columns, frequency_unit="Hz"))


def test_matlab_7_3(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["f"] = FREQUENCY[:, None] / 1e3
        file["Z"] = np.rec.fromarrays([Z.real[None], Z.imag[None]], names="real,imag")
        text = file.create_dataset("f_unit", data=np.array([[ord(c)] for c in "kHz"], "u2"))
        text.attrs["MATLAB_class"] = np.bytes_("char")
    with (tmp_path / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_the_points(ax.read_measurement(tmp_path / "a.mat"))


def idl_save(variables, compress=False):
    """A .sav file of vectors of doubles, real or complex."""
    data = b"SR\0" + bytes([6 if compress else 4])
    for name, values in variables.items():
        kind, dtype = (9, ">c16") if values.dtype.kind == "c" else (5, ">f8")
        body = struct.pack(">I", len(name)) + name.encode().ljust(-(-len(name) // 4) * 4, b"\0")
        sizes = (8, values.itemsize, values.nbytes, values.size, 1, 0, 0, 8, values.size, *[1] * 7)
        body += struct.pack(">19I", kind, 4, *sizes, 7) + values.astype(dtype).tobytes()
        body = zlib.compress(body) if compress else body
        data += struct.pack(">4I", 2, len(data) + 16 + len(body), 0, 0) + body
    return data + struct.pack(">4I", 6, 0, 0, 0)


@pytest.mark.parametrize("compress", [False, True])
def test_idl_save(read, compress):
    data = idl_save({"FREQ_MHZ": FREQUENCY / 1e6, "Z": Z}, compress)
    assert_the_points(read(data, "a.sav"))
    refusal(read, data[:-30], "a.sav", match="truncated or damaged")


def test_files_that_unpack_past_the_limit(read, tmp_path, monkeypatch, cdf):
    monkeypatch.setattr(decompression, "MAX_UNPACKED_BYTES", 10**5)
    zeros = np.zeros(20_000)
    refusal(read, idl_save({"Z": zeros}, compress=True), "a.sav", match="unpacks to more")
    savemat(tmp_path / "a.mat", {"Z": zeros}, do_compression=True)
    refusal(ax.read_measurement, tmp_path / "a.mat", match="unpacks to more")
    refusal(ax.read_measurement, cdf({"Z": (zeros, {})}, Compressed=6), match="unpacks to more")


def test_a_damaged_mat_file_leaves_no_view_of_its_buffer(read, tmp_path):
    savemat(tmp_path / "a.mat", {"Z": Z})
    error = refusal(read, (tmp_path / "a.mat").read_bytes()[:-8], "b.mat", match="truncated")
    frames = [frame for frame, _ in traceback.walk_tb(error.__cause__.__traceback__)]
    buffers = [x for frame in frames for x in frame.f_locals.values() if isinstance(x, io.BytesIO)]
    assert buffers
    for each in buffers:
        each.close()  # This raises BufferError while a view is alive.


def test_sizes_that_a_file_cannot_hold(read, tmp_path):
    savemat(tmp_path / "a.mat", {"c": np.array([1.0, "a"], dtype=object)})
    data = (tmp_path / "a.mat").read_bytes()
    huge = data[:160] + struct.pack("<2I", 40_000, 40_000) + data[168:]
    refusal(read, huge, "b.mat", match="1,600,000,000 values")
    # The first cell is flagged as complex, and has no imaginary part.
    flag = data.index(struct.pack("<3I", 6, 8, 6)) + 9
    refusal(read, data[:flag] + b"\x08" + data[flag + 1 :], "b.mat", match="lacks one of its parts")
    data = idl_save({"Z": Z})
    refusal(read, data[:48] + struct.pack(">I", 10**9) + data[52:], "a.sav", match="1,000,000,000")
