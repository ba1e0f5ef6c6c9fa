"""HAPI, LabVIEW, transposed tables, MATLAB's cells, matrices, and CDAWeb's names."""

import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reader_files import CASES, FREQUENCY, Z, assert_the_points, refusal, table
from scipy.io import savemat

import antxr as ax

POINTS = [10 + 500j, 11 + 250j, 12 + 170j]
ROWS = np.array([FREQUENCY, Z.real, Z.imag])
NAMES = ["f (Hz)", "R (ohm)", "X (ohm)"]


def test_a_hapi_profile():
    ds = ax.read_profile(CASES / "hapi_header.csv")
    assert_allclose(ds.electron_density, [1e10, 2e10, 3e10])
    assert_allclose(ds.magnetic_field, 5e-5)
    assert ds.time[1] == np.datetime64("2021-03-01T00:00:01")


def test_numbers_count_the_columns_of_a_hapi_file():
    columns = {"electron_density": 1, "field_x": 2, "field_y": 3, "field_z": 4}
    assert_allclose(
        ax.read_profile(CASES / "hapi_header.csv", columns=columns).magnetic_field, 5e-5
    )


def test_hapi_spectra_with_bins_and_fill(read):
    bins = [{"name": "channel", "units": "kHz", "ranges": [[1, 3], [3, 5]]}]
    spectra = {"name": "E", "type": "double", "units": "V^2/Hz", "size": [2], "bins": bins}
    parameters = [{"name": "Stamp", "type": "isotime", "units": "UTC"}, spectra | {"fill": "-1"}]
    header = json.dumps({"HAPI": "3.1", "parameters": parameters})
    text = f"#{header}\n2021-060T00:00:00Z,1e-14,2e-14\n2021-060T00:01:00Z,-1,4e-14\n"
    ds = read(text)
    assert_array_equal(ds.voltage_noise, [[1e-14, 2e-14], [np.nan, 4e-14]])
    assert_array_equal(ds.frequency, [2e3, 4e3])
    assert ds.time[1] == np.datetime64("2021-03-01T00:01")
    refusal(read, text[:-7], match="could not be read")


def test_hapi_with_no_rows_a_reference_and_the_hour_24():
    refusal(ax.read_profile, CASES / "hapi_no_rows.csv", match="no data in the time range")
    assert_array_equal(ax.read_measurement(CASES / "hapi_ref.csv").frequency, [1e4, 2e4, 4e4])
    assert ax.read_profile(CASES / "hapi_hour_24.csv").time[1] == np.datetime64("2021-05-02")


@pytest.mark.parametrize("end", ["12-31T24:00:00.000Z", "12-31 24:00", "366T24Z"])
def test_any_table_may_end_a_day_at_24(profile, end):
    text = f"time,Ne (m-3)\n2020-12-24T00:24:00,1\n2020-{end},2\n"
    expected = np.array(["2020-12-24T00:24", "2021-01-01"], "datetime64[us]")
    if end.startswith("366"):
        text = text.replace("12-24", "359")
    assert_array_equal(profile(text).time, expected)
    refusal(profile, text.replace(end, "12-31T24:30"), match="not a time")


def test_labone_chunks_with_a_field_that_is_all_nan(read):
    ds = ax.read_measurement(CASES / "labone_two_chunks.csv")
    assert_array_equal(ds.impedance, [POINTS, POINTS])
    lines = (CASES / "labone_two_chunks.csv").read_text().splitlines()
    quoted = "\n".join('"' + line.replace(";", '"; "') + '"' for line in lines)
    assert_array_equal(read(quoted).impedance, [POINTS, POINTS])


@pytest.mark.parametrize("delimiter", ";,")
@pytest.mark.parametrize("has_parts", [True, False])
def test_labone_with_all_its_fields_long_rows_and_an_unfinished_sweep(read, delimiter, has_parts):
    frequency = np.geomspace(1e3, 5e6, 3000)
    z = 40 + 1e9 / (1j * frequency)
    fields = {"absz": abs(z), "bandwidth": 10, "flags": 0, "frequency": frequency}
    fields |= {"frequencypwr": frequency**2, "grid": frequency, "phasez": np.angle(z)}
    fields |= {"phasezstddev": np.nan} | ({"realz": z.real, "imagz": z.imag} if has_parts else {})
    lines = ["chunk;timestamp;size;fieldname;;;"]
    for chunk, n_done in enumerate([3000, 1600]):
        for name, values in fields.items():
            row = np.where(np.arange(3000) < n_done, values, np.nan)
            lines.append(f"{chunk};1125749033;3000;{name};" + ";".join(map(str, row.tolist())))
    ds = read("\n".join(lines).replace(";", delimiter))
    assert_allclose(ds.impedance, [z.conj(), np.where(np.arange(3000) < 1600, z.conj(), np.nan)])


def test_labview_channels_take_their_units_from_the_header():
    columns = {"frequency": 1, "resistance": 2, "reactance": 3}
    ds = ax.read_measurement(CASES / "comment_column.lvm", columns=columns)
    assert_array_equal(ds.impedance, POINTS)
    assert_array_equal(ds.frequency, [1e3, 2e3, 3e3])


def test_labview_segments_with_decimal_commas(read):
    header = "Channels\t2\nY_Unit_Label\tohm\tohm\nX_Dimension\tFrequency\nX_Unit_Label\tHz\n"
    rows = table("X_Value\tR\tX\tComment", *ROWS, delimiter="\t").replace(".", ",")
    segment = f"\t\n{header}***End_of_Header***\n{rows}"
    text = f"LabVIEW Measurement\t\nDecimal_Separator\t,\n***End_of_Header***\n{segment}"
    assert_the_points(read(text + segment, "a.lvm").isel(sweep=1))
    refusal(read, text + segment.replace("ohm", "kohm"), "a.lvm", match="other channels")


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
def test_a_transposed_table(read, delimiter):
    text = table("Probe 2", NAMES, *ROWS.T, delimiter=delimiter)
    assert_the_points(read(text))
    assert_the_points(read(text + text).isel(sweep=1))
    units = ["Hz", "ohm", "ohm"]
    assert_the_points(read(table("", list("fRX"), units, *ROWS.T, delimiter=delimiter)))


def test_a_transposed_table_with_further_leading_cells():
    ds = ax.read_measurement(CASES / "rows_are_fields.csv")
    assert_array_equal(ds.impedance, POINTS)
    assert_array_equal(ds.frequency, [1e5, 2e5, 3e5])


def test_a_note_with_a_power_of_ten():
    assert_array_equal(ax.read_measurement(CASES / "note_with_times_ten.txt").impedance, POINTS)


def test_matlab_cells(tmp_path):
    hints = {"frequency_unit": "Hz", "impedance_unit": "ohm"}
    ds = ax.read_measurement(CASES / "cell_array.mat", **hints)
    assert_array_equal(ds.impedance_magnitude, [500, 250, 170])
    sheet = np.array([NAMES, *ROWS.T.tolist()], dtype=object)
    pairs = np.array([*zip(NAMES, ROWS, strict=True)], dtype=object)
    for cells in (sheet, pairs):
        savemat(tmp_path / "a.mat", {"c": cells})
        assert_the_points(ax.read_measurement(tmp_path / "a.mat"))
    savemat(tmp_path / "a.mat", {"c": np.array(["probe", FREQUENCY, Z], dtype=object)})
    columns = {"frequency": "cell 1", "impedance": "cell 2"}
    assert_the_points(ax.read_measurement(tmp_path / "a.mat", columns=columns, **hints))


def test_an_array_of_structures_in_matlab_7_3():
    ds = ax.read_measurement(CASES / "struct_array_v73.mat")
    assert_array_equal(ds.altitude, 1e5 + 1e3 * np.arange(5))
    assert_array_equal(ds.impedance, (1000 + np.arange(20).reshape(5, 4)) * (1 + 1j))


def test_matlab_7_3_cells_that_hold_themselves(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w") as file:
        file.create_group("#refs#")
        cells = file.create_dataset("c", (1, 1), h5py.ref_dtype)
        cells[0, 0] = cells.ref
    refusal(ax.read_measurement, tmp_path / "a.mat", match="only objects")


@pytest.mark.parametrize("is_alone", [True, False])
def test_columns_of_a_wide_matrix(tmp_path, is_alone):
    matrix = np.arange(7200.0).reshape(72, 100)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"data/par2d": matrix} | ({} if is_alone else {"other": np.ones(72)}))
    hints = {"altitude_unit": "m", "density_unit": "m^-3"}
    for first, second in [("data/par2d column 0", "par2d column 50"), *[(0, 50)] * is_alone]:
        columns = {"altitude": first, "electron_density": second}
        ds = ax.read_profile(tmp_path / "a.h5", columns=columns, **hints)
        assert_array_equal([ds.altitude, ds.electron_density], matrix[[0, 50]])


def test_protons_stand_for_electrons_only_where_there_is_nothing_heavier(profile):
    ds = profile("t (s),Np (cm-3),Nalpha (cm-3),Te_par (K),Te_perp (K)\n1,5,1,600,300\n")
    assert (ds.electron_density.item(), ds.electron_temperature.item()) == (7e6, 400)
    refusal(profile, "t (s),Np (cm-3),O+ (cm-3)\n1,5,100\n", match="no electron density")


def test_winds_densities_and_temperature(samples):
    from cdflib import CDF

    swe, edp, waves = (
        samples / f"wind/wi_{name}_19950625_v01.cdf"
        for name in ("h1_swe", "emfits_e0_3dp", "h0_wav")
    )
    protons, alphas = (CDF(swe).varget(name)[0] for name in ("Proton_Np_nonlin", "Alpha_Na_nonlin"))
    assert_allclose(ax.read_profile(swe).electron_density[0], 1e6 * (protons + 2 * alphas), 1e-6)
    named = ax.read_profile(swe, columns={"ion_density": "Proton_Np_nonlin"})
    assert_allclose(named.electron_density[0], 1e6 * protons, 1e-6)
    along, across = (CDF(edp).varget(f"T_e_{name}_wi_3dp")[0] for name in ("par", "perp"))
    kelvins = 11604.518 * (along + 2 * across) / 3
    assert_allclose(ax.read_profile(edp).electron_temperature[0], kelvins, 1e-6)
    assert ax.read_profile(waves).electron_density.sizes == {"time": 4884}


def test_a_ply_file_with_a_property_of_64_bits():
    surface = ax.Surface.read(CASES / "int64_property.ply", "m")
    a, b, c = np.asarray(surface.vertices)[surface.faces].transpose(1, 0, 2)
    assert len(a) == 12
    assert_allclose(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2, 22)


@pytest.mark.slow
def test_a_time_with_no_date_is_the_stated_exception_to_cf(tmp_path):
    ds = ax.read_measurement(CASES / "elapsed_seconds.csv")
    ax.save(ds.assign_coords(sensor=("time", [1.0, 2.0])), tmp_path / "a.nc")
    command = [Path(sys.executable).with_name("compliance-checker"), "--test=cf:1.11", "a.nc"]
    report = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path).stdout
    (finding,) = (line for line in report.splitlines() if line.startswith("* "))
    assert "time" in finding and "standard_name" in finding
