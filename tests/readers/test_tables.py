"""Cells, blocks and long tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reader_files import (
    CASES,
    DEGREES,
    FREQUENCY,
    Y,
    Z,
    assert_the_points,
    decibels,
    refusal,
    spectrum_table,
    table,
)

import antxr as ax

CLEAN = spectrum_table("R (ohm),X (ohm)", Z.real, Z.imag)


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
@pytest.mark.parametrize(
    "cell",
    [
        lambda z: f"{z.real}{z.imag:+}j",
        lambda z: f"({z.real}{z.imag:+}j)",
        lambda z: f'"{z.real} {"+-"[z.imag < 0]} {abs(z.imag)}i"',
        lambda z: f"{z.real}{'+-'[z.imag < 0]}j{abs(z.imag)}",
        lambda z: f"({z.real},{z.imag})",
        lambda z: f"{abs(z)}∠{np.angle(z, deg=True)}°",
        lambda z: f"({decibels(z)}dB,{np.angle(z, deg=True)}°)",
    ],
)
def test_complex_cells(read, cell, delimiter):
    cells = [cell(z) for z in Z.tolist()]
    assert_the_points(read(table(f"f(Hz){delimiter}Z(ohm)", FREQUENCY, cells, delimiter=delimiter)))


@pytest.mark.parametrize(
    "text",
    [
        "freq,R,X\n1500 kHz,120.5,-2400\n2.25 MHz,5100,310.25\n4 MHz,8.5,-950",
        "f (Hz),R (Ω),X (Ω)\n1.5M,120.5,-2400\n2250k,5.1k,310.25\n4M,8500m,-950",
        "f (MHz);R;X\n1,5 MHz;120,5;-2400\n2250 kHz;5100;310,25\n4;8,5;-950",
        "! DATA Freq,R,X\n! FREQ UNIT MHz\nBEGIN\n1.5,120.5,-2400\n2.25,5100,310.25\n4,8.5,-950",
        "1 Frequency, MHz\n2 R, ohm\n3 -X\n1 2 3\n1.5 120.5 2400\n2.25 5100 -310.25\n4 8.5 950",
        '"  Freq (MHz)   R   X"\n1.5,120.5,-2400\n2.25,5100,310.25\n4,8.5,-950',
    ],
)
def test_units_and_names_that_stand_elsewhere(read, text):
    assert_the_points(read(text))


def test_a_complex_admittance(read):
    assert_the_points(read(spectrum_table("Y (mS)", Y * 1e3)))


def test_spice_steps_in_cartesian_form(read):
    rows = table("", FREQUENCY, [f"{-z.real:e},{-z.imag:e}" for z in Z], delimiter="\t")
    steps = "".join(f"Step Information: C={n}p  (Step: {n}/2){rows}" for n in (1, 2))
    ds = read(f"Freq.\t-V(n001)/I(V1)\n{steps}", "draft.txt")
    assert_the_points(ds.isel(sweep=1))


def traces(parameter, first, second):
    header = '"Frequency"\t"Data Trace Real"\t"Data Trace Imag"'
    blocks = (
        f'"TRACE: {name}"\n"FORMAT: LINEAR"\n' + table(header, FREQUENCY, each, 0, delimiter="\t")
        for name, each in (("A", first), ("B", second))
    )
    return f'"4294A REV1.11"\n{parameter}\n"NUMBER of POINTS: 3"\n\n' + "\n".join(blocks)


def test_two_traces_that_say_what_they_are(read):
    polar = '"MEASURE PARAMETER: IMPEDANCE MAG PHASE (DEG)"'
    assert_the_points(read(traces(polar, abs(Z), DEGREES)))
    assert_the_points(read(traces('"MEASURE PARAMETER: G-B"', Y.real, Y.imag)))


@pytest.mark.parametrize(
    "second",
    [
        "f (Hz),|Z| (ohm),phase (deg)",
        "f (Hz),R (kohm),X (kohm)",
        "# f (kHz),R (ohm),X (ohm)",
        "Hz,kohm,kohm",
        "# Trace 2\nf (Hz),R (ohm),X (ohm)",
        "# the same, in kohm",
        "Phase",
    ],
)
def test_a_second_block_of_another_kind_is_no_sweep(read, second):
    text = CLEAN + "\n" + table(second, FREQUENCY, 1, 2)
    refusal(read, text, match="line 6, ")
    assert_the_points(read(text.partition("\n\n")[0]))


@pytest.mark.parametrize(
    "title", ["", "# sweep 2, altitude (km) = 120", "Run 2", CLEAN.split("\n")[0]]
)
def test_a_second_block_of_the_same_kind_is_one(read, title):
    ds = read("# sweep 1, altitude (km) = 100\n" + CLEAN + table(title, FREQUENCY, Z.real, Z.imag))
    assert_the_points(ds.isel(sweep=1))


def test_all_that_is_left_out_is_listed(read):
    ds = read(
        "1,2,3,4\nf (Hz),|Z|,T (K),note\n1,5,290,a\n#DIV/0!,6,290,b\n# 3,7,290,c\n4,#N/A,290,d\n"
        "0,8,290,e\nEND\n"
    )
    assert_array_equal(ds.impedance_magnitude, [5, np.nan])
    for part in (
        "above the table are titles, and are left out: line 1",
        "below the header are left out: line 5, 8",
        "cells that hold #DIV/0! are missing",
        "2 rows with no frequency, or zero, are left out",
        "these columns are not used: 'T (K)'\n",
    ):
        assert part in ds.assumptions


def test_a_word_for_no_data_is_advised(read):
    text = CLEAN.replace("5100.0", "OVLD")
    assert refusal(read, text, match="line 3").choices == ("OVLD",)
    assert_allclose(
        read(text, missing=["OVLD", -999]).impedance, [Z[0].conj(), np.nan, Z[2].conj()]
    )


def test_a_negative_magnitude_is_a_fill_value_or_decibels(read):
    text = spectrum_table("|Z|", [20, -40, 0])
    refusal(read, text, match="missing=. If it is in dB, pass impedance_unit='dB'")
    assert_allclose(read(text, missing=-40).impedance_magnitude, [20, np.nan, 0])
    assert_allclose(read(text, impedance_unit="dB").impedance_magnitude, [10, 0.01, 1])


def test_a_row_of_units_is_not_taken_for_the_header(read):
    text = table("f/100,1/X\nrad/s,Z0", FREQUENCY, Z.imag)
    refusal(read, text, match="not understood", columns=["frequency", "reactance"])


def test_a_row_of_units_may_start_with_per_cent(read):
    ds = read(table("Z_err,f,|Z|\n%,Hz,ohm", 2, FREQUENCY, 500))
    assert_allclose(ds.impedance_uncertainty, 10)


def test_cells_that_are_no_numbers_are_quoted(read):
    refusal(read, "f,Z\n1 MHz,3 V\n2 MHz,4 V\n", match="'1 MHz,3 V' is not")


def test_a_point_that_marks_thousands():
    path = CASES / "thousands_points.csv"
    assert refusal(ax.read_measurement, path, match="'1.000'").hint == "decimal"
    ds = ax.read_measurement(path, decimal=",")
    assert_array_equal(ds.frequency, [800e3, 900e3, 1000e3, 1100e3, 1200e3])
    assert_array_equal(ds.impedance_magnitude, [6947.6, 6081.4, 5122.3, 4301.9, 3655.2])


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("numbers", [range(1, 1200), range(1975, 800, -50), [10, 100, 1000, 10000]])
def test_a_mark_of_thousands_anywhere_in_a_column(read, numbers, mark):
    cells = [f"{each:,}".replace(",", mark) for each in numbers]
    text = table("f_Hz;|Z|", cells, f"2{mark}5", delimiter=";")
    assert refusal(read, text, match="decimals or thousands").hint == "decimal"
    ds = read(text, decimal="." if mark == "," else ",")
    assert_array_equal(ds.frequency, sorted(numbers))


@pytest.mark.parametrize("cells", [[1, 1.125, 2], [1, 50, 900] * 2, [1.125, 1.25, 100]])
def test_three_decimals_that_are_no_thousands(read, cells):
    assert_array_equal(read(table("f_Hz,|Z|", cells, 2.5)).frequency, sorted(set(cells)))


def test_settings_above_a_table_are_no_header(read):
    hints = {"columns": {"frequency": 1, "resistance": 2, "reactance": 3}, "frequency_unit": "Hz"}
    for each in (hints, {}):
        ds = ax.read_measurement(CASES / "settings_above_table.par", **each)
        assert_array_equal(ds.impedance, [10 + 500j, 11 + 250j, 12 + 170j])
    assert_the_points(read(table("Bias (V),Limit=0", 0, FREQUENCY, Z.real, Z.imag), **hints))


def test_spaces_among_tabs(read):
    ds = ax.read_profile(CASES / "tabs_and_spaces.txt")
    assert_array_equal(ds.electron_density, [2e10, 3e10, 5e10, 6e10])
    assert_the_points(read(CLEAN.replace(",", "\t").replace("5100.0\t", "5100.0  ")))


N_ROWS = 24_000
LONG = np.arange(1.0, N_ROWS + 1), *np.random.default_rng(2).uniform(1, 1e4, (2, N_ROWS))


@pytest.fixture(scope="module")
def lines():
    return table("f (Hz),R,X", *LONG).splitlines()


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", ",\n"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "  ").replace("f (Hz)", "f/Hz"),
        lambda text: text.replace("\n15000.0,", "\n# a note\n\n15000.0,") + "\nEND",
    ],
)
def test_a_long_table_is_read_to_the_last_bit(read, lines, change):
    ds = read(change("\n".join(lines)))
    assert_array_equal(ds.frequency, LONG[0])
    assert_array_equal(ds.impedance, LONG[1] - 1j * LONG[2])


@pytest.mark.parametrize("line", ["9,x9,9", "9,9,9,9", "f (Hz),G (S),B (S)"])
def test_a_fault_far_down_is_found(read, lines, line):
    refusal(read, "\n".join([*lines[:20_000], line, *lines[20_000:]]), match="line 20001")


@pytest.mark.parametrize("delimiter", [",", " "])
def test_a_long_flight_with_dates(read, delimiter):
    stamps = np.datetime64("2020-01-01T23:00:00") + np.arange(6000).astype("timedelta64[s]")
    cells = np.char.replace(stamps.astype(str), "T", " ")[:, None]
    header = delimiter.join(["time", "f_Hz", "|Z|"])
    ds = read(table(header, cells, FREQUENCY, np.arange(6000)[:, None], delimiter=delimiter))
    assert_array_equal(ds.time, stamps)
    assert_array_equal(ds.impedance_magnitude[:, 2], np.arange(6000))
