"""An axis or a column that tells readings apart is kept as a coordinate, or asked about."""

from itertools import permutations

import h5py
import numpy as np
import pytest
import xarray as xr
from cdflib import cdfepoch
from numpy.testing import assert_allclose, assert_array_equal
from reader_files import CASES, DEGREES, FREQUENCY, S, Z, assert_the_points, refusal, table

import antxr as ax

BAND = {"frequency": ("frequency", FREQUENCY, {"units": "Hz"})}
TIMES = {"time": ("time", [0.0, 6, 12, 18], {"units": "s"})}
# Over (time, sensor, frequency), each value tells its own place.
SIZES = 100.0 * np.arange(1, 5)[:, None, None] + 10 * np.arange(2)[:, None] + np.arange(3)


def saved(ds, folder):
    ds.to_netcdf(folder / "a.nc")
    return folder / "a.nc"


@pytest.mark.parametrize(("name", "sign"), [("parts_axis.nc", -1), ("parts_axis_capacitive.nc", 1)])
def test_an_axis_of_real_and_imaginary_parts(name, sign):
    impedance = ax.read_measurement(CASES / name).impedance
    assert_array_equal(impedance[[0, -1]], [10 + sign * 100j, 19 + sign * 500j])


@pytest.mark.parametrize("order", list(permutations(["time", "part", "frequency"]))[::2])
@pytest.mark.parametrize(
    ("name", "unit", "parts", "hints"),
    [
        ("Z", "ohm", {"Imaginary": Z.imag, "Real": Z.real}, {}),
        ("impedance", "kohm", {"R": Z.real / 1e3, "X": Z.imag / 1e3}, {}),
        ("S11", "", {"re": S.real, "im": S.imag}, {}),
        ("Z", "ohm", {"magnitude": abs(Z), "phase": DEGREES}, {"phase_unit": "deg"}),
        ("Z", "ohm", {"abs": abs(Z), "phase (deg)": DEGREES}, {}),
    ],
)
def test_labelled_parts_on_any_axis(tmp_path, order, name, unit, parts, hints):
    values = (("time", "part", "frequency"), [[*parts.values()]] * 4, {"units": unit})
    made = xr.Dataset({name: values}, BAND | TIMES | {"part": list(parts)}).transpose(*order)
    assert_the_points(ax.read_measurement(saved(made, tmp_path), **hints).sel(time=6))


def test_labelled_parts_in_cdf_and_hdf5(cdf, tmp_path):
    pairs = np.transpose([Z.real, Z.imag])
    epochs = cdfepoch.compute_epoch([[2020, 1, 1, 0, 0, second, 0] for second in range(2)])
    attrs = {"DEPEND_0": "Epoch", "DEPEND_1": "f_Hz", "LABL_PTR_2": "label"}
    variables = {"Epoch": (epochs, {}), "=f_Hz": (FREQUENCY, {}), "=label": (["Re ", "Im "], {})}
    path = cdf(variables | {"Z": ([pairs, pairs], attrs)})
    assert_the_points(ax.read_measurement(path).isel(time=1))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"f_Hz": FREQUENCY, "Z": pairs, "names": [b"real", b"imag"]})
    assert_the_points(ax.read_measurement(tmp_path / "a.h5"))


@pytest.mark.parametrize("is_netcdf", [True, False])
def test_an_axis_of_two_with_no_labels_is_asked_about(tmp_path, is_netcdf):
    values = np.array([[Z.real, Z.imag]] * 4)
    made = xr.Dataset({"Z": (("time", "k", "frequency"), values)}, BAND | TIMES)
    path = saved(made, tmp_path)
    if not is_netcdf:
        with h5py.File(path, "w") as file:
            file.update({"f_Hz": FREQUENCY, "Z": values, "time_s": made.time})
    refusal(ax.read_measurement, path, match="or two parts")
    ds = ax.read_measurement(path, columns={"resistance": "Z column 0", "reactance": "Z column 1"})
    assert_the_points(ds.sel(time=6))


def test_two_sweeps_with_names_are_no_parts(tmp_path):
    made = xr.Dataset({"Z": (("leg", "frequency"), SIZES[0])}, BAND | {"leg": ["up", "down"]})
    ds = ax.read_measurement(saved(made, tmp_path))
    assert_array_equal(ds.swap_dims(sweep="leg").impedance_magnitude.sel(leg="down"), SIZES[0, 1])


def test_an_axis_of_antennas():
    path = CASES / "two_antennas.cdf"
    ds = ax.read_measurement(path)
    assert_array_equal(ds.file_antenna, [1, 2] * 3)
    assert_array_equal(ds.voltage_noise[:, 0], [1e-14, 1e-12] * 3)
    assert "differ in file_antenna" in ds.assumptions
    for hints in (
        {"port": 2, "columns": {"port": "antenna"}},
        {"columns": {"psd": "psd column 1"}},
    ):
        one = ax.read_measurement(path, **hints).voltage_noise
        assert one.sizes == {"time": 3, "frequency": 4}
        assert_array_equal(one[:, 0], [1e-12] * 3)


@pytest.mark.parametrize("order", list(permutations(["time", "sensor", "frequency"])))
@pytest.mark.parametrize("labels", [["x", "y"], [0.5, 1.5], None])
def test_a_third_axis_in_any_place(tmp_path, order, labels):
    coords = BAND | TIMES | ({"sensor": labels} if labels else {})
    made = xr.Dataset({"Zmag": (("time", "sensor", "frequency"), SIZES)}, coords)
    ds = ax.read_measurement(saved(made.transpose(*order), tmp_path))
    second = ds.isel(sweep=ds.sensor == (labels or [0, 1])[1])
    assert_array_equal(second.impedance_magnitude, SIZES[:, 1])
    assert_array_equal(second.time, made.time)


def test_an_axis_that_has_no_name_is_counted(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"f_Hz": FREQUENCY, "Zmag": SIZES, "time_s": [0, 6, 12, 18]})
    assert_array_equal(ax.read_measurement(tmp_path / "a.h5").axis_1, [0, 1] * 4)


def test_sensors_that_take_turns(tmp_path):
    ds = ax.read_measurement(CASES / "alternating_sensor.cdf")
    assert_array_equal(ds.SENSOR_CONFIG, [4, 1, 4, 1])
    assert "not used" not in ds.assumptions
    for write, name in ((ax.save, "a.nc"), (ax.export, "a.csv")):
        write(ds, tmp_path / name)
        assert_array_equal(ax.read_measurement(tmp_path / name).SENSOR_CONFIG, [4, 1, 4, 1])
    hints = {"columns": {"port": "SENSOR_CONFIG"}, "port": 1}
    one = ax.read_measurement(CASES / "alternating_sensor.cdf", **hints)
    assert_array_equal(one.voltage_noise, ds.voltage_noise[1::2])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("labels", [["A", "B"], [7, 3], [0.5, 1.5]])
def test_a_column_of_sensors_with_the_rows_in_any_order(read, seed, labels):
    columns = np.arange(4)[:, None, None], np.array(labels)[:, None], FREQUENCY, SIZES
    header, *rows = table("time_s,sensor,f_Hz,|Z|", *columns).splitlines()
    ds = read("\n".join([header, *np.random.default_rng(seed).permutation(rows)]))
    second = ds.isel(sweep=ds.sensor == labels[1]).sortby("time")
    assert_array_equal(second.impedance_magnitude, SIZES[:, 1])


def test_a_label_on_the_first_row_of_each_sweep(read):
    ds = read("probe,f_Hz,|Z|\nleft,1,5\n,2,6\nright,1,7\n,2,8\n")
    assert_array_equal(ds.probe, ["left", "right"])


def test_a_label_far_down_a_table_and_one_with_a_bad_cell(read):
    time = np.arange(400)[:, None]
    text = table("time_s,mode,bias (V),f_Hz,|Z|", time, time // 300, time % 2, FREQUENCY, 5)
    ds = read(text.replace("\n7,0,1,", "\n7,0,?,"))
    assert_array_equal(ds["mode"], time[:, 0] // 300)
    assert_array_equal(ds.bias_V[5:9], [1, 0, np.nan, 0])


def test_columns_that_tell_nothing_apart_are_not_kept(read):
    time = np.arange(4)[:, None]
    columns = time, 20 + time / 7, [1, 1, 2], 9, FREQUENCY, 5
    ds = read(table("time_s,temp,range,run,f_Hz,|Z|", *columns))
    assert set(ds.coords) == {"time", "frequency"}
    assert "not used: 'temp', 'range', 'run'" in ds.assumptions


def test_sensors_in_a_profile(profile, tmp_path):
    ds = profile(table("time_s,probe,Ne (m-3)", range(4), ["A", "B"] * 2, [1, 10, 2, 20]))
    assert_array_equal(ds.electron_density[ds.probe == "B"], [10, 20])
    plasma = ax.ColdPlasma.from_profile(ds, magnetic_field=5e-5)
    assert_array_equal(ax.solve(ax.Dipole(1, 1e-3), plasma, 1e6).probe, ds.probe)
    density = (("time", "sensor"), SIZES[..., 0], {"units": "m-3"})
    path = saved(xr.Dataset({"Ne": density}, TIMES | {"sensor": [3, 4]}), tmp_path)
    both = ax.read_profile(path)
    assert_array_equal(both.electron_density[both.sensor == 4], SIZES[:, 1, 0])
    one = ax.read_profile(path, columns={"electron_density": "Ne column 1"})
    assert_array_equal(one.electron_density.sel(time=6), SIZES[1, 1, 0])


def test_a_held_last_frequency():
    ds = ax.read_measurement(CASES / "held_last_frequency.csv")
    assert_array_equal(ds.impedance.real, [[10] * 4, [20] * 4])


@pytest.mark.parametrize("has_times", [False, True])
@pytest.mark.parametrize(
    "steps", [[1, 2, 3, 4, 4], [4, 3, 2, *[1] * 70], [1, 1, 1, 2, 3, 4], [1, 2, 2, 2, 2, 2, 3, 4]]
)
def test_a_frequency_that_is_held_anywhere(read, steps, has_times):
    sizes = np.array([[10], [20], [30]]) * steps
    time = np.arange(sizes.size).reshape(sizes.shape) * has_times
    assert_array_equal(
        read(table("time_s,f_Hz,|Z|", time, steps, sizes)).impedance_magnitude,
        np.outer([10, 20, 30], [1, 2, 3, 4]),
    )


def test_a_held_frequency_in_a_binary_file_and_one_whose_readings_scatter(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"f_Hz": [3, 2, 1, 1, 1], "Zmag": [[7, 8, np.nan, 9, 5], [4, 5, 6, 2, 1]]})
    assert refusal(ax.read_measurement, tmp_path / "a.h5", match="1 Hz").hint == "repeats"
    ds = ax.read_measurement(tmp_path / "a.h5", repeats="first")
    assert_array_equal(ds.impedance_magnitude, [[9, 8, 7], [6, 5, 4]])


def test_repeated_readings_with_a_held_frequency_are_not_mixed_up(read):
    steps = [1, 1, 2, 2, 3, 3, *[4] * 9]
    refusal(read, table("f_Hz,|Z|", steps, [[10], [20]]), match="more often than others")


def test_a_repeated_header_parts_a_short_sweep_from_the_next():
    ds = ax.read_measurement(CASES / "short_first_sweep.csv")
    assert_array_equal(ds.impedance.real, [[np.nan, 10, 10, 10, 10], [20] * 5])


@pytest.mark.parametrize("n", [5, 3000])
def test_a_title_parts_sweeps_and_a_page_break_does_not(read, n):
    steps = np.arange(1, n + 1)
    ds = read(table("f_Hz,|Z|", steps[1:], 10) + table("# next", steps, 20))
    assert_array_equal(ds.impedance_magnitude[:, :2], [[np.nan, 10], [20, 20]])
    header, *rows = table("f_Hz,|Z|", steps, [[10], [20]]).splitlines()
    length = 4 * n // 5
    pages = ("\n".join([header, *rows[i : i + length]]) for i in range(0, 2 * n, length))
    assert_array_equal(read("\n".join(pages)).impedance_magnitude, [[10] * n, [20] * n])


def test_a_record_that_starts_in_mid_sweep(read):
    steps, sweep = np.tile(np.arange(1, 21), 3)[1:], np.arange(3).repeat(20)[1:]
    ds = read(table("time_s,f_Hz,|Z|", np.arange(59), steps, 1 + sweep))
    assert_allclose(ds.impedance_magnitude[:, :2], [[np.nan, 1], [2, 2], [3, 3]])
