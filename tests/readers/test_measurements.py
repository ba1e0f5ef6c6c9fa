"""Instruments' files. Each holds the same three points, in the instruments' convention."""

import hashlib
import pickle

import numpy as np
import openpyxl
import pytest
import xarray as xr
from cdflib.cdfwrite import CDF
from numpy.testing import assert_allclose
from reader_files import DEGREES, FREQUENCY, S, Z, assert_the_points, table
from skrf.io.touchstone import Touchstone

import antxr as ax

CLEAN = "Frequency (MHz),R (Ω),X (Ω)\n1.5,120.5,-2400\n2.25,5100,310.25\n4,8.5,-950\n"
HEADER, *ROWS = CLEAN.splitlines()


def touchstone_rows(values, form):
    size, angle = abs(values), np.angle(values, deg=True)
    pair = {"RI": (values.real, values.imag), "MA": (size, angle)}
    return table("", FREQUENCY / 1e6, *pair.get(form, (20 * np.log10(size), angle)), delimiter=" ")


@pytest.mark.parametrize("form", ["RI", "MA", "DB"])
@pytest.mark.parametrize("parameter", "SZY")
def test_touchstone_1_is_normalised_and_2_is_not(read, parameter, form):
    option = f"# MHz {parameter} {form} R 50"
    first = touchstone_rows({"S": S, "Z": Z / 50, "Y": 50 / Z}[parameter], form)
    assert_the_points(read(option + first, "a.s1p"))
    second = touchstone_rows({"S": S, "Z": Z, "Y": 1 / Z}[parameter], form)
    keywords = "[Number of Ports] 1\n[Number of Frequencies] 3\n[Network Data]"
    assert_the_points(read(f"[Version] 2.0\n{option}\n{keywords}{second}[End]", "a.ts"))


def test_normalised_admittance_of_a_half_is_100_ohm(read):
    assert read("# MHz Y RI R 50\n1 0.5 0\n", "a.s1p").impedance.item() == 100


def test_touchstone_as_people_save_it(read):
    text = "! Probe at 20 °C\n\n   # mhz s ri r 50 ! note" + touchstone_rows(S, "RI")
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        assert_the_points(read(text.replace("\n", "\r\n").encode(encoding), "A.S1P"))


def test_a_pickle_is_never_loaded(read, tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    with pytest.raises(ax.InputError):
        read(pickle.dumps(Trap()), "a.s1p")
    assert not (tmp_path / "sprung").exists()


SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
TABLES = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": ("Messung bei 20 °C\n" + CLEAN.replace("Ω", "Ohm")).encode("cp1252"),
    "Cyrillic code page": ("Зонд\n" + CLEAN.replace("Ω", "Ohm")).encode("cp1251"),
    "decimal commas": SEMICOLONS,
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "titles, blanks, comments": f"Probe 2, run 7\n\n{HEADER}\n,,\n# cold\n" + "\n\n".join(ROWS),
    "capitals": CLEAN.replace("Ω", "ohm").upper(),
    "out of order": "\n".join([HEADER, ROWS[2], ROWS[0], ROWS[1]]),
    "spaces": CLEAN.replace(",", "   "),
    "units twice": "\n".join([HEADER, "MHz,Ω,Ω", *ROWS]),
    "row of units": "\n".join(["f,R,X", "MHz,ohm,ohm", *ROWS]),
    "kilohms": table(
        "Frequency (MHz), R (kOhm), X (kOhm)", FREQUENCY / 1e6, Z.real / 1e3, Z.imag / 1e3
    ),
    "polar": table("f_kHz, |Z|, phase_deg", FREQUENCY / 1e3, abs(Z), DEGREES),
    "S11": table("freq[Hz];re:Trc1_S11;im:Trc1_S11;", FREQUENCY, S.real, S.imag, delimiter=";"),
    "S11 in dB": table(
        "f (Hz),S11 mag (dB),S11 phase (rad)", FREQUENCY, 20 * np.log10(abs(S)), np.angle(S)
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables_as_people_save_them(read, name):
    assert_the_points(read(TABLES[name]))


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Probe 2"],
        [],
        HEADER.split(","),
        *zip(FREQUENCY / 1e6, Z.real, Z.imag, strict=True),
    ):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert_the_points(ax.read_measurement(tmp_path / "a.xlsx"))
    book.copy_worksheet(book.active)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ax.MissingHintError, match="sheet="):
        ax.read_measurement(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("text", "hint", "value"),
    [
        (CLEAN.replace(" (MHz)", ""), "frequency_unit", "MHz"),
        (CLEAN.replace("MHz", "mHz"), "frequency_unit", "MHz"),
        (table("f_Hz,|Z|,phase", FREQUENCY, abs(Z), DEGREES), "phase_unit", "deg"),
        (
            CLEAN.replace("R (", "A (").replace("X (", "B ("),
            "columns",
            {"resistance": "A", "reactance": 2},
        ),
        (
            table("# Z0 = 75\nf_Hz,re S11,im S11", FREQUENCY, S.real, S.imag),
            "reference_impedance",
            50,
        ),
    ],
)
def test_what_is_ambiguous_names_its_hint(read, text, hint, value):
    with pytest.raises(ax.MissingHintError, match=f"{hint}=") as refusal:
        read(text)
    assert refusal.value.hint == hint
    assert_the_points(read(text, **{hint: value}))


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("", "a.csv", "is empty"),
        (CLEAN.replace("5100", "51OO"), "a.csv", "line 3"),
        (CLEAN + ROWS[0], "a.csv", "repeated"),
        (CLEAN + "5,1,2,3,4", "a.csv", "line 5"),
        ("f_kHz\t|Z|\n1,500\t2,400\n2,500\t300\n", "a.tsv", "decimal="),
        ("# MHz S RI R 50\n1 0.5\n2 0.5 0\n", "a.s1p", "line 2"),
        ("# MHz S RI R 50\n1" + " 0" * 8, "a.s2p", "one-ports"),
        (b"PK\x03\x04 cut short", "a.xlsx", "workbook"),
        (b"\xcd\xf3\x00\x01 cut short", "a.cdf", "damaged"),
    ],
)
def test_refusals_name_the_cause(read, content, name, message):
    with pytest.raises(ax.InputError, match=message):
        read(content, name)


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(51 * 10**6)
    with pytest.raises(ax.InputError, match="50 MB"):
        ax.read_measurement(tmp_path / "huge.csv")


def test_convention_and_provenance(read, tmp_path):
    ds = read(CLEAN)
    assert ds.source_file == "data.csv"
    assert ds.source_sha256 == hashlib.sha256(CLEAN.encode()).hexdigest()
    assert "instruments' convention" in ds.assumptions
    assert_allclose(read(CLEAN, convention="physics").impedance, Z)
    assert_allclose(read("# time convention: exp(-iwt)\n" + CLEAN).impedance, Z)
    ax.save(ds, tmp_path / "a.nc")
    xr.testing.assert_identical(ax.load(tmp_path / "a.nc"), ds)


def test_empty_cells_are_counted(read):
    ds = read(CLEAN.replace("5100", ""))
    assert np.isnan(ds.impedance).values.tolist() == [False, True, False]
    assert ds.n_missing == 1


@pytest.mark.parametrize(
    ("heading", "labels", "dim", "first"),
    [
        ("alt_km", ["120", "100"], "altitude", 100e3),
        (
            "UTC",
            ["2024-01-02T10:00:05", "2024-01-02T10:00:00"],
            "time",
            np.datetime64("2024-01-02T10"),
        ),
    ],
)
def test_many_sweeps_of_magnitude(read, heading, labels, dim, first):
    rows = [f"{label},{f},{10 * f + i},0.5" for i, label in enumerate(labels) for f in (1, 2, 3)]
    ds = read("\n".join([f"{heading},f_MHz,|Z|,Z_err", *rows]))
    assert set(ds) == {"impedance_magnitude", "impedance_uncertainty"}
    assert ds.impedance_magnitude.dims == (dim, "frequency")
    assert ds[dim][0] == first
    assert ds.impedance_magnitude.values.tolist() == [[11, 21, 31], [10, 20, 30]]


FILLED = {"fr": [1.5, 2.25, 4, 5, 6], "zm": [1, 2, 3, -1e31, 500]}
NAMED = {"frequency": "fr", "magnitude": "zm"}


def assert_masked(ds):
    assert_allclose(ds.frequency[:3], FREQUENCY)
    assert_allclose(ds.impedance_magnitude, [1e3, 2e3, 3e3, np.nan, np.nan])


def test_cdf_units_fill_and_valid_range(tmp_path):
    attributes = {
        "fr": {"UNITS": "MHz"},
        "zm": {"UNITS": "kOhm", "FILLVAL": -1e31, "VALIDMAX": 100.0},
    }
    with CDF(tmp_path / "a.cdf") as file:
        for name, values in FILLED.items():
            spec = {"Variable": name, "Data_Type": CDF.CDF_DOUBLE, "Num_Elements": 1}
            spec |= {"Rec_Vary": True, "Dim_Sizes": []}
            file.write_var(spec, attributes[name], np.array(values, dtype=float))
    assert_masked(ax.read_measurement(tmp_path / "a.cdf", columns=NAMED))


def test_foreign_netcdf_units_fill_and_valid_range(tmp_path):
    limits = {"units": "kohm", "missing_value": -1e31, "valid_range": [0.0, 100.0]}
    foreign = {"fr": ("n", FILLED["fr"], {"units": "MHz"}), "zm": ("n", FILLED["zm"], limits)}
    xr.Dataset(foreign).to_netcdf(tmp_path / "a.nc")
    assert_masked(ax.read_measurement(tmp_path / "a.nc", columns=NAMED))


@pytest.mark.parametrize("convention", ["physics", "engineering"])
@pytest.mark.parametrize("name", ["a.csv", "a.s1p"])
def test_what_is_exported_is_read_back_as_synthetic(spectrum, in_tmp, name, convention):
    ax.export(ax.to_convention(spectrum, convention), name)
    ds = ax.read_measurement(name)
    assert_allclose(ds.impedance, spectrum.impedance, rtol=1e-14)
    assert ds.synthetic == "true"


def test_many_exported_sweeps_are_read_back(in_tmp):
    flight = ax.read_measurement(ax.examples()["synthetic-flight"])
    ax.export(flight, "a.csv")
    xr.testing.assert_equal(ax.read_measurement("a.csv"), flight)


def test_scikit_rf_reads_our_touchstone(spectrum, in_tmp):
    ax.export(spectrum, "a.s1p")
    file = Touchstone("a.s1p")
    reflection = file.s[:, 0, 0]
    assert_allclose(50 * (1 + reflection) / (1 - reflection), spectrum.impedance.conj(), rtol=1e-9)


def test_vendors_files(samples):
    def read(name):
        return ax.read_measurement(samples / "scikit-rf" / name)

    first = read("ex_9.s1p").impedance
    assert_allclose(first.sel(frequency=1e8), 74.25 * np.exp(1j * np.radians(4)))
    assert_allclose(read("ex_7.ts").impedance, first, rtol=1e-3)
    assert read("ex_8.s1p").frequency.values.tolist() == [2e6]
    hfss = Touchstone(samples / "scikit-rf/hfss_oneport.s1p")
    port, reflection = hfss.z0[:, 0], hfss.s[:, 0, 0]
    assert np.ptp(abs(port)) > 0
    assert_allclose(
        read("hfss_oneport.s1p").impedance.conj(), port * (1 + reflection) / (1 - reflection)
    )
    sweep = read("P1-MSL_Open_50.s1p").impedance
    assert sweep.size == 10_000
    assert sweep.real.min() < 0
    with pytest.raises(ax.InputError, match=r"no impedance and no S11.*It has: "):
        read("pna_csv_reim.csv")
