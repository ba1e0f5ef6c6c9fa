import runpy
import socket
import sys

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT
from numpy.testing import assert_allclose, assert_array_equal
from reader_files import refusal

import antxr as ax

PLACE = {"time": "2020-03-20T12:00", "latitude": 65, "longitude": 19, "f107": 70}
# Made up, in the layout of IRI's listings.
LISTING = """\
  H   ELECTRON DENSITY   TEMPERATURES         ION PERCENTAGES{times}    1E16m-2
 km  Ne/cm-3 Ne/NmF2 Tn/K  Ti/K  Te/K  O+  N+  H+ He+ O2+ NO+ Clust TEC t/%
 100.0   20000 0.100   200    -1    -1{low}  -1  -1.0  -1
 200.0      -1 -1.00   800   810  1500{high}  -1  -1.0  -1
 300.0  200000 1.000   900  1000  2000{high}  -1  -1.0  -1
"""


@pytest.mark.parametrize("scale", [1, 10])
def test_iri_listing_in_percent_or_percent_times_ten(profile, scale):
    low, high = (
        "".join(f"{scale * share:4d}" for share in shares)
        for shares in ([0, 0, 0, 0, 30, 70], [100, 0, 0, 0, 0, 0])
    )
    ds = profile(LISTING.format(times="*10" * (scale > 1), low=low, high=high))
    assert_allclose(ds.altitude, [1e5, 2e5, 3e5])
    assert_allclose(ds.electron_density, [2e10, np.nan, 2e11])
    assert_allclose(ds.electron_temperature, [np.nan, 1500, 2000])
    assert_allclose(ds.ion_fraction_NO, [0.7, 0, 0])
    assert_allclose(ds.ion_fraction_O, [0, 1, 1])


def test_a_density_with_no_unit_needs_a_hint(profile):
    text = "alt_km,Ne\n100,2e4\n200,3e4\n"
    with pytest.raises(ax.MissingHintError, match="density_unit="):
        profile(text)
    assert_allclose(profile(text, density_unit="cm^-3").electron_density, [2e10, 3e10])


def test_capitals_and_dates_with_month_names(profile):
    text = "UTC,NE (CM-3),NU (S-1)\n2 Jan 2024 10:00,2e4,5\n2 Jan 2024 11:00,3e4,6\n"
    with pytest.raises(ax.MissingHintError, match="time_format="):
        profile(text)
    ds = profile(text, time_format="%d %b %Y %H:%M")
    assert ds.collision_frequency.sel(time="2024-01-02T11:00") == 6


def test_profiles_on_different_grids_with_missing_rows(profile):
    density = profile("alt_km,Ne (m-3)\n100,1e11\n150,\n200,2e11\n400,3e11\n")
    field = profile("height (km),B (nT)\n300,40000\n100,50000\n")
    plasma = ax.ColdPlasma.from_profile(density, magnetic_field=field, collision_frequency=1e4)
    ds = ax.solve(ax.Dipole(1, 1e-3), plasma, 1e6, outputs="impedance")
    assert ds.impedance.notnull().values.tolist() == [True, False, True, False]
    assert ((ds.quality_flag & 1) == ds.impedance.isnull()).all()
    alone = ax.solve(ax.Dipole(1, 1e-3), ax.ColdPlasma(2e11, 4.5e-5, collision_frequency=1e4), 1e6)
    assert_allclose(ds.impedance.sel(altitude=2e5), alone.impedance)
    with pytest.raises(ax.InputError, match="magnetic_field="):
        ax.ColdPlasma.from_profile(density)


def test_iri_listing_with_exponents_and_ion_densities(profile):
    title = "  H   ELECTRON DENSITY   TEMPERATURES    ION DENSITIES[cm-3]/100    1E16m-2\n"
    rows = (
        "  200.0 0.1500E+06 0.500   900   950  15001200   0   0   0 100 200  -1   5.0  81\n"
        "  300.0 0.5000E+06 1.000   900   950  15005000   0   0   0   0   0  -1   5.0  81\n"
    )
    ds = profile(title + LISTING.splitlines(keepends=True)[1] + rows)
    assert_allclose(ds.electron_density, [1.5e11, 5e11])
    assert_allclose(ds.ion_fraction_O, [0.8, 1])
    assert_allclose(ds.electron_temperature, 1500)


def test_an_iri_listing_over_latitude_is_not_taken_for_heights(profile):
    text = LISTING.format(times="", low="   0" * 6, high="   0" * 6)
    refusal(profile, text.replace("  H ", "LATI").replace(" km ", "GEOD"), match="no altitude")


DENSITY = np.array([1.2e11, 5.8e11])
PLASMA_FREQUENCY = 8.978663 * np.sqrt(DENSITY)


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Ne (10^5 cm^-3)", DENSITY / 1e11),
        ("Ne [×10¹¹ m⁻³]", DENSITY / 1e11),
        ("Ne (1E5/cc)", DENSITY / 1e11),
        ("Ne (cm-3 x 10^5)", DENSITY / 1e11),
        ("Ne x 10^-5 (cm-3)", DENSITY / 1e11),
        ("Ne/1e5 (cm-3)", DENSITY / 1e11),
        ("Ne[cm-3]/100", DENSITY / 1e8),
        ("Ne/10^10 m-3", DENSITY / 1e10),
        ("Ne_1e10_m3", DENSITY / 1e10),
        ("$n_{e}$ (cm$^{-3}$)", DENSITY / 1e6),
        ("Ne (cm!U-3!N)", DENSITY / 1e6),
        ("Ne (#/cm**3)", DENSITY / 1e6),
        ("log10(Ne) (cm-3)", np.log10(DENSITY / 1e6)),
        ("log Ne [m-3]", np.log10(DENSITY)),
        ("lg(Ne/cm^-3)", np.log10(DENSITY / 1e6)),
        ("Ne (log10 m-3)", np.log10(DENSITY)),
        ("ln_ne_m3", np.log(DENSITY)),
        ("plasma frequency (MHz)", PLASMA_FREQUENCY / 1e6),
        ("f_pe [kHz]", PLASMA_FREQUENCY / 1e3),
        ("ωp (rad/s)", PLASMA_FREQUENCY * 2 * np.pi),
        ("fUH (Hz)", np.hypot(PLASMA_FREQUENCY, 27.99249e9 * 5e-5)),
    ],
)
def test_densities_under_many_headings(profile, heading, values):
    text = "alt (km);{};Bn (nT);Be (nT);Bd (nT)\n200;{};0;3e4;-4e4\n300;{};3e4;0;4e4\n"
    ds = profile(text.format(heading, *values))
    assert_allclose(ds.electron_density, DENSITY, rtol=1e-6)
    assert_allclose(ds.magnetic_field, 5e-5)


@pytest.mark.parametrize("heading", ["Ne (TECU)", "Ne (MHz)", "Ne (%)", "Ne/NmF2", "Ne (cm-2)"])
def test_a_density_in_another_unit_takes_no_hint(profile, heading):
    text = f"alt (km),{heading}\n200,1\n300,2\n"
    hints = {"columns": {"electron_density": 1}, "density_unit": "cm^-3"}
    assert "density_unit" not in str(refusal(profile, text, match="No hint overrides", **hints))


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("nO+ (m-3),nH+ (m-3)", "9e10,1e10", {"O": 0.9, "H": 0.1}),
        ("n(O+) (cm-3),n(NO+) (cm-3)", "9e4,1e4", {"O": 0.9, "NO": 0.1}),
        ("N_O+ (%),NO+ (%)", "90,10", {"O": 0.9, "NO": 0.1}),
        ("nO2+ (m-3),NO+ (m-3)", "9e10,1e10", {"O2": 0.9, "NO": 0.1}),
        ("NO+ (M-3),NH+ (M-3)", "9e10,1e10", {"O": 0.9, "H": 0.1}),
        ("NO+,O2+", "900,100", {"NO": 0.9, "O2": 0.1}),
        ("O+,H+", "9e4,1e4", {"O": 0.9, "H": 0.1}),
        ("O+ (10^4 cm-3),H+ (m-3)", "9,1e10", {"O": 0.9, "H": 0.1}),
    ],
)
def test_ion_columns(profile, header, row, expected):
    ds = profile(f"alt (km),Ne (m-3),{header}\n400,1e11,{row}\n").drop_vars("electron_density")
    fractions = {name.removeprefix("ion_fraction_"): each.item() for name, each in ds.items()}
    assert fractions == pytest.approx(expected)


def test_ions_that_add_up_to_nothing_known_can_be_left_out(profile):
    text = "alt (km),Ne (m-3),O+,H+\n400,1e11,30,20\n"
    refusal(profile, text, match="Is an ion's column, or a unit, lacking?")
    ds = profile(text, columns={"H+": None, "O+": None})
    assert "not used: 'O+', 'H+'" in ds.assumptions


@pytest.mark.parametrize(
    "header", ["Date Time Ne/cm-3", "EPOCH NE\ndd-mm-yyyy hh:mm:ss.ms cm^-3", "UTC Ne/cm-3"]
)
def test_date_and_time_parted_by_a_space(profile, header):
    text = f"{header}\n02-01-2020 10:00:00.000 1e5\n02-01-2020 10:00:01.000 2e5\n"
    hints = {} if "yyyy" in header else {"time_format": "%d-%m-%Y %H:%M:%S.%f"}
    assert profile(text, **hints).electron_density.sel(time="2020-01-02T10:00:01") == 2e11


def test_a_vector_in_one_cell(profile):
    ds = profile("Timestamp,B_NEC (nT)\n2020-01-02T10:00:00Z,{30000;0;40000}\n")
    assert_allclose(ds.magnetic_field, [5e-5])


def test_two_legs_with_no_times(profile):
    ds = profile("alt (km),Ne (m-3)\n100,1e10\n120,2e10\n100,3e10\n")
    assert ds.electron_density.dims == ("sweep",)
    assert_array_equal(ds.altitude, [1e5, 1.2e5, 1e5])
    plasma = ax.ColdPlasma.from_profile(ds, magnetic_field=5e-5)
    assert_array_equal(plasma.electron_density, [1e10, 2e10, 3e10])
    refusal(profile, "alt (km),Ne (m-3)\n100,1e10\n100,2e10\n", match="is repeated")


def test_copied_rows_and_rows_with_no_place_are_left_out(profile):
    ds = profile("alt (km),Ne (m-3),Te (K)\n200,2,\n200,2,\n,3,900\n100,1,800\n")
    assert_array_equal(ds.electron_density, [1, 2])
    assert "1 rows repeat" in ds.assumptions and "1 rows with no altitude" in ds.assumptions


def test_profiles_at_several_times_with_a_gap(profile):
    rows = ["10:01,200,4,B", "10:00,100,1,A", "10:00,200,2,A", "10:02,100,5,B", "10:02,200,6,B"]
    ds = profile("time,alt (km),Ne (m-3),mode\n" + "".join(f"2020-01-01T{x}\n" for x in rows))
    assert_array_equal(ds.electron_density, [[1, 2], [np.nan, 4], [5, 6]])
    assert_array_equal(ds["mode"].sel(altitude=2e5), ["A", "B", "B"])


def test_published_listings(samples):
    day, night, field = (
        ax.read_profile(samples / "stanford-vlf" / f"{name}.txt")
        for name in ("IRI_HAARPsummerday", "IRI_HAARPwinternight", "HAARPgeomag")
    )
    at = day.sel(altitude=300e3)
    assert_allclose(
        [at.electron_density, at.ion_fraction_O, at.electron_temperature], [4.55712e11, 0.98, 2615]
    )
    at = field.sel(altitude=300e3)
    assert_allclose([at.magnetic_field, at.magnetic_dip], [49230.8e-9, 75.8])
    plasma = ax.ColdPlasma.from_profile([night, field])
    ds = ax.solve(ax.preset("delta-probe"), plasma, 1e6, outputs="impedance")
    assert ds.impedance.sel(altitude=300e3).notnull()
    assert ((ds.quality_flag & 1) == ds.impedance.isnull()).all()


def test_satellite_cdf_with_a_wrong_fill_value(samples):
    density = ax.read_profile(next(samples.glob("cdflib/*.cdf"))).electron_density
    assert density.sizes == {"time": 2716}
    assert density.isnull().sum() == 1
    assert 1e9 < density.median() < 1e13


@pytest.fixture
def offline(monkeypatch):
    def refuse(*_):
        pytest.fail("it called the network")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)


def test_model_ionosphere(offline, tmp_path):
    ds = ax.ionosphere(**PLACE, altitude=["100 km", "300 km"])
    assert_allclose(ds.electron_density[1], 1.46e11, rtol=4e-3)
    assert_allclose(ds.magnetic_field[1], 46513e-9, rtol=1e-4)
    assert 1e4 < ds.collision_frequency[0] < 1e5
    assert 1e2 < ds.collision_frequency[1] < 1e3
    assert "O+" in ds.assumptions
    ax.save(ds, tmp_path / "a.nc")
    xr.testing.assert_identical(ax.read_profile(tmp_path / "a.nc"), ds)


def test_a_trajectory_gives_each_place_its_own_values(offline):
    times = ["2020-03-20T12:00", "2020-03-20T12:10"]
    path = ax.ionosphere(times, [65, 10], [19, 40], [3e5, 1.8e5], f107=70)
    alone = ax.ionosphere(times[1], 10, 40, 1.8e5, f107=70)
    assert path.sizes == {"time": 2}
    xr.testing.assert_allclose(path.isel(time=1), alone)


def test_kilometres_given_as_metres_are_refused():
    with pytest.raises(ax.InputError, match="300 km"):
        ax.ionosphere(**PLACE, altitude=300)


@pytest.mark.slow
def test_the_script_makes_the_shipped_examples(offline, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["make_examples.py", str(tmp_path)])
    runpy.run_path(str(ROOT / "scripts/make_examples.py"), run_name="__main__")
    for name, path in ax.examples().items():
        shipped = ax.read_measurement(path)
        made = ax.read_measurement(tmp_path / "examples" / path.name)
        xr.testing.assert_allclose(made, shipped, rtol=2e-4)
        assert "synthetic" in name
        assert "SYNTHETIC" in shipped.source_comments


def test_two_legs_are_not_paired_by_their_rows(tmp_path):
    (tmp_path / "n.csv").write_text("alt (km),Ne (m-3)\n100,1e10\n200,2e10\n100,3e10\n")
    (tmp_path / "b.csv").write_text("alt (km),B (nT)\n300,4e4\n400,3e4\n300,4e4\n")
    (tmp_path / "up.csv").write_text("alt (km),B (nT)\n100,5e4\n300,4e4\n")
    density, legs, rising = (ax.read_profile(tmp_path / f"{n}.csv") for n in ("n", "b", "up"))
    with pytest.raises(ax.InputError, match="twice"):
        ax.ColdPlasma.from_profile([density, legs])
    field = ax.ColdPlasma.from_profile([density, rising]).magnetic_field
    assert_allclose(field, [5e-5, 4.5e-5, 5e-5])
