"""Many sweeps: their times, places, angles and fields, and what `export` writes of them."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from reader_files import FREQUENCY, Z, assert_the_points, refusal, spectrum_table, table

import antxr as ax


def flight(header, *labels):
    """Sweep k has the magnitudes 10k + (1, 2, 3)."""
    sizes = 10 * np.arange(len(labels[0]))[:, None] + [1, 2, 3]
    columns = (np.array(label, dtype=object)[:, None] for label in labels)
    return table(f"{header},f (Hz),|Z| (ohm)", *columns, FREQUENCY, sizes)


def assert_in_the_files_order(ds, dim):
    assert ds.impedance_magnitude.dims == (dim, "frequency")
    assert_array_equal(ds.impedance_magnitude[:, 0], 10 * np.arange(ds.sizes[dim]) + 1)


def test_each_sweep_has_its_angle_and_field(read):
    labels = [100, 110], [30, 120], [0.5, 1], [50000, 49000]
    ds = read(flight("alt (km),angle (deg),azimuth (rad),B (nT)", *labels))
    assert_in_the_files_order(ds, "altitude")
    assert_allclose(ds.coords["angle"], [30, 120])
    assert_allclose(ds.coords["azimuth"], np.degrees([0.5, 1]))
    assert_allclose(ds.coords["magnetic_field"], [5e-5, 4.9e-5])
    assert ds.magnetic_field.units == "T"


def test_one_sweep_has_scalars(read, tmp_path):
    ds = read(flight("angle (deg),Bx (uT),By (uT),Bz (uT)", [45], [30], [0], [-40]))
    assert ds.angle.item() == 45
    assert_allclose(ds.magnetic_field.item(), 5e-5)
    assert list(ds) == ["impedance_magnitude"]
    ax.export(ds.drop_vars("magnetic_field"), tmp_path / "out.csv")
    assert ax.read_measurement(tmp_path / "out.csv").angle == 45


def test_an_angle_beside_the_magnitude_that_is_one_for_each_sweep_is_no_phase(read):
    angles = np.array([[20], [70]])
    ds = read(table("f (Hz),|Z|,angle (deg)", FREQUENCY, abs(Z), angles))
    assert ds.impedance_magnitude.dims == ("sweep", "frequency")
    assert_array_equal(ds.angle, [20, 70])


def test_a_phase_beside_r_and_x_is_no_angle_to_the_field(read):
    ds = read(spectrum_table("R,X,Angle (°)", Z.real, Z.imag, np.angle(Z, deg=True)))
    assert "angle" not in ds.coords
    assert "not used: 'Angle (°)'" in ds.assumptions


def test_a_field_with_no_unit_is_left_out_until_it_has_one(read):
    text = flight("alt_km,B", [100, 110], [50000, 49000])
    assert (
        "magnetic_field is left out: 'B' states no unit. Pass field_unit=" in read(text).assumptions
    )
    assert_allclose(read(text, field_unit="nT").magnetic_field, [5e-5, 4.9e-5])


@pytest.mark.parametrize("altitudes", [[100, 120, 100], [100, 120, 120, 100], [90, 120, 110, 90]])
def test_two_legs_whose_altitudes_repeat(read, altitudes):
    ds = read(flight("alt (km)", altitudes))
    assert_in_the_files_order(ds, "sweep")
    assert_array_equal(ds.altitude / 1e3, altitudes)
    timed = read(flight("flight time (s),alt (km)", range(len(altitudes)), altitudes))
    assert_in_the_files_order(timed, "time")
    assert_array_equal(timed.altitude / 1e3, altitudes)


@pytest.mark.parametrize("heading", ["time (s)", "Time[s]", "time_s", "TIME (SEC)", "t/s"])
def test_two_legs_with_their_times(read, heading):
    assert_in_the_files_order(
        read(flight(f"{heading},alt (km)", [1, 2, 3], [90, 120, 110])), "time"
    )


def test_two_legs_whose_altitudes_differ_keep_their_order_as_a_coordinate(read, tmp_path):
    ds = read(flight("alt (km)", [100, 120, 110]))
    assert_array_equal(ds.altitude, [100e3, 110e3, 120e3])
    assert_in_the_files_order(ds.swap_dims(altitude="sweep").sortby("sweep"), "sweep")
    ax.export(ds, tmp_path / "out.csv")
    xr.testing.assert_equal(ax.read_measurement(tmp_path / "out.csv"), ds)


def test_two_legs_with_a_short_sweep(read):
    lines = flight("alt (km)", [100, 120, 100]).splitlines()
    ds = read("\n".join(lines[:2] + lines[3:]))
    assert_array_equal(ds.impedance_magnitude, [[1, np.nan, 3], [11, 12, 13], [21, 22, 23]])


def test_zero_saturated_and_empty_sweeps_are_kept(read):
    sizes = np.array([[""], [0], [65535], ["nan"], [9.91e37], [5]], dtype=object)
    ds = read(table("t (s),f (Hz),|Z| (counts)", np.arange(6)[:, None], FREQUENCY, sizes))
    assert_array_equal(ds.impedance_magnitude[:, 1], [np.nan, 0, 65535, np.nan, np.nan, 5])
    assert ds.n_missing == 9


def test_an_azimuth_that_passes_north_within_a_sweep(read):
    ds = read(spectrum_table("R,X,azimuth (deg)", Z.real, Z.imag, [358, 0, 2]))
    assert ds.azimuth % 360 == 0


STAMPS = np.array(["2020-12-31T23:59:58", "2021-01-01T00:00:02"], dtype="datetime64[us]")


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("UTC", [["2020-366T23:59:58", "2021-001T00:00:02Z"]]),
        ("time", [["2020/366 23:59:58.000", "2021/001 00:00:02.000"]]),
        ("time", [["2020-12-31/23:59:58", "2021-1-1/00:00:02"]]),
        ("time (JST)", [["2021-01-01 08:59:58", "2021-01-01 09:00:02"]]),
        ("date,time", [["2020-12-31", "2021-01-01"], ["23:59:58", "00:00:02"]]),
        ("date,time", [["2020-12-31", "2020-12-31"], ["23:59:58", "00:00:02"]]),
        ("date (dd.mm.yyyy),time", [["31.12.2020", "01.01.2021"], ["23:59:58", "0:00:02"]]),
        ("date,UT (hhmmss)", [[20201231, 20210101], ["235958", "2"]]),
        ("year,doy,UT (s)", [[2020, 2021], [366, 1], [86398, 2]]),
        ("YYYY,MM,DD,HH,MM,SS", [[2020, 2021], [12, 1], [31, 1], [23, 0], [59, 0], [58, 2]]),
        ("time (seconds since 2021-01-01)", [[-2, 2]]),
        ("unix_time", [[1609459198, 1609459202]]),
    ],
)
def test_dates_in_many_forms(read, header, labels):
    ds = read(flight(header, *labels))
    assert_in_the_files_order(ds, "time")
    assert_array_equal(ds.time, STAMPS)


@pytest.mark.parametrize("hints", [{}, {"time_format": "%H:%M:%S"}])
def test_a_clock_that_passes_midnight(read, hints):
    ds = read(flight("time", ["23:59:58", "23:59:59", "00:00:02"]), **hints)
    assert_in_the_files_order(ds, "time")
    assert_array_equal(ds.time, [86398, 86399, 86402])


def test_the_layouts_that_are_advised_read_the_dates(read):
    text = flight("date,time", ["12/31/2020", "01/01/2021"], ["23:59:58", "00:00:02"])
    (layout,) = refusal(read, text, match="time_format=").choices
    for each in (layout, f"{layout} %H:%M:%S"):
        assert_array_equal(read(text, time_format=each).time, STAMPS)


def test_a_leap_second_keeps_its_place(read):
    stamps = ["2016-12-31T23:59:59", "2016-12-31T23:59:60", "2017-01-01T00:00:00"]
    assert_in_the_files_order(read(flight("UTC", stamps)), "time")


def test_segments_that_share_a_frequency(read):
    rows = [0, 1, 1, 2]
    text = table("f (Hz),R,X", FREQUENCY[rows], Z.real[rows], Z.imag[rows])
    assert_the_points(read(text))
    assert "1 rows repeat the frequency" in read(text).assumptions
    differing = table("f (Hz),R,X", FREQUENCY[rows], Z.real[rows] * [1, 1, 2, 1], Z.imag[rows])
    assert refusal(read, differing, match="differ by over 10%").hint == "repeats"
    assert_the_points(read(differing, repeats="first"))
    there_and_back = [0, 1, 2, 2, 1, 0]
    assert read(table("f (Hz),|Z|", FREQUENCY[there_and_back], 5)).sizes["sweep"] == 2


def test_the_column_that_tells_sweeps_apart_can_be_named(read):
    text = "leg,f (Hz),|Z|\nup,1,5\nup,2,6\nup,3,7\ndown,1,8\nlast,2,9\n"
    assert refusal(read, text, match="is repeated").roles == ("sweep",)
    assert_array_equal(
        read(text, columns={"sweep": "leg"}).impedance_magnitude[:, 0], [5, 8, np.nan]
    )


@pytest.mark.parametrize("convention", ["physics", "engineering"])
@pytest.mark.parametrize("suffix", ["csv", "nc"])
@pytest.mark.parametrize(
    "header",
    [
        "R (ohm),X (ohm),Z_err (ohm)",
        "|Z| (counts),phase (deg),Z_err (%)",
        "|Z| (ohm),X (ohm),other",
        "phase (deg),phase_err (deg),other",
        "X (ohm),X_err (ohm),other",
        "R (ohm),R_err (ohm),other",
    ],
)
def test_every_quantity_is_read_back(read, in_tmp, header, suffix, convention):
    labels = np.array([[100, 30, 5e4], [120, 40, 4e4], [100, 50, 5e4]]).T[..., None]
    header = f"# synthetic\nalt (km),angle (deg),B (nT),f (Hz),{header}"
    ds = read(table(header, *labels, FREQUENCY, Z.real, abs(Z.imag) / 100, 2))
    write = ax.export if suffix == "csv" else ax.save
    write(ax.to_convention(ds, convention), f"out.{suffix}")
    back = ax.read_measurement(f"out.{suffix}")
    xr.testing.assert_equal(back, ds)
    for name, each in back.items():
        assert (each.units, each.synthetic) == (ds[name].units, "true")


@pytest.fixture
def ports():
    """A result with three coupled ports."""
    rng = np.random.default_rng(1)
    matrix = rng.uniform(10, 500, (3, 3, 3)) + 1j * rng.uniform(-500, 500, (3, 3, 3))
    names = ["left", "right", "top"]
    return xr.Dataset(
        {
            "impedance": (("frequency", "port"), np.einsum("fii->fi", matrix)),
            "impedance_matrix": (("frequency", "open_port", "driven_port"), matrix),
        },
        {"frequency": FREQUENCY, "port": names, "open_port": names, "driven_port": names},
        {"time_convention": "exp(-i*omega*t)", "antxr_kind": "run", "antxr_format": 1},
    )


@pytest.mark.parametrize("name", ["a.s3p", "a.csv", "a.nc"])
def test_one_port_of_a_result_is_read_back(ports, in_tmp, name):
    (ax.save if name == "a.nc" else ax.export)(ports, name)
    assert refusal(ax.read_measurement, name, match="port=").choices == ("1", "2", "3")
    for port in (2, "2", "right"):
        ds = ax.read_measurement(name, port=port)
        assert ds.impedance.dims == ("frequency",)
        assert_allclose(ds.impedance, ports.impedance.sel(port="right"), rtol=1e-14)
        assert ds.synthetic == "true"


def test_a_saved_run_is_checked_when_read(spectrum, in_tmp):
    edited = ax.to_convention(spectrum, "engineering")
    edited["impedance"] = (edited.impedance / 1e3).assign_attrs(units="kohm")
    ax.save(edited, "run.nc")
    ds = ax.read_measurement("run.nc")
    assert_allclose(ds.impedance, spectrum.impedance)
    assert ds.impedance.synthetic == "true"
    assert ds.angle == spectrum.angle


def test_hints_from_the_shell(cli, in_tmp):
    (in_tmp / "a.txt").write_text(
        table("a\tb\tc\tB", FREQUENCY / 1e6, [*Z.real[:2], "gone"], Z.imag, 3, delimiter="\t")
    )
    hints = ["columns.frequency=0", "columns.resistance=b", "columns.reactance=2", "missing=gone"]
    hints += ["frequency_unit=MHz", "columns.magnetic_field=none", "delimiter=tab", "port=1"]
    cli("catalog", "add", "runs", "a.txt", "--name", "a", *(f"--hint={hint}" for hint in hints))
    ds = ax.Catalog("runs")["a"]
    assert_allclose(ds.impedance, [*Z[:2].conj(), np.nan])
    assert "magnetic_field" not in ds.coords
